"""ria.tsv, or a user's own table of relative isotope abundances."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from proteokin.formats.columns import Columns
from proteokin.formats.schemas import OBSERVATION, RIA_COLUMNS, SYNONYMS
from proteokin.formats.shards import shard_of
from proteokin.formats.times import find_time, hours
from proteokin.formats.wide import is_wide, long_rias
from proteokin.runtime.errors import InputError, listing
from proteokin.runtime.progress import say

# Subtracting a background can carry a sound RIA a little outside 0 to 1, but not this far.
_RIA_RANGE = (-0.5, 1.5)
PRECURSOR_RATE = "precursor_rate_per_h"
_UNLABELLED = tuple(
    name.replace("ll", spelling)
    for name in ("unlabelled fraction", "fraction unlabelled", "unlabelled")
    for spelling in ("ll", "l")
)


def is_ria_table(table: pd.DataFrame) -> bool:
    """Tell a table of RIAs from a report of peak areas."""
    columns = Columns(table)
    return bool(
        columns.find("ria", *_UNLABELLED) or (columns.find("light") and columns.find("heavy")) or is_wide(table)
    )


def holds_rias(table: pd.DataFrame) -> bool:
    """As `is_ria_table`, but not for light and heavy areas of single transitions, which must first be added up."""
    columns = Columns(table)
    return is_ria_table(table) and bool(
        columns.find("ria") or not columns.find("fragment", "fragment ion", "transition")
    )


def parse_ria(table: pd.DataFrame) -> pd.DataFrame:
    """Return every column of ria.tsv and `outlier`, typed, in an order that depends on the values alone.

    Names that the table lacks are '', and numbers NaN.
    """
    columns = Columns(table, "the RIA table")
    if is_wide(table):
        columns = Columns(long_rias(table), "the RIA table")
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
    for name in ("light", "heavy", "label_sites", PRECURSOR_RATE):
        ria[name] = columns.numbers(header := columns.find(name))
        columns.refuse(ria[name].to_numpy() < 0, header or name, "it cannot be negative")
    ria["ria"] = _abundances(columns, ria)
    for name in ("shared", "outlier"):
        ria[name] = columns.flags(columns.find(name))
    if ria["ria"].isna().all() and shard_of(table) is None:
        raise InputError(f"{columns.source} has no RIA: every row's is missing. Check the export.")
    ria["group"] = _one_group_each(columns, ria)
    order = [*OBSERVATION, "time_h", "run", "ria", "heavy", "light", "outlier", "group"]
    return ria[[*RIA_COLUMNS, "outlier", PRECURSOR_RATE]].sort_values(order, ignore_index=True)


def _abundances(columns: Columns, ria: pd.DataFrame) -> pd.Series:
    from_areas = ria["heavy"] / (ria["light"] + ria["heavy"])
    header = columns.find("ria", *_UNLABELLED)
    if header is None:
        return from_areas
    given = columns.numbers(header) if columns.find("ria") else 1 - columns.numbers(header)
    columns.refuse(
        (given < _RIA_RANGE[0]) | (given > _RIA_RANGE[1]),
        header,
        "an RIA is heavy / (light + heavy), from 0 to 1",
        "Divide percentages by 100, and turn a heavy-to-light ratio r into r / (1 + r).",
    )
    return from_areas.where(np.isnan(given), given)


def group_of_each(ria: pd.DataFrame, verdicts: pd.DataFrame | None) -> dict[tuple[str, str], str]:
    """Return the group of each subject and fluid, of the parsed table and of the filter's verdicts."""
    keys = ["subject", "fluid", "group"]
    known = [ria[keys]]
    if verdicts is not None:
        columns = Columns(verdicts)
        known.insert(0, pd.DataFrame({name: columns.text(columns.find(name)) for name in keys}))
    return {(subject, fluid): group for subject, fluid, group in pd.concat(known).drop_duplicates().to_numpy()}


def _one_group_each(columns: Columns, ria: pd.DataFrame) -> pd.Series:
    """A subject's time course belongs to one group, though only some of its rows may say so."""
    course = ["subject", "fluid"]
    named = ria.loc[ria["group"] != "", [*course, "time_h", "group"]].drop_duplicates()
    if (twice := named[named.duplicated([*course, "time_h"], keep=False)]).size:
        subject = twice["subject"].iloc[0]
        groups = listing(sorted(set(twice.loc[twice["subject"] == subject, "group"])))
        who = f"The subject {subject!r} is" if subject else "No subjects are named, but the same times are"
        raise InputError(
            f"{columns.source}: {who} in the groups {groups}, whose points would be pooled. "
            "Give each time course its own name in a column 'subject'."
        )
    named = named[[*course, "group"]].drop_duplicates()
    if named.duplicated(course).any():
        say(f"{columns.source}: where a subject's group changes with time, it was not used.")
    return ria[course].merge(named.drop_duplicates(course, keep=False), how="left")["group"].fillna("")


def fluid_named(name: str, fluids: Collection[str]) -> str | None:
    """Return the table's own spelling of a fluid. SDRF's terms count for 'plasma' and 'csf'."""
    spellings = {name.casefold(), {"plasma": "blood plasma", "csf": "cerebrospinal fluid"}.get(name.casefold())}
    return name if name in fluids else next((fluid for fluid in sorted(fluids) if fluid.casefold() in spellings), None)
