"""The test of inequalities, and of one statement following from another.

Random points almost never satisfy an equation or fall between two nearly equal bounds. So each statement is
followed along one symbol at a time, and compared at and beside every place where one of its relations turns.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from derive.kernel.critical_points import critical_points, ladder, middles, special_values, within_reach
from derive.kernel.decisions import decided, mismatch, relations_in, truth_by
from derive.kernel.descent import lowest_points
from derive.kernel.divergence import surely_diverges
from derive.kernel.domain import Domain
from derive.kernel.equality import diverging, point_count, refuted, where, without_common_terms
from derive.kernel.evaluation import (
    NUMERICAL,
    Evaluation,
    Point,
    Undecided,
    Undefined,
    difference,
    number,
    precision,
    to_fraction,
)
from derive.kernel.findings import PROVED, TESTED, Finding, Outcome
from derive.kernel.identities import is_identically_zero
from derive.kernel.meaning import has_unknowns
from derive.kernel.rationals import rational_value
from derive.kernel.real_roots import Signs
from derive.kernel.simultaneous import solutions, systems_in
from derive.kernel.zeros import Section

Trial = tuple[Point, Signs]

_MOST_STATES = 1024
_MOST_SCANNED = 3
_TOO_CLOSE = "the two sides cannot be told apart here"


@lru_cache(maxsize=1024)
def always(statement: Basic, domain: Domain, everywhere: bool = True) -> Finding:
    """Whether `statement` holds throughout `domain`. See `follows` for `everywhere`."""
    finding = follows(S.true, statement, domain, everywhere=everywhere)
    if finding.outcome is not Outcome.FALSE:
        return finding
    some = " for some functions or data" * statement.has(AppliedUndef, sp.Indexed)
    if isinstance(statement, Relational) and not some:
        return refuted(statement.lhs, statement.rhs, dict(finding.point))
    return Finding(Outcome.FALSE, f"{where(dict(finding.point))}it does not hold{some}", finding.point)


def follows(
    premise: Basic, conclusion: Basic, domain: Domain, both_ways: bool = False, everywhere: bool = False
) -> Finding:
    """Whether `conclusion` holds wherever `premise` does, and with `both_ways` nowhere else.

    A step must hold `everywhere`. Otherwise the ends of the domain and single values of a parameter are let pass.
    """
    if _is_rearranged(premise, conclusion) or (conclusion is S.true and not both_ways):
        return PROVED
    if everywhere and (finding := decided(premise, conclusion, domain, both_ways)) is not None:
        return finding
    search = _Search(premise, conclusion, domain, everywhere)
    tried = met = 0
    try:
        for point, signs in search.trials(both_ways):
            before, after = truth_by(signs, premise), truth_by(signs, conclusion)
            if found := mismatch(point, before, after, both_ways):
                return found
            tried += 1
            met += before
    except _Divergent as found:
        return diverging(found.point)
    except Undecided as reason:
        return Finding(Outcome.UNDECIDED, str(reason))
    vacuous = not met and search.symbols and conclusion is not S.false
    return TESTED if tried and not vacuous else Finding(Outcome.UNDECIDED, "no point was found at which to test it")


class _Divergent(Exception):
    def __init__(self, point: Point) -> None:
        self.point = point


def _is_rearranged(one: Basic, other: Basic) -> bool:
    """Whether the two are the same relation, but for terms that are moved across or multiplied out."""
    if one == other or not (isinstance(one, Relational) and isinstance(other, Relational)):
        return bool(one == other)
    if not all(isinstance(side, sp.Expr) for side in (*one.args, *other.args)):
        return False
    if one.rel_op.replace("<", ">") != other.rel_op.replace("<", ">"):
        return False
    is_equation = one.rel_op in ("==", "!=")
    ours, theirs = (x.lhs - x.rhs if is_equation else x.gts - x.lts for x in (one, other))
    alike = [theirs, -theirs] if is_equation else [theirs]
    # Multiplying out could fill a hole.
    whole = all((x.exp.is_Integer and x.exp > 0) or x.base.is_positive for x in sp.Tuple(ours, theirs).atoms(sp.Pow))
    return ours in alike or (whole and not ours.has(sp.log) and any(is_identically_zero(ours - x) for x in alike))


@dataclass(frozen=True)
class _Search:
    """Looks for a point at which two statements part."""

    premise: Basic
    conclusion: Basic
    domain: Domain
    everywhere: bool

    @cached_property
    def pair(self) -> Basic:
        return sp.Tuple(self.premise, self.conclusion)

    @cached_property
    def atoms(self) -> list[Basic]:
        return relations_in(self.premise, self.conclusion)

    @cached_property
    def symbols(self) -> list[Basic]:
        return sorted(self.pair.free_symbols, key=str)

    @cached_property
    def slow(self) -> bool:
        return bool(self.pair.has(*NUMERICAL))

    @cached_property
    def _ends(self) -> dict[Basic, tuple[Any, Any]]:
        return {x: (self.domain.stretch(x).lower, self.domain.stretch(x).upper) for x in self.symbols}

    def trials(self, both_ways: bool) -> Iterator[Trial]:
        count = 1 if not self.symbols and not has_unknowns(self.pair) else point_count(self.pair)
        points = list(itertools.islice(self.domain.points(self.symbols), count))
        for seed, point in enumerate(points):
            yield from self._trial(point, seed)
        critical = critical_points(self.pair, self.domain) if self.everywhere else []
        exact = [(x.point, x.is_marked) for x in critical if not (x.on_corner or x.is_costly)]
        for point, is_marked in [*exact, *((state, False) for state in self._states())]:
            found: list[Trial] = within_reach(self.pair, partial(list, self._trial(point, 0)), is_marked) or []
            # A root that was found numerically is a tie or not by its rounding. The scans below judge such roots.
            is_exact = not any(map(_is_approximate, point.values()))
            yield from (x for x in found if is_exact or 0 not in x[1].values() or not any(x[1].values()))
        for point in (x.point for x in critical if x.is_costly):
            self._must_converge(point)
        marked = [x.point for x in critical if x.is_marked and not x.on_corner]
        if self.slow and self.premise is S.true:
            return  # A bound on an integral gets those points alone, as an equality does: a scan would take minutes.
        if self.everywhere and self.premise is S.true and not has_unknowns(self.pair):
            starts = [*points[:2], *points[7:8]]
            for gap in (x.gts - x.lts for x in self.atoms if x.rel_op not in ("==", "!=")):
                for point in within_reach(gap, partial(list, lowest_points(gap, starts, self.domain))) or ():
                    yield from self._trial(point, 0)
        solved_for = [x for x in self.symbols if any(atom.lhs == x for atom in self.atoms)]
        bases = points[: 1 if len(self.symbols) == 1 else 2]
        systems = systems_in(self.premise) + systems_in(self.conclusion) * both_ways if self.everywhere else []
        others = [] if systems else marked
        for system in systems:
            for base in bases:
                yield from self._solved(system, solved_for, base)
        for symbol in (solved_for or self.symbols)[:_MOST_SCANNED]:
            for seed, base in enumerate(bases):
                yield from self._along(symbol, base, seed, coarse=self.everywhere and bool(seed or systems))
            for base in self._other_bases(symbol, others, bases):
                yield from within_reach(self.pair, partial(list, self._along(symbol, base, 0, coarse=True))) or ()

    def _other_bases(self, symbol: Basic, marked: list[Point], bases: list[Point]) -> list[Point]:
        """The first critical points of the other symbols: their closed ends and corners."""
        if self.slow or not bases:
            return []
        others = [point for point in marked if point[symbol] == bases[0][symbol] and point != bases[0]]
        return others[: len(self.symbols) + 2]

    def _states(self) -> Iterator[Point]:
        """Every state, where each symbol has but a few values."""
        choices = [self.domain.range(x).values for x in self.symbols]
        if self.everywhere and self.symbols and math.prod(map(len, choices)) <= _MOST_STATES:
            states = (dict(zip(self.symbols, state, strict=True)) for state in itertools.product(*choices))
            yield from filter(self.domain.contains, states)

    def _trial(self, point: Point, seed: int, known: Signs | None = None) -> Iterator[Trial]:
        known = known or {}
        try:
            on_end = any(value in self._ends[x] for x, value in point.items() if x in self._ends)
            yield point, {x: _sign(x, point, seed, on_end) for x in self.atoms if x not in known} | known
        except Undecided:
            self._must_converge(point)

    def _must_converge(self, point: Point) -> None:
        is_bound = self.everywhere and self.slow and self.premise is S.true
        if is_bound and any(sum(surely_diverges(side, point) for side in atom.args) == 1 for atom in self.atoms):
            raise _Divergent(point)

    def _allows(self, point: Point) -> bool:
        return self.domain.contains(point) if self.everywhere else self.domain.allows(point)

    def _along(self, symbol: Basic, base: Point, seed: int, coarse: bool = False) -> Iterator[Trial]:
        allowed = self.domain.range(symbol)
        sections = {atom: Section(_gap(atom), symbol, base, seed, self.slow) for atom in self.atoms}
        roots = {atom: section.polynomial_roots() for atom, section in sections.items()}
        searched = [sections[atom] for atom in self.atoms if roots[atom] is None]
        turns = [root for found in roots.values() for root in found or ()]
        line = ladder(symbol, self.domain) if self.everywhere and not self.slow else allowed.line()
        is_plain = self.everywhere and not searched  # With every root known, the line only has to pass between them.
        line = line[:: 1 if allowed.values else 8 if is_plain else 4 if coarse else 3 if self.slow else 1]
        if self.everywhere and not (self.slow or allowed.values or coarse) and searched:
            exact, irrational = special_values(self.pair, symbol, base, self.domain)
            turns += irrational
            line = sorted({*line, *exact})
        line = [x for x in line if self._allows(base | {symbol: x})]
        if not (self.slow or allowed.values or coarse) and (self.everywhere or len(self.atoms) == 1):
            dips = [x for section in searched for x in section.closest_approaches(line)]
            turns += dips
            line = sorted({*line, *(Fraction(round(x)) if allowed.integer else _clear_of(x) for x in dips)})
        line = sorted({*line, *(() if allowed.integer or allowed.values or self.slow else middles(turns))})
        scanned = [x for v in line if self._allows(base | {symbol: v}) for x in self._trial(base | {symbol: v}, seed)]
        yield from scanned
        if allowed.values:
            return
        for atom, section in sections.items():
            for (low, before), (high, after) in itertools.pairwise(scanned if roots[atom] is None else ()):
                if before[atom] and after[atom] and before[atom] != after[atom]:
                    inside = [x for x in turns if low[symbol] < x < high[symbol]]
                    if not any(map(section.vanishes, inside)):
                        turns += section.root(low[symbol], high[symbol])
        for turn in dict.fromkeys(turns):
            yield from self._at_turn(turn, symbol, base, seed, sections)

    def _at_turn(
        self, turn: Fraction, symbol: Basic, base: Point, seed: int, sections: dict[Basic, Section]
    ) -> Iterator[Trial]:
        if is_whole := self.domain.range(symbol).integer:
            beside = [Fraction(round(turn) + k) for k in (-1, 0, 1)]
        else:
            near, size = next(iter(sections.values())).near, abs(turn) or 1
            beside = [turn + size * k for k in (-near, near, Fraction(-1, 1000), Fraction(1, 1000))]
            point = base | {symbol: turn}
            if self.domain.contains(point, snapping=True) if self.everywhere else self.domain.allows(point):
                yield from self._trial(point, seed, {x: 0 for x, section in sections.items() if section.vanishes(turn)})
        for point in filter(self._allows, (base | {symbol: x} for x in beside)):
            # A hair from a root, a gap that is flat there is lost in the rounding, and is no tie.
            yield from (x for x in self._trial(point, seed) if is_whole or 0 not in x[1].values())

    def _solved(self, system: tuple[Basic, ...], solved_for: list[Basic], base: Point) -> Iterator[Trial]:
        for solution in solutions(system, solved_for, base):
            try:
                point = {x: to_fraction(number(value)) for x, value in solution.items()}
            except (Undefined, Undecided):
                continue
            point |= {x: Fraction(value.p, value.q) for x, value in solution.items() if value.is_Rational}
            if self.domain.contains(point, snapping=True):
                yield point, {atom: _exact_sign(atom, solution) for atom in self.atoms}


def _is_approximate(x: Fraction) -> bool:
    """Whether it has the digits of a numerical method's result, as no typed number does."""
    return min(abs(x.numerator), x.denominator) > 10**40


def _clear_of(x: Fraction) -> Fraction:
    """Where two sides touch, a place that is right to 30 digits tells nothing of the sign around it."""
    return x * (1 + Fraction(1, 10**15))


def _gap(atom: Basic) -> Basic:
    return atom.lhs - atom.rhs


def _exact_sign(atom: Basic, values: dict[Basic, Basic]) -> Any:
    try:
        return mp.sign(difference(atom.lhs.xreplace(values), atom.rhs.xreplace(values), {}))
    except Undefined:
        return None


def _sign(atom: Basic, point: Point, seed: int, on_end: bool) -> Any:
    sides = without_common_terms(atom.lhs, atom.rhs)
    try:
        if sign := _plain_sign(*sides, point, seed) or mp.sign(difference(*sides, point, seed)):
            return sign
    except Undefined:
        return None
    return _tie(atom, *sides, point, seed, on_end)


def _tie(atom: Basic, left: Basic, right: Basic, point: Point, seed: int, on_end: bool) -> Any:
    """The sign of a gap that vanishes at ordinary precision, as that of (1 - exp(-t))² does at t = 10⁻³⁰."""
    if point and rational_value(_gap(atom), point.__getitem__) == 0:
        return 0
    with precision(640):
        run = Evaluation(point, seed)
        try:
            ours, theirs = run(left), run(right)
        except Undefined:
            raise Undecided(_TOO_CLOSE) from None
        if not run.inexact and abs(ours - theirs) > mp.ldexp(max(abs(ours), abs(theirs)), 100 + run.lost - 640):
            return mp.sign(ours - theirs)
    if run.inexact and on_end:
        return 0  # A bound on an integral that is attained at all is attained on an end.
    # Agreement to hundreds of digits far out in a tail is not equality: 1 - exp(-t) < 1 there too.
    is_saturated = bool(point) and (run.spread > 110 or (run.inexact and run.spread > 30))
    if is_saturated or (run.inexact and atom.rel_op in ("<", ">", "!=")):
        raise Undecided(_TOO_CLOSE)
    return 0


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
