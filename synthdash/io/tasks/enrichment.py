"""The files of an enrichment: a population and published figures in; the population out."""

import re
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError, located
from synthdash.core.frames import holds_text
from synthdash.core.labels import find_column
from synthdash.core.warnings import warn
from synthdash.core.wording import listing, quoted
from synthdash.enrichment import Problem, Result
from synthdash.enrichment.consumption_units import PER_UNIT_NOTE
from synthdash.enrichment.inputs.modalities import match_attributes
from synthdash.enrichment.inputs.published import (
    ALL,
    AMOUNTS,
    WITHHELD,
    Published,
    figures,
    parse_published,
    with_keys,
)
from synthdash.io.output.files import Files
from synthdash.io.output.json_report import with_report
from synthdash.io.readers import filosofi
from synthdash.io.readers.count_tables import with_labels_filled
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.numbers import plain_column
from synthdash.io.readers.recoding import recoded
from synthdash.io.readers.source import Readable, Source, load, rules_of
from synthdash.io.readers.tables import Table, read_table

_BASE = re.compile(r"(?i)((un)?weighted )?(n|base|number|sample( size)?|effectifs?|anzahl)")
_LABELS = ("attribute", "modality", "geography", "zone", "codgeo", "category", "quantile")


def read_problem(
    population: Readable,
    published: Readable | Sequence[Readable],
    zones: Sequence[str] = (),
    area: str | None = None,
    columns: Mapping[str, str] | None = None,
    persons: Readable | None = None,
    numbers: bool = False,
) -> Problem:
    """Read a population and one or more published tables, laid out as in docs/enrichment.md.

    `columns` gives the population's name for some of the published attributes.
    """
    households = read_table(population, verbatim=True)
    cells, notes = households.cells, list(households.notes)
    if len(cells) and (blank := cells.index[-1] - cells.index[0] + 1 - len(cells)):
        notes.append(f"{households.name}: left out the rows that are empty, {blank:,} in all.")
    tables = _all_published(published, cells, columns or {}, notes)
    names = {"population": Path(households.name).name, "published": _names(tables)}
    members = None
    if persons is not None:
        table = read_table(persons)
        members, names["persons"] = table.cells, Path(table.name).name
        notes += table.notes
    return Problem(
        cells,
        _stacked(tables),
        zones=zones,
        area=area,
        persons=members,
        numbers=numbers,
        decimal_comma=households.decimal_comma,
        names=names,
        notes=tuple(notes),
    )


def check_against_columns(
    population: Input,
    published: Readable | Sequence[Readable],
    columns: Mapping[str, str],
    numbers: bool = False,
) -> Published:
    """Read the published tables for a population of which only the columns are known yet."""
    tables = _all_published(published, population.cells, columns, [])
    table = Input.of(_names(tables), _stacked(tables))
    parsed = parse_published(table, population.cells, [], numbers)
    match_attributes(population, parsed, [])
    return parsed


def read_filosofi(file: Readable) -> pd.DataFrame:
    r"""Read the deciles in one of INSEE's FiLoSoFi files.

    They are incomes per consumption unit, and a `SynthdashWarning` says so.

    Parameters
    ----------
    file : path
        A workbook or a wide CSV, as INSEE publishes it.

    Returns
    -------
    DataFrame
        The deciles by CODGEO, attribute and modality. What is withheld is NaN, and rows with
        nothing else are left out. It can be edited, and given to `synthdash.enrichment.Problem`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> import synthdash as sd
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "filo.csv").write_text("CODGEO;D121;Q221;D921\n01004;9;21;40\n")
    ...     sd.read_filosofi(f"{folder}/filo.csv").columns.tolist()
    ['CODGEO', 'attribute', 'modality', 'D1', 'D5', 'D9']
    """
    table, insee = _table(file, [])
    if not insee:
        raise InputError(f"{table.name}: not in INSEE's layout. Choose a file with CODGEO.")
    cells = _with_figures(table, pd.DataFrame(), [])
    for name in cells.columns[3:]:
        cells[name] = figures(Input(table.name, cells), name)
    warn([f"{Path(table.name).name}: {PER_UNIT_NOTE}"])
    return cells.reset_index(drop=True)


def output_files(result: Result, settings: Mapping[str, Any], stem: str | None = None) -> Files:
    """The population, the residuals and the report. With a `stem`, the tables start with it."""
    names = (
        [f"{stem}.csv", f"{stem}.residuals.csv"] if stem else ["population.csv", "residuals.csv"]
    )
    worst = result.residuals[result.residuals["role"] != "borrowed"].nlargest(10, "error")
    findings = {
        "summary": result.summary,
        "converged": result.converged,
        "errors": result.errors.to_dict("index"),
        "worst_figures": worst.to_dict("records"),
        "conflicts": result.conflicts.to_dict("records"),
    }
    if not result.problem.categorical:
        findings["inequality"] = result.inequality().to_dict("records")[0]
    tables = dict(zip(names, (result.population, result.residuals), strict=True))
    return with_report(tables, "enrich", settings, findings, result.warnings)


def _table(file: Readable, clues: list[filosofi.Clue]) -> tuple[Table, bool]:
    """A file's table, and whether it is one of INSEE's, which must agree with earlier `clues`."""
    source = load(file)
    if tables := filosofi.workbook_sheets(source, clues):
        notes: list[str] = []
        for rules in rules_of(source):
            tables = [
                sheet._replace(cells=recoded(sheet.name, sheet.cells, rules, False, notes))
                for sheet in tables
                if sheet.name == f"sheet {rules.sheet}" or not rules.sheet
            ]
            if not tables:
                raise InputError(f"{rules.place}, sheet: it holds no deciles. Name another.")
        table = Table(source.name, pd.DataFrame(), tuple(notes))
    elif filosofi.is_filosofi(table := read_table(source)):
        tables = [table]
    else:
        notes = []
        cells = _with_labels(table.name, with_numbers(table, (), notes), notes)
        return table._replace(cells=cells, notes=tuple(notes)), False
    cells = filosofi.deciles(source.name, tables, clues)
    filosofi.refuse_mixture(clues)
    withheld = cells.iloc[:, 3:].apply(lambda column: column.str.casefold().isin(WITHHELD))
    if withheld.all(axis=None):
        raise InputError(f"{source.name}: every decile is withheld. Use a wider area's file.")
    return table._replace(cells=cells[~withheld.all(axis=1).to_numpy()]), True


def _with_labels(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """An empty zone means the whole area, unless the rows only make sense with labels repeated."""
    attribute, modality = (find_column(cells, key) for key in ("attribute", "modality"))
    if not (attribute and modality):
        return cells
    keys = [column for column in cells if column.casefold() in _LABELS]
    is_pivot = cells[attribute].eq("").any() or cells.duplicated(keys).any()
    return with_labels_filled(name, cells, notes) if is_pivot else cells


def _all_published(
    published: Readable | Sequence[Readable],
    population: pd.DataFrame,
    columns: Mapping[str, str],
    notes: list[str],
) -> list[Table]:
    files = [published] if isinstance(published, str | PathLike | Source) else published
    clues: list[filosofi.Clue] = []
    read = [_table(file, clues) for file in files]
    if from_insee := [table for table, insee in read if insee]:
        notes.append(f"{_names(from_insee)}: {PER_UNIT_NOTE}")
    return [_published(table, insee, population, columns, notes) for table, insee in read]


def _names(tables: list[Table]) -> str:
    return listing(Path(table.name).name for table in tables)


def _published(
    table: Table,
    insee: bool,
    population: pd.DataFrame,
    columns: Mapping[str, str],
    notes: list[str],
) -> Table:
    notes += table.notes
    cells = with_keys(_with_figures(table, population, notes), population)
    if key := find_column(cells, "attribute"):
        if not insee and (unknown := columns.keys() - set(cells[key])):
            raise InputError(f"{table.name}: there is no attribute {quoted(unknown)} to rename.")
        cells[key] = cells[key].replace(dict(columns))
    if insee:
        names = [name for name in cells["attribute"].unique() if name != ALL]
        names = [name for name in names if name not in columns.values()]
        if lacking := [name for name in names if find_column(population, name) is None]:
            notes.append(
                f"{table.name}: the population has no column {quoted(lacking)}, so those deciles "
                "were skipped. If it goes by another name, say so, as in --column size=persons."
            )
            cells = cells[~cells["attribute"].isin(lacking)]
    return table._replace(cells=cells)


def _with_figures(table: Table, population: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The table's cells, with every figure spelled plainly."""
    table = table._replace(cells=_without_bases(table, notes))
    cells, guesses = table.cells.copy(), list[str]()
    for name, column in table.cells.items():
        label = name.casefold() in _LABELS or find_column(population, name)
        if (label and name.casefold() not in AMOUNTS) or not holds_text(column):
            continue
        text = column.mask(column.str.casefold().isin(WITHHELD), "")
        text = text.str.replace("−", "-").str.replace(r"^[€$£]\s*|\s*[€$£%]$", "", regex=True)
        if not text.str.fullmatch("-?[\\d.,'\\s\u00a0\u202f]+").any():
            continue
        negative = text.str.startswith("-", na=False)
        with located(table.name):
            text = plain_column(text.str.removeprefix("-"), table.decimal_comma, guesses)
        cells[name] = text.mask(negative, "-" + text)
    notes += [f"{table.name}, {guess}" for guess in guesses[:1]]
    return cells


def _without_bases(table: Table, notes: list[str]) -> pd.DataFrame:
    """Beside percentages, a column such as N is what they are shares of, and no category."""
    texts = {name: column for name, column in table.cells.items() if holds_text(column)}
    shares = [name for name, column in texts.items() if column.str.endswith("%", na=False).any()]
    bases = [name for name in texts if _BASE.fullmatch(name) and name not in shares]
    if len(shares) < 2 or not bases:
        return table.cells
    notes.append(f"{table.name}: left out {quoted(bases)}, the base of the percentages.")
    return table.cells.drop(columns=bases)


def _stacked(tables: list[Table]) -> pd.DataFrame:
    """Several files as one table, whose index says which file each row is from."""
    if not tables:
        raise InputError("No published table is given. Name a file of quantiles or of shares.")
    if len(tables) == 1:
        return tables[0].cells
    parts = [
        table.cells.set_axis(table.cells.index.astype(str) + f" of {Path(table.name).name}")
        for table in tables
    ]
    if any("CODGEO" in part.columns for part in parts):
        parts = [part.rename(columns={"zone": "CODGEO"}) for part in parts]
    return pd.concat(parts)
