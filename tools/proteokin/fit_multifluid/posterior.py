"""The Bayesian model of Giroux et al. 2024: normal priors on the logarithms, and p(sigma) proportional to 1 / sigma."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from proteokin.fit_multifluid.estimation import Problem
from proteokin.fit_multifluid.likelihood import GAINS, LOG_SIGMAS, VALUES, table_of
from proteokin.fit_multifluid.sources import fingerprint
from proteokin.inference.sampling.chains import Chains, psis_loo, sample
from proteokin.inference.sampling.compiled import CompiledModel, compile_model
from proteokin.models.arrays import Array

_KEPT_DRAWS = 1000


@cache
def compiled_model() -> CompiledModel:
    return compile_model(f"multifluid-{fingerprint()}", _build)


def _build() -> Any:
    import pymc as pm

    from proteokin.fit_multifluid.operation import LogLikelihood

    with pm.Model() as model:
        table = pm.Data("table", np.tile([1.0, 1, 1, 1], (6, 2, 1)))
        constants = pm.Data("constants", np.zeros((3 + VALUES) * VALUES)).reshape((3 + VALUES, VALUES))
        mode, prior_mean, prior_precision, root = constants[0], constants[1], constants[2], constants[3:]
        # The data fix a few combinations of the rates far more tightly than the priors fix the rest. The sampler
        # moves along the axes of the posterior at its mode, where all directions are alike.
        values = pm.Deterministic("parameters", mode + (root * pm.Flat("free", shape=(VALUES,))).sum(axis=1))
        pm.Potential("priors", -0.5 * (prior_precision * (values - prior_mean) ** 2).sum())
        pm.Potential("points", LogLikelihood()(values, table)[0])
    return model


@dataclass(frozen=True)
class Posterior:
    chains: Chains
    mode: Array  # of the parameters and the two gains
    # An evenly thinned set of draws [draw, ...]:
    parameters: Array
    shifts: Array  # [draw, fluid]
    sigmas: Array
    predicted: list[Array]  # for each fluid [draw, point], with the shift


def posterior_of(problem: Problem, random: np.random.Generator) -> Posterior:
    count = len(problem.model.parameters)
    mode, root, variances = problem.mode(random)
    active = [*range(count), GAINS, GAINS + 1]
    constants = np.vstack([np.zeros((2, VALUES)), np.ones(VALUES), np.eye(VALUES)])
    constants[0, active], constants[0, LOG_SIGMAS:] = mode, 0.5 * np.log(variances)
    constants[1, :count], constants[2, :count], constants[2, LOG_SIGMAS:] = problem.prior[0], problem.prior[1] ** -2, 0
    constants[3:][np.ix_(active, active)] = root
    constants[3 + LOG_SIGMAS :] /= np.sqrt([[2 * fluid.free_points] for fluid in problem.fluids])
    data = table_of(problem), constants.ravel()
    judged = [*range(count), LOG_SIGMAS, LOG_SIGMAS + 1]
    # The posterior is a thin, curved sheet, which needs small steps and long chains.
    longer = replace(problem.settings, draws=2 * problem.settings.draws, tune=2 * problem.settings.tune)
    chains = sample(compiled_model(), data, longer, random, target_accept=0.98, judged=judged)

    pooled = chains.pooled.T
    draws = pooled[np.linspace(0, len(pooled) - 1, min(len(pooled), _KEPT_DRAWS)).astype(int)]
    curves, sigmas = [problem.curves(draw[:count]) for draw in draws], np.exp(draws[:, LOG_SIGMAS:])
    shifts, predicted = [], []
    for index, fluid in enumerate(problem.fluids):
        curve = np.array([pair[index] for pair in curves]) * np.exp(draws[:, GAINS + index, None] * fluid.gain_sd)
        curve = curve[:, np.searchsorted(fluid.by_time[0], fluid.time_h)]
        precision = fluid.weight.sum() / sigmas[:, index] ** 2 + problem.settings.shift_prior_sd**-2
        shift = (curve - fluid.ria) @ fluid.weight / sigmas[:, index] ** 2 / precision
        shifts.append(shift + random.standard_normal(len(draws)) / np.sqrt(precision))
        predicted.append(curve - shifts[-1][:, None])
    return Posterior(chains, mode, draws[:, :count], np.array(shifts).T, sigmas, predicted)


def leave_one_out(problem: Problem, posterior: Posterior) -> tuple[Array, float]:
    """Return each point's log predictive density by PSIS-LOO (Vehtari et al. 2017), and the largest Pareto k."""
    densities = []
    for fluid, predicted, sigma in zip(problem.fluids, posterior.predicted, posterior.sigmas.T, strict=True):
        variance = sigma[:, None] ** 2 / fluid.weight
        densities.append(-0.5 * (np.log(2 * np.pi * variance) + (fluid.ria - predicted) ** 2 / variance))
    pointwise, pareto_k = psis_loo(np.hstack(densities))
    return pointwise, float(np.max(pareto_k))
