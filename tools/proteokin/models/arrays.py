"""Names for the kinds of array that the mathematics passes around."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def median(values: Array) -> Array:
    """Return the median along the last axis. On a short array without NaN, numpy's takes several times as long."""
    ordered, count = np.sort(values), values.shape[-1]
    return np.asarray((ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2)
