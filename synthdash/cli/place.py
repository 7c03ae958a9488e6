"""Give each household a point in its zone, and a building where there are buildings."""

from argparse import ArgumentParser, Namespace

from synthdash.cli.outputs import add_output_flags, save
from synthdash.cli.terminal import progress_bar, warn
from synthdash.core.checks import checked_seed
from synthdash.models.placement import PlacementModel
from synthdash.placement.homes import NON_RESIDENTIAL, WEIGHTS

_FORMATS = "GeoJSON, a Shapefile, a GeoPackage or GeoParquet"


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("population", metavar="POPULATION_FOLDER", help="households.csv, persons.csv or both")
    add("--outlines", metavar="FILE", required=True, help=f"the zones, as {_FORMATS}")
    add("--buildings", metavar="FILE", help="buildings or addresses, alike or as a table of points")
    add(
        "--weight",
        default=WEIGHTS[0],
        help=f"what buildings are picked by: {', '.join(WEIGHTS)} or a column (default: auto)",
    )
    add(
        "--leave-out",
        nargs="+",
        action="extend",
        default=[],
        metavar="KIND",
        help=f"kinds of building that take no home, such as church or {NON_RESIDENTIAL}",
    )
    add_placement_flags(parser)


def run(arguments: Namespace) -> None:
    """Place, write, and print what happened."""
    model = PlacementModel.from_files(
        arguments.population,
        arguments.outlines,
        arguments.buildings,
        zone=arguments.zone,
        weight=arguments.weight,
        leave_out=arguments.leave_out,
        without_outline=arguments.without_outline,
        seed=checked_seed(arguments.seed, "--seed"),
    )
    write(model, arguments, "Placing")


def add_placement_flags(parser: ArgumentParser) -> None:
    """Declare the flags that `place` and `assign` share."""
    add, choices = parser.add_argument, PlacementModel.param.without_outline.objects
    add("--zone", default="", metavar="COLUMN", help="the zones' column (default: by its values)")
    add(
        "--without-outline",
        choices=choices,
        default=choices[0],
        help="what to do if a zone has no outline (default: %(default)s)",
    )
    add("--seed", type=int, default=0, help="default: %(default)s")
    add_output_flags(parser, zones=False)


def write(model: PlacementModel, arguments: Namespace, doing: str) -> None:
    """Solve, write and print. The model has its own outlines, so the report needs none."""
    with progress_bar(doing) as progress:
        warnings = save(model, Namespace(**vars(arguments) | {"outlines": None}), progress)
    warn(warnings)
    print(model.result.summary)
    print(f"Written to {arguments.out}.")
