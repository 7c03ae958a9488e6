"""One small table in the many ways that people write it, for a fit and for an assembly."""

import pytest

from synthdash import AssemblyModel
from synthdash.core.errors import InputError
from synthdash.io.readers.count_tables import tidy_counts
from synthdash.io.readers.source import Source
from synthdash.io.readers.tables import read_table
from tests.io.readers.test_downloads import PERSONS, REAL, counts, fitted, needs_real, said, sources

ROWS = "A,30,70\nB,10,40\n"

CONTROLS = {
    "a total known by its sum": f"zone,own,rent\nAll suburbs,40,110\n{ROWS}",
    "a category": "zone,tenure,n\nA,Any,100\nA,own,30\nA,rent,70\nB,Any,50\nB,own,10\nB,rent,40",
    "a total in French": "zone,Total ménages,own en %,rent [%]\nA,100,30,70\nB,50,20,80\n",
    "a total of 100%": "zone,TotalHH,own,rent,Total\nA,100,30%,70%,100%\nB,50,20%,80%,100%\n",
    "no units": f"zone,own,rent\n,-,-\n{ROWS}",
    "captions": "Place,Figures,,\nzone,households,own,rent\nA,100,30,70\nB,50,10,40\n",
    "N above": ",own,,rent,\nzone,N,%,N,%\nA,30,30,70,70\nB,10,20,40,80\n",
    "% twice": "Tenure\n\nzone,own,%,rent,%\nA,30,30,70,70\nB,10,20,40,80\n",
    "% twice, no title": "zone,own,%,rent,%\nA,30,30,70,70\nB,10,20,40,80\n",
    "thousands of euros": f"Tenure, with incomes in thousands of euros\n\nzone,own,rent\n{ROWS}",
    "a number in a title": f"Tenure in towns (1,000 or more people)\n\nzone,own,rent\n{ROWS}",
    "miles": f"Tenure, by distance in miles\n\nzone,own,rent\n{ROWS}",
    "shares in brackets": "zone,own,rent\nA,30 (30%),70 (70%)\nB,10 (20%),40 (80%)\n",
    "flags": "zone,households,own,rent\nA,100,30*,70 (p)\nB,50,<11,40\n",
    "tidycensus, wide": "zone,ownE,ownM,rentE,rentM\nA,30,0,70,0\nB,10,0,40,0\n",
    "tidycensus, long": "zone,variable,estimate\nA,own,30\nA,rent,70\nB,own,10\nB,rent,40\n",
    "intervals": "zone,tenure,count,lower\nA,own,30,25\nA,rent,70,60\nB,own,10,5\nB,rent,40,30\n",
    "zones across": "tenure,A,B,Total\nown,30,10,40\nrent,70,40,110\nTotal,100,50,150\n",
    "Excel's captions": f"Sum of n,Column Labels,\nzone,own,rent\n{ROWS}",
    "Excel's subtotals": "zone,tenure,count\nA,own,30\n,rent,70\nA Total,,100\nB,own,10\n,rent,40\n"
    "B Total,,50\nGrand Total,,150\n",
    "wider areas": "zone,state,OBJECTID,own,rent\nA,6,1,30,70\nB,6,2,10,40\n",
    "the ONS": "Wards Code,Wards,Tenure (2 categories) Code,Tenure (2 categories),Observation\n"
    "A,North,1,own,30\nA,North,2,rent,70\nB,South,1,own,10\nB,South,2,rent,40\n",
    "Eurostat": "unit,tenure,geo\\TIME_PERIOD\t2021\nTHS,own,A\t0.03\nTHS,rent,A\t0.07\n"
    "THS,own,B\t0.01 p\nTHS,rent,B\t0.04\n",
}


@pytest.mark.parametrize("name", CONTROLS)
def test_controls(name):
    result = fitted(CONTROLS[name])
    assert counts(result, "zone", "tenure") == [30, 70, 10, 40]
    assert result.warnings


def test_a_zone_may_be_called_all_saints():
    assert counts(fitted("zone,own,rent\nA,3,7\nAll Saints,3,7\nB,1,4\n"), "zone") == [10, 10, 5]


@pytest.mark.parametrize(
    ("controls", "words"),
    [
        ("zone,own,rent\nA,0.3,0.7\nB,0.2,0.8\n", "this is a share"),
        ("zone,own,rent\nA,0.03,0.07\n", "add up to nobody"),
        ("tenure,2011,2021\nown,3,4\nrent,5,6\n", "years or zones"),
    ],
)
def test_controls_that_are_refused(controls, words):
    with pytest.raises(InputError, match=words):
        fitted(controls)


def test_what_may_be_percentages_or_a_gap_is_pointed_out():
    assert said(fitted("zone,own,rent\nA,30.5,69.5\nB,20.2,79.8\n"), "add up to 100")
    assert said(fitted("zone,age=Under 40,age=Over 40\nA,5,5\n", PERSONS), '"40" lies between')


@pytest.mark.parametrize(
    "controls",
    [
        "age,male,female,Total\n0-17,1,3,4\n+18,2,4,6\n",
        ",male,,,female,,\nzone,0-17,18+,Total,0-17,18+,Total\nA,1,2,3,3,4,7\n",
        "IRIS,COM,P21_POP,P21_POP0017,P21_POP18P,P21_H0017,P21_H18P,P21_H0064,P21_H65P,"
        "P21_F0017,P21_F18P\n01,7,10,4,6,1,2,3,0,3,4\n",
    ],
)
def test_sex_by_age(controls):
    persons = fitted(controls, PERSONS).persons
    assert persons["age"].astype(int).value_counts().to_dict() == {3: 1, 40: 2, 9: 3, 70: 4}


@needs_real
def test_insees_table_of_rouen():
    table = read_table(REAL / "rouen" / "Rouen_iris.csv")
    tidy = tidy_counts(table, ["zone"], [])
    assert sorted(tidy["age"].unique()) == ["0-14", "15-29", "30-44", "45-59", "60-74", "75+"]
    whole = table.cells["P13_POP"].astype(float).sum()
    assert tidy["count"].astype(float).sum() == pytest.approx(whole, rel=1e-4)


PERSON_TABLES = [
    "zone,sex,count\nA,Persons,40\nA,female,22\nA,male,18\n",
    "zone,sex,count,RSE,% of total,flag\nA,female,22,4,55,\nA,male,18,5,45,e\n",
    "zone,sex,count\nA,female,0.55\nA,male,0.45\nA,Total,40\n",
    "zone,female,male,Total\nA,22,18,40\n",
    "zone,sex_female,sex_male,total\nA,22,18,40\n",
]


@pytest.mark.parametrize("text", PERSON_TABLES)
def test_tables_of_an_assembly(text):
    tidy = tidy_counts(read_table(Source("persons.csv", text.encode())), ["zone"], [])
    assert tidy.astype({"count": float}).to_numpy().tolist() == [
        ["A", "female", 22],
        ["A", "male", 18],
    ]


def assembly_of(rows):
    files = {
        "persons.csv": f"zone,age,sex,count\n{rows}\n",
        "households.csv": "zone,type,size,count\nA,alone,1,2\n",
        "heads.csv": "age,count\n30,2\n",
        "types.csv": "type,partners,children,other_adults\nalone,0,0,0\n",
    }
    return AssemblyModel.from_files(sources(files)).result


def test_categories_that_differ_in_letter_case_are_pointed_out():
    assert said(assembly_of("A,30,male,1\nA,30,Male,1"), '"Male" and "male"')


@pytest.mark.parametrize(
    ("row", "words"), [("A,30,f,0", "no count reaches 1"), ("Zone A,30,f,2", '"Zone A".*"A"')]
)
def test_an_assembly_of_nobody_is_refused(row, words):
    with pytest.raises(InputError, match=words):
        assembly_of(row)


@pytest.mark.parametrize(
    "top",
    [
        "Households (thousands)\nzone,own,rent",
        "Ménages en milliers\nzone,own,rent",
        "Haushalte in 1 000\nzone,own,rent",
        "Hogares (miles de hogares)\nzone,own,rent",
    ],
)
def test_counts_in_thousands_are_refused(top):
    with pytest.raises(InputError, match="figures are in thousands"):
        fitted(f"{top}\n{ROWS}")


def test_a_row_of_units_in_thousands_is_refused():
    with pytest.raises(InputError, match="thousands"):
        fitted("zone,tenure,count\n,,(thousands)\nA,own,3\nA,rent,7\n")
