"""The population level (Lehmann et al. 2024, Eq. 3): each subject's (ln lambda, ln k_c) is drawn from N(mu, Omega)."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from proteokin.fit_population.evidence import Evidence
from proteokin.inference.priors import Normal, Priors
from proteokin.inference.sampling.compiled import CompiledModel, compile_model
from proteokin.models.arrays import Array, Indices, Mask

WISHART_SCALE, WISHART_DEGREES = 0.175, 2
VAGUE_SD = 100.0
HALF_NORMAL_SD, LKJ_SHAPE = 0.5, 2
# With heavy tails, a subject is an extreme one with this probability, and then has this much more scatter.
EXTREME_SHARE, EXTREME_SD = 0.05, 1.5


@cache
def compiled_model(wishart: bool, heavy_tails: bool) -> CompiledModel:
    name = "population" + "-wishart" * wishart + "-heavy" * heavy_tails
    return compile_model(name, partial(_build, wishart, heavy_tails))


def _build(wishart: bool, heavy_tails: bool) -> Any:
    import pymc as pm
    import pytensor.tensor as pt

    with pm.Model() as model:
        # Each [subject, cell]: the weight, the means of ln lambda and ln k_c, and the covariance's three entries.
        table = pm.Data("table", np.ones((6, 2, 2)))
        weight, cell_l, cell_k, cell_ll, cell_lk, cell_kk = (table[n] for n in range(6))
        constants = pm.Data("constants", np.ones(12))
        start_l, start_k, own_ll, own_lk, own_kk, spread_l, spread_k, root_n = (constants[n] for n in range(8))
        prior_l, prior_k, prior_sd_l, prior_sd_k = (constants[n] for n in range(8, 12))
        free = pm.Flat("free", shape=(5,))

        # The half-normal falls too steeply on the scale of ln SD, so there the SD is linear for large values.
        grow = pt.exp if wishart else pt.softplus
        log_slopes = free[2] + free[3] if wishart else -pt.softplus(-free[2]) - pt.softplus(-free[3])
        sd_l, sd_k, correlation = spread_l * grow(free[2]), spread_k * grow(free[3]), pt.tanh(free[4])
        omega_ll, omega_lk, omega_kk = sd_l**2, correlation * sd_l * sd_k, sd_k**2
        log_apart = -2 * pt.log(pt.cosh(free[4]))  # ln(1 - correlation²)
        pm.Potential("jacobian", log_slopes + log_apart)
        if wishart:  # the inverse Wishart, as a density of the SDs and the correlation
            trace = WISHART_SCALE * (1 / omega_ll + 1 / omega_kk) * pt.exp(-log_apart)
            log_scale = (WISHART_DEGREES + 1) * pt.log(sd_l * sd_k) + (WISHART_DEGREES + 3) / 2 * log_apart
            pm.Potential("omega", -log_scale - trace / 2)
        else:
            pm.Potential("omega", (LKJ_SHAPE - 1) * log_apart - (omega_ll + omega_kk) / (2 * HALF_NORMAL_SD**2))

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


def model_data(subjects: Sequence[Evidence], priors: Priors) -> tuple[Array, Array]:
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
    ]
    return cells, np.array(constants)


def prior_of_mu(kind: str, usual: Priors, own_estimates: Array) -> Priors:
    """`own_estimates` are the subjects' least-squares (ln lambda, ln k_c)."""
    if kind == "vague":
        return Priors(Normal(usual.log_lambda.mean, VAGUE_SD), Normal(usual.log_k.mean, VAGUE_SD))
    if kind == "informative":
        return Priors(*(Normal(values.mean(), max(values.std(ddof=1), 1e-3)) for values in own_estimates.T))
    return usual


def new_subjects(parameters: Array, random: np.random.Generator) -> Array:
    """Draw one new subject's (ln lambda, ln k_c) for each draw of the five parameters."""
    return _draw(parameters[:2].T, _omega(parameters), random)


def subject_draws(
    subject: Evidence, parameters: Array, heavy_tails: bool, random: np.random.Generator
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
