"""`proteokin split`: share a table's proteins out."""

import heapq
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import click
import pandas as pd

from proteokin.formats.columns import Columns
from proteokin.formats.reading import read_table
from proteokin.formats.schemas import SYNONYMS
from proteokin.formats.sequences import shared_between_proteins
from proteokin.formats.shards import SHARD
from proteokin.formats.writing import TableWriter
from proteokin.runtime.errors import count_of
from proteokin.runtime.options import INPUT_FILE, tool_options
from proteokin.runtime.output import output_folder
from proteokin.runtime.progress import say
from proteokin.runtime.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class SplitSettings(Settings):
    shards: int = setting(2, "Parts to make. There are never more than proteins.", at_least=1, at_most=9999)


def split_table(table: pd.DataFrame, settings: SplitSettings) -> list[pd.DataFrame]:
    """Return parts with about as many rows each, and all of a protein's rows in one."""
    columns = Columns(table)
    proteins = pd.Series(columns.names(columns.require(*SYNONYMS["protein"])), index=table.index)
    if columns.find("shared") is None and (peptide := columns.find(*SYNONYMS["peptide"])):
        # No part could see this for itself.
        shared = shared_between_proteins(proteins, pd.Series(columns.text(peptide), index=table.index))
        table = table.assign(shared=shared) if shared.any() else table
    sizes = proteins.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    count = min(settings.shards, len(sizes))
    loads, part_of = [(0, part) for part in range(count)], {}
    for protein, size in sizes.items():
        load, part_of[protein] = loads[0]
        heapq.heapreplace(loads, (load + size, part_of[protein]))
    say(f"{count_of(len(sizes), 'protein')} in {count_of(count, 'shard')}.")
    return [rows.assign(**{SHARD: f"{part + 1} of {count}"}) for part, rows in table.groupby(proteins.map(part_of))]


@click.command("split")
@click.argument("table", type=INPUT_FILE)
@tool_options(SplitSettings)
def command(table: Path, out: Path, **options: Any) -> None:
    """Split ria.tsv or transitions.tsv by protein into shard_0001.tsv, shard_0002.tsv, ...

    Run the same tool with the same options on each, then join the output folders with merge.
    """
    settings = SplitSettings(**options)
    with output_folder(out, "split", asdict(settings), [table]) as folder:
        for number, part in enumerate(split_table(read_table(table), settings), start=1):
            TableWriter(folder / f"shard_{number:04d}.tsv", as_read=True).append(part)
