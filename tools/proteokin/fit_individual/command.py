"""`proteokin fit-individual`."""

from pathlib import Path
from typing import Any

import click

from proteokin.fit_individual.settings import IndividualSettings
from proteokin.fit_individual.tool import fit_individual_turnover
from proteokin.formats.writing import write_tables
from proteokin.inference.commands import fitting_run
from proteokin.runtime.options import INPUT_FILE, precursor_option, prior_from_option, tool_options, verdicts_option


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
    further = {"prior_from": prior_from, "verdicts": verdicts, "precursor": precursor}
    with fitting_run("fit-individual", out, settings, ria, **further) as (folder, table, tables):
        result = fit_individual_turnover(table, settings, **tables)
        write_tables(result, folder)
