"""List how two scenarios differ, in their settings and in their errors."""

import pandas as pd

from synthdash.scenario.result import Result

SIDES = ["A", "B"]


def errors(a: Result, b: Result) -> pd.DataFrame:
    """Each step's errors in both. Steps are matched by their ids."""
    table = pd.concat([a.errors["error"], b.errors["error"]], axis=1, keys=SIDES, sort=False)
    return table.assign(difference=table["A"] - table["B"])


def settings(a: Result, b: Result) -> pd.DataFrame:
    """The steps, settings and input files in which they differ."""
    sides = [_described(a), _described(b)]
    steps = [{step for step, _ in side} for side in sides]
    rows = [
        (step, name, *(side.get((step, name), "") for side in sides))
        for step, name in sides[0] | sides[1]
        if name == "kind" or all(step in own for own in steps)
    ]
    table = pd.DataFrame(rows, columns=["step", "setting", *SIDES])
    return table[table["A"] != table["B"]].reset_index(drop=True)


def _described(result: Result) -> dict[tuple[str, str], str]:
    found: dict[tuple[str, str], str] = {}
    for id, one in result._planned.items():
        record = result._records[id]
        written = {k: v for k, v in one.step.plain().items() if k not in one.settings}
        given = {**record["settings"], **written}
        found |= {(id, name): str(value) for name, value in given.items() if name != "id"}
        for name, sha in record["inputs"].items():
            if name.partition("/")[0] not in result._planned:
                found[id, f"SHA-256 of {name}"] = sha[:12]
    return found
