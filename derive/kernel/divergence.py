"""Tells an integral or a series that diverges from one that the numerical method merely failed to find."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S

from derive.kernel.corners import linear_roots
from derive.kernel.evaluation import Evaluation, Point, Undecided, Undefined, difference, precision

# The logarithms of the distances at which a tail is looked at. exp(-t^α) outlasts the third if α is 10⁻⁹, but not
# the last. What grows exponentially overflows after the third.
_DISTANCES = (100, 1000, 2500, 10**12, 10**15)
_BEFORE_OVERFLOW = 3
_MOST_LOST_BITS = 40
_NEGLIGIBLE_BITS = -1000
_FAR = sp.Dummy("far", positive=True)


def surely_diverges(expr: Basic, point: Point) -> bool:
    """Whether, at `point`, `expr` holds an integral or a series whose terms die away no faster than 1/(x ln x)."""
    known = (node for node in _operators(expr) if node.free_symbols <= point.keys())
    return any(_persists(tail, point) for node in known for tail in _tails(node, *_shape(node, point)))


def _operators(expr: Basic) -> Iterator[Basic]:
    if isinstance(expr, sp.Integral | sp.Sum):
        if len(expr.limits) == 1 and len(expr.limits[0]) == 3 and not expr.function.has(sp.sin, sp.cos):
            yield expr
    elif not isinstance(expr, sp.Piecewise):
        for part in expr.args:
            yield from _operators(part)


def _shape(node: Basic, point: Point) -> tuple[tuple[Basic, ...], bool]:
    """Where an integrand divides by zero inside its range, and whether the terms of a series alternate."""
    variable, lower, upper = node.limits[0]
    powers = node.function.atoms(sp.Pow)
    try:
        if isinstance(node, sp.Sum):
            bases = [x.base for x in powers if x.exp.has(variable) and not x.base.has(variable)]
            return (), any(difference(x, S.Zero, point) < 0 for x in bases)
        roots = linear_roots([x.base for x in powers if not x.exp.is_nonnegative], variable)
        return tuple(x for x in roots if difference(lower, x, point) < 0 < difference(upper, x, point)), False
    except (Undefined, Undecided):
        return (), True


@lru_cache(maxsize=256)
def _tails(node: Basic, poles: tuple[Basic, ...], alternates: bool) -> list[Basic]:
    """For each end and pole, what must tend to 0 as `_FAR` grows."""
    variable, lower, upper = node.limits[0]
    approaches = [(sp.sign(end) * _FAR, _FAR) for end in (lower, upper) if end.is_infinite]
    if isinstance(node, sp.Integral):
        sides = [(lower, 1), (upper, -1), *((x, 1) for x in poles)]
        approaches += [(end + inwards / _FAR, 1 / _FAR) for end, inwards in sides if not end.is_infinite]
    term = sp.powsimp(node.function, combine="exp")
    # An alternating series may converge however slowly its terms fall, but fall they must.
    return [
        term.xreplace({variable: place}) * (S.One if alternates else width * sp.log(_FAR))
        for place, width in approaches
    ]


def _persists(tail: Basic, point: Point) -> bool:
    sizes: list[Any] = []
    with precision(200):
        for distance in _DISTANCES:
            run = Evaluation(point | {_FAR: mp.floor(mp.exp(distance))})
            try:
                size = abs(run(tail))
            except Undefined:
                return False
            except Undecided:
                return len(sizes) == _BEFORE_OVERFLOW and bool(mp.mag(sizes[-1]) > 100 * _DISTANCES[len(sizes) - 1])
            if mp.mag(size) < _NEGLIGIBLE_BITS or (run.lost > _MOST_LOST_BITS and mp.mag(size) < 100 * distance):
                return False
            sizes.append(size)
    return bool(sizes[-1] >= sizes[-2] * 0.99)
