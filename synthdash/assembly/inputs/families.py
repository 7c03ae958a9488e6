"""Every way to make up a household from persons whose relationships are known."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs import relationships as member
from synthdash.assembly.inputs.coding import NUMBERS
from synthdash.assembly.inputs.compositions import (
    CHILD,
    HEAD,
    OTHER,
    PARTNER,
    ROLES,
    Compositions,
    check_types,
    composition_codes,
    household_sizes,
)
from synthdash.assembly.inputs.ranges import spans
from synthdash.assembly.inputs.tables import Table, combine, grid
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted

COLUMNS = ("couples", "lone_parents", "children", "relatives", "unrelated", "alone")
COLUMNS_BESIDE = ("other_families", "same_sex")

_OPEN_BY = 4
"""An open class of sizes reaches this far above its start."""

_MOST, _MOST_TRIED, _MOST_FAMILIES = 20_000, 500_000, 4
_LOG_PRIOR = np.log([1, 0.3, 0.3, 0.35, 0.1, 0.1, 1, 1])
"""What a member of each role adds to a composition's weight among those of its type and size."""


class Family(NamedTuple):
    """A couple, a lone parent, or neither, with their children."""

    adults: int
    children: int


class Families(NamedTuple):
    """The `roles` of the relationships, each type's share of `same_sex` couples, and the places.

    The places of composition `k` run from `starts[k]` to `starts[k + 1]`. Each `takes` a person of
    one of `MEMBERS`, who `becomes` one of `ROLES`. `needs[k]` counts what they take.
    """

    roles: IntArray
    same_sex: FloatArray
    starts: IntArray
    takes: IntArray
    becomes: IntArray
    needs: IntArray


def is_by_members(types: Input) -> bool:
    """Whether types.csv counts all members, and not those beside a head."""
    own = {*COLUMNS, *COLUMNS_BESIDE} - {"children"}
    has_head = any(find_column(types.cells, name) for name in ("partners", "other_adults"))
    return not has_head and any(find_column(types.cells, name) for name in own)


def type_labels(types: Input) -> list[str]:
    """The types of either layout."""
    types.refuse_repeats(pd.DataFrame({"type": types.labels("type")}), "Give each type one row.")
    return types.labels("type").tolist()


def list_families(
    types: Input, roles: IntArray, present: set[int], tables: list[Table], sources: list[Input]
) -> tuple[Compositions, Families]:
    """List the compositions that need only the roles that are `present` among the persons."""
    sizes = household_sizes(tables, _OPEN_BY)
    allowed = _allowed(types) if is_by_members(types) else _beside_a_head(types, present, sizes[-1])
    found: dict[tuple[int, tuple[int, ...], tuple[int, ...]], None] = {}
    for tried, (code, families, singles) in enumerate(_households(allowed, sizes)):
        if tried > _MOST_TRIED:
            raise _too_many(types)
        takes, becomes = _places(families, singles)
        for first in _first_members(takes[0], present):
            if {first, *takes[1:]} <= present:
                found[code, (first, *takes[1:]), tuple(becomes)] = None
    listed, width = [*found], len(member.MEMBERS)
    type_ = np.array([code for code, _, _ in listed], dtype=np.int64)
    needs = np.array([np.bincount(own, minlength=width) for _, own, _ in listed]).reshape(-1, width)
    members = np.array([np.bincount(own, minlength=len(ROLES)) for _, _, own in listed], dtype=int)
    members = members.reshape(-1, len(ROLES))
    kept, cells = np.ones(len(listed), dtype=bool), [type_]
    for table, source in zip(tables, sources, strict=True):
        records = grid(1, composition_codes(type_, members))
        counts, own, theirs = table.widened(("type", *NUMBERS)).match(records)
        if (unfit := ~np.isin(own, theirs) & (table.counts > 0)).any():
            names = quoted((member.MEMBERS[role] for role in sorted(present)), most=9)
            raise InputError(
                f"{source.row(int(unfit.argmax()))}: no such household can be made of the members "
                f"that {types.name} allows, and of persons with the roles {names}. Correct the "
                "size, the type's members, or the roles of the relationships."
            )
        cells.append(theirs)
        kept = counts[theirs] > 0
    if not kept.any():
        raise InputError(f"{sources[-1].name}: it counts no household. Fill it in, or remove it.")
    if kept.sum() > _MOST:
        raise _too_many(types)
    cell = combine([column[kept] for column in cells])
    order = np.flatnonzero(kept)[np.argsort(cell, kind="stable")]
    cell, score = np.sort(cell), pd.Series(needs[order] @ _LOG_PRIOR)
    prior = np.exp(np.maximum(score - score.groupby(cell).transform("max"), -20).to_numpy())
    prior /= np.bincount(cell, prior)[cell]
    starts = np.append(0, members[order].sum(axis=1).cumsum())
    taken, become = (np.concatenate([listed[k][at] for k in order]) for at in (1, 2))
    return (
        Compositions(type_[order], members[order], cell, prior),
        Families(roles, _same_sex(types), starts, taken, become, needs[order]),
    )


def _too_many(types: Input) -> InputError:
    return InputError(
        f"{types.name}: its types and their sizes allow too many kinds of household. Narrow its "
        "ranges, or the classes of size."
    )


def _first_members(role: int, present: set[int]) -> list[int]:
    """A head takes the first place, but a table may count lone parents and those alone apart."""
    if member.AS_HEAD not in present:
        return [role]
    return [member.AS_HEAD, *{role} & {member.LONE_PARENT, member.ALONE}]


def _beside_a_head(types: Input, present: set[int], largest: int) -> list[tuple[int, IntArray]]:
    """As `_allowed`, for types that count those beside a head. Other adults may be unrelated."""
    names = [name for name in (*COLUMNS, "other_families") if name != "children"]
    if mixed := [name for name in names if find_column(types.cells, name)]:
        raise InputError(
            f"{types.name}, header: {quoted(mixed)} cannot stand beside partners and other_adults. "
            "Count either all of a type's members, or those beside its head."
        )
    found, none, one = [], (0, 0), (1, 1)
    for code, (_, partners, children, others) in enumerate(check_types(types).allowed):
        is_childless = partners[0] == children[0] == 0
        options = [[one, none, children, others]] * int(partners[1])
        if partners[0] == 0:
            options.append([none, one, (max(children[0], 1), children[1]), others])
        if is_childless:
            fewest = max(others[0] + 1, 2 if member.ALONE in present else 1)
            options.append([none, none, none, (fewest, others[1] + 1)])
        for *family, (low, high) in options:
            for n in range(min(high, largest) + 1 if member.UNRELATED in present else 1):
                relatives = (max(low - n, 0), high - n)
                found.append((code, np.array([*family, relatives, (n, n), none, none])))
        if is_childless and others[0] == 0:
            found.append((code, np.array([*[none] * 5, one, none])))
    return found


def _allowed(types: Input) -> list[tuple[int, IntArray]]:
    """Each type's code, with the ranges of `COLUMNS` and of its other families."""
    names = (*COLUMNS, "other_families")
    if strange := [c for c in types.cells if c.casefold() not in ("type", *names, "same_sex")]:
        raise InputError(
            f"{types.name}, header: {quoted(strange)} is no kind of member. Choose among "
            f"{quoted(COLUMNS + COLUMNS_BESIDE, most=9)}."
        )
    allowed = np.zeros((len(types.cells), len(names), 2), dtype=np.int64)
    for at, name in enumerate(names):
        if find_column(types.cells, name):
            filled = Input(types.name, pd.DataFrame(index=types.cells.index))
            filled.cells[name] = [label or "0" for label in types.labels(name, may_be_empty=True)]
            codes, _, ends = spans(filled, name)
            allowed[:, at] = ends[codes]
    if (many := (allowed[:, :2, 0].sum(axis=1) > 1) | (allowed[:, :2, 1] > 1).any(axis=1)).any():
        raise InputError(
            f"{types.row(int(many.argmax()))}: the first family has one couple or one lone parent "
            'at most. Count any more under "other_families".'
        )
    (_, couples), (parents, most_parents), (children, most_children) = allowed[:, :3].transpose(
        1, 2, 0
    )
    for wrong, cause in (
        ((children > 0) & (couples + most_parents == 0), "children need a couple or a lone parent"),
        ((parents > 0) & (most_children == 0), "a lone parent needs children"),
    ):
        if wrong.any():
            raise InputError(f"{types.row(int(wrong.argmax()))}: {cause}. Fill in that column.")
    return [*enumerate(allowed)]


def _same_sex(types: Input) -> FloatArray:
    if not find_column(types.cells, "same_sex"):
        return np.zeros(len(types.cells))
    if ((shares := types.numbers("same_sex", blank=0)) > 1).any():
        raise InputError(
            f'{types.row(int(shares.argmax()))}, column "same_sex": give a share from 0 to 1.'
        )
    return shares


def _households(
    allowed: list[tuple[int, IntArray]], sizes: list[int]
) -> Iterator[tuple[int, list[Family], tuple[int, ...]]]:
    """Each type's families, with its numbers of relatives, unrelated members and persons alone."""
    for code, ranges in allowed:
        couples, parents, children, relatives, unrelated, alone, more = (
            range(low, min(high, sizes[-1]) + 1) for low, high in ranges.tolist()
        )
        firsts = [Family(2, n) for n in children if 1 in couples and 0 in parents]
        firsts += [Family(1, n) for n in children if n and 1 in parents and 0 in couples]
        firsts += [Family(0, 0)] * (0 in couples and 0 in parents and 0 in children)
        for first, count in product(firsts, more):
            if count >= max(_MOST_FAMILIES, more[0] + 1):
                continue
            for others in _other_families(count, sizes[-1] - sum(first)):
                families = [family for family in (first, *others) if family.adults]
                kin = 2 * sum(not family.adults for family in others)
                taken = sum(map(sum, families)) + kin
                for strangers, single in product(unrelated, alone):
                    for size in sizes:
                        left = size - taken - strangers - single
                        if left in relatives and (size == 1 or not single):
                            yield code, families, (left + kin, strangers, single)


def _other_families(count: int, room: int) -> Iterator[tuple[Family, ...]]:
    """A further family is two relatives, or a couple or a lone parent with up to 3 children."""
    kinds = [*(Family(2, n) for n in range(4)), *(Family(1, n) for n in range(1, 4)), Family(0, 0)]
    for chosen in combinations_with_replacement(kinds, count) if 2 * count <= room else ():
        if sum(max(sum(family), 2) for family in chosen) <= room:
            yield chosen


def _places(families: list[Family], singles: tuple[int, ...]) -> tuple[list[int], list[int]]:
    """Family after family, each with its adults first, and then those who are in none."""
    takes, becomes = [], []
    for adults, children in families:
        takes += [member.IN_COUPLE] * 2 if adults == 2 else [member.LONE_PARENT]
        takes += [member.AS_CHILD] * children
        becomes += [OTHER, PARTNER][:adults] + [CHILD] * children
    for role, count in zip((member.RELATIVE, member.UNRELATED, member.ALONE), singles, strict=True):
        takes += [role] * count
        becomes += [OTHER] * count
    return takes, [HEAD, *becomes[1:]]
