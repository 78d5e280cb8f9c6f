"""Fit the chosen models to one protein in one subject, and write down what was found."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import expit, fdtrc

from proteokin.fit_multifluid.estimation import Problem
from proteokin.fit_multifluid.fluids import paired_fluids
from proteokin.fit_multifluid.identifiability import PriorCheck, cns_log_odds, cns_share_bounds
from proteokin.fit_multifluid.posterior import Posterior, leave_one_out, posterior_of
from proteokin.fit_multifluid.settings import MultifluidSettings
from proteokin.formats.tables import Name, add_rows, with_interval
from proteokin.inference.sampling.chains import summary
from proteokin.inference.turnover.bands import band, curve_times
from proteokin.inference.turnover.model import Study
from proteokin.inference.turnover.points import Points
from proteokin.models.arrays import Array
from proteokin.models.compartments import COMPARTMENTS, MODELS
from proteokin.models.uniformisation import solver
from proteokin.runtime.resume import Tables
from proteokin.runtime.seeds import generator
from proteokin.runtime.status import Unfit, failure, verdict

_FLUIDS = ("plasma", "csf")
_UNINFORMED = 0.7  # posterior SD over prior SD
_REDUNDANT = ("k_30", "k_31", "k_32", "k_12", "k_21")


def fit_protein(
    item: tuple[Name, dict[str, Points] | str], settings: MultifluidSettings, studies: Mapping[str, Study]
) -> Tables:
    """The item is a protein, subject and group with its plasma and CSF points, or the reason why it lacks them."""
    (protein, subject, group), series = item
    tables: Tables = {}
    rows: dict[str, dict[str, Any]] = {}
    densities: dict[str, Array] = {}
    for model in sorted(set(settings.model)):
        name = {"protein": protein, "subject": subject, "model": model, "group": group}
        try:
            if isinstance(series, str):
                raise Unfit(series)
            fluids, warnings = paired_fluids(series, settings, studies)
            problem, random = (
                Problem(MODELS[model], fluids, settings),
                generator(settings.seed, protein, subject, model),
            )
            posterior = posterior_of(problem, random)
        except Unfit as reason:
            rows[model] = name | failure(reason)
            continue
        rows[model] = name | _describe(tables, name, problem, posterior, random, warnings)
        if len(set(settings.model)) > 1:
            densities[model], rows[model]["pareto_k"] = leave_one_out(problem, posterior)
    ranked = sorted(densities, key=lambda model: -densities[model].sum())
    for rank, entry in enumerate(ranked, start=1):
        gaps = densities[entry] - densities[ranked[0]]
        rows[entry] |= {"rank": rank, "elpd_loo": densities[entry].sum(), "elpd_difference": gaps.sum()}
        rows[entry]["elpd_difference_se"] = np.sqrt(len(gaps) * gaps.var())
    for row in rows.values():
        add_rows(tables, "multifluid", **row)
    return tables


def _describe(
    tables: Tables,
    name: Mapping[str, str],
    problem: Problem,
    posterior: Posterior,
    random: np.random.Generator,
    warnings: list[str],
) -> dict[str, Any]:
    """Add the model's parameters, curves and points to the tables, and return its row of multifluid.tsv."""
    best, check = problem.best_fit(random), PriorCheck.of(problem, posterior.mode, posterior.parameters, random)
    _add_parameters(tables, name, problem, posterior, best, check)
    _add_curves(tables, name, problem, posterior)
    row: dict[str, Any] = {"prior_conflict_p": check.conflict_p}
    warnings = [*posterior.chains.warnings, *warnings]
    for index, (label, fluid) in enumerate(zip(_FLUIDS, problem.fluids, strict=True)):
        residuals = fluid.ria - np.median(posterior.predicted[index], axis=0)
        squares, (noise, spare) = fluid.weight @ residuals**2, fluid.noise
        spread = fluid.weight @ (fluid.ria - np.average(fluid.ria, weights=fluid.weight)) ** 2
        row[f"r_squared_{label}"] = 1 - squares / spread
        row[f"misfit_{label}"] = misfit = np.sqrt(squares / max(fluid.free_points - 3, 1) / noise)
        row[f"observations_{label}"] = fluid.observations
        times = len(fluid.by_time[0])
        lack_of_fit = (squares - fluid.by_time[3]) / max(times - 3, 1) / noise
        if misfit > 1.2 and fdtrc(max(times - 3, 1), spare, lack_of_fit) < 0.001:
            warnings.append(f"the model misses the {label} points (by {misfit:.2g} times their noise)")
        ria, weight = fluid.ria + np.median(posterior.shifts[:, index]), fluid.weight / fluid.weight.mean()
        add_rows(tables, "points", **name, compartment=label, time_h=fluid.time_h, ria=ria.round(8), weight=weight)
    if name["model"] == "full":
        warnings.append(f"the full model's rates are redundant, so some rest on the priors ({', '.join(_REDUNDANT)})")
    if problem.model.has_cns:
        row |= with_interval("cns_share", summary(_cns_share(problem, posterior.parameters)))
        row["cns_share_min"], row["cns_share_max"] = low, high = cns_share_bounds(problem, best)
        warnings.append(f"the CNS curve and cns_share rest on the prior (the data alone allow {low:.2f} to {high:.2f})")
    if check.is_in_conflict:
        warnings.append(
            f"the data conflict with the prior, so no interval is to be trusted (p = {check.conflict_p:.1g})"
        )
    if sensitive := [one for one, flag in zip(problem.model.parameters, check.is_sensitive, strict=True) if flag]:
        warnings.append(f"some parameters' intervals rest on the prior ({', '.join(sensitive)})")
    best_squares = [
        part @ part + fluid.by_time[3] for part, fluid in zip(problem.residuals(best), problem.fluids, strict=True)
    ]
    noise_squares = [fluid.noise[0] * max(fluid.free_points - 3, 1) for fluid in problem.fluids]
    row["misfit_least_squares"] = np.sqrt(np.max(np.divide(best_squares, noise_squares)))
    return row | posterior.chains.diagnostics | verdict(warnings)


def _add_parameters(
    tables: Tables, name: Mapping[str, str], problem: Problem, posterior: Posterior, best: Array, check: PriorCheck
) -> None:
    names, prior_sd = problem.model.parameters, problem.settings.shift_prior_sd
    logs = posterior.chains.pooled[: len(names)]
    limits = np.hstack([np.exp(summary(logs)), summary(posterior.shifts.T), summary(posterior.sigmas.T)])
    narrowing = np.concatenate(
        [logs.std(axis=1) / problem.prior[1], posterior.shifts.std(axis=0) / prior_sd, [np.nan] * 2]
    )
    best_shifts = [
        np.average(curve - fluid.by_time[2], weights=fluid.by_time[1])
        for curve, fluid in zip(problem.curves(best), problem.fluids, strict=True)
    ]
    # A redundant rate narrows because the priors hold the rates that could stand in for it, not because of the data.
    is_redundant = [name["model"] == "full" and parameter in _REDUNDANT for parameter in names] + [False] * 4
    add_rows(
        tables,
        "parameters",
        **name,
        parameter=[*names, "s_1", "s_3", "sigma_1", "sigma_3"],
        **with_interval("estimate", limits),
        unit=[{"k": "1/h", "t": "h"}.get(parameter[0], "") for parameter in names] + [""] * 4,
        relative_width=(limits[2] - limits[1]) / np.abs(limits[0]),
        sd_over_prior_sd=narrowing,
        informed=~((narrowing > _UNINFORMED) | is_redundant | np.append(check.is_sensitive, [False] * 4)),
        prior_median=[*np.exp(problem.prior[0]), 0, 0, np.nan, np.nan],
        least_squares=[*np.exp(best), *best_shifts, *np.sqrt(problem.variances(best))],
    )


def _add_curves(tables: Tables, name: Mapping[str, str], problem: Problem, posterior: Posterior) -> None:
    """The median of the curves: the curve of the mean parameters can miss the data (Giroux et al. 2024, Fig. 5)."""
    labelling_h = problem.settings.labelling_h
    times = curve_times(problem.times.max(), [labelling_h])
    states = np.array(list(map(solver(problem.model.terms, times, labelling_h), posterior.parameters)))
    for compartment, state in COMPARTMENTS.items():
        if compartment != "cns" or problem.model.has_cns:
            limits = with_interval("ria", band(states[:, :, state]))
            add_rows(tables, "curves", **name, compartment=compartment, time_h=times, **limits)


def _cns_share(problem: Problem, parameters: Array) -> Array:
    return np.asarray(expit(cns_log_odds(problem.model, parameters)))
