"""The one table writer."""

import re
from collections.abc import Callable, Collection
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from proteokin.formats.escaping import guard

# Measurements pass from tool to tool without rounding. Estimates need no more digits than they have.
_MEASUREMENTS = frozenset({"area", "light", "heavy", "ria", "time_h"})
_DIGITS = 8
_ROWS_AT_ONCE = 100_000
_NUMERAL = re.compile(r"[+-]?[\d.,]+([eE][+-]?\d+)?")
_NEEDS_QUOTES = re.compile(r'[\t\r\n"]')


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write UTF-8 TSV with one header line, and empty cells for missing values."""
    with Path(path).open("w", encoding="utf-8", newline="") as stream:
        stream.write("\t".join(_text(str(name)) for name in table.columns) + "\n")
        for start in range(0, len(table), _ROWS_AT_ONCE):
            cells = [_cells(column) for _, column in table.iloc[start : start + _ROWS_AT_ONCE].items()]
            stream.write("\n".join(map("\t".join, zip(*cells, strict=True))) + "\n")


def write_tables(result: Any, folder: Path, omit: Collection[str] = ()) -> None:
    """Write each table of a result dataclass to a file named after its field."""
    for field in fields(result):
        table = getattr(result, field.name)
        if isinstance(table, pd.DataFrame) and field.name not in omit:
            write_table(table, folder / f"{field.name}.tsv")


def write_cells(table: pd.DataFrame, path: Path) -> None:
    """Write a table from `read_table` again. Its numbers are text too, and a minus sign makes no formula of them."""
    guarded = table.map(lambda cell: guard(cell) if isinstance(cell, str) and not _NUMERAL.fullmatch(cell) else cell)
    guarded.to_csv(path, sep="\t", index=False, lineterminator="\n")


def _cells(column: pd.Series) -> list[str]:
    number: Callable[[float], str] = _exact if column.name in _MEASUREMENTS else f"%.{_DIGITS}g".__mod__

    def cell(value: object) -> str:
        if isinstance(value, bool):
            return "true" if value else "false"
        if isinstance(value, float):
            return number(value)
        return str(value) if isinstance(value, int | np.integer) else _text(str(value))

    codes, distinct = pd.factorize(column)
    written = map(number if distinct.dtype == float else cell, distinct.tolist())
    # Missing values have the code -1, which picks the last entry.
    cells: list[str] = np.array([*written, ""], dtype=object)[codes].tolist()
    return cells


def _exact(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _text(text: str) -> str:
    text = guard(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
