"""The lifetime of a unit drawn at random from several sources."""

from __future__ import annotations

import string
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from numbers import Integral
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block, Table
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation
from derive.kernel.plain import plain
from derive.kernel.slips import Asked, Slip
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.theorems import Instance
from derive.kernel.written import Over, Times, Words, Written, written
from derive.lifetimes import construction_theorems as theorems
from derive.lifetimes import slips
from derive.lifetimes.arithmetic import finished
from derive.lifetimes.construction import Construction, all_elementary, titled
from derive.lifetimes.construction_theorems import Numbered, numbered, weighted
from derive.lifetimes.laws import Exponential
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.questions import Working, chain_of, in_range
from derive.lifetimes.theorems import area_under, mean_is_area, t

_FORM = "a mixture takes [(weight, law), ...] or {source: (weight, law)}"


class Mixture(Construction):
    """From `[(weight, law), ...]`, whose sources are called A, B, …, or from `{source: (weight, law)}`."""

    def __init__(self, parts: Any) -> None:
        pairs = _named_pairs(parts)
        weights = {name: givens.probability(x, f"the weight of source {name}") for name, (x, _) in pairs.items()}
        total = sp.cancel(sp.Add(*weights.values()))
        if total != 1:
            advice = "; write the last as 1 less the others" if total.free_symbols else ""
            raise InputError(f"the weights of a mixture must add up to 1, not {plain(written(total))}{advice}")
        self._take({name: law for name, (_, law) in pairs.items()}, "source", *weights.values())
        self._need_known_laws("a mixture")
        self._weights = {name: weight for name, weight in weights.items() if weight != 0}

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        return slips.of_mixture(asked)

    def source_probability(self, source: Any, *, age: Any) -> Solution:
        """The chance that a unit that still works at this `age` came from `source`."""
        if not isinstance(source, str | Integral) or source not in self._laws:
            raise InputError(f"the sources of this mixture are {', '.join(map(str, self._laws))}, not {source!r}")
        return self._once(Mixture._source_probability, source, self._instant(age))

    @cached_property
    def _laws(self) -> dict[int | str, Lifetime]:
        return self._labelled({name: self._given[name] for name in self._weights}, "source")

    @cached_property
    def _distinct(self) -> tuple[Lifetime, ...]:
        return tuple(self._laws.values())

    @property
    def _conditions(self) -> list[Any]:
        return [x for weight in self._weights.values() if weight.free_symbols for x in (weight > 0, weight < 1)]

    @property
    def _exponential_terms(self) -> list[tuple[Basic, Basic]]:
        terms = [(self._weights[name], x._rate) for name, x in self._laws.items() if isinstance(x, Exponential)]
        return terms if len(terms) == len(self._laws) else []

    def _by_source(self, quantity: Callable[[Lifetime], Any]) -> tuple[Numbered, Numbered]:
        """The sources' weights, and a quantity of each."""
        return numbered(self._weights.values()), numbered(map(quantity, self._distinct))

    def _weighted(self, quantity: Callable[[Lifetime], Any]) -> Basic:
        return weighted(*self._by_source(quantity))

    def _cite_reliability(self, time: Basic) -> Instance:
        sources = self._by_source(lambda law: law._reliability(time))
        return theorems.mixture_reliability(self._reliability(time), *sources)

    @cached_property
    def _survival(self) -> Basic:
        return self._weighted(lambda law: law._reliability(t))

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        rows = [(str(name), self._weights[name], law._variable) for name, law in self._laws.items()]
        told = say(
            "Let {T} be the time to failure of a unit taken at random. It is a mixture over the sources:",
            T=self._variable,
        )
        table = Table(("Source", "Probability", "Lifetime, given the source"), rows)
        return (*self._parts_introduced, Block(self._whose("Mixture"), told, table))

    @property
    def _mean(self) -> Written:
        return self._named("E(T@)", self._weighted(lambda law: law._mean)) if self._has_negative_tail else super()._mean

    @property
    def _second_moment(self) -> Written:
        if self._has_negative_tail:
            return self._named("E(T@^2)", self._weighted(lambda law: law._second_moment))
        return super()._second_moment

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        line, chain = chain.last, chain.by(self._cite_reliability(time))
        if elementary := all_elementary(self._distinct):
            return Working(self._with_numbers(chain.by(*(law._cite_reliability(time) for law in elementary))))
        return self._by_pieces(chain, line, time) or self._with_parts(chain, time)

    def _mean_working(self) -> Working:
        if not all_elementary(self._distinct):
            cited = theorems.mixture_moment(self._mean, *self._by_source(lambda law: law._mean))
            return self._with_means(self._chain(self._mean, where=self._parameters).by(cited))
        chain = self._chain(self._mean, where=self._parameters).by(mean_is_area(self._mean, self._reliability(t)))
        chain = chain.by(self._cite_reliability(t))
        chain = chain.equals(self._weighted(lambda law: area_under(law._reliability(t))))
        return self._with_means(chain.equals(self._weighted(lambda law: law._mean)))

    def _variance_working(self) -> Working:
        mean = self.mean()
        if mean.expr == sp.oo:
            raise InputError("this mixture has an infinite mean, so it has no variance")
        found = [solution for law in self._distinct for solution in (law.mean(), law.variance())]
        second = self._chain(self._second_moment, where=self._parameters)
        second = second.by(theorems.mixture_moment(second.start, *self._by_source(lambda law: law._second_moment)))
        second = second.equals(self._weighted(lambda law: law._variance + law._mean**2))
        infinite = sp.oo if any(x.expr == sp.oo for x in found) else None
        second = finished(second.using(*map(chain_of, found), giving=infinite))
        chain = self._chain(self._variance, where=self._parameters).equals(self._second_moment - self._mean**2)
        blocks = (block for solution in (mean, *found) for block in solution.blocks)
        rests_on = (*blocks, Block(self._whose("Second moment"), second))
        return Working(finished(chain.using(second, chain_of(mean), giving=infinite)), rests_on)

    def _source_probability(self, source: int | str, age: Basic) -> Solution:
        law, weight = self._laws[source], self._weights[source]
        whole, part = self.reliability(age), law.reliability(age)
        if whole.expr == 0:
            raise InputError(f"no unit survives to the age {age}, so nothing can be conditional on that")
        joint = Times(weight, law._reliability(age))
        slots = tuple(Symbol(f"slot{index}") for index in range(3))
        chance = Notation(r"P(#1 \mid #2 > #3)", slots, Over(joint, self._reliability(age)))
        chain = self._chain(chance(Words(str(source)), self._variable, age), in_range(age))
        chain = chain.by(
            theorems.source_of_survivor(chain.start, weight, law._reliability(age), self._reliability(age))
        )
        chain = finished(chain.using(chain_of(part), chain_of(whole)))
        name = f"Share of {titled('source', source)} among the survivors"
        return Solution(*whole.blocks, *part.blocks, Block(name, chain), Answer.of(chain, name))

    def __repr__(self) -> str:
        return f"Mixture({', '.join(f'{x}: {plain(written(p))} {self._given[x]}' for x, p in self._weights.items())})"


def _named_pairs(parts: Any) -> dict[int | str, tuple[Any, Any]]:
    if not isinstance(parts, Iterable) or isinstance(parts, str):
        raise InputError(f"{_FORM}, not {parts!r}")
    if not isinstance(parts, Mapping):
        parts = list(parts)
        letters = string.ascii_uppercase
        parts = dict(zip(letters if len(parts) <= len(letters) else range(1, len(parts) + 1), parts, strict=False))
    for name, pair in parts.items():
        if not isinstance(name, str | Integral) or not str(name).strip():
            raise InputError(f"a source is named by text or a whole number, not {name!r}")
        if not isinstance(pair, tuple | list) or len(pair) != 2 or isinstance(pair[0], Lifetime):
            raise InputError(f"{_FORM}, and source {name} has {pair!r}")
    return {name if isinstance(name, str) else int(name): (x, law) for name, (x, law) in parts.items()}
