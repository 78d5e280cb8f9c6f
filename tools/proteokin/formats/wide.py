"""Wide tables, with one column for each time."""

import re

import pandas as pd

from proteokin.formats.columns import Columns
from proteokin.formats.times import hours

# '0.5', '30 min', 'T2h', 'day 8', and R's 'X0.5'.
_TIME_HEADER = re.compile(
    r"(?:x|t|time|ria|(?P<before>day|d|hour|h))?[ _]*(?P<number>\d+(?:[.,]\d+)?)[ _.]*"
    r"(?P<after>h|hrs?|hours?|min|d|days?|s)?",
    re.IGNORECASE,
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
