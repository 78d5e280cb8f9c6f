"""`proteokin summarize-srm`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from proteokin.formats.reading import read_table
from proteokin.formats.shards import shard_record
from proteokin.formats.writing import write_tables
from proteokin.runtime.options import INPUT_FILE, tool_options
from proteokin.runtime.output import output_folder
from proteokin.summarize_srm.settings import SrmSettings
from proteokin.summarize_srm.tool import summarize_transitions


@click.command("summarize-srm")
@click.argument("transitions", type=INPUT_FILE)
@tool_options(SrmSettings)
def command(transitions: Path, out: Path, **options: Any) -> None:
    """Estimate protein abundances from transitions with a mixed model, and compare groups.

    TRANSITIONS is the transitions.tsv of ingest or quantify-lcms, or your own table with the columns run, protein,
    peptide, fragment and area. Writes abundance.tsv, comparison.tsv, variance.tsv, residuals.tsv and replicates.tsv.
    """
    execute(transitions, out, SrmSettings(**options))


def execute(transitions: Path, out: Path, settings: SrmSettings) -> None:
    record = asdict(settings)
    with output_folder(out, "summarize-srm", record, [transitions]) as folder:
        record |= shard_record(table := read_table(transitions))
        write_tables(summarize_transitions(table, settings), folder)
