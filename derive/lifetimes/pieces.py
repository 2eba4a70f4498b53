"""A function of time as the stretches on which it has one formula."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, S, oo

from derive.errors import InputError
from derive.kernel.domain import Domain
from derive.kernel.evaluation import Evaluation, Point, holds_at, kinks, precision, to_fraction
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named
from derive.kernel.plain import plain
from derive.kernel.written import Cases, Claim, replace, written
from derive.lifetimes.theorems import t

_POINTS = 12


@dataclass(frozen=True)
class Piece:
    """`formula` holds for lower ≤ time < upper."""

    lower: Basic
    upper: Basic
    formula: Basic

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
            return Claim(time, "≥", self.lower)
        return Claim(self.lower, "≤", time, "<", self.upper)


def joined(pieces: Sequence[Piece], time: Basic) -> Basic:
    if len(pieces) == 1:
        return written(pieces[0].formula)
    return Cases(*((piece.formula, piece.condition(time)) for piece in pieces))


def unfolded(formula: Basic, time: Basic) -> Basic:
    """`formula` with each named function of `time` written out. Named constants stay."""
    while names := [x for x in formula.atoms(Named) if x.has(time) and x.notation.definition is not None]:
        values = {x: dict(zip(x.notation.parameters, x.arguments, strict=True)) for x in names}
        formula = replace(formula, {x: replace(x.notation.definition, values[x]) for x in names})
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
        pieces.append(Piece(lower, upper, branch))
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
    ends = [meaning(piece.lower) for piece in pieces[1:]]
    points = itertools.islice(domain.points(sp.Tuple(time, *ends).free_symbols), _POINTS)
    if time.is_Symbol:
        # A few test points could all fall on one side of a distant breakpoint.
        span = domain.range(time)
        if any(end.is_number and span.lower < end < span.upper for end in ends):
            return None
    found = {sum(_at(time - end, point) >= 0 for end in ends) for point in points}
    return pieces[found.pop()] if len(found) == 1 else None


def _breakpoints(conditions: Sequence[Basic], time: Basic) -> list[Basic]:
    for relation in sp.Tuple(*conditions).atoms(sp.core.relational.Relational):
        if not kinks(relation, time):
            raise InputError(f"each case must compare {time} with a time, and {plain(written(relation))} does not")
    return [x for x in kinks(sp.Tuple(*conditions), time) if x.is_finite is not False]


def _at(expr: Basic, point: Point) -> Any:
    with precision(100):
        return to_fraction(Evaluation(point)(expr))


def _branch(formula: Basic, point: Point) -> Basic | None:
    while nodes := formula.atoms(Cases):
        outer = max(nodes, key=lambda node: len(node.atoms(Cases)))
        value = next((value for value, when in outer.cases if holds_at(meaning(when), point)), None)
        if value is None:
            return None
        formula = replace(formula, {outer: value})
    return formula
