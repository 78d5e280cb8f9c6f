"""From mzML or mzXML to each target's chromatograms, in one pass over the file."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from proteokin.formats.spectra import Chromatogram, Spectrum, read_spectra
from proteokin.formats.tolerance import Tolerance
from proteokin.models.arrays import Array, Indices, Mask
from proteokin.quantify_lcms.settings import LcmsSettings
from proteokin.quantify_lcms.targets import Ions
from proteokin.quantify_lcms.traces import FEWEST_POINTS, Isotopes, Trace, Transitions, flat_top
from proteokin.runtime.errors import InputError

_FEWEST_AT_THE_CEILING = 3
# Beyond three retention windows, this many minutes more are kept: a broad peak's flanks, and its baseline.
_MARGIN_MIN = 4.0


class _Minute:
    """The intensities in some m/z windows, over the spectra of one minute."""

    def __init__(self, edges: Array, windows: Indices) -> None:
        self.windows = windows
        order = np.argsort(edges[:, windows], axis=None)  # searching is several times faster for sorted values
        self._edges, self._places = edges[:, windows].ravel()[order], np.argsort(order).reshape(2, -1)
        self.scans: list[int] = []
        self._rows: list[np.ndarray] = []

    def add(self, scan: int, spectrum: Spectrum) -> None:
        mz, intensity = spectrum.mz, spectrum.intensity
        if spectrum.is_profile and len(mz):  # the area, so that it does not matter where the samples fall in a window
            areas = np.concatenate([[0], np.cumsum(np.diff(mz) * (intensity[1:] + intensity[:-1]) / 2)])
            below = np.interp(self._edges, mz, areas)
        else:
            below = np.concatenate([[0], np.cumsum(intensity)])[np.searchsorted(mz, self._edges)]
        self.scans.append(scan)
        self._rows.append((below[self._places[1]] - below[self._places[0]]).astype(np.float32))

    @cached_property
    def _intensity(self) -> np.ndarray:
        rows, self._rows = self._rows, []
        return np.array(rows)

    def of(self, windows: slice) -> np.ndarray:
        """Return [scan, window]."""
        first = np.searchsorted(self.windows, windows.start)
        return self._intensity[:, first : first + windows.stop - windows.start]


class Extraction:
    """Reads a file, and then gives each target's traces when asked, so that they are not all held twice."""

    def __init__(self, path: Path, ions: Sequence[Ions | str], expected_min: Array, settings: LcmsSettings) -> None:
        self._ions, self._expected_min, self._settings = ions, expected_min, settings
        centres = [one.isotopes if isinstance(one, Ions) else np.zeros(0) for one in ions]
        self._starts = np.cumsum([0, *map(len, centres)])
        mz = np.concatenate(centres)
        half = Tolerance.parse(settings.tolerance).at(mz)
        self._edges = np.array([mz - half, mz + half])
        self._times: list[float] = []
        self._minutes: dict[int, _Minute] = {}
        self._ceiling = 0.0
        self._at_ceiling: dict[int, Array] = {}
        self._chromatograms = read_spectra(path, self._take)
        if len(self._times) < FEWEST_POINTS and not self._chromatograms:
            raise InputError(
                f"{path.name} has {len(self._times)} MS1 spectra and no SRM chromatograms, so there is no elution "
                "to follow. An LC-MS run is needed; for SRM, convert the file with its chromatograms."
            )

    def _is_followed(self, minute: int | Indices, expected_min: float | Array) -> Mask:
        """A target without an expected time is followed throughout."""
        return np.asarray(~(np.abs(minute + 0.5 - expected_min) > 3 * self._settings.retention_window + _MARGIN_MIN))

    def _take(self, spectrum: Spectrum) -> None:
        scan, minute = len(self._times), int(spectrum.time_min)
        self._times.append(spectrum.time_min)
        if minute not in self._minutes:
            followed = self._is_followed(minute, self._expected_min).repeat(np.diff(self._starts))
            self._minutes[minute] = _Minute(self._edges, np.flatnonzero(followed))
        self._minutes[minute].add(scan, spectrum)
        if len(spectrum.mz) and (highest := spectrum.intensity.max()) >= self._ceiling:
            if highest > self._ceiling:
                self._ceiling, self._at_ceiling = highest, {}
            self._at_ceiling[scan] = spectrum.mz[spectrum.intensity == highest]

    def traces(self, index: int) -> Transitions | Isotopes | str:
        """Return a target's traces, or the reason why there are none."""
        ions, expected_min = self._ions[index], self._expected_min[index]
        if isinstance(ions, str):
            return ions
        if pairs := self._srm_pairs(ions):
            return Transitions.on_one_grid(pairs)
        if len(self._times) < FEWEST_POINTS:
            return f"no SRM chromatograms pair up at its precursors (m/z {ions.mz[0]:.2f} and {ions.mz[1]:.2f})"
        numbers, windows = np.array(list(self._minutes)), slice(*self._starts[index : index + 2])
        minutes = [self._minutes[number] for number in numbers[self._is_followed(numbers, expected_min)]]
        scans = [scan for minute in minutes for scan in minute.scans]
        times, first = np.unique([self._times[scan] for scan in scans], return_index=True)
        intensity = np.zeros((windows.stop - windows.start, len(times)))
        if minutes:
            intensity[:] = np.concatenate([minute.of(windows) for minute in minutes])[first].T
        return Isotopes(times, intensity, ions.patterns, self._saturated(windows, intensity, np.array(scans)[first]))

    def _saturated(self, windows: slice, intensity: Array, scans: Indices) -> Mask:
        if len(scans) == 0:
            return np.zeros(0, dtype=bool)
        saturated, (low, high) = flat_top(intensity[intensity.max(axis=1).argmax()]), self._edges[:, windows, None]
        # A value that is the highest in nearly every spectrum is a constant background, not a ceiling.
        if len(self._at_ceiling) >= _FEWEST_AT_THE_CEILING and intensity.max() > 10 * np.median(intensity):
            for place in np.flatnonzero(np.isin(scans, list(self._at_ceiling))):
                mz = self._at_ceiling[scans[place]]
                saturated[place] |= ((low <= mz) & (mz <= high)).any()
        return saturated

    def _srm_pairs(self, ions: Ions) -> dict[str, tuple[Trace, Trace]]:
        tolerance, pairs = self._settings.srm_tolerance, {}
        light, heavy = (
            [one for one in self._chromatograms if abs(one.precursor_mz - mz) <= tolerance] for mz in ions.mz
        )

        def nearest(mz: float) -> Chromatogram | None:
            close = [one for one in heavy if abs(one.product_mz - mz) <= tolerance]
            return min(close, key=lambda one: abs(one.product_mz - mz), default=None)

        # The nearest precursor comes last, and so wins where two were recorded.
        for own in sorted(light, key=lambda one: -abs(one.precursor_mz - ions.mz[0])):
            known = sorted(
                ("^" in name, abs(mz - own.product_mz), name, heavy_mz - mz)
                for name, (mz, heavy_mz) in ions.fragments.items()
                if abs(mz - own.product_mz) <= tolerance
            )
            unnamed = [(f"{own.product_mz:.2f}", shift) for shift in (ions.shift, ions.shift / 2, 0.0)]
            for name, shift in [*(entry[2:] for entry in known), *unnamed]:
                if partner := nearest(own.product_mz + shift):
                    pairs[name] = ((own.time_min, own.intensity), (partner.time_min, partner.intensity))
                    break
        return pairs
