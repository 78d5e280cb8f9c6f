"""Peaks of a row of stirred tanks with a numerical tail, which is near the fitted model but not the same."""

import numpy as np
from scipy.signal import lfilter
from scipy.stats import gamma

from proteokin.models.arrays import Array


def elution(times: Array, retention_min: float, tail_min: float, sd_min: float = 0.06) -> Array:
    """Return a peak of height 1."""
    fine = np.arange(max(retention_min - 10 * sd_min, 0), retention_min + 10 * sd_min + 15 * tail_min, sd_min / 50)
    tanks = (retention_min / sd_min) ** 2
    peak = gamma.pdf(fine, tanks, scale=retention_min / tanks)
    if tail_min:
        peak = lfilter([1.0], [1.0, -np.exp(-(fine[1] - fine[0]) / tail_min)], peak)
    return np.asarray(np.interp(times, fine, peak / peak.max(), left=0, right=0))
