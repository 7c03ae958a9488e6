"""A fit that is too large is refused, with its size and the limit."""

import numpy as np
import pandas as pd
import pytest

from synthdash import FittingModel
from synthdash.core import memory
from synthdash.core.errors import InputError
from synthdash.fitting import Problem, fit, limits, populate
from synthdash.fitting.preparation.prepare import prepare
from synthdash.io.intake.fitting import findings
from tests.fitting.cases import controls_of, households_of, planted


def test_an_id_used_as_a_category():
    controls = controls_of(*(("x", at, 1) for at in range(2_500)))
    with pytest.raises(InputError, match="2,501 categories, and a fit takes 2,000 at most"):
        Problem(controls, households_of(x=[1]))


def test_many_zones_under_one_control_are_not_one_block():
    zones = pd.DataFrame({"zone": np.arange(7_000), "city": "X"})
    bits = {f"b{at}": np.arange(2**14) >> at & 1 for at in range(14)}
    city = controls_of(("total", "", 10**5), *((name, 1, 9) for name in bits), zone="X")
    problem = Problem(city.assign(geography="city"), households_of(**bits), zones=zones)
    pairs = prepare(problem, []).partition.pairs
    assert pairs.sum() == 114_688_000
    assert pairs.max() < 200_000


LIMITS = ["CONTROLS", "SLOTS", "INCIDENCE", "BLOCK", "WEIGHTS"]


@pytest.mark.parametrize("name", LIMITS)
def test_the_check_applies_the_limits_of_the_fit(name, monkeypatch):
    monkeypatch.setattr(limits, name, getattr(limits, name)._replace(most=10))
    with pytest.raises(InputError, match="a fit takes 10 at most"):
        findings(Problem(**planted(0)))


def test_the_check_estimates_time_and_memory():
    summary = findings(Problem(**planted(0))).summary
    assert summary.endswith("about 1 second on one core, and 0.2 GB of memory.")


def test_a_zone_too_large_for_the_memory_is_refused_before_it_is_drawn(monkeypatch):
    monkeypatch.setattr(memory, "_probe", lambda: 3 * 10**9)
    problem = Problem(controls_of(("total", "", 190_000_000)), households_of(x=[1, 2]))
    weights = fit(problem)
    for refused in (lambda: populate(weights), lambda: findings(problem)):
        with pytest.raises(
            InputError, match=r"190,000,000 households .* GB .* 3.0 GB is available"
        ):
            refused()


@pytest.mark.parametrize("name", [*LIMITS, "WEIGHT_ROWS"])
def test_each_other_limit_is_held(name, monkeypatch, tmp_path):
    limit = getattr(limits, name)
    monkeypatch.setattr(limits, name, limit._replace(most=10))
    with pytest.raises(InputError, match=f"{limit.what}, and a fit takes 10 at most"):
        FittingModel(Problem(**planted(0)), integerizer="none").save(tmp_path / "out")
    assert not (tmp_path / "out").exists()
