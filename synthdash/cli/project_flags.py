"""The flags that say how to read a fit's input, for the commands that read one."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from synthdash.core.errors import InputError


def add_project_flags(parser: ArgumentParser, add_source: Callable[..., object]) -> None:
    """Declare the flags. `add_source` adds the one that takes the place of the command's input."""
    add_source(
        "--populationsim",
        nargs="+",
        metavar=("CONFIGS", "FOLDER"),
        help="a PopulationSim project, as CONFIGS [CONFIGS ...] DATA; the first folder wins",
    )
    parser.add_argument(
        "-s",
        "--settings-file",
        "--settings_file",
        metavar="NAME",
        help="a PopulationSim project's settings file (default: settings.yaml)",
    )
    parser.add_argument(
        "--configs",
        nargs="+",
        default=[],
        metavar="CONFIGS",
        help="the config folders to read inside a project's folder or zip; the first wins",
    )


def add_sample_flags(parser: ArgumentParser) -> None:
    """Declare the flags that name a sample's columns, as a project's settings do."""
    add = parser.add_argument
    add("--weight", metavar="COLUMN", help="the weights of a fit's sample")
    add("--household-id", metavar="COLUMN", help="the column that ties its persons to households")


def project_folders(arguments: Namespace) -> tuple[list[str], str]:
    """The config folders and the data folder that --populationsim gives."""
    *configs, data = arguments.populationsim
    if not configs:
        raise InputError(
            f'--populationsim: only "{data}" is given. Give the config folders and then the data '
            "folder, as in --populationsim configs data."
        )
    if arguments.weight or arguments.household_id:
        raise InputError("--populationsim: name the ids and the weights in the project's settings.")
    if arguments.configs:
        raise InputError(
            "--configs: it chooses inside a project's folder or zip. With --populationsim, list "
            "the config folders there, before the data folder."
        )
    return configs, data
