"""What is true of a monotone structure, found from its decision diagram and never by listing states."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import sympy as sp
from sympy import Basic

from derive.errors import InputError
from derive.systems.arrangement import (
    FAILED,
    Arrangement,
    Component,
    Group,
    has_repeats,
    in_order,
    occurrences,
    rewired,
)
from derive.systems.decision import ALWAYS, NEVER, Functions, MinimalSets
from derive.systems.ordering import decision_order

Sets: TypeAlias = tuple[tuple[Component, ...], ...]

MOST_COMPONENTS = 400
MOST_SETS = 1_000_000
_MOST_TERMS = 5000
_MANY_COMPONENTS = 60


class Structure:
    """The structure function of an arrangement. `components` may add some that it does not mention.

    `order` is that in which the diagram decides the components. It affects speed alone.
    """

    def __init__(
        self, arrangement: Arrangement, components: Iterable[Component] = (), order: Sequence[Component] = ()
    ) -> None:
        self.arrangement = arrangement
        mentioned = set(occurrences(arrangement))
        self._decide([name for name in order or decision_order(arrangement) if name in mentioned], components)

    def _decide(self, order: Sequence[Component], components: Iterable[Component]) -> None:
        self.order = tuple(order)
        self.components = in_order((*self.order, *components))
        if len(self.components) > MOST_COMPONENTS:
            raise InputError(f"a system can have at most {MOST_COMPONENTS} components, not {len(self.components)}")
        self._functions = Functions()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Structure) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(self._text)

    def __repr__(self) -> str:
        return self._text

    @cached_property
    def _text(self) -> str:
        return f"Structure({self.arrangement!r}, {self.components!r})"

    @cached_property
    def _root(self) -> int:
        nodes = {name: self._functions.node(level, NEVER, ALWAYS) for level, name in enumerate(self.order)}

        def node(part: Arrangement) -> int:
            if isinstance(part, Group):
                return self._functions.at_least(part.k, [node(member) for member in part.members])
            return nodes[part]

        return node(self.arrangement)

    @cached_property
    def blocks(self) -> Arrangement | None:
        """Its arrangement, if no component is repeated there."""
        return None if has_repeats(self.arrangement) else self.arrangement

    @cached_property
    def _paths(self) -> MinimalSets:
        return MinimalSets(self._functions, self._root)

    @cached_property
    def _cuts(self) -> MinimalSets:
        return MinimalSets(self._functions, self._functions.dual(self._root))

    def paths(self) -> Sets:
        """The minimal path sets, smallest first."""
        return self._listed(self._paths, "path")

    def cuts(self) -> Sets:
        """The minimal cut sets, smallest first."""
        return self._listed(self._cuts, "cut")

    def _listed(self, family: MinimalSets, kind: str) -> Sets:
        if (count := sum(family.sizes().values())) > MOST_SETS:
            raise InputError(f"this system has {count} minimal {kind} sets, and at most {MOST_SETS} can be listed")
        if self.order == self.components:
            return tuple(sorted(family.sets(self.order), key=len))
        ranks = sorted(map(sorted, family.sets([self.components.index(name) for name in self.order])))
        return tuple(tuple(map(self.components.__getitem__, members)) for members in sorted(ranks, key=len))

    @cached_property
    def path_sizes(self) -> dict[int, int]:
        """How many minimal path sets there are of each size."""
        return self._paths.sizes()

    @cached_property
    def cut_sizes(self) -> dict[int, int]:
        return self._cuts.sizes()

    @property
    def path_count(self) -> int:
        return sum(self.path_sizes.values())

    @property
    def cut_count(self) -> int:
        return sum(self.cut_sizes.values())

    @property
    def least_path_size(self) -> int:
        return min(self.path_sizes)

    def best_path(self, weights: Mapping[Component, Any]) -> tuple[Component, ...]:
        """A minimal path set over which the product of these non-negative numbers is greatest."""
        return self._best(self._paths, weights)

    def best_cut(self, weights: Mapping[Component, Any]) -> tuple[Component, ...]:
        return self._best(self._cuts, weights)

    def _best(self, family: MinimalSets, weights: Mapping[Component, Any]) -> tuple[Component, ...]:
        def join(level: int, low: Any, high: Any) -> Any:
            name = self.order[level]
            product = weights[name] * high[0]
            return (product, (name, *high[1])) if product >= low[0] else low

        return in_order(family.fold(family.root, (-1, ()), (1, ()), join)[1])

    @cached_property
    def irrelevant(self) -> tuple[Component, ...]:
        """The components whose state never matters. With none, the structure is coherent."""
        relevant = {self.order[self._functions.table[node][0]] for node in self._functions.below(self._root)}
        return tuple(name for name in self.components if name not in relevant)

    @cached_property
    def coherent_part(self) -> Structure:
        """The same structure without its irrelevant components."""
        return Structure(rewired(self.arrangement, dict.fromkeys(self.irrelevant, FAILED))) if self.irrelevant else self

    @property
    def k_of_n(self) -> int | None:
        """k, if this works exactly when k of all its components do: n in series, 1 in parallel."""
        k = self.least_path_size
        return k if self.path_sizes == {k: math.comb(len(self.components), k)} else None

    @cached_property
    def facts(self) -> frozenset[str]:
        """What is true of it, as theorems ask for it."""
        k = self.k_of_n
        holds = {
            "coherent": not self.irrelevant,
            "k-out-of-n": k is not None,
            "parallel": k == 1,
            "series": k == len(self.components),
        }
        return frozenset(name for name, true in holds.items() if true)

    def is_function(self, build: Callable[[Sequence[Component], Functions], int]) -> bool:
        """Whether `build`, given the order of the components, makes this very structure function."""
        return build(self.order, self._functions) == self._root

    @cached_property
    def working_counts(self) -> dict[int, int]:
        """For each number of components up, in how many such states the system works."""
        # In base 2^(n+1), the digits of Σ Nᵢ xⁱ are the counts, and Σ Nᵢ xⁱ = (1 + x)ⁿ r(x / (1 + x)).
        n = len(self.components)
        x = 2 << n
        whole = (1 + x) ** n
        total = self._functions.fold(self._root, 0, whole, lambda _, low, high: (low + x * high) // (1 + x))
        return {up: count for up in range(n + 1) if (count := total // x**up % x)}

    def stages(self, values: Mapping[Component, Any]) -> list[tuple[int, Any, Any]]:
        """After each component of `order`: the open cases, and the chances that it is sure to work and to fail."""
        chances: dict[int, Any] = {NEVER: 0, ALWAYS: 0, self._root: 1}
        found = []
        for level, name in enumerate(self.order):
            for node in [x for x in chances if self._functions.table[x][0] == level]:
                weight, (_, low, high) = chances.pop(node), self._functions.table[node]
                chances[low] = chances.get(low, 0) + weight * (1 - values[name])
                chances[high] = chances.get(high, 0) + weight * values[name]
            found.append((len(chances) - 2, chances[ALWAYS], chances[NEVER]))
        return found

    def chance(self, values: Mapping[Component, Any]) -> Any:
        """The chance of working, for independent components, in whatever arithmetic `values` have."""
        p = [values[name] for name in self.order]
        if len(p) > _MANY_COMPONENTS and all(x == p[0] for x in p) and (k := self.k_of_n):
            # The diagram of a large vote has tens of thousands of nodes. This is Horner's rule for the binomial tail.
            n, tail, failing = len(p), 0, 1
            for up in range(n, k - 1, -1):
                tail, failing = tail * p[0] + math.comb(n, up) * failing, failing * (1 - p[0])
            return tail * p[0] ** k
        return self._functions.fold(self._root, 0, 1, lambda i, low, high: p[i] * high + (1 - p[i]) * low)

    def polynomial(self, values: Mapping[Component, Any]) -> Basic | None:
        """`probability` multiplied out in the distinct values, or None if that could be very long."""
        given = {name: sp.sympify(values[name], strict=True) for name in self.order}
        unknowns = Counter(value for value in given.values() if not value.is_Rational)
        if math.prod(count + 1 for count in unknowns.values()) > _MOST_TERMS:
            return None
        ring, *generators = sp.ring([sp.Dummy() for _ in unknowns], sp.QQ)
        stand_in = dict(zip(unknowns, generators, strict=True))
        terms = {name: stand_in[value] if value in stand_in else ring(value) for name, value in given.items()}
        return ring(self.chance(terms)).as_expr(*unknowns)

    def probability(self, values: Mapping[Component, Any]) -> Basic:
        """The exact chance of working, for independent components that work with these chances."""
        if (expanded := self.polynomial(values)) is not None:
            return expanded
        if isinstance(whole := self.blocks, Group):
            parts = [Structure(member).probability(values) for member in whole.members]
            if whole.in_series or whole.in_parallel:
                return sp.Mul(*parts) if whole.in_series else 1 - sp.Mul(*(1 - x for x in parts))
        if self._functions.fold(self._root, 1, 1, lambda _, low, high: low + high) > _MOST_TERMS:
            raise InputError("the reliability of this system is too long a formula in so many symbols; give numbers")
        return self.chance(values)
