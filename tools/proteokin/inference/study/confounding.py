"""Shared effects that imitate one another, and that the points are not trusted to tell apart.

Some patterns B u of random effects u change the points almost as a change A u in other parameters does, but for fine
details of the curve's shape. No model of a real curve is right in those, and hundreds of proteins would make them
decisive. So the points are taken to tell only the parameters plus what the patterns imitate, and the rest of u. The
patterns keep their prior, which thus enters the parameters' covariance as it would in a sandwich estimate.

- The effects of runs and times on the RIA imitate the curve's parameters: the plateau, the precursor's rate, the
  background and the mean rates.
- Where each subject has one time, the mean of the subjects' effects at a time imitates that time's effect. That is
  not so if subjects differ in their precursor's rate too, which would then take up the others' patterns, and run away.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from proteokin.inference.turnover.points import Run
from proteokin.inference.turnover.terms import SharedEffects
from proteokin.models.arrays import Array, Indices

MEANS = ("mean rate", "mean plateau")
_OF_THE_CURVE = ("plateau", "precursor rate", "slow share", "lag", "background", *MEANS)
_OF_THE_RUNS = ("time", "run")
_OF_THE_SUBJECTS = ("rate", "enrichment")
_FREE_VARIANCE = 1.0  # of an effect on ln(heavy / light), and so as good as no prior


class Derivatives(NamedTuple):
    """Of the points' log likelihood by the shared effects, at their present values."""

    information: Array
    score: Array


class Imitation(NamedTuple):
    random: Indices  # the places of u
    patterns: Array  # B [pattern, random effect]
    parameters: Indices
    change: Array  # A [parameter, random effect]


def imitations(information: Array, effects: SharedEffects, variance: Array, runs: Sequence[Run]) -> list[Imitation]:
    """`variance` is that of each effect's prior, of which only the fixed effects' are used."""
    curve, of_runs = _places(effects, _OF_THE_CURVE), _places(effects, _OF_THE_RUNS)
    if not len(of_runs):
        return []
    change = _regression(information, curve, of_runs, variance[curve])
    of_the_curve = Imitation(of_runs, _curves(effects, runs) @ change, curve, change)
    times, of_subjects = _places(effects, ["time"]), _places(effects, _OF_THE_SUBJECTS)
    time_of = {(run.course.subject, run.course.group): run.time_h for run in runs}
    is_serial = any(time_of[run.course.subject, run.course.group] != run.time_h for run in runs)
    if is_serial or not len(times) or "precursor" in effects.members:
        return [of_the_curve]
    means = [f"{one.term} {time_of[one.subject, one.group]}" for one in effects.place if one.term in _OF_THE_SUBJECTS]
    change = _regression(information, times, of_subjects, np.full(len(times), _FREE_VARIANCE))
    return [of_the_curve, Imitation(of_subjects, _sums(means), times, change)]


def without_confounded(points: Derivatives, values: Array, variance: Array, found: Sequence[Imitation]) -> Derivatives:
    """Let the points see each pattern as the change that it imitates."""
    information, score = points
    for random, patterns, parameters, change in found:
        spread = variance[random, None] * patterns.T
        # The points see x + left @ right @ x in place of x.
        left, right = np.zeros((len(values), len(patterns))), np.zeros((len(patterns), len(values)))
        right[:, random] = patterns
        left[random] = -spread @ np.linalg.pinv(patterns @ spread, rtol=1e-8, hermitian=True)
        left[parameters] = -change @ left[random]
        pulled = information @ left
        score = score - pulled @ (right @ values)
        information = information + pulled @ right + right.T @ pulled.T + right.T @ (left.T @ pulled) @ right
        score = score + right.T @ (left.T @ score)
    return Derivatives(information, score)


def _places(effects: SharedEffects, terms: Collection[str]) -> Indices:
    return np.array([at for effect, at in effects.place.items() if effect.term in terms], dtype=np.intp)


def _sums(names: Sequence[str]) -> Array:
    """Return the matrix that adds up the entries with the same name."""
    return np.asarray(np.unique(names)[:, None] == names, dtype=float)


def _regression(information: Array, parameters: Indices, random: Indices, variance: Array) -> Array:
    """Return A [parameter, random effect]."""
    own = information[np.ix_(parameters, parameters)] + np.diag(1 / variance)
    return np.asarray(np.linalg.solve(own, information[np.ix_(parameters, random)]))


def _curves(effects: SharedEffects, runs: Sequence[Run]) -> Array:
    """Return the sums [sum, parameter] of the curve's parameters that can be imitated.

    An effect of a time acts on all groups that are sampled then, and so cannot imitate a difference between them.
    """
    times = defaultdict(set)
    for run in runs:
        times[run.course.group].add(run.time_h)
    alike = {group: group if "run" in effects.members else sorted(own) for group, own in times.items()}
    return _sums([f"{one.term} {alike.get(one.group)}" for one in effects.place if one.term in _OF_THE_CURVE])
