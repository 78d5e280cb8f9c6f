"""Read the tools' own tables. Their form is known, so the general reader's care would be wasted time."""

import io
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from proteokin.formats.decoding import Content
from proteokin.formats.escaping import guard, unguard
from proteokin.runtime.errors import InputError
from proteokin.runtime.version import FORMAT_VERSION

_NAMES = {
    "protein",
    "peptide",
    "charge",
    "fraction",
    "fragment",
    "label",
    "subject",
    "fluid",
    "group",
    "run",
    "block",
    "sample_type",
    "reference",
    "method",
    "model",
    "kind",
    "compartment",
    "parameter",
    "unit",
    "rule",
    "note",
    "status",
    "reason",
    "substrate",
    "products",
    "alternative",
    "replicate",
    "isobaric_with",
    "p1",
    "p1_prime",
    "test",
    "censored",
    "sampler",
    "covariate",
    "term",
    "scope",
}
_LONGEST_HEADER, _BATCH_BYTES = 100_000, 2**22


def header_of(content: Content) -> list[str]:
    with content.open() as stream:
        return stream.readline(_LONGEST_HEADER).decode("utf-8-sig", "replace").rstrip("\r\n").split("\t")


def read_record(content: Content) -> dict[str, Any]:
    with _as_written(content.path):
        record: dict[str, Any] = json.loads(content.whole())
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{content.path} was written by a newer proteokin ({record['version']}). Upgrade to read it."
            )
    return record


def read_whole(content: Content) -> pd.DataFrame:
    missing = {name: [""] for name in header_of(content) if name not in _NAMES}
    with _as_written(content.path):
        table = pd.read_csv(
            io.BytesIO(content.whole()),
            sep="\t",
            dtype=dict.fromkeys(_NAMES, str),
            keep_default_na=False,
            na_values=missing,
        )
    for name in table:
        if name not in _NAMES and len(table) and not pd.api.types.is_numeric_dtype(table[name]):
            raise InputError(
                f"{content.path.name}, column {name!r}: found text among the numbers. Give the unchanged file."
            )
    return _unguarded(table)


def read_matching(content: Content, keys: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Read in batches, and keep the rows that match a row of `keys`, in those of the columns that the file has."""
    header = header_of(content)
    names = [name for name in keys if name in header]
    kept = [*names, *(name for name in columns if name in header)]
    wanted = pa.table({name: pa.array(map(guard, keys[name]), pa.string()) for name in names})
    values, combinations = {name: wanted[name].unique() for name in names}, _joined(wanted, names).unique()
    with _as_written(content.path), content.open() as stream:
        reader = csv.open_csv(
            stream,
            csv.ReadOptions(use_threads=False, block_size=_BATCH_BYTES),
            csv.ParseOptions(delimiter="\t", newlines_in_values=True),
            # Numbers are parsed only in the rows that are kept.
            csv.ConvertOptions(column_types=dict.fromkeys(kept, pa.string()), include_columns=kept),
        )
        batches = []
        for batch in reader:
            for name in names:  # most rows go here, at less cost than by their combination
                batch = batch.filter(pc.is_in(batch[name], values[name]))
            batches.append(batch.filter(pc.is_in(_joined(batch, names), combinations)))
        cells = pa.Table.from_batches(batches, reader.schema)
        table = pa.table({name: cells[name] if name in _NAMES else _numbers(cells[name], name) for name in kept})
    return _unguarded(table.to_pandas())


def with_text_names(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: table[name].astype(object).fillna("").astype(str) for name in table if name in _NAMES})


def _joined(table: pa.Table | pa.RecordBatch, names: Sequence[str]) -> pa.Array | pa.ChunkedArray:
    return pc.binary_join_element_wise(*(table[name] for name in names), "\t")


def _numbers(cells: pa.ChunkedArray, name: str) -> pa.ChunkedArray:
    return pc.if_else(pc.equal(cells, ""), None, cells).cast(pa.bool_() if name == "outlier" else pa.float64())


def _unguarded(table: pd.DataFrame) -> pd.DataFrame:
    for name in table:
        if name in _NAMES and table[name].str.startswith("'").any():
            table[name] = table[name].map(unguard)
    return with_text_names(table)


@contextmanager
def _as_written(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path.name} is not as proteokin wrote it ({error}). Give the unchanged file.") from None
