"""mzML and mzXML, read in one pass with pyOpenMS. Times are in minutes, whatever the file's unit."""

import gzip
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proteokin.formats.decoding import check_expansion
from proteokin.formats.samples import run_stem
from proteokin.runtime.errors import InputError

_HEAD_BYTES = 8192


@dataclass(frozen=True)
class Spectrum:
    time_min: float
    mz: NDArray[np.float64]
    intensity: NDArray[np.float64]
    is_profile: bool


@dataclass(frozen=True)
class Chromatogram:
    precursor_mz: float
    product_mz: float
    time_min: NDArray[np.float64]
    intensity: NDArray[np.float64]


def run_name(path: Path) -> str:
    stem = run_stem(path.name)
    return stem.rsplit(".", 1)[0] if stem.lower().endswith((".dat", ".txt", ".tsv", ".csv", ".xy")) else stem


def spectrum_format(path: Path) -> str | None:
    """Return 'mzML' or 'mzXML' by the file's content, or None for anything that may be a table."""
    try:
        with path.open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
        if head.startswith(b"\x1f\x8b"):
            with gzip.open(path) as archive:
                head = archive.read(_HEAD_BYTES)
    except (OSError, EOFError, zlib.error):
        return None  # the table reader names the cause
    kind = next(
        (name for name in ("mzML", "mzXML") if f"<{name}".encode() in head or f"<indexed{name}".encode() in head), None
    )
    if kind is None and head.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<?xml"):
        raise InputError(f"{path.name} is XML, but neither mzML nor mzXML, so it holds no spectra or chromatograms.")
    return kind


def read_spectra(path: Path, take_spectrum: Callable[[Spectrum], None]) -> list[Chromatogram]:
    """Hand each MS1 spectrum to `take_spectrum` as it is read, and return the file's SRM chromatograms."""
    import pyopenms

    kind, consumer = spectrum_format(path), _Consumer(take_spectrum)
    check_expansion(path)
    reader = pyopenms.MzMLFile() if kind == "mzML" else pyopenms.MzXMLFile()
    options = reader.getOptions()
    options.setMSLevels([1])
    options.setMaxDataPoolSize(4)  # spectra decoded at once: so few stay in the processor's cache
    reader.setOptions(options)
    try:
        with quiet_openms():
            reader.transform(str(path), consumer, *([True, True] if kind == "mzML" else [True]))
    except RuntimeError as error:
        cause = " ".join(str(error).replace(str(path), path.name).split())[-200:]
        raise InputError(
            f"{path.name} is a damaged or incomplete {kind} file ({cause}). Convert or copy it again."
        ) from None
    return consumer.chromatograms


@contextmanager
def quiet_openms() -> Iterator[None]:
    """OpenMS writes warnings straight to the terminal, with its own source paths in them."""
    sys.stdout.flush()
    sys.stderr.flush()
    saved = [os.dup(1), os.dup(2)]
    with Path(os.devnull).open("w") as nowhere:
        try:
            for stream in (1, 2):
                os.dup2(nowhere.fileno(), stream)
            yield
        finally:
            for stream, copy in enumerate(saved, start=1):
                os.dup2(copy, stream)
                os.close(copy)


class _Consumer:
    """The methods that pyOpenMS calls."""

    def __init__(self, take_spectrum: Callable[[Spectrum], None]) -> None:
        self._take_spectrum = take_spectrum
        self._is_profile: bool | None = None
        self.chromatograms: list[Chromatogram] = []

    def consumeSpectrum(self, spectrum: Any) -> None:
        if spectrum.getMSLevel() != 1:
            return
        if not spectrum.isSorted():
            spectrum.sortByPosition()
        if self._is_profile is None and spectrum.size() > 20:
            # Where the file does not say, OpenMS judges by the shape of the peaks.
            self._is_profile = "PROFILE" in str(spectrum.getType(True))
        mz, intensity = spectrum.get_peaks()
        self._take_spectrum(Spectrum(spectrum.getRT() / 60, mz, intensity.astype(float), bool(self._is_profile)))

    def consumeChromatogram(self, chromatogram: Any) -> None:
        seconds, intensity = chromatogram.get_peaks()
        precursor, product = chromatogram.getPrecursor().getMZ(), chromatogram.getProduct().getMZ()
        if precursor > 0 and product > 0 and len(seconds):
            self.chromatograms.append(Chromatogram(precursor, product, seconds / 60, intensity.astype(float)))

    def setExpectedSize(self, *_: int) -> None:
        pass

    def setExperimentalSettings(self, _: Any) -> None:
        pass
