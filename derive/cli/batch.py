"""Does one job for each of several problem files, on all cores. One that fails does not stop the rest."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from derive.classroom.work import cores
from derive.cli.failures import Failure
from derive.errors import Place

Result = TypeVar("Result")


def attempt(job: Callable[[Path], Result], problem: Path) -> Result | Failure:
    try:
        return job(problem)
    except Exception as error:
        return Failure.of(error, problem)


def each(job: Callable[[Path], Result], problems: Sequence[Path]) -> Iterator[Result | Failure]:
    """The outcome of `job` for each problem, in their order. Where processes are spawned, `job` must pickle."""
    if len(problems) <= 1:
        return (attempt(job, problem) for problem in problems)
    return _in_processes(job, problems)


def _in_processes(job: Callable[[Path], Result], problems: Sequence[Path]) -> Iterator[Result | Failure]:
    """A fresh process for each file, not a pool: a file can then neither alter the next nor take it down with it."""
    import multiprocessing
    from multiprocessing.connection import wait

    # A forked process starts with sympy already imported. On other systems forking is unsafe or missing.
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    waiting = list(enumerate(problems))
    running: dict[Any, tuple[int, Any]] = {}
    outcomes: dict[int, Result | Failure] = {}
    try:
        for turn in range(len(problems)):
            while turn not in outcomes:
                while waiting and len(running) < cores():
                    index, problem = waiting.pop(0)
                    receiver, sender = context.Pipe(duplex=False)
                    process = context.Process(target=_work, args=(job, problem, sender))
                    process.start()
                    sender.close()
                    running[receiver] = index, process
                for receiver in wait(list(running)):
                    index, process = running[receiver]
                    outcomes[index] = _outcome(receiver, process, problems[index])
                    del running[receiver]
            yield outcomes.pop(turn)
    finally:
        for _, process in running.values():
            process.terminate()
        for _, process in running.values():
            process.join()


def _work(job: Callable[[Path], Any], problem: Path, sender: Any) -> None:
    # Being terminated unwinds the stack as Ctrl-C does, which stops TeX and removes temporary files.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt, BrokenPipeError):
        sender.send(attempt(job, problem))


def _outcome(receiver: Any, process: Any, problem: Path) -> Any:
    with receiver, suppress(EOFError):
        outcome = receiver.recv()
        process.join()
        return outcome
    process.join()
    return Failure(f"Python died while working on this file (status {process.exitcode})", Place(str(problem)))
