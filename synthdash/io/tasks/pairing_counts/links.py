"""Read the table of links by pair of classes."""

from collections.abc import Sequence

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InputError
from synthdash.core.wording import plural, quoted
from synthdash.io.readers.source import Readable
from synthdash.io.tasks.pairing_counts.cells import ZONE, ByZone, Cells, Headings, read_cells
from synthdash.io.tasks.pairing_counts.classes import Classes
from synthdash.io.tasks.pairing_counts.shares import are_shares, refuse_other_shares
from synthdash.pairing import Side


def read_links(file: Readable, a: Side, b: Side, is_zone: Headings, notes: list[str]) -> ByZone:
    """Links by pair of classes, for each zone."""
    ends = Classes(a, "a"), Classes(b, "b")
    keys = [heading for end in ends for heading in end.headings]
    cells = read_cells(file, keys, lambda name: any(e.knows(name) for e in ends), is_zone, notes)
    try:
        columns = _end_columns(cells, ends)
        at = [end.of_rows(cells.table, own) for end, own in zip(ends, columns, strict=True)]
    except InputError as error:
        if a is not b:
            raise
        raise InputError(f"{error} Without b_counts, both ends of a link are in A.") from None
    by_zone = cells.by_zone((len(a.classes), len(b.classes)), *at)
    if are_shares(cells, cells.figures.sum(keepdims=True), notes):
        return by_zone
    for side, axis in ((a, 1), (b, 0)) if "" in by_zone else ():
        sums = by_zone[""].sum(axis=axis, keepdims=True)
        if are_shares(_marked(cells, sums, side), sums[sums > 0], notes):
            if "frequencies" in side.omitted:
                raise InputError(
                    f"{cells.table.name}: these are shares of each class of {plural(side.entity)}, "
                    "whose numbers no table gives. Count those by class, or give counts of links."
                )
            notes.append(f"{cells.table.name}: read as shares of each {side.entity} class's links.")
            weights = np.expand_dims(_link_ends(side) / side.size, axis)
            return {"": by_zone[""] / np.where(sums > 0, sums, 1) * weights}
    refuse_other_shares(cells, "over the whole table, or over each class of one side")
    return by_zone


def both_ends(links: ByZone, side: Side, name: str, notes: list[str]) -> ByZone:
    """The ends of links within one population, from a table that counts each link once.

    A symmetric table may repeat a link in its mirror cell. Only the degrees can show that.
    """
    total, ends = sum(links.values(), np.zeros(1)), _link_ends(side)
    once, repeated = total + total.T, total + np.diag(total.diagonal())
    fits = [np.allclose(table.sum(axis=1), ends, rtol=0.01, atol=0) for table in (once, repeated)]
    if fits == [False, True] and all(np.array_equal(own, own.T) for own in links.values()):
        notes.append(f"{name}: a cell and its mirror image were read as the same links.")
        return {zone: own + np.diag(own.diagonal()) for zone, own in links.items()}
    return {zone: own + own.T for zone, own in links.items()}


def _link_ends(side: Side) -> FloatArray:
    return side.size * side.frequencies * side.mean_degrees


def _marked(cells: Cells, sums: FloatArray, side: Side) -> Cells:
    """Mark the figures as shares if each class has 100 of them, and another number of links."""
    sums = sums[sums > 0]
    is_percent = len(sums) > 1 and np.allclose(sums, 100, rtol=0, atol=2)
    is_counted = not side.omitted and np.isclose(_link_ends(side).sum(), sums.sum(), rtol=0.1)
    return cells._replace(is_share=True) if is_percent and not is_counted else cells


def _end_columns(cells: Cells, ends: Sequence[Classes]) -> list[list[str]]:
    """The columns of each end of a link: by their headings, or else by their labels."""
    table, free, found = cells.table, cells.columns, []
    for end in ends:
        found.append(end.named_columns(table, free))
        free = [column for column in free if column not in found[-1]]
    if len(free) != found.count([]):
        raise InputError(
            f"{table.name}, header: cannot tell the two ends of a link from "
            f'{quoted(cells.columns, most=12) or "it"}. Give "class_a", "class_b" and "count", or '
            f'a matrix with the classes of B as headings. A column of zones is called "{ZONE}". '
            f"The classes were read as {quoted(ends[0].side.classes, 3)} for A, and "
            f"{quoted(ends[1].side.classes, 3)} for B."
        )
    if len(free) == 2:
        straight, crossed = (
            sum(end.share_known(table, column) for end, column in zip(ends, order, strict=True))
            for order in (free, free[::-1])
        )
        free = free[::-1] if crossed > straight else free
    return [own or [free.pop(0)] for own in found]


def repeats_a(a: Side, b: Side, links: FloatArray) -> bool:
    """Whether these are the tables that are written for links within one population."""
    names = ("size", "classes", "frequencies", "degrees", "degree_probabilities")
    if not all(np.array_equal(getattr(a, name), getattr(b, name)) for name in names):
        return False
    ends = _link_ends(a)
    return not np.tril(links * links.T, -1).any() and np.allclose(
        (links + links.T).sum(axis=1), ends
    )
