"""LC-MS runs of light peptides with heavy standards.

Peaks are those of a row of stirred tanks with a numerical tail, which is near the fitted model but not the same.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import gamma

from proteokin.formats.labels import apply_label
from proteokin.formats.masses import ISOTOPE_STEP, PROTON, atoms, isotope_pattern, parse_peptide
from proteokin.models.arrays import Array
from proteokin.runtime.seeds import generator
from proteokin.simulate.sequences import numbered, tryptic_peptide
from proteokin.simulate.settings import LcmsSimulationSettings
from proteokin.simulate.spectra import profile

STANDARD_CONCENTRATION, SCAN_MIN = 10.0, 0.02
_NOISE, _BASELINE, _RESOLUTION, _ISOTOPES = 100.0, 500.0, 40_000, 5


@dataclass(frozen=True)
class LcmsSimulation:
    targets: pd.DataFrame
    samples: pd.DataFrame
    truth: pd.DataFrame  # for each run, protein and peptide
    settings: LcmsSimulationSettings

    def spectra(self, run: str) -> Iterator[tuple[float, Array, Array]]:
        """Yield a run's scans: the time in minutes, the m/z and the intensities."""
        settings, random = self.settings, generator(self.settings.seed, "lcms", run)
        times = np.arange(0, settings.minutes, SCAN_MIN)
        rows = self.truth[self.truth["run"] == run]
        mz, heights = (
            np.array(part) for part in zip(*(_ions(row.peptide, row.ratio) for row in rows.itertuples()), strict=True)
        )
        shapes = np.array([elution(times, row.retention_time_min, settings.tail_min) for row in rows.itertuples()])
        heights *= _NOISE * settings.signal_to_noise * rows[["response"]].to_numpy()
        grid = np.unique(np.rint(np.log(mz.ravel())[:, None] * 4 * _RESOLUTION) + np.arange(-7, 8))
        grid = np.exp(grid / (4 * _RESOLUTION))
        for time, shape in zip(times, shapes.T, strict=True):
            signal = (heights * shape[:, None]).ravel()
            if settings.profile:
                places, signal = grid, profile(grid, mz.ravel()[signal > 1], signal[signal > 1], _RESOLUTION)
            else:
                places = np.append(
                    mz * (1 + 2e-6 * random.standard_normal(mz.shape)),
                    random.uniform(300, 3000, settings.background_peaks),
                )
                signal = np.append(signal, np.zeros(settings.background_peaks))
            order = np.argsort(places)
            yield time, places[order], np.maximum(signal + random.normal(_BASELINE, _NOISE, len(signal)), 0)[order]


def simulate_lcms(settings: LcmsSimulationSettings | None = None) -> LcmsSimulation:
    settings = settings or LcmsSimulationSettings()
    random, proteins = generator(settings.seed, "lcms"), numbered("PROT", settings.proteins)
    targets = pd.DataFrame({"protein": np.repeat(proteins, settings.peptides)})
    targets["peptide"], targets["charge"] = [tryptic_peptide(random, 1) for _ in targets.index], 2
    targets["retention_time_min"] = random.uniform(
        0.25 * settings.minutes, 0.75 * settings.minutes, len(targets)
    ).round(2)
    targets["standard_concentration"] = STANDARD_CONCENTRATION
    known = [0.0, *np.geomspace(1, 30, settings.calibrators - 1).round(2)] if settings.calibrators else []
    samples = pd.DataFrame({"run": [*numbered("cal", len(known)), *numbered("sample", settings.runs)]})
    samples["concentration"] = [*known, *[np.nan] * settings.runs]
    truth = samples.merge(pd.DataFrame({"protein": proteins}), how="cross")
    truth["concentration"] = truth["concentration"].fillna(pd.Series(random.uniform(2, 20, len(truth))))
    truth = truth.merge(targets.assign(response=random.lognormal(0, 0.2, len(targets))), on="protein")
    truth["ratio"] = truth["concentration"] / STANDARD_CONCENTRATION
    truth["retention_time_min"] += truth["run"].map(
        dict(zip(samples["run"], random.normal(0, 0.1, len(samples)), strict=True))
    )
    return LcmsSimulation(targets, samples, truth, settings)


def elution(times: Array, retention_min: float, tail_min: float, sd_min: float = 0.06) -> Array:
    """Return a peak of height 1."""
    fine = np.arange(max(retention_min - 10 * sd_min, 0), retention_min + 10 * sd_min + 15 * tail_min, sd_min / 50)
    tanks = (retention_min / sd_min) ** 2
    peak = gamma.pdf(fine, tanks, scale=retention_min / tanks)
    if tail_min:
        peak = lfilter([1.0], [1.0, -np.exp(-(fine[1] - fine[0]) / tail_min)], peak)
    return np.asarray(np.interp(times, fine, peak / peak.max(), left=0, right=0))


def _ions(sequence: str, ratio: float) -> tuple[Array, Array]:
    """Return the m/z of the light and heavy isotopes at charge 2, and their heights beside the standard's highest."""
    peptide, labelled = parse_peptide(sequence), apply_label("Lys8,Arg10", sequence, once=False)
    assert peptide is not None
    light, heavy = (isotope_pattern(composition)[:_ISOTOPES] for composition in (atoms(sequence), labelled.composition))
    masses = peptide.mass + ISOTOPE_STEP * np.arange(_ISOTOPES)
    return np.append(masses, masses + labelled.shift) / 2 + PROTON, np.append(ratio * light, heavy) / heavy.max()
