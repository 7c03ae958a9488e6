"""Which zones the fitting page looks at."""

from synthdash.fitting import Problem
from synthdash.views.pages.fitting.focus import finest_zones
from tests.fitting.cases import planted


def test_the_zones_in_a_place_are_found_in_a_crosswalk_of_any_column_order():
    tables = planted(0)
    tables["zones"] = tables["zones"][["city", "block", "ward"]]
    assert finest_zones(Problem(**tables), ("ward", "1")) == ["02", "03"]
