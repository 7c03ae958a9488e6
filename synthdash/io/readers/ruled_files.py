"""Pair files with the import rules that name them."""

import posixpath
from collections.abc import Sequence
from pathlib import Path

from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.io.readers.import_rules import (
    FILE_NAME,
    TableRules,
    is_rules_file,
    parse_rules,
    rules_in,
    rules_of_study,
    stated_rules,
)
from synthdash.io.readers.source import Readable, Source, load, name_of, rules_for, with_rules
from synthdash.io.readers.workbooks import sheet_of


def rules_among(files: Sequence[Readable]) -> list[TableRules]:
    """The entries of any synthdash.toml among some files."""
    own = [file for file in files if is_rules_file(name_of(file))]
    return [entry for file in own for entry in parse_rules(name_of(file), _content(file))]


def as_rules(source: Source) -> Source:
    """A study stands for the import rules in it. Any other file stays as it is."""
    rules = rules_of_study(*source)
    return source if rules is None else Source(FILE_NAME, rules)


def ruled_tables(
    files: Sequence[Readable], folder: Path | None = None, all_there: bool = True
) -> list[Readable]:
    """The files, each that has rules once for every entry, and without the rules' own file.

    The rules are those among the files, beside them on disk, or in force. The files of a `folder`
    may lie below it. With `all_there`, each file that the rules among them name must be there.
    """
    given = rules_among(files)
    tables = [file for file in files if not is_rules_file(name_of(file))]
    for entry in (*given, *stated_rules()):
        if entry.text:
            tables = [file for file in tables if not entry.is_about(name_of(file))]
            tables.append(Source(entry.file, f"{entry.text}\n".encode()))
        elif not any(entry.is_about(name_of(file)) for file in tables):
            if folder is not None and (folder / entry.file).is_file():
                tables.append(folder / entry.file)
            elif all_there:
                names = quoted((posixpath.basename(name_of(file)) for file in tables), most=12)
                raise InputError(
                    f"{entry.place}: there is no such file, only {names or 'the rules'}. "
                    "Add it, or correct its name."
                )
    found: list[Readable] = []
    for file in tables:
        found += [ruled_table(load(file), entry) for entry in rules_for(file, given)] or [file]
    return found


def ruled_table(source: Source, rules: TableRules) -> Source:
    """A file, or the sheet of it that the rules name, to be read by them."""
    source = with_rules(source, [rules])
    return sheet_of(source, rules.sheet) if rules.sheet else source


def rules_file_of(file: Readable) -> Path | None:
    """The synthdash.toml beside a file on disk, if it names the file."""
    if isinstance(file, Source):
        return None
    folder = Path(file).parent
    return folder / FILE_NAME if any(e.is_about(str(file)) for e in rules_in(folder)) else None


def _content(file: Readable) -> bytes:
    if isinstance(file, Source):
        return file.content
    return b"" if Path(file).is_file() and not Path(file).stat().st_size else load(file).content
