"""The Bayesian model of one protein (Lehmann et al. 2024, Eq. 2), integrated numerically.

The shifts, the peptides' departures and the noise level (with p(sigma) proportional to 1 / sigma) integrate
out exactly. What is left is summed over a grid of rates and delays, and over bins of each amplitude.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from proteokin.fit_individual.estimate import QUANTILES, Estimate
from proteokin.inference.least_squares import Fit
from proteokin.inference.peptides import Departures
from proteokin.inference.priors import Normal, Priors
from proteokin.models.arrays import Array

_RATES, _DELAYS = 81, 33
_BIN_EDGES = np.linspace(0, 1, 17)
_NEGLIGIBLE = 30.0  # cells this far below the best in log density are skipped
# Evenly spread points stand in for random draws: steps of the golden ratio and of the square root of 2.
_EVEN = (np.arange(1000) + 0.5) * np.array([[1e-3], [(5**0.5 - 1) / 2], [2**0.5]]) % 1


def posterior(fit: Fit, priors: Priors, shift_sd: float) -> Estimate:
    """Return posterior medians and equal-tailed intervals."""
    series = fit.series
    rates, delays = fit.grid(_RATES, _DELAYS)
    log_k, delay_h = (values.ravel() for values in np.meshgrid(rates, delays))
    curves = fit.model.curves(series, log_k, delay_h)
    departures = Departures.around(fit, shift_sd)
    curve_curve, curve_ria, ria_ria = departures.products(curves)

    # Given a hypothesis and a curve, each class's amplitude has a t distribution before its prior is applied.
    squares = np.maximum(curve_curve.swapaxes(1, 2) @ series.membership, 1e-30)
    centre = curve_ria.swapaxes(1, 2) @ series.membership / squares
    spare = len(series) - series.membership.shape[1]
    residual = np.maximum(ria_ria[:, None] - (centre**2 * squares).sum(axis=2), spare * fit.least_variance)
    scale = np.sqrt(residual[..., None] / spare / squares)
    log_density = (
        departures.log_weight[:, None]
        + np.log(np.outer(_widths(delays), _widths(rates)).ravel())
        - 0.5 * ((log_k - priors.log_k.mean) / priors.log_k.sd) ** 2
        - 0.5 * len(series) * np.log(residual)
    )
    within_bounds = log_density - 0.5 * len(series) * np.log1p(
        (((centre - centre.clip(0, 1)) / scale) ** 2).sum(2) / spare
    )
    hypothesis, cell = np.nonzero(within_bounds > within_bounds.max() - _NEGLIGIBLE)
    edges, bins = _amplitude_bins(centre[hypothesis, cell], scale[hypothesis, cell], spare, priors.log_lambda)
    log_mass = log_density[hypothesis, cell] + np.log(bins.sum(axis=2)).sum(axis=1)
    mass = np.exp(log_mass - log_mass.max())
    mass /= mass.sum()

    drawn = np.minimum(np.searchsorted(mass.cumsum(), _EVEN[0]), len(mass) - 1)
    amplitude = _from_bins(edges[drawn, 0], bins[drawn, 0], _EVEN[1])
    covariance = departures.covariance[hypothesis[drawn], series.strongest, 0]
    overlaps = departures.overlaps(np.vstack([curves, series.ria]))[series.strongest].T
    shift = (covariance * (overlaps[-1] - amplitude[:, None] * overlaps[cell[drawn]])).sum(axis=1)
    shift += ndtri(_EVEN[2]) * np.sqrt(covariance[:, 0] * residual[hypothesis, cell][drawn] / max(spare - 2, 1))
    on_grid = np.bincount(cell, mass, len(log_k)).reshape(len(delays), len(rates))
    return Estimate(
        log_k=_grid_quantiles(rates, on_grid.sum(axis=0)),
        amplitude=np.quantile(amplitude, QUANTILES),
        shift=np.quantile(shift, QUANTILES),
        delay_h=_grid_quantiles(delays, on_grid.sum(axis=1)),
        peptide_sd=float(mass @ departures.spreads[hypothesis, 1]) if len(series.starts) > 1 else np.nan,
        draws=np.array([log_k[cell[drawn]], amplitude, delay_h[cell[drawn]]]),
    )


def _amplitude_bins(centre: Array, scale: Array, spare: int, prior: Normal) -> tuple[Array, Array]:
    """Return bin edges over the likely amplitudes between 0 and 1, and each bin's likelihood times prior."""
    reach = (5 + 12 / spare) * scale
    nearest = centre.clip(0, 1)
    low, high = np.maximum(nearest - reach, 1e-9), np.minimum(nearest + reach, 1.0)
    edges = low[..., None] + (np.maximum(high, 2e-9) - low)[..., None] * _BIN_EDGES
    z = (np.log(edges) - prior.mean) / prior.sd
    # From the nearer tail, where the normal distribution function keeps its digits.
    prior_mass = np.abs(np.diff(ndtr(np.where(z[..., :1] > 0, -z, z))))
    t = ((edges[..., 1:] + edges[..., :-1]) / 2 - centre[..., None]) / scale[..., None]
    # With several classes, this treats their amplitudes as independent; they share only the noise level.
    return edges, prior_mass * np.exp(-0.5 * (spare + 1) * np.log1p(t * t / spare)) + 1e-300


def _from_bins(edges: Array, bins: Array, levels: Array) -> Array:
    """Return, for each row of bins, the value below which `levels` of its mass lies."""
    rows = np.arange(len(bins))
    cumulative = bins.cumsum(axis=1)
    target = levels * cumulative[:, -1]
    index = (cumulative[:, :-1] < target[:, None]).sum(axis=1)
    short = (cumulative[rows, index] - target) / bins[rows, index]
    values: Array = edges[rows, index + 1] - short * (edges[:, 1] - edges[:, 0])
    return values


def _cell_edges(grid: Array) -> Array:
    return np.concatenate([grid[:1], (grid[1:] + grid[:-1]) / 2, grid[-1:]])


def _widths(grid: Array) -> Array:
    return np.diff(_cell_edges(grid)) if len(grid) > 1 else np.ones(1)


def _grid_quantiles(grid: Array, mass: Array) -> Array:
    return np.asarray(np.interp(QUANTILES, np.concatenate([[0], mass.cumsum()]), _cell_edges(grid)))
