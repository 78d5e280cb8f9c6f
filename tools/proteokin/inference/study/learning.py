"""Learn what the proteins of one fluid share, by turns: fit each protein, then update all that they share."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from proteokin.inference.settings import StudyOptions
from proteokin.inference.study.effects import first_effects, updated_effects, without_means
from proteokin.inference.study.growth import ESTIMATE, GrowthRate, slowest_rates
from proteokin.inference.study.noise import learn_noise
from proteokin.inference.study.precursor import FEWEST_PROTEINS, first_precursor
from proteokin.inference.study.run_measures import RunMeasures
from proteokin.inference.study.runs import RunVerdict
from proteokin.inference.study.screening import FIRST_JUDGED_ROUND, RunScreening
from proteokin.inference.study.shifts import Shift, group_shifts
from proteokin.inference.study.variances import FIRST_PRIORS, learn_variances
from proteokin.inference.turnover.estimation import Fit
from proteokin.inference.turnover.labelling import Labelling
from proteokin.inference.turnover.model import Options, Study
from proteokin.inference.turnover.noise import Noise
from proteokin.inference.turnover.points import Points, Run
from proteokin.inference.turnover.priors import Priors
from proteokin.inference.turnover.protein import lacks, model_of
from proteokin.inference.turnover.terms import Normal
from proteokin.runtime.progress import progress
from proteokin.runtime.status import Unfit
from proteokin.runtime.workers import one_blas_thread

_FIRST_ITERATIONS, _LATER_ITERATIONS = 8, 3
_FEWEST_ROUNDS, _MOST_ROUNDS = 5, 16
_SETTLED_STEP, _UNSETTLED_STEP = 0.6, 2.0  # in standard errors
_STUCK_STEP, _STUCK_SHARE, _LEAST_REACH = 3.0, 0.8, 0.25
_FIRST_SPREADS, _LEAST_SPREAD = Priors(Normal(0.0, 1.5), Normal(0.0, 1.5)), 0.3
_FIRST_TAIL_DEGREES = 4.0  # with light tails at first, single outliers would pass for noisy ions for good
_MOST_IONS = 12  # of each protein: many small proteins tell more of the study than a few large ones


@dataclass(frozen=True)
class LearnedStudy:
    study: Study
    shifts: Mapping[tuple[str, str], Shift] = field(default_factory=dict)
    verdicts: Mapping[Run, RunVerdict] = field(default_factory=dict)
    proteins: int = 0
    slowest: Mapping[str, GrowthRate] = field(default_factory=dict)  # of each group, where growth is estimated
    is_settled: bool = True


@one_blas_thread()
def learn_study(
    proteins: Sequence[Points], fractions: Mapping[Run, str], labelling: Labelling, settings: StudyOptions
) -> LearnedStudy:
    """`fractions` has all the runs, each with its fraction. With too few proteins, nothing is learned."""
    runs = tuple(sorted(fractions))
    nothing = LearnedStudy(Study(runs=runs), verdicts=dict.fromkeys(runs, RunVerdict(RunMeasures())))
    if len(proteins) < FEWEST_PROTEINS:
        return nothing
    proteins = [_some_ions(points) for points in proteins]
    effects, fixed = first_effects(runs, labelling, first_precursor(proteins, labelling), settings.shift_sd)
    study = Study(_first_noise(proteins), FIRST_PRIORS, effects, runs)
    options, screening = Options("random", _FIRST_SPREADS, settings.shift_sd), RunScreening(fractions, _MOST_ROUNDS)
    fits: dict[int, Fit] = {}
    reach, last_step = 1.0, np.inf
    with progress("Learning from all proteins", _MOST_ROUNDS) as advance:
        for number in range(_MOST_ROUNDS):
            fits = _fitted(proteins, labelling, study, options, fits)
            if len(fits) < FEWEST_PROTEINS:
                return nothing
            found = list(fits.values())
            # A second bad run may stand out only once the rest has settled.
            is_due = number == screening.next_round or (number > screening.next_round and last_step < _SETTLED_STEP)
            has_other_runs = is_due and screening.review(number, found)
            effects, step = updated_effects(study.effects, fixed, found, reach)
            noise = learn_noise(found, runs, study.noise)
            priors, trends = learn_variances(found, study, noise, prunes=number >= FIRST_JUDGED_ROUND)
            study = Study(noise, priors, effects, runs, screening.left_out, trends)
            options = replace(options, priors=_spread_of_proteins(found))
            reach, last_step = _next_reach(reach, step, last_step), np.inf if has_other_runs else step
            advance(1)
            if is_due and not has_other_runs and number + 1 >= _FEWEST_ROUNDS and step < _SETTLED_STEP:
                break
    found = list(_fitted(proteins, labelling, study, options, fits).values())
    verdicts = screening.conclude(found)
    study = replace(study, effects=without_means(study.effects), left_out=screening.left_out)
    slowest = slowest_rates(found) if settings.doubling_hours == ESTIMATE else {}
    return LearnedStudy(study, group_shifts(found), verdicts, len(found), slowest, step < _UNSETTLED_STEP)


def _first_noise(proteins: Sequence[Points]) -> Noise:
    intensities = np.concatenate([points.intensity[~np.isnan(points.intensity)] for points in proteins])
    typical = float(np.median(intensities)) if len(intensities) else np.nan
    return Noise(reference_intensity=typical, tail_degrees=_FIRST_TAIL_DEGREES)


def _next_reach(reach: float, step: float, last_step: float) -> float:
    """Long steps that do not shrink are overshooting, as where an enrichment lies at its bound of 1."""
    if step < _STUCK_SHARE * last_step:
        return min(1.25 * reach, 1.0)
    return max(reach / 2, _LEAST_REACH) if step > _STUCK_STEP else reach


def _some_ions(points: Points) -> Points:
    count = int(points.ion.max()) + 1
    if count <= _MOST_IONS:
        return points
    return points.take(np.isin(points.ion, np.linspace(0, count - 1, _MOST_IONS).round()))


def _fitted(
    proteins: Sequence[Points], labelling: Labelling, study: Study, options: Options, before: Mapping[int, Fit]
) -> dict[int, Fit]:
    fits = {}
    for number, points in enumerate(proteins):
        with suppress(Unfit, np.linalg.LinAlgError):
            model, start = model_of(points, labelling, study, options, np.nan), before.get(number)
            if start is not None or len(lacks(model, model.points.group)) < len(model.points.groups):
                fits[number] = Fit(model, start).converge(_LATER_ITERATIONS if start else _FIRST_ITERATIONS)
    return fits


def _spread_of_proteins(fits: Sequence[Fit]) -> Priors:
    """Return how the proteins' ln k_c and ln lambda scatter around their means.

    Under flat priors instead, hundreds of proteins would each favour a plateau that leaves their rate most open.
    """
    spreads = {}
    for target in ("log_k", "log_lambda"):
        own = [(fit, np.unique(index)) for fit in fits if (index := fit.effects_of("typical", target)) is not None]
        values = np.concatenate([[], *(fit.effects[at] for fit, at in own)])
        errors = np.concatenate([[], *(fit.equations.variances[at] for fit, at in own)])
        spreads[target] = Normal(0.0, float(np.sqrt(values.var() + errors.mean() + _LEAST_SPREAD**2)) if own else 1.0)
    return Priors(**spreads)
