"""What was learned, as tables for people to read."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from proteokin.formats.studies.ria import PRECURSOR_RATE
from proteokin.formats.studies.schemas import with_intervals
from proteokin.formats.tables.gathering import Name, Row, table_of, with_interval
from proteokin.inference.study.degradation import GROWTH
from proteokin.inference.study.growth import Growth
from proteokin.inference.study.learning import LearnedStudy
from proteokin.inference.turnover.labelling import Labelling
from proteokin.inference.turnover.noise import LEVELS
from proteokin.inference.turnover.points import COURSE
from proteokin.inference.turnover.terms import Effect, SharedEffects
from proteokin.inference.turnover.trends import PEPTIDE_RATE, SUBJECT_RATE
from proteokin.models.arrays import Array
from proteokin.models.intervals import Interval
from proteokin.runtime.status import failure, verdict

PROLINE, SLOW_SHARE = "heavy_proline_share", "precursor_slow_share"

_MEASURES = [
    "proteins",
    "points",
    "too_weak_share",
    "relative_intensity",
    "label_ratio",
    "apparent_time_h",
    "relative_noise",
]


def runs_table(studies: Mapping[str, LearnedStudy], drops: bool) -> pd.DataFrame:
    rows = []
    for run, found in sorted(
        (pair for learned in studies.values() for pair in learned.verdicts.items()), key=lambda pair: pair[0]
    ):
        judgement = (
            failure(found.fault) if found.fault and drops else verdict(list(filter(None, [found.fault, found.warning])))
        )
        measures = {name: getattr(found.measures, name) for name in _MEASURES} if found.measures.points else {}
        rows.append({"run": run.name, **run.course._asdict(), "time_h": run.time_h, **measures, **judgement})
    return pd.DataFrame(rows, columns=["run", *COURSE, "time_h", *_MEASURES, "status", "reason"])


def subjects_table(studies: Mapping[str, LearnedStudy], labelling: Labelling) -> pd.DataFrame:
    rows: dict[Name, Row] = {}
    for learned in studies.values():
        effects = learned.study.effects
        for course in {run.course for run in learned.study.runs}:
            enrichment, precursor, rate = (
                Effect(term, course.subject, course.group) for term in ("enrichment", "precursor", "rate")
            )
            given = labelling.plateau if isinstance(labelling.plateau, float) else np.nan
            scale = 1.0 if Effect("plateau") in effects.place else given
            plateau = np.minimum(np.multiply(_sum(effects, Effect("plateau"), enrichment).exp(), scale), 1.0)
            proline = _sum(effects, Effect("proline")).exp().map_falling(lambda kept: np.maximum(1 - kept, 0))
            rows[course] = {
                **with_interval("plateau", plateau),
                **with_interval("enrichment_ratio", _sum(effects, enrichment).exp()),
                **with_interval(PRECURSOR_RATE, _sum(effects, Effect("precursor rate"), precursor).exp()),
                **with_interval(SLOW_SHARE, _sum(effects, Effect("slow share"))),
                **with_interval("rate_ratio", _sum(effects, rate, Effect("paired", course.subject)).exp()),
                **with_interval(PROLINE, proline),
            }
    estimates = ["plateau", "enrichment_ratio", PRECURSOR_RATE, "rate_ratio", *[PROLINE] * labelling.converts_arginine]
    estimates += [SLOW_SHARE] * any(learned.study.slow_phase is not None for learned in studies.values())
    return table_of(rows, COURSE, with_intervals(*estimates))


def with_growth(subjects: pd.DataFrame, growth: Growth) -> pd.DataFrame:
    return subjects.assign(**with_interval(GROWTH, growth.of_rows(subjects))) if growth else subjects


def with_precursor(runs: pd.DataFrame, labelling: Labelling) -> pd.DataFrame:
    """Add the enrichment at each run's time, where mixed forms tell it."""
    if not labelling.recycled:
        return runs
    curves = (labelling.recycled[names] for names in zip(runs["fluid"], runs["group"], strict=True))
    pairs = zip(curves, runs["time_h"], strict=True)
    return runs.assign(precursor_enrichment=[float(one.plateau * one.precursor(time, 1.0)) for one, time in pairs])


def shifts_table(studies: Mapping[str, LearnedStudy], reference: str) -> pd.DataFrame:
    rows: dict[Name, Row] = {}
    for fluid, learned in studies.items():
        effects, courses = learned.study.effects, {run.course for run in learned.study.runs}
        for group in {course.group for course in courses} - {reference, ""}:
            row = rows[fluid, group, reference] = {}
            if shift := learned.shifts.get((group, reference)):
                row |= with_interval("k_c_ratio", Interval.of_student_t(shift.value, shift.error, shift.degrees).exp())
            weights = np.zeros(len(effects.values))
            for name, sign in ((group, 1), (reference, -1)):
                own = [at for one, at in effects.place.items() if one.term == "enrichment" and one.group == name]
                weights[own] = sign / max(len(own), 1)
            if weights.any():
                row |= with_interval("enrichment_ratio", _weighted_sum(effects, weights).exp())
    return table_of(rows, ["fluid", "group", "reference"], with_intervals("k_c_ratio", "enrichment_ratio"))


def variances_table(studies: Mapping[str, LearnedStudy]) -> pd.DataFrame:
    rows: dict[Name, Row] = {}
    for fluid, learned in studies.items():
        own = {name: one for name, one in (learned.study.priors or {}).items() if name not in LEVELS}
        for scope, priors in (("each protein", own), ("all proteins", learned.study.effects.variances)):
            rows |= {
                (fluid, scope, term): {"sd": one.sd, "degrees_of_freedom": one.degrees} for term, one in priors.items()
            }
        of_subjects, of_peptides = map(learned.study.trends.get, (SUBJECT_RATE, PEPTIDE_RATE))
        if SUBJECT_RATE in own:
            rows[fluid, "each protein", SUBJECT_RATE]["rate_exponent"] = of_subjects.slope if of_subjects else 0.0
        if PEPTIDE_RATE in own:
            rows[fluid, "each protein", PEPTIDE_RATE]["noise_share"] = of_peptides.share if of_peptides else 0.0
    return table_of(rows, ["fluid", "scope", "term"], ["sd", "degrees_of_freedom", "rate_exponent", "noise_share"])


def _sum(effects: SharedEffects, *names: Effect) -> Interval:
    """Add up those of the effects that the study has."""
    weights = np.zeros(len(effects.values))
    weights[[effects.place[name] for name in names if name in effects.place]] = 1
    return _weighted_sum(effects, weights) if weights.any() else Interval.missing()


def _weighted_sum(effects: SharedEffects, weights: Array) -> Interval:
    used = np.flatnonzero(weights)
    sd = np.sqrt(np.abs(weights[used] @ effects.covariance[np.ix_(used, used)] @ weights[used]))
    degrees = min((one.degrees for one in effects.variances.values()), default=np.inf)
    return Interval.of_student_t(weights @ effects.values, sd, max(degrees, 5))
