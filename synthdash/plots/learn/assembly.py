"""One step of an assembly: the persons, the households that they move into, and the tables."""

from collections.abc import Iterable

from synthdash.core.ranges import span
from synthdash.core.wording import counted, listing, sentence
from synthdash.lessons.hamlet import AGES, HEADS, HOUSEHOLDS, LIMITS, Frame, Home, frames
from synthdash.plots.learn.scene import cell, header, people, scene, table

_ADULT, _SENIOR = 18, 65
_CAPTIONS = {
    "tables": (
        f"{len(AGES)} persons, four tables and no sample",
        "The tables count the persons of each age, the households of each type and the ages of "
        "their heads, and say that the children are those under 18. None says who lives with whom.",
    ),
    "plan": (
        "Plan a place for everyone",
        "The table of households gives the homes, and each type gives the roles in them. There are "
        f"{len(AGES)} places for {len(AGES)} persons. If the totals differed, the less reliable "
        "table would give way here.",
    ),
    "roles": (
        "Settle every role before any household",
        "The tables of heads and children say how many of each age take those roles. Where they "
        "leave a choice, it is drawn at random. The other adults will be the partners.",
    ),
    "head": (
        "Place the heads",
        "Each head moves into a home of their type, so the table of heads is met. No home is "
        "filled before another, and so the last are no worse than the first.",
    ),
    "partner": (
        "Place the partners",
        "A partner near the head's age is the most likely. But each adult can be used only once, "
        "so a head may be left with a poor match.",
    ),
    "child": (
        "Place the children",
        "Within a type, older parents get older children, give or take a few years. "
        "Everyone now has a place.",
    ),
}


def assembly_scene(step: int) -> str:
    """The hamlet after a step, with a caption that says what the step did."""
    steps = frames()
    now, before = steps[step], steps[max(step - 1, 0)]
    moved = _moved(now, before)
    homes = "".join(_home(home, now, moved) for home in now.homes)
    return scene(
        *_caption(now, moved),
        f'<div class="persons">{_waiting(now)}</div>',
        f'<div class="homes">{homes}</div>',
        f'<div class="tables">{"".join(_tables(now))}</div>',
    )


def _moved(now: Frame, before: Frame) -> set[int]:
    """The ages of those who are in a new place."""
    return {
        member.age
        for home, was in zip(now.homes, before.homes, strict=True)
        for member, earlier in zip(home.members, was.members, strict=True)
        if member.role in now.placed and (member.role not in before.placed or member != earlier)
    }


def _caption(now: Frame, moved: set[int]) -> tuple[str, str]:
    if now.action in _CAPTIONS:
        return _CAPTIONS[now.action]
    faulty = [home for home in now.homes if home.faults]
    left = f"{sentence(counted(len(faulty), 'household'))} still at fault."
    if now.action == "check":
        gaps = listing(
            f"the {first.role} of {first.age} with a {second.role} of {second.age}"
            for first, second in (home.faults[0] for home in faulty)
        )
        return "Check the age limits", f"Every table is met, but the limits rule out {gaps}."
    if now.action == "swap":
        return f"Swap persons: after {counted(now.rounds, 'round')}", (
            f"Those aged {listing(map(str, sorted(moved)))} have changed places. The search first "
            "swaps children and whole couples, and splits couples only if that is not enough. "
            + (left if faulty else "Every limit now holds.")
        )
    if faulty:
        return "The search gives up", f'{left} These become fall-backs, of type "other".'
    return "Every table is met, and every limit holds", (
        "Nobody is left over. Other populations meet the same tables, and another seed gives "
        "another of them: the tables never said who lives with whom."
    )


def _person(age: int) -> str:
    kind = "child" if age < _ADULT else "adult" if age < _SENIOR else "senior"
    return f"{people(kind)}<b>{age}</b>"


def _waiting(now: Frame) -> str:
    roles = {member.age: member.role for home in now.homes for member in home.members}
    known = now.action not in ("tables", "plan")
    return "".join(
        f'<div class="{"gone" * (roles[age] in now.placed)} {"changed" * (now.action == "roles")}">'
        f"<span>{_person(age)}</span><small>{roles[age] if known else '&nbsp;'}</small></div>"
        for age in AGES
    )


def _home(home: Home, now: Frame, moved: set[int]) -> str:
    if now.action == "tables":
        return '<div class="dwelling unplanned">?</div>'
    checked = now.action in ("check", "swap", "end")
    at_fault = {member for pair in home.faults for member in pair} if checked else set()
    places = (
        f'<div class="place {"changed" * (member.age in moved)} {"missed" * (member in at_fault)}">'
        f"<small>{member.role}</small>"
        + (
            f'<span class="placed">{_person(member.age)}</span>'
            if member.role in now.placed
            else ""
        )
        + "</div>"
        for member in home.members
    )
    kind = f"dwelling {'faulty' * bool(at_fault)}"
    return f'<div class="{kind}"><b>{home.type}{" ✗" * bool(at_fault)}</b>{"".join(places)}</div>'


def _tables(now: Frame) -> Iterable[str]:
    homes = now.homes * (now.action != "tables")
    sizes = [(home.type, len(home.members)) for home in homes]
    rows = [
        (f"{kind}, {counted(size, 'person')}", count, _mark(sizes.count((kind, size)), count))
        for kind, size, count in HOUSEHOLDS
    ]
    yield _table(("Households", "wanted", "now"), rows)
    heads = [(home.type, home.members[0].age) for home in homes if "head" in now.placed]
    rows = []
    for kind, ages, count in HEADS:
        low, high = span(ages) or (0, 0)
        found = sum(own == kind and low <= age <= high for own, age in heads)
        rows.append((f"{kind}, aged {ages}", count, _mark(found, count)))
    yield _table(("Heads", "wanted", "now"), rows)
    broken = [(first.role, second.role) for home in homes for first, second in home.faults]
    checked = now.action in ("check", "swap", "end")
    limits = [
        (
            f"{pair[0]} − {pair[1]}",
            f"{low} to {high}".replace("-", "−"),
            _limit_mark(broken.count(pair)) if checked else cell("?", "quiet"),
        )
        for pair, (low, high) in LIMITS.items()
    ]
    yield _table(("Age limits", "years", "now"), limits)


def _mark(found: int, wanted: int) -> str:
    return cell("✓", "met") if found == wanted else cell(found, "missed")


def _limit_mark(broken: int) -> str:
    return cell(f"{broken} ✗", "missed") if broken else cell("✓", "met")


def _table(titles: tuple[str, str, str], rows: Iterable[tuple[str, object, str]]) -> str:
    head = [header(titles[0], "left"), *map(header, titles[1:])]
    body = ([cell(label, "left"), cell(wanted), mark] for label, wanted, mark in rows)
    return table((54, 26, 20), thead=[head], tbody=body)
