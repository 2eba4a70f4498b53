"""Exact numbers from what authors type, and the rule by which results are rounded."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from sympy import Basic, Integer, Rational, S, Tuple

from derive.errors import InputError
from derive.kernel.floats import as_datum, without_floats


@dataclass(frozen=True, kw_only=True)
class Tables:
    """How many decimals, or significant digits, a course's printed tables have."""

    normal_argument_decimals: int = 2
    normal_cdf_decimals: int = 4
    normal_quantile_decimals: int = 4
    chi_square_digits: int = 4
    t_decimals: int = 3
    f_digits: int = 4
    poisson_decimals: int = 4
    binomial_decimals: int = 4


@dataclass(frozen=True)
class Conventions:
    """How a course shows its numbers."""

    decimals: int = 6
    tables: Tables = Tables()
    table_mode: bool = False
    """Whether the working looks values up in the tables."""
    significant_digits: int = 4
    """The least that a result shows, however few `decimals` there are."""
    decimal_comma: bool = False

    @property
    def tables_in_use(self) -> Tables | None:
        return self.tables if self.table_mode else None


_CONVENTIONS = ContextVar("conventions", default=Conventions())  # noqa: B039 (frozen)


def conventions() -> Conventions:
    """The conventions under which solutions are now being worked."""
    return _CONVENTIONS.get()


@contextmanager
def working_under(chosen: Conventions) -> Iterator[None]:
    """Solutions made inside this block follow `chosen`."""
    token = _CONVENTIONS.set(chosen)
    try:
        yield
    finally:
        _CONVENTIONS.reset(token)


def marked(digits: str) -> str:
    """A decimal such as 0.25 with the course's mark, for mathematics. There a bare comma would be followed by a gap."""
    return digits.replace(".", "{,}") if conventions().decimal_comma else digits


def plain_marked(digits: str) -> str:
    """A decimal such as 0.25 with the course's mark, for text."""
    return digits.replace(".", ",") if conventions().decimal_comma else digits


def exact(value: Any) -> Basic:
    """`value` as a sympy object without floats: a typed 0.9 is 9/10, and a typed 1/3 is a third.

    A lone float is a datum, and keeps all its digits. One inside a formula is read as `floats.in_formula` says.
    """
    if isinstance(value, Basic):
        return as_datum(value) if value.is_Float else without_floats(value)
    if isinstance(value, bool):
        return S.true if value else S.false
    if isinstance(value, numbers.Integral):
        return Integer(int(value))
    if isinstance(value, Fraction | Decimal) and math.isfinite(value):
        return Rational(*value.as_integer_ratio())
    if isinstance(value, numbers.Real | Decimal):
        # Through str, a 32-bit 0.9 is 0.9 too.
        return as_datum(float(str(value)))
    if isinstance(value, tuple | list):
        return Tuple(*map(exact, value))
    if hasattr(value, "as_immutable"):
        return exact(value.as_immutable())
    raise InputError(f"expected a number or a sympy expression, not {value!r}")


def decimal_places(number: Rational) -> int | None:
    """How many decimals write `number` exactly; None if its expansion does not end."""
    rest = int(number.q)
    twos = (rest & -rest).bit_length() - 1
    fives = round(math.log(rest >> twos, 5))
    return max(twos, fives) if 5**fives == rest >> twos else None


def leading_place(number: Fraction) -> int:
    """The power of ten of the first digit: 2 for 570, -3 for 0.002."""
    size = abs(number)
    place = math.floor(math.log10(size.numerator) - math.log10(size.denominator))
    return place + (size >= Fraction(10) ** (place + 1)) - (size < Fraction(10) ** place)


def round_to(number: Fraction, place: int) -> Fraction:
    """The nearest multiple of 10^place; halves go away from zero, as they do by hand."""
    unit = Fraction(10) ** place
    return (1 if number >= 0 else -1) * math.floor(abs(number) / unit + Fraction(1, 2)) * unit


def last_place(number: Fraction, decimals: int) -> int:
    """The power of ten of the last digit that a result shows.

    That is `decimals` decimals, and more where fewer digits would be significant than the conventions ask or where a
    number just below 1 would not show two digits of its distance from 1. From a million up, each further digit
    costs a decimal, and from a billion up at least seven digits show.
    """
    if number == 0:
        return -decimals
    first, least = leading_place(number), conventions().significant_digits
    if first >= 9:
        return first - max(least, 7) + 1
    place = min(-decimals + max(0, min(first - 5, decimals)), first - least + 1)
    if 0 < number < 1:
        place = min(place, leading_place(1 - number) - 1)
    return place
