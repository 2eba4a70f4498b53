"""How components are wired: nested groups, each of which works when k of its members do."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

Component: TypeAlias = int | str


@dataclass(frozen=True)
class Group:
    """In series when k is the number of members, and in parallel when it is 1. Make one with `group`."""

    k: int
    members: tuple[Arrangement, ...]

    @property
    def in_series(self) -> bool:
        return self.k == len(self.members)

    @property
    def in_parallel(self) -> bool:
        return self.k == 1


Arrangement: TypeAlias = Group | Component

WORKING, FAILED = Group(0, ()), Group(1, ())


def group(k: int, members: Iterable[Arrangement]) -> Arrangement:
    """`k` out of `members`, with no constant member, no series within a series and no parallel within a parallel."""
    given = list(members)
    k -= given.count(WORKING)
    kept = [x for x in given if x not in (WORKING, FAILED)]
    if k <= 0 or k > len(kept):
        return WORKING if k <= 0 else FAILED
    if 1 < k < len(kept):
        return Group(k, tuple(kept))
    flat: list[Arrangement] = []
    for member in kept:
        alike = isinstance(member, Group) and (member.in_parallel if k == 1 else member.in_series)
        flat += member.members if isinstance(member, Group) and alike else [member]
    flat = list(dict.fromkeys(flat))
    return flat[0] if len(flat) == 1 else Group(1 if k == 1 else len(flat), tuple(flat))


def all_of(members: Iterable[Arrangement]) -> Arrangement:
    given = list(members)
    return group(len(given), given)


def any_of(members: Iterable[Arrangement]) -> Arrangement:
    return group(1, members)


def occurrences(arrangement: Arrangement) -> Iterator[Component]:
    """The components from left to right, each as often as it appears."""
    if isinstance(arrangement, Group):
        for member in arrangement.members:
            yield from occurrences(member)
    else:
        yield arrangement


def has_repeats(arrangement: Arrangement) -> bool:
    found = list(occurrences(arrangement))
    return len(found) > len(set(found))


def rewired(arrangement: Arrangement, changes: Mapping[Component, Arrangement]) -> Arrangement:
    """With some components replaced, by `WORKING` and `FAILED` among others."""
    if isinstance(arrangement, Group):
        return group(arrangement.k, (rewired(member, changes) for member in arrangement.members))
    return changes.get(arrangement, arrangement)


def dual(arrangement: Arrangement) -> Arrangement:
    """The arrangement whose path sets are this one's cut sets."""
    if isinstance(arrangement, Group):
        return Group(len(arrangement.members) - arrangement.k + 1, tuple(map(dual, arrangement.members)))
    return arrangement


def in_order(components: Iterable[Component]) -> tuple[Component, ...]:
    """Each once: numbers first, then names, with A2 before A10."""

    def key(component: Component) -> tuple[Any, ...]:
        runs = re.split(r"([0-9]+)", str(component))
        return isinstance(component, str), [int(x) if i % 2 else x for i, x in enumerate(runs)], str(component)

    return tuple(sorted(set(components), key=key))
