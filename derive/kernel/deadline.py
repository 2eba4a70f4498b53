"""Runs a sympy call that may never return, and gives up on it after a fixed amount of work."""

from __future__ import annotations

import sys
import time
import traceback
from collections.abc import Callable
from inspect import CO_GENERATOR
from types import FrameType
from typing import Any, TypeVar

from mpmath import mp

from derive.errors import LIBRARIES, DeriveError, InternalError
from derive.kernel.quadrature import Undecided, Undefined

Result = TypeVar("Result")

WORK = 2_000_000
"""Python calls: a second or two of sympy."""
_CALLS_BETWEEN_LOOKS = 50
# Calls on numbers of a million digits are few and slow, so counting alone would let them run for hours.
_MOST_PROCESSOR_SECONDS = 20
# What our own code raises to say that a value cannot be had.
_NO_ANSWER = (Undecided, Undefined, ArithmeticError, RecursionError, MemoryError)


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

    `seconds` of processor time are a backstop. An exception from our own code is a bug, and is reported as one.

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
    except Exception as error:
        # sympy has no one exception for "I cannot": it raises a dozen kinds.
        if not isinstance(error, _NO_ANSWER) and (place := _in_our_code(error)):
            raise InternalError(f"this is a fault in derive, not in your input: {error!r} at {place}") from error
        return None
    finally:
        if sys.getprofile() is not profiler:
            sys.setprofile(profiler if callable(profiler) else None)
        sys.settrace(tracer)


def _in_our_code(error: Exception) -> str | None:
    """The place at which it was raised, if that is ours."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    ours = LIBRARIES[0]
    return f"{frame.filename.removeprefix(ours)}:{frame.lineno}" if frame.filename.startswith(ours) else None


def _is_importing(frame: FrameType | None) -> bool:
    """A module that is stopped half way through its import stays broken."""
    while frame is not None and frame.f_code is not bounded.__code__:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return True
        frame = frame.f_back
    return False
