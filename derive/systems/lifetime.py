"""The lifetime of a system, from those of its components."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic, Symbol

from derive.errors import HypothesisError, InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.justification import contains
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.solution import Solution
from derive.kernel.text import Text, say
from derive.kernel.theorems import Instance
from derive.kernel.written import Call, Claim, abridged, hold, replace, written
from derive.lifetimes import Lifetime
from derive.lifetimes.ageing import Grounds
from derive.lifetimes.arithmetic import finished
from derive.lifetimes.family import Family
from derive.lifetimes.questions import Working
from derive.lifetimes.theorems import mean_is_area, second_moment_is_area, t
from derive.systems import lifetime_ageing, lifetime_bounds, lifetime_mean_bounds, lifetime_quantiles
from derive.systems import lifetime_theorems as theorems
from derive.systems.arrangement import Component
from derive.systems.components import component, indexed, label
from derive.systems.lifetime_moments import (
    MOST_TERMS_WORKED,
    Term,
    combination,
    integrated,
    moment_integral,
    numerically,
    recognised,
    terms_of,
)
from derive.systems.reduction import product, reliability_formula

if TYPE_CHECKING:
    from derive.systems.system import System


class SystemLifetime(Lifetime):
    """The time to failure of `system`, whose components all follow `law`, or each its own: {component: law}.

    The components are independent unless `associated`, and then only bounds can be found.
    """

    _owner = "the system"
    _subscript = Symbol("S")

    def __init__(self, system: System, law: Any, associated: bool = False) -> None:
        if associated not in (True, False):
            raise InputError(f"associated must be True or False, not {associated!r}")
        self._structure = system.structure
        self._laws = _assigned(law, self._structure.components)
        self._distinct = tuple(dict.fromkeys(self._laws.values()))
        self._independent = not associated or len(self._laws) == 1
        units = sorted({law._unit for law in self._distinct} - {""})
        if len(units) > 1:
            raise InputError(f"the components' lifetimes must share one unit, not {' and '.join(units)}")
        self._unit = units[0] if units else ""
        self._time = next((law._time for law in self._distinct if law._time != t), t)

    def reliability_bounds(self, at: Any = None, *, method: str = "min-max") -> Solution:
        """Bounds on R(at) that hold for associated components. `method` may also be "series-parallel"."""
        method = givens.one_of(method, "method", *lifetime_bounds.METHODS)
        return self._once(lifetime_bounds.reliability_bounds, self._instant(at), method)

    def failure_probability_bounds(self, at: Any = None, *, method: str = "min-max") -> Solution:
        """Bounds on P(T ≤ at), from those on the reliability."""
        method = givens.one_of(method, "method", *lifetime_bounds.METHODS)
        return self._once(lifetime_bounds.failure_probability_bounds, self._instant(at), method)

    def mean_bounds(self, *, side: str = "both") -> Solution:
        """Bounds on E(T), by the components' ageing class where that gives one. `side` may be "lower" or "upper"."""
        return self._once(lifetime_mean_bounds.mean_bounds, givens.one_of(side, "side", "both", "lower", "upper"))

    @property
    def _common(self) -> Family | None:
        """The law of every component, if they are alike."""
        return self._distinct[0] if len(self._distinct) == 1 else None

    @cached_property
    def _facts(self) -> frozenset[str]:
        """Independent lifetimes are associated too. An ageing class is a fact if every component is in it."""
        k = self._structure.k_of_n
        holds = {
            "associated": True,
            "independent": self._independent,
            "identically distributed": self._common is not None,
            "k-out-of-n": k is not None,
            "parallel": k == 1,
            "series": k == len(self._laws),
        }
        classes = set.intersection(*(set(law._ageing_grounds().classes) for law in self._distinct))
        return frozenset(name for name, true in holds.items() if true) | classes

    @cached_property
    def _parameters(self) -> dict[Basic, Basic]:
        return {symbol: value for law in self._distinct for symbol, value in law._parameters.items()}

    @cached_property
    def _domain(self) -> Domain:
        return Domain.of([law._domain for law in self._distinct])

    @cached_property
    def _terms(self) -> list[Term] | None:
        """R(t) multiplied out in the components' reliability functions, unless that is very long."""
        stand_ins = {law: sp.Dummy() for law in self._distinct}
        polynomial = self._structure.polynomial({name: stand_ins[law] for name, law in self._laws.items()})
        return None if polynomial is None else terms_of(polynomial, {x: law for law, x in stand_ins.items()})

    @cached_property
    def _survival(self) -> Basic | None:
        if not self._independent:
            return None
        if self._terms is not None and (self._common or len(self._terms) <= 8 * MOST_TERMS_WORKED):
            return self._multiplied_out(t)
        return self._formula(t)

    def _multiplied_out(self, time: Basic) -> Basic | None:
        if self._terms is None:
            return None
        return replace(combination(self._terms, (term.survival for term in self._terms)), {t: time})

    def _formula(self, time: Basic) -> Basic | None:
        """R(time) in the components' reliabilities, as the structure suggests it. None if that is very long."""
        formula = reliability_formula(self._structure, {x: law._reliability(time) for x, law in self._laws.items()})
        return self._multiplied_out(time) if formula is None else written(formula)

    def _cite_reliability(self, time: Basic) -> Instance:
        theorem = theorems.system_lifetime
        if self._facts & {"series", "parallel"}:
            theorem = theorems.series_lifetime if "series" in self._facts else theorems.parallel_lifetime
        formula = self._formula(time)
        if formula is None:
            raise InputError("the reliability function of so many unlike components is too long to write; use bounds")
        try:
            return theorem(self._reliability(time), formula, facts=self._facts)
        except HypothesisError as error:
            advice = "associated components allow only reliability_bounds, failure_probability_bounds and mean_bounds"
            raise HypothesisError(f"{error.message}: {advice}") from None

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        n, k = len(self._laws), self._structure.k_of_n
        each = Notation("T_{#1}")
        lives = abridged(each(label(name)) for name in self._laws)
        dependence = "independent" if self._independent else "positively associated"
        told: Text | str = f"The lifetimes of the {n} components are {dependence}"
        if n == 1:
            told = "The system has a single component"
        elif self._common is not None:
            told = say("{told}, and each is distributed as {T}", told=told, T=self._common._variable)
        if k is None or n == 1:
            rule = say("{T} is the time until no path set is left working", T=self._variable)
            rule = say("{T} is its lifetime", T=self._variable) if n == 1 else rule
        elif k in (1, n):
            lasts = Claim(self._variable, "=", Call(sp.Max if k == 1 else sp.Min, *lives))
            rule = say("In {way}, the system lasts {lasts}", way="parallel" if k == 1 else "series", lasts=lasts)
        else:
            lasts = Claim(self._variable, "=", Notation("T_{(#1)}")(n - k + 1))
            rule = say(f"The system needs {k} of them, so it lasts until failure number {n - k + 1}: {{x}}", x=lasts)
        own = Block("Lifetime of the system", say("{told}. {rule}.", told=told, rule=rule))
        return (*(block for law in self._distinct for block in law._introduction), own)

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        failing = chain.start == self._failure(time)
        chain = chain.by(self._cite_reliability(time))
        if failing and "parallel" in self._facts:
            chain = chain.equals(product(law._failure(time) for law in self._laws.values()))
        elif self._common and not self._facts & {"series", "parallel"} and self._terms and len(self._terms) <= 5:
            expanded = hold(self._multiplied_out(time))
            chain = chain.equals(1 - expanded if failing else expanded)
        return self._with_components(chain, time)

    def _with_components(self, chain: Derivation, time: Basic) -> Working:
        """Finishes a line in the components' chances of surviving or failing by `time`, each found in its own block."""
        found = [law.reliability(time) for law in self._distinct if contains(chain.last, law._reliability(time))]
        found += [law.failure_probability(time) for law in self._distinct if contains(chain.last, law._failure(time))]
        chain = chain.using(*(solution.working for solution in found if solution.working))
        return Working(finished(chain), tuple(block for solution in found for block in solution.blocks))

    def _solved(self, chain: Derivation, level: Basic, relation: str) -> Working:
        return lifetime_quantiles.solved(self, chain.by(self._cite_reliability(t)), level, relation)

    def _mean_working(self) -> Working:
        return self._moment(1)

    def _variance_working(self) -> Working:
        mean, second = self.mean(), self._moment(2)
        assert mean.working is not None
        chain = self._chain(self._variance, where=self._parameters).equals(self._second_moment - self._mean**2)
        block = Block("Second moment of the system's lifetime", second.lead, second.chain)
        return Working(finished(chain.using(second.chain, mean.working)), (*mean.blocks, *second.rests_on, block))

    def _moment(self, order: int) -> Working:
        formula = self._cite_reliability(t)
        quantity, theorem = (self._mean, mean_is_area) if order == 1 else (self._second_moment, second_moment_is_area)
        chain = self._chain(quantity, where=self._parameters).by(theorem(quantity, self._reliability(t)))
        short = self._terms is not None and (self._common or len(self._terms) <= 4 * MOST_TERMS_WORKED)
        if short and self._terms and all(recognised(term.laws) for term in self._terms):
            survival = self._chain(self._reliability(t)).by(formula).equals(self._multiplied_out(t))
            block = Block("Reliability function of the system", survival)
            lead = "We recognise each term as the reliability function of a known law."
            chain = integrated(chain.using(survival), self._terms, order)
            return Working(chain, (block,), lead if len(self._terms) > 1 else None)
        chain = chain.by(formula, giving=moment_integral(formula.right, order))
        lead = "The integral has no short closed form here, so it is evaluated numerically."
        symbolic = meaning(self._mean, chain.bindings).free_symbols
        return Working(numerically(chain, self._distinct), lead=None if symbolic else lead)

    def _ageing_grounds(self) -> Grounds:
        return lifetime_ageing.grounds(self)

    def __repr__(self) -> str:
        dependence = "independent" if self._independent else "associated"
        return f"SystemLifetime({len(self._laws)} {dependence} components: {self._common or self._laws})"


def _assigned(law: Any, components: Sequence[Component]) -> dict[Component, Family]:
    """Each component's law. Like components share one object, and unlike ones get subscripts."""
    given = {component(x): y for x, y in law.items()} if isinstance(law, Mapping) else dict.fromkeys(components, law)
    if missing := [name for name in components if name not in given]:
        raise InputError(f"component {missing[0]!r} has no lifetime law")
    if unknown := [name for name in given if name not in components]:
        raise InputError(f"{unknown[0]!r} is not a component of this system")
    for each in given.values():
        if isinstance(each, SystemLifetime):
            raise InputError("a component's law cannot be a system's lifetime; nest the systems themselves")
        if not isinstance(each, Family):
            raise InputError(f"a component's law is a lifetime such as Exponential(rate=0.1), not {each!r}")
    first = given[components[0]]
    if all((type(x), x._values, x._unit) == (type(first), first._values, first._unit) for x in given.values()):
        return dict.fromkeys(components, first)
    reserved = frozenset().union(*(x._authors_names for x in given.values()))
    suffixes = {name: symbol.name.lstrip("_") for name, symbol in indexed("", components).items()}
    return {name: given[name]._for_component(label(name), suffixes[name], reserved) for name in components}
