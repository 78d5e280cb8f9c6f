"""What each kind of result contributes to the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from proteokin.models.arrays import Array, Mask
from proteokin.report.figure import BLUE, GREY, VERMILION, Axis, Figure

Rows = dict[str, np.ndarray]


@dataclass(frozen=True)
class Column:
    title: str
    name: str  # in the table; a number's interval is shown with it


@dataclass(frozen=True)
class Section:
    tool: str
    title: str
    noun: str  # what a row is
    verdicts: pd.DataFrame | None  # with `status` and `reason`
    methods: str
    overview: list[Figure] = field(default_factory=list)
    table: pd.DataFrame | None = None
    columns: Sequence[Column] = ()
    details: Callable[[int], list[Figure]] = lambda _: []  # a row's figures
    plotted: Mask | None = None  # the rows that have them, if the section chooses
    findings: Sequence[str] = ()  # paragraphs above the figures
    alerts: Sequence[str] = ()  # for the top of the report
    has_rows_in_pdf: bool = True


class Groups:
    """A table's rows by key, as arrays. pandas would take too long to look up thousands."""

    def __init__(self, table: pd.DataFrame | None, *keys: str) -> None:
        self._columns = {} if table is None else {name: table[name].to_numpy() for name in table}
        indices = {} if table is None else table.groupby(list(keys)).indices
        self._rows = {key if isinstance(key, tuple) else (key,): rows for key, rows in indices.items()}

    def get(self, *key: object) -> Rows | None:
        rows = self._rows.get(key)
        return None if rows is None else {name: values[rows] for name, values in self._columns.items()}


def split(rows: Rows | None, *names: str) -> dict[str, Rows]:
    """Return the rows for each combination of values, in their order, under the values joined by spaces."""
    if rows is None:
        return {}
    labels = np.array([joined(*values) for values in zip(*(rows[name] for name in names), strict=True)], dtype=object)
    return {label: {name: values[labels == label] for name, values in rows.items()} for label in dict.fromkeys(labels)}


def joined(*names: object) -> str:
    return " ".join(str(name) for name in names if name != "")


def three(rows: Rows | pd.DataFrame, name: str) -> Array:
    return np.array([rows[name + suffix] for suffix in ("", "_lower", "_upper")], dtype=float)


def phrase(value: object, text: str) -> str:
    """Return the text with the value in it, or nothing where the settings are not at hand."""
    return "" if value is None else text.format(value)


def volcano(comparison: pd.DataFrame | None, change: str, axis: Axis, neutral: float) -> list[Figure]:
    figures = []
    tested = [] if comparison is None else comparison.dropna(subset="p_value").groupby(["fluid", "group", "reference"])
    for (fluid, group, reference), rows in list(tested)[:12]:
        figure = Figure(joined(fluid, f"{group} against {reference}"), axis, Axis("−log10 p", includes=[0])).vertical(
            neutral
        )
        height, called = -np.log10(rows["p_value"].clip(lower=1e-300)), rows["q_value"] <= 0.05
        figure.add("dots", rows[change][~called], height[~called], GREY, label="q > 0.05")
        figure.add("dots", rows[change][called], height[called], VERMILION, label="q ≤ 0.05")
        if names := list(rows[called].nsmallest(5, "p_value")["protein"]):
            figure.caption = f"{called.sum()} of {len(rows)} differ. The clearest: {', '.join(names)}."
        figures.append(figure)
    return figures


def spread(title: str, values: pd.Series, axis: Axis, noun: str) -> list[Figure]:
    values = values[values > 0] if axis.is_log else values.dropna()
    figure = Figure(title, axis, Axis(noun), f"Median {values.median():.3g}." if len(values) else "")
    return [figure.histogram(values.to_numpy(), BLUE)] if len(values) >= 5 else []
