"""Outlines of joint regions of (lambda, k_c), from draws."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from proteokin.inference.turnover.posterior import Draws
from proteokin.models.arrays import Array


def outlines(draws: Draws, levels: Sequence[float], corners: int) -> tuple[Array, Array]:
    """Return lambda and k_c [unit, level, corner] around the regions that hold these shares of the draws.

    With ln k_c replaced by its normal score, and ln lambda by its distance from a parabola in ln k_c, the draws are
    about standard normal. The outline is a circle there, and so follows a bent ridge.
    """
    order, count = draws.log_k.argsort(axis=1), draws.log_k.shape[1]
    log_k, log_lambda = (np.take_along_axis(values, order, axis=1) for values in (draws.log_k, draws.log_lambda))
    score = ndtri((np.arange(count) + 0.5) / count)
    centre, scale = log_k[:, [count // 2]], log_k.std(axis=1, keepdims=True) + 1e-12

    def powers(values: Array) -> Array:
        x = (values - centre) / scale
        return np.stack([np.ones(x.shape), x, x * x], axis=1)

    design = powers(log_k)
    parabola = np.linalg.solve(design @ design.swapaxes(1, 2) + 1e-9 * np.eye(3), design @ log_lambda[..., None])
    residual = log_lambda - (parabola * design).sum(axis=1)
    sd = residual.std(axis=1, keepdims=True) + 1e-12
    distance = np.sort(np.hypot(score, residual / sd))[:, (np.array(levels) * count).astype(int)]
    circle = (distance[..., None] * np.exp(2j * np.pi * np.arange(corners) / (corners - 1))).reshape(len(log_k), -1)
    rates = np.array([np.interp(along, score, own) for along, own in zip(circle.real, log_k, strict=True)])
    plateaus = (parabola * powers(rates)).sum(axis=1) + sd * circle.imag
    shape = (len(log_k), len(levels), corners)
    return np.exp(plateaus.clip(max=0)).reshape(shape), np.exp(rates).reshape(shape)
