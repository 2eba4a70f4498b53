"""Numbers as they were typed: their value, and the place of their last digit."""

from __future__ import annotations

import re

import sympy as sp
from sympy import Basic, Integer

from derive.kernel import written as w
from derive.marking.reading_faults import TooLarge
from derive.marking.reading_limits import MOST_TYPED_DIGITS
from derive.marking.reading_marks import Mark

_NUMBER = re.compile(r"(\d*)\.?(\d*)(?:e([-+]?\d+))?")


def numeral(digits: int, place: int, scientific: bool) -> w.Rounded:
    """A typed decimal: it means just what was typed, and keeps the place of its last digit."""
    value = Integer(digits * 10**place) if place >= 0 else sp.Rational(digits, 10**-place)
    return w.Rounded(w.Attachment(value), value, place, scientific)


def number(mark: Mark) -> Basic:
    whole, decimals, power = _NUMBER.fullmatch(mark.text).groups()  # type: ignore[union-attr]
    if len(mark.text) > MOST_TYPED_DIGITS or abs(int(power or 0)) > MOST_TYPED_DIGITS:
        raise TooLarge(f"a number has more than {MOST_TYPED_DIGITS} digits", mark.at)
    if not decimals and not power:
        return Integer(int(whole))
    return numeral(int(whole + decimals), int(power or 0) - len(decimals), bool(power))
