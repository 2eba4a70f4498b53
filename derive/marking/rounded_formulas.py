"""Whether a formula is the key's but for the rounding of the numbers in it, as exp(-0.002047t) is exp(-6t/2931).

A fixed relative error in the formula's value would not do: for large t any error in a rate outgrows it. So each
rounded number is moved as far as its digits allow, and the key must stay between the results at every point.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from enum import Enum
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy import Basic

from derive.kernel import written as w
from derive.kernel.distributions import Tabulated
from derive.kernel.domain import Domain
from derive.kernel.equality import trial_points, without_common_terms
from derive.kernel.evaluation import Point, Undecided, Undefined, difference, number, to_fraction
from derive.kernel.meaning import meaning
from derive.kernel.rounding import is_known
from derive.marking.digits import LEAST_DIGITS, Typed, scale
from derive.marking.keys import nodes_of

Leeway = dict[Basic, Fraction]
"""How far each rounded number may be from the one that it stands for."""

_POINTS = 16
_CLOSE = 0.01


class Fit(Enum):
    NONE = 0
    LOOSE = 1
    """Rounding could explain it, but has left an error of over 1% everywhere."""
    CLOSE = 2


def constants_of(expr: Basic, *formulas: Basic) -> set[Basic]:
    """The parts of a meaning that are numbers, and the numbers written in the `formulas` behind it."""
    nodes = (x for formula in formulas for x in nodes_of(formula))
    found = {abs(meaning(x)) for x in nodes if x.is_Rational or (isinstance(x, w.Rounded) and x.source == x.shown)}
    for part in sp.preorder_traversal(expr):
        if isinstance(part, sp.Expr) and is_known(part) and not part.has(sp.oo, -sp.oo):
            found.add(abs(part) if part.is_Rational else part)
    return found


def rounded_numbers(
    formula: Basic, constants: set[Basic], allowance: Fraction, any_length: bool
) -> tuple[Leeway, Leeway]:
    """The numbers that may be rounded: those with digits enough, and those with too few.

    One that the key holds too is exact, as is the level of a quantile. So is a whole number,
    unless a constant of the key rounds to it.
    """
    fine: Leeway = {}
    coarse: Leeway = {}
    quantiles = [x for x in nodes_of(formula) if isinstance(x, w.Call) and _is_quantile(x.function)]
    levels = {y for x in quantiles for y in x.arguments}
    for node in (x for x in nodes_of(formula) if x not in levels):
        if not (isinstance(node, w.Rounded) or node.is_Integer) or (typed := Typed.of(node)) is None:
            continue
        if abs(sp.Rational(typed.value)) in constants or not typed.value:
            continue
        if typed.whole:
            if typed.digits >= LEAST_DIGITS and any(_rounds_to(x, abs(typed.value)) for x in constants):
                fine[node] = typed.half_unit
        elif any_length:
            fine[node] = allowance * abs(typed.value) / (1 - allowance)
        elif typed.digits >= LEAST_DIGITS:
            fine[node] = max(typed.half_unit, allowance * scale(typed.value))
        else:
            coarse[node] = typed.half_unit
    return fine, coarse


def _rounds_to(constant: Basic, whole: Fraction) -> bool:
    try:
        size = abs(number(constant))
    except (Undefined, Undecided):
        return False
    return bool(size) and any(1e-9 < abs(x - int(whole)) <= 0.5 for x in (size, 1 / size))


def fit(formula: Basic, leeway: Leeway, target: Basic, domain: Domain, first: list[Point]) -> Fit:
    """How `formula` fits `target`, at the points `first` and then across the domain."""
    stand_ins = {node: sp.Dummy(real=True) for node in leeway}
    moving, target = map(_with_quantiles, (meaning(w.replace(formula, stand_ins)), target))
    typed = {stand_ins[node]: Fraction(meaning(node).p, meaning(node).q) for node in leeway}
    reach = {stand_ins[node]: far for node, far in leeway.items()}
    ours, theirs = without_common_terms(moving, target)
    pair = sp.Tuple(meaning(formula), target)
    across = _points(pair, domain) if pair.free_symbols else iter([{}])
    tried, close = 0, False
    for point in itertools.chain(first, across):
        try:
            gap = difference(ours, theirs, point | typed)
            if gap and not _can_be_closed(gap, ours, theirs, point | typed, reach):
                return Fit.NONE
            close = close or (abs(gap) <= _CLOSE * _size(target, point) and (bool(gap) or not leeway))
        except (Undefined, Undecided):
            if point in first:
                return Fit.NONE
            continue
        tried += 1
    if tried < (5 if pair.free_symbols else 1):
        return Fit.NONE
    return Fit.CLOSE if close else Fit.LOOSE


def _is_quantile(function: Any) -> bool:
    return bool(function.__name__.endswith("Quantile"))


def _with_quantiles(expr: Basic) -> Basic:
    """A quantile is slow to find, and would be found again at every point."""
    known = [x for x in expr.atoms(Tabulated) if _is_quantile(x.func) and is_known(x)]
    return expr.xreplace({x: sp.Rational(to_fraction(number(x))) for x in known})


def _points(pair: Basic, domain: Domain) -> Iterator[Point]:
    """Drawn points, and then each symbol from tiny to huge, where a term that rounding would hide stands alone."""
    yield from trial_points(pair, domain, _POINTS)
    for base in itertools.islice(domain.points(pair.free_symbols), 1):
        for symbol in base:
            line = domain.range(symbol).line()
            by_size = sorted(line, key=abs)
            yield from filter(domain.allows, (base | {symbol: x} for x in {*line[::6], by_size[0], line[-1]}))


def _can_be_closed(gap: Any, ours: Basic, theirs: Basic, point: Point, reach: dict[Basic, Fraction]) -> bool:
    """Whether the gap changes sign when each number is moved in the direction that narrows it."""
    moved = dict(point)
    for symbol, far in reach.items():
        ends = (point[symbol] - far, point[symbol] + far)
        gaps = [difference(ours, theirs, moved | {symbol: end}) / gap for end in ends]
        if min(gaps) <= 0:
            return True
        moved[symbol] = ends[gaps[1] < gaps[0]]
    return False


def _size(target: Basic, point: Point) -> Any:
    value = difference(target, sp.S.Zero, point)
    return difference(sp.S.One, target, point) if 0.5 < value <= 1 else abs(value)
