"""The formula that a lecturer writes for the reliability of independent components."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy import Basic

from derive.kernel.written import Minus, Plus, Times, hold, written
from derive.systems.arrangement import (
    FAILED,
    WORKING,
    Arrangement,
    Component,
    Group,
    group,
    has_repeats,
    in_order,
    occurrences,
    rewired,
)
from derive.systems.factoring import factored, independent_parts
from derive.systems.folds import at_least, either, product, signed_sum, total
from derive.systems.structure import Structure

_MOST_PIVOTS = 3
_MOST_STATES = 16


class _TooLong(Exception):
    """The formula would run past a few lines."""


def reliability_formula(structure: Structure, values: Mapping[Component, Any], pairs: bool = False) -> Basic | None:
    """The reliability in terms of those of the components, or None if that is too long to be of use.

    With `pairs`, two components in parallel are p₁ + p₂ - p₁p₂ or 2p - p².
    """
    try:
        return written(_Reduction(values, pairs).of(factored(structure.arrangement)))
    except _TooLong:
        return None


def multiplied_out(structure: Structure, values: Mapping[Component, Basic]) -> Basic | None:
    """The same as a polynomial, lowest degree first, or None if that is very long."""
    stand_ins = {value: sp.Dummy() for value in values.values()}
    polynomial = structure.polynomial({name: stand_ins[value] for name, value in values.items()})
    if polynomial is None:
        return None
    terms = sorted(sp.Poly(polynomial, *stand_ins.values()).terms(), key=lambda term: sum(term[0]))
    return signed_sum(
        (size, product(x for x, power in zip(stand_ins, powers, strict=True) for _ in range(power)))
        for powers, size in terms
    )


def gathered(line: Basic) -> Basic:
    """The same line, with p·p as p² and p + p as 2p throughout."""
    if isinstance(line, Times):
        return written(product(map(gathered, line.args)))
    if isinstance(line, Plus):
        parts = [gathered(x) for x in line.args]
        return written(
            Plus(*parts) if any(parts.count(x) > 1 and isinstance(x, Minus) for x in parts) else total(parts)
        )
    return Minus(gathered(line.args[0])) if isinstance(line, Minus) else line


def either_of_two(a: Any, b: Any) -> Basic:
    return 2 * hold(a) - hold(a) ** 2 if written(a) == written(b) else hold(a) + b - hold(a) * b


def is_pair(part: Group) -> bool:
    return part.in_parallel and len(part.members) == 2 and not any(isinstance(x, Group) for x in part.members)


def best_pivot(part: Arrangement) -> Component:
    """A repeated component that leaves the fewest repeats, and then the least nesting, once its state is known."""
    counts = Counter(occurrences(part))

    def left_over(name: Component) -> tuple[int, int]:
        cases = [factored(rewired(part, {name: state})) for state in (WORKING, FAILED)]
        found = [list(occurrences(case)) for case in cases]
        return sum(len(names) - len(set(names)) for names in found), sum(map(_depth, cases))

    return min(in_order(name for name, count in counts.items() if count > 1), key=left_over)


def _depth(part: Arrangement) -> int:
    return 1 + max(map(_depth, part.members), default=0) if isinstance(part, Group) else 0


class _Reduction:
    def __init__(self, values: Mapping[Component, Any], pairs: bool) -> None:
        self.values = values
        self.pairs = pairs
        self.pivots = 0

    def of(self, part: Arrangement) -> Basic:
        if not isinstance(part, Group):
            return hold(self.values[part])
        if not part.members:
            return hold(int(part == WORKING))
        apart = independent_parts(part.members) if has_repeats(part) else [[x] for x in part.members]
        if len(apart) > 1 and part.in_series:
            return product(self.of(group(len(x), x)) for x in apart)
        if len(apart) > 1 and part.in_parallel:
            chances = [self.of(group(1, x)) for x in apart]
            return either_of_two(*chances) if self.pairs and is_pair(part) else either(chances)
        if len(apart) == len(part.members):
            return _at_least(part.k, [self.of(x) for x in part.members])
        return self._pivoted(part)

    def _pivoted(self, part: Group) -> Basic:
        self.pivots += 1
        if self.pivots > _MOST_PIVOTS or len(set(occurrences(part))) > 12:
            raise _TooLong
        name = best_pivot(part)
        p = hold(self.values[name])
        working, failed = (self.of(factored(rewired(part, {name: state}))) for state in (WORKING, FAILED))
        return weighted([(p, working), (1 - p, failed)])


def weighted(cases: Iterable[tuple[Any, Any]]) -> Basic:
    """The sum of weight × value, with nothing multiplied by 0 or 1."""
    return Plus(*(weight if written(x) == 1 else Times(weight, x) for weight, x in cases if written(x) != 0))


def _at_least(k: int, chances: list[Basic]) -> Basic:
    n = len(chances)
    if len(set(chances)) == 1:
        return at_least(k, n, chances[0])
    if sum(math.comb(n, up) for up in range(k, n + 1)) > _MOST_STATES:
        raise _TooLong
    states = (up for size in range(k, n + 1) for up in itertools.combinations(range(n), size))
    return Plus(*(Times(*(x if at in up else 1 - x for at, x in enumerate(chances))) for up in states))
