"""Install PopulationSim, turn a case into a project of its kind, and read what it writes."""

import json
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from fitting_case import Case, Records, from_population, from_weights, read, read_folder

# PopulationSim needs numpy 1, so it cannot share an environment with synthdash.
ENVIRONMENT = Path(__file__).parents[1] / ".venv-populationsim"
REQUIREMENTS = ("populationsim==0.10.0",)
TOTAL_IMPORTANCE = 1_000_000_000
IMPORTANCE = 1000

# It wants a top geography above the one that the sample is tied to, even with no control there.
_TOP, _POOL = "whole_region", "sample_pool"


def install() -> Path:
    """The Python of PopulationSim's own environment, which is made on first use."""
    python, marker = ENVIRONMENT / "bin" / "python", ENVIRONMENT / ".installed"
    if not marker.exists() or marker.read_text() != " ".join(REQUIREMENTS):
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *REQUIREMENTS], check=True)
        marker.write_text(" ".join(REQUIREMENTS))
    return python


def write_project(
    case: Case, project: Path, bounds: tuple[float, float] | None, importance: Mapping[str, int]
) -> None:
    """Write `configs` and `data`. With `bounds`, the project weights the sample and stops there.

    `importance` is by household attribute. Zones and households must be labelled by integers.
    """
    crosswalk = case.zones.assign(**{_POOL: 1, _TOP: 1})
    households = case.sample["households"].assign(weight=case.priors, **{_POOL: 1})
    # A table of persons is required, so a sample without one gets a single row.
    persons = case.sample.get("persons", households[["household_id"]].head(1))
    specification, counts = _controls(case, importance)
    data = {
        "households": households.rename(columns={"household_id": "hh_id"}),
        "persons": persons.rename(columns={"household_id": "hh_id"}),
        "geo_cross_walk": crosswalk,
        **counts,
    }
    for folder in ("configs", "data", "output"):
        (project / folder).mkdir(parents=True, exist_ok=True)
    for name, table in data.items():
        table.to_csv(project / "data" / f"{name}.csv", index=False)
    specification.to_csv(project / "configs" / "controls.csv", index=False)
    settings = _settings(case, list(data), bounds)
    (project / "configs" / "settings.yaml").write_text(json.dumps(settings, indent=2))


def read_output(case: Case, project: Path, weights_only: bool) -> Records:
    """The population, or the weighted sample, that a run of the project wrote."""
    if not weights_only:
        return from_population(case, read_folder(project / "output", *case.sample))
    weights = read(project / "output" / f"final_{case.finest}_weights.csv")
    weights = weights.assign(household_id=weights.hh_id, weight=weights.balanced_weight)
    return from_weights(case, weights)


def _controls(
    case: Case, importance: Mapping[str, int]
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """One expression per control, and for each geography a table of zones by controls."""
    rows: list[tuple[object, ...]] = []
    tables = {}
    for geography, controls in case.controls.groupby("geography", sort=False):
        columns = {}
        for what, counts in controls.groupby(["level", "attribute", "category"], sort=False):
            level, attribute, _ = what
            weight = importance.get(attribute, IMPORTANCE) if level == "households" else IMPORTANCE
            name = f"control_{len(rows)}"
            if (geography, level, attribute) == (case.finest, "households", "total"):
                name, weight = "num_hh", TOTAL_IMPORTANCE
            rows.append((name, geography, level, weight, name, _expression(*what)))
            columns[name] = counts.set_index("zone")["count"]
        table = pd.DataFrame(columns).convert_dtypes().rename_axis(geography).reset_index()
        tables[f"{geography}_control_data"] = table
    header = ["target", "geography", "seed_table", "importance", "control_field", "expression"]
    return pd.DataFrame(rows, columns=header), tables


def _expression(level: str, attribute: str, category: str) -> str:
    if attribute == "total":
        return "households.weight > 0" if level == "households" else "persons.hh_id.notna()"
    pairs = zip(attribute.split(":"), category.split(":"), strict=True)
    return " & ".join(f"({level}[{name!r}] == {label!r})" for name, label in pairs)


def _attributes(case: Case, level: str) -> list[str]:
    reserved = ("household_id", "weight", *case.zones)
    return [name for name in case.sample.get(level, ()) if name not in reserved]


def _settings(case: Case, tables: list[str], bounds: tuple[float, float] | None) -> dict[str, Any]:
    """The settings of PopulationSim's own examples, with numba and without their summaries."""
    seed = case.tied_to or _POOL
    geographies = [*([] if case.tied_to else [_POOL]), *reversed(case.zones.columns)]
    geographies = [_TOP] * (geographies[0] == seed) + geographies
    inputs: dict[str, dict[str, Any]] = {
        name: {"tablename": name, "filename": f"{name}.csv"} for name in tables
    }
    inputs["households"]["index_col"] = "hh_id"
    for level in case.sample:
        inputs[level]["dtypes"] = dict.fromkeys(_attributes(case, level), "str")
    balancing = [
        "input_pre_processor",
        "setup_data_structures",
        "initial_seed_balancing",
        "meta_control_factoring",
        "final_seed_balancing",
    ]
    common = {
        "USE_NUMBA": True,
        "geographies": geographies,
        "seed_geography": seed,
        "input_table_list": list(inputs.values()),
        "household_weight_col": "weight",
        "household_id_col": "hh_id",
        "total_hh_control": "num_hh",
    }
    if bounds:
        return common | {
            "NO_INTEGERIZATION_EVER": True,
            "min_expansion_factor": bounds[0],
            "max_expansion_factor": bounds[1],
            "output_tables": {"action": "include", "tables": [f"{seed}_weights"]},
            "models": [*balancing, "write_tables"],
        }
    below = geographies[geographies.index(seed) + 1 :]
    return common | {
        "INTEGERIZE_WITH_BACKSTOPPED_CONTROLS": True,
        "SUB_BALANCE_WITH_FLOAT_SEED_WEIGHTS": False,
        "GROUP_BY_INCIDENCE_SIGNATURE": True,
        "USE_SIMUL_INTEGERIZER": True,
        "USE_CVXPY": False,
        "max_expansion_factor": 30,
        "output_synthetic_population": {
            "household_id": "household_id",
            "households": {"columns": _attributes(case, "households")},
            "persons": {"columns": _attributes(case, "persons")},
        },
        "models": [
            *balancing,
            "integerize_final_seed_weights",
            *(f"sub_balancing.geography={name}" for name in below),
            "expand_households",
            "write_synthetic_population",
        ],
    }
