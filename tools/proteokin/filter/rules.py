"""The filter's rules (Giroux et al. 2024), in the order in which they apply."""

from typing import Any

import numpy as np

from proteokin.filter.design import Design
from proteokin.filter.loess import FEWEST_TIMES, loess
from proteokin.filter.settings import FilterSettings
from proteokin.inference.least_squares import Fit, Model
from proteokin.inference.misfit import LAG, lag_hours
from proteokin.inference.outliers import ScreenedFit, fit_without_outliers
from proteokin.inference.series import Series
from proteokin.models.arrays import Array, Mask
from proteokin.runtime.status import Unfit

# Each rule's name, and the reason that it gives.
RULES = {
    "missing_time_points": "measured at too few times",
    "intensity": "too little signal",
    "aberrant_shape": "its shape is not that of tracer uptake",
    "too_many_outliers": "too many outliers",
    "spearman": "the points do not follow the curve",
    "loess_band": "the curve leaves the band of the points",
    "early_and_late_points": "too few early or late points",
    "unique_peptides": "the peptide is shared between proteins",
    "rate_boxplot": "its rate is an outlier among the protein's observations",
}
MEASURES = ["time_points", "outliers", "intensity", "k_c_per_h", "se_log_k_c", "lambda", "shift", "spearman",
            "loess_share", "early_points", "late_points"]  # fmt: skip

_FEWEST_RANKS = 4
_MISFIT_RULES = ("too_many_outliers", "spearman", "loess_band")


def judge(
    series: Series, intensity: float, model: Model, design: Design, settings: FilterSettings
) -> tuple[dict[str, Any], Mask]:
    """Apply the rules that concern one observation alone. Return its measures and verdict, and its outliers."""
    measures: dict[str, Any] = {"time_points": len(series.times[0]), "intensity": intensity}
    if measures["time_points"] < design.min_time_points:
        return measures | dropped("missing_time_points", f"{design.min_time_points} are needed"), series.flagged
    if intensity <= settings.min_intensity:
        return measures | dropped("intensity"), series.flagged
    try:
        screened = fit_without_outliers(series, model, settings)
    except Unfit:
        return measures | dropped("missing_time_points", "too few for a fit"), series.flagged
    measures |= _measure(screened, design, settings)
    rule = _first_broken(measures, screened, design, settings)
    if rule is None:
        return measures | {"rule": "", "reason": ""}, screened.outlier
    lags = rule in _MISFIT_RULES and lag_hours(screened.fit) is not None
    return measures | dropped(rule, hint=f", as {LAG}" if lags else ""), screened.outlier


def dropped(rule: str, particulars: str = "", hint: str = "") -> dict[str, str]:
    return {"rule": rule, "reason": RULES[rule] + hint + (f" ({particulars})" if particulars else "")}


def rate_outliers(k_c: Array, se_log_k: Array, settings: FilterSettings) -> Mask:
    """Mark the rates beyond the whiskers of Tukey's boxplot, with the hinges that R's boxplot.stats uses."""
    if len(k_c) < settings.boxplot_min_observations or np.isinf(settings.boxplot_whisker):
        return np.zeros(len(k_c), dtype=bool)
    ordered = np.sort(k_c)
    half = (len(k_c) + 1) // 2
    low, high = np.median(ordered[:half]), np.median(ordered[-half:])
    whisker = settings.boxplot_whisker * (high - low)
    # Among five sound rates, a box is often so short by chance that one lies beyond its whiskers.
    errors = np.hypot(se_log_k, np.median(se_log_k) / np.sqrt(len(k_c) / 1.57))
    distinct = np.abs(np.log(k_c / np.median(k_c))) >= settings.boxplot_min_z * errors
    outside: Mask = ((k_c < low - whisker) | (k_c > high + whisker)) & distinct
    return outside


def _measure(screened: ScreenedFit, design: Design, settings: FilterSettings) -> dict[str, Any]:
    fit, series = screened.fit, screened.series
    times = fit.series.times[0]
    return {
        "outliers": int((screened.outlier & (series.time_h > 0)).sum()),
        "k_c_per_h": fit.k_c,
        "se_log_k_c": fit.standard_errors[0],
        "lambda": fit.amplitudes[0],
        "shift": fit.shifts[0],
        "spearman": _spearman(fit.series.ria, fit.beta) if len(fit.series) >= _FEWEST_RANKS else np.nan,
        "loess_share": _loess_share(fit, settings) if len(times) >= FEWEST_TIMES else np.nan,
        "early_points": int((times < design.early_hours).sum()),
        "late_points": int((times > design.late_hours).sum()),
    }


def _first_broken(
    measures: dict[str, Any], screened: ScreenedFit, design: Design, settings: FilterSettings
) -> str | None:
    outlier_share = 1.0 if screened.scattered else measures["outliers"] / (screened.series.time_h > 0).sum()
    broken = {
        "aberrant_shape": measures["lambda"] == 0
        or not settings.min_rate <= measures["k_c_per_h"] <= design.max_rate
        or abs(measures["shift"]) > settings.max_shift
        or _never_rises(screened),
        "too_many_outliers": outlier_share > settings.max_outlier_share,
        "spearman": measures["spearman"] < settings.min_spearman,
        "loess_band": measures["loess_share"] < settings.min_loess_share,
        "early_and_late_points": measures["early_points"] < design.min_early_points
        or measures["late_points"] < design.min_late_points,
    }
    return next((rule for rule, is_broken in broken.items() if is_broken), None)


def _never_rises(screened: ScreenedFit) -> bool:
    """A falling signal passes for a very fast protein, except that it is as high before the tracer as after."""
    fit, before = screened.fit, screened.series.ria[screened.series.time_h <= 0]
    starts_high = fit.curve[0] > 0.5 * fit.curve.max()
    return bool(len(before) and starts_high and before.min() > fit.series.ria[0] > np.median(fit.series.ria[1:4]))


def _spearman(first: Array, second: Array) -> float:
    """As scipy.stats.spearmanr, which costs more than the fit itself."""
    ranks = [
        np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right") - float(len(values))
        for values in (first, second)
        for ordered in [np.sort(values)]
    ]
    norm = np.linalg.norm(ranks[0]) * np.linalg.norm(ranks[1])
    return float(ranks[0] @ ranks[1] / norm) if norm else 0.0


def _loess_share(fit: Fit, settings: FilterSettings) -> float:
    smooth, half_width = loess(fit.series.time_h, fit.series.ria, settings.loess_span)
    # Precise data have a band so thin that any model leaves it, and the best observations would be lost.
    half_width = np.maximum(half_width, settings.loess_tolerance * fit.beta.max())
    return float(np.mean(np.abs(fit.beta - fit.shifts[0] - smooth) <= half_width))
