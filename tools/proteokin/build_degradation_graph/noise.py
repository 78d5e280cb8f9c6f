"""How intensities scatter: normally on the scale ln(intensity + floor), but with the heavier tails of Student's t."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from proteokin.models.arrays import Array, Indices, Mask

DEGREES = 8.0
FLOOR_SHARES = (0.001, 0.004, 0.015, 0.06, 0.25)  # of a signal's highest intensity
_LEAST_SD = 0.01


@dataclass(frozen=True)
class Observations:
    intensity: Array  # [signal, sample], over the highest: 0 if not detected, NaN if not measured
    time_h: Array  # the distinct times
    time_of: Indices  # each sample's place among them
    floor_share: float = 0.06
    sd: float = 0.3
    scale_sd: float = 0.0  # of the logarithm of each sample's own scale

    @cached_property
    def detected(self) -> Mask:
        return self.intensity > 0

    @cached_property
    def limit(self) -> float:
        """An undetected signal is only known to be below the faintest that was seen."""
        return float(self.intensity[self.detected].min())

    @cached_property
    def floor(self) -> Array:
        return np.asarray(self.floor_share * np.nanmax(self.intensity, axis=1, keepdims=True) + self.limit)

    @cached_property
    def values(self) -> Array:
        return np.asarray(np.log(np.where(self.detected, self.intensity, self.limit) + self.floor))

    def only(self, samples: Mask) -> "Observations":
        """Return these samples alone, on the scale of all of them."""
        part = replace(self, intensity=np.where(samples, self.intensity, np.nan))
        part.__dict__.update(floor=self.floor, limit=self.limit)
        return part

    def residuals(self, predicted: Array, signals: Indices | slice) -> tuple[Array, Array]:
        """Return the residuals, and their derivatives by the predictions."""
        shifted = np.maximum(predicted, 0) + self.floor[signals]
        gaps = np.log(shifted) - self.values[signals]
        counts = self.detected[signals] | ((self.intensity[signals] == 0) & (gaps > 0))
        return gaps * counts, counts / shifted

    @cached_property
    def constant_costs(self) -> Array:
        """Each signal's cost as a constant with a scatter of its own, which is what an unexplained signal is."""
        values = np.where(np.isnan(self.intensity), np.nan, self.values)
        gaps = np.nan_to_num(values - np.nanmedian(values, axis=1, keepdims=True))
        counts, sds = (~np.isnan(values)).sum(axis=1), self.sd * 1.3 ** np.arange(26)[:, None]
        costs = cost(gaps / sds[..., None]).sum(axis=2) + 2 * counts * np.log(sds / self.sd)
        return np.asarray((costs + np.log(counts) * (1 + (sds > self.sd))).min(axis=0))


def cost(scaled: Array) -> Array:
    """Return -2 times the log density of residuals over their scale, up to a constant."""
    return np.asarray((DEGREES + 1) * np.log1p(scaled**2 / DEGREES))


def weights(scaled: Array) -> Array:
    return (DEGREES + 1) / (DEGREES + scaled**2)


def best_scale(residuals: Array, parameters: float) -> float:
    spare, scale = (
        max(len(residuals) - parameters, len(residuals) / 4, 1),
        float(np.median(np.abs(residuals))) + _LEAST_SD,
    )
    for _ in range(12):
        scale = max(float(np.sqrt(weights(residuals / scale) @ residuals**2 / spare)), _LEAST_SD)
    return scale
