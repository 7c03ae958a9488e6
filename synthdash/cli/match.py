"""Copy columns from a survey onto a population, from donors that match its attributes."""

from argparse import ArgumentParser, Namespace

from synthdash.cli.outputs import add_overwrite_flag, tidy_on_termination
from synthdash.cli.terminal import progress_bar, warn
from synthdash.core.checks import checked_seed, whole
from synthdash.io.export import TABLE_FORMATS
from synthdash.models.matching import MatchingModel


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("population", metavar="POPULATION", help="a table with one row per person or household")
    add("survey", metavar="SURVEY", help="a table with one row per donor")
    for flag, about in (
        (
            "--on",
            "the attributes to match, the most important first (default: all that are shared)",
        ),
        ("--copy", "the survey's columns to copy (default: all that the population lacks)"),
    ):
        add(flag, nargs="+", action="extend", default=[], metavar="COLUMN", help=about)
    add("--weight", metavar="COLUMN", help="the survey's weights (default: weight, if it is there)")
    add(
        "--min-donors",
        default=MatchingModel.param.min_donors.default,
        metavar="N",
        help="with fewer donors, the last attribute is dropped (default: %(default)s)",
    )
    add("--seed", type=int, default=0, help="default: %(default)s")
    add("--out", metavar="DIR", required=True, help="the folder to write to")
    add("--format", choices=TABLE_FORMATS, default="csv", help="default: %(default)s")
    add("--report", action="store_true", help="also write report.html")
    add_overwrite_flag(parser)


def run(arguments: Namespace) -> None:
    """Match, write, and print how many records matched at each level."""
    model = MatchingModel.from_files(
        arguments.population,
        arguments.survey,
        on=arguments.on,
        copy=arguments.copy,
        weight=arguments.weight,
        min_donors=whole(arguments.min_donors, "--min-donors", 1, 10**9),
        seed=checked_seed(arguments.seed, "--seed"),
    )
    with progress_bar("Matching") as progress, tidy_on_termination():
        warnings = model.export(
            arguments.out,
            arguments.format,
            report=arguments.report,
            progress=progress,
            overwrite=arguments.overwrite,
        )
    warn(warnings)
    print(model.result.summary)
    print(model.result.levels.to_string(index=False, formatters={"share": "{:.1%}".format}))
    print(f"Written to {arguments.out}.")
