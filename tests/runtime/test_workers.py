import multiprocessing
import os
import signal

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from proteokin.runtime.errors import RunError
from proteokin.runtime.progress import collected_notes, say
from proteokin.runtime.seeds import generator
from proteokin.runtime.workers import map_items


def die_at_seven(item):
    if item == 7:
        os.kill(os.getpid(), signal.SIGKILL)
    return item


def blas_threads(_=None):
    np.ones(2) @ np.ones(2)
    return max((pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"), default=None)


@pytest.mark.parametrize(("threads", "start"), [(1, "fork"), (2, "fork"), (2, "spawn")])
def test_work_has_one_blas_thread_and_the_caller_keeps_its_own(threads, start, monkeypatch):
    if blas_threads() is None or start not in multiprocessing.get_all_start_methods():
        pytest.skip("not on this platform")
    monkeypatch.setattr("proteokin.runtime.workers.START_METHOD", start)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    with threadpool_limits(2, "blas"):
        assert map_items(blas_threads, range(4), threads, None) == [1] * 4
        assert blas_threads() == 2


def test_outcomes_keep_their_order():
    assert map_items(str, range(1000), 2, "work") == [str(item) for item in range(1000)]


def test_a_killed_worker_is_a_message_and_leaves_no_process():
    with pytest.raises(RunError, match="killed"):
        map_items(die_at_seven, range(50), 2, "work")
    assert multiprocessing.active_children() == []


def test_random_streams_follow_the_seed_and_the_name():
    first = [generator(*key).random() for key in [(1, "a", "b"), (1, "a", "b"), (2, "a", "b"), (1, "ab", "")]]
    assert first[0] == first[1] and len(set(first)) == 3


def test_what_workers_say_is_kept_in_order():
    with collected_notes() as notes:
        map_items(say, ["a", "b", "c"], 2, None)
    assert notes == ["a", "b", "c"]
