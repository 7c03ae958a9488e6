"""The course runs clean, answers included, and what it says to notice is so."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
PARTS = ["## The live view", "## What to notice", "## Exercises", "## Answers"]

# The points under "What to notice", in order. They run in the notebook, after its last cell.
CLAIMS = {
    "1-pairing": """
assert round(links_of(model.problem.a), -2) == 47_300 and round(links_of(model.problem.b)) == 40_000
assert abs(model.problem.pairing_probabilities.sum(axis=0) - 1 / 4).max() < 1e-9
strict.relaxations = [0] * 7
with pytest.raises(sd.InfeasibleError) as refusal:
    strict.solve()
assert {len(cure) for cure in refusal.value.cures} == {2}
assert 9 < model.result.errors["moved"]["freq_b"] / before.errors["moved"]["freq_b"] < 11
assert total_error["min-error"] < total_error["hypotheses"]
""",
    "2-ipf-and-ipu": """
misses = (ipu.totals.iloc[:, 1:] - [26, 14, 24, 16, 38, 12, 28]).abs()
assert misses.loc[1, "car"] < 1e-9 < misses.loc[3, "car"]
assert misses.sum(axis=1).iloc[::7].is_monotonic_decreasing
end = lesson.totals.iloc[-1].round()
assert end[["car", "no car", "owner", "tenant", "child"]].tolist() == [26, 14, 24, 16, 20]
factors = ipu.weights.loc[5] / ipu.weights.loc[4]
assert factors["E"] == pytest.approx(factors["F"]) != 1
assert all(fit.converged for fit in fits.values())
assert weights.loc["B"].round(1).is_unique
passes = {name: fit.history["iteration"].max() for name, fit in fits.items()}
assert min(passes["ipu"], passes["hipf"]) > 30 and passes["entropy"] < 10
""",
    "3-rounding": """
own = next(fitted.weights()).set_index("household_id")["weight"]
def stray(name):
    made = (sd.fitting.populate(fitted, name, seed).households for seed in range(20))
    return max(own.sub(h["source_id"].value_counts(), fill_value=0).abs().max() for h in made)
assert max(stray("trs"), stray("balanced")) < 1 < 3 < stray("pp")
assert sae.loc[["none", "balanced"]].max(axis=None) < 0.005
assert (sae.loc["trs"].between(2, 6) & (sae.loc["trs"] < sae.loc["pp"])).all()
assert (sae.idxmax() == "round").all() and (weights < 1).mean() > 0.99
assert crossed.diff().abs().max(axis=None) < (crossed["trs"] - crossed["balanced"]).min() / 5
""",
    "4-sample-size": """
assert len(model.problem.households) == 2000 and by_size.loc[200, "controls, SAE %"] == 0
assert by_size["held out, SAE %"].idxmax() == 40 and round(by_size["held out, SAE %"][2000]) == 14
from synthdash.datasets.town import example_tables, example_town
town = example_town()
everyone = example_tables() | {
    "households": town.households.drop(columns=["zone", "district"]), "persons": town.persons
}
whole = sd.fitting.fit(sd.fitting.Problem(**everyone)).errors_by(held_out=True)
assert round(whole["sae"]["households"], 2) == 0.13
assert (by_size["effective size"] < 0.6 * by_size.index).all()
assert (by_zone["entropy"] > by_zone["balanced"]).tolist() == [*(by_zone.index > 2000)]
assert (by_zone.index > 2000).sum() == 2
""",
    "5-no-sample": """
assert methods.loc["balanced", ["persons", "PGP of heads"]].tolist() == [26_406, 1]
assert methods["persons"]["gargiulo"] == 26_406 and 200 <= methods["fallbacks"]["gargiulo"] < 1000
assert methods["fallbacks"]["barthelemy-toint"] == 0
assert methods["leftover_persons"]["barthelemy-toint"] > 0
uses = noisy.disagreements.sort_values("reliability")["use"].tolist()
assert uses == ["frequencies"] * 8 + ["counts"] and noisy.totals["leftover_persons"] == 0
""",
    "6-income": """
assert len(sd.EnrichmentModel.example().result.conflicts) == 1 and model.result.conflicts.empty
means = errors["mean"].xs("fitted", level=1)
assert round(means["maxent"], 3) == 0.001 and means["heuristic"] > 0.02
assert denied["maxent"].min() > 10 * means["maxent"]
assert (denied.idxmax() == "tenure").all()
""",
    "7-your-own-files": """
assert set(for_activitysim["home_zone_id"]) == {"0101", "0102"} and ">0101<" in for_matsim
homes = persons.merge(households, on="household_id").query("zone == '0101'")
assert model.result.converged and (homes["age"].astype(int) >= 65).sum() == 65
assert {"cars", "sex"} <= set(homes) - set(model.result.residuals["attribute"])
assert "<attribute " in for_matsim and "<plan" not in for_matsim
""",
    "8-homes-and-workplaces": """
assert power.converged and exponential.converged and common_part(power, exponential) < 0.9
assert common_part(copied, exponential) == 1
assert too_short.mean_distance > 0.8 and "cannot be reached" in too_short.warnings[-1]
assert too_many.places["assigned"].equals(too_many.places["capacity"])
""",
}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_notebook_is_stored_clean_and_runs_clean(path, tmp_path, monkeypatch):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert [line for line in prose.splitlines() if line in PARTS] == PARTS
    assert all((FOLDER / link).is_file() for link in re.findall(r"\]\((.+?)\)", prose))
    notebook.cells.append(nbformat.v4.new_code_cell(f"import pytest{CLAIMS[path.stem]}"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))

    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert outputs
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert list(tmp_path.iterdir()) == []
