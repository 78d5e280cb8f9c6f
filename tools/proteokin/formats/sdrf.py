"""SDRF-Proteomics files, as plain sample sheets."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from proteokin.formats.columns import Columns, simplified
from proteokin.formats.schemas import SYNONYMS
from proteokin.formats.times import is_time
from proteokin.runtime.progress import say

_HEADER = re.compile(r"(characteristics|comment|factor ?value|unit) ?\[(.+)\]", re.IGNORECASE)
_BLANKS = ("not available", "not applicable", "anonymized")
_TERM = re.compile(r"(?:^|;)\s*NT\s*=([^;]*)", re.IGNORECASE)
_TIME = re.compile(r"\b(time(point)?|duration)(?![a-z])")
_NAMES = {
    **{name: SYNONYMS[name] for name in ("subject", "fluid", "group", "fraction")},
    "block": (*SYNONYMS["block"], "sample preparation batch"),
}


class _Property(NamedTuple):
    """A column of an SDRF file."""

    header: str
    name: str
    is_factor: bool
    cells: pd.Series


def is_sdrf(sheet: pd.DataFrame) -> bool:
    return any(_HEADER.fullmatch(str(header)) for header in sheet.columns)


def as_plain_sheet(sheet: pd.DataFrame, run_headers: Sequence[str]) -> pd.DataFrame:
    """Return an SDRF file as a plain sheet. A factor is what the study compares."""
    source, properties = sheet.attrs.get("source", "the sample sheet"), _properties(sheet)

    def named(*names: str) -> list[_Property]:
        return [one for name in names for one in properties if simplified(one.name) == simplified(name)]

    times = [one for one in properties if one.is_factor and _TIME.search(one.name)]
    roles = [name for role, names in _NAMES.items() if role != "group" for name in names]
    taken = {one.header for one in [*times, *named(*roles, "biological replicate", "technical replicate", "label")]}
    factors = [one for one in properties if one.is_factor and one.header not in taken]
    choices = {role: sorted(named(*names), key=lambda one: not one.is_factor) for role, names in _NAMES.items()}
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
    for one in named(*run_headers, "source name") or [one for one in properties if "file" in one.name] or properties:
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
        tagged = _HEADER.fullmatch(header)
        kind, name = (tagged[1].lower(), tagged[2].lower().strip()) if tagged else ("", header.lower())
        cells = pd.Series(Columns(sheet.iloc[:, [position]]).parsed(header, _value, "text", object), sheet.index)
        if kind == "unit":  # MAGE-TAB's, of the column before
            properties[-1:] = [_with_unit(one, cells) for one in properties[-1:]]
        elif name == "time unit":
            properties = [_with_unit(one, cells) if _TIME.search(one.name) else one for one in properties]
        else:
            is_pool = cells.str.lower().eq("pooled") & bool(_TIME.search(name))
            properties.append(_Property(header, name, kind.startswith("factor"), cells.mask(is_pool, "")))
    return properties


def _with_unit(one: _Property, units: pd.Series) -> _Property:
    is_bare = one.cells.str.fullmatch(r"[-\d.,]+") & (units != "")
    return one._replace(cells=one.cells.mask(is_bare, one.cells + " " + units))


def _value(cell: str) -> str:
    """Return 'liver' for 'NT=liver;AC=UBERON:0002107'."""
    value = term[1].strip() if (term := _TERM.search(cell)) else cell
    return "" if value.lower() in _BLANKS else value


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
