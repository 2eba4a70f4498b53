"""The layout of a test with a chi-square statistic: level, rejection region, decision and p-value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sympy import Basic, Min, Rational, S

from derive.errors import InputError
from derive.inference.data import given, values_of
from derive.inference.grounds import resting_on
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import ChiSquareCdf, ChiSquareQuantile
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.rounding import as_shown, rounded
from derive.kernel.sentences import Decision, decide, inline
from derive.kernel.solution import Answer, Solution
from derive.kernel.tails import gamma_tail
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Claim, Percent, Span, Times, UnionOf, Words, Written, hold

_P_VALUE = r"\text{p-value}"
_NEGLIGIBLE = Rational(1, 10**10)
# Far enough out, 1 - F has no digits left.
_ABOVE = Notation(r"P(\chi^2_{(#1)} > #2)", routine=lambda k, x: gamma_tail(k / 2, x / 2, upper=True))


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
    degrees: dict[str, Basic]
    why: str | Text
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
        p_value = self._p_value(observed)
        verdict, reasons = self._decision(observed, level, region, p_value.derivations[-1])
        decision = Answer("Decision", verdict)
        return Solution(
            *self.groundwork,
            Block("Significance level", Claim(alpha, "=", Percent(100 * level))),
            self.statistic,
            Block("Rejection region", self.why, region),
            self.observed,
            Block("Decision", reasons),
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

    def _inside(self, statistic: Basic, region: Basic) -> list[Decision]:
        """Whether the statistic lies in each tail of the region. One in which it does comes first."""
        spans = region.args if isinstance(region, UnionOf) else (region,)
        tails = [
            decide(statistic, "<", span.args[1]) if tail == "lower" else decide(statistic, ">", span.args[0])
            for tail, span in zip(self.degrees, spans, strict=True)
        ]
        return sorted(tails, key=lambda decision: decision.outcome != "holds")

    def _decision(self, observed: Derivation, level: Basic, region: Derivation, p: Derivation) -> tuple[Words, Text]:
        tails = self._inside(observed.last, region.last)
        verdict = tails[0].choose(holds="reject", fails="do not reject")
        sentences = tails[0].say(
            holds="As {value} lies in $W$, we {verdict} $H_0$ at the {level} level, and at any higher one. "
            "The data indicate that {alternative}.",
            fails="As {value} lies outside $W$, we {verdict} $H_0$ at the {level} level, nor at any lower one. "
            "The data are consistent with the hypothesis that {null}.",
            value=Claim(observed.start, Answer.of(observed, "").relation, observed.last),
            verdict=verdict,
            level=Percent(100 * level),
            alternative=self.alternative,
            null=self.null,
        )
        if tails[0].outcome != self._inside(as_shown(observed.last), as_shown(region.last))[0].outcome:
            close = "{sentences} The case is too close for the digits shown, and was decided on exact values."
            sentences = say(close, sentences=sentences)
        # The p-value is a second way to the same verdict.
        chance = Derivation(p.start)
        agrees = chance.less_than(level) if verdict == "reject" else chance.at_least(level)
        return Words(verdict), resting_on(sentences, *tails[1:], agrees)

    def _p_value(self, observed: Derivation) -> Block:
        def beyond(tail: str, point: Basic) -> Written:
            below = Call(ChiSquareCdf, meaning(self.degrees[tail]), point)
            return below if tail == "lower" else 1 - below

        def above(tail: str) -> Written:
            return _ABOVE(meaning(self.degrees[tail]), observed.start)

        tail, smaller = next(iter(self.degrees)), []
        if len(self.degrees) == 2:
            smaller = [decide(beyond("lower", observed.start), "≤", above("upper"))]
            tail = smaller[0].choose(holds="lower", fails="upper")
        area = above(tail) if tail == "upper" else beyond(tail, observed.start)
        if decide(area, "<", _NEGLIGIBLE / 100).outcome == "holds" and (tail == "upper" or not _has_digits(area)):
            working = Derivation.define(_P_VALUE, Times(2, area) if smaller else area).less_than(_NEGLIGIBLE)
            return Block("p-value", resting_on(f"The statistic lies far out in the {tail} tail:", *smaller), working)

        def p_value(point: Basic) -> Written:
            if len(self.degrees) == 1:
                return beyond(tail, point)
            twice = Times(2, beyond(tail, point))
            # Tails with different degrees of freedom overlap, so both can exceed a half.
            return decide(twice, "≤", 1).choose(holds=twice, fails=Call(Min, 1, twice))

        working = Derivation.define(_P_VALUE, p_value(observed.start))
        working = working.using(observed, giving=p_value(observed.last)).evaluate()
        sentence: str | Text
        if len(self.degrees) == 1:
            extreme = "small" if tail == "lower" else "large"
            sentence = f"This is the probability of a value at least as {extreme} as the one observed:"
        elif decide(area, ">", S.Half).outcome == "holds":
            sentence = say(
                "The tails have different degrees of freedom, so they overlap. The lower one is {lower} and the upper "
                "one {upper}. The test is two-sided, so we double the smaller tail, here the {tail} one:",
                lower=_tail_area(beyond("lower", observed.start)),
                upper=_tail_area(above("upper")),
                tail=tail,
            )
        else:
            sentence = f"The test is two-sided, so we double the smaller tail, here the {tail} one:"
        return Block("p-value", resting_on(sentence, *smaller), working)


def _tail_area(area: Written) -> Text:
    return inline(Derivation(area).evaluate())


def _has_digits(number: Basic) -> bool:
    try:
        rounded(number)
    except InputError:
        return False
    return True
