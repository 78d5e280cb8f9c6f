"""A protein's points in one fluid, laid on one curve with the help of the single-fluid fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from proteokin.fit_multifluid.settings import MultifluidSettings
from proteokin.inference.turnover.labelling import Labelling
from proteokin.inference.turnover.model import Options, Study
from proteokin.inference.turnover.points import Points
from proteokin.inference.turnover.protein import FittedProtein, lacks, model_of
from proteokin.models.arrays import Array, totals
from proteokin.runtime.status import Unfit


@dataclass(frozen=True)
class Fluid:
    k_c: float  # of the single-fluid fit
    amplitude: float  # its lambda
    observations: int
    time_h: Array
    ria: Array
    weight: Array
    gain_sd: float  # how well the other label-site classes could be scaled to the chosen one
    free_points: int  # those that aligning has left
    single_fluid_variance: float  # of a point of weight 1

    @cached_property
    def least_variance(self) -> float:
        """Data without noise must not divide by zero."""
        return 1e-9 * float(np.mean(self.weight * self.ria**2)) + 1e-30

    @cached_property
    def by_time(self) -> tuple[Array, Array, Array, float]:
        """The distinct times, the weight and the mean RIA at each, and the sum of squares around those means."""
        times, place = np.unique(self.time_h, return_inverse=True)
        weight = totals(place, self.weight)
        mean = totals(place, self.weight * self.ria) / weight
        return times, weight, mean, float(self.weight @ (self.ria - mean[place]) ** 2)

    @cached_property
    def noise(self) -> tuple[float, int]:
        """A noise variance that owes nothing to the compartments, and its degrees of freedom."""
        times, _, _, within = self.by_time
        if (degrees := self.free_points - len(times)) >= 5:
            return max(within / degrees, self.least_variance), degrees
        return self.single_fluid_variance, max(self.free_points - 3, 1)


def paired_fluids(
    series: dict[str, Points], settings: MultifluidSettings, studies: Mapping[str, Study] | None = None
) -> tuple[list[Fluid], list[str]]:
    """Return plasma and CSF, and any warnings. Raise Unfit if either cannot be used."""
    fits, labelling = [], Labelling("two-compartment", settings.labelling_h, plateau="fit", shift="fit")
    for name, points in series.items():
        try:
            model = model_of(points, labelling, (studies or {}).get(name, Study()), Options("own"), np.nan)
            for reason in lacks(model, model.points.course).values():
                raise Unfit(reason)
            fits.append(FittedProtein.of(model, settings))
        except Unfit as reason:
            raise Unfit(f"in {name}, {reason}") from None
        if (count := len(np.unique(model.points.ion[fits[-1].seen]))) < settings.min_observations:
            raise Unfit(f"too few observations in {name} ({count}, and {settings.min_observations} are needed)")
    # Amplitudes of the two fluids can only be compared at the same number of label sites.
    sites = [np.unique(one.fit.model.points.sites[one.seen]) for one in fits]
    common = np.intersect1d(sites[0], sites[1])
    fluids = [_aligned(one, common[0] if len(common) else own[0]) for one, own in zip(fits, sites, strict=True)]
    mismatch = "the fluids' peptides differ in their number of label sites, which distorts the transfer rates"
    return fluids, [] if len(common) else [mismatch]


def _aligned(fitted: FittedProtein, sites: int) -> Fluid:
    fit, points, used = fitted.fit, fitted.fit.model.points, fitted.seen
    precision = used * fit.scores.information
    chosen = precision * (points.sites == sites)
    gain, shift = (float(np.average(values, weights=chosen)) for values in (fitted.gain, fit.predictors()["shift"]))
    weight = precision * (fitted.gain / gain) ** 2
    curve = gain * fitted.curve_of(fitted.courses, points.course)
    information = weight * (curve - np.average(curve, weights=weight)) ** 2
    gain_variance = 1 / max(information[chosen > 0].sum(), 1e-12) - 1 / max(information.sum(), 1e-12)
    observations = len(np.unique(points.ion[used]))
    free_points = max(int(used.sum()) - (observations - 1) - (len(np.unique(points.sites[used])) - 1), 2)
    ria, weight = (gain * fitted.aligned - shift)[used], weight[used] / weight[used].mean()
    return Fluid(
        k_c=float(np.exp(fitted.courses["log_k"][0])),
        amplitude=min(gain * float(np.exp(fitted.courses["log_lambda"][0])), 1.0),
        observations=observations,
        time_h=points.time_h[used],
        ria=ria,
        weight=weight,
        gain_sd=float(np.sqrt(np.clip(gain_variance, 0, 0.25))),
        free_points=free_points,
        single_fluid_variance=float(weight @ (ria + shift - curve[used]) ** 2) / max(free_points - 3, 1) + 1e-30,
    )
