"""The population level (Lehmann et al. 2024, Eq. 3): each subject's (ln lambda, ln k_c) is drawn from N(mu, Omega)."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from proteokin.fit_population.subject_likelihood import SubjectLikelihood
from proteokin.inference.mixed.variances import VariancePrior
from proteokin.inference.sampling.compiled import CompiledModel, compile_model
from proteokin.inference.turnover.model import EXTREME_SUBJECTS
from proteokin.inference.turnover.priors import Priors
from proteokin.inference.turnover.terms import Normal
from proteokin.models.arrays import Array, Indices, Mask

WISHART_SCALE, WISHART_DEGREES = 0.175, 2
VAGUE_SD = 100.0
LKJ_SHAPE = 2
EXTREME_SHARE, EXTREME_SD = EXTREME_SUBJECTS.share, EXTREME_SUBJECTS.added_sd


@cache
def compiled_model(heavy_tails: bool) -> CompiledModel:
    """One model serves all priors, which differ in its constants."""
    return compile_model("cohort" + "-heavy" * heavy_tails, partial(_build, heavy_tails))


def _build(heavy_tails: bool) -> Any:
    import pymc as pm
    import pytensor.tensor as pt

    with pm.Model() as model:
        # Each [subject, cell]: the weight, the means of ln lambda and ln k_c, and the covariance's three entries.
        table = pm.Data("table", np.ones((6, 2, 2)))
        weight, cell_l, cell_k, cell_ll, cell_lk, cell_kk = (table[n] for n in range(6))
        constants = pm.Data("constants", np.ones(18))
        start_l, start_k, own_ll, own_lk, own_kk, spread_l, spread_k, root_n = (constants[n] for n in range(8))
        prior_l, prior_k, prior_sd_l, prior_sd_k = (constants[n] for n in range(8, 12))
        free = pm.Flat("free", shape=(5,))

        sd_l, sd_k, correlation = spread_l * pt.exp(free[2]), spread_k * pt.exp(free[3]), pt.tanh(free[4])
        omega_ll, omega_lk, omega_kk = sd_l**2, correlation * sd_l * sd_k, sd_k**2
        log_apart = -2 * pt.log(pt.cosh(free[4]))  # ln(1 - correlation²)
        # The density of the two ln SDs and of artanh(correlation): see _prior_of_omega.
        degrees_l, degrees_k, squares_l, squares_k, power, coupling = (constants[n] for n in range(12, 18))
        trace = (squares_l / omega_ll + squares_k / omega_kk) * pt.exp(-coupling * log_apart)
        pm.Potential("omega", power * log_apart - degrees_l * free[2] - degrees_k * free[3] - trace / 2)

        # mu moves in units of its own rough standard error, which shrinks and grows with Omega.
        scale_k = pt.sqrt(omega_kk + own_kk)
        tilt = (omega_lk + own_lk) / scale_k
        scale_l = pt.sqrt(omega_ll + own_ll - tilt**2)
        mu_l = start_l + (tilt * free[1] + scale_l * free[0]) / root_n
        mu_k = start_k + scale_k * free[1] / root_n
        distance = ((mu_l - prior_l) / prior_sd_l) ** 2 + ((mu_k - prior_k) / prior_sd_k) ** 2
        pm.Potential("mu", pt.log(scale_l * scale_k) - distance / 2)

        def density(added: float) -> Any:
            ll, lk, kk = cell_ll + (omega_ll + added), cell_lk + omega_lk, cell_kk + (omega_kk + added)
            gap_l, gap_k, inverse = cell_l - mu_l, cell_k - mu_k, 1 / (ll * kk - lk * lk)
            squares = (kk * gap_l * gap_l - 2 * lk * gap_l * gap_k + ll * gap_k * gap_k) * inverse
            return weight * pt.sqrt(inverse) * pt.exp(-0.5 * squares)

        cells = (
            density(0.0) + EXTREME_SHARE / (1 - EXTREME_SHARE) * density(EXTREME_SD**2) if heavy_tails else density(0.0)
        )
        pm.Potential("subjects", pt.log(cells.sum(axis=1) + 1e-250).sum())
        pm.Deterministic("parameters", pt.stack([mu_l, mu_k, sd_l, sd_k, correlation]))
    return model


def model_data(
    subjects: Sequence[SubjectLikelihood], priors: Priors, variances: tuple[VariancePrior, VariancePrior] | None
) -> tuple[Array, Array]:
    """`variances` are the priors of those of ln lambda and ln k_c. Without them, Omega has the published prior."""
    cells = np.zeros((6, len(subjects), max(len(subject.weight) for subject in subjects)))
    cells[[3, 5]] = 1.0  # padding has no weight, but must be a valid distribution
    for row, subject in enumerate(subjects):
        entries = subject.covariance.reshape(-1, 4).T[[0, 1, 3]]
        cells[:, row, : len(subject.weight)] = [subject.weight, *subject.mean.T, *entries]
    centres = np.array([subject.centre for subject in subjects])
    scatters = np.array([subject.scatter for subject in subjects])
    spread = np.maximum(centres.std(axis=0, ddof=1), 0.05).clip(max=1.0)
    precisions = np.linalg.inv(scatters + np.diag(spread**2))
    start = np.linalg.solve(precisions.sum(axis=0), np.einsum("sab,sb->a", precisions, centres))
    own = scatters[np.argsort(scatters[:, 1, 1])[(len(subjects) - 1) // 2]]
    constants = [
        *[*start, own[0, 0], own[0, 1], own[1, 1], *spread, np.sqrt(len(subjects))],
        *[priors.log_lambda.mean, priors.log_k.mean, priors.log_lambda.sd, priors.log_k.sd],
        *_prior_of_omega(variances),
    ]
    return cells, np.array(constants)


def _prior_of_omega(variances: tuple[VariancePrior, VariancePrior] | None) -> list[float]:
    """The inverse Wishart, or scaled inverse chi-squared variances with an LKJ correlation. Both have the density

    (1 - rho²)^power  exp(-(squares_1 / sd_1² + squares_2 / sd_2²) / (2 (1 - rho²)^coupling)) / (sd_1^d_1 sd_2^d_2)
    """
    if variances is None:
        return [WISHART_DEGREES, WISHART_DEGREES, WISHART_SCALE, WISHART_SCALE, -(WISHART_DEGREES + 1) / 2, 1.0]
    return [*(one.degrees for one in variances), *(one.degrees * one.sd**2 for one in variances), LKJ_SHAPE, 0.0]


def prior_of_mu(kind: str, usual: Priors, own_estimates: Array) -> Priors:
    """`own_estimates` are the subjects' least-squares (ln lambda, ln k_c)."""
    if kind == "vague":
        return Priors(Normal(usual.log_lambda.mean, VAGUE_SD), Normal(usual.log_k.mean, VAGUE_SD))
    if kind == "informative":
        return Priors(*(Normal(values.mean(), max(values.std(ddof=1), 1e-3)) for values in own_estimates.T))
    return usual


def subject_draws(
    subject: SubjectLikelihood, parameters: Array, heavy_tails: bool, random: np.random.Generator
) -> tuple[Array, Indices, Mask]:
    """Draw the subject's (ln lambda, ln k_c) for each draw of the five parameters. Also return the cell that
    each came from, and whether it took the subject for an extreme one."""
    kinds = [(1 - EXTREME_SHARE, 0.0), (EXTREME_SHARE, EXTREME_SD**2)][: 1 + heavy_tails]
    omegas = np.array([_omega(parameters) + added * np.eye(2) for _, added in kinds]).swapaxes(0, 1)
    total = omegas[:, :, None] + subject.covariance  # [draw, kind, cell, 2, 2]
    gap_l, gap_k = np.moveaxis(subject.mean - parameters[:2].T[:, None, None], -1, 0)
    ll, lk, kk = total[..., 0, 0], total[..., 0, 1], total[..., 1, 1]
    determinant = ll * kk - lk * lk
    log_odds = np.log(np.outer([share for share, _ in kinds], subject.weight)) - 0.5 * (
        np.log(determinant) + (kk * gap_l**2 - 2 * lk * gap_l * gap_k + ll * gap_k**2) / determinant
    )
    chosen = (log_odds + random.gumbel(size=log_odds.shape)).reshape(len(total), -1).argmax(axis=1)
    (kind, cell), draw = np.divmod(chosen, len(subject.weight)), np.arange(len(total))
    gain = subject.covariance[cell] @ np.linalg.inv(total[draw, kind, cell])
    mean = subject.mean[cell] + np.einsum("dab,db->da", gain, parameters[:2].T - subject.mean[cell])
    return _draw(mean, gain @ omegas[draw, kind], random), cell, kind == 1


def _omega(parameters: Array) -> Array:
    sd_l, sd_k, correlation = parameters[2:]
    return np.array([[sd_l**2, correlation * sd_l * sd_k], [correlation * sd_l * sd_k, sd_k**2]]).transpose(2, 0, 1)


def _draw(mean: Array, covariance: Array, random: np.random.Generator) -> Array:
    """Return one draw from each of many bivariate normals [2, draw]. No plateau is above 1."""
    first, second = random.standard_normal((2, len(mean)))
    sd_k = np.sqrt(np.maximum(covariance[:, 1, 1], 1e-300))
    tilt = covariance[:, 0, 1] / sd_k
    log_lambda = mean[:, 0] + tilt * second + np.sqrt(np.maximum(covariance[:, 0, 0] - tilt**2, 0)) * first
    return np.array([np.minimum(log_lambda, 0.0), (mean[:, 1] + sd_k * second).clip(-50, 50)])
