"""Where in its traces the standard elutes."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from proteokin.models.arrays import Array, median
from proteokin.quantify_lcms.settings import LcmsSettings
from proteokin.runtime.status import Unfit

_BEFORE, _AFTER = 4.5, 5.5  # the fitted window, in widths at half height from the apex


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
    above, smoothing = traces - median(traces)[:, None], 1.5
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
