"""What a tool tells its user while it works. From Python these are records of the logger 'proteokin'."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 15

_logger = logging.getLogger("proteokin")
_logger.setLevel(logging.INFO)
_logger.addHandler(logging.NullHandler())
_shown = False
_collections: list[list[str]] = []
_said: set[str] | None = None


def show_messages(shown: bool) -> None:
    """Turn messages and progress on stderr on or off."""
    global _shown
    _shown = shown


def fall_silent() -> None:
    """From now on, only collect what is said."""
    show_messages(False)
    _logger.disabled = True


def say(message: str) -> None:
    """Tell the user something about their data. It is also kept in provenance.json."""
    if _said is not None:
        if message in _said:
            return
        _said.add(message)
    _logger.info(message)
    for notes in _collections:
        notes.append(message)
    announce(message)


def announce(message: str) -> None:
    """Tell the user something about the run itself, which is not worth keeping."""
    if _shown:
        print(message, file=sys.stderr, flush=True)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Gather what is said inside the block."""
    _collections.append([])
    try:
        yield _collections[-1]
    finally:
        _collections.pop()


@contextmanager
def each_note_once() -> Iterator[None]:
    """Inside the block, do not repeat a note: each batch of a large table would give it again."""
    global _said
    outer, _said = _said, set() if _said is None else _said
    try:
        yield
    finally:
        _said = outer


@contextmanager
def progress(label: str | None, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function that counts finished items: a bar on a terminal, a few lines elsewhere."""
    if label is None:
        yield lambda _finished: None
        return
    if not (_shown and sys.stderr.isatty()):
        yield _Lines(label, total).advance
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # No refresh thread: workers are forked while the bar is up.
    with Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda finished: bar.update(task, advance=finished, refresh=True)


class _Lines:
    def __init__(self, label: str, total: int) -> None:
        self._label, self._total = label, total
        self._done = self._last_tenth = 0
        self._last_time = time.monotonic()

    def advance(self, finished: int) -> None:
        self._done += finished
        tenth, now = 10 * self._done // self._total, time.monotonic()
        if self._last_tenth < tenth < 10 and now - self._last_time >= _SECONDS_BETWEEN_LINES:
            self._last_tenth, self._last_time = tenth, now
            announce(f"{self._label}: {self._done:,} of {self._total:,}")
