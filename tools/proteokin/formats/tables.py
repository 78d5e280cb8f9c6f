"""Gather each item's results into tables whose rows are in order of name."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Name = tuple[str, ...]


def table_of(rows: Mapping[Name, Mapping[str, Any]], keys: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    """Return a row for each name. What a row lacks is missing, and what `columns` lacks is left out."""
    records = [dict(zip(keys, name, strict=True), **rows[name]) for name in sorted(rows)]
    return pd.DataFrame(records, columns=[*keys, *columns])


def stacked(blocks: Mapping[Name, NDArray[np.float64]], keys: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    """Return the blocks of numbers [row, column] one below the other, each row with its block's name."""
    names = sorted(blocks)
    labels = pd.DataFrame(names, columns=list(keys), dtype=str)
    table = labels.loc[labels.index.repeat([len(blocks[name]) for name in names])].reset_index(drop=True)
    table[list(columns)] = np.vstack([np.empty((0, len(columns))), *(blocks[name] for name in names)])
    return table
