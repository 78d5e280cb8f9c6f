"""Ingest, the filter, and turnover in each subject."""

import numpy as np
import pandas as pd

from proteokin.report.courses import Courses, region, unseen_caption
from proteokin.report.figure import BLUE, GREEN, INK, ORANGE, VERMILION, Axis, Figure, dot_sizes
from proteokin.report.results import Results
from proteokin.report.section import Column, Groups, Section, joined, phrase, spread
from proteokin.report.sections.envelopes import METHODS, envelope_figures

TIME, RIA = "time (h)", "relative isotope abundance"
_UNIT = ["protein", "subject", "fluid", "group"]
_ONE_TIME = "one time cannot tell"  # begins that reason
GROWTH_AND_SYNTHESIS = [
    Column("Loss, with growth (1/h)", "loss_per_h"),
    Column("Synthesis (1/h)", "synthesis_per_h"),
    Column("Final over first amount", "amount_ratio"),
]
_METHODS = {"bayes": "Bayes", "qnb": "QNB"}


def ingest(results: Results) -> Section | None:
    peptides = results.tables.get("ingest/peptides")
    if (envelopes := results.tables.get("ingest/envelopes")) is not None:
        return Section("ingest", "Isotope envelopes", "peptide", peptides, METHODS, envelope_figures(envelopes))
    return None if peptides is None else Section("ingest", "Reading the report", "peptide", peptides, "")


def filtering(results: Results) -> Section | None:
    funnel, observations = (results.tables.get(f"filter/{name}") for name in ("funnel", "observations"))
    if funnel is None and observations is None:
        return None
    figures = []
    if funnel is not None:
        steps = funnel[funnel["rule"] != "outliers"][::-1]
        names, rows = [rule.replace("_", " ") for rule in steps["rule"]], np.arange(len(steps)).repeat(2)
        left, removed = steps["observations"].to_numpy(), steps["removed"].to_numpy()
        figure = Figure(
            "What each rule removed", Axis("observations"), Axis(names=names), f"{left[0]:,} of {left[-1]:,} were kept."
        )
        figure.add("segments", np.array([0 * left, left]).T, rows, BLUE, 12, "left after the rule")
        figures.append(figure.add("segments", np.array([left, left + removed]).T, rows, VERMILION, 12, "removed"))
    methods = (
        "Peptide time courses were screened for missing times, signal, shape, outliers, agreement with "
        "the fitted curve "
        "and uniqueness by the rules of Giroux et al. (J Proteome Res 23, 2408, 2024), scaled to the sampling design."
    )
    return Section("filter", "Filter", "observation", observations, methods, figures)


def mark_labelling(figure: Figure, results: Results, tool: str, last_h: float) -> None:
    hours = results.setting(tool, "labelling_hours")
    if hours is not None and float(hours) < last_h and not results.setting(tool, "precursor"):
        figure.vertical(float(hours), "end of labelling")


def has_study_model(results: Results, tool: str) -> bool:
    """Whether the fits are known to have had the hierarchical model. Format 1 has no such setting."""
    is_published = results.setting(tool, "pooling") == "aligned" or results.setting(tool, "prior") not in (None, "weak")
    return results.setting(tool, "drop_bad_runs") is not None and not is_published


def kinetics_sentence(results: Results, tool: str) -> str:
    if tool not in results.provenance:
        return "a model of the label's kinetics"
    hours, delay = results.setting(tool, "labelling_hours"), results.setting(tool, "delay")
    model = {
        "one-pool": "a one-pool model",
        "two-rate": "a model with separate precursor and protein rates",
    }.get(
        results.setting(tool, "kinetics"),
        "the two-compartment model of Lehmann et al. (Bioinformatics 40, btae484, 2024)",
    )
    model = "a pool driven by the measured precursor enrichment" if results.setting(tool, "precursor") else model
    labelling = ", with continuous labelling" if hours == "inf" else phrase(hours, ", with {:g} h of labelling")
    if results.setting(tool, "design") == "chase":
        labelling = ", with the label withdrawn at time 0"
    return (
        model
        + labelling
        + (" and a fitted delay" if delay == "fit" else phrase(delay or None, " and a delay of {:g} h"))
    )


def corrections_sentence(table: pd.DataFrame) -> str:
    growth = " The growth rate was subtracted from the fitted loss rates, so that k_c is degradation alone."
    amounts = " Changes in a protein's amount were measured against a reference label, to tell synthesis from loss."
    return growth * ("loss_per_h" in table) + amounts * ("synthesis_per_h" in table)


def individual(results: Results) -> Section | None:
    fits = results.tables.get("fit-individual/individual")
    if fits is None:
        return None
    methods = sorted(set(fits["method"]))
    table = fits[fits["method"] == methods[0]].reset_index(drop=True)
    keys = table[[name for name in _UNIT if name in table]]
    courses, names = Courses(results, table, keys), keys.to_numpy()
    estimates = Groups(fits.merge(keys[courses.plotted]), *keys)

    def details(row: int) -> list[Figure]:
        figure, seen = Figure(joined(*names[row]), Axis(TIME), Axis(RIA, includes=[0])), courses.points(row)
        curves = courses.curves(row)
        for method, colour in zip(methods, (BLUE, GREEN), strict=False):
            if curve := curves.get(method):
                if method == methods[0]:
                    figure.band(curve["time_h"], curve["ria_lower"], curve["ria_upper"])
                    # A slow protein's precursor is far above it, and would squeeze the points flat.
                    shown = curve["alpha"] <= 2.5 * curve["ria_upper"].max()
                    figure.add("dashes", curve["time_h"][shown], curve["alpha"][shown], INK, 1.0, "precursor α")
                    mark_labelling(figure, results, "fit-individual", curve["time_h"][-1])
                figure.add(
                    "line",
                    curve["time_h"],
                    curve["ria"],
                    colour,
                    2.0 if method == methods[0] else 1.0,
                    f"β, {_METHODS[method]}",
                )
        if seen:
            values, outlier = (
                (seen["ria"] if np.isnan(seen["ria_aligned"]).all() else seen["ria_aligned"]),
                seen["outlier"].astype(bool),
            )
            figure.add(
                "dots",
                seen["time_h"][~outlier],
                values[~outlier],
                ORANGE,
                dot_sizes(seen["weight"][~outlier]),
                "points, by weight",
            )
            figure.add("crosses", seen["time_h"][outlier], values[outlier], VERMILION, label="not used")
            figure.caption = unseen_caption(seen)
        joint = region(courses.outline(row), estimates.get(*names[row]))
        return [figure, *joint] if figure.layers else joint

    overview = spread("Half-lives", table["half_life_h"], Axis("half-life (h)", is_log=True), "fits")
    both = fits.pivot(index=list(keys), columns="method", values="k_c_per_h").dropna()
    if len(methods) == 2 and len(both):
        figure = Figure(
            "QNB against Bayes", Axis("k_c by Bayes (1/h)", is_log=True), Axis("k_c by QNB (1/h)", is_log=True)
        )
        ends, some = [both["bayes"].min(), both["bayes"].max()], both.iloc[:: 1 + len(both) // 5000]
        overview.append(figure.add("dashes", ends, ends, INK, 1.0).add("dots", some["bayes"], some["qnb"], size=5.0))
    estimators = {
        "bayes": "as posterior medians with 95 % credible intervals",
        "qnb": (
            "by generalised least squares with intervals from a parametric bootstrap"
            if has_study_model(results, "fit-individual")
            else "by weighted least squares with bootstrap intervals"
        )
        + phrase(results.setting("fit-individual", "bootstrap"), " ({:,} resamples)"),
    }
    hierarchy = ", in a non-linear mixed model with a free rate for each subject and random effects of peptides"
    hierarchy *= has_study_model(results, "fit-individual")
    text = (
        "Each protein's relative isotope abundances in each subject were fitted to "
        f"{kinetics_sentence(results, 'fit-individual')}{hierarchy}. "
        f"Clearance rates were estimated {', and '.join(estimators[method] for method in methods)}."
        + corrections_sentence(table)
    )
    columns = [
        *(Column(name.capitalize(), name) for name in _UNIT),
        Column(f"Half-life (h), {_METHODS[methods[0]]}", "half_life_h"),
        Column("k_c (1/h)", "k_c_per_h"),
        *GROWTH_AND_SYNTHESIS,
        *[Column("λ", "lambda")] * bool((table["lambda"].dropna() != 1).any()),
        Column("Delay (h)", "delay_h"),
        Column("R²", "r_squared"),
        Column("Observations", "observations"),
    ]
    findings = []
    if table["reason"].str.startswith(_ONE_TIME).any():
        findings.append(
            "A subject with one time has no curve of its own, unless the plateau is known. That follows from the "
            "design, and is no fault of the data: the population's fit uses such subjects."
        )
    return Section(
        "fit-individual", "Turnover in each subject", "fit", table, text * bool(table["k_c_per_h"].notna().any()),
        overview, table, columns, details, courses.plotted, findings,
    )  # fmt: skip
