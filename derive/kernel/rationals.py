"""The exact value of a formula at a rational point. No number of digits tells whether 0.95 × 20 is whole."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import sympy as sp
from sympy import Basic

from derive.kernel.inert import Computed, InertPower

_MOST_BITS = 20_000
_LARGEST_ARGUMENT = 100
_PIECEWISE_LINEAR = (sp.Abs, sp.Max, sp.Min, sp.floor, sp.ceiling, sp.sign, sp.Mod)


def rational_value(expr: Basic, given: Callable[[Basic], Fraction]) -> Fraction | None:
    """None if `expr` is irrational with the `given` value of each symbol, or is too long, or has no value."""
    if expr.is_Rational:
        return Fraction(expr.p, expr.q)
    if expr.is_Symbol:
        return given(expr)
    if isinstance(expr, sp.Sum | sp.Product):
        return _folded(expr, given)
    is_power = expr.is_Pow or isinstance(expr, InertPower)
    is_function = isinstance(expr, sp.core.function.Application) and not isinstance(expr, sp.Piecewise | Computed)
    if not (expr.is_Add or expr.is_Mul or is_power or is_function):
        return None
    found = [rational_value(part, given) for part in expr.args]
    if expr.is_Mul and 0 in found:
        return Fraction(0)
    if is_power:
        return _power(*found)
    parts = [x for x in found if x is not None]
    if len(parts) < len(found):
        return None
    if expr.is_Add or expr.is_Mul:
        return sum(parts, Fraction(0)) if expr.is_Add else math.prod(parts, start=Fraction(1))
    if not isinstance(expr, _PIECEWISE_LINEAR) and any(abs(x) > _LARGEST_ARGUMENT for x in parts):
        return None
    return _fraction(expr.func(*map(sp.Rational, parts)))


def _folded(expr: Basic, given: Callable[[Basic], Fraction]) -> Fraction | None:
    (index, *ends), *outer = expr.limits
    first, last = (rational_value(end, given) for end in ends)
    if outer or first is None or last is None or not 0 <= last - first < _LARGEST_ARGUMENT:
        return None
    terms = []
    for value in (first + k for k in range(int(last - first) + 1)):
        term = rational_value(expr.function, lambda x, value=value: value if x == index else given(x))  # type: ignore[misc]
        if term is None:
            return None
        terms.append(term)
    return sum(terms, Fraction(0)) if isinstance(expr, sp.Sum) else math.prod(terms, start=Fraction(1))


def _power(base: Fraction | None, exponent: Fraction | None) -> Fraction | None:
    if base == 1 or exponent == 0:
        return Fraction(1)
    if base is None or exponent is None:
        return None
    if base == 0:
        return base if exponent > 0 else None
    size = max(abs(base.numerator), base.denominator).bit_length()
    if size * abs(exponent.numerator) > _MOST_BITS or exponent.denominator > _LARGEST_ARGUMENT:
        return None
    if exponent.denominator == 1:
        return base**exponent.numerator
    if base < 0:
        return None
    (above, whole), (below, too) = (sp.integer_nthroot(x, exponent.denominator) for x in base.as_integer_ratio())
    return Fraction(above, below) ** exponent.numerator if whole and too else None


def _fraction(value: Basic) -> Fraction | None:
    return Fraction(value.p, value.q) if value.is_Rational else None
