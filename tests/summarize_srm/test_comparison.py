"""Differences between groups, beside statsmodels and known truths."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from benchmarks.figures import covered
from proteokin import SrmSettings, summarize_transitions


def study(subjects, groups, proteins=1, subject_sd=0.0, **columns):
    """No protein changes. Their SDs are log-normal, which the prior is not."""
    random = np.random.default_rng(1)
    runs = pd.DataFrame({"subject": [f"S{number}" for number in subjects], "group": groups, **columns})
    table = pd.DataFrame({"protein": [f"P{number}" for number in range(proteins)]}).merge(
        runs.assign(run=[f"r{number}" for number in range(len(runs))]), how="cross"
    )
    own = random.normal(0, subject_sd, (proteins, max(subjects) + 1))[:, subjects]
    noise = random.normal(0, random.lognormal(-1.5, 0.3, (proteins, 1)), own.shape)
    return table.assign(log2_area=20 + (own + noise).ravel())


def test_covariates_and_blocks_are_those_of_least_squares():
    ages = [30, 41, 35, 52, 47, 60, 44, 58, 66, 71]
    table = study(list(range(10)), ["control"] * 5 + ["treated"] * 5, age=ages, block=list("aabbbaaabb"))
    table["log2_area"] += 0.05 * table["age"]
    row = summarize_transitions(table, SrmSettings(covariates="age")).comparison.iloc[0]
    fit, effect = smf.ols("log2_area ~ group + age + block", table).fit(), "group[T.treated]"
    assert (row["log2_fold_change"], row["p_value"]) == pytest.approx((fit.params[effect], fit.pvalues[effect]))


def test_pairs_that_were_run_in_different_blocks_get_a_warning():
    groups = ["control"] * 4 + ["treated"] * 4
    row = summarize_transitions(study([0, 1, 2, 3] * 2, groups, block=groups)).comparison.iloc[0]
    assert row["test"] == "paired" and "different blocks" in row["reason"]


PARTLY_PAIRED = [0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 6, 7], ["control"] * 6 + ["treated"] * 6


def test_a_partly_paired_study_is_a_mixed_model():
    table = study(*PARTLY_PAIRED, subject_sd=0.4)
    row = summarize_transitions(table).comparison.iloc[0]
    fit = smf.mixedlm("log2_area ~ group", table, groups="subject").fit()
    assert row["test"] == "partly paired"
    assert (row["log2_fold_change"], row["residual_sd"]) == pytest.approx(
        (fit.params.iloc[1], fit.scale**0.5), abs=2e-3
    )


@pytest.mark.parametrize(
    ("design", "subject_sd"), [((list(range(6)), ["control"] * 3 + ["treated"] * 3), 0), (PARTLY_PAIRED, 0.3)]
)
def test_moderated_intervals_cover_the_truth(design, subject_sd):
    rows = summarize_transitions(study(*design, 300, subject_sd), SrmSettings(method="sum")).comparison
    assert 0.92 <= covered(rows, "log2_fold_change", 0) <= 0.98
    assert (rows["degrees_of_freedom"] > rows["ordinary_degrees_of_freedom"] + 1).all()
