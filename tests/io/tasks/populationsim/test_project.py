"""A PopulationSim project, from its folders, a zip or uploads."""

import json
from io import StringIO

import numpy as np
import pandas as pd
import pytest

from synthdash import FittingModel
from synthdash.cli import main
from synthdash.core.errors import InputError
from synthdash.fitting import FITTERS
from synthdash.io.readers.source import Source
from synthdash.io.tasks.fitting import read_problem
from tests.io.tasks.populationsim.projects import SETTINGS, counted, project, written, zipped

FILES, WANTED = project()
LEVELS = ("households", "persons")
YAML, SPEC = "configs/settings.yaml", "configs/controls.csv"
WEIGHTS_ONLY = SETTINGS + "NO_INTEGERIZATION_EVER: True\n"


def model_of(changes=(), **params):
    return FittingModel.from_files(Source("p.zip", zipped(FILES | dict(changes))), **params)


def replaced(name, old, new):
    assert old in FILES[name]
    return {name: FILES[name].replace(old, new)}


def seeds():
    tables = (pd.read_csv(StringIO(FILES[f"data/seed_{n}.csv"])) for n in LEVELS)
    return [table.rename(columns={"SERIALNO": "household_id"}) for table in tables]


def test_the_command_meets_every_kind_of_control(tmp_path):
    folders, out = written(FILES, tmp_path), tmp_path / "out"
    assert main(["fit", "--populationsim", *folders, "--out", str(out)]) == 0
    households, persons = (pd.read_csv(out / f"{level}.csv") for level in LEVELS)
    for name, obtained in counted(households, persons).items():
        assert np.abs(obtained - WANTED[name]).max() <= (name != "num_hh"), name
    assert [*households] == [
        *("household_id", "source_id", "TAZ", "TRACT", "PUMA", "REGION", "TEN", "NP", "VEH")
    ]
    assert [*persons] == [
        *("person_id", "household_id", "TAZ", "TRACT", "PUMA", "REGION", "AGEP", "mode", "TRIPS")
    ]
    assert (out / "households.csv").read_text().splitlines()[1].split(",")[6] in ("01", "02")
    sources = seeds()[0].set_index("household_id").loc[households["source_id"]]
    assert (sources["PUMA"].to_numpy() == households["PUMA"]).all()
    assert (sources["WGTP"] > 0).all()
    ignored, unused, unweighted = json.loads((out / "report.json").read_text())["warnings"]
    assert ignored.endswith("USE_CVXPY and output_synthetic_population.households.filename.")
    assert unused.endswith("left out 1 zone with no row in taz.csv: TAZ 700.")
    assert "left out 4 households whose WGTP" in unweighted


@pytest.mark.parametrize("fitter", FITTERS)
def test_every_fitter_counts_numbers_and_overlaps_as_pandas_does(fitter):
    result = model_of({YAML: WEIGHTS_ONLY}, fitter=fitter, iterations=60).result
    households, persons = seeds()
    weights = pd.concat(result.weights()).astype(float)
    rows = weights.merge(households[["household_id", "NP", "VEH"]])
    residuals = result.residuals.set_index("category")
    for name, obtained in counted(rows, persons, "weight").items():
        np.testing.assert_allclose(obtained, WANTED[name], 0.1 if "ip" in fitter else 1e-3)
        if not name.startswith("num"):
            np.testing.assert_allclose(residuals.loc[[name], "fitted"], obtained, 1e-6)


def test_a_fractional_expression_is_not_rounded():
    result = model_of(replaced(SPEC, "households.VEH", "households.VEH * 1.01")).result
    vehicles = result.households["VEH"].astype(int).groupby(result.households["TRACT"]).sum()
    obtained = result.residuals.query("category == 'vehicles'")["obtained"]
    np.testing.assert_allclose(obtained, 1.01 * vehicles)


def test_every_way_in_gives_the_same_population(tmp_path):
    expected = FittingModel.from_populationsim(*written(FILES, tmp_path)).result.persons
    extra = {"configs_mp/settings.yaml": "inherit_settings: True", "output/taz.csv": "x"}
    for files in (
        tmp_path,
        Source("p.zip", zipped(FILES | extra, "my project/")),
        (Source(name.split("/")[1], text.encode()) for name, text in FILES.items()),
    ):
        pd.testing.assert_frame_equal(FittingModel.from_files(files).result.persons, expected)


def test_flags_win_over_settings(tmp_path):
    folders = written(FILES | {YAML: WEIGHTS_ONLY}, tmp_path)
    flags = ["--integerizer", "balanced", "--bounds", "0", "inf"]
    for out, given, expected in (("a", [], ("none", 30)), ("b", flags, ("balanced", None))):
        assert main(["fit", "--populationsim", *folders, "--out", str(tmp_path / out), *given]) == 0
        settings = json.loads((tmp_path / out / "report.json").read_text())["settings"]
        assert (settings["integerizer"], settings["max_ratio"]) == expected
    assert main(["fit", "--populationsim", *folders, "--out", folders[1]]) == 2


def test_a_projects_settings_come_and_go_with_its_problem():
    model = FittingModel.example()
    town, model.problem = model.problem, model_of({YAML: WEIGHTS_ONLY}).problem
    assert (model.integerizer, model.max_ratio) == ("none", 30)
    model.problem = town
    assert (model.integerizer, model.max_ratio) == ("balanced", None)


@pytest.mark.parametrize(("low", "high", "met"), [(0.7, 1.4, True), (0.98, 1.02, False)])
def test_expansion_factors_bound_a_households_weight_in_its_seed_zone(low, high, met):
    def ratios(result):
        weights = pd.concat(result.weights()).astype(float)
        np.testing.assert_allclose(weights.groupby("TAZ")["weight"].sum(), 80)
        sample = seeds()[0].set_index("household_id").query("WGTP > 0")
        prior = 320 * sample["WGTP"] / sample.groupby("PUMA")["WGTP"].transform("sum")
        return weights.groupby("household_id")["weight"].sum() / prior

    assert not ratios(model_of(integerizer="none").result).between(low, high).all()
    factors = f"max_expansion_factor: {high}\nmin_expansion_factor: {low}"
    result = model_of({YAML: WEIGHTS_ONLY.replace("max_expansion_factor: 30", factors)}).result
    assert ratios(result).between(low - 1e-6, high + 1e-6).all()
    assert result.converged == met
    assert any("beyond the expansion factors" in note for note in result.warnings) != met


def test_the_more_important_of_two_controls_holds():
    spec = FILES[SPEC] + "\nalone,TAZ,households,{},CHILDREN,households.NP < 2"
    for importance, missed in ((1, "alone"), (10**6, "size_1")):
        residuals = model_of({SPEC: spec.format(importance)}, integerizer="none").result.residuals
        misses = residuals["residual"].abs().groupby(residuals["category"]).max()
        assert misses[["alone", "size_1"]].idxmax() == missed
        assert misses[["alone", "size_1"]].min() < 0.05


BOMB = "a0: &a0 {k: 1}\n" + "".join(
    f"a{n + 1}: &a{n + 1} {{<<: [*a{n}, *a{n}]}}\n" for n in range(40)
)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (replaced(YAML, "seed_geography: PUMA", ""), "seed_geography is missing"),
        (replaced(YAML, "seed_geography: PUMA", "seed_geography: X"), '"X" among them'),
        (replaced(YAML, "num_hh", "all"), 'total_hh_control "all" is not a target'),
        (replaced(YAML, "TRACT_control", "T_control"), 'no tablename "TRACT_control_data"'),
        (replaced(YAML, "taz.csv", "other.csv"), '"other.csv", which is not among the files'),
        (replaced(YAML, "taz.csv", "../taz.csv"), "lies outside the project"),
        (replaced(YAML, "False", "!!python/name:math.pi"), "line 2: this is not plain YAML"),
        (replaced(YAML, "False", "2020-13-45"), "not plain YAML"),
        (replaced(YAML, "False", "&loop [*loop]"), "nested too deep"),
        ({YAML: SETTINGS + BOMB}, "once its aliases are written out"),
        (replaced(YAML, "[junk]", "junk"), "persons.drop_columns should be a list"),
        (replaced(YAML, "[junk]", "[AGEP]"), 'row 9, expression of "children".*no column "AGEP"'),
        (replaced(SPEC, "households.VEH", "len(households)"), "call of `len` is not allowed"),
        (replaced(SPEC, "households.VEH", "-households.VEH"), "gives -. for seed_households.csv"),
        (replaced(SPEC, "size_4,", "size_1,"), 'target "size_1" is a duplicate of row 5'),
        (replaced(SPEC, "stay,TRACT", "stay,BG"), 'there is no geography "BG"'),
        (replaced(SPEC, "STAY", "GO"), 'tract.csv, header: there is no column "GO"'),
        (replaced("data/taz.csv", "100,80", "100,"), 'taz.csv, row 2, column "NUM_HH"'),
        (replaced("data/geo_cross_walk.csv", "107,3", "107,0"), "lies in more than one PUMA"),
    ],
)
def test_a_fault_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        model_of(changes)


def test_settings_cannot_reach_a_file_on_disk(tmp_path, monkeypatch):
    written(FILES, tmp_path)
    monkeypatch.chdir(tmp_path / "data")
    files = {name: text for name, text in FILES.items() if name != "data/taz.csv"}
    for settings in (
        SETTINGS,
        SETTINGS + f"data_dir: {tmp_path / 'data'}",
        SETTINGS.replace("taz.csv", str(tmp_path / "data/taz.csv")),
    ):
        with pytest.raises(InputError, match=r"not among the files given|outside the project"):
            read_problem(Source("p.zip", zipped(files | {YAML: settings})))


def test_damaged_projects_give_a_problem_or_our_own_error():
    rng, small, outcomes = np.random.default_rng(0), project(records=12)[0], set()
    for _ in range(40):
        name = rng.choice([YAML, YAML, *small])
        text, at = small[name], rng.integers(len(small[name]))
        text = text[:at] + rng.choice([*',:#"[\n -x', ""]) + text[at + rng.choice([0, 1, 9]) :]
        try:
            outcomes.add(read_problem(Source("p.zip", zipped(small | {name: text})))[0].unit)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"households", "refused"}
