"""`proteokin fit-individual`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from proteokin.fit_individual.settings import IndividualSettings
from proteokin.fit_individual.tool import fit_individual_turnover
from proteokin.formats.reading import read_optional, read_table
from proteokin.formats.shards import shard_record
from proteokin.formats.writing import write_tables
from proteokin.runtime.options import INPUT_FILE, precursor_option, prior_from_option, tool_options, verdicts_option
from proteokin.runtime.output import output_folder


@click.command("fit-individual")
@click.argument("ria", type=INPUT_FILE)
@prior_from_option
@verdicts_option
@precursor_option
@tool_options(IndividualSettings)
def command(
    ria: Path, prior_from: Path | None, verdicts: Path | None, precursor: Path | None, out: Path, **options: Any
) -> None:
    """Fit the turnover of each protein in each subject and fluid.

    RIA is the ria.tsv of filter or ingest, or your own table with the columns protein, time_h and ria.
    Writes individual.tsv (the rates), points.tsv and curves.tsv.
    """
    execute(ria, out, IndividualSettings(**options), prior_from, verdicts, precursor)


def execute(
    ria: Path,
    out: Path,
    settings: IndividualSettings,
    prior_from: Path | None,
    verdicts: Path | None,
    precursor: Path | None,
) -> None:
    record = asdict(settings) | {"precursor": precursor is not None}
    with output_folder(out, "fit-individual", record, [ria, prior_from, verdicts, precursor]) as folder:
        record |= shard_record(table := read_table(ria))
        result = fit_individual_turnover(
            table,
            settings,
            prior_from=read_optional(prior_from),
            verdicts=read_optional(verdicts),
            precursor=read_optional(precursor),
        )
        write_tables(result, folder)
