"""`proteokin fit-population`."""

from pathlib import Path
from typing import Any

import click

from proteokin.fit_population.settings import PopulationSettings
from proteokin.fit_population.tool import fit_population_turnover
from proteokin.formats.draws import DRAWS, write_draws
from proteokin.formats.writing import write_tables
from proteokin.inference.commands import fitting_run
from proteokin.runtime.options import INPUT_FILE, precursor_option, prior_from_option, tool_options, verdicts_option
from proteokin.runtime.resume import checkpoint_folder


@click.command("fit-population")
@click.argument("ria", type=INPUT_FILE)
@prior_from_option
@verdicts_option
@precursor_option
@tool_options(PopulationSettings)
def command(
    ria: Path, prior_from: Path | None, verdicts: Path | None, precursor: Path | None, out: Path, **options: Any
) -> None:
    """Fit a cohort's turnover: typical values, the spread between subjects, and differences between groups.

    RIA is the ria.tsv of filter, or your own table with the columns protein, subject, time_h and ria.
    Writes population.tsv, subjects.tsv, comparison.tsv, curves.tsv, regions.tsv and predictions.tsv.
    If a run is interrupted, the same command goes on from the proteins that were finished.
    """
    with checkpoint_folder(out) as checkpoints:
        execute(ria, out, PopulationSettings(**options), prior_from, verdicts, precursor, checkpoints)


def execute(
    ria: Path,
    out: Path,
    settings: PopulationSettings,
    prior_from: Path | None,
    verdicts: Path | None,
    precursor: Path | None,
    checkpoints: Path,
) -> None:
    further = {"prior_from": prior_from, "verdicts": verdicts, "precursor": precursor}
    with fitting_run("fit-population", out, settings, ria, **further) as (folder, table, tables):
        result = fit_population_turnover(table, settings, **tables, checkpoints=checkpoints)
        write_tables(result, folder, omit=["draws"])
        if result.draws is not None:
            write_draws(result.draws, folder / DRAWS)
