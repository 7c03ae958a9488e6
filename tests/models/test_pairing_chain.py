"""The pairing model on populations that exist, and on links within one."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from synthdash import FittingModel, PairingModel
from synthdash.core.errors import InputError
from synthdash.io.output.files import as_file
from synthdash.io.readers.source import Source
from synthdash.io.tasks.examples import data_folder, pairing_example
from synthdash.io.tasks.pairing import check_problem, problem_document, read_problem

PEOPLE = Source(
    "people.csv",
    ("person_id,sex,id,class\n" + "".join(f"0{n},{'fm'[n % 2]},x,y\n" for n in range(40))).encode(),
)
SIDE = {"entity": "person", "classes": ["sex=f", "sex=m"], "degrees": [0, 1]}
SIDE |= {"degree_probabilities": [[0.5, 0.5]] * 2}


def source(b="a", **changes):
    document = {"a": SIDE | changes, "b": b, "pairing_probabilities": [[0.2, 0.3], [0.3, 0.2]]}
    return Source("p.json", json.dumps(document).encode())


@pytest.fixture
def model():
    return PairingModel.from_files(source(), existing_a=PEOPLE)


def test_the_worked_problems_link_the_generated_town():
    town = FittingModel.example(seed=3).files()
    for name, table, where in [
        ("dwellings", "households.csv", None),
        ("workplaces", "persons.csv", {"activity": "employed"}),
        ("friends", "persons.csv", None),
    ]:
        rows = Source(table, as_file(town[table]).read())
        path = data_folder() / "scenario" / f"{name}.json"
        model = PairingModel.from_files(path, existing_a=rows, where_a=where)
        assert model.result.converged
        assert model.result.errors["nrmse"].max() < 0.01
        assert model.warnings == ()


def test_files_keep_every_column_and_record_the_choices(model):
    files = model.files(population=True)
    assert "b.csv" not in files
    columns = ["id", "class", "person_id", "sex", "source_id", "source_class"]
    assert files["a.csv"].columns.tolist() == columns
    assert files["a.csv"]["id"].tolist() == [f"0{n}" for n in range(40)]
    assert files["link_counts.csv"]["count"].tolist() == [2, 6, 0, 2]
    settings = files["report.json"]["settings"]
    assert (settings["existing_a"], settings["id_a"]) == ("people.csv", "person_id")
    assert "existing_b" not in settings


def test_a_given_size_is_replaced_aloud_and_no_slider_moves_it():
    model = PairingModel.from_files(source(size=7, frequencies=[0.9, 0.1]), existing_a=PEOPLE)
    assert "size (7) and frequencies were replaced" in model.warnings[0]
    assert (model.size_a, model.problem.a.size) == (40, 40)
    model.param.update(size_a=90, relax_size_a=100)
    assert model.result.size_a == 40
    assert model.sweep("size_b", [0, 10])["size_a"].tolist() == [0, 0]


def test_other_rows_keep_the_relaxations_and_a_problem_resets_them(model):
    model.relax_pairing = 5
    model.existing_a = replace(model.existing_a, where={"sex": "f"})
    assert (model.size_a, model.result.size_a, model.relax_pairing) == (20, 20, 5)
    assert not any("replaced" in warning for warning in model.warnings)
    model.problem = model.problem
    assert (model.size_a, model.relax_pairing) == (20, 1)


def test_settings_of_both_ends_move_together(model):
    model.relax_degree_b = 0
    assert (model.relax_degree_a, model.posed.relaxations.degree_a) == (0, 0)
    model.relax_degree_a = 3
    assert model.relax_degree_b == 3
    assert PairingModel(model.problem, relax_freq_b=5).relax_freq_a == 5


def test_an_example_and_its_samples_replace_the_existing_population(model):
    problem, a, b = pairing_example("toy")
    model.param.update(problem=problem, sample_a=a, sample_b=b)
    assert model.existing_a is None
    assert model.problem is problem
    assert model.size_b == 40_000


def test_one_file_on_both_sides_is_warned_of_unless_the_rows_differ():
    both = {"existing_a": PEOPLE, "existing_b": PEOPLE}
    assert "linked to itself" in PairingModel.from_files(source(SIDE), **both).warnings[-1]
    apart = PairingModel.from_files(
        source(SIDE), **both, where_a={"sex": "f"}, where_b={"sex": "m"}
    )
    assert apart.warnings == ()
    assert (apart.population.links.astype(int) % 2 == [0, 1]).all(axis=None)


def test_a_problem_within_one_population_round_trips(model):
    document = problem_document(read_problem(source()).problem)
    assert (document["a"], document["b"]) == (SIDE, "a")
    posed = Source("again.json", as_file(problem_document(model.posed)).read())
    assert PairingModel.from_files(posed).result.link_counts.equals(model.result.link_counts)


def test_parquet_in_and_out_keeps_ids_joinable(model, tmp_path):
    model.export(tmp_path / "one", "parquet", population=True)
    again = PairingModel.from_files(source(), existing_a=tmp_path / "one/a.parquet")
    assert again.population.a.astype(str).equals(model.population.a.astype(str))
    people, links = (pd.read_parquet(tmp_path / f"one/{n}.parquet") for n in ("a", "links"))
    assert links["id_b"].isin(people["id"]).all()


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ([None], {}, '"size" is missing'),
        ([["sex"]], {}, "to take ids from"),
        ([["id", "age"]], {}, 'class "sex=f" needs a column "sex"'),
        ([["id", "sex"]], {"where_a": {"job": 1}}, "no such column"),
        ([["id", "sex"], ["id", "sex"]], {}, 'within side "a"'),
    ],
)
def test_a_problem_is_checked_against_a_header_alone(columns, options, message):
    assert check_problem(source(), ["Person ID", "Sex"]).problem.within
    with pytest.raises(InputError, match=f"^p.json, .*{message}"):
        check_problem(source(), *columns, **options)
