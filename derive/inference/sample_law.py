"""The law of one observation: a density or mass function, its support, and the ranges of its parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, Rational, S

from derive.calculus import integrals, sums
from derive.calculus.rewriting import size
from derive.errors import InputError
from derive.inference.sample_theorems import REGULAR
from derive.kernel import evaluation as ev
from derive.kernel import givens
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.notation import Notation, function
from derive.kernel.numbers import exact
from derive.kernel.written import IntegralOf, SumOver, Written, replace

Ends = tuple[Basic, Basic]
_USUAL_RANGES = ((-S.Infinity, S.Infinity), (S.Zero, S.Infinity), (S.Zero, S.One))


def between(ends: Ends, size: Any) -> Basic:
    """A point that runs over the whole of an interval as `size` runs over the positive numbers."""
    lower, upper = ends
    if lower.is_infinite:
        return size - 1 / size if upper.is_infinite else upper - 1 / size
    return lower + size if upper.is_infinite else lower + (upper - lower) * size / (1 + size)


def factored(expr: Basic) -> Basic:
    """p(1 − p) where sympy has −p(p − 1)."""
    product = sp.factor(expr)
    factors = sp.Mul.make_args(product)
    for factor in factors if product.could_extract_minus_sign() else ():
        base, exponent = factor.as_base_exp()
        if base.is_Add and exponent.is_odd and any(term.could_extract_minus_sign() for term in base.args):
            return -sp.Mul(*(x for x in factors if x != factor)) * (-base) ** exponent
    return product


@dataclass(frozen=True)
class Law:
    """Checked givens. Symbols that are not parameters are known constants, positive unless declared otherwise."""

    density: Basic
    x: Basic
    ranges: dict[Basic, Ends]
    support: Ends
    discrete: bool
    _expectations: dict[Basic, Derivation] = field(default_factory=dict)

    @cached_property
    def constants(self) -> list[Basic]:
        return sorted(sp.Tuple(self.density, *self.support).free_symbols - {self.x, *self.ranges}, key=str)

    @cached_property
    def domain(self) -> Domain:
        regions = {name: sp.Interval.open(*ends) for name, ends in self.ranges.items()}
        regions |= {name: sp.Interval.open(0, S.Infinity) for name in self.constants if name.is_real is None}
        lower, upper = self.support
        whole = [upper >= 1] if self.discrete and upper in self.constants else []
        return Domain.of([regions, *whole, lower < upper if lower.free_symbols and upper.free_symbols else None])

    @cached_property
    def inside(self) -> Domain:
        """The domain, with the variable in the support."""
        return self.domain & Domain.of({self.x: sp.Interval.open(*self.support)})

    @cached_property
    def f(self) -> Notation:
        return function("f(#1)", self.x, self.density)

    @cached_property
    def capital(self) -> Basic:
        return sp.Symbol(self.x.name.upper() if len(self.x.name) == 1 else "X")

    def moves_support(self, parameter: Basic) -> bool:
        return bool(sp.Tuple(*self.support).has(parameter))

    def has_corner(self, parameter: Basic) -> bool:
        return any(x.has(parameter) for x in self.density.atoms(sp.Abs))

    @property
    def facts(self) -> frozenset[str]:
        irregular = any(self.moves_support(x) or self.has_corner(x) for x in self.ranges)
        return frozenset(() if irregular else (REGULAR,))

    def signed(self, rewrite: Any, expr: Basic, *positive: Basic) -> Basic:
        """`rewrite(expr)`, with sympy told which symbols are positive."""
        lowest = {name: S.Zero for name in self.constants if name.is_real is None}
        lowest |= {name: ends[0] for name, ends in self.ranges.items()}
        lowest |= dict.fromkeys(positive, S.Zero)
        lowest[self.x] = lowest.get(self.support[0], self.support[0])
        twins = {
            name: sp.Dummy(name.name, real=True, positive=low.is_extended_nonnegative or None)
            for name, low in lowest.items()
        }
        return rewrite(expr.xreplace(twins)).xreplace({twin: name for name, twin in twins.items()})

    def logarithm(self, expr: Basic) -> Basic:
        """The logarithm of a product of positive factors, as a sum."""
        if isinstance(expr, sp.exp):
            return expr.args[0]
        if expr.is_Pow:
            even = expr.exp.is_even and not self.signed(lambda base: S(bool(base.is_positive)), expr.base)
            if even:
                return sp.sign(expr.exp) * sp.log(expr.base ** abs(expr.exp))
            return sp.Add(*(expr.exp * term for term in sp.Add.make_args(self.logarithm(expr.base))))
        if expr.is_Mul and not expr.could_extract_minus_sign():
            return sp.Add(*map(self.logarithm, expr.args))
        return sp.log(expr)

    def total(self, body: Any, lower: Any = None, upper: Any = None, variable: Any = None) -> Written:
        """The sum or the integral of `body` over the support, or a part of it."""
        ends = (self.support[0] if lower is None else lower, self.support[1] if upper is None else upper)
        return (SumOver if self.discrete else IntegralOf)(body, variable or self.x, *ends)

    def worked(self, chain: Derivation) -> Derivation:
        working = (sums if self.discrete else integrals).work(chain)
        if working.diverges or not working.closed or working.chain.expr.has(S.Infinity, -S.Infinity):
            raise InputError(
                f"{chain.start} " + ("is not finite" if working.diverges else "has no closed form that could be found")
            )
        if extra := working.chain.domain.conditions - chain.domain.conditions:
            raise InputError(f"{chain.start} is finite only if {sp.And(*extra)}: narrow the range in `parameters`")
        # sympy leaves θ(1/θ)^(3/2) as it is until it knows that θ is positive.
        shorter = self.signed(lambda x: x, working.chain.expr)
        return working.chain.equals(shorter) if size(shorter) < size(working.chain.expr) else working.chain

    def expectation(self, term: Basic) -> Derivation:
        """E(term), for a function of the variable."""
        if term not in self._expectations:
            total = self.total(term * self.density)
            start = Notation("E(#1)", (sp.Dummy(),), total)(replace(term, {self.x: self.capital}))
            self._expectations[term] = self.worked(Derivation(start, self.domain).equals(total))
        return self._expectations[term]

    def tail(self, name: str, upper: bool) -> Derivation:
        """The probability above the variable, or up to it."""
        u = sp.Symbol("u" if "u" not in map(str, self.density.free_symbols) else "w", **self.x.assumptions0)
        body = self.density.xreplace({self.x: u})
        total = self.total(body, self.x + int(self.discrete), None, u) if upper else self.total(body, None, self.x, u)
        return self.worked(Derivation(function(f"{name}(#1)", self.x, total)(self.x), self.inside).equals(total))


def law_of(density: Any, variable: Any, parameters: Any, support: Any, discrete: Any) -> Law:
    formula = givens.quantity(density, "the density")
    names = list(parameters) if isinstance(parameters, Mapping | list | tuple) else [parameters]
    if not all(isinstance(name, sp.Symbol) for name in (variable, *names)) or variable in names:
        raise InputError("`variable` and `parameters` must be different sympy symbols")
    if len(set(names)) != len(names) or len(names) not in (1, 2):
        raise InputError("`parameters` must be one symbol or two")
    if any(name.is_integer for name in names):
        raise InputError("a parameter must range over an interval, not over whole numbers")
    if discrete not in (True, False):
        raise InputError(f"discrete must be True or False, not {discrete!r}")
    if formula.has(sp.Piecewise, sp.Heaviside, sp.Max, sp.Min):
        raise InputError("give the density as one formula, and where it is positive as `support`")
    ends = _ends(support, "support")
    for name in names:
        if not sp.Tuple(formula, *ends).has(name):
            raise InputError(f"the density does not hold the parameter {name}, with those assumptions")
    stated = (
        {name: _ends(x, f"the range of {name}") for name, x in parameters.items()}
        if isinstance(parameters, Mapping)
        else {}
    )
    if any(end.free_symbols for pair in stated.values() for end in pair):
        raise InputError("the range of a parameter must have numbers for its ends")
    draft = Law(formula, variable, {name: stated.get(name, _USUAL_RANGES[2]) for name in names}, ends, bool(discrete))
    return Law(formula, variable, {name: _range(draft, name, stated.get(name)) for name in names}, ends, bool(discrete))


def _ends(pair: Any, name: str) -> Ends:
    if isinstance(pair, sp.Interval):
        pair = pair.start, pair.end
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(f"{name} must be a pair of ends, such as (0, oo), not {pair!r}")
    lower, upper = (S(end) if end in (S.Infinity, -S.Infinity) else exact(givens.quantity(end, name)) for end in pair)
    if (upper - lower).is_extended_nonpositive:
        raise InputError(f"{name} must run from its lower end to its upper end")
    return lower, upper


def _range(law: Law, name: Basic, stated: Ends | None) -> Ends:
    """The stated range, or the widest usual one, if the formula is a law at values across it."""
    signless = not law.moves_support(name) and law.density.xreplace({name: -name}) == law.density
    usual = _USUAL_RANGES[1:] if name.is_nonnegative or signless or law.support == (0, name) else _USUAL_RANGES
    others = {x: between(ends, Rational(k + 2, 3)) for k, (x, ends) in enumerate(law.ranges.items())}
    others |= {x: S(3) for x in law.constants}
    for ends in [stated] if stated else usual:
        points = [others | {name: between(ends, size)} for size in (Rational(3, 7), Rational(12, 5))]
        points = [x for x in points if (law.support[1] - law.support[0]).xreplace(x).is_extended_positive]
        if points and all(_is_law(law, point) for point in points):
            return ends
    what = "mass function that adds up" if law.discrete else "density that integrates"
    raise InputError(
        f"{law.density} is no {what} to 1 over {law.support} for every {name} in {stated or (0, 1)}: "
        f"check the formula, `support` and `discrete`, or give the range, as in parameters={{{name}: (1, oo)}}"
    )


def _is_law(law: Law, point: dict[Basic, Basic]) -> bool:
    density, ends = law.density.xreplace(point), (law.support[0].xreplace(point), law.support[1].xreplace(point))
    places = [between(ends, Rational(size)) for size in ("1/50", "1/2", "3/2", "50")]
    try:
        if any(ev.number(density.xreplace({law.x: sp.floor(at) if law.discrete else at})) < 0 for at in places):
            return False
        return bool(abs(ev.number((sp.Sum if law.discrete else sp.Integral)(density, (law.x, *ends))) - 1) < 1e-6)
    except (ev.Undefined, ev.Undecided):
        return False
