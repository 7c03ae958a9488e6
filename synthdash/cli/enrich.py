"""Add an attribute to a population, from published quantiles, means, counts or shares."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from synthdash.cli.outputs import add_overwrite_flag, add_report_flags, tidy_on_termination
from synthdash.cli.terminal import progress_bar, warn
from synthdash.core.checks import checked_seed, number, whole
from synthdash.core.errors import InputError
from synthdash.enrichment.consumption_units import PERSONS
from synthdash.models.enrichment import EnrichmentModel


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add, settings = parser.add_argument, EnrichmentModel.param
    add("population", metavar="POPULATION", help="a table with one row per household")
    add(
        "published",
        metavar="DECILES",
        nargs="+",
        help="quantiles, brackets, means, totals, counts or shares, or INSEE's FiLoSoFi files",
    )
    add("--name", default=settings.column.default, help="the new column (default: %(default)s)")
    methods = settings.method.objects
    add("--method", choices=methods, default=methods[0], help="default: %(default)s")
    add("--numbers", action="store_true", help="let brackets give numbers in place of labels")
    add("--weight", metavar="COLUMN", help="by which households count, such as their persons")
    add(
        "--consumption-units",
        metavar="COLUMNS",
        help="for figures per consumption unit, add the household's income: a column of units, "
        "ADULTS,CHILDREN (14 or over, and under 14), or persons.AGE",
    )
    add(
        "--persons",
        metavar="FILE",
        help="the table for persons.AGE (default: persons.csv beside the population)",
    )
    add(
        "--zone",
        action="append",
        default=[],
        metavar="COLUMN",
        help="the population's column of zones; repeat it for wider areas, finest first",
    )
    add("--area", metavar="CODE", help="the published zone in which the whole population lives")
    add(
        "--column",
        action="append",
        default=[],
        metavar="ATTRIBUTE=COLUMN",
        help="the population's name for a published attribute; may be repeated",
    )
    add("--floor", type=float, help="the least value (default: 0, unless quantiles are negative)")
    add("--ceiling", type=float, help="the greatest value (default: set by the method)")
    add("--decimals", type=int, help="round the values (default: to about seven digits)")
    add(
        "--relax",
        default=settings.relaxation.default,
        help="how far rows in conflict give way; 0 shares the error (default: %(default)s)",
    )
    add(
        "--hold-out",
        action="append",
        default=[],
        metavar="NAME",
        help="an attribute, a quantile or the mean to score but not fit; may be repeated",
    )
    add(
        "--inequality",
        nargs="*",
        metavar="COLUMN",
        help="print the mean, median, Gini index and poverty rate, for a cross of any columns",
    )
    add("--poverty-line", metavar="X", help="for --inequality (default: 60%% of the median)")
    add("--seed", type=int, default=0, help="default: %(default)s")
    add(
        "--out",
        metavar="FILE.csv",
        required=True,
        help="the population with its new column; end it in .parquet or .xlsx for those formats",
    )
    add_overwrite_flag(parser)
    add_report_flags(parser, also=", with FILE.residuals.csv and FILE.report.json")


def run(arguments: Namespace) -> None:
    """Enrich, write, and print the errors."""
    decimals = arguments.decimals
    model = EnrichmentModel.from_files(
        arguments.population,
        arguments.published,
        zones=arguments.zone,
        area=arguments.area,
        columns=dict(map(_renaming, arguments.column)),
        persons=_persons(arguments),
        consumption_units=arguments.consumption_units,
        column=arguments.name,
        method=arguments.method,
        numbers=arguments.numbers,
        weight=arguments.weight,
        floor=arguments.floor,
        ceiling=arguments.ceiling,
        decimals=None if decimals is None else whole(decimals, "--decimals", 0, 15),
        relaxation=number(arguments.relax, "--relax"),
        held_out=arguments.hold_out,
        seed=checked_seed(arguments.seed, "--seed"),
    )
    by, line = arguments.inequality, arguments.poverty_line
    line = None if line is None else number(line, "--poverty-line")
    table = None
    with progress_bar("Enriching") as progress, tidy_on_termination():
        if by is not None or line is not None:  # first, so that a wrong column writes nothing
            table = model.solve(progress).inequality(by or (), line)
        warnings = model._save_file(
            arguments.out,
            progress,
            report=arguments.report,
            outlines=arguments.outlines,
            overwrite=arguments.overwrite,
        )
    warn(warnings)
    print(model.result.summary)
    if table is not None:
        print(table.to_string(float_format="{:.3f}".format))
    print(f"Written to {arguments.out}.")


def _persons(arguments: Namespace) -> str | Path | None:
    """The table of persons, if the consumption units are counted from one."""
    if not (arguments.consumption_units or "").strip().startswith(PERSONS):
        if arguments.persons:
            raise InputError(
                "--persons: this table only serves to count consumption units. Name its column of "
                "ages, as in --consumption-units persons.age."
            )
        return None
    beside = Path(arguments.population).parent / "persons.csv"
    return arguments.persons or (beside if beside.is_file() else None)


def _renaming(text: str) -> tuple[str, str]:
    attribute, _, column = text.partition("=")
    if not attribute or not column:
        raise InputError(f'--column: "{text}" is not a pair of names. Write it as size=persons.')
    return attribute, column
