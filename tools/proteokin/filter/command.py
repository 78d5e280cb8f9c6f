"""`proteokin filter`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from proteokin.filter.settings import FilterSettings
from proteokin.filter.tool import filter_observations
from proteokin.formats.reading import read_optional, read_table
from proteokin.formats.writing import write_tables
from proteokin.runtime.options import INPUT_FILE, precursor_option, tool_options
from proteokin.runtime.output import output_folder


@click.command("filter")
@click.argument("ria", type=INPUT_FILE)
@precursor_option
@tool_options(FilterSettings)
def command(ria: Path, precursor: Path | None, out: Path, **options: Any) -> None:
    """Keep the observations that can carry a turnover fit, and mark their outliers.

    An observation is one peptide, charge and fraction, followed over time in one subject and fluid.
    Writes ria.tsv (those kept), observations.tsv (each one's verdict) and funnel.tsv (a count for each rule).
    """
    execute(ria, out, FilterSettings(**options), precursor)


def execute(ria: Path, out: Path, settings: FilterSettings, precursor: Path | None) -> None:
    with output_folder(out, "filter", asdict(settings), [ria, precursor]) as folder:
        write_tables(filter_observations(read_table(ria), settings, precursor=read_optional(precursor)), folder)
