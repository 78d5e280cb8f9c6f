"""The one table reader. It keeps every cell as text; `columns.Columns` gives cells their meaning."""

import csv
import gc
import io
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd

from proteokin.formats.decoding import as_text, check_archive, read_bytes
from proteokin.formats.escaping import unguard
from proteokin.runtime.errors import InputError
from proteokin.runtime.progress import say

Row = tuple[int, list[str]]  # a line number, and the cells

_SEPARATORS = "\t;,|"
_SNIFFED_ROWS = 60
_ROWS_AT_ONCE = 10_000
_MAX_CELL_CHARACTERS = 2**24  # a chromatogram is a list in one cell
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls)",
    b"%PDF": "a PDF",
    b"<?xml": "XML",
}


def read_table(path: str | Path) -> pd.DataFrame:
    """Read delimited text (gzipped or not) or the first sheet of an Excel workbook.

    Cells are text, and the index holds line numbers. `attrs` has the file's name and separator.
    """
    return _read(Path(path), None)


def read_head(path: Path) -> pd.DataFrame:
    """Read a table's first rows, to tell what kind it is."""
    return _read(path, _SNIFFED_ROWS)


def _read(path: Path, most_rows: int | None) -> pd.DataFrame:
    content = read_bytes(path)
    for start, kind in _NOT_TABLES.items():
        if content.startswith(start):
            raise InputError(f"{path.name} is {kind}, but a table is needed: CSV, TSV or .xlsx.")
    if content.startswith(b"PK\x03\x04"):
        separator, rows = "", _workbook_rows(content, path.name)
    else:
        separator, rows = _text_rows(as_text(content, path.name), path.name)
    with _without_garbage_collection():
        frame = _assemble(islice((row for row in rows if "".join(row[1]).strip()), most_rows), path.name)
    _refuse_totals(frame, path.name)
    frame.attrs = {"source": path.name, "separator": separator}
    return frame


def read_optional(path: Path | None) -> pd.DataFrame | None:
    return None if path is None else read_table(path)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Millions of short-lived rows set the collector off again and again, which doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _text_rows(lines: Iterator[str], name: str) -> tuple[str, Iterator[Row]]:
    csv.field_size_limit(_MAX_CELL_CHARACTERS)
    head = list(islice(lines, _SNIFFED_ROWS))
    if head and (declared := re.fullmatch(r'"?sep=(.)"?\n', head[0])):  # Excel's own hint
        separator, head[0] = declared[1], "\n"
    else:
        separator = _separator(head)

    def rows() -> Iterator[Row]:
        reader = csv.reader(chain(head, lines), delimiter=separator, skipinitialspace=True, strict=True)
        line = 1
        try:
            for cells in reader:
                yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"{name}, line {line}: a quotation mark opens a cell but does not close it at the cell's end. "
                "Correct the line, or export the file again."
            ) from None

    return separator, rows()


def _separator(head: list[str]) -> str:
    """Choose the separator that splits the most lines into one and the same number of cells."""

    def agreeing_lines(separator: str) -> tuple[int, int]:
        widths = Counter(len(cells) for cells in csv.reader(head, delimiter=separator) if len(cells) > 1)
        return widths.total(), max(widths.values(), default=0)

    return max(_SEPARATORS, key=lambda separator: sum(agreeing_lines(separator)))


def _workbook_rows(content: bytes, name: str) -> Iterator[Row]:
    from openpyxl import load_workbook

    check_archive(content, name)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            sheets = load_workbook(io.BytesIO(content), data_only=True).worksheets
    except Exception:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"{name} is a zip archive, but not a whole Excel workbook (.xlsx). Unpack it, or save it as CSV."
        ) from None
    filled = [sheet for sheet in sheets if sheet.max_row > 1] or sheets
    if len(filled) > 1:
        say(f"{name} has {len(filled)} sheets. Only the first, {filled[0].title!r}, was read.")
    for line, values in enumerate(filled[0].iter_rows(values_only=True), start=1):
        yield line, ["" if value is None else str(value) for value in values]


def _header_position(head: list[Row]) -> int:
    """Pass over titles and comments: the header fills most of the columns that the rows below it fill."""
    filled = [sum(bool(cell.strip()) for cell in cells) for _, cells in head]
    # An SDRF file may begin with more lines of '#key=value' than it has rows.
    counted = [
        count for count, (_, cells) in zip(filled, head, strict=True) if not re.match(r"#\w+=", cells[0])
    ] or filled
    usual = sorted(counted)[len(counted) // 2]
    for position, (_, cells) in enumerate(head[:-1]):
        comment = cells[0].startswith(("# ", "##")) and len(cells) != len(head[-1][1])
        if not comment and 2 * filled[position] > usual:
            return position
    return 0


def _assemble(rows: Iterator[Row], name: str) -> pd.DataFrame:
    head = list(islice(rows, _SNIFFED_ROWS))
    if len(head) < 2:
        raise InputError(f"{name} {'has a header but no rows' if head else 'is empty'}. Export it again.")
    position = _header_position(head)
    header = [" ".join(_tidy(cell).split()) for cell in head[position][1]]
    if position:
        say(f"{name}: line {head[position][0]} was taken as the header, and the text above it was passed over.")
    body = chain(head[position + 1 :], rows)
    lines: list[np.ndarray] = []
    pieces: list[list[np.ndarray]] = [[] for _ in header]
    while batch := list(islice(body, _ROWS_AT_ONCE)):
        lines.append(np.array([line for line, _ in batch]))
        cells = [cells if len(cells) == len(header) else _fitted(line, cells, header, name) for line, cells in batch]
        for column, values in zip(pieces, np.array(cells, dtype=object).T, strict=True):
            # Equal cells share one string, which keeps a report of millions of rows small.
            codes, distinct = pd.factorize(values)
            column.append(np.array([_tidy(text) for text in distinct], dtype=object)[codes])
    index = pd.Index(np.concatenate(lines), name="line")
    columns = [
        pd.Series(np.concatenate(pieces.pop(0)), index=index, name=title, dtype=object, copy=False) for title in header
    ]
    return pd.concat([column for column in columns if column.name or column.any()], axis=1)


def _tidy(cell: str) -> str:
    """macOS stores an accent apart from its letter, and the two forms of a name must match."""
    return unguard(cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell.strip()))


def _refuse_totals(frame: pd.DataFrame, name: str) -> None:
    """A spreadsheet's last row of sums leaves names empty that all other rows have."""
    last = frame.iloc[-1].to_numpy()
    is_named_so = len(last) and re.fullmatch(r"(grand )?(totals?|sum):?", last[0], re.IGNORECASE)
    if is_named_so and len(frame) > 1 and (frame.iloc[:-1, last == ""] != "").all().any():
        raise InputError(f"{name}, line {frame.index[-1]}: this looks like a row of totals. Remove it.")


def _fitted(line: int, cells: list[str], header: list[str], name: str) -> list[str]:
    """Forgive empty cells at the end of a row or of the header, and nothing else."""
    if any(map(str.strip, cells[len(header) :])) or any(header[len(cells) :]):
        cause = "a cell may hold the separator without quotes" if len(cells) > len(header) else "it may be cut short"
        raise InputError(
            f"{name}, line {line}: found {len(cells)} cells, but the header has {len(header)}; {cause}. "
            "Correct the line, or export the file again."
        )
    return (cells + [""] * len(header))[: len(header)]
