"""Sums over a sample, in a time proportional to its size, and the sizes past which a question is refused."""

from __future__ import annotations

from collections.abc import Sequence, Sized
from fractions import Fraction
from functools import cache
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic

from derive.errors import InputError
from derive.kernel.evaluation import Evaluation, Undefined, number, precision
from derive.kernel.inert import Computed
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation

MOST_VALUES = 100_000
MOST_TERMS = 200
"""A longer sum is not kept term by term: sympy takes milliseconds over each logarithm, and again at every step."""
MOST_TERMS_WITH_UNKNOWNS = 500

_BITS = 200


def refuse_too_many(values: Any, name: str) -> None:
    if isinstance(values, Sized) and len(values) > MOST_VALUES:
        raise InputError(
            f"{name} holds {len(values):,} values, and the limit is {MOST_VALUES:,}: for exponential lifetimes give "
            "a summary, as in LifeTest(failures=…, total_time=…, kind=…)"
        )


def sum_over(term: Basic, x: Basic, values: Sequence[Basic]) -> Basic:
    """The sum of `term` as `x` takes the `values`. A long one that is no fraction is a number good to 40 digits."""
    if len(values) <= MOST_TERMS:
        return _term_by_term(term, x, values)
    if term.free_symbols - {x} or term.is_polynomial(x):
        parts = [part.as_independent(x, as_Add=False) for part in sp.Add.make_args(sp.expand(term))]
        if all(varying.free_symbols <= {x} for _, varying in parts):
            return sp.Add(*(factor * _number(varying, x, values) for factor, varying in parts))
        if len(values) > MOST_TERMS_WITH_UNKNOWNS:
            raise InputError(
                f"the sum of {term} keeps an unknown in each of its {len(values):,} terms, and the limit for such a "
                f"sum is {MOST_TERMS_WITH_UNKNOWNS}. For a Weibull law, use LifeTest(…).weibull_fit()"
            )
        return _term_by_term(term, x, values)
    return _number(term, x, values)


def _term_by_term(term: Basic, x: Basic, values: Sequence[Basic]) -> Basic:
    return sp.Add(*(term.xreplace({x: value}) for value in values))


def _number(term: Basic, x: Basic, values: Sequence[Basic]) -> Basic:
    power = term.as_coeff_exponent(x)
    if power[0] == 1 and power[1].is_Integer and power[1] >= 0 and all(value.is_Rational for value in values):
        return sp.Rational(sum(Fraction(value.p, value.q) ** int(power[1]) for value in values))
    with precision(_BITS):
        known = {part: sp.Dummy() for part in term.atoms(Computed)}
        point, body = {name: number(part) for part, name in known.items()}, term.xreplace(known)
        each = cache(lambda value: Evaluation(point | {x: Evaluation({})(value)})(body))
        try:
            total = mp.fsum(map(each, values))
        except Undefined:
            return sp.S.NaN
    return meaning(Notation("S", routine=lambda: total, accuracy=1e-40)()) if mp.isfinite(total) else sp.S.NaN
