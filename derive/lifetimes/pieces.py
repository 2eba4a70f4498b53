"""A function of time as the stretches on which it has one formula."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy import Basic, S, oo

from derive.errors import InputError
from derive.kernel.corners import kinks
from derive.kernel.deadline import bounded
from derive.kernel.domain import Domain
from derive.kernel.evaluation import Evaluation, Point, holds_at, precision, to_fraction
from derive.kernel.logic import always
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named, definition_of
from derive.kernel.plain import plain
from derive.kernel.written import Cases, Claim, replace, written
from derive.lifetimes.theorems import t

_POINTS = 12


@dataclasses.dataclass(frozen=True)
class Piece:
    """`formula` holds for lower ≤ time < upper, unless the ends are said to be otherwise."""

    lower: Basic
    upper: Basic
    formula: Basic
    has_lower: bool = True
    has_upper: bool = False

    def giving(self, formula: Basic) -> Piece:
        return dataclasses.replace(self, formula=formula)

    def inside(self, time: Basic) -> list[Any]:
        """The conditions for `time` to lie strictly between the ends."""
        return [time > meaning(self.lower), time < meaning(self.upper) if self.upper != oo else True]

    @property
    def is_over(self) -> bool:
        """Whether a piece of R(t) comes after the last unit has failed."""
        return bool(self.formula == 0)

    def at(self, time: Any) -> Basic:
        return replace(self.formula, {t: time})

    def condition(self, time: Basic) -> Claim:
        if self.upper == oo:
            return Claim(time, "≥" if self.has_lower else ">", self.lower)
        if self.lower == 0 and time.is_number:
            return Claim(time, "≤" if self.has_upper else "<", self.upper)
        return Claim(self.lower, "≤" if self.has_lower else "<", time, "≤" if self.has_upper else "<", self.upper)


def joined(pieces: Sequence[Piece], time: Basic) -> Basic:
    if len(pieces) == 1:
        return written(pieces[0].formula)
    return Cases(*((piece.formula, piece.condition(time)) for piece in pieces))


def unfolded(formula: Basic, time: Basic) -> Basic:
    """`formula` with each named function of `time` written out. Named constants stay."""
    while names := [x for x in formula.atoms(Named) if x.has(time) and x.notation.definition is not None]:
        formula = replace(formula, {x: definition_of(x) for x in names})
    return formula


def pieces_of(formula: Any, time: Basic, domain: Domain, gap: Basic | None = None) -> tuple[Piece, ...]:
    """The pieces from 0 to ∞, in order. Each formula keeps the form in which it was written.

    `gap` stands in where no case applies.
    """
    formula = written(formula)
    conditions = [meaning(when) for node in formula.atoms(Cases) for _, when in node.cases]
    if not conditions:
        return (Piece(S.Zero, oo, formula),)
    ends = [S.Zero, *ordered(_breakpoints(conditions, time), domain), oo]
    symbols = sp.Tuple(*conditions).free_symbols - {time}
    point = next(domain.points(symbols))
    pieces: list[Piece] = []
    for lower, upper in itertools.pairwise(ends):
        middle = _at(2 * lower + 1 if upper == oo else (lower + upper) / 2, point)
        branch = _branch(formula, point | {time: middle})
        if branch is None and (branch := gap) is None:
            raise InputError(
                f"{plain(formula)} has no formula for {plain(Piece(lower, upper, S.Zero).condition(time))}"
            )
        if pieces and pieces[-1].formula == branch:
            lower = pieces.pop().lower
        has_upper = upper != oo and _branch(formula, point | {time: _at(upper, point)}) == branch
        pieces.append(Piece(lower, upper, branch, not (pieces and pieces[-1].has_upper), has_upper))
    return tuple(pieces)


def ordered(times: Sequence[Basic], domain: Domain) -> list[Basic]:
    """The positive ones among `times`, from first to last."""
    points = list(itertools.islice(domain.points(sp.Tuple(*times).free_symbols), _POINTS))
    orders = {
        tuple(sorted((x for x in dict.fromkeys(times) if _at(x, point) > 0), key=lambda x: _at(x, point)))
        for point in points
    }
    if len(orders) != 1:
        names = ", ".join(plain(written(x)) for x in times)
        raise InputError(f"the order of the times {names} is not known: state it with assuming=")
    return list(orders.pop())


def piece_at(pieces: Sequence[Piece], time: Basic, domain: Domain) -> Piece | None:
    """The piece in which `time` lies. None if that depends on the symbols."""
    for piece in pieces[:-1]:
        before = (sp.Le if piece.has_upper else sp.Lt)(time, meaning(piece.upper))
        if always(before, domain).holds:
            return piece
        if not always(~before, domain).holds:
            return None
    return pieces[-1]


def _breakpoints(conditions: Sequence[Basic], time: Basic) -> list[Basic]:
    times = []
    for relation in sorted(sp.Tuple(*conditions).atoms(sp.core.relational.Relational), key=str):
        roots = kinks(relation, time) or bounded(sp.solve, relation.lhs - relation.rhs, time)
        if not roots or relation.has(sp.sin, sp.cos, sp.tan):
            raise InputError(f"each case must compare {time} with a time, and {plain(written(relation))} does not")
        times += [x for x in roots if x.is_finite is not False and not x.has(sp.I)]
    return times


def _at(expr: Basic, point: Point) -> Any:
    with precision(100):
        return to_fraction(Evaluation(point)(expr))


def _branch(formula: Basic, point: Point) -> Basic | None:
    while nodes := formula.atoms(Cases):
        outer = max(nodes, key=lambda node: len(node.atoms(Cases)))
        value = next((value for value, when in outer.cases if holds_at(meaning(when), point, snapping=True)), None)
        if value is None:
            return None
        formula = replace(formula, {outer: value})
    return formula
