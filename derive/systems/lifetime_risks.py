"""Competing risks and order statistics: series and k-out-of-n systems, in the words of their own problems."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, Symbol, oo

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.notation import Notation
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Call, Claim, IntegralOf, Minus, Times, Words, abridged, hold, replace
from derive.lifetimes import Exponential, Lifetime, Weibull
from derive.lifetimes.arithmetic import finished
from derive.lifetimes.construction import NUMERICALLY, titled
from derive.lifetimes.moments import running_variable
from derive.lifetimes.questions import chain_of, in_range
from derive.systems import lifetime_theorems as theorems
from derive.systems.arrangement import Component
from derive.systems.components import component, label
from derive.systems.lifetime import SystemLifetime
from derive.systems.system import k_out_of_n, series


class CompetingRisks(SystemLifetime):
    """The first of several independent causes of failure, from {cause: the law of the time to it}."""

    _owner = ""
    _subscript = None

    def __init__(self, causes: Any) -> None:
        if not isinstance(causes, Mapping) or len(causes) < 2:
            raise InputError(f"competing risks are given as {{cause: law}}, with two or more causes, not {causes!r}")
        super().__init__(series(*causes), causes)
        self._need_known_laws("competing risks")

    def cause_probability(self, cause: Any, *, by: Any = None) -> Solution:
        """The chance that the unit fails of this `cause`, or that it has done so `by` some time."""
        if component(cause) not in self._laws:
            raise InputError(f"the causes are {', '.join(map(str, self._laws))}, not {cause!r}")
        return self._once(CompetingRisks._cause_probability, component(cause), oo if by is None else self._instant(by))

    @cached_property
    def _laws(self) -> dict[Component, Lifetime]:
        return self._labelled(self._given, "cause")

    @cached_property
    def _facts(self) -> frozenset[str]:
        return super()._facts | ({"proportional hazards"} if self._strengths else set())

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        first = Claim(self._variable, "=", Call(sp.Min, *abridged(law._variable for law in self._distinct)))
        told = say("The causes act independently, and the unit fails at the first to strike: {first}.", first=first)
        return (*self._parts_introduced, Block(self._whose("Competing risks"), told))

    def _cause_probability(self, cause: Component, end: Basic) -> Solution:
        law, u = self._laws[cause], running_variable(self, end)
        others = [x for x in self._distinct if x is not law]
        outlasted = [x._reliability(u) for x in others]
        integral = IntegralOf(Times(law._density(u), *outlasted), u, 0, end)
        slots = tuple(Symbol(f"slot{index}") for index in range(3))
        if end == oo:
            chance = Notation(r"P(\mathrm{cause} = #1)", slots[:1], integral)(label(cause))
        else:
            chance = Notation(r"P(\mathrm{cause} = #1,\ #2 \le #3)", slots, integral)(label(cause), self._variable, end)
        chain = self._chain(chance, in_range(end), where=self._parameters)
        chain = chain.by(theorems.cause_of_failure(chance, law._density(u), outlasted, u, end, facts=self._facts))
        lead, rests_on = None, []
        if strengths := self._strengths:
            by_then = None if end == oo else self._failure(end)
            share = theorems.proportional_risks(
                chain.last, strengths[law], [*strengths.values()], by_then, facts=self._facts
            )
            chain = chain.by(share)
            if end != oo:
                failed = self.failure_probability(end)
                chain, rests_on = chain.using(chain_of(failed)), list(failed.blocks)
            chain = self._with_numbers(chain)
        else:
            rests_on = [*law.density().blocks, *(block for x in others for block in x._groundwork)]
            if all(len(x._pieces) == 1 for x in self._distinct):
                formulas = {x._reliability(u): x._pieces[0].at(u) for x in others}
                formulas[law._density(u)] = replace(chain_of(law.density()).last, {law._time: u})
                chain = chain.equals(replace(chain.last, formulas))
            lead = None if chain.expr.free_symbols else NUMERICALLY
            chain = finished(chain) if chain.expr.free_symbols else chain.evaluate()
        name = f"Probability of failure from {titled('cause', cause)}"
        return Solution(*self._introduction, *rests_on, Block(name, lead, chain), Answer.of(chain, name))

    @property
    def _strengths(self) -> dict[Lifetime, Basic]:
        """Constants to which the causes' hazard rates are proportional, if there are such."""
        rates: dict[Lifetime, Basic] = {x: x._rate for x in self._distinct if isinstance(x, Exponential)}
        weibulls = [x for x in self._distinct if isinstance(x, Weibull)]
        if len(weibulls) == len(self._distinct) and len({x._values["shape"] for x in weibulls}) == 1:
            return {x: hold(x._scale) ** Minus(x._shape) for x in weibulls}
        return rates if len(rates) == len(self._distinct) else {}


class OrderStatistic(SystemLifetime):
    """The time of failure number `rank` among `n` independent units that follow `law`."""

    def __init__(self, rank: Any, n: Any, law: Any) -> None:
        n = int(givens.count(givens.number(n, "the number of units"), "the number of units", at_least=1))
        self._rank = int(givens.count(givens.number(rank, "the rank", at_most=n), "the rank", at_least=1))
        super().__init__(k_out_of_n(n - self._rank + 1, n), law)
        self._subscript, self._owner = Words(f"({self._rank})"), f"the time to failure number {self._rank}"

    def _whose(self, title: str) -> str:
        return super()._whose(title) if self._suffix else f"{title} (failure number {self._rank})"

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        n = len(self._laws)
        told = say(
            "Let {T} be the time of failure number {rank} among {n} independent units. It exceeds $t$ exactly when {k} "
            "or more of them are still working at $t$, so it is the lifetime of a {k}-out-of-{n} system."
            if n > 1
            else "There is one unit, and {T} is the time of its failure.",
            rank=str(self._rank),
            n=str(n),
            k=str(self._structure.k_of_n),
            T=self._variable,
        )
        return (*self._parts_introduced, Block("Order statistic", told))
