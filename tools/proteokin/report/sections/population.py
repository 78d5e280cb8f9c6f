"""Turnover in a cohort."""

import numpy as np

from proteokin.report.figure import BLUE, GREY, INK, ORANGE, PALETTE, VERMILION, Axis, Figure
from proteokin.report.results import Results
from proteokin.report.section import Column, Groups, Rows, Section, joined, phrase, split, spread, three, volcano
from proteokin.report.sections.turnover import (
    GROWTH_AND_SYNTHESIS,
    RIA,
    TIME,
    corrections_sentence,
    kinetics_sentence,
    mark_labelling,
)

_COHORT = ["protein", "fluid", "group"]
_MOST_CURVES, _MOST_POINTS = 30, 600


def population(results: Results) -> Section | None:
    table, comparison = (results.tables.get(f"fit-population/{name}") for name in ("population", "comparison"))
    if table is None:
        return None
    if comparison is not None and len(comparison):
        table = table.merge(comparison.drop(columns=["status", "reason"]), how="left", on=_COHORT)
    fits, subjects, curves, regions, points = (
        Groups(results.tables.get(f"fit-population/{name}"), *_COHORT)
        for name in ("population", "subjects", "curves", "regions", "predictions")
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
            figures += [_subjects(joined(*key), fit, members), _regions(members, regions.get(*key))]
        if "" in lines:
            figures.append(_band(lines))
            mark_labelling(figures[-1], results, "fit-population", lines[""]["time_h"][-1])
        if seen:
            figures += [*([_predictive_check(lines[""], seen)] if "" in lines else []), _residuals(seen)]
        return figures

    overview = spread("Typical half-lives", table["half_life_h"], Axis("half-life (h)", is_log=True), "proteins")
    overview += volcano(comparison, "k_c_ratio", Axis("ratio of k_c", is_log=True), 1.0)
    text = (
        "Cohorts were described by a hierarchical Bayesian model (Lehmann et al., Bioinformatics 40, "
        "btae484, 2024), in which "
        f"each subject follows {kinetics_sentence(results, 'fit-population')}"
        + phrase(results.setting("fit-population", "prior"), ", using the {} prior")
        + ". It was sampled by the No-U-Turn sampler (PyMC and nutpie), requiring R-hat ≤ 1.01 and 400 effective draws."
        + " Groups were compared by the ratio of their typical rates, with Benjamini-Hochberg q-values."
        * ("q_value" in table)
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
        Column("q", "q_value"),
    ]
    return Section(
        "fit-population", "Turnover in the population", "fit", table, text, overview, table, columns, details
    )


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
    figure = Figure("Residuals", Axis(TIME), Axis("weighted residual (noise SDs)", includes=[-2, 2])).horizontal(0)
    some = slice(None, None, 1 + len(seen["time_h"]) // _MOST_POINTS)
    return figure.add("dots", seen["time_h"][some], seen["weighted_residual"][some], BLUE, 4.0)
