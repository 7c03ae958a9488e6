"""Links that stay inside zones, judged by counting the generated rows."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from synthdash import InfeasibleError, InputError, PairingModel
from synthdash.cli import main
from synthdash.io.output.files import as_file
from synthdash.io.readers.source import Source
from synthdash.io.tasks.examples import data_folder
from synthdash.io.tasks.pairing import problem_document, read_problem
from synthdash.pairing import SOLVERS, ConflictError, Existing, Problem, Sample, Zones
from tests.pairing.cases import assert_consistent, nrmse, side, with_hard

HOUSEHOLDS = side("household", 100, [0.5, 0.5])
DWELLINGS = side("dwelling", 104, [0.5, 0.5], [0, 1], [[0.04, 0.96]] * 2)
HOMES = Problem(HOUSEHOLDS, DWELLINGS, [[0.48, 0.02], [0.1, 0.4]])
FRIENDS = Problem(
    *[side("person", 100, [0.5, 0.5], [0, 1, 2])] * 2, [[0.4, 0.1], [0.1, 0.4]], within=True
)


def rows(counts, column="zone"):
    """A shuffled population with so many of each class in each zone."""
    cells = [(zone, k) for zone, own in counts.items() for k, n in enumerate(own) for _ in range(n)]
    frame = pd.DataFrame(cells, columns=[column, "k"])
    return Existing(frame.assign(id=range(len(frame))).sample(frac=1, random_state=0))


def assert_stays_in_zones(model):
    result, made = model.result, model.population
    assert result.converged
    assert_consistent(result.problem, result.tables)
    ends = {}
    for key, column in zip("ab", result.problem.zones.columns, strict=True):
        own = getattr(made, key).set_index("id").rename(columns={column: "where"})
        ends[key] = own.loc[made.links[f"id_{key}"]]
        sizes = result.zone_totals[key]
        assert own["where"].value_counts().to_dict() == sizes[sizes > 0].to_dict()
    assert ends["a"]["where"].tolist() == ends["b"]["where"].tolist()
    written = model.files()["link_counts.csv"].set_index(["zone", "class_a", "class_b"])["count"]
    keys = [ends["a"]["where"], ends["a"]["class"], ends["b"]["class"]]
    assert pd.Series([*zip(*keys, strict=True)]).value_counts().to_dict() == written.to_dict()
    assert not made.links.duplicated().any()
    wanted = list(nrmse(result.problem, result.tables).values())
    assert result.errors["nrmse"].tolist() == pytest.approx(wanted)


@pytest.mark.parametrize("solver", SOLVERS)
def test_two_populations_that_exist_are_linked_where_they_live(solver):
    a, b = (
        rows({"01": [30, 5], "1": [4, 20]}),
        rows({"01": [33, 6], "1": [5, 21], "x": [1, 2]}, "iris"),
    )
    model = PairingModel(
        HOMES, existing_a=a, existing_b=b, zone="ZONE", zone_b="iris", solver=solver
    )
    model.zone = "zone"
    assert_stays_in_zones(model)
    assert model.result.zone_totals.to_numpy().tolist() == [[35, 39, 35], [24, 26, 24], [0, 3, 0]]
    assert any('no households in 1 zone: "x"' in note for note in model.warnings)


def test_many_small_zones_keep_the_regions_rare_cells():
    """Each zone wants a fifth of a vacant dwelling, which alone would round to none."""
    a = rows({f"z{at}": [2 + at % 2, 3 - at % 2] for at in range(40)})
    model = PairingModel(HOMES, existing_a=a, size_b=208, relax_size_b=0)
    region = model.result
    model.zone = "zone"
    assert_stays_in_zones(model)
    assert model.result.size_b == 208
    for own, wanted in zip(model.result.tables, region.tables, strict=True):
        assert np.abs(own - wanted).max() <= 1
    assert model.result.zone_totals["b"].max() <= 7
    assert "size_b" not in model.result.zone_errors.loc["z0"].index


def test_the_regions_table_can_be_hard_where_no_zone_looks_like_it():
    counts = {"north": [90, 10], "south": [10, 90]}
    exact = replace(HOMES, b=replace(HOUSEHOLDS, entity="car"))
    exact = replace(exact, pairing_probabilities=[[0.45, 0.05], [0.05, 0.45]])
    model = PairingModel(exact, existing_a=rows(counts), existing_b=rows(counts), zone="zone")
    model.relaxations = [0] * 7
    assert model.result.tables.links.tolist() == [[90, 10], [10, 90]]
    model.existing_b = rows({"north": [10, 90], "south": [90, 10]})
    with pytest.raises(ConflictError, match="whole region") as refusal:
        model.solve()
    assert refusal.value.cures == (("pairing",),)


def test_errors_that_cancel_in_the_region_show_by_zone():
    a, zones = rows({"n": [40, 40], "s": [10, 10]}), Zones(b={"n": [10, 10], "s": [40, 40]})
    problem = replace(HOMES, b=replace(HOUSEHOLDS, entity="car"), zones=zones)
    result = PairingModel(problem, existing_a=a).result
    assert result.errors.loc["size_b", "moved"] == 0
    assert result.zone_errors.xs("size_b", level=1).to_numpy().tolist() == [[3, 60], [0.75, 60]]
    assert "120 cars moved, zone by zone" in result.summary


def test_each_zone_at_fault_is_named_and_the_command_ends_with_3(tmp_path, capsys):
    a, b = (
        rows({"ok": [5, 5], "full": [9, 9], "none": [20, 0]}),
        rows({"ok": [40, 40], "full": [3, 3]}),
    )
    for name, content in {
        "a.csv": a.rows,
        "b.csv": b.rows,
        "p.json": problem_document(HOMES),
    }.items():
        (tmp_path / name).write_bytes(as_file(content).getvalue())
    flags = [f"--existing-{key}={tmp_path / key}.csv" for key in "ab"]
    assert main(["pair", f"{tmp_path}/p.json", *flags, "--zone=zone", f"--out={tmp_path}/out"]) == 3
    said = capsys.readouterr().err
    assert '"full"' in said
    assert '"none"' in said
    assert '"ok"' not in said


def test_a_zone_draws_the_same_whatever_the_other_zones():
    sample = Sample(pd.DataFrame({"k": [0, 1] * 50, "plate": range(100), "zone": "old"}))

    def draws(others):
        zones = Zones({"m": [10, 10], **others})
        a, b = (replace(HOUSEHOLDS, size=20 * len(zones.labels)) for _ in "ab")
        made = PairingModel(Problem(a, b, np.eye(2) / 2, zones=zones), sample_a=sample).population
        assert set(made.a["source_zone"]) == {"old"}
        return made.a.groupby("zone")["plate"].agg(list)

    many = draws({"a": [10, 10], "z": [10, 10]})
    assert draws({})["m"] == many["m"] != many["z"]


def test_a_small_zone_gets_no_firm_that_would_employ_somebody_twice():
    workers = side("worker", 100, [0.5, 0.5], [1, 2], [[0.5, 0.5]] * 2)
    firms = side("firm", 30, [1], [2, 12], [[0.7, 0.3]])
    a = rows({f"z{at}": [4, 4] for at in range(5)} | {"city": [30, 30]})
    model = PairingModel(Problem(workers, firms, [[0.5], [0.5]]), existing_a=a, zone="zone")
    assert_stays_in_zones(model)
    by_zone = model.files()["b_counts.csv"]
    assert by_zone.loc[by_zone["degree"] == 12, "zone"].tolist() == ["city"]


def test_links_within_one_population_even_in_a_zone_of_one():
    people = rows({"alone": [1, 0], "two": [1, 1], "village": [20, 9], "town": [30, 41]})
    model = PairingModel(FRIENDS, existing_a=people, zone="zone")
    assert_stays_in_zones(model)
    assert (model.population.links["id_a"] != model.population.links["id_b"]).all()
    assert model.result.zone_totals.loc["alone"].tolist() == [1, 1, 0]


@pytest.mark.parametrize("seed", range(6))
def test_random_tables_by_zone_are_solved_or_refused_with_a_cause(seed):
    rng = np.random.default_rng(seed)

    def tables(*shape):
        return {zone: rng.integers(1, 9, shape) * 1.0 for zone in "pqr"}

    given = [{"a": tables(2)}, {"a": tables(2), "b": tables(2)}, {"links": tables(2, 2)}][seed % 3]
    given |= {"degrees_b": tables(2, 2)} if seed % 2 else {}
    hard = rng.choice(["size_a", "freq_a", "degree_b", "size_b", "pairing"], 2)
    problem = with_hard(replace(HOMES, zones=Zones(**given)), hard)
    stored = Source("p.json", as_file(problem_document(problem)).getvalue())
    model = PairingModel(read_problem(stored).problem)
    try:
        direct = SOLVERS["squares"](problem)
    except InfeasibleError as refusal:
        assert refusal.zones or len(refusal.conflict) > 1
    else:
        assert_stays_in_zones(model)
        assert model.result.zone_totals.equals(direct.zone_totals)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({}, "nothing says where anybody is"),
        ({"existing_a": rows({"n": [1, 1]}, "iris")}, 'no column "zone"'),
        (
            {"existing_a": rows({"n": [1, 1], "": [1, 0]})},
            'id "2", column "zone": the zone is blank',
        ),
        ({"existing_a": rows({"01": [1, 1]}), "existing_b": rows({"1": [1, 1]})}, "none in common"),
    ],
)
def test_unusable_zones_are_explained(params, message):
    with pytest.raises(InputError, match=message):
        PairingModel(HOMES, zone="zone", **params).solve()


def counted_homes(seed):
    """A problem counted from real links, so that it can be met with everything hard."""
    rng = np.random.default_rng(seed)
    links = rng.poisson(40 * rng.dirichlet([0.5] * 9, 5)).reshape(5, 3, 3)
    links[-1] = 0  # a zone with vacant dwellings alone
    vacant, zones = rng.poisson(2 * rng.random((5, 1)), (5, 3)), "pqrst"
    a, b = links.sum(axis=2), links.sum(axis=1) + vacant
    degrees = np.c_[vacant.sum(axis=0), links.sum(axis=(0, 1))] / b.sum(axis=0)[:, None]
    problem = Problem(
        side("household", a.sum(), a.sum(axis=0) / a.sum()),
        side("dwelling", b.sum(), b.sum(axis=0) / b.sum(), [0, 1], degrees),
        links.sum(axis=0) / links.sum(),
        [0] * 7,
        zones=Zones(*(dict(zip(zones, own, strict=True)) for own in (a, b))),
    )
    return problem, links, vacant


@pytest.mark.parametrize("seed", range(4))
def test_hard_tables_of_the_region_are_kept_if_any_division_keeps_them(seed):
    problem, links, vacant = counted_homes(seed)
    result = SOLVERS["squares"](problem)
    assert result.converged
    assert result.tables.links.tolist() == links.sum(axis=0).tolist()
    assert result.tables.b[:, 0].tolist() == vacant.sum(axis=0).tolist()
    assert result.zone_totals["links"].tolist() == links.sum(axis=(1, 2)).tolist()


def test_nothing_gives_way_if_the_zones_can_keep_every_input():
    files = data_folder() / "pairing" / "homes"
    result = PairingModel.from_files(files).result
    assert result.zone_totals["a"].tolist() == [1600, 1400, 1200, 800]
    assert result.zone_totals["b"].tolist() == [1750, 1470, 1270, 840]
    assert result.errors["moved"].sum() == 0


def test_hard_tables_within_one_population_need_hold_in_no_single_zone():
    """Everybody in the north can find a partner of the other class, and few in the south can."""
    people = side("person", 80, [0.5, 0.5], [0, 1], [[0.25, 0.75]] * 2)
    zones = Zones({"north": [20, 20], "south": [15, 5], "west": [5, 15]})
    problem = Problem(people, people, [[0, 0.5], [0.5, 0]], [0] * 7, within=True, zones=zones)
    assert SOLVERS["squares"](problem).zone_totals["links"].tolist() == [20, 5, 5]


def test_rows_that_exist_may_have_a_class_that_their_table_by_zone_lacks():
    stale = replace(HOUSEHOLDS, frequencies=[1, 0])
    problem = replace(HOMES, a=stale, zones=Zones({"n": [100, 0]}))
    model = PairingModel(problem, existing_a=rows({"n": [3, 2], "s": [1, 4]}))
    assert model.result.zone_totals["links"].tolist() == [5, 5]
    with pytest.raises(InputError, match='no zone has households of class "k=1"'):
        PairingModel(replace(problem, a=HOUSEHOLDS)).solve()
