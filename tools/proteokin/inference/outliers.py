"""Fit, set aside the points far from the curve, and fit again (Giroux et al. 2024)."""

from dataclasses import dataclass

import numpy as np

from proteokin.inference.least_squares import Fit, Model, Profile, fit_curve, log_rate_range
from proteokin.inference.series import Series
from proteokin.inference.settings import LabellingSettings
from proteokin.models.arrays import Array, Mask
from proteokin.runtime.status import Unfit

_FEW_POINTS = 20


@dataclass(frozen=True)
class ScreenedFit:
    """A fit without the outliers, and its verdict on every point of the series."""

    series: Series
    fit: Fit
    outlier: Mask
    scattered: bool  # so many points lie far from the curve that none could be set aside


def fit_without_outliers(series: Series, model: Model, settings: LabellingSettings) -> ScreenedFit:
    """Raise Unfit if there are too few points."""
    outlier = series.flagged
    kept = series.take(~outlier)
    if not _suffices(kept, model):
        raise Unfit(f"too few points for a fit ({len(kept)} usable after time 0, at {len(kept.times[0])} times)")
    fit = fit_curve(kept, model)
    for rounds_left in reversed(range(settings.outlier_rounds)):
        distances = np.where(series.flagged, 0.0, relative_distances(series, fit))
        called = series.flagged | (distances > settings.outlier_distance)
        if np.array_equal(called, outlier):
            break
        if rounds_left:
            called = (called & outlier) | _worst(series, fit, outlier, np.where(called, distances, 0.0))
        remaining = series.take(~called)
        if 2 * len(remaining) < len(kept) or not _suffices(remaining, model):
            return ScreenedFit(series, fit, outlier, scattered=True)
        outlier, fit = called, fit_curve(remaining, model)
    return ScreenedFit(series, fit, outlier, scattered=False)


def fit_rising_curve(series: Series, model: Model, settings: LabellingSettings) -> ScreenedFit:
    """As `fit_without_outliers`, but also raise Unfit if there is no label to be seen."""
    screened = fit_without_outliers(series, model, settings)
    if screened.fit.amplitudes[0] == 0 or screened.fit.total_squares < 1e3 * screened.fit.least_variance:
        raise Unfit("the RIAs do not rise with the tracer")
    return screened


def at_points(series: Series, fit: Fit) -> tuple[Array, Array, Array]:
    """Return the amplitude, beta / lambda and the shift at each point of a series that includes the fit's own.

    They are NaN for an observation that the fit has no point of.
    """
    own = fit.series.observation_id[fit.series.starts]
    place = np.minimum(np.searchsorted(own, series.observation_id), len(own) - 1)
    known = np.where(own[place] == series.observation_id, 1.0, np.nan)
    curve = fit.model.kinetics.protein(series.time_h - fit.delay_h, fit.k_c)
    return known * fit.amplitudes[fit.series.site_class[place]], curve, known * fit.shifts[place]


def relative_distances(series: Series, fit: Fit) -> Array:
    """Return each point's distance from the curve, as a share of the curve's height."""
    amplitude, curve, shift = at_points(series, fit)
    height = np.maximum(amplitude * fit.curve.max(), 1e-12)  # the curve starts from 0
    distances: Array = np.nan_to_num(np.abs(series.ria + shift - amplitude * curve) / height, nan=np.inf)
    return distances


def _worst(series: Series, fit: Fit, outlier: Mask, distances: Array) -> Mask:
    """Mark one new outlier in each observation that has any, as a gross one drags the curve from sound points."""
    distances = np.where(outlier, 0.0, distances)
    if distances.any() and len(fit.series) <= _FEW_POINTS:
        # Among few points it can even hold the curve to itself. Then it shows by how much its absence helps.
        own = fit.series
        curves = fit.model.curves(own, np.linspace(*log_rate_range(own), 100), np.array(fit.delay_h))
        without_each = Profile(own, own.weight * (1 - np.eye(len(own))), fit.model.plateau).solve(curves)[0].min(axis=1)
        worst: Mask = series.row == own.row[np.argmin(without_each)]
        return worst
    farthest: Array = np.maximum.reduceat(distances, series.starts)[series.observation]
    return np.asarray((distances > 0) & (distances == farthest))


def _suffices(series: Series, model: Model) -> bool:
    if not len(series):
        return False
    enough_times = len(series.times[0]) >= 1 + series.has_shift + (model.plateau is None) + (model.delay_h is None)
    return enough_times and len(series) > model.unknowns(series)
