"""Turn reports of any layout into one long table with a peak area in each row."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from proteokin.formats.columns import Columns, categorical
from proteokin.formats.numbers import MISSING
from proteokin.formats.samples import SAMPLE_COLUMNS, annotations
from proteokin.formats.schemas import SYNONYMS
from proteokin.formats.transitions import standard_label
from proteokin.ingest.layouts import RUN_HEADERS, AreaColumn, area_columns
from proteokin.runtime.progress import say

WHOLE_PRECURSOR = "total"


def long_table(reports: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return all the reports' areas. Names are categorical, as there may be millions of rows."""
    pieces = []
    for number, report in enumerate(reports, start=1):
        columns = Columns(report, f"report {number}")
        reader = _Report(columns)
        pieces += [reader.areas(column) for column in area_columns(columns)]
    joined = {
        name: union_categoricals([piece[name] for piece in pieces], sort_categories=True)
        if pieces[0][name].dtype == "category"
        else np.concatenate([piece[name] for piece in pieces])
        for name in pieces[0]
    }
    return pd.DataFrame(joined, copy=False)


def renamed(names: pd.Series, rename: Callable[[str], str]) -> pd.Series:
    """Apply `rename` once for each distinct name."""
    codes, categories = pd.factorize(np.array([rename(name) for name in names.cat.categories], dtype=object), sort=True)
    return pd.Series(pd.Categorical.from_codes(codes[names.cat.codes], categories.astype(str)), index=names.index)


class _Report:
    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        # A pivoted report has many area columns, and they share the other columns.
        self.names = cache(self._names)
        self.charges = cache(lambda header: categorical(columns.charges(header)))
        self.numbers = cache(columns.numbers)
        self.annotations = cache(lambda: annotations(columns))

    def areas(self, column: AreaColumn) -> pd.DataFrame:
        columns = self.columns

        def find(*names: str) -> str | None:
            """A pivoted report repeats some columns for each label or replicate."""
            prefixes = dict.fromkeys(filter(None, [column.prefix, column.label, column.run]))
            own = columns.find(*(f"{prefix} {name}" for prefix in prefixes for name in names))
            return own or columns.find(*names)

        piece = pd.DataFrame({"area": columns.numbers(column.header)})
        columns.refuse(piece["area"].to_numpy() < 0, column.header, "an area cannot be negative")
        for name, more in (("protein", "molecule list name"), ("peptide", "molecule name")):
            piece[name] = self.names(find(*SYNONYMS[name], more) or columns.require(name), needed=True)
        piece["charge"] = self._precursor_charges(find(*SYNONYMS["charge"]), piece)
        piece["fragment"] = self._constant(WHOLE_PRECURSOR) if column.is_total else self._fragments(find)
        labels = self.names(find("isotope label type", "label", "label type", "isotope label"))
        piece["label"] = self._constant(column.label) if column.label else renamed(labels, standard_label)
        piece["precursor_mz"] = self.numbers(find("precursor mz"))
        piece["product_mz"] = self.numbers(None if column.is_total else find("product mz"))
        piece["truncated"] = columns.flags(find("truncated")) & (not column.is_total)
        if column.is_total:
            piece["truncated"] = self.numbers(find("count truncated")) > 0
        piece["left_out"] = self._left_out(find, piece["protein"], column.is_total)
        for name in SAMPLE_COLUMNS:
            piece[name] = self._annotation(name, find)
        piece["file"] = renamed(self.names(find("file name", "raw file")), _unless_missing)
        piece["run"] = self._runs(column, piece)
        piece["source"] = self._constant(columns.source)
        piece["position"] = np.asarray(columns.frame.index if columns.frame.index.name == "line" else piece.index + 1)
        return piece

    def _names(self, header: str | None, needed: bool = False) -> pd.Series:
        if header is None:
            return self._constant("")
        return categorical(self.columns.names(header) if needed else self.columns.text(header))

    def _precursor_charges(self, header: str | None, piece: pd.DataFrame) -> pd.Series:
        charges = self.charges(header)
        if header and "" in charges.cat.categories:
            # Such a row would be parted from its partner in the other channel.
            lone = (charges == "") & piece["area"].notna() & (charges != "").groupby(piece["peptide"]).transform("any")
            self.columns.refuse(lone.to_numpy(), header, "the peptide's other rows have a charge", "Fill it in.")
        return charges

    def _constant(self, name: str) -> pd.Series:
        return pd.Series(pd.Categorical.from_codes(np.zeros(len(self.columns.frame), dtype=np.int8), [name]))

    def _annotation(self, name: str, find: Callable[..., str | None]) -> pd.Series | float:
        if name == "time_h":
            return self.annotations().get(name, np.nan)
        return renamed(self.names(find(*SYNONYMS[name])), lambda text: "" if text == "#N/A" else text)

    def _fragments(self, find: Callable[..., str | None]) -> pd.Series:
        parts = [
            self.names(find("fragment ion", "fragment", "transition")),
            self.charges(find("product charge")),
            renamed(self.names(find("loss neutral mass")), _unless_missing),
        ]
        return _combined(parts, _fragment_name)

    def _left_out(self, find: Callable[..., str | None], protein: pd.Series, is_total: bool) -> pd.Series:
        flags = self.columns.flags
        decoy = flags(find("is decoy", "precursor is decoy", "transition is decoy", "decoy"))
        decoy |= protein.str.contains(r"(?i)^decoys?(?:$|_)").to_numpy()  # Skyline lists them under 'Decoys'
        is_irt = (self.names(find("standard type")).str.lower() == "irt").to_numpy()
        marked = None if is_total else find("quantitative")
        qualitative = ~flags(marked) & (self.columns.text(marked) != "")
        reasons = ["", "decoy", "retention-time standard (iRT)", "marked as not quantitative"]
        return pd.Series(pd.Categorical.from_codes(np.select([decoy, is_irt, qualitative], [1, 2, 3]), reasons))

    def _runs(self, column: AreaColumn, piece: pd.DataFrame) -> pd.Series:
        columns = self.columns
        if column.run is not None:
            # R rewrites the names in headers, but not those in cells.
            own = columns.find(f"{column.prefix} replicate name", f"{column.prefix} replicate")
            written = {name for name in columns.text(own) if _unless_missing(name)}
            return self._constant(written.pop() if len(written) == 1 else column.run)
        if header := columns.find(*RUN_HEADERS):
            return self.names(header, needed=True)
        if self.annotations().columns.empty:
            raise columns.lacks("a column that names the run ('Replicate Name', 'File Name' or 'run')")
        if column.label in (None, "light"):
            say(f"{columns.source} names no runs, so they are named after {', '.join(self.annotations().columns)}.")
        times = categorical(piece["time_h"].map(lambda hours: "" if np.isnan(hours) else f"{hours:g}h").to_numpy())
        parts = [times if name == "time_h" else piece[name] for name in SAMPLE_COLUMNS]
        return _combined(parts, lambda *names: "_".join(filter(None, names)))


def _combined(parts: list[pd.Series], name: Callable[..., str]) -> pd.Series:
    """Name each distinct combination of the parts."""
    codes = pd.DataFrame(dict(enumerate(parts))).groupby(list(range(len(parts)))).ngroup().to_numpy()
    examples = np.unique(codes, return_index=True)[1]
    names = np.array(
        [name(*values) for values in zip(*(part.iloc[examples] for part in parts), strict=True)], dtype=object
    )
    return categorical(names[codes])


def _unless_missing(text: str) -> str:
    return "" if text.lower() in MISSING else text


def _fragment_name(ion: str, charge: str, loss: str) -> str:
    """Return 'y7', 'y7^2' for its double charge, or 'y7 -98' after a neutral loss."""
    ion = _unless_missing(ion) or WHOLE_PRECURSOR
    if loss.strip("0.,") and "-" not in ion:
        ion += f" -{loss}"
    return ion if charge in ("", "0", "1") or ion.startswith("precursor") else f"{ion}^{charge}"
