"""Numerical limits and slopes of Python functions, each with its error."""

from __future__ import annotations

import itertools
from typing import Any

from mpmath import mp

from derive.kernel.quadrature import (
    Curve,
    Estimate,
    Undecided,
    Undefined,
    differences,
)


def limit(f: Curve, point: Any, side: str) -> Estimate:
    """From values ever nearer to the point. Where they move slowly, they are followed much further."""
    if side == "+-" and mp.isfinite(point):
        (above, error), (below, other) = limit(f, point, "+"), limit(f, point, "-")
        if above != below and not abs(above - below) <= 20 * (error + other):
            raise Undefined("its limits from the two sides differ")
        return above, error + other
    values = []
    for digits in (12, 36, 108, 324, 972):
        # There are bits enough for a cancellation of the third order.
        with mp.workprec(12 * max(digits, 108)):
            nearness = mp.mpf(10) ** digits / mp.e**2  # Irrational, lest a periodic function be met at one phase.
            values.append(f(mp.sign(point) * nearness if mp.isinf(point) else point + int(side + "1") / nearness))
            if len(values) > 2 and (found := _plain_limit(*values[-3:])) is not None:
                return found
    with mp.workprec(1300):
        moves = differences(values[1:], 1)
        if _keeps_growing(values[1:]):
            return mp.sign(moves[-1]) * mp.inf, 0
        drifts = all(x * y > x * x for x, y in itertools.pairwise(moves))
        if not drifts and (move := max(map(abs, moves[1:]))) <= abs(values[-1]) * 1e-12:
            return values[-1], 10 * move
        if abs(moves[-1]) <= min(abs(values[-1]), abs(moves[-2])) * 1e-9:
            return values[-1], max(abs(moves[-1]), abs(values[-1]) * 1e-22)
    raise Undecided("the limit could not be found numerically")


def _plain_limit(first: Any, second: Any, third: Any) -> Estimate | None:
    """The limit, if these values leave no doubt. Under a power law, each move spans thrice the orders of the last."""
    if mp.isinf(third) or second == third:
        return third, 0 if mp.isinf(third) else abs(third) * 1e-22
    if abs(third - second) <= min(abs(third) * 1e-15, abs(second - first) * 1e-9):
        return third, max(abs(third - second), abs(third) * 1e-22)
    if not third:
        return (mp.zero, 0) if abs(second) <= abs(first) else None
    if first and second:
        before, after = mp.log(abs(second / first)), mp.log(abs(third / second))
        if after < min(2.7 * before, -70):
            return mp.zero, 0
        if after > max(2.7 * before, 70) and second * third > 0:
            return mp.sign(third) * mp.inf, 0
    return None


def _keeps_growing(values: list[Any]) -> bool:
    """Whether four values grow as a logarithm or a power does, with no sign of levelling off."""
    moves = differences(values, 1)
    if not all(x * y >= 0.9 * x * x > 0 for x, y in itertools.pairwise(moves)):
        return False
    early, late = moves[1] / moves[0], moves[2] / moves[1]
    if late > 1.5 * early and values[0] * moves[0] > 0:
        moves = differences([mp.log(abs(x)) for x in values], 1)
        early, late = moves[1] / moves[0], moves[2] / moves[1]
    # Growth that has begun to level off falls ever further short of the steady rate, which is 3 for ln x.
    steady = 3 ** mp.nint(2 * mp.log(early, 3))
    return bool(late >= early - early * 1e-20 or abs(late**2 - steady) < abs(early**2 - steady))


def slope(f: Curve, x: Any) -> Estimate:
    """Central differences, with a step wide enough for a function that is itself found numerically."""
    step = (abs(x) or 1) * mp.mpf(2) ** -14
    wide, narrow = ((8 * (f(x + h) - f(x - h)) - f(x + 2 * h) + f(x - 2 * h)) / (12 * h) for h in (2 * step, step))
    return narrow, abs(wide - narrow) + abs(narrow) * 1e-13
