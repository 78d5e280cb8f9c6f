"""Sample sheets, plain or SDRF-Proteomics: what each run is a sample of."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from proteokin.formats import sdrf
from proteokin.formats.columns import Columns, categorical, simplified
from proteokin.formats.schemas import SYNONYMS
from proteokin.formats.times import find_time, hours
from proteokin.runtime.errors import InputError, closest, count_of, listing
from proteokin.runtime.progress import say

SAMPLE_COLUMNS = ["subject", "fluid", "group", "time_h", "fraction", "block"]

_RUN_HEADERS = (*SYNONYMS["run"], "data file", "assay name", "raw file", "file", "replicate", "sample name", "sample")
_FILE_ENDING = re.compile(r"(\.(raw|wiff2?|d|mzml|mzxml|mz5|lcd|gz|zip))+$", re.IGNORECASE)


def annotations(columns: Columns) -> pd.DataFrame:
    """Return those of SAMPLE_COLUMNS that a sheet or a report has, row by row."""
    found = {}
    for name in SAMPLE_COLUMNS:
        header = find_time(columns) if name == "time_h" else columns.find(*SYNONYMS[name])
        if header is not None:
            found[name] = hours(columns, header) if name == "time_h" else categorical(columns.text(header))
    return pd.DataFrame(found, index=range(len(columns.frame)))


def run_stem(name: str) -> str:
    """Drop the folder and the ending of an instrument's file."""
    return _FILE_ENDING.sub("", re.split(r"[\\/]", name)[-1])


def refuse_repeated_runs(names: Iterable[str]) -> None:
    if twice := sorted(name for name, count in Counter(names).items() if count > 1):
        raise InputError(f"Several files hold a run named {listing(twice)}. Give each run once, under its own name.")


def describe_runs(sheet: pd.DataFrame, aliases: Sequence[Sequence[str]], source: str) -> pd.DataFrame:
    """Return the sheet's row for each run. A run goes by any of its `aliases`, such as replicate and file name.

    The result has the SAMPLE_COLUMNS that the sheet has, and then the sheet's further columns as text.
    """
    is_sdrf = sdrf.is_sdrf(sheet)
    columns = Columns(sdrf.as_plain_sheet(sheet, _RUN_HEADERS) if is_sdrf else sheet, "the sample sheet")
    run_header, rows = _match(columns, aliases, source)
    described = annotations(columns)
    if described.columns.empty and not columns.find(*SYNONYMS["concentration"]):
        say(f"{columns.source} has none of the columns {listing(SAMPLE_COLUMNS)}.")
    if not is_sdrf:
        used = {
            run_header,
            find_time(columns),
            *(columns.find(*SYNONYMS[name]) for name in described if name != "time_h"),
        }
        for header in map(str, columns.frame.columns):
            if header and header not in used:
                described[header] = columns.text(header)
    for names, matching in zip(aliases, rows, strict=True):
        if len(matching) > 1 and len(described.iloc[matching].drop_duplicates()) > 1:
            raise InputError(
                f"{columns.place(matching[1])}: the run {names[0]!r} is listed again, with other values. "
                + (
                    "Its labels must be of one sample, or one of a common standard."
                    if is_sdrf
                    else "Give each run one row."
                )
            )
    if unused := len(described) - len({row for matching in rows for row in matching}):
        say(f"{columns.source}: {count_of(unused, 'row')} matched no run in {source}.")
    return described.iloc[[matching[0] for matching in rows]].reset_index(drop=True)


def with_sample_sheet(table: pd.DataFrame, sheet: pd.DataFrame) -> pd.DataFrame:
    """Return a table that has a run column with the sheet's annotations in place of its own."""
    columns = Columns(table)
    codes, runs = pd.factorize(columns.names(columns.require(*SYNONYMS["run"])))
    described, own = describe_runs(sheet, [[run] for run in runs], columns.source), annotations(columns)
    table = table.copy()
    for name in described.columns.intersection(SAMPLE_COLUMNS):
        given = described[name].astype(object).iloc[codes].reset_index(drop=True)
        if name in own:
            given = given.mask(given.isna() | (given == ""), own[name].astype(object))
            table = table.drop(columns=find_time(columns) if name == "time_h" else columns.find(*SYNONYMS[name]))
        table[name] = given.to_numpy(dtype=float if name == "time_h" else object)
    return table


def _match(columns: Columns, aliases: Sequence[Sequence[str]], source: str) -> tuple[str, list[list[int]]]:
    """Find the column that names the runs, and each run's rows."""
    named = [header for name in _RUN_HEADERS if (header := columns.find(name))]
    # A column of any name will do if it holds the runs, unless these are mere numbers, which match by chance.
    telling = not all(names[0].isdigit() for names in aliases)
    candidates = named + ([str(header) for header in columns.frame.columns] if telling and not named else [])
    matches = {header: _rows_of(list(columns.text(header)), aliases) for header in candidates}
    # A .wiff file may hold several runs, so of two columns that match, the one with fewer rows for each tells more.
    fits = {header: (sum(map(bool, rows)), -sum(map(len, rows))) for header, rows in matches.items()}
    best = max(fits, key=fits.__getitem__, default=None)
    if best is None or not (named or any(matches[best])):
        raise columns.lacks(f"a column 'run' with the names of the runs, such as {aliases[0][0]!r}")
    absent = [names[0] for names, rows in zip(aliases, matches[best], strict=True) if not rows]
    if absent:
        spare = np.delete(columns.text(best), [row for rows in matches[best] for row in rows])
        nearest = closest(absent[0], spare) or closest(absent[0], columns.text(best))
        raise InputError(
            f"{columns.source} has no row for {len(absent)} of the {len(aliases)} runs in {source}: "
            f"{listing(absent)}.\n"
            + (f"The closest name in the sheet is {nearest!r}. " if nearest else "")
            + "Add the runs to the sheet, or correct their names."
        )
    # Otherwise the runs would be found, and every other column passed over.
    first = columns.text(best)[0]
    if (
        not named
        and simplified(first) in map(simplified, _RUN_HEADERS)
        and not any(0 in rows for rows in matches[best])
    ):
        raise InputError(f"{columns.place(0)}: this looks like the header, as it has {first!r}. Remove the row above.")
    return best, matches[best]


def _rows_of(listed: list[str], aliases: Sequence[Sequence[str]]) -> list[list[int]]:
    exact: dict[str, list[int]] = {}
    by_stem: dict[str, list[int]] = {}
    for row, name in enumerate(listed):
        if name:
            exact.setdefault(name, []).append(row)
            by_stem.setdefault(run_stem(name), []).append(row)
    candidates = (
        [*(exact.get(name) for name in names), *(by_stem.get(run_stem(name)) for name in names)] for names in aliases
    )
    return [next(filter(None, rows), []) for rows in candidates]
