"""Turns what an author says about a life test into checked `Data`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from itertools import pairwise
from typing import Any

from sympy import Basic, Integer

from derive.errors import InputError
from derive.inference.data import UNSTATED, Data, Kind
from derive.inference.long_sums import refuse_too_many
from derive.kernel import givens
from derive.kernel.written import written

_KINDS = {
    "complete": Kind.COMPLETE,
    "Type I": Kind.TYPE_I,
    "Type II": Kind.TYPE_II,
    "right censored": Kind.RIGHT_CENSORED,
}


def recorded(failures: Any, units: Any, stopped_at: Any, replacement: Any, unit: Any) -> Data:
    """The author's givens as `Data`, or a refusal that says which cannot be."""
    _check_options(replacement, unit)
    stop = None if stopped_at is None else givens.positive(stopped_at, "stopped_at")
    times, count = _failures(failures)
    if count == 0 and stop is None:
        raise InputError("a test with no failures needs `stopped_at`, the time at which it ended")
    if times is None and (stop is None or not replacement):
        raise InputError(
            "the number of failures is enough only for a test with `stopped_at` and `replacement=True`: "
            "give the failure times, as in failures=[35, 43, 91]"
        )
    if units is None and (replacement or stop is not None):
        raise InputError("give `units`, the number on test at the start (1 if they ran one after another)")
    size = count if units is None else givens.count(units, "units", at_least=1)
    if not replacement and (count - size).is_positive:
        raise InputError(f"{count} failures cannot come from {size} units unless `replacement=True`")
    for time in times or () if stop is not None else ():
        if (time - stop).is_positive:
            raise InputError(f"a failure at {written(time)} comes after the test stopped, at {written(stop)}")
    if times and times[-1] == 0 and (stop is None or (size == count and not replacement)):
        raise InputError("every failure time is 0, so no time was spent on test")
    complete = size == count and not replacement
    kind = Kind.TYPE_I if stop is not None else Kind.COMPLETE if complete else Kind.TYPE_II
    return Data(kind, bool(replacement), size, count, times, stop, unit)


def _failures(failures: Any) -> tuple[tuple[Basic, ...] | None, Basic]:
    """The ordered times, if they are given, and their number."""
    if isinstance(failures, str | bytes | Mapping | Set) or getattr(failures, "ndim", 1) > 1:
        hint = ": for typed times use LifeTest.from_text, and for a file from_csv" if isinstance(failures, str) else ""
        raise InputError(f"failures must be one list of times or their number, not a {type(failures).__name__}{hint}")
    if not isinstance(failures, Iterable) or getattr(failures, "ndim", 1) == 0:
        count = givens.count(failures, "the number of failures")
        return (() if count == 0 else None), count
    refuse_too_many(failures, "failures")
    times = [_time(time, f"failure time {i}") for i, time in enumerate(failures, 1)]
    numbers = [time for time in times if not time.free_symbols]
    if len(numbers) == len(times):
        times.sort(key=size_of)
    elif any((a - b).is_positive for a, b in (*pairwise(times), *pairwise(numbers))):
        raise InputError("failure times that hold symbols cannot be sorted: list them from first to last")
    return tuple(times), Integer(len(times))


def _time(value: Any, name: str) -> Basic:
    time = givens.quantity(value, name)
    # sympy's own comparison would take most of a second over ten thousand times.
    return time if time.is_Rational and time.p >= 0 else givens.quantity(time, name, at_least=0)


def right_censored(failures: Any, censored: Any, units: Any, stopped_at: Any, replacement: Any, unit: Any) -> Data:
    """A sample with its own censoring times. Units that neither list holds ran until `stopped_at`."""
    _check_options(replacement, unit)
    if replacement:
        raise InputError("with `censored`, each time is the age of one unit, so leave out `replacement`")
    times, count = _failures(failures)
    if times is None or not _is_list(censored):
        raise InputError("with `censored`, give two lists of times, as in failures=[5, 12], censored=[20]")
    refuse_too_many(censored, "censored")
    ends = [_time(time, f"censoring time {i}") for i, time in enumerate(censored, 1)]
    listed = count + len(ends)
    size = listed if units is None else givens.count(units, "units", at_least=1)
    if not ends:
        return recorded(times, None if stopped_at is None and units is None else size, stopped_at, False, unit)
    if not size.is_Integer or size < listed or (size > listed and stopped_at is None):
        raise InputError(f"{listed} times are listed, but units={size}: list every unit, or give `stopped_at`")
    if stopped_at is not None:
        stop = givens.positive(stopped_at, "stopped_at")
        if all(end == stop for end in ends):
            return recorded(times, size, stop, False, unit)
        for time in (*times, *ends):
            if (time - stop).is_positive:
                raise InputError(f"the time {written(time)} comes after the test stopped, at {written(stop)}")
        ends += [stop] * int(size - listed)
    if all(time == 0 for time in (*times, *ends)):
        raise InputError("every time is 0, so no time was spent on test")
    if all(end.is_number for end in ends):
        ends.sort(key=size_of)
    return Data(Kind.RIGHT_CENSORED, False, size, count, times, None, unit, tuple(ends))


def summarised(
    figures: Mapping[str, Any], kind: Any, failures: Any, units: Any, stopped_at: Any, replacement: Any, unit: Any
) -> Data:
    """A test known by one of the `figures` total_time, estimated_mean and estimated_rate."""
    _check_options(replacement, unit)
    if len(figures) != 1:
        raise InputError(f"give just one of {' and '.join(figures)}, since each follows from the other")
    ((name, figure),) = figures.items()
    figure = givens.positive(figure, name)
    if _is_list(failures) or (failures is None and units is None):
        raise InputError(f"with `{name}`, give the number of `failures`, or of `units` for a complete sample")
    size = None if units is None else givens.count(units, "units", at_least=1)
    count = size if failures is None else givens.count(failures, "the number of failures")
    stop = None if stopped_at is None else givens.positive(stopped_at, "stopped_at")
    ended = _kind_of_summary(kind, count, size, stop, replacement)
    if failures is None and ended is not Kind.COMPLETE:
        raise InputError("give the number of `failures`: only in a complete sample is it the number of units")
    if count == 0 and (name != "total_time" or ended in (Kind.COMPLETE, Kind.TYPE_II)):
        raise InputError('a test with no failures is summarised by its `total_time`, with kind="Type I"')
    if size is not None and not replacement and (count - size).is_positive:
        raise InputError(f"{count} failures cannot come from {size} units unless `replacement=True`")
    total = {"total_time": figure, "estimated_mean": count * figure, "estimated_rate": count / figure}[name]
    if size is not None and stop is not None:
        most, least = size * stop, (size if replacement else size - count) * stop
        # An estimate has usually been rounded, so the total that it gives is allowed to be a little off.
        slack = 0 if name == "total_time" else total / 100
        if (total - most - slack).is_positive or (least - total - slack).is_positive:
            raise InputError(f"{size} units stopped at {written(stop)} cannot give a total time of {written(total)}")
    if size is None:
        size = count if ended is Kind.COMPLETE else UNSTATED
    estimate = None if name == "total_time" else (name.removeprefix("estimated_"), figure)
    return Data(ended, bool(replacement), size, count, None, stop, unit, (), total, estimate)


def _kind_of_summary(kind: Any, count: Basic, size: Basic | None, stop: Basic | None, replacement: bool) -> Kind:
    if kind is None:
        if stop is not None:
            return Kind.TYPE_I
        if size == count and not replacement:
            return Kind.COMPLETE
        raise InputError(
            'a summary does not show what ended the test: add kind="Type I" (a fixed time), "Type II" (a fixed '
            'number of failures), "complete" or "right censored"'
        )
    ended = _KINDS[givens.one_of(kind, "kind", *_KINDS)]
    if stop is not None and ended is not Kind.TYPE_I:
        raise InputError(f"a test with `stopped_at` is of Type I, not {kind!r}")
    if replacement and ended in (Kind.COMPLETE, Kind.RIGHT_CENSORED):
        raise InputError(f"a test with replacement is of Type I or Type II, not {kind!r}")
    if ended is Kind.COMPLETE and size not in (None, count):
        raise InputError(f"in a complete sample every unit fails, but there are {size} units and {count} failures")
    return ended


def _check_options(replacement: Any, unit: Any) -> None:
    if replacement not in (True, False):
        raise InputError(f"replacement must be True or False, not {replacement!r}")
    if not isinstance(unit, str):
        raise InputError(f'unit names the unit of time, such as "h", not {unit!r}; the number on test is `units=`')


def _is_list(value: Any) -> bool:
    ordered = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)
    return ordered and getattr(value, "ndim", 1) == 1


def size_of(time: Basic) -> float:
    """A time as a float, by which ten thousand can be sorted far sooner than by sympy's comparison."""
    return time.p / time.q if time.is_Rational else float(time)
