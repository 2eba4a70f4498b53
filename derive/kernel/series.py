"""Numerical sums of Python functions, each with its error."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from mpmath import mp

from derive.kernel.quadrature import (
    TOLERANCE,
    Curve,
    Diverges,
    Estimate,
    Line,
    Mark,
    Undecided,
    Undefined,
    added,
    climb,
    differences,
    over_lines,
    peaks,
    summits,
)

_MOST_TERMS = 200_000
# A series is added term by term this far, and this far to either side of a break. The rest is an integral.
_HEAD, _MARGIN = 1000, 160
_QUIET = 1e-28
# ∑ f(k) - ∫ f, from an end on, is these times f, Δf, Δ²f, … at that end (Gregory's formula).
_GREGORY = (
    *((1, 2), (-1, 12), (1, 24), (-19, 720), (3, 160), (-863, 60480), (275, 24192), (-33953, 3628800)),
    *((8183, 1036800), (-3250433, 479001600), (4671, 788480), (-13695779093, 2615348736000)),
)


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
    for at in filter(None, [] if costly else summits(ahead)):
        u, width, _ = climb(lambda u: size(lower + mp.exp(u)), ahead, at)
        hills.append(Line(lower, upper).mark(u, width))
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
    return total + tail, error + abs(total) * TOLERANCE + rounding


def long_sum(term: Curve, first: Any, last: Any, marks: Iterable[Mark]) -> Estimate:
    """Up to a billion terms that lie on a smooth curve: the first and last are added, and the rest is an integral."""
    start, end = first + _MARGIN, last - _MARGIN
    hills = [x for x in (*marks, *peaks(lambda x: term(mp.floor(x)), start, end)) if start <= x.place <= end]
    if any(x.width < _MARGIN / 64 for x in hills):
        raise Undecided("its terms change too fast")
    middle, error = _smooth_sum(term, start, end, hills, alternating=term(start) * term(start + 1) < 0)
    ends = mp.fsum(term(x) for k in range(_MARGIN) for x in (first + k, last - k))
    return middle + ends, error + abs(ends) * TOLERANCE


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
        corrections = [differences(values, k)[0] * above / below for k, (above, below) in enumerate(weights)]
        value, error = value + mp.fsum(corrections), error + 4 * max(map(abs, corrections[-2:]))
    if alternating:
        # A hill whose terms keep their sign would be passed over.
        for k in (first + mp.floor(x.place - first) for x in hills if first < x.place < last):
            error += abs(differences([term(k + j) * (-1) ** j for j in range(13)], 12)[0]) / 2**12
        return value, error
    try:
        area, doubt = over_lines(term, [Line(first, last)], hills, 0)
    except (Undefined, ValueError):
        raise Undecided("the series could not be summed accurately") from None
    return value + area, error + doubt
