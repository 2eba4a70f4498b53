"""The lifetime of a system, from those of its components."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic

from derive.errors import HypothesisError, InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import Tabulated
from derive.kernel.domain import PROBABILITY
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.sentences import inline
from derive.kernel.slips import ENDS_SWAPPED, F_FOR_R, R_FOR_F, Asked, Slip, prone_to
from derive.kernel.solution import Solution
from derive.kernel.text import say
from derive.kernel.theorems import Instance
from derive.kernel.written import Call, Claim, hold, replace, written
from derive.lifetimes import Exponential, Lifetime, curves, moments
from derive.lifetimes.arithmetic import finished, tidied
from derive.lifetimes.construction import NUMERICALLY, SYSTEM, Construction, all_elementary
from derive.lifetimes.inversion import inverse
from derive.lifetimes.pieces import Piece
from derive.lifetimes.questions import Working, chain_of
from derive.lifetimes.theorems import mean_is_area, second_moment_is_area, t
from derive.systems import lifetime_ageing, lifetime_bounds, lifetime_mean_bounds, lifetime_quantiles, slips
from derive.systems import lifetime_theorems as theorems
from derive.systems.arrangement import Component
from derive.systems.components import component
from derive.systems.folds import BinomialTail, binomial_tail, product
from derive.systems.lifetime_moments import (
    LARGEST_BESIDE_SYMBOLS,
    LARGEST_COEFFICIENT,
    MOST_TERMS_WORKED,
    Term,
    combination,
    integrated,
    moment_integral,
    numerically,
    recognised,
    terms_of,
)
from derive.systems.reduction import multiplied_out, reliability_formula

if TYPE_CHECKING:
    from derive.lifetimes.ageing import Grounds
    from derive.systems.system import System

_SPACINGS = "While $j$ components work, the wait for the next failure is exponential, with $j$ times the rate of one."
_IN_SERIES = "{told} In series, {owner} lasts until the first of them fails: {lasts}.", sp.Min
_IN_PARALLEL = "{told} In parallel, {owner} lasts until the last of them fails: {lasts}.", sp.Max


class SystemLifetime(Construction):
    """The time to failure of `system`, whose components all follow `law`, or each its own: {component: law}.

    The components are independent unless `associated`, and then only bounds can be found.
    """

    _owner = "the system"
    _subscript: Basic | None = SYSTEM

    def __init__(self, system: System, law: Any, associated: bool = False) -> None:
        if associated not in (True, False):
            raise InputError(f"associated must be True or False, not {associated!r}")
        self._system, self._structure = system, system.structure
        self._take(_assigned(law, self._structure.components), "component")
        self._independent = not associated or len(self._given) == 1

    @prone_to(ENDS_SWAPPED, F_FOR_R, slips.of_lifetime)
    def reliability_bounds(self, at: Any = None, *, method: str = "min-max") -> Solution:
        """Bounds on R(at) that hold for associated components. `method` may also be "series-parallel"."""
        method = givens.one_of(method, "method", *lifetime_bounds.METHODS)
        return self._once(lifetime_bounds.reliability_bounds, self._instant(at), method)

    @prone_to(ENDS_SWAPPED, R_FOR_F, slips.of_lifetime)
    def failure_probability_bounds(self, at: Any = None, *, method: str = "min-max") -> Solution:
        """Bounds on P(T ≤ at), from those on the reliability."""
        method = givens.one_of(method, "method", *lifetime_bounds.METHODS)
        return self._once(lifetime_bounds.failure_probability_bounds, self._instant(at), method)

    @prone_to(ENDS_SWAPPED, slips.of_lifetime)
    def mean_bounds(self, *, side: str = "both") -> Solution:
        """Bounds on E(T), by the components' ageing class where that gives one. `side` may be "lower" or "upper"."""
        return self._once(lifetime_mean_bounds.mean_bounds, givens.one_of(side, "side", "both", "lower", "upper"))

    def ageing(self) -> Solution:
        """The ageing classes of the system's lifetime. Unless one is given, they need independent components."""
        if not self._independent and self._given_ageing is None:
            raise HypothesisError("the closure theorems need 'independent', and these components are only associated")
        return super().ageing()

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        return (*slips.of_lifetime(asked), *(() if self._common else super()._slips(asked)))

    @cached_property
    def _laws(self) -> dict[Component, Lifetime]:
        return self._shared(self._given, "component")

    @cached_property
    def _distinct(self) -> tuple[Lifetime, ...]:
        return tuple(dict.fromkeys(self._laws.values()))

    @cached_property
    def _as_independent(self) -> SystemLifetime:
        """The same system, on the same labelled components, if they were independent."""
        twin = copy.copy(self)
        for name in ("_facts", "_survival", "_introduction", "_solutions"):
            vars(twin).pop(name, None)
        twin._independent = True
        return twin

    @property
    def _common(self) -> Lifetime | None:
        """The law of every component, if they are alike."""
        return self._distinct[0] if len(self._distinct) == 1 else None

    @cached_property
    def _facts(self) -> frozenset[str]:
        """Independent lifetimes are associated too."""
        holds = {
            "associated": True,
            "independent": self._independent,
            "identically distributed": self._common is not None,
            "exponential": all(isinstance(law, Exponential) for law in self._distinct),
        }
        return self._structure.facts | {name for name, true in holds.items() if true}

    @cached_property
    def _terms(self) -> list[Term] | None:
        """R(t) multiplied out in the components' reliability functions, unless that is very long or unwieldy."""
        stand_ins = {law: sp.Dummy() for law in self._distinct}
        polynomial = self._structure.polynomial({name: stand_ins[law] for name, law in self._laws.items()})
        symbolic = bool(self._authors_names - {self._time.name})
        largest = LARGEST_BESIDE_SYMBOLS if symbolic else LARGEST_COEFFICIENT
        if polynomial is None or max(map(abs, polynomial.as_coefficients_dict().values())) > largest:
            return None
        # Multiplying out is of use only if the terms can be integrated by hand.
        if len(sp.Add.make_args(polynomial)) > MOST_TERMS_WORKED and self._common and self._is_tabulated:
            return None
        return terms_of(polynomial, {x: law for law, x in stand_ins.items()})

    @property
    def _is_tabulated(self) -> bool:
        return any(meaning(law._reliability(t)).has(Tabulated) for law in self._distinct)

    @cached_property
    def _survival(self) -> Basic | None:
        if not self._independent or any(law._survival is None for law in self._distinct):
            return None
        if self._terms is not None and (self._common or len(self._terms) <= 8 * MOST_TERMS_WORKED):
            return self._multiplied_out(t)
        return self._formula(t) if self._binomial_tail is None else self._binomial_tail

    @cached_property
    def _binomial_tail(self) -> Call | None:
        """R(t) of a k-out-of-n system of like components, if it is not multiplied out."""
        k, n = self._structure.k_of_n, len(self._laws)
        if self._common is None or self._terms is not None or k in (None, 1, n):
            return None
        return Call(BinomialTail, n, self._common._reliability(t), k)

    @cached_property
    def _pieces(self) -> tuple[Piece, ...]:
        """Exponential components give a sum of exponentials, with the exponents of each term added up."""
        if self._survival is None or self._terms is None or not all(isinstance(x, Exponential) for x in self._distinct):
            return super()._pieces
        bindings = tuple(self._parameters.items())
        terms = (x.coefficient * sp.powsimp(meaning(x.survival, bindings)) for x in self._terms)
        return (Piece(sp.S.Zero, sp.oo, written(sp.Add(*terms))),)

    def _multiplied_out(self, time: Basic) -> Basic | None:
        if self._terms is None:
            return None
        return replace(combination(self._terms, (term.survival for term in self._terms)), {t: time})

    def _formula(self, time: Basic) -> Basic | None:
        """R(time) in the components' reliabilities, as the structure suggests it. None if that is very long."""
        parts = {name: law._reliability(time) for name, law in self._laws.items()}
        formula = reliability_formula(self._structure, parts)
        return multiplied_out(self._structure, parts) if formula is None else formula

    def _cite_reliability(self, time: Basic) -> Instance:
        theorem, parts = theorems.system_lifetime, {x: law._reliability(time) for x, law in self._laws.items()}
        objects: tuple[Any, ...] = self._structure, parts
        if self._facts & {"series", "parallel"}:
            theorem = theorems.series_lifetime if "series" in self._facts else theorems.parallel_lifetime
            objects = (list(parts.values()),)
        elif self._common is not None and "k-out-of-n" in self._facts:
            theorem = theorems.k_out_of_n_lifetime
            objects = self._structure.k_of_n, len(parts), self._common._reliability(time)
        try:
            return theorem(self._reliability(time), *objects, facts=self._facts)
        except HypothesisError as error:
            advice = "associated components allow only reliability_bounds, failure_probability_bounds and mean_bounds"
            raise HypothesisError(f"{error.message}: {advice}") from None

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        n, k = len(self._laws), self._structure.k_of_n
        told = say(
            "The lifetimes of the {n} components are {dependence}."
            if self._common is None
            else "The lifetimes of the {n} components are {dependence}, and each is distributed as {T}.",
            n=str(n),
            dependence="independent" if self._independent else "positively associated",
            T=self._distinct[0]._variable,
        )
        if n == 1:
            own = say("The system has a single component, and {T} is its lifetime.", T=self._variable)
        elif k is None:
            own = say("{told} {T} is the time until no path set is left working.", told=told, T=self._variable)
        elif k in (1, n):
            rule, extreme = _IN_SERIES if "series" in self._facts else _IN_PARALLEL
            own = say(rule, told=told, owner=self._owner, lasts=Claim(self._variable, "=", Call(extreme, *self._lives)))
        else:
            fatal = min(self._structure.cut_sizes)
            own = say(
                "{told} As {owner} needs {k} of them, it stops when {fatal} have failed: {lasts}.",
                told=told,
                owner=self._owner,
                k=str(k),
                fatal=str(fatal),
                lasts=Claim(self._variable, "=", Notation("T_{#1}")(self._subscript_of(f"({fatal})"))),
            )
        return (*self._parts_introduced, Block(self._whose("Lifetime"), own))

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        line, failing = chain.last, chain.start == self._failure(time)
        chain = chain.substitute(self._parameters, "", giving=line).by(self._cite_reliability(time))
        if failing and "parallel" in self._facts:
            chain = chain.equals(product(law._failure(time) for law in self._laws.values()))
        elif self._common and not self._facts & {"series", "parallel"} and self._terms and len(self._terms) <= 5:
            expanded = hold(self._multiplied_out(time))
            chain = chain.equals(1 - expanded if failing else expanded)
        return self._by_pieces(chain, line, time) or self._with_parts(chain, time)

    def _hazard_working(self, chain: Derivation, piece: Piece) -> Working:
        if "series" not in self._facts or len(self._pieces) > 1:
            return curves.hazard_working(self, chain, piece)
        x = self._time
        hazards = [law._hazard(x) for law in self._laws.values()]
        chain = chain.by(theorems.series_hazard(chain.start, hazards, facts=self._facts))
        found = {law: law.hazard() for law in self._distinct}
        formulas = {law._hazard(x): replace(chain_of(each).last, {law._time: x}) for law, each in found.items()}
        chain = chain.equals(replace(chain.last, formulas))
        return Working(chain.equals(tidied(chain.last)), tuple(b for each in found.values() for b in each.blocks))

    def _solved(self, chain: Derivation, level: Basic, relation: str) -> Working:
        if not all_elementary(self._distinct):
            return super()._solved(chain, level, relation)
        return lifetime_quantiles.solved(self, chain.by(self._cite_reliability(t)), level, relation)

    def _time_at(self, level: Basic) -> Basic | None:
        """The time at which R falls to `level`, with no working. None unless that is one plain number."""
        if self._survival is None or not all_elementary(self._distinct) or level.free_symbols:
            return None
        survival = meaning(self._reliability(t), tuple(self._parameters.items()))
        return inverse("R_S^{-1}(#1)", survival)(level) if survival.free_symbols == {t} else None

    def _mean_value(self) -> Basic | None:
        """The mean, with no working. None unless the components are exponential, which makes it a sum of fractions."""
        if not {"independent", "exponential"} <= self._facts or self._terms is None:
            return None
        laws = [law for term in self._terms if (law := recognised(term.laws))]
        mean = combination(self._terms, (law.moment(1).right for law in laws))
        return meaning(mean, tuple(self._parameters.items()))

    def _mean_working(self) -> Working:
        if spacings := self._spacings(self._mean, 1):
            chain = self._chain(self._mean, where=self._parameters)
            chain = chain.by(spacings)
            return Working(self._with_numbers(chain), lead=_SPACINGS)
        return self._moment(1)

    def _variance_working(self) -> Working:
        chain = self._chain(self._variance, where=self._parameters)
        if spacings := self._spacings(self._variance, 2):
            chain = chain.by(spacings)
            return Working(self._with_numbers(chain), lead=_SPACINGS)
        if not all_elementary(self._distinct):
            return super()._variance_working()
        mean, second = self.mean(), self._moment(2)
        chain = chain.equals(self._second_moment - self._mean**2).using(second.chain, chain_of(mean))
        block = Block(self._whose("Second moment"), second.lead, second.chain)
        return Working(finished(chain), (*mean.blocks, *second.rests_on, block))

    def _spacings(self, quantity: Basic, order: int) -> Instance | None:
        """The mean (order 1) or variance (order 2) of a k-out-of-n system of more than three like exponentials."""
        law, k, n = self._common, self._structure.k_of_n, len(self._laws)
        if not isinstance(law, Exponential) or k is None or k == n or n <= 3:
            return None
        return theorems.exponential_spacings(quantity, k, n, law._rate, order, facts=self._facts)

    def _moment(self, order: int) -> Working:
        formula = self._cite_reliability(t)
        if not all_elementary(self._distinct):
            return moments.moment_working(self, order)
        quantity, theorem = (self._mean, mean_is_area) if order == 1 else (self._second_moment, second_moment_is_area)
        chain = self._chain(quantity, where=self._parameters).by(theorem(quantity, self._reliability(t)))
        short = self._terms is not None and (self._common or len(self._terms) <= 4 * MOST_TERMS_WORKED)
        if short and self._terms and all(recognised(term.laws) for term in self._terms):
            survival = self._chain(self._reliability(t)).by(formula).equals(self._multiplied_out(t))
            block = Block(self._whose("Reliability function"), survival)
            lead = "We recognise each term as the reliability function of a known law."
            chain = integrated(chain.using(survival), self._terms, order)
            return Working(chain, (block,), lead if len(self._terms) > 1 else None)
        blocks: tuple[Block, ...] = ()
        if self._binomial_tail is None:
            chain = chain.by(formula, giving=moment_integral(formula.right, order))
        else:
            blocks = (self._as_binomial(self._binomial_tail),)
            chain = chain.using(*blocks[0].derivations)
        symbolic = meaning(self._mean, chain.bindings).free_symbols
        return Working(numerically(chain, self._distinct), blocks, None if symbolic else NUMERICALLY)

    def _as_binomial(self, tail: Call) -> Block:
        (n, part, k), p = tail.arguments, sp.Symbol("p")
        same = Derivation(binomial_tail(k, n, p), {p: PROBABILITY}).equals(Call(BinomialTail, n, p, k))
        cited = theorems.k_out_of_n_lifetime(self._reliability(t), k, n, part, by_name=True, facts=self._facts)
        told = say("The number of components that work is binomial, and we write {same}.", same=inline(same))
        return Block(self._whose("Reliability function"), told, self._chain(self._reliability(t)).by(cited))

    def _closure_grounds(self) -> Grounds | None:
        return lifetime_ageing.grounds(self)

    def __repr__(self) -> str:
        dependence = "independent" if self._independent else "associated"
        return f"SystemLifetime({len(self._laws)} {dependence} components: {self._common or self._laws})"


def _assigned(law: Any, components: Sequence[Component]) -> dict[Component, Any]:
    given = {component(x): y for x, y in law.items()} if isinstance(law, Mapping) else dict.fromkeys(components, law)
    if missing := [name for name in components if name not in given]:
        raise InputError(f"component {missing[0]!r} has no lifetime law")
    if unknown := [name for name in given if name not in components]:
        raise InputError(f"{unknown[0]!r} is not a component of this system")
    return {name: given[name] for name in components}
