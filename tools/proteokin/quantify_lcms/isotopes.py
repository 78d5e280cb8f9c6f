"""Whether an MS1 peak has the isotope pattern that it should."""

import numpy as np

from proteokin.models.arrays import Array, Mask, median
from proteokin.quantify_lcms.peak import Peak
from proteokin.quantify_lcms.traces import Isotopes
from proteokin.runtime.status import Unfit

_MISFIT_Z = 4.0
_LEAST_PATTERN_MATCH = 0.8  # cosine


def clean_isotopes(found: Isotopes, peak: Peak, of_standard: Mask) -> Mask:
    """Leave out one isotope that holds far more than the two envelopes explain. Raise Unfit if they do not match."""
    near = (np.abs(found.time_min - peak.apex) <= 0.6 * peak.width) & ~found.saturated
    windows = np.ones(len(found.patterns), dtype=bool)
    if not near.any():
        return windows
    above = found.intensity - median(found.intensity)[:, None]
    seen, noise = above[:, near].mean(axis=1), median(np.abs(np.diff(found.intensity)).ravel()) / np.sqrt(near.sum())

    def expected(chosen: Mask) -> Array:
        return np.asarray(found.patterns @ np.linalg.lstsq(found.patterns[chosen], seen[chosen])[0])

    pattern = expected(windows)
    whole = np.sum((seen - pattern) ** 2)
    if len(windows) >= 5 and whole > (_MISFIT_Z * noise) ** 2:
        without = ~np.eye(len(windows), dtype=bool)
        predictions = np.array([expected(chosen) for chosen in without])
        left = ((seen - predictions) ** 2 * without).sum(axis=1)
        excess = seen - np.diag(predictions)
        worst = int(np.argmin(np.where(excess > 0, left, np.inf)))
        if left[worst] < 0.2 * whole and excess[worst] > max(
            0.5 * predictions[worst, worst], 0.05 * seen.max(), 5 * noise
        ):
            windows, pattern = without[worst], predictions[worst]
    actual, pattern = seen[windows & of_standard], pattern[windows & of_standard]
    # A lone peak in the first window would pass the cosine alone.
    if actual @ pattern < _LEAST_PATTERN_MATCH * np.linalg.norm(actual) * np.linalg.norm(pattern) or (
        len(actual) > 1 and (actual > 0.2 * pattern).sum() < 2
    ):
        raise Unfit("no peak with the standard's isotope pattern was found")
    return windows
