"""Channels that were too weak to see: the noise floor, and each run's detection limit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from proteokin.formats.categoricals import RowLookup, from_codes
from proteokin.formats.transitions import HEAVY, LIGHT
from proteokin.runtime.progress import say

SAMPLE = ["run", "subject", "fluid", "group", "time_h"]  # a table of RIAs may name no runs

# A run's limit is the area that this share of what it saw lies under: few are seen below it, and not by one stray.
_LIMIT_QUANTILE = 0.01
# Placeholders for 'nothing found' heap up far below any signal, and a trough parts them from it.
_HEAP_OCTAVES_BELOW_MEDIAN = 10
_TROUGH_OCTAVES_BELOW_MEDIAN = 8
_HEAP_OVER_TROUGH = 10
_SMALLEST_HEAP = 5
_OCTAVES = 1100  # either side of 1, which holds every floating-point number

Batches = Callable[[], Iterator[pd.DataFrame]]


@dataclass(frozen=True)
class Detection:
    noise_floor: float
    limits: RowLookup

    @staticmethod
    def of(points: Batches, samples: pd.DataFrame, noise_floor: float | None) -> "Detection":
        """`points` have light, heavy, and `censors`: whether a zero means too weak. `samples` has each SAMPLE."""
        lookup = RowLookup(samples, samples[[]])
        octaves, counts = np.zeros(2 * _OCTAVES, dtype=np.int64), np.zeros(len(samples), dtype=np.int64)
        for sample, areas in _areas_above(0, points, lookup):
            octaves += np.bincount(np.frexp(areas)[1] - 1 + _OCTAVES, minlength=len(octaves))
            counts += np.bincount(sample, minlength=len(samples))
        if noise_floor is None and (noise_floor := _noise_floor(octaves)):
            share = octaves[: round(np.log2(noise_floor)) + _OCTAVES].sum() / octaves.sum()
            say(
                f"{share:.1%} of the areas lie in a heap under {noise_floor:g}, far below the rest, and were taken for "
                "noise. Set another floor with --noise-floor, or none with 0."
            )
        noise_floor = noise_floor or 0.0
        limits = _limits(_areas_above(noise_floor, points, lookup), counts)
        return Detection(noise_floor, RowLookup(samples, pd.DataFrame({"detection_limit": limits})))

    def censored(self, points: pd.DataFrame) -> pd.DataFrame:
        """Empty each channel that is too weak, and the RIA with it. Say which it was if its partner was seen."""
        censors = points["censors"].to_numpy()
        light, heavy = (
            censors & ~((points[name] > 0) & (points[name] >= self.noise_floor)).to_numpy() for name in (LIGHT, HEAVY)
        )
        is_censored = (light ^ heavy) & points["partner_sought"].to_numpy()
        limits = self.limits.of(points)["detection_limit"] if is_censored.any() else np.nan
        return points.assign(
            light=points[LIGHT].mask(light),
            heavy=points[HEAVY].mask(heavy),
            ria=points["ria"].mask(light | heavy),
            censored=from_codes(is_censored * (1 + heavy), ["", LIGHT, HEAVY]),
            detection_limit=np.where(is_censored, limits, np.nan),
        )


def _areas_above(
    floor: float, points: Batches, samples: RowLookup
) -> Iterator[tuple[NDArray[np.intp], NDArray[np.float64]]]:
    for batch in points():
        batch = batch[batch["censors"]]
        sample, areas = np.tile(samples.positions(batch), 2), np.concatenate([batch[LIGHT], batch[HEAVY]])
        is_seen = (areas > 0) & (areas >= floor)
        yield sample[is_seen], areas[is_seen]


def _noise_floor(octaves: NDArray[np.int64]) -> float:
    """Return the top of the trough above a heap of near-zero areas, or 0 if there is no such heap."""
    median = int(np.searchsorted(np.cumsum(octaves), octaves.sum() / 2))
    if median <= _HEAP_OCTAVES_BELOW_MEDIAN:
        return 0.0
    heap = int(np.argmax(octaves[: median - _HEAP_OCTAVES_BELOW_MEDIAN + 1]))
    trough = heap + int(np.argmin(octaves[heap : median - _TROUGH_OCTAVES_BELOW_MEDIAN + 1]))
    is_heap = octaves[heap] >= max(_SMALLEST_HEAP, _HEAP_OVER_TROUGH * octaves[trough])
    return float(2.0 ** (trough + 1 - _OCTAVES)) if is_heap else 0.0


def _limits(
    batches: Iterator[tuple[NDArray[np.intp], NDArray[np.float64]]], most: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Find each sample's quantile exactly, holding only its smallest areas. `most` is how many it may have."""
    counts, bounds = np.zeros_like(most), np.full(len(most), np.inf)
    needed = np.ceil(_LIMIT_QUANTILE * most).astype(np.int64)
    owners, smallest = np.empty(0, dtype=np.intp), np.empty(0)
    for sample, areas in batches:
        counts += np.bincount(sample, minlength=len(most))
        is_small = areas <= bounds[sample]
        owners, smallest = np.append(owners, sample[is_small]), np.append(smallest, areas[is_small])
        order = np.lexsort([smallest, owners])
        owners, smallest = owners[order], smallest[order]
        rank = 1 + np.arange(len(owners)) - np.searchsorted(owners, owners)
        is_last, is_kept = rank == needed[owners], rank <= needed[owners]
        bounds[owners[is_last]] = smallest[is_last]
        owners, smallest = owners[is_kept], smallest[is_kept]
    limits, seen = np.full(len(most), np.nan), np.flatnonzero(counts)
    limits[seen] = smallest[np.searchsorted(owners, seen) + np.ceil(_LIMIT_QUANTILE * counts[seen]).astype(int) - 1]
    return limits
