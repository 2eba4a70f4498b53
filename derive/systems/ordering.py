"""The order in which a decision diagram takes the components, on which its size depends."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache

from derive.systems.arrangement import Arrangement, Component, Group, in_order, occurrences

_MOST_SEARCH = 5_000_000


@lru_cache(maxsize=64)
def decision_order(arrangement: Arrangement) -> tuple[Component, ...]:
    """Left to right, which keeps together what is wired together. A long list of paths needs a search instead."""
    found = list(occurrences(arrangement))
    names = tuple(dict.fromkeys(found))
    if not isinstance(arrangement, Group) or len(found) <= 4 * len(names):
        return names
    if len(arrangement.members) < 4:
        return tuple(dict.fromkeys(name for member in arrangement.members for name in decision_order(member)))
    if len(arrangement.members) * len(names) ** 2 > _MOST_SEARCH:
        return in_order(names)
    bits = {name: 1 << at for at, name in enumerate(in_order(names))}
    sets = {sum(bits[name] for name in set(occurrences(member))) for member in arrangement.members}
    order: list[Component] = []
    decided = 0
    while bits:
        order.append(min(bits, key=lambda name: _width(sets, decided | bits[name])))
        decided |= bits.pop(order[-1])
    return tuple(order)


def _width(sets: set[int], decided: int) -> int:
    """How many different families of sets can remain once these components are decided."""
    remaining = defaultdict(list)
    for members in sets:
        remaining[members & decided].append(members & ~decided)
    return len(set(map(frozenset, remaining.values())))
