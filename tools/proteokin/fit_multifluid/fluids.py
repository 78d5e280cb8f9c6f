"""A protein's points in one fluid, laid on one curve with the help of the single-fluid fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from proteokin.fit_multifluid.settings import MultifluidSettings
from proteokin.inference.least_squares import Fit, Model
from proteokin.inference.noise import pure_noise_variance, with_own_noise
from proteokin.inference.outliers import fit_rising_curve
from proteokin.inference.series import Series
from proteokin.models.arrays import Array
from proteokin.models.turnover import TwoCompartment
from proteokin.runtime.status import Unfit


@dataclass(frozen=True)
class Fluid:
    alone: Fit
    amplitude: float  # lambda of the single-fluid fit
    time_h: Array
    ria: Array
    weight: Array
    gain_sd: float  # how well the other label-site classes could be scaled to the chosen one
    free_points: int  # those that aligning has left

    @cached_property
    def by_time(self) -> tuple[Array, Array, Array, float]:
        """The distinct times, the weight and the mean RIA at each, and the sum of squares around those means."""
        times, place = np.unique(self.time_h, return_inverse=True)
        weight = np.bincount(place, self.weight).astype(float)
        mean = np.bincount(place, self.weight * self.ria) / weight
        return times, weight, mean, float(self.weight @ (self.ria - mean[place]) ** 2)

    @cached_property
    def noise(self) -> tuple[float, int]:
        """A noise variance that owes nothing to the compartments, and its degrees of freedom."""
        times, _, _, within = self.by_time
        if (spare := self.free_points - len(times)) >= 5:
            return max(within / spare, self.alone.least_variance), spare
        return pure_noise_variance(self.alone), self.alone.spare_points


def paired_fluids(series: dict[str, Series], settings: MultifluidSettings) -> tuple[list[Fluid], list[str]]:
    """Return plasma and CSF, and any warnings. Raise Unfit if either cannot be used."""
    fits = []
    for name, points in series.items():
        try:
            fit = fit_rising_curve(points, Model(TwoCompartment(settings.labelling_hours), 0.0), settings).fit
        except Unfit as reason:
            raise Unfit(f"in {name}, {reason}") from None
        if (count := len(fit.series.starts)) < settings.min_observations:
            raise Unfit(f"too few observations in {name} ({count}, and {settings.min_observations} are needed)")
        reweighted = with_own_noise(fit)
        fits.append(reweighted if reweighted.amplitudes[0] > 0 else fit)
    # Amplitudes of the two fluids can only be compared at the same number of label sites.
    sites = [np.unique(fit.series.label_sites)[fit.amplitudes > 0] for fit in fits]
    common = np.intersect1d(sites[0], sites[1])
    fluids = [_aligned(fit, common[0] if len(common) else own[0]) for fit, own in zip(fits, sites, strict=True)]
    mismatch = "the fluids' peptides differ in their number of label sites, which distorts the transfer rates"
    return fluids, [] if len(common) else [mismatch]


def _aligned(fit: Fit, sites: float) -> Fluid:
    series = fit.series
    chosen, used = series.label_sites == sites, fit.amplitude > 0
    amplitude = float(fit.amplitude[chosen][0])
    anchor = np.argmax(series.totals(series.weight * chosen))
    scale = fit.amplitude[used] / amplitude
    ria = (series.ria + fit.shifts[series.observation])[used] / scale - fit.shifts[anchor]
    information = series.weight * series.centred(fit.beta) ** 2 / pure_noise_variance(fit)
    gain_variance = 1 / max(information[chosen].sum(), 1e-12) - 1 / max(information.sum(), 1e-12)
    free_points = int(used.sum()) - (len(series.starts) - 1) - (len(fit.amplitudes) - 1)
    gain_sd = float(np.sqrt(np.clip(gain_variance, 0, 0.25)))
    return Fluid(fit, amplitude, series.time_h[used], ria, series.weight[used] * scale**2, gain_sd, max(free_points, 2))
