"""What the release made public still works as it was called."""

import json
import subprocess
import sys
from pathlib import Path

from tests.released import interface

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text())


def still_takes(old, new):
    """Positions stay, keywords and defaults stay, and whatever is added is optional."""
    bare = [[name.strip("*?") for name in names] for names in (old, new)]
    by_position = [[name.strip("?") for name in names if name[0] != "*"] for names in (old, new)]
    needed = [{name.strip("*") for name in names if name[-1] != "?"} for names in (old, new)]
    in_place = by_position[0] == by_position[1][: len(by_position[0])]
    return in_place and set(bare[0]) <= set(bare[1]) and needed[1] <= needed[0]


def test_a_change_of_arguments_is_told():
    assert still_takes(["a", "b?", "*c?"], ["a?", "b?", "c?", "*d?"])
    for new in (["a"], ["b?", "a"], ["a", "b"], ["a", "*b?"], ["a", "b?", "*c"]):
        assert not still_takes(["a", "b?"], new)


def test_names_and_their_arguments():
    now, old = interface.names(), {k: v for k, v in RELEASED.items() if k.startswith("synthdash")}
    assert len(old) > 300
    assert [name for name in old if name not in now] == []
    assert {name: now[name] for name in old if not still_takes(old[name], now[name])} == {}


def test_flags_and_their_choices():
    now, old = interface.flags(), {k: v for k, v in RELEASED.items() if " -" in k}
    assert len(old) > 80
    assert [flag for flag in old if flag not in now or not {*old[flag]} <= {*now[flag]}] == []


def test_each_route_has_its_app():
    apps = {path.stem for path in (Path(__file__).parents[2] / "apps").glob("*.py")}
    assert apps >= {*interface.DOCUMENTED["synthdash.views.pages"]}


def test_an_old_path_gives_the_same_objects_however_it_is_imported():
    code = (
        "import synthdash.town, synthdash.io.pairing\n"
        "from synthdash.pairing import classes\n"
        "from synthdash.town.generation import Town\n"
        "assert isinstance(synthdash.town.generate_town([3]), Town)\n"
        "assert synthdash.io.pairing.check_problem and classes.class_columns\n"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
