"""Learn what the proteins of one fluid share, by turns: fit each protein, then update all that they share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from proteokin.inference.mixed.variances import VarianceLikelihood, VariancePrior, learn_prior
from proteokin.inference.settings import StudyOptions
from proteokin.inference.study.effects import first_effects, updated_effects, without_means
from proteokin.inference.study.growth import ESTIMATE, GrowthRate, slowest_rates
from proteokin.inference.study.noise import learn_noise
from proteokin.inference.study.precursor import FEWEST_PROTEINS, first_precursor
from proteokin.inference.study.runs import RunMeasures, RunVerdict, judge_runs, measure_runs
from proteokin.inference.study.shifts import Shift, group_shifts
from proteokin.inference.turnover.estimation import Fit
from proteokin.inference.turnover.labelling import Labelling
from proteokin.inference.turnover.model import WEAK_PRIORS, Options, Study
from proteokin.inference.turnover.noise import LEVELS, Noise
from proteokin.inference.turnover.points import Points, Run
from proteokin.inference.turnover.priors import Priors
from proteokin.inference.turnover.protein import lacks, model_of
from proteokin.inference.turnover.terms import Normal
from proteokin.runtime.progress import progress
from proteokin.runtime.status import Unfit

_FIRST_ITERATIONS, _LATER_ITERATIONS = 8, 3
_FIRST_JUDGED_ROUND, _FEWEST_ROUNDS, _MOST_ROUNDS = 2, 5, 14
_SETTLED_STEP = 0.6  # in standard errors
_STUCK_STEP, _STUCK_SHARE, _LEAST_REACH = 3.0, 0.8, 0.25
_MOST_LEFT_OUT = 0.3  # if more of the runs disagree, the fault is the model's or the sheet's
_ALIKE_SEVERITY = 0.7  # a run far less off than the worst may merely have been dragged by it, and is judged again
_FIRST_PRIORS = WEAK_PRIORS | {"protein shift": VariancePrior(0.01, 1), "weak ion shift": VariancePrior(0.005, 1)}
# Terms with many effects are left out where their SD is found to be below these. They cost much, and change nothing.
_NEGLIGIBLE = dict.fromkeys(["observation rate", "observation plateau", "peptide plateau"], 0.005)
_NEGLIGIBLE |= dict.fromkeys(["ion shift", "weak ion shift", "observation shift"], 0.0004)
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


def learn_study(
    proteins: Sequence[Points], fractions: Mapping[Run, str], labelling: Labelling, settings: StudyOptions
) -> LearnedStudy:
    """`fractions` has all the runs, each with its fraction. With too few proteins, nothing is learned."""
    runs = tuple(sorted(fractions))
    nothing = LearnedStudy(Study(runs=runs), verdicts=dict.fromkeys(runs, RunVerdict(RunMeasures())))
    if len(proteins) < FEWEST_PROTEINS:
        return nothing
    proteins = [_some_ions(points) for points in proteins]
    intensities = np.concatenate([points.intensity[~np.isnan(points.intensity)] for points in proteins])
    noise = Noise(
        reference_intensity=float(np.median(intensities)) if len(intensities) else np.nan,
        tail_degrees=_FIRST_TAIL_DEGREES,
    )
    effects, fixed = first_effects(runs, labelling, first_precursor(proteins, labelling), settings.shift_sd)
    study, options = (
        Study(noise, _FIRST_PRIORS, effects, runs),
        Options("random", _FIRST_SPREADS, settings.shift_sd),
    )
    fits: dict[int, Fit] = {}
    faults: dict[Run, RunVerdict] = {}
    tried: set[Run] = set()
    reach, last_step = 1.0, np.inf
    judged_round, most_left_out = _FIRST_JUDGED_ROUND, max(_MOST_LEFT_OUT * len(runs), 2)
    with progress("Learning from all proteins", _MOST_ROUNDS) as advance:
        for number in range(_MOST_ROUNDS):
            fits = _fitted(proteins, labelling, study, options, fits)
            if len(fits) < FEWEST_PROTEINS:
                return nothing
            found = list(fits.values())
            if number == judged_round:
                verdicts = judge_runs(measure_runs(found, runs, study.left_out), fractions)
                new = _worst(verdicts, faults)
                # A suspect is set aside once, and comes back unless the fit without it shows a fault.
                suspects = {run for run, one in verdicts.items() if one.is_suspect and run.time_h > 0} - tried
                room = most_left_out * (number + 3 < _MOST_ROUNDS)
                faults |= new if len(faults) + len(new) <= room else {}
                suspects = suspects if len(suspects | faults.keys()) <= room and number + 5 < _MOST_ROUNDS else set()
                if (left_out := frozenset(suspects | faults.keys())) != study.left_out:
                    tried |= left_out
                    study, judged_round = replace(study, left_out=left_out), number + 2
            effects, step = updated_effects(study.effects, fixed, found, reach)
            # Steps that do not shrink are overshooting, as where an enrichment lies at its bound of 1.
            is_stuck = step > max(_STUCK_SHARE * last_step, _STUCK_STEP) and number != judged_round - 1
            reach, last_step = max(reach / 2, _LEAST_REACH) if is_stuck else reach, step
            noise = learn_noise(found, runs, study.noise)
            study = replace(
                study, effects=effects, noise=noise, priors=_learned_priors(found, study, noise.coefficients)
            )
            if number >= _FIRST_JUDGED_ROUND and study.priors:
                study = replace(
                    study, priors={name: one for name, one in study.priors.items() if one.sd > _NEGLIGIBLE.get(name, 0)}
                )
            options = replace(options, priors=_spread_of_proteins(found))
            advance(1)
            if number + 1 >= max(_FEWEST_ROUNDS, judged_round + 1) and step < _SETTLED_STEP:
                break
    found = list(_fitted(proteins, labelling, study, options, fits).values())
    verdicts = judge_runs(measure_runs(found, runs, faults), fractions)
    late = {run: verdict for run, verdict in verdicts.items() if verdict.fault and run not in faults}
    faults |= late if len(faults) + len(late) <= most_left_out else {}
    study = replace(study, left_out=frozenset(faults))
    for run, verdict in verdicts.items():
        if run in faults and not verdict.fault:
            verdicts[run] = replace(faults[run], measures=verdict.measures)
        elif run not in faults and verdict.fault:
            verdicts[run] = RunVerdict(verdict.measures, doubt=verdict.fault)
    slowest = slowest_rates(found) if settings.doubling_hours == ESTIMATE else {}
    study = replace(study, effects=without_means(study.effects))
    return LearnedStudy(study, group_shifts(found), verdicts, len(found), slowest)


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


def _worst(verdicts: Mapping[Run, RunVerdict], known: Mapping[Run, RunVerdict]) -> dict[Run, RunVerdict]:
    new = {run: verdict for run, verdict in verdicts.items() if verdict.fault and run not in known}
    worst = max((verdict.severity for verdict in new.values() if np.isfinite(verdict.severity)), default=0.0)
    return {run: verdict for run, verdict in new.items() if verdict.severity >= _ALIKE_SEVERITY * worst}


def _learned_priors(
    fits: Sequence[Fit], study: Study, coefficients: tuple[float, ...] | None
) -> dict[str, VariancePrior]:
    evidence = defaultdict(list)
    for fit in fits:
        for number, (name, _) in enumerate(fit.components):
            evidence[name].append(fit.variance_likelihoods.take([number]))
        for name, likelihood in fit.noise.likelihoods.items():
            evidence[name].append(likelihood)
    protein, *others = LEVELS
    priors = {
        name: learn_prior(VarianceLikelihood.joined(parts), _FIRST_PRIORS[name])
        for name, parts in evidence.items()
        if name != protein
    }
    # The factors of ions and time courses vary around their protein's, which varies around the study's formula.
    priors |= {name: VariancePrior(1.0, priors[name].degrees) for name in others if name in priors}
    if coefficients is not None:
        priors[protein] = VariancePrior(1.0, 2.0)
        if study.noise.coefficients is not None:
            priors[protein] = learn_prior(VarianceLikelihood.joined(evidence[protein]), priors[protein])
    return priors
