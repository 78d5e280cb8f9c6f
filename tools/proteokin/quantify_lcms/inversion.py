"""Step 2: with the standard's shape known, each trace's area is a linear fit, and so is the ratio.

'Standard' is the channel that the shape comes from, and 'analyte' the other: with a tracer they are light and heavy.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from proteokin.models.arrays import Array, Mask
from proteokin.quantify_lcms.areas import fit_pair, lag_of
from proteokin.quantify_lcms.settings import LcmsSettings
from proteokin.quantify_lcms.shape import Peak, Shape, fit_shape, locate
from proteokin.quantify_lcms.traces import Isotopes, Transitions, during
from proteokin.runtime.status import Unfit

_INTERFERENCE_SHARE, _INTERFERENCE_Z = 0.2, 4.0
_LEAST_PATTERN_MATCH = 0.8  # cosine


@dataclass(frozen=True)
class Quantity:
    """One target in one run. Ratios are analyte over standard."""

    ratio: float
    se: float
    degrees: float
    ratio_apex: float
    ratio_area: float
    signal_to_noise: Array  # [light, heavy]
    r_squared: float
    shape: Shape
    peak: Peak
    lag_min: float  # of heavy behind light
    traces: Transitions  # within the fitted window
    areas: Array  # [fragment, (light, heavy)]
    fitted: Array  # as `traces.intensity`
    interfered: Mask  # [fragment]
    warnings: list[str]

    @property
    def half_width(self) -> float:
        return float(stdtrit(self.degrees, 0.975) * self.se)


def quantify(
    found: Transitions | Isotopes, expected_min: float, settings: LcmsSettings, trusted: Sequence[str] = ()
) -> Quantity:
    """Raise Unfit if the standard is not there. The `trusted` fragments are never taken for interfered."""
    standard = int(settings.heavy == "standard")
    peak, traces, warnings = _around_the_peak(found, standard, expected_min, settings)
    time, used = traces.time_min, ~traces.saturated
    own = traces.intensity[:, standard]
    # Weighted by their height at the apex, so that a weak transition's own neighbours count little.
    heights = np.maximum(own[:, np.abs(time - peak.apex) <= peak.width].mean(axis=1) - np.median(own, axis=1), 0)
    if not heights.any():
        raise Unfit("no peak of the standard was found")
    shape, neighbours = fit_shape(time, heights @ own, used, peak, settings)
    response = shape.at(time)
    lags = np.zeros(2)
    lags[1 - standard] = lag_of(time[used], heights @ traces.intensity[:, 1 - standard, used], shape, neighbours, peak)
    fits = [fit_pair(time, pair, used, shape, neighbours, peak, lags, standard) for pair in traces.intensity]
    areas, fitted = np.array([fit.areas for fit in fits]), np.array([fit.fitted for fit in fits])
    residuals = (traces.intensity - fitted) * used
    noise = (
        np.sqrt((residuals**2).sum(axis=2) / [[fit.spare] for fit in fits])
        + 1e-9 * np.abs(areas).max() * response.max()
    )
    z = areas / (noise * [[np.linalg.norm(fit.estimator)] for fit in fits])
    signal = traces.intensity - np.array([fit.background for fit in fits])
    _check_standard(z[:, standard], heights @ signal[:, standard], response, settings)

    sound = z[:, standard] > min(3.0, z[:, standard].max() / 2)
    amounts = np.where(sound, areas[:, standard], np.nan)
    ratios = areas[:, 1 - standard] / amounts
    errors = (
        np.array(
            [
                fit.area_error(left[1 - standard] - ratio * left[standard])
                for fit, left, ratio in zip(fits, residuals, ratios, strict=True)
            ]
        )
        / amounts
    )
    interfered = np.zeros(len(fits), dtype=bool)
    interfered[sound] = _interfered(ratios[sound], errors[sound]) & ~np.isin(traces.fragments, trusted)[sound]
    kept = (z[:, standard] > 0) & ~interfered
    # The ratio of the sums: weights that changed with the analyte's level would bend a calibration curve.
    ratio = float(areas[kept, 1 - standard].sum() / areas[kept, standard].sum())
    _, se, degrees = combined(
        # A trusted fragment's known excess is no disagreement.
        np.where(np.isin(traces.fragments, trusted), np.nanmedian(ratios), ratios)[kept & sound],
        errors[kept & sound],
        sum(fit.spare for fit in fits),
        amounts[kept & sound],
    )

    inside = response >= 0.01 * response.max()
    summed = signal[kept].sum(axis=0)[:, inside]
    core, misfit = (heights @ values[:, standard, inside & used] for values in (signal, residuals))
    r_squared = float(1 - misfit @ misfit / max(core @ core, 1e-300))
    left_out = ", ".join(np.array(traces.fragments)[interfered])
    remedy = "give retention_time_min" if np.isnan(expected_min) else "narrow --retention-window"
    checks = {
        f"another peak could be the standard: {remedy}": peak.has_rival,
        "the detector is saturated, so only the peak's flanks were used": not used.all(),
        "the peak is cut off by the end of the recording": max(response[0], response[-1]) > 0.2 * response.max(),
        "the light peak is not distinct from the noise": standard == 1 and z[kept, 0].max() < 3 and ratio < 2 * se,
        "the column model fits the standard poorly": r_squared < 0.9 and z[:, standard].max() > 20,
        f"an interfered transition was left out ({left_out})": interfered.any(),
    }
    return Quantity(
        ratio=ratio,
        se=se,
        degrees=degrees,
        ratio_apex=float(summed[1 - standard].max() / summed[standard].max()),
        ratio_area=float(summed[1 - standard].sum() / summed[standard].sum()),
        signal_to_noise=areas[kept].sum(axis=0) * response.max() / np.linalg.norm(noise[kept], axis=0),
        r_squared=r_squared,
        shape=shape,
        peak=peak,
        lag_min=lags[1] - lags[0],
        traces=traces,
        areas=areas,
        fitted=fitted,
        interfered=interfered,
        warnings=warnings + [text for text, applies in checks.items() if applies],
    )


def proportional_fragments(quantities: Sequence[Quantity], standard: int) -> list[str]:
    """Return the fragments whose excess follows the analyte from run to run.

    Interference adds a signal of its own. An excess that stays in proportion is a difference in response, and
    leaving it out only where it is clear enough to be seen would bend the calibration.
    """
    seen: dict[str, list[tuple[float, float]]] = {}
    for one in quantities:
        for index in np.flatnonzero(one.interfered):
            own = one.areas[index, 1 - standard] / one.areas[index, standard]
            if min(own, one.ratio) > 0:
                seen.setdefault(one.traces.fragments[index], []).append((np.log(one.ratio), np.log(own)))
    lines = {name: np.array(points).T for name, points in seen.items() if len(points) >= 3}
    return [name for name, (x, y) in lines.items() if np.ptp(x) > np.log(3) and abs(np.polyfit(x, y, 1)[0] - 1) < 0.25]


def combined(values: Array, errors: Array, degrees: float, weights: Array | None = None) -> tuple[float, float, float]:
    """Return the weighted mean, its standard error and degrees of freedom. Disagreement widens the error."""
    errors = np.maximum(errors, 1e-9 * np.abs(values).max() + 1e-150)
    weights = errors**-2 if weights is None else weights.copy()
    weights /= weights.sum()
    mean, se = float(weights @ values), float(np.sqrt(weights**2 @ errors**2))
    count = len(values)
    if count > 1 and (excess := np.sum(((values - mean) / errors) ** 2) / (count - 1)) > 1 + 2 * np.sqrt(
        2 / (count - 1)
    ):
        scatter = np.sqrt(weights @ (values - mean) ** 2 / (count - 1))
        return mean, float(max(se * np.sqrt(excess), scatter)), max(count - 1, 3)
    return mean, se, degrees


def _around_the_peak(
    found: Transitions | Isotopes, standard: int, expected_min: float, settings: LcmsSettings
) -> tuple[Peak, Transitions, list[str]]:
    if isinstance(found, Transitions):
        peak = locate(found.time_min, found.intensity[:, standard], expected_min, settings)
        return peak, during(found, peak.window), []
    shares = found.patterns[:, standard]
    own = shares >= 0.1 * shares.max()
    peak = locate(found.time_min, found.intensity[own] / shares[own, None], expected_min, settings)
    found = during(found, peak.window)
    windows = _clean_isotopes(found, peak, own)
    return peak, found.unmixed(windows), [] if windows.all() else ["an interfered isotope was left out"]


def _clean_isotopes(found: Isotopes, peak: Peak, of_standard: Mask) -> Mask:
    """Leave out one isotope that holds far more than the two envelopes explain. Raise Unfit if they do not match."""
    near = (np.abs(found.time_min - peak.apex) <= 0.6 * peak.width) & ~found.saturated
    windows = np.ones(len(found.patterns), dtype=bool)
    if not near.any():
        return windows
    above = found.intensity - np.median(found.intensity, axis=1, keepdims=True)
    seen, noise = above[:, near].mean(axis=1), np.median(np.abs(np.diff(found.intensity))) / np.sqrt(near.sum())

    def expected(chosen: Mask) -> Array:
        return np.asarray(found.patterns @ np.linalg.lstsq(found.patterns[chosen], seen[chosen])[0])

    whole = np.sum((seen - expected(windows)) ** 2)
    if len(windows) >= 5 and whole > (_INTERFERENCE_Z * noise) ** 2:
        without = ~np.eye(len(windows), dtype=bool)
        predictions = np.array([expected(chosen) for chosen in without])
        left = ((seen - predictions) ** 2 * without).sum(axis=1)
        excess = seen - np.diag(predictions)
        worst = int(np.argmin(np.where(excess > 0, left, np.inf)))
        if left[worst] < 0.2 * whole and excess[worst] > max(
            0.5 * predictions[worst, worst], 0.05 * seen.max(), 5 * noise
        ):
            windows = without[worst]
    actual, pattern = seen[windows & of_standard], expected(windows)[windows & of_standard]
    # A lone peak in the first window would pass the cosine alone.
    if actual @ pattern < _LEAST_PATTERN_MATCH * np.linalg.norm(actual) * np.linalg.norm(pattern) or (
        len(actual) > 1 and (actual > 0.2 * pattern).sum() < 2
    ):
        raise Unfit("no peak with the standard's isotope pattern was found")
    return windows


def _check_standard(z: Array, signal: Array, response: Array, settings: LcmsSettings) -> None:
    overall = np.linalg.norm(np.maximum(z, 0))
    if overall < settings.min_signal_to_noise or not (z > 0).any():
        raise Unfit(f"no peak of the standard was found above the noise (the best is {overall:.1f} standard errors)")
    if overall > 15 and 2 * (z > 3).sum() < len(z):
        raise Unfit("no peak was found in most of the standard's transitions")
    if (signal[response > 0.05 * response.max()] > 0.05 * signal.max()).sum() < 3:
        raise Unfit("no peak of the standard was found, only a spike")


def _interfered(ratios: Array, errors: Array) -> Mask:
    """Among three or more transitions, mark those whose ratio stands apart from the others'."""
    if len(ratios) < 3:
        return np.zeros(len(ratios), dtype=bool)
    middle = np.median(ratios)
    gaps, doubt = np.abs(ratios - middle), np.hypot(errors, np.median(errors))
    apart = (gaps > _INTERFERENCE_SHARE * abs(middle)) & (gaps > _INTERFERENCE_Z * doubt) & (gaps > 3 * np.median(gaps))
    return np.asarray(apart)
