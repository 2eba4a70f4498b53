"""How long a test that stops at a set number of failures is expected to take."""

from __future__ import annotations

from typing import Any

from sympy import Basic, S, Symbol

from derive.errors import InputError
from derive.inference import slips, theorems
from derive.inference.data import given, values_of
from derive.inference.parameters import RATE
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation
from derive.kernel.rounding import rounded
from derive.kernel.sentences import order
from derive.kernel.slips import prone_to
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.theorems import case, conclude
from derive.kernel.written import Claim, Over, Percent, Plus, SumOver, Times, Written, abridged, hold

_i = Symbol("i", integer=True, positive=True)
_MOST_FAILURES = 2000
_DURATION = {
    False: Notation("E(T_{#1:#2})", positive=True),
    True: Notation(r"E(T^{\mathrm{rep}}_{#1:#2})", positive=True),
}

_MODEL = Block(
    "Distribution assumption", r"The lifetimes are taken to be independent and exponential, with rate $\lambda$."
)


class LifeTestPlan:
    """A test of `units` exponential units that will stop once `failures` of them have failed."""

    def __init__(self, *, units: Any, failures: Any, replacement: bool = False, unit: str = "") -> None:
        if replacement not in (True, False):
            raise InputError(f"replacement must be True or False, not {replacement!r}")
        self._units = givens.count(units, "units", at_least=1)
        self._failures = givens.count(failures, "failures", at_least=1)
        if not replacement and (self._failures - self._units).is_positive:
            raise InputError(f"{failures} failures cannot come from {units} units unless `replacement=True`")
        if not replacement:
            _refuse_long_sum(self._failures, "failures")
        self._replacement, self._unit = bool(replacement), str(unit)

    def expected_duration(self, *, rate: Any = None, mean: Any = None) -> Solution:
        """The expected time of the last failure, for units with this failure `rate` or this `mean` life."""
        if (rate is None) == (mean is None):
            raise InputError("give either the `rate` or the `mean` life of a unit; it may be a symbol")
        value = givens.positive(rate, "the rate") if mean is None else 1 / givens.positive(mean, "the mean")
        symbol = value if value.is_Symbol and value.name == RATE.name else RATE
        working = _duration(self._failures, self._units, self._replacement, symbol)
        if mean is None:
            working = working.substitute({symbol: value})
        else:
            line = Times(1 / value, _in_mean_lives(self._failures, self._units, self._replacement))
            working = working.substitute({RATE: value}, Claim(Over(1, RATE), "=", 1 / value), line)
        working, name = working.evaluate(), "Expected duration"
        block = Block(name, _waits(self._replacement), working)
        return Solution(_MODEL, block, Answer.of(working, name, self._unit))

    @prone_to(slips.SHARE_LEFT)
    def duration_reduction(self, *, against: Any = None) -> Solution:
        """The per cent of expected duration saved, against running `against` units until all have failed.

        By default these are as many as this plan's failures, which gives estimates of the same precision.
        """
        size = self._failures if against is None else givens.count(against, "against", at_least=1)
        _refuse_long_sum(size, "against")
        plans = (self._failures, self._units, self._replacement), (size, size, False)
        multiples = [rounded(_in_mean_lives(*plan)) for plan in plans]
        ours, theirs = (_duration(*plan, RATE) for plan in plans)
        ours, theirs = (
            chain.equals(Over(multiple, RATE)) if chain.expr.free_symbols == {RATE} and multiple != 1 else chain
            for chain, multiple in zip((ours, theirs), multiples, strict=True)
        )
        working = (
            Derivation(Times(1 - Over(ours.start, theirs.start), 100))
            .using(ours, theirs, giving=Times(1 - Over(*multiples), 100))
            .evaluate()
        )
        name = "Relative reduction in expected duration"
        return Solution(
            _MODEL,
            Block("Expected duration of this test", _waits(self._replacement), ours),
            Block("Expected duration of the complete test", theirs),
            Block(name, "The rate cancels in the ratio. In per cent,", working, self._comment(working, size)),
            Answer.of(working, name, "%"),
        )

    def _comment(self, saving: Derivation, size: Basic) -> Text | None:
        if saving.value is None:
            return None
        precision = order(self._failures, size).say(
            equal="It estimates the rate just as precisely, since it sees as many failures.",
            below="It estimates the rate less precisely, since it sees fewer failures: {ours} against {theirs}.",
            above="It estimates the rate more precisely, since it sees more failures: {ours} against {theirs}.",
            unknown="The numbers of failures that the two see are {ours} and {theirs}.",
            ours=self._failures,
            theirs=size,
        )
        return order(saving.expr, 0).say(
            above="The test is expected to take {share} less time. {precision}",
            below="The test is expected to take {share} more time. {precision}",
            equal="The test is expected to take just as long. {precision}",
            # A share just short of all the time must not read as 100%.
            share=Percent(rounded(abs(saving.expr), decimals=1 if 1 <= abs(saving.value) <= 99 else None)),
            precision=precision,
        )

    def __repr__(self) -> str:
        return f"<LifeTestPlan: n = {self._units}, r = {self._failures}>"


def _waits(replacement: bool) -> Text:
    """The reason for the theorem's formula, from its own term."""
    n = Symbol("n")
    if replacement:
        first = conclude(theorems.expected_duration_with_replacement, case(RATE, RATE, 1, n)).right
        return say("With replacement $n$ units are always running, so each wait for a failure has mean {it}:", it=first)
    running = conclude(theorems.expected_duration, case(RATE, RATE, n, n)).right.args[1].body.args[1]
    return say(
        "Before the $i$th failure {running} units are running, so the wait for it has mean {wait}:",
        running=running,
        wait=Over(1, Times(running, RATE)),
    )


def _refuse_long_sum(count: Basic, name: str) -> None:
    if count.is_Integer and count > _MOST_FAILURES:
        raise InputError(f"{name} is {count}, and without replacement the limit is {_MOST_FAILURES}")


def _duration(failures: Basic, units: Basic, replacement: bool, rate: Basic) -> Derivation:
    """The general formula, and then the same with these counts in it."""
    r, n = given("r", failures), given("n", units)
    start = _DURATION[replacement](failures, units)
    result = theorems.expected_duration_with_replacement if replacement else theorems.expected_duration
    working = Derivation(start).by(result(start, rate, r, n))
    if replacement:
        return working.equals(Over(failures, Times(units, rate)), values_of(r, n))
    if failures == 1:
        return working.equals(Over(1, Times(units, rate) if units != 1 else rate), values_of(r, n))
    return working.equals(Times(Over(1, rate), _in_mean_lives(failures, units, replacement)), values_of(r, n))


def _in_mean_lives(failures: Basic, units: Basic, replacement: bool) -> Written:
    if replacement:
        return Over(failures, units)
    if failures.is_Integer:
        return Plus(*abridged(S.One if units - i == 1 else Over(1, units - i) for i in range(failures)))
    return SumOver(Over(1, hold(units) - _i + 1), _i, 1, failures)
