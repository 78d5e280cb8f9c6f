"""When each ion is expected in each run, also where it was not identified."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from proteokin.models.arrays import Array

ION = ["peptide", "charge"]

_FEWEST_ANCHORS, _ANCHORS_OF_A_KNOT, _MOST_KNOTS = 5, 15, 30


def drift(anchor_min: Array, shift_min: Array, at_min: Array) -> Array:
    """Return a running median of the anchors' shifts, with straight lines between its knots and beyond them."""
    if len(anchor_min) < _FEWEST_ANCHORS:
        return np.zeros(len(at_min))
    parts = np.array_split(np.argsort(anchor_min), np.clip(len(anchor_min) // _ANCHORS_OF_A_KNOT, 1, _MOST_KNOTS))
    times, shifts = (np.array([np.median(values[part]) for part in parts]) for values in (anchor_min, shift_min))
    slope = (shifts[-1] - shifts[0]) / max(times[-1] - times[0], 1e-9)
    beyond = np.clip(at_min, anchor_min.min(), anchor_min.max()) - np.clip(at_min, times[0], times[-1])
    return np.asarray(np.interp(at_min, times, shifts) + slope * beyond)


class Library:
    """All runs' identifications, on one scale of time."""

    def __init__(self, matches: pd.DataFrame) -> None:
        # One search may list more of a peptide's proteins than another.
        named = matches.sort_values(["shared", "protein"], ascending=[False, True]).groupby("peptide")
        self._times = matches.groupby([*ION, "run"])["retention_time_min"].median().unstack("run")
        self.ions = self._times.index.to_frame(index=False).join(named[["protein", "shared"]].first(), on="peptide")
        self._usual = self._times.median(axis=1).to_numpy()
        for _ in range(2):
            aligned = [own.to_numpy() - self._drift(own.to_numpy()) for _, own in self._times.items()]
            self._usual = np.nanmedian(aligned, axis=0)

    def expected(self, run: str, runs: Collection[str]) -> tuple[Array, Array]:
        """Return each ion's time in a run, and the time of its identification there (NaN without one).

        A search is of the run whose name it has, or begins with.
        """
        own = [name for name in self._times if _run_of(name, runs) == run]
        identified = self._times[own].median(axis=1).to_numpy(dtype=float)
        return np.where(np.isnan(identified), self._usual + self._drift(identified), identified), identified

    def _drift(self, times: Array) -> Array:
        is_anchor = ~np.isnan(times) & (self._times.count(axis=1).to_numpy() > 1)
        return drift(self._usual[is_anchor], (times - self._usual)[is_anchor], self._usual)


def _run_of(search: str, runs: Collection[str]) -> str | None:
    fitting = [run for run in runs if search == run or (search.startswith(run) and search[len(run)] in "_.- ")]
    return max(fitting, key=len, default=None)
