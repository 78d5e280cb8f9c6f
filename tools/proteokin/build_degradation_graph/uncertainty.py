"""Intervals of the rates, from the curvature at the best fit, and which rates the data determine by themselves."""

import numpy as np
from scipy.special import stdtrit

from proteokin.build_degradation_graph.fitting import KNOWN_FACTOR_SD, GraphFit
from proteokin.build_degradation_graph.noise import DEGREES
from proteokin.models.arrays import Array, Mask

_FREE_FACTOR_SD = 10.0
_WIDEST_IDENTIFIABLE_SD = 0.7


def covariance(fit: GraphFit, free_factors: bool = False) -> Array:
    derivatives, prior_sd = fit.model.linearised(fit.values)[1], fit.model.prior_sd
    # Scales that were held during the search are uncertain all the same.
    prior_sd = np.where([kind == "scale" for kind, _ in fit.model.keys], fit.model.problem.observed.scale_sd, prior_sd)
    if free_factors:
        is_factor = np.array([kind == "factor" for kind, _ in fit.model.keys])
        prior_sd = np.where(is_factor & (prior_sd > KNOWN_FACTOR_SD), _FREE_FACTOR_SD, prior_sd)
    # The last factor is the Fisher information of Student's t.
    return np.asarray(
        np.linalg.inv(derivatives @ derivatives.T * (DEGREES + 1) / (DEGREES + 3) + np.diag(prior_sd**-2))
    )


def rate_intervals(fit: GraphFit) -> tuple[Array, Array, Mask]:
    """Return the rates and the totals that leave their substrates [3, reaction], and which rates are identifiable."""
    model, count = fit.model, len(fit.model.reactions)
    rates, spread = model.parts(fit.values)[0], covariance(fit)[:count, :count]
    spare = max(int(model.problem.observed.detected[model.signals].sum()) - len(fit.values) // 2, 3)
    reach = stdtrit(spare, 0.975) * np.array([[0], [-1], [1]])
    siblings = (model.network.substrates[:, None] == model.network.substrates) * rates
    shares = siblings / siblings.sum(axis=1, keepdims=True)
    errors, total_errors = np.sqrt(np.diag(spread)), np.sqrt(((shares @ spread) * shares).sum(axis=1))
    unaided = np.sqrt(np.diag(covariance(fit, free_factors=True))[:count])
    # A rate that is nearly all of its node's outflow looks determined, but that rests on the factors' prior too.
    unsplit = np.array([(row > 0).sum() == 1 for row in siblings], dtype=bool)
    factors_known = all(
        sd <= KNOWN_FACTOR_SD for (kind, _), sd in zip(model.keys, model.prior_sd, strict=True) if kind == "factor"
    )
    identifiable = (unaided < _WIDEST_IDENTIFIABLE_SD) & (unsplit | factors_known)
    return rates * np.exp(reach * errors), siblings.sum(axis=1) * np.exp(reach * total_errors), identifiable
