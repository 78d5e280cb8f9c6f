"""Ctrl-C, and the signals by which a job is stopped."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Schedulers send SIGTERM. Windows sends SIGBREAK for Ctrl-Break.
_STOPS = [getattr(signal, name) for name in ("SIGTERM", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def stops_as_interrupts() -> Iterator[None]:
    """Clean up after a stop as after Ctrl-C."""
    with _handled(_STOPS, signal.default_int_handler):
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    with _handled([signal.SIGINT, *_STOPS], signal.SIG_IGN):
        yield


@contextmanager
def _handled(numbers: list[int], handler: Any) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()  # no other thread gets signals, or may set them
    earlier = {number: signal.signal(number, handler) for number in numbers if is_main}
    try:
        yield
    finally:
        for number, restored in earlier.items():
            signal.signal(number, restored or signal.SIG_DFL)
