"""Ordinary sympy, put in the order and shape in which a lecturer would write it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy import Basic, Integer, Rational, S
from sympy.core.function import Application
from sympy.core.relational import Relational

from derive.kernel import written as w
from derive.kernel.floats import Inexact, exponents_among, in_formula
from derive.kernel.inert import InertPower
from derive.kernel.matrices import arranged
from derive.kernel.numbers import conventions, decimal_places, exact, last_place, leading_place, round_to

_VARIABLES = frozenset("tuxyz")


def arrange(value: Any) -> Basic:
    """The written form of a number, a tuple, a set or a sympy object."""
    if isinstance(value, tuple | list):
        return w.Listing(*value)
    if isinstance(value, set | frozenset):
        return w.Collection(*sorted(map(w.written, value), key=_element_order))
    expr = in_formula(float(value) if isinstance(value, float) else value) if _is_float(value) else value
    expr = expr if isinstance(expr, Basic) else exact(expr)
    if isinstance(expr, Inexact):
        return _to_ordinary_digits(expr)
    if (in_order := arranged(expr)) is not None:
        return in_order
    if expr.is_Add:
        return _sum(expr)
    if expr.is_Mul or expr.is_Pow:
        return _term(expr)
    if isinstance(expr, Relational):
        return w.Claim(expr.lhs, expr.rel_op, expr.rhs)
    if isinstance(expr, sp.And | sp.Or):
        return (w.AllOf if isinstance(expr, sp.And) else w.AnyOf)(*expr.args)
    if isinstance(expr, sp.Integral | sp.Sum | sp.Product):
        binder = {sp.Integral: w.IntegralOf, sp.Sum: w.SumOver, sp.Product: w.ProductOver}[type(expr)]
        body = expr.function
        for limits in expr.limits:
            body = binder(body, *limits)
        return body
    if isinstance(expr, sp.Derivative):
        body = expr.expr
        for variable, order in expr.variable_count:
            body = w.DerivativeOf(body, variable, order)
        return body
    if isinstance(expr, sp.Limit):
        body, variable, point, side = expr.args
        sides = [] if point.is_infinite or str(side) == "+-" else [1 if str(side) == "+" else -1]
        return w.LimitOf(body, variable, point, *sides)
    if isinstance(expr, sp.Piecewise):
        return w.Cases(*(tuple(case) for case in expr.args))
    if isinstance(expr, sp.Interval):
        return w.Span(expr.start, expr.end, expr.left_open, expr.right_open)
    if isinstance(expr, sp.FiniteSet) or expr is S.EmptySet:
        return arrange(set(expr.args))
    if isinstance(expr, sp.Union):
        return w.UnionOf(*expr.args)
    if isinstance(expr, sp.Tuple):
        return w.Listing(*expr.args)
    if isinstance(expr, sp.Contains):
        return w.Claim(expr.args[0], "∈", expr.args[1])
    if isinstance(expr, sp.UnevaluatedExpr):
        return w.written(expr.args[0])
    if isinstance(expr, InertPower):
        return _power(*expr.args)
    if isinstance(expr, sp.Max | sp.Min):
        return w.Call(expr.func, *sorted(expr.args, key=lambda x: (not x.is_number, _names(x))))
    if isinstance(expr, Application):
        return w.Call(expr.func, *expr.args)
    return expr


def _is_float(value: Any) -> bool:
    return isinstance(value, float | sp.Float)


def _to_ordinary_digits(number: Inexact) -> Basic:
    value = Fraction(number.value.p, number.value.q)
    place = last_place(value, conventions().decimals)
    shown = round_to(value, place)
    return w.Rounded(number, Rational(shown), place, not -3 <= leading_place(shown) < 9)


def _element_order(element: Basic) -> tuple[Any, ...]:
    if isinstance(element, w.Collection):
        return (2, len(element.args), [_element_order(x) for x in element.args])
    return (0, element) if element.is_Rational else (1, _natural(str(element)))


def _natural(name: str) -> tuple[Any, ...]:
    """X2 comes before X10."""
    return tuple(int(run) if index % 2 else run for index, run in enumerate(re.split(r"(\d+)", name)))


def _names(expr: Basic) -> list[tuple[Any, ...]]:
    return sorted(_natural(str(symbol)) for symbol in expr.free_symbols)


def is_negative(term: Basic) -> bool:
    """Whether a term is written with a minus sign in front."""
    return _has_minus(sp.Mul.make_args(term))


def _has_minus(factors: Iterable[Basic]) -> bool:
    return sum(bool(x.is_Number and x.is_extended_negative) for x in factors) % 2 == 1


def _degree(term: Basic) -> tuple[float, float]:
    """The total power of its symbols and sums, then how fast its exponentials change."""
    degree = rate = 0.0
    for factor in sp.Mul.make_args(term):
        base, power = factor.args if factor.is_Pow else (factor, S.One)
        if isinstance(base, sp.exp):
            rate += sum(abs(float(x.as_coeff_Mul()[0])) for x in sp.Add.make_args(base.args[0]))
        elif base.free_symbols:
            degree += abs(float(power)) if power.is_Number else 1
    return degree, rate


def _sum(expr: Basic) -> Basic:
    """n - i + 1 and x² + 2x + 1, but 1 - p, 1 + 1/α, 2p - p² and X₁ + X₂ - X₁X₂."""
    constants = [term for term in expr.args if term.is_Number]
    terms = sorted(
        (term for term in expr.args if not term.is_Number),
        key=lambda term: (_degree(term), is_negative(term), _names(term), sp.default_sort_key(term)),
    )
    falling = sorted(terms, key=lambda term: -_degree(term)[0])
    monomials = all(
        factor.is_Number or factor.is_Symbol or (factor.is_Pow and factor.base.is_Symbol and factor.exp.is_positive)
        for term in terms
        for factor in sp.Mul.make_args(term)
    )
    variables = [symbol for symbol in expr.free_symbols if str(symbol) in _VARIABLES]
    if monomials and len(variables) == 1 < len(expr.free_symbols) and _is_trinomial(expr, *variables):
        terms = sorted(terms + constants, key=lambda term: -term.as_coeff_exponent(*variables)[1])
    elif monomials and not constants and _is_binomial_expansion(terms):
        first = min(expr.free_symbols, key=lambda symbol: _natural(str(symbol)))
        terms.sort(key=lambda term: -term.as_coeff_exponent(first)[1])
    elif monomials and len(expr.args) > 2 and len(expr.free_symbols) == 1 and is_negative((constants + terms)[0]):
        # The powers of a polynomial stay in order, even if it must then open with a minus sign.
        return _terms(falling + constants)
    elif constants and terms and monomials and not is_negative(falling[0]):
        terms = falling + constants
    elif constants and is_negative(constants[0]) and terms:
        terms = terms + constants
    else:
        terms = constants + terms
    leader = next((index for index, term in enumerate(terms) if not is_negative(term)), 0)
    terms.insert(0, terms.pop(leader))
    return _terms(terms)


def _is_trinomial(expr: Basic, variable: Basic) -> bool:
    """ax² + bx + c"""
    return len(expr.args) == 3 and {term.as_coeff_exponent(variable)[1] for term in expr.args} == {0, 1, 2}


def _is_binomial_expansion(terms: list[Basic]) -> bool:
    """Terms of one degree in two symbols, which go by falling powers of the first: a² - 2ab + b²."""
    numeric = all(power.exp.is_Number for term in terms for power in term.atoms(sp.Pow))
    symbols = set().union(*(term.free_symbols for term in terms))
    return numeric and len(terms) > 2 and len(symbols) == 2 and len(set(map(_degree, terms))) == 1


def _terms(terms: list[Basic]) -> Basic:
    decimal = any(_reads_as_decimal(sp.Mul.make_args(term)[0]) for term in terms if term.is_Mul)
    return w.Plus(*(_term(term, decimal) for term in terms))


def _reads_as_decimal(number: Basic) -> bool:
    """0.2x and 2.5x, but x/2, 3x/8 and x/3."""
    if not number.is_Rational or number.is_Integer:
        return bool(number.is_Float)
    places = decimal_places(number)
    return places is not None and places <= 12 and (number.q % 5 == 0 or (number.q <= 4 and abs(number.p) > 1))


def _term(expr: Basic, decimal: bool = False) -> Basic:
    if not (expr.is_Mul or expr.is_Pow or expr.is_Number):
        return w.written(expr)
    factors = _with_float_read(list(sp.Mul.make_args(expr)))
    factors = _with_roots_joined(_with_scale_inside(_with_powers_joined(factors)))
    numbers = [abs(factor) for factor in factors if factor.is_Number and abs(factor) != 1]
    # 0.25 t^(-0.75): a decimal exponent asks for a decimal coefficient.
    decimal |= any(x.is_Pow and x.base.is_Symbol and abs(x.exp) != S.Half and _reads_as_decimal(x.exp) for x in factors)
    above: list[Basic] = []
    below: list[Basic] = []
    for factor in sorted((x for x in factors if not x.is_Number), key=_factor_order):
        if factor.is_Pow and _goes_below(*factor.args):
            below.append(_power(factor.base, -factor.exp))
        else:
            above.append(_power(*factor.args) if factor.is_Pow else factor)
    for number in reversed(numbers):
        value = exact(number)
        ends = value.is_Rational and decimal_places(value) is not None
        as_decimal = ends and (number.is_Float or (not below and (decimal or _reads_as_decimal(number))))
        if as_decimal or not value.is_Rational or not (above or below):
            above.insert(0, value)
        else:
            above[:0] = [Integer(value.p)] * (value.p != 1)
            below[:0] = [Integer(value.q)] * (value.q != 1)
    form = w.Over(w.Times(*above), w.Times(*below)) if below else w.Times(*above)
    return w.written(w.Minus(form) if _has_minus(factors) else form)


def _goes_below(base: Basic, exponent: Basic) -> bool:
    """1/t² and 1/√t, but t^(-0.75)."""
    if not (exponent.is_Number and exponent.is_negative):
        return False
    return not base.is_Symbol or exact(exponent).is_Integer or exponent == -S.Half


def _power(base: Basic, exponent: Basic) -> Basic:
    if exact(exponent) == 1:
        return base
    return w.Root(base) if exponent is S.Half else w.Power(base, exponent)


def _factor_order(factor: Basic) -> tuple[Any, ...]:
    """Constants, parameters, variables, brackets, then functions, with the exponential last."""
    base = factor.base if factor.is_Pow else factor
    if isinstance(base, sp.exp):
        rank = 7
    elif isinstance(base, sp.binomial) or base.is_Number or base.is_NumberSymbol:
        rank = 0
    elif base.is_Symbol:
        stem = re.sub(r"[_\d].*", "", base.name)
        rank = 1 if base.is_integer else 4 if stem in _VARIABLES else 2 if len(stem) > 1 else 3
    else:
        rank = 5 if base.is_Add else 6
    return rank, _names(base), sp.default_sort_key(base)


def _with_float_read(factors: list[Basic]) -> list[Basic]:
    """sympy turns (t/1000)^2.5 into 3.16 × 10⁻⁸ t^2.5, and 0.02 e^(-6) into one float; this turns them back."""
    number, *rest = factors
    if not number.is_Float or (read := in_formula(number, exponents_among(rest))).is_Number:
        return factors
    return [*sp.Mul.make_args(read), *rest]


def _with_powers_joined(factors: list[Basic]) -> list[Basic]:
    """A power of a number goes inside another with its exponent, or the negative of it."""
    for scale in (x for x in factors if isinstance(x, InertPower) and x.args[0].is_Rational):
        size, exponent = scale.args
        for power in (x for x in factors if exponents_among([x]) in ([-exponent], [exponent])):
            divides = exponents_among([power]) == [-exponent]
            inside = _scaled_power(power.base, *((size, -exponent) if divides else (1 / size, exponent)))
            return [inside if x == power else x for x in factors if x != scale]
    return factors


def _scaled_power(base: Basic, scale: Basic, exponent: Basic) -> Basic:
    """(t/570)^1.5, and √(0.0475/n) for (n/0.0475)^(-1/2)."""
    if base.is_Pow and base.exp == -1 and exponent == S.Half:
        base, scale, exponent = base.base, 1 / scale, -exponent
    if exponent == -S.Half:
        inside = w.Over(scale, base) if decimal_places(scale) is not None else w.hold(scale / base)
        return sp.Pow(inside, S.Half, evaluate=False)
    is_divisor = scale > 1 and decimal_places(scale) is not None
    return sp.Pow(w.Over(base, scale) if is_divisor else w.hold(base / scale), exponent, evaluate=False)


def _with_scale_inside(factors: list[Basic]) -> list[Basic]:
    """sympy turns √(t/570) into √570 √t / 570; this turns it back. So too with (α/δ)(t/δ)^(α - 1)."""
    radicals = [x for x in factors if x.is_Pow and x.base.is_Rational and x.exp.is_Rational]
    powers = [x for x in factors if x.is_Pow and x.base.is_Symbol and x.exp.is_Rational and x.exp.q > 1]
    if not radicals or len(powers) != 1 or max(abs(powers[0].exp.p), powers[0].exp.q) > 300:
        return factors
    (power,) = powers
    numbers = [x for x in factors if x.is_Rational] + radicals
    size = sp.Mul(*numbers)
    rest = [x for x in factors if x not in numbers and x != power]
    if scale := _scale(abs(size), power.exp):
        return [sp.sign(size), _scaled_power(power.base, scale, power.exp), *rest]
    if (shape := power.exp + 1) > 0 and (scale := _scale(abs(size) / shape, shape)):
        return [sp.sign(size) * shape / scale, _scaled_power(power.base, scale, power.exp), *rest]
    return factors


def _scale(size: Basic, exponent: Basic) -> Basic | None:
    """The short number whose power is the reciprocal of `size`."""
    logarithm = -float(sp.log(size.evalf())) / float(exponent)
    if abs(logarithm) > 25:
        return None
    guess = Rational(f"{math.exp(logarithm):.10g}")
    scales = (guess, 1 / Rational(f"{1 / float(guess):.10g}"), guess.limit_denominator(1000))
    return next((x for x in scales if 0 < x.p * x.q < 10**9 and size * x**exponent == 1), None)


def _with_roots_joined(factors: list[Basic]) -> list[Basic]:
    """sympy turns √(2π) into √2 √π, and its reciprocal into √2 / (2 √π); this turns them back."""
    radical = next((x for x in factors if x.is_Pow and x.base.is_Integer and x.exp is S.Half), None)
    roots = [x for x in factors if x.is_Pow and x != radical and abs(x.exp) is S.Half and x.base.is_positive]
    if radical is None or len({x.exp for x in roots}) != 1:
        return factors
    coefficient = sp.Mul(*(x for x in factors if x.is_Rational))
    if roots[0].exp < 0:
        if coefficient.q % radical.base:
            return factors
        coefficient *= radical.base
    inside = w.hold(sp.Mul(radical.base, *(x.base for x in roots)))
    rest = [x for x in factors if not x.is_Rational and x != radical and x not in roots]
    return [coefficient, sp.Pow(inside, roots[0].exp, evaluate=False), *rest]
