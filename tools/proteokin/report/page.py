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
from proteokin.report.settings import ReportSettings
from proteokin.report.svg import figure_html
from proteokin.runtime.workers import map_items

ROWS_IN_A_PACK = 25
_MOST_PLOTTED_ROWS = 12_000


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
        parts=parts,
        methods=summary.methods(results, sections),
        tools=summary.settings_and_notes(results),
        style=(assets / "page.css").read_text("utf-8"),
        script=(assets / "page.js").read_text("utf-8"),
    )


def shown_columns(section: Section) -> dict[str, list[str]]:
    """Return the cells of each column that has any, as they are shown."""
    table, shown = section.table, {}
    assert table is not None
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
    table, shown = section.table, shown_columns(section)
    plotted = np.ones(len(table), dtype=bool)
    if len(table) > _MOST_PLOTTED_ROWS and "protein" in table:
        # Every protein keeps some of its plots, and the page stays small enough to open.
        each = max(1, _MOST_PLOTTED_ROWS // table["protein"].nunique())
        plotted = (
            (
                table.sort_values("status", key=lambda status: status == "failed", kind="stable")
                .groupby("protein")
                .cumcount()
                < each
            )
            .sort_index()
            .to_numpy()
        )
    packs = map_items(
        partial(_pack, section, plotted), range(0, len(table), ROWS_IN_A_PACK), settings.threads, "Drawing"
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
    return {"data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"), "unplotted": int((~plotted).sum())}


def _pack(section: Section, plotted: np.ndarray, start: int) -> str:
    rows = range(start, min(start + ROWS_IN_A_PACK, len(plotted)))
    plots = ["".join(map(figure_html, section.details(row))) if plotted[row] else "" for row in rows]
    return base64.b64encode(zlib.compress(json.dumps(plots, ensure_ascii=False).encode())).decode()
