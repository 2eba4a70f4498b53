"""From exact lines to the numbers that a page shows."""

from __future__ import annotations

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, Rational

from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.distributions import Tabulated
from derive.kernel.evaluation import Undecided, Undefined, number, to_fraction
from derive.kernel.findings import TESTED, Finding, Outcome
from derive.kernel.meaning import Bindings, has_unknowns, meaning
from derive.kernel.numbers import conventions, last_place, leading_place, round_to

_CONTAINERS = (w.Span, w.Listing, w.Collection, w.UnionOf, w.Elided, w.AllOf, w.AnyOf, w.Percent)
_FURTHEST_BITS = 300_000


def is_known(expr: Basic) -> bool:
    """Whether a meaning is a number."""
    return isinstance(expr, sp.Expr) and not expr.free_symbols and not has_unknowns(expr)


def value_of(line: Any, bindings: Bindings = ()) -> Any:
    """A float; a tuple for an interval or list; a frozenset; a string for words; None for a formula."""
    form = w.written(line)
    if isinstance(form, w.Claim):
        return value_of(form.args[-1], bindings)
    return _value(meaning(form, bindings))


def _value(expr: Basic, element: bool = False) -> Any:
    if isinstance(expr, w.Str):
        return expr.name
    if isinstance(expr, sp.FiniteSet) or expr is sp.S.EmptySet:
        elements = frozenset(_value(x, element=True) for x in expr.args)
        return None if None in elements else elements
    if isinstance(expr, sp.Tuple | sp.Interval | sp.Union):
        parts = tuple(map(_value, expr.args[:2] if isinstance(expr, sp.Interval) else expr.args))
        return None if None in parts else parts
    if element and (expr.is_Integer or expr.is_Symbol):
        return int(expr) if expr.is_Integer else expr.name
    return float(_number(expr)) if is_known(expr) else None


@lru_cache(maxsize=4096)
def _number(expr: Basic) -> Any:
    try:
        return number(expr)
    except (Undefined, Undecided) as reason:
        raise InputError(f"{w.written(expr)} has no value: {reason}") from None


def _fraction(expr: Basic) -> Fraction:
    if expr.is_Rational:
        return Fraction(expr.p, expr.q)
    if abs(mp.mag(_number(expr) or 1)) > _FURTHEST_BITS:
        raise InputError(f"{w.written(expr)} is too far from 1 in size to be shown as a number")
    return to_fraction(_number(expr))


def rounded(line: Any, bindings: Bindings = (), decimals: int | None = None, scientific: bool = False) -> Basic:
    """`line` with each quantity in it as a number: exact if that is short, else `Rounded`.

    Intervals, lists, percentages and the sides of claims are done part by part. What holds symbols is left.
    `scientific` asks for 2.047 × 10⁻³ below 0.01; below 0.001 every number is written so.
    """
    form = w.written(line)
    if isinstance(form, (*_CONTAINERS, w.Claim)):
        parts = [rounded(x, bindings, decimals, scientific) if isinstance(x, sp.Expr) else x for x in form.args]
        if isinstance(form, w.Claim) and any(x.has(w.Rounded) for x in parts):
            parts = ["≈" if str(x) == "=" else x for x in parts]
        return w.written(form.func(*parts))
    expr = meaning(form, bindings)
    if isinstance(expr, sp.Tuple | sp.Interval):
        return rounded(w.Span(*expr.args) if len(expr.args) == 2 else expr, (), decimals, scientific)
    if not is_known(expr):
        return form
    if not expr.is_Rational and mp.isinf(_number(expr)):
        return sp.oo * int(mp.sign(_number(expr)))
    decimals = conventions().decimals if decimals is None else decimals
    value = _fraction(expr)
    if expr.is_Integer and abs(value) < 10**15:
        return expr
    if abs(1 - value) < Fraction(1, 10**10) and (shortfall := _fraction(1 - expr)) >= 0:
        return 1 - w.hold(_to_digits(1 - expr, shortfall, decimals, True)) if shortfall else sp.S.One
    return _to_digits(expr, value, decimals, scientific)


def _to_digits(expr: Basic, value: Fraction, decimals: int, scientific: bool) -> Basic:
    place = last_place(value, decimals)
    shown = round_to(value, place)
    exactly = Rational(shown.numerator, shown.denominator)
    if exactly == expr or (abs(shown - value) <= abs(value) / 10**15 and _number(expr - exactly) == 0):
        return exactly
    first = leading_place(shown)
    return w.Rounded(expr, exactly, place, first < (-2 if scientific else -3) or first >= 9)


def typed_decimal(typed: Any, source: Basic) -> Basic:
    """A decimal as the author typed it, as a rounding of `source`. A string keeps its trailing zeros."""
    try:
        decimal = Decimal(str(float(typed)) if isinstance(typed, sp.Float) else str(typed))
        shown, place = Rational(*decimal.as_integer_ratio()), int(decimal.as_tuple().exponent)
    except (InvalidOperation, ValueError, OverflowError):
        raise InputError(f"expected a decimal such as 0.368, not {typed!r}") from None
    return w.Rounded(source, shown, place, bool(shown) and abs(shown) < Rational(1, 1000))


@lru_cache(maxsize=4096)
def digits_are_right(shown: w.Rounded) -> Finding:
    """Whether the digits lie within half a unit in their last place of the exact value."""
    if not (is_known(shown.source) and shown.shown.is_Rational):
        return Finding(Outcome.FALSE, f"{shown.source} is not a number, so it cannot be rounded")
    unit = Rational(10) ** shown.place
    try:
        off = abs(number((shown.source - shown.shown) / unit))
    except (Undefined, Undecided) as reason:
        return Finding(Outcome.UNDECIDED, str(reason))
    if off <= 0.5 and (shown.shown / unit).is_Integer:
        return TESTED
    return Finding(Outcome.FALSE, f"{mp.nstr(_number(shown.source), 12)} does not round to {shown}")


def as_shown(line: Basic) -> Basic:
    """`line` as a reader takes it: each rounded number is just its digits."""
    return w.replace(line, {x: x.shown for x in line.atoms(w.Rounded)})


def numeric_lines(line: Basic, bindings: Bindings, scientific: bool) -> list[Basic]:
    """The lines from `line` to its number: the values of tabulated functions put in, then the result."""
    result = rounded(line, bindings, scientific=scientific)
    lookups = [x for x in _lookups(line) if is_known(meaning(x, bindings))]
    if result == line or not lookups or line in lookups:
        return [result]
    # A reader who types in the digits shown should get the result shown, so they grow until that is so.
    for extra in range(0, 12, 2):
        decimals = conventions().decimals + extra
        shown = w.replace(line, {x: rounded(x, bindings, decimals) for x in lookups})
        if _reproduces(as_shown(shown), line, bindings):
            return [shown, result]
    return [result]


def _lookups(node: Basic) -> list[Basic]:
    if isinstance(node, w.Call) and isinstance(node.function, type) and issubclass(node.function, Tabulated):
        return [node]
    return [] if isinstance(node, w.Binder) else [x for part in node.args for x in _lookups(part)]


def _reproduces(shown: Basic, line: Basic, bindings: Bindings) -> bool:
    try:
        got, wanted = _flat(value_of(shown, bindings)), _flat(value_of(line, bindings))
    except InputError:
        return False
    return all(a == b or abs(a - b) <= 2e-6 * abs(b) for a, b in zip(got, wanted, strict=True))


def _flat(value: Any) -> list[float]:
    return [x for part in value for x in _flat(part)] if isinstance(value, tuple) else [value or 0.0]
