"""A population that is written in pieces is the one that is written whole."""

import gzip
import io
from functools import partial

import pandas as pd
import pytest

from synthdash import FittingModel, assembly, fitting
from synthdash.io.export import SIMULATORS, TABLE_FORMATS
from synthdash.io.output.files import as_file
from tests.io.export.cases import ZONES, tables
from tests.parallel.cases import assembly_model, written


def awkward(levels):
    """Each added column has one record that decides its type, so that pieces would disagree."""
    given = tables(levels)
    for level in levels:
        rest = len(given[level]) - 1
        given[level] = given[level].assign(
            text=["7"] * rest + ["07"],
            decimal=["7"] * rest + ["7.5"],
            gap=["7"] * rest + [""],
            long=["7"] * rest + ["5000000000"],
            control=["a"] * rest + ["\x01"],
        )
    if len(levels) == 2:
        given["persons"]["PNUM"] = [1, 1, 2, 1, 2, 3, 1, 1, 5]
    return FittingModel(fitting.Problem(**given))


def comparable(name, data):
    """Row groups and shared strings follow the pieces, and what they hold does not."""
    if name.endswith((".parquet", ".xlsx")):
        read = pd.read_parquet if name.endswith("t") else partial(pd.read_excel, engine="calamine")
        table = read(io.BytesIO(data))
        return table.dtypes.to_dict(), table.to_csv()
    return gzip.decompress(data) if name.endswith(".gz") else data


def check(model, format, folder):
    whole = {name: as_file(file).getvalue() for name, file in model._converted(format).items()}
    streamed = written(model, folder, format)
    assert streamed.keys() == whole.keys()
    for name in whole:
        assert comparable(name, streamed[name]) == comparable(name, whole[name]), name


@pytest.mark.parametrize("format", [*TABLE_FORMATS, *SIMULATORS])
@pytest.mark.parametrize("levels", [("households", "persons"), ("households",), ("persons",)])
def test_a_fit(tmp_path, monkeypatch, levels, format):
    monkeypatch.setattr(fitting.synthesis.population, "_CELLS", 130)
    model = awkward(levels)
    assert len(list(model.result._pieces(levels[-1]))) > 3
    check(model, format, tmp_path)


@pytest.mark.parametrize("format", ["csv", "parquet", "activitysim", "matsim"])
def test_an_assembly(tmp_path, monkeypatch, format):
    model = assembly_model()
    errors = model.result.errors
    monkeypatch.setattr(assembly.synthesis.population, "_PIECE", 50)
    check(model := assembly_model(), format, tmp_path)
    assert model.result.errors.equals(errors)


def test_dates_keep_one_format(tmp_path, monkeypatch):
    monkeypatch.setattr(fitting.synthesis.population, "_CELLS", 30)
    given = tables()
    given["households"]["seen"] = pd.Timestamp(2020, 1, 1) + pd.to_timedelta([0, 0, 0, 0, 5], "h")
    check(FittingModel(fitting.Problem(**given)), "csv", tmp_path)


@pytest.mark.parametrize("format", ["csv", "parquet", "activitysim", "matsim"])
def test_zones_with_nobody(tmp_path, monkeypatch, format):
    monkeypatch.setattr(fitting.synthesis.population, "_CELLS", 30)
    given, empty = tables(), (ZONES[0], ZONES[-1])
    given["controls"].loc[given["controls"]["zone"].isin(empty), "count"] = 0
    model = FittingModel(fitting.Problem(**given))
    check(model, format, tmp_path)
    (geography,) = model.problem.geographies
    assert set(model.result.households[geography]) == set(ZONES) - set(empty)


def test_no_whole_table_is_made(tmp_path):
    for model in (awkward(("households", "persons")), assembly_model()):
        model.export(tmp_path, "matsim")
        assert not {"households", "persons"} & vars(model.result).keys()
