"""From mzML or mzXML to each target's chromatograms, in one pass over the file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from proteokin.formats.spectra import Spectrum, read_spectra
from proteokin.formats.tolerance import Tolerance
from proteokin.models.arrays import Array, Indices, Mask, median
from proteokin.quantify_lcms.pairing import srm_pairs
from proteokin.quantify_lcms.settings import LcmsSettings
from proteokin.quantify_lcms.targets import Ions
from proteokin.quantify_lcms.traces import FEWEST_POINTS, Isotopes, Transitions, flat_top
from proteokin.quantify_lcms.windows import WindowSums
from proteokin.runtime.errors import InputError
from proteokin.runtime.progress import say

_FEWEST_AT_THE_CEILING = 3
_MARGIN_MIN = 5.0  # kept beyond the retention window: a broad peak's flanks, and its baseline
_LEAST_IN_RANGE = 0.3  # of an envelope
_SCAN = np.dtype(
    [("time_min", float), ("faims_volts", float), ("is_profile", bool), ("is_negative", bool), ("is_drift_bin", bool)]
)


class Extraction:
    """Reads a file, and then gives each target's traces when asked, so that they are not all held twice."""

    def __init__(self, path: Path, ions: Sequence[Ions | str], expected_min: Array, settings: LcmsSettings) -> None:
        self.ions, self._expected_min, self._settings = ions, expected_min, settings
        centres = [one.isotopes if isinstance(one, Ions) else np.zeros(0) for one in ions]
        self._starts = np.cumsum([0, *map(len, centres)])
        mz = np.concatenate(centres)
        half = Tolerance.parse(settings.tolerance).at(mz)
        self._edges = np.array([mz - half, mz + half])
        self._read: list[tuple[float, float, bool, bool, bool]] = []
        self._minutes: dict[int, WindowSums] = {}
        self._ceiling = 0.0
        self._at_ceiling: dict[int, Array] = {}
        self._chromatograms = read_spectra(path, self._take)
        self._scans = np.array(self._read, dtype=_SCAN)
        self._usable = self._of_one_kind(path.name)
        if not self._chromatograms:
            self._check_elution(path.name)

    def _of_one_kind(self, name: str) -> Mask:
        """Mark the scans that can share a trace: profile areas and centroid sums have different units."""
        negative, profile = self._scans["is_negative"], self._scans["is_profile"]
        usable = ~negative | negative.all()
        usable &= profile == (2 * profile[usable].sum() > usable.sum())
        if not usable.all():
            say(f"{name} mixes polarities, or profile and centroid spectra: {(~usable).sum()} spectra were left out.")
        return np.asarray(usable)

    def _check_elution(self, name: str) -> None:
        if len(self._scans) < FEWEST_POINTS:
            raise InputError(
                f"{name} has {len(self._scans)} MS1 spectra and no SRM chromatograms, so there is no "
                "elution to follow. An LC-MS run is needed; for SRM, convert the file without --srmAsSpectra."
            )
        if len(np.unique(self._scans["time_min"])) < FEWEST_POINTS:
            raise InputError(f"The spectra in {name} lack their scan times. Convert the file again.")

    def _is_followed(self, minute: int | Indices, expected_min: float | Array) -> Mask:
        """A target without an expected time is followed throughout."""
        return np.asarray(~(np.abs(minute + 0.5 - expected_min) > self._settings.retention_window + _MARGIN_MIN))

    def _take(self, spectrum: Spectrum) -> None:
        minute, scan = int(spectrum.time_min), len(self._read)
        self._read.append(
            (spectrum.time_min, spectrum.faims_volts, spectrum.is_profile, spectrum.is_negative, spectrum.is_drift_bin)
        )
        if minute not in self._minutes:
            followed = self._is_followed(minute, self._expected_min).repeat(np.diff(self._starts))
            self._minutes[minute] = WindowSums(self._edges, followed)
        self._minutes[minute].add(scan, spectrum)
        if len(spectrum.mz) and (highest := spectrum.intensity.max()) >= self._ceiling:
            if highest > self._ceiling:
                self._ceiling, self._at_ceiling = highest, {}
            self._at_ceiling[scan] = spectrum.mz[spectrum.intensity == highest]

    def traces(self, index: int) -> Transitions | Isotopes | str:
        """Return a target's traces, or the reason why there are none."""
        ions, expected_min = self.ions[index], self._expected_min[index]
        if isinstance(ions, str):
            return ions
        if pairs := srm_pairs(self._chromatograms, ions, expected_min, self._settings):
            return Transitions.on_one_grid(pairs)
        if len(self._scans) < FEWEST_POINTS:
            return f"no SRM chromatograms pair up at its precursors (m/z {ions.mz[0]:.2f} and {ions.mz[1]:.2f})"
        numbers, windows = np.array(list(self._minutes)), slice(*self._starts[index : index + 2])
        minutes = [self._minutes[number] for number in numbers[self._is_followed(numbers, expected_min)]]
        if not minutes:
            return f"nothing was recorded near the expected time ({expected_min:g} min)"
        scans = np.concatenate([minute.scans for minute in minutes])
        values = np.concatenate([minute.of(windows) for minute in minutes], dtype=float)
        # With FAIMS, an ion passes best at one of the voltages.
        voltage = self._scans["faims_volts"][scans]
        chosen = self._usable[scans]
        if np.ptp(voltage):
            chosen &= voltage == max(np.unique(voltage), key=lambda volts: np.nansum(values[voltage == volts]))
        if not chosen.all():
            scans, values = scans[chosen], values[chosen]
        in_range = ~np.isnan(values).all(axis=0)
        if (lacking := in_range @ ions.patterns < _LEAST_IN_RANGE * ions.patterns.sum(axis=0)).any():
            return f"m/z {ions.mz[lacking][0]:.2f} is outside the range that was scanned"
        are_parts = self._scans["is_drift_bin"][scans].any()
        times, first, intensity = _at_common_times(self._scans["time_min"][scans], values[:, in_range], are_parts)
        return Isotopes(times, intensity, ions.patterns[in_range], self._saturated(windows, intensity, scans[first]))

    def _saturated(self, windows: slice, intensity: Array, scans: Indices) -> Mask:
        saturated, (low, high) = flat_top(intensity[intensity.max(axis=1).argmax()]), self._edges[:, windows, None]
        # A value that is the highest in nearly every spectrum is a constant background, not a ceiling.
        if len(self._at_ceiling) >= _FEWEST_AT_THE_CEILING and intensity.max() > 10 * median(intensity.ravel()):
            for place in np.flatnonzero(np.isin(scans, list(self._at_ceiling))):
                mz = self._at_ceiling[scans[place]]
                saturated[place] |= ((low <= mz) & (mz <= high)).any()
        return saturated


def _at_common_times(times: Array, values: Array, are_parts: bool) -> tuple[Array, Indices, Array]:
    """From values [scan, window], which are NaN where a scan could not see a window, make traces [window, time].

    Scans at one time are added if they are parts of one, as drift bins are. Also returns a scan for each time.
    """
    seen = ~np.isnan(values)
    if (times[1:] > times[:-1]).all() and seen.all():
        return times, np.arange(len(times)), values.T
    times, first, place = np.unique(times, return_index=True, return_inverse=True)
    sums, counts = np.zeros((2, len(times), values.shape[1]))
    np.add.at(sums, place, np.nan_to_num(values))
    np.add.at(counts, place, seen)
    levels, seen = (sums if are_parts else sums / np.maximum(counts, 1)), counts > 0
    grid = seen[:, seen.sum(axis=0).argmax()]
    traces = [np.interp(times[grid], times[own], level[own]) for level, own in zip(levels.T, seen.T, strict=True)]
    return times[grid], first[grid], np.array(traces)
