"""Tables laid out as the offices document their downloads, with invented figures."""

import io
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from synthdash import AssemblyModel, EnrichmentModel, FittingModel
from synthdash.core.errors import InputError
from synthdash.io.readers.count_tables import tidy_counts
from synthdash.io.readers.source import Source
from synthdash.io.readers.tables import read_table

REAL = Path(__file__).parents[4] / "shared" / "reference" / "real"
needs_real = pytest.mark.skipif(not REAL.is_dir(), reason="../shared is absent")

PERSONS = "sex,age\nmale,3\nmale,40\nfemale,9\nfemale,70\n"
HOMES = "household_id,tenure,cars\n1,own,0\n2,own,2\n3,rent,1\n"


def sources(files):
    return [Source(name, c if isinstance(c, bytes) else c.encode()) for name, c in files.items()]


def fitted(controls, sample=HOMES, **files):
    name = "households.csv" if "tenure" in sample else "persons.csv"
    return FittingModel.from_files(sources({"controls.csv": controls, name: sample} | files)).result


def counts(result, *columns):
    table = result.persons if result.households is None else result.households
    return table.groupby([*columns]).size().tolist()


def said(result, *words):
    return any(all(word in note for word in words) for note in result.warnings)


def zipped(**files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return stream.getvalue()


ACS = {"": 100, "Male:": 45, "Male:!!Under 18 years": 15, "Male:!!18 years and over": 30}
ACS |= {"Female:": 55, "Female:!!Under 18 years": 20, "Female:!!18 years and over": 35}


def test_a_zip_from_data_census_gov():
    codes = [f"B01001_{at:03}{kind}" for at in range(1, 8) for kind in "EM"]
    kinds = ("Estimate", "Margin of Error")
    labels = [f"{kind}!!Total:{'!!' * bool(path)}{path}" for path in ACS for kind in kinds]
    figures = [str(x) for n in ACS.values() for x in (n, "*****" if n == 100 else 1)]
    rows = [["GEO_ID", "NAME", *codes], ["Geography", "Geographic Area Name", *labels]]
    rows.append(["1400000US01001020100", "Census Tract 201; Alabama", *figures])
    text = "".join(",".join(f'"{cell}"' for cell in row) + ",\n" for row in rows)
    files = {"B01001-Data.csv": text, "B01001-Column-Metadata.csv": "a,b\n", "Table-Notes.txt": "x"}
    result = FittingModel.from_files(
        sources({"controls.zip": zipped(**files), "persons.csv": PERSONS})
    ).result
    assert counts(result, "sex", "age") == [35, 20, 15, 30]
    assert set(result.persons["zone"]) == {"01001020100"}
    assert result.residuals["margin_of_error"].tolist() == [0, 1, 1, 1, 1]


def test_a_table_viewed_on_data_census_gov():
    text = "Label (Grouping),Ohio!!Estimate,Ohio!!Margin of Error,"
    text += "Utah!!Estimate,Utah!!Margin of Error\n"
    for path, n in ACS.items():
        label = "\u00a0" * 4 * (path.count("!!") + bool(path)) + (path.split("!!")[-1] or "Total:")
        text += f'{label},"{100 * n:,}",±2,{n},±1\n'
    result = fitted(text, PERSONS)
    assert counts(result, "zone", "sex", "age") == [3500, 2000, 1500, 3000, 35, 20, 15, 30]


def test_a_bulk_table_from_nomis():
    kinds = ["Total: All households", "No cars or vans in household", "1 car or van in household"]
    kinds.append("2 or more cars or vans in household")
    text = "date,geography,geography code," + ",".join(f"Cars: {k}; measures: Value" for k in kinds)
    result = fitted(
        text + "\n2021,Leeds 001,E02002330,60,10,20,30\n2021,Leeds 002,E02002331,6,1,2,3"
    )
    assert counts(result, "zone", "cars") == [10, 20, 30, 1, 2, 3]
    assert result.converged


def test_a_query_from_nomis():
    text = '"TS054 - Tenure"\n"ONS Crown Copyright Reserved"\n"population :","All households"\n'
    text += '"date :","2021"\n\n"ward","mnemonic","Total","","own","","rent",""\n'
    text += '"","","number","%","number","%","number","%"\n\n'
    text += '"Otley","E05011404",50,100.0,40,80.0,10,20.0\n'
    text += '"Roundhay","E05011406",8,100.0,2,25.0,6,75.0\n'
    text += '\n"In order to protect against disclosure, records have been swapped."\n'
    assert counts(fitted(text), "ward", "tenure") == [40, 10, 2, 6]


EUROSTAT = {("T", "TOTAL"): 100, ("F", "TOTAL"): 55, ("M", "TOTAL"): 45, ("T", "Y_LT15"): 35}
EUROSTAT |= {("F", "Y_LT15"): 20, ("M", "Y_LT15"): ":", ("F", "Y_GE15"): 35, ("M", "Y_GE15"): 30}


@pytest.mark.parametrize("form", ["tsv", "sdmx"])
def test_a_table_from_eurostat(form):
    if form == "tsv":
        text = "freq,unit,sex,age,geo\\TIME_PERIOD\t2021 \n"
        text += "".join(f"A,NR,{s},{a},LU00\t{n} p\n" for (s, a), n in EUROSTAT.items())
    else:
        text = "DATAFLOW,LAST UPDATE,freq,unit,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        for (sex, age), n in EUROSTAT.items():
            text += f"ESTAT:X(1.0),01/02/24,A,NR,{sex},{age},LU00,2021,{str(n).strip(':')},\n"
    result = fitted(text, "sex,age\nM,3\nM,40\nF,9\nF,70\n")
    assert counts(result, "sex", "age") == [35, 20, 15, 30]


def test_several_years_are_refused():
    text = "freq,sex,geo\\TIME_PERIOD\t2020\t2021\nA,F,LU\t5\t6\nA,M,LU\t7\t8\n"
    with pytest.raises(InputError, match=r"TIME_PERIOD.*2020.*2021"):
        fitted(text, "sex,age\nM,3\nF,9\n")
    with pytest.raises(InputError, match=r"TIME_PERIOD.*2020.*2021"):
        tidy_counts(read_table(Source("persons.tsv", text.encode())), ["zone"], [])


@needs_real
@pytest.mark.parametrize(("name", "total"), [("Persons", 3_761_492), ("Households", 1_465_041)])
def test_melbournes_downloads_from_tablebuilder(name, total):
    table = read_table(REAL / f"melbourne/{name}_2016_Greater_Melbourne_SA2.zip")
    tidy = tidy_counts(table, [], [])
    assert (tidy["count"].astype(float).sum(), tidy.iloc[:, 0].nunique()) == (total, 293)
    assert not tidy.iloc[:, :-1].duplicated().any()


@pytest.mark.parametrize(
    "controls",
    [
        "zone,households,tenure_own,tenure_rent\nA,200,35%,65 %\n",
        "zone;households;tenure_own\nA;200;35,0%\n",
        "zone,households,tenure_own\nA,200,0.35\n",
        "zone,households,pct_own\nA,200,35\n",
        "zone,households,own,own (%),rent,rent (%)\nA,200,70,35,130,65\n",
        "zone,tenure,percent\nA,own,35\nA,rent,65\n",
        "zone,tenure,n,%\nA,own,70,35\nA,rent,..,..\nA,Total,200,100\n",
        "zone,lat,lon,pop_density,year,own,rent\nA,-37.8,144.9,51.5,2021,70,130\n",
    ],
)
def test_shares_and_other_figures_beside_the_counts(controls):
    total = {"controls_total.csv": "zone,households\nA,200\n"} if "percent" in controls else {}
    assert counts(fitted(controls, **total), "tenure") == [70, 130]


def test_shares_of_no_total_are_refused():
    with pytest.raises(InputError, match="zone A has no total of households"):
        fitted("zone,own,rent\nA,35%,65%\n")


def test_a_suppressed_cell_is_unknown_and_not_zero():
    result = fitted("zone,households,cars_0,cars_1,cars_2\nA,90,30,c,c\n")
    assert counts(result, "cars") == [30, 30, 30]
    assert said(result, "suppressed", "2 cells")


def test_subtotals_of_zones_and_of_ranges():
    rows = "A,5,5,10,2\nB,1,2,3,4\nTotal North,6,7,13,6\nC,9,9,18,1\nTotal South,9,9,18,1\n"
    result = fitted("zone,cars_0,cars_1,cars_0-1,cars_2+\n" + rows + "Total,15,16,31,7\n")
    assert counts(result, "zone") == [12, 7, 19]
    with pytest.raises(InputError, match='"Total North" could be a subtotal or a zone of its own'):
        fitted("zone,cars_0,cars_1\nA,5,5\nB,1,2\nTotal North,60,70\n")


def test_a_total_with_another_name_is_pointed_out():
    assert said(fitted("zone,own,rent\nWales,4,3\nA,1,1\nB,3,2\n"), '"Wales"', "their total")
    with pytest.raises(InputError, match=r'"Wales" counts exactly .* in every category'):
        fitted("zone,own,rent\nWales,9,6\nA,1,2\nB,3,2\nC,5,2\n")


def test_the_total_of_a_table_that_leaves_some_out_is_not_the_zones():
    text = "zone,cars_1,cars_2,cars_total,tenure_own,tenure_rent\nA,20,10,30,50,20\n"
    assert counts(fitted(text), "cars") == [40, 20, 10]


def test_a_value_called_all_is_a_category():
    sample = "household_id,tenure\n1,all\n2,some\n3,few\n"
    assert counts(
        fitted("zone,tenure_all,tenure_few,tenure_some\nA,5,2,3\n", sample), "tenure"
    ) == [5, 2, 3]


def test_labels_that_match_nothing_stand_side_by_side():
    with pytest.raises(InputError, match=r'have "Eigentum" and "Miete".* has "own" and "rent"'):
        fitted("zone,households,tenure=Eigentum,tenure=Miete\nA,9,4,5\n")
    files = {"homes.csv": HOMES, "d.csv": "attribute,modality,D1,D9\ntenure,Eigentum,5,9\n"}
    with pytest.raises(InputError, match='"Eigentum" there, and "own" and "rent"'):
        EnrichmentModel.from_files(*sources(files))


def test_sheets_of_a_workbook_are_tables():
    def book(**sheets):
        with pd.ExcelWriter(stream := io.BytesIO()) as writer:
            for title, text in sheets.items():
                pd.read_csv(io.StringIO(text)).to_excel(writer, sheet_name=title, index=False)
        return stream.getvalue()

    tenure, cars = "zone,own,rent\nA,7,3\n", "zone,cars_0,cars_1,cars_2\nA,2,3,5\n"
    sheets = book(about="key,text\nsource,census\nby,us\n", tenure=tenure, cars=cars, older=tenure)
    result = FittingModel.from_files(
        sources({"controls.xlsx": sheets, "households.csv": HOMES})
    ).result
    assert counts(result, "cars") == [2, 3, 5]
    assert said(result, "older", "not read")
    study = Source("study.xlsx", book(Households=HOMES, Controls=cars))
    assert counts(FittingModel.from_files(study).result, "cars") == [2, 3, 5]


@pytest.mark.parametrize("form", ["dta", "sav", "xpt"])
def test_a_sample_in_a_statistical_format(form, tmp_path):
    sample = pd.DataFrame({"SERIAL": [100000.0, 7], "HHWT": [3.0, 1], "tenure": [0, 2]})
    labels, path = {"tenure": {0: "own", 2: "rent"}}, tmp_path / f"households.{form}"
    if form == "dta":
        sample.to_stata(path, write_index=False, value_labels=labels)
    elif form == "sav":
        pytest.importorskip("pyreadstat").write_sav(sample, path, variable_value_labels=labels)
    else:
        pytest.importorskip("pyreadstat").write_xport(sample, path, file_format_version=5)
    (tmp_path / "controls.csv").write_text("zone,households\nA,40\n")
    result = FittingModel.from_files(tmp_path).result
    made = result.households.value_counts(["source_id", "tenure"]).to_dict()
    own, rent = ("0", "2") if form == "xpt" else ("own", "rent")
    assert made == {("100000", own): 30, ("7", rent): 10}
    assert said(result, '"HHWT" as the weight')


def test_weights_that_are_not_used_are_named():
    sample = "PWGTP,PWGTP1,poids,body_type,sex\n3,1,2.5,slim,f\n1,1,1,tall,m\n"
    result = fitted("zone,persons\nA,40\n", sample)
    assert counts(result, "sex") == [30, 10]
    assert said(result, '"PWGTP1" and "poids" looks like a weight')


def test_an_assemblys_shares_and_suppressed_cells():
    files = {
        "persons.csv": "zone,name,age,sex,count\nA,Ash,30-39,f,25%\n"
        "A,Ash,30-39,m,75%\nA,Ash,30-39,All,40\n",
        "households.csv": "zone,type,size,count\nA,alone,1,40\n",
        "heads.csv": "age,count\n30-39,40\n",
        "couples.csv": "gap,count\n0,10\n",
        "types.csv": "type,partners,children,other_adults\nalone,0,0,0\n",
    }
    persons = AssemblyModel.from_files(sources(files)).result.persons
    assert (persons["sex"].value_counts().to_dict(), "name" in persons) == (
        {"m": 30, "f": 10},
        False,
    )
    with pytest.raises(InputError, match="row 2: the count is suppressed"):
        AssemblyModel.from_files(sources(files | {"heads.csv": "age,count\n30-39,x\n40-49,3\n"}))


def test_an_enrichments_totals_margins_and_repeated_labels():
    homes = "household_id,tenure\n" + "".join(f"{n},{['own', 'rent'][n % 2]}\n" for n in range(200))
    published = "attribute,modality,Total,no car,no car moe,a car\n"
    published += "tenure,own,50,10,3,x\n,rent,40,30,4,10\n,Total,90,40,5,50\n"
    model = EnrichmentModel.from_files(
        *sources({"h.csv": homes, "p.csv": published}), column="cars"
    )
    assert model.problem.figures == ("no car", "a car")
    assert model.problem.attributes == ("tenure",)
    shares = model.result.population.groupby("tenure")["cars"].agg(lambda c: (c == "no car").mean())
    assert shares.tolist() == pytest.approx([0.2, 0.75], abs=0.035)


def test_the_base_of_an_enrichments_percentages_is_no_category():
    files = {
        "h.csv": "id\n1\n2\n",
        "p.csv": "attribute,modality,none,one,N\nall,all,30%,70%,1234\n",
    }
    model = EnrichmentModel.from_files(*sources(files), column="cars")
    assert model.problem.figures == ("none", "one")
