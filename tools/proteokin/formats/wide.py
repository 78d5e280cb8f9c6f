"""Wide tables, with one column for each time."""

import re

import numpy as np
import pandas as pd

from proteokin.formats.columns import Columns, simplified
from proteokin.formats.schemas import SYNONYMS
from proteokin.formats.times import find_time, hours
from proteokin.runtime.errors import InputError
from proteokin.runtime.progress import say

# '0.5', '30 min', 'T2h', 'day 8', and R's 'X0.5'.
_TIME_HEADER = re.compile(
    r"(?:x|t|time|ria|(?P<before>day|d|hour|h))?[ _]*(?P<number>\d+(?:[.,]\d+)?)[ _.]*"
    r"(?P<after>h|hrs?|hours?|min|d|days?|s)?",
    re.IGNORECASE,
)


def is_wide(table: pd.DataFrame) -> bool:
    columns = Columns(table)
    times = sum(_TIME_HEADER.fullmatch(str(header)) is not None for header in table.columns)
    return jumpt_tables(table) is not None or (
        times >= 2 and not find_time(columns) and bool(columns.find(*SYNONYMS["protein"]))
    )


def find_times_in_headers(columns: Columns) -> dict[str, float]:
    """Return the headers that are times, in hours, if there are at least two."""
    matches = [match for header in columns.frame.columns if (match := _TIME_HEADER.fullmatch(str(header)))]
    if len(matches) < 2:
        return {}
    times = pd.DataFrame(
        {"time": [f"{match['number']} {match['after'] or match['before'] or ''}" for match in matches]}
    )
    times.attrs = {"source": f"the header of {columns.source}"}
    return dict(
        zip((columns.require_exactly(match[0]) for match in matches), hours(Columns(times), "time"), strict=True)
    )


def long_rias(table: pd.DataFrame) -> pd.DataFrame:
    """Return a wide table of RIAs or of unlabelled fractions as a long one of RIAs."""
    if jumpt := jumpt_tables(table):
        return jumpt[0]
    columns = Columns(table)
    times = find_times_in_headers(columns)
    values = {header: columns.numbers(header) for header in sorted(times, key=times.__getitem__)}
    first, *_, last = (pd.Series(own).median() for own in values.values())
    is_unlabelled = first > max(0.5, last)
    if is_unlabelled:
        say(f"{columns.source}: the values fall from near 1, so they were read as the unlabelled fraction.")
    names = table.loc[:, [str(header) not in times for header in table.columns]]
    long = pd.concat(
        names.assign(time_h=times[header], ria=1 - own if is_unlabelled else own) for header, own in values.items()
    )
    long.attrs = table.attrs
    return long


def jumpt_tables(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """Return the RIAs and the precursor curve of JUMPt's input, whose first rows hold the times and the free lysine."""
    headers = [str(header) for header in table.columns if simplified(header).startswith("timepoint")]
    if not headers or table.empty or not str(table.iloc[0, 0]).lower().startswith("pulse time"):
        return None
    columns = Columns(table)
    names, values = columns.text(str(table.columns[0])), np.array([columns.numbers(header) for header in headers]).T
    if "day" not in names[0].lower():
        raise InputError(f"{columns.source} is laid out for JUMPt, but its first row, {names[0]!r}, is not in days.")
    kinds = pd.Series(names).str.lower().str.extract(r"^(pulse time|total lys|free lys)", expand=False)
    free, measured = values[(kinds == "free lys").to_numpy()], kinds.isna().to_numpy()
    genes = columns.text(columns.find("gene name"))
    rows = pd.DataFrame({"protein": np.where(genes == "", names, genes), "peptide": names}, index=table.index)[measured]
    long = pd.concat(
        rows.assign(time_d=day, ria=1 - own[measured]) for day, own in zip(values[0], values.T, strict=True)
    )
    precursor = pd.DataFrame({"time_d": values[0], "enrichment": 1 - free[0] if len(free) else np.nan})
    long.attrs = precursor.attrs = table.attrs
    return long, precursor
