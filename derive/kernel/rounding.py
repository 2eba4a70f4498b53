"""From exact lines to the numbers that a page shows."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, Rational

from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.brackets import Bracketed, holds_its_range
from derive.kernel.evaluation import Undecided, Undefined, difference, number, to_fraction
from derive.kernel.findings import TESTED, Finding, Outcome, weakest
from derive.kernel.meaning import Bindings, has_unknowns, meaning
from derive.kernel.numbers import (
    Tables,
    conventions,
    decimal_places,
    last_place,
    leading_place,
    round_to,
    working_under,
)
from derive.kernel.tables import by_table, from_tables, look_up

_CONTAINERS = (w.Span, w.Listing, w.Collection, w.UnionOf, w.Elided, w.AllOf, w.AnyOf, w.Percent)
_FURTHEST_BITS = 300_000


def is_known(expr: Basic) -> bool:
    """Whether a meaning is a number."""
    return isinstance(expr, sp.Expr) and not (expr.is_Matrix or expr.free_symbols or has_unknowns(expr))


def value_of(line: Any, bindings: Bindings = (), tables: Tables | None = None) -> Any:
    """A float; a tuple for an interval or list; a frozenset; a string for words; None for a formula.

    It is exact, or with `tables` what a student finds from them.
    """
    form = w.written(line)
    if isinstance(form, w.Claim):
        return value_of(form.args[-1], bindings, tables)
    return _value(meaning(form, bindings), tables)


def _value(expr: Basic, tables: Tables | None, element: bool = False) -> Any:
    if isinstance(expr, w.Str):
        return expr.name
    if isinstance(expr, sp.MatrixBase):
        expr = sp.Tuple(*map(tuple, expr.tolist()))
    if isinstance(expr, sp.FiniteSet) or expr is sp.S.EmptySet:
        elements = frozenset(_value(x, tables, element=True) for x in expr.args)
        return None if None in elements else elements
    if isinstance(expr, sp.Tuple | sp.Interval | sp.Union):
        parts = tuple(_value(x, tables) for x in (expr.args[:2] if isinstance(expr, sp.Interval) else expr.args))
        return None if None in parts else parts
    if element and (expr.is_Integer or expr.is_Symbol):
        return int(expr) if expr.is_Integer else expr.name
    return float(_number(by_table(expr, tables) if tables else expr)) if is_known(expr) else None


@lru_cache(maxsize=4096)
def _number(expr: Basic) -> Any:
    try:
        return number(expr)
    except (Undefined, Undecided) as reason:
        raise InputError(f"{w.written(expr)} has no value: {reason}") from None


def as_fraction(expr: Basic) -> Fraction:
    if expr.is_Rational:
        return Fraction(expr.p, expr.q)
    if abs(mp.mag(_number(expr) or 1)) > _FURTHEST_BITS:
        raise InputError(f"{w.written(expr)} is too far from 1 in size to be shown as a number")
    return to_fraction(_number(expr))


def rounded(line: Any, bindings: Bindings = (), decimals: int | None = None, scientific: bool = False) -> Basic:
    """`line` with each quantity in it as a number: exact if that is short, else `Rounded`.

    Intervals, lists, percentages and the sides of claims are done part by part. What holds symbols is left.
    `scientific` asks for 2.047 × 10⁻³ below 0.01; below 0.001 every number is written so.
    In table mode the numbers are those that the tables lead to.
    """
    form = w.written(line)
    if isinstance(form, Bracketed) and conventions().table_mode:
        return form
    if isinstance(form, (*_CONTAINERS, w.Claim)):
        parts = [rounded(x, bindings, decimals, scientific) if isinstance(x, sp.Expr) else x for x in form.args]
        if isinstance(form, w.Claim) and any(x.has(w.Rounded) for x in parts):
            parts = ["≈" if str(x) == "=" else x for x in parts]
        return w.written(form.func(*parts))
    expr = meaning(form, bindings)
    if isinstance(expr, sp.MatrixBase):
        return rounded(expr, (), decimals, scientific)
    if isinstance(expr, sp.Tuple | sp.Interval):
        return rounded(w.Span(*expr.args) if len(expr.args) == 2 else expr, (), decimals, scientific)
    if not is_known(expr):
        return form
    if not expr.is_Rational and mp.isinf(_number(expr)):
        return sp.oo * int(mp.sign(_number(expr)))
    decimals = conventions().decimals if decimals is None else decimals
    if (tables := conventions().tables_in_use) and by_table(expr, tables) != expr:
        return _to_table_digits(expr, tables, decimals, scientific)
    value = as_fraction(expr)
    if expr.is_Integer and abs(value) < 10**15:
        return expr
    if abs(1 - value) < Fraction(1, 10**10):
        try:
            shortfall = as_fraction(1 - expr)
        except InputError:
            # It is within 10⁻⁷⁰⁰ of 1, on a side that cannot be told.
            return w.Rounded(expr, 1, -decimals)
        if shortfall > 0 or not (shortfall or _is_numerical(expr)):
            return 1 - w.hold(_to_digits(1 - expr, shortfall, decimals, True)) if shortfall else sp.S.One
    return _to_digits(expr, value, decimals, scientific)


def _is_numerical(expr: Basic) -> bool:
    """Fifteen digits of an integral do not show that it is exactly 1, but they do settle a ceiling or a maximum."""
    if isinstance(expr, sp.Max | sp.Min):
        return _is_numerical((max if isinstance(expr, sp.Max) else min)(expr.args, key=_number))
    if isinstance(expr, sp.floor | sp.ceiling):
        return False
    return isinstance(expr, sp.Integral | sp.Limit | sp.Sum) or any(map(_is_numerical, expr.args))


def _to_digits(expr: Basic, value: Fraction, decimals: int, scientific: bool) -> Basic:
    place = last_place(value, decimals)
    shown = round_to(value, place)
    digits = Rational(shown)
    may_be_exact = abs(shown - value) <= abs(value) / 10**15 and not _is_numerical(expr)
    if digits == expr or (may_be_exact and _number(expr - digits) == 0):
        if from_tables(expr, conventions().tables) in (expr, digits):
            return digits
        # Bare digits would forget the look-up behind them, and with it the value by the tables.
        place = -(decimal_places(digits) or 0)
    return w.Rounded(expr, digits, place, _needs_exponent(shown, scientific))


def _to_table_digits(expr: Basic, tables: Tables, decimals: int, scientific: bool) -> Basic:
    if printed := look_up(expr, tables):
        return w.Rounded(expr, Rational(printed.value), printed.place, printed.place < -7, tables)
    found = by_table(expr, tables)
    if found.is_Integer and _number(expr - found) == 0:
        return found
    value = as_fraction(found)
    place = last_place(value, decimals)
    # 0.4557 - 0.3239 is 0.1318: further zeros would claim digits that the table lacks.
    if found.is_Rational and (places := decimal_places(found)) is not None and -places >= place and abs(value) < 10**9:
        places = max([places, *_places_added(expr, tables)])
        return w.Rounded(expr, found, -places, places > 6 and _needs_exponent(value, scientific), tables)
    shown = round_to(value, place)
    return w.Rounded(expr, Rational(shown), place, _needs_exponent(shown, scientific), tables)


def _places_added(expr: Basic, tables: Tables) -> list[int]:
    """The decimals of the entries that a sum adds or subtracts, which it keeps: 0.8030 - 0.7060 is 0.0970."""
    entries = (look_up(term, tables) or look_up(-term, tables) for term in sp.Add.make_args(expr))
    return [-printed.place for printed in entries if printed]


def _needs_exponent(shown: Fraction, scientific: bool) -> bool:
    return bool(shown) and not (-2 if scientific else -3) <= leading_place(shown) < 9


def typed_decimal(typed: Any, source: Basic) -> Basic:
    """A decimal as the author typed it, as a rounding of `source`. A string keeps its trailing zeros.

    The last zeros of a whole number may only hold places, as in 693000, but two of its digits always count.
    """
    try:
        decimal = Decimal(str(float(typed)) if isinstance(typed, sp.Float) else str(typed))
        shown, place = Rational(*decimal.as_integer_ratio()), int(decimal.as_tuple().exponent)
    except (InvalidOperation, ValueError, OverflowError):
        raise InputError(f"expected a decimal such as 0.368, not {typed!r}") from None
    if not shown:
        return w.Rounded(source, shown, place)
    first = leading_place(Fraction(decimal))

    def ending_at(place: int) -> Basic:
        # 690000 would seem to claim more than 6.9 × 10⁵ does.
        return w.Rounded(source, shown, place, first < -3 or (place > 0 and first - place < 2))

    is_whole = shown.is_Integer and (not isinstance(typed, str | Decimal) or place == 0)
    readings = map(ending_at, range(place, first) if is_whole else ())
    return next((x for x in readings if digits_are_right(x).holds), ending_at(place))


class RoundedUp(w.Rounded):
    """A bound whose digits are the next above its value, since the nearest would break its inequality."""


class RoundedDown(w.Rounded):
    """A bound whose digits are the next below its value."""


def as_bound(number: Basic, up: bool, more_digits: int = 0) -> Basic:
    """A result of `rounded`, with digits that are not below its value or, unless `up`, not above it.

    What came by the tables is left, since its digits are the tables' own.
    """
    if isinstance(number, w.Plus) and number.args[0] == 1 and isinstance(number.args[-1], w.Minus):
        return 1 - w.hold(as_bound(number.args[-1].args[0], not up, more_digits))
    if not isinstance(number, w.Rounded) or number.tables:
        return number
    value, place = as_fraction(number.source), number.place - more_digits
    nearest = round_to(value, place)
    if nearest == value or (nearest > value) == up:
        return w.Rounded(number.source, Rational(nearest), place, number.scientific)
    if 0 < value < 1 and place > (finer := leading_place(1 - value) - 3):
        # A probability next to 1 is judged by its distance from 1, of which a whole last unit would be too much.
        return as_bound(number, up, number.place - finer)
    shown = nearest + Fraction(10) ** place * (1 if up else -1)
    return (RoundedUp if up else RoundedDown)(number.source, Rational(shown), place, number.scientific)


@lru_cache(maxsize=4096)
def digits_are_right(shown: w.Rounded) -> Finding:
    """Whether the digits lie within half a unit in their last place of the exact value, or of the tables' one.

    Those of a bound lie within a whole unit, on its own side. A bracket must also hold every value that the tables
    allow.
    """
    if not (is_known(shown.source) and shown.shown.is_Rational):
        return Finding(Outcome.FALSE, f"{shown.source} is not a number, so it cannot be rounded")
    unit = Rational(10) ** shown.place
    source = from_tables(shown.source, shown.tables) if shown.tables else shown.source
    try:
        excess = difference(shown.shown / unit, source / unit, {})
    except (Undefined, Undecided) as reason:
        return Finding(Outcome.UNDECIDED, str(reason))
    middle = {RoundedUp: 0.5, RoundedDown: -0.5}.get(type(shown), 0)
    if middle - 0.5 <= excess <= middle + 0.5 and (shown.shown / unit).is_Integer:
        if not isinstance(shown, Bracketed):
            return TESTED
        return weakest([*map(digits_are_right, shown.span.atoms(w.Rounded)), holds_its_range(shown)])
    return Finding(Outcome.FALSE, f"{mp.nstr(_number(source), 12)} does not round to {shown}")


def as_shown(line: Basic) -> Basic:
    """`line` as a reader takes it: each rounded number is just its digits."""
    return w.replace(line, {x: x.shown for x in line.atoms(w.Rounded)})


def exactly(line: Basic, decimals: int | None = None) -> Basic:
    """`line` with the exact value, rounded, in place of each number that came by the tables."""
    return _rounded_again(line, [x for x in line.atoms(w.Rounded) if x.tables], decimals)


def _rounded_again(line: Basic, numbers: Iterable[w.Rounded], decimals: int | None) -> Basic:
    with working_under(dataclasses.replace(conventions(), table_mode=False)):
        return w.replace(line, {x: rounded(x.source, (), decimals, x.scientific) for x in numbers})


@lru_cache(maxsize=1024)
def borne_out(claim: w.Claim) -> w.Claim:
    """A true comparison whose digits would contradict its sign, with as many exact digits as bear it out.

    A number that ends the claim as a bracket takes ∈. Elsewhere in a claim it shows its exact digits.
    """
    if brackets := claim.atoms(Bracketed):
        *lead, sign, last = claim.args
        if brackets == {last} and str(sign) in "=≈" and last not in lead:
            return w.Claim(*lead, "∈", last)
        claim = _rounded_again(claim, brackets, None)
    numbers = claim.atoms(w.Rounded)
    if not numbers or not _looks_false(claim):
        return claim
    first = max(-x.place for x in numbers)
    longer = (_rounded_again(claim, numbers, decimals) for decimals in range(max(first, 0) + 1, first + 25))
    return next((x for x in longer if not _looks_false(x)), claim)


def _looks_false(claim: w.Claim) -> bool:
    links = claim.links
    # In a ≈ 1.5 < b ≈ 1.6 the reader compares the digits, whichever side of its name each stands on.
    digits = {a: b for x, sign, y in links for a, b in ((x, y), (y, x)) if sign in "=≈" and isinstance(b, w.Rounded)}
    for left, sign, right in links:
        if sign in "<≤>≥≠∈∉":
            sides = [as_shown(x if isinstance(x, w.Rounded) else digits.get(x, x)) for x in (left, right)]
            if not any(x.free_symbols for x in sides) and meaning(w.Claim(sides[0], sign, sides[1])) is sp.false:
                return True
    return False
