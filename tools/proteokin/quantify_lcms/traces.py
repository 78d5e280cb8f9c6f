"""One target's chromatograms in one run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from proteokin.models.arrays import Array, Mask

Trace = tuple[Array, Array]  # times in minutes, and intensities
FEWEST_POINTS = 8


@dataclass(frozen=True)
class Transitions:
    time_min: Array
    fragments: list[str]
    intensity: Array  # [fragment, (light, heavy), time]
    saturated: Mask  # [time]
    delay_min: float = 0.0  # of the analyte's scans behind the standard's, whose times these are

    @classmethod
    def on_one_grid(cls, pairs: Mapping[str, tuple[Trace, Trace]]) -> "Transitions | str":
        """Transitions are measured in turn, each at its own times. Return the reason if they cannot be used."""
        if not pairs:
            return "no transition was recorded for both light and heavy"
        fragments = sorted(pairs)
        traces = [trace for name in fragments for trace in pairs[name]]
        grid = pairs[fragments[0]][1][0]
        step = np.median(np.diff(grid)) if len(grid) > 1 else 0.0
        grid = grid[
            (grid >= max(time[0] for time, _ in traces) - step) & (grid <= min(time[-1] for time, _ in traces) + step)
        ]
        if len(grid) < FEWEST_POINTS:
            return f"light and heavy were recorded together at too few times ({len(grid)})"
        intensity = np.array([np.interp(grid, *trace) for trace in traces])
        saturated = np.any([np.interp(grid, time, flat_top(values)) > 0 for time, values in traces], axis=0)
        return cls(grid, fragments, intensity.reshape(len(fragments), 2, -1), saturated)


@dataclass(frozen=True)
class Isotopes:
    time_min: Array
    intensity: Array  # [window, time]
    patterns: Array  # [window, (light, heavy)]
    saturated: Mask  # [time]

    def unmixed(self, windows: Mask) -> Transitions:
        """Solve for the light and the heavy envelope together, at each time."""
        both = np.linalg.pinv(self.patterns[windows]) @ self.intensity[windows]
        return Transitions(self.time_min, ["precursor"], both[None], self.saturated)


@dataclass(frozen=True)
class Fragments:
    """All that the peptide may give in MS2 spectra. Light and heavy each have their own scans."""

    names: list[str]
    times_min: tuple[Array, Array]
    intensity: tuple[Array, Array]  # each is [fragment, time]
    transmission: Array  # of the heavy precursor over the light one's, which the intensities are corrected for
    are_named: bool  # by the user, so that all count


Recorded = Transitions | Isotopes | Fragments
Traces = TypeVar("Traces", Transitions, Isotopes)


def during(traces: Traces, window: slice) -> Traces:
    return replace(
        traces,
        time_min=traces.time_min[window],
        intensity=traces.intensity[..., window],
        saturated=traces.saturated[window],
    )


def flat_top(values: Array) -> Mask:
    """Mark a detector's ceiling: the same highest value three times running, far above the small counts."""
    top = values == values.max()
    running = (top[:-2] & top[1:-1] & top[2:]).any()
    return np.asarray(top & (running and values.max() > 10 * np.median(values) and len(np.unique(values)) > 10))
