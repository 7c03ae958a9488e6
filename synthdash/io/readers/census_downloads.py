"""Bring the downloads of data.census.gov, Nomis, the ONS and Eurostat into a plain layout.

Each is known by its own header, and leaves as a table with one header row.
"""

import re

import numpy as np
import pandas as pd

from synthdash.core.frames import as_text
from synthdash.core.wording import counted, quoted

_NOMIS = re.compile(r"((?:[^:;]+: [^;]+; )+)measures: (Value|Percent)", re.IGNORECASE)
_ONS_SIZE = re.compile(r" \(\d+ categories\)")
_SDMX_FACTS = ("DATAFLOW", "LAST UPDATE", "STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME")
_SDMX_FLAGS = ("OBS_FLAG", "CONF_STATUS", "OBS_STATUS")


def in_plain_layout(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The table as it is, unless it is such a download."""
    first = str(cells.columns[0]) if len(cells) and cells.shape[1] > 1 else ""
    if first == "GEO_ID" and cells.iat[0, 0] in ("Geography", "id"):
        return _census_data(name, cells, notes)
    if first == "Label (Grouping)":
        return _census_view(name, cells, notes)
    if "\\TIME_PERIOD" in first.upper() or "\\time" in first:
        return _eurostat_tsv(name, cells, notes)
    if first in _SDMX_FACTS and "OBS_VALUE" in cells:
        cells = cells.drop(columns=[*_SDMX_FACTS, *_SDMX_FLAGS], errors="ignore")
        return _eurostat(name, cells.rename(columns={"OBS_VALUE": "count"}), notes)
    if first.endswith(" Code") and cells.columns[-1] == "Observation":
        notes.append(f'{name}: read as a download from the ONS. Its zones are those of "{first}".')
        cells = cells.drop(columns=first.removesuffix(" Code"), errors="ignore")
        return cells.rename(columns=lambda c: "zone" if c == first else _ONS_SIZE.sub("", c))
    if first and _NOMIS.fullmatch(str(cells.columns[-1])):
        notes.append(f"{name}: read as a download from Nomis. Its zones are the geography codes.")
        facts = [column for column in ("date", "geography", "Rural Urban") if column in cells]
        if "geography code" in cells and cells["geography code"].is_unique:
            cells = cells.drop(columns=facts).rename(columns={"geography code": "zone"})
        return cells.rename(columns=_nomis_heading)
    return cells


def _census_data(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Codes such as B01001_003E in the header, and their labels in the first row."""
    labels, cells = cells.iloc[0].str.strip(), cells.iloc[1:]
    paths = {code: [part.strip(": ") for part in text.split("!!")] for code, text in labels.items()}
    figures = {}
    for code, (measure, *path) in paths.items():
        if path and measure in ("Estimate", "Margin of Error", ""):
            figures[code] = (tuple(path), " moe" * (measure == "Margin of Error"))
    wide = cells[[*figures]].set_axis([*figures.values()], axis=1)
    places = {"zone": cells["GEO_ID"].str.replace(r"^\w{7}US(?=\w)", "", regex=True)}
    notes.append(
        f"{name}: read as a download from data.census.gov. Its zones are the codes after "
        f'"US" in GEO_ID, such as {places["zone"].iloc[0]}.'
    )
    return pd.concat([pd.DataFrame(places), _leaves(name, wide, notes)], axis=1)


def _census_view(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A row for each category, under its subtotal, and a column for each zone and measure."""
    headings = [column.rpartition("!!") for column in cells.columns[1:]]
    zones = list(dict.fromkeys(zone or measure for zone, _, measure in headings))
    first = [at for at, (*_, measure) in enumerate(headings, 1) if measure != "Margin of Error"]
    counts = cells.iloc[:, first].apply(_numbers).sum(axis=1).to_numpy()
    open_groups: list[list] = []  # each with its label, and the count that is still to come
    columns: dict[tuple, dict[str, str]] = {}
    for row, label in enumerate(cells.iloc[:, 0]):
        while len(open_groups) > 1 and open_groups[-1][1] <= 0 and counts[row] > 0:
            open_groups.pop()
        path = (*(group[0] for group in open_groups), label.rstrip(":"))
        if open_groups:
            open_groups[-1][1] -= counts[row]
        if label.endswith(":"):
            open_groups.append([path[-1], counts[row]])
        for at, (zone, _, measure) in enumerate(headings, 1):
            key = (path, " moe" * (measure == "Margin of Error"))
            columns.setdefault(key, {})[zone or measure] = cells.iat[row, at]
    notes.append(f"{name}: read as a table from data.census.gov, with a column for each zone.")
    wide = pd.DataFrame([[own.get(z, "") for own in columns.values()] for z in zones], dtype=str)
    wide = _leaves(name, wide.set_axis([*columns], axis=1), notes)
    wide.insert(0, "zone", zones)
    return wide.set_axis([f'1 (zone "{zone}")' for zone in zones])


def _leaves(name: str, wide: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Keep the total and the finest categories. A column's name is its path and its suffix."""
    paths = {path for path, _ in wide.columns}
    parents = {path[:length] for path in paths for length in range(2, len(path))} & paths
    if parents:
        subtotals = quoted(sorted(":".join(path[1:]) for path in parents))
        notes.append(f"{name}: left out the subtotals {subtotals}, whose parts are there.")
    kept = [at for at, (path, _) in enumerate(wide.columns) if path not in parents]
    names = [
        (":".join(path[path[0] == "Total" :]) or "Total") + suffix
        for path, suffix in (wide.columns[at] for at in kept)
    ]
    return wide.iloc[:, kept].set_axis(names, axis=1)


def _numbers(column: pd.Series) -> pd.Series:
    return pd.to_numeric(column.str.replace(",", ""), errors="coerce").astype(float)


def _nomis_heading(heading: str) -> str:
    """Join the attributes and the categories of a heading.

    >>> _nomis_heading("Sex: Males; Age: Age 0 to 4; measures: Value")
    'Sex:Age=Males:Age 0 to 4'
    """
    if (found := _NOMIS.fullmatch(heading)) is None:
        return heading
    pairs = [part.split(": ", 1) for part in found[1].removesuffix("; ").split("; ")]
    pairs = [pair for pair in pairs if pair[0] != "Rural Urban"]
    names, labels = (
        ":".join(part.partition(": ")[0] for part in side) for side in zip(*pairs, strict=True)
    )
    if len(pairs) == 1 and not pairs[0][1].lower().startswith("all "):
        labels = pairs[0][1].replace(": ", " - ")
    return f"{names}={labels}" + " %" * (found[2].lower() == "percent")


def _eurostat_tsv(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The dimensions share the first column, and each period has a column of flagged figures."""
    first, *periods = cells.columns
    dimensions = first.partition("\\")[0].split(",")
    keys = cells[first].str.split(",", n=len(dimensions) - 1, expand=True)
    keys = keys.reindex(columns=range(len(dimensions))).fillna("").set_axis(dimensions, axis=1)
    parts = [
        keys.assign(TIME_PERIOD=period, count=cells[period].str.replace(r" .*", "", regex=True))
        for period in periods
    ]
    return _eurostat(name, pd.concat(parts), notes)


def _eurostat(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """One figure a row. An empty one is not available, and the code T is a total."""
    facts = [c for c in ("freq", "unit", "TIME_PERIOD") if c in cells and cells[c].nunique() == 1]
    labels = cells.columns.difference(["count", "geo", *facts])
    cells = cells.assign(
        **{column: cells[column].replace({"T": "Total"}) for column in labels},
        count=np.where(cells["count"] == "", ":", cells["count"]),
    )
    notes.append(f"{name}: read as a download from Eurostat, of {counted(len(cells), 'figure')}.")
    unit = cells["unit"].iloc[0] if "unit" in facts else ""
    figures = pd.to_numeric(cells["count"], errors="coerce")
    if unit.startswith("THS"):
        notes.append(
            f"{name}: the unit {unit} is thousands, so the figures were multiplied by 1,000."
        )
        cells["count"] = cells["count"].mask(figures.notna(), (1000 * figures).round(6).astype(str))
    elif unit.startswith("PC"):
        cells["count"] = cells["count"].mask(figures.notna(), cells["count"] + "%")
    return as_text(cells.drop(columns=facts).rename(columns={"geo": "zone"}))
