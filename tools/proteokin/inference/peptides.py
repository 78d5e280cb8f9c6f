"""How the observations of one protein differ: in noise, in shift, and a little in rate and amplitude.

The three departures are normal, and enter linearly around the best curve, so they integrate out exactly.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from proteokin.inference.least_squares import Fit, fit_curve
from proteokin.models.arrays import Array

# Between observations: each standard deviation with its prior probability. Most often peptides agree.
RATE_SPREADS = {0.0: 0.6, 0.03: 0.1, 0.07: 0.1, 0.15: 0.1, 0.3: 0.06, 0.6: 0.04}
AMPLITUDE_SPREADS = {0.0: 0.6, 0.05: 0.2, 0.15: 0.12, 0.45: 0.08}
_BORROWED_POINTS = 4


def with_own_noise(fit: Fit) -> Fit:
    """Refit with each observation weighted by its own scatter, moderated by that of the others."""
    series = fit.series
    if len(series.starts) == 1:
        return fit
    squares, spare = own_scatter(fit)
    if not spare.any():
        return fit
    typical = max(float(np.median(squares[spare > 0] / spare[spare > 0])), fit.least_variance)
    variances = (_BORROWED_POINTS * typical + squares) / (_BORROWED_POINTS + spare)
    return fit_curve(replace(series, weight=series.weight * (typical / variances)[series.observation]), fit.model)


def own_scatter(fit: Fit) -> tuple[Array, Array]:
    """Return each observation's residual sum around a curve of its own, and the degrees of freedom."""
    series, directions = fit.series, _directions(fit)
    directions = directions / np.maximum(np.abs(directions).max(axis=1, keepdims=True), 1e-300)
    gram = series.totals(series.weight * directions[:, None] * directions).transpose(2, 0, 1)
    overlap = series.totals(series.weight * directions * fit.residuals).T
    solved = np.linalg.solve(gram + 1e-10 * gram[:, :1, :1] * np.eye(3), overlap[..., None])[..., 0]
    squares = series.totals(series.weight * fit.residuals**2) - (overlap * solved).sum(axis=1)
    spare = np.maximum(series.totals(np.ones(len(series))) - 3, 0)
    return np.where(spare > 0, np.maximum(squares, 0.0), 0.0), spare


@dataclass(frozen=True)
class Departures:
    """The covariance of the points, in units of the noise variance, under each of several hypotheses."""

    fit: Fit
    spreads: Array  # [hypothesis, (shift, ln k_c, relative amplitude)]
    log_weight: Array  # [hypothesis]: its prior, and the determinant's part of its likelihood
    covariance: Array  # [hypothesis, observation, 3, 3]: of the departures, given the points

    @classmethod
    def around(cls, fit: Fit, shift_sd: float, may_disagree: bool = True) -> "Departures":
        series = fit.series
        several = may_disagree and len(series.starts) > 1  # one observation has none to disagree with
        pairs = list(product(RATE_SPREADS, AMPLITUDE_SPREADS)) if several else [(0.0, 0.0)]
        spreads = np.array([(shift_sd, *pair) for pair in pairs])
        squares, spare = own_scatter(fit)
        variance = max(squares.sum() / spare.sum(), fit.least_variance) if spare.any() else fit.noise_variance
        scales = (spreads[:, :, None] * spreads[:, None, :] / variance)[:, None]
        directions = _directions(fit)
        gram = series.totals(series.weight * directions[:, None] * directions).transpose(2, 0, 1)
        precision = np.eye(3) + scales * gram
        log_prior = np.log([RATE_SPREADS[rate] * AMPLITUDE_SPREADS[amplitude] for rate, amplitude in pairs])
        log_weight = log_prior - 0.5 * np.linalg.slogdet(precision)[1].sum(axis=1)
        return cls(fit, spreads, log_weight, scales * np.linalg.inv(precision))

    def overlaps(self, vectors: Array) -> Array:
        """Return the weighted products of vectors [vector, point] with the directions: [observation, 3, vector]."""
        series = self.fit.series
        return series.totals((series.weight * _directions(self.fit))[:, None] * vectors).transpose(2, 0, 1)

    def products(self, curves: Array) -> tuple[Array, Array, Array]:
        """Return curve·curve and curve·RIA [hypothesis, observation, curve], and RIA·RIA [hypothesis].

        Each product is taken under the inverse of the points' covariance.
        """
        series = self.fit.series
        of_curves, of_ria = self.overlaps(curves), self.overlaps(series.ria[None])
        solved_curves, solved_ria = self.covariance @ of_curves, self.covariance @ of_ria
        weighted = series.weight * curves
        return (
            series.totals(weighted * curves).T - np.einsum("hjac,jac->hjc", solved_curves, of_curves),
            series.totals(weighted * series.ria).T - (solved_ria.swapaxes(2, 3) @ of_curves)[:, :, 0],
            series.weight @ series.ria**2 - (solved_ria * of_ria).sum(axis=(1, 2, 3)),
        )


def _directions(fit: Fit) -> Array:
    """How a change of shift, of ln k_c and of relative amplitude moves each point."""
    return np.array([-np.ones(len(fit.series)), fit.slopes[0], fit.beta])
