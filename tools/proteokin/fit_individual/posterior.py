"""The Bayesian model of one protein (Lehmann et al. 2024, Eq. 2), integrated numerically.

The shifts and the noise level (with p(sigma) proportional to 1 / sigma) integrate out exactly. What is left is
summed over a grid of rates and delays, and over bins of each amplitude.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr, stdtrit

from proteokin.fit_individual.estimate import even_points
from proteokin.inference.least_squares import Fit
from proteokin.inference.likelihood import Quadratic
from proteokin.inference.noise import pure_noise_variance
from proteokin.inference.priors import Normal, Priors
from proteokin.models.arrays import Array

_RATES, _DELAYS, _DRAWS = 161, 41, 2000
_BIN_EDGES = np.linspace(0, 1, 17)


def posterior(fit: Fit, priors: Priors, shift_sd: float) -> Array:
    """Return evenly spread draws of ln k_c, lambda, the delay and the shift, for one rate common to all peptides."""
    series = fit.series
    rates, delays = fit.grid(_RATES, _DELAYS)
    log_k, delay_h = (values.ravel() for values in np.meshgrid(rates, delays, indexing="ij"))
    form = Quadratic.of(fit, log_k, delay_h, pure_noise_variance(fit), shift_sd)
    centre, squares, residual = form.centre, form.squares, form.residual
    # Given a curve, each class's amplitude has a t distribution before its prior is applied.
    spare = form.free_points - centre.shape[1]
    plateau = fit.model.plateau
    if plateau is None:
        edges, bins = _amplitude_bins(
            centre, np.sqrt(residual[:, None] / max(spare, 1) / squares), max(spare, 1), priors.log_lambda
        )
        log_likelihood = -0.5 * form.free_points * np.log(residual) + np.log(bins.sum(axis=2)).sum(axis=1)
    else:
        log_likelihood = -0.5 * form.free_points * np.log(form.at(plateau))
    rate_edges, delay_edges = _cell_edges(rates), _cell_edges(delays)
    log_mass = (
        np.log(np.outer(np.diff(rate_edges), np.diff(delay_edges) if len(delays) > 1 else 1.0).ravel())
        - 0.5 * ((log_k - priors.log_k.mean) / priors.log_k.sd) ** 2
        + log_likelihood
    )
    mass = np.exp(log_mass - log_mass.max())

    levels = even_points(_DRAWS)
    cumulative = np.concatenate([[0], mass.cumsum()]) / mass.sum()
    cell = np.minimum(np.searchsorted(cumulative, levels[0]) - 1, len(mass) - 1)
    amplitude = np.full(_DRAWS, plateau) if plateau else _from_bins(edges[cell, 0], bins[cell, 0], levels[1])
    weight = form.weights[series.strongest]
    shift = (amplitude * form.curve_sums[cell, series.strongest] - form.ria_sums[series.strongest]) / weight
    at_amplitude = residual[cell] + squares[cell, 0] * (amplitude - centre[cell, 0]) ** 2
    shift += _t_quantiles(spare + 1) * np.sqrt(at_amplitude / (spare + 1) / weight)
    # Spread within each cell, so that the quantiles do not jump from one grid value to the next.
    delay_cell = cell % len(delays)
    return np.array(
        [
            np.interp(levels[0], cumulative[:: len(delays)], rate_edges),
            amplitude,
            delay_edges[delay_cell] + levels[3] * np.diff(delay_edges)[delay_cell],
            shift,
        ]
    )


@lru_cache(maxsize=256)
def _t_quantiles(degrees: int) -> Array:
    return np.asarray(stdtrit(degrees, even_points(_DRAWS)[2]))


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
