"""`quantify-lcms` as a function."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from proteokin.formats.reading import read_table
from proteokin.formats.samples import SAMPLE_COLUMNS, describe_runs, refuse_repeated_runs
from proteokin.formats.schemas import with_intervals
from proteokin.formats.sequences import shared_between_proteins
from proteokin.formats.spectra import run_name, spectrum_format
from proteokin.formats.tables import Name, gathered, table_of, with_interval
from proteokin.formats.transitions import PRECURSOR, TRANSITION_COLUMNS
from proteokin.inference.abundance import isotope_abundances
from proteokin.quantify_lcms.agreement import combined
from proteokin.quantify_lcms.calibration import PROTEIN_COLUMNS, calibrate, known_concentrations
from proteokin.quantify_lcms.extraction import Extraction
from proteokin.quantify_lcms.rows import target_rows
from proteokin.quantify_lcms.settings import LcmsSettings
from proteokin.quantify_lcms.skyline import exported_traces
from proteokin.quantify_lcms.targets import Ions, Target, ions_of, parse_targets
from proteokin.runtime.errors import InputError, listing
from proteokin.runtime.progress import say
from proteokin.runtime.resume import Tables
from proteokin.runtime.status import OK, failure, summarise, verdict
from proteokin.runtime.workers import map_items

_KEYS = ["run", *PRECURSOR]
_PEAK = [
    "signal_to_noise",
    "signal_to_noise_heavy",
    "r_squared",
    "apex_min",
    "retention_time_min",
    "plates",
    "tail_min",
    "heavy_lag_min",
]


@dataclass(frozen=True)
class LcmsResult:
    peptides: pd.DataFrame
    proteins: pd.DataFrame
    transitions: pd.DataFrame
    traces: pd.DataFrame
    calibration: pd.DataFrame
    ria: pd.DataFrame | None  # with a tracer only


def quantify_peptides(
    files: Sequence[str | Path | pd.DataFrame],
    targets: pd.DataFrame | None = None,
    samples: pd.DataFrame | None = None,
    settings: LcmsSettings | None = None,
    *,
    is_part: bool = False,
) -> LcmsResult:
    """Quantify targets in mzML or mzXML files, or in Skyline's chromatogram exports (as paths or tables).

    With `is_part`, these are some of a study's runs, so that finding nothing in them is no error.
    """
    settings = settings or LcmsSettings()
    wanted = None if targets is None else parse_targets(targets)
    sources = [file if isinstance(file, pd.DataFrame) else Path(file) for file in files]
    spectra = [file for file in sources if isinstance(file, Path) and spectrum_format(file)]
    tables = [
        file if isinstance(file, pd.DataFrame) else read_table(file)
        for file in sources
        if not any(file is one for one in spectra)
    ]
    exports = [exported_traces(table) for table in tables]
    names = [*map(run_name, spectra), *(run for export in exports for run in sorted({key[0] for key in export}))]
    refuse_repeated_runs(names)
    if spectra and wanted is None:
        raise InputError(
            f"{spectra[0].name} does not say what to look for. Give --targets, with protein, peptide and charge."
        )
    runs = _runs(sorted(names), samples)

    outcomes = _from_spectra(spectra, wanted or [], settings)
    for export in exports:
        outcomes += _from_export(export, wanted, settings)
    physical = ["retention_factor", "diffusion_mm2_per_min"] if settings.column_length_mm else []
    columns = [*_KEYS, *with_intervals("ratio"), "ratio_apex", "ratio_area", *_PEAK, *physical, "status", "reason"]
    peptides = gathered(outcomes, "peptides", [*columns, "se", "degrees", "standard_concentration"], _KEYS)
    summarise(
        peptides["status"], peptides["reason"], "peak", "Check the targets, their label and --tolerance.", is_part
    )
    shared = shared_between_proteins(peptides["protein"], peptides["peptide"])
    proteins, calibration = calibrate(_proteins(peptides, shared, runs))

    transitions = gathered(outcomes, "transitions", [*_KEYS, "fragment", "label", "area", "interfered"], _KEYS)
    transitions = transitions.merge(runs[["run", *SAMPLE_COLUMNS]], how="left").assign(truncated=False)
    transitions["shared"] = transitions["peptide"].isin(peptides.loc[shared, "peptide"])
    return LcmsResult(
        peptides=peptides[columns],
        proteins=proteins,
        transitions=transitions[[*TRANSITION_COLUMNS, "interfered"]],
        traces=gathered(outcomes, "traces", [*_KEYS, "fragment", "label", "time_min", "intensity", "fitted"], _KEYS),
        calibration=calibration,
        ria=isotope_abundances(transitions, settings.residues) if settings.heavy == "tracer" else None,
    )


def _runs(names: list[str], samples: pd.DataFrame | None) -> pd.DataFrame:
    runs = (
        pd.DataFrame(index=range(len(names)))
        if samples is None
        else describe_runs(samples, [[name] for name in names], "the files")
    )
    runs = runs.assign(run=names)
    runs.attrs = {} if samples is None else samples.attrs
    runs["known"] = known_concentrations(runs)
    absent = {name: np.nan if name == "time_h" else "" for name in SAMPLE_COLUMNS if name not in runs}
    return runs.assign(**absent).astype({name: str for name in SAMPLE_COLUMNS if name != "time_h"})


def _from_spectra(paths: list[Path], targets: list[Target], settings: LcmsSettings) -> list[Tables]:
    if not paths:
        return []
    ions = [ions_of(target, settings) for target in targets]
    threads_within = settings.threads if len(paths) == 1 else 1
    work = partial(_from_file, targets=targets, ions=ions, settings=settings, threads=threads_within)
    return [tables for of_file in map_items(work, paths, settings.threads, "Quantifying runs") for tables in of_file]


def _from_file(
    path: Path, targets: list[Target], ions: list[Ions | str], settings: LcmsSettings, threads: int
) -> list[Tables]:
    extraction = Extraction(path, ions, np.array([target.retention_min for target in targets]), settings)
    work = partial(_from_extraction, extraction, run_name(path), targets, settings)
    return map_items(work, range(len(targets)), threads, label=None)


def _from_extraction(
    extraction: Extraction, run: str, targets: list[Target], settings: LcmsSettings, index: int
) -> Tables:
    may_lag = isinstance(ions := extraction.ions[index], Ions) and ions.may_lag
    return target_rows(targets[index], {run: extraction.traces(index)}, settings, may_lag)[0]


def _from_export(
    export: dict[tuple[str, str, str], Any], targets: list[Target] | None, settings: LcmsSettings
) -> list[Tables]:
    precursors = sorted({key[1:] for key in export})
    if targets is None:
        say("A chromatogram export names no proteins, so each peptide stands for one. Name them with --targets.")
        targets = [Target(peptide, peptide, charge) for peptide, charge in precursors]
    elif others := sorted({name[0] for name in set(precursors) - {(one.peptide, one.charge) for one in targets}}):
        say(f"Not among the targets, and left out: {listing(others)}.")
    runs, absent = sorted({key[0] for key in export}), "it is not in the export for this run"
    items = [(one, {run: export.get((run, one.peptide, one.charge), absent) for run in runs}) for one in targets]
    outcomes = map_items(partial(_from_item, settings), items, settings.threads, "Quantifying")
    rows = [tables for of_target in outcomes for tables in of_target]
    if trusted := gathered(rows, "trusted", ["transition"], ["transition"])["transition"].tolist():
        say(
            "Some transitions stand apart from their peptides' others by the same factor at every level: "
            f"{listing(trusted)}. They were kept, so these ratios compare between runs, but are true only after "
            "calibration. Check the m/z of their heavy products."
        )
    return rows


def _from_item(settings: LcmsSettings, item: tuple[Target, dict[str, Any]]) -> list[Tables]:
    return target_rows(*item, settings)


def _proteins(peptides: pd.DataFrame, shared: pd.Series, runs: pd.DataFrame) -> pd.DataFrame:
    """Estimate each protein from all its peptides together (Paulus et al., Eq. 17), weighted by their noise."""
    known, rows = dict(zip(runs["run"], runs["known"], strict=True)), dict[Name, dict[str, Any]]()
    ratio, se, degrees, amount = (
        peptides[name].to_numpy() for name in ("ratio", "se", "degrees", "standard_concentration")
    )
    usable, doubtful = ~np.isnan(ratio) & ~shared.to_numpy(), (peptides["status"] != OK).to_numpy()
    for name, members in peptides.groupby(["run", "protein"]).indices.items():
        used = members[usable[members]]
        row = {"known_concentration": known[name[0]], "peptides": len(used)}
        if len(used) == 0:
            rows[name] = row | failure("no peptide of its own was quantified: see peptides.tsv")
            continue
        given = amount[used][~np.isnan(amount[used])]
        standard = np.where(np.isnan(amount[used]), given.mean() if len(given) else 1.0, amount[used])
        mean, error, spare = combined(ratio[used] * standard, se[used] * standard, degrees[used])
        interval = np.maximum(mean + stdtrit(spare, 0.975) * error * np.array([0, -1, 1]), 0)
        values = ratio[used] * standard
        warnings = ["each of its peptides has a warning: see peptides.tsv"] * bool(doubtful[used].all())
        warnings += ["its peptides disagree"] * bool(
            (np.abs(values - mean) > 0.3 * mean + 4 * se[used] * standard).any()
        )
        rows[name] = row | with_interval("response", interval) | verdict(warnings)
    return table_of(rows, ["run", "protein"], PROTEIN_COLUMNS)
