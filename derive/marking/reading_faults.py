"""Why a text could not be read, and the forks at which it can be read in more than one way."""

from __future__ import annotations

from derive.errors import InputError


class Unreadable(InputError):
    """A text that is no answer that we can read. `position` is the offset of the fault, where it has one."""

    def __init__(self, reason: str, position: int | None = None) -> None:
        self.position = position
        self.reason = reason if position is None else f"{reason} (at character {position + 1})"
        super().__init__(self.reason)


class TooLarge(Unreadable):
    """An answer beyond the limits on length, nesting or size of numbers."""


class Forks:
    """The way taken at each kind of fork in one pass over a text. A writer keeps to one habit for each kind."""

    def __init__(self, second_ways: frozenset[str] = frozenset()) -> None:
        self.second_ways = second_ways
        self.met: list[str] = []

    def second(self, kind: str) -> bool:
        """Whether this pass takes the less likely way."""
        if kind not in self.met:
            self.met.append(kind)
        return kind in self.second_ways
