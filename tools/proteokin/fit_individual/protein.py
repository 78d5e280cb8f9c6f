"""Fit one protein in one subject and fluid, and judge the result."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtrit

from proteokin.fit_individual.bootstrap import best_values, bootstrap
from proteokin.fit_individual.discord import discord_of
from proteokin.fit_individual.estimate import Estimate
from proteokin.fit_individual.posterior import posterior
from proteokin.fit_individual.settings import IndividualSettings
from proteokin.formats.ria import PRECURSOR_RATE
from proteokin.formats.schemas import with_intervals
from proteokin.inference.curves import band, curve_times
from proteokin.inference.doubts import rate_doubts
from proteokin.inference.kinetics import Models
from proteokin.inference.least_squares import Fit, fit_at, log_rate_range
from proteokin.inference.misfit import misfit_warnings
from proteokin.inference.noise import with_own_noise
from proteokin.inference.outliers import ScreenedFit, at_points, fit_rising_curve
from proteokin.inference.priors import Priors
from proteokin.inference.series import Series
from proteokin.models.arrays import Array
from proteokin.runtime.seeds import generator
from proteokin.runtime.status import Unfit, failure, verdict

POINT_COLUMNS = ["weight", "outlier", "ria_aligned", "fitted", "residual"]
CURVE_COLUMNS = ["time_h", "alpha", *with_intervals("ria")]

_DISCORDANT_SD = 0.25
_DRAWS_IN_A_BAND = 250


@dataclass(frozen=True)
class ProteinFit:
    rows: dict[str, dict[str, Any]]  # for each method
    curves: dict[str, Array]  # for each method: [time, CURVE_COLUMNS]
    points: Array  # [point, POINT_COLUMNS]


def methods_of(settings: IndividualSettings) -> list[str]:
    return ["bayes", "qnb"] if settings.method == "both" else [settings.method]


def fit_protein(
    name: tuple[str, ...], series: Series, models: Models, priors: Priors, settings: IndividualSettings
) -> ProteinFit:
    published = settings.pooling == "aligned"
    try:
        series, model = models.prepared((name[1], name[2]), series)
        screened = fit_rising_curve(series.aligned() if published else series, model, settings)
    except Unfit as reason:
        points = np.full((len(series), len(POINT_COLUMNS)), np.nan)
        points[:, 0], points[:, 1] = series.weight, series.flagged
        return ProteinFit({method: failure(reason) for method in methods_of(settings)}, {}, points)

    fit = screened.fit
    shared = {
        "observations": len(np.unique(series.observation_id[~screened.outlier])),
        "points": len(fit.series),
        "outliers": int((screened.outlier & (series.time_h > 0)).sum()),
        PRECURSOR_RATE: models.precursor_rate((name[1], name[2])),
        "label_sites": fit.series.label_sites.min() or np.nan,
    }
    warnings = misfit_warnings(fit) or (["most points lie far from the curve"] if screened.scattered else [])
    if model.plateau == 1 and settings.plateau == "auto":
        warnings.append("with so few times the plateau was taken as 1: set it with --plateau")
    reweighted = fit if published else with_own_noise(fit)
    discord = discord_of(reweighted) if len(fit.series.starts) > 1 else None
    if discord and discord.rate_sd > _DISCORDANT_SD:
        warnings.append(f"the peptides disagree on the rate (SD of ln k_c {discord.rate_sd:.2f})")
    rows, curves = {}, {}
    for method in methods_of(settings):
        if method == "qnb":
            draws = bootstrap(fit, settings.bootstrap, generator(settings.seed, *name))
            # Resampling ignores that the noise level is estimated, and on 12 points covers under 90 %.
            stretch = stdtrit(fit.spare_points, 0.975) / ndtri(0.975)
        else:
            draws = posterior(reweighted, priors, settings.shift_sd)
            # The weights were fitted to these points, which costs about as much as two of them.
            stretch = np.sqrt(1 + 2 / max(fit.spare_points, 4))
        draws = draws if published else _stretched(draws, stretch, fit)
        # Resampling sees slight discord as noise already, and would count it twice.
        if discord and (method == "bayes" or discord.is_evident):
            draws = discord.widen(draws)
        estimate = Estimate.from_draws(draws, best_values(fit) if method == "qnb" else None)
        doubts = rate_doubts(estimate.log_k, estimate.amplitude[0], fit.series.times[0] - estimate.delay_h[0], model)
        rows[method] = {
            **_parameters(estimate),
            "r_squared": fit_at(fit.series, model, estimate.log_k[0], estimate.delay_h[0]).r_squared,
            "peptide_sd_log_k_c": discord.rate_sd if discord else np.nan,
            **shared,
            **verdict([*warnings, *doubts]),
        }
        curves[method] = _curve(estimate, draws, fit, settings, is_posterior=method == "bayes")
    return ProteinFit(rows, curves, _points(series, screened))


def _stretched(draws: Array, factor: float, fit: Fit) -> Array:
    """Widen the draws around their median, within each parameter's range."""
    centre = np.median(draws, axis=1, keepdims=True)
    lower, upper = np.array([log_rate_range(fit.series), (0, 1), (0, np.inf), (-np.inf, np.inf)]).T[..., None]
    stretched = centre + factor * (draws - centre)
    if centre[1] > 0:  # lambda is skewed, and a linear stretch would take it below 0
        stretched[1] = centre[1] * (draws[1] / centre[1]) ** factor
    return np.asarray(np.clip(stretched, lower, upper))


def _parameters(estimate: Estimate) -> dict[str, float]:
    k_c = np.exp(estimate.log_k)
    values = [*k_c, *estimate.amplitude, *np.log(2) / k_c[[0, 2, 1]], *estimate.shift, *estimate.delay_h]
    names = with_intervals("k_c_per_h", "lambda", "half_life_h", "shift", "delay_h")
    return dict(zip(names, values, strict=True))


def _curve(estimate: Estimate, draws: Array, fit: Fit, settings: IndividualSettings, is_posterior: bool) -> Array:
    kinetics, delay_h, k_c = fit.model.kinetics, estimate.delay_h[0], np.exp(estimate.log_k[0])
    times = curve_times(fit.series.times[0][-1], [delay_h, delay_h + settings.labelling_hours])
    log_k, amplitude, delays = draws[:3, :: max(1, draws.shape[1] // _DRAWS_IN_A_BAND), None]
    limits = band(amplitude * kinetics.protein(times - delays, np.exp(log_k)))
    # Along a ridge, the curve of the median parameters can miss the data. The median of the curves does not.
    if not is_posterior:
        limits[0] = band(estimate.amplitude[0] * kinetics.protein(times - delay_h, k_c)[None])[0]
    alpha = estimate.amplitude[0] * kinetics.precursor(times - delay_h, k_c)
    return np.vstack([times, alpha, limits]).T


def _points(series: Series, screened: ScreenedFit) -> Array:
    amplitude, curve, shift = at_points(screened.series, screened.fit)
    unshifted = screened.series.ria + shift
    residual = unshifted - amplitude * curve
    aligned = unshifted * screened.fit.amplitudes[0] / np.where(amplitude > 0, amplitude, np.nan)
    return np.array([series.weight, screened.outlier, aligned, series.ria - residual, residual]).T
