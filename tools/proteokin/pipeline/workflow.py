"""A workflow's output folder: one folder for each stage, and the report. If a stage fails, the finished ones stay."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from proteokin.report import command as report_command
from proteokin.report.settings import ReportSettings
from proteokin.runtime.errors import UserNote
from proteokin.runtime.output import UNFINISHED_RUN, output_folder
from proteokin.runtime.progress import announce, say
from proteokin.runtime.provenance import read_provenance

_REPORT = "report"


@contextmanager
def workflow_folder(
    out: Path, name: str, settings: Mapping[str, Any], inputs: Sequence[Path | None], report: ReportSettings
) -> Iterator[Path]:
    """Yield the folder for the stages' folders, and end with the report."""
    fault: BaseException | None = None
    with output_folder(out, name, settings, inputs) as folder:
        try:
            yield folder
            report_command.execute([folder], stage_folder(folder, _REPORT), report)
        except BaseException as error:
            fault, stopped = error, _drop_unfinished_stage(folder)
            finished = sorted(entry.name for entry in folder.iterdir() if read_provenance(entry))
            if not finished:
                raise
            if isinstance(error, Exception) and stopped != _REPORT:
                with suppress(Exception):  # they may hold nothing to draw, and the first fault is the one to tell
                    titled = replace(report, title=f"{report.title} (unfinished: stopped at {stopped})")
                    report_command.execute([folder], folder / _REPORT, titled)
            note, where = f"The run stopped at {stopped}.", f"The results of {', '.join(finished)} are in"
            # A failed run must not cost an earlier run's results.
            if set(read_provenance(out).get("outputs", ())) - {*finished, _REPORT}:
                with output_folder(out / UNFINISHED_RUN, name, settings, inputs) as aside:
                    say(note)
                    for entry in filter(read_provenance, list(folder.iterdir())):
                        entry.rename(aside / entry.name)
                error.add_note(UserNote(f"{note} {where} {out / UNFINISHED_RUN}, and the earlier run's are intact."))
                raise
            say(note)
    if fault is not None:
        fault.add_note(UserNote(f"{note} {where} {out}."))
        raise fault
    announce(f"\nThe results are in {out}. Open {out / _REPORT / 'report.html'}")


def stage_folder(folder: Path, tool: str) -> Path:
    """Begin a stage."""
    announce(f"\n== {tool}")
    (folder / tool).mkdir()  # until it holds provenance, it shows which stage is at work
    return folder / tool


def _drop_unfinished_stage(folder: Path) -> str:
    """Return its name."""
    for entry in folder.iterdir():
        if entry.is_dir() and not read_provenance(entry):
            shutil.rmtree(entry, ignore_errors=True)
            return entry.name
    return "a step between two stages"
