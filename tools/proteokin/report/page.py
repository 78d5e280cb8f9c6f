"""report.html: one file, whose plots are unpacked only when a row is opened."""

import base64
import json
import zlib
from collections.abc import Sequence
from functools import partial
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from proteokin.report import summary
from proteokin.report.results import Results
from proteokin.report.section import Section
from proteokin.report.selection import some_of_each_protein
from proteokin.report.settings import ReportSettings
from proteokin.report.svg import figure_html
from proteokin.runtime import workers

ROWS_IN_A_PACK = 25
_NOT_PLOTTED = "This row was not plotted. For its plots, run proteokin report with --plot-proteins."
_MOST_LISTED_ROWS = 50_000  # beyond this, a browser is slow to search and sort


def html_of(results: Results, sections: Sequence[Section], settings: ReportSettings) -> str:
    assets = files("proteokin.report") / "assets"
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        (assets / "page.html").read_text("utf-8")
    )
    parts = [
        {"section": one, "overview": [figure_html(figure) for figure in one.overview], **_table(one, settings)}
        for one in sections
    ]
    return template.render(
        title=settings.title,
        went_in=summary.went_in(results, sections),
        outcomes=[(number, outcome) for number, one in enumerate(sections) if (outcome := summary.came_out(one))],
        alerts=[alert for one in sections for alert in one.alerts],
        parts=parts,
        methods=summary.methods(results, sections),
        tools=summary.settings_and_notes(results),
        style=(assets / "page.css").read_text("utf-8"),
        script=(assets / "page.js").read_text("utf-8"),
    )


def shown_columns(section: Section, table: pd.DataFrame) -> dict[str, list[str]]:
    """Return the cells of each column that has any, as they are shown."""
    shown = {}
    for column in section.columns:
        if column.name not in table:
            continue
        if not pd.api.types.is_numeric_dtype(table[column.name]):
            cells = list(table[column.name])
        elif f"{column.name}_lower" in table:
            ends = zip(*(map(_number, table[column.name + suffix]) for suffix in ("", "_lower", "_upper")), strict=True)
            cells = [_with_interval(*three) for three in ends]
        else:
            cells = list(map(_number, table[column.name]))
        if any(cells):
            shown[column.title] = cells
    return shown


def _with_interval(value: str, lower: str, upper: str) -> str:
    if lower and upper:
        return f"{value} ({lower} to {upper})"
    return value or (lower and f"over {lower}")


def _number(value: float) -> str:
    if np.isnan(value):
        return ""
    return f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"


def _table(section: Section, settings: ReportSettings) -> dict[str, Any]:
    if section.table is None:
        return {"data": None}
    table, plotted = section.table, section.plotted
    plotted = some_of_each_protein(table, settings.named_proteins) if plotted is None else plotted
    rows = (
        np.arange(len(table)) if len(table) <= _MOST_LISTED_ROWS or section.plotted is None else np.flatnonzero(plotted)
    )
    omitted, table = _omitted(table, plotted, len(rows)), table.iloc[rows]
    shown = shown_columns(section, table)
    # A section's plots are closures, which only a forked worker can be given.
    threads = settings.threads if workers.START_METHOD == "fork" else 1
    packs = workers.map_items(
        partial(_pack, section, plotted, rows), range(0, len(rows), ROWS_IN_A_PACK), threads, "Drawing"
    )
    numeric = {
        column.title
        for column in section.columns
        if column.name in table and pd.api.types.is_numeric_dtype(table[column.name])
    }
    data = {
        "columns": [*shown, "Status"],
        "numeric": [title in numeric for title in shown],
        "rows": list(zip(*shown.values(), table["status"], table["reason"], strict=True)),
        "packs": packs,
        "rowsInAPack": ROWS_IN_A_PACK,
    }
    # Inside a script element, only '<' can end the data early.
    return {"data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"), "omitted": omitted}


def _omitted(table: pd.DataFrame, plotted: np.ndarray, listed: int) -> str:
    if plotted.all():
        return ""
    proteins, total = table["protein"][plotted].nunique(), table["protein"].nunique()
    which = "the first of each protein" if proteins == total else f"those of {proteins:,} of the {total:,} proteins"
    if proteins < total and "p_value" in table:
        which += ", which have the smallest p-values"
    return (
        f"To keep this file small, only {plotted.sum():,} of the {len(table):,} rows "
        f"{'have plots' if listed == len(table) else 'are listed and plotted'}: {which}. "
        "The tool's own table has every row. For other plots, run proteokin report with --plot-proteins."
    )


def _pack(section: Section, plotted: np.ndarray, rows: np.ndarray, start: int) -> str:
    plots = [
        "".join(map(figure_html, section.details(row))) if plotted[row] else _NOT_PLOTTED
        for row in rows[start : start + ROWS_IN_A_PACK].tolist()
    ]
    return base64.b64encode(zlib.compress(json.dumps(plots, ensure_ascii=False).encode())).decode()
