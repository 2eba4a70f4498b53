"""The solutions to the questions about one lifetime, whatever its kind."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sympy import Basic, S

from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation, named
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.written import Claim, hold
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime


@dataclass(frozen=True)
class Working:
    """A finished chain, the blocks that it rests on, and a sentence to set before it."""

    chain: Derivation
    rests_on: tuple[Block, ...] = ()
    lead: Text | str | None = None


def in_range(time: Basic) -> list[Any]:
    """What is assumed of a time that holds symbols."""
    return [time >= 0] if time.free_symbols else []


def reliability(law: Lifetime, time: Basic) -> Solution:
    name = "Reliability function" if time == law._time else "Reliability"
    chain = law._chain(law._reliability(time), in_range(time))
    return _solution(law, law._reliability_working(chain, time), name)


def failure_probability(law: Lifetime, time: Basic) -> Solution:
    name = "Distribution function" if time == law._time else "Probability of failure"
    chain = law._chain(law._failure(time), in_range(time)).equals(1 - law._reliability(time))
    return _solution(law, law._reliability_working(chain, time), name)


def mean(law: Lifetime) -> Solution:
    return _solution(law, law._mean_working(), "Expected lifetime", law._unit)


def variance(law: Lifetime) -> Solution:
    return _solution(law, law._variance_working(), "Variance", f"{law._unit}²" if law._unit else "")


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


def _solution(law: Lifetime, working: Working, name: str, unit: str = "") -> Solution:
    name = law._whose(name)
    block = Block(name, working.lead, working.chain)
    return Solution(*law._introduction, *working.rests_on, block, Answer.of(working.chain, name, unit))


def _time_found(law: Lifetime, working: Working, lead: Text, name: str, label: Basic) -> Solution:
    chain, name = working.chain, law._whose(name)
    answer = Answer(name, chain.last.args[-1], label, "=", law._unit, chain.domain, chain.bindings, chain)
    return Solution(*law._introduction, *working.rests_on, Block(name, lead, working.lead, chain), answer)
