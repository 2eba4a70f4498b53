"""How givens and estimates are shown where a formula takes its numbers."""

from __future__ import annotations

from typing import Any

from sympy import Basic

from derive.kernel.meaning import meaning
from derive.kernel.notation import named
from derive.kernel.numbers import decimal_places, leading_place
from derive.kernel.rounding import as_fraction, rounded
from derive.kernel.written import Claim, Written, hold


def given(template: str, value: Basic) -> Written:
    """A number under its name in the course. A formula of the author's stands for itself."""
    return hold(value) if value.free_symbols else named(template, value)


def in_full(quantity: Written) -> Basic:
    """A given as it was typed, and an estimate with digits enough to give later results again."""
    value = meaning(quantity)
    if value.free_symbols:
        return quantity
    if value.is_Rational and decimal_places(value) is not None:
        return value
    return rounded(value, decimals=max(7, 6 - leading_place(as_fraction(value))))


def stated_in_full(quantity: Written) -> Basic:
    """s ≈ 0.8199884 for a named number, and the formula alone for one of the author's."""
    return quantity if meaning(quantity).free_symbols else with_number(quantity, in_full(quantity))


def with_number(name: Basic, number: Basic, *rest: Any) -> Claim:
    """name = number, or ≈ if it is rounded, and then the `rest` of a claim."""
    return Claim(name, "=" if number.is_Rational else "≈", number, *rest)
