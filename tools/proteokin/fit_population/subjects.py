"""Each subject's own fit, made ready for the population model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from proteokin.fit_population.evidence import Evidence, Noise, evidence_of
from proteokin.fit_population.settings import PopulationSettings
from proteokin.inference.kinetics import Models
from proteokin.inference.least_squares import Fit
from proteokin.inference.noise import pure_noise_variance, with_own_noise
from proteokin.inference.outliers import ScreenedFit, fit_rising_curve
from proteokin.inference.series import Series
from proteokin.runtime.status import Unfit


@dataclass(frozen=True)
class Subject:
    name: str
    screened: ScreenedFit
    fit: Fit  # with the weights that the population model uses
    noise_variance: float
    amplitude_ratio: float
    evidence: Evidence


def prepare_subjects(
    series: Mapping[str, Series], fluid: str, models: Models, settings: PopulationSettings
) -> tuple[dict[str, Subject], dict[str, Unfit]]:
    """Return the subjects that can take part, and the reason for each that cannot."""
    screened, left_out = {}, {}
    for name, points in series.items():
        try:
            points, model = models.prepared((name, fluid), points)
            pooled = points.aligned() if settings.pooling == "aligned" else points
            screened[name] = fit_rising_curve(pooled, model, settings)
        except Unfit as reason:
            left_out[name] = reason
    own_noise = settings.noise_level == "own" or (settings.noise_level == "auto" and settings.prior == "weak")
    fits = {name: with_own_noise(one.fit) if own_noise else one.fit for name, one in screened.items()}
    fits = {name: fit if fit.amplitudes[0] > 0 else screened[name].fit for name, fit in fits.items()}
    squares, spare = sum(fit.residual_squares for fit in fits.values()), sum(fit.spare_points for fit in fits.values())
    ratios = _amplitude_ratios(list(fits.values()))
    subjects = {}
    for name, fit in fits.items():
        noise = Noise(pure_noise_variance(fit))
        if not own_noise:
            variance = max(squares / spare, fit.least_variance)
            noise = Noise(variance, max(squares - fit.residual_squares, 0.0), spare - fit.spare_points)
        ratio = ratios[fit.series.label_sites.min()]
        evidence = evidence_of(fit, noise, settings.shift_sd, ratio)
        subjects[name] = Subject(name, screened[name], fit, noise.variance, ratio, evidence)
    return subjects, left_out


def _amplitude_ratios(fits: list[Fit]) -> dict[float, float]:
    """Relate the amplitude at each number of label sites to that at the fewest, which some subjects may lack."""
    amplitudes = [dict(zip(np.unique(fit.series.label_sites), fit.amplitudes, strict=True)) for fit in fits]
    counts = sorted({sites for own in amplitudes for sites in own})
    ratios = {}
    for sites in counts:
        seen = [own[sites] / own[counts[0]] for own in amplitudes if own.get(sites) and own.get(counts[0])]
        ratios[sites] = float(np.median(seen)) if seen else max(sites, 1) / max(counts[0], 1)
    return ratios
