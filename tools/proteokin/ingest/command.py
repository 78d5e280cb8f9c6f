"""`proteokin ingest`."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from proteokin.formats.reading import read_optional, read_table
from proteokin.formats.writing import write_tables
from proteokin.ingest.settings import IngestSettings
from proteokin.ingest.tool import ingest_reports
from proteokin.runtime.options import INPUT_FILE, samples_option, tool_options
from proteokin.runtime.output import output_folder


@click.command("ingest")
@click.argument("reports", metavar="REPORT...", nargs=-1, required=True, type=INPUT_FILE)
@samples_option
@tool_options(IngestSettings)
def command(reports: Sequence[Path], samples: Path | None, out: Path, **options: Any) -> None:
    """Read Skyline reports, MSstats tables or plain tables of peak areas.

    Writes transitions.tsv, peptides.tsv (what became of each peptide) and, with a tracer, ria.tsv.
    """
    execute(reports, samples, out, IngestSettings(**options))


def execute(reports: Sequence[Path], samples: Path | None, out: Path, settings: IngestSettings) -> None:
    with output_folder(out, "ingest", asdict(settings), [*reports, samples]) as folder:
        sheet = read_optional(samples)
        result = ingest_reports([read_table(report) for report in reports], sheet, settings)
        write_tables(result, folder)
