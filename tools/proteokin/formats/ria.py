"""ria.tsv, or a user's own table of relative isotope abundances."""

import numpy as np
import pandas as pd

from proteokin.formats.columns import Columns
from proteokin.formats.schemas import OBSERVATION, RIA_COLUMNS, SYNONYMS
from proteokin.formats.times import find_time, hours
from proteokin.runtime.errors import InputError

# Subtracting a background can carry a sound RIA a little outside 0 to 1, but not this far.
_RIA_RANGE = (-0.5, 1.5)


def is_ria_table(table: pd.DataFrame) -> bool:
    """Tell a table of RIAs from a report of peak areas."""
    columns = Columns(table)
    return bool(columns.find("ria") or (columns.find("light") and columns.find("heavy")))


def parse_ria(table: pd.DataFrame) -> pd.DataFrame:
    """Return every column of ria.tsv and `outlier`, typed, in an order that depends on the values alone.

    Names that the table lacks are '', and numbers NaN.
    """
    columns = Columns(table, "the RIA table")
    if not is_ria_table(table):
        raise columns.lacks(
            "a column 'ria', or the two columns 'light' and 'heavy'",
            "If it is a report of peak areas, give it to 'proteokin ingest' first.",
        )
    time = find_time(columns)
    if time is None:
        raise columns.lacks("a time column (time_h, time_min or time_d)")
    ria = pd.DataFrame({"protein": columns.names(columns.require(*SYNONYMS["protein"]))})
    for name in [*OBSERVATION[1:], "group", "run"]:
        read = columns.charges if name == "charge" else columns.text
        ria[name] = read(columns.find(*SYNONYMS[name]))
    ria["time_h"] = hours(columns, time)
    columns.refuse(ria["time_h"].isna().to_numpy(), time, "every row needs a time")
    for name in ("light", "heavy", "label_sites"):
        ria[name] = columns.numbers(header := columns.find(name))
        columns.refuse(ria[name].to_numpy() < 0, header or name, "it cannot be negative")
    ria["ria"] = _abundances(columns, ria)
    for name in ("shared", "outlier"):
        ria[name] = columns.flags(columns.find(name))
    if ria["ria"].isna().all():
        raise InputError(f"{columns.source} has no RIA: every row's is missing. Check the export.")
    order = [*OBSERVATION, "time_h", "run", "ria", "heavy", "light", "outlier", "group"]
    return ria[[*RIA_COLUMNS, "outlier"]].sort_values(order, ignore_index=True)


def _abundances(columns: Columns, ria: pd.DataFrame) -> pd.Series:
    from_areas = ria["heavy"] / (ria["light"] + ria["heavy"])
    header = columns.find("ria")
    if header is None:
        return from_areas
    given = columns.numbers(header)
    columns.refuse(
        (given < _RIA_RANGE[0]) | (given > _RIA_RANGE[1]),
        header,
        "an RIA is heavy / (light + heavy), from 0 to 1",
        "Divide percentages by 100, and turn a heavy-to-light ratio r into r / (1 + r).",
    )
    return from_areas.where(np.isnan(given), given)


def groups_of(ria: pd.DataFrame, units: pd.DataFrame) -> pd.Series:
    """Return the group of each row's subject and fluid. It is '' where the table gives none, or several."""
    keys = ["subject", "fluid"]
    groups = ria.loc[ria["group"] != "", [*keys, "group"]].drop_duplicates().drop_duplicates(keys, keep=False)
    return units[keys].merge(groups, how="left")["group"].fillna("").set_axis(units.index)
