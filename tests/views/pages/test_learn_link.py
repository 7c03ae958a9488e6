import pytest

from synthdash.models.learn import LearnModel
from synthdash.views.pages.learn import link


@pytest.mark.parametrize(
    ("name", "value", "cure"),
    [
        ("lesson", "IPF2", 'among "ipf", "ipu"'),
        ("step", "29", "from 0 to 28"),
        ("step", "-1", "from 0 to 28"),
        ("draw", "1.5", "from 1 to 100"),
        ("relaxed", "size_a,all", 'among "size_a"'),
        ("speed", "", 'among "slow"'),
    ],
)
def test_a_bad_value_in_a_link_is_ignored_with_a_note(name, value, cure):
    model = LearnModel()
    (note,) = link.follow(model, {name: [value], "other": ["1"]})
    assert note.startswith(f"{name}: ") and value.rpartition(",")[2] in note
    assert cure in note
    assert link.query(model) == [["lesson", "ipf"]]


@pytest.mark.parametrize("relaxed", [["size_a,size_b"], ["size_a", "size_b"]])
def test_a_link_may_give_its_settings_in_any_order_and_a_list_in_two_ways(relaxed):
    model = LearnModel()
    assert link.follow(model, {"step": ["7"], "relaxed": relaxed, "lesson": ["hipf"]}) == []
    assert (model.lesson, model.step, model.relaxed) == ("hipf", 7, ["size_a", "size_b"])
