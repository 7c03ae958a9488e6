import numpy as np
import pandas as pd
import pytest

from synthdash import InputError
from synthdash.enrichment import METHODS, Problem, enrich
from tests.enrichment.cases import DECILES, by_zone, counts, misses, planted, publish, with_cars

pytestmark = pytest.mark.filterwarnings("error", "ignore::synthdash.SynthdashWarning")
ZONES = ("01001", "01002", "02001")
HOMES = planted(households=12_000, zones=ZONES)
TABLE = by_zone(HOMES)
FIRST = publish(HOMES[HOMES["zone"] == "01001"])


def zone_of(result, zone):
    return result.population[result.population["zone"] == zone]


def test_each_zone_meets_its_own_deciles():
    result = enrich(Problem(HOMES, TABLE))
    for zone, table in TABLE.groupby("zone"):
        assert misses(zone_of(result, zone), table).mean(axis=None) < 0.003
    assert result.residuals.groupby("zone").size().to_dict() == dict.fromkeys(ZONES, 90)
    assert result.warnings == ()


@pytest.mark.parametrize("method", METHODS)
def test_a_zone_does_not_depend_on_the_others_or_on_the_order_of_rows(method):
    together = enrich(Problem(HOMES, TABLE), method=method)
    alone = enrich(Problem(HOMES[HOMES["zone"] == "01002"], TABLE[::-1]), method=method)
    assert alone.population.equals(zone_of(together, "01002"))
    assert 'skipped zone "01001" and "02001", where nobody lives' in alone.warnings[0]


def test_a_zone_with_no_rows_falls_back_on_the_whole_area():
    table = pd.concat([TABLE[TABLE["zone"] != "02001"], FIRST])
    result = enrich(Problem(HOMES, table))
    assert misses(zone_of(result, "02001"), FIRST).mean(axis=None) < 0.01
    assert result.warnings == (
        'Zone "02001": no row is published, so the fit falls back on the whole area.',
    )
    assert set(result.residuals.query("zone == '02001'")["role"]) == {"borrowed"}


def test_a_zone_with_only_a_median_keeps_it_and_borrows_the_shape():
    own = TABLE[TABLE["zone"] == "02001"]
    median = own.iloc[:1][["zone", "attribute", "modality", "D5"]]
    result = enrich(Problem(HOMES, pd.concat([TABLE[TABLE["zone"] != "02001"], median, FIRST])))
    found = misses(zone_of(result, "02001"), own)
    assert found.iloc[0]["D5"] < 0.002
    assert found.mean(axis=None) < 0.04  # though the zone is 82% richer than its lender
    assert "few rows are published" in result.warnings[0]
    assert "scaled" in result.warnings[0]


@pytest.mark.parametrize("layout", ["named", "geography", "columns", "insee"])
def test_the_nearest_wider_area_is_used(layout):
    homes = HOMES.assign(district=HOMES["zone"].str[:2])
    far = publish(HOMES[HOMES["zone"] == "02001"])
    parts = [("zone", "02001", far), ("district", "01", FIRST), ("zone", "", far)]
    key = "CODGEO" if layout == "insee" else "zone"
    table = pd.concat(
        rows.assign(**{level if layout == "columns" else key: label}, geography=level)
        for level, label, rows in parts
    )
    table = table if layout == "geography" else table.drop(columns="geography")
    zones = {"named": ["zone", "district"], "insee": "zone"}.get(layout, ())
    result = enrich(Problem(homes, table, zones=zones))
    assert misses(zone_of(result, "01002"), FIRST).mean(axis=None) < 0.01
    assert "falls back on area 01" in result.warnings[0]


def test_with_no_wider_rows_a_zone_takes_the_mean_of_the_others():
    table = TABLE[TABLE["zone"] != "01002"]
    mean = table.groupby(["attribute", "modality"])[list(DECILES)].mean().reset_index()
    result = enrich(Problem(HOMES, table))
    assert misses(zone_of(result, "01002"), mean).mean(axis=None) < 0.02
    assert "the mean of the published zones" in result.warnings[0]


def test_categories_by_zone():
    homes = with_cars(HOMES)
    tables = {zone: counts(own) for zone, own in homes.groupby("zone")}
    result = enrich(Problem(homes, pd.concat(tables, names=["zone"]).reset_index()), "cars")
    for zone, table in tables.items():
        assert (counts(zone_of(result, zone), of="cars") - table).abs().max(axis=None) <= 1


def test_the_column_of_zones_is_found_or_one_area_is_named():
    homes = HOMES.rename(columns={"zone": "commune"})
    assert Problem(homes, TABLE).zones == ("commune",)
    lost = HOMES[HOMES["zone"] == "01002"].drop(columns="zone")
    with pytest.raises(InputError, match="Name that column"):
        Problem(lost, TABLE)
    result = enrich(Problem(lost, TABLE, area="01002"))
    assert misses(result.population, TABLE[TABLE["zone"] == "01002"]).mean(axis=None) < 0.003


def test_a_household_with_no_zone_or_no_weight_still_gets_a_value():
    homes = HOMES.assign(persons=np.where(HOMES["zone"] == "01002", 0, 1))
    homes.loc[:4, "zone"] = ""
    result = enrich(Problem(homes, TABLE), weight="persons")
    assert (result.population["income"] > 0).all()
    assert any("falls back" in note for note in result.warnings)


@pytest.mark.parametrize(
    ("homes", "options", "message"),
    [
        (HOMES.assign(zone=HOMES["zone"].astype(int)), {}, "Restore the leading zeros"),
        (HOMES.assign(zone="x"), {}, "none of its zones"),
        (HOMES, {"area": "01001", "zones": ["zone"]}, "Keep one"),
        (HOMES, {"area": "99"}, "none of its zones"),
        (HOMES.assign(ward="01001"), {"zones": ["zone", "ward"]}, 'Add a column "geography"'),
    ],
)
def test_zones_that_cannot_be_matched_are_refused(homes, options, message):
    with pytest.raises(InputError, match=message):
        Problem(homes, TABLE, **options)


@pytest.mark.parametrize("method", METHODS)
def test_a_zone_where_nobody_has_a_published_modality_still_gets_values(method):
    homes = HOMES.assign(tenure=HOMES["tenure"].mask(HOMES["zone"] == "01002", "lodger"))
    table = by_zone(HOMES, by=["tenure"])
    result = enrich(Problem(homes, table), method=method)
    wanted = table.loc[table["zone"] == "01002", "D5"].mean()
    assert zone_of(result, "01002")["income"].median() == pytest.approx(wanted, rel=0.01)
    assert "modalities that nobody there has" in result.warnings[0]
    with pytest.raises(InputError, match="Spell the modalities as the population does"):
        enrich(Problem(homes.assign(tenure="lodger"), table), method=method)
