"""Choose the runs to leave out while a study is learned. A bad run drags the curves, so this takes several turns."""

from collections.abc import Mapping, Sequence

import numpy as np

from proteokin.inference.study.run_measures import measure_runs
from proteokin.inference.study.runs import RunVerdict, judge_runs, restated
from proteokin.inference.turnover.estimation import Fit
from proteokin.inference.turnover.points import Run

FIRST_JUDGED_ROUND = 2

_ROUNDS_TO_RECOVER = 2  # after a change in the runs, before the fits can be judged again
_MOST_LEFT_OUT = 0.3  # if more of the runs disagree, the fault is the model's or the sheet's
_ALIKE_SEVERITY = 0.7  # a run far less off than the worst may merely have been dragged by it, and is judged again


class RunScreening:
    """`fractions` has all the runs, each with its fraction."""

    def __init__(self, fractions: Mapping[Run, str], rounds: int) -> None:
        self._fractions, self._runs, self._rounds = fractions, sorted(fractions), rounds
        self._most_left_out = max(_MOST_LEFT_OUT * len(fractions), 2)
        self._faults: dict[Run, RunVerdict] = {}
        self._tried: set[Run] = set()
        self.left_out: frozenset[Run] = frozenset()
        self.next_round = FIRST_JUDGED_ROUND

    def review(self, number: int, fits: Sequence[Fit]) -> bool:
        """Judge the runs by the fits of round `number`. Return whether `left_out` has changed."""
        verdicts = judge_runs(measure_runs(fits, self._runs, self.left_out), self._fractions)
        reviews_left = (self._rounds - 2 - number) // _ROUNDS_TO_RECOVER
        if reviews_left >= 1:
            self._add_faults(self._worst(verdicts))
        # A suspect is set aside once, and comes back unless the fit without it shows a fault.
        suspects = {run for run, one in verdicts.items() if one.is_suspect and run.time_h > 0} - self._tried
        if reviews_left < 2 or len(suspects | self._faults.keys()) > self._most_left_out:
            suspects = set()
        before, self.left_out = self.left_out, frozenset(suspects | self._faults.keys())
        if self.left_out != before:
            self._tried |= self.left_out
            self.next_round = number + _ROUNDS_TO_RECOVER
        return self.left_out != before

    def conclude(self, fits: Sequence[Fit]) -> dict[Run, RunVerdict]:
        """Return each run's verdict from the last fits. Those with a fault are then `left_out`."""
        verdicts = judge_runs(measure_runs(fits, self._runs, self._faults), self._fractions)
        self._add_faults({run: one for run, one in verdicts.items() if one.fault and run not in self._faults})
        self.left_out = frozenset(self._faults)
        for run, verdict in verdicts.items():
            if run in self._faults and not verdict.fault:
                verdicts[run] = restated(run, self._faults[run], verdict.measures)
            elif run not in self._faults and verdict.fault:
                verdicts[run] = RunVerdict(verdict.measures, warning=verdict.fault)
        return verdicts

    def _add_faults(self, new: Mapping[Run, RunVerdict]) -> None:
        if len(self._faults) + len(new) <= self._most_left_out:
            self._faults |= new

    def _worst(self, verdicts: Mapping[Run, RunVerdict]) -> dict[Run, RunVerdict]:
        new = {run: verdict for run, verdict in verdicts.items() if verdict.fault and run not in self._faults}
        worst = max((verdict.severity for verdict in new.values() if np.isfinite(verdict.severity)), default=0.0)
        return {run: verdict for run, verdict in new.items() if verdict.severity >= _ALIKE_SEVERITY * worst}
