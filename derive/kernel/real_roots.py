"""Decides statements about rational functions of one variable.

Between two neighbouring real roots of the numerators and denominators nothing changes sign. So one point from each
such stretch, and the roots themselves, stand for the whole line.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Basic

Signs = dict[Basic, Any]
"""The sign of left minus right for each relation; None where a side is undefined."""

_HIGHEST_DEGREE = 60
_MOST_BITS = 1500
_SHOWN_WIDTH = sp.Rational(1, 10**15)


def is_rational(relation: Basic, x: Basic) -> bool:
    """Whether both sides are rational functions of `x`, with rational coefficients, and small enough."""
    return _degree(relation.lhs, x) + _degree(relation.rhs, x) <= _HIGHEST_DEGREE


def sign_patterns(relations: Sequence[Basic], x: Basic, integer: bool) -> Iterator[tuple[Fraction, Signs]]:
    """Every combination of signs that the relations take, with a value of `x` at or next to which they take it."""
    parts = {relation: _polynomials(relation, x) for relation in relations}
    polys = list(dict.fromkeys(poly for found in parts.values() for poly in found if poly.degree() > 0))
    roots = sp.intervals(polys, eps=_SHOWN_WIDTH, strict=True, fast=True) if polys else []
    if integer:
        near = {math.floor(a) + k for (a, _), _ in roots for k in (-1, 0, 1, 2)}
        places: list[tuple[Any, Any]] = [(sp.Integer(k), ()) for k in sorted(near or {0})]
    else:
        ends = [end for pair, _ in roots for end in pair]
        ends = [ends[0] - 2, *ends, ends[-1] + 2] if ends else [sp.S.Zero] * 2
        places = [((a + b) / 2, ()) for a, b in zip(ends[::2], ends[1::2], strict=True)]
        places += [((a + b) / 2, [polys[k] for k in vanishing]) for (a, b), vanishing in roots]
    for place, vanishing in places:
        signs: Signs = {}
        for relation, found in parts.items():
            above, below, *divisors = (0 if poly in vanishing else int(sp.sign(poly.eval(place))) for poly in found)
            signs[relation] = above * below if below and all(divisors) else None
        yield Fraction(place.p, place.q), signs


@lru_cache(maxsize=512)
def _polynomials(relation: Basic, x: Basic) -> list[sp.Poly]:
    """The numerator and the denominator of left minus right, and the numerator of everything that it divides by."""
    divisors = [power.base for power in relation.atoms(sp.Pow) if power.exp.is_negative]
    above, below = _quotient(sp.Add(relation.lhs, -relation.rhs, evaluate=False), x)
    return [above, below, *(_quotient(divisor, x)[0] for divisor in divisors)]


def _quotient(expr: Basic, x: Basic) -> tuple[sp.Poly, sp.Poly]:
    one = sp.Poly(1, x, domain=sp.QQ)
    if expr.is_Atom:
        return sp.Poly(expr, x, domain=sp.QQ), one
    if expr.is_Pow:
        above, below = _quotient(expr.base, x)[:: 1 if expr.exp > 0 else -1]
        return above ** abs(int(expr.exp)), below ** abs(int(expr.exp))
    above, below = one * int(expr.is_Mul), one
    for top, bottom in (_quotient(part, x) for part in expr.args):
        above, below = above * top if expr.is_Mul else above * bottom + top * below, below * bottom
    return above, below


def _degree(expr: Basic, x: Basic) -> float:
    """A bound on the degrees of the numerator and the denominator; infinite for anything but a rational function."""
    if expr.is_Rational:
        return 0 if max(abs(expr.p), expr.q).bit_length() < _MOST_BITS else math.inf
    if expr == x:
        return 1
    if expr.is_Pow and expr.exp.is_Integer:
        return abs(int(expr.exp)) * _degree(expr.base, x)
    if expr.is_Add or expr.is_Mul:
        degrees = [_degree(part, x) for part in expr.args]
        is_polynomial = not any(power.exp.is_negative for power in expr.atoms(sp.Pow))
        return max(degrees) if expr.is_Add and is_polynomial else sum(degrees)
    return math.inf
