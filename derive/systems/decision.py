"""Decision diagrams of monotone Boolean functions, and of the families of their minimal sets.

They are folded with any arithmetic (fractions, polynomials, mpmath), which is what exact and symbolic answers need.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")

NEVER, ALWAYS = 0, 1
_LEAF = 1 << 30


class Nodes:
    """A table of shared nodes (level, low, high), each after its two children. A node is its index."""

    def __init__(self) -> None:
        self.table: list[tuple[int, int, int]] = [(_LEAF, NEVER, NEVER), (_LEAF, ALWAYS, ALWAYS)]
        self._index: dict[tuple[int, int, int], int] = {}

    def _shared(self, node: tuple[int, int, int]) -> int:
        index = self._index.setdefault(node, len(self.table))
        if index == len(self.table):
            self.table.append(node)
        return index

    def below(self, root: int) -> list[int]:
        """The inner nodes that `root` reaches, children first."""
        seen, waiting = set(), [root]
        while waiting:
            if (node := waiting.pop()) > ALWAYS and node not in seen:
                seen.add(node)
                waiting += self.table[node][1:]
        return sorted(seen)

    def fold(self, root: int, never: T, always: T, join: Callable[[int, T, T], T]) -> T:
        """The value of `root`, given those of the leaves and `join(level, low, high)`."""
        values = {NEVER: never, ALWAYS: always}
        for node in self.below(root):
            level, low, high = self.table[node]
            values[node] = join(level, values[low], values[high])
        return values[root]


class Functions(Nodes):
    """Reduced ordered binary decision diagrams: equal functions are the same node."""

    def __init__(self) -> None:
        super().__init__()
        self._choices: dict[tuple[int, int, int], int] = {}

    def node(self, level: int, low: int, high: int) -> int:
        return low if low == high else self._shared((level, low, high))

    def choose(self, test: int, high: int, low: int) -> int:
        """`high` where `test` holds, and `low` elsewhere."""
        if test == ALWAYS or high == low:
            return high
        if test == NEVER:
            return low
        if (high, low) == (ALWAYS, NEVER):
            return test
        key = (test, high, low)
        if key not in self._choices:
            a, b, c = self.table[test], self.table[high], self.table[low]
            level = min(a[0], b[0], c[0])
            a = a if a[0] == level else (level, test, test)
            b = b if b[0] == level else (level, high, high)
            c = c if c[0] == level else (level, low, low)
            self._choices[key] = self.node(level, self.choose(a[1], b[1], c[1]), self.choose(a[2], b[2], c[2]))
        return self._choices[key]

    def at_least(self, k: int, members: Sequence[int]) -> int:
        """The function that holds where `k` or more of `members` do."""
        # Sorted from the top level down, each member is joined to a diagram that lies mostly below it.
        members = sorted(members, key=lambda node: self.table[node][0])
        if k == 1 and len(members) > 2:
            half = len(members) // 2
            members = [self.at_least(1, members[:half]), self.at_least(1, members[half:])]
        enough = [ALWAYS] + [NEVER] * k
        for before in reversed(range(len(members))):
            for needed in range(min(k, len(members) - before), max(k - before, 1) - 1, -1):
                enough[needed] = self.choose(members[before], enough[needed - 1], enough[needed])
        return enough[k]

    def dual(self, root: int) -> int:
        """1 - f(1 - x)"""
        return self.fold(root, ALWAYS, NEVER, lambda level, low, high: self.node(level, high, low))


class MinimalSets(Nodes):
    """The minimal sets of levels that make a monotone function hold, as a zero-suppressed diagram."""

    def __init__(self, functions: Functions, root: int) -> None:
        super().__init__()
        self._differences: dict[tuple[int, int], int] = {}
        self.root = functions.fold(root, NEVER, ALWAYS, self._minimal)

    def _node(self, level: int, low: int, high: int) -> int:
        return low if high == NEVER else self._shared((level, low, high))

    def _minimal(self, level: int, low: int, high: int) -> int:
        # By monotonicity, a minimal set of `high` that is enough for `low` is one of its minimal sets too.
        return self._node(level, low, self._without(high, low))

    def _without(self, ours: int, theirs: int) -> int:
        if ours in (NEVER, theirs):
            return NEVER
        if theirs == NEVER:
            return ours
        if (ours, theirs) not in self._differences:
            (level, low, high), (other, other_low, other_high) = self.table[ours], self.table[theirs]
            if level > other:
                rest = self._without(ours, other_low)
            elif level < other:
                rest = self._node(level, self._without(low, theirs), high)
            else:
                rest = self._node(level, self._without(low, other_low), self._without(high, other_high))
            self._differences[ours, theirs] = rest
        return self._differences[ours, theirs]

    def sizes(self) -> dict[int, int]:
        """How many sets there are of each size."""

        def join(_: int, low: dict[int, int], high: dict[int, int]) -> dict[int, int]:
            return low | {size + 1: count + low.get(size + 1, 0) for size, count in high.items()}

        return dict(sorted(self.fold(self.root, {}, {0: 1}, join).items()))

    def sets(self, labels: Sequence[T]) -> list[tuple[T, ...]]:
        """Every set, with each level replaced by its label."""

        def join(level: int, low: list[tuple[T, ...]], high: list[tuple[T, ...]]) -> list[tuple[T, ...]]:
            first = (labels[level],)
            return [first + rest for rest in high] + low

        return self.fold(self.root, [], [()], join)
