"""`report` as a function."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from proteokin.report import summary
from proteokin.report.figure import Figure
from proteokin.report.page import html_of, shown_columns
from proteokin.report.pdf import Paragraph, pdf_of, png_of
from proteokin.report.results import Results, gather
from proteokin.report.section import Section
from proteokin.report.sections import degradation, lcms, multifluid, population, srm, study, turnover
from proteokin.report.settings import ReportSettings
from proteokin.report.svg import figure_svg
from proteokin.runtime.errors import InputError, listing
from proteokin.runtime.progress import say

_SECTIONS = (
    turnover.ingest,
    lcms.peaks,
    lcms.concentrations,
    lcms.controls,
    turnover.filtering,
    study.study,
    turnover.individual,
    population.population,
    population.covariates,
    multifluid.multifluid,
    srm.srm,
    degradation.reactions,
    degradation.comparison,
    degradation.peptides,
)
_MOST_LISTED_REACTIONS = 40


@dataclass(frozen=True)
class Report:
    html: str
    pdf: bytes
    figures: dict[str, bytes]  # by file name


def build_report(sources: Sequence[str | Path | pd.DataFrame], settings: ReportSettings | None = None) -> Report:
    """Draw what the tools wrote. `sources` are their output folders, files or tables."""
    settings = settings or ReportSettings()
    results = gather([source if isinstance(source, pd.DataFrame) else Path(source) for source in sources], settings)
    known = {name for table in results.tables.values() if "protein" in table for name in table["protein"].unique()}
    if unknown := [name for name in settings.named_proteins if name not in known]:
        say(f"--plot-proteins names {listing(unknown)}, which the results do not have.")
    try:
        sections = [section for build in _SECTIONS if (section := build(results))]
    except KeyError as lacking:
        raise InputError(f"A table lacks the column {lacking}. Give the files as proteokin wrote them.") from None
    if not sections:
        raise InputError(
            "There is no main result here. Give a tool's output folder, or its tables with the main one among them "
            "(individual.tsv, population.tsv, multifluid.tsv, abundance.tsv, peptides.tsv or reactions.tsv)."
        )
    blocks = list(_pdf_blocks(results, sections, settings))
    figures = {}
    for number, figure in enumerate(
        (block for block in blocks if isinstance(block, Figure) and settings.figures != "none"), start=1
    ):
        name = f"figure-{number:03d}-{'-'.join(re.findall('[a-z0-9]+', figure.title.lower()))[:50]}.{settings.figures}"
        figures[name] = figure_svg(figure).encode() if settings.figures == "svg" else png_of(figure)
    return Report(html_of(results, sections, settings), pdf_of(blocks, settings.title), figures)


def _pdf_blocks(
    results: Results, sections: Sequence[Section], settings: ReportSettings
) -> Iterator[Paragraph | Figure]:
    yield from [("title", settings.title), ("text", " ".join(summary.went_in(results, sections)))]
    if alerts := [alert for section in sections for alert in section.alerts]:
        yield from [("heading", "Check first"), *(("text", alert) for alert in alerts)]
    for outcome in filter(None, map(summary.came_out, sections)):
        counts = ", ".join(f"{count:,} {status}" for status, count in outcome.counts.items() if count)
        yield from [("heading", outcome.title), ("text", f"{outcome.total}: {counts}.")]
        yield from (("text", f"– {count:,} {status}: {cause}") for count, status, cause in outcome.causes)
    for section in sections:
        if section.overview or section.findings:
            yield "heading", f"{section.title}: overview"
            yield from (("text", finding) for finding in section.findings)
            yield from section.overview
        if section.table is not None and section.has_rows_in_pdf:
            yield from _pdf_rows(section, section.table, settings.pdf_proteins)
    yield from [("heading", "Methods"), ("text", summary.methods(results, sections))]
    for tool, (options, notes) in summary.settings_and_notes(results).items():
        yield from [
            ("heading", f"Settings and notes of {tool}"),
            ("text", options),
            *(("text", note) for note in notes),
        ]


def _pdf_rows(section: Section, table: pd.DataFrame, most: int) -> Iterator[Paragraph | Figure]:
    """One row of each of the first proteins, each with its numbers and any warning beside its plots."""
    key = next((name for name in ("protein", "peptide") if name in table), None)
    rows = table[(table["status"] != "failed") & (True if section.plotted is None else section.plotted)]
    if key is None:
        ranked = rows.sort_values("turnover" if "turnover" in rows else "p_value", ascending="turnover" not in rows)
        rows, noun, total = ranked.head(_MOST_LISTED_REACTIONS).sort_index(), section.noun, len(table)
    else:
        rows = rows.sort_values("status", kind="stable").drop_duplicates(key).sort_index().head(most)
        noun, total = key, table[key].nunique()
    if len(rows):
        yield "heading", f"{section.title}: {len(rows)} of {total:,} {noun}s (report.html has all)"
    waiting: list[Figure] = []
    cells = shown_columns(section, rows)
    for place, (row, status, reason) in enumerate(zip(rows.index, rows["status"], rows["reason"], strict=True)):
        text = "; ".join(f"{title}: {values[place]}" for title, values in cells.items() if values[place])
        text += f". {status.capitalize()}: {reason}" if reason else ""
        figures = section.details(row) if key else []  # the peptides have the courses
        if len(figures) == 1 and figures[0].columns == 1:  # two to a line, so the numbers go below the plot
            figures[0].caption = f"{text}. {figures[0].caption}"
            waiting += figures
        else:
            yield "text", text
            yield from figures
    yield from waiting
