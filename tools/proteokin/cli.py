"""The command group. It loads a tool only when the tool is called, and turns faults into messages."""

import gc
import signal
import sys
from importlib import import_module
from typing import Any

import click

from proteokin.runtime.environment import prepare_environment
from proteokin.runtime.errors import InputError, RunError
from proteokin.runtime.version import VERSION

# Command: where it is defined, and its line in the help.
COMMANDS = {
    "run": ("pipeline.run:command", "Run a whole workflow, from inputs to results."),
    "ingest": ("ingest.command:command", "Read Skyline, MSstats or plain reports of peak areas."),
    "filter": ("filter.command:command", "Keep the peptides that can carry a turnover fit."),
    "fit-individual": ("fit_individual.command:command", "Fit turnover for each protein in each subject."),
    "fit-population": ("fit_population.command:command", "Fit a cohort's turnover, and compare groups."),
    "fit-multifluid": ("fit_multifluid.command:command", "Fit plasma and CSF together, with the hidden CNS."),
    "summarize-srm": ("summarize_srm.command:command", "Estimate protein abundances from transitions."),
    "quantify-lcms": ("quantify_lcms.command:command", "Quantify peptides in mzML files or chromatograms."),
    "build-degradation-graph": ("build_degradation_graph.command:command", "Find a substrate's cuts and their rates."),
    "report": ("report.command:command", "Draw results as an HTML page and a PDF."),
    "simulate": ("simulate.command:command", "Make example inputs with a known truth."),
    "split": ("pipeline.split:command", "Share a table's proteins out into shards."),
    "merge": ("pipeline.merge:command", "Join the results of shards."),
}


class _BadInput(click.ClickException):
    exit_code = 2


class _Interrupted(click.ClickException):
    exit_code = 130


class _Tools(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        prepare_environment()
        is_alone = "numpy" not in sys.modules  # and not called from within another program
        module, attribute = COMMANDS[cmd_name][0].split(":")
        command: click.Command = getattr(import_module(f"proteokin.{module}"), attribute)
        if is_alone:
            gc.freeze()  # the libraries' objects live to the end, and scanning them again and again costs half a second
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        # Schedulers stop a job with SIGTERM: clean up as for Ctrl-C.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(str(error)) from None
        except RunError as error:
            raise click.ClickException(str(error)) from None
        except MemoryError:
            raise click.ClickException("Out of memory. Give the job more, or use fewer --threads.") from None
        except KeyboardInterrupt:
            raise _Interrupted("Interrupted. No new results were written, and earlier ones are intact.") from None


@click.group(cls=_Tools, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, prog_name="proteokin")
def main() -> None:
    """Protein kinetics from mass-spectrometry time courses.

    \b
    To try it:
      proteokin simulate turnover --out example
      proteokin run turnover example/report.csv --samples example/samples.tsv --out results
    """
