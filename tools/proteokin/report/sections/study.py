"""What all proteins share, and the verdict on each run."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from proteokin.report.figure import BLUE, GREY, INK, VERMILION, Axis, Figure
from proteokin.report.results import Results
from proteokin.report.section import Column, Groups, Rows, Section, joined, three

_MOST_RUNS_NAMED = 12
_OF_SUBJECTS = {
    "plateau": ("Enrichment", "plateau of the RIA"),
    "enrichment_ratio": ("Enrichment", "ratio to the study's"),
    "precursor_rate_per_h": ("The precursor's rate", "rate (1/h)"),
    "rate_ratio": ("All of a subject's rates", "ratio to its group's"),
}
# The levels whose SD is that of a logarithm, and so reads as a percentage. variances.tsv has the others too.
_LEVELS = {
    "each protein": {
        "subject rate": "its rate between subjects",
        "paired rate": "its rate between subjects",
        "peptide rate": "its rate between peptides",
        "observation rate": "a peptide's rate from subject to subject, beyond the protein's",
        "subject plateau": "its plateau between subjects",
        "paired plateau": "its plateau between subjects",
        "peptide plateau": "its plateau between peptides",
        "sample": "its heavy-to-light ratio between a subject's samples",
    },
    "all proteins": {
        "rate": "the rates between subjects",
        "paired": "the rates between subjects",
        "enrichment": "the enrichment between subjects",
        "precursor": "the precursor's rate between subjects",
        "time": "the heavy-to-light ratio between times, off the curve",
        "run": "the heavy-to-light ratio between runs",
    },
}
# Where subjects stand in several groups, the paired level is the one between subjects, and these lie within a subject.
_WHEN_PAIRED = {
    "subject rate": "its rate between one subject's groups",
    "subject plateau": "its plateau between one subject's groups",
    "rate": "the rates between one subject's groups",
}
_SCOPES = {"each protein": "For a typical protein", "all proteins": "In all proteins together"}


def study(results: Results) -> Section | None:
    runs, subjects, shifts, variances = (
        results.tables.get(f"fit-study/{name}") for name in ("runs", "subjects", "shifts", "variances")
    )
    if runs is None:
        return None
    is_judged = bool(runs["apparent_time_h"].notna().any())
    findings, overview = [_on_runs(runs, is_judged)], []
    if is_judged:
        overview.append(_times("Each run's time, by its label", {name: runs[name].to_numpy() for name in runs}))
    if shifts is not None:
        findings += _on_shifts(shifts, bool(results.setting("fit-population", "relative_to_shift")))
    for fluid, own in () if subjects is None else subjects.groupby("fluid"):
        findings += _on_precursor(str(fluid), own)
        overview += _subjects(str(fluid), own)
    if variances is not None:
        findings += _on_scatter(variances)
    keys = ["fluid", "group", *["subject"] * bool((runs.groupby(["fluid", "group", "subject"]).size() > 1).all())]
    peers, names = Groups(runs, *keys), runs[keys].to_numpy()

    def details(row: int) -> list[Figure]:
        if np.isnan(apparent_h := runs["apparent_time_h"][row]) or (own := peers.get(*names[row])) is None:
            return []
        figure = _times(f"The runs of {joined(*names[row]) or 'the study'}", own)
        return [figure.add("crosses", [runs["time_h"][row]], [apparent_h], INK, label="this run")]

    methods = (
        "The noise, the variances at each level and the effects that all proteins share (of subjects and of runs) "
        "were estimated once from the whole study, and each run was tested against the others."
    ) * is_judged
    if left_out := int((runs["status"] == "failed").sum()):
        methods += f" Of the {len(runs):,} runs, {left_out:,} {'was' if left_out == 1 else 'were'} left out."
    columns = [
        *(Column(name.capitalize(), name) for name in ("run", "subject", "fluid", "group")),
        Column("Stated time (h)", "time_h"),
        Column("Time that fits (h)", "apparent_time_h"),
        Column("Label over expected", "label_ratio"),
        Column("Relative intensity", "relative_intensity"),
        Column("Relative noise", "relative_noise"),
    ]
    return Section(
        "fit-study", "The study and its runs", "run", runs, methods, overview, runs, columns, details,
        findings=findings, alerts=_alerts(runs), has_rows_in_pdf=False,
    )  # fmt: skip


def _alerts(runs: pd.DataFrame) -> list[str]:
    named = runs[runs["status"] != "ok"].sort_values("status", kind="stable")
    lines = [
        f"Run {run.run or joined(run.subject, run.fluid, run.group, f'at {run.time_h:g} h')} "
        f"{'was left out' if run.status == 'failed' else 'is in doubt, but was kept'}: {run.reason}."
        for run in named.head(_MOST_RUNS_NAMED).itertuples()
    ]
    if len(named) > _MOST_RUNS_NAMED:
        lines.append(f"The table of runs names {len(named) - _MOST_RUNS_NAMED:,} more.")
    return [*lines, "Check these runs against the sample sheet. If it is wrong, correct it and run again."] * bool(
        lines
    )


def _on_runs(runs: pd.DataFrame, is_judged: bool) -> str:
    if named := int((runs["status"] != "ok").sum()):
        return f"Runs that disagree with the rest: {named:,} of {len(runs):,}. They are named at the top of the report."
    if not is_judged:
        return "There are too few proteins to judge the runs or to learn what proteins share, so weak defaults serve."
    return "No run disagrees with the rest."


def _times(title: str, runs: Rows) -> Figure:
    stated, apparent, is_ok = runs["time_h"], runs["apparent_time_h"], runs["status"] == "ok"
    figure = Figure(title, Axis("stated time (h)"), Axis("time that fits the label (h)"))
    figure.caption = "A sound run lies near the line. Where the curves are flat, a run far from it may be sound too."
    figure.add("dashes", [0, stated.max()], [0, stated.max()], GREY, 1.0)
    figure.add("dots", stated[is_ok], apparent[is_ok], BLUE, label="agrees")
    return figure.add("dots", stated[~is_ok], apparent[~is_ok], VERMILION, 9.0, "disagrees")


def _on_shifts(shifts: pd.DataFrame, is_tested_against: bool) -> Iterator[str]:
    for _, row in shifts.iterrows():
        one, other = f"{row['group']}{_place(row['fluid'])}", row["reference"]
        if not np.isnan(row["k_c_ratio"]):
            text = f"Over all proteins, the rates of {one} are {_times_as_much(row, 'k_c_ratio')} those of {other}"
            if not _excludes_one(row, "k_c_ratio"):
                yield f"{text}: no clear shift."
            elif is_tested_against:
                yield f"{text}, as by growth. Each protein was tested against this shift."
            else:
                yield (
                    f"{text}, as by growth. Each protein's ratio includes this shift: to find the proteins that "
                    "depart from it, give --relative-to-shift."
                )
        if _excludes_one(row, "enrichment_ratio"):
            yield f"The enrichment of {one} is {_times_as_much(row, 'enrichment_ratio')} that of {other}."


def _excludes_one(row: pd.Series, name: str) -> bool:
    return bool(row[f"{name}_lower"] > 1 or row[f"{name}_upper"] < 1)


def _times_as_much(row: pd.Series, name: str) -> str:
    return f"{row[name]:.2f} times ({row[f'{name}_lower']:.2f} to {row[f'{name}_upper']:.2f})"


def _on_precursor(fluid: str, subjects: pd.DataFrame) -> Iterator[str]:
    for name, words in (
        ("plateau", "The plateau of the RIA{} is {}."),
        ("precursor_rate_per_h", "The precursor's rate{} is {} per hour."),
    ):
        if subjects[name].notna().any():
            low, high = (f"{value:.3g}" for value in subjects[name].agg(["min", "max"]))
            yield words.format(_place(fluid), low if low == high else f"{low} to {high}")


def _subjects(fluid: str, subjects: pd.DataFrame) -> Iterator[Figure]:
    subjects = subjects.sort_values("group", kind="stable")[::-1]
    names = [joined(*own) for own in subjects[["subject", *["group"] * (subjects["group"].nunique() > 1)]].to_numpy()]
    for name, (title, label) in _OF_SUBJECTS.items():
        if subjects[name].isna().all() or (name == "enrichment_ratio" and subjects["plateau"].notna().any()):
            continue
        figure = Figure(title + _place(fluid), Axis(f"{label}, with 95 % intervals"), Axis(names=names))
        figure.height = max(figure.height, 70 + 13 * min(len(names), 24))
        yield figure.intervals(np.arange(len(names)), three(subjects, name))


def _on_scatter(variances: pd.DataFrame) -> Iterator[str]:
    for (fluid, scope), own in variances.groupby(["fluid", "scope"], sort=False):
        sds = dict(zip(own["term"], own["sd"], strict=True))
        levels = _LEVELS.get(str(scope), {})
        if {"paired", "paired rate"} & sds.keys():
            levels = levels | {term: words for term, words in _WHEN_PAIRED.items() if term in levels}
        if parts := [f"{_percent(sds[term])} in {words}" for term, words in levels.items() if term in sds]:
            yield f"{_SCOPES[str(scope)]}{_place(str(fluid))}, the scatter (SD) is {'; '.join(parts)}."


def _percent(sd: float) -> str:
    return "under 1 %" if sd < 0.01 else f"{100 * sd:.0f} %"


def _place(fluid: str) -> str:
    return f" in {fluid}" * bool(fluid)
