"""What a life test recorded, the kind of test it was, and the notation for both."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import pairwise
from typing import Any

from sympy import Basic, Integer, S

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block, Formulas
from derive.kernel.notation import Notation, named, sequence
from derive.kernel.rounding import rounded
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Claim, Elided, Listing, Written, hold, written

EXPONENTIAL = "exponential lifetimes"
FIXED_DURATION = "a fixed duration"
FIXED_FAILURES = "a fixed number of failures"
REPLACEMENT = "replacement of failed units"
ONE_FAILURE = "at least one failure"
TWO_FAILURES = "at least two failures"

_LONGEST_LISTED = 20


class Kind(Enum):
    """What ended the test."""

    COMPLETE = "complete sample"
    TYPE_I = "Type I"
    TYPE_II = "Type II"


@dataclass(frozen=True)
class Data:
    """Checked givens. `times` are in order, on the test's clock; they are None if failures were only counted."""

    kind: Kind
    replacement: bool
    units: Basic
    failures: Basic
    times: tuple[Basic, ...] | None
    stopped_at: Basic | None
    unit: str

    @cached_property
    def n(self) -> Written:
        return given("n", self.units)

    @cached_property
    def r(self) -> Written:
        return given("r", self.failures)

    @cached_property
    def t0(self) -> Written:
        return given("t_0", self.stopped_at)

    @cached_property
    def t(self) -> Notation:
        """The ordered failure times, with t(0) = 0."""
        return sequence("t_{(#1)}", (S.Zero, *(self.times or ())), first=0)

    @property
    def facts(self) -> frozenset[str]:
        """What theorems may rely on. A number of failures that is a symbol is taken to be large enough."""
        holds = {
            EXPONENTIAL: True,
            FIXED_DURATION: self.kind is Kind.TYPE_I,
            FIXED_FAILURES: self.kind is not Kind.TYPE_I,
            REPLACEMENT: self.replacement,
            ONE_FAILURE: self.failures != 0,
            TWO_FAILURES: self.failures not in (0, 1),
        }
        return frozenset(name for name, true in holds.items() if true)

    @property
    def name(self) -> str:
        """The kind of test, as a noun phrase."""
        if self.kind is Kind.COMPLETE:
            return "a complete sample"
        return f"a {self.kind.value} censored test {'with' if self.replacement else 'without'} replacement"

    @cached_property
    def description(self) -> Block:
        """The kind of test, the reason for calling it so, and the data."""
        sentences = say("{why} {counts}", why=self._why(), counts=self._counts())
        return Block("Life test and data", sentences, _ordered(self.times) if self.times else None)

    def _why(self) -> Text:
        if self.kind is Kind.COMPLETE:
            return say("Every unit was run until it failed, so nothing is censored: this is {it}.", it=self.name)
        fate = "each failed unit was replaced at once" if self.replacement else "failed units were not replaced"
        if self.kind is Kind.TYPE_II:
            end = say("when a set number of failures was reached")
        else:
            end = say("at a point fixed in advance, {stop}{unit},", stop=stated(self.t0), unit=spaced(self.unit))
        return say("The test ended {end} and {fate}: this is {it}.", end=end, fate=fate, it=self.name)

    def _counts(self) -> Text:
        one = self.units == 1
        units = say("{n} {noun}", n=stated(self.n), noun="unit" if one else "units")
        noun = "failure" if self.failures == 1 else "failures"
        failures = say("{r} {noun}", r=stated(self.r), noun=noun)
        if self.kind is Kind.COMPLETE:
            sentence = "It has {units} and {failures}{end}"
        else:
            sentence = "It had {units} " + ("running at any moment" if self.replacement else "at the start")
            sentence += " and recorded {failures}{end}"
        unit = f", in {self.unit}," if self.unit else ""
        end = f". The ordered sample{unit} is" if self.times else "."
        return say(sentence, units=units, failures=failures, end=end)


def given(template: str, value: Any) -> Written:
    """A number under its name in the course. A formula of the author's stands for itself."""
    return hold(value) if value.free_symbols else named(template, value)


def stated(quantity: Written) -> Basic:
    """n = 10 for a named number, and the formula alone for any other `given`."""
    notation = getattr(quantity, "notation", None)
    return Claim(quantity, "=", notation.definition) if notation else written(quantity)


def values_of(*quantities: Written) -> Text:
    """n = 10, r = 6: the reason for a line that puts in the named numbers among `quantities`."""
    return listed((claim for claim in map(stated, quantities) if isinstance(claim, Claim)), ", ")


def spaced(unit: str) -> str:
    return f" {unit}" if unit else ""


def _ordered(times: tuple[Basic, ...]) -> Formulas:
    if len(times) <= _LONGEST_LISTED:
        return Formulas(Listing(*map(rounded, times)))
    return Formulas(Listing(*map(rounded, times[:4]), Elided(*times[4:-2]), *map(rounded, times[-2:])))


def recorded(failures: Any, units: Any, stopped_at: Any, replacement: Any, unit: Any) -> Data:
    """The author's givens as `Data`, or a refusal that says which cannot be."""
    if replacement not in (True, False):
        raise InputError(f"replacement must be True or False, not {replacement!r}")
    if not isinstance(unit, str):
        raise InputError(f'unit names the unit of time, such as "h", not {unit!r}; the number on test is `units=`')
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
        raise InputError(f"failures must be one list of times or their number, not a {type(failures).__name__}")
    if not isinstance(failures, Iterable) or getattr(failures, "ndim", 1) == 0:
        count = givens.count(failures, "the number of failures")
        return (() if count == 0 else None), count
    times = [_time(time, f"failure time {i}") for i, time in enumerate(failures, 1)]
    numbers = [time for time in times if not time.free_symbols]
    if len(numbers) == len(times):
        times.sort(key=lambda time: time.p / time.q if time.is_Rational else float(time))
    elif any((a - b).is_positive for a, b in (*pairwise(times), *pairwise(numbers))):
        raise InputError("failure times that hold symbols cannot be sorted: list them from first to last")
    return tuple(times), Integer(len(times))


def _time(value: Any, name: str) -> Basic:
    time = givens.quantity(value, name)
    # sympy's own comparison would take most of a second over ten thousand times.
    return time if time.is_Rational and time.p >= 0 else givens.quantity(time, name, at_least=0)
