"""Find the peak areas of a report: one column, or one for each label, replicate, or both."""

import re
from dataclasses import dataclass

from proteokin.formats.columns import Columns, simplified
from proteokin.formats.transitions import HEAVY, LIGHT, standard_label
from proteokin.runtime.errors import InputError

RUN_HEADERS = ("run", "replicate name", "file name", "replicate", "raw file", "run name", "sample name", "sample")

_GAP = r"[\s._]*"
# What is exported with a transition's area comes first. The totals are a precursor's.
_QUANTITIES = ("area", "peak area", "intensity", "total area", "total area fragment", "total area ms1")
# Skyline's other columns that end in 'Area' or 'Intensity'.
_OTHER_QUANTITY = re.compile(
    r"(total|peak|normalized|normalised|library|ioncurrent|background|mean|stdev|cv|min|max|median|sum|relative)$"
)
_LABEL_WORD = "(?P<label>light|heavy|medium)"


@dataclass(frozen=True)
class AreaColumn:
    """A column of areas, and the run and label that its header gives them."""

    header: str
    prefix: str = ""
    run: str | None = None
    label: str | None = None
    is_total: bool = False


def area_columns(columns: Columns) -> list[AreaColumn]:
    has_runs = columns.find(*RUN_HEADERS) is not None
    for quantity in _QUANTITIES:
        is_total = quantity.startswith("total")
        if header := columns.find(quantity):
            return [AreaColumn(header, is_total=is_total)]
        prefixes = _prefixes(columns, quantity)
        if prefixes and (LIGHT in map(standard_label, prefixes.values()) or has_runs):
            if {LIGHT, HEAVY} & set(map(standard_label, prefixes.values())):
                return [
                    AreaColumn(header, prefix, None, standard_label(_without_r_prefix(prefix, header)), is_total)
                    for header, prefix in prefixes.items()
                ]
        elif prefixes:
            return [_of_replicate(columns, header, prefix, is_total) for header, prefix in prefixes.items()]
    if (light := columns.find(LIGHT)) and (heavy := columns.find(HEAVY)):
        return [AreaColumn(light, LIGHT, None, LIGHT), AreaColumn(heavy, HEAVY, None, HEAVY)]
    raise _no_areas(columns)


def _prefixes(columns: Columns, quantity: str) -> dict[str, str]:
    """Return the headers that are some name followed by `quantity`, each with that name."""
    pattern = re.compile(rf"(.+?){_GAP}{quantity.replace(' ', _GAP)}", re.IGNORECASE)
    matches = [match for header in columns.frame.columns if (match := pattern.fullmatch(str(header)))]
    return {columns.require(match[0]): match[1] for match in matches if not _is_other_quantity(match[1])}


def _is_other_quantity(prefix: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[._]", " ", prefix).lower().split()
    return any(_OTHER_QUANTITY.fullmatch("".join(words[-count:])) for count in (1, 2))


def _of_replicate(columns: Columns, header: str, prefix: str, is_total: bool) -> AreaColumn:
    run, label = prefix, None
    if columns.find("isotope label type") is None:
        for pattern in (rf"(?P<run>.+)[ .]{_LABEL_WORD}", rf"{_LABEL_WORD}[ .](?P<run>.+)"):
            if match := re.fullmatch(pattern, prefix, re.IGNORECASE):
                run, label = match["run"], standard_label(match["label"])
                break
    return AreaColumn(header, prefix, _without_r_prefix(run, header), label, is_total)


def _without_r_prefix(name: str, header: str) -> str:
    """R turns the header '15N Area' into 'X15N.Area'."""
    return name[1:] if re.match(r"X\d", name) and header[len(name)] == "." else name


def _no_areas(columns: Columns) -> InputError:
    headers = {simplified(header) for header in columns.frame.columns}
    if {"times", "intensities"} <= headers:
        remedy = "It is a chromatogram export: give it to 'proteokin quantify-lcms'."
    elif "ria" in headers:
        remedy = "It holds RIAs already: give it to 'proteokin filter' or 'proteokin run turnover'."
    else:
        remedy = "Export the report again with 'Area' (for transitions) or 'Total Area' (for precursors)."
    return columns.lacks("peak areas: no column is named 'Area', 'Total Area' or 'Intensity'", remedy)
