"""The weighted least-squares turnover fit.

Amplitudes and shifts enter linearly and are solved exactly, so the search is over ln k_c (and the delay) alone.
It covers the whole range on a grid, and needs no starting value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from proteokin.inference.series import Series
from proteokin.models.arrays import Array
from proteokin.models.turnover import Kinetics

_FIRST_GRID, _FINER_GRID, _DELAY_GRID = np.linspace(0, 1, 49), np.linspace(-1, 1, 17), np.linspace(0, 1, 13)
_STEP = 1e-4  # of numerical derivatives
_TINY = 1e-300


@dataclass(frozen=True)
class Model:
    """The kinetics, the delay in hours and the plateau lambda. Each of the two is None if it is to be fitted."""

    kinetics: Kinetics
    delay_h: float | None
    plateau: float | None = None

    def curves(self, series: Series, log_k: Array, delay_h: Array) -> Array:
        """Return beta / lambda at the points (last axis) for each pair of parameters."""
        times, place = series.times
        return self.kinetics.protein(times - delay_h[..., None], np.exp(log_k)[..., None])[..., place]

    def unknowns(self, series: Series) -> int:
        amplitudes = int(series.membership.shape[1]) * (self.plateau is None)
        return len(series.starts) * series.has_shift + amplitudes + 1 + (self.delay_h is None)


def log_rate_range(series: Series) -> tuple[float, float]:
    """Beyond these rates, the curve has the same shape at the sampled times."""
    times = series.times[0]
    return float(np.log(0.01 / times[-1])), float(np.log(20 / times[0]))


def longest_delay(series: Series) -> float:
    return float(series.times[0][-1] / 2)


class Profile:
    """Solves the linear parameters for many curves, and for many sets of weights (resamples) at once."""

    def __init__(self, series: Series, weights: Array, plateau: float | None) -> None:
        self.series, self.weights, self.plateau = series, weights, plateau
        self.weight_sums = np.maximum(series.totals(weights), _TINY)
        self.mean_ria = series.has_shift * series.totals(weights * series.ria) / self.weight_sums
        centred = series.ria - self.mean_ria[:, series.observation]
        self._weighted_ria = weights * centred
        self.total_squares = (self._weighted_ria * centred).sum(axis=1)
        ends = [*series.starts[1:], len(series)]
        self._members = [slice(start, end) for start, end in zip(series.starts, ends, strict=True)]

    def solve(self, curves: Array) -> tuple[Array, Array]:
        """Return the residual sums [weights, curve], and the amplitudes [class, weights, curve]."""
        shape = (self.series.membership.shape[1], len(self.weights), len(curves))
        cross, squares = np.zeros(shape), np.full(shape, _TINY)
        for observation, points in enumerate(self._members):
            # The shift absorbs any constant. Taking one out first avoids cancellation in flat curves.
            curve = (curves[:, points] - self.series.has_shift * curves[:, points.start, None]).T
            weights, site_class = self.weights[:, points], self.series.site_class[observation]
            sums = (self.series.has_shift / np.sqrt(self.weight_sums[:, observation, None]) * weights) @ curve
            cross[site_class] += self._weighted_ria[:, points] @ curve
            squares[site_class] += np.maximum(weights @ (curve * curve) - sums * sums, 0.0)
        amplitudes = np.minimum(np.maximum(cross, 0.0), squares) / squares  # lambda lies between 0 and 1
        if self.plateau is not None:
            amplitudes[:] = self.plateau
        explained = (amplitudes * (2 * cross - amplitudes * squares)).sum(axis=0)
        return self.total_squares[:, None] - explained, amplitudes


@dataclass(frozen=True)
class Fit:
    """A curve through a series: RIA = amplitude * curve - shift."""

    series: Series
    model: Model
    log_k: float
    delay_h: float
    amplitudes: Array  # for each class
    curve: Array  # beta / lambda at each point

    @property
    def k_c(self) -> float:
        return float(np.exp(self.log_k))

    @cached_property
    def amplitude(self) -> Array:
        """At each point."""
        return self.amplitudes[self.series.site_class[self.series.observation]]

    @cached_property
    def beta(self) -> Array:
        return self.amplitude * self.curve

    @cached_property
    def shifts(self) -> Array:
        """For each observation."""
        series = self.series
        means: Array = series.totals(series.weight * (self.beta - series.ria)) / series.totals(series.weight)
        return means if series.has_shift else np.zeros(len(means))

    @cached_property
    def residuals(self) -> Array:
        return self.series.centred(self.series.ria - self.beta)

    @cached_property
    def residual_squares(self) -> float:
        return float(self.series.weight @ self.residuals**2)

    @cached_property
    def total_squares(self) -> float:
        return float(self.series.weight @ self.series.centred(self.series.ria) ** 2)

    @property
    def r_squared(self) -> float:
        return 1 - self.residual_squares / self.total_squares if self.total_squares > 0 else 0.0

    @property
    def spare_points(self) -> int:
        """The residual degrees of freedom."""
        return len(self.series) - self.model.unknowns(self.series)

    @cached_property
    def least_variance(self) -> float:
        """Data without noise must not divide by zero."""
        return 1e-9 * float(np.mean(self.series.weight * self.series.ria**2)) + 1e-30

    @property
    def noise_variance(self) -> float:
        """Of a point of weight 1."""
        return max(self.residual_squares / max(self.spare_points, 1), self.least_variance)

    @cached_property
    def slopes(self) -> Array:
        """The derivatives of beta by ln k_c and by the delay [2, point]."""
        steps = _STEP * np.array([[1.0, -1, 0, 0], [0, 0, 1, -1]])
        near = self.model.curves(self.series, self.log_k + steps[0], self.delay_h + steps[1])
        return self.amplitude * (near[0::2] - near[1::2]) / (2 * _STEP)

    @cached_property
    def free_slopes(self) -> Array:
        """The part of `slopes` that the shifts and amplitudes cannot imitate."""
        series = self.series
        slopes, curve = series.centred(self.slopes), series.centred(self.curve)
        if self.model.plateau is not None:
            return slopes
        overlap = series.totals(series.weight * curve * slopes) @ series.membership
        norm = series.totals(series.weight * curve * curve) @ series.membership + _TINY
        free: Array = slopes - (overlap / norm)[:, series.site_class[series.observation]] * curve
        return free

    @cached_property
    def standard_errors(self) -> Array:
        """Of ln k_c and of a fitted delay, to first order. They set the spacing of grids, not intervals."""
        slopes = self.free_slopes[: 1 + (self.model.delay_h is None)]
        information = (self.series.weight * slopes) @ slopes.T / self.noise_variance
        errors: Array = np.sqrt(np.abs(np.diag(np.linalg.inv(information + 4 * np.eye(len(slopes))))))
        return errors

    def grid(self, rates: int, delays: int) -> tuple[Array, Array]:
        """Return values of ln k_c and of the delay that span their ranges, and lie close around the fit."""
        errors = self.standard_errors
        log_k = _stretched(self.log_k, errors[0], *log_rate_range(self.series), rates)
        if self.model.delay_h is not None:
            return log_k, np.array([self.delay_h])
        return log_k, _stretched(self.delay_h, errors[1], 0.0, longest_delay(self.series), delays)


def fit_curve(series: Series, model: Model, delay_rounds: int = 5) -> Fit:
    """Return the best fit to all points of the series. Each round narrows a fitted delay sixfold."""
    profile = Profile(series, series.weight[None], model.plateau)

    def best_rates(delays: Array) -> tuple[Array, Array]:
        def residual_sums(log_k: Array) -> Array:
            curves = model.curves(series, log_k, delays[:, None])
            return profile.solve(curves.reshape(-1, len(series)))[0].reshape(log_k.shape)

        return _minimise_each(residual_sums, *log_rate_range(series), len(delays))

    if model.delay_h is not None:
        return fit_at(series, model, float(best_rates(np.array([model.delay_h]))[0][0]), model.delay_h)
    low, high = 0.0, longest_delay(series)
    for _ in range(delay_rounds):
        delays = low + (high - low) * _DELAY_GRID
        log_k, sums = best_rates(delays)
        best = int(np.argmin(sums))
        low, high = delays[max(best - 1, 0)], delays[min(best + 1, len(delays) - 1)]
    return fit_at(series, model, float(log_k[best]), float(delays[best]))


def fit_at(series: Series, model: Model, log_k: float, delay_h: float) -> Fit:
    """Return the fit with this rate and delay."""
    curve = model.curves(series, np.array([log_k]), np.array([delay_h]))
    amplitudes = Profile(series, series.weight[None], model.plateau).solve(curve)[1]
    return Fit(series, model, log_k, delay_h, amplitudes[:, 0, 0], curve[0])


def lowest(positions: Array, values: Array) -> tuple[Array, Array]:
    """Return where each row of `values` is least, and that value, by a parabola through the best three."""
    rows = np.arange(len(values))[:, None]
    positions = np.broadcast_to(positions, values.shape)
    three = np.minimum(np.maximum(values.argmin(axis=1), 1), values.shape[1] - 2)[:, None] + [-1, 0, 1]
    (x0, x1, x2), (y0, y1, y2) = positions[rows, three].T, values[rows, three].T
    slope = (y1 - y0) / (x1 - x0)
    bend = ((y2 - y1) / (x2 - x1) - slope) / (x2 - x0)
    convex = bend > 0
    vertex = np.where(convex, (x0 + x1 - slope / np.where(convex, bend, 1.0)) / 2, np.where(y0 <= y2, x0, x2))
    vertex = np.minimum(np.maximum(vertex, x0), x2)
    return vertex, y0 + (vertex - x0) * (slope + bend * (vertex - x1))


def _minimise_each(function: Callable[[Array], Array], low: float, high: float, count: int) -> tuple[Array, Array]:
    """Minimise `count` functions of one variable side by side."""
    positions = np.tile(low + (high - low) * _FIRST_GRID, (count, 1))
    for _ in range(2):
        step = positions[0, 1] - positions[0, 0]
        centres = positions[np.arange(count), function(positions).argmin(axis=1)]
        positions = np.minimum(np.maximum(centres, low + step), high - step)[:, None] + step * _FINER_GRID
    return lowest(positions, function(positions))


def _stretched(centre: float, scale: float, low: float, high: float, count: int) -> Array:
    scale = max(scale, 1e-6)
    ends = np.arcsinh((np.array([low, high]) - centre) / scale)
    return centre + scale * np.sinh(np.linspace(ends[0], ends[1], count))
