"""Fit one graph's rates and response factors, by Levenberg-Marquardt with exact derivatives.

A signal is the sum over its isobaric peptides of factor × concentration, and each substrate starts at 1. With
free factors only the sum of the rates that leave a node is determined, so the factors have a prior.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from proteokin.build_degradation_graph.candidates import Candidates, Graph
from proteokin.build_degradation_graph.noise import Observations, cost, weights
from proteokin.build_degradation_graph.substrates import Fragment
from proteokin.models.arrays import Array
from proteokin.models.proteolysis import Network

# A parameter's key is its kind, and the reaction, fragment, substrate or sample that it belongs to.
Key = tuple[str, int | Fragment]
KNOWN_FACTOR_SD = 0.01
_RATE_SD, _LEVEL_SD, _HELD_SD = 4.0, 10.0, 1e-4
_LONGEST_STEP = 2.0


@dataclass(frozen=True)
class Problem:
    candidates: Candidates
    observed: Observations
    factor_sd: float
    known_factors: Mapping[Fragment, float] = field(default_factory=dict)  # logarithms
    required: frozenset[int] = frozenset()  # signals that a large graph must explain
    held: Mapping[Key, float] = field(default_factory=dict)  # parameters that are not to move

    @cached_property
    def usual_log_rate(self) -> float:
        return float(-np.log(np.median(self.observed.time_h[self.observed.time_h > 0])))


class GraphModel:
    """Parameters are logarithms: rates, factors, a level for each substrate, and perhaps a scale for each sample."""

    def __init__(self, problem: Problem, graph: Graph) -> None:
        candidates, observed = problem.candidates, problem.observed
        self.problem, self.reactions = problem, sorted(graph)
        self.nodes = sorted(candidates.nodes_of(graph), key=lambda node: (-node.length, node))
        place, chosen = (
            {node: index for index, node in enumerate(self.nodes)},
            [candidates.reactions[n] for n in self.reactions],
        )
        start = np.array([float(node in candidates.roots) for node in self.nodes])
        self.network = Network(
            start, [place[one.substrate] for one in chosen], [[place[n] for n in one.tracked] for one in chosen]
        )
        self.seen = [node for node in self.nodes if node in candidates.signal_of]
        self._seen_places = np.array([place[node] for node in self.seen], dtype=int)
        self.signals, signal = np.unique(
            np.array([candidates.signal_of[node] for node in self.seen], dtype=int), return_inverse=True
        )
        self._to_signal = np.eye(len(self.signals))[:, signal]
        self._of_substrate = np.eye(len(candidates.roots))[[node.substrate for node in self.seen]]
        known, siblings = problem.known_factors, Counter(one.substrate for one in chosen)
        priors: dict[Key, tuple[float, float]] = {
            # A node's reactions share one prior's weight. Hundreds of whole ones would outvote the data on their sum.
            **{
                ("rate", index): (problem.usual_log_rate - np.log(count), _RATE_SD * np.sqrt(count))
                for index, count in zip(self.reactions, (siblings[one.substrate] for one in chosen), strict=True)
            },
            **{
                ("factor", node): (known.get(node, 0.0), KNOWN_FACTOR_SD if node in known else problem.factor_sd)
                for node in self.seen
            },
            **{("level", index): (0.0, _LEVEL_SD) for index in range(len(candidates.roots))},
            **{
                ("scale", index): (0.0, observed.scale_sd)
                for index in range(len(observed.time_of))
                if observed.scale_sd
            },
        }
        priors |= {key: (value, _HELD_SD) for key, value in problem.held.items()}
        self.keys = list(priors)
        self.prior_mean, self.prior_sd = np.array(list(priors.values())).T
        self._ends = np.cumsum([len(self.reactions), len(self.seen), len(candidates.roots)])

    def parts(self, values: Array) -> tuple[Array, Array, Array]:
        """Return the rates, each seen node's intensity for a concentration of 1, and each sample's scale."""
        first, second, third = self._ends
        scales = np.exp(values[third:]) if len(values) > third else np.ones(1)
        return np.exp(values[:first]), np.exp(values[first:second] + self._of_substrate @ values[second:third]), scales

    def signal_curves(self, values: Array, time_h: Array) -> Array:
        rates, factors, _ = self.parts(values)
        amounts = self.network.concentrations(rates, time_h)[self._seen_places]
        return np.asarray((self._to_signal * factors) @ amounts)

    def predicted(self, values: Array) -> Array:
        observed = self.problem.observed
        return self.signal_curves(values, observed.time_h)[:, observed.time_of] * self.parts(values)[2]

    def misfit(self, values: Array) -> float:
        observed = self.problem.observed
        residuals = observed.residuals(self.predicted(values), self.signals)[0]
        return float(cost(residuals / observed.sd).sum() + np.sum(((values - self.prior_mean) / self.prior_sd) ** 2))

    def linearised(self, values: Array) -> tuple[Array, Array]:
        """Return the scaled residuals, and their derivatives [parameter, residual]."""
        observed, (rates, factors, scales) = self.problem.observed, self.parts(values)
        amounts, slopes = self.network.with_derivatives(rates, observed.time_h)
        loads = self._to_signal * factors
        by_factor = loads.T[:, :, None] * amounts[self._seen_places, None]
        by_rate = np.tensordot(loads, slopes[self._seen_places], 1).swapaxes(0, 1)
        by_level = np.tensordot(self._of_substrate.T, by_factor, 1)
        derivatives = np.concatenate([by_rate, by_factor, by_level])[..., observed.time_of] * scales
        predicted = by_level.sum(axis=0)[:, observed.time_of] * scales
        if observed.scale_sd:
            derivatives = np.concatenate([derivatives, np.eye(len(scales))[:, None] * predicted])
        residuals, sensitivity = observed.residuals(predicted, self.signals)
        return residuals.ravel() / observed.sd, (derivatives * (sensitivity / observed.sd)).reshape(len(values), -1)


@dataclass(frozen=True)
class GraphFit:
    graph: Graph
    model: GraphModel
    values: Array
    misfit: float

    @cached_property
    def named(self) -> dict[Key, float]:
        return dict(zip(self.model.keys, self.values, strict=True))

    @cached_property
    def turnover(self) -> Array:
        """How much of a substrate has gone through each reaction by the last time."""
        return self.model.network.turnover(self.model.parts(self.values)[0], self.model.problem.observed.time_h[-1])


def fit_graph(
    problem: Problem, graph: Graph, start: Mapping[Key, float], iterations: int = 40, hopeless: float = np.inf
) -> GraphFit:
    """Parameters that `start` lacks begin at their prior. The fit gives up if it clearly ends above `hopeless`."""
    model = GraphModel(problem, graph)
    values = np.array([start.get(key, mean) for key, mean in zip(model.keys, model.prior_mean, strict=True)])
    misfit, damping, precision = model.misfit(values), 0.1, model.prior_sd**-2
    for turn in range(iterations):
        residuals, derivatives = model.linearised(values)
        root = np.sqrt(weights(residuals))
        derivatives *= root
        curvature = derivatives @ derivatives.T
        gradient = derivatives @ (root * residuals) + precision * (values - model.prior_mean)
        for _ in range(8):
            step = cho_solve(
                cho_factor(curvature + np.diag(precision + damping), check_finite=False), gradient, check_finite=False
            )
            trial = values - np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
            gain = misfit - model.misfit(trial)
            if gain > 0:
                break
            damping = 8 * damping + 0.1
        else:
            break
        values, misfit, damping = trial, misfit - gain, damping / 5
        if gain < 1e-3 * len(values) or (turn >= 3 and misfit - 8 * gain > hopeless):
            break
    return GraphFit(graph, model, values, misfit)
