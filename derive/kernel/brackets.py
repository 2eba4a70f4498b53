"""A number of which the tables tell only that it lies between two ends, and the check on those ends."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic

from derive.kernel import written as w
from derive.kernel.distributions import Tabulated
from derive.kernel.evaluation import Evaluation, Undecided, Undefined, number, precision, to_mpf
from derive.kernel.findings import TESTED, Finding, Outcome
from derive.kernel.inert import InertPower
from derive.kernel.meaning import meaning
from derive.kernel.numbers import Tables
from derive.kernel.tables import from_tables, levels_around

Box = dict[Basic, tuple[Fraction, Fraction]]
"""The two ends between which each unknown lies."""

BITS = 160
_CONTINUOUS = (sp.Add, sp.Mul, sp.Pow, InertPower, sp.exp, sp.log, sp.Min, sp.Max, sp.Abs)
_MOST_UNKNOWNS = 3


class Bracketed(w.Rounded):
    """A number shown as the open interval in which the tables place it. It goes on meaning its exact `source`."""

    def __new__(cls, *args: Any) -> Any:
        return w.Written.__new__(cls, *args)

    @classmethod
    def of(cls, value: w.Rounded, tables: Tables, ends: Sequence[Any], name: Basic) -> Bracketed:
        return cls(*value.args[:4], w.Attachment(tables), w.Attachment(w.Listing(*ends, name)))

    @property
    def ends(self) -> tuple[Basic, Basic]:
        return self.args[5].content.args[:2]

    @property
    def span(self) -> Basic:
        return w.Span(*self.ends, True, True)

    @property
    def name(self) -> Basic:
        """What stands for it inside a longer formula, where an interval could not."""
        return self.args[5].content.args[2]


def as_printed(before: Basic, relation: str, line: Basic) -> tuple[str, Basic]:
    """The sign and the line that a page shows for a step: a number ∈ its bracket."""
    if not isinstance(line, Bracketed):
        inner = {} if w.is_statement(line) else {x: x.name for x in line.atoms(Bracketed)}
        shown = w.replace(line, inner) if inner else line
        if inner and relation == "≈" and not any(x.atoms(w.Rounded) - inner.keys() for x in (before, line)):
            relation = "="
        return relation, shown
    if relation not in "=≈":
        return relation, line.name
    if not isinstance(before, Bracketed):
        return "∈", line
    return ("=" if _exact_ends(before) == _exact_ends(line) else "≈"), line


def _exact_ends(bracket: Bracketed) -> list[Basic]:
    assert bracket.tables
    return [from_tables(meaning(end), bracket.tables) for end in bracket.ends]


def with_unknowns(expr: Basic, tables: Tables, known: Box | None = None) -> tuple[Basic, Box] | None:
    """A meaning as the tables leave it, with an unknown for each probability that falls between their entries.

    None if there is no such probability, or the formula is not one through which a bracket can be carried.
    """
    formula, box = from_tables(expr, tables), dict(known or {})
    unknowns = {}
    for call in sorted(formula.atoms(Tabulated), key=sp.default_sort_key):
        if levels := levels_around(call, tables):
            unknowns[call] = sp.Dummy()
            box[unknowns[call]] = levels
    formula = formula.xreplace(unknowns)
    carried = formula.free_symbols == box.keys() and _is_continuous(formula)
    return (formula, box) if carried and 0 < len(box) <= _MOST_UNKNOWNS else None


def _is_continuous(formula: Basic) -> bool:
    if formula.is_Symbol or not formula.free_symbols:
        return isinstance(formula, sp.Expr)
    return isinstance(formula, _CONTINUOUS) and all(map(_is_continuous, formula.args))


def height(formula: Basic, box: Box) -> Callable[[Sequence[Any]], Any]:
    """`formula` as a function of the unknowns of `box`, in their order."""

    def at(point: Sequence[Any]) -> Any:
        value = Evaluation(dict(zip(box, point, strict=True)))(formula)
        if not mp.isfinite(value):
            raise Undefined("it has no bound")
        return value

    return at


def holds_its_range(bracket: Bracketed) -> Finding:
    """Whether the ends hold the exact value, and every value that the entries of the tables allow."""
    found = with_unknowns(bracket.source, bracket.tables) if bracket.tables else None
    if found is None:
        return Finding(Outcome.FALSE, "nothing here falls between the entries of a table")
    try:
        lower, upper = map(number, _exact_ends(bracket))
        exact = number(bracket.source)
        with precision(BITS):
            at = height(*found)
            least, most = (_furthest(at, found[1], choose) for choose in (min, max))
            slack = max(abs(least), abs(most)) * mp.mpf(10) ** -25
            if least < lower - slack or most > upper + slack:
                reach = f"from {mp.nstr(least, 9)} to {mp.nstr(most, 9)}"
                return Finding(Outcome.FALSE, f"the tables allow any value {reach}, which {bracket.span} does not hold")
    except (Undefined, Undecided) as reason:
        return Finding(Outcome.UNDECIDED, str(reason))
    if not lower < exact < upper:
        return Finding(Outcome.FALSE, f"{mp.nstr(exact, 12)} does not lie in {bracket.span}")
    return TESTED


def _furthest(at: Callable[[Sequence[Any]], Any], box: Box, choose: Any) -> Any:
    """The best value on a grid, which then closes in on its best point."""
    sides = [(to_mpf(low), to_mpf(high)) for low, high in box.values()]
    finest = {1: (48, *[8] * 9), 2: (8, *[4] * 8), 3: (4, 4, 4)}[len(sides)]
    values = []
    for cells in finest:
        best = choose(itertools.product(*(mp.linspace(low, high, cells + 1) for low, high in sides)), key=at)
        values.append(at(best))
        sides = [
            (max(low, x - (high - low) / cells), min(high, x + (high - low) / cells))
            for x, (low, high) in zip(best, sides, strict=True)
        ]
    return choose(values)
