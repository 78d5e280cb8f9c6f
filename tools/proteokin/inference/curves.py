"""Where curves are drawn, and the band around them."""

import numpy as np

from proteokin.models.arrays import Array


def curve_times(last_h: float, corners: list[float], count: int = 37) -> Array:
    """Return even times up to the last sample, and the corners (such as the end of labelling) among them."""
    times = np.concatenate([np.linspace(0, last_h, count), [corner for corner in corners if corner < last_h]])
    return np.unique(_rounded(times))


def band(curves: Array) -> Array:
    """Return the median and the 95 % limits of curves [draw, time]."""
    ordered = np.sort(curves, axis=0)  # several times faster than np.quantile, and as good for a picture
    return _rounded(ordered[np.rint(np.array([0.5, 0.025, 0.975]) * (len(curves) - 1)).astype(int)])


def _rounded(values: Array) -> Array:
    return np.round(values, 8)
