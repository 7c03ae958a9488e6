"""Fit a sample to zone controls, and write the population."""

from argparse import ArgumentParser, Namespace
from typing import Any

from synthdash.cli.outputs import add_output_flags, add_running_flags, save
from synthdash.cli.project_flags import add_project_flags, add_sample_flags, project_folders
from synthdash.cli.terminal import progress_bar, warn
from synthdash.core.checks import checked_seed, number, whole
from synthdash.core.errors import InputError
from synthdash.core.progress import silent
from synthdash.fitting import Result
from synthdash.fitting.settings import TRUST, checked_borrow, checked_bounds, checked_trust
from synthdash.fitting.solve import ITERATIONS
from synthdash.models.fitting import MOST_REPLICATES, FittingModel

_EXPLAINED = 5


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source(
        "folder",
        nargs="?",
        metavar="FOLDER",
        help="a folder or zip with controls.csv, and households.csv or persons.csv",
    )
    add_project_flags(parser, source)
    add_sample_flags(parser)
    for name in ("fitter", "integerizer"):
        choices = FittingModel.param[name].objects
        add(f"--{name}", choices=choices, help=f"default: {choices[0]}")
    add(
        "--bounds",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help="the least and most that a weight may be, as ratios to its scaled prior",
    )
    add(
        "--importance",
        action="append",
        default=[],
        metavar="LEVEL.ATTRIBUTE=FACTOR",
        help="multiply an attribute's importance, as in persons.age=10; may be repeated",
    )
    add(
        "--no-scaling",
        action="store_true",
        help="fit tables as published, even if they do not add up to their zone's total",
    )
    add(
        "--trust",
        "--phi",
        default=TRUST,
        metavar="PHI",
        help="how closely to fit the controls that have a margin of error (default: %(default)g)",
    )
    add(
        "--borrow",
        metavar="SHARE|auto",
        help="the share of a tied zone's prior that comes from the whole sample (default: 0)",
    )
    add("--iterations", type=int, default=ITERATIONS, help="at most (default: %(default)s)")
    add(
        "--replicates",
        type=int,
        default=0,
        metavar="N",
        help="also draw N populations from resampled data, and write intervals; try 19",
    )
    add("--explain", action="store_true", help="print the causes of the worst misses")
    add("--seed", type=int, default=0, help="default: %(default)s")
    add(
        "--keep",
        metavar="POPULATION",
        help="an earlier output, which stays but for --zones or a repop project's zones",
    )
    add("--zones", nargs="+", metavar="ZONE", help="the zones to make anew, with --keep")
    add("--geography", metavar="NAME", help="the geography of --zones (default: the finest)")
    add_output_flags(parser)
    add_running_flags(parser)


def run(arguments: Namespace) -> None:
    """Fit, write, and print the errors."""
    model = _model(arguments)
    with progress_bar("Fitting") as progress:
        warnings = save(
            model, arguments, progress, workers=arguments.workers, scheduler=arguments.scheduler
        )
    warn(warnings)
    result = model.result
    print(result.summary)
    if len(result.errors):
        formats = {"sae": "{:.3%}".format, "tae": "{:,.1f}".format, "r2": "{:.6f}".format}
        table = result.errors.reset_index()
        print(table.to_string(index=False, formatters=formats, float_format="{:.3g}".format))
    if len(sizes := result.weight_spread["effective_size"]):
        print(f"Effective sample size: {sizes.median():,.0f} in the median zone.")
    if model.replicates:
        print(model._replicated(silent).caption(result))
    print(f"Written to {arguments.out}.")
    if arguments.explain:
        _print_causes(result)
    elif not result.converged:
        print("Add --explain for the causes of the worst misses.")


def _print_causes(result: Result) -> None:
    """Explain the worst miss of each of the worst zones, taking no category twice."""
    from synthdash.fitting.causes.diagnosis import diagnose  # it loads scipy, which takes a second

    worst = result.misses.drop_duplicates(["geography", "zone"])
    for control in worst.drop_duplicates(["level", "attribute", "category"]).index[:_EXPLAINED]:
        print(f"\n{diagnose(result, control)}")


def _model(arguments: Namespace) -> FittingModel:
    """Only the flags that were given are passed on, so that a project's settings fill the rest."""
    if (arguments.zones and not arguments.keep) or (arguments.geography and not arguments.zones):
        raise InputError(
            "To make some zones anew, give both --keep POPULATION and --zones ZONE ..."
        )
    params: dict[str, Any] = {
        "importance": dict(map(_factor, arguments.importance)),
        "iterations": whole(arguments.iterations, "--iterations", 1, 10**6),
        "replicates": whole(arguments.replicates, "--replicates", 0, MOST_REPLICATES),
        "seed": checked_seed(arguments.seed, "--seed"),
        "scaling": not arguments.no_scaling,
        "trust": checked_trust(arguments.trust, "--trust"),
    }
    if arguments.borrow is not None:
        params["borrow"] = checked_borrow(arguments.borrow, "--borrow")
    for name in ("fitter", "integerizer"):
        if given := getattr(arguments, name):
            params[name] = given
    if arguments.bounds:
        low, high = checked_bounds(arguments.bounds)
        params |= {"min_ratio": low, "max_ratio": None if high == float("inf") else high}
    params["settings_file"] = arguments.settings_file
    params["repop"] = bool(arguments.keep) and not arguments.zones
    if arguments.populationsim:
        model = FittingModel.from_populationsim(*project_folders(arguments), **params)
    else:
        params |= {"weight": arguments.weight, "household_id": arguments.household_id}
        model = FittingModel.from_files(arguments.folder, configs=arguments.configs, **params)
    if arguments.keep:
        return model.resynthesize(arguments.keep, arguments.zones, arguments.geography)
    return model


def _factor(text: str) -> tuple[str, float]:
    key, equals, factor = text.rpartition("=")
    if not equals:
        raise InputError(f'--importance: "{text}" has no factor. Write it as persons.age=10.')
    return key, number(factor, f"--importance {key}")
