"""The light and the heavy area of one transition, as a linear fit of the known shape."""

from dataclasses import dataclass

import numpy as np

from proteokin.models.arrays import Array, Mask
from proteokin.quantify_lcms.shape import Peak, Shape, find_neighbour

_MOST_NEIGHBOURS = 2
_LAGS = np.arange(-14, 15) / 20  # in widths
_MOST_NOISE_AT_THE_APEX = 10.0  # variance, over that of the baseline


@dataclass(frozen=True)
class PairFit:
    areas: Array  # [light, heavy]
    estimator: Array  # [time]: the analyte's area is its trace's product with this
    fitted: Array  # [light or heavy, time]
    background: Array
    spare: int

    def area_error(self, residuals: Array) -> float:
        """From the residuals of analyte - ratio × standard, in which the shape's flaws and shared noise cancel."""
        squares = residuals @ residuals
        if squares == 0:
            return 0.0
        # Noise may grow with the signal, and smoothed traces have correlated noise. Both count only when evident.
        even = squares / self.spare * (self.estimator @ self.estimator)
        local = np.sum((self.estimator * residuals) ** 2) * len(residuals) / self.spare
        correlation = residuals[1:] @ residuals[:-1] / squares
        inflation = 1 + 2 * correlation if correlation > 2 / np.sqrt(len(residuals)) else 1.0
        return float(np.sqrt((local if local > 1.4 * even else even) * inflation))


def lag_of(time: Array, analyte: Array, shape: Shape, neighbours: list[float], peak: Peak) -> float:
    """Return how much later than the standard the analyte elutes, as it does beside a deuterated one.

    It is 0 unless a lag explains most of the misfit of a clear peak.
    """
    own, near = shape.at(time), np.abs(time - peak.apex) <= 2 * peak.width
    if near.sum() < 5:
        return 0.0
    # Near the peak only, where other things in the trace matter least. The neighbours lag as much.
    offsets = np.array([0.0, *(offset for offset in neighbours if abs(offset) < 3 * peak.width)])
    bank = np.interp(time[near] - peak.width * _LAGS[:, None, None] - offsets[:, None], time, own / own.max())
    bank, left = bank - bank.mean(axis=2, keepdims=True), analyte[near] - analyte[near].mean()
    overlaps = bank @ left
    heights = np.linalg.solve(bank @ bank.swapaxes(1, 2) + 1e-9 * np.eye(len(offsets)), overlaps[..., None])[..., 0]
    misfit = left @ left - (heights * overlaps).sum(axis=1) * (heights[:, 0] > 0)
    best = int(misfit.argmin())
    evident = misfit[best] < 0.5 * misfit[len(_LAGS) // 2] and misfit[best] < 0.2 * left @ left
    return float(peak.width * _LAGS[best]) if evident and 0 < best < len(_LAGS) - 1 else 0.0


def fit_pair(
    time: Array, pair: Array, used: Mask, shape: Shape, neighbours: list[float], peak: Peak, lags: Array, standard: int
) -> PairFit:
    """Light and heavy get one design, but for their `lags`, so that what the shape gets wrong cancels in the ratio."""
    offsets = [0.0, *neighbours]
    baseline = np.array([np.ones(len(time)), time - peak.apex])

    def designs() -> Array:
        each = {lag: np.vstack([shape.at(time - lag - np.array(offsets)[:, None]), baseline]) for lag in set(lags)}
        return np.array([each[lag] for lag in lags])

    design = designs()
    for _ in range(_MOST_NEIGHBOURS):
        span = np.vstack([design[0], design[1, : len(offsets)]]) if lags.any() else design[0]
        offset = find_neighbour(time[used], pair[:, used], span[:, used], shape, peak.width)
        if offset is None:
            break
        offsets.append(offset)
        design = designs()

    def solved(root_weight: Array) -> PairFit:
        solvers = np.linalg.pinv((design * root_weight).swapaxes(1, 2), rcond=1e-8) * root_weight
        parts = (solvers @ pair[..., None]) * design
        spare = max(used.sum() - design.shape[1], 1)
        areas = (solvers[:, 0] * pair).sum(axis=1)
        return PairFit(areas, solvers[1 - standard, 0], parts.sum(axis=1), parts[:, 1:].sum(axis=1), spare)

    fit = solved(used.astype(float))
    # Where ion counting makes the apex noisier than the baseline, the apex deserves less weight.
    level, left = design[standard, 0] / design[standard, 0].max(), (pair - fit.fitted) * used
    noise = (left[1 - standard] * fit.areas[standard] - left[standard] * fit.areas[1 - standard]) ** 2
    high, low = used & (level > 0.3), used & (level < 0.05)
    if high.any() and low.any() and noise[high].mean() > 3 * noise[low].mean() > 0:
        growth = min(noise[high].mean() / noise[low].mean(), _MOST_NOISE_AT_THE_APEX)
        return solved(used / np.sqrt(1 + growth * level))
    return fit
