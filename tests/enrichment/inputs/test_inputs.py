import numpy as np
import pandas as pd
import pytest

from synthdash import InputError
from synthdash.enrichment import METHODS, Problem, enrich
from tests.enrichment.cases import DECILES, counts, misses, planted, publish, with_cars

HOMES = planted(households=3000)
TABLE = publish(HOMES)
COUNTS = counts(with_cars(HOMES)).reset_index()
LONG = COUNTS.melt(["attribute", "modality"], var_name="category", value_name="count")


def changed(table, row, **cells):
    table = table.astype(object)
    for column, value in cells.items():
        table.loc[row, column] = value
    return table


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (changed(TABLE, 3, D5=1), r'row 3 \(size "3"\): D5 \(1\) is below D4'),
        (changed(TABLE, 3, D4=None, D5=1), r"row 3 .* is below D3"),
        (changed(TABLE, 2, D1="low"), "row 2, column \"D1\": 'low' is not a usable number"),
        (changed(TABLE, 2, D9=np.inf), 'row 2, column "D9"'),
        (changed(TABLE, 2, modality="1"), "row 2: .* is a duplicate of row 1"),
        (changed(TABLE, 2, modality=""), 'row 2: "modality" is empty'),
        (changed(TABLE, 9, attribute="sex"), 'row 9 .* has no column "sex"'),
        (TABLE.drop(columns="attribute"), 'no column "attribute"'),
        (TABLE[["attribute", "modality"]], "no figures to fit"),
        (TABLE.assign(median=1), "the same quantile"),
        (TABLE.assign(D10=1e6), "give the least and greatest"),
        (TABLE.rename(columns={"D1": "Q4"}), "quintiles or deciles"),
        (TABLE[:0], "no rows"),
        (changed(COUNTS, 1, **{"0": -4}), "row 1 .* is negative"),
        (LONG.rename(columns={"count": "share"}), "row 0 .* the shares add up to"),
        (pd.concat([LONG, LONG[:1]]), "duplicate"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(table, message):
    with pytest.raises(InputError, match=f"^published.*{message}"):
        Problem(HOMES, table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "Tenure"}, 'header row: there is already a column "tenure"'),
        ({"name": " "}, "no name"),
        ({"method": "ipf"}, "Choose among"),
        ({"weight": "age"}, 'row 0, column "age"'),
        ({"weight": "people"}, 'no column "people"'),
        ({"floor": 20_000}, "D1 .* lies beyond the floor .* Lower the floor"),
        ({"ceiling": 20_000}, "D9 .* lies beyond the ceiling .* Raise the ceiling"),
        ({"ceiling": np.nan}, "not a finite number"),
        ({"held_out": ["sex"]}, 'no "sex" to hold out'),
        ({"held_out": list(DECILES)}, "no figure is left"),
        ({"sample_size": 0}, "sample_size"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        enrich(Problem(HOMES, TABLE), **options)


def test_a_modality_that_nobody_has_is_skipped():
    extra = pd.concat([TABLE, changed(TABLE[1:2], 1, modality="9")])
    result = enrich(Problem(HOMES, extra))
    assert result.population.equals(enrich(Problem(HOMES, TABLE)).population)
    assert result.warnings == ('published: skipped size "9", which nobody has.',)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("by", [("size",), ("size", "tenure")])
def test_households_whose_modality_has_no_row_get_a_value(method, by):
    table = publish(HOMES, by).drop(0)
    result = enrich(Problem(HOMES, table), method=method)
    alone = result.population.query("size == '1'")
    assert alone["income"].median() == pytest.approx(alone["truth"].median(), rel=0.3)
    assert f'no row for size "1". Its {len(alone)} households still got' in result.warnings[0]


def test_a_row_of_blanks_is_skipped_with_notes():
    result = enrich(Problem(HOMES, changed(TABLE, 1, **dict.fromkeys(DECILES, "s"))))
    assert len(result.residuals) == 81
    assert 'With no figures for size "1"' in result.warnings[0]
    assert 'skipped 1 row with no figure: row 1 (size "1")' in result.warnings[1]


def test_labels_match_in_any_case_and_numbers_fall_in_their_class():
    homes = HOMES.assign(size=HOMES["persons"], tenure=HOMES["tenure"].str.upper())
    classed = HOMES.assign(size=np.where(HOMES["persons"] > 2, "3+", "1-2"))
    table = publish(classed, ("size", "tenure"))
    result = enrich(Problem(homes, table.assign(attribute=table["attribute"].str.title())))
    income = result.population["income"]
    assert misses(classed.assign(income=income), table).mean(axis=None) < 0.003
    assert len(result.warnings) == 1
    assert "put in the published classes" in result.warnings[0]


def test_long_tables_give_what_wide_ones_do():
    long = TABLE.melt(["attribute", "modality"], var_name="quantile")
    for wide, tall in ((TABLE, long), (COUNTS, LONG)):
        assert enrich(Problem(HOMES, tall)).population.equals(
            enrich(Problem(HOMES, wide)).population
        )


def test_counts_of_another_population_are_used_as_shares_with_a_note():
    result = enrich(Problem(HOMES, LONG.assign(count=3 * LONG["count"])), "cars")
    assert result.errors.loc["fitted", "worst"] < 0.003
    assert "used as shares" in result.warnings[0]


def test_a_withheld_share_takes_what_the_others_leave():
    rows = [["tenure", "owner", 10, 60, 30], ["tenure", "tenant", 50, "s", "s"]]
    table = pd.DataFrame(rows, columns=["attribute", "modality", "0", "1", "2+"])
    shares = enrich(Problem(HOMES, table), "cars").distribution("tenure")
    np.testing.assert_allclose(shares.loc["tenant", ["0", "1"]], [0.5, 1 / 3], atol=0.002)


def test_the_callers_tables_are_left_alone_and_any_index_is_kept():
    homes = HOMES.set_axis(["x"] * len(HOMES)).astype({"age": "category"})
    table, before = TABLE.copy(), homes.copy()
    problem = Problem(homes, table)
    pd.testing.assert_frame_equal(table, TABLE)
    homes["size"] = "9"
    pd.testing.assert_frame_equal(enrich(problem).population.drop(columns="income"), before)
    assert "income" not in problem.population


def test_the_distribution_of_a_cross():
    result = enrich(Problem(HOMES, TABLE))
    groups = result.population.groupby(["size", "age"])["income"]
    table = result.distribution(["size", "age"], [0.2, 0.5])
    np.testing.assert_allclose(table[[0.2, 0.5]], groups.quantile([0.2, 0.5]).unstack())
    assert table["households"].to_dict() == groups.size().to_dict()


def test_a_column_of_remarks_is_not_a_category():
    problem = Problem(HOMES, COUNTS.assign(remark="checked"))
    assert problem.figures == ("0", "1", "2+")
    assert 'left out "remark"' in enrich(problem).warnings[0]
