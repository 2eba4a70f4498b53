"""A numerical scan of the cumulative hazard H = -ln R. It can refute a class, and can only support one."""

from __future__ import annotations

import bisect
import heapq
import itertools
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from mpmath import mp
from sympy import Basic, S, erfc, sqrt

from derive.errors import InputError
from derive.kernel.corners import kinks
from derive.kernel.distributions import NormalCdf
from derive.kernel.evaluation import Evaluation, Undecided, Undefined, precision, to_mpf
from derive.lifetimes.ageing_classes import WEARING, family_of, implied
from derive.lifetimes.ageing_landmarks import decades_spanned, landmarks, limiting_rate
from derive.lifetimes.theorems import t

_BITS = 400
_DECADES = 14
_LARGEST_HAZARD = 1e290
_LARGEST_BY_QUADRATURE = 1e7
_FURTHEST_DECADE = 200
# Areas are found by interpolation, to about a part in a thousand.
_AREA_MARGIN = 4e-3

Ages = tuple[Fraction, ...]


def _short(x: float | Fraction, digits: int) -> Fraction:
    return Fraction(f"{float(x):.{digits}g}")


def _float(x: Any) -> float:
    return float(min(x, 10 * _LARGEST_HAZARD))


def _digits(x: Fraction) -> int:
    return next((n for n in range(1, 6) if _short(x, n) == x), 6)


class Scan:
    """H on a grid of short decimals.

    It is dense where units fail, closes in on each landmark of the formula, and spans the scales of its constants.
    """

    def __init__(self, survival: Basic) -> None:
        # Written with erfc, 1 - Φ(z) keeps its digits however far out the scan goes.
        self._survival = survival.replace(NormalCdf, lambda z: 1 - erfc(z / sqrt(2), evaluate=False) / 2)
        self._known: dict[Fraction, Any] = {}
        self._negligible: set[Fraction] = set()
        self._breaches: dict[str, list[Ages]] = {}
        self._inexact = False
        self.corners = sorted(_short(float(x), 14) for x in kinks(survival, t) if x.is_positive)
        self._middle = self._median_decade()
        reach = min(_DECADES + abs(self._middle) + 2 * decades_spanned(survival), _FURTHEST_DECADE)
        self._landmarks = [x for x in landmarks(self._survival, -reach, reach) if x not in self.corners]
        with precision(_BITS):
            self.times = self._grid(reach)
        if len(self.times) < 20:
            raise InputError("this reliability function cannot be evaluated well enough to study its ageing")
        self.heights = [_float(self._known[x]) for x in self.times]

    def height(self, time: Fraction) -> Any:
        """H(time): infinite past the end of the support, and None where it cannot be found."""
        if time not in self._known:
            self._known[time] = self._evaluated(time)
        return self._known[time]

    def _evaluated(self, time: Fraction) -> Any:
        # Far out, 1 - (1 - R)² is all cancellation. An exact 0 on the way, such as ln 1, only looks like it.
        earlier = None
        for bits in (_BITS, 4 * _BITS):
            with precision(bits):
                run = Evaluation({t: time})
                try:
                    value = run(self._survival)
                except (Undefined, Undecided):
                    return None
                self._inexact |= run.inexact
                if run.inexact:
                    return -mp.log(value) if run.lost < 12 and 0 < value < 1 - 1e-4 else None
                # Early on, R differs from 1 only in its last digits.
                is_one = abs(1 - value) < mp.ldexp(1, 200 - bits)
                if is_one and value == 1 and run.spread < bits // 2:
                    return mp.zero
                if is_one and bits > _BITS:
                    self._negligible |= {time} if run.lost < bits // 2 else set()
                    return mp.zero
                steady = earlier and abs(value - earlier) < abs(value) * 1e-60
                if not is_one and (run.lost < bits - 200 or steady):
                    return -mp.log(value) if value > 0 else mp.inf
                earlier = value
        return None

    def _usable(self, time: Fraction) -> bool:
        return (height := self.height(time)) is not None and height != mp.inf

    def _median_decade(self) -> int:
        def late(power: int) -> bool:
            height = self.height(Fraction(10) ** power)
            return power > 0 if height is None else bool(height > 0.7)

        return bisect.bisect(range(-40, 40), False, key=late) - 40

    @cached_property
    def _close_ups(self) -> set[Fraction]:
        """Ages ever nearer to each corner and landmark. Quadrature has too few digits for the nearest."""
        depths, steps = (range(1, 6), (1,)) if self._inexact else (range(1, 13), (1, 3))
        offsets = [Fraction(k, 10**n) for n in depths for k in steps]
        beside = {x * (1 + side * y) for x in self._landmarks for side in (-1, 0, 1) for y in offsets}
        offsets = [Fraction(1, 10**n) for n in (1, 2, 4, 7)]
        return beside | {x * (1 + side * y) for x in self.corners for side in (-1, 0, 1) for y in offsets}

    def _grid(self, reach: int) -> list[Fraction]:
        powers = range(self._middle - _DECADES, self._middle + _DECADES)
        times = {k * Fraction(10) ** power for power in powers for k in (1, 2, 5)} | self._close_ups
        times |= {x * factor for x in (*self._landmarks, *self.corners) for factor in (Fraction(1, 3), 3)}
        if not self._inexact:
            times |= {Fraction(10) ** power for power in range(-reach, reach + 1)}
        largest = _LARGEST_BY_QUADRATURE if self._inexact else _LARGEST_HAZARD
        kept: list[Fraction] = []
        for time in sorted(times):
            kept.append(time)
            beyond = (height := self.height(time)) is not None and height >= largest
            if beyond or (time > Fraction(10) ** self._middle and not any(map(self._usable, kept[-3:]))):
                break
        # A short last cell gives the hazard rate from which the tail is reckoned.
        last = max(filter(self._usable, kept), default=kept[-1])
        return [x for x in self._refined(sorted({*kept, last * Fraction(99, 100)})) if x not in self._negligible]

    def _refined(self, times: list[Fraction]) -> list[Fraction]:
        cells, found = list(itertools.pairwise(times)), set(times)
        while cells and len(found) < 1500:
            a, b = cells.pop()
            if self._usable(a) and b - a > b / 10**6 and self._is_coarse(a, b):
                middle = next(x for n in range(1, 12) if abs((x := _short((a + b) / 2, n)) - (a + b) / 2) < (b - a) / 4)
                self.height(middle)
                found.add(middle)
                cells += [(a, middle), (middle, b)]
        return sorted(filter(self._usable, found))

    def _is_coarse(self, a: Fraction, b: Fraction) -> bool:
        if not self._usable(b):
            return b - a > b / 1000 and (self._known[a] < 50 or self._known[b] == mp.inf)
        low, high, slack = _float(self._known[a]), _float(self._known[b]), 4 if self._inexact else 1
        if not self._inexact and 15 <= low < 1e5 and high > 1.2 * low * (b / a) ** 4:
            return True
        if math.exp(-low) - math.exp(-high) > 0.01 * slack:
            return True
        return high > 1e-3 and low < 15 and (high - low > 0.5 * slack or b / a > 1 + 0.2 * slack)

    @property
    def _tolerance(self) -> float:
        return 1e-5 if self._inexact else 1e-30

    @cached_property
    def _ends(self) -> bool:
        """Whether there is an age that no unit reaches."""
        return any(height == mp.inf for height in self._known.values())

    @cached_property
    def slopes(self) -> list[Any]:
        """The mean hazard rate over the cell that ends at each time."""
        with precision(_BITS):
            points = [(Fraction(0), mp.zero), *((x, self._known[x]) for x in self.times)]
            return [(high - low) / to_mpf(b - a) for (a, low), (b, high) in itertools.pairwise(points)]

    @cached_property
    def averages(self) -> list[Any]:
        """H(t)/t, which is -ln of R(t)^(1/t)."""
        with precision(_BITS):
            return [self._known[x] / to_mpf(x) for x in self.times]

    @cached_property
    def _areas(self) -> list[float]:
        """The area under R over the cell that ends at each time, relative to R at the cell's start."""
        widths = (float(b - a) for a, b in itertools.pairwise([Fraction(0), *self.times]))
        return [x * (-math.expm1(-rise) / rise if rise > 0 else 1) for x, rise in zip(widths, self._rises, strict=True)]

    @cached_property
    def _rises(self) -> list[float]:
        """What H gains over the cell that ends at each time."""
        return [_float(high - low) for low, high in itertools.pairwise([mp.zero, *map(self.height, self.times)])]

    @cached_property
    def residuals(self) -> list[float]:
        """The mean residual life at 0 and then at each time. The tail beyond the grid is taken as a power."""
        last = float(self.times[-1])
        power = last * _float(self.slopes[-1])
        lives = [0.0 if self._ends else last / (power - 1) if power > 1.05 else math.inf]
        for k in reversed(range(len(self.times))):
            lives.append(self._areas[k] + lives[-1] * max(math.exp(-max(self._rises[k], 0)), 1e-300))
        return lives[::-1]

    def supports(self, name: str) -> bool:
        """Whether the definitions of the class and the wider ones hold all along the scan, and in the limits."""
        if not self._is_complete or (name not in WEARING and self._ends) or any(map(self.breaches, implied(name))):
            return False
        if name in ("NBUE", "NWUE"):
            is_clear = math.isfinite(self.residuals[0]) and max(self._excesses(name).values()) < -_AREA_MARGIN
            return is_clear and self._limits_allow(name, [1 / self.residuals[0]])
        return self._limits_allow(name, self.slopes if name in ("IHR", "DHR") else self.averages)

    @property
    def _is_complete(self) -> bool:
        """Whether nearly every unit has failed by its end, and it has passed every age at which the formula turns."""
        if self._ends:
            return True
        reaches_tail = self.heights[-1] > 9 or self.times[-1] > Fraction(10) ** (self._middle + 6)
        return reaches_tail and all(2 * x < self.times[-1] for x in (*self._landmarks, *self.corners))

    def _limits_allow(self, name: str, rates: Sequence[Any]) -> bool:
        """A lifetime that wears starts with a hazard rate below all `rates` and ends above them; its dual likewise."""
        first, last = self._limiting_rates
        below, above = (first, last) if name in WEARING else (last, first)
        return (below is None or below <= min(rates) * (1 + 1e-12)) and (
            above is None or above >= max(rates) * (1 - 1e-12)
        )

    @cached_property
    def _limiting_rates(self) -> tuple[Any, Any]:
        last = None if self._ends else limiting_rate(self._survival, self.times[-1], S.Infinity)
        return limiting_rate(self._survival, min([self.times[0], *self.corners]) / 2, S.Zero), last

    def breaches(self, name: str) -> list[Ages]:
        """Ages at which the definition of the class seems to fail, the easiest to read first."""
        if name not in self._breaches:
            self._breaches[name] = self._found_breaches(name)
        return self._breaches[name]

    def _found_breaches(self, name: str) -> list[Ages]:
        sign = 1 if name in WEARING else -1
        level = family_of(name).index(name)
        if level < 2:
            found = self._reversals(self.averages if level else self.slopes, sign)
        elif level == 2:
            found = self._unequal_splits(sign)
        elif math.isfinite(mean := self.residuals[0]):
            lives = dict(zip(self.times, self.residuals[1:], strict=True))
            excesses = self._excesses(name).items()
            found = {(x,): min(abs(lives[x] / mean - 1), 1) for x, excess in excesses if excess > _AREA_MARGIN}
        else:
            found = {}

        def awkwardness(ages: Ages) -> float:
            rare = sum(max(0, math.log10(_float(self._known[x]) / 4 + 1e-9)) + 9 * (x in self.corners) for x in ages)
            early = sum(max(0, -2 - math.log10(_float(self._known[x]) or 1)) for x in ages)
            return sum(map(_digits, ages)) + 2 * rare + early - 1.5 * math.log10(found[ages] or 1e-300)

        return sorted(found, key=awkwardness)

    def _reversals(self, values: Sequence[Any], sign: int) -> dict[Ages, float]:
        """Pairs of ages between which `values` fall (or with sign -1, rise), each with the relative change."""
        found: dict[Ages, float] = {}
        points = list(zip(self.times, values, strict=True))

        def higher(best: tuple[Fraction, Any], other: tuple[Fraction, Any]) -> tuple[Fraction, Any]:
            return other if sign * other[1] > sign * best[1] else best

        readable = [x for x in points if _digits(x[0]) <= 2 and 1e-3 < self._known[x[0]] < 20]
        readable = [x for x in readable if x[0] not in self.corners]
        with precision(_BITS):
            for among in (points, readable, [x for x in readable if _digits(x[0]) == 1]):
                records = itertools.accumulate(among, higher)
                for (a, before), (b, after) in zip(records, among, strict=True):
                    if sign * (before - after) > self._tolerance * (size := max(before, after)):
                        found[a, b] = float(abs(before - after) / size)
        return found

    def _unequal_splits(self, sign: int) -> dict[Ages, float]:
        """Pairs with H(s + t) < H(s) + H(t), or the reverse. Interpolation picks those that are worth evaluating."""
        floats, slopes = list(map(float, self.times)), list(map(_float, self.slopes))

        def guess(time: float) -> float:
            k = min(bisect.bisect(floats, time), len(floats) - 1)
            return self.heights[k - 1] + (time - floats[k - 1]) * slopes[k] if k else time * slopes[0]

        def shortfall(parts: float, whole: float) -> float:
            return sign * (parts - whole) / (max(parts, whole) or 1)

        def of_sum(pair: tuple[int, int]) -> float:
            return shortfall(self.heights[pair[0]] + self.heights[pair[1]], guess(floats[pair[0]] + floats[pair[1]]))

        def of_mission(pair: tuple[int, int]) -> float:
            a, b = (self.times[k] for k in pair)
            return shortfall(guess(float(b - a)), _float(self._known[b] - self._known[a]))

        count, early = len(floats), 10.0 ** (self._middle - 5)
        close = {k for k in range(count) if self.times[k] in self._close_ups}
        bulk = [k for k, x in enumerate(self.heights) if (1e-3 < x < 40 or not x) and floats[k] > early]
        readable = [k for k in bulk if _digits(self.times[k]) == 1]
        bulk = [k for k in bulk if _digits(self.times[k]) < 5 or self.times[k] in self.corners]
        everywhere = sorted({*range(0, count, 5), *sorted(close)[::3]})
        tried: list[Ages] = []
        most = 15 if self._inexact else 60
        for among in (bulk, readable, everywhere):
            pairs = heapq.nlargest(most, itertools.combinations_with_replacement(among, 2), key=of_sum)
            tried += [(self.times[i], self.times[j]) for i, j in pairs]
        # A short mission at a late age is lost in the sum, and shows only beside the same mission of a new unit.
        missions = ((k, k + 2**n) for k in range(count) for n in range(7) if k + 2**n < count)
        pairs = heapq.nlargest(most // 3, missions, key=of_mission)
        tried += [(self.times[i], self.times[j] - self.times[i]) for i, j in pairs]
        found: dict[Ages, float] = {}
        for a, b in tried:
            if self._usable(b) and (whole := self.height(a + b)) is not None and b not in self._negligible:
                with precision(_BITS):
                    parts = self._known[a] + self._known[b]
                    if sign * (parts - whole) > self._tolerance * parts:
                        found[a, b] = float(min(abs(parts - whole) / (parts or whole), 1)) if whole != mp.inf else 1
        return found

    def _excesses(self, name: str) -> dict[Fraction, float]:
        """By how much each age breaks m(t) ≤ μ, or its reverse. Early on that is read as ∫₀ᵗ R ≥ μ F(t)."""
        mean, sign = self.residuals[0], 1 if name in WEARING else -1
        areas = itertools.accumulate(x * math.exp(-h) for x, h in zip(self._areas, [0, *self.heights], strict=False))
        rows = zip(self.times, self.heights, areas, self.residuals[1:], strict=True)
        return {
            time: sign * (life / mean - 1 if height > 0.7 else -mean * math.expm1(-height) / area - 1)
            for time, height, area, life in rows
        }

    def curve(self, values: Iterable[Any], *, of_cells: bool = False) -> tuple[tuple[float, float], ...]:
        """`values` against time, over the ages by which nearly all units fail. A cell's value is set at its middle."""
        last = max(
            (x for x, height in zip(self.times, self.heights, strict=True) if height < 6), default=self.times[-1]
        )
        if self.corners and not self._ends:
            last = min(max(last, self.corners[-1] * 3 / 2), self.corners[-1] * 15)
        places = [(a + b) / 2 for a, b in itertools.pairwise([Fraction(0), *self.times])] if of_cells else self.times
        return tuple((float(x), float(y)) for x, y in zip(places, values, strict=True) if last / 200 <= x <= last)
