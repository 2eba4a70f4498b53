"""What a life test recorded, the kind of test it was, and the notation for both."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any

from sympy import Basic, S, Symbol

from derive.errors import InputError
from derive.inference.parameters import rate
from derive.kernel.blocks import Block, Formulas
from derive.kernel.notation import Notation, named, sequence
from derive.kernel.rounding import rounded
from derive.kernel.sentences import Decision, decide
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Claim, Elided, Listing, Written, hold, written

EXPONENTIAL = "exponential lifetimes"
FIXED_DURATION = "a fixed duration"
FIXED_FAILURES = "a fixed number of failures"
REPLACEMENT = "replacement of failed units"
ONE_FAILURE = "at least one failure"
TWO_FAILURES = "at least two failures"

UNSTATED = Symbol("n", integer=True, positive=True)

_LONGEST_LISTED = 20


class Kind(Enum):
    """What ended the test."""

    COMPLETE = "complete sample"
    TYPE_I = "Type I"
    TYPE_II = "Type II"
    RIGHT_CENSORED = "right censored"


@dataclass(frozen=True)
class Data:
    """Checked givens. `times` are in order, on the test's clock; they are None if failures were only counted.

    `censored` holds the ordered censoring times of a right-censored sample. A summary has a `total` time on test,
    which may come from an `estimate`: ("mean" or "rate", its value). Its `units` are `UNSTATED` if not given.
    """

    kind: Kind
    replacement: bool
    units: Basic
    failures: Basic
    times: tuple[Basic, ...] | None
    stopped_at: Basic | None
    unit: str
    censored: tuple[Basic, ...] = ()
    total: Basic | None = None
    estimate: tuple[str, Basic] | None = None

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

    @cached_property
    def c(self) -> Notation:
        """The ordered censoring times."""
        return sequence("c_{#1}", self.censored)

    @property
    def fixed_failures(self) -> bool:
        """Whether the number of failures was settled in advance, as in a complete or Type II sample."""
        return self.kind in (Kind.COMPLETE, Kind.TYPE_II)

    def lifetimes(self, purpose: str) -> tuple[tuple[Basic, ...], dict[Basic, int]]:
        """The ordered ages at failure, and how many units were censored at each age. All are numbers."""
        if self.replacement:
            raise InputError(
                f"{purpose} needs lifetimes, and with replacement the failure times are not the units' ages: "
                "give the ages as LifeTest(failures=…, censored=…)"
            )
        if self.times is None or self.total is not None:
            raise InputError(f"{purpose} needs the times themselves, not a summary of them")
        if not all(x.is_number for x in (*self.times, *self.censored, self.units, self.stopped_at or S.Zero)):
            raise InputError(f"{purpose} needs numbers, not symbols")
        if self.censored or self.units == self.failures:
            return self.times, Counter(self.censored)
        return self.times, {self.stopped_at or self.times[-1]: int(self.units - self.failures)}

    @property
    def facts(self) -> frozenset[str]:
        """What theorems may rely on. Of a number of failures that is a symbol, their own conditions ask enough."""
        holds = {
            EXPONENTIAL: True,
            FIXED_DURATION: not self.fixed_failures,
            FIXED_FAILURES: self.fixed_failures,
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
        if self.kind is Kind.RIGHT_CENSORED:
            return "a right-censored sample"
        if self.total is not None and not self.replacement and self.kind is Kind.TYPE_II:
            return "a Type II censored test"
        return f"a {self.kind.value} censored test {'with' if self.replacement else 'without'} replacement"

    @cached_property
    def description(self) -> Block:
        """The kind of test, the reason for calling it so, and the data."""
        if self.total is not None:
            return Block("Life test and data", say("{why} {summary}", why=self._why(), summary=self._summary()))
        sentences = say("{why} {counts}", why=self._why(), counts=self._counts())
        censored = []
        if self.censored:
            which = "censoring time is" if len(self.censored) == 1 else "censoring times are"
            censored = [f"and the {which}" if self.times else f"The {which}", _ordered(self.censored)]
        return Block("Life test and data", sentences, _ordered(self.times) if self.times else None, *censored)

    def _why(self) -> Text:
        if self.kind is Kind.COMPLETE:
            return say("Every unit was run until it failed, so nothing is censored: this is {it}.", it=self.name)
        if self.kind is Kind.RIGHT_CENSORED:
            return say(
                "Some units were still working when they were last seen, so their lifetimes are known only to "
                "exceed those times: this is {it}. Censoring is taken to be independent of the lifetimes.",
                it=self.name,
            )
        if self.kind is Kind.TYPE_II and self.total is not None and not self.replacement:
            return say("The test ended when a set number of failures was reached: this is {it}.", it=self.name)
        fate = "each failed unit was replaced at once" if self.replacement else "failed units were not replaced"
        if self.kind is Kind.TYPE_II:
            sentence = "The test ended when a set number of failures was reached and {fate}: this is {it}."
        elif self.stopped_at is None:
            sentence = "The test was planned to end at a point fixed in advance, and {fate}: this is {it}."
        else:
            sentence = (
                "The test was planned to end at a point fixed in advance, {stop}{unit}, and {fate}: this is {it}."
            )
        stop = "" if self.stopped_at is None else stated(self.t0)
        why = say(sentence, fate=fate, it=self.name, stop=stop, unit=spaced(self.unit))
        if self.all_failed_in_time is None:
            return why
        return self.all_failed_in_time.say(holds="{why} Every unit had failed by then.", fails="{why}", why=why)

    @cached_property
    def all_failed_in_time(self) -> Decision | None:
        """Whether a Type I test ran out of units. None where it could not, or the counts are symbols."""
        if self.kind is not Kind.TYPE_I or self.replacement or (self.units - self.failures).free_symbols:
            return None
        return decide(self.failures, "=", self.units)

    def _summary(self) -> Text:
        if self.estimate is None:
            figure = say("a total time on test of {total}{unit}", total=rounded(self.total), unit=spaced(self.unit))
        else:
            name, value = self.estimate
            figure = say(
                "the ML estimate of the {name}, {value}{unit}",
                name="mean life" if name == "mean" else "failure rate",
                value=rounded(value),
                unit=spaced(self.unit if name == "mean" else rate(self.unit).unit),
            )
        counted = self.units not in (UNSTATED, self.failures)
        return say(
            "Only a summary is given: {r} {noun}{units} and {figure}.",
            r=stated(self.r),
            noun="failure" if self.failures == 1 else "failures",
            units=say(" with {n} on test", n=stated(self.n)) if counted else "",
            figure=figure,
        )

    def _counts(self) -> Text:
        one = self.units == 1
        units = say("{n} {noun}", n=stated(self.n), noun="unit" if one else "units")
        noun = "failure" if self.failures == 1 else "failures"
        failures = say("{r} {noun}", r=stated(self.r), noun=noun)
        if self.kind in (Kind.COMPLETE, Kind.RIGHT_CENSORED):
            sentence = "It has {units} and {failures}{end}"
        else:
            sentence = "The test had {units} " + ("running at any moment" if self.replacement else "at the start")
            sentence += " and recorded {failures}{end}"
        unit = f", in {self.unit}," if self.unit else ""
        end = f". The ordered sample{unit} is" if self.times else "."
        if self.censored and self.times:
            end = f". The failure time{unit} is" if self.failures == 1 else f". The ordered failure times{unit} are"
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
    if len(times) == 1:
        return Formulas(rounded(times[0]))
    if len(times) <= _LONGEST_LISTED:
        return Formulas(Listing(*map(rounded, times)))
    return Formulas(Listing(*map(rounded, times[:4]), Elided(*times[4:-2]), *map(rounded, times[-2:])))
