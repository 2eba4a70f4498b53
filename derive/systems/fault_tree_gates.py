"""The gates of a fault tree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from derive.errors import InputError
from derive.kernel import givens
from derive.systems.arrangement import Arrangement, Component, group
from derive.systems.components import component


@dataclass(frozen=True)
class Gate:
    """An event that occurs when `k` or more of its inputs do."""

    kind: Literal["AND", "OR", "vote"]
    k: int
    inputs: tuple[Gate | Component, ...]
    name: str | None

    @cached_property
    def arrangement(self) -> Arrangement:
        """Over the basic events: it "works" when this event occurs."""
        return group(self.k, (x.arrangement if isinstance(x, Gate) else x for x in self.inputs))

    def descent(self) -> Iterator[Gate | Component]:
        """This gate and all below it, as often as they are drawn."""
        yield self
        for below in self.inputs:
            yield from below.descent() if isinstance(below, Gate) else [below]

    @property
    def events(self) -> list[Component]:
        return [x for x in self.descent() if not isinstance(x, Gate)]


def and_gate(*inputs: Any, name: str | None = None) -> Gate:
    """An event that occurs when all its inputs do. An input is a gate or the name of a basic event."""
    read = _inputs(inputs, name)
    return Gate("AND", len(read), read, name)


def or_gate(*inputs: Any, name: str | None = None) -> Gate:
    """An event that occurs when any of its inputs does."""
    return Gate("OR", 1, _inputs(inputs, name), name)


def vote_gate(k: int, *inputs: Any, name: str | None = None) -> Gate:
    """An event that occurs when at least `k` of its inputs do."""
    needed, read = int(givens.count(givens.number(k, "k"), "k", at_least=1)), _inputs(inputs, name)
    if needed > len(read):
        raise InputError(f"k cannot be {needed} when the number of inputs is {len(read)}")
    return Gate("vote", needed, read, name)


def _inputs(given: tuple[Any, ...], name: Any) -> tuple[Gate | Component, ...]:
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise InputError(f"the name of a gate must be text, not {name!r}")
    if len(given) == 1 and isinstance(given[0], Iterable) and not isinstance(given[0], str):
        given = tuple(sorted(given[0], key=str) if isinstance(given[0], set | frozenset) else given[0])
    read = tuple(x if isinstance(x, Gate) else component(x) for x in given)
    if not read:
        raise InputError("a gate needs at least one input")
    if len(set(read)) < len(read):
        raise InputError("a gate has the same input twice; an event may be repeated under different gates")
    return read
