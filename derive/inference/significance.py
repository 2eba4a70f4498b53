"""The layout of a test with a chi-square statistic: level, rejection region, decision and p-value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from mpmath import mp
from sympy import Basic, Min, Rational, S

from derive.errors import InputError
from derive.inference.data import given, values_of
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import ChiSquareCdf, ChiSquareQuantile
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.rounding import as_shown, value_of
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Call, Claim, Percent, Span, Times, UnionOf, Words, Written, hold

_P_VALUE = r"\text{p-value}"
_NEGLIGIBLE = Rational(1, 10**10)
# Far enough out, 1 - F has no digits left.
_ABOVE = Notation(r"P(\chi^2_{(#1)} > #2)", routine=lambda k, x: mp.gammainc(k / 2, x / 2, regularized=True))


@dataclass(frozen=True)
class ChiSquareTest:
    """A test up to its observed statistic, which is the last chain of `observed`.

    `degrees` has the degrees of freedom, in terms of `r`, of each tail that rejects: "lower", "upper" or both.
    `why` says why those tails do. `null` and `alternative` put the hypotheses in words, to follow "that".
    """

    groundwork: tuple[Block, ...]
    statistic: Block
    observed: Block
    r: Written
    degrees: dict[str, Written]
    why: str
    null: str
    alternative: str

    def at(self, significance: Any) -> Solution:
        """The hypothesis is kept on the edge of the region, and so at a level equal to the p-value."""
        level = givens.number(significance, "the significance level", above=0, below=1)
        observed = self.observed.derivations[-1]
        if observed.value is None:
            raise InputError("a test needs numbers to reach a decision, and these givens hold symbols")
        alpha = given(r"\alpha_0", level)
        region = self._region(alpha)
        rejects = self._is_inside(observed.last, region.last)
        p_value = self._p_value(observed)
        decision = Answer("Decision", Words("reject" if rejects else "do not reject"))
        return Solution(
            *self.groundwork,
            Block("Significance level", Claim(alpha, "=", Percent(100 * level))),
            self.statistic,
            Block("Rejection region", self.why, region),
            self.observed,
            self._decision(observed, level, rejects, region),
            p_value,
            Answer.of(observed, "Test statistic"),
            decision,
            Answer.of(p_value.derivations[-1], "p-value"),
            main=decision,
        )

    def _region(self, alpha: Written) -> Derivation:
        share = alpha / 2 if len(self.degrees) == 2 else alpha

        def region(form: Any) -> Written:
            tails = []
            for tail, degrees in self.degrees.items():
                edge = Call(ChiSquareQuantile, form(degrees), form(share if tail == "lower" else 1 - share))
                tails.append(Span(0, edge, False, True) if tail == "lower" else Span(edge, S.Infinity, True, True))
            return UnionOf(*tails) if len(tails) == 2 else tails[0]

        return Derivation.define("W", region(hold)).equals(region(meaning), values_of(self.r, alpha)).evaluate()

    def _is_inside(self, statistic: Basic, region: Basic) -> bool:
        spans, value = region.args if isinstance(region, UnionOf) else (region,), value_of(statistic)
        return any(
            value < value_of(span.args[1]) if tail == "lower" else value > value_of(span.args[0])
            for tail, span in zip(self.degrees, spans, strict=True)
        )

    def _decision(self, observed: Derivation, level: Basic, rejects: bool, region: Derivation) -> Block:
        if rejects:
            sentence = "As {value} lies in $W$, we reject $H_0$ at the {level} level, and at any higher one. "
            sentence += f"The data indicate that {self.alternative}."
        else:
            sentence = (
                "As {value} lies outside $W$, we do not reject $H_0$ at the {level} level, nor at any lower one. "
            )
            sentence += f"The data are consistent with the hypothesis that {self.null}."
        if rejects != self._is_inside(as_shown(observed.last), as_shown(region.last)):
            sentence += " The case is too close for the digits shown, and was decided on exact values."
        value = Claim(observed.start, Answer.of(observed, "").relation, observed.last)
        return Block("Decision", say(sentence, value=value, level=Percent(100 * level)))

    def _p_value(self, observed: Derivation) -> Block:
        def beyond(tail: str, point: Basic) -> Written:
            below = Call(ChiSquareCdf, meaning(self.degrees[tail]), point)
            return below if tail == "lower" else 1 - below

        areas = {x: value_of(Call(ChiSquareCdf, degrees, observed.last)) for x, degrees in self.degrees.items()}
        tail = min(areas, key=lambda x: areas[x] if x == "lower" else 1 - areas[x])
        if tail == "upper" and 1 - areas[tail] < _NEGLIGIBLE / 100:
            above = _ABOVE(meaning(self.degrees[tail]), observed.start)
            working = Derivation.define(_P_VALUE, Times(2, above) if len(areas) == 2 else above)
            return Block("p-value", "The statistic lies far out in the upper tail:", working.less_than(_NEGLIGIBLE))

        def p_value(point: Basic) -> Written:
            if len(self.degrees) == 1:
                return beyond(tail, point)
            twice = Times(2, beyond(tail, point))
            # Tails with different degrees of freedom overlap, so both can exceed a half.
            return twice if value_of(twice) <= 1 else Call(Min, 1, twice)

        working = Derivation.define(_P_VALUE, p_value(observed.start))
        working = working.using(observed, giving=p_value(observed.last)).evaluate()
        if len(self.degrees) == 1:
            extreme = "small" if tail == "lower" else "large"
            sentence = f"This is the probability of a value at least as {extreme} as the one observed:"
        else:
            sentence = f"The test is two-sided, so we double the smaller tail, here the {tail} one:"
        return Block("p-value", sentence, working)
