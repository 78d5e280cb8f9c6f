"""From mzML or mzXML to each target's chromatograms, in one pass over the file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from proteokin.formats.spectra import Chromatogram, Spectrum, read_spectra
from proteokin.formats.tolerance import Tolerance
from proteokin.models.arrays import Array, Mask
from proteokin.quantify_lcms.settings import LcmsSettings
from proteokin.quantify_lcms.targets import Ions
from proteokin.quantify_lcms.traces import FEWEST_POINTS, Isotopes, Trace, Transitions, flat_top
from proteokin.runtime.errors import InputError

_BLOCK = 512  # spectra
_FEWEST_AT_THE_CEILING = 3


class Extraction:
    """Reads a file, and then gives each target's traces when asked, so that they are not all held twice."""

    def __init__(self, path: Path, ions: Sequence[Ions | str], settings: LcmsSettings) -> None:
        self._ions, self._settings = ions, settings
        centres = [one.isotopes if isinstance(one, Ions) else np.zeros(0) for one in ions]
        self._starts = np.cumsum([0, *map(len, centres)])
        mz = np.concatenate(centres)
        half = Tolerance.parse(settings.tolerance).at(mz)
        self._edges = np.array([mz - half, mz + half])
        self._order = np.argsort(self._edges, axis=None)  # searching is several times faster for sorted values
        self._sorted_edges, self._places = self._edges.ravel()[self._order], np.argsort(self._order).reshape(2, -1)
        self._times: list[float] = []
        self._blocks: list[np.ndarray] = []
        self._ceiling = 0.0
        self._at_ceiling: dict[int, Array] = {}
        self._chromatograms = read_spectra(path, self._take)
        if len(self._times) < FEWEST_POINTS and not self._chromatograms:
            raise InputError(
                f"{path.name} has {len(self._times)} MS1 spectra and no SRM chromatograms, so there is no elution "
                "to follow. An LC-MS run is needed; for SRM, convert the file with its chromatograms."
            )

    def _take(self, spectrum: Spectrum) -> None:
        scan, mz, intensity = len(self._times), spectrum.mz, spectrum.intensity
        self._times.append(spectrum.time_min)
        if scan % _BLOCK == 0:
            self._blocks.append(np.zeros((_BLOCK, self._edges.shape[1]), dtype=np.float32))
        if len(mz) == 0:
            return
        if spectrum.is_profile:  # the area, so that it does not matter where the samples fall in a window
            areas = np.concatenate([[0], np.cumsum(np.diff(mz) * (intensity[1:] + intensity[:-1]) / 2)])
            below = np.interp(self._sorted_edges, mz, areas)
        else:
            below = np.concatenate([[0], np.cumsum(intensity)])[np.searchsorted(mz, self._sorted_edges)]
        self._blocks[-1][scan % _BLOCK] = below[self._places[1]] - below[self._places[0]]
        if (highest := intensity.max()) >= self._ceiling:
            if highest > self._ceiling:
                self._ceiling, self._at_ceiling = highest, {}
            self._at_ceiling[scan] = mz[intensity == highest]

    def traces(self, index: int) -> Transitions | Isotopes | str:
        """Return a target's traces, or the reason why there are none."""
        ions = self._ions[index]
        if isinstance(ions, str):
            return ions
        if pairs := self._srm_pairs(ions):
            return Transitions.on_one_grid(pairs)
        if len(self._times) < FEWEST_POINTS:
            return f"no SRM chromatograms pair up at its precursors (m/z {ions.mz[0]:.2f} and {ions.mz[1]:.2f})"
        windows = slice(self._starts[index], self._starts[index + 1])
        times, first = np.unique(self._times, return_index=True)
        intensity = np.concatenate([block[:, windows] for block in self._blocks])[first].T.astype(float)
        return Isotopes(times, intensity, ions.patterns, self._saturated(windows, intensity, first))

    def _saturated(self, windows: slice, intensity: Array, scans: np.ndarray) -> Mask:
        saturated, (low, high) = np.zeros(len(self._times), dtype=bool), self._edges[:, windows, None]
        # A value that is the highest in nearly every spectrum is a constant background, not a ceiling.
        if len(self._at_ceiling) >= _FEWEST_AT_THE_CEILING and intensity.max() > 10 * np.median(intensity):
            for scan, mz in self._at_ceiling.items():
                saturated[scan] = ((low <= mz) & (mz <= high)).any()
        return np.asarray(saturated[scans] | flat_top(intensity[intensity.max(axis=1).argmax()]))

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
