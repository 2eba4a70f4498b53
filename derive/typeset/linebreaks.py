"""Long formulas, broken into lines at their outermost operators."""

from __future__ import annotations

import itertools
import math
import re
from typing import Any, NamedTuple

from derive.kernel.written import written
from derive.typeset.extent import extent
from derive.typeset.formula import Printer, latex
from derive.typeset.pieces import BREAK, BREAK_TIMES, ENTER, LEAVE, MARKS, unmarked

__all__ = ["broken", "width"]

_SAFETY = 1.02
_BESIDE_A_FRACTION = (1.5, 4.0, 8.0, 14.0)  # em left for the signs and brackets that cannot be parted from it
_COST_OF_A_LINE, _COST_OF_DEPTH, _COST_OF_OVERFLOW = 3.0, 2.0, 1000.0


class _Stretch(NamedTuple):
    """What stands between two places where a line may end."""

    tex: str
    lead: str
    depth: int


def width(node: Any) -> float:
    """The width of `node` on display, in em. It errs a little on the wide side."""
    return _width(latex(node))


def broken(node: Any, room: float) -> list[str]:
    """LaTeX lines of at most `room` em. Each after the first begins with its operator, or follows a comma.

    A line is wider only if it holds something that cannot be broken, such as one very long name.
    """
    form = written(node)
    if _width(whole := latex(form)) <= room:
        return [whole]
    attempts = []
    for margin in _BESIDE_A_FRACTION:
        printer = Printer(room=max(room / _SAFETY - margin, 4.0))
        lines = _best_lines(_stretches(printer.piece(form).tex), room)
        attempts.append((max(map(_width, lines)), lines))
        if attempts[-1][0] <= room:
            break
    return min(attempts, key=lambda attempt: attempt[0])[1]


def _width(tex: str) -> float:
    return extent(tex).width * _SAFETY


def _stretches(marked: str) -> list[_Stretch]:
    stretches = []
    tex, lead, depth, level = "", "", 0, 0
    for part in re.split(f"([{''.join(MARKS)}])", marked):
        level += (part == ENTER) - (part == LEAVE)
        if part in (BREAK, BREAK_TIMES):
            stretches.append(_Stretch(tex, lead, depth))
            tex, lead, depth = "", r"\times " * (part == BREAK_TIMES), level
        else:
            tex += unmarked(part)
    return [*stretches, _Stretch(tex, lead, depth)]


def _best_lines(stretches: list[_Stretch], room: float) -> list[str]:
    """Few lines, broken at shallow operators and evenly filled, by dynamic programming."""
    count = len(stretches)
    opening = [_width(x.lead + x.tex) for x in stretches]
    # A stretch is measured after the one before it, which decides the space between them.
    added = [0.0] + [_width(a.tex + b.tex) - _width(a.tex) for a, b in itertools.pairwise(stretches)]
    best = [(math.inf, count)] * count + [(0.0, count)]
    for start in reversed(range(count)):
        used = opening[start]
        for end in range(start + 1, count + 1):
            slack = (room - used) / max(room, 1.0)
            cost = _COST_OF_OVERFLOW * (1 - slack) if slack < 0 else slack**2 * (1.0 if end == count else 3.0)
            cost += _COST_OF_A_LINE + best[end][0] + (_COST_OF_DEPTH * stretches[end].depth if end < count else 0)
            best[start] = min(best[start], (cost, end))
            if end == count or (used := used + added[end]) > room:
                break
    lines, start = [], 0
    while start < count:
        end = best[start][1]
        line = stretches[start].lead + "".join(x.tex for x in stretches[start:end])
        lines.append(re.sub(r"(?:\\[ ,]|\s)+$", "", line).strip())
        start = end
    return lines
