"""QNB: least squares with a balanced bootstrap (Lehmann et al. 2024). All resamples are solved together."""

import numpy as np

from proteokin.inference.least_squares import Fit, Profile, lowest
from proteokin.models.arrays import Array

_RATES, _DELAYS = 41, 41
_MOST_CELLS = 2_000_000  # resamples by points, held at once


def bootstrap(fit: Fit, resamples: int, random: np.random.Generator) -> Array:
    """Return ln k_c, lambda, the delay and the shift of each resample."""
    series, size = fit.series, len(fit.series)
    # Balanced: over all resamples, each point is drawn equally often.
    drawn = random.permutation(np.tile(np.arange(size, dtype=np.int32), resamples)).reshape(resamples, size)
    blocks = np.array_split(drawn, min(resamples, drawn.size // _MOST_CELLS + 1))
    return np.hstack([_refit(fit, _counts(block) * series.weight) for block in blocks])


def best_values(fit: Fit) -> Array:
    return np.array([fit.log_k, fit.amplitudes[0], fit.delay_h, fit.shifts[fit.series.strongest]])


def _counts(drawn: np.ndarray) -> Array:
    resamples, size = drawn.shape
    cells = drawn + size * np.arange(resamples)[:, None]
    return np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float)


def _refit(fit: Fit, weights: Array) -> Array:
    """Return ln k_c, lambda, the delay and the shift of each resample."""
    series, model = fit.series, fit.model
    profile = Profile(series, weights, model.plateau)
    rates, delays = fit.grid(_RATES, _DELAYS)
    at_each_delay = [lowest(rates, profile.solve(model.curves(series, rates, np.array(delay)))[0]) for delay in delays]
    best_rates, sums = np.array(at_each_delay).transpose(1, 0, 2)
    best = sums.argmin(axis=0)
    log_k, delay_h = best_rates[best, np.arange(len(weights))], delays[best]

    curves = model.curves(series, log_k, delay_h)
    mean_curve = series.has_shift * series.totals(weights * curves) / profile.weight_sums
    centred = (curves - mean_curve[:, series.observation]) * (series.site_class == 0)[series.observation]
    squares, cross = (weights * centred**2).sum(axis=1), (weights * centred) @ series.ria
    # A resample may lack the points that set the amplitude or the shift.
    informative = (squares > 1e-12 * (weights * curves**2).sum(axis=1)) & (model.plateau is None)
    amplitude = np.where(informative, np.clip(cross / np.where(informative, squares, 1.0), 0, 1), fit.amplitudes[0])
    shift = amplitude * mean_curve[:, series.strongest] - profile.mean_ria[:, series.strongest]
    shift[profile.weight_sums[:, series.strongest] < 1e-200] = fit.shifts[series.strongest]
    return np.array([log_k, amplitude, delay_h, shift])
