"""A made-up PopulationSim project, shaped like its own examples, whose controls can all be met."""

import io
import zipfile

import numpy as np
import pandas as pd

SETTINGS = """\
# Properties
USE_CVXPY: False
max_expansion_factor: 30 # the default
geographies: [REGION, PUMA, TRACT, TAZ]
seed_geography: PUMA
input_table_list:
  - tablename: households
    filename : seed_households.csv
    index_col: hh_id
    column_map:
      SERIALNO: hh_id
  - tablename: persons
    filename : seed_persons.csv
    rename_columns:
      SERIALNO: hh_id
    drop_columns: [junk]
  - tablename: geo_cross_walk
    filename : geo_cross_walk.csv
    rename_columns: {TRACTCE: TRACT}
  - {tablename: TAZ_control_data, filename: taz.csv}
  - {tablename: TRACT_control_data, filename: tract.csv}
  - {tablename: REGION_control_data, filename: region.csv}
household_weight_col: WGTP
household_id_col: hh_id
total_hh_control: num_hh
output_synthetic_population:
  household_id: household_id
  households:
    filename: synthetic_households.csv
    columns: [TEN]
resume_after:
"""

TARGETS = {
    "num_hh": ("TAZ", "(households.WGTP > 0) & (households.WGTP < np.inf)"),
    "size_1": ("TAZ", "households.NP == 1"),
    "size_2_3": ("TAZ", "households.NP.isin([2, 3])"),
    "size_4": ("TAZ", "(households.NP >= 4) & (households.WGTP < np.inf)"),
    "size_2_up": ("TAZ", "households['NP'] >= 2"),
    "children": ("TAZ", "persons.AGEP < 18"),
    "vehicles": ("TRACT", "households.VEH"),
    "stay": ("TRACT", "persons['mode'].isna()"),
    "drive": ("TRACT", "persons['mode'] == 'auto'"),
    "num_p": ("REGION", "persons.AGEP >= 0"),
    "trips": ("REGION", "persons.TRIPS * (persons.AGEP > 17)"),
}


def counted(households, persons, weight=None):
    """Each target by zone, worked out by pandas itself from the expressions above."""
    households = households.assign(WGTP=1)
    tables = {
        "households": households,
        "persons": persons.merge(households, on="household_id", suffixes=("", "_household")),
    }
    found = {}
    for name, (geography, expression) in TARGETS.items():
        table = tables["persons" if "persons" in expression else "households"]
        values = eval(expression, {"np": np, **tables}) * (table[weight] if weight else 1)
        found[name] = values.groupby(table[geography]).sum()
    return found


def project(seed=0, records=300):
    """The text of each file by its path, and the wanted counts."""
    rng = np.random.default_rng(seed)
    households = pd.DataFrame(
        {
            "SERIALNO": np.arange(records) + 1000,
            "PUMA": np.resize([600, 601], records),
            "TAZ": 100,
            "WGTP": rng.integers(5, 40, records) * (np.arange(records) >= 4),
            "NP": rng.integers(1, 6, records),
            "VEH": rng.integers(0, 4, records),
            "TEN": rng.choice(["01", "02"], records),
            "weight": "heavy",
        }
    )
    ids = rng.permutation(households["SERIALNO"].repeat(households["NP"]))
    persons = pd.DataFrame(
        {
            "SERIALNO": ids,
            "AGEP": rng.integers(0, 90, len(ids)),
            "mode": rng.choice(np.array(["auto", "bus", None]), len(ids)),
            "TRIPS": rng.integers(0, 3, len(ids)),
            "junk": "x",
        }
    )
    taz = np.arange(8)
    zones = pd.DataFrame({"TAZ": taz + 100, "TRACT": taz // 2, "PUMA": 600 + taz // 4, "REGION": 1})
    copies = []
    for zone in zones.to_dict("records"):
        chances = households["WGTP"] * (households["PUMA"] == zone["PUMA"])
        copies.append(households.sample(80, replace=True, weights=chances, random_state=rng))
        copies[-1] = copies[-1].assign(**zone)
    renamed = {"SERIALNO": "household_id"}
    wanted = counted(pd.concat(copies).rename(columns=renamed), persons.rename(columns=renamed))
    rows = [
        (
            name,
            where,
            text.strip("(")[:7].replace("househo", "households"),
            1000,
            name.upper(),
            text,
        )
        for name, (where, text) in TARGETS.items()
    ]
    columns = ["target", "geography", "seed_table", "importance", "control_field", "expression"]
    head, *lines = pd.DataFrame(rows, columns=columns).to_csv(index=False).splitlines()
    spec = [head, "# sizes, ages, and so on", lines[0] + " # the total", "#old,TAZ,x", *lines[1:]]
    crosswalk = zones.rename(columns={"TRACT": "TRACTCE"}).assign(
        PUMA="00" + zones.PUMA.astype(str)
    )
    crosswalk = pd.concat([crosswalk.assign(BLOCK=1), crosswalk.assign(BLOCK=2)])
    files = {
        "configs/settings.yaml": SETTINGS,
        "configs/controls.csv": "\n".join(spec),
        "data/seed_households.csv": households.to_csv(index=False),
        "data/seed_persons.csv": persons.to_csv(index=False, na_rep="NA"),
        "data/geo_cross_walk.csv": crosswalk.to_csv(index=False) + "#\n700,72,606,1,1\n",
    }
    for geography in ("TAZ", "TRACT", "REGION"):
        own = {name.upper(): wanted[name] for name in TARGETS if TARGETS[name][0] == geography}
        files[f"data/{geography.lower()}.csv"] = pd.DataFrame(own).to_csv()
    return files, wanted


def written(files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return [str(folder / "configs"), str(folder / "data")]


def zipped(files, top=""):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(top + name, text)
    return packed.getvalue()
