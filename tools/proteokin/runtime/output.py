"""The output folder: results appear whole or not at all, and inputs are never overwritten."""

import shutil
import signal
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from proteokin.runtime.caches import offer_scratch_space
from proteokin.runtime.errors import InputError, RunError
from proteokin.runtime.progress import collected_notes
from proteokin.runtime.provenance import PROVENANCE, describe_inputs, read_provenance, write_provenance


@contextmanager
def output_folder(out: Path, tool: str, settings: Mapping[str, Any], inputs: Iterable[Path | None]) -> Iterator[Path]:
    """Yield a scratch folder. If the block succeeds, its files and their provenance move into `out`.

    `settings` is read at the end, so the block may add to it.
    """
    sources = [path for path in inputs if path is not None]
    earlier_tool = read_provenance(out).get("tool", tool)
    if earlier_tool != tool:
        raise InputError(
            f"{out} holds the results of 'proteokin {earlier_tool}', which would be overwritten. "
            "Give each tool its own --out."
        )
    existed = out.exists()
    try:
        out.mkdir(parents=True, exist_ok=True)
        # Inside `out`, because in a container nothing else may be writable, and a rename cannot cross mounts.
        scratch = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=out))
    except OSError as error:
        raise InputError(f"Cannot write to {out}: {error.strerror}. Choose another --out.") from None
    offer_scratch_space(out)
    described = describe_inputs(sources)
    try:
        with collected_notes() as notes:
            yield scratch
        write_provenance(scratch, tool, settings, described.result(), notes)
        _publish(scratch, out, sources)
        for abandoned in out.glob(".unfinished-*"):  # by runs that were killed outright
            shutil.rmtree(abandoned, ignore_errors=True)
    except OSError as error:
        raise RunError(f"Could not write the results to {out}: {error.strerror or error}.") from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if not existed:
            with suppress(OSError):  # only an empty folder goes
                out.rmdir()


def _publish(scratch: Path, out: Path, sources: list[Path]) -> None:
    fresh = _results_in(scratch)
    # An earlier run's files go too, or they would pass for this run's.
    stale = _results_in(out)
    protected = {source.resolve() for source in sources}
    for name in fresh:
        if (out / name).resolve() in protected:
            raise InputError(f"{out / name} is an input, and a result would overwrite it. Choose another --out.")
    with _uninterrupted():
        # provenance.json is the first to go and the last to come: it vouches for the files beside it.
        for name in reversed(stale):
            if (out / name).resolve() not in protected:
                (out / name).unlink()
        for folder in {(out / name).parent for name in stale} - {out}:
            with suppress(OSError):  # a user's own files keep it
                folder.rmdir()
        for name in fresh:
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).replace(out / name)


def _results_in(folder: Path) -> list[Path]:
    """List the files that a folder's provenance vouches for, relative to it, with provenance.json last."""
    record = read_provenance(folder)
    if not record:
        return []
    names: list[Path] = []
    for entry in sorted(folder.iterdir()):
        if entry.name in record.get("outputs", []):
            inside = [entry.name / name for name in _results_in(entry)]
            names += inside if entry.is_dir() else [Path(entry.name)]
    return [*names, Path(PROVENANCE)]


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C for the moment that the files take to move."""
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
