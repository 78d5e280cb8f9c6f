"""From a spectrum to monoisotopic, singly protonated peaks."""

from functools import cache
from typing import Any

import numpy as np
from scipy.signal import peak_widths

from proteokin.formats.masses import ISOTOPE_STEP, PROTON, isotope_pattern
from proteokin.formats.spectra import quiet_openms
from proteokin.formats.tolerance import Tolerance
from proteokin.models.arrays import Array

_SIGNAL_TO_NOISE = 6.0
_POINTS_FOR_THE_NOISE = 1500


def looks_like_profile(mz: Array, intensity: Array) -> bool:
    return len(mz) > 20 and "PROFILE" in str(_spectrum(mz, intensity).getType(True))


def centroids(mz: Array, intensity: Array) -> tuple[Array, Array]:
    """Smooth, remove the baseline, and pick the peaks that stand clear of the noise around them."""
    import pyopenms

    top = int(intensity.argmax())
    if not 0 < top < len(mz) - 1 or np.ptp(intensity) == 0:
        top = 1 + int((intensity[1:-1] - np.maximum(intensity[:-2], intensity[2:])).argmax())
    points = float(peak_widths(intensity, [top], 0.3)[0][0]) * 1.4 if intensity[top] > intensity[top + 1] else 5.0
    width = points * (mz[top + 1] - mz[top - 1]) / 2
    spectrum, picked = _spectrum(mz, intensity), pyopenms.MSSpectrum()
    with quiet_openms():
        if points >= 5:
            _configured(pyopenms.SavitzkyGolayFilter(), frame_length=int(points) | 1, polynomial_order=2).filter(
                spectrum
            )
        _configured(pyopenms.MorphologicalFilter(), struc_elem_length=float(max(12.0, 10 * width))).filter(spectrum)
        _configured(pyopenms.PeakPickerHiRes(), signal_to_noise=0.0).pick(spectrum, picked)
    peaks, heights = picked.get_peaks()
    parts = np.array_split(np.array(spectrum.get_peaks()), 1 + len(mz) // _POINTS_FOR_THE_NOISE, axis=1)
    places, (low, middle) = (
        [part[0].mean() for part in parts],
        np.array([np.quantile(part[1], [0.16, 0.5]) for part in parts]).T,
    )
    heights = heights - np.interp(peaks, places, middle)
    clear = heights > np.maximum(
        _SIGNAL_TO_NOISE * np.interp(peaks, places, middle - low), 1e-5 * heights.max(initial=0)
    )
    return peaks[clear], heights[clear]


def deisotoped(mz: Array, intensity: Array, tolerance: Tolerance, max_charge: int) -> tuple[Array, Array]:
    """Return each envelope's MH+ and its whole intensity.

    Only what the isotope pattern explains is taken from the later peaks. OpenMS' deisotoper takes them whole, and
    so loses a fragment that lies one or two daltons above another.
    """
    left, peaks = intensity.astype(float), []
    for index in range(len(mz)):
        if left[index] <= 0:
            continue
        for charge in range(max_charge, 0, -1):
            protonated = (mz[index] - PROTON) * charge + PROTON
            shares = _average_pattern(round(protonated, -1))
            expected = mz[index] + ISOTOPE_STEP / charge * np.arange(1, len(shares))
            reach = np.minimum(tolerance.at(expected) + 0.01, 0.25 / charge)
            low, high = np.searchsorted(mz, [expected - reach, expected + reach])
            if charge == 1 or left[low[0] : high[0]].sum() > 0.4 * left[index] * shares[1] / shares[0]:
                break
        total = left[index] / shares[0]
        for share, first, end in zip(shares[1:], low, high, strict=True):
            if end > first:
                partner = first + int(left[first:end].argmax())
                # Real patterns differ from the average one, so a small remainder is no peptide.
                left[partner] = left[partner] - total * share if left[partner] > total * (1.8 * share + 0.02) else 0
        peaks.append((protonated, total))
    protonated_mz, totals = np.array(sorted(peaks)).reshape(-1, 2).T
    return protonated_mz, totals


@cache
def _average_pattern(mass: float) -> Array:
    shares = isotope_pattern(max(float(mass), 50.0))
    return np.maximum(shares[: np.flatnonzero(shares > 1e-4)[-1] + 2], 1e-12)


def _spectrum(mz: Array, intensity: Array) -> Any:
    import pyopenms

    spectrum = pyopenms.MSSpectrum()
    spectrum.set_peaks((mz, intensity.astype(np.float32)))
    return spectrum


def _configured(algorithm: Any, **values: float) -> Any:
    parameters = algorithm.getParameters()
    for name, value in values.items():
        parameters.setValue(name, value)
    algorithm.setParameters(parameters)
    return algorithm
