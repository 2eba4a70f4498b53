"""Numerical integrals of Python functions, each with its error."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mpmath import mp

BITS = 80
Curve = Callable[[Any], Any]
Estimate = tuple[Any, Any]

TOLERANCE = 1e-17
_NEGLIGIBLE = 1e-22
# The logarithms of the distances from an end at which an integrand is looked over, and the most that is ever tried.
_SCAN = (-60, -45, -34, *range(-26, -6, 4), *range(-6, 12, 2), *range(12, 30, 4), 34, 45, 60)
_REACH = 3000
_HALVINGS = 7
# A feature that would need a finer step than this is cheaper to make an end of the range, where all scales are seen.
_FINEST_STEP = 1 / 64
_MOST_REPAIRS, _MOST_STRETCHES = 6, 100


class Undefined(Exception):
    """The expression has no real value at this point."""


class Undecided(Exception):
    """The value could not be found."""


class Diverges(Undecided):
    """An integral or a series whose terms do not die away."""


class Mark(NamedTuple):
    """A place where a function may rise or fall, and the distance over which it does."""

    place: Any
    width: Any


class _Rough(Exception):
    """The range should be cut at `place`. If the integrand `breaks` there, that showed only as the rule failed."""

    def __init__(self, place: Any, breaks: bool = False) -> None:
        self.place, self.breaks = place, breaks


def integral(f: Curve, lower: Any, upper: Any, corners: Iterable[Any] = (), marks: Iterable[Mark] = ()) -> Estimate:
    """The integral of `f`, which may break at `corners`.

    mpmath's and scipy's rules return 0 in silence when the mass lies far from 1, as it does for a rate of
    10⁻⁹. So the mass is looked for first, on a logarithmic scale, and the rule is centred on it. Steps are found
    too. No sampling can find a narrow peak that stands on something broad: that needs one of `marks`.
    """
    if lower > upper:
        value, error = integral(f, upper, lower, corners, marks)
        return -value, error
    return over_lines(f, _stretches(lower, upper, corners), list(marks), _MOST_REPAIRS)


def added(parts: Sequence[Estimate]) -> Estimate:
    return mp.fsum(part[0] for part in parts), mp.fsum(part[1] for part in parts)


def peaks(f: Curve, lower: Any, upper: Any) -> list[Mark]:
    """The summits of |f| that a scan leads to. mpmath never underflows, so it leads to a lone one from anywhere."""
    found = []
    for line in _stretches(min(lower, upper), max(lower, upper), ()):

        def height(u: Any, line: Line = line) -> Any:
            return f(line.point(u)[0])

        scan = [(u, abs(height(u))) for u in line.scan]
        found += [line.mark(*climb(height, scan, at)[:2]) for at in summits(scan) if 0 < at < len(scan) - 1]
    return found


@dataclass(frozen=True)
class Line:
    """A change of variable that maps the whole line onto (a, b), and is logarithmic towards each end."""

    a: Any
    b: Any

    @property
    def scan(self) -> list[Any]:
        length = self.b - self.a
        # In a very long range, distances of an ordinary size from an end lie beyond the usual scan.
        more = [mp.log(length) + shift for shift in range(-20, 30, 10)] if 1e15 < length < mp.inf else []
        return sorted({*map(mp.mpf, _SCAN), *more, *(-u for u in more)})

    def point(self, u: Any) -> tuple[Any, Any]:
        """x and |dx/du|"""
        a, b = self.a, self.b
        if mp.isinf(a) or mp.isinf(b):
            step = weight = mp.exp(u)
            from_lower = mp.isinf(b)
        else:
            share = 1 / (1 + mp.exp(abs(u)))
            step, weight, from_lower = (b - a) * share, (b - a) * share * (1 - share), u < 0
        return mp.fadd(a, step, exact=True) if from_lower else mp.fsub(b, step, exact=True), weight

    def at(self, x: Any) -> Any:
        """The u of a point inside."""
        above, below = x - self.a, self.b - x
        return mp.log(above if mp.isinf(below) else below if mp.isinf(above) else above / below)

    def mark(self, u: Any, width: Any) -> Mark:
        place, weight = self.point(u)
        return Mark(place, width * weight)

    def within(self, marks: list[Mark]) -> list[Mark]:
        """The marks inside. One that lies on an end, or just beyond it, reaches a little way in."""
        found = []
        for place, width in marks:
            if self.a < place < self.b:
                found.append(Mark(place, width))
            elif self.a - 3 * width < place < self.b + 3 * width and 8 * width < self.b - self.a:
                found.append(Mark(self.a + width if place <= self.a else self.b - width, width / 2))
        return found

    def integrand(self, f: Curve) -> Curve:
        def g(u: Any) -> Any:
            x, weight = self.point(u)
            try:
                return f(x) * weight
            except (Undefined, ZeroDivisionError, ValueError) as error:
                # Within rounding of an end, 0/0 and the like say nothing about the integral.
                if abs(u) > 40:
                    return mp.zero
                if isinstance(error, ZeroDivisionError):
                    raise Undecided("the integrand has a pole inside the range") from None
                raise

        return g


def _stretches(lower: Any, upper: Any, corners: Iterable[Any]) -> list[Line]:
    cuts = {x for x in corners if lower < x < upper} or ({mp.zero} if mp.isinf(lower) and mp.isinf(upper) else set())
    return list(itertools.starmap(Line, itertools.pairwise(sorted({lower, upper, *cuts}))))


def over_lines(f: Curve, lines: list[Line], marks: list[Mark], repairs: int) -> Estimate:
    """A stretch is cut in two wherever it is rough. `repairs` is how many breaks may be found so."""
    parts = []
    while lines:
        line = lines.pop()
        try:
            parts.append(_over_line(line, line.integrand(f), line.within(marks)))
        except _Rough as rough:
            repairs -= rough.breaks
            if repairs < 0 or len(parts) + len(lines) > _MOST_STRETCHES or not line.a < rough.place < line.b:
                raise Undecided("the integral could not be found accurately") from None
            lines += [Line(line.a, rough.place), Line(rough.place, line.b)]
    return added(parts)


def _over_line(line: Line, g: Curve, marks: list[Mark]) -> Estimate:
    scan = [(u, abs(g(u))) for u in line.scan]
    for end in (0, -1):
        while scan[end][1] == max(height for _, height in scan) > 0 and abs(further := 2 * scan[end][0]) < _REACH / 4:
            scan.insert(len(scan) if end else 0, (further, abs(g(further))))
    # Each feature as its u, its width in u, the height there, and its x if that is known exactly.
    features = [(*climb(g, scan, at), None) for at in summits(scan)]
    for place, width in marks:
        u = line.at(place)
        width /= line.point(u)[1]
        # Beside the place, since the integrand may be 0 or 0/0 just there.
        features.append((u, width, abs(g(u + min(width, 1) / 7)), place))
    if not features or not (top := max(x[2] for x in features)):
        return mp.zero, mp.zero
    centre, width, height, _ = max(features, key=lambda x: x[2] * (1 if x[3] is None else 1e-3))
    width, least, needed = min(width, 1), height * min(width, 1) * _NEGLIGIBLE, mp.one
    features = [x for x in features if x[2] > min(least, top * _NEGLIGIBLE)]
    for u, size, tall, place in sorted(features, key=lambda x: x[1]):
        needed = min(needed, 2 * size / mp.hypot(width, u - centre))
        if size < 1 / 8 and needed < 4 * _FINEST_STEP:
            raise _Rough(line.point(u)[0] if place is None else place)
        if needed < _FINEST_STEP or (abs(u - centre) > 8 and tall > top * 1e-9):
            # Two scales far apart are parted, a little beyond the shorter.
            shorter, longer = sorted((u, centre), key=lambda x: line.point(x)[1])
            raise _Rough(line.point(shorter + 3.5 * mp.sign(longer - shorter))[0])
    seen = [x[0] for x in features] + [u for u, size in scan if size > top * TOLERANCE]
    span = [mp.asinh((u - centre) / width) for u in (min(seen), max(seen))]
    try:
        return _trapezoid(
            lambda v: g(centre + width * mp.sinh(v)) * width * mp.cosh(v), span, mp.asinh(_REACH / width), needed
        )
    except _Rough as rough:
        raise _Rough(line.point(centre + width * mp.sinh(rough.place))[0], breaks=True) from None


def summits(scan: Sequence[tuple[Any, Any]]) -> list[int]:
    """The highest few of the places that stand above their neighbours."""
    heights = [0, *(height for _, height in scan), 0]
    found = [at for at in range(len(scan)) if heights[at] < heights[at + 1] >= heights[at + 2]]
    found.sort(key=lambda at: -scan[at][1])
    return found[:1] + [at for at in found[1:4] if 0 < at < len(scan) - 1]


def climb(g: Curve, scan: Sequence[tuple[Any, Any]], at: int) -> tuple[Any, Any, Any]:
    """The place, width and height of the summit beside a place of the scan."""
    low, centre, high = (scan[min(max(at + k, 0), len(scan) - 1)][0] for k in (-1, 0, 1))
    peak, width = scan[at][1], max(centre - low, high - centre)
    for _ in range(60):
        width /= 2
        sides = [(abs(g(u)), u) for u in (centre - width, centre + width)]
        if width <= 1 and min(sides)[0] > peak / 8 and max(sides)[0] < peak * 2:
            break
        peak, centre = max([*sides, (peak, centre)])
    return centre, width, peak


def _trapezoid(h: Curve, span: Sequence[Any], reach: Any, needed: Any) -> Estimate:
    """For a smooth function that dies away on both sides, each halving of the step doubles the digits.

    The rule covers `span` at least, and its last step is no longer than `needed`.
    """
    step = mp.mpf(0.5)
    terms = [h(mp.zero)]
    first, highest = mp.zero, abs(terms[0])
    for direction, known in zip((-1, 1), span, strict=True):
        side: list[Any] = []
        while len(side) < 2 or max(map(abs, side[-2:])) > highest * _NEGLIGIBLE or len(side) * step < direction * known:
            if (len(side) + 1) * step > reach:
                # In a tail like 1/(x ln x), which only just diverges, the terms are level.
                level = all(x * y >= 0.9 * x * x for x, y in itertools.pairwise(side[-4:]))
                if level or abs(side[-1]) > abs(terms[0]) * 1e30:
                    raise Diverges("the integral does not appear to converge")
                raise Undecided("the integral converges too slowly to be found, if at all")
            side.append(h(direction * (len(side) + 1) * step))
            highest = max(highest, abs(side[-1]))
        if direction < 0:
            terms, first = side[-2::-1] + terms, -(len(side) - 1) * step
        else:
            terms += side[:-1]
    total = mp.fsum(terms) * step
    for _ in range(_HALVINGS):
        terms, step = _halved(h, terms, first, step), step / 2
        change = mp.fsum(terms) * step - total
        total, mass = total + change, mp.fsum(terms, absolute=True) * step
        if abs(change) <= mass * 1e-13 and step <= needed:
            # A slight feature that needs a fine step may be all of the change, and not yet be doubling its digits.
            return total, max(abs(change) / (1000 if 8 * step <= needed else 1), mass * TOLERANCE)
    # A jump makes the changes erratic, and one of them may be small by chance.
    roughness = _roughness(terms)
    if (error := max(abs(change), max(roughness) * step / 20)) <= mass * 1e-8:
        return total, error
    raise _Rough(_break(h, terms, roughness, first, step))


def _halved(h: Curve, terms: list[Any], first: Any, step: Any) -> list[Any]:
    """The values at half the step."""
    return [terms[0], *(x for k, known in enumerate(terms[1:]) for x in (h(first + (k + 0.5) * step), known))]


def _roughness(terms: list[Any]) -> list[Any]:
    """Sixth differences, which are minute wherever the step suits the function."""
    return [abs(x) for x in differences(terms, 6)]


def differences(values: list[Any], order: int) -> list[Any]:
    for _ in range(order):
        values = [after - before for before, after in itertools.pairwise(values)]
    return values


def _break(h: Curve, terms: list[Any], roughness: list[Any], first: Any, step: Any) -> Any:
    """The place of the worst step, corner or spike, found by looking ever closer."""
    worst = roughness.index(max(roughness))
    if mp.fsum(roughness[max(worst - 8, 0) : worst + 9]) < mp.fsum(roughness) / (_MOST_REPAIRS + 1):
        raise Undecided("the integral could not be found accurately")
    sizes, heights = [roughness[worst]], []
    for _ in range(60):
        start = max(worst - 1, 0)
        first += start * step
        terms, step = _halved(h, terms[start : worst + 8], first, step), step / 2
        roughness = _roughness(terms)
        worst = roughness.index(max(roughness))
        sizes.append(roughness[worst])
        heights.append(max(map(abs, terms)))
        if len(sizes) > 3 and sizes[-1] < sizes[-4] / 2000:
            break
    else:
        if heights[-1] > 1.2 * heights[-20]:
            raise Undecided("the integrand has a pole inside the range")
    return first + (worst + 3) * step
