"""Files as offices and spreadsheets leave them go in on each page, and the results come out."""

import io
import zipfile

import pandas as pd
from playwright.sync_api import expect

from synthdash.cli import main
from synthdash.views.widgets.file_drop import MAX_UPLOAD, PIECE
from tests.browser.actions import HOSTILE, download, export, open_tab, upload
from tests.views.villages import known


def open_files(page, server, name):
    page.context.clear_cookies()  # a new visitor, with no study
    page.goto(f"{server}/{name}")
    expect(page.locator(".bk-Figure").first).to_be_visible()
    open_tab(page, "Files")


def solve(page):
    expect(page.get_by_text("Look over the tables")).to_be_visible()
    page.get_by_role("button", name="Solve with these files").click()
    expect(page.get_by_text("Loaded ")).to_be_visible()


def fetched(page, name):
    with zipfile.ZipFile(export(page)) as archive:
        return pd.read_csv(archive.open(name), dtype=str, keep_default_na=False)


def test_a_fit_from_a_french_extract(page, server, tmp_path):
    totals = (
        "Recensement 2021\n\nGéo;Zone;Niveau;Variable;Modalité;Effectif\n"
        "commune;01001;households;tenure;propriétaire;1 200\n"
        "commune;01001;households;tenure;locataire;300\n"
        "commune;01002;households;tenure;propriétaire;40\n"
        "commune;01002;households;tenure;locataire;60\n"
    )
    survey = f"HH ID\tPoids\tTenure 2021\n007\t1,5\tProprietaire\n008\t2,5\t{HOSTILE}\nTotal\t4\t\n"
    open_files(page, server, "fitting")
    upload(
        page, {"RP 2021 (2).csv": totals.encode("cp1252"), "enquête.txt": survey.encode("utf-16")}
    )
    facts = "Western European (Windows-1252), semicolons, header in row 3"
    expect(page.get_by_text(facts)).to_be_visible()
    expect(page.get_by_text("UTF-16, tabs, decimal comma")).to_be_visible()
    expect(page.get_by_text('tenure "locataire" are wanted')).to_be_visible()
    page.get_by_label(f'tenure "{HOSTILE}" means').select_option("locataire")
    expect(page.get_by_text('tenure "locataire" are wanted')).to_have_count(0)
    solve(page)
    homes = fetched(page, "households.csv")
    assert homes.value_counts(["commune", "source_id", "tenure"]).to_dict() == {
        ("01001", "007", "propriétaire"): 1200,
        ("01001", "008", "locataire"): 300,
        ("01002", "007", "propriétaire"): 40,
        ("01002", "008", "locataire"): 60,
    }
    assert page.evaluate("window.hacked") is None

    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(MAX_UPLOAD + 1)
    page.locator("input[type=file]").first.set_input_files(tmp_path / "huge.csv")
    expect(page.get_by_role("alert")).to_contain_text("The upload is too large")
    assert fetched(page, "households.csv").equals(homes)


def test_the_choices_are_downloaded_and_the_command_reads_them(page, server, tmp_path):
    files = {
        "survey hh.csv": b"HH_ID,Gender,note\n1,F,a\n2,M,b\n",
        "margins.csv": b"geography,zone,level,variable,category,target\n"
        b"zone,A,households,sex,female,3\nzone,A,households,sex,male,5\n",
    }
    open_files(page, server, "fitting")
    upload(page, files)
    expect(page.get_by_text("Look over the tables")).to_be_visible()
    page.locator(".choices").first.click()
    page.locator(".choices").first.get_by_role("option", name="note").click()
    expect(page.get_by_text('ignored "note"')).to_be_visible()
    solve(page)
    homes = fetched(page, "households.csv")
    assert "note" not in homes
    open_tab(page, "Files")
    files["synthdash.toml"] = download(page, "Download these choices").read_bytes()
    (folder := tmp_path / "study").mkdir()
    for name, content in files.items():
        (folder / name).write_bytes(content)
    assert main(["fit", str(folder), "--out", str(tmp_path / "out")]) == 0
    assert pd.read_csv(tmp_path / "out/households.csv", dtype=str).equals(homes)

    open_files(page, server, "fitting")
    rules = {"synthdash.toml": files.pop("synthdash.toml")}
    upload(page, files)
    expect(page.get_by_text("Look over the tables")).to_be_visible()
    upload(page, rules)
    expect(page.get_by_text("Loaded ")).to_be_visible()
    assert fetched(page, "households.csv").equals(homes)


def test_a_pairing_from_its_own_templates_and_a_long_polish_sample(page, server):
    open_files(page, server, "pairing")
    templates = download(page, "Download the example as files").read_bytes()
    upload(page, {"example.zip": templates})
    expect(page.get_by_text("Loaded example.zip/")).to_be_visible()
    with zipfile.ZipFile(io.BytesIO(templates)) as archive:
        classes = pd.read_csv(archive.open("a_counts.csv"))["class"].tolist()
    assert classes == ["surface=1", "surface=2", "surface=3"]

    towns = {"1": "Łódź", "2": "Gdańsk", "3": "Wrocław"}
    rows = "".join(f"{size};{town};1,5;{'x' * 1000}\n" for size, town in towns.items())
    unweighted = rows.replace("1,5", "0") * (PIECE // len(rows))
    sample = "Surface class;town;WGT;memo\n" + unweighted + rows.replace("x", "")
    upload(page, {"mieszkania.csv": sample.encode("cp1250")})
    solve(page)
    dwellings = fetched(page, "a.csv")
    assert dict(dwellings[["surface", "town"]].drop_duplicates().to_numpy()) == towns


def test_an_enrichment_from_a_workbook_leaves_the_population_as_it_is(page, server):
    book = io.BytesIO()
    table = [["Tenure", "Owner", 30, 40], ["Tenure", "Renter", 3, 4]]
    frame = pd.DataFrame(table, columns=["Variable", "Category", "D1", "D9"])
    frame.to_excel(book, index=False, startrow=2)
    homes = "Id;Tenure status\n" + "".join(f"0{n};{('own', 'rent')[n % 2]}\n" for n in range(200))
    open_files(page, server, "enrichment")
    upload(page, {"my homes.csv": homes.encode("utf-8-sig"), "Table 4.xlsx": book.getvalue()})
    solve(page)
    open_tab(page, "Export")
    written = pd.read_csv(download(page, "Download the population"), dtype={"Id": str})
    assert written["Id"].tolist() == [f"0{n}" for n in range(200)]
    medians = written.groupby("Tenure status")["income"].median()
    assert 30 < medians["own"] < 40 and 3 < medians["rent"] < 4


def survey_files():
    homes, people = known({"01001": (4, 3, 2), "Évry": (5, 1, 0)})
    people = people.replace({"role": {"head": "Householder", "partner": "Spouse"}})
    people = people.rename(columns={"household_id": "Household Id", "sex": "Gender"})
    homes = homes.rename(columns={"household_id": "SERIALNO"})
    return {
        "export 1.csv": homes.to_csv(index=False, sep=";").encode("cp1252"),
        "export 2.txt": people.to_csv(index=False, sep="\t").encode("utf-16"),
    }


def test_an_assembly_from_a_survey(page, server):
    open_files(page, server, "assembly")
    upload(page, survey_files())
    solve(page)
    assert fetched(page, "households.csv")["zone"].value_counts().to_dict() == {
        "01001": 9,
        "Évry": 6,
    }


def test_a_comparison_on_a_survey(page, server):
    open_files(page, server, "compare")
    upload(page, survey_files())
    solve(page)
    expect(page.get_by_text("15 households").first).to_be_visible()
    zones = set()
    open_tab(page, "Export")
    for _ in range(100):  # the download holds the runs that are finished
        scores = download(page, "Download the scores").read_text(encoding="utf-8")
        if zones := set(pd.read_csv(io.StringIO(scores), dtype=str)["zone"]):
            break
    assert zones == {"01001", "Évry"}
