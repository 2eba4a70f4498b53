"""Points at which several equations hold at once. No line through a random point meets them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import sympy as sp
from sympy import Basic

from derive.kernel.deadline import bounded
from derive.kernel.evaluation import Point, Undecided

Solved = dict[Basic, Basic]
"""An exact number for each symbol."""


def systems_in(statement: Basic) -> list[tuple[Basic, ...]]:
    """Each set of two or more equations that the statement asks for together."""
    return [found for found in _alternatives(statement) if len(found) > 1]


def solutions(system: Sequence[Basic], preferred: Sequence[Basic], base: Point) -> Iterator[Solved]:
    """The real solutions, for as many symbols as there are equations. The others keep their values in `base`."""
    held = sp.Tuple(*system).free_symbols
    symbols = list(dict.fromkeys([*(x for x in preferred if x in held), *sorted(held, key=str)]))
    given = {x: sp.Rational(value) for x, value in base.items()}
    solved = False
    for chosen in itertools.islice(itertools.combinations(symbols, min(len(system), len(symbols))), 6):
        # Real stand-ins, since sympy drops a root that it cannot see to be positive or whole.
        unknowns = {x: sp.Dummy(real=True) for x in chosen}
        gaps = [(x.lhs - x.rhs).xreplace(given | unknowns) for x in system]
        roots = bounded(sp.solve, [x for x in gaps if x != 0], list(unknowns.values()), dict=True)
        solved |= roots is not None
        free = {stand_in: given[x] for x, stand_in in unknowns.items()}
        for root in roots or ():
            yield given | {x: root.get(stand_in, stand_in).xreplace(free) for x, stand_in in unknowns.items()}
        if roots:
            return
    if not solved:
        raise Undecided("these simultaneous equations could not be solved")


def _alternatives(statement: Basic) -> list[tuple[Basic, ...]]:
    if isinstance(statement, sp.Or):
        return [found for part in statement.args for found in _alternatives(part)]
    if isinstance(statement, sp.And):
        return [sum(chosen, ()) for chosen in itertools.product(*map(_alternatives, statement.args))]
    return [(statement,) if isinstance(statement, sp.Eq) else ()]
