"""Run a scenario's steps, reusing those whose inputs have not changed."""

from argparse import ArgumentParser, Namespace

from synthdash.cli.outputs import add_overwrite_flag, add_running_flags, tidy_on_termination
from synthdash.cli.terminal import progress_bar, warn
from synthdash.core.checks import checked_seed
from synthdash.core.wording import counted
from synthdash.io.export import FORMATS
from synthdash.scenario.model import ScenarioModel


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("scenario", metavar="SCENARIO.toml", help="the steps, or a zip of them with their files")
    add("--data", metavar="DIR", help="the folder from which its paths start (default: its own)")
    goal = parser.add_mutually_exclusive_group(required=True).add_argument
    goal("--out", metavar="DIR", help="the folder to write to")
    goal("--check", action="store_true", help="check every step, and compute nothing")
    add_overwrite_flag(parser)
    add("--format", choices=FORMATS, default=FORMATS[0], help="default: %(default)s")
    add("--seed", type=int, help="in place of the scenario's, which is 0 unless it gives one")
    add_running_flags(parser)


def run(arguments: Namespace) -> None:
    """Check, run, and print each step's errors."""
    model = ScenarioModel.from_file(arguments.scenario, data=arguments.data)
    if arguments.seed is not None:
        model.seed = checked_seed(arguments.seed, "--seed")
    if arguments.check:
        model.check()
        print(f"{counted(len(model.scenario.steps), 'step')} checked, and no fault found.")
        return
    with progress_bar("Running") as progress, tidy_on_termination():
        result = model.export(
            arguments.out,
            arguments.format,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            progress=progress,
            overwrite=arguments.overwrite,
        )
    warn(result.warnings)
    for id, record in result._records.items():
        print(f"{id} ({record['kind']}{', reused' * (id in result.reused)}): {record['summary']}")
    print(result.summary)
    print(f"Written to {arguments.out}.")
