"""IHRA and DHRA from the sign of g(t) = t λ(t) + ln R(t), which rises and falls with the hazard rate."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic, oo

from derive.errors import InputError, StepError
from derive.kernel.blocks import Block, Table
from derive.kernel.deadline import bounded
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.notation import function
from derive.kernel.sentences import Decision, decide, inline
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Claim, DerivativeOf, LimitOf, Over, Plus, Times, Written
from derive.lifetimes import ageing_theorems as theorems
from derive.lifetimes.ageing_classes import Argument
from derive.lifetimes.ageing_evidence import further_time, hazard_slope
from derive.lifetimes.ageing_hazard import Stretch
from derive.lifetimes.questions import chain_of
from derive.lifetimes.theorems import exponential_survival, t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_LIMIT_WORK = 500_000
_COURSE = {1: "rising", 0: "constant", -1: "falling"}


def _excess(law: Lifetime) -> Written:
    return theorems.excess(law._reliability, law._hazard)


def _g(law: Lifetime) -> Written:
    return function("g(#1)", t, _excess(law))(t)


def _told(law: Lifetime, *assuming: Any) -> Text:
    slope = function("g'(#1)", t, DerivativeOf(_g(law), t))(t)
    return say(
        "We need the sign of {g}. Wherever the hazard rate is smooth, {slope}, so $g$ rises and falls with it.",
        g=Claim(_g(law), "=", _excess(law)),
        slope=inline(law._chain(slope, *assuming, where=law._parameters).equals(Times(t, hazard_slope(law)))),
    )


def _argument(law: Lifetime, name: str, lead: Sequence[Any], rests_on: Sequence[Block]) -> Argument:
    cited = theorems.average_hazard(law._variable, law._reliability, further_time(law), name, law._hazard)
    premise = Claim(_g(law), *cited.left.args[1:])
    return Argument(law._chain(premise, where=law._parameters).by(cited), tuple(lead), tuple(rests_on))


def _closed_limit(formula: Basic, age: Basic, side: int) -> Basic | None:
    """None unless sympy finds a finite one."""
    formula = sp.expand_log(formula, force=False)
    value = formula.subs(t, age) if age not in (0, oo) else sp.nan
    if not value.is_finite:
        value = bounded(sp.limit, formula, t, age, "+" if side > 0 else "-", work=_LIMIT_WORK)
    return sp.expand_log(value) if value is not None and value.is_finite and value.is_real else None


def _if_confirmed(work: Callable[[], Derivation]) -> Derivation | None:
    """None for a limit that is approached too slowly for the kernel to confirm."""
    try:
        return work()
    except (StepError, InputError):
        return None


def _sign(value: Derivation, name: str) -> Decision:
    return decide(value.last, "≥" if name == "IHRA" else "≤", 0, value.domain, dict(value.bindings))


def by_stretches(
    law: Lifetime, name: str, found: Sequence[Stretch], shape: Sequence[Any], rests_on: Sequence[Block]
) -> Argument | None:
    """g is monotone on each stretch, so one end of each decides its sign. `shape` are the items that show them."""
    rows, grounds = [], []
    for stretch in found:
        worst = _if_confirmed(lambda x=stretch: _worst(law, x, 1 if name == "IHRA" else -1))  # type: ignore[misc]
        if worst is None or (sign := _sign(worst, name)).outcome != "holds":
            return None
        rows.append((stretch.ages, _COURSE[stretch.sign], inline(worst)))
        grounds.append(sign.step)
    heading, verdict = (
        ("Lowest value", "So $g$ is never negative.")
        if name == "IHRA"
        else ("Highest value", "So $g$ is never positive.")
    )
    table = Table(("Ages", "Course of $g$", heading), rows)
    return _argument(law, name, (*shape, _told(law), table, Text((verdict,), tuple(grounds))), rests_on)


def _worst(law: Lifetime, stretch: Stretch, sign: int) -> Derivation:
    """The value of g on a stretch that is nearest to breaking its `sign`, or the limit that takes its place."""
    age, side = (stretch.end, -1) if stretch.sign == -sign else (stretch.start, 1)
    closed = _closed_limit(t * stretch.hazard + sp.log(stretch.survival), age, side)
    if stretch.sign == 0 and closed is not None:
        return law._chain(_g(law), stretch.inside, where=law._parameters).equals(closed).evaluate()
    limit = LimitOf(_g(law), t, oo) if age == oo else LimitOf(_g(law), t, age, side)
    chain = law._chain(limit, where=law._parameters)
    return (chain if closed is None else chain.equals(closed)).evaluate()


def after_burn_in(law: Any, shown: Sequence[Any], rests_on: Sequence[Block], caveat: Any) -> Argument | None:
    """The whole life of a DHR unit that survives a burn-in is IHRA if g, which then falls, stays above 0."""
    before, later = law._law, t > law._duration
    survives = before.reliability(law._duration)
    limit = _if_confirmed(lambda: _limit_after_burn_in(law, chain_of(survives)))
    if limit is None or (sign := _sign(limit, "IHRA")).outcome != "holds":
        return None
    hazard = law._chain(law._hazard(t), later, where=law._parameters).equals(before._hazard(t))
    if terms := before._exponential_terms:
        failing = Plus(*(Times(weight, rate, exponential_survival(t, rate)) for weight, rate in terms))
        hazard = hazard.equals(Over(failing, Plus(*(Times(x, exponential_survival(t, rate)) for x, rate in terms))))
    items = (
        *shown,
        "A plot cannot show what happens beyond its edge, so we prove what it suggests.",
        _told(law, later),
        say("During the burn-in no unit fails, and $g$ is 0. For {later}:", later=Claim(t, ">", law._end)),
        hazard,
        say("This never increases, since {T} is DHR. So $g$ never falls below its limit:", T=before._variable),
        limit,
        sign.say(holds="The limit is not negative, so neither is $g$ at any age.", fails=""),
        caveat,
    )
    return _argument(law, "IHRA", items, (*rests_on, *survives.blocks))


def _limit_after_burn_in(law: Any, survives: Derivation) -> Derivation:
    before, bindings = law._law, tuple(law._parameters.items())
    lost = Call(sp.log, survives.start)
    chain = law._chain(LimitOf(_g(law), t, oo), where=law._parameters).equals(LimitOf(_excess(before), t, oo) - lost)
    if terms := before._exponential_terms:
        rates = {rate: meaning(rate, bindings) for _, rate in terms}
        lowest = min(rates, key=rates.__getitem__)
        share = sp.Add(*(weight for weight, rate in terms if rates[rate] == rates[lowest]))
        scaled = Times(Call(sp.exp, Times(lowest, t)), before._reliability(t))
        chain = chain.equals(LimitOf(Times(t, before._hazard(t) - lowest) + Call(sp.log, scaled), t, oo) - lost)
        chain = chain.equals(Plus(0, Call(sp.log, share)) - lost, say("{rate} is the lowest rate", rate=lowest))
    else:
        last = before._pieces[-1].formula
        survival = meaning(last, bindings)
        if (closed := _closed_limit(-t * sp.log(survival).diff(t) + sp.log(survival), oo, -1)) is not None:
            chain = chain.equals(Plus(closed) - lost)
    return chain.using(survives).evaluate()
