import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

from proteokin import FilterSettings, InputError, filter_observations
from proteokin.filter.loess import loess
from proteokin.filter.rules import rate_outliers
from proteokin.filter.thresholds import Thresholds
from tests.curves import TIMES, observation
from tests.rscript import rscript


def with_ria(change, **options):
    table = observation(peptide="suspect", **options)
    ria = change(table["ria"].to_numpy())
    return table.assign(ria=ria, heavy=1e6 * ria, light=1e6 * (1 - ria))


def judged(suspect, **settings):
    sound = [observation(0.118 + 0.001 * seed, seed=seed) for seed in range(1, 6)]
    return filter_observations(pd.concat([suspect, *sound]), FilterSettings(**settings))


ZIGZAG = (-1.0) ** np.arange(13)
CASES = {
    "missing_time_points": (observation(peptide="suspect").iloc[:8], {}, {"min_time_points": 8, "min_late_points": 0}),
    "intensity": (observation(peptide="suspect", area=50), {"min_intensity": 100}, {"min_intensity": 10}),
    "aberrant_shape": (observation(peptide="suspect", shift=-0.6), {}, {"max_shift": 0.7}),
    "too_many_outliers": (with_ria(lambda y: y + 0.04 * np.isin(TIMES, [12, 24, 33])), {}, {"max_outlier_share": 0.3}),
    "spearman": (with_ria(lambda y: y + 0.02 + 0.012 * ZIGZAG), {}, {"min_spearman": 0.3}),
    "loess_band": (
        observation(peptide="suspect", delay=4, noise=1e-4),
        {"loess_tolerance": 0, "min_loess_share": 0.9, "boxplot_whisker": np.inf},
        {"min_loess_share": 0},
    ),
    "early_and_late_points": (observation(peptide="suspect").drop([1, 2]), {}, {"min_early_points": 1}),
    "unique_peptides": (observation(peptide="suspect", shared=True), {}, {"unique_peptides": False}),
    "rate_boxplot": (observation(0.2, peptide="suspect"), {}, {"boxplot_whisker": np.inf}),
}


@pytest.mark.parametrize("rule", CASES)
def test_each_rule_drops_counts_and_obeys_its_option(rule):
    suspect, strict, lenient = CASES[rule]
    result = judged(suspect, **strict)
    assert result.observations.set_index("peptide").loc["suspect", "rule"] == rule
    assert "suspect" not in set(result.ria["peptide"])
    funnel = result.funnel.set_index("rule")
    assert funnel.loc[rule, "removed"] == 6 - funnel["observations"].iloc[-1] >= 1
    assert "suspect" in set(judged(suspect, **strict | lenient).ria["peptide"])


@pytest.mark.parametrize("ria", [0.05 * np.exp(-TIMES / 12), np.full(13, 0.01), np.zeros(13)])
def test_signals_that_never_rise_are_dropped(ria):
    assert "suspect" not in set(judged(with_ria(lambda _: ria)).ria["peptide"])


@pytest.mark.parametrize("hour", [3, 6, 15, 27, 36])
def test_a_gross_outlier_and_time_zero_are_marked_and_nothing_else(hour):
    ria = judged(with_ria(lambda y: y + 0.1 * (hour == TIMES))).ria
    assert list(ria.query("peptide == 'suspect' and outlier")["time_h"]) == [0, hour]


@pytest.mark.parametrize("last", [36.0, 36.2])
def test_the_published_design_gets_the_published_thresholds(last):
    design = Thresholds.of(np.append(TIMES[:-1], last), FilterSettings())
    assert str(design) == "9 of 13 times, with 2 before 10 h and 2 after 20 h"


def test_thresholds_scale_to_another_design():
    design = Thresholds.of(24 * np.array([0, 2, 5, 10, 20, 30.0]), FilterSettings())
    assert str(design) == "5 of 6 times, with 1 before 200 h and 1 after 400 h"


def test_rules_without_their_columns_are_skipped_and_said(caplog):
    funnel = filter_observations(observation()[["protein", "time_h", "ria"]]).funnel
    assert set(funnel.loc[funnel["note"].str.startswith("skipped"), "rule"]) == {
        "intensity", "unique_peptides", "rate_boxplot",
    }  # fmt: skip
    assert "intensity was skipped" in caplog.text


def test_keeping_nothing_is_an_error_with_the_reasons():
    with pytest.raises(InputError, match="too little signal"):
        filter_observations(observation(), FilterSettings(min_intensity=1e9))


def test_spearman_is_scipys():
    table = observation(noise=0.004, seed=3).round({"ria": 2})
    row = filter_observations(table, FilterSettings(min_spearman=0)).observations.iloc[0]
    curve = observation(row["k_c_per_h"], noise=0)["ria"]
    assert row["spearman"] == pytest.approx(spearmanr(table["ria"][1:], curve[1:]).statistic)


@pytest.mark.parametrize("size", [12, 25])
def test_loess_and_boxplot_are_rs(size):
    random = np.random.default_rng(size)
    x = np.sort(random.uniform(0, 36, size))
    table = pd.DataFrame(
        {"x": x, "y": np.sin(x / 8) + random.normal(0, 0.1, size), "rate": random.lognormal(0, 1.2, size)}
    )
    reference = rscript("loess", table)
    smooth, half_width = loess(x, table["y"].to_numpy(), 0.75)
    np.testing.assert_allclose(smooth, reference["smooth"], atol=1e-8)
    np.testing.assert_allclose(half_width, reference["half_width"], rtol=1e-6)
    outside = rate_outliers(table["rate"].to_numpy(), np.ones(size), FilterSettings(boxplot_min_z=0))
    assert outside.any() and list(outside) == list(reference["outside"])
