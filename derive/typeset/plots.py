"""Plots as TikZ. Data are scaled and clipped here, since TeX's arithmetic has five digits."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.figures import Curve, Label, Plot, Point
from derive.kernel.numbers import marked
from derive.typeset.diagrams import Drawing, path

# Curves differ in dashes and marks, never in colour alone.
_SOLID_FIRST = ("solid", "dash pattern=on 6pt off 2pt", "densely dotted", "dashdotted", "dashdotdotted")
_DASHED = ("dashed", "dotted", "loosely dashdotted", "loosely dashed")
_MARKS = ("*", "square*", "triangle*", "diamond*", "x", "+")
_HIGHLIGHTS = ("o", "square", "triangle", "diamond")
_BAR = "curve, fill, fill opacity=0.3"


@dataclass(frozen=True)
class Axis:
    """A range and its ticks. Their labels are to be multiplied by 10 to the `power`."""

    low: float
    high: float
    ticks: list[tuple[float, str]]
    power: int

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return max(-1e9, min(1e9, (value - self.low) / (self.high - self.low)))


def axis(values: list[float], given: tuple[float, float] | None = None, most: int = 6) -> Axis:
    """At most about `most` intervals of 1, 2 or 5 times a power of ten. A range not given ends on ticks."""
    low, high = sorted(map(float, given)) if given else (min(values, default=0.0), max(values, default=1.0))
    if not math.isfinite(high - low):
        raise InputError(f"the range of a plot must be finite, not {low} to {high}")
    if high - low <= 1e-12 * abs(high):
        margin = abs(high) / 10 or 1.0
        low, high = low - margin, high + margin
    wanted = (high - low) / most
    if not given and values and all(value.is_integer() for value in values) and high - low > 1:
        wanted = max(wanted, 1.0)
    place = math.floor(math.log10(wanted))
    step = next(s for s in (Decimal(k).scaleb(place) for k in (1, 2, 5, 10)) if s >= wanted * (1 - 1e-9)).normalize()
    start, end, slack = Fraction(low) / Fraction(step), Fraction(high) / Fraction(step), Fraction(1, 10**6)
    if given:
        first, last = math.ceil(start - slack), math.floor(end + slack)
    else:
        first, last = math.floor(start + slack), math.ceil(end - slack)
        low, high = min(low, float(first * step)), max(high, float(last * step))
    size = math.floor(math.log10(max(abs(low), abs(high))))
    power = size if size >= 5 or size < -3 else 0
    ticks = [(float(k * step), f"{(k * step).scaleb(-power):f}" if k else "0") for k in range(first, last + 1)]
    return Axis(low, high, ticks, power)


def draw_plot(plot: Plot, set_text: Callable[[Label], str], small: bool = False) -> Drawing:
    """A `small` plot leaves room for another beside it."""
    wide, high = (5.4, 5.4) if plot.square else (5.6, 4.0) if small else (9.6, 5.2)
    series = [[(float(x), float(y)) for x, y in curve.points] for curve in plot.curves]
    finite = [point for points in series for point in points if _is_finite(point)]
    bars = [_bars(points) if curve.style == "bars" else [] for curve, points in zip(plot.curves, series, strict=True)]
    finite += [corner for row in bars for bar in row for corner in bar]
    across = axis([x for x, _ in finite], plot.x_range, 8 if wide > 6 else 5)
    longest = max((len(label) for _, label in across.ticks), default=0)
    if longest * 0.18 * len(across.ticks) > wide:
        across = axis([x for x, _ in finite], plot.x_range, 3)
    if plot.categories:
        across = Axis(0.4, len(plot.categories) + 0.6, [], 0)
    up = axis([y for x, y in finite if across.low <= x <= across.high], plot.y_range, 5 if plot.square else 6)

    commands = [rf"\draw[frame] (0,0) rectangle ({wide},{high});"]
    commands += [rf"\xtick{{{across.share(x) * wide:.3f}}}{{{marked(label)}}}" for x, label in across.ticks]
    for x, name in enumerate(plot.categories, 1):
        fitted = rf"\fit{{{0.9 * wide / (across.high - across.low):.3f}cm}}{{\strut {set_text(name)}}}"
        commands.append(rf"\node[tick, below] at ({across.share(x) * wide:.3f},0) {{{fitted}}};")
    commands += [rf"\ytick{{{up.share(y) * high:.3f}}}{{{marked(label)}}}" for y, label in up.ticks]
    margin = 0.3 + 0.16 * max((len(label) for _, label in up.ticks), default=0)
    if title := _title(set_text(plot.x_label), across):
        commands.append(rf"\node[axis title, below] at ({wide / 2},-0.5) {{\fit{{{wide}cm}}{{{title}}}}};")
    if title := _title(set_text(plot.y_label), up):
        where = f"({-margin:.2f},{high / 2})"
        commands.append(rf"\node[axis title, rotate=90, above] at {where} {{\fit{{{high}cm}}{{{title}}}}};")

    legend = []
    for curve, points, row, (dashes, mark) in zip(plot.curves, series, bars, _styles(plot.curves), strict=True):
        shares = [(across.share(p[0]), up.share(p[1])) if _is_finite(p) else None for p in points]
        sample = rf"\draw[{_BAR}] (0.2,-0.1) rectangle (0.5,0.1);" if row else ""
        for bar in row:
            start, end = ((_within(across.share(x)) * wide, _within(up.share(y)) * high) for x, y in bar)
            if start[0] != end[0] and start[1] != end[1]:
                commands.append(rf"\draw[{_BAR}] {path([start, end], ' rectangle ')};")
        if dashes:
            for run in _visible(_staircase(shares) if curve.style == "steps" else shares):
                commands.append(rf"\draw[curve, {dashes}] {path(_thinned(run, wide, high))};")
            sample += rf"\draw[curve, {dashes}] (0,0) -- (0.7,0);"
        if mark:
            inside = [(p[0] * wide, p[1] * high) for p in shares if p and all(-1e-9 <= v <= 1 + 1e-9 for v in p)]
            if inside:
                commands.append(rf"\path[{mark}] plot coordinates {{{path(inside, ' ')}}};")
            sample += rf"\path[{mark}] plot coordinates {{(0.35,0)}};"
        if label := set_text(curve.label):
            legend.append((sample, label))
    return Drawing(commands, wide + margin + 0.9, set_text(plot.caption), legend)


def _is_finite(point: Point) -> bool:
    return all(map(math.isfinite, point))


def _bars(points: list[Point]) -> list[tuple[Point, Point]]:
    """Opposite corners of each bar. The nearest two leave a small gap."""
    tops = list(filter(_is_finite, points))
    half = 0.4 * min((b - a for a, b in itertools.pairwise(sorted({x for x, _ in tops}))), default=1.0)
    return [((x - half, 0.0), (x + half, y)) for x, y in tops]


def _within(share: float) -> float:
    return max(0.0, min(1.0, share))


def _title(label: str, scale: Axis) -> str:
    return rf"{label} ($\times 10^{{{scale.power}}}$)".strip() if scale.power else label


def _styles(curves: tuple[Curve, ...]) -> Iterator[tuple[str, str]]:
    """For each curve, the style of its line and that of its marks; either may be empty."""
    used: Counter[tuple[str, ...]] = Counter()

    def following(choices: tuple[str, ...]) -> str:
        used[choices] += 1
        return choices[(used[choices] - 1) % len(choices)]

    for curve in curves:
        if curve.style == "bars":
            yield "", ""
        elif curve.style == "marked":
            yield "", f"highlight, mark={following(_HIGHLIGHTS)}"
        elif curve.style in ("points", "joined"):
            yield "solid" if curve.style == "joined" else "", f"data, mark={following(_MARKS)}"
        elif curve.style == "dashed":
            # Unnamed dashed lines are guides, such as a pair of limits, and look alike.
            yield f"guide, {following(_DASHED) if curve.label != '' else _DASHED[0]}", ""
        else:
            yield following(_SOLID_FIRST), ""


def _staircase(points: list[Point | None]) -> list[Point | None]:
    stairs = points[:1]
    for before, after in itertools.pairwise(points):
        stairs += [(after[0], before[1]), after] if before and after else [after]
    return stairs


def _visible(points: list[Point | None]) -> list[list[Point]]:
    """The unbroken runs of a line inside the unit square. A point that is None leaves a gap."""
    runs: list[list[Point]] = []
    for start, end in itertools.pairwise(points):
        if start and end and (segment := _clipped(start, end)):
            if not runs or math.dist(runs[-1][-1], segment[0]) > 1e-6:
                runs.append([segment[0]])
            runs[-1].append(segment[1])
    return runs


def _clipped(start: Point, end: Point) -> tuple[Point, Point] | None:
    enters, leaves = 0.0, 1.0
    for a, b in zip(start, end, strict=True):
        if a != b:
            near, far = sorted(((-1e-9 - a) / (b - a), (1 + 1e-9 - a) / (b - a)))
            enters, leaves = max(enters, near), min(leaves, far)
        elif not -1e-9 <= a <= 1 + 1e-9:
            return None
    if enters > leaves:
        return None
    (x, y), dx, dy = start, end[0] - start[0], end[1] - start[1]
    return (x + enters * dx, y + enters * dy), (x + leaves * dx, y + leaves * dy)


def _thinned(run: list[Point], wide: float, high: float) -> list[Point]:
    """In centimetres, without the points that lie within a line's thickness of the one before."""
    first, *middle, last = ((x * wide, y * high) for x, y in run)
    kept = [first]
    for point in middle:
        if math.dist(kept[-1], point) > 0.02:
            kept.append(point)
    return [*kept, last]
