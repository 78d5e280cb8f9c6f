"""Weights that follow the noise that a protein's points show."""

from dataclasses import replace

import numpy as np
from scipy.special import softmax

from proteokin.inference.least_squares import Fit, fit_curve
from proteokin.models.arrays import Array

_BORROWED_POINTS = 4
# The published weights trust high RIAs most. Counting noise and proportional noise do the opposite, and then
# those weights give intervals that cover 90 %. So the variance may also grow as one of these powers of the RIA.
_NOISE_POWERS = np.array([0.0, 0.5, 1.0, 1.5])
_LOWEST_LEVEL = 0.2  # of the highest: below it, noise comes from the background


def with_own_noise(fit: Fit) -> Fit:
    """Refit with weights that follow the scatter: along the curve, and from observation to observation."""
    series = fit.series
    level = fit.curve / max(fit.curve.max(), 1e-300) + _LOWEST_LEVEL
    weights = series.weight * level ** -_NOISE_POWERS[:, None]
    squares, spare, log_determinant = own_scatter(fit, weights)
    if not spare.any():
        return fit
    restricted = series.totals(np.log(weights)) - log_determinant - spare * np.log(squares + fit.least_variance)
    log_evidence = 0.5 * restricted[:, spare > 0].sum(axis=1)
    weight = series.weight * level ** -(softmax(log_evidence) @ _NOISE_POWERS)

    squares = own_scatter(fit, weight[None])[0][0]
    typical = max(float(np.median(squares[spare > 0] / spare[spare > 0])), fit.least_variance)
    variances = (_BORROWED_POINTS * typical + squares) / (_BORROWED_POINTS + spare)
    return fit_curve(replace(series, weight=weight * (typical / variances)[series.observation]), fit.model)


def is_short(fit: Fit) -> bool:
    """Tell whether several observations share a fixed plateau, each too short to tell its amplitude from its rate."""
    sizes = np.bincount(fit.series.observation)
    return fit.model.plateau is not None and len(sizes) > 1 and bool(sizes.max() <= 3)


def own_scatter(fit: Fit, weights: Array) -> tuple[Array, Array, Array]:
    """Give each observation a curve of its own, under each set of weights [set, point].

    Returns the residual sums [set, observation], their degrees of freedom, and the normal equations' log determinants.
    """
    series, directions = fit.series, np.array([np.ones(len(fit.series)), fit.slopes[0], fit.beta])
    if is_short(fit):
        directions = directions[int(not series.has_shift) : 2]
    directions = directions / np.maximum(np.abs(directions).max(axis=1, keepdims=True), 1e-300)
    gram = series.totals(weights[:, None, None] * directions[:, None] * directions).transpose(0, 3, 1, 2)
    gram += 1e-10 * gram[..., :1, :1] * np.eye(len(directions))
    overlap = series.totals(weights[:, None] * directions * fit.residuals).swapaxes(1, 2)
    explained = (overlap * np.linalg.solve(gram, overlap[..., None])[..., 0]).sum(axis=2)
    squares = np.maximum(series.totals(weights * fit.residuals**2) - explained, 0.0)
    spare = np.maximum(series.totals(np.ones(len(series))) - len(directions), 0)
    return squares * (spare > 0), spare, np.linalg.slogdet(gram)[1]


def pure_noise_variance(fit: Fit) -> float:
    """Return the variance of a point of weight 1, without any disagreement between observations."""
    squares, spare, _ = own_scatter(fit, fit.series.weight[None])
    return max(squares.sum() / spare.sum(), fit.least_variance) if spare.any() else fit.noise_variance
