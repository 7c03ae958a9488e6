"""Who gets which study, and how a room holds the studies to their size and time."""

import weakref
from types import SimpleNamespace

import pytest

import synthdash as sd
from synthdash.io.readers.limits import LIMITS
from synthdash.scenario.step_kinds import KINDS
from synthdash.scenario.study.step import Snapshot
from synthdash.server import password, studies
from synthdash.server.study_keys import claim_of

HOUR = 3600


@pytest.fixture
def clock():
    return SimpleNamespace(now=0.0)


@pytest.fixture
def room(monkeypatch, clock):
    monkeypatch.setenv(LIMITS, "room")
    monkeypatch.setattr(studies, "STUDY_BYTES", 1_000_000)
    monkeypatch.setattr(studies, "ALL_BYTES", 1_500_000)
    monkeypatch.setattr(studies, "positions", dict)
    return studies.Studies(lambda: clock.now)


def upload(visit, size, result=0):
    """Give a study one more step, with files and a result of these sizes."""
    visit.check_space(files := bytes(size))
    step = visit.study.add(KINDS["fit"], {})
    step.kept["files"], step.opened = files, ((), Snapshot({"result": bytes(result)}, None))
    return step


def request(cookie="", query=""):
    cookies = dict([cookie.partition(";")[0].split("=")]) if cookie else {}
    return SimpleNamespace(cookies=cookies, query=query, headers={"Host": "lab:5006"})


def test_under_panel_serve_only_an_issued_key_is_adopted():
    first, second = (claim_of(request(), False) for _ in range(2))
    assert first.hashed_key != second.hashed_key
    assert claim_of(request(first.cookie), False) == (first.hashed_key, "")
    for key in ("mine", first.hashed_key, "é.é", first.cookie.split("=")[1].split(".")[0] + ".0"):
        claims = [claim_of(request(f"synthdash-study-5006={key}"), False) for _ in range(2)]
        assert len({first.hashed_key, *(claim.hashed_key for claim in claims)}) == 3
    assert claim_of(request(first.cookie, "bokeh%2Dsession-id=chosen"), False) is None


@pytest.mark.parametrize("limits", ["room", "own"])
def test_a_study_expires_in_a_room_once_its_pages_are_closed(room, clock, monkeypatch, limits):
    monkeypatch.setenv(LIMITS, limits)
    visit, close = room.enter("ana")
    assert ("for 4 hours" in visit.terms) == (limits == "room")
    clock.now += 9 * HOUR
    room.tidy()
    close()
    for hours, is_kept in ((3.9, True), (3.9, True), (4.1, limits == "own")):
        clock.now += hours * HOUR
        room.tidy()
        again, close = room.enter("ana")
        assert (again.study is visit.study) == is_kept
        close()
    assert room.enter("ben")[0].study is not visit.study


def test_results_give_way_and_files_never_do(room, clock):
    (ana, leave), (ben, _) = room.enter("ana"), room.enter("ben")
    anas, bens = upload(ana, 600_000, result=300_000), upload(ben, 600_000, result=200_000)
    with pytest.raises(sd.InputError, match="this shared server gives it 1 MB"):
        upload(ana, 500_000)
    with pytest.raises(sd.InputError, match="as many files as it can"):
        upload(room.enter("cy")[0], 400_000)
    leave()
    room.tidy()
    assert anas.opened is None and bens.opened is not None and len(anas.kept["files"]) == 600_000
    ben.study.remove("fit")
    large = upload(ben, 500_000, result=600_000)
    room.tidy()
    assert large.opened is None and ben.study.undo is None


def test_pins_give_way_before_the_undo_and_never_stand_in_an_uploads_way(room):
    visit = room.enter("ana")[0]
    step = upload(visit, 100_000)
    step.kept["pin"], visit.study.kept["compared"] = bytes(900_000), bytes(900_000)
    upload(visit, 200_000)
    visit.study.remove("fit_2")
    room.tidy()
    assert [*step.kept] == ["files"] and not visit.study.kept and visit.study.undo is not None


def test_the_memory_of_a_study_is_freed_as_it_expires(room, clock):
    visit, close = room.enter("ana")
    upload(visit, 10).kept["cycle"] = visit.study
    study = weakref.ref(visit.study)
    close()
    del visit, close
    clock.now += 5 * HOUR
    room.tidy()
    assert study() is None


def test_only_a_study_without_steps_gives_way_to_a_new_visitor(room, monkeypatch):
    monkeypatch.setattr(studies, "MOST_STUDIES", 2)
    for name, has_files in (("ana", True), ("crawler", False), ("ben", True)):
        visit, close = room.enter(name)
        assert visit.is_kept
        if has_files:
            upload(visit, 10)
        close()
    assert not room.enter("cy")[0].is_kept
    assert room.enter("ana")[0].study.chain.steps


def test_guesses_are_slowed_and_a_class_waits_two_seconds_at_most(clock):
    throttle, guesses = password.Throttle(lambda: clock.now), 0
    for clock.now in (tick / 100 for tick in range(6000)):
        assert throttle.wait("class") <= 2 and throttle.wait("elsewhere") == 0
        if not throttle.wait("class"):
            throttle.count_wrong("class")
            guesses += 1
    assert guesses == 30 + 60 / 2 - 1
