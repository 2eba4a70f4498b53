"""Exact proofs of identities, by multiplying out.

Whatever is no sum, product or whole power is taken for an independent letter. What is then 0 as a rational function
of those letters is 0 wherever it has a value. The converse fails, so a "no" from here says nothing.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from sympy import Basic, S
from sympy.core.function import Application

from derive.kernel.inert import InertPower

Polynomial = dict[int, Any]
"""Coefficients by monomial. A monomial is its exponents packed into one integer, so a product is a sum."""
Ratio = tuple[Polynomial, Polynomial]

_MOST_PRODUCTS = 20_000
_HIGHEST_POWER = 200
_MOST_COMPARED = 6
_FIELD_BITS = 192
# Exponents are kept as multiples of 1/_UNIT, so that roots and e^(-0.002t) are powers too.
_UNIT = 720_720 * 10**15
_LARGEST_EXPONENT = 10**9
_ONE: Polynomial = {0: 1}


class _TooLarge(Exception):
    pass


@lru_cache(maxsize=2048)
def is_identically_zero(expr: Basic) -> bool:
    if expr.has(S.NaN, S.ComplexInfinity) or not expr.is_commutative:
        return False
    try:
        return not _Expansion().ratio(expr)[0]
    except (_TooLarge, ZeroDivisionError):
        return False


class _Expansion:
    def __init__(self) -> None:
        self._letters: dict[Any, int] = {}
        self._calls: dict[Any, list[Basic]] = {}
        self._products = 0

    def ratio(self, expr: Basic) -> Ratio:
        if expr.is_Rational:
            return ({0: expr.p if expr.q == 1 else Fraction(expr.p, expr.q)} if expr.p else {}), _ONE
        if expr.is_Number:
            raise _TooLarge  # ∞ is no letter: ∞ x - ∞ x is not 0.
        if expr.is_Add:
            return reduce(self._sum, map(self.ratio, expr.args))
        if expr.is_Mul:
            return reduce(self._product, map(self.ratio, expr.args))
        if isinstance(expr, sp.exp) or expr is S.Exp1:
            return self._exponential(S.Exp1, expr.args[0] if expr.args else S.One)
        if expr.is_Pow or isinstance(expr, InertPower):
            return self._power(*expr.args)
        return self._letter((self._twin(expr), S.One), S.One), _ONE

    def _twin(self, call: Basic) -> Basic:
        """The first call met of the same function whose arguments are the same, however they are written."""
        if not isinstance(call, Application) or not all(isinstance(x, sp.Expr) for x in call.args):
            return call
        met = self._calls.setdefault((call.func, len(call.args)), [])
        for other in met[:_MOST_COMPARED]:
            if all(a == b or is_identically_zero(a - b) for a, b in zip(call.args, other.args, strict=True)):
                return other
        met += [call] * bool(call.free_symbols)
        return call

    def _power(self, base: Basic, exponent: Basic) -> Ratio:
        if exponent.is_Integer and abs(exponent) <= _HIGHEST_POWER:
            above, below = self.ratio(base)[:: 1 if exponent > 0 else -1]
            if not below:
                raise ZeroDivisionError
            return reduce(self._product, [(above, below)] * abs(int(exponent)), (_ONE, _ONE))
        if not base.is_positive:
            return self._letter((base, exponent, "whole"), S.One), _ONE
        # The laws of exponents hold for positive bases alone.
        factors = base.args if base.is_Mul and all(x.is_positive for x in base.args) else (base,)
        pairs = (x.as_base_exp() for x in factors)
        whole = [(b, e * exponent) if b.is_positive and e.is_real else (b**e, exponent) for b, e in pairs]
        return reduce(self._product, (self._exponential(*pair) for pair in whole))

    def _exponential(self, base: Basic, exponent: Basic) -> Ratio:
        result = _ONE, _ONE
        for term in sp.Add.make_args(sp.expand_mul(exponent, deep=False) if exponent.is_Mul else exponent):
            count, rest = term.as_coeff_Mul()
            if not count.is_Rational:
                raise _TooLarge
            if term.is_Integer and abs(term) <= _HIGHEST_POWER and base is not S.Exp1:
                result = self._product(result, self._power(base, term))
            else:
                result = self._product(result, (self._letter((base, rest), count), _ONE))
        return result

    def _letter(self, name: Any, exponent: Basic) -> Polynomial:
        if _UNIT % exponent.q or abs(exponent.p) > _LARGEST_EXPONENT * exponent.q:
            name, exponent = (name, abs(exponent)), sp.sign(exponent)
        place = self._letters.setdefault(name, len(self._letters))
        return {(exponent.p * _UNIT // exponent.q) << (_FIELD_BITS * place): 1}

    def _sum(self, one: Ratio, other: Ratio) -> Ratio:
        if one[1] == other[1]:
            return self._plus(one[0], other[0]), one[1]
        above = self._plus(self._times(one[0], other[1]), self._times(other[0], one[1]))
        return above, self._times(one[1], other[1])

    def _product(self, one: Ratio, other: Ratio) -> Ratio:
        return self._times(one[0], other[0]), self._times(one[1], other[1])

    def _plus(self, one: Polynomial, other: Polynomial) -> Polynomial:
        self._spend(len(other) + len(one) // 50)
        total = dict(one)
        for monomial, coefficient in other.items():
            total[monomial] = total.get(monomial, 0) + coefficient
            if not total[monomial]:
                del total[monomial]
        return total

    def _times(self, one: Polynomial, other: Polynomial) -> Polynomial:
        if one is _ONE or other is _ONE:
            return other if one is _ONE else one
        self._spend(len(one) * len(other))
        total: Polynomial = {}
        for ours, a in one.items():
            for theirs, b in other.items():
                total[ours + theirs] = total.get(ours + theirs, 0) + a * b
        return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}

    def _spend(self, products: int) -> None:
        self._products += products
        if self._products > _MOST_PRODUCTS:
            raise _TooLarge
