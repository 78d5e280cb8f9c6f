"""Fit one protein in one fluid and group, and write down what was found."""

from collections.abc import Mapping, Sequence

import numpy as np

from proteokin.fit_population import hierarchy
from proteokin.fit_population.settings import PopulationSettings
from proteokin.fit_population.subjects import Subject
from proteokin.formats.tables import add_rows, with_interval
from proteokin.inference.curves import band, curve_times
from proteokin.inference.doubts import rate_doubts
from proteokin.inference.least_squares import fit_at
from proteokin.inference.misfit import misfit_warnings
from proteokin.inference.priors import Priors
from proteokin.inference.sampling.chains import sample, summary
from proteokin.models.arrays import Array
from proteokin.runtime.errors import listing
from proteokin.runtime.resume import Tables
from proteokin.runtime.seeds import generator
from proteokin.runtime.status import verdict

SAVED_DRAWS = 250  # of each chain
_REGION_LEVELS = (0.95, 0.99, 0.995)
_CIRCLE = np.exp(2j * np.pi * np.arange(41) / 40)
_SUBJECT_DRAWS, _DRAWS_IN_A_SUBJECTS_BAND = 1500, 250


def fit_cohort(
    tables: Tables, name: Mapping[str, str], subjects: Sequence[Subject], priors: Priors, settings: PopulationSettings
) -> Array:
    """Add the cohort's rows to the tables, and return the draws of its typical ln k_c."""
    random = generator(settings.seed, *name.values())
    own = np.array([[np.log(one.fit.amplitudes[0] / one.amplitude_ratio), one.fit.log_k] for one in subjects])
    data = hierarchy.model_data([one.evidence for one in subjects], hierarchy.prior_of_mu(settings.prior, priors, own))
    compiled = hierarchy.compiled_model(settings.prior != "weak", settings.heavy_tails)
    chains = sample(compiled, data, settings, random, target_accept=0.9)
    plateaus = [one.fit.model.plateau for one in subjects if one.fit.model.plateau]
    if is_fixed := len(plateaus) == len(subjects):
        chains.draws[..., [0, 2, 4]] = np.log(plateaus).mean(), 1e-9, 0.0
    parameters = chains.pooled
    typical = summary(parameters)

    per_chain = min(chains.draws.shape[1], max(_SUBJECT_DRAWS // settings.chains, SAVED_DRAWS))
    thinned = chains.draws[:, np.linspace(0, chains.draws.shape[1] - 1, per_chain).astype(int)].reshape(-1, 5).T
    last_h = max(one.fit.series.times[0][-1] for one in subjects)
    delay_h = float(np.median([one.fit.delay_h for one in subjects]))
    times = curve_times(last_h, [delay_h, delay_h + settings.labelling_hours])
    judged = [_add_subject(tables, name, one, thinned, typical[0], delay_h, times, settings) for one in subjects]
    _add_population(tables, name, subjects, parameters, times, random)
    if settings.save_draws:
        values = {"lambda": np.exp(thinned[0]), "k_c_per_h": np.exp(thinned[1])}
        spreads = dict(zip(["sd_log_lambda", "sd_log_k_c", "correlation"], thinned[2:], strict=True))
        add_rows(
            tables, "draws", **name, subject="", chain=np.arange(settings.chains).repeat(per_chain), **values, **spreads
        )

    sampled = np.unique(np.concatenate([one.fit.series.times[0] for one in subjects])) - delay_h
    warnings = [
        *chains.warnings,
        *rate_doubts(typical[:, 1], float(np.exp(typical[0, 0])), sampled, subjects[0].fit.model, widest=np.inf),
        *_cohort_warnings(subjects, own, judged, settings),
    ]
    add_rows(
        tables,
        "population",
        **name,
        **_rates(typical),
        **with_interval("sd_log_k_c", typical[:, 3]),
        **with_interval("sd_log_lambda", typical[:, 2] * (np.nan if is_fixed else 1)),
        **with_interval("correlation", typical[:, 4] * (np.nan if is_fixed else 1)),
        subjects=len(subjects),
        **chains.diagnostics,
        **verdict(warnings),
    )
    return np.asarray(parameters[1])


def _rates(logs: Array) -> dict[str, float]:
    """`logs` is [(median, lower, upper), (ln lambda, ln k_c, ...)]."""
    amplitude, k_c = np.exp(logs[:, 0].clip(max=0)), np.exp(logs[:, 1])
    half_life = np.log(2) / k_c[[0, 2, 1]]
    return (
        with_interval("k_c_per_h", k_c) | with_interval("lambda", amplitude) | with_interval("half_life_h", half_life)
    )


def _add_subject(
    tables: Tables,
    name: Mapping[str, str],
    subject: Subject,
    parameters: Array,
    typical: Array,
    typical_delay_h: float,
    times: Array,
    settings: PopulationSettings,
) -> tuple[bool, list[str]]:
    """Return whether the subject is an extreme one, and how its own curve misses its points."""
    name, fit, evidence = {**name, "subject": subject.name}, subject.fit, subject.evidence
    random = generator(settings.seed, *name.values())
    draws, cell, is_extreme = hierarchy.subject_draws(evidence, parameters, settings.heavy_tails, random)
    if fit.model.plateau:
        draws[0] = np.log(fit.model.plateau)
    estimate, delays = summary(draws), evidence.delay_h[cell]
    extreme, misfits = bool(is_extreme.mean() > 0.5), misfit_warnings(subject.screened.fit)
    own_variance = evidence.scatter[1, 1]
    add_rows(
        tables,
        "subjects",
        **name,
        **_rates(estimate),
        delay_h=np.median(delays),
        own_k_c_per_h=fit.k_c,
        shrinkage=own_variance / (own_variance + typical[3] ** 2),
        extreme_probability=is_extreme.mean() if settings.heavy_tails else np.nan,
        points=len(fit.series),
        **verdict(["an extreme subject, which the population's values leave aside"] * extreme + misfits),
    )
    few = slice(None, None, max(1, len(cell) // _DRAWS_IN_A_SUBJECTS_BAND))
    amplitude, k_c = np.exp(draws[:, few, None])
    curves = amplitude * fit.model.kinetics.protein(times - delays[few, None], k_c)
    add_rows(tables, "curves", **name, kind="subject", time_h=times, **with_interval("ria", band(curves)))
    if settings.save_draws:
        chain = np.arange(settings.chains).repeat(len(cell) // settings.chains)
        add_rows(tables, "draws", **name, chain=chain, **{"lambda": np.exp(draws[0]), "k_c_per_h": np.exp(draws[1])})

    # Shifts and the other classes' amplitudes were integrated out, so they are solved again at the subject's rate.
    at_rate, series = fit_at(fit.series, fit.model, estimate[0, 1], float(np.median(delays))), fit.series
    scale = np.where(at_rate.amplitude > 0, at_rate.amplitude, np.nan) / (at_rate.amplitudes[0] or np.nan)
    scale *= subject.amplitude_ratio
    individual = np.exp(estimate[0, 0]) * at_rate.curve
    residual = series.centred(series.ria - np.where(np.isnan(scale), at_rate.beta, scale * individual))
    add_rows(
        tables,
        "predictions",
        row=series.row - subject.screened.series.row[0],
        **name,
        ria_aligned=individual + residual / scale,
        individual_prediction=individual,
        population_prediction=np.exp(typical[0])
        * fit.model.kinetics.protein(series.time_h - typical_delay_h, float(np.exp(typical[1]))),
        weighted_residual=residual * np.sqrt(series.weight / subject.noise_variance),
    )
    return extreme, misfits


def _add_population(
    tables: Tables,
    name: Mapping[str, str],
    subjects: Sequence[Subject],
    parameters: Array,
    times: Array,
    random: np.random.Generator,
) -> None:
    """The band and the regions are predictive: they say where a new subject would fall."""
    newcomers = hierarchy.new_subjects(parameters, random)
    # What the model gives no distribution (the delay, a measured precursor) is borrowed from the subjects in turn.
    curves = [
        np.exp(share[0]) * one.fit.model.kinetics.protein(times - one.fit.delay_h, np.exp(share[1]))
        for one, share in zip(subjects, np.array_split(newcomers[..., None], len(subjects), axis=1), strict=True)
    ]
    limits = with_interval("ria", band(np.vstack(curves)))
    add_rows(tables, "curves", **name, subject="", kind="population", time_h=times, **limits)

    centre, root = newcomers.mean(axis=1, keepdims=True), np.linalg.cholesky(np.cov(newcomers) + 1e-12 * np.eye(2))
    radii = np.quantile(np.linalg.norm(np.linalg.solve(root, newcomers - centre), axis=0), _REGION_LEVELS)
    for level, radius in zip(_REGION_LEVELS, radii, strict=True):
        log_lambda, log_k = centre + radius * root @ np.array([_CIRCLE.real, _CIRCLE.imag])
        outline = {"lambda": np.exp(log_lambda.clip(max=0)), "k_c_per_h": np.exp(log_k.clip(max=50))}
        add_rows(tables, "regions", **name, level=level, **outline)


def _cohort_warnings(
    subjects: Sequence[Subject], own: Array, judged: Sequence[tuple[bool, list[str]]], settings: PopulationSettings
) -> list[str]:
    warnings = []
    if extreme := [one.name for one, (is_extreme, _) in zip(subjects, judged, strict=True) if is_extreme]:
        warnings.append(f"the values leave an extreme subject aside ({listing(extreme)})")
    elif not settings.heavy_tails and len(subjects) >= 4:
        gaps = np.abs(own[:, 1] - np.median(own[:, 1]))
        farthest = int(np.argmax(gaps))
        others = np.sqrt(np.delete(own[:, 1], farthest).var(ddof=1) + subjects[farthest].evidence.scatter[1, 1])
        if gaps[farthest] > max(np.log(3), 5 * others):
            warnings.append(f"one subject is far from the others: try --heavy-tails ({subjects[farthest].name!r})")
    misfits = [found[0] for _, found in judged if found]
    if 2 * len(misfits) >= len(subjects):
        warnings.append(f"in half of the subjects or more, {misfits[0]}")
    return warnings
