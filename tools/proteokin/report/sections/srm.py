"""Protein abundances from transitions."""

import numpy as np
import pandas as pd

from proteokin.report.figure import BLUE, INK, PALETTE, VERMILION, Axis, Figure
from proteokin.report.results import Results
from proteokin.report.section import Column, Groups, Rows, Section, joined, phrase, split, spread, volcano

_MOST_TRANSITIONS = 40
_METHODS = {
    "lme": "a linear mixed model with transitions nested in peptides, fitted by REML",
    "lme-censored": "a linear mixed model with transitions nested in peptides, "
    "and values below the limit of quantitation censored",
}


def srm(results: Results) -> Section | None:
    abundance, comparison, residuals, replicates = (
        results.tables.get(f"summarize-srm/{name}") for name in ("abundance", "comparison", "residuals", "replicates")
    )
    if abundance is None:
        return None
    table = _by_protein(abundance)
    if replicates is not None:
        table["cv_percent"] = table["protein"].map(replicates.groupby("protein")["cv_percent"].median())
    if comparison is not None and len(comparison):
        table = table.merge(comparison.rename(columns={"status": "test_status", "reason": "test_reason"}), how="left")
        table["reason"] = [
            "; ".join(filter(None, pair)) for pair in zip(table["reason"], table["test_reason"].fillna(""), strict=True)
        ]
        table["status"] = table["status"].mask((table["status"] == "ok") & (table["reason"] != ""), "warning")
        table[["fluid", "group"]] = table[["fluid", "group"]].fillna("")
    runs_of, peaks_of = (
        Groups(abundance.sort_values(["group", "time_h"], kind="stable"), "protein"),
        Groups(residuals, "protein"),
    )
    proteins = table["protein"].to_numpy()

    def details(row: int) -> list[Figure]:
        runs = runs_of.get(proteins[row])
        return (
            _figures(proteins[row], runs, peaks_of.get(proteins[row]))
            if runs and not np.isnan(runs["log2_abundance"]).all()
            else []
        )

    overview = volcano(comparison, "log2_fold_change", Axis("log2 fold change"), 0.0)
    if replicates is not None:
        overview += spread(
            "Technical replicates", replicates["cv_percent"], Axis("CV (%)", is_log=True), "proteins × samples"
        )
    method = results.setting("summarize-srm", "method")
    text = (
        "Protein abundances were summarised from transition areas"
        + " relative to heavy standards" * bool((abundance["reference"] == "heavy").any())
        + " of both channels of the tracer together"
        * ("label" in abundance and bool((abundance["label"] != "light").any()))
        + phrase(method and _METHODS.get(method, f"their {method}"), ", by {}")
        + "."
        + _comparison_method(table, results.setting("summarize-srm", "covariates"))
    )
    columns = [
        Column("Protein", "protein"),
        Column("Median log2 abundance", "median"),
        Column("Runs seen", "runs"),
        Column("Transitions", "transitions"),
        Column("CV (%)", "cv_percent"),
        Column("Fluid", "fluid"),
        Column("Group", "group"),
        Column("log2 fold change", "log2_fold_change"),
        Column("q", "q_value"),
    ]
    return Section(
        "summarize-srm", "Protein abundances", "abundance", abundance, text, overview, table, columns, details
    )


def _comparison_method(table: pd.DataFrame, covariates: str | None) -> str:
    if "q_value" not in table:
        return ""
    is_moderated = "ordinary_se" in table and (table["degrees_of_freedom"] > table["ordinary_degrees_of_freedom"]).any()
    return (
        " Groups were compared by linear models on subject means"
        + phrase(covariates, ", adjusted for {}")
        + ", with variances moderated across proteins (Smyth 2004)" * bool(is_moderated)
        + ", and with Benjamini-Hochberg q-values."
    )


def _by_protein(abundance: pd.DataFrame) -> pd.DataFrame:
    table = abundance.groupby("protein").agg(
        median=("log2_abundance", "median"), runs=("log2_abundance", "count"), transitions=("transitions", "max")
    )
    counts = abundance[abundance["reason"] != ""].groupby(["protein", "reason"]).size()
    notes = pd.Series(
        [f"{reason} (in {count} of the runs)" for (_, reason), count in counts.items()], index=counts.index, dtype=str
    )
    table["reason"] = notes.groupby("protein").agg("; ".join).reindex(table.index).fillna("")
    return table.assign(
        status=np.select([table["runs"] == 0, table["reason"] != ""], ["failed", "warning"], "ok")
    ).reset_index()


def _figures(protein: str, runs: Rows, peaks: Rows | None) -> list[Figure]:
    order = {run: position for position, run in enumerate(runs["run"])}
    axis, positions = Axis("run", names=list(order)), np.arange(len(order))
    unit = "log2 light / heavy" if runs["reference"][0] == "heavy" else "log2 area"
    profile = Figure(protein, axis, Axis(unit), columns=2)
    residuals = Figure("Residuals", Axis(f"fitted {unit}"), Axis("residual (log2)")).horizontal(0)
    if peaks:
        peaks["position"] = np.array([order.get(run, np.nan) for run in peaks["run"]])
        peptides = list(dict.fromkeys(peaks["peptide"]))
        for own in list(split(peaks, "peptide", "charge", "fragment").values())[:_MOST_TRANSITIONS]:
            colour, rows = PALETTE[peptides.index(own["peptide"][0]) % 6], np.argsort(own["position"])
            profile.add(
                "line",
                own["position"][rows],
                own["log2_value"][rows],
                colour,
                0.8,
                own["peptide"][0] if len(peptides) <= 6 else "",
            )
        flagged = peaks["interfered"].astype(bool)
        profile.add("crosses", peaks["position"][flagged], peaks["log2_value"][flagged], VERMILION, label="interfered")
        residuals.add("dots", peaks["fitted"][~flagged], peaks["residual"][~flagged], BLUE, 4.0)
        residuals.add("crosses", peaks["fitted"][flagged], peaks["residual"][flagged], VERMILION, label="interfered")
    errors = np.outer(runs["se_between_runs"], [-2, 2])
    profile.add("segments", positions.repeat(2), runs["log2_abundance"][:, None] + errors, INK)
    profile.add("dots", positions, runs["log2_abundance"], INK, 7.0 if len(order) < 60 else 4.0, "protein")
    groups = list(dict.fromkeys(runs["group"]))
    for boundary in np.flatnonzero(runs["group"][1:] != runs["group"][:-1])[: 12 * (len(groups) <= 12)]:
        profile.vertical(boundary + 0.5)
    profile.caption = joined(
        "Bars are ± 2 standard errors, for comparing runs.",
        f"Groups, from the left: {', '.join(groups)}." * (1 < len(groups) <= 12),
    )
    return [profile, *([residuals] if len(residuals.layers) > 1 else [])]
