"""The test of inequalities, and of one statement following from another.

Random points almost never satisfy an equation or fall between two nearly equal bounds. So each statement is
followed along one symbol at a time, and compared at and beside every place where one of its relations turns.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S
from sympy.core.relational import Relational

from derive.kernel.corners import linear_roots
from derive.kernel.domain import Domain
from derive.kernel.equality import refuted, where, without_common_terms
from derive.kernel.evaluation import (
    COMPARISONS,
    NUMERICAL,
    Evaluation,
    Point,
    Undecided,
    Undefined,
    difference,
    precision,
    to_fraction,
    to_mpf,
    truth,
)
from derive.kernel.findings import PROVED, TESTED, Finding, Outcome
from derive.kernel.meaning import has_unknowns

_BITS = 200
Signs = dict[Basic, Any]
"""The sign of left minus right for each relation; None where a side is undefined."""


def always(statement: Basic, domain: Domain) -> Finding:
    """Whether `statement` holds throughout `domain`."""
    finding = follows(S.true, statement, domain)
    if finding.outcome is Outcome.FALSE and isinstance(statement, Relational):
        return refuted(statement.lhs, statement.rhs, dict(finding.point))
    return finding


def follows(premise: Basic, conclusion: Basic, domain: Domain, both_ways: bool = False) -> Finding:
    """Whether `conclusion` holds wherever `premise` does, and with `both_ways` nowhere else."""
    if _normal(premise) == _normal(conclusion) or (conclusion is S.true and not both_ways):
        return PROVED
    pair = sp.Tuple(premise, conclusion)
    atoms = list(dict.fromkeys([*_relations(premise), *_relations(conclusion)]))
    tried = met = 0
    doubt = "no point was found at which to test it"
    for point, signs in _trials(pair, atoms, domain):
        try:
            before, after = (_truth(statement, signs) for statement in pair)
        except Undecided as reason:
            return Finding(Outcome.UNDECIDED, str(reason))
        tried += 1
        met += before
        if (before and not after) or (both_ways and after and not before):
            detail = f"{where(point)}the left side is {str(before).lower()} and the right side is {str(after).lower()}"
            return Finding(Outcome.FALSE, detail, tuple(point.items()))
    vacuous = not met and pair.free_symbols and conclusion is not S.false
    return TESTED if tried and not vacuous else Finding(Outcome.UNDECIDED, doubt)


def _normal(statement: Basic) -> Any:
    if not isinstance(statement, Relational):
        return statement
    gap = statement.lhs - statement.rhs
    if statement.rel_op in ("==", "!="):
        return statement.rel_op, frozenset((gap, -gap))
    return statement.rel_op.replace("<", ">"), statement.gts - statement.lts


def _relations(statement: Basic) -> Iterator[Basic]:
    if isinstance(statement, Relational):
        yield statement
    else:
        yield from itertools.chain.from_iterable(map(_relations, statement.args))


def _truth(statement: Basic, signs: Signs) -> bool:
    return truth(statement, lambda atom: signs[atom] is not None and COMPARISONS[atom.rel_op](signs[atom], 0))


def _signs(atoms: list[Basic], point: Point, seed: int) -> Signs:
    signs: Signs = {}
    for atom in atoms:
        try:
            sides = without_common_terms(atom.lhs, atom.rhs)
            signs[atom] = _plain_sign(*sides, point, seed) or mp.sign(difference(*sides, point, seed))
        except Undefined:
            signs[atom] = None
        else:
            # Agreement to hundreds of digits far out in a tail is not equality: 1 - exp(-t) < 1 there too.
            if not signs[atom] and point and _saturated(*sides, point, seed):
                raise Undecided("the two sides cannot be told apart here")
    return signs


def _plain_sign(left: Basic, right: Basic, point: Point, seed: int) -> Any:
    """The sign where one cheap pass leaves no doubt, else 0."""
    with precision(100):
        run = Evaluation(point, seed)
        try:
            ours, theirs = run(left), run(right)
        except Undefined:
            return 0
        clear = abs(ours - theirs) > max(abs(ours), abs(theirs)) * 1e-4 and run.lost < 25 and not run.inexact
        return mp.sign(ours - theirs) if clear else 0


def _saturated(left: Basic, right: Basic, point: Point, seed: int) -> bool:
    with precision(640):
        run = Evaluation(point, seed)
        run(left), run(right)
        return run.spread > 500 or (run.inexact and run.spread > 30)


def _trials(pair: Basic, atoms: list[Basic], domain: Domain) -> Iterator[tuple[Point, Signs]]:
    symbols = sorted(pair.free_symbols, key=str)
    slow = pair.has(*NUMERICAL)
    count = 1 if not symbols and not has_unknowns(pair) else 3 if slow else 16
    points = list(itertools.islice(domain.points(symbols), count))
    for seed, point in enumerate(points):
        yield from _trial(atoms, point, seed)
    if slow and pair[0] is S.true:
        return  # A bound on an integral gets the points alone, as an equality does: a scan would take minutes.
    solved_for = [x for x in symbols if any(atom.lhs == x for atom in atoms)]
    for symbol in (solved_for or symbols)[:3]:
        for seed, base in enumerate(points[: 1 if len(symbols) == 1 else 2]):
            yield from _along(symbol, base, seed, atoms, domain, slow)


def _trial(atoms: list[Basic], point: Point, seed: int, known: Signs | None = None) -> Iterator[tuple[Point, Signs]]:
    try:
        yield point, _signs([x for x in atoms if x not in (known or {})], point, seed) | (known or {})
    except Undecided:
        return


def _along(
    symbol: Basic, base: Point, seed: int, atoms: list[Basic], domain: Domain, slow: bool
) -> Iterator[tuple[Point, Signs]]:
    allowed = domain.range(symbol)
    line = [x for x in allowed.line()[:: 3 if slow else 1] if domain.allows(base | {symbol: x})]
    scanned = [trial for x in line for trial in _trial(atoms, base | {symbol: x}, seed)]
    yield from scanned
    if allowed.values:
        return
    gaps = {atom: partial(_gap, atom, base, symbol, seed) for atom in atoms}
    near, far = (Fraction(1, 10**9), Fraction(1, 10**5)) if slow else (Fraction(1, 10**30), Fraction(1, 10**22))
    turns = _known_turns(atoms, symbol, base)
    for atom in atoms:
        for (low, before), (high, after) in itertools.pairwise(scanned):
            if before[atom] and after[atom] and before[atom] != after[atom]:
                inside = [x for x in turns if low[symbol] < x < high[symbol]]
                if not any(_vanishes(gaps[atom], x, near, far) for x in inside):
                    turns += _root(gaps[atom], low[symbol], high[symbol], near / 1000)
        if len(atoms) == 1 and not slow:
            turns += _closest_approaches(gaps[atom], line)
    for turn in turns:
        size = abs(turn) or 1
        if allowed.integer:
            beside = [Fraction(round(turn) + k) for k in (-1, 0, 1)]
        else:
            beside = [turn + size * k for k in (-near, near, Fraction(-1, 1000), Fraction(1, 1000))]
            if domain.allows(base | {symbol: turn}):
                zeros = {atom: 0 for atom in atoms if _vanishes(gaps[atom], turn, near, far)}
                yield from _trial(atoms, base | {symbol: turn}, seed, zeros)
        for point in filter(domain.allows, (base | {symbol: x} for x in beside)):
            yield from _trial(atoms, point, seed)


def _gap(atom: Basic, base: Point, symbol: Basic, seed: int, x: Any) -> Any:
    run = Evaluation(base | {symbol: x}, seed)
    return run(atom.lhs) - run(atom.rhs)


def _known_turns(atoms: list[Basic], symbol: Basic, base: Point) -> list[Fraction]:
    """The roots that need no search: those of linear relations and of polynomials."""
    gaps = [atom.lhs - atom.rhs for atom in atoms]
    roots = linear_roots(gaps, symbol)
    for gap in gaps:
        if gap.free_symbols == {symbol} and sp.count_ops(gap) < 60 and gap.is_polynomial(symbol):
            small = all(x.exp <= 20 for x in gap.atoms(sp.Pow) if x.has(symbol))
            if small and (poly := sp.Poly(gap, symbol)).domain in (sp.ZZ, sp.QQ) and poly.degree() > 1:
                roots += [(a + b) / 2 for (a, b), _ in poly.intervals(eps=sp.Rational(1, 10**45))]
    turns = []
    for root in roots:
        try:
            value = difference(root, S.Zero, base)
        except (Undefined, Undecided):
            continue
        if mp.isfinite(value) and abs(mp.mag(value or 1)) < 3000:
            turns.append(Fraction(root.p, root.q) if root.is_Rational else to_fraction(value))
    return turns


def _root(gap: Callable[[Any], Any], low: Fraction, high: Fraction, tolerance: Fraction) -> list[Fraction]:
    try:
        with precision(_BITS):
            a, b = to_mpf(low), to_mpf(high)
            sign = mp.sign(gap(a))
            for _ in range(10):
                middle = mp.sign(a) * mp.sqrt(a * b) if a * b > 0 else (a + b) / 2
                if not (height := gap(middle)):
                    return [to_fraction(middle)]
                a, b = (middle, b) if mp.sign(height) == sign else (a, middle)
            scale, unit = max(abs(gap(a)), abs(gap(b))), max(abs(a), abs(b))
            close = to_mpf(tolerance) / 1000
            root = mp.findroot(
                lambda x: gap(x * unit) / scale,
                (a / unit, b / unit),
                solver="anderson",
                tol=close,
                verify=False,
            )
            found = to_fraction(root * unit)
            # A hair off 1, (x² - 1) / (x - 1) has a value; the hole shows only at 1 itself.
            simple = found.limit_denominator(10**4)
            return [simple if abs(simple - found) <= abs(found) * tolerance else found]
    except (Undefined, Undecided, ZeroDivisionError):
        return []


def _closest_approaches(gap: Callable[[Any], Any], line: list[Fraction]) -> list[Fraction]:
    """Where the two sides come nearest between the points of `line`: a bound that fails, fails there."""
    found = []
    try:
        with precision(_BITS):
            places = list(map(to_mpf, line))
            heights = list(map(gap, places))
            for k in range(1, len(line) - 1):
                sign = mp.sign(heights[k])
                if sign * heights[k] < min(sign * heights[k - 1], sign * heights[k + 1]) * (1 - 1e-9):
                    a, b = places[k - 1], places[k + 1]
                    for _ in range(60):
                        left, right = a + (b - a) * 0.45, a + (b - a) * 0.55
                        a, b = (a, right) if sign * gap(left) < sign * gap(right) else (left, b)
                    found.append(to_fraction(a))
    except (Undefined, Undecided):
        pass
    return found


def _vanishes(gap: Callable[[Any], Any], x: Fraction, near: Fraction, far: Fraction) -> bool:
    """Whether the gap closes at `x`: it is far smaller just beside `x` than a little further off."""
    size = abs(x) or 1
    try:
        with precision(2 * _BITS):
            gap(x)  # A relation does not hold at a hole, however it behaves beside it.
            close, off = ([abs(gap(x + sign * size * reach)) for sign in (-1, 1)] for reach in (near, far))
            return bool(max(close) < min(off) / 50)
    except (Undefined, Undecided):
        return False
