"""Find a table's columns by their usual names, and read them as text, numbers or flags."""

import re
import unicodedata
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from proteokin.formats.numbers import MISSING, decimal_mark_shown, is_ambiguous, parse_number
from proteokin.runtime.errors import InputError, listing
from proteokin.runtime.progress import say

_TRUE = {"true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero", "vero"}
_FALSE = {"false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso"} | MISSING
_ROWS_SHOWING_THE_LOCALE = 2000
_MOST_NAMES_COMPARED = 100_000


def simplified(header: object) -> str:
    """Make 'Protein Name', 'ProteinName', 'Protein.Name' and 'protein_name' one name."""
    return re.sub(r"[\W_]+", "", str(header)).lower()


def categorical(names: NDArray[Any]) -> pd.Series:
    """Hold names that repeat millions of times compactly. They sort as text does."""
    codes, categories = pd.factorize(names, sort=True)
    return pd.Series(pd.Categorical.from_codes(codes, categories.astype(str)))


class Columns:
    """A view of a table from `read_table`, or of any DataFrame. Errors name the file, line and column."""

    def __init__(self, frame: pd.DataFrame, description: str = "the table") -> None:
        self.frame = frame
        self.source: str = frame.attrs.get("source", description)
        self._seen: set[str] = set()
        if frame.empty:
            raise InputError(f"{self.source} has no rows.")

    def find(self, *names: str) -> str | None:
        """Return the header that matches the earliest of `names`."""
        for name in names:
            matches = [header for header in self.frame.columns if simplified(header) == simplified(name)]
            if matches:
                twins = self.frame.loc[:, self.frame.columns.isin(matches)]
                if not all(twins.iloc[:, 0].equals(twins.iloc[:, other]) for other in range(1, len(matches))):
                    raise InputError(
                        f"{self.source} has {len(matches)} columns named {matches[0]!r}, and they differ. "
                        "Remove or rename all but one."
                    )
                return str(matches[0])
        return None

    def require(self, *names: str) -> str:
        header = self.find(*names)
        if header is None:
            raise self.lacks(f"a column {names[0]!r}")
        return header

    def require_exactly(self, header: str) -> str:
        """For headers such as '0.5' and '5', which differ by more than spelling."""
        if [str(name) for name in self.frame.columns].count(header) > 1:
            raise InputError(
                f"{self.source} has several columns named {header!r}. Give replicates their own rows or files."
            )
        return header

    def lacks(self, what: str, remedy: str = "Add it, or rename the column that holds it.") -> InputError:
        return InputError(f"{self.source} lacks {what}. Its columns are {listing(self.frame.columns, 20)}. {remedy}")

    def text(self, header: str | None) -> NDArray[np.object_]:
        """Return names as typed. A missing cell, or a missing column, gives ''."""
        if header is None:
            return np.full(len(self.frame), "", dtype=object)
        codes, distinct = self._distinct(header)
        self._mention_lookalikes(header, distinct)
        return np.array(distinct, dtype=object)[codes]

    def charges(self, header: str | None) -> NDArray[np.object_]:
        """Return charges as names: '2' for '2', '2.0' or '2+', and '' where the table gives none."""
        if header is None:
            return self.text(None)
        return self.parsed(header, _charge, "a whole number", object)

    def names(self, header: str) -> NDArray[np.object_]:
        """Return text that every row must have."""
        values = self.text(header)
        self.refuse(values == "", header, "a name is needed", "Fill it in, or remove the row.")
        return values

    def numbers(self, header: str | None) -> NDArray[np.float64]:
        """Return numbers in the table's locale. A missing cell, or a missing column, gives NaN."""
        if header is None:
            return np.full(len(self.frame), np.nan)
        column = self._column(header)
        if pd.api.types.is_numeric_dtype(column):
            values: NDArray[np.float64] = column.to_numpy(dtype=float, na_value=np.nan)
            self.refuse(np.isinf(values), header, "a finite number is needed")
            return values
        codes, distinct = self._distinct(header)
        mark = self.decimal_mark(header, distinct)
        return self._converted(header, codes, [parse_number(text, mark) for text in distinct], "a number", float)

    def flags(self, header: str | None) -> NDArray[np.bool_]:
        """Return true or false. A missing cell, or a missing column, gives false."""
        if header is None:
            return np.zeros(len(self.frame), dtype=bool)
        meaning = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False)
        return self.parsed(header, lambda text: meaning.get(text.lower()), "true or false", bool)

    def parsed(self, header: str, parse: Callable[[str], Any], expected: str, dtype: type) -> NDArray[Any]:
        """Return `parse` of each cell. Where it gives None, the error says that `expected` is needed."""
        codes, distinct = self._distinct(header)
        return self._converted(header, codes, [parse(text) for text in distinct], expected, dtype)

    def refuse(self, bad: NDArray[np.bool_], header: str, problem: str, remedy: str = "Correct the cell.") -> None:
        """Raise an error about the first bad row, if there is one."""
        if bad.any():
            first = int(np.argmax(bad))
            cell = self.text(header)[first]
            found = repr(cell[:80]) if cell else "an empty cell"
            others = f" The same holds for {bad.sum() - 1:,} more rows." if bad.sum() > 1 else ""
            raise InputError(f"{self.place(first)}, column {header!r}: found {found}, but {problem}. {remedy}{others}")

    def place(self, position: int) -> str:
        """Name a row as its owner would find it."""
        if self.frame.index.name == "line":
            return f"{self.source}, line {self.frame.index[position]}"
        return f"{self.source}, row {position + 1}"

    def decimal_mark(self, header: str, numerals: list[str]) -> str:
        """Decide between '.' and ',' from a column's numerals, then from the table's other numbers."""
        if shown := decimal_mark_shown(numerals):
            return shown
        doubtful = next(filter(is_ambiguous, numerals), None)
        if doubtful is None:
            return "."
        if self._decimal_mark_of_table:
            return self._decimal_mark_of_table
        # Semicolons are what locales with a decimal comma separate with.
        european = self.frame.attrs.get("separator") == ";"
        if european == ("," in doubtful):
            return "," if european else "."
        raise InputError(
            f"{self.source}, column {header!r}: {doubtful!r} may have a decimal mark or a thousands separator, "
            "and no other number in the file tells which. Save it with decimal points and no thousands separators."
        )

    @cached_property
    def _decimal_mark_of_table(self) -> str | None:
        cells = self.frame.head(_ROWS_SHOWING_THE_LOCALE).to_numpy().T
        marks = {decimal_mark_shown(map(str, column)) for column in cells} - {None}
        return marks.pop() if len(marks) == 1 else None

    def _mention_lookalikes(self, header: str, names: list[str]) -> None:
        """'CSF' beside 'csf' is most likely a slip, but identifiers stay as typed."""
        if header not in self._seen and len(names) < _MOST_NAMES_COMPARED:
            self._seen.add(header)
            first: dict[str, str] = {}
            for name in names:
                other = first.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
                if other != name:
                    say(f"{self.source}, column {header!r}: {other!r} and {name!r} look alike, but count as two.")
                    return

    def _column(self, header: str) -> pd.Series:
        return self.frame.iloc[:, [str(name) for name in self.frame.columns].index(header)]

    def _distinct(self, header: str) -> tuple[NDArray[np.intp], list[str]]:
        codes, distinct = pd.factorize(self._column(header).to_numpy(dtype=object))
        # Missing values have the code -1, which picks the last entry.
        return codes, [*map(_as_typed, distinct), *([""] if (codes < 0).any() else [])]

    def _converted(
        self, header: str, codes: NDArray[np.intp], values: list[Any], expected: str, dtype: type
    ) -> NDArray[Any]:
        self.refuse(np.array([value is None for value in values])[codes], header, f"{expected} is needed")
        return np.array(values, dtype=dtype)[codes]


def _charge(text: str) -> str | None:
    if text.lower() in MISSING:
        return ""
    number = parse_number(text.removesuffix("+").replace(",", "."), ".")
    return str(int(number)) if number is not None and number.is_integer() else None


def _as_typed(value: object) -> str:
    """Undo what pandas does to a column of whole numbers that has a gap."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()
