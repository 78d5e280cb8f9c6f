import multiprocessing
import os
import signal

import pytest

from proteokin.runtime.errors import RunError
from proteokin.runtime.progress import collected_notes, say
from proteokin.runtime.seeds import generator
from proteokin.runtime.workers import map_items


def die_at_seven(item):
    if item == 7:
        os.kill(os.getpid(), signal.SIGKILL)
    return item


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
