"""The shares of trips by distance."""

import pandas as pd

from synthdash.core.frames import as_text
from synthdash.io.readers.source import Readable
from synthdash.io.readers.tables import Table, read_table
from synthdash.io.tasks.placement.trip_tables.cells import (
    figures_of,
    has_figures,
    opened,
    without_totals,
)
from synthdash.io.tasks.placement.trip_tables.headers import COUNT, FROM, TO, named, renamed
from synthdash.placement.inputs.bands import units_in

_BAND = (r"(distance)?(band|class|range)?(km)?|distance.*",)


def read_bands(file: Readable) -> Table:
    """A `share` for each `band`, or for each row of `from` and `to`. A header may give the unit."""
    table = read_table(file)
    cells, notes = opened(table)
    share = named([*cells], COUNT[::-1]) or cells.columns[-1]
    free = [name for name in cells if name != share]
    names = {key: found for key, own in (("from", FROM), ("to", TO)) if (found := named(free, own))}
    if "to" not in names:
        band = named(free, _BAND) or next(iter(free), "")
        names = {"to" if band and has_figures(cells[band]) else "band": band}
    cells = renamed(table, cells, names | {"share": share}, notes)
    cells = without_totals(table.name, cells, [*names][:1], notes)
    ends = {key: as_text(cells[key]).str.replace(",", ".") for key in names if key != "band"}
    for key, header in names.items():
        if (units := units_in(header)) and units[0] != 1:
            ends[key] = (
                _in_km(ends[key], units[0]) if key in ends else _with_unit(cells[key], units[0])
            )
    cells = cells.assign(**ends, share=figures_of(table, cells["share"], notes))
    return table._replace(cells=cells, notes=tuple(notes))


def _in_km(ends: pd.Series, unit: float) -> pd.Series:
    """What is no number stays as it is, and is reported later."""
    km = pd.to_numeric(ends, errors="coerce") * unit
    return as_text(km).where(km.notna(), ends)


def _with_unit(bands: pd.Series, unit: float) -> pd.Series:
    """Add miles or metres to the labels that name no unit."""
    labels = as_text(bands).fillna("")
    return labels.where(
        labels.map(units_in).astype(bool), labels + (" miles" if unit > 1 else " m")
    )
