"""Turn reports of any layout into one long table with a peak area in each row."""

import re
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from proteokin.formats.columns import Columns, categorical, simplified
from proteokin.formats.numbers import MISSING
from proteokin.formats.samples import SAMPLE_COLUMNS, annotations
from proteokin.formats.schemas import SYNONYMS
from proteokin.formats.transitions import LIGHT, standard_label
from proteokin.ingest.layouts import RUN_HEADERS, AreaColumn, area_columns
from proteokin.ingest.names import located, peptide_names
from proteokin.runtime.progress import say

WHOLE_PRECURSOR = "total"


def long_table(reports: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return all the reports' areas. Names are categorical, as there may be millions of rows."""
    pieces: list[pd.DataFrame] = []
    for number, report in enumerate(reports, start=1):
        columns = Columns(report, f"report {number}")
        layout = area_columns(columns)
        reader = _Report(columns, layout)
        pieces += map(reader.areas, layout)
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
    def __init__(self, columns: Columns, layout: list[AreaColumn]) -> None:
        self.columns = columns
        self.headers: dict[str, list[str]] = {}
        for header in map(str, columns.frame.columns):
            self.headers.setdefault(simplified(header), []).append(header)
        labels = {column.prefix if column.run is None else column.label for column in layout if column.label}
        light_first = sorted(filter(None, labels), key=lambda label: (standard_label(label) != LIGHT, label))
        self.peptides = cache(lambda: peptide_names(columns, light_first))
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
            own = (self._own(prefix, name) for prefix in prefixes for name in names)
            return next(filter(None, own), None) or columns.find(*names)

        piece = pd.DataFrame({"area": columns.numbers(column.header)})
        columns.refuse(piece["area"].to_numpy() < 0, column.header, "an area cannot be negative")
        protein = find(*SYNONYMS["protein"], "molecule list name", "molecule list") or columns.require("protein")
        piece["protein"], piece["peptide"] = self.names(protein, needed=True), self.peptides()
        piece["charge"] = self._precursor_charges(find(*SYNONYMS["charge"]), piece)
        piece["fragment"] = self._constant(WHOLE_PRECURSOR) if column.is_total else self._fragments(find)
        labels = self.names(find("isotope label type", "label", "label type", "isotope label"))
        piece["label"] = self._constant(column.label) if column.label else renamed(labels, standard_label)
        piece["precursor_mz"] = self.numbers(find("precursor mz"))
        piece["product_mz"] = self.numbers(None if column.is_total else find("product mz"))
        piece["truncated"] = columns.flags(find("truncated"))
        if column.is_total:
            piece["truncated"] |= self.numbers(find("count truncated")) > 0
        for name in SAMPLE_COLUMNS:
            piece[name] = self._annotation(name, find)
        piece["file"] = self._files(find)
        piece["run"] = self._runs(column, piece)
        piece["left_out"] = self._left_out(find, piece, column.is_total)
        piece["source"] = self._constant(columns.source)
        piece["position"] = np.asarray(columns.frame.index if columns.frame.index.name == "line" else piece.index + 1)
        return piece

    def _own(self, prefix: str, name: str) -> str | None:
        """Return the column `name` of a label or replicate. Only punctuation tells '1.5 h' from '15 h'."""
        alike = self.headers.get(simplified(prefix + name), [])
        exact = [header for header in alike if header.startswith(prefix)]
        if len(exact) == 1:
            return exact[0]
        return self.columns.find(prefix + name) if alike else None

    def _files(self, find: Callable[..., str | None]) -> pd.Series:
        header = find("file name", "raw file")
        if header is None and (locator := find("result file locator")):
            return categorical(located(self.columns, locator))
        return renamed(self.names(header), _unless_missing)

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

    def _left_out(self, find: Callable[..., str | None], piece: pd.DataFrame, is_total: bool) -> pd.Series:
        flags = self.columns.flags
        decoy = flags(find("is decoy", "precursor is decoy", "transition is decoy", "decoy"))
        decoy |= piece["protein"].str.contains(r"(?i)^decoys?(?:$|_)").to_numpy()  # Skyline lists them under 'Decoys'
        is_irt = (self.names(find("standard type")).str.lower() == "irt").to_numpy()
        marked = None if is_total else find("transition result is quantitative", "quantitative")
        qualitative = ~flags(marked) & (self.columns.text(marked) != "")
        reasons = ["", "decoy", "retention-time standard (iRT)", "marked as not quantitative", "no run is named"]
        codes = np.select([decoy, is_irt, qualitative, piece["run"] == ""], [1, 2, 3, 4])
        return pd.Series(pd.Categorical.from_codes(codes, reasons))

    def _runs(self, column: AreaColumn, piece: pd.DataFrame) -> pd.Series:
        columns = self.columns
        if column.run is not None:
            # R rewrites the names in headers, but not those in cells.
            own = self._own(column.prefix, "replicate name") or self._own(column.prefix, "replicate")
            written = {name for name in columns.text(own) if _unless_missing(name)}
            return self._constant(written.pop() if len(written) == 1 else column.run)
        if header := columns.find(*RUN_HEADERS):
            # Skyline gives a transition that has no results one row, without a run.
            runs = renamed(self.names(header), lambda name: "" if name == "#N/A" else name)
            nameless = (runs == "") & (piece["area"].notna() | (runs == "").all())
            columns.refuse(nameless.to_numpy(), header, "a name is needed", "Fill it in, or remove the row.")
            return runs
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
    ion = re.sub(r"( -\d+),(\d)$", r"\1.\2", ion)  # a loss has the exporting computer's decimal mark
    if loss.strip("0.,") and "-" not in ion:
        ion += f" -{loss}"
    return ion if charge in ("", "0", "1") or ion.startswith("precursor") else f"{ion}^{charge}"
