"""Step 1: find the standard's peak, and fit the column's parameters to it by Levenberg-Marquardt."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import leastsq

from proteokin.models.arrays import Array, Mask
from proteokin.models.column import exact_response, state_space_response
from proteokin.quantify_lcms.settings import LcmsSettings
from proteokin.runtime.status import Unfit

_BEFORE, _AFTER = 4.5, 5.5  # the fitted window, in widths at half height from the apex
_CELLS_FOR_A_PLATE = 20
_NEAREST_NEIGHBOUR = 0.9  # widths: any closer, and a second peak is only a flaw in the first one's shape
_MOST_NEIGHBOURS = 2


@dataclass(frozen=True)
class Shape:
    retention: float
    sd: float  # of the column's own peak, without the tail
    tail: float
    cells: int | None  # None for the exact solution

    @property
    def plates(self) -> float:
        return (self.retention / self.sd) ** 2

    def at(self, time: Array) -> Array:
        if self.cells is None:
            return exact_response(time, self.retention, self.plates, self.tail)
        return state_space_response(time, self.retention, self.plates, self.tail, self.cells)


@dataclass(frozen=True)
class Peak:
    window: slice
    apex: float
    width: float  # at half height
    has_rival: bool


def locate(time: Array, traces: Array, expected: float, settings: LcmsSettings) -> Peak:
    """Find where the standard's traces [trace, time] rise together."""
    allowed = (
        np.ones(len(time), dtype=bool) if np.isnan(expected) else np.abs(time - expected) <= settings.retention_window
    )
    if allowed.sum() < 3:
        raise Unfit(f"nothing was recorded near the expected time ({expected:g} min)")
    first, last = np.flatnonzero(allowed)[[0, -1]]
    start = max(2 * first - last - 200, 0)
    nearby = slice(start, 2 * last - first + 200)
    time, traces, allowed = time[nearby], traces[:, nearby], allowed[nearby]
    preference = 1.0 if np.isnan(expected) else np.exp(-2 * ((time - expected) / settings.retention_window) ** 2)
    above, smoothing = traces - np.median(traces, axis=1, keepdims=True), 1.5
    for _ in range(3):  # a broad peak in noise needs more smoothing than is known at first
        smooth = np.maximum(gaussian_filter1d(above, smoothing, mode="nearest"), 0)
        # Near a geometric mean, so that a large peak in one trace loses to a small one in all.
        score = np.sqrt(np.sqrt(smooth)).mean(axis=0) ** 4
        is_top = np.concatenate([[False], (score[1:-1] > score[:-2]) & (score[1:-1] >= score[2:]), [False]]) & allowed
        merit = score * preference * is_top
        if not merit.any():
            raise Unfit("no peak of the standard was found")
        top = int(merit.argmax())
        left, right = top - _reach(score[top::-1]), top + _reach(score[top:])
        if right - left < 7 * smoothing:
            break
        smoothing = (right - left) / 4
    step = (time[right] - time[left]) / max(right - left, 1)
    width = step * np.sqrt(max((right - left - 1) ** 2 - (2.355 * smoothing) ** 2, 4))
    low, high = np.searchsorted(time, [time[top] - _BEFORE * width, time[top] + _AFTER * width])
    rival = merit[np.abs(time - time[top]) > 2 * width].max(initial=0) > 0.5 * merit[top]
    return Peak(slice(start + low, start + high), time[top], width, bool(rival))


def _reach(outward: Array) -> int:
    """Count the steps from an apex to half its height, or to a clear valley if that comes first."""
    ends = (outward < outward[0] / 2) | (outward > np.minimum.accumulate(outward) + 0.1 * outward[0])
    return int(outward[: ends.argmax() + 1].argmin()) if ends.any() else len(outward) - 1


def fit_shape(
    time: Array, standard: Array, used: Mask, peak: Peak, settings: LcmsSettings
) -> tuple[Shape, list[float]]:
    """Return the shape, and how far from it any neighbouring peaks of that shape lie."""
    if used.sum() < 7 or peak.apex <= 0:
        raise Unfit(f"the standard's peak has too few points ({used.sum()})")
    time, values, unit = time[used], standard[used] / np.abs(standard).max(), peak.width / 2.355
    cells = settings.column_cells or max(int(_CELLS_FOR_A_PLATE * (peak.apex / unit) ** 2), 100)
    grid = cells if settings.column_model == "state-space" else None

    def shape_of(free: Array) -> Shape:
        move, log_sd, log_tail = min(max(free[0], -4), 4), min(max(free[1], -2), 1.5), min(max(free[2], -3), 2)
        retention = max(peak.apex + unit * move, peak.apex / 4)
        return Shape(retention, unit * math.exp(log_sd), unit * math.exp(log_tail), grid)

    baseline, designs = np.array([np.ones(len(time)), (time - peak.apex) / (10 * unit)]), dict[bytes, Array]()

    def design(free: Array) -> Array:
        if (key := free.tobytes()) not in designs:  # the solver and the checks after it ask for some twice
            peaks = shape_of(free).at(time - unit * np.concatenate([[0], free[3:]])[:, None])
            designs[key] = np.concatenate([unit * peaks, baseline])
        return designs[key]

    def residuals(free: Array) -> Array:
        columns = design(free)
        gram = columns @ columns.T
        gram.flat[:: len(gram) + 1] += 1e-10
        return np.asarray(values - np.linalg.solve(gram, columns @ values) @ columns)

    def solved(free: Array) -> Array:
        return np.asarray(
            leastsq(residuals, free, ftol=2e-3, xtol=1e-2, epsfcn=1e-9, factor=1.0, maxfev=120, full_output=True)[0]
        )

    first_guess = np.array([-0.4, -0.15, -0.6])
    free = solved(first_guess)
    for _ in range(_MOST_NEIGHBOURS):
        offset, left = find_neighbour(time, values[None], design(free), shape_of(free), peak.width), residuals(free)
        trials = [] if offset is None else [solved(np.append(free, offset / unit))]
        # A close neighbour can hide in a long tail or a wide peak. Then the residuals are smooth, not noisy.
        # With few points across the peak, the two cannot be told apart.
        if (
            len(free) == 3
            and len(time) > 60
            and left @ left > max(1.5 * np.sum(np.diff(left) ** 2), 1e-3 * values.var() * len(time))
        ):
            hidden = [solved(np.append(first_guess, side)) for side in (-3.5, 3.5)]
            trials += [trial for trial in hidden if np.sum(residuals(trial) ** 2) < 0.15 * left @ left]
        trials = [
            trial
            for trial in trials
            if np.abs(trial[3:]).min() * unit > _NEAREST_NEIGHBOUR * 2.355 * shape_of(trial).sd and abs(trial[0]) < 2.5
        ]
        if not trials:
            break
        free = min(trials, key=lambda trial: np.sum(residuals(trial) ** 2))
    return shape_of(free), list(unit * free[3:])


def find_neighbour(time: Array, traces: Array, design: Array, shape: Shape, width: float) -> float | None:
    """Return the offset of one more peak, if it explains most of what the design leaves in some trace."""
    spare = len(time) - len(design) - 2
    if spare < 6:
        return None
    offsets = width * np.arange(-5, 6.1, 0.125)
    offsets = offsets[np.abs(offsets) >= _NEAREST_NEIGHBOUR * width]
    own = shape.at(time)
    bank = np.interp(time - offsets[:, None], time, own, left=0, right=0)
    basis = np.linalg.qr(design.T)[0]
    bank, left = bank - bank @ basis @ basis.T, traces - traces @ basis @ basis.T
    norms = np.maximum((bank**2).sum(axis=1), 0.02 * own @ own)
    heights = np.maximum(left @ bank.T, 0) / norms
    share = heights**2 * norms / np.maximum((left**2).sum(axis=1, keepdims=True), 1e-300)
    share *= (
        heights
        > 0.02 * np.abs(traces - np.median(traces, axis=1, keepdims=True)).max(axis=1, keepdims=True) / own.max()
    )
    evident = share.max() > max(0.35, 30 / (30 + spare))
    return float(offsets[share.max(axis=0).argmax()]) if evident else None
