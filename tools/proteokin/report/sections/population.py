"""Turnover in a cohort."""

import numpy as np
import pandas as pd

from proteokin.formats.schemas import with_intervals
from proteokin.report.figure import BLUE, GREY, INK, ORANGE, PALETTE, VERMILION, Axis, Figure
from proteokin.report.results import Results
from proteokin.report.section import Column, Groups, Rows, Section, joined, phrase, split, spread, three, volcano
from proteokin.report.sections.turnover import (
    GROWTH_AND_SYNTHESIS,
    RIA,
    TIME,
    corrections_sentence,
    has_study_model,
    kinetics_sentence,
    mark_labelling,
)
from proteokin.report.selection import clearest_proteins

_COHORT = ["protein", "fluid", "group"]
_PLOTTED = {
    "population": [],
    "subjects": [],
    "curves": ["subject", "time_h", *with_intervals("ria")],
    "regions": ["level", "lambda", "k_c_per_h"],
    "predictions": ["subject", "time_h", "ria_aligned", "weighted_residual"],
}
_MOST_CURVES, _MOST_POINTS, _MOST_COVARIATES = 30, 600, 12


def population(results: Results) -> Section | None:
    table, comparison = (results.tables.get(f"fit-population/{name}") for name in ("population", "comparison"))
    if table is None:
        return None
    if comparison is not None and len(comparison):
        table = table.merge(comparison.drop(columns=["status", "reason"]), how="left", on=_COHORT)
    plotted = clearest_proteins(table, results.report.named_proteins, results.report.pdf_proteins)
    keys = table.loc[plotted, _COHORT]
    fits, subjects, curves, regions, points = (
        Groups(results.matching(f"fit-population/{name}", keys, *columns), *_COHORT)
        for name, columns in _PLOTTED.items()
    )
    all_fits, all_subjects = (
        Groups(results.tables.get(f"fit-population/{name}"), "protein", "fluid") for name in ("population", "subjects")
    )
    names = table[_COHORT].to_numpy()

    def details(row: int) -> list[Figure]:
        key, figures = names[row], []
        fit, members, lines, seen = (
            fits.get(*key),
            subjects.get(*key),
            split(curves.get(*key), "subject"),
            points.get(*key),
        )
        if fit is None or np.isnan(fit["k_c_per_h"][0]):
            return []
        if members:
            figures.append(_subjects(joined(*key), fit, members))
        if (groups := all_fits.get(*key[:2])) and len(groups["group"]) > 1:
            figures.append(_groups(groups, all_subjects.get(*key[:2])))
        if members and not np.isnan(fit["sd_log_lambda"][0]):  # else all proteins share the plateau
            figures.append(_regions(members, regions.get(*key)))
        if "" in lines:
            figures.append(_band(lines))
            mark_labelling(figures[-1], results, "fit-population", lines[""]["time_h"][-1])
        if seen:
            figures += [*([_predictive_check(lines[""], seen)] if "" in lines else []), _residuals(seen)]
        return figures

    overview = spread("Typical half-lives", table["half_life_h"], Axis("half-life (h)", is_log=True), "proteins")
    is_relative = bool(results.setting("fit-population", "relative_to_shift"))
    ratio = Axis("ratio of k_c" + ", over the shift that all share" * is_relative, is_log=True)
    overview += volcano(comparison, "relative_ratio" if is_relative else "k_c_ratio", ratio, 1.0)
    text = (
        _model_sentence(results, table)
        + " Groups were compared by the ratio of their typical rates, with Benjamini-Hochberg q-values."
        * ("q_value" in table)
        + " Each ratio was tested against the shift that all proteins share." * is_relative
        + corrections_sentence(table)
    )
    columns = [
        *(Column(name.capitalize(), name) for name in _COHORT),
        Column("Half-life (h)", "half_life_h"),
        Column("k_c (1/h)", "k_c_per_h"),
        *GROWTH_AND_SYNTHESIS,
        Column("SD of ln k_c", "sd_log_k_c"),
        Column("Subjects", "subjects"),
        Column("Ratio to reference", "k_c_ratio"),
        *[Column("Over the shared shift", "relative_ratio")] * is_relative,
        Column("q", "q_value"),
    ]
    return Section(
        "fit-population", "Turnover in the population", "fit", table, text, overview, table, columns, details, plotted
    )


def covariates(results: Results) -> Section | None:
    table = results.tables.get("fit-population/covariates")
    if table is None or table.empty:
        return None
    overview = []
    for (fluid, covariate), rows in list(table.groupby(["fluid", "covariate"]))[:_MOST_COVARIATES]:
        title = joined(fluid, f"effect of {covariate}")
        overview += spread(title, rows["k_c_ratio"], Axis("ratio of k_c", is_log=True), "proteins")
    columns = [
        *(Column(name.capitalize(), name) for name in ("protein", "fluid", "covariate")),
        Column("Ratio of k_c", "k_c_ratio"),
        Column("p, not adjusted", "p_value"),
    ]
    effects, names = Groups(table, "protein", "fluid"), table[["protein", "fluid"]].to_numpy()

    def details(row: int) -> list[Figure]:
        own = effects.get(*names[row])
        assert own is not None
        axis = Axis("ratio of k_c, with 95 % intervals", is_log=True)
        figure = Figure(joined(*names[row]), axis, Axis(names=list(own["covariate"]))).vertical(1.0)
        return [figure.intervals(np.arange(len(own["covariate"])), three(own, "k_c_ratio"))]

    text = f"Rates were adjusted for covariates ({', '.join(table['covariate'].unique())})."
    return Section(
        "fit-population", "Covariates", "effect", table, text, overview, table, columns, details, has_rows_in_pdf=False
    )


def _model_sentence(results: Results, table: pd.DataFrame) -> str:
    # Format 1 has no such column, and always sampled.
    samplers = table["sampler"] if "sampler" in table else pd.Series("nuts", table.index)
    approximated, sampled = (int((samplers == name).sum()) for name in ("laplace", "nuts"))
    kinetics = kinetics_sentence(results, "fit-population")
    if approximated or has_study_model(results, "fit-population"):
        text = (
            "Cohorts were described by a non-linear mixed model that extends that of Lehmann et al. (Bioinformatics "
            f"40, btae484, 2024), in which each subject follows {kinetics}. It has random effects of subjects, "
            "peptides and samples, with variances moderated across proteins, and Student t noise that follows the "
            "intensity."
        )
    else:
        text = (
            "Cohorts were described by a hierarchical Bayesian model (Lehmann et al., Bioinformatics 40, "
            f"btae484, 2024), in which each subject follows {kinetics}"
            f"{phrase(results.setting('fit-population', 'prior'), ', using the {} prior')}."
        )
    nuts = "by the No-U-Turn sampler (PyMC and nutpie), requiring R-hat ≤ 1.01 and 400 effective draws."
    if not approximated:
        return text + f" It was sampled {nuts}" * bool(sampled)
    return (
        f"{text} The posterior was found by the Laplace approximation, which needs no chains (its R-hat of 1 and "
        "effective sample size stand for independent draws)."
        + f" Where that is not accurate ({sampled:,} of {approximated + sampled:,} fits), it was sampled {nuts}"
        * bool(sampled)
    )


def _groups(fits: Rows, members: Rows | None) -> Figure:
    place = {group: len(fits["group"]) - 1 - at for at, group in enumerate(fits["group"])}
    figure = Figure("The groups", Axis("k_c (1/h), with 95 % intervals", is_log=True), Axis(names=list(place)[::-1]))
    if members:
        rates, rows = members["k_c_per_h"], np.array([place[group] for group in members["group"]]) + 0.15
        order = np.lexsort((rows, members["subject"]))
        pairs = np.array([order[:-1], order[1:]]).T[members["subject"][order[:-1]] == members["subject"][order[1:]]]
        figure.add("segments", rates[pairs], rows[pairs], GREY, 0.8, "the same subject")
        figure.add("dots", rates, rows, ORANGE, 5.0, "subjects")
    return figure.intervals(list(place.values()), three(fits, "k_c_per_h"), INK, "typical")


def _subjects(title: str, fit: Rows, members: Rows) -> Figure:
    names = ["typical", *members["subject"][::-1]]
    figure = Figure(title, Axis("k_c (1/h), with 95 % intervals", is_log=True), Axis(names=names)).vertical(
        fit["k_c_per_h"][0]
    )
    positions, doubtful = np.arange(len(names) - 1, 0, -1), members["status"] != "ok"
    figure.intervals(positions[~doubtful], three(members, "k_c_per_h")[:, ~doubtful])
    figure.intervals(positions[doubtful], three(members, "k_c_per_h")[:, doubtful], VERMILION, "with a warning")
    notes = [
        f"{name}: {reason}"
        for name, reason in zip(members["subject"][doubtful], members["reason"][doubtful], strict=True)
    ]
    figure.caption = ". ".join(notes[:2]) + (f". And {len(notes) - 2} more." if len(notes) > 2 else "")
    return figure.intervals([0], three(fit, "k_c_per_h"), INK)


def _regions(members: Rows, outlines: Rows | None) -> Figure:
    figure = Figure("Where new subjects would fall", Axis("λ", is_log=True), Axis("k_c (1/h)", is_log=True))
    for (level, outline), colour in zip(split(outlines, "level").items(), (BLUE, PALETTE[5], GREY), strict=False):
        figure.add("line", outline["lambda"], outline["k_c_per_h"], colour, 1.3, f"{100 * float(level):g} %")
    return figure.add("dots", members["lambda"], members["k_c_per_h"], ORANGE, label="subjects")


def _with_band(title: str, whole: Rows) -> Figure:
    figure = Figure(title, Axis(TIME), Axis(RIA, includes=[0]))
    figure.band(whole["time_h"], whole["ria_lower"], whole["ria_upper"], label="95 % of the population")
    return figure.add("line", whole["time_h"], whole["ria"], BLUE, 2.2, "median")


def _band(lines: dict[str, Rows]) -> Figure:
    figure = _with_band("The population and its subjects", lines[""])
    for line in [rows for name, rows in lines.items() if name][:_MOST_CURVES]:
        figure.add("line", line["time_h"], line["ria"], ORANGE, 1.0, "subjects")
    figure.caption = f"The first {_MOST_CURVES} subjects are drawn." * (len(lines) > _MOST_CURVES + 1)
    return figure


def _predictive_check(whole: Rows, seen: Rows) -> Figure:
    figure, some = (
        _with_band("Visual predictive check", whole),
        slice(None, None, 1 + len(seen["time_h"]) // _MOST_POINTS),
    )
    figure.caption = "The band is for true curves, so noise can carry points beyond it."
    return figure.add("dots", seen["time_h"][some], seen["ria_aligned"][some], ORANGE, 4.0, "points")


def _residuals(seen: Rows) -> Figure:
    across, axis = seen["time_h"], Axis(TIME)
    if np.ptp(across) == 0:
        subjects, across = np.unique(seen["subject"], return_inverse=True)
        axis = Axis(names=list(subjects))
    figure = Figure("Residuals", axis, Axis("weighted residual (noise SDs)", includes=[-2, 2])).horizontal(0)
    some = slice(None, None, 1 + len(across) // _MOST_POINTS)
    return figure.add("dots", across[some], seen["weighted_residual"][some], BLUE, 4.0)
