"""The lines in which a page carries a bracket through a formula."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, Rational

from derive.kernel import written as w
from derive.kernel.brackets import BITS, Box, Bracketed, height, holds_its_range, with_unknowns
from derive.kernel.evaluation import Undecided, Undefined, precision, to_fraction
from derive.kernel.lookups import table_stages, written_lookups
from derive.kernel.meaning import Bindings, meaning
from derive.kernel.numbers import Tables, conventions, last_place, round_to
from derive.kernel.rounding import as_fraction, is_known, rounded
from derive.kernel.tables import QUANTILE_OF, by_table, from_tables, levels_around
from derive.kernel.text import Text, listed, say

_CELLS = 16
Point = tuple[Fraction, ...]


@dataclass(frozen=True)
class _Range:
    """The least and the greatest value over a box, and where each is taken."""

    values: tuple[Fraction, Fraction]
    points: tuple[Point, Point]
    monotone: bool


def bracket_lines(
    line: Basic, bindings: Bindings, name: Basic | None, scientific: bool
) -> list[tuple[Basic, Text | None]]:
    """The lines from `line` to its bracket, each with its reason. There are none if it has no bracket."""
    tables, expr = conventions().tables_in_use, meaning(line, bindings)
    if not tables or isinstance(line, Bracketed) or bracket_of(expr, tables) is None:
        return []
    stages = table_stages(line, bindings, tables)
    line = stages[-1] if stages else line
    leaves = _leaves(line, bindings, tables)
    unknowns = {leaf: sp.Dummy() for leaf in leaves}
    skeleton = meaning(w.replace(line, unknowns), bindings)
    found = with_unknowns(skeleton, tables, {unknowns[leaf]: ends for leaf, ends in leaves.items()})
    reach = _range(*found) if found else None
    value = rounded(line, bindings, scientific=scientific)
    if not found or not reach or not isinstance(value, w.Rounded):
        return []
    result = Bracketed.of(value, tables, _outwards(reach.values), name or line)
    if not holds_its_range(result).holds:
        return []
    lines: list[tuple[Basic, Text | None]] = [(stage, None) for stage in stages]
    if len(found[1]) > len(leaves):
        return [*lines, (result, say("table"))]
    reason = _reason(line, list(leaves), reach, bindings, tables)
    ends = [w.replace(line, dict(zip(leaves, map(Rational, point), strict=True))) for point in reach.points]
    if line not in leaves and all(
        is_known(meaning(end)) and not _is_degenerate(x) for end, x in zip(ends, reach.points, strict=True)
    ):
        worked = Bracketed.of(value, tables, ends, name or line)
        if holds_its_range(worked).holds:
            return [*lines, (worked, reason), (result, None)]
    return [*lines, (result, reason)]


@lru_cache(maxsize=1024)
def bracket_of(expr: Basic, tables: Tables) -> tuple[float, float] | None:
    """The least and the greatest value that the tables allow a meaning, unrounded.

    None if they give it one value, leave it unbounded, or by their rounding would shut out its exact value.
    """
    found = with_unknowns(expr, tables) if is_known(expr) else None
    if not found or by_table(expr, tables) != from_tables(expr, tables) or not (reach := _range(*found)):
        return None
    lower, upper = reach.values
    return (float(lower), float(upper)) if lower < as_fraction(expr) < upper else None


def _is_degenerate(point: Point) -> bool:
    """Nobody writes out a formula at a probability of 0 or 1, nor at a peak that was found numerically."""
    return any(x in (0, 1) or x.denominator > 10**12 for x in point)


def _leaves(line: Basic, bindings: Bindings, tables: Tables) -> Box:
    """The parts of a line that are known by their ends: look-ups between entries, and earlier brackets."""
    leaves = {x: levels for x in written_lookups(line) if (levels := levels_around(meaning(x, bindings), tables))}
    for earlier in sorted(line.atoms(Bracketed), key=str):
        lower, upper = (as_fraction(from_tables(meaning(end), tables)) for end in earlier.ends)
        leaves[earlier] = lower, upper
    return leaves


def _range(formula: Basic, box: Box) -> _Range | None:
    try:
        with precision(BITS):
            at = height(formula, box)
            cells = _CELLS // len(box)
            axes = [[low + (high - low) * k / cells for k in range(cells + 1)] for low, high in box.values()]
            heights = {point: at(point) for point in itertools.product(*axes)}
            divisors = (height(x.base, box) for x in formula.atoms(sp.Pow) if x.exp.is_negative and x.free_symbols)
            if any(len({mp.sign(divisor(point)) for point in heights}) > 1 for divisor in divisors):
                return None
            least, most = (
                _climbed(at, choose(heights, key=heights.__getitem__), box, cells, sign)
                for choose, sign in ((min, -1), (max, 1))
            )
            values = to_fraction(at(least)), to_fraction(at(most))
    except (Undefined, Undecided):
        return None
    in_order = list(heights.values())
    at_corners = all(x in ends for point in (least, most) for x, ends in zip(point, box.values(), strict=True))
    steady = len(box) > 1 or in_order in (sorted(in_order), sorted(in_order, reverse=True))
    return _Range(values, (least, most), at_corners and steady)


def _climbed(at: Callable[[Sequence[Any]], Any], point: Point, box: Box, cells: int, sign: int) -> Point:
    """The peak (or, with a sign of -1, the trough) beside a point of the grid, sought along each axis in turn."""
    for axis, (low, high) in [*enumerate(box.values())] * len(box):
        rises = partial(_rises, at, point, axis, (high - low) / 10**20, sign)
        margin, cell = (high - low) / 10**9, (high - low) / cells
        left, right = max(low + margin, point[axis] - cell), min(high - margin, point[axis] + cell)
        if not rises(left) or rises(right):
            continue
        for _ in range(60):
            middle = (left + right) / 2
            left, right = (middle, right) if rises(middle) else (left, middle)
        simple = left.limit_denominator(10**4)
        point = (*point[:axis], simple if abs(simple - left) < cell / 10**14 else left, *point[axis + 1 :])
    return point


def _rises(
    at: Callable[[Sequence[Any]], Any], point: Point, axis: int, nudge: Fraction, sign: int, x: Fraction
) -> bool:
    ahead, behind = (at((*point[:axis], x + step, *point[axis + 1 :])) for step in (nudge, -nudge))
    return bool(sign * (ahead - behind) > 0)


def _outwards(ends: tuple[Fraction, Fraction]) -> list[Basic]:
    """The ends to the digits that a result shows, the lower one rounded down and the upper one up."""
    shown = []
    for end, outwards in zip(ends, (math.floor, math.ceil), strict=True):
        place = last_place(end, conventions().decimals)
        # Binary digits miss 0.025 by a hair, which must not push it to 0.025001.
        unit = Fraction(10) ** place
        shown.append(Rational(outwards(round_to(end, place - 24) / unit) * unit))
    return shown


def _reason(line: Basic, leaves: list[Basic], reach: _Range, bindings: Bindings, tables: Tables) -> Text:
    read = [_between_entries(x, bindings, tables) for x in leaves if isinstance(x, w.Call)]
    parts = [say("by the table, {entries}", entries=listed(read))] if read else []
    names = [x.name if isinstance(x, Bracketed) else x for x in leaves]
    if not reach.monotone:
        parts.append(_turning(names, reach))
    elif not read or not _is_evident(line, leaves):
        parts.append(_slope(leaves[0], reach) if len(leaves) == 1 else say("least and greatest values"))
    return listed(parts, "; ")


def _is_evident(line: Basic, leaves: list[Basic]) -> bool:
    """Whether the line only adds, subtracts and scales its look-ups."""
    if line in leaves or not line.has(*leaves):
        return True
    linear = isinstance(line, w.Plus | w.Minus) or (
        isinstance(line, w.Times) and sum(x.has(*leaves) for x in line.args) == 1
    )
    return linear and all(_is_evident(x, leaves) for x in line.args)


def _slope(leaf: Basic, reach: _Range) -> Text:
    way = "increasing" if reach.points[0] < reach.points[1] else "decreasing"
    if isinstance(leaf, Bracketed):
        return say("{way} for {inside}", way=way, inside=w.Claim(leaf.name, "≈", leaf))
    return say("{way} in this probability", way=way)


def _turning(names: list[Basic], reach: _Range) -> Text:
    if len(names) > 1:
        return say("not monotone, so we take the least and the greatest value")
    least, most = (Rational(x) if x.denominator <= 10**4 else rounded(Rational(x)) for (x,) in reach.points)
    least, most = (w.Claim(names[0], "≈" if x.has(w.Rounded) else "=", x) for x in (least, most))
    return say("not monotone: least at {least}, greatest at {most}", least=least, most=most)


def _between_entries(call: w.Call, bindings: Bindings, tables: Tables) -> Basic:
    """F⁻¹(0.975) = 11.14 < 11.8208 < 13.28 = F⁻¹(0.99)"""
    *degrees, point = call.arguments
    levels = levels_around(meaning(call, bindings), tables)
    assert levels
    below, above = (w.Call(QUANTILE_OF[call.function], *degrees, Rational(level)) for level in levels)
    left = [below, "≈", rounded(below, bindings), "<"] if levels[0] > 0 else []
    right = ["<", rounded(above, bindings), "≈", above] if levels[1] < 1 else []
    return w.Claim(*left, point, *right)
