"""Hand one step's table to the next."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from synthdash.io.output.files import as_file
from synthdash.io.readers.source import Source, load
from synthdash.io.readers.tables import read_table
from synthdash.scenario.plan import Feed, Planned
from synthdash.scenario.stores import Made


def file_name(made: Mapping[str, Made], step: str, stem: str) -> str:
    """What a step's table is called in the format that it was written in."""
    return next(name for name in made[step].files if name.partition(".")[0] == stem)


def table_file(made: Mapping[str, Made], step: str, stem: str) -> Source:
    """A step's table, named by its path in the output, wherever it lies now."""
    name = file_name(made, step, stem)
    return Source(f"{step}/{name}", load(made[step].files[name]).content)


def table_cells(made: Mapping[str, Made], step: str, stem: str) -> pd.DataFrame:
    """A step's table, with its cells as they were written."""
    return read_table(table_file(made, step, stem), verbatim=True).cells.reset_index(drop=True)


def fed_model(made: Mapping[str, Made], planned: Planned) -> Any:
    """A new model of a step, with the tables of the steps before it."""
    return planned.open(fed_files(made, planned.feeds))


def fed_files(made: Mapping[str, Made], feeds: Mapping[str, Feed]) -> dict[str, Any]:
    """What each feed gives, as the argument of `from_files`."""
    return {key: _fed(made, feed) for key, feed in feeds.items()}


def _fed(made: Mapping[str, Made], feed: Feed) -> Source | list[Source]:
    step, stem, _ = feed.table
    if feed.files:
        files = {name: table_file(made, t.step, t.stem) for name, t in feed.files.items()}
        return [
            Source(f"{name}.{f.name.rpartition('.')[2]}", f.content) for name, f in files.items()
        ]
    if feed.households is None:
        return table_file(made, step, stem)
    households = table_cells(made, feed.households.step, feed.households.stem)
    columns = households[["household_id", *feed.brought]]
    joined = table_cells(made, step, stem).merge(columns, how="left", on="household_id")
    return Source(f"{step}/{file_name(made, step, stem)}", as_file(joined).getvalue())
