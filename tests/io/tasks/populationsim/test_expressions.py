"""The interpreter of control expressions, against pandas and against anything at all."""

import numpy as np
import pandas as pd
import pytest

from synthdash.core.errors import InputError
from synthdash.io.tasks.populationsim.expressions import evaluate

PERSONS = pd.DataFrame(
    {
        "age": [0, 4, 17, 18, 65, 90],
        "pay": [np.nan, 0, 2.5, -1, 100, np.nan],
        "way": ["car", None, "bus", "car", "Walk", None],
    }
)
NUMBER, TRUTH = "number", "truth"
GRAMMAR = {
    NUMBER: (
        ["persons.age", "persons['pay']", "persons.pay.fillna(3)", "persons.age.clip(upper=20)"],
        [
            *(f"({{number}} {sign} {{number}})" for sign in ("+", "-", "*", "/", "//", "%")),
            *("(-{number})", "({number} * {scalar})", "{number}.abs()", "{truth}.astype(int)"),
            *("({truth} * {number})", "np.minimum({number}, {scalar})"),
            "(np.where({truth}, {number}, {scalar}) + persons.age)",
        ],
    ),
    TRUTH: (
        [
            *("(persons.way == 'car')", "(persons.way != 'bus')", "persons.way.isna()"),
            *("persons.way.isin(('bus', 'car'))", "persons.way.str.lower().str.startswith('w')"),
            "persons.age.isin(range(4, 18))",
        ],
        [
            *(f"({{number}} {sign} {{scalar}})" for sign in ("<", "<=", "==", "!=", ">", ">=")),
            *(f"({{truth}} {sign} {{truth}})" for sign in "&|^"),
            *("(~{truth})", "{number}.isin([{scalar}, {scalar}])", "pd.notna({number})"),
            "{number}.between({scalar}, {scalar}, inclusive='left')",
        ],
    ),
    "scalar": (["0", "4", "-1", "2.5", "18", "np.inf", "-np.inf", "np.nan"],) * 2,
}
PIECES = [
    *"()[]{},.~-*%&|<:'\"\\\0é ",
    *("persons", "np", "pd", ".age", ".way", ".str", ".T", ".isin", ".astype", ".between", "**"),
    *("==", " in ", " and ", "not ", "lambda:", "None", "1e999", "9" * 30, "1j", "b'x'", "range"),
    *("'x'", "f'{1}'", "...", "0", "=", ".fillna", ".round", " if 1 else ", "str", "True"),
]


class Drawn(dict):
    def __init__(self, rng, depth):
        self.rng, self.depth = rng, depth

    def __missing__(self, kind):
        forms = GRAMMAR[kind][int(self.depth > 0)]
        return forms[self.rng.integers(len(forms))].format_map(Drawn(self.rng, self.depth - 1))


def column(name):
    if name not in PERSONS:
        raise InputError(f"no column {name}")
    return PERSONS[name]


def value(text):
    return evaluate(text, "persons", column, len(PERSONS))[0]


def test_allowed_expressions_agree_with_pandas():
    rng = np.random.default_rng(0)
    for _ in range(400):
        text = Drawn(rng, rng.integers(4))[rng.choice([NUMBER, TRUTH])]
        explicit = text.replace("startswith('w')", "startswith('w', na=False)")  # for pandas 2
        with np.errstate(all="ignore"):
            expected = eval(explicit, {"np": np, "pd": pd, "persons": PERSONS})
        np.testing.assert_array_equal(value(text), expected.astype(float), text)


def test_any_text_gives_a_result_or_our_own_error():
    rng, results = np.random.default_rng(1), 0
    operands = ["persons.way", "'x'", "0", "np.nan", "True", "persons.way.astype(bool)", "[1]"]
    for _ in range(2500):
        text = Drawn(rng, rng.integers(3))[rng.choice([NUMBER, TRUTH])]
        if rng.random() < 0.5:
            text = text.replace(rng.choice(["persons.age", "4", "18"]), rng.choice(operands))
        for _ in range(rng.integers(3)):
            at = rng.integers(len(text) + 1)
            text = text[:at] + PIECES[rng.integers(len(PIECES))] + text[at + rng.integers(3) :]
        try:
            assert value(text).shape == (len(PERSONS),)
            results += 1
        except InputError:
            pass
    assert 500 < results < 2000


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("__import__('math')", "`__import__` is not allowed"),
        ("persons.age.to_csv()", "`persons.age.to_csv` is not allowed"),
        ("persons.age.__class__", r"`persons.age.__class__` \(Attribute\)"),
        ("np.load('x')", "`np.load` is not allowed"),
        ("households.NP == 1", "`households.NP`.*persons.NAME"),
        ("[a for a in persons.age]", "ListComp"),
        ("9 ** 9 ** 9", r"`9 \*\* 9 \*\* 9`"),
        ("persons.way * 999999999", "`persons.way` is text"),
        ("persons.pay.fillna('x') * 9", "is text|cannot be worked out"),
        ("'%9999999999d' % 1", "is text"),
        ("persons.age.isin(range(99999999999))", "too long a list"),
        ("persons.age.astype('U999999999')", "the type"),
        ("persons.age > 1 and persons.age < 5", "write &"),
        ("persons.age > 1 & persons.age < 5", "in parentheses"),
        ("persons.way", "it gives text"),
        ("persons.way > 1", "cannot be worked out"),
        ("-" * 15_000 + "1", "nested"),
        ("+".join("1" * 500), "nested"),
        ("0x" + "f" * 9000, "too large"),
        ("persons.age.isin([" + "1," * 6000 + "])", "over 5,000 parts"),
        ("1" + " " * 20_000 + "+1", "characters long"),
    ],
    ids=lambda text: text[:30],
)
def test_anything_else_is_refused_by_name(text, named):
    with pytest.raises(InputError, match=named):
        value(text)


def test_a_column_may_bear_the_name_of_a_method():
    values, read = evaluate("persons.mode.isna()", "persons", lambda _: PERSONS["way"], 6)
    assert (values.tolist(), read) == ([0, 1, 0, 0, 0, 1], ["mode"])
