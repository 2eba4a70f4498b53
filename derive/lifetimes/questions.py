"""The solutions to the questions about one lifetime, whatever its kind."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any

from sympy import Basic, S, Symbol, oo

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation, named
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, as_text, say
from derive.kernel.written import Claim, Over, Plus, Root, hold
from derive.lifetimes.arithmetic import finished, tidied
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime


@dataclass(frozen=True)
class Working:
    """A finished chain, the blocks that it rests on, and a sentence to set before it."""

    chain: Derivation
    rests_on: tuple[Block, ...] = ()
    lead: Text | str | None = None


def paragraph(*sentences: Text | str | None) -> Text:
    """Whole sentences one after another, without those that are None."""
    texts = [as_text(x) for x in sentences if x is not None]
    return reduce(lambda first, then: say("{first} {then}", first=first, then=then), texts)


def in_range(time: Basic) -> list[Any]:
    """What is assumed of a time that holds symbols."""
    return [time >= 0] if time.free_symbols else []


def reliability(law: Lifetime, time: Basic) -> Solution:
    name = "Reliability function" if time == law._time else "Reliability"
    chain = law._chain(law._reliability(time), in_range(time))
    return set_out(law, law._reliability_working(chain, time), name)


def failure_probability(law: Lifetime, time: Basic) -> Solution:
    name = "Distribution function" if time == law._time else "Probability of failure"
    chain = law._chain(law._failure(time), in_range(time)).equals(1 - law._reliability(time))
    return set_out(law, law._reliability_working(chain, time), name)


def mean(law: Lifetime) -> Solution:
    return set_out(law, law._mean_working(), "Expected lifetime", law._unit)


def variance(law: Lifetime) -> Solution:
    return set_out(law, law._variance_working(), "Variance", f"{law._unit}²" if law._unit else "")


def standard_deviation(law: Lifetime) -> Solution:
    spread = law.variance()
    chain = law._moment_chain(law._deviation).equals(Root(law._variance))
    chain = chain.using(chain_of(spread), giving=oo if spread.expr == oo else None)
    return set_out(law, Working(finished(chain), spread.blocks), "Standard deviation", law._unit)


def coefficient_of_variation(law: Lifetime) -> Solution:
    average, spread = law.mean(), law.variance()
    if oo in (average.expr, spread.expr):
        which = "mean" if average.expr == oo else "variance"
        raise InputError(f"this lifetime has an infinite {which}, so it has no coefficient of variation")
    ratio = Over(Root(law._variance), law._mean)
    chain = law._moment_chain(law._variation).equals(ratio)
    chain = chain.using(chain_of(spread), chain_of(average))
    return set_out(law, Working(_concluded(chain), (*average.blocks, *spread.blocks)), "Coefficient of variation")


def conditional_reliability(law: Lifetime, further: Basic, age: Basic) -> Solution:
    end = age + further
    before, after = (chain_of(law._once(reliability, x)) for x in (age, end))
    if before.expr == 0:
        raise InputError(f"no unit survives to the age {age}, so nothing can be conditional on that")
    ratio = Over(law._reliability(end), law._reliability(age))
    template = law._reliability(t).notation.template.partition("(")[0].replace("R", "T", 1).replace("#2", "#3")
    subscript = () if law._subscript is None else (law._subscript,)
    slots = [Symbol(f"slot{index}") for index in range(2 + len(subscript))]
    notation = Notation(rf"P({template} > #1 \mid {template} > #2)", tuple(slots), ratio)
    start = notation(Plus(age, further) if further != 0 != age else end, age, *subscript)
    chain = law._chain(start, in_range(age), in_range(further), where=law._parameters).equals(ratio)
    chain = _concluded(chain.using(*dict.fromkeys([after, before])))
    rests_on = [block for x in (age, end) for block in law._once(reliability, x).blocks]
    own = [block for block in rests_on if before in block.derivations or after in block.derivations]
    lead = say("The unit has reached age {age}, and must last until {end}.", age=age, end=end)
    block = Block(law._whose("Conditional reliability"), lead, *dict.fromkeys([before, after]), chain)
    return Solution(*(x for x in rests_on if x not in own), block, Answer.of(chain, str(block.title)))


def _concluded(chain: Derivation) -> Derivation:
    return chain.equals(tidied(chain.last)) if chain.expr.free_symbols else finished(chain)


def chain_of(solution: Solution) -> Derivation:
    assert solution.working is not None
    return solution.working


def reliable_life(law: Lifetime, level: Basic) -> Solution:
    survives = law._named("P(T@ > #1)", law._reliability(t), t)
    chain = law._chain(Claim(survives, "≥", level), level > 0, level < 1).iff(Claim(law._reliability(t), "≥", level))
    lead = say("We want the largest {t} at which the reliability is still at least {level}.", t=t, level=level)
    return _time_found(law, law._solved(chain, level, "≥"), lead, "Reliable life", named(r"t_{\max}"))


def quantile(law: Lifetime, p: Basic) -> Solution:
    level = 1 - hold(p) if p.free_symbols else 1 - p
    chain = law._chain(Claim(law._failure(t), "=", p), p > 0, p < 1).iff(Claim(law._reliability(t), "=", level))
    lead = say("We want the time {t} by which failure has probability {p}.", t=t, p=p)
    name = "Median" if p == S.Half else "Quantile"
    return _time_found(law, law._solved(chain, level, "="), lead, name, Notation("t_{#1}")(p))


def set_out(law: Lifetime, working: Working, name: str, unit: str = "") -> Solution:
    name = law._whose(name)
    block = Block(name, working.lead, working.chain)
    return Solution(*law._introduction, *working.rests_on, block, Answer.of(working.chain, name, unit))


def _time_found(law: Lifetime, working: Working, lead: Text, name: str, label: Basic) -> Solution:
    chain, name = working.chain, law._whose(name)
    answer = Answer(name, chain.last.args[-1], label, "=", law._unit, chain.domain, chain.bindings, chain)
    return Solution(*law._introduction, *working.rests_on, Block(name, lead, working.lead, chain), answer)
