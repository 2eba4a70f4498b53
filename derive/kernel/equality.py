"""The test of equality: an exact proof where one is cheap, otherwise agreement at seeded points."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S
from sympy.core.function import AppliedUndef

from derive.kernel.corners import kinks, linear_roots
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
from derive.kernel.matrix_equality import equal_matrices
from derive.kernel.quadrature import Diverges

POINTS = 16
POINTS_WITH_QUADRATURE = 3
_MOST_EXPANDED_TERMS = 300
_MOST_STATES = 1024


def equal(left: Basic, right: Basic, domain: Domain, strict: bool = True) -> Finding:
    """Whether two meanings are equal throughout `domain`. Tuples, intervals and sets go part by part.

    With `strict`, a point at which only one side has a real value counts against them.
    """
    if finding := equal_matrices(left, right, domain, lambda a, b: equal(a, b, domain, strict)):
        return finding
    if not (isinstance(left, sp.Expr) and isinstance(right, sp.Expr)):
        return PROVED if left == right else _equal_parts(left, right, domain, strict)
    if left.has(S.NaN, S.ComplexInfinity) and not left.has(sp.Piecewise):
        return Finding(Outcome.FALSE, "the left side is undefined: it divides by zero or is of the form 0/0")
    if left == right:
        return PROVED
    gap = left - right
    if gap == 0 or (_expanded_terms(gap) <= _MOST_EXPANDED_TERMS and sp.expand(gap) == 0):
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
        if (finding := equal(left, right, relaxed, strict)).holds:
            return finding
        return _agree(left, right, _states(choices, domain), _MOST_STATES, 50, strict)
    if not symbols and not gap.has(AppliedUndef, sp.Indexed):
        return _agree(left, right, iter([{}]), 1, 1, strict)
    slow = gap.has(sp.Integral, sp.Limit) or any(S.Infinity in x.limits[-1] for x in gap.atoms(sp.Sum))
    wanted = POINTS_WITH_QUADRATURE if slow or gap.has(NUMERICAL[-1]) else POINTS
    landmarks = list(itertools.islice(_landmarks(sp.Tuple(left, right), domain), 4 * wanted))
    points = itertools.chain(landmarks, domain.points(symbols, tries=12 * wanted))
    return _agree(left, right, points, wanted + len(landmarks), min(wanted - 1, 5), strict)


def _equal_parts(left: Basic, right: Basic, domain: Domain, strict: bool) -> Finding:
    unlike = Finding(Outcome.FALSE, "the two sides differ in kind or in size")
    if type(left) is not type(right) or len(left.args) != len(right.args) or not left.args:
        return unlike
    if isinstance(left, sp.FiniteSet | sp.Union):
        ours, theirs = set(left.args) - set(right.args), set(right.args) - set(left.args)
        for element in ours:
            twin = next((x for x in theirs if equal(element, x, domain, strict).holds), None)
            if twin is None:
                return Finding(Outcome.FALSE, f"{element} is on the left side only")
            theirs.remove(twin)
        return TESTED
    return weakest(equal(a, b, domain, strict) for a, b in zip(left.args, right.args, strict=True))


def _expanded_terms(expr: Basic) -> float:
    """A bound on the terms of a polynomial multiplied out; infinite for anything else."""
    if expr.is_Symbol or expr.is_Rational:
        return 1
    if expr.is_Add:
        return sum(map(_expanded_terms, expr.args))
    if expr.is_Mul:
        return math.prod(map(_expanded_terms, expr.args))
    if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= 50 and (terms := _expanded_terms(expr.base)) < 50:
        return math.comb(int(terms + expr.exp - 1), int(expr.exp))
    return math.inf


def trial_points(expr: Basic, domain: Domain, count: int) -> Iterator[Point]:
    """Points beside the corners of `expr`, and then `count` across the domain."""
    yield from itertools.islice(_landmarks(expr, domain), 2 * count)
    yield from domain.points(expr.free_symbols, tries=count)


def _states(choices: dict[Basic, tuple[Fraction, ...]], domain: Domain) -> Iterator[Point]:
    """States from nearly all low to nearly all high."""
    rng = random.Random(0)
    for point in domain.points(choices, tries=_MOST_STATES):
        high = rng.random()
        yield point | {x: max(v) if rng.random() < high else min(v) for x, v in choices.items() if len(v) == 2}


def _landmarks(expr: Basic, domain: Domain) -> Iterator[Point]:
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
    return sum(value_at(side, point, seed) in ("undefined", "unknown", "+inf", "-inf") for side in (left, right)) == 1


def value_at(expr: Basic, point: Point, seed: int = 0) -> str:
    try:
        return str(mp.nstr(difference(expr, S.Zero, point, seed), 12))
    except Undefined:
        return "undefined"
    except Undecided:
        return "unknown"


def where(point: Point) -> str:
    """ "at x = 2, y = 0.5, ", or nothing for no symbols."""
    values = "".join(f"{symbol} = {mp.nstr(to_mpf(value), 12).removesuffix('.0')}, " for symbol, value in point.items())
    return f"at {values}" if point else ""


def refuted(left: Basic, right: Basic, point: Point, seed: int = 0, gap: Any = None) -> Finding:
    ours, theirs = value_at(left, point, seed), value_at(right, point, seed)
    detail = f"{where(point)}the left side is {ours} and the right side is {theirs}"
    if gap and ours[:10] == theirs[:10]:
        detail += f"; they differ by {mp.nstr(abs(gap), 3)}"
    return Finding(Outcome.FALSE, detail, tuple(point.items()))
