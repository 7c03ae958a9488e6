"""Tell an output by its layout, where no checksum of it was recorded."""

import csv
import gzip
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from synthdash.io.output.files import as_file
from synthdash.io.readers.source import Source
from synthdash.io.readers.tables import read_table

HEADERS = {
    "households": r"household_id,((home_zone_id,(hhsize,)?)?source_id,.*|.*,type,size,.*,fallback)",
    "persons": r"person_id,(household_id,(PNUM,)?)?source_id,.*",
    "residuals": r"geography,zone,level,attribute,category,.*residual.*"
    r"|.*attribute,modality,households,figure,role,published,obtained,residual,error",
    "a_counts": r"class,degree,count",
    "b_counts": r"class,degree,count",
    "link_counts": r"class_a,class_b,count",
    "hypotheses": r"assumed,outcome,E,why",
    "a": r"id,class(,.*)?",
    "b": r"id,class(,.*)?",
    "links": r"id_a,id_b",
    "weights": r"(household|person)_id,.+,weight",
    "zone_errors": r"level,zone,wanted,obtained,pgp,.*",
    "leftover_households": r".+,type,size,children,other_adults",
    "leftover_persons": r".+,age,sex(,.*)?",
    "scores": r"rival,.*,pgp,.*",
    "curves": r"setting,.*,pgp,.*",
}
"""The columns of each table, by the last word of its file's stem."""

_TABULATED = r"(.*,)?count|older,younger,min,max|table,reliability|type,partners,.*"
_MATSIM = re.compile(rb'<\?xml[^\n]*\n(<!DOCTYPE.*\n)?<\w+.*>\n(\t<\w+ id="\d+">\n\t\t<|</)')


def is_report_page(file: Path) -> bool:
    """Whether this is an HTML report."""
    with file.open("rb") as stream:
        start = stream.read(2048)
    return start.startswith(b"<!DOCTYPE html>\n") and b'"><title>synthdash: ' in start


def has_output_layout(file: Path, report: Mapping[str, Any]) -> bool:
    """Whether a file beside `report` starts as the output of its name does.

    Some layouts are too common to prove anything. The report must then list the file.
    """
    if file.name.endswith(".xml.gz"):
        return bool(_MATSIM.match(_unpacked_start(file)))
    table, header = file.stem.rpartition(".")[2], ",".join(_columns(file))
    listed = file.name in report["files"]
    if report["task"] == "tabulate" and listed:
        return table == "zones" or bool(re.fullmatch(_TABULATED, header))
    if report["task"] == "enrich" and (file.name in report["files"][:1] or table == "population"):
        return header.endswith(f",{report['settings'].get('column')}")
    if table not in HEADERS:
        return listed
    if re.fullmatch(HEADERS[table], header):
        return True
    if table == "persons" and re.match(r"person_id,household_id\b", header):
        homes = file.with_stem("households")
        return listed or (homes.is_file() and has_output_layout(homes, report))
    if table == "households" and header.startswith("household_id,home_zone_id,hhsize,"):
        # For ActivitySim, each person of a sample without households gets one, with their zones.
        persons = _columns(file.with_stem("persons"))
        return "source_id" in persons and set(header.split(",")[3:]) <= set(persons)
    return False


def is_enriched(file: Path, population: pd.DataFrame, added: Sequence[str]) -> bool:
    """Whether the file holds this very population, row by row, and then the `added` columns."""
    try:
        found = read_table(file, verbatim=True).cells
        if list(found.columns) != [*population, *added]:
            return False
        wanted = read_table(Source("population", as_file(population).getvalue()), True).cells
    except ValueError:
        return False
    return len(found) == len(wanted) and all(
        _same_cells(found[name], wanted[name]) for name in found.columns[: -len(added)]
    )


def _same_cells(one: pd.Series, other: pd.Series) -> bool:
    """Parquet and xlsx hold numbers as numbers, which may then be spelled in another way."""
    texts = [column.fillna("").astype(str).to_numpy() for column in (one, other)]
    first, second = (pd.to_numeric(text[texts[0] != texts[1]], errors="coerce") for text in texts)
    return bool((first == second).all())


def _unpacked_start(file: Path) -> bytes:
    try:
        with gzip.open(file) as stream:
            return stream.read(1024)
    except Exception:  # gzip and zlib have several errors for a file that is not theirs
        return b""


def _columns(file: Path) -> list[str]:
    """A table's first row, without reading the rest. What cannot be read has none."""
    try:
        if file.suffix == ".parquet":
            from pyarrow.parquet import read_schema

            return read_schema(file).names
        if file.suffix == ".xlsx":
            return list(map(str, pd.read_excel(file, nrows=0).columns))
        with file.open(encoding="utf-8", newline="") as stream:
            return next(csv.reader([stream.readline(1 << 20)]))
    except Exception:  # each reader has errors of its own
        return []
