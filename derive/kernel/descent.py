"""Looks for the least value of a formula in several symbols, which no line through a random point need pass."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from mpmath import mp
from sympy import Basic

from derive.kernel.domain import Domain
from derive.kernel.enclosures import Stretch
from derive.kernel.evaluation import Evaluation, Point, Undecided, Undefined, precision

Vertex = tuple[Any, list[float]]

_MOST_SYMBOLS = 5
_STEPS_A_SYMBOL = 70
_FURTHEST = 25.0
_SETTLED = 1e-7


def lowest_points(gap: Basic, starts: Sequence[Point], domain: Domain) -> Iterator[Point]:
    """Where a descent from each start ends, and the simple numbers next to that."""
    symbols = sorted((x for x in gap.free_symbols if not domain.range(x).values), key=str)
    if not 1 < len(symbols) <= _MOST_SYMBOLS:
        return
    for start in starts:
        found = _descend(gap, start, symbols, domain)
        simple = found | {x: found[x].limit_denominator(100) for x in symbols}
        short = found | {x: Fraction(f"{float(found[x]):.4g}") for x in symbols}
        for point in (simple, short, found):
            point = point | {x: Fraction(round(point[x])) for x in symbols if domain.range(x).integer}
            if domain.contains(point):
                yield point


def _descend(gap: Basic, start: Point, symbols: list[Basic], domain: Domain) -> Point:
    stretches = [domain.stretch(x) for x in symbols]

    def point(free: list[float]) -> Point:
        return start | {x: _placed(u, ends) for x, u, ends in zip(symbols, free, stretches, strict=True)}

    def vertex(free: list[float]) -> Vertex:
        place = point(free)
        if max(map(abs, free)) > _FURTHEST or not domain.meets_conditions(place):
            return mp.inf, free
        with precision(100):
            try:
                return Evaluation(place)(gap), free
            except (Undefined, Undecided):
                return mp.inf, free

    return point(_simplex(vertex, [_freed(start[x], ends) for x, ends in zip(symbols, stretches, strict=True)]))


def _simplex(vertex: Callable[[list[float]], Vertex], start: list[float]) -> list[float]:
    """Nelder and Mead's method. It stops at the first value below 0."""
    size = len(start)
    corners = [vertex([u + (i == k) for i, u in enumerate(start)]) for k in range(size + 1)]
    for _ in range(_STEPS_A_SYMBOL * size):
        corners.sort(key=lambda corner: corner[0])
        (least, best), (most, worst) = corners[0], corners[-1]
        if least < 0 or max(abs(a - b) for a, b in zip(best, worst, strict=True)) < _SETTLED:
            break
        centre = [sum(corner[1][i] for corner in corners[:-1]) / size for i in range(size)]
        mirrored = vertex(_towards(centre, worst, -1))
        if mirrored[0] < least:
            corners[-1] = min(mirrored, vertex(_towards(centre, worst, -2)))
        elif mirrored[0] < corners[-2][0]:
            corners[-1] = mirrored
        elif (inner := vertex(_towards(centre, worst, 0.5)))[0] < most:
            corners[-1] = inner
        else:
            corners[1:] = [vertex(_towards(best, corner[1], 0.5)) for corner in corners[1:]]
    return min(corners)[1]


def _towards(start: list[float], end: list[float], share: float) -> list[float]:
    return [a + (b - a) * share for a, b in zip(start, end, strict=True)]


def _placed(u: float, ends: Stretch) -> Fraction:
    """Maps the whole line onto a range, on a logarithmic scale towards each end."""
    u = min(max(u, -_FURTHEST), _FURTHEST)
    if ends.lower == -math.inf:
        return Fraction(math.sinh(u)) if ends.upper == math.inf else ends.upper - Fraction(math.exp(u))
    if ends.upper == math.inf:
        return Fraction(ends.lower + Fraction(math.exp(u)))
    return Fraction(ends.lower + (ends.upper - ends.lower) * Fraction(1 / (1 + math.exp(-u))))


def _freed(x: Fraction, ends: Stretch) -> float:
    above, below = (math.log(max(gap, 1e-3)) if gap < math.inf else None for gap in (x - ends.lower, ends.upper - x))
    if above is None:
        return math.asinh(x) if below is None else below
    return above - (below or 0)
