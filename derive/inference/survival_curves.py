"""Estimates that assume no lifetime law: Kaplan-Meier for the reliability, Nelson-Aalen for the cumulative hazard."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import mul
from typing import Any

from sympy import Basic, Dummy, S, Symbol, exp

from derive.errors import InputError
from derive.inference import censoring_theorems as theorems
from derive.inference.censoring_theorems import AT_RISK, ERROR, FAILED, HAZARD, RELIABILITY, STEP, Failures
from derive.inference.data import Data
from derive.inference.grounds import resting_on
from derive.inference.recording import size_of
from derive.kernel import givens
from derive.kernel.blocks import Block, Formulas, Table
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalQuantile
from derive.kernel.figures import Curve, Plot
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.numbers import exact
from derive.kernel.rounding import rounded
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.theorems import Instance, Theorem
from derive.kernel.written import (
    Call,
    Elided,
    Listing,
    Minus,
    Percent,
    Span,
    Written,
    abridged,
    replace,
)

_MOST_ROWS = 25
_MOST_MARKS = 60
# Beyond this many failure times exact fractions run to thousands of digits, so floats take their place.
_MOST_EXACT = 200

_t, _time = Symbol("t", positive=True), Notation("t_{#1}")(STEP)
_INTERVAL = Notation(r"\mathrm{CI}_{#1}[#2]")


@dataclass(frozen=True)
class RiskSet:
    """The units under observation just before a failure time, and how many of them failed then."""

    time: Basic
    at_risk: int
    failed: int


def risk_sets(failures: Sequence[Basic], censored: dict[Basic, int]) -> list[RiskSet]:
    """A unit censored at a failure time is still at risk at that time."""
    failed, left, sets = Counter(failures), len(failures) + sum(censored.values()), []
    for time in sorted({*failed, *censored}, key=size_of):
        if failed[time]:
            sets.append(RiskSet(time, left, failed[time]))
        left -= failed[time] + censored.get(time, 0)
    return sets


class StepEstimate(ABC):
    """A function of time that moves only at failures: its table, its plot, and its value and limits at one time."""

    name: str
    target: Notation
    estimate: Notation
    result: Theorem
    at_start: Basic
    most: Basic

    def __init__(self, data: Data) -> None:
        self.data = data
        failures, self.censored = data.lifetimes(f"the {self.name} estimate")
        self.sets = risk_sets(failures, self.censored)
        self.end = max([*failures[-1:], *self.censored], key=size_of)

    def solution(self, at: Any, confidence: Any) -> Solution:
        blocks = self.data.description, self._table, self._plot
        if at is None:
            if confidence is not None:
                raise InputError("confidence limits are for one time: give `at` as well")
            if not self.sets:
                return Solution(*blocks, Answer(f"{self.name} estimate throughout the test", self.at_start))
            values = abridged(map(exact, self._values[1:]), 8, 1, _MOST_ROWS)
            shown = Listing(*(x if isinstance(x, Elided) else rounded(x) for x in values))
            return Solution(*blocks, Answer(f"{self.name} estimates at the failure times", shown))
        asked = givens.number(at, "the time `at`", at_least=0)
        time = self.end if asked > self.end and not self._is_final else asked
        passed = self.sets[: sum(size_of(x.time) <= size_of(time) for x in self.sets)]
        block, working = self._at(time, passed)
        answer = Answer.of(working, f"{self.name} estimate")
        if time != asked:
            remark, bound = self._beyond_the_data(asked, working)
            return Solution(*blocks, block, remark, bound)
        spread = self._spread(working, time, passed, confidence)
        return Solution(*blocks, block, answer, *spread, main=answer)

    @property
    def _is_final(self) -> bool:
        """Whether the estimate is known for all later times too."""
        return False

    def _ratio(self, above: int, below: int) -> Any:
        return Fraction(above, below) if self._is_exact else above / below

    @property
    def _is_exact(self) -> bool:
        return len(self.sets) <= _MOST_EXACT

    def _failures(self, passed: list[RiskSet]) -> Failures:
        return Failures([(x.failed, x.at_risk) for x in passed], self._is_exact)

    @cached_property
    def _general(self) -> Instance:
        return self.result(self.estimate(_t), Failures())

    def _term(self, failed: int, at_risk: int) -> Basic:
        return replace(self._general.right.body, {FAILED: failed, AT_RISK: at_risk})

    @cached_property
    def _table(self) -> Block:
        title = f"{self.name} table"
        if not self.sets:
            return Block(title, say("No unit failed, so the estimate stays at {x} throughout.", x=self.at_start))
        indices = [*range(len(self.sets))]
        if len(indices) > _MOST_ROWS:
            indices = [*indices[:8], indices[-1]]
        rows: list[Any] = [
            [i + 1, rounded(x.time), x.at_risk, x.failed, self._term(x.failed, x.at_risk), rounded(self._values[i + 1])]
            for i, x in ((i, self.sets[i]) for i in indices)
        ]
        if len(rows) < len(self.sets):
            rows.insert(-1, [r"$\vdots$"] * 6)
        tied = any(x.time in self.censored for x in self.sets)
        sentence = say(
            "Let $t_1, t_2, \\ldots$ be the distinct failure times in order, $n_j$ the number of units at risk just "
            "before $t_j$, and $d_j$ the number that fail then.{ties} If $k$ of these times are at most $t$, then",
            ties=" A unit censored at a failure time is still at risk at that time." if tied else "",
        )
        header = STEP, _time, AT_RISK, FAILED, self._general.right.body, self.estimate(_time)
        return Block(title, sentence, Formulas(self._general.claim), Table(header, rows))

    @cached_property
    def _plot(self) -> Block:
        times = [0.0, *(size_of(x.time) for x in self.sets)]
        points = list(zip(times, map(float, self._values), strict=True))
        curves = [Curve((*points, (size_of(self.end), points[-1][1])), "steps")]
        if 0 < len(self.censored) <= _MOST_MARKS:
            marks = tuple((c, [y for x, y in points if x <= c][-1]) for c in map(size_of, self.censored))
            curves.append(Curve(marks, "marked", "censored"))
        across = f"$t$ ({self.data.unit})" if self.data.unit else "$t$"
        heights = (0, 1) if self.most == 1 or not self.sets else None
        return Block(f"{self.name} plot", Plot(tuple(curves), across, self.estimate(_t), y_range=heights))

    def _at(self, time: Basic, passed: list[RiskSet]) -> tuple[Block, Derivation]:
        # As the entry of the table, which is found step by step, the estimate tests the citation.
        entry = exact(self._values[len(passed)]) if self._is_exact else None
        start = Notation(self.estimate.template, (Dummy(),) if self._is_exact else (), entry)(rounded(time))
        working = Derivation(start).by(self.result(start, self._failures(passed))).evaluate()
        wording = {0: "No failure time is at most {time}, so", 1: "One distinct failure time is at most {time}, so"}
        several = "The first {count} distinct failure times are at most {time}, so"
        sentence = say(wording.get(len(passed), several), count=str(len(passed)), time=rounded(time))
        return Block(say("{name} estimate at {time}", name=self.name, time=rounded(time)), sentence, working), working

    def _beyond_the_data(self, asked: Basic, last: Derivation) -> tuple[Block, Answer]:
        one_failure = self.result(self.estimate(_t), Failures([(1, 2)])).right
        falls = decide(one_failure, "<", self.at_start)
        relation, verb, side = falls.choose(holds=("≤", "rise", "an upper"), fails=("≥", "fall", "a lower"))
        sentence = say(
            "No unit was observed beyond {end}, so the data give no estimate and no confidence limits at {asked}. "
            "Since {target} cannot {verb}, the estimate at {end} serves only as {side} bound.",
            end=rounded(self.end),
            asked=rounded(asked),
            target=self.target(_t),
            verb=verb,
            side=side,
        )
        bound = Answer(f"Bound on the {self.name} estimate", last.last, self.estimate(rounded(asked)), relation)
        return Block("Beyond the data", resting_on(sentence, falls)), bound

    def _spread(self, working: Derivation, time: Basic, passed: list[RiskSet], confidence: Any) -> list[Any]:
        level = None if confidence is None else givens.number(confidence, "confidence", above=0, below=1)
        if not passed or working.expr == 0:
            why = "Every unit at risk has failed" if passed else "No failure has been seen"
            text = f"{why} by this time, so the variance formula gives no usable standard error or limits."
            return [None if level is None else Block("Confidence limits", text)]
        cited = self._error(ERROR(working.start), working.last, self._failures(passed))
        general = self._error(ERROR(self.estimate(_t)), self.estimate(_t), Failures())
        error = Derivation(cited.left).by(cited).evaluate()
        blocks = [Block("Standard error", Formulas(general.claim), "Here this is", error)]
        if level is None:
            return blocks
        label = _INTERVAL(Percent(100 * level), self.target(rounded(time)))
        normal = theorems.normal_limits(label, working.last, error.last, 1 - level)
        levels = {
            x.arguments[0]: meaning(x.arguments[0]) for x in normal.right.atoms(Call) if x.function is NormalQuantile
        }
        limits = Derivation(label).by(normal, giving=replace(normal.right, levels)).evaluate()
        answer, remark = Answer.of(limits, "Approximate confidence interval"), None
        lower, upper = limits.last.args[:2]
        negative, too_large = decide(lower, "<", 0), decide(upper, ">", self.most)
        kept = Span(negative.choose(holds=0, fails=lower), too_large.choose(holds=self.most, fails=upper))
        if kept != limits.last:
            remark = say("Cut to the values that {x} can take, this is {kept}.", x=self.target(_t), kept=kept)
            answer, remark = Answer(answer.name, kept, label), resting_on(remark, negative, too_large)
        sentence = "The estimate is roughly normal in a large sample, so these limits are approximate:"
        return [
            *blocks,
            Block("Confidence limits", sentence, limits, remark),
            Answer.of(error, "Standard error"),
            answer,
        ]

    @property
    @abstractmethod
    def _values(self) -> list[Any]:
        """The estimate before any failure and after each failure time."""

    @abstractmethod
    def _error(self, error: Written, estimate: Any, failures: Failures) -> Instance: ...


class KaplanMeier(StepEstimate):
    name = "Kaplan–Meier"
    target, estimate = Notation("R(#1)"), RELIABILITY
    result = theorems.kaplan_meier
    at_start = most = S.One

    @property
    def _is_final(self) -> bool:
        return bool(self.sets) and self.sets[-1].failed == self.sets[-1].at_risk

    @cached_property
    def _values(self) -> list[Any]:
        return list(accumulate((self._ratio(x.at_risk - x.failed, x.at_risk) for x in self.sets), mul, initial=1))

    def _error(self, error: Written, estimate: Any, failures: Failures) -> Instance:
        return theorems.greenwood(error, estimate, failures)


class NelsonAalen(StepEstimate):
    name = "Nelson–Aalen"
    target, estimate = Notation("H(#1)"), HAZARD
    result = theorems.nelson_aalen
    at_start, most = S.Zero, S.Infinity

    @cached_property
    def _values(self) -> list[Any]:
        return list(accumulate((self._ratio(x.failed, x.at_risk) for x in self.sets), initial=0))

    def _at(self, time: Basic, passed: list[RiskSet]) -> tuple[Block, Derivation]:
        block, working = super()._at(time, passed)
        if not passed:
            return block, working
        reliability = Derivation(Call(exp, Minus(working.start))).using(working).evaluate()
        return Block(block.title, *block.items, "The matching estimate of the reliability is", reliability), working

    def _error(self, error: Written, estimate: Any, failures: Failures) -> Instance:
        return theorems.nelson_aalen_error(error, failures)
