"""Figures of a lifetime's reliability function and hazard rate."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import sympy as sp
from mpmath import mp
from sympy import Basic

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.evaluation import Evaluation, Undecided, Undefined, precision
from derive.kernel.figures import Curve, Plot, Point
from derive.kernel.meaning import meaning
from derive.lifetimes.inversion import inverse
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_POINTS = 160
LAST_SURVIVORS = sp.Rational(2, 100)


def reliability_figure(law: Lifetime, until: Any) -> Plot:
    survival = in_numbers(law)
    end = _end(law, survival, until)
    return of_reliability(law, _traced(law, survival, end), end)


def hazard_figure(law: Lifetime, until: Any) -> Plot:
    survival = in_numbers(law)
    end = _end(law, survival, until)
    return of_hazard(law, _traced(law, -sp.diff(survival, t) / survival, end), end)


def of_reliability(law: Lifetime, points: tuple[Point, ...], end: float) -> Plot:
    return _plot(law, points, law._reliability(law._time), end, 1.0)


def of_hazard(law: Lifetime, points: tuple[Point, ...], end: float) -> Plot:
    # A hazard rate may be infinite at either end, and would flatten the rest of the picture.
    top = 1.25 * max(y for x, y in points if 0.02 * end <= x <= 0.95 * end) or 1.0
    return _plot(law, tuple((x, y) for x, y in points if y <= top), law._hazard(law._time), end, top)


def in_numbers(law: Lifetime) -> Basic:
    if symbols := set().union(*(meaning(x).free_symbols for p in law._pieces for x in (p.formula, p.lower))) - {t}:
        raise InputError(f"a plot needs numbers, and this lifetime holds {', '.join(sorted(map(str, symbols)))}")
    return meaning(law._reliability(t), tuple(law._parameters.items()))


def _end(law: Lifetime, survival: Basic, until: Any) -> float:
    if until is not None:
        return float(givens.number(until, "until", above=0))
    if law._pieces[-1].is_over:
        return float(meaning(law._pieces[-1].lower))
    return rounded_up(float(meaning(inverse("R^{-1}(#1)", survival)(LAST_SURVIVORS))))


def rounded_up(time: float) -> float:
    """A round number at which to end the axis of time."""
    step = 10 ** math.floor(math.log10(time)) / 2
    return math.ceil(time / step) * step


def _traced(law: Lifetime, function: Basic, end: float) -> tuple[Point, ...]:
    corners = [float(meaning(piece.lower)) * (1 + side) for piece in law._pieces[1:] for side in (-1e-9, 1e-9)]
    points = []
    with precision(200):
        for time in sorted({end * k / _POINTS for k in range(_POINTS + 1)} | {x for x in corners if x < end}):
            try:
                height = float(Evaluation({t: mp.mpf(time or end * 1e-9)})(function))
            except (Undefined, Undecided):
                continue
            points.append((time, height))
    return tuple(points)


def _plot(law: Lifetime, points: tuple[Point, ...], label: Basic, end: float, top: float) -> Plot:
    time = f"Time ({law._unit})" if law._unit else law._time
    return Plot((Curve(points),), time, label, (0.0, end), (0.0, top))
