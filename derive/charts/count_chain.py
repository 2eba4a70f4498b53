"""The absorbing Markov chain of a CUSUM for counts, as a written matrix and as floats."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from sympy import Basic, Rational, Symbol, oo

from derive.charts.absorption import AbsorbingChain
from derive.charts.counts import CountLaw, Y
from derive.charts.memory_theorems import MARKOV
from derive.errors import InputError
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import Tabulated
from derive.kernel.meaning import Bindings
from derive.kernel.notation import Notation, function, named
from derive.kernel.plain import plain
from derive.kernel.rounding import exactly, rounded
from derive.kernel.tables import look_up
from derive.kernel.text import say
from derive.kernel.written import Claim, Collection, MatrixOf, Plus, Written, abridged, hold

K = Symbol("k", positive=True)
_MOST_STATES, _MOST_WRITTEN, _MOST_ENUMERATED = 600, 100, 8
_MATRIX_DECIMALS = 4


@dataclass(frozen=True)
class CountChain:
    """States are numbered from 0, in steps of 1/`grid`. The one after `top` is the signal.

    `direction` is 1 if the statistic adds Y - k, and -1 if it adds k - Y.
    """

    law: CountLaw
    k: Rational
    ucl: Basic
    grid: int
    direction: int

    def __post_init__(self) -> None:
        if self.top >= _MOST_STATES:
            raise InputError(
                f"the statistic moves in steps of {plain(self.level(1))}, so its Markov chain has {self.top + 1} "
                f"states, and {_MOST_STATES} is the most; round k and the head start more coarsely, or lower the limit"
            )

    @cached_property
    def top(self) -> int:
        return int(self.ucl * self.grid)

    def level(self, state: int) -> Rational:
        return Rational(state, self.grid)

    def state(self, level: Basic) -> int:
        state = level * self.grid
        if not (state.is_Integer and 0 <= state <= self.top):
            ends = f"multiples of {plain(self.level(1))} from 0 to {plain(self.level(self.top))}"
            raise InputError(f"{plain(level)} is no state of this chart: its states are the {ends}")
        return int(state)

    @cached_property
    def rule(self) -> Block:
        """The states, and the chance of each kind of move."""
        i, j, top, step = hold(Symbol("i")), hold(Symbol("j")), self.level(self.top), self.level(1)
        k, count = hold(K), named("Y")
        chance, cdf, mass = Notation("P(#1)"), Notation("F(#1)"), Notation("f(#1)")
        falls: tuple[str, Written, Written]
        passes: tuple[str, Written, Written]
        if self.direction > 0:
            falls, lands, passes = ("≤", k - i, cdf(k - i)), k + j - i, (">", k + top - i, hold(1) - cdf(k + top - i))
        else:
            falls, lands = ("≥", k + i, hold(1) - cdf(k + i - step)), k + i - j
            passes = ("<", k + i - top, cdf(k + i - (top + step)))
        moves = [
            Claim(named(name), "=", chance(Claim(count, sign, bound)), "=", formula)
            for name, (sign, bound, formula) in (
                ("p_{i0}", falls),
                ("p_{ij}", ("=", lands, mass(lands))),
                (r"p_{i,\text{signal}}", passes),
            )
        ]
        return Block(
            "Markov chain",
            say(
                "The next value of the statistic depends only on the present one and on a new count $Y$. So it is a "
                "Markov chain with the transient states {states} and one absorbing state, the signal. Let $F$ and $f$ "
                "be the distribution and probability functions of $Y$. From a state $i$, for {other},",
                other=Claim(j, ">", 0),
                states=Collection(*abridged(map(self.level, range(self.top + 1)))),
            ),
            *map(Formulas, moves),
        )

    @cached_property
    def matrix(self) -> Block:
        """The transition matrix in symbols and then, if the parameter is a number, in numbers."""
        if self.top >= _MOST_WRITTEN:
            raise InputError(
                f"this chain has {self.top + 1} transient states, and a matrix is written for at most "
                f"{_MOST_WRITTEN}; ask for single entries with transition_probability"
            )
        states, signal = range(self.top + 2), [*[0] * (self.top + 1), 1]
        rows = [[self._entry(self._event(i, j)) for j in states] for i in states[:-1]]
        # The rows between are shifts of these.
        checked = states if self.top < _MOST_ENUMERATED else (0, 1, self.top)
        defined = [self._enumerated_row(i) if i in checked else row for i, row in enumerate(rows)]
        working = Derivation(named(r"\mathbf{P}", MatrixOf(*defined, signal)), self._allowed, {K: self.k})
        working = working.equals(MatrixOf(*rows, signal))
        if not self.law.parameter.free_symbols:
            numbers = {x: _number(x, working.bindings) for x in {x for row in rows for x in row}}
            looked_up = any(getattr(x, "tables", None) for x in numbers.values())
            line = MatrixOf(*([numbers[x] for x in row] for row in rows), signal)
            working = working.equals(line, "table" if looked_up else None)
        lead = say(
            "With {k}, counts that are {law}, and the signal as the last state,",
            k=Claim(K, "=", self.k),
            law=self.law.described,
        )
        return Block("Transition probability matrix", lead, working)

    def transition(self, i: int, j: int) -> Derivation:
        """One entry of the matrix, by way of the distribution function."""
        relation, offset = event = self._event(i, j)
        name = function("p_{#1,#2}", (Symbol("i"), Symbol("j")), self._enumerated_row(i)[j])
        working = Derivation(name(self.level(i), self.level(j)), self._allowed, {K: self.k}).equals(self._entry(event))
        if self._certain(event) is not None:
            return working
        y = self.k + self.level(offset)
        below = self.law.cdf(y)
        if relation == "=" and y > 0:
            below = (hold(1) if y == self.law.largest else below) - self.law.cdf(y - 1)
        return working.equals(1 - below if relation == ">" else below).evaluate()

    @cached_property
    def by_rule(self) -> AbsorbingChain:
        """The matrix that the page shows, unrounded."""
        import numpy as np

        chance, states = cache(self._chance), range(self.top + 2)
        table = np.array([[chance(self._event(i, j)) for j in states] for i in states[:-1]])
        return AbsorbingChain(table[:, :-1], table[:, -1])

    @cached_property
    def by_recursion(self) -> AbsorbingChain:
        """The same chain, found by putting each count through the statistic's recursion."""
        import numpy as np

        table = np.zeros((self.top + 1, self.top + 2))
        for relation, y in self._outcomes:
            chance = self.law.chance(relation, y)
            for i in range(self.top + 1):
                table[i, self._next(i, y + (relation == ">"))] += chance
        return AbsorbingChain(table[:, :-1], table[:, -1])

    @property
    def facts(self) -> tuple[str, ...]:
        """It is a Markov chain if the chances of the moves from each state add up to 1."""
        totals = self.by_rule.moves.sum(axis=1) + self.by_rule.exits
        return (MARKOV,) if abs(totals - 1).max() < 1e-9 else ()

    def run_lengths(self, start: int) -> tuple[float, float]:
        """The shortest run that can happen, and the longest, which is infinite unless every count is a rise."""
        rises = sorted(self.direction * (y * self.grid - self._k_steps) for y in (0, self.law.largest))
        longest, shortest = (math.inf if x <= 0 else 1 if x == oo else int((self.top - start) // x) + 1 for x in rises)
        return shortest, longest

    @property
    def _allowed(self) -> list[Basic]:
        """What a symbolic parameter must satisfy."""
        bounds = [self.law.parameter > 0] + [self.law.parameter < 1] * self.law.is_binomial
        return [bound for bound in bounds if bound.free_symbols]

    @cached_property
    def _k_steps(self) -> int:
        return int(self.k * self.grid)

    def _event(self, i: int, j: int) -> tuple[str, int]:
        """The move from i to j happens when Y stands in this relation to k plus so many steps."""
        if j == 0:
            return ("≤", -i) if self.direction > 0 else (">", i - 1)
        if j > self.top:
            return (">", self.top - i) if self.direction > 0 else ("≤", i - self.top - 1)
        return "=", self.direction * (j - i)

    def _certain(self, event: tuple[str, int]) -> int | None:
        """0 for an event that no count brings about, and 1 for one that every count does."""
        relation, offset = event
        y, fraction = divmod(self._k_steps + offset, self.grid)
        if relation == "=":
            return 0 if fraction or not 0 <= y <= self.law.largest else None
        return None if 0 <= y < self.law.largest else int((y < 0) == (relation == ">"))

    def _chance(self, event: tuple[str, int]) -> float:
        if (certain := self._certain(event)) is not None:
            return certain
        return self.law.chance(event[0], (self._k_steps + event[1]) // self.grid)

    def _entry(self, event: tuple[str, int]) -> Written:
        if event not in self._entries:
            self._entries[event] = self._written(event)
        return self._entries[event]

    @cached_property
    def _entries(self) -> dict[tuple[str, int], Written]:
        return {}

    def _written(self, event: tuple[str, int]) -> Written:
        if (certain := self._certain(event)) is not None:
            return hold(certain)
        relation, step = event[0], self.level(event[1])
        y = hold(K) + step if step > 0 else hold(K) - (-step) if step else K
        below = self.law.cdf(Y)
        if relation != "=":
            cdf = function("F(#1)", Y, below)(y)
            return cdf if relation == "≤" else hold(1) - cdf
        # As a difference, so that table mode reads it from the table of F.
        count = self.k + step
        upper = hold(1) if count == self.law.largest else below
        return function("f(#1)", Y, upper - self.law.cdf(hold(Y) - 1) if count else upper)(y)

    @cached_property
    def _outcomes(self) -> list[tuple[str, int]]:
        """Every count, with those so far from k that they all act alike taken together."""
        low = int(min(max(math.floor(self.k - self.ucl), 0), self.law.largest)) - 1
        high = int(min(math.ceil(self.k + self.ucl), self.law.largest))
        singles = [("=", y) for y in range(low + 1, high + 1)]
        return [("≤", low)] * (low >= 0) + singles + [(">", high)] * bool(high < self.law.largest)

    def _next(self, state: int, count: int) -> int:
        return min(max(0, state + self.direction * (count * self.grid - self._k_steps)), self.top + 1)

    def _enumerated_row(self, i: int) -> list[Written]:
        terms: list[list[Any]] = [[] for _ in range(self.top + 2)]
        for relation, y in self._outcomes:
            chance = (self.law.mass if relation == "=" else self.law.cdf)(y)
            terms[self._next(i, y + (relation == ">"))].append(1 - chance if relation == ">" else chance)
        return [Plus(*x) for x in terms]


def _number(entry: Written, bindings: Bindings) -> Basic:
    """An entry stays exact unless the table has all its terms: 0.0001 less an exact 0.000009 has no good digit."""
    number = rounded(entry, bindings, _MATRIX_DECIMALS)
    tables = getattr(number, "tables", None)
    if tables and not all(look_up(x, tables) for x in number.source.atoms(Tabulated)):
        return exactly(number, _MATRIX_DECIMALS)
    return number
