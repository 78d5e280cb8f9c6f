"""Each subject's likelihood of (ln lambda, ln k_c), approximated by a mixture of normal distributions.

They are laid along ln k_c and follow the ridge of the likelihood, however it bends. Against a normal population
each integrates exactly, so the sampler sees five parameters whatever the size of the cohort, and no funnel.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from proteokin.inference.turnover.likelihood import CurveLikelihood, Slices
from proteokin.models.arrays import Array

_NEGLIGIBLE = 11.0  # in log likelihood
_WIDEST_SPACING, _FEWEST_CELLS, _MOST_CELLS = 0.1, 12, 64
_SCOUTED_RATES, _DELAYS = 121, 25
_OVERLAP = 0.7  # a cell's SD over the spacing: enough for the sum to be smooth
_SHARPENING_ROUNDS = 8
_VAGUE_VARIANCE = 100.0


@dataclass(frozen=True)
class SubjectLikelihood:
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


def subject_likelihoods(likelihood: CurveLikelihood, origin: Array, added_variance: Array) -> list[SubjectLikelihood]:
    """`origin` and `added_variance` are [subject, (ln lambda, ln k_c)]: the values at the mode, and what the subject's
    own peptides add to its error."""
    scouted, delays = likelihood.grid(_SCOUTED_RATES, _DELAYS)
    height = _by_rate(likelihood.slices(scouted, delays, None))[0]
    height -= height.max(axis=1, keepdims=True)
    inside, rows = height > -_NEGLIGIBLE, np.arange(len(height))
    low = scouted[rows, np.maximum(inside.argmax(axis=1) - 1, 0)]
    high = scouted[rows, -1 - np.maximum(inside[:, ::-1].argmax(axis=1) - 1, 0)]
    # Heavy tails reach far. The spacing must still resolve the peak.
    peak = np.where(height > -0.5, scouted, np.nan)
    spacing = np.maximum(
        (np.nanmax(peak, axis=1) - np.nanmin(peak, axis=1)) / 2, np.sqrt(likelihood.covariance[:, 0, 0])
    )
    cells = int(np.clip(((high - low) / np.minimum(spacing, _WIDEST_SPACING)).max() + 2, _FEWEST_CELLS, _MOST_CELLS))
    rates = np.linspace(low, high, cells).T
    height, log_lambda, variance, delay_h = _by_rate(likelihood.slices(rates, delays, None))

    # Overlapping cells blur the likelihood, so their weights are sharpened until the sum is right again.
    steps = np.arange(cells)
    blur = softmax(-0.5 * ((steps - steps[:, None]) / _OVERLAP) ** 2, axis=1)
    weight = target = softmax(height, axis=1) + 1e-200
    for _ in range(_SHARPENING_ROUNDS):
        weight = weight * target / (weight @ blur.T)
    mean = np.stack([log_lambda, rates], axis=-1)
    along = _OVERLAP * np.gradient(mean, axis=1)
    covariance = along[..., :, None] * along[..., None, :] + added_variance[:, None, :, None] * np.eye(2)
    # A fixed plateau says nothing of how plateaus vary, and so enters as a very vague measurement.
    covariance[..., 0, 0] += variance if likelihood.model.fits_plateau else _VAGUE_VARIANCE
    delay_h += likelihood.values["delay_h"][:, None]
    parts = zip(weight / weight.sum(axis=1, keepdims=True), mean + origin[:, None], covariance, delay_h, strict=True)
    return [SubjectLikelihood(*own) for own in parts]


def _by_rate(slices: Slices) -> tuple[Array, Array, Array, Array]:
    """Integrate the delay out. Return the log likelihood, the mean and variance of ln lambda, and the mean delay."""
    widths = np.gradient(slices.delays, axis=1) if slices.delays.shape[1] > 1 else np.ones(slices.delays.shape)
    log_mass = slices.log_density + np.log(widths)[:, None]
    share = softmax(log_mass, axis=2)
    mean = (share * slices.plateau_mean).sum(axis=2)
    variance = (share * (slices.plateau_sd**2 + (slices.plateau_mean - mean[..., None]) ** 2)).sum(axis=2)
    return logsumexp(log_mass, axis=2), mean, variance, (share * slices.delays[:, None]).sum(axis=2)
