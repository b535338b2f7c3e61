import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby

import pytest

from erm_core import turns


def test_threads_work_one_at_a_time_and_none_waits_for_another_to_finish(monkeypatch):
    monkeypatch.setattr(turns, "TURN_S", 0.002)
    monkeypatch.setattr(turns, "PATIENCE_S", 60)
    steps, ready = [], threading.Barrier(3)

    def work(name):
        ready.wait()
        with turns.Turns() as own:
            while len(set(steps)) < 3 or len(steps) < 60:
                own.wait()
                steps.append(name)
                time.sleep(0.001)  # any other thread that could run would do so now
                steps.append(name)

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(work, "abc", timeout=60))
    assert all(len(list(run)) % 2 == 0 for _, run in groupby(steps))


def test_a_thread_goes_on_without_a_turn_if_the_holder_waits_for_it(monkeypatch):
    monkeypatch.setattr(turns, "PATIENCE_S", 0.01)

    def inner():
        with turns.Turns() as own:
            own.wait()
        return turns._turn.locked()

    with turns.Turns() as outer, ThreadPoolExecutor(1) as pool:
        while not outer._has_turn:  # a run that an earlier test left behind may have it
            outer._ends_s = 0
            outer.wait()
        assert pool.submit(inner).result(60)


def test_an_error_ends_the_turn():
    with pytest.raises(InterruptedError), turns.Turns() as own:
        own.wait()
        raise InterruptedError
    assert turns._turn.acquire(timeout=60)
    turns._turn.release()
