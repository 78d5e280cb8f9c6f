"""Judge each run by all its proteins together.

A run's points are set against the curves without that run's own effects, nor its subject's if the subject has no other
time. Their common departure is measured twice: as more or less label, and as another time. A run is an outlier if that
departure is beyond what the other runs' scatter allows, by Student's t with Bonferroni's correction.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from proteokin.inference.mixed.variances import VariancePrior
from proteokin.inference.study.resemblance import BIOLOGICAL_SD, group_contrasts, resembles
from proteokin.inference.turnover.estimation import Fit
from proteokin.inference.turnover.least_squares import lowest
from proteokin.inference.turnover.points import SEEN, Course, Run
from proteokin.models.arrays import Array, Indices, totals

_FALSE_ALARMS = 0.002  # the chance that a sound study has a run named
_LEAST_DEPARTURE = 0.1  # of heavy / light: a smaller one does no harm that the model does not allow for
_LEAST_DEPARTURE_AT_ZERO = 2.0  # what is seen before any tracer is mostly interference
_SUSPECT_SEVERITY, _SUSPECT_DEPARTURE = 0.35, 0.3
_WARNED_SEVERITY, _WARNED_DEPARTURE = 0.5, 0.5
_SAME_TIME = 1.4  # a ratio within which an apparent time matches a stated one
_LEAST_SCATTER = 0.01
_SUBJECT_SD = 0.05  # about what subjects differ by in all their rates
_FAILED = "a failed run"
_MAD_EFFICIENCY, _MAD_TO_SD = 0.37, 1.4826
_FEWEST_PROTEINS, _FEWEST_PEERS, _FEWEST_POINTS = 4, 3, 20
_NOISIEST, _SPARSEST, _WEAKEST = 3.0, 0.25, 0.05  # of the usual run: signs of a failed injection
_DEPARTURES = 0.03 * np.sinh(np.linspace(-6, 6, 49))
_CANDIDATE_TIMES = 40

_OF_THE_RUN = {"sample", "run", "run rate"}
_OF_THE_TIME = {"misfit", "time"}
_OF_THE_SUBJECT = {"subject rate", "subject plateau", "subject delay", "rate", "enrichment", "precursor"}


@dataclass(frozen=True)
class RunMeasures:
    proteins: int = 0
    points: int = 0
    too_weak_share: float = np.nan
    relative_intensity: float = np.nan
    label_ratio: float = np.nan  # heavy / light, over what the curves expect
    apparent_time_h: float = np.nan
    relative_noise: float = np.nan
    departure: float = np.nan  # the fold change of heavy / light, less 1, by the better of the two measures
    time_departure: float = np.nan  # the same of its apparent time
    is_alone: bool = False  # its subject has no other time
    error: float = np.nan  # of the departure, from the proteins and from the subject's precursor
    fits_another_time: bool = False
    resembles: str | None = None  # another group


@dataclass(frozen=True)
class RunVerdict:
    measures: RunMeasures
    fault: str = ""  # why it should be left out
    warning: str = ""
    severity: float = 0.0  # 1 at the limit

    @property
    def is_suspect(self) -> bool:
        """Far enough off to have dragged the other runs, whose scatter would then hide it (masking)."""
        one = self.measures
        departure = np.fmax(one.departure, one.time_departure if one.fits_another_time else 0.0)
        return bool(self.severity > _SUSPECT_SEVERITY and departure > _SUSPECT_DEPARTURE)


class _PointResiduals(NamedTuple):
    residual: Array
    unit: Array  # the change in the RIA for one in ln(heavy / light)
    sd: Array
    side: Array
    log_intensity: Array  # over its ion's usual
    from_precursor: Array  # how far the subject's own precursor could move it


@dataclass
class _Residuals:
    """One run's points, protein by protein. `values` are _PointResiduals, and `change` is [candidate time, point]."""

    protein: list[Indices] = field(default_factory=list)
    values: list[Array] = field(default_factory=list)
    change: list[Array] = field(default_factory=list)
    to_group: dict[str, list[Array]] = field(default_factory=lambda: defaultdict(list))


def measure_runs(fits: Sequence[Fit], runs: Sequence[Run], left_out: Collection[Run]) -> dict[Run, RunMeasures]:
    kept = [run for run in runs if run not in left_out]
    peers = Counter(time_h for _, time_h in {(run.course, run.time_h) for run in kept})
    times_of = Counter(course for course, time_h in {(run.course, run.time_h) for run in runs} if time_h > 0)
    times = np.unique([run.time_h for run in runs if run.time_h > 0] or [1.0])
    candidates = np.concatenate([[0], np.geomspace(times[0] / 3, times[-1] * 2, _CANDIDATE_TIMES)])
    residuals: dict[Run, _Residuals] = defaultdict(_Residuals)
    for number, fit in enumerate(fits):
        _add_protein(residuals, number, fit, candidates, peers, times_of)
    measures = {run: _measured(residuals[run], run, candidates) if run in residuals else RunMeasures() for run in runs}
    noises = [one.relative_noise for one in measures.values() if one.proteins >= _FEWEST_PROTEINS]
    usual = max(float(np.median(noises)), 1e-9) if noises else np.nan
    return {
        run: replace(one, relative_noise=one.relative_noise / usual, is_alone=times_of[run.course] < 2)
        for run, one in measures.items()
    }


def judge_runs(measures: Mapping[Run, RunMeasures], fractions: Mapping[Run, str]) -> dict[Run, RunVerdict]:
    judged = {run: one for run, one in measures.items() if one.proteins >= _FEWEST_PROTEINS}
    severities = _severities(measures, judged)
    first_h = min((run.time_h for run in measures if run.time_h > 0), default=0.0)
    at_time, of_fraction, of_time = defaultdict(list), defaultdict(list), defaultdict(list)
    for run, one in measures.items():
        at_time[run.time_h].append(one)
        of_fraction[fractions[run], run.time_h > 0].append(one.points)
        of_time[fractions[run], run.time_h].append(one.points)
    verdicts, times = {}, sorted(at_time)
    for run, one in measures.items():
        peers = [other for other in at_time[run.time_h] if other is not one and other.proteins >= _FEWEST_PROTEINS]
        is_repeated = len(peers) >= _FEWEST_PEERS - 1
        usual_points = float(np.median(of_fraction[fractions[run], run.time_h > 0]))
        # Early on, most heavy peaks may be too weak to be reported, in all runs alike.
        if len(alike := of_time[fractions[run], run.time_h]) >= _FEWEST_PEERS:
            usual_points = min(usual_points, float(np.median(alike)))
        # The scatter changes along a curve, so without repeats a run is set against its neighbours in time.
        place = times.index(run.time_h)
        near = [other for time_h in times[max(place - 1, 0) : place + 2] for other in at_time[time_h]]
        noises = [other.relative_noise for other in (peers if is_repeated else near) if other is not one]
        usual_noise = float(np.fmax(np.median(noises or [1.0]), 1.0))
        severity = severities[run]
        verdict = RunVerdict(one, severity=severity)
        if usual_points >= _FEWEST_POINTS and one.points < _SPARSEST * usual_points:
            verdict = RunVerdict(
                one, f"{_FAILED}: it has few peptides ({one.points / usual_points:.0%} of the usual)", "", np.inf
            )
        elif run not in judged:
            pass
        elif one.relative_intensity < _WEAKEST:
            verdict = RunVerdict(
                one, f"{_FAILED}: its signal is weak ({one.relative_intensity:.1%} of the usual)", "", np.inf
            )
        elif severity > 1 and run.time_h == first_h and not is_repeated and one.apparent_time_h < first_h:
            verdict = RunVerdict(one, warning=f"{_departure(run, one)}; it was kept, as a lag would look the same")
        elif severity > 1:
            verdict = RunVerdict(one, _departure(run, one), "", severity)
        elif one.relative_noise > _NOISIEST * usual_noise and run.time_h > 0:
            fault = f"{_FAILED}: its points scatter widely ({one.relative_noise:.1f} times the usual)"
            verdict = RunVerdict(one, fault, "", one.relative_noise / usual_noise / _NOISIEST)
        elif severity > _WARNED_SEVERITY and one.departure > _WARNED_DEPARTURE and run.time_h > first_h:
            warning = f"{_departure(run, one)}; it was kept, as the other runs scatter too"
            verdict = RunVerdict(one, warning=warning, severity=severity)
        elif one.resembles is not None:
            verdict = RunVerdict(
                one, warning=f"its proteins resemble another group's: check for a swap ({one.resembles!r})"
            )
        verdicts[run] = verdict
    # Each of two swapped runs points to the other's time, which is proof enough for the less clear one.
    faulty = [(run, one.measures) for run, one in verdicts.items() if one.fault and np.isfinite(one.severity)]
    for run, verdict in verdicts.items():
        if (
            not verdict.fault
            and verdict.is_suspect
            and any(_are_swapped(run, verdict.measures, *one) for one in faulty)
        ):
            verdicts[run] = RunVerdict(verdict.measures, _departure(run, verdict.measures), severity=np.inf)
    return verdicts


def _severities(measures: Mapping[Run, RunMeasures], judged: Mapping[Run, RunMeasures]) -> dict[Run, float]:
    """Return how far each run is off, where 1 is the limit: in its label, or in its time if that is farther.

    Near the plateau, twice the time gives little more label.
    """
    later = {run: one for run, one in judged.items() if run.time_h > 0}
    critical = float(stdtrit(max(_MAD_EFFICIENCY * len(later), 1) + 4, 1 - _FALSE_ALARMS / 2 / len(measures)))
    at_time = defaultdict(list)
    for run in judged:
        at_time[run.time_h].append(run)

    def scatter_of(departures: list[float]) -> float:
        return max(_MAD_TO_SD * float(np.median(departures or [np.inf])), _LEAST_SCATTER)

    def moderated(usual: float, departures: list[float]) -> float:
        worth = _MAD_EFFICIENCY * len(departures)
        return float(np.sqrt(VariancePrior(usual, 1).moderated(worth * scatter_of(departures or [0]) ** 2, worth)))

    def scatters(departure: Mapping[Run, float]) -> Callable[[Run], float]:
        usual, alone = scatter_of([departure[run] for run in later]), [run for run in later if later[run].is_alone]

        def of_run(run: Run) -> float:
            # Runs at one time may scatter more than the others, as the first often do.
            peers = [departure[other] for other in at_time[run.time_h] if other != run]
            found = [usual, *[moderated(usual, peers)] * (len(peers) > _FEWEST_PEERS)]
            # So do those that are their subject's only time, beside runs whose subject's own rate is allowed for.
            if measures[run].is_alone and len(alone) < len(later):
                others = [departure[other] for other in alone if other != run]
                found.append(np.hypot(usual, moderated(_SUBJECT_SD, others)))
            return max(found)

        return of_run

    in_label = scatters({run: one.departure for run, one in judged.items()})
    in_time = scatters({run: one.time_departure for run, one in judged.items()})
    severities = {}
    for run, one in measures.items():
        least = _LEAST_DEPARTURE if run.time_h > 0 else _LEAST_DEPARTURE_AT_ZERO
        severities[run] = one.departure / max(least, critical * np.hypot(in_label(run), one.error))
        if run in later and one.fits_another_time and one.time_departure > one.departure > _LEAST_DEPARTURE:
            error = one.error * one.time_departure / one.departure
            severities[run] = max(severities[run], one.time_departure / (critical * np.hypot(in_time(run), error)))
    return severities


def restated(run: Run, verdict: RunVerdict, measures: RunMeasures) -> RunVerdict:
    """Return an earlier verdict with the run's later measures, in its words too."""
    is_departure = not verdict.fault.startswith(_FAILED)
    return replace(verdict, measures=measures, fault=_departure(run, measures) if is_departure else verdict.fault)


def _are_swapped(first: Run, of_first: RunMeasures, second: Run, of_second: RunMeasures) -> bool:
    pairs = ((of_first.apparent_time_h, second.time_h), (of_second.apparent_time_h, first.time_h))
    return all(stated / _SAME_TIME < apparent < stated * _SAME_TIME for apparent, stated in pairs)


def _departure(run: Run, one: RunMeasures) -> str:
    if one.fits_another_time:
        return f"its label fits another time ({one.apparent_time_h:.3g} h, not {run.time_h:g} h)"
    if run.time_h <= 0:
        return f"its label is not that of time 0 ({one.apparent_time_h:.3g} h fits best)"
    return (
        f"it holds too {'much' if one.label_ratio > 1 else 'little'} label for its time "
        f"({one.label_ratio:.2g} times what {run.time_h:g} h would give, and {one.apparent_time_h:.3g} h fits best)"
    )


def _add_protein(
    residuals: dict[Run, _Residuals],
    number: int,
    fit: Fit,
    candidates: Array,
    peers: Counter[float],
    times_of: Counter[Course],
) -> None:
    model, points = fit.model, fit.model.points
    names = {term.name for term in model.terms} | {term.name for term in model.shared_terms}
    is_alone = np.array([times_of[run.course] < 2 for run in points.runs])[points.run]
    has_peers = np.array([peers[run.time_h] >= _FEWEST_PEERS for run in points.runs])[points.run]
    own, typical, at_time = (
        fit.predictors(names - _OF_THE_RUN - gone) for gone in (_OF_THE_TIME, _OF_THE_TIME | _OF_THE_SUBJECT, set())
    )
    predictors = {target: np.where(is_alone, typical[target], own[target]) for target in own}
    curve = model.curve(predictors)
    # A departure that most runs of one time share is the curve's fault, and not theirs.
    expected = model.mean(
        {name: values + has_peers * (at_time[name] - own[name]) for name, values in predictors.items()}, curve
    )
    # Changing the delay is changing the time.
    change = model.curve(predictors | {"delay_h": predictors["delay_h"] + points.time_h - candidates[:, None]}) - curve
    # A change in ln(heavy / light) moves an RIA by about this much for each unit.
    unit = np.clip(model.ratio_loading(curve), 0, None)
    unit = np.maximum(unit, 0.2 * np.median(unit[model.used]) + 1e-6)
    sd = np.sqrt(fit.variance + (BIOLOGICAL_SD * unit) ** 2)
    log_intensity = np.log(points.intensity)
    known = ~np.isnan(log_intensity)
    level = totals(points.ion, np.nan_to_num(log_intensity)) / np.maximum(totals(points.ion, known), 1)
    precursor_sd = model.study.effects.variances.get("precursor")
    faster = (
        model.curve(predictors | {"log_precursor": predictors["log_precursor"] + min(precursor_sd.sd, 0.3)})
        if precursor_sd
        else curve
    )
    values = _PointResiduals(
        residual=points.ria - expected,
        unit=unit,
        sd=sd,
        side=points.side.astype(float),
        log_intensity=log_intensity - level[points.ion],
        from_precursor=is_alone * np.abs(faster - curve),
    )

    contrasts = group_contrasts(fit, predictors, values.residual, unit)
    order = np.argsort(points.run, kind="stable")
    stacked = np.array(values)
    for code, members in enumerate(np.split(order, np.bincount(points.run).cumsum()[:-1])):
        run = points.runs[code]
        residuals[run].protein.append(np.full(len(members), number))
        residuals[run].values.append(stacked[:, members])
        residuals[run].change.append(change[:, members])
        for group, of_runs in contrasts.items():
            if group != run.course.group:
                residuals[run].to_group[group].append(of_runs[code])


def _measured(own: _Residuals, run: Run, candidates: Array) -> RunMeasures:
    points = _PointResiduals(*np.hstack(own.values))
    residual, unit, sd, side = points.residual, points.unit, points.sd, points.side
    change, protein = np.hstack(own.change), np.unique(np.concatenate(own.protein), return_inverse=True)[1]
    is_seen = side == SEEN

    def scores(moves: Array) -> Array:
        left = (residual - moves) / sd
        return np.where(is_seen | (left * side > 0), left, 0.0)  # a bound that holds is no residual

    def best(positions: Array, moves: Array) -> tuple[float, float, Array]:
        losses = np.log1p(scores(moves) ** 2 / 4).sum(axis=1)
        position, loss = lowest(positions, losses[None] + 1e-9 * np.abs(moves).sum(axis=1))
        return float(position[0]), float(loss[0]), moves[losses.argmin()]

    level, level_loss, level_moves = best(_DEPARTURES, _DEPARTURES[:, None] * unit)
    time_h, time_loss, _ = best(candidates, change)
    upper = int(np.clip(np.searchsorted(candidates, time_h), 1, len(candidates) - 1))
    share = (time_h - candidates[upper - 1]) / (candidates[upper] - candidates[upper - 1])
    time_moves = change[upper - 1] * (1 - share) + change[upper] * share
    fits_time = time_loss < level_loss + 0.1 * (np.log1p(scores(0 * unit) ** 2 / 4).sum() - level_loss)
    left = scores(time_moves if fits_time else level_moves)
    weight = (unit / sd) ** 2
    each = totals(protein, weight * left * sd / unit) / totals(protein, weight)
    error = 1.25 * _MAD_TO_SD * np.median(np.abs(each)) / np.sqrt(len(each))
    log_intensity = points.log_intensity[~np.isnan(points.log_intensity)]
    return RunMeasures(
        proteins=len(each),
        points=len(residual),
        too_weak_share=float(1 - is_seen.mean()),
        relative_intensity=float(np.exp(np.median(log_intensity))) if len(log_intensity) else np.nan,
        label_ratio=max(1 + level, 0.0) if run.time_h > 0 else np.nan,
        apparent_time_h=time_h,
        relative_noise=float(np.median(np.abs(left[is_seen]))) if is_seen.any() else 0.0,
        departure=float(
            np.average(_fold_less_one(time_moves / unit if fits_time else level + 0 * unit), weights=weight)
        ),
        time_departure=float(_fold_less_one(np.array(time_h / run.time_h - 1))) if run.time_h > 0 else 0.0,
        error=float(np.hypot(error, np.median(points.from_precursor / unit))),
        fits_another_time=bool(fits_time),
        resembles=next((group for group, rows in sorted(own.to_group.items()) if resembles(np.array(rows))), None),
    )


def _fold_less_one(change: Array) -> Array:
    """Half the label is as far off as twice the label."""
    return np.asarray(np.abs(change) / np.clip(1 + change, 0.25, 1.0))
