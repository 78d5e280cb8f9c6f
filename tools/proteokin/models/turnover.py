"""Label in a protein and in its precursor pool, as fractions of the plateau lambda. Arguments broadcast."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from proteokin.models.arrays import Array


class Kinetics(ABC):
    """How a protein's label follows from its rate k_c. Before time 0 there is none."""

    @abstractmethod
    def protein(self, time_h: Array, k_c: Array | float) -> Array:
        """Return beta(t) / lambda."""

    @abstractmethod
    def precursor(self, time_h: Array, k_c: Array | float) -> Array:
        """Return alpha(t) / lambda."""


@dataclass(frozen=True)
class TwoCompartment(Kinetics):
    """Precursor and protein share the rate k_c (Lehmann et al. 2024, Eq. 1)."""

    labelling_h: float

    def protein(self, time_h: Array, k_c: Array | float) -> Array:
        return pulse(lambda since_h: _two_stages(k_c * since_h), time_h, self.labelling_h)

    def precursor(self, time_h: Array, k_c: Array | float) -> Array:
        return pulse(lambda since_h: -np.expm1(-k_c * since_h), time_h, self.labelling_h)


@dataclass(frozen=True)
class OnePool(Kinetics):
    """The precursor is at its plateau at once. Growth dilutes the old protein as clearance does."""

    labelling_h: float
    growth_per_h: float = 0.0

    def protein(self, time_h: Array, k_c: Array | float) -> Array:
        return pulse(lambda since_h: -np.expm1(-(k_c + self.growth_per_h) * since_h), time_h, self.labelling_h)

    def precursor(self, time_h: Array, k_c: Array | float) -> Array:
        return ((time_h >= 0) & (time_h <= self.labelling_h)).astype(float)


@dataclass(frozen=True)
class TwoRate(Kinetics):
    """The precursor has a rate of its own. The curve is the same if the two rates are swapped."""

    labelling_h: float
    precursor_per_h: float
    growth_per_h: float = 0.0

    def protein(self, time_h: Array, k_c: Array | float) -> Array:
        rate = k_c + self.growth_per_h
        slower, gap = np.minimum(rate, self.precursor_per_h), np.abs(rate - self.precursor_per_h)

        def rise(since_h: Array) -> Array:
            # exprel keeps this exact when the rates coincide.
            return np.asarray(
                -np.expm1(-slower * since_h) - slower * since_h * np.exp(-slower * since_h) * exprel(-gap * since_h)
            )

        return pulse(rise, time_h, self.labelling_h)

    def precursor(self, time_h: Array, k_c: Array | float) -> Array:
        return pulse(lambda since_h: -np.expm1(-self.precursor_per_h * since_h), time_h, self.labelling_h)


@dataclass(frozen=True)
class MeasuredPrecursor(Kinetics):
    """A measured curve, straight between its points and level after the last. lambda is its highest value's share."""

    times_h: tuple[float, ...]  # from 0
    enrichment: tuple[float, ...]
    growth_per_h: float = 0.0

    def protein(self, time_h: Array, k_c: Array | float) -> Array:
        # The curve is a step at time 0 and a ramp from each point where its slope changes.
        rate, levels = k_c + self.growth_per_h, np.array(self.enrichment) / max(self.enrichment)
        bends = np.diff(np.diff(levels) / np.diff(self.times_h), prepend=0, append=0)
        response = -levels[0] * np.expm1(-rate * np.maximum(time_h, 0))
        for start_h, bend in zip(self.times_h, bends, strict=True):
            since_h = np.maximum(time_h - start_h, 0)
            response += bend * (since_h + np.expm1(-rate * since_h) / rate)
        return np.asarray(response)

    def precursor(self, time_h: Array, k_c: Array | float) -> Array:
        return np.asarray(np.interp(time_h, self.times_h, self.enrichment, left=0) / max(self.enrichment))


def pulse(step_response: Callable[[Array], Array], time_h: Array, labelling_h: float) -> Array:
    """The models are linear, so tracer given from time 0 to `labelling_h` is a step up and a later step down."""
    rise = step_response(np.maximum(time_h, 0.0))
    return rise if np.isinf(labelling_h) else rise - step_response(np.maximum(time_h - labelling_h, 0.0))


def _two_stages(x: Array) -> Array:
    """Return 1 - (1 + x) exp(-x), which is gammainc(2, x) at a fifth of the cost."""
    return -np.expm1(-x) - x * np.exp(-x)
