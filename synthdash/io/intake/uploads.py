"""A file that was handed in, before it is known which table it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column
from synthdash.io.intake.suggestions import similar_column, synonyms, words
from synthdash.io.readers import filosofi
from synthdash.io.readers.code_pages import CODE_PAGES
from synthdash.io.readers.folders import ENDINGS, unzipped
from synthdash.io.readers.limits import MAX_FILES, check_bytes, in_room, most_cells
from synthdash.io.readers.source import Source, load
from synthdash.io.readers.tables import Amended, Reading, examine

_NOT_TABLES = (".json", ".yaml", ".yml", ".zip")
_IN_A_ZIP = (*ENDINGS, ".txt", ".json", ".xls")
_NOT_INPUTS = (".", "~$", "readme", "license", "report.json")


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
            if source.name.casefold().removesuffix(".gz").endswith(_NOT_TABLES):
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
    def base(self) -> str:
        """The file's own name, in lower case."""
        return PurePosixPath(self.name.replace("\\", "/")).name.casefold()

    @property
    def stem(self) -> str:
        """That name without its endings."""
        return self.base.partition(".")[0]

    @property
    def cells(self) -> pd.DataFrame:
        """The table, which is empty if there is none."""
        return self.reading.table.cells if self.reading else pd.DataFrame()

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

    def in_code_page(self, codec: str) -> "Upload":
        """The file read again, in a code page that the user chose."""
        try:
            text = self.source.content.decode(codec)
        except UnicodeDecodeError:
            fault = f"{self.name}: it is not in {CODE_PAGES[codec].name}. Choose another encoding."
            return Upload(self.source, fault=fault)
        again = Upload.of(Source(self.name, text.encode()))
        reading = again.reading and again.reading._replace(form=CODE_PAGES[codec].name)
        return replace(again, reading=reading)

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


def unpack(sources: list[Source]) -> list[Upload]:
    """Each file, and each table in a zip. A zip with YAML in it is a project, and stays whole."""
    uploads: list[Upload] = []
    for source in sources:
        files = [source]
        if source.name.casefold().endswith(".zip"):
            names = (file.name.casefold() for file in unzipped(source, lambda _: False))
            if not any(name.endswith((".yaml", ".yml")) for name in names):
                files = [file for file in unzipped(source, is_input) if is_input(file.name)]
        if not files:
            raise InputError(f"{source.name}: there is no table in it. Zip the tables themselves.")
        for file in files:
            uploads.append(Upload.of(file))
            check_together(uploads)
    return uploads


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
