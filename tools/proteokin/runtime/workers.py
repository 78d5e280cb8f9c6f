"""Share independent items between processes."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from proteokin.runtime.errors import RunError
from proteokin.runtime.progress import collected_notes, fall_silent, progress, say

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_BATCHES = 200  # enough for a smooth bar and even loads, few enough that messaging costs nothing
# Forked workers inherit the data and any compiled model. Elsewhere than on Linux, forking is unsafe or impossible.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_MOST_WORKERS = 61 if sys.platform == "win32" else sys.maxsize  # Windows cannot wait for more
_job: tuple[Callable[[Any], Any], Sequence[Any]]


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """On small matrices, BLAS's further threads only spin, and take the cores from other workers. The command line
    never starts them, but a user's Python has."""
    with threadpool_limits(1, "blas"):
        yield


@one_blas_thread()
def map_items(work: Callable[[Item], Outcome], items: Sequence[Item], threads: int, label: str | None) -> list[Outcome]:
    """Return `work(item)` for each item, in order, and show progress under `label`."""
    size = max(1, len(items) // _BATCHES)
    batches = [range(start, min(start + size, len(items))) for start in range(0, len(items), size)]
    workers = min(threads, len(batches), _MOST_WORKERS)
    finished = (
        _in_processes(work, items, batches, workers)
        if workers > 1 and _reaches_workers(work, items[0])
        else ([work(items[index]) for index in batch] for batch in batches)
    )
    outcomes: list[Outcome] = []
    with progress(label, len(items)) as advance:
        for batch_outcomes in finished:
            outcomes += batch_outcomes
            advance(len(batch_outcomes))
    return outcomes


def _reaches_workers(*things: object) -> bool:
    """A worker that is not forked gets its work by pickle. Work that holds a closure or an open file stays here."""
    if START_METHOD == "fork":
        return True
    try:
        pickle.dumps(things)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


def _in_processes(
    work: Callable[[Item], Outcome], items: Sequence[Item], batches: list[range], workers: int
) -> Iterator[list[Outcome]]:
    context = multiprocessing.get_context(START_METHOD)
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, context, initializer=_start_worker, initargs=(work, items))
    try:
        # Not pool.map: it cancels what is pending, which races with the pool's own clean-up after a kill.
        for future in [pool.submit(_work_on, batch) for batch in batches]:
            outcomes, notes = future.result()
            for note in notes:
                say(note)
            yield outcomes
    except BrokenProcessPool:
        unguarded = " In a script, call proteokin under `if __name__ == '__main__':`." * (START_METHOD == "spawn")
        raise RunError(
            "A worker process was killed, most often for lack of memory. "
            f"Give the job more memory, or use fewer --threads.{unguarded}"
        ) from None
    except BaseException:
        for child in set(multiprocessing.active_children()) - others:
            child.kill()
        raise
    finally:
        pool.shutdown()


def _start_worker(work: Callable[[Any], Any], items: Sequence[Any]) -> None:
    global _job
    _job = (work, items)
    threadpool_limits(1, "blas")  # only a forked worker inherits that
    fall_silent()  # the parent says it all, so that it is in order and reaches provenance.json
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([parent.sentinel])
    os._exit(1)


def _work_on(batch: range) -> tuple[list[Any], list[str]]:
    work, items = _job
    with collected_notes() as notes:
        return [work(items[index]) for index in batch], notes
