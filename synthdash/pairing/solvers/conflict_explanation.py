"""Say why a smallest set of hard constraints conflicts, with the user's own names and numbers."""

import numpy as np

from synthdash.core.wording import counted, plural, quoted
from synthdash.pairing.linear_program import Program
from synthdash.pairing.solvers.feasibility import link_range, unmatched_slots


def explain(program: Program, conflict: frozenset[str]) -> str:
    """Give the most specific reason that applies."""
    for reason in (_no_link, _ruled_out, _places, _link_shares, _too_few_partners):
        if text := reason(program, conflict):
            return text
    return (
        "The zeros in the tables leave no way to give every class its links in these proportions. "
        "Replace a zero by a small probability where a link is rare but possible."
    )


def _no_link(program: Program, _conflict: frozenset[str]) -> str:
    if program.usable.links.any():
        return ""
    return (
        "No link is possible: every pair that the pairing table allows has a class with no "
        "entities, or with degree 0 only. No relaxation cures a zero, so edit the tables."
    )


def _ruled_out(program: Program, conflict: frozenset[str]) -> str:
    """A hard table wants a cell that zeros in another table forbid."""
    problem = program.problem
    for (key, side), axis in zip(problem.populations.items(), (1, 0), strict=False):
        classes, entities = np.array(side.classes), plural(side.entity)
        links = problem.pairing_probabilities.sum(axis=axis)
        idle = (links > 0) & (side.frequencies * side.mean_degrees == 0)
        if "pairing" in conflict and idle.any():
            return (
                f"The pairing table gives {100 * links[idle].sum():.3g}% of the links to "
                f"{entities} that can have none, or that do not exist: {quoted(classes[idle])}."
            )
        alone = (side.frequencies * side.mean_degrees > 0) & ~program.usable.links.any(axis=axis)
        present = program.present[key]
        stranded = alone & np.where(present, f"degree_{key}" in conflict, f"freq_{key}" in conflict)
        if stranded.any():
            return (
                f"The {entities} of class {quoted(classes[stranded])} should have links, "
                "but the zeros in the pairing table leave them no partner."
            )
    return ""


def _places(program: Program, conflict: frozenset[str]) -> str:
    """The two sizes call for different numbers of links."""
    if not {"size_a", "size_b"} <= conflict:
        return ""
    offered = link_range(program, conflict - {"size_b"})
    filled = link_range(program, conflict - {"size_a"})
    if (
        offered is None
        or filled is None
        or max(offered[0], filled[0]) <= min(offered[1], filled[1])
    ):
        return ""

    def who(key: str) -> str:
        side = program.problem.sides[key]
        words = {f"freq_{key}": "frequencies", f"degree_{key}": "degrees"}
        held = [word for name, word in words.items() if name in conflict]
        return counted(side.size, side.entity) + (f" at these {' and '.join(held)}" if held else "")

    def how_many(span: tuple[float, float], is_larger: bool) -> str:
        bound = "" if span[1] - span[0] < 0.05 else "at least " if is_larger else "at most "
        return bound + counted(span[0] if is_larger else span[1], "place")

    surplus = offered[0] > filled[1]
    a, b = (s.size * float(s.frequencies @ s.mean_degrees) for s in program.problem.sides.values())
    is_range = max(offered[1] - offered[0], filled[1] - filled[0]) >= 0.05
    as_typed = f" With every input as wanted, it is {a:,.0f} against {b:,.0f}." if is_range else ""
    return (
        f"{'With this pairing table, ' if 'pairing' in conflict else ''}"
        f"{who('a')} offer {how_many(offered, surplus)}; "
        f"{who('b')} fill {how_many(filled, not surplus).rsplit(' ', 1)[0]}.{as_typed}"
    )


def _link_shares(program: Program, conflict: frozenset[str]) -> str:
    """The pairing table shares links between two classes otherwise than their entities can."""
    problem = program.problem
    for (key, side), axis in zip(problem.sides.items(), (1, 0), strict=True):
        if not {"pairing", f"freq_{key}"} <= conflict:
            continue
        links = problem.pairing_probabilities.sum(axis=axis)
        fewest, most = (
            (side.mean_degrees,) * 2 if f"degree_{key}" in conflict else side.degree_range
        )
        linked = np.flatnonzero(links * side.frequencies * most > 0)
        if not len(linked):
            continue
        load = side.frequencies[linked] / links[linked]
        i, j = linked[np.argmin(most[linked] * load)], linked[np.argmax(fewest[linked] * load)]
        wanted = links[i] / links[j]
        possible = side.frequencies[i] * most[i] / max(side.frequencies[j] * fewest[j], 1e-300)
        if wanted > possible * (1 + 1e-9):
            exact = fewest[i] == most[i] and fewest[j] == most[j]
            return (
                f'The pairing table gives {plural(side.entity)} of class "{side.classes[i]}" '
                f'{100 * links[i]:.3g}% of the links and class "{side.classes[j]}" '
                f"{100 * links[j]:.3g}%, a ratio of {wanted:.4g}. But they are "
                f"{100 * side.frequencies[i]:.3g}% and {100 * side.frequencies[j]:.3g}% of the "
                f"{plural(side.entity)}, so their degrees allow a ratio of "
                f"{'' if exact else 'at most '}{possible:.4g}."
            )
    return ""


def _too_few_partners(program: Program, conflict: frozenset[str]) -> str:
    """Zeros in the pairing table confine some classes to partners that are too few."""
    slots = unmatched_slots(program, conflict)
    if slots is None:
        return ""
    parts = np.split(slots, [len(program.problem.a.classes)])
    side, spare = max(
        zip(program.problem.sides.values(), parts, strict=True), key=lambda pair: pair[1].sum()
    )
    if not (spare > 1e-6).any():
        return ""
    return (
        f"The {plural(side.entity)} of class {quoted(np.array(side.classes)[spare > 1e-6])} "
        "need more links than the partners that the pairing table allows them can take."
    )
