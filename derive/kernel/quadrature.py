"""Numerical integrals, series, limits and slopes of Python functions. Each returns a value and its error."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from mpmath import mp

BITS = 80
Curve = Callable[[Any], Any]
Estimate = tuple[Any, Any]

_MOST_TERMS = 200_000
_TOLERANCE = 1e-17
# The logarithms of the distances from an end at which an integrand is looked over.
_SCAN = (-60, -45, -34, *range(-26, -6, 4), *range(-6, 12, 2), *range(12, 30, 4), 34, 45, 60)


class Undefined(Exception):
    """The expression has no real value at this point."""


class Undecided(Exception):
    """The value could not be found."""


class Diverges(Undecided):
    """An integral or a series whose terms do not die away."""


def integral(f: Curve, lower: Any, upper: Any, corners: Iterable[Any] = ()) -> Estimate:
    """The integral of `f`, which is smooth between `corners`.

    mpmath's and scipy's rules return 0 in silence when the mass lies far from 1, as it does for a rate of
    10⁻⁹. So the mass is looked for first, on a logarithmic scale, and the rule is centred on it.
    """
    if lower > upper:
        value, error = integral(f, upper, lower, corners)
        return -value, error
    cuts = {x for x in corners if lower < x < upper} or ({mp.zero} if mp.isinf(lower) and mp.isinf(upper) else set())
    ends = sorted({lower, upper, *cuts})
    parts = [_over_line(_on_line(f, a, b)) for a, b in itertools.pairwise(ends)]
    return mp.fsum(part[0] for part in parts), mp.fsum(part[1] for part in parts)


def _on_line(f: Curve, a: Any, b: Any) -> Curve:
    """The integrand after a change of variable that maps the whole line onto (a, b)."""

    def g(u: Any) -> Any:
        if mp.isinf(a) or mp.isinf(b):
            step = weight = mp.exp(u)
            from_lower = mp.isinf(b)
        else:
            share = 1 / (1 + mp.exp(abs(u)))
            step, weight, from_lower = (b - a) * share, (b - a) * share * (1 - share), u < 0
        try:
            x = mp.fadd(a, step, exact=True) if from_lower else mp.fsub(b, step, exact=True)
            return f(x) * weight
        except (Undefined, ZeroDivisionError, ValueError) as error:
            # Within rounding of an end, 0/0 and the like say nothing about the integral.
            if abs(u) > 40:
                return mp.zero
            if isinstance(error, ZeroDivisionError):
                raise Undecided("the integrand has a pole inside the range") from None
            raise

    return g


def _over_line(g: Curve) -> Estimate:
    heights = [abs(g(mp.mpf(u))) for u in _SCAN]
    top = max(range(len(_SCAN)), key=heights.__getitem__)
    if not heights[top]:
        return mp.zero, mp.zero
    low, centre, high = (mp.mpf(_SCAN[min(max(top + k, 0), len(_SCAN) - 1)]) for k in (-1, 0, 1))
    peak, width = heights[top], max(centre - low, high - centre)
    for _ in range(60):
        width /= 2
        sides = [(abs(g(u)), u) for u in (centre - width, centre + width)]
        if width <= 1 and min(sides)[0] > peak / 8 and max(sides)[0] < peak * 2:
            break
        peak, centre = max([*sides, (peak, centre)])
    return _trapezoid(lambda v: g(centre + width * mp.sinh(v)) * width * mp.cosh(v), mp.asinh(3000 / width))


def _trapezoid(h: Curve, reach: Any) -> Estimate:
    """For a smooth function that dies away on both sides, each halving of the step doubles the digits."""
    step = mp.mpf(0.5)
    terms = [h(mp.zero)]
    ends = []
    for direction in (-1, 1):
        quiet = count = 0
        while quiet < 2:
            count += 1
            if count * step > reach:
                raise Diverges("the integral does not appear to converge")
            terms.append(h(direction * count * step))
            quiet = quiet + 1 if abs(terms[-1]) <= max(map(abs, terms)) * 1e-22 else 0
        ends.append(direction * (count - 1) * step)
    mass = mp.fsum(terms, absolute=True) * step
    total = mp.fsum(terms) * step
    for _ in range(7):
        between = [ends[0] + (k + 0.5) * step for k in range(int((ends[1] - ends[0]) / step))]
        step /= 2
        change = mp.fsum(map(h, between)) * step - total / 2
        total += change
        if abs(change) <= mass * 1e-13:
            return total, max(abs(change) / 1000, mass * _TOLERANCE)
    if abs(change) <= mass * 1e-8:
        return total, abs(change)
    raise Undecided("the integral could not be found accurately")


def integers(lower: Any, upper: Any) -> Iterator[Any]:
    if not upper - lower < _MOST_TERMS:
        raise Undecided("it has too many terms")
    if not mp.isint(upper - lower):
        raise Undefined("its limits are not whole numbers")
    return (lower + k for k in range(int(upper - lower) + 1))


def series(term: Curve, lower: Any, upper: Any) -> Estimate:
    if mp.isfinite(upper - lower):
        return mp.fsum(map(term, integers(lower, upper))), 0
    if not mp.isfinite(lower):
        raise Undecided("a sum from minus infinity")
    total, before, quiet = mp.zero, mp.zero, 0
    for k in range(4000):
        now = term(lower + k)
        total += now
        quiet = quiet + 1 if total and abs(now) <= min(abs(before), abs(total) * 1e-28) else 0
        if quiet > 8:
            return total, abs(total) * 1e-24
        before = now
    # nsum also gives divergent series a value, so the terms must first be seen to die away fast enough.
    near, far = (term(lower + k) for k in (10**6, 10**9))
    alternating = far * term(lower + 10**9 + 1) < 0
    if abs(far) > abs(near) * (0.5 if alternating else 5e-4):
        raise Diverges("the series does not appear to converge")
    with mp.workprec(BITS):
        shifted = mp.nsum(term, [lower + 7, mp.inf], method="r+s") + mp.fsum(term(lower + k) for k in range(7))
        total = mp.nsum(term, [lower, mp.inf], method="r+s")
    if abs(total - shifted) > abs(total) * 1e-12:
        raise Undecided("the series could not be summed accurately")
    return total, abs(total - shifted) + abs(total) * _TOLERANCE


def limit(f: Curve, point: Any, side: str) -> Estimate:
    if side == "+-" and mp.isfinite(point):
        (above, error), (below, other) = limit(f, point, "+"), limit(f, point, "-")
        if above != below and not abs(above - below) <= 20 * (error + other):
            raise Undefined("its limits from the two sides differ")
        return above, error + other
    with mp.workprec(1300):
        nearness = [mp.mpf(10) ** k / 7 for k in (12, 36, 108)]
        places = [mp.sign(point) * x if mp.isinf(point) else point + int(side + "1") / x for x in nearness]
        first, second, third = map(f, places)
        if abs(third) <= abs(second) * 1e-3 and abs(second) <= abs(first) * 0.1:
            return mp.zero, 0
        if abs(third - second) <= abs(third) * 1e-9:
            return third, max(abs(third - second), abs(third) * 1e-22)
        if first * third > 0 and abs(third) >= 2.5 * abs(second) >= 5 * abs(first):
            return mp.sign(third) * mp.inf, 0
    raise Undecided("the limit could not be found numerically")


def slope(f: Curve, x: Any) -> Estimate:
    """Central differences, with a step wide enough for a function that is itself found numerically."""
    step = (abs(x) or 1) * mp.mpf(2) ** -14
    wide, narrow = ((8 * (f(x + h) - f(x - h)) - f(x + 2 * h) + f(x - 2 * h)) / (12 * h) for h in (2 * step, step))
    return narrow, abs(wide - narrow) + abs(narrow) * 1e-13
