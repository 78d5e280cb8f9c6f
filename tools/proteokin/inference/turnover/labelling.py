"""From the design and the kinetic options to the curve that points are fitted with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from proteokin.formats.studies.precursor import parse_precursor
from proteokin.inference.settings import KineticSettings
from proteokin.inference.turnover.points import UNKNOWN_FORM, Points
from proteokin.models.arrays import Array, Indices, Mask, codes_of, first_of
from proteokin.models.recycling import RecycledPrecursor
from proteokin.models.sites import complement, measured_ria
from proteokin.models.turnover import Kinetics, MeasuredPrecursor, OnePool, TwoCompartment, TwoRate
from proteokin.runtime.errors import InputError, listing
from proteokin.runtime.progress import say

# A label that only rises is nearly a straight line at first, so each further unknown needs further times.
_FEWEST_TIMES_FOR_A_PLATEAU, _FEWEST_TIMES_FOR_A_SHIFT = 3, 4
_NEARLY_PURE = 0.9
_LOG_RANGE = 40.0  # keeps a wild trial step from overflowing

Value = Array | float


@dataclass(frozen=True)
class Conditions:
    """What an RIA depends on besides the parameters, for each of several points."""

    time_h: Array
    sites: Indices  # 1 where the form that was measured is not known
    labelled: Indices
    precursor: Indices  # which of the measured curves

    def __len__(self) -> int:
        return len(self.time_h)

    def take(self, chosen: Indices | Mask) -> "Conditions":
        return Conditions(self.time_h[chosen], self.sites[chosen], self.labelled[chosen], self.precursor[chosen])

    @cached_property
    def kind(self) -> Indices:
        """Points of one kind lie on one curve."""
        return codes_of(self.sites, self.labelled, self.precursor)

    @cached_property
    def members(self) -> list[Indices]:
        return [np.flatnonzero(self.kind == code) for code in range(self.kind.max() + 1)]

    def distinct(self) -> tuple["Conditions", Indices]:
        """Return the distinct conditions, and each point's place among them."""
        place = codes_of(self.kind, self.time_h)
        return self.take(first_of(place)), place


@dataclass(frozen=True)
class Unknowns:
    """What the sampled times allow to be fitted, besides the rate."""

    plateau: float | Literal["fit", "shared", "precursor"]
    has_shift: bool
    is_plateau_assumed: bool = False


@dataclass(frozen=True)
class SlowPhase:
    """The share of the plateau that the precursor gains only as the body's old protein runs out, and its rate."""

    share: float
    per_h: float


@dataclass(frozen=True)
class Labelling:
    form: Literal["two-compartment", "one-pool", "two-rate", "measured"]
    labelling_h: float
    is_chase: bool = False
    plateau: float | Literal["auto", "fit", "shared", "precursor"] = "auto"
    shift: Literal["auto", "fit", "none"] = "auto"
    delay_h: float | None = 0.0  # None if it is fitted
    precursor_per_h: float | None = None
    measured: Mapping[str, MeasuredPrecursor] = field(default_factory=dict)  # by subject; '' serves all others
    is_heavy_water: bool = False
    estimates_enrichment: bool = False  # of body water, so that the plateau is only roughly 1
    recycled: Mapping[tuple[str, str], RecycledPrecursor] = field(default_factory=dict)  # instead, by fluid and group
    converts_arginine: bool = False  # as cultured cells do, into proline
    slow_phase: SlowPhase | None = None  # of a two-rate precursor, as the study found it

    @property
    def is_pure_switch(self) -> bool:
        """Whether one label is the old protein and the other the new, or nearly so."""
        is_pure = isinstance(self.plateau, str) or self.plateau >= _NEARLY_PURE
        return self.form == "one-pool" and bool(np.isinf(self.labelling_h)) and is_pure and not self.is_heavy_water

    def informs(self, time_h: Array) -> Mask:
        """No tracer is in by time 0, so what is seen then is interference. A chase starts there."""
        return time_h >= 0 if self.is_chase else time_h > 0

    def uses(self, time_h: Array) -> Mask:
        """On a diet, time 0 tells each ion's background, which could otherwise pass for a fast precursor. With
        heavy water, it tells its interference."""
        is_diet = self.form == "two-rate" and np.isinf(self.labelling_h) and self.shift != "none"
        return time_h >= 0 if is_diet or self.is_heavy_water else self.informs(time_h)

    def unknowns(self, time_h: Array) -> Unknowns:
        times = np.unique(time_h[self.informs(time_h)])
        is_monotone = self.form == "measured" or times.max(initial=0) <= self.labelling_h
        has_shift = self.shift == "fit" or (
            self.shift == "auto" and not (is_monotone and len(times) < _FEWEST_TIMES_FOR_A_SHIFT)
        )
        has_shift |= self.shift == "auto" and self.is_heavy_water
        if self.plateau != "auto":
            return Unknowns(self.plateau, has_shift)
        if is_monotone and len(times) < _FEWEST_TIMES_FOR_A_PLATEAU and self.form in ("one-pool", "measured"):
            return Unknowns("precursor", has_shift) if self.measured else Unknowns(1.0, has_shift, True)
        return Unknowns("fit", has_shift)

    def conditions(self, points: Points) -> Conditions:
        names = list(self.measured)
        curve = [names.index(one.subject if one.subject in names else "") if names else 0 for one in points.courses]
        if self.recycled:
            curve = [list(self.recycled).index((one.fluid, one.group)) for one in points.courses]
        is_known = (points.sites > 1) & (points.labelled != UNKNOWN_FORM)
        if self.form == "one-pool" and self.plateau == 1:  # then a fully labelled form has the curve of one site
            is_known &= points.labelled != points.sites
        return Conditions(
            points.time_h,
            np.where(is_known, points.sites, 1),
            np.where(is_known, points.labelled, 1),
            np.array(curve, dtype=np.intp)[points.course],
        )

    def highest_enrichment(self, at: Conditions) -> Array:
        if self.recycled:
            return np.array([curve.plateau for curve in self.recycled.values()])[at.precursor]
        return np.array([max(curve.enrichment) for curve in self.measured.values()])[at.precursor]

    def kinetics(self, precursor: int, precursor_per_h: Value) -> Kinetics:
        if self.recycled:
            return list(self.recycled.values())[precursor]
        if self.form == "measured":
            return list(self.measured.values())[precursor]
        if self.slow_phase:
            return RecycledPrecursor(1.0, 1 - self.slow_phase.share, precursor_per_h, self.slow_phase.per_h)
        if self.form == "two-rate":
            return TwoRate(self.labelling_h, precursor_per_h)
        return OnePool(self.labelling_h) if self.form == "one-pool" else TwoCompartment(self.labelling_h)

    def ria(self, at: Conditions, log_k: Value, log_lambda: Value, log_precursor: Value, delay_h: Value) -> Array:
        """Return the true RIA. The parameters broadcast against the points, which are the last axis."""
        values = (at.time_h - delay_h, _exp(log_k), _exp(log_lambda), _exp(log_precursor))
        if len(at.members) == 1:
            return self._of_one_kind(at, 0, *values)
        result = np.empty(np.broadcast(*values).shape)
        for members in at.members:
            own = (one.take(members, axis=-1) if one.shape[-1:] > (1,) else one for one in values)
            result[..., members] = self._of_one_kind(at, members[0], *own)
        return result

    def _of_one_kind(
        self, at: Conditions, example: int, time_h: Array, loss: Array, plateau: Array, precursor_per_h: Array
    ) -> Array:
        kinetics, sites = self.kinetics(at.precursor[example], precursor_per_h), at.sites[example]
        moments: list[Value] = [1.0, *kinetics.moments(time_h, loss, sites)]
        moments = complement(moments) if self.is_chase else moments
        if sites == 1:
            return np.asarray(plateau * moments[1])
        # No enrichment is above 1, but a search may pass there, and the curve must go on rising with it.
        enrichment = np.minimum(plateau, 1.0)
        scaled = [1.0, *(enrichment**power * moment for power, moment in enumerate(moments[1:], start=1))]
        return np.asarray(measured_ria(scaled, at.labelled[example]) * plateau / enrichment)


def labelling_of(settings: KineticSettings, precursor: pd.DataFrame | None, last_h: Mapping[str, float]) -> Labelling:
    """`settings` are resolved, `precursor` is the user's table, and `last_h` each subject's last time."""
    assert settings.kinetics is not None and settings.labelling_hours is not None and settings.plateau is not None
    _check(settings, precursor is not None)
    curves = {} if precursor is None else parse_precursor(precursor)
    if curves:
        if absent := sorted(subject for subject in last_h if subject not in curves and "" not in curves):
            raise InputError(
                f"The precursor table has no curve for {listing(absent)}. Its subjects are {listing(curves)}."
            )
        if any((curves.get(subject) or curves[""])[0][-1] < last for subject, last in last_h.items()):
            say("The precursor was not measured up to the last sample, and is taken as level after its last point.")
    return Labelling(
        form="measured" if curves else settings.kinetics,
        labelling_h=settings.labelling_hours,
        is_chase=settings.design == "chase",
        is_heavy_water=settings.design == "heavy-water",
        plateau=settings.plateau,
        shift=settings.shift,
        delay_h=None if settings.delay == "fit" else settings.delay,
        precursor_per_h=settings.precursor_rate,
        measured={subject: MeasuredPrecursor(*curve) for subject, curve in curves.items()},
        converts_arginine=settings.design in ("silac", "chase"),
    )


def _check(settings: KineticSettings, has_precursor: bool) -> None:
    if settings.precursor_rate and (has_precursor or settings.kinetics != "two-rate"):
        raise InputError("--precursor-rate goes with --kinetics two-rate, and without --precursor.")
    if settings.plateau == "precursor" and not has_precursor:
        raise InputError("--plateau precursor needs --precursor.")
    if settings.doubling_hours and settings.kinetics == "two-compartment" and not has_precursor:
        raise InputError("--doubling-hours needs --kinetics one-pool or two-rate, or --precursor.")


def _exp(logarithm: Value) -> Array:
    return np.asarray(np.exp(np.minimum(np.maximum(logarithm, -_LOG_RANGE), _LOG_RANGE)))
