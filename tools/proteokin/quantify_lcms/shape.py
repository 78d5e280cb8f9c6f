"""Step 1: fit the column's parameters to the standard's peak."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from proteokin.models.arrays import Array, Mask, median
from proteokin.models.column import exact_response, state_space_response
from proteokin.quantify_lcms.marquardt import least_squares
from proteokin.quantify_lcms.peak import Peak
from proteokin.quantify_lcms.settings import LcmsSettings
from proteokin.runtime.status import Unfit

_CELLS_FOR_A_PLATE = 20
_NEAREST_NEIGHBOUR = 0.9  # widths: any closer, and a second peak is only a flaw in the first one's shape
_NEIGHBOUR_PLACES = np.array([step / 8 for step in range(-40, 49) if abs(step / 8) >= _NEAREST_NEIGHBOUR])
_MOST_NEIGHBOURS = 2
_WELL_SAMPLED = 60  # points in the window: with fewer, smooth residuals cannot be told from noisy ones
_LOWEST, _FIRST_GUESS, _HIGHEST = np.array([[-4.0, -2, -3], [-0.4, -0.15, -0.6], [4, 1.5, 2]])
_TABLE = np.linspace(-5, 6, 89)  # in standard deviations, and stretched where there is a tail


@dataclass(frozen=True)
class Shape:
    retention: float
    sd: float  # of the column's own peak, without the tail
    tail: float
    cells: int | None  # None for the exact solution

    @property
    def plates(self) -> float:
        return (self.retention / self.sd) ** 2

    def at(self, time: Array) -> Array:
        if self.cells is None:
            return exact_response(time, self.retention, self.plates, self.tail)
        return state_space_response(time, self.retention, self.plates, self.tail, self.cells)

    def roughly(self, time: Array) -> Array:
        """Return the peak at a height of 1, from a table: quick enough to try it in many places."""
        return np.asarray(np.interp(time, *self._table, left=0, right=0))

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        time = self.retention + self.sd * _TABLE + self.tail * np.maximum(_TABLE, 0) ** 2 / 4
        response = self.at(time)
        return time, response / max(response.max(), 1e-300)


class _Standard:
    """The standard's trace, and what trial shapes leave of it once their heights and a baseline are fitted.

    A trial is the peak's move from the apex, the logarithms of its SD and tail, and the offsets of its neighbours, all
    in units of the SD that the peak was found with.
    """

    def __init__(self, time: Array, values: Array, peak: Peak, settings: LcmsSettings) -> None:
        self.time, self.apex, self.unit = time, peak.apex, peak.width / 2.355
        cells = settings.column_cells or max(int(_CELLS_FOR_A_PLATE * (peak.apex / self.unit) ** 2), 100)
        self.cells = cells if settings.column_model == "state-space" else None
        centred = time - time.mean()
        self.baseline = np.array([np.full(len(time), len(time) ** -0.5), centred / np.sqrt(centred @ centred)])
        self._above = values - self.baseline @ values @ self.baseline

    def _parameters(self, trials: Array) -> tuple[Array, Array, Array]:
        move, log_sd, log_tail = np.minimum(np.maximum(trials[..., :3], _LOWEST), _HIGHEST).T
        retention = np.maximum(self.apex + self.unit * move, self.apex / 4)
        return retention, self.unit * np.exp(log_sd), self.unit * np.exp(log_tail)

    def shape(self, trial: Array) -> Shape:
        retention, sd, tail = map(float, self._parameters(trial))
        return Shape(retention, sd, tail, self.cells)

    def peaks(self, trials: Array) -> Array:
        """Return [trial, the peak and its neighbours, time]."""
        offsets = np.concatenate([np.zeros((len(trials), 1)), trials[:, 3:]], axis=1)
        times = self.time - self.unit * offsets[..., None]
        if self.cells is not None:
            return np.array([self.shape(trial).at(own) for trial, own in zip(trials, times, strict=True)])
        retention, sd, tail = (one[:, None, None] for one in self._parameters(trials))
        return exact_response(times, retention, (retention / sd) ** 2, tail)

    def residuals(self, trials: Array) -> Array:
        peaks = self.unit * self.peaks(trials)
        peaks -= peaks @ self.baseline.T @ self.baseline
        gram = peaks @ peaks.swapaxes(1, 2) + 1e-10 * np.eye(peaks.shape[1])
        return np.asarray(self._above - (np.linalg.solve(gram, peaks @ self._above[:, None]) * peaks).sum(axis=1))


def fit_shape(
    time: Array, standard: Array, used: Mask, peak: Peak, settings: LcmsSettings
) -> tuple[Shape, list[float]]:
    """Return the shape, and how far from it any neighbouring peaks of that shape lie."""
    if used.sum() < 7 or peak.apex <= 0:
        raise Unfit(f"the standard's peak has too few points ({used.sum()})")
    time, values = time[used], standard[used] / np.abs(standard).max()
    trace = _Standard(time, values, peak, settings)
    best, left = least_squares(trace.residuals, _FIRST_GUESS)
    for _ in range(_MOST_NEIGHBOURS):
        if _is_noise(left):
            break
        design = np.concatenate([trace.peaks(best[None])[0], trace.baseline])
        offset = find_neighbour(time, values[None], design, trace.shape(best), peak.width)
        fits = [] if offset is None else [least_squares(trace.residuals, np.append(best, offset / trace.unit))]
        # A close neighbour can hide in a long tail or a wide peak. Then the residuals are smooth, not noisy.
        if (
            len(best) == 3
            and len(time) > _WELL_SAMPLED
            and left @ left > max(1.5 * np.sum(np.diff(left) ** 2), 1e-3 * values.var() * len(time))
        ):
            hidden = [least_squares(trace.residuals, np.append(_FIRST_GUESS, side)) for side in (-3.5, 3.5)]
            fits += [(trial, own) for trial, own in hidden if own @ own < 0.15 * left @ left]
        fits = [
            (trial, own)
            for trial, own in fits
            if np.abs(trial[3:]).min() * trace.unit > _NEAREST_NEIGHBOUR * 2.355 * trace.shape(trial).sd
            and abs(trial[0]) < 2.5
        ]
        if not fits:
            break
        best, left = min(fits, key=lambda fit: fit[1] @ fit[1])
    return trace.shape(best), list(trace.unit * best[3:])


def _is_noise(residuals: Array) -> bool:
    """Where a peak spans many points, any that the residuals held would make them follow one another."""
    following, squares = np.vecdot(residuals[..., 1:], residuals[..., :-1]), np.vecdot(residuals, residuals)
    return bool(residuals.shape[-1] > _WELL_SAMPLED and (following < 0.15 * squares).all())


def find_neighbour(time: Array, traces: Array, design: Array, shape: Shape, width: float) -> float | None:
    """Return the offset of one more peak, if it explains most of what the design leaves in some trace."""
    spare = len(time) - len(design) - 2
    if spare < 6:
        return None
    basis = np.linalg.qr(design.T)[0]
    left = traces - traces @ basis @ basis.T
    if _is_noise(left):
        return None
    offsets = width * _NEIGHBOUR_PLACES
    own, bank = shape.roughly(time), shape.roughly(time - offsets[:, None])
    explained = bank @ basis
    norms = np.maximum(np.vecdot(bank, bank) - np.vecdot(explained, explained), 0.02 * own @ own)
    heights = np.maximum(left @ bank.T, 0) / norms
    share = heights**2 * norms / np.maximum(np.vecdot(left, left), 1e-300)[:, None]
    share *= heights > 0.02 * np.abs(traces - median(traces)[:, None]).max(axis=1, keepdims=True)
    evident = share.max() > max(0.35, 30 / (30 + spare))
    return float(offsets[share.max(axis=0).argmax()]) if evident else None
