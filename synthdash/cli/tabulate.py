"""Count a known population into the tables that a statistics office would publish."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from synthdash.assembly import tabulate, with_noise
from synthdash.assembly.inputs.sources import kind_of
from synthdash.cli.outputs import add_overwrite_flag
from synthdash.cli.terminal import warn
from synthdash.core.checks import checked_seed
from synthdash.core.wording import counted, quoted
from synthdash.io.export import Layout, convert
from synthdash.io.output.json_report import with_report
from synthdash.io.output.overwriting import Destination
from synthdash.io.tasks.assembly import read_population


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("folder", metavar="POPULATION_FOLDER", help="holds households.csv and persons.csv")
    add("--zone", metavar="COLUMN", help="the households' column of finest zones (default: zone)")
    add(
        "--noise",
        type=float,
        default=0.0,
        metavar="SHARE",
        help="make the tables disagree by about this share, such as 0.1",
    )
    add("--seed", type=int, default=0, help="seeds the noise (default: %(default)s)")
    add("--out", metavar="TABLES", required=True, help="the folder to write to")
    add_overwrite_flag(parser)


def run(arguments: Namespace) -> None:
    """Count, and write the tables."""
    seed, known = checked_seed(arguments.seed, "--seed"), read_population(arguments.folder)
    problem = tabulate(known.households, known.persons, zone=arguments.zone, names=known.names)
    tables = with_noise(problem, arguments.noise, seed).tables
    warnings = [*known.notes, *problem.notes]
    there = sorted(path.name for path in Path(arguments.out).glob("*") if kind_of(path.name))
    if stale := [name for name in there if name not in tables]:
        warnings.append(
            f"{arguments.out}: this run did not write {quoted(stale)}. Assemble reads them."
        )
    settings = {"noise": arguments.noise, "seed": seed, "zone": arguments.zone}
    totals = {"households": len(known.households), "persons": len(known.persons)}
    files = with_report(tables, "tabulate", settings, {"totals": totals, "errors": {}}, warnings)
    made = convert(files, "csv", Layout())
    Destination(arguments.out, arguments.overwrite, known.paths).write(made)
    warn(made["report.json"]["warnings"])
    print(f"{counted(len(tables), 'table')} written to {arguments.out}.")
