import multiprocessing
import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from derive import InputError
from derive.classroom import work


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(work, "cores", lambda: 2)


def test_results_come_in_the_order_of_the_tasks():
    assert list(work.run(abs, range(0, -300, -1))) == list(range(300))


def test_the_callers_executor_is_left_open():
    with ThreadPoolExecutor(2) as pool:
        assert list(work.run(abs, [-1, -2], executor=pool)) == [1, 2]
        assert pool.submit(abs, -3).result() == 3


def test_an_error_stops_the_workers_that_are_still_busy():
    with pytest.raises(ValueError, match="non-negative"):
        list(work.run(time.sleep, [0.05, -1, 3600, 3600, 3600]))
    assert multiprocessing.active_children() == []


def test_a_worker_that_dies_is_reported():
    with pytest.raises(InputError, match="worker process died"):
        list(work.run(os._exit, [1, 1]))
