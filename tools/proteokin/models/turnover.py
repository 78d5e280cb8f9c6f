"""Label in a protein and in its precursor pool, as fractions of the plateau lambda. Arguments broadcast."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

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


def pulse(step_response: Callable[[Array], Array], time_h: Array, labelling_h: float) -> Array:
    """The models are linear, so tracer given from time 0 to `labelling_h` is a step up and a later step down."""
    rise = step_response(np.maximum(time_h, 0.0))
    return rise if np.isinf(labelling_h) else rise - step_response(np.maximum(time_h - labelling_h, 0.0))


def _two_stages(x: Array) -> Array:
    """Return 1 - (1 + x) exp(-x), which is gammainc(2, x) at a fifth of the cost."""
    return -np.expm1(-x) - x * np.exp(-x)
