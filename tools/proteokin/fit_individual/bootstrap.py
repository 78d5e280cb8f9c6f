"""QNB: least squares with a balanced bootstrap (Lehmann et al. 2024). All resamples are solved together."""

import numpy as np
from scipy.special import chdtrc, ndtri, stdtrit

from proteokin.fit_individual.estimate import QUANTILES, Estimate
from proteokin.inference.least_squares import Fit, Profile, log_rate_range, lowest
from proteokin.models.arrays import Array

_RATES, _DELAYS = 41, 41
_MOST_CELLS = 2_000_000  # resamples by points, held at once
_Z = ndtri(0.975)


def bootstrap(fit: Fit, resamples: int, published: bool, random: np.random.Generator) -> Estimate:
    """Return percentile intervals. Unless `published`, they are widened for few points and for discord."""
    series, size = fit.series, len(fit.series)
    # Balanced: over all resamples, each point is drawn equally often.
    drawn = random.permutation(np.tile(np.arange(size, dtype=np.int32), resamples)).reshape(resamples, size)
    blocks = np.array_split(drawn, min(resamples, drawn.size // _MOST_CELLS + 1))
    draws = np.hstack([_refit(fit, _counts(block) * series.weight) for block in blocks])
    best = np.array([fit.log_k, fit.amplitudes[0], fit.delay_h, fit.shifts[series.strongest]])[:, None]
    peptide_sd = np.nan
    if not published:
        # The percentile interval ignores that the noise is estimated, and on 12 points covers under 90 %.
        stretch = np.sqrt(size / fit.spare_points) * stdtrit(fit.spare_points, 0.975) / _Z
        peptide_sd, half_width = _discord(fit)
        own_half_width = stretch * np.ptp(np.quantile(draws[0], QUANTILES[1:])) / 2
        stretch *= max(1.0, half_width / max(own_half_width, 1e-12))
        lower, upper = log_rate_range(series)
        limits = np.array([[lower, 0, 0, -np.inf], [upper, 1, np.inf, np.inf]])[..., None]
        draws = np.clip(best + stretch * (draws - best), *limits)
    ends = np.nan_to_num(np.quantile(draws[:3], QUANTILES[1:], axis=1)).T
    shifts = draws[3][~np.isnan(draws[3])]
    ends = np.vstack([ends, np.quantile(shifts, QUANTILES[1:]) if len(shifts) else best[3].repeat(2)])
    log_k, amplitude, delay_h, shift = np.hstack([best, np.minimum(ends[:, :1], best), np.maximum(ends[:, 1:], best)])
    return Estimate(log_k, amplitude, shift, delay_h, peptide_sd, draws[:3])


def _counts(drawn: np.ndarray) -> Array:
    resamples, size = drawn.shape
    cells = drawn + size * np.arange(resamples)[:, None]
    return np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float)


def _refit(fit: Fit, weights: Array) -> Array:
    """Return ln k_c, lambda, the delay and the shift of each resample."""
    series, model = fit.series, fit.model
    profile = Profile(series, weights)
    rates, delays = fit.grid(_RATES, _DELAYS)
    at_each_delay = [lowest(rates, profile.solve(model.curves(series, rates, np.array(delay)))[0]) for delay in delays]
    best_rates, sums = np.array(at_each_delay).transpose(1, 0, 2)
    best = sums.argmin(axis=0)
    log_k, delay_h = best_rates[best, np.arange(len(weights))], delays[best]

    curves = model.curves(series, log_k, delay_h)
    mean_curve = series.totals(weights * curves) / profile.weight_sums
    centred = (curves - mean_curve[:, series.observation]) * (series.site_class == 0)[series.observation]
    squares, cross = (weights * centred**2).sum(axis=1), (weights * centred) @ series.ria
    # A resample may lack the points that set the amplitude or the shift.
    informative = squares > 1e-12 * (weights * curves**2).sum(axis=1)
    amplitude = np.where(informative, np.clip(cross / np.where(informative, squares, 1.0), 0, 1), fit.amplitudes[0])
    shift = amplitude * mean_curve[:, series.strongest] - profile.mean_ria[:, series.strongest]
    shift[profile.weight_sums[:, series.strongest] < 1e-200] = np.nan
    return np.array([log_k, amplitude, delay_h, shift])


def _discord(fit: Fit) -> tuple[float, float]:
    """Return the SD of ln k_c between observations, and the half-width of the interval that it implies.

    Each observation's own rate is one Gauss-Newton step from the common one. Both values are 0 unless
    Cochran's test finds the rates to differ, and the SD is DerSimonian and Laird's.
    """
    series, slope = fit.series, fit.free_slopes[0]
    information = series.totals(series.weight * slope**2)
    seen = information > 1e-9 * information.max()
    if (count := int(seen.sum())) < 2:
        return np.nan, 0.0
    steps = series.totals(series.weight * slope * fit.residuals) / np.where(seen, information, np.inf)
    squares = series.totals(series.weight * (fit.residuals - steps[series.observation] * slope) ** 2)
    spare = np.maximum(series.totals(np.ones(len(series))) - 2, 0)
    pooled = max(squares.sum() / max(fit.spare_points - count + 1, 1), fit.least_variance)
    noise = (4 * pooled + squares) / (4 + spare)
    share, steps, precision = (information / information.sum())[seen], steps[seen], (information / noise)[seen]
    cochran = precision @ (steps - precision @ steps / precision.sum()) ** 2
    if chdtrc(count - 1, cochran) > 0.05:
        return 0.0, 0.0
    variance = (cochran - count + 1) / (precision.sum() - precision @ precision / precision.sum())
    # Two or three observations give a t quantile that is no use; the SD's prior plausibility bounds it.
    return float(np.sqrt(variance)), float(
        stdtrit(max(count - 1, 3), 0.975) * np.sqrt(share**2 @ (variance + 1 / precision))
    )
