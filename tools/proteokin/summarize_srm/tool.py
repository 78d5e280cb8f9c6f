"""`summarize-srm` as a function."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from proteokin.formats.samples import SAMPLE_COLUMNS
from proteokin.formats.shards import shard_of
from proteokin.formats.transitions import HEAVY, LIGHT, parse_transitions
from proteokin.models.arrays import Indices
from proteokin.runtime.status import summarise
from proteokin.runtime.workers import map_items
from proteokin.summarize_srm.groups import compare_groups, replicate_cvs
from proteokin.summarize_srm.methods import Peaks
from proteokin.summarize_srm.peaks import TRANSITION, paired_peaks, runs_of
from proteokin.summarize_srm.protein import COUNTS, ESTIMATES, summarise_protein
from proteokin.summarize_srm.settings import SrmSettings

_VARIANCES = [f"{name}_variance" for name in ("peptide", "transition", "block", "residual")]


@dataclass(frozen=True)
class SrmResult:
    abundance: pd.DataFrame
    variance: pd.DataFrame
    comparison: pd.DataFrame
    residuals: pd.DataFrame
    replicates: pd.DataFrame


def summarize_transitions(transitions: pd.DataFrame, settings: SrmSettings | None = None) -> SrmResult:
    """Estimate each protein's abundance in each run, and compare the groups."""
    settings = settings or SrmSettings()
    is_shard, transitions = shard_of(transitions) is not None, parse_transitions(transitions)
    runs, peaks = runs_of(transitions), paired_peaks(transitions, settings, is_shard)
    proteins = sorted(transitions["protein"].unique())
    items = _items(peaks, runs, proteins, settings)
    work = partial(summarise_protein, sample_of_run=runs["sample"].to_numpy(), settings=settings)
    summaries = map_items(work, items, settings.threads, "Summarising")

    references = ["heavy" if protein.has_standard else "none" for protein, _ in items]
    abundance = pd.DataFrame({"protein": proteins, "reference": references}).merge(runs.reset_index(), how="cross")
    abundance = abundance.assign(**_joined([summary.runs for summary in summaries]))
    only_shared = transitions["shared"].groupby(transitions["protein"].astype(str)).all()
    abundance.loc[abundance["protein"].map(only_shared), "reason"] = "all its peptides are shared with other proteins"
    summarise(
        abundance["status"], abundance["reason"], "abundance", "Check the areas, --loq and --reference.", is_shard
    )
    variance = pd.DataFrame(
        [summary.protein for summary in summaries],
        columns=[*_VARIANCES, "noise_area", "loq", "peptides", "transitions", "runs", "status", "reason"],
    )
    residuals = peaks[[*TRANSITION, "run"]].assign(**_joined([summary.peaks for summary in summaries]))
    return SrmResult(
        abundance=abundance[["protein", "run", *ESTIMATES, "reference", *COUNTS, *SAMPLE_COLUMNS, "status", "reason"]],
        variance=pd.concat([pd.DataFrame({"protein": proteins}), variance], axis=1),
        comparison=compare_groups(abundance, settings.reference_group, is_shard),
        residuals=residuals.astype(dict.fromkeys([*TRANSITION, "run"], str)),
        replicates=replicate_cvs(abundance),
    )


def _items(
    peaks: pd.DataFrame, runs: pd.DataFrame, proteins: list[str], settings: SrmSettings
) -> list[tuple[Peaks, Indices]]:
    run = runs.index.get_indexer(peaks["run"].astype(str))
    sample = runs["sample"].to_numpy()
    factors = {
        "peptide": peaks["peptide"].cat.codes.to_numpy(dtype=int),
        "transition": peaks.groupby(TRANSITION).ngroup().to_numpy(),
        "block": peaks["block"].cat.codes.to_numpy(dtype=int),
    }
    light, offset, relative = (peaks[name].to_numpy() for name in (LIGHT, "offset", "has_standard"))
    heavy = np.where(relative, peaks[HEAVY], 1.0)
    rows_of, items = peaks.groupby("protein").indices, []
    for protein in proteins:
        rows = rows_of.get(protein, np.zeros(0, dtype=int))
        limit = settings.loq or float(light[rows][light[rows] > 0].min(initial=np.inf))
        own = {name: np.unique(codes[rows], return_inverse=True)[1] for name, codes in factors.items()}
        items.append(
            (
                Peaks(sample[run[rows]], own, light[rows], heavy[rows], offset[rows], relative[rows].any(), limit),
                run[rows],
            )
        )
    return items


def _joined(parts: Sequence[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
