"""Adjust a study for covariates that it was learned without.

The subjects' shared effects u on ln k_c have then taken up what a covariate does to all proteins. With H the projection
on the groups and the covariates, H u is handed back to each protein's own terms for those, which are free. That leaves
(I - H) u, and along H only the prior of u, as if the covariates had been there from the start.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from proteokin.inference.mixed.variances import VariancePrior
from proteokin.inference.study.effects import RANDOM_TERMS
from proteokin.inference.study.learning import LearnedStudy
from proteokin.inference.turnover.terms import Effect

_TERM = "rate"


def adjusted(learned: LearnedStudy, covariates: pd.DataFrame) -> LearnedStudy:
    """`covariates` has a row of numbers for each subject and group."""
    study, effects = learned.study, learned.study.effects
    used = {(run.course.subject, run.course.group) for run in study.runs if run not in study.left_out}
    covariates = covariates[[one in used and Effect(_TERM, *one) in effects.place for one in covariates.index]]
    if covariates.empty:
        return learned
    own = np.array([effects.place[Effect(_TERM, *course)] for course in covariates.index])
    groups = pd.get_dummies(covariates.index.get_level_values(1), dtype=float)
    design = np.column_stack([groups, covariates])
    regression = np.linalg.pinv(design)
    fitted, rest = design @ regression, np.eye(len(effects.values))
    rest[np.ix_(own, own)] -= fitted
    values, covariance = rest @ effects.values, rest @ effects.covariance @ rest.T

    prior, degrees = RANDOM_TERMS[_TERM], len(own) - fitted.trace()
    variance = float(prior.moderated(values[own] @ values[own] + covariance.diagonal()[own].sum(), degrees))
    found = VariancePrior(variance**0.5, min(prior.degrees + degrees, effects.variances[_TERM].degrees))
    covariance[np.ix_(own, own)] += variance * fitted
    of_group, shifts = dict(zip(groups.columns, regression, strict=False)), {}
    for (group, reference), shift in learned.shifts.items():
        if group in of_group and reference in of_group:
            contrast = of_group[group] - of_group[reference]
            # The fits take only the shift's value and the error of its median.
            shifts[group, reference] = replace(shift, value=shift.value + float(contrast @ effects.values[own]))
    effects = replace(effects, values=values, covariance=covariance, variances={**effects.variances, _TERM: found})
    return replace(learned, study=replace(study, effects=effects), shifts=shifts)
