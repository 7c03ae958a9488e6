"""Print a check-up of a task's input, without solving or writing."""

from argparse import ArgumentParser, Namespace
from functools import partial

from synthdash.cli.project_flags import add_project_flags, add_sample_flags, project_folders
from synthdash.core.errors import InputError
from synthdash.core.wording import counted
from synthdash.io.intake.checkup import check_up
from synthdash.io.intake.paths import (
    Inputs,
    check_paths,
    check_project,
    check_selected,
    suggest_rules,
)
from synthdash.io.tasks.populationsim.discovery import Selection


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add(
        "paths",
        metavar="PATH",
        nargs="*",
        help="a folder, a zip or the files of any task; which task is told from them",
    )
    add(
        "--suggest",
        action="store_true",
        help="print a draft of synthdash.toml, which says how to read the files",
    )
    add_project_flags(parser, add)
    add_sample_flags(parser)
    for key in "ab":
        add(f"--sample-{key}", metavar="FILE", help="as for pair")
        add(f"--weight-{key}", metavar="COLUMN", help="as for pair")
    add("--zone", action="append", default=[], metavar="COLUMN", help="as for enrich")
    add("--area", metavar="CODE", help="as for enrich")


def run(arguments: Namespace) -> None:
    """Print what was read and found. Input that cannot be used ends as any bad input does."""
    if bool(arguments.paths) == bool(arguments.populationsim):
        raise InputError("check: give a folder or files, or else --populationsim CONFIGS DATA.")
    is_project = arguments.populationsim or arguments.configs or arguments.settings_file
    if is_project and (arguments.suggest or arguments.weight or arguments.household_id):
        raise InputError("check: a PopulationSim project's settings say how to read its tables.")
    if arguments.suggest:
        draft = suggest_rules(Inputs(arguments.paths, {}, {}, arguments.zone, arguments.area))
        print(draft, end="")
        return
    if arguments.populationsim:
        check = partial(check_project, *project_folders(arguments), arguments.settings_file)
    elif arguments.configs or arguments.settings_file:
        selection = Selection(arguments.configs, arguments.settings_file)
        check = partial(check_selected, arguments.paths, selection)
    else:
        samples, weights = (
            {key: value for key in "ab" if (value := getattr(arguments, f"{flag}_{key}"))}
            for flag in ("sample", "weight")
        )
        check = partial(
            check_paths,
            arguments.paths,
            samples,
            weights,
            arguments.zone,
            arguments.area,
            arguments.weight,
            arguments.household_id,
        )
    read, findings, fault = check_up(check)
    for line in read:
        print(f"Read {line}.", flush=True)
    if findings is None:
        raise InputError(fault)
    print(findings.summary)
    for warning in findings.warnings:
        print(f"warning: {warning}")
    count = len(findings.warnings)
    print(f"The input is usable, with {counted(count, 'warning') if count else 'no warning'}.")
