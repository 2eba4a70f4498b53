"""The block diagram of an arrangement."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from derive.kernel.figures import Box, Diagram, Point, Wire
from derive.systems.arrangement import Arrangement, Component, Group, has_repeats

_BOX_WIDTH, _LETTER_WIDTH, _ROW, _GAP = 0.8, 0.2, 0.75, 0.3


def box_label(name: Component, stars: int = 0) -> str:
    """A component's name as text, with a star for each replica before it."""
    return str(name).replace("$", r"\$") + (f"$^{{{'*' * stars}}}$" if stars else "")


def block_diagram(arrangement: Arrangement, label: Callable[[Any], str] = box_label) -> Diagram:
    """Series left to right and parallel top to bottom. The branches of a k-out-of-n group meet in a box "k/n"."""
    sheet = _Sheet(label)
    width, _ = sheet.size(arrangement)
    ends = (-_GAP, 0.0), (width + _GAP, 0.0)
    sheet.draw(arrangement, 0, 0, width)
    sheet.wire(ends[0], (0, 0))
    sheet.wire((width, 0), ends[1])
    caption = "Boxes with the same label are one component." if has_repeats(arrangement) else ""
    return Diagram(tuple(sheet.boxes), tuple(sheet.wires), terminals=tuple(map(_tidy, ends)), caption=caption)


def _tidy(point: Point) -> Point:
    return round(point[0], 4), round(point[1], 4)


def box_width(text: str) -> float:
    letters = sum(sign not in "$^{}\\" for sign in text)
    return max(_BOX_WIDTH, round(_LETTER_WIDTH * (letters + 1), 4))


def _vote(part: Group) -> str:
    return f"{part.k}/{len(part.members)}"


class _Sheet:
    def __init__(self, label: Callable[[Any], str]) -> None:
        self.label = label
        self.boxes: list[Box] = []
        self.wires: list[Wire] = []
        self.size = cache(self._size)

    def _size(self, part: Arrangement) -> tuple[float, float]:
        """Width and height, with the leads on either side."""
        if not isinstance(part, Group):
            return box_width(self.label(part)) + 2 * _GAP, _ROW
        widths, heights = zip(*map(self.size, part.members), strict=True)
        if part.in_series:
            return sum(widths), max(heights)
        return max(widths) + 2 * _GAP + self._voter_width(part), sum(heights)

    def _voter_width(self, part: Group) -> float:
        return 0 if part.in_parallel else box_width(_vote(part)) + _GAP

    def wire(self, *points: Point) -> None:
        if len(set(tidy := tuple(map(_tidy, points)))) > 1:
            self.wires.append(Wire(tidy))

    def _box(self, text: str, left: float, y: float, width: float) -> None:
        self.wire((left, y), (left + width, y))
        self.boxes.append(Box(text, *_tidy((left + width / 2, y)), box_width(text)))

    def draw(self, part: Arrangement, left: float, y: float, width: float) -> None:
        """Draws `part` so that it is entered at (left, y) and left at (left + width, y)."""
        if not isinstance(part, Group):
            self._box(self.label(part), left, y, width)
        elif part.in_series:
            spare = (width - self.size(part)[0]) / len(part.members)
            for member in part.members:
                self.draw(member, left, y, share := self.size(member)[0] + spare)
                left += share
        else:
            self._branches(part, left, y, width)

    def _branches(self, part: Group, left: float, y: float, width: float) -> None:
        own, height = self.size(part)
        fork = left + (width - own) / 2 + _GAP
        join = fork + own - 2 * _GAP - self._voter_width(part)
        top, rows = y + height / 2, []
        for member in part.members:
            rows.append(top - self.size(member)[1] / 2)
            self.draw(member, fork, rows[-1], join - fork)
            top -= self.size(member)[1]
        self.wire((left, y), (fork, y))
        for x in (fork, join):
            self.wire((x, rows[0]), (x, rows[-1]))
        if part.in_parallel:
            self.wire((join, y), (left + width, y))
        else:
            self._box(_vote(part), join, y, left + width - join)
