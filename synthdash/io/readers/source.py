"""A file to read, from a path or an upload, and its text in whatever encoding it was saved."""

import codecs
import gzip
import io
import unicodedata
import zlib
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from synthdash.core.errors import InputError
from synthdash.io.readers.code_pages import CODE_PAGES, likely_code_page
from synthdash.io.readers.import_rules import TableRules, rules_in, stated_rules
from synthdash.io.readers.limits import check_bytes, most_bytes

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Source(NamedTuple):
    """A file's name, for messages, and its bytes."""

    name: str
    content: bytes


Readable = str | PathLike[str] | Source


class Ruled(Source):
    """A file with the import rules that name it."""

    rules: Sequence[TableRules] = ()


def name_of(file: Readable) -> str:
    """What messages call a file."""
    return file.name if isinstance(file, Source) else str(file)


def rules_of(file: Readable) -> Sequence[TableRules]:
    """The import rules that a file has been paired with."""
    return file.rules if isinstance(file, Ruled) else ()


def with_rules(source: Source, rules: Sequence[TableRules]) -> Source:
    """The file, to be read by these rules."""
    ruled = Ruled(*source)
    ruled.rules = rules
    return ruled if rules else source


def rules_for(file: Readable, given: Sequence[TableRules] = ()) -> Sequence[TableRules]:
    """The import rules by which a file is read.

    Those in force come first, then those `given` with the file, and then its own. A file on disk
    that was given no rules at all takes those of its folder.
    """

    def naming(entries: Sequence[TableRules]) -> list[TableRules]:
        return [entry for entry in entries if entry.is_about(name_of(file))]

    own, stated = rules_of(file), naming(stated_rules())
    if any(entry in stated for entry in own):
        return own  # it has been paired with one of several entries already
    if isinstance(file, Source) or given or stated or Path(file).suffix == ".toml":
        return stated or naming(given) or own
    return naming(rules_in(Path(file).parent))


def load(file: Readable) -> Source:
    """Fetch a file's bytes, unzipped if they are gzip, with any import rules that name it."""
    own, rules = rules_of(file), rules_for(file)
    if not isinstance(file, Source):
        try:
            check_bytes(str(file), Path(file).stat().st_size, "holds")
            file = Source(str(file), Path(file).read_bytes())
        except OSError as error:
            raise InputError(
                f"{file}: cannot read it ({error.strerror}). Check the path."
            ) from None
    name, content = file
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most_bytes() + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{name}: the gzip file is damaged. Compress it again.") from None
        check_bytes(name, len(content))
    if not content.strip():
        raise InputError(f"{name}: the file is empty. Check that it was saved in full.")
    if content is file.content and (rules is own or not rules):
        return file
    return with_rules(Source(name, content), rules)


def decode(source: Source, notes: list[str], composed: bool = True) -> str:
    """Read bytes as text. A code page is a guess, so it is noted."""
    return decoded(source, notes, composed)[0]


def decoded(source: Source, notes: list[str], composed: bool = True) -> tuple[str, str]:
    """As `decode`, with the name of the encoding too."""
    name, content = source
    for rules in rules_of(source):
        if rules.encoding:
            return _as_stated(source, rules, composed)
    encoding = next((e for mark, e in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{name}: its {encoding} is damaged. Save it as UTF-8.") from None
        codec = _code_page(source, error.start)
        encoding = CODE_PAGES[codec].name
        try:
            text = content.decode(codec)
        except UnicodeDecodeError:
            text = "\0"
        notes.append(
            f"{name}: not UTF-8, so read as {encoding}. If accents look wrong, save it as UTF-8."
        )
    else:
        encoding = encoding.upper()
    if "\0" in text:
        raise InputError(f"{name}: this is not text in a known encoding. Save it as UTF-8.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return compose(text) if composed else text, encoding


def _as_stated(source: Source, rules: TableRules, composed: bool) -> tuple[str, str]:
    page = CODE_PAGES.get(codecs.lookup(rules.encoding).name.replace("-", "_"))
    form = page.name if page else rules.encoding.upper()
    try:
        text = source.content.decode(rules.encoding).lstrip("\ufeff").rstrip("\x1a")
    except ValueError:
        raise InputError(f"{source.name}: it is not in {form}. Choose another encoding.") from None
    return compose(text) if composed else text, form


def _code_page(source: Source, fault: int) -> str:
    """The codec of a file that stops being UTF-8 at the byte `fault`, unless it is a mix."""
    name, content = source
    if b"\0" in content:
        return "cp1252"
    codec, read = likely_code_page(content), content.decode(errors="ignore")
    if not read.isascii():  # by chance, a code page's bytes can make a few characters of UTF-8
        kept = len(read.encode())
        if codec is None or kept - len(read.encode("ascii", "ignore")) > 3 * (len(content) - kept):
            line = content.count(b"\n", 0, fault) + 1
            raise InputError(
                f"{name}, line {line}: a character is not UTF-8, though others in the file are. "
                "Retype it, or save the file as UTF-8."
            )
    return codec or "cp1252"


def compose(text: str) -> str:
    """Join accents to their letters (NFC), so that labels which look the same are equal."""
    return unicodedata.normalize("NFC", text)
