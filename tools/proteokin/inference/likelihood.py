"""The likelihood of many curves at once, with the observations' shifts integrated out."""

from dataclasses import dataclass

import numpy as np

from proteokin.inference.least_squares import Fit
from proteokin.models.arrays import Array


@dataclass(frozen=True)
class Quadratic:
    """For each curve, the weighted residual sum is `residual + sum(squares * (amplitudes - centre)**2)`."""

    centre: Array  # [curve, class]
    squares: Array  # [curve, class]
    residual: Array  # [curve]
    free_points: int  # the points that the shifts leave
    # Given an amplitude, an observation's shift is (amplitude * curve_sums - ria_sums) / weights.
    curve_sums: Array
    ria_sums: Array
    weights: Array

    def at(self, plateau: float) -> Array:
        """Return the residual sums if every amplitude is this."""
        return np.asarray(self.residual + (self.squares * (plateau - self.centre) ** 2).sum(axis=1))

    @classmethod
    def of(cls, fit: Fit, log_k: Array, delay_h: Array, noise_variance: float, shift_sd: float) -> "Quadratic":
        series = fit.series
        curves = fit.model.curves(series, log_k, delay_h)
        # The shift's prior acts as one more point, at which both curve and RIA are 0.
        weights = series.totals(series.weight) + (noise_variance / shift_sd**2 if series.has_shift else np.inf)
        curve_sums, ria_sums = series.totals(series.weight * curves), series.totals(series.weight * series.ria)
        squares = (series.totals(series.weight * curves**2) - curve_sums**2 / weights) @ series.membership
        cross = series.totals(series.weight * series.ria * curves) - curve_sums * ria_sums / weights
        squares = np.maximum(squares, 1e-30)
        centre = cross @ series.membership / squares
        residual = series.weight @ series.ria**2 - ria_sums @ (ria_sums / weights) - (centre**2 * squares).sum(axis=1)
        # A shift that the data determine uses up a point; one that its prior determines does not.
        free_points = len(series) - round((series.totals(series.weight) / weights).sum())
        residual = np.maximum(residual, free_points * fit.least_variance)
        return cls(centre, squares, residual, free_points, curve_sums, ria_sums, weights)
