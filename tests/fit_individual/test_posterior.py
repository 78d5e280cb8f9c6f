"""The numerical integration against Metropolis chains on the model as it is written, with nothing integrated out."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import gammainc

from proteokin import IndividualSettings, fit_individual_turnover
from proteokin.fit_individual.discord import AMPLITUDE_SPREADS, RATE_SPREADS
from tests.curves import TIMES, observation


def ensemble_draws(log_density, start, spread, steps=3000, walkers=200):
    """Differential-evolution Metropolis: each half of the walkers proposes moves for the other."""
    random = np.random.default_rng(0)
    halves = np.array(start) + np.array(spread) * random.standard_normal((2, walkers, len(start)))
    densities, kept = [log_density(half) for half in halves], []
    for step in range(steps):
        for side in (0, 1):
            first, second = halves[1 - side][random.integers(walkers, size=(2, walkers))]
            proposed = halves[side] + (first - second) * random.choice([0.05, 0.2, 0.7], (walkers, 1))
            density = log_density(proposed)
            accept = np.log(random.random(walkers)) < density - densities[side]
            halves[side][accept], densities[side][accept] = proposed[accept], density[accept]
        if step > steps // 2 and step % 20 == 0:
            kept.append(halves.reshape(-1, len(start)).copy())
    return np.vstack(kept).T


def log_likelihood(table, log_k, log_lambda, shift, log_sigma, delay=0.0):
    time_h, weight = table["time_h"].to_numpy() - delay, np.sqrt(table["heavy"].to_numpy() / 1e4)
    beta = gammainc(2, np.exp(log_k) * time_h.clip(0)) - gammainc(2, np.exp(log_k) * (time_h - 9).clip(0))
    squares = (weight * (table["ria"].to_numpy() - np.exp(log_lambda) * beta + shift) ** 2).sum(axis=1, keepdims=True)
    return -len(table) * log_sigma - squares / (2 * np.exp(2 * log_sigma)) - 0.5 * (shift / 0.045) ** 2


def log_prior(log_k, log_lambda):
    density = -0.5 * ((log_k - np.log(0.1)) / 3) ** 2 - 0.5 * ((log_lambda - np.log(0.1)) / 2) ** 2
    return np.where(log_lambda <= 0, density, -1e30)


def assert_same_quantiles(row, name, draws, tolerance, transform=np.log):
    ours = transform(row[[f"{name}_lower", name, f"{name}_upper"]].to_numpy(dtype=float))
    theirs = np.quantile(draws, [0.025, 0.5, 0.975])
    np.testing.assert_allclose(ours, theirs, atol=tolerance * np.ptp(theirs), err_msg=name)


@pytest.mark.parametrize(("k_c", "delay"), [(0.12, 0.0), (0.025, 0.0), (0.15, 4.0)], ids=["usual", "slow", "delayed"])
def test_the_posterior_is_that_of_mcmc(k_c, delay):
    table = observation(k_c, 0.2, noise=0.0015, times=TIMES[1:], delay=delay)

    def log_density(state):
        log_k, log_lambda, shift, log_sigma, lag = state.T[..., None]
        likelihood = log_likelihood(table, log_k, log_lambda, shift, log_sigma, lag if delay else 0.0)
        return np.where((lag > 0) & (lag < 18), likelihood + log_prior(log_k, log_lambda), -1e30)[:, 0]

    draws = ensemble_draws(log_density, [np.log(k_c), np.log(0.2), -0.004, -6, 4], [0.02, 0.02, 0.001, 0.2, 0.1])
    settings = IndividualSettings(method="bayes", pooling="aligned", delay="fit" if delay else 0.0)
    row = fit_individual_turnover(table, settings).individual.iloc[0]
    assert_same_quantiles(row, "k_c_per_h", draws[0], 0.04)
    assert_same_quantiles(row, "lambda", draws[1], 0.04)
    assert_same_quantiles(row, "shift", draws[2], 0.04, np.asarray)
    if delay:
        assert_same_quantiles(row, "delay_h", draws[4], 0.04, np.asarray)


def test_discordant_peptides_are_near_the_full_hierarchical_model():
    rates = [0.1, 0.11, 0.12, 0.13, 0.145]
    tables = [observation(k_c, seed=seed, times=TIMES[1:]) for seed, k_c in enumerate(rates)]

    def log_mixture(departures, spreads):
        # A spread of exactly 0 cannot be sampled; these rates rule it out, and 0.01 is as good for the amplitudes.
        sd, prior = np.maximum(list(spreads), 0.01), np.array(list(spreads.values()))
        squares = (departures**2).sum(axis=0)
        return np.logaddexp.reduce(np.log(prior) - len(rates) * np.log(sd) - squares / (2 * sd**2), 1, keepdims=True)

    def log_density(state):
        (log_k, log_lambda, log_sigma), own = state.T[:3, :, None], state.T[3:, :, None].reshape(3, len(rates), -1, 1)
        likelihood = sum(log_likelihood(table, *own[:, j], log_sigma) for j, table in enumerate(tables))
        spread = log_mixture(own[0] - log_k, RATE_SPREADS) + log_mixture(own[1] - log_lambda, AMPLITUDE_SPREADS)
        return (likelihood + spread + log_prior(log_k, log_lambda))[:, 0]

    start = [np.log(0.12), np.log(0.1), -6.6, *np.log(rates), *[np.log(0.1)] * 5, *[-0.004] * 5]
    draws = ensemble_draws(log_density, start, [0.05, 0.01, 0.1, *[0.01] * 10, *[3e-4] * 5], steps=2000, walkers=100)
    row = fit_individual_turnover(pd.concat(tables), IndividualSettings(method="bayes")).individual.iloc[0]
    assert_same_quantiles(row, "k_c_per_h", draws[0], 0.15)  # ours is linear in the departures
