"""Which rows of a large result get plots. A page with all of them would be too slow to make and to open."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from proteokin.models.arrays import Mask

MOST_PLOTTED_ROWS = 12_000
MOST_PLOTTED_COURSES = 18_000  # in the plots of cohorts, each of which shows many


def some_of_each_protein(table: pd.DataFrame, named: Collection[str]) -> Mask:
    """Choose the first rows of every protein, failed ones last, and all rows of the named proteins."""
    if len(table) <= MOST_PLOTTED_ROWS or "protein" not in table:
        return np.ones(len(table), dtype=bool)
    each = max(1, MOST_PLOTTED_ROWS // table["protein"].nunique())
    ordered = table[["protein", "status"]].sort_values("status", key=lambda status: status == "failed", kind="stable")
    return np.asarray((ordered.groupby("protein").cumcount() < each).sort_index() | table["protein"].isin(named))


def clearest_proteins(cohorts: pd.DataFrame, named: Collection[str], fewest: int) -> Mask:
    """Choose all rows of the named proteins, and of those with the smallest p-values, or else of the first."""
    proteins = cohorts.reindex(columns=["protein", "subjects", "p_value"]).groupby("protein", sort=False)
    courses = proteins["subjects"].sum()[proteins["p_value"].min().sort_values(kind="stable").index]
    count = max(fewest, int((courses.cumsum() <= MOST_PLOTTED_COURSES).sum()))
    return np.asarray(cohorts["protein"].isin([*courses.index[:count], *named]))
