"""Tell which table of a pairing a file or a sheet is, when it does not have the usual name."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import combinations, permutations
from pathlib import Path, PurePath

from synthdash.core.errors import InputError
from synthdash.core.labels import as_label
from synthdash.core.wording import listing, quoted
from synthdash.io.readers.folders import ENDINGS, Folder, files_of
from synthdash.io.readers.source import Readable, Source, load, name_of
from synthdash.io.readers.tables import read_table
from synthdash.io.readers.workbooks import Sheet, table_sheets
from synthdash.io.tasks.pairing_counts.classes import Classes
from synthdash.io.tasks.pairing_counts.reading import problem_of
from synthdash.io.tasks.pairing_counts.zone_counts import read_zone_counts
from synthdash.pairing import Side

MOST_FILES, MOST_BYTES = 6, 5_000_000
"""Content is compared among so many tables at most, each of at most this size."""

_SPELLINGS = {
    "a_counts": "acounts?|counts?a|sidea",
    "b_counts": "bcounts?|counts?b|sideb",
    "link_counts": "links?counts?",
    "a_zones": "a(by)?zones?|zones?a",
    "b_zones": "b(by)?zones?|zones?b",
}

Roles = dict[str, Readable]


def other_tables(folder: Folder, named: Mapping[str, Readable], notes: list[str]) -> Roles:
    """The tables that are not among the `named` ones: by a like name, or else by their content."""
    taken = {name_of(file) for file in named.values()}
    files = [file for file in _tables_in(folder) if name_of(file) not in taken]
    if {"a_counts", "link_counts"} <= named.keys():  # another workbook beside them is not meant
        books = {name.rpartition("/")[0] for name in taken}
        files = [f for f in files if not isinstance(f, Sheet) or f.name.rpartition("/")[0] in books]
    found: Roles = {}
    for role, spelling in _SPELLINGS.items():
        alike = [
            file for file in files if re.fullmatch(spelling, re.sub(r"[\W_]", "", _stem(file)))
        ]
        if role not in named and len(alike) == 1:
            found[role] = files.pop(files.index(alike[0]))
    small = [file for file in files if _size(file) <= MOST_BYTES]
    if is_named := {"a_counts", "link_counts"} <= {*named, *found}:
        # A folder may hold anything, but a workbook's sheets were put there for this problem.
        small = files = [file for file in files if isinstance(file, Sheet)]
    if small and len(small) <= MOST_FILES:
        guessed = _by_content(small, {**named, **found}, is_named)
        listed = listing(f'"{_title(file)}" as {role}' for role, file in guessed.items())
        if guessed:
            notes.append(f"By their content, took {listed}. To choose otherwise, name them so.")
        found |= guessed
    used = {name_of(file) for file in found.values()}
    read = used | {name.rpartition("/")[0] for name in used}
    notes[:] = [note for note in notes if note.partition(": ignored.")[0] not in read]
    unused = [file for file in files if name_of(file) not in used]
    if unused := [f for f in unused if not any(n.startswith(f"{name_of(f)}:") for n in notes)]:
        notes.append(f"{quoted(map(_title, unused))}: ignored, as no table of this pairing.")
    return found


def _tables_in(folder: Folder) -> list[Readable]:
    """Each file of a table's format, and each sheet of a workbook that has several."""
    tables: list[Readable] = []
    for file in files_of(folder, lambda name: name.casefold().endswith(ENDINGS)):
        name, sheets = PurePath(name_of(file)).name.casefold(), []
        if name.endswith((".xlsx", ".xls")) and _size(file) <= MOST_BYTES:
            with suppress(InputError):
                sheets = [] if isinstance(file, Sheet) else table_sheets(load(file))
        if name.endswith(ENDINGS) and not name.startswith((".", "~$")):
            tables += sheets if len(sheets) > 1 else [file]
    return tables


def _title(file: Readable) -> str:
    return file.title if isinstance(file, Sheet) else PurePath(name_of(file)).name


def _stem(file: Readable) -> str:
    return _title(file).partition(".")[0].casefold()


def _size(file: Readable) -> int:
    if isinstance(file, Source):
        return len(file.content)
    return Path(file).stat().st_size if Path(file).is_file() else 0


def _by_content(files: Sequence[Readable], known: Roles, is_named: bool) -> Roles:
    """The one choice of two sides and their links that makes a problem, and any counts by zone.

    A side's counts by zone could pass for the side itself, so a table with degrees comes first.
    """
    missing = [role for role in ("a_counts", "b_counts") if role not in known and not is_named]
    choices = []
    for links in [known["link_counts"]] if "link_counts" in known else files:
        choose = permutations if _names_sides(links) else combinations
        for pair in choose([file for file in files if file is not links], len(missing)):
            roles = dict(zip(missing, pair, strict=True)) | {"link_counts": links}
            with suppress(InputError):
                problem = problem_of(known | roles, "problem", [])
                rank = (len(problem.a.degrees) + len(problem.b.degrees), problem.zones is None)
                choices.append((rank, roles, problem))
    choices.sort(key=lambda choice: choice[0], reverse=True)
    if not choices or [rank for rank, *_ in choices].count(choices[0][0]) > 1:
        return {}
    _, roles, problem = choices[0]
    sides = dict(problem.sides)
    links = roles["link_counts"]
    if len(missing) == 2 and not _names_sides(links) and _comes_first(problem.b, problem.a, links):
        roles |= {"a_counts": roles["b_counts"], "b_counts": roles["a_counts"]}
        sides = {"a": problem.b, "b": problem.a}
    rest = [file for file in files if not any(file is own for own in roles.values())]
    suits = {k: [f for f in rest if _counts_by_zone(f, Classes(s, k))] for k, s in sides.items()}
    for key, other in ("ab", "ba"):
        if len(suits[key]) == 1 and suits[key][0] not in suits[other]:
            roles[f"{key}_zones"] = suits[key][0]
    return {role: file for role, file in sorted(roles.items()) if role not in known}


def _names_sides(links: Readable) -> bool:
    """Whether a table's headings say which end is B, as class_b does."""
    try:
        return any(name.casefold().endswith("_b") for name in read_table(links).cells)
    except InputError:
        return False


def _comes_first(one: Side, other: Side, links: Readable) -> bool:
    """Whether `one` is in the rows of the table of links, or in its earlier column."""
    ends, top = (Classes(other, "a"), Classes(one, "b")), read_table(links).cells.head(200)
    for name in top:
        labels = {*map(as_label, top[name])}
        marks = [(name in end.attributes, sum(map(end.knows, labels))) for end in ends]
        if marks[0] != marks[1]:
            return marks[1] > marks[0]
    return False


def _counts_by_zone(file: Readable, classes: Classes) -> bool:
    try:
        return read_zone_counts(file, classes, []).has_classes
    except InputError:
        return False
