"""Look for the best graph, going on from the best few found so far (Aiche et al. 2012)."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from proteokin.build_degradation_graph.candidates import Graph
from proteokin.build_degradation_graph.fitting import FADE, GraphFit, Problem, fit_graph
from proteokin.build_degradation_graph.locality import mended_piecemeal
from proteokin.build_degradation_graph.moves import neighbours
from proteokin.build_degradation_graph.reweighting import with_own_noise
from proteokin.build_degradation_graph.scores import (
    WORTH_FINISHING,
    information,
    overhead,
    paper_components,
    unexplained,
)
from proteokin.build_degradation_graph.settings import DegradationSettings
from proteokin.build_degradation_graph.starts import USUAL_SIZE, first_values, large_start, thinned_starts

_MOST_TO_FIT_AT_ONCE = 600  # reactions
_NEARLY_AS_GOOD = 4.0  # the steady enzyme's graph was chosen for it, so a fading one may do better with another
_PARSIMONY = 1e-4  # breaks the published score's ties


@dataclass(frozen=True)
class Ranking:
    fits: list[GraphFit]  # the best first
    scores: list[float]  # lower is better
    is_bounded: bool  # the search stopped before it ran out of graphs to try


def search(
    problem: Problem,
    changing: Collection[int],
    identified: Collection[int],
    required: frozenset[int],
    settings: DegradationSettings,
) -> Ranking:
    """A large graph must explain the `required` signals. The enzyme fades if that gives a better graph."""
    first = _search(replace(problem, fades=settings.enzyme == "fading"), changing, identified, required, settings)
    if settings.enzyme != "auto" or "paper" in (settings.score, settings.fit):
        return first
    steady = first.fits[0]
    if information(with_fading(steady, identified), identified) > information(steady, identified) + _NEARLY_AS_GOOD:
        return first
    second = _search(replace(problem, fades=True), changing, identified, required, settings)
    # Scores compare only under one noise.
    rival = fit_graph(replace(second.fits[0].model.problem, fades=False), steady.graph, steady.named)
    return second if second.scores[0] < information(rival, identified) else first


def with_fading(steady: GraphFit, identified: Collection[int]) -> GraphFit:
    """Fit a graph again with an enzyme that fades, with and without the losses that may have stood in for that."""
    problem = replace(steady.model.problem, fades=True)
    cuts = frozenset(index for index in steady.graph if problem.candidates.reactions[index].pieces)
    start = steady.named | {FADE: problem.usual_log_rate - 1}
    fits = [fit_graph(problem, graph, start) for graph in dict.fromkeys([steady.graph, cuts or steady.graph])]
    return min(fits, key=lambda fit: information(fit, identified))


def _search(
    problem: Problem,
    changing: Collection[int],
    identified: Collection[int],
    required: frozenset[int],
    settings: DegradationSettings,
) -> Ranking:
    candidates = problem.candidates
    if settings.search == "prune":
        cuts = candidates.tidied(index for index, one in enumerate(candidates.reactions) if one.pieces)
        first = with_own_noise(fit_graph(problem, cuts, first_values(problem, cuts)), settings)
        return _climb([first], identified, settings, settings.keep)
    starts = thinned_starts(problem, changing, settings) if len(candidates.reactions) <= _MOST_TO_FIT_AT_ONCE else []
    if not starts or len(starts[0].values) > USUAL_SIZE:
        starts = [mended_piecemeal(large_start(problem, starts, identified, required), identified, settings)]
    best = _climb(starts, identified, settings, keep=1).fits[0]
    # The noise was estimated on a graph that was still wrong, and it sets what a reaction must explain.
    return _climb([with_own_noise(best, settings)], identified, settings, settings.keep)


def _climb(starts: list[GraphFit], identified: Collection[int], settings: DegradationSettings, keep: int) -> Ranking:
    problem = starts[0].model.problem
    budget = int(settings.max_fits * min(1.0, USUAL_SIZE / len(starts[0].values)) ** 3)

    def score(fit: GraphFit) -> float:
        if settings.score == "information":
            return information(fit, identified)
        correlation, variability = paper_components(fit)
        return (
            _PARSIMONY * len(fit.graph)
            - settings.correlation_weight * correlation
            - (1 - settings.correlation_weight) * variability
        )

    fits = {fit.graph: fit for fit in starts}
    scores, expanded, is_bounded = {graph: score(fit) for graph, fit in fits.items()}, set[Graph](), False
    while not is_bounded:
        best = sorted(scores, key=scores.__getitem__)[:keep]
        origin = next((graph for graph in best if graph not in expanded), None)
        if origin is None:
            break
        expanded.add(origin)
        for graph, start in neighbours(fits[origin], settings.search == "prune"):
            is_poorer = settings.score == "information" and unexplained(problem, graph) > unexplained(problem, origin)
            if graph and graph not in fits and not is_poorer:
                if is_bounded := len(fits) > budget:
                    break
                bar = (
                    scores[best[-1]] + WORTH_FINISHING - overhead(problem, graph, identified)
                    if settings.score == "information"
                    else np.inf
                )
                fits[graph] = fit_graph(problem, graph, start, hopeless=bar)
                scores[graph] = score(fits[graph])
    order = sorted(scores, key=scores.__getitem__)
    return Ranking([fits[graph] for graph in order], [scores[graph] for graph in order], is_bounded)
