"""The points at which a claim is most likely to fail, read off its formula and its domain."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import TypeVar

import sympy as sp
from mpmath import mp
from sympy import Basic, S
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from derive.kernel.corners import turning_quantities
from derive.kernel.deadline import bounded
from derive.kernel.distributions import NormalCdf
from derive.kernel.domain import Domain, Range
from derive.kernel.enclosures import sign_of
from derive.kernel.evaluation import NUMERICAL, Evaluation, Point, Undecided, Undefined, hurried, precision
from derive.kernel.inert import Computed, InertPower
from derive.kernel.rationals import rational_value
from derive.kernel.zeros import Section

Result = TypeVar("Result")

CORNERED = (sp.Piecewise, sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.frac, sp.Mod)
_QUICK = (*CORNERED, sp.exp, sp.log, sp.gamma, sp.factorial, sp.binomial, sp.erf, sp.erfc, NormalCdf, InertPower)
_MOST_SYMBOLS = 8
_MOST_CONSTANTS = 12
_MOST_JOINT = 64
# So many zeros come before the constants and the ladder, which a formula with a hundred must reach too.
_FIRST_MARKED = 16
# Nodes evaluated in all, which bounds the time that a formula with integrals takes.
_WORK = 60_000
_FEWEST, _MOST, _MOST_COSTLY = 6, 400, 24
# An ordinary integral takes some 400 samples. At a marked point a spoiled step is likelier, and more are worth while.
_SAMPLES, _SAMPLES_IF_MARKED = 900, 5000
# A sum up to a symbol has a few terms at an ordinary point, and some hundreds at a critical.
_LONG_SUM = 60
_BESIDE = Fraction(1, 10**6)


@dataclass(frozen=True)
class CriticalPoint:
    point: Point
    on_corner: bool = False
    """Whether it stands for an irrational corner, which it matches to 30 digits."""
    is_marked: bool = True
    """Whether a zero of the formula or an end of the domain marks it, and no mere size."""
    is_costly: bool = False
    """Whether there is time here only to see that its integrals and series converge."""


def critical_points(expr: Basic, domain: Domain) -> list[CriticalPoint]:
    """Points of the domain, the most telling first: corners and closed ends, constants, and a ladder of scales."""
    bases = list(itertools.islice(domain.points(expr.free_symbols), 2))
    # A function that nothing defines has no scale, and an author's routine may not bear an extreme argument.
    is_generic = expr.has(AppliedUndef, sp.Indexed) and expr.has(*NUMERICAL) and not expr.has(*CORNERED)
    if not bases or not expr.free_symbols or expr.has(Computed) or is_generic:
        return []
    found: dict[tuple[Fraction, ...], CriticalPoint] = {}
    affordable = _affordable(expr, bases[0])
    for critical in _candidates(expr, domain, bases):
        key = tuple(critical.point.values())
        if key not in found and domain.contains(critical.point, critical.on_corner):
            found[key] = replace(critical, is_costly=len(found) >= affordable)
            if len(found) == (_MOST_COSTLY if expr.has(sp.Integral, sp.Sum) else 0) + affordable:
                break
    return list(found.values())


def special_values(expr: Basic, symbol: Basic, base: Point, domain: Domain) -> tuple[list[Fraction], list[Fraction]]:
    """The critical points on the line through `base` along which `symbol` moves: exact ones, and irrational zeros."""
    zeros = _zeros(_quantities(expr, domain), symbol, base, domain)
    values = [
        *(x for x, is_exact in zeros.items() if is_exact),
        *_between(zeros),
        *_constants(expr, domain.range(symbol).integer),
    ]
    return _whole(values) if domain.range(symbol).integer else values, [x for x in zeros if not zeros[x]]


def ladder(symbol: Basic, domain: Domain) -> list[Fraction]:
    """Values in order across the whole range, and far beyond the scale of any given."""
    allowed = domain.range(symbol)
    if allowed.values:
        return allowed.line()
    return _ladder(allowed)


@lru_cache(maxsize=64)
def _ladder(allowed: Range) -> list[Fraction]:
    return sorted({*allowed.line(), *allowed.at_scales((4, 5, 6, 9, 30) if allowed.integer else (-30, 30, 100))})


def middles(zeros: Iterable[Fraction]) -> list[Fraction]:
    """Halfway between each two, unless they are one root that was found twice."""
    return [(a + b) / 2 for a, b in itertools.pairwise(sorted(zeros)) if b - a > abs(b) / 10**25]


def within_reach(expr: Basic, work: Callable[[], Result], is_marked: bool = False) -> Result | None:
    """`work()`, or None if it takes too long. mpmath's special functions can run for minutes on extreme arguments."""
    is_quick = all(isinstance(x, _QUICK) for x in expr.atoms(sp.Function))
    with hurried(_SAMPLES_IF_MARKED if is_marked else _SAMPLES):
        return work() if is_quick else bounded(work, work=1_000_000 if expr.has(*NUMERICAL) else 200_000)


def _candidates(expr: Basic, domain: Domain, bases: list[Point]) -> Iterator[CriticalPoint]:
    base, slow, cornered = bases[0], expr.has(*NUMERICAL), expr.has(*CORNERED, sp.KroneckerDelta)
    quantities = _quantities(expr, domain)
    at_corners = set().union(*(x.free_symbols for x in turning_quantities(expr))) if cornered else set()
    movable = sorted((x for x in base if not domain.range(x).values), key=lambda x: (x not in at_corners, str(x)))
    symbols = movable[:_MOST_SYMBOLS]
    scaled = [base | {x: base[x] * 10**k for x in movable if _is_unbounded(x, domain)} for k in (9, 3)]
    small = base | {x: base[x] / 10**6 for x in movable if not domain.range(x).integer}

    def moved(start: Point, values: dict[Basic, list[Fraction]], is_marked: bool = True) -> Iterator[CriticalPoint]:
        """One symbol at a time, and each symbol's first value before any one's second."""
        whole = {x: _whole(found, cornered or is_marked) for x, found in values.items() if domain.range(x).integer}
        lines = [[(x, value) for value in found] for x, found in (values | whole).items()]
        for x, value in filter(None, itertools.chain.from_iterable(itertools.zip_longest(*lines))):
            yield CriticalPoint(start | {x: value}, is_marked=is_marked)

    def at_scales(*decades: int) -> Iterator[CriticalPoint]:
        return moved(base, {x: domain.range(x).at_scales(decades) for x in symbols}, False)

    def corners(start: Point) -> tuple[dict[Basic, list[Fraction]], list[CriticalPoint]]:
        zeros = {x: _zeros(quantities, x, start, domain) for x in symbols}
        exact = {x: [v for v, is_exact in found.items() if is_exact] for x, found in zeros.items()}
        real = [x for x in symbols if not domain.range(x).integer]
        others = [CriticalPoint(start | {x: v}, True) for x in real for v in zeros[x] if v not in exact[x]]
        return {x: list(found) for x, found in zeros.items()}, [*moved(start, exact), *others]

    quantities = quantities | dict.fromkeys(_next_steps(expr, base, domain), True)
    zeros, on_corners = corners(base)
    marked = [*on_corners, *moved(base, {x: _between(found) for x, found in zeros.items()})]
    yield from marked[:_FIRST_MARKED]
    yield from at_scales(9) if slow else ()
    yield from moved(base, {x: _constants(expr, domain.range(x).integer, slow) for x in symbols}, False)
    yield from at_scales(-9, 3, -3) if slow else at_scales(2, -2, 3, -3, 6, -6, 9, -9)
    yield from marked[_FIRST_MARKED:]
    if len(symbols) > 1:
        yield from (CriticalPoint(point, is_marked=False) for point in (*scaled, small))
        yield from _joint(base, {x: found + _between(found) * cornered for x, found in zeros.items()}, domain)
    if slow:
        return
    yield from moved(base, {x: _beside(found) for x, found in zeros.items()}, False)
    if cornered:
        yield from moved(base, {x: ladder(x, domain) for x in symbols if x in at_corners}, False)
    for start in [*bases[1:], *[*scaled, small] * cornered] if len(symbols) > 1 else ():
        zeros, on_corners = corners(start)
        yield from on_corners
        yield from moved(start, {x: _between(found) * cornered for x, found in zeros.items()})


@lru_cache(maxsize=64)
def _quantities(expr: Basic, domain: Domain) -> dict[Basic, bool]:
    """What marks a critical point by being 0, and whether such a zero is worth a search where no formula gives it."""
    searched = turning_quantities(expr) + [a - b for x in expr.atoms(sp.KroneckerDelta) for a, b in [x.args[:2]]]
    searched += [x.args[0] for x in expr.atoms(sp.Pow, InertPower, sp.log)]
    searched += [x.args[0] - k for x in expr.atoms(sp.floor, sp.ceiling, sp.frac) for k in (0, 1, -1, 2)]
    searched += [x.args[0] - k * x.args[1] for x in expr.atoms(sp.Mod) for k in (0, 1)]
    searched += [x.lhs - x.rhs for bound in domain.bounds(expr.free_symbols) for x in bound.atoms(Relational)]
    factors = [factor for x in searched for factor in sp.Mul.make_args(x)]
    found = dict.fromkeys([*expr.free_symbols, *expr.atoms(sp.Add)], False) | dict.fromkeys(factors, True)
    # A corner of an integrand or a term counts where a limit passes it.
    for operator in expr.atoms(sp.Integral, sp.Sum, sp.Product):
        for variable, *ends in operator.limits:
            inside = {x: search for x, search in found.items() if x.has(variable) and not x.has(*NUMERICAL)}
            finite = [end for end in ends if not end.is_infinite]
            found = {x.xreplace({variable: end}): search for x, search in inside.items() for end in finite} | found
    usable = (x for x in found if isinstance(x, sp.Expr) and x.free_symbols and not x.has(S.NaN, S.ComplexInfinity))
    signed = (x for x in usable if not (x.is_positive or sign_of(x, {y: domain.stretch(y) for y in x.free_symbols})))
    return {x: found[x] for x in sorted(signed, key=sp.default_sort_key)}


def _next_steps(expr: Basic, base: Point, domain: Domain) -> Iterator[Basic]:
    """Quantities that are 0 where the argument of a floor or a ceiling is next whole."""
    for argument in (x.args[0] for x in expr.atoms(sp.floor, sp.ceiling, sp.frac)):
        if not argument.free_symbols <= base.keys() or argument.has(*NUMERICAL):
            continue
        with precision(100), suppress(Undefined, Undecided):
            if abs(height := Evaluation(base)(argument)) < 1e30:
                yield argument - int(mp.floor(height)) - 1
        for x in (x for x in argument.free_symbols if domain.range(x).integer):
            offset, rest = argument.as_independent(x, as_Add=True)
            slope = rest / x
            if offset.is_Rational and slope.is_Rational and slope.q % offset.q == 0:
                first = int(-offset * slope.q) * pow(slope.p, -1, slope.q) % slope.q
                yield x - first - slope.q * (int(base[x]) // slope.q + 1)


def _zeros(quantities: dict[Basic, bool], symbol: Basic, base: Point, domain: Domain) -> dict[Fraction, bool]:
    """Each zero in the range of `symbol`, and whether it is exact."""
    allowed = domain.stretch(symbol)
    ends = (allowed.lower, allowed.upper) if domain.range(symbol).integer else ()
    found = {end: True for end in ends if abs(end) < math.inf}
    for quantity, search in quantities.items():
        if symbol in quantity.free_symbols and quantity.free_symbols <= base.keys():
            section = Section(quantity, symbol, base)
            roots = section.polynomial_roots()
            if roots is None and search:
                roots = within_reach(quantity, partial(section.zeros, ladder(symbol, domain)))
            for root in (x for x in roots or () if allowed.lower <= x <= allowed.upper):
                is_exact = rational_value(quantity, (base | {symbol: root}).__getitem__) == 0
                found[root] = found.get(root, False) or is_exact or domain.range(symbol).integer
    return found


def _between(zeros: Iterable[Fraction]) -> list[Fraction]:
    """A value from each stretch into which they cut the line."""
    if not (cuts := sorted(zeros)):
        return []
    ends = [cuts[-1] + (abs(cuts[-1]) or 1), cuts[0] - (abs(cuts[0]) or 1)]
    return [*ends, *middles(cuts)]


def _beside(zeros: Iterable[Fraction]) -> list[Fraction]:
    return [x + side * (abs(x) or _BESIDE) * _BESIDE for x in zeros for side in (-1, 1)]


def _constants(expr: Basic, integer: bool, slow: bool = False) -> list[Fraction]:
    """The formula's own numbers and their reciprocals. A whole number also meets the period of 19n/20."""
    numbers = {abs(Fraction(x.p, x.q)) for x in expr.atoms(sp.Rational) if x and max(abs(x.p), x.q) < 10**30}
    sizes = sorted(numbers, key=lambda x: (-max(x, 1 / x), x))[:_MOST_CONSTANTS]
    values = [value for x in sizes for value in (x, 1 / x)]
    if integer:
        values = [x for x in values if x >= 1] + [Fraction(x.denominator) for x in sizes]
    if slow:
        # An integral converges on one side of such a number, and is hard to find right at it.
        return [k * x for x in values if not 1 / 3 < x < 3 for k in (2, 1)[: 1 + integer]]
    return [*values, *(-x for x in values)]


def _whole(values: Iterable[Fraction], with_neighbours: bool = True) -> list[Fraction]:
    near = [(math.floor(x), math.ceil(x), *[math.floor(x + 1), math.ceil(x - 1)] * with_neighbours) for x in values]
    tiers = itertools.chain.from_iterable(itertools.zip_longest(*near))
    return [Fraction(x) for x in dict.fromkeys(tiers) if x is not None]


def _joint(base: Point, values: dict[Basic, list[Fraction]], domain: Domain) -> Iterator[CriticalPoint]:
    """Several symbols at their critical points at once."""
    choices = []
    for x, found in values.items():
        simple = _whole(found) if domain.range(x).integer else [v for v in found if v.denominator < 10**20]
        choices.append([*(v for v in simple if domain.contains({x: v})), base[x]])
    if math.prod(map(len, choices)) <= _MOST_JOINT:
        combinations = list(itertools.product(*choices))
    else:
        rng = random.Random(0)
        combinations = [tuple(map(min, choices)), tuple(map(max, choices))]
        combinations += [tuple(map(rng.choice, choices)) for _ in range(_MOST_JOINT)]
    return (CriticalPoint(base | dict(zip(values, chosen, strict=True))) for chosen in combinations)


def _is_unbounded(symbol: Basic, domain: Domain) -> bool:
    return domain.range(symbol).upper - domain.range(symbol).lower == math.inf


def _affordable(expr: Basic, base: Point) -> int:
    outermost = [x for x in expr.atoms(*NUMERICAL) if x.free_symbols <= base.keys()]
    work = sum(1 for _ in sp.preorder_traversal(expr))
    for node in outermost:
        with precision(160):
            run = Evaluation(base)
            try:
                run(node)
            except (Undefined, Undecided):
                return _FEWEST
        grows = isinstance(node, sp.Sum | sp.Product) and any(end.free_symbols for end in node.limits[-1][1:])
        work += run.work * (_LONG_SUM if grows else 1)
    return min(max(_WORK // work, _FEWEST if work < _WORK else _FEWEST // 3), _MOST)
