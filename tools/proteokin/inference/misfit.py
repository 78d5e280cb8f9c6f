"""Tell when a curve misses the data in a way that noise does not explain."""

from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from proteokin.inference.least_squares import Fit, fit_curve

# Thousands of proteins are tested, and a pattern is only worth a warning if it is also large enough to matter.
_SIGNIFICANCE = 0.001
_LEAST_SHARE_OF_VARIANCE = 0.01
_LEAST_R_SQUARED = 0.5

LAG = "the label appears later than the curve allows: try --delay fit"


def misfit_warnings(fit: Fit) -> list[str]:
    if (delay_h := lag_hours(fit)) is not None:
        return [f"the curve misses the data, as {LAG} (a delay near {delay_h:.2g} h fits better)"]
    if fit.r_squared < _LEAST_R_SQUARED:
        return [f"the curve explains little of the data (R² {fit.r_squared:.2f})"]
    if _residuals_follow_time(fit):
        return ["the curve misses the data, as its residuals follow a pattern in time: check the kinetic options"]
    return []


def lag_hours(fit: Fit) -> float | None:
    """Return the delay that fits clearly better than the given one, if there is any."""
    spare = fit.spare_points - 1
    if fit.model.delay_h is None or spare < 1 or 1 - fit.r_squared < _LEAST_SHARE_OF_VARIANCE:
        return None
    delayed = fit_curve(fit.series, replace(fit.model, delay_h=None), delay_rounds=2)
    gain = fit.residual_squares - delayed.residual_squares
    if gain < _LEAST_SHARE_OF_VARIANCE * fit.total_squares or delayed.delay_h <= fit.delay_h:
        return None
    return delayed.delay_h if fdtrc(1, spare, gain / delayed.noise_variance) < _SIGNIFICANCE else None


def _residuals_follow_time(fit: Fit) -> bool:
    """Test whether a smooth function of time, added to the curve, would explain the residuals."""
    series = fit.series
    times, place = series.times
    terms = min(6, len(times) - 1)
    added, spare = terms - 2, fit.spare_points - terms + 2  # amplitude and rate have used up two such terms
    if added < 1 or spare < 1:
        return False
    # By rank, so that times spaced on a log scale are treated alike.
    smooth = np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, len(times)), terms)[place, 1:].T.astype(float)
    root = np.sqrt(series.weight)
    design = (series.centred(smooth) * root).T
    gain = float(np.sum((design @ np.linalg.lstsq(design, fit.residuals * root)[0]) ** 2))
    rest = max(fit.residual_squares - gain, fit.least_variance) / spare
    return gain > 2 * _LEAST_SHARE_OF_VARIANCE * fit.total_squares and bool(
        fdtrc(added, spare, gain / added / rest) < _SIGNIFICANCE
    )
