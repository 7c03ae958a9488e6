"""A file that was handed in, before it is known which table it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import cast

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column
from synthdash.io.intake.suggestions import similar_column, synonyms, words
from synthdash.io.output.layouts import HEADERS
from synthdash.io.readers import filosofi
from synthdash.io.readers.folders import ENDINGS, unzipped
from synthdash.io.readers.import_rules import FILE_NAME, TableRules
from synthdash.io.readers.layers.gdal_formats import SHAPEFILE_PARTS
from synthdash.io.readers.limits import MAX_FILES, check_bytes, in_room, most_cells
from synthdash.io.readers.ruled_files import ruled_table, ruled_tables, rules_among
from synthdash.io.readers.source import Source, load, rules_of
from synthdash.io.readers.tables import Amended, Reading, examine
from synthdash.io.readers.workbooks import Sheet

_NOT_TABLES = (".json", ".yaml", ".yml", ".zip")
_IN_A_ZIP = (*ENDINGS, ".txt", ".json", FILE_NAME)
_NOT_INPUTS = (".", "~$", "readme", "license", "report.json")
_SIDE_TABLES = {
    **{stem: header for stem, header in HEADERS.items() if stem.startswith("leftover_")},
    **{stem: HEADERS[stem] for stem in ("residuals", "zone_errors")},
    "levels": r".*,records,share",
    "donors": r".*,uses(,.*)?",
}
"""The columns of the tables that synthdash writes beside a population."""


@dataclass(frozen=True, eq=False)
class Upload:
    """A file, with its table if it holds one, or the `fault` that kept it from being read."""

    source: Source
    reading: Reading | None = None
    fault: str = ""

    @classmethod
    def of(cls, source: Source) -> "Upload":
        """Read a file. A fault is kept, since the file may turn out not to be needed."""
        try:
            source = load(source)
            is_other = source.name.casefold().removesuffix(".gz").endswith(_NOT_TABLES)
            if is_other and not rules_of(source):
                return cls(source)
            try:
                return cls(source, examine(source))
            except InputError:
                if filosofi.workbook_sheets(source):
                    return cls(source)
                raise
        except InputError as error:
            return cls(source, fault=str(error))

    @property
    def name(self) -> str:
        """The file's name, after that of its zip if it came in one."""
        return self.source.name

    @property
    def saved(self) -> Source:
        """The whole file, with no rules."""
        is_sheet = isinstance(self.source, Sheet)
        return Source(self.name.rpartition("/")[0] if is_sheet else self.name, self.source.content)

    @property
    def rules(self) -> TableRules:
        """The import rules that it was read by, which may be no more than its name."""
        name = PurePosixPath(self.name.replace("\\", "/")).name
        return next(iter(rules_of(self.source)), TableRules(name, place=self.name))

    @property
    def base(self) -> str:
        """The file's own name, in lower case."""
        return PurePosixPath(self.name.replace("\\", "/")).name.casefold()

    @property
    def stem(self) -> str:
        """The table that its rules name, or else that name without its endings."""
        return self.rules.table or self.base.partition(".")[0]

    @property
    def shapefile(self) -> str:
        """The name of the Shapefile of which it is a part, if it is one."""
        return self.base.rpartition(".")[0] if self.base.endswith(SHAPEFILE_PARTS) else ""

    @property
    def cells(self) -> pd.DataFrame:
        """The table, which is empty if there is none."""
        return self.reading.table.cells if self.reading else pd.DataFrame()

    @property
    def is_side_table(self) -> bool:
        """Whether it is one of the tables of errors and counts that come with an output."""
        header = _SIDE_TABLES.get(self.stem)
        return bool(header and re.fullmatch(header, ",".join(map(str, self.cells.columns))))

    def has(self, name: str) -> bool:
        """Whether a column is there under this very name."""
        return find_column(self.cells, name) is not None

    def like(self, name: str) -> str | None:
        """The column of this name, or else of one like it."""
        return find_column(self.cells, name) or similar_column(name, self.cells.columns)

    def labels(self, name: str) -> list[str]:
        """A column's distinct labels but the empty one, or none if it is not there."""
        column = find_column(self.cells, name)
        values = [] if column is None else self.cells[column].unique().tolist()
        return [label for label in dict.fromkeys(map(as_label, values)) if label]

    def hint(self, *roles: str) -> str | None:
        """The first of `roles` that a word of the file's name stands for."""
        return next((role for role in roles if {*synonyms(role)} & {*words(self.base)}), None)

    def with_cells(self, cells: pd.DataFrame, *notes: str) -> "Upload":
        """The same file with its table changed, and `notes` that say how."""
        if self.reading is None:
            return self
        table = self.reading.table._replace(cells=cells, notes=self.reading.table.notes + notes)
        return replace(self, reading=self.reading._replace(table=table))

    def read_again(self, encoding: str, ignored: Sequence[str]) -> "Upload":
        """The file in an encoding that the user chose, and without some columns."""
        rules = self.rules
        old_names = {new: old for old, new in rules.rename.items()}
        rules = replace(
            rules,
            encoding=encoding or rules.encoding,
            ignore=[*rules.ignore, *(old_names.get(column, column) for column in ignored)],
            rename={old: new for old, new in rules.rename.items() if new not in ignored},
        )
        return Upload.of(ruled_table(self.saved, rules))

    def handed(self, name: str | None = None, *, renamed: bool = False) -> Source:
        """The file for a task's reader, with any changes, to be found under `name`.

        Messages still call it by its own name, unless it is `renamed`.
        """
        if self.reading is None:
            return Source(name or self.name, self.source.content)
        source = Amended(name or self.name, self.source.content)
        table = self.reading.table._replace(name=source.name if renamed else self.name)
        source.reading = self.reading._replace(table=table)
        return source


def unpack(sources: list[Source], other_files: tuple[str, ...] = ()) -> list[Upload]:
    """Each file, and each table in a zip, read by any import rules that are among them.

    A zip with YAML in it is a project, and stays whole. Files that end as `other_files` are kept
    too, and not read.
    """
    files, rules = list[Source](), rules_among(sources)
    sources = [_in_its_folder(source, rules) for source in sources]
    for source in sources:
        is_table = rules_of(source) or any(entry.is_about(source.name) for entry in rules)
        files += [source] if is_table else _unzipped(source, other_files)
    uploads: list[Upload] = []
    for file in ruled_tables(files, all_there=False):
        source = cast(Source, file)
        is_other = source.name.casefold().endswith(other_files)
        uploads.append(Upload(source) if is_other else Upload.of(source))
        check_together(uploads)
    return uploads


def _in_its_folder(source: Source, rules: Sequence[TableRules]) -> Source:
    """A browser drops the folders of loose files, by which the rules may know them."""
    paths = {entry.file for entry in rules if entry.is_about(f"{entry.file}/../{source.name}")}
    if len(paths) != 1 or rules_of(source) or any(entry.is_about(source.name) for entry in rules):
        return source
    return Source(paths.pop(), source.content)


def _unzipped(source: Source, other_files: tuple[str, ...]) -> list[Source]:
    def is_wanted(path: str) -> bool:
        name = PurePosixPath(path).name.casefold()
        return is_input(path) or (name.endswith(other_files) and not name.startswith("."))

    if not source.name.casefold().endswith(".zip"):
        return [source]
    names = (file.name.casefold() for file in unzipped(source, lambda _: False))
    if any(name.endswith((".yaml", ".yml")) for name in names):
        return [source]
    if files := [file for file in unzipped(source, is_wanted) if is_wanted(file.name)]:
        return files
    raise InputError(f"{source.name}: there is no table in it. Zip the tables themselves.")


def check_together(uploads: Sequence[Upload]) -> None:
    """On a shared server, the limits on one file hold for all of a visitor's files together."""
    if not in_room():
        return
    check_bytes("The upload", sum(len(upload.source.content) for upload in uploads))
    if len(uploads) > MAX_FILES:
        raise InputError(f"The upload holds over {MAX_FILES} files. Keep those that you need.")
    if (cells := sum(upload.reading.table.cells.size for upload in uploads if upload.reading)) > (
        most_cells()
    ):
        raise InputError(
            f"The upload holds {cells:,} cells, and this shared server takes {most_cells():,}. "
            "Keep fewer rows or columns."
        )


def is_input(path: str) -> bool:
    """Whether a file that came in a folder or a zip may have been meant to be read."""
    name = PurePosixPath(path).name.casefold()
    return name.endswith(_IN_A_ZIP) and not name.startswith(_NOT_INPUTS)
