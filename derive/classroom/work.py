"""The one way to run long work: on the caller's executor or else on all cores, with a progress bar."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from derive.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

ONE_THREAD = threading.RLock()
"""Held by a job while it does mathematics, since mpmath's precision is shared by the threads of a process."""

# Enough to keep a cluster busy, while finished results do not pile up in memory.
_MOST_AHEAD = 256
_INTERRUPTED = threading.Event()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run(
    job: Callable[[Task], Result], tasks: Sequence[Task], *, executor: Executor | None = None, label: str = ""
) -> Iterator[Result]:
    """`job(task)` for each task, in their order. The job, the tasks and the results must pickle.

    The first error ends the work, so a job that should not stop the rest returns its failure as data. Jobs write no
    files: the caller does, through `output.replace_files`.
    """
    from tqdm import tqdm

    # Its monitor is a thread, and a process with threads cannot safely fork.
    tqdm.monitor_interval = 0
    with (
        workers(executor, len(tasks)) as pool,
        tqdm(total=len(tasks), desc=label, disable=None, leave=False, delay=0.5) as bar,
    ):
        for result in map(job, tasks) if pool is None else _in_order(pool, job, tasks):
            bar.update()
            yield result


@contextmanager
def workers(executor: Executor | None, tasks: int) -> Iterator[Executor | None]:
    """`executor`, or else processes that several calls of `run` can share; None where one core will do."""
    size = min(cores(), tasks)
    if executor is not None or size <= 1:
        yield executor
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    # A forked process starts with sympy already imported. On other systems forking is unsafe or missing.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    # Windows can wait for no more than 61 processes.
    pool = ProcessPoolExecutor(min(size, 61), context, _start_worker)
    try:
        yield pool
    except BaseException:
        # Interrupted, not killed: a worker that dies while it sends a result leaves the pool waiting for the rest.
        for pid in list(pool._processes or ()):
            with suppress(OSError):
                os.kill(pid, signal.SIGINT)
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _in_order(pool: Executor, job: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            pending.append(pool.submit(_do, job, task))
            if len(pending) >= _MOST_AHEAD:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor:
        raise InputError("a worker process died, perhaps for lack of memory") from None
    finally:
        for future in pending:
            future.cancel()


def _start_worker() -> None:
    signal.signal(signal.SIGINT, _interrupt)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _interrupt(number: int, frame: Any) -> None:
    """Unwinds the job in hand, if there is one, which stops TeX and removes temporary files."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _INTERRUPTED.set()
    while frame is not None:
        if frame.f_code is _do.__code__:
            raise KeyboardInterrupt
        frame = frame.f_back


def _do(job: Callable[[Task], Result], task: Task) -> Result:
    if _INTERRUPTED.is_set():
        raise KeyboardInterrupt
    return job(task)
