"""Local quadratic regression with tricube weights, and its confidence band, as in R's loess."""

from functools import lru_cache

import numpy as np
from scipy.special import stdtrit

from proteokin.models.arrays import Array

FEWEST_TIMES = 6  # with fewer, a local quadratic goes through the points and leaves no band


def loess(time_h: Array, values: Array, span: float) -> tuple[Array, Array]:
    """Return the smooth of each series [..., point], and the half-width of its 95 % confidence band."""
    smoother, band_factor = _smoother(tuple(time_h), span)
    smooth = values @ smoother.T
    return smooth, band_factor * np.linalg.norm(values - smooth, axis=-1, keepdims=True)


@lru_cache(maxsize=4096)  # most observations share their times
def _smoother(times: tuple[float, ...], span: float) -> tuple[Array, Array]:
    time_h = np.array(times)
    offsets = time_h - time_h[:, None]
    reach = np.sort(np.abs(offsets), axis=1)[:, max(int(span * len(times)), 1) - 1]
    # However small the span, a quadratic needs some distinct times under it.
    reach = np.maximum(reach, np.sort(np.abs(np.unique(time_h) - time_h[:, None]), axis=1)[:, FEWEST_TIMES - 2])
    scaled = offsets / reach[:, None]
    root_weight = np.clip(1 - np.abs(scaled) ** 3, 0, None) ** 1.5
    design = root_weight[..., None] * scaled[..., None] ** np.arange(3)
    smoother = np.linalg.pinv(design)[:, 0] * root_weight
    leftover = np.eye(len(times)) - smoother
    gram = leftover @ leftover.T
    first, second = max(np.trace(gram), 1e-12), max(np.sum(gram * gram), 1e-24)
    return smoother, stdtrit(first**2 / second, 0.975) * np.linalg.norm(smoother, axis=1) / np.sqrt(first)
