import numpy as np
import pytest

from proteokin.inference.mixed.variances import (
    CONSTANT_PLUS_PROPORTIONAL,
    POWER_LAWS,
    VarianceLikelihood,
    VariancePrior,
    learn_prior,
    learn_trend,
)

NEAR, COVARIATE = VariancePrior(0.15, 1), np.linspace(-1, 1, 300)


def likelihood_of(sd, degrees=4, error=0.01**2):
    random, count = np.random.default_rng(3), len(COVARIATE)
    squares = (sd**2 * 10 / random.chisquare(10, count) + error) * random.chisquare(degrees, count)
    return VarianceLikelihood(squares, np.full(count, degrees), np.full(count, error))


@pytest.mark.parametrize("family", [POWER_LAWS, CONSTANT_PLUS_PROPORTIONAL])
def test_no_trend_is_found_in_a_constant_sd(family):
    assert learn_trend(likelihood_of(0.05), COVARIATE, NEAR, family) is None


@pytest.mark.parametrize(
    ("family", "sd_at"),
    [
        (POWER_LAWS, lambda x: 0.05 * np.exp(0.7 * x)),
        (POWER_LAWS, lambda x: 0.05 * np.exp(-0.5 * x)),
        (CONSTANT_PLUS_PROPORTIONAL, lambda x: np.hypot(0.05, 0.04 * np.exp(x))),
    ],
)
def test_a_trend_in_the_sd_is_found_where_there_is_one(family, sd_at):
    likelihood, places = likelihood_of(sd_at(COVARIATE)), np.array([-0.9, 0.0, 0.9])
    trend = learn_trend(likelihood, COVARIATE, NEAR, family)
    at_centre = learn_prior(likelihood.divided(trend.factor(COVARIATE)), NEAR).sd
    np.testing.assert_allclose(at_centre * trend.factor(places), sd_at(places), rtol=0.12)
    assert trend.factor(100.0) == trend.factor(1.5)
