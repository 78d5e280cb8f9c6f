"""A precursor that is diluted by unlabelled amino acid from degraded protein, which runs out slowly.

    alpha(t) / lambda = 1 - w exp(-fast t) - (1 - w) exp(-slow t)

This is the solution for a free pool that exchanges with the body's protein (Guan et al. 2012, Anal Chem 84, 4014).
"""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from proteokin.models.arrays import Array
from proteokin.models.sites import form_share
from proteokin.models.turnover import Kinetics, decay_response

_COINCIDING = 1e-4  # a relative gap between two rates, at which their difference costs four digits


@dataclass(frozen=True)
class RecycledPrecursor(Kinetics):
    plateau: float
    fast_share: float
    fast_per_h: Array | float
    slow_per_h: float
    lag_h: float = 0.0  # by which the whole curve comes later, or earlier

    def protein(self, time_h: Array, k: Array | float, power: int = 1) -> Array:
        return self.moments(time_h, k, power)[-1]

    def moments(self, time_h: Array, k: Array | float, highest: int) -> list[Array]:
        # A power of a sum of exponentials is another, by the binomial theorem. These are the responses to 1 - alpha's.
        time_h, share = self._lagged(time_h), self.fast_share
        unlabelled = [-np.expm1(-k * time_h)]
        old = 1 - unlabelled[0]

        def response(weight: float, decay: Array | float) -> Array:
            """The textbook form is several times faster than `decay_response`, and serves unless rates coincide."""
            gap = 1 - decay / k
            if np.abs(gap).min(initial=1.0) < _COINCIDING:
                return weight * decay_response(decay, k, time_h)
            return np.asarray(weight / gap * (np.exp(-decay * time_h) - old))

        for order in range(1, highest + 1):
            terms = (
                response(
                    math.comb(order, fast) * share**fast * (1 - share) ** (order - fast),
                    fast * self.fast_per_h + (order - fast) * self.slow_per_h,
                )
                for fast in range(order + 1)
            )
            unlabelled.append(reduce(np.add, terms))
        return [form_share(unlabelled[: power + 1], 0) for power in range(1, highest + 1)]

    def precursor(self, time_h: Array, k: Array | float) -> Array:
        fast, slow = (np.exp(-rate * self._lagged(time_h)) for rate in (self.fast_per_h, self.slow_per_h))
        return np.asarray(1 - self.fast_share * fast - (1 - self.fast_share) * slow)

    def _lagged(self, time_h: Array) -> Array:
        lagged = np.maximum(time_h - self.lag_h, 0.0)
        return np.asarray(lagged * (time_h > 0) if self.lag_h < 0 else lagged)
