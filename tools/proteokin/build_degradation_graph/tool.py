"""`build-degradation-graph` as a function."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from proteokin.build_degradation_graph import tables
from proteokin.build_degradation_graph.candidates import Candidates, extend
from proteokin.build_degradation_graph.exports import as_graph, as_sbml
from proteokin.build_degradation_graph.fitting import KNOWN_FACTOR_SD, Problem
from proteokin.build_degradation_graph.inputs import SAMPLE, measurements
from proteokin.build_degradation_graph.noise import Observations
from proteokin.build_degradation_graph.search import search
from proteokin.build_degradation_graph.settings import DegradationSettings
from proteokin.build_degradation_graph.signals import Signals, find_signals
from proteokin.build_degradation_graph.substrates import Fragment, parse_substrates, whole
from proteokin.formats.columns import Columns
from proteokin.formats.masses import Peptide
from proteokin.formats.schemas import SYNONYMS
from proteokin.runtime.errors import InputError, count_of, listing
from proteokin.runtime.progress import announce, say
from proteokin.runtime.status import summarise

MOST_REACTIONS = 4000


@dataclass(frozen=True)
class DegradationResult:
    reactions: pd.DataFrame
    peptides: pd.DataFrame
    ranking: pd.DataFrame
    curves: pd.DataFrame
    points: pd.DataFrame
    cleavage: pd.DataFrame
    replicates: pd.DataFrame | None  # with several replicates
    peaks: pd.DataFrame | None  # unless the peptides came identified
    graph: nx.DiGraph
    sbml: str


def infer_degradation_graph(
    files: Sequence[str | Path | pd.DataFrame],
    substrate: str | Sequence[str],
    samples: pd.DataFrame | None = None,
    settings: DegradationSettings | None = None,
    *,
    identifications: pd.DataFrame | None = None,
    response_factors: pd.DataFrame | None = None,
) -> DegradationResult:
    """Find the cuts and their rates. `files` are spectra or tables; `substrate` is sequences or FASTA files."""
    settings = settings or DegradationSettings()
    substrates = parse_substrates([substrate] if isinstance(substrate, str) else substrate)
    table = measurements([file if isinstance(file, pd.DataFrame) else Path(file) for file in files], samples, settings)
    identified = set() if identifications is None else set(_peptide_names(Columns(identifications)))
    signals = find_signals(table, substrates, identified, settings)
    changing = _changing(signals)
    candidates = extend(whole(substrates), signals.signal_of, changing, settings.unobserved)
    if not any(
        signals.signal_of.get(node) in changing for reaction in candidates.reactions for node in reaction.tracked
    ):
        seen = listing(sorted(node.name(substrates) for node in signals.signal_of))
        raise InputError(f"No cut leads from the substrate to a fragment that grows with time. Seen: {seen}.")
    if len(candidates.reactions) > MOST_REACTIONS:
        raise InputError(
            f"{len(candidates.reactions):,} reactions are possible, and the limit is {MOST_REACTIONS:,}. Narrow "
            "--tolerance, raise --min-detections, use --no-unobserved, or give identified peptides."
        )
    announce(
        f"Searching {count_of(len(candidates.reactions), 'possible reaction')} "
        f"for {count_of(len(signals.intensity), 'signal')}."
    )

    unit = float(np.nanmax(signals.intensity))
    observed = Observations(signals.intensity / unit, *np.unique(signals.samples["time_h"], return_inverse=True))
    problem = Problem(
        candidates,
        observed,
        max(settings.response_sd, KNOWN_FACTOR_SD),
        _known_factors(response_factors, signals, substrates),
    )
    required = (
        _surely_made(signals, changing, candidates) if "mz" not in table or candidates.is_processive else frozenset()
    )
    confirmed = {signal for node, signal in signals.signal_of.items() if node.name(substrates) in identified}
    ranking = search(problem, changing, confirmed, required, settings)
    best = ranking.fits[0]
    if ranking.is_bounded:
        say("The graph is too large to search in full, so the search was bounded: a better graph may exist.")
    if scale_sd := best.model.problem.observed.scale_sd:
        say(f"The spectra differ in scale (SD of its logarithm {scale_sd:.2f}), which was fitted.")
    reactions, peptides = (
        tables.reaction_table(ranking, substrates, settings),
        tables.peptide_table(best, signals, substrates),
    )
    summarise(peptides["status"], peptides["reason"], "peptide")
    summarise(reactions["status"], reactions["reason"], "reaction")
    peaks = table.dropna(subset="mz")[[*SAMPLE, "mz", "intensity"]] if "mz" in table else None
    return DegradationResult(
        reactions,
        peptides,
        tables.ranking_table(ranking, substrates, settings),
        *tables.course_tables(best, signals, substrates, unit),
        tables.cleavage_table(best, substrates),
        tables.replicate_table(best, signals, reactions),
        None if peaks is None else peaks.sort_values(list(peaks), ignore_index=True),
        as_graph(best, reactions, substrates),
        as_sbml(best, substrates),
    )


def _peptide_names(columns: Columns) -> list[str]:
    return list(columns.names(columns.require(*SYNONYMS["peptide"])))


def _changing(signals: Signals) -> set[int]:
    """Return the signals that could be products: those that are not nearly at their height from time 0."""
    at_start = (signals.samples["time_h"] == 0).to_numpy()
    values = np.nan_to_num(signals.intensity)
    level = np.sort(values[:, ~at_start], axis=1)[:, -2:].mean(axis=1)
    return set(np.flatnonzero(values[:, at_start].sum(axis=1) <= 0.25 * at_start.sum() * level).tolist())


def _surely_made(signals: Signals, changing: set[int], candidates: Candidates) -> frozenset[int]:
    """Return the signals that rise and stay. With few times, no single one of them would pay for its reaction."""
    times, values = signals.samples["time_h"].to_numpy(), np.nan_to_num(signals.intensity)
    first, later = values[:, times == times.min()], values[:, times > times.min()]
    lasting = ((later > 0).mean(axis=1) > 0.5) & (later.mean(axis=1) > 1.5 * first.mean(axis=1))
    reachable = changing & {signals.signal_of.get(node) for node in candidates.nodes}
    return frozenset(signal for signal in reachable if lasting[signal])


def _known_factors(
    table: pd.DataFrame | None, signals: Signals, substrates: Sequence[Peptide]
) -> dict[Fragment, float]:
    if table is None:
        return {}
    columns = Columns(table, "the response factors")
    factors = columns.numbers(header := columns.require("response_factor", "factor"))
    columns.refuse(~(factors > 0), header, "a response factor must be above 0")
    given = dict(zip(_peptide_names(columns), np.log(factors) - np.log(factors).mean(), strict=True))
    if unused := sorted(given.keys() - {node.name(substrates) for node in signals.signal_of}):
        say(f"{columns.source}: not seen, so their factors were not used: {listing(unused)}.")
    return {node: given[node.name(substrates)] for node in signals.signal_of if node.name(substrates) in given}
