"""Spectra, peak tables and tables of identified peptides, as one long table."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from proteokin.build_degradation_graph.picking import centroids, deisotoped
from proteokin.build_degradation_graph.settings import DegradationSettings
from proteokin.formats.columns import Columns
from proteokin.formats.decoding import as_text, read_bytes
from proteokin.formats.masses import PROTON
from proteokin.formats.reading import read_table
from proteokin.formats.samples import describe_runs, refuse_repeated_runs
from proteokin.formats.schemas import SYNONYMS
from proteokin.formats.spectra import Spectrum, looks_like_profile, read_spectra, run_name, spectrum_format
from proteokin.formats.times import find_time, hours
from proteokin.formats.tolerance import Tolerance
from proteokin.formats.wide import find_times_in_headers
from proteokin.models.arrays import Array
from proteokin.runtime.errors import InputError, listing
from proteokin.runtime.progress import say
from proteokin.runtime.workers import map_items

SAMPLE = ["replicate", "time_h", "run"]
_INTENSITY = ("intensity", "area", "abundance", "height")
_REPLICATE = ("replicate", "biological replicate", "bio replicate", "subject")
_TWO_NUMBERS = re.compile(r"\s*([-+\d.eE]+)[\s,;]+([-+\d.eE]+)\s*")
_MOST_SCANS = 200


def measurements(
    files: Sequence[Path | pd.DataFrame], samples: pd.DataFrame | None, settings: DegradationSettings
) -> pd.DataFrame:
    """Return the columns of SAMPLE, `intensity`, and either `mz` (singly protonated) or `peptide`."""
    parts = map_items(partial(_read, settings=settings), list(enumerate(files, start=1)), settings.threads, "Reading")
    if len({"mz" in part for part in parts}) > 1:
        raise InputError(
            "Some files hold peaks and others identified peptides. Give the latter with --identifications."
        )
    # Whole time series in several files are replicates, unless they say otherwise.
    series = [part for part in parts if part["time_h"].nunique() > 1 and (part["replicate"] == "").all()]
    names = [part["file"].iloc[0] for part in series]
    for number, (part, name) in enumerate(zip(series, names, strict=True) if len(series) > 1 else [], start=1):
        part["replicate"] = name if names.count(name) == 1 else f"{name} {number}"
    refuse_repeated_runs(part["run"].iloc[0] for part in parts if len(part) and part["time_h"].isna().all())
    table = pd.concat(parts, ignore_index=True)
    if samples is not None:
        runs = sorted(set(table["run"]))
        sheet = describe_runs(samples, [[run] for run in runs], "the files").set_axis(runs)
        if "time_h" in sheet:
            table["time_h"] = table["run"].map(sheet["time_h"]).fillna(table["time_h"])
        if replicate := sheet.size and Columns(sheet).find(*_REPLICATE):
            table["replicate"] = table["run"].map(sheet[replicate].astype(str))
    if untimed := sorted(set(table.loc[table["time_h"].isna(), "run"])):
        raise InputError(
            f"{listing(untimed)} has no time. Give a sample sheet (--samples) with the columns run and time_h."
        )
    if (table["time_h"] < 0).any():
        raise InputError(f"A time is negative ({table['time_h'].min():g} h). Count from the start of the digestion.")
    return table.drop(columns="file")


def _read(item: tuple[int, Path | pd.DataFrame], settings: DegradationSettings) -> pd.DataFrame:
    number, file = item
    name = run_name(file) if isinstance(file, Path) else f"table {number}"
    if isinstance(file, Path) and spectrum_format(file):
        part = _from_spectra(_scans(file), settings)
    elif isinstance(file, Path) and (bare := _bare_numbers(file)) is not None:
        part = _from_text_spectrum(bare[0], bare[1], settings)
    else:
        part = _from_table(Columns(read_table(file) if isinstance(file, Path) else file), settings)
    defaults = {"run": name, "replicate": "", "time_h": np.nan}
    return part.assign(file=name, **{column: value for column, value in defaults.items() if column not in part})


def _scans(path: Path) -> list[Spectrum]:
    scans: list[Spectrum] = []

    def take(spectrum: Spectrum) -> None:
        if len(scans) == _MOST_SCANS:
            raise InputError(
                f"{path.name} has over {_MOST_SCANS} spectra. For LC-MS runs, give a table of peptides or peaks."
            )
        if not spectrum.is_negative:
            scans.append(spectrum)

    read_spectra(path, take)
    if not scans:
        raise InputError(f"{path.name} has no MS1 spectrum of positive ions.")
    if len(scans) > 1:
        say(f"{path.name} has {len(scans)} spectra, which were added up as one time.")
    return scans


def _bare_numbers(path: Path) -> Array | None:
    """Read a spectrum that is two columns of numbers without a header."""
    content = read_bytes(path)
    if content.startswith(b"PK"):
        return None
    lines = (line for line in as_text(content, path.name) if line.strip() and not line.startswith("#"))
    head = list(islice(lines, 1))
    if not (head and _TWO_NUMBERS.fullmatch(head[0])):
        return None
    try:
        return np.array([re.split(r"[\s,;]+", line.strip()) for line in [*head, *lines]], dtype=float).T
    except ValueError:
        raise InputError(f"{path.name} begins as two columns of numbers, but does not go on so. Correct it.") from None


def _from_text_spectrum(mz: Array, intensity: Array, settings: DegradationSettings) -> pd.DataFrame:
    order = np.argsort(mz)
    mz, intensity = mz[order], np.nan_to_num(intensity[order])
    return _from_spectra([Spectrum(0.0, mz, intensity, looks_like_profile(mz, intensity))], settings)


def _from_spectra(scans: Sequence[Spectrum], settings: DegradationSettings) -> pd.DataFrame:
    peaks = [np.array([[np.nan], [0.0]])]  # a spectrum without peaks is still a sample
    for scan in scans:
        picked = (
            centroids(scan.mz, scan.intensity) if scan.is_profile and len(scan.mz) > 20 else (scan.mz, scan.intensity)
        )
        peaks.append(np.array(deisotoped(*picked, Tolerance.parse(settings.tolerance), settings.max_charge)))
    return pd.DataFrame(np.hstack(peaks).T, columns=["mz", "intensity"])


def _from_table(columns: Columns, settings: DegradationSettings) -> pd.DataFrame:
    time, run = find_time(columns), columns.find("run", "file name")
    peptide, mz = columns.find(*SYNONYMS["peptide"], "pep seq"), columns.find("mz", "mass to charge")
    if not (peptide or mz):
        raise columns.lacks("a column 'mz' (for peaks) or 'peptide' (for identified peptides)")
    table = pd.DataFrame({"peptide": columns.names(peptide)} if peptide else {"mz": _protonated(columns, str(mz))})
    for name, header in (("run", run), ("replicate", columns.find(*_REPLICATE))):
        if header:
            table[name] = columns.text(header)
    if peptide and (times := columns.find("digest times", "times")) and (values := columns.find("intensities")):
        return _from_lists(columns, table, times, values)
    if not columns.find(*_INTENSITY) and (wide := find_times_in_headers(columns)):
        return pd.concat(
            [table.assign(time_h=hour, intensity=_intensities(columns, header)) for header, hour in wide.items()]
        )
    table["intensity"] = _intensities(columns, columns.require(*_INTENSITY), is_raw=not (time or run or peptide))
    if time:
        table["time_h"] = hours(columns, time)
    elif not (run or peptide or columns.find("charge")):
        return _from_text_spectrum(table["mz"].to_numpy(), table["intensity"].to_numpy(), settings)
    return table


def _protonated(columns: Columns, header: str) -> Array:
    mz, charge = columns.numbers(header), np.nan_to_num(columns.numbers(columns.find("charge")), nan=1.0)
    columns.refuse(~(mz > 0) | (charge < 1), header, "an m/z above 0, and a charge of 1 or more, are needed")
    return np.asarray((mz - PROTON) * charge + PROTON)


def _intensities(columns: Columns, header: str, is_raw: bool = False) -> Array:
    values = columns.numbers(header)
    columns.refuse((values < 0) & (not is_raw), header, "an intensity cannot be negative")
    return values


def _from_lists(columns: Columns, table: pd.DataFrame, times: str, values: str) -> pd.DataFrame:
    """Each row holds its times and its intensities as lists with semicolons, as aSPIRE writes them."""
    lists = [[cell.split(";") for cell in columns.text(header)] for header in (times, values)]
    lengths = np.array([[len(cells) for cells in column] for column in lists])
    columns.refuse(lengths[0] != lengths[1], values, "there must be an intensity for each time")
    long = pd.DataFrame({"time": np.concatenate(lists[0]), "intensity": np.concatenate(lists[1])})
    long = long.set_axis(columns.frame.index.repeat(lengths[0]))
    long.attrs = columns.frame.attrs
    table = table.loc[table.index.repeat(lengths[0])]
    table = table.assign(time_h=hours(Columns(long), "time"), intensity=_intensities(Columns(long), "intensity"))
    if lost := sorted(set(table["peptide"]) - set(table.dropna(subset="time_h")["peptide"])):
        say(f"{columns.source}: no intensities for {listing(lost)}.")
    return table.dropna(subset="time_h")
