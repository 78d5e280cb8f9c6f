"""Sample sheets, plain or SDRF-Proteomics: what each run is a sample of."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from proteokin.formats.columns import Columns, categorical, simplified
from proteokin.formats.schemas import SYNONYMS
from proteokin.formats.times import find_time, hours, is_time
from proteokin.runtime.errors import InputError, closest, count_of, listing
from proteokin.runtime.progress import say

SAMPLE_COLUMNS = ["subject", "fluid", "group", "time_h", "fraction", "block"]

_RUN_HEADERS = (*SYNONYMS["run"], "data file", "assay name", "raw file", "file", "replicate", "sample name", "sample")
_FILE_ENDING = re.compile(r"(\.(raw|wiff2?|d|mzml|mzxml|mz5|lcd|gz|zip))+$", re.IGNORECASE)

_SDRF_HEADER = re.compile(r"(characteristics|comment|factor ?value|unit) ?\[(.+)\]", re.IGNORECASE)
_SDRF_BLANKS = ("not available", "not applicable", "anonymized")
_SDRF_TERM = re.compile(r"(?:^|;)\s*NT\s*=([^;]*)", re.IGNORECASE)
_SDRF_TIME = re.compile(r"\b(time(point)?|duration)(?![a-z])")
_SDRF_NAMES = {
    **{name: SYNONYMS[name] for name in SAMPLE_COLUMNS if name != "time_h"},
    "block": (*SYNONYMS["block"], "sample preparation batch"),
}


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


def describe_runs(sheet: pd.DataFrame, aliases: Sequence[Sequence[str]], source: str) -> pd.DataFrame:
    """Return the sheet's row for each run. A run goes by any of its `aliases`, such as replicate and file name.

    The result has the SAMPLE_COLUMNS that the sheet has, and then the sheet's further columns as text.
    """
    is_sdrf = any(_SDRF_HEADER.fullmatch(str(header)) for header in sheet.columns)
    columns = Columns(_plain_sdrf(sheet) if is_sdrf else sheet, "the sample sheet")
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


class _Property(NamedTuple):
    """A column of an SDRF file."""

    header: str
    name: str
    is_factor: bool
    cells: pd.Series


def _plain_sdrf(sheet: pd.DataFrame) -> pd.DataFrame:
    """Return an SDRF file as a plain sheet. A factor is what the study compares."""
    source, properties = sheet.attrs.get("source", "the sample sheet"), _properties(sheet)

    def named(*names: str) -> list[_Property]:
        return [one for name in names for one in properties if simplified(one.name) == simplified(name)]

    times = [one for one in properties if one.is_factor and _SDRF_TIME.search(one.name)]
    roles = [name for role, names in _SDRF_NAMES.items() if role != "group" for name in names]
    taken = {one.header for one in [*times, *named(*roles, "biological replicate", "technical replicate", "label")]}
    factors = [one for one in properties if one.is_factor and one.header not in taken]
    choices = {role: sorted(named(*names), key=lambda one: not one.is_factor) for role, names in _SDRF_NAMES.items()}
    choices["group"] = factors or choices["group"]
    times = [*named("labeling time", "labelling time"), *times, *(one for one in properties if is_time(one.name))]
    # A time that all samples share, such as the length of a pulse, is not the course's.
    choices["time"] = sorted(times, key=lambda one: one.cells[one.cells != ""].nunique() < 2)

    plain = pd.DataFrame(index=sheet.index)
    for role, options in choices.items():
        if chosen := _first_filled(options, role, source):
            # A header such as 'time (min)' holds the unit.
            plain[chosen.name if role == "time" and is_time(chosen.name) else role] = _one_spelling(chosen.cells)
    annotated = list(plain.columns)
    for one in named(*_RUN_HEADERS, "source name") or [one for one in properties if "file" in one.name] or properties:
        if (header := "sample name" if one.name == "source name" else one.name) not in plain:
            plain[header] = one.cells
    if runs := named("assay name", "data file"):
        labels = [one.cells for one in named("label")]
        plain = _one_sample_a_run(plain, annotated, [one.cells for one in runs], labels, source)
    if "subject" not in plain and (replicates := named("biological replicate")):
        plain = _with_replicates_as_subjects(plain, replicates[0].cells, source)
    plain.attrs = sheet.attrs
    return plain


def _properties(sheet: pd.DataFrame) -> list[_Property]:
    properties: list[_Property] = []
    for position, header in enumerate(map(str, sheet.columns)):
        tagged = _SDRF_HEADER.fullmatch(header)
        kind, name = (tagged[1].lower(), tagged[2].lower().strip()) if tagged else ("", header.lower())
        cells = pd.Series(Columns(sheet.iloc[:, [position]]).parsed(header, _sdrf_value, "text", object), sheet.index)
        if kind == "unit":  # MAGE-TAB's, of the column before
            properties[-1:] = [_with_unit(one, cells) for one in properties[-1:]]
        elif name == "time unit":
            properties = [_with_unit(one, cells) if _SDRF_TIME.search(one.name) else one for one in properties]
        else:
            is_pool = cells.str.lower().eq("pooled") & bool(_SDRF_TIME.search(name))
            properties.append(_Property(header, name, kind.startswith("factor"), cells.mask(is_pool, "")))
    return properties


def _with_unit(one: _Property, units: pd.Series) -> _Property:
    is_bare = one.cells.str.fullmatch(r"[-\d.,]+") & (units != "")
    return one._replace(cells=one.cells.mask(is_bare, one.cells + " " + units))


def _sdrf_value(cell: str) -> str:
    """Return 'liver' for 'NT=liver;AC=UBERON:0002107'."""
    value = term[1].strip() if (term := _SDRF_TERM.search(cell)) else cell
    return "" if value.lower() in _SDRF_BLANKS else value


def _one_spelling(cells: pd.Series) -> pd.Series:
    """Case does not matter in SDRF's values."""
    return cells.groupby(cells.str.casefold()).transform("max")


def _first_filled(options: list[_Property], role: str, source: str) -> _Property | None:
    """Choose a column, and name those passed over that would have told more samples apart."""
    filled = [one for one in options if (one.cells != "").any()]
    for other in filled[1:]:
        if other.cells.str.casefold().groupby(filled[0].cells.str.casefold()).nunique().max() > 1:
            say(
                f"{source}: {filled[0].header!r} gives the {role}. {other.header!r} varies within it, but was not used."
            )
    return filled[0] if filled else None


def _one_sample_a_run(
    plain: pd.DataFrame, annotated: list[str], runs: list[pd.Series], labels: list[pd.Series], source: str
) -> pd.DataFrame:
    """A run has a row for each label. These complete each other, unless the heavy one is a standard in all runs."""
    run = pd.Series(list(zip(*runs, strict=True)), index=plain.index)
    values = plain[annotated].where(plain[annotated] != "")
    is_heavy = labels[0].str.contains("heavy", case=False) if labels else pd.Series(False, index=plain.index)
    conflicting = (values.groupby(run).nunique() > 1).any(axis=None)
    standards = plain.loc[is_heavy, [name for name in annotated if name not in ("fraction", "block")]]
    in_all_runs = set(run[is_heavy]) == set(run[~is_heavy]) and run.nunique() > 1
    if conflicting and in_all_runs and len(standards.drop_duplicates()) == 1:
        say(f"{source}: the heavy label is the same sample in all runs, so each run is described by its other row.")
        return plain[~is_heavy]
    return plain.assign(**values.fillna(values.groupby(run).transform("first")).fillna(""))


def _with_replicates_as_subjects(plain: pd.DataFrame, replicates: pd.Series, source: str) -> pd.DataFrame:
    """Replicates are numbered within each group, and are all 1 where there are none."""
    numbers = replicates.loc[plain.index]
    groups = plain["group"] if "group" in plain else numbers.str[:0]
    subjects = (groups + " " + numbers).str.strip().where(numbers != "", "")
    times = [plain[name] for name in plain if is_time(name) and plain[name].nunique() > 1]
    # Numbers that run through all the samples would leave each subject a single time.
    is_followed = bool(times) and subjects.nunique() > 1 and times[0].groupby(subjects).nunique().max() > 1
    if not (is_followed if times else numbers.groupby(groups).nunique().max() > 1):
        return plain
    say(f"{source} names no individuals, so each biological replicate of a group counts as a subject.")
    return plain.assign(subject=subjects)
