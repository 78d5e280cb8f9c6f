"""What one subject's points say about its (ln lambda, ln k_c), as a row of small normal distributions.

They are laid along ln k_c and follow the ridge of the likelihood, however it bends. Against a normal population
each integrates exactly, so the sampler sees five parameters whatever the size of the cohort, and no funnel.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from proteokin.inference.least_squares import Fit
from proteokin.inference.likelihood import Quadratic
from proteokin.models.arrays import Array

_NEGLIGIBLE = 11.0  # in log likelihood
_WIDEST_SPACING, _FEWEST_CELLS, _MOST_CELLS = 0.1, 12, 64
_OVERLAP = 0.7  # a cell's SD over the spacing: enough for the sum to be smooth
_VAGUE_VARIANCE = 100.0
_LEVELS = (np.arange(24) + 0.5) / 24


@dataclass(frozen=True)
class Noise:
    """A noise variance, and what the other subjects add to this one's knowledge of it."""

    variance: float
    other_squares: float = 0.0
    other_points: int = 0


@dataclass(frozen=True)
class Evidence:
    weight: Array  # [cell], with sum 1
    mean: Array  # [cell, (ln lambda, ln k_c)]
    covariance: Array  # [cell, 2, 2]
    delay_h: Array  # [cell]

    @property
    def centre(self) -> Array:
        return self.weight @ self.mean

    @property
    def scatter(self) -> Array:
        offsets = self.mean - self.centre
        return np.asarray(np.tensordot(self.weight, self.covariance, 1) + (self.weight * offsets.T) @ offsets)


def evidence_of(fit: Fit, noise: Noise, shift_sd: float, amplitude_ratio: float) -> Evidence:
    """`amplitude_ratio` is that of the subject's class 0 to the cohort's, which may have fewer label sites."""
    scouting, delays = fit.grid(121, 25)
    height = _slices(fit, scouting, delays, noise, shift_sd)[0]
    inside = np.flatnonzero(height > height.max() - _NEGLIGIBLE)
    low, high = scouting[max(inside[0] - 1, 0)], scouting[min(inside[-1] + 1, len(scouting) - 1)]
    # Heavy tails reach far. The spacing must still resolve the peak.
    peak = scouting[height > height.max() - 0.5]
    spacing = min(_WIDEST_SPACING, max(np.ptp(peak) / 2, fit.standard_errors[0]))
    log_k = np.linspace(low, high, int(np.clip((high - low) / spacing + 2, _FEWEST_CELLS, _MOST_CELLS)))
    height, log_lambda, variance, delay_h = _slices(fit, log_k, delays, noise, shift_sd)

    # Overlapping cells blur the likelihood, so their weights are sharpened until the sum is right again.
    steps = np.arange(len(log_k))
    blur = softmax(-0.5 * ((steps - steps[:, None]) / _OVERLAP) ** 2, axis=1)
    weight = target = softmax(height) + 1e-200
    for _ in range(8):
        weight = weight * target / (blur @ weight)
    along = _OVERLAP * (log_k[1] - log_k[0]) * np.array([np.gradient(log_lambda, log_k), np.ones(len(log_k))]).T
    covariance = along[:, :, None] * along[:, None, :]
    # A fixed plateau says nothing of how plateaus vary, and so enters as a very vague measurement.
    covariance[:, 0, 0] += _VAGUE_VARIANCE if fit.model.plateau else variance
    mean = np.array([log_lambda - np.log(amplitude_ratio), log_k]).T
    return Evidence(weight / weight.sum(), mean, covariance, delay_h)


def _slices(fit: Fit, rates: Array, delays: Array, noise: Noise, shift_sd: float) -> tuple[Array, Array, Array, Array]:
    """At each rate, return the log likelihood summed over ln lambda and the delay, the mean and the variance of
    ln lambda, and the mean delay."""
    log_k, delay_h = (values.ravel() for values in np.meshgrid(rates, delays, indexing="ij"))
    form = Quadratic.of(fit, log_k, delay_h, noise.variance, shift_sd)
    # The amplitudes of peptides with more label sites are no part of the population model, and take their best value.
    beyond = (form.squares * (form.centre - form.centre.clip(0, 1)) ** 2)[:, 1:].sum(axis=1)
    residual = (form.residual + beyond + noise.other_squares)[:, None]
    points = form.free_points - (form.centre.shape[1] - 1) + noise.other_points
    if plateau := fit.model.plateau:
        log_lambda = np.full((len(log_k), len(_LEVELS)), np.log(plateau))
        log_mass = -0.5 * points * np.log(form.at(plateau) + noise.other_squares)[:, None] + 0 * log_lambda
    else:
        centre, squares = form.centre[:, :1], form.squares[:, :1]
        nearest = centre.clip(0.05 * fit.amplitudes[0], 1.0)
        reach = 5 * np.sqrt(residual / max(points - 3, 1) / squares)
        low, high = np.log(np.maximum(nearest - reach, nearest / 10)), np.log(np.minimum(nearest + reach, 1.0))
        log_lambda = low + (high - low) * _LEVELS
        log_mass = np.log(high - low) - 0.5 * points * np.log(residual + squares * (np.exp(log_lambda) - centre) ** 2)
    if len(delays) > 1:
        log_mass += np.log(np.tile(np.gradient(delays), len(rates)))[:, None]
    log_mass, log_lambda = log_mass.reshape(len(rates), -1), log_lambda.reshape(len(rates), -1)
    share = softmax(log_mass, axis=1)
    mean = (share * log_lambda).sum(axis=1)
    variance = (share * (log_lambda - mean[:, None]) ** 2).sum(axis=1)
    return logsumexp(log_mass, axis=1), mean, variance, share @ delays.repeat(len(_LEVELS))
