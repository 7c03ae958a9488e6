"""Relationships, optional tables, shares, persons alone, ages in years and links."""

import gzip
import io

import pandas as pd
import pytest

import synthdash as sd
from synthdash.assembly import Problem, assemble, with_noise
from synthdash.core.errors import InputError


def table(text):
    return pd.read_csv(io.StringIO(text.replace(";", "\n")), dtype=str, keep_default_na=False)


def village(**changes):
    """Tables that agree: 33 couples, 10 lone parents and 55 children, among others."""
    tables = {
        "persons": "relationship,sex,age,count;spouse,f,30-44,20;spouse,m,30-44,24;"
        "spouse,f,60-74,11;spouse,m,60-74,11;mother,f,30-44,10;kid,f,0-14,30;kid,m,0-14,25;"
        "mate,m,15-29,12;single,f,75+,9;nun,f,60-74,7",
        "relationships": "relationship,role;spouse,partner;mother,lone parent;kid,child;"
        "mate,unrelated;single,alone;nun,institution",
        "households": "type,size,count;couple,2,6;men,2,2;family,4,20;mother,2,10;"
        "family,3,5;group,3,4;one,1,9",
        "types": "type,couples,lone_parents,children,unrelated,alone,same_sex;couple,1,,,,,;"
        "men,1,,,,,1;family,1,,1+,,,;mother,,1,1+,,,;group,,,,2+,,;one,,,,,1,",
    }
    return {name: table(text) for name, text in (tables | changes).items() if text}


def gaps(persons, link):
    by_id = persons.set_index("person_id")["age"]
    linked = persons.dropna(subset=link)
    return by_id[linked[link]].to_numpy() - linked["age"].to_numpy()


@pytest.fixture(scope="module")
def town():
    return dict(sd.AssemblyModel.example().problem.tables)


def test_tables_that_agree_are_met_and_everyone_has_the_place_of_their_relationship():
    result = assemble(Problem(village()), single_years=True)
    persons = result.persons.merge(result.households[["household_id", "type"]], how="left")
    assert result.errors["pgp"].tolist() == [1, 1]
    assert persons.groupby("type")["relationship"].agg(set).to_dict() == {
        "couple": {"spouse"},
        "men": {"spouse"},
        "family": {"spouse", "kid"},
        "mother": {"mother", "kid"},
        "group": {"mate"},
        "one": {"single"},
    }
    nuns = persons["relationship"] == "nun"
    assert persons["household_id"].isna().tolist() == nuns.tolist()
    assert "7 in institutions" in result.summary and result.converged
    assert persons["partner_id"].notna().tolist() == persons["relationship"].eq("spouse").tolist()
    assert persons["parent_1_id"].notna().tolist() == persons["relationship"].eq("kid").tolist()
    for link in ("parent_1_id", "parent_2_id"):
        assert 15 <= gaps(persons, link).min() <= gaps(persons, link).max() <= 55
    assert persons.loc[persons["relationship"] == "kid", "age"].nunique() == 15


def test_a_type_may_have_couples_of_one_sex():
    persons = "role,sex,age,count;partner,f,30,200;partner,m,30,200"
    tables = village(
        persons=persons,
        relationships="",
        households="type,size,count;mixed,2,150;same,2,50",
        types="type,couples,same_sex;mixed,1,0;same,1,1",
    )
    result = assemble(Problem(tables))
    sexes = result.persons.groupby("household_id")["sex"].nunique().to_numpy()
    assert ((sexes == 1) == result.households["type"].eq("same")).all()


@pytest.mark.parametrize("trusted", ["persons", "households"])
def test_the_more_reliable_table_holds(trusted):
    tables = village(reliability=f"table,reliability;{trusted},2")
    tables["households"]["count"] = tables["households"]["count"].astype(int) + 2
    pgp = assemble(Problem(tables)).errors["pgp"]
    assert pgp[trusted] == 1 and pgp.min() < 0.95


def test_a_zone_that_only_the_trusted_persons_have_gets_households():
    tables = village()
    tables["persons"] = pd.concat([tables["persons"].assign(zone=zone) for zone in "AB"])
    tables["households"]["zone"] = "A"
    assert assemble(Problem(tables)).totals["persons"] == 2 * 159


def test_a_child_who_fits_no_parent_gets_another_age():
    tables = village(
        persons="role,sex,age,count;lone parent,f,30,3;child,m,5,2;child,m,29,1",
        relationships="",
        households="type,size,count;mother,2,3",
    )
    result = assemble(Problem(tables))
    assert gaps(result.persons, "parent_1_id").tolist() == [25] * 3
    assert any("1 person got another age" in note for note in result.warnings)


def test_roles_beside_a_head_work_with_the_types_that_count_those_beside_it():
    tables = village(
        persons="role,sex,age,count;head,m,40,10;head,f,70,5;partner,f,38,10;child,f,9,14;other,m,80,2",
        relationships="",
        households="type,size,count;alone,1,5;family,3,4;family,4,6",
        types="type,partners,children,other_adults;alone,0,0,0;family,1,1+,0-1",
    )
    result = assemble(Problem(tables))
    assert result.persons["role"].tolist() == result.persons["relationship"].tolist()
    assert result.errors["pgp"].tolist() == [1, 1]


@pytest.mark.parametrize(("women", "missed"), [(30, 0), (50, 10)])
def test_heads_get_partners_of_the_sex_that_their_type_asks_or_a_warning(women, missed):
    tables = village(
        persons=f"role,sex,age,count;head,f,30,{women};head,m,30,{50 - women};partner,f,30,30;"
        "partner,m,30,20",
        relationships="",
        households="type,size,count;mixed,2,30;same,2,20",
        types="type,couples,same_sex;mixed,1,0;same,1,1",
    )
    result = assemble(Problem(tables))
    sexes = result.persons.groupby("household_id")["sex"].nunique().to_numpy()
    assert ((sexes == 1) != result.households["type"].eq("same")).sum() == missed
    assert any(f"left {missed} couples" in note for note in result.warnings) == bool(missed)


def test_lone_parents_and_those_alone_may_be_counted_apart_from_the_heads():
    tables = village(
        persons="role,sex,age,count;head,m,40,20;partner,f,40,20;lone parent,f,40,10;"
        "child,f,9,50;alone,f,80,9",
        relationships="",
        households="type,size,count;family,4,20;mother,2,10;one,1,9",
    )
    assert assemble(Problem(tables)).errors["pgp"].tolist() == [1, 1]


def test_types_that_count_those_beside_a_head_take_the_unrelated_and_those_alone():
    types = "type,partners,children,other_adults;couple,1,0,0;men,1,0,0;family,1,1+,0;"
    types += "mother,0,1+,0;group,0,0,1+;one,0,0,0"
    assert assemble(Problem(village(types=types))).errors["pgp"].tolist() == [1, 1]


def test_relationships_that_no_table_gives_by_age_go_to_ages_that_suit_them():
    tables = village()
    counts = tables["persons"].astype({"count": int})
    for name, columns in (("persons", ["sex", "age"]), ("persons_kin", ["sex", "relationship"])):
        tables[name] = counts.groupby(columns, as_index=False)["count"].sum()
    result = assemble(Problem(tables))
    assert {*result.persons.query("age == '0-14'")["relationship"]} <= {"kid", "nun"}
    assert result.errors["pgp"].min() > 0.97
    assert any('No table gives "relationship" by age' in note for note in result.warnings)


def test_persons_who_are_left_out_are_in_the_summary_and_their_role_is_named():
    tables = village()
    tables["relationships"] = tables["relationships"].replace("institution", "relative")
    result = assemble(Problem(tables))
    assert result.summary.endswith("zone. 7 persons of the tables had to be left out.")
    assert any('everyone who is "nun" is left out' in note for note in result.warnings)
    tables = village(
        persons="sex,age,count;f,40,40;m,40,40",
        relationships="",
        households="type,size,count;couple,2,30",
        types="type,partners,children,other_adults;couple,1,0,0",
        reliability="table,reliability;households,2",
    )
    assert "20 persons of the tables had to be left out" in assemble(Problem(tables)).summary


def test_shares_that_add_up_within_each_sex_get_a_warning():
    tables = village(persons_job="sex,job,percent;f,yes,50;f,no,50;m,yes,75;m,no,25")
    assert any('within each "sex"' in note for note in assemble(Problem(tables)).warnings)


def test_the_same_seed_gives_the_same_persons_and_noise_keeps_the_relationships():
    problem = with_noise(Problem(village()), 0.2)
    one, other = (assemble(problem, seed=3, single_years=True).persons for _ in range(2))
    pd.testing.assert_frame_equal(one, other)
    assert one["partner_id"].notna().tolist() == one["relationship"].eq("spouse").tolist()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"relationships": "relationship,role;spouse,wife"}, 'row 0: "wife" is no role'),
        ({"relationships": "relationship,role;spouse,partner"}, '"kid".* has no role'),
        ({"relationships": ""}, "need the persons' relationships"),
        ({"households": "type,size,count;couple,3,1"}, "row 0: no such household"),
        ({"households": "type,size,count;a,4,1", "types": "type,couples;a,2"}, "other_families"),
        ({"households": "type,size,count;a,2,1", "types": "type,couples,dogs;a,1,1"}, '"dogs"'),
        ({"age_limits": "older,younger,min,max,sd;head,child,15,50,0"}, 'column "sd"'),
        ({"age_limits": "older,younger,min,max;head,child,90,95"}, "Widen them in age_limits.csv"),
        ({"types": "type,children,alone;a,1+,", "households": "type,count;a,1"}, "need a couple"),
        ({"types": "type,lone_parents;a,1", "households": "type,count;a,1"}, "needs children"),
        ({"types": "type,partners,alone;a,0,1", "households": "type,count;a,1"}, "cannot stand"),
        ({"households": "type,size,percent;couple,2,100"}, "shares do not say how many"),
        ({"households": "type,size,count;a,2,1", "types": "type,couples;a,1-2"}, "other_families"),
        ({"households": ""}, "households is missing"),
    ],
)
def test_faults_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        assemble(Problem(village(**changes)))


@pytest.mark.parametrize("method", ["gargiulo", "barthelemy-toint"])
def test_a_published_method_says_what_it_cannot_do(method, town):
    with pytest.raises(InputError, match="cannot keep the persons' relationships"):
        assemble(Problem(village()), method)
    tables = {n: t for n, t in town.items() if n not in ("heads.csv", "reliability.csv")}
    with pytest.raises(InputError, match="needs a table of heads"):
        assemble(Problem(tables), method)


def test_defaults_stand_in_for_heads_children_couples_and_limits(town):
    kept = ("persons", "households", "types", "zones")
    tables = {name: own for name, own in town.items() if name.startswith(kept)}
    result = assemble(Problem(tables), single_years=True, links=True)
    persons = result.persons
    assert result.totals["leftover_persons"] == 0
    assert result.totals["fallbacks"] < 0.01 * result.totals["households"]
    assert persons.loc[persons["role"] == "head", "age"].min() >= 15
    assert 15 <= gaps(persons, "parent_1_id").min() <= gaps(persons, "parent_1_id").max() <= 55
    assert sum(note.startswith(("There is no", "No table")) for note in result.warnings) == 3


@pytest.mark.parametrize("spread", [2, 8])
def test_the_usual_gap_between_partners_can_be_set(spread):
    rows = [f"partner,{sex},{age},10" for sex in "fm" for age in range(25, 75)]
    tables = village(
        persons=";".join(["role,sex,age,count", *rows]),
        relationships="",
        households="type,size,count;couple,2,500",
        age_limits=f"older,younger,min,max,sd;head,partner,,,{spread}",
    )
    found = gaps(assemble(Problem(tables)).persons, "partner_id")
    assert found.std() == pytest.approx(spread, rel=0.35)


def test_persons_in_institutions_are_written_without_a_household(tmp_path):
    model = sd.AssemblyModel(Problem(village()))
    model.export(tmp_path / "csv")
    assert pd.read_csv(tmp_path / "csv" / "persons.csv")["household_id"].isna().sum() == 7
    model.export(tmp_path / "xml", "matsim")
    for name, mark, count in (("population", "<person ", 159), ("households", "<personId", 152)):
        with gzip.open(tmp_path / "xml" / f"{name}.xml.gz", "rt") as file:
            assert file.read().count(mark) == count
    model.export(tmp_path / "other", "activitysim")
    homes = pd.read_csv(tmp_path / "other" / "households.csv", index_col="household_id")
    sizes = pd.read_csv(tmp_path / "other" / "persons.csv")["household_id"].value_counts()
    assert homes["hhsize"].to_dict() == sizes.to_dict()
    assert homes.loc[homes["group_quarters"] == 1, "hhsize"].tolist() == [1] * 7


@pytest.mark.parametrize("heading", ["percent", "count"])
def test_couples_in_percent_are_scored_as_shares(town, tmp_path, heading):
    couples = town["couples.csv"].copy()
    couples[heading] = 100 * couples.pop("count") / town["couples.csv"]["count"].sum()
    for name, own in (town | {"couples.csv": couples}).items():
        own.to_csv(tmp_path / name, index=False)
    result = sd.AssemblyModel.from_files(tmp_path).result
    assert result.errors.loc["couples.csv", "pgp"] > 0.9
    assert result.disagreements.loc["couples.csv", "use"] == "shares"


def test_persons_alone_take_an_attribute_from_shares(tmp_path):
    table("zone,age,sex,count;A,0-19,f,40;A,20+,m,60").to_csv(tmp_path / "persons.csv", index=False)
    table("car,count;yes,30%;no,70%").to_csv(tmp_path / "persons_by_car.csv", index=False)
    model = sd.AssemblyModel.from_files(tmp_path)
    assert model.result.persons["car"].value_counts().to_dict() == {"no": 70, "yes": 30}
    assert model.result.errors["pgp"].tolist() == [1, 1]
    assert [*model.files()] == ["persons.csv", "zone_errors.csv", "report.json"]
    assert [*model.result.persons] == ["person_id", "zone", "age", "sex", "car"]
