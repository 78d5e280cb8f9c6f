"""How far a protein's observations disagree on rate and amplitude, and what that adds to the uncertainty.

Each observation's ln k_c and ln lambda depart from the protein's by normal amounts. Around the best curve this
is a linear mixed model, which is solved for each pair of standard deviations and averaged by its evidence.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import ndtri, softmax

from proteokin.fit_individual.estimate import even_points
from proteokin.inference.least_squares import Fit
from proteokin.inference.noise import is_short, pure_noise_variance
from proteokin.models.arrays import Array

# Each standard deviation with its prior probability. Most often, peptides agree.
RATE_SPREADS = {0.0: 0.5, 0.03: 0.12, 0.07: 0.12, 0.15: 0.12, 0.3: 0.09, 0.6: 0.05}
AMPLITUDE_SPREADS = {0.0: 0.5, 0.05: 0.25, 0.15: 0.15, 0.45: 0.1}

_SPREADS = np.array(list(product(RATE_SPREADS, AMPLITUDE_SPREADS)))
_LOG_PRIOR = np.log([RATE_SPREADS[rate] * AMPLITUDE_SPREADS[amplitude] for rate, amplitude in _SPREADS])


@dataclass(frozen=True)
class Discord:
    """What each pair of spreads does to (ln k_c, ln lambda), compared with no spread at all."""

    probability: Array  # [pair]
    offset: Array  # [pair, 2]
    added_scatter: Array  # [pair, 2, 2]: a square root of the added covariance

    @property
    def rate_sd(self) -> float:
        return float(self.probability @ _SPREADS[:, 0])

    @property
    def is_evident(self) -> bool:
        return bool(self.probability[0] < 0.1)

    def widen(self, draws: Array) -> Array:
        """Add the discord to draws whose first two rows are ln k_c and lambda."""
        levels = even_points(draws.shape[1])
        pair = np.minimum(np.searchsorted(self.probability.cumsum(), levels[4]), len(_SPREADS) - 1)
        moves = self.offset[pair].T + np.einsum("dab,bd->ad", self.added_scatter[pair], ndtri(levels[5:7]))
        return np.array([draws[0] + moves[0], np.minimum(draws[1] * np.exp(moves[1]), 1.0), *draws[2:]])


def discord_of(fit: Fit) -> Discord:
    series, variance = fit.series, pure_noise_variance(fit)
    # The fixed effects, then the residuals: ln k_c, ln lambda of each class, and perhaps the delay.
    by_class = fit.beta * series.membership[series.observation].T
    fixed = [fit.slopes[0], *by_class, *fit.slopes[1 : 1 + (fit.model.delay_h is None)]]
    vectors = series.centred(np.array([*fixed, fit.residuals]))
    departures = series.centred(np.array([fit.slopes[0], fit.beta]))
    weighted = series.weight * departures / variance
    gram = series.totals(weighted[:, None] * departures).transpose(2, 0, 1)
    overlaps = series.totals(weighted[:, None] * vectors).transpose(2, 0, 1)

    scales = (_SPREADS[:, :, None] * _SPREADS[:, None, :])[:, None]
    precision = np.eye(2) + scales * gram
    absorbed = (overlaps.swapaxes(1, 2) @ (scales * np.linalg.inv(precision)) @ overlaps).sum(axis=1)
    products = (series.weight * vectors) @ vectors.T / variance - absorbed
    # A unit prior keeps an undetermined rate from straying beyond where the curve is nearly linear.
    prior = np.ones(len(fixed))
    prior[1] = 1 if fit.model.plateau is None else 1e20
    information, scores = products[:, :-1, :-1] + np.diag(prior), products[:, :-1, -1]
    covariance = np.linalg.inv(information)
    steps = np.einsum("hab,hb->ha", covariance, scores)
    spare = max(fit.spare_points, 1)
    residual = np.maximum(products[:, -1, -1] - (steps * scores).sum(axis=1), 1e-3 * spare)
    determinants = np.linalg.slogdet(precision)[1].sum(axis=1) + np.linalg.slogdet(information)[1]
    # Where amplitudes cannot be told from rates, allowing for both would count one disagreement twice.
    log_prior = np.where(is_short(fit) & (_SPREADS[:, 1] > 0), -np.inf, _LOG_PRIOR)
    probability = softmax(log_prior - 0.5 * determinants - 0.5 * spare * np.log(residual))

    covariance = covariance[:, :2, :2] * (residual / spare)[:, None, None]
    sizes, axes = np.linalg.eigh(covariance - covariance[0])
    root = axes * np.sqrt(np.maximum(sizes, 0))[:, None, :] @ axes.swapaxes(1, 2)
    return Discord(probability, steps[:, :2] - steps[0, :2], root)
