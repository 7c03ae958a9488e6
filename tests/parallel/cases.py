"""Runs of many small groups, and ways to cut them short."""

from functools import cache

import pytest

from synthdash import AssemblyModel, FittingModel, assembly, fitting
from synthdash.datasets.town import generate_town
from tests.fitting.cases import planted

CHECKPOINTS = ".synthdash-run/checkpoints"


@cache
def tables():
    """Twelve groups of two zones."""
    return planted(3, records=120, blocks=24, size=40, depth=2)


def fit_model(**params):
    return FittingModel(fitting.Problem(**tables()), **params)


def assembly_model(**params):
    return AssemblyModel(_counted(), inconsistency=10, **params)


@cache
def _counted():
    town = generate_town([40, 0, 25, 60, 30])
    homes = town.households[["household_id", "zone", "type", "tenure"]]
    return assembly.tabulate(
        homes,
        town.persons[["household_id", "role", "age_class", "sex"]].rename(
            columns={"age_class": "age"}
        ),
    )


def contents(folder):
    """Everything in a folder, so that whatever is left behind shows."""
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def written(model, folder, *arguments, **options):
    model.export(folder, *arguments, **options)
    return contents(folder)


def once(share, action):
    """A progress callback that acts the first time that `share` is done."""

    def progress(done):
        if done >= share and progress.at is None:
            progress.at = done
            action()

    progress.at = None
    return progress


def interrupt(model, folder, share, **options):
    def stop():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model.export(folder, progress=once(share, stop), **options)
