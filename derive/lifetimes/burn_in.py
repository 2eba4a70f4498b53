"""The lives of the units that survive a burn-in: their total age, and their further life in the field."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, oo

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.plain import plain
from derive.kernel.sentences import decide, order
from derive.kernel.slips import Asked, Slip
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.units import singular
from derive.kernel.written import (
    Bar,
    Claim,
    IntegralOf,
    Minus,
    Over,
    Plus,
    Times,
    Written,
    replace,
    written,
)
from derive.lifetimes import curves, slips
from derive.lifetimes.arithmetic import finished
from derive.lifetimes.construction import Construction
from derive.lifetimes.construction_theorems import burn_in_reliability, survivors_survival
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.pieces import Piece
from derive.lifetimes.questions import Working, chain_of
from derive.lifetimes.theorems import exponential_survival, mean_is_area, t

_NO_GAIN = "The burn-in gains nothing here: by this measure a survivor is just as good as an untested unit."
_LONGER = {
    "above": "The burn-in helps: a survivor lasts longer in the field, on average, than a new unit.",
    "below": "The burn-in does harm: a survivor lasts less long in the field, on average, than a new unit.",
}
_LIKELIER = {
    "above": "The burn-in helps: a survivor is more likely to complete the mission than a new unit.",
    "below": "The burn-in does harm: a survivor is less likely to complete the mission than a new unit.",
}
_DEPENDS = "The burn-in helps exactly when this difference is positive."


class Survivors(Construction):
    """A law conditional on outliving `duration`. Its notation is that of the law, with a superscript."""

    _mark: str
    _stage: str

    def __init__(self, law: Lifetime, duration: Any) -> None:
        self._duration = givens.quantity(duration, "the duration of the burn-in", at_least=0)
        self._take({0: law}, "unit", self._duration)
        self._need_known_laws("burn-in")
        law._unambiguous(self._duration)
        self._subscript, self._owner = law._subscript, law._owner
        if meaning(law._reliability(self._duration), tuple(law._parameters.items())) == 0:
            raise InputError(f"no unit survives a burn-in of length {plain(written(self._duration))}")

    @cached_property
    def _law(self) -> Lifetime:
        """Before the burn-in."""
        if not self._suffix:
            return self._given[0]
        twin = self._given[0]._for_component(self._subscript, self._suffix[1:], self._reserved | self._authors_names)
        twin._owner = self._owner
        return twin

    @cached_property
    def _distinct(self) -> tuple[Lifetime, ...]:
        return (self._law,)

    @cached_property
    def _end(self) -> Basic:
        """t*, or the author's own formula for it."""
        if self._duration.free_symbols or self._duration == 0 or isinstance(self._law, Survivors):
            return written(self._duration)
        return self._letter("t_star")

    @cached_property
    def _parameters(self) -> dict[Basic, Basic]:
        own = {} if self._end == written(self._duration) else {self._end: written(self._duration)}
        return self._law._parameters | own

    @property
    def _conditions(self) -> list[Any]:
        return [self._duration > 0] if self._duration.free_symbols else []

    @property
    def _length(self) -> Text:
        length = Claim(self._end, "=", self._duration) if self._end in self._parameters else self._end
        unit = singular(self._unit) if self._duration == 1 else self._unit
        return say("{length}{unit}", length=length, unit=f" {unit}" if unit else "")

    @property
    def _marks(self) -> str:
        return (self._law._marks if isinstance(self._law, Survivors) else "") + self._mark

    def _named(self, template: str, definition: Any, *time: Any) -> Written:
        mark = f"^{{{self._marks}}}"
        if mark not in template:
            template = template.replace("E(T@^2)", "E[(T@)^2]").replace("@", mark + "@")
        return super()._named(template, definition, *time)

    def _whose(self, title: str) -> str:
        return f"{super()._whose(title)} {self._stage}"

    def _conditional(self, chain: Derivation, time: Basic, age: Basic) -> Working:
        """From R(age)/R(t*), which is this law's reliability at `time`, to its result."""
        law, line = self._law, chain.last
        chain = chain.substitute(self._parameters, "", giving=line)
        chain = chain.by(burn_in_reliability(self._reliability(time), law._reliability, age, self._duration))
        found = [law.reliability(self._duration), law.reliability(age)]
        chain = chain.using(*dict.fromkeys(map(chain_of, found)))
        return Working(finished(chain), tuple(block for solution in found for block in solution.blocks))


class BurntIn(Survivors):
    """T* = (T | T > t*): the age at failure of a survivor, burn-in included."""

    _mark = "*"
    _stage = "after burn-in"

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        return slips.of_burn_in(asked)

    def field_life(self) -> Lifetime:
        """T* - t*: how long a survivor goes on working once the burn-in is over."""
        return self._field

    def fraction_lost(self) -> Solution:
        """P(T ≤ t*): the fraction of units that fail during the burn-in."""
        return self._once(BurntIn._fraction_lost)

    def gain(self, *, mission: Any = None) -> Solution:
        """What the burn-in adds to the mean life in the field, or to the reliability over a `mission`."""
        return self._once(BurntIn._gain, None if mission is None else self._instant(mission))

    @cached_property
    def _field(self) -> FieldLife:
        return FieldLife(self._law, self._duration, self)

    @cached_property
    def _survival(self) -> Basic:
        return survivors_survival(self._law._reliability, t, self._end)

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        told = say(
            "Every unit goes through a burn-in of length {length}. Let {survivor} be the age at failure of one that "
            "survives it, so that its law is that of {T} given {survives}.",
            length=self._length,
            survivor=self._variable,
            T=self._law._variable,
            survives=Claim(self._law._variable, ">", self._end),
        )
        cited = burn_in_reliability(self._reliability(t), self._law._reliability, t, self._end, any_age=True)
        chain = self._chain(self._reliability(t)).by(cited)
        return (*self._parts_introduced, Block(Construction._whose(self, "Burn-in"), told, chain))

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        if not (time - self._duration).free_symbols and time >= self._duration:
            return self._conditional(chain, time, time)
        rests_on = self._law._groundwork if (time - self._duration).free_symbols else ()
        return Working(curves.reliability_working(self, chain, time).chain, rests_on)

    def _mean_working(self) -> Working:
        law, end = self._law, self._end
        terms = law._exponential_terms
        if not terms and law.mean().expr == oo:
            return super()._mean_working()
        survives = law._reliability(end)
        tail = Times(Over(1, survives), IntegralOf(law._reliability(t), t, end, oo))
        chain = self._chain(self._mean, where=self._parameters).by(mean_is_area(self._mean, self._reliability(t)))
        chain = chain.equals(IntegralOf(1, t, 0, end) + tail)
        if not terms:
            residual = law.mean_residual_life(self._duration)
            chain = chain.equals(Plus(self._duration, chain_of(residual).start)).using(chain_of(residual))
            return Working(finished(chain), residual.blocks)

        def decays(time: Basic, integrated: bool) -> Basic:
            def term(weight: Basic, rate: Basic) -> Basic:
                factor = [Over(weight, rate)] if integrated else [] if weight == 1 else [weight]
                return Times(*factor, exponential_survival(time, rate))

            return Plus(*(term(weight, rate) for weight, rate in terms))

        chain = chain.equals(Plus(end, replace(tail, {tail.args[1]: IntegralOf(decays(t, False), t, end, oo)})))
        chain = chain.equals(Plus(end, Minus(Times(Over(1, survives), Bar(decays(t, True), t, end, oo)))))
        chain = chain.equals(Plus(end, Over(decays(end, True), decays(end, False))))
        if len(terms) == 1:
            chain = chain.equals(Plus(end, Over(1, terms[0][1])))
        return Working(self._with_numbers(chain), law._groundwork)

    def _fraction_lost(self) -> Solution:
        lost, name = self._law.failure_probability(self._duration), "Fraction lost in the burn-in"
        return Solution(*self._introduction, *lost.blocks, Answer.of(chain_of(lost), name))

    def _gain(self, mission: Basic | None) -> Solution:
        laws = self._field, self._law
        if mission is None and self._law.mean().expr == oo:
            raise InputError("the mean life is infinite with or without burn-in; compare them over a mission=")
        found = [law.mean() if mission is None else law.reliability(mission) for law in laws]
        after, before = map(chain_of, found)
        chain = self._chain(after.start - before.start, where=self._parameters).using(after, before)
        name = "Gain in mean life from burn-in" if mission is None else "Gain in reliability from burn-in"
        chain, verdict = _judged(chain, _LONGER if mission is None else _LIKELIER)
        lost = self.fraction_lost()
        if lost.expr == 0:
            cost = say("No unit is lost on the way.")
        else:
            fraction = chain_of(lost).start if lost.value is None else chain_of(lost).last
            cost = say("A fraction {lost} of the units is lost on the way.", lost=fraction)
        block = Block(name, chain, say("{verdict} {cost}", verdict=verdict, cost=cost))
        blocks = (x for solution in (*reversed(found), lost) for x in solution.blocks)
        return Solution(*blocks, block, Answer.of(chain, name, self._unit if mission is None else ""))

    def __repr__(self) -> str:
        return f"BurntIn({self._law}, for {plain(written(self._duration))})"


class FieldLife(Survivors):
    """T* - t*: the further life of a survivor."""

    _mark = r"\mathrm{F}"
    _stage = "in the field"

    def __init__(self, law: Lifetime, duration: Basic, total: BurntIn) -> None:
        super().__init__(law, duration)
        self._unlabelled_total = total

    @cached_property
    def _total(self) -> BurntIn:
        if not self._suffix:
            return self._unlabelled_total
        twin = self._unlabelled_total._for_component(self._subscript, self._suffix[1:], self._reserved)
        twin._owner = self._owner
        return twin

    @cached_property
    def _law(self) -> Lifetime:
        return self._total._law

    @cached_property
    def _survival(self) -> Basic:
        return Over(self._law._reliability(Plus(self._end, t)), self._law._reliability(self._end))

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        further = Claim(self._variable, "=", self._total._variable - self._end)
        told = say("Once the burn-in is over, a survivor works for a further time {further}.", further=further)
        return (*self._total._introduction, Block(self._whose("Life"), told))

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        if not time.free_symbols:
            return self._conditional(chain, time, self._duration + time)
        line = chain.last
        age = Plus(self._end, time)
        chain = chain.by(burn_in_reliability(self._reliability(time), self._law._reliability, age, self._end))
        cases = curves.reliability_working(self, Derivation(line, chain.domain), time).chain
        chain = chain.substitute(self._parameters, "", giving=chain.last).equals(cases.last)
        return Working(chain, self._law._groundwork)

    def _mean_working(self) -> Working:
        total = self._total.mean()
        if total.expr == oo:
            return super()._mean_working()
        chain = self._chain(self._mean, where=self._parameters).equals(self._total._mean - self._end)
        result = chain_of(total).last
        further = Plus(*result.args[1:]) if isinstance(result, Plus) else Plus(result, Minus(self._duration))
        giving = further if not isinstance(result, Plus) or meaning(result.args[0]) == self._duration else None
        return Working(finished(chain.using(chain_of(total), giving=giving)), total.blocks)

    def _variance_working(self) -> Working:
        total = self._total.variance()
        chain = self._chain(self._variance, where=self._parameters).equals(self._total._variance)
        return Working(
            chain.using(chain_of(total)), total.blocks, "Subtracting a constant leaves the variance as it is."
        )

    def _residual_working(self, chain: Derivation, age: Basic, piece: Piece) -> Working:
        if len(self._law._pieces) > 1:
            return super()._residual_working(chain, age, piece)
        older = self._law.mean_residual_life(self._duration + age)
        lead = say(
            "A unit that has spent {age} in the field has age {total}.", age=age, total=Plus(self._duration, age)
        )
        return Working(chain.equals(chain_of(older).start).using(chain_of(older)), older.blocks, lead)

    def __repr__(self) -> str:
        return f"FieldLife({self._law}, after {plain(written(self._duration))})"


def _judged(gain: Derivation, verdicts: dict[str, str]) -> tuple[Derivation, Text]:
    """The chain taken to its result, and what its sign says."""
    context = gain.domain, dict(gain.bindings)
    if not gain.expr.free_symbols:
        sign = order(gain.last, 0, *context)
        verdict = sign.say(equal=_NO_GAIN, unknown=_DEPENDS, **verdicts)
        return gain.equals(0) if sign.outcome == "equal" else gain.evaluate(), verdict
    if (nothing := decide(gain.last, "=", 0, *context)).outcome == "holds":
        return gain.equals(0), nothing.say(holds=_NO_GAIN, fails=_DEPENDS)
    if gain.expr.has(sp.Integral):
        return gain, say(_DEPENDS)
    sign_told = decide(gain.last, "≥", 0, *context).say(
        holds="{depends} It is never negative, so the burn-in does a survivor no harm.",
        fails="{depends} It is always negative, so the burn-in does harm.",
        unknown="{depends}",
        depends=_DEPENDS,
    )
    return gain, sign_told
