"""Draws of the parameters, and their summary."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from proteokin.models.arrays import Array


@dataclass(frozen=True)
class Estimate:
    """Each parameter is three numbers: the estimate, and the lower and upper end of its 95 % interval."""

    log_k: Array
    amplitude: Array
    delay_h: Array
    shift: Array

    @classmethod
    def from_draws(cls, draws: Array, best: Array | None = None) -> "Estimate":
        """Summarise draws [parameter, draw]. The estimate is `best`, or else the median."""
        median, lower, upper = np.quantile(draws, [0.5, 0.025, 0.975], axis=1)
        best = median if best is None else best
        return cls(*np.array([best, np.minimum(lower, best), np.maximum(upper, best)]).T)


@cache
def even_points(count: int) -> Array:
    """Return points that fill a unit cube more evenly than random ones do [7, count]. The first row is in order."""
    steps = np.array([1 / count, (5**0.5 - 1) / 2, *np.sqrt([2, 3, 7, 11, 13])])
    points: Array = (np.arange(count) + 0.5) * steps[:, None] % 1
    return points
