"""Runs a sympy call that may never return, and gives up on it after a fixed amount of work."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from inspect import CO_GENERATOR
from types import FrameType
from typing import Any, TypeVar

from mpmath import mp

from derive.errors import DeriveError

Result = TypeVar("Result")

WORK = 2_000_000
"""Python calls: a second or two of sympy."""
_CALLS_BETWEEN_LOOKS = 50
# Calls on numbers of a million digits are few and slow, so counting alone would let them run for hours.
_MOST_PROCESSOR_SECONDS = 20


class _OutOfWork(BaseException):
    """No `Exception`, since sympy catches those and tries another method."""


def bounded(
    function: Callable[..., Result],
    /,
    *arguments: Any,
    work: int = WORK,
    seconds: float = _MOST_PROCESSOR_SECONDS,
    **options: Any,
) -> Result | None:
    """`function(*arguments, **options)`, or None if it makes more than `work` calls or sympy gives up.

    `seconds` of processor time are a backstop.

    Calls are counted by the thread's own trace hook, so this needs no signal and the machine's load plays no part.
    """
    calls, next_look = 0, _CALLS_BETWEEN_LOOKS
    started = time.thread_time()

    def count(frame: FrameType, event: str, argument: Any) -> None:
        nonlocal calls, next_look
        calls += 1
        # A generator may be closing, and could not pass an exception on.
        if calls < next_look or frame.f_code.co_flags & CO_GENERATOR:
            return
        next_look = calls + _CALLS_BETWEEN_LOOKS
        if (calls > work or time.thread_time() - started > seconds) and not _is_importing(frame):
            # Python drops a hook that raises. This puts it back, in case the exception is swallowed.
            sys.setprofile(lambda *_: sys.settrace(count))
            raise _OutOfWork

    tracer, profiler, precision = sys.gettrace(), sys.getprofile(), mp.prec
    sys.settrace(count)
    try:
        return function(*arguments, **options)
    except _OutOfWork:
        mp.prec = precision
        return None
    except DeriveError:
        raise
    except Exception:  # sympy has no one exception for "I cannot": it raises a dozen kinds.
        return None
    finally:
        if sys.getprofile() is not profiler:
            sys.setprofile(profiler if callable(profiler) else None)
        sys.settrace(tracer)


def _is_importing(frame: FrameType | None) -> bool:
    """A module that is stopped half way through its import stays broken."""
    while frame is not None and frame.f_code is not bounded.__code__:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return True
        frame = frame.f_back
    return False
