"""Pair two populations, and write the solved tables."""

from argparse import ArgumentParser, Namespace

from synthdash.cli.outputs import add_output_flags, save
from synthdash.cli.terminal import warn
from synthdash.core.checks import checked_seed
from synthdash.core.errors import InputError, located
from synthdash.io.export import TABLE_FORMATS
from synthdash.io.readers.source import compose
from synthdash.models.pairing import PairingModel
from synthdash.pairing import SOLVERS
from synthdash.pairing.problem import CONSTRAINTS


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add(
        "problem",
        metavar="PROBLEM",
        nargs="+",
        help="tables of counts (a folder, a zip, a workbook or the files), or a JSON file",
    )
    add(
        "--relax",
        metavar="R,R,R,R,R,R,R",
        help=f"relaxations of {', '.join(CONSTRAINTS)}; 0 is hard (default: the file's, or all 1)",
    )
    add("--solver", choices=SOLVERS, default=next(iter(SOLVERS)), help="default: %(default)s")
    add("--generate", action="store_true", help="also write a.csv, b.csv and links.csv")
    for key in "ab":
        add(
            f"--sample-{key}", metavar="FILE", help=f"records to copy {key.upper()}'s entities from"
        )
        add(f"--weight-{key}", metavar="COLUMN", help="that sample's weights (default: weight)")
        add(
            f"--existing-{key}",
            metavar="FILE",
            help=f"a population to link as it stands, as side {key.upper()}",
        )
        add(
            f"--id-{key}",
            metavar="COLUMN",
            help="that population's ids (default: person_id, id or household_id)",
        )
        add(
            f"--where-{key}",
            metavar="COLUMN=VALUE",
            action="append",
            help="link only such rows; repeat it for more values or columns",
        )
    add(
        "--zone",
        metavar="COLUMN",
        default="",
        help="the existing populations' column of zones; no link then crosses a zone",
    )
    add("--zone-b", metavar="COLUMN", default="", help="that column in B, if it has another name")
    add("--seed", type=int, default=0, help="default: %(default)s")
    add_output_flags(parser, TABLE_FORMATS, zones=False)


def run(arguments: Namespace) -> None:
    """Solve, write, and print the errors."""
    model = PairingModel.from_files(
        arguments.problem,
        arguments.sample_a,
        arguments.sample_b,
        weight_a=arguments.weight_a,
        weight_b=arguments.weight_b,
        existing_a=arguments.existing_a,
        existing_b=arguments.existing_b,
        id_a=arguments.id_a,
        id_b=arguments.id_b,
        where_a=_where(arguments.where_a, "--where-a"),
        where_b=_where(arguments.where_b, "--where-b"),
        zone=arguments.zone,
        zone_b=arguments.zone_b,
        solver=arguments.solver,
        seed=checked_seed(arguments.seed, "--seed"),
    )
    if arguments.relax is not None:
        with located("--relax"):
            model.relaxations = arguments.relax.split(",")
    warn(save(model, arguments, population=arguments.generate))
    result = model.result
    print(result.summary)
    errors = result.errors.loc[list(result.problem.constraints)]
    print(errors.reset_index().to_string(index=False, float_format="{:.4g}".format))
    print(f"E = {result.total_error:.5f}. Written to {arguments.out}.")


def _where(conditions: list[str] | None, flag: str) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for condition in conditions or ():
        column, equals, value = condition.partition("=")
        if not (equals and column.strip()):
            raise InputError(f'{flag}: "{condition}" is not COLUMN=VALUE, as in activity=employed.')
        where.setdefault(column.strip(), []).append(compose(value))
    return where
