"""Of all the fragments that a peptide could give, choose those that the standard shows."""

from dataclasses import replace

import numpy as np

from proteokin.models.arrays import Array, Indices, median
from proteokin.quantify_lcms.peak import Peak, locate
from proteokin.quantify_lcms.settings import LcmsSettings
from proteokin.quantify_lcms.traces import FEWEST_POINTS, Fragments, Transitions, flat_top
from proteokin.runtime.status import Unfit

_MOST_FRAGMENTS, _FEWEST_FRAGMENTS = 6, 3  # fewer than three identify no peptide, and cannot outvote an interference
_LEAST_CORRELATION = 0.8
_LEAST_HEIGHT = 0.02  # of the third highest fragment's
_UNEVEN_TRANSMISSION = 0.1


def coeluting(
    found: Fragments, standard: int, expected_min: float, settings: LcmsSettings
) -> tuple[Peak, Transitions, list[str]]:
    """Return the standard's peak, the chosen transitions around it, and any warnings."""
    time, other_time = found.times_min[standard], found.times_min[1 - standard]
    step = float(median(np.diff(time)))
    shared = (time >= other_time[0] - step) & (time <= other_time[-1] + step)
    time, traces = time[shared], found.intensity[standard][:, shared]
    if len(time) < FEWEST_POINTS:
        raise Unfit(f"light and heavy were recorded together at too few times ({len(time)})")
    if not (has_signal := traces.max(axis=1) > 0).any():
        raise Unfit("no fragment of the standard was found: check --fragment-tolerance")
    peak = locate(time, traces[has_signal], expected_min, settings)
    chosen = np.flatnonzero(has_signal)
    if not found.are_named:
        chosen = chosen[_agreeing(time, traces[chosen], peak)]
        if len(chosen) < min(_FEWEST_FRAGMENTS, len(traces)):
            raise Unfit("no peak was found in which three of the standard's fragments elute together")
        # The fragments that hold only noise made the peak seem wider.
        nearby = replace(settings, retention_window=max(peak.width, 3 * step))
        peak = replace(locate(time, traces[chosen], peak.apex, nearby), has_rival=peak.has_rival)

    # The other form's scans are kept as they are, and their delay is modelled: interpolation would flatten its peak.
    time = time[peak.window]
    near = time[np.abs(time - peak.apex) <= 2 * peak.width]
    following = np.searchsorted(other_time, near).clip(max=len(other_time) - 1)
    delay, cycle = float(median(other_time[following] - near)), float(median(np.diff(time)))
    delay -= cycle * (delay > 0.6 * cycle)
    own = traces[chosen][:, peak.window]
    other = np.array([np.interp(time + delay, other_time, trace) for trace in found.intensity[1 - standard][chosen]])
    intensity = np.stack([other, own] if standard else [own, other], axis=1)
    saturated = flat_top(own[own.max(axis=1).argmax()]) | flat_top(other[other.max(axis=1).argmax()])
    is_uneven = np.abs(np.log(found.transmission[chosen])).max() > _UNEVEN_TRANSMISSION
    warnings = ["a precursor lies at the edge of its isolation window, which was allowed for roughly"] * bool(is_uneven)
    return peak, Transitions(time, [found.names[index] for index in chosen], intensity, saturated, delay), warnings


def _agreeing(time: Array, traces: Array, peak: Peak) -> Indices:
    """Return the highest of the traces that have the shape which most of them share at the peak."""
    distance = np.abs(time - peak.apex) / peak.width
    near = traces[:, distance <= 2]
    centred = near - near.mean(axis=1, keepdims=True)
    shapes = centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-300)
    rough = 0.5 ** (4 * distance[distance <= 2] ** 2)
    at_apex = np.maximum(shapes @ (rough - rough.mean()), 0)
    alike = np.maximum(shapes @ shapes.T, 0) ** 4
    common = alike[np.argmax(alike @ at_apex * at_apex)] @ shapes
    common /= np.linalg.norm(common) + 1e-300
    heights = np.where(shapes @ common >= _LEAST_CORRELATION, centred @ common, 0)
    highest = np.argsort(-heights, kind="stable")[:_MOST_FRAGMENTS]
    return np.sort(highest[heights[highest] > _LEAST_HEIGHT * heights[highest[:_FEWEST_FRAGMENTS][-1]]])
