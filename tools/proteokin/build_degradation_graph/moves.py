"""The graphs that lie one step from a given one."""

from collections.abc import Iterator

from proteokin.build_degradation_graph.candidates import Candidates, Graph
from proteokin.build_degradation_graph.fitting import GraphFit, Key


def neighbours(fit: GraphFit, prune_only: bool) -> Iterator[tuple[Graph, dict[Key, float]]]:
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
