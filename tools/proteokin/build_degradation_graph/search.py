"""Look for the best graph, going on from the best few found so far (Aiche et al. 2012)."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from proteokin.build_degradation_graph.candidates import Candidates, Graph
from proteokin.build_degradation_graph.fitting import GraphFit, Key, Problem, fit_graph
from proteokin.build_degradation_graph.noise import FLOOR_SHARES, best_scale, cost
from proteokin.build_degradation_graph.scores import overhead, paper_components
from proteokin.build_degradation_graph.settings import DegradationSettings
from proteokin.build_degradation_graph.uncertainty import covariance

_USUAL_SIZE = 60  # parameters; the budget of fits shrinks for graphs beyond it
_WORTH_FINISHING = 12.0  # a graph this far above the best is of no interest
_PARSIMONY = 1e-4  # breaks the published score's ties


@dataclass(frozen=True)
class Ranking:
    fits: list[GraphFit]  # the best first
    scores: list[float]  # lower is better
    is_bounded: bool  # the search stopped before it ran out of graphs to try


def search(
    problem: Problem, changing: Collection[int], identified: Collection[int], settings: DegradationSettings
) -> Ranking:
    candidates = problem.candidates
    if settings.search == "prune":
        cuts = candidates.tidied(index for index, one in enumerate(candidates.reactions) if one.pieces)
        first = _with_own_noise(fit_graph(problem, cuts, _first_values(problem, cuts)), settings)
        return _climb([first], identified, settings, settings.keep)
    starts = _starts(problem, changing, settings)
    best = _climb(starts, identified, settings, keep=1).fits[0]
    # The noise was estimated on a graph that was still wrong, and it sets what a reaction must explain.
    return _climb([_with_own_noise(best, settings)], identified, settings, settings.keep)


def _starts(problem: Problem, changing: Collection[int], settings: DegradationSettings) -> list[GraphFit]:
    """Fit all plausible reactions at once, and thin them out in batches."""
    candidates = problem.candidates
    plausible = [
        index
        for index, reaction in enumerate(candidates.reactions)
        if not reaction.tracked
        or any(candidates.signal_of.get(node, -1) in (-1, *changing) for node in reaction.tracked)
    ]
    graph = candidates.tidied(plausible)
    # Any node may have to lose its outflows below, so all begin with their loss.
    graph |= {
        index
        for index in plausible
        if not candidates.reactions[index].pieces
        and candidates.reactions[index].substrate in candidates.nodes_of(graph)
    }
    fit = _with_own_noise(fit_graph(problem, graph, _first_values(problem, graph)), settings)
    fits = []
    for _ in range(4):
        thinner = _thinned(fit)
        if thinner == fit.graph:
            break
        fit = fit_graph(fit.model.problem, thinner, fit.named)
        fits.append(fit)
    last = _with_own_noise(fit, settings)
    return [
        last,
        *(
            fit_graph(last.model.problem, one.graph, one.named)
            for one in fits[:-1]
            if len(one.values) < 3 * _USUAL_SIZE
        ),
    ]


def _first_values(problem: Problem, graph: Graph) -> dict[Key, float]:
    """As in the paper, a node's reaction on the shortest path starts fast, and its others slow.

    The fast ones are in proportion to the heights of the products, which may differ a millionfold.
    """
    candidates, heights = problem.candidates, np.nanmax(problem.observed.intensity, axis=1)
    reactions = {index: candidates.reactions[index] for index in sorted(graph)}
    depth, main = dict.fromkeys(candidates.roots, 0), {}
    for index, reaction in reactions.items():
        for node in reaction.tracked:
            if node not in depth or depth[reaction.substrate] + 1 < depth[node]:
                depth[node], main[node] = depth[reaction.substrate] + 1, index
    height = {node: heights[candidates.signal_of[node]] if node in candidates.signal_of else np.nan for node in depth}
    level = np.nanmax(
        [
            *(height[root] for root in candidates.roots),
            1.0 if candidates.roots[0] in candidates.signal_of else heights.sum(),
        ]
    )
    values: dict[Key, float] = {("level", index): np.log(level) for index in range(len(candidates.roots))}
    for index, reaction in reactions.items():
        own = level if np.isnan(height[reaction.substrate]) else height[reaction.substrate]
        share = min([1.0, *(height[node] / own for node in reaction.tracked if node in candidates.signal_of)])
        values["rate", index] = problem.usual_log_rate + np.log(share) - (0 if index in main.values() else 2.5)
    return values


def _thinned(fit: GraphFit) -> Graph:
    """Keep each signal's main source, what leads to it, and the reactions whose rate is clearly above 0."""
    candidates, reactions = fit.model.problem.candidates, fit.model.reactions
    errors = np.sqrt(np.diag(covariance(fit))[: len(reactions)])
    main = {}
    for position in np.argsort(fit.turnover, kind="stable"):
        main.update(dict.fromkeys(candidates.reactions[reactions[position]].tracked, position))
    of_signal = {
        candidates.signal_of.get(node): node for node in sorted(main, key=lambda node: fit.turnover[main[node]])
    }
    kept = set(np.flatnonzero(errors < 0.8)) | {main[node] for signal, node in of_signal.items() if signal is not None}
    for node in reversed(fit.model.nodes):
        if node in main and any(candidates.reactions[reactions[position]].substrate == node for position in kept):
            kept.add(main[node])
    return candidates.tidied(reactions[position] for position in kept)


def _with_own_noise(fit: GraphFit, settings: DegradationSettings) -> GraphFit:
    """Estimate the noise's floor and size, and whether the samples differ in scale, and fit again."""
    for _ in range(2):
        model, observed = fit.model, fit.model.problem.observed
        predicted, detected = model.predicted(fit.values), observed.detected[model.signals]
        used = (
            len(model.signals)
            + 0.8 * min(len(model.reactions), len(model.signals))
            + len(observed.time_of) * bool(observed.scale_sd)
        )
        options = []
        for share in FLOOR_SHARES:
            trial = replace(observed, floor_share=share)
            residuals = trial.residuals(predicted, model.signals)[0]
            sd = best_scale(residuals[detected], used)
            # With the Jacobian of the logarithm, so that the floors can be compared.
            fitness = cost(residuals / sd).sum() + 2 * np.sum(np.log(sd) + trial.values[model.signals][detected])
            options.append((fitness, share, sd, residuals))
        _, share, sd, residuals = min(options, key=lambda option: option[0])
        scale_sd = observed.scale_sd
        if settings.scaling == "fitted":
            counts = np.maximum(detected.sum(axis=0), 1)
            means = (residuals.clip(-3 * sd, 3 * sd) * detected).sum(axis=0) / counts
            if scale_sd:
                scale_sd = max(float(np.std(np.log(model.parts(fit.values)[2]) - means)), 0.02)
            elif np.mean(counts * means**2) / sd**2 > 1.3 + 4 * np.sqrt(2 / len(counts)):
                scale_sd = float(np.sqrt(np.mean(means**2)))
        problem = replace(model.problem, observed=replace(observed, floor_share=share, sd=sd, scale_sd=scale_sd))
        fit = fit_graph(problem, fit.graph, fit.named)
    return fit


def _climb(starts: list[GraphFit], identified: Collection[int], settings: DegradationSettings, keep: int) -> Ranking:
    problem = starts[0].model.problem
    budget = int(settings.max_fits * min(1.0, _USUAL_SIZE / len(starts[0].values)) ** 3)

    def score(fit: GraphFit) -> float:
        if settings.score == "information":
            return fit.misfit + overhead(problem, fit.graph, identified)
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
        for graph, start in _neighbours(fits[origin], settings.search == "prune"):
            if graph and graph not in fits:
                if is_bounded := len(fits) > budget:
                    break
                bar = (
                    scores[best[-1]] + _WORTH_FINISHING - overhead(problem, graph, identified)
                    if settings.score == "information"
                    else np.inf
                )
                fits[graph] = fit_graph(problem, graph, start, hopeless=bar)
                scores[graph] = score(fits[graph])
    order = sorted(scores, key=scores.__getitem__)
    return Ranking([fits[graph] for graph in order], [scores[graph] for graph in order], is_bounded)


def _neighbours(fit: GraphFit, prune_only: bool) -> Iterator[tuple[Graph, dict[Key, float]]]:
    """Yield the graphs one step away, each with values to start from."""
    problem, graph = fit.model.problem, fit.graph
    candidates, reactions = problem.candidates, problem.candidates.reactions
    consumed = {reactions[index].substrate for index in graph}
    for index in sorted(graph):
        if not prune_only or not set(reactions[index].tracked) <= consumed:
            yield candidates.tidied(graph - {index}), fit.named
    if prune_only:
        return
    nodes = candidates.nodes_of(graph)
    for index, reaction in enumerate(reactions):
        if index in graph or reaction.substrate not in nodes:
            continue
        made = _signals_made(candidates, index)
        # A new node may need its own outflow at once: to be seen at all, or to fall again.
        onward = [
            other
            for other, one in enumerate(reactions)
            if one.substrate in reaction.tracked and one.substrate not in nodes
        ]
        rivals = [other for other in sorted(graph) if made & _signals_made(candidates, other)]
        for extra in [[], *([other] for other in onward)]:
            if extra:
                rivals += [
                    other
                    for other in sorted(graph)
                    if _signals_made(candidates, extra[0]) & _signals_made(candidates, other)
                ]
            added: dict[Key, float] = dict.fromkeys((("rate", new) for new in [index, *extra]), problem.usual_log_rate)
            yield (
                candidates.tidied({*graph, index, *extra}),
                {**fit.named, **added, ("rate", index): problem.usual_log_rate - 1.5},
            )
            for removed in [*({rival} for rival in rivals), set(rivals)] if rivals else []:
                yield candidates.tidied({*graph, index, *extra} - removed), {**fit.named, **added}


def _signals_made(candidates: Candidates, index: int) -> set[int]:
    return {candidates.signal_of[node] for node in candidates.reactions[index].tracked if node in candidates.signal_of}
