"""The test of equality: an exact proof where one is cheap, otherwise agreement at seeded points."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S
from sympy.core.function import AppliedUndef

from derive.kernel.corners import kinks, linear_roots
from derive.kernel.critical_points import critical_points, within_reach
from derive.kernel.deadline import WORK, bounded
from derive.kernel.divergence import surely_diverges
from derive.kernel.domain import Domain
from derive.kernel.evaluation import (
    NUMERICAL,
    Evaluation,
    Point,
    Undecided,
    Undefined,
    difference,
    precision,
    to_fraction,
    to_mpf,
)
from derive.kernel.findings import PROVED, TESTED, Finding, Outcome, weakest
from derive.kernel.identities import is_identically_zero
from derive.kernel.inert import Computed
from derive.kernel.matrix_equality import equal_matrices
from derive.kernel.quadrature import Diverges

POINTS = 16
POINTS_WITH_QUADRATURE = 3
_MOST_STATES = 1024
_NO_VALUE = ("undefined", "unknown", "+inf", "-inf")


def equal(left: Basic, right: Basic, domain: Domain, strict: bool = True, everywhere: bool = False) -> Finding:
    """Whether two meanings are equal throughout `domain`. Tuples, intervals and sets go part by part.

    With `strict`, a point at which only one side has a real value counts against them. A step must hold
    `everywhere`; otherwise the ends of the domain and single values are let pass.
    """
    part_by_part = partial(equal, domain=domain, strict=strict, everywhere=everywhere)
    if finding := equal_matrices(left, right, domain, part_by_part):
        return finding
    if not (isinstance(left, sp.Expr) and isinstance(right, sp.Expr)):
        return PROVED if left == right else _equal_parts(left, right, part_by_part)
    if left.has(S.NaN, S.ComplexInfinity) and not left.has(sp.Piecewise):
        return Finding(Outcome.FALSE, "the left side is undefined: it divides by zero or is of the form 0/0")
    if left == right:
        return PROVED
    gap = left - right
    if gap == 0 or is_identically_zero(gap):
        return PROVED
    if strict and gap.has(S.ImaginaryUnit):
        return Finding(Outcome.UNDECIDED, "only real numbers can be checked")
    symbols = left.free_symbols | right.free_symbols
    choices = {x: domain.range(x).values for x in sorted(symbols, key=str)}
    states = math.prod(map(len, choices.values()))
    if symbols and 0 < states <= _MOST_STATES:
        every = (dict(zip(choices, state, strict=True)) for state in itertools.product(*choices.values()))
        finding = _agree(left, right, filter(domain.allows, every), states, 1, strict)
        return PROVED if finding.holds and gap.is_polynomial() else finding
    if any(choices.values()):
        # Random states rarely tell large structures apart, so first try the stronger claim, for all reals.
        relaxed = Domain(frozenset(x for x in domain.sets if not choices.get(x[0])), domain.conditions)
        if (finding := equal(left, right, relaxed, strict, everywhere)).holds:
            return finding
        finding = _agree(left, right, _states(choices, domain), _MOST_STATES, 50, strict)
        return _at_critical_points(left, right, domain) if everywhere and finding.holds else finding
    if not symbols and not gap.has(AppliedUndef, sp.Indexed):
        finding = _agree(left, right, iter([{}]), 1, 1, strict)
        return _beyond_its_digits(left, right) or finding if everywhere and finding.holds else finding
    wanted = point_count(gap)
    corners = [] if everywhere else list(itertools.islice(_beside_corners(sp.Tuple(left, right), domain), 4 * wanted))
    points = itertools.chain(corners, domain.points(symbols, tries=12 * wanted))
    finding = _agree(left, right, points, wanted + len(corners), min(wanted - 1, 5), strict)
    return _at_critical_points(left, right, domain) if everywhere and finding.holds else finding


def _beyond_its_digits(left: Basic, right: Basic) -> Finding | None:
    """∫₀⁵⁰ exp(-t) dt falls short of 1 by less than quadrature can see, but by no less than its closed form shows."""
    gap = left - right
    operators = gap.atoms(sp.Integral, sp.Sum)
    if len(operators) != 1 or not (left.is_Rational or right.is_Rational) or not gap.has(sp.exp):
        return None
    if all(end.is_infinite or end == 0 for x in operators for end in x.limits[0][1:]):
        return None  # No tail is cut off, and a closed form is slow to find.
    exact = bounded(gap.doit, work=WORK // 5)
    with suppress(Undefined, Undecided):
        # sympy is believed only where it agrees with the numbers as far as they go.
        if exact is not None and not exact.has(*NUMERICAL) and 0 < abs(off := difference(exact, S.Zero, {})) < 1e-9:
            return Finding(Outcome.FALSE, f"the two sides differ by {mp.nstr(abs(off), 3)}")
    return None


def point_count(expr: Basic) -> int:
    """How many seeded points a claim gets."""
    slow = expr.has(sp.Integral, sp.Limit, Computed) or any(S.Infinity in x.limits[-1] for x in expr.atoms(sp.Sum))
    return POINTS_WITH_QUADRATURE if slow else POINTS


def _equal_parts(left: Basic, right: Basic, equal: Callable[[Basic, Basic], Finding]) -> Finding:
    unlike = Finding(Outcome.FALSE, "the two sides differ in kind or in size")
    if type(left) is not type(right) or len(left.args) != len(right.args) or not left.args:
        return unlike
    if isinstance(left, sp.FiniteSet | sp.Union):
        ours, theirs = set(left.args) - set(right.args), set(right.args) - set(left.args)
        for element in ours:
            twin = next((x for x in theirs if equal(element, x).holds), None)
            if twin is None:
                return Finding(Outcome.FALSE, f"{element} is on the left side only")
            theirs.remove(twin)
        return TESTED
    return weakest(equal(a, b) for a, b in zip(left.args, right.args, strict=True))


def _at_critical_points(left: Basic, right: Basic, domain: Domain) -> Finding:
    """Agreement at random points leaves open what happens at a corner, at an end or far out."""
    pair = sp.Tuple(left, right)
    if left.is_polynomial() and right.is_polynomial():
        return TESTED
    for critical in critical_points(pair, domain):
        test = _only_for_divergence if critical.is_costly else _on_corner if critical.on_corner else _at_point
        if (found := within_reach(pair, partial(test, left, right, critical.point), critical.is_marked)) is not None:
            return found
    return TESTED


def _at_point(left: Basic, right: Basic, point: Point) -> Finding | None:
    """What speaks against the equality at `point`, if anything."""
    try:
        gap = difference(*without_common_terms(left, right), point)
    except Undecided:
        return _only_for_divergence(left, right, point)
    except Undefined:
        sides = [value_at(side, point) for side in (left, right)]
        return refuted(left, right, point) if sides.count("undefined") == 1 and "unknown" not in sides else None
    if gap and sp.Tuple(left, right).has(sp.Integral, sp.Limit):
        # At an extreme point a numerical method keeps fewer digits than it reckons.
        with suppress(Undefined, Undecided):
            gap *= abs(gap) > abs(difference(right, S.Zero, point)) * 1e-9
    return refuted(left, right, point, gap=gap) if gap else None


def _only_for_divergence(left: Basic, right: Basic, point: Point) -> Finding | None:
    return diverging(point) if _only_one_diverges(left, right, point) else None


def _on_corner(left: Basic, right: Basic, point: Point) -> Finding | None:
    """At an irrational corner only a jump can be seen."""
    around = [{x: value * (1 + Fraction(k, 1000)) for x, value in point.items()} for k in (-1, 1)]
    with precision(160):
        try:
            ours, theirs = (Evaluation(point, snapping=True)(side) for side in (left, right))
            size = max(abs(Evaluation(place)(side)) for place in around for side in (left, right))
        except (Undefined, Undecided):
            return None
        if abs(ours - theirs) <= max(size, abs(ours), abs(theirs)) * 1e-6 or ours == theirs:
            return None
        detail = f"{where(point)}the left side is {mp.nstr(ours, 12)} and the right side is {mp.nstr(theirs, 12)}"
        return Finding(Outcome.FALSE, detail, tuple(point.items()))


def _only_one_diverges(left: Basic, right: Basic, point: Point) -> bool:
    sound = [side for side in (left, right) if not surely_diverges(side, point)]
    return len(sound) == 1 and value_at(sound[0], point) not in _NO_VALUE


def diverging(point: Point) -> Finding:
    detail = f"{where(point)}an integral or a series in it does not appear to converge"
    return Finding(Outcome.UNDECIDED, detail, tuple(point.items()), diverges=True)


def trial_points(expr: Basic, domain: Domain, count: int) -> Iterator[Point]:
    """Points beside the corners of `expr`, and then `count` across the domain."""
    yield from itertools.islice(_beside_corners(expr, domain), 2 * count)
    yield from domain.points(expr.free_symbols, tries=count)


def _states(choices: dict[Basic, tuple[Fraction, ...]], domain: Domain) -> Iterator[Point]:
    """States from nearly all low to nearly all high."""
    rng = random.Random(0)
    for point in domain.points(choices, tries=_MOST_STATES):
        high = rng.random()
        yield point | {x: max(v) if rng.random() < high else min(v) for x, v in choices.items() if len(v) == 2}


def _beside_corners(expr: Basic, domain: Domain) -> Iterator[Point]:
    """Points on both sides of each corner, which points drawn at random could miss."""
    roots = [x.base for x in expr.atoms(sp.Pow) if not x.exp.is_integer and x.base.has(sp.Add)]
    if not roots and not expr.has(sp.Piecewise, sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside):
        return
    base = next(domain.points(expr.free_symbols), None)
    sums = [part for root in roots for part in root.atoms(sp.Add)]
    for symbol in sorted(expr.free_symbols, key=str) if base else ():
        assert base is not None
        for corner in kinks(expr, symbol) + linear_roots(sums, symbol):
            try:
                with precision(100):
                    at = Evaluation(base)(corner)
            except (Undefined, Undecided):
                continue
            if not mp.isfinite(at) or abs(mp.mag(at or 1)) > 900:
                continue
            centre = Fraction(f"{float(to_fraction(at)):.12g}")
            reach = abs(centre) / 10**6 or Fraction(1, 1000)
            near = [centre - reach, centre + reach]
            if domain.range(symbol).integer:
                near = [Fraction(round(centre) + k) for k in (-1, 0, 1)]
            yield from filter(domain.allows, (base | {symbol: x} for x in near))


def without_common_terms(left: Basic, right: Basic) -> tuple[Basic, Basic]:
    """1 + a against 1 + b is a against b, however small they are."""
    ours, theirs = sp.Add.make_args(left), sp.Add.make_args(right)
    common = set(ours) & set(theirs)
    if not common:
        return left, right
    return sp.Add(*(x for x in ours if x not in common)), sp.Add(*(x for x in theirs if x not in common))


def _agree(left: Basic, right: Basic, points: Iterator[Point], wanted: int, least: int, strict: bool) -> Finding:
    ours, theirs = without_common_terms(left, right)
    agreed, doubt, doubts = 0, "neither side has a real value at the points tried", 0
    for seed, point in enumerate(points):
        try:
            gap = difference(ours, theirs, point, seed)
        except Undecided as reason:
            # A closed form that holds only where the series converges needs that condition stated.
            if strict and _only_one_diverges(left, right, point):
                return diverging(point)
            if strict and isinstance(reason, Diverges) and _only_one_has_a_value(left, right, point, seed):
                return Finding(Outcome.UNDECIDED, f"{where(point)}{reason}")
            doubt, doubts = str(reason), doubts + 1
            if doubts > wanted:
                break
            continue
        except Undefined:
            sides = [value_at(side, point, seed) for side in (left, right)]
            if (strict or not point) and sides.count("undefined") == 1 and "unknown" not in sides:
                return refuted(left, right, point, seed)
            continue
        if gap:
            return refuted(left, right, point, seed, gap)
        agreed += 1
        if agreed == wanted:
            break
    return TESTED if agreed >= least else Finding(Outcome.UNDECIDED, doubt)


def _only_one_has_a_value(left: Basic, right: Basic, point: Point, seed: int) -> bool:
    return sum(value_at(side, point, seed) in _NO_VALUE for side in (left, right)) == 1


def value_at(expr: Basic, point: Point, seed: int = 0) -> str:
    try:
        return str(mp.nstr(difference(expr, S.Zero, point, seed), 12))
    except Undefined:
        return "undefined"
    except Undecided:
        return "unknown"


def where(point: Point) -> str:
    """ "at x = 2, y = 0.5, ", or nothing for no symbols."""
    point = {symbol: value for symbol, value in point.items() if not isinstance(symbol, sp.Indexed)}
    values = "".join(f"{symbol} = {mp.nstr(to_mpf(value), 12).removesuffix('.0')}, " for symbol, value in point.items())
    return f"at {values}" if point else ""


def refuted(left: Basic, right: Basic, point: Point, seed: int = 0, gap: Any = None) -> Finding:
    ours, theirs = value_at(left, point, seed), value_at(right, point, seed)
    detail = f"{where(point)}the left side is {ours} and the right side is {theirs}"
    if gap and ours[:10] == theirs[:10]:
        detail += f"; they differ by {mp.nstr(abs(gap), 3)}"
    return Finding(Outcome.FALSE, detail, tuple(point.items()))
