"""Checks on what an author gives. Each returns the exact value, or refuses with the given's name."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.errors import InputError
from derive.kernel.meaning import meaning
from derive.kernel.numbers import exact
from derive.kernel.plain import plain
from derive.kernel.written import Written, written

_BOUNDS = {"above": sp.Gt, "at_least": sp.Ge, "below": sp.Lt, "at_most": sp.Le}


def quantity(value: Any, name: str, **bounds: Any) -> Basic:
    """A finite real number or a formula. `bounds` are any of above=, at_least=, below= and at_most=.

    A formula is refused only where it certainly breaks a bound.
    """
    try:
        expr = meaning(value) if isinstance(value, Written | sp.Float) else exact(value)
    except InputError as error:
        raise InputError(f"{name}: {error.message}") from None
    if not isinstance(expr, sp.Expr) or expr.is_real is False or expr is S.NaN:
        raise InputError(f"{name} must be a finite real number or a symbol, not {value!r}")
    if any(_BOUNDS[kind](expr, exact(bound)) is S.false for kind, bound in bounds.items()):
        wanted = " and ".join(f"{kind.replace('_', ' ')} {plain(written(bound))}" for kind, bound in bounds.items())
        raise InputError(f"{name} must be {wanted}, not {plain(written(expr))}")
    return expr


def number(value: Any, name: str, **bounds: Any) -> Basic:
    """A `quantity` that holds no symbol."""
    expr = quantity(value, name, **bounds)
    if expr.free_symbols:
        raise InputError(f"{name} must be a number here, not the formula {expr}")
    return expr


def positive(value: Any, name: str) -> Basic:
    return quantity(value, name, above=0)


def probability(value: Any, name: str) -> Basic:
    return quantity(value, name, at_least=0, at_most=1)


def level(value: Any, name: str) -> Basic:
    """A probability that is neither 0 nor 1, such as a confidence level."""
    return quantity(value, name, above=0, below=1)


def count(value: Any, name: str, at_least: int = 0) -> Basic:
    """A whole number or a formula for one."""
    expr = quantity(value, name, at_least=at_least)
    if expr.is_integer is False:
        raise InputError(f"{name} must be a whole number, not {plain(written(expr))}")
    return expr


def one_of(value: Any, name: str, *choices: str) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value
