"""The one precursor rate that suits all of a subject's proteins.

One curve cannot tell its two rates apart. But the precursor's is the one that all proteins have in common.
"""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from proteokin.formats.schemas import OBSERVATION
from proteokin.inference.least_squares import Model, fit_curve, log_rate_range
from proteokin.inference.outliers import fit_rising_curve
from proteokin.inference.series import Series, split_series
from proteokin.inference.settings import KineticSettings
from proteokin.models.turnover import TwoCompartment, TwoRate
from proteokin.runtime.progress import say
from proteokin.runtime.status import Unfit
from proteokin.runtime.workers import map_items

_FEWEST_PROTEINS, _MOST_OBSERVATIONS, _MOST_SUBJECTS_NAMED = 5, 300, 8
_LEAST_R_SQUARED = 0.8
_AS_GOOD = 6.0  # in -2 log likelihood


def estimate_precursor_rates(
    ria: pd.DataFrame, settings: KineticSettings, growth: float
) -> dict[tuple[str, str], float]:
    """Return a rate for each subject and fluid that has enough sound proteins."""
    observations = defaultdict(list)
    for name, series in split_series(ria, OBSERVATION):
        observations[name[-2], name[-1]].append((name[0], series))
    work = partial(_estimate, settings=settings, growth=growth)
    found = dict(
        zip(
            observations, map_items(work, list(observations.values()), settings.threads, "Precursor rates"), strict=True
        )
    )
    rates = {course: estimate for course, estimate in found.items() if estimate}
    for course, (rate, is_firm) in list(rates.items())[:_MOST_SUBJECTS_NAMED]:
        doubt = (
            ""
            if is_firm
            else " A very different one fits as well: the proteins may be too alike to tell the two rates apart."
        )
        say(f"The precursor's rate{' in ' * any(course)}{' '.join(filter(None, course))} is {rate:.3g} /h.{doubt}")
    return {course: rate for course, (rate, _) in rates.items()}


def _estimate(
    observations: list[tuple[str, Series]], settings: KineticSettings, growth: float
) -> tuple[float, bool] | None:
    """Return the rate, and whether rates three times higher or lower fit clearly worse."""
    delay_h = None if settings.delay == "fit" else settings.delay
    sound = []
    for protein, series in observations[:: 1 + len(observations) // _MOST_OBSERVATIONS]:
        try:
            own = replace(series, has_shift=settings.shift != "none")
            fit = fit_rising_curve(own, Model(TwoCompartment(settings.labelling_hours), delay_h), settings).fit
        except Unfit:
            continue
        if fit.r_squared > _LEAST_R_SQUARED:
            sound.append((protein, fit))
    if len({protein for protein, _ in sound}) < _FEWEST_PROTEINS:
        return None
    plateau = None if isinstance(settings.plateau, str) else settings.plateau
    common_delay_h = float(np.median([fit.delay_h for _, fit in sound]))

    def deviance(log_rate: float) -> float:
        model = Model(TwoRate(settings.labelling_hours, float(np.exp(log_rate)), growth), common_delay_h, plateau)
        fits = (fit_curve(fit.series, model) for _, fit in sound)
        return float(sum(fit.spare_points * np.log(fit.noise_variance) for fit in fits))

    low, high = log_rate_range(sound[0][1].series)
    grid = np.linspace(low + 3, high, 17)
    deviances = np.array([deviance(value) for value in grid])
    step, centre = grid[1] - grid[0], grid[deviances.argmin()]
    best = minimize_scalar(deviance, bounds=(centre - step, centre + step), method="bounded", options={"xatol": 2e-3})
    is_firm = (deviances[np.abs(grid - best.x) > np.log(3)] > best.fun + _AS_GOOD).all()
    return float(f"{np.exp(best.x):.4g}"), bool(is_firm)
