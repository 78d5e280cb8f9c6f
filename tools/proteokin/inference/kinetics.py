"""From the kinetic options to the model that each subject's points are fitted with."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from proteokin.formats.precursor import parse_precursor
from proteokin.formats.ria import PRECURSOR_RATE
from proteokin.inference.least_squares import Model
from proteokin.inference.precursor_rate import estimate_precursor_rates
from proteokin.inference.series import Series
from proteokin.inference.settings import KineticSettings
from proteokin.models.turnover import Kinetics, MeasuredPrecursor, OnePool, TwoCompartment, TwoRate
from proteokin.runtime.errors import InputError, listing
from proteokin.runtime.progress import say
from proteokin.runtime.status import Unfit

Course = tuple[str, str]  # subject and fluid


@dataclass(frozen=True)
class Models:
    kinetics: dict[Course, Kinetics | None]  # None where the precursor's rate could not be estimated
    settings: KineticSettings

    def prepared(self, course: Course, series: Series) -> tuple[Series, Model]:
        """Return the points and their model. With few times, fewer things are left free."""
        kinetics, settings = self.kinetics[course], self.settings
        if kinetics is None:
            raise Unfit("too few proteins in this subject to estimate the precursor's rate: give --precursor-rate")
        measured = max(kinetics.enrichment) if isinstance(kinetics, MeasuredPrecursor) else None
        times = series.times[0][series.times[0] > 0]
        only_rises = measured is not None or times.max(initial=0) <= settings.labelling_hours
        plateau = None if isinstance(settings.plateau, str) else settings.plateau
        if settings.plateau == "precursor" or (settings.plateau == "auto" and only_rises and len(times) == 2):
            plateau = measured or (1.0 if isinstance(kinetics, OnePool) else None)
        has_shift = settings.shift == "fit" or (settings.shift == "auto" and not (only_rises and len(times) < 4))
        sites = series.label_sites if plateau is None else np.zeros(len(series))
        model = Model(kinetics, None if settings.delay == "fit" else settings.delay, plateau)
        return replace(series, label_sites=sites, has_shift=has_shift), model

    def precursor_rate(self, course: Course) -> float:
        kinetics = self.kinetics.get(course)
        return kinetics.precursor_per_h if isinstance(kinetics, TwoRate) else np.nan


def models_of(
    ria: pd.DataFrame, settings: KineticSettings, precursor: pd.DataFrame | None, is_shard: bool = False
) -> Models:
    """`ria` is parsed, and `precursor` is the user's table."""
    _check(settings, precursor is not None)
    last_h = ria.groupby(["subject", "fluid"])["time_h"].max().to_dict()
    growth = float(np.log(2) / settings.doubling_hours) if settings.doubling_hours else 0.0
    kinetics: dict[Course, Kinetics | None]
    if precursor is not None:
        curves = parse_precursor(precursor)
        if absent := sorted({subject for subject, _ in last_h if subject not in curves and "" not in curves}):
            raise InputError(
                f"The precursor table has no curve for {listing(absent)}. Its subjects are {listing(curves)}."
            )
        own = {course: curves.get(course[0]) or curves[""] for course in last_h}
        if any(own[course][0][-1] < last for course, last in last_h.items()):
            say("The precursor was not measured up to the last sample, and is taken as level after its last point.")
        kinetics = {course: MeasuredPrecursor(*curve, growth) for course, curve in own.items()}
    elif settings.kinetics == "two-rate":
        rates = _precursor_rates(ria, settings, growth, is_shard)
        kinetics = {
            course: TwoRate(settings.labelling_hours, rates[course], growth) if course in rates else None
            for course in last_h
        }
    elif settings.kinetics == "one-pool":
        kinetics = dict.fromkeys(last_h, OnePool(settings.labelling_hours, growth))
    else:
        kinetics = dict.fromkeys(last_h, TwoCompartment(settings.labelling_hours))
    return Models(kinetics, settings)


def _check(settings: KineticSettings, has_precursor: bool) -> None:
    if settings.precursor_rate and (has_precursor or settings.kinetics != "two-rate"):
        raise InputError("--precursor-rate goes with --kinetics two-rate, and without --precursor.")
    if settings.plateau == "precursor" and not has_precursor:
        raise InputError("--plateau precursor needs --precursor.")
    if settings.doubling_hours and settings.kinetics == "two-compartment" and not has_precursor:
        raise InputError("--doubling-hours needs --kinetics one-pool or two-rate, or --precursor.")


def _precursor_rates(
    ria: pd.DataFrame, settings: KineticSettings, growth: float, is_shard: bool
) -> dict[Course, float]:
    courses = ria.groupby(["subject", "fluid"])[PRECURSOR_RATE]
    if settings.precursor_rate:
        return dict.fromkeys(courses.groups, settings.precursor_rate)
    if ria[PRECURSOR_RATE].notna().any():  # the filter's, made from all proteins
        return dict(courses.median().dropna())
    if is_shard:
        raise InputError(
            "The precursor's rate must be estimated from all proteins, but this table is a shard. "
            "Run filter with --kinetics two-rate before split, or give --precursor-rate."
        )
    return estimate_precursor_rates(ria, settings, growth)
