"""What can be asked of any sampling plan: its acceptance, risks and curves, and how it compares with another."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from sympy import Basic, Rational

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block, Table
from derive.kernel.derivation import Derivation
from derive.kernel.figures import Curve, Plot
from derive.kernel.plain import plain
from derive.kernel.slips import prone_to
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import listed, say
from derive.kernel.written import Claim, Listing
from derive.sampling import slips
from derive.sampling.comparison import comment
from derive.sampling.quantities import MEASURES, Worked

_PLOTTED_POINTS = 120


class Plan(ABC):
    """A rule that accepts or rejects a lot whose fraction defective is p."""

    @abstractmethod
    def _work(self, measure: str, p: Basic, primed: bool = False) -> Worked:
        """One of MEASURES, worked out."""

    @abstractmethod
    def _curve(self, measure: str, p: float) -> float:
        """The same in floating point."""

    @abstractmethod
    def _settings(self) -> list[Claim]:
        """The numbers that make the plan: n = 50, c = 1."""

    @abstractmethod
    def _particulars(self) -> str:
        """What else tells it from a plan with the same numbers, in brackets."""

    def _legend(self) -> str:
        """The settings as a string, for a curve and for the name of an answer."""
        return ", ".join(f"${plain(x)}$" for x in self._short_settings()) + self._particulars()

    def _short_settings(self) -> list[Claim]:
        return self._settings()

    def _nearest(self, p: Basic) -> Basic:
        """The nearest fraction defective that a lot can have."""
        return p

    @prone_to(slips.REJECTION, *slips.COUNTS)
    def acceptance(self, p: Any) -> Solution:
        """The probability of accepting a lot whose fraction defective is `p`."""
        return self._work("acceptance", fraction(p)).solution

    @prone_to(slips.of_asn)
    def asn(self, p: Any) -> Solution:
        """The average sample number, without curtailment."""
        return self._work("asn", fraction(p)).solution

    @prone_to(slips.ACCEPTANCE, *slips.COUNTS)
    def producer_risk(self, aql: Any) -> Solution:
        """The probability of rejecting a lot at the acceptable quality level."""
        accepted = self._work("acceptance", givens.probability(aql, "the AQL"))
        chain = Derivation.define(r"\alpha^*", 1 - accepted.chain.start, assuming=accepted.chain.domain)
        sentence = "This is the probability of rejecting a lot at the acceptable quality level (AQL)."
        return _risk("Producer's risk", sentence, chain, accepted)

    @prone_to(slips.REJECTION, *slips.COUNTS)
    def consumer_risk(self, ltpd: Any) -> Solution:
        """The probability of accepting a lot at the lot tolerance percent defective, given as a fraction."""
        accepted = self._work("acceptance", givens.probability(ltpd, "the LTPD"))
        chain = Derivation.define(r"\beta^*", accepted.chain.start, assuming=accepted.chain.domain)
        sentence = "This is the probability of accepting a lot at the limit of what the consumer tolerates (LTPD)."
        return _risk("Consumer's risk", sentence, chain, accepted)

    def risks(self, *, aql: Any, ltpd: Any) -> Solution:
        """The producer's risk and the consumer's."""
        ordered(givens.probability(aql, "the AQL"), givens.probability(ltpd, "the LTPD"))
        producer, consumer = self.producer_risk(aql), self.consumer_risk(ltpd)
        return Solution(*producer.blocks, *consumer.blocks, *producer.answers, *consumer.answers)

    def oc_curve(self, p: Iterable[Any] | None = None) -> Solution:
        """The operating characteristic as a table, at the fractions `p` or at round ones, and as a plot."""
        if p is None:
            reach = self._reach()
            step = next(x for x in _round_numbers() if 8 * x >= reach)
            p = dict.fromkeys(self._nearest(step * i) for i in range(1, 9) if step * (i - 1) < reach and step * i <= 1)
        listed = list(p) if isinstance(p, Iterable) and not isinstance(p, str) else [p]
        fractions = [givens.number(x, "a fraction defective", at_least=0, at_most=1) for x in listed]
        if not fractions:
            raise InputError("the table of an OC curve needs at least one fraction defective")
        worked = [self._work("acceptance", x) for x in fractions]
        table = Table(["$p$", "$P_a(p)$"], [(x, row.chain.last) for x, row in zip(fractions, worked, strict=True)])
        plot = curves_figure([self], "acceptance", float(max(fractions)))
        block = Block("OC curve", "Working in the same way at each fraction defective gives:", table, plot)
        example = next((row for x, row in zip(fractions, worked, strict=True) if 0 < x < 1), worked[0])
        return Solution(*example.blocks, block, Answer("OC curve", Listing(*(row.chain.last for row in worked))))

    def plot(self, *others: Plan, of: str = "acceptance") -> Solution:
        """The curve of "acceptance", "asn", "aoq" or "ati" against p, with those of `others` on the same axes."""
        measure = givens.one_of(of, "of", *MEASURES)
        return Solution(
            Block(MEASURES[measure][1] + " against $p$", curves_figure([self, *map(_plan, others)], measure))
        )

    @prone_to(slips.of_asn)
    def compare(
        self, other: Plan, *, p: Any, by: str | Iterable[str] = ("acceptance", "asn"), plot: bool = True
    ) -> Solution:
        """Both plans' measures at `p`, this plan's first, with a comment and a plot of each measure."""
        plans = self, _plan(other)
        at = givens.number(p, "the fraction defective p", at_least=0, at_most=1)
        asked = list(by) if isinstance(by, Iterable) and not isinstance(by, str) else [by]
        measures = list(dict.fromkeys(givens.one_of(x, "by", *MEASURES) for x in asked or [""]))
        pairs = {x: (self._work(x, at), other._work(x, at, True)) for x in dict.fromkeys([*measures, "acceptance"])}
        names = [f"the plan with {plan._legend()}" for plan in plans]
        spoken = [say("the plan with {it}{kind}", it=listed(x._settings(), ", "), kind=x._particulars()) for x in plans]
        if type(self) is not type(other):
            names = [f"the {type(plan).__name__.removesuffix('Plan').lower()} plan" for plan in plans]
            spoken = list(map(say, names))
        sentences = [comment(x, *pairs[x], spoken) for x in measures]
        caution = None
        if "acceptance" not in measures:
            caution = say(
                "This alone does not settle the choice, since the chance of accepting a lot matters too. {verdict}",
                verdict=comment("acceptance", *pairs["acceptance"], spoken),
            )
        figures = [curves_figure(list(plans), x, float(at)) for x in measures if plot]
        return Solution(
            *(block for side in (0, 1) for x in pairs for block in pairs[x][side].blocks),
            Block("Comparison", *sentences, *figures, caution),
            *(
                Answer.of(worked.chain, f"{worked.name}, {name}")
                for x in measures
                for worked, name in zip(pairs[x], names, strict=True)
            ),
        )

    def _reach(self) -> float:
        """A fraction defective beyond which hardly a lot is accepted."""
        p = 1.0
        while p > 1e-12 and self._curve("acceptance", 0.9 * p) < 0.01:
            p *= 0.9
        return p


class Design(Solution):
    """The working that chooses a plan, and that `plan` to go on with."""

    plan: Any

    def __init__(self, plan: Plan, *content: Block | Answer | None) -> None:
        super().__init__(*content)
        object.__setattr__(self, "plan", plan)


def fraction(p: Any) -> Basic:
    return givens.probability(p, "the fraction defective p")


def ordered(aql: Basic, ltpd: Basic) -> None:
    if (aql - ltpd).is_nonnegative:
        raise InputError("the AQL must be below the LTPD: acceptable lots have fewer defectives than intolerable ones")


def _plan(other: Any) -> Plan:
    if not isinstance(other, Plan):
        hint = "; a design holds its plan in .plan" if isinstance(other, Design) else ""
        raise InputError(f"expected a sampling plan, not a {type(other).__name__}{hint}")
    return other


def _risk(name: str, sentence: str, chain: Derivation, accepted: Worked) -> Solution:
    return Worked(name, (*accepted.blocks, Block(name, sentence, chain.using(accepted.chain).evaluate()))).solution


def _round_numbers() -> Iterable[Basic]:
    return (digit * Rational(10) ** place for place in range(-13, 1) for digit in (1, 2, 5))


def curves_figure(plans: list[Plan], measure: str, including: float = 0) -> Plot:
    end = min(1.0, max(1.05 * including, *(plan._reach() for plan in plans)))
    curves = []
    for index, plan in enumerate(plans):
        grid = (Rational(end * i / _PLOTTED_POINTS) for i in range(_PLOTTED_POINTS + 1))
        points = tuple((p, plan._curve(measure, p)) for p in dict.fromkeys(float(plan._nearest(x)) for x in grid))
        curves.append(Curve(points, "dashed" if index % 2 else "line", plan._legend() if len(plans) > 1 else ""))
    top = 1.05 * max(y for curve in curves for _, y in curve.points) or 1.0
    return Plot(tuple(curves), "$p$", f"${MEASURES[measure][0]}(p)$", x_range=(0, end), y_range=(0, top))
