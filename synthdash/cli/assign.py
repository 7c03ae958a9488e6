"""Send persons to workplaces or schools, from flows, a mean distance or distance bands."""

from argparse import ArgumentParser, Namespace

from synthdash.cli.place import add_placement_flags, write
from synthdash.core.checks import checked_seed, number
from synthdash.core.errors import InputError
from synthdash.models.placement import PlacementModel


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add, settings = parser.add_argument, PlacementModel.param
    add("population", metavar="POPULATION_FOLDER", help="households.csv, persons.csv or both")
    add("destinations", metavar="DESTINATIONS.csv", help="destination, capacity, and any x and y")
    add("--name", default=settings.column.default, help="the new column (default: %(default)s)")
    add(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="who takes part, as in activity=employed,student or age=6-10; may be repeated",
    )
    add("--by", default="", metavar="COLUMN", help="the column that the groups are of")
    add("--outlines", metavar="FILE", help="the zones, if homes or destinations have no x and y")
    wanted = parser.add_mutually_exclusive_group().add_argument
    wanted(
        "--mean-distance",
        action="append",
        default=[],
        metavar="KM",
        help="the mean in a straight line; repeat it as GROUP=KM for each group",
    )
    wanted("--flows", metavar="FILE", help="origin, destination and count or share, or a matrix")
    wanted("--bands", metavar="FILE", help="the share of trips in each band of distance")
    add(
        "--decay",
        choices=settings.decay.objects,
        default=settings.decay.default,
        help="how trips fall with distance (default: %(default)s)",
    )
    add_placement_flags(parser)


def run(arguments: Namespace) -> None:
    """Assign, write, and print what happened."""
    means = _means(arguments.mean_distance)
    model = PlacementModel.from_files(
        arguments.population,
        arguments.outlines,
        destinations=arguments.destinations,
        flows=arguments.flows,
        bands=arguments.bands,
        place_homes=False,
        zone=arguments.zone,
        without_outline=arguments.without_outline,
        column=arguments.name,
        where=arguments.where,
        by=arguments.by,
        mean_distance=means.pop("", None),
        group_means=means,
        decay=arguments.decay,
        seed=checked_seed(arguments.seed, "--seed"),
    )
    write(model, arguments, "Assigning")


def _means(given: list[str]) -> dict[str, float]:
    """By group, with "" for everyone else."""
    means: dict[str, float] = {}
    for text in given:
        group, _, km = (word.strip() for word in text.rpartition("="))
        if group in means:
            raise InputError(f'--mean-distance: "{text}" is a second mean for the same persons.')
        means[group] = number(km.removesuffix("km"), "--mean-distance")
        if means[group] > PlacementModel.param.mean_distance.bounds[1]:
            raise InputError(f"--mean-distance: {km} is too far. Give it in km, not in metres.")
    return means
