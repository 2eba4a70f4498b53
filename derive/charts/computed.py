"""Quantities that only a numerical method gives, shown to no more digits than it gets right."""

from __future__ import annotations

from typing import Any

from sympy import Basic, Rational

from derive.kernel.meaning import meaning
from derive.kernel.notation import Named, Notation
from derive.kernel.numbers import conventions, last_place, leading_place, round_to
from derive.kernel.rounding import as_fraction
from derive.kernel.written import Rounded

_DIGITS = 9


def computed(template: str, value: float, *arguments: Any, accuracy: float = 1e-11) -> Named:
    """A name for `value`, whose relative error is at most `accuracy`."""
    return Notation(template, routine=_Constant(value), accuracy=accuracy)(*arguments)


def digits(quantity: Any, most: int = _DIGITS) -> Basic:
    """`quantity` rounded as any result is, but to at `most` so many significant digits, and never taken as exact."""
    source = meaning(quantity)
    value = as_fraction(source)
    first = leading_place(value)
    place = max(last_place(value, conventions().decimals), first - most + 1)
    return Rounded(source, Rational(round_to(value, place)), place, place > 0 or first < -3)


class _Constant(float):
    """A routine that is equal to any other with its value, so that a question prints a block only once."""

    def __call__(self, *_: Any) -> float:
        return float(self)
