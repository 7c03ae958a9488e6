"""Labels that stand for numbers, as offices and programs write them."""

import random
from math import inf

import numpy as np
import pandas as pd
import pytest

from synthdash.core.ranges import ends, parse
from synthdash.core.vocabulary import LANGUAGES

SPELLINGS = {
    (-inf, 14): "Under 15 years|<15|≤14|Moins de 15 ans|unter 15 Jahre|Menores de 15 años|Y_LT15"
    "|Aged 14 years and under|under_15|14 or younger|lt15|up to 14|Age under 15|[-Inf,15)",
    (15, 24): "15-24|15 – 24|15_24|15to24|Aged 15 to 24 years|15 à 24 ans|De 15 à moins de 25 ans"
    "|15 bis unter 25 Jahre|De 15 a 24 años|entre 15 y 24|Y15-24|Y15T24|[15,25)|(14, 24]|[15;25["
    "|(14.0, 24.0]|between 15 and 24|age_15_24|15-<25|15-24 yrs|15..24|Y15-Y24",
    (65, inf): "65+|65 +|≥65|>= 65|>64|65_plus|65plus|65 years and over|65 ans ou plus|Y_GE65"
    "|65 Jahre und älter|65 und mehr Jahre|65 y más años|65 años o más|ab 65|[65,Inf)|[65, inf)"
    "|65_or_more|Aged 65+|65-plus|65 years of age or older|Über 64",
    (10_000, 14_999): "$10,000 to $14,999|£10,000-£14,999|10 000 à 14 999 €|10.000 bis 14.999 EUR"
    "|10'000-14'999|€10k to under €15k|[1e+04,1.5e+04)|10000_14999|10\u202f000–14\u202f999"
    "|$10,000-$14,999 ($192-$288)",
    (1_000_000, inf): "$1,000,000 or more|1 000 000 et plus",
    (10_000, 15_000): "10-15k|10k-15k|$10K to $15K",
    (2, 2): "2|+2|Two persons|2-person household|deux personnes|2_pers|2 Personen|dos|Y2|2 cars",
    (8, inf): "Eight or more persons|8-or-more-person household|8_pers_or_more|GE8",
    (0, 0): "none|No cars or vans in household|No vehicle available|aucun|Nil income",
    (-9, -5): "-9 to -5|−9 to −5|-9--5|[-9,-4)",
    (100, 200): "100_200|100-200|[100,200]|100 to 200",
}


@pytest.mark.parametrize(("expected", "labels"), SPELLINGS.items())
def test_spellings(expected, labels):
    assert {label: ends(label) for label in labels.split("|") if ends(label) != expected} == {}


def test_further_spellings():
    spellings = {
        (65, inf): "+65|65 ans et +|65 yrs & over|65 u. älter|de 65 en adelante|65+*|Age: 65+",
        (18, 24): "18-to-24|18- to 24-year-olds|18- bis 24-Jährige|18 <= age < 25|+18 to +24",
        (-inf, 17): "Under-18s|- de 18 ans|Less than 18km|not more than seventeen",
        (500_000, 1_500_000): "$500,000 to $1.5 million|500 thousand - 1,5 Mio",
    }
    for expected, labels in spellings.items():
        assert {label: ends(label) for label in labels.split("|") if ends(label) != expected} == {}


def test_what_is_no_range():
    labels = "Owner||9-5|Under 6 months|One family household: Couple|1-2-3|2020-01-05|o1|[5,5)|A"
    assert [label for label in labels.split("|") if parse(label)] == []


@pytest.mark.parametrize("right", [True, False])
def test_the_intervals_of_pandas_hold_what_pandas_put_in_them(right):
    numbers = np.random.default_rng(0).integers(1, 79, 300) / 4
    cut = pd.cut(numbers, [0, 1.5, 2, 18, 20], right=right)
    for interval in cut.categories:
        assert (parse(str(interval)).holds(numbers) == (cut == interval)).all()


def test_a_whole_range_holds_a_fraction_by_its_whole_part():
    numbers = np.array([17.9, 18, np.nan])
    assert [parse(label).holds(numbers).tolist() for label in ("0-17", "under 18")] == [
        [True, False, False]
    ] * 2


def test_every_form_of_every_language_is_read():
    expected = {"between": (7, 31), "up_to_under": (7, 30), "at_least": (7, inf)}
    expected |= {"over": (8, inf), "at_most": (-inf, 7), "under": (-inf, 6)}
    for language in LANGUAGES.values():
        for kind, both in expected.items():
            for form in getattr(language, kind).split("|"):
                assert ends(form.replace("N", "7", 1).replace("N", "31")) == both, form


def test_any_text_gives_a_range_in_order_or_none():
    rng = random.Random(0)
    pieces = [*"0123456789-–+<>=≥≤,.;_ ()[]$€'k٣²\0\n", "to", "and over", "inf", "e+", "one", "Y"]
    pieces += ["9" * 400, "1e+999", "under", "bis", ",000", "∞", "nan"]
    read = 0
    for _ in range(20_000):
        label = "".join(rng.choices(pieces, k=rng.randint(0, 7)))
        if found := parse(label):
            read += 1
            assert found.low <= found.high, label
            if both := ends(label):
                assert found.holds(np.array([end for end in both if abs(end) < inf])).all(), label
    assert read > 500
