"""Numerical integrals, series, limits and slopes of Python functions. Each returns a value and its error."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mpmath import mp

BITS = 80
Curve = Callable[[Any], Any]
Estimate = tuple[Any, Any]

_MOST_TERMS = 200_000
_TOLERANCE = 1e-17
_NEGLIGIBLE = 1e-22
# The logarithms of the distances from an end at which an integrand is looked over, and the most that is ever tried.
_SCAN = (-60, -45, -34, *range(-26, -6, 4), *range(-6, 12, 2), *range(12, 30, 4), 34, 45, 60)
_REACH = 3000
_HALVINGS = 7
# A feature that would need a finer step than this is cheaper to make an end of the range, where all scales are seen.
_FINEST_STEP = 1 / 64
_MOST_REPAIRS, _MOST_STRETCHES = 6, 100
# A series is added term by term this far, and this far to either side of a break. The rest is an integral.
_HEAD, _MARGIN = 1000, 160
_QUIET = 1e-28
# ∑ f(k) - ∫ f, from an end on, is these times f, Δf, Δ²f, … at that end (Gregory's formula).
_GREGORY = (
    *((1, 2), (-1, 12), (1, 24), (-19, 720), (3, 160), (-863, 60480), (275, 24192), (-33953, 3628800)),
    *((8183, 1036800), (-3250433, 479001600), (4671, 788480), (-13695779093, 2615348736000)),
)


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
    return _integral(f, _stretches(lower, upper, corners), list(marks), _MOST_REPAIRS)


def added(parts: Sequence[Estimate]) -> Estimate:
    return mp.fsum(part[0] for part in parts), mp.fsum(part[1] for part in parts)


def peaks(f: Curve, lower: Any, upper: Any) -> list[Mark]:
    """The summits of |f| that a scan leads to. mpmath never underflows, so it leads to a lone one from anywhere."""
    found = []
    for line in _stretches(min(lower, upper), max(lower, upper), ()):

        def height(u: Any, line: _Line = line) -> Any:
            return f(line.point(u)[0])

        scan = [(u, abs(height(u))) for u in line.scan]
        found += [line.mark(*_climb(height, scan, at)[:2]) for at in _summits(scan) if 0 < at < len(scan) - 1]
    return found


@dataclass(frozen=True)
class _Line:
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


def _stretches(lower: Any, upper: Any, corners: Iterable[Any]) -> list[_Line]:
    cuts = {x for x in corners if lower < x < upper} or ({mp.zero} if mp.isinf(lower) and mp.isinf(upper) else set())
    return list(itertools.starmap(_Line, itertools.pairwise(sorted({lower, upper, *cuts}))))


def _integral(f: Curve, lines: list[_Line], marks: list[Mark], repairs: int) -> Estimate:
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
            lines += [_Line(line.a, rough.place), _Line(rough.place, line.b)]
    return added(parts)


def _over_line(line: _Line, g: Curve, marks: list[Mark]) -> Estimate:
    scan = [(u, abs(g(u))) for u in line.scan]
    for end in (0, -1):
        while scan[end][1] == max(height for _, height in scan) > 0 and abs(further := 2 * scan[end][0]) < _REACH / 4:
            scan.insert(len(scan) if end else 0, (further, abs(g(further))))
    # Each feature as its u, its width in u, the height there, and its x if that is known exactly.
    features = [(*_climb(g, scan, at), None) for at in _summits(scan)]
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
    seen = [x[0] for x in features] + [u for u, size in scan if size > top * _TOLERANCE]
    span = [mp.asinh((u - centre) / width) for u in (min(seen), max(seen))]
    try:
        return _trapezoid(
            lambda v: g(centre + width * mp.sinh(v)) * width * mp.cosh(v), span, mp.asinh(_REACH / width), needed
        )
    except _Rough as rough:
        raise _Rough(line.point(centre + width * mp.sinh(rough.place))[0], breaks=True) from None


def _summits(scan: Sequence[tuple[Any, Any]]) -> list[int]:
    """The highest few of the places that stand above their neighbours."""
    heights = [0, *(height for _, height in scan), 0]
    found = [at for at in range(len(scan)) if heights[at] < heights[at + 1] >= heights[at + 2]]
    found.sort(key=lambda at: -scan[at][1])
    return found[:1] + [at for at in found[1:4] if 0 < at < len(scan) - 1]


def _climb(g: Curve, scan: Sequence[tuple[Any, Any]], at: int) -> tuple[Any, Any, Any]:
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
            return total, max(abs(change) / (1000 if 8 * step <= needed else 1), mass * _TOLERANCE)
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
    return [abs(x) for x in _differences(terms, 6)]


def _differences(values: list[Any], order: int) -> list[Any]:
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


def integers(lower: Any, upper: Any) -> Iterator[Any]:
    if not upper - lower < _MOST_TERMS:
        raise Undecided("it has too many terms")
    if not mp.isint(upper - lower):
        raise Undefined("its limits are not whole numbers")
    return (lower + k for k in range(int(upper - lower) + 1))


def series(
    term: Curve, lower: Any, upper: Any, corners: Iterable[Any] = (), marks: Iterable[Mark] = (), costly: bool = False
) -> Estimate:
    """The sum of `term`, with `corners` and `marks` as for an integral.

    Terms that have died away may come back, so those far ahead are looked over: not so far if they grow `costly`.
    """
    if mp.isfinite(upper - lower):
        return mp.fsum(map(term, integers(lower, upper))), 0
    if not mp.isfinite(lower):
        raise Undecided("a sum from minus infinity")
    terms: list[Any] = []
    total, quiet = mp.zero, 0
    while quiet <= 8 and len(terms) < (4 if costly else 1) * _HEAD:
        terms.append(term(lower + len(terms)))
        total += terms[-1]
        quiet = quiet + 1 if total and abs(terms[-1]) <= min(abs(terms[-2:][0]), abs(total) * _QUIET) else 0
    start, rounding = lower + len(terms), mp.ldexp(max(map(abs, terms)), 8 - mp.prec)

    def size(x: Any) -> Any:
        """With the next term too, since every other one may be 0."""
        k = lower + mp.floor(x - lower)
        return max(abs(term(k)), abs(term(k + 1)))

    ahead = [(mp.log(x), size(lower + x)) for x in (len(terms) * 3**k for k in range(2 if costly else 24))]
    hills = [x for x in marks if x.place > start - _MARGIN]
    for at in filter(None, [] if costly else _summits(ahead)):
        u, width, _ = _climb(lambda u: size(lower + mp.exp(u)), ahead, at)
        hills.append(_Line(lower, upper).mark(u, width))
    heights = {x: size(max(x.place, start)) for x in hills}
    least = max([abs(total), *heights.values()]) * _QUIET
    hills = [x for x in hills if heights[x] > least]
    breaks = [x for x in corners if x >= start - 1 and max(size(x - 1), size(x + 1)) > least]
    weights = [height * mp.exp(u) for u, height in ahead]
    matter = [mp.exp(u) for (u, _), weight in zip(ahead, weights, strict=True) if weight > least * 1e4]
    if not (hills or breaks or matter) and weights[-1] <= weights[-2] / 2:
        return total, abs(total) * 1e-24 + rounding
    if costly:
        raise Undecided("the series could not be summed accurately")
    try:
        tail, error = _tail(term, start, [*breaks, *(x.place for x in hills if x.width < _MARGIN / 16)], hills)
    except Undecided:
        # Terms that follow no smooth curve can still be added one by one, if they come to an end soon.
        end = max([start, *(lower + 3 * x for x in matter), *(x.place + 15 * x.width for x in hills), *breaks])
        if end - start > _MOST_TERMS / 5 or weights[-1] > weights[-2] / 2:
            raise
        rest = [term(start + k) for k in range(int(end - start) + _MARGIN)]
        tail, error = mp.fsum(rest), max(map(abs, rest[-8:])) * len(rest)
    if error > max(abs(total), abs(tail)) * 1e-10:
        raise Undecided("the series could not be summed accurately")
    return total + tail, error + abs(total) * _TOLERANCE + rounding


def long_sum(term: Curve, first: Any, last: Any, marks: Iterable[Mark]) -> Estimate:
    """Up to a billion terms that lie on a smooth curve: the first and last are added, and the rest is an integral."""
    start, end = first + _MARGIN, last - _MARGIN
    hills = [x for x in (*marks, *peaks(lambda x: term(mp.floor(x)), start, end)) if start <= x.place <= end]
    if any(x.width < _MARGIN / 64 for x in hills):
        raise Undecided("its terms change too fast")
    middle, error = _smooth_sum(term, start, end, hills, alternating=term(start) * term(start + 1) < 0)
    ends = mp.fsum(term(x) for k in range(_MARGIN) for x in (first + k, last - k))
    return middle + ends, error + abs(ends) * _TOLERANCE


def _tail(term: Curve, start: Any, breaks: list[Any], hills: list[Mark]) -> Estimate:
    """The sum from `start` on of terms that change slowly, except near `breaks`."""
    # Euler's transformation also gives divergent series a value, so the terms must first be seen to die away.
    near, far = ([term(start + 2**bits + k) for k in (0, 1)] for bits in (60, 76))
    alternating = far[0] * far[1] < 0
    if max(map(abs, far)) * (1 if alternating else 2**16) > 0.99 * max(map(abs, near)):
        raise Diverges("the series does not appear to converge")
    parts = []
    for middle in [*sorted(start + mp.floor(x - start) for x in breaks), mp.inf]:
        if middle - start > 3 * _MARGIN:
            parts.append(_smooth_sum(term, start, middle - _MARGIN, hills, alternating))
            start = middle - _MARGIN + 1
        if mp.isfinite(middle) and start <= middle + _MARGIN:
            parts.append((mp.fsum(map(term, integers(start, middle + _MARGIN))), 0))
            start = middle + _MARGIN + 1
    return added(parts)


def _smooth_sum(term: Curve, first: Any, last: Any, hills: list[Mark], alternating: bool) -> Estimate:
    """By Gregory's formula, or if the signs alternate by Euler's transformation, which needs the ends alone."""
    value = error = mp.zero
    for end, inward in [(first, 1), (last, -1)][: 1 + mp.isfinite(last)]:
        values = [term(end + inward * k) * (-1 if alternating else 1) ** k for k in range(len(_GREGORY))]
        weights = [((-1) ** k, 2 ** (k + 1)) for k in range(len(values))] if alternating else _GREGORY
        corrections = [_differences(values, k)[0] * above / below for k, (above, below) in enumerate(weights)]
        value, error = value + mp.fsum(corrections), error + 4 * max(map(abs, corrections[-2:]))
    if alternating:
        # A hill whose terms keep their sign would be passed over.
        for k in (first + mp.floor(x.place - first) for x in hills if first < x.place < last):
            error += abs(_differences([term(k + j) * (-1) ** j for j in range(13)], 12)[0]) / 2**12
        return value, error
    try:
        area, doubt = _integral(term, [_Line(first, last)], hills, 0)
    except (Undefined, ValueError):
        raise Undecided("the series could not be summed accurately") from None
    return value + area, error + doubt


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
        moves = _differences(values[1:], 1)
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
    moves = _differences(values, 1)
    if not all(x * y >= 0.9 * x * x > 0 for x, y in itertools.pairwise(moves)):
        return False
    early, late = moves[1] / moves[0], moves[2] / moves[1]
    if late > 1.5 * early and values[0] * moves[0] > 0:
        moves = _differences([mp.log(abs(x)) for x in values], 1)
        early, late = moves[1] / moves[0], moves[2] / moves[1]
    # Growth that has begun to level off falls ever further short of the steady rate, which is 3 for ln x.
    steady = 3 ** mp.nint(2 * mp.log(early, 3))
    return bool(late >= early * (1 - 1e-20) or abs(late**2 - steady) < abs(early**2 - steady))


def slope(f: Curve, x: Any) -> Estimate:
    """Central differences, with a step wide enough for a function that is itself found numerically."""
    step = (abs(x) or 1) * mp.mpf(2) ** -14
    wide, narrow = ((8 * (f(x + h) - f(x - h)) - f(x + 2 * h) + f(x - 2 * h)) / (12 * h) for h in (2 * step, step))
    return narrow, abs(wide - narrow) + abs(narrow) * 1e-13
