"""What residuals say of tables that were scaled, and of estimates with margins of error."""

from collections.abc import Sequence

import pandas as pd


def given_columns(rows: pd.DataFrame) -> list[str]:
    """The residuals' optional columns that `rows` has."""
    return [name for name in ("published", "margin_of_error") if name in rows]


def within_margin(rows: pd.DataFrame) -> pd.Series:
    """1 for an estimate that is met within its margin, 0 for one that is not, and else NaN."""
    margin = rows.get("margin_of_error", pd.Series(0.0, rows.index))
    miss = rows["residual"].abs()
    return ((miss <= margin) | (miss < 1)).astype(float).where(margin > 0)


def adjustments(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """For each group, its sums before and after scaling, and its share within the margins.

    A column that would say nothing about `rows` is left out.
    """
    keys = [rows[name] for name in by]
    columns: dict[str, pd.Series] = {}
    if "published" in rows and (rows["published"] != rows["wanted"]).any():
        sums = rows[["published", "wanted"]].groupby(keys).sum().map("{:,.1f}".format)
        columns |= {"published": sums["published"], "scaled": sums["wanted"]}
    if (within := within_margin(rows)).notna().any():
        shares = within.groupby(keys).mean().map("{:.1%}".format, na_action="ignore")
        columns["within margins"] = shares
    return pd.DataFrame(columns)
