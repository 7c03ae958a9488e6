"""A shared server's limits. Someone who works alone keeps the solvers' own."""

import gzip
import io
import zipfile
from base64 import b64encode
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import synthdash as sd
from synthdash.core.errors import InputError
from synthdash.io.intake.uploads import unpack
from synthdash.io.readers import limits
from synthdash.io.readers.source import Source
from synthdash.server import task_limits, visitor_limits
from synthdash.tasks import by_route
from synthdash.views.widgets import file_drop as dropper
from synthdash.views.widgets.sliders import Scale, log_slider, relaxation_slider
from tests.views.pages.test_fitting_view import cars, estimated, words


@pytest.fixture
def room(monkeypatch):
    monkeypatch.setenv(limits.LIMITS, "room")


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return Source("upload.zip", stream.getvalue())


@pytest.mark.parametrize("route", by_route())
def test_every_example_is_allowed_at_the_end_of_every_slider(room, route):
    model = by_route()[route].example()
    for name in task_limits.SETTINGS.keys() & set(model.param):
        if (soft := model.param[name].softbounds) is not None:
            setattr(model, name, soft[1])
    assert visitor_limits.check(model) is None


@pytest.mark.parametrize(
    ("route", "name", "value"),
    [
        ("fitting", "iterations", 10_001),
        ("fitting", "replicates", 41),
        ("assembly", "repeats", 101),
        ("assembly", "tabu_iterations", 10**8),
        ("compare", "seeds", 6),
        ("compare", "trials", 2_001),
        ("pairing", "size_b", 1_000_001),
    ],
)
def test_a_setting_past_its_limit_is_refused_only_in_a_room(monkeypatch, route, name, value):
    model = by_route()[route].example()
    setattr(model, name, value)
    visitor_limits.check(model)
    monkeypatch.setenv(limits.LIMITS, "room")
    with pytest.raises(InputError, match=f"{value:,} .*over this shared server's limit"):
        visitor_limits.check(model)


def test_a_few_rows_cannot_ask_for_a_huge_population(room):
    visitor_limits.check(sd.FittingModel(cars([(250_000, 0), (0, 250_000)])))
    with pytest.raises(InputError, match="500,001 households or persons"):
        visitor_limits.check(sd.FittingModel(cars([(250_000, 1), (0, 250_000)])))
    tables = {
        name: table.assign(count=100 * table["count"]) if "count" in table else table
        for name, table in by_route()["compare"].example().problem.tables.tables.items()
    }
    with pytest.raises(InputError, match="households or persons"):
        visitor_limits.check(sd.AssemblyModel(sd.assembly.Problem(tables)))


def test_replicates_are_limited_by_the_households_in_all_of_them(room):
    model = sd.FittingModel(cars([(200_000, 100_000)]), replicates=13)
    visitor_limits.check(model)
    model.replicates = 14
    with pytest.raises(sd.InputError, match="4,200,000 households or persons in all replicates"):
        visitor_limits.check(model)


def test_borrowing_is_limited_by_zones_times_records(room, monkeypatch):
    visitor_limits.check(sd.FittingModel.example("survey", borrow="auto"))
    model = sd.FittingModel(estimated(zones=500, records=4001))
    visitor_limits.check(model)
    for model.borrow in (0.05, "auto"):
        with pytest.raises(InputError, match="Borrowing: 2,000,500 pairs of a record and a zone"):
            visitor_limits.check(model)
    monkeypatch.setitem(task_limits.SIZES, task_limits._VALIDATED, 10)
    visitor_limits.check(sd.FittingModel(estimated(), borrow=0.5))
    with pytest.raises(InputError, match="to cross-validate"):
        visitor_limits.check(sd.FittingModel(estimated(), borrow="auto"))


def test_a_page_past_a_limit_keeps_its_result_and_solves_nothing_more(room):
    model = sd.FittingModel(cars([(30, 10)]))
    view = model.view()
    model.iterations = 10**6
    assert "limit of 10,000" in words(view) and "last result" in words(view)
    for asked in (model.files, model.compare):
        with pytest.raises(InputError, match="limit of 10,000"):
            asked()


def test_a_solution_that_outgrows_the_wanted_sizes_is_refused(room):
    toy = by_route()["pairing"].example().problem
    rare = replace(toy.b, degree_probabilities=[[0.999, 0.001]] * len(toy.b.classes))
    model = sd.PairingModel(replace(toy, b=rare), relax_size_a=0, relax_degree_a=0)
    model.param.update(relax_freq_a=0, relax_degree_b=0, relax_freq_b=0)
    visitor_limits.check(model)
    visitor_limits.guard(model)
    with pytest.raises(InputError, match=r"The solution: [\d,]+ entities"):
        model.generate()


def test_files_count_together_however_they_are_packed(room, monkeypatch):
    monkeypatch.setattr(limits, "ROOM_UNZIPPED", 10_000)
    table = b"a,b\n" + b"1,2\n" * 1000
    assert len(unpack([zipped({f"{n}.csv.gz": gzip.compress(table) for n in range(2)})])) == 2
    for pack in (bytes, gzip.compress):
        with pytest.raises(InputError, match="this shared server's limit"):
            unpack([zipped({f"{n}.csv.gz": pack(table) for n in range(3)})])
    monkeypatch.setattr(limits, "ROOM_CELLS", 3000)
    with pytest.raises(InputError, match="4,000 cells"):
        unpack([Source("a.csv", table), Source("b.csv", table)])


@pytest.mark.parametrize("name", ["{}/secret.csv", "secret.csv", "../secret.csv"])
def test_an_uploaded_project_cannot_name_a_file_of_the_server(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path("secret.csv").write_text("hh_id,zone\n1,2\n")
    tables = ("households", "persons", "geo_cross_walk")
    settings = (
        f"geographies: [region, zone]\nseed_geography: zone\ndata_dir: {tmp_path}\n"
        f"control_file_name: {name.format(tmp_path)}\nhousehold_id_col: hh_id\n"
        "household_weight_col: w\ntotal_hh_control: total\ninput_table_list:\n"
    ) + "".join(f"- {{tablename: {t}, filename: '{name.format(tmp_path)}'}}\n" for t in tables)
    with pytest.raises(InputError, match=r"lies outside|not among the files given"):
        sd.FittingModel.from_files([zipped({"configs/settings.yaml": settings})])


@pytest.mark.parametrize(
    ("piece", "said"),
    [
        ({"at": 0, "bytes": b64encode(bytes(101)).decode()}, "too large"),
        ({"at": 7, "bytes": "AAAA"}, "damaged"),
        ({"names": ["a"] * 201, "sizes": []}, "201 files"),
        ({"names": 3, "sizes": "x"}, "damaged"),
    ],
)
def test_the_dropper_counts_what_arrives_and_not_what_was_stated(room, monkeypatch, piece, said):
    monkeypatch.setattr(dropper, "ROOM_UPLOAD", 100)
    received, refused = [], []
    place = dropper.Dropper(received.append, refused.append, print)
    for message in ({"names": ["a.csv"], "sizes": [1]}, piece, {"done": True}):
        place.piece = {"upload": 1, **message}
    assert received == [] and len(refused) == 1 and said in refused[0]


@pytest.mark.parametrize("position", [5.0, 400.0, -400.0, float("nan"), float("inf")])
def test_a_position_beyond_a_slider_changes_nothing(position):
    assembly, pairing = by_route()["assembly"].example(), by_route()["pairing"].example()
    for slider in (
        log_slider(assembly, "trials", Scale(None, "", whole=True)),
        relaxation_slider(pairing, "relax_pairing"),
    ):
        slider.param.update(start=-1000, end=1000, value=position)
    assert (assembly.trials, pairing.relax_pairing) == (1000, 1)


def test_too_many_origins_and_destinations_are_refused_before_they_are_measured(monkeypatch):
    x, y = 5e5 + 1e4 * np.random.default_rng(0).random((2, 9000))
    homes = pd.DataFrame({"x": x, "y": y})
    firms = homes[:900].assign(destination=range(900), capacity=10)
    model = sd.PlacementModel(sd.placement.Problem(persons=homes, destinations=firms))
    monkeypatch.setenv(limits.LIMITS, "room")
    visitor_limits.guard(model)
    with pytest.raises(sd.InputError, match="8,100,000 pairs of an origin and a destination"):
        model.solve()
