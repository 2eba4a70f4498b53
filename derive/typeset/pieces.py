"""Printed parts of a formula: how tightly each holds together, its brackets, and where it may be broken.

A piece's LaTeX carries control characters until it is put on a line: BREAK where a line may end, BREAK_TIMES
where it may if the next begins with ×, and ENTER … LEAVE round each operand list, so that depth can be counted.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from derive.typeset.extent import TOKEN, extent

ENTER, LEAVE, BREAK, BREAK_TIMES = MARKS = "\x01", "\x02", "\x03", "\x04"
_WITHOUT_MARKS = dict.fromkeys(map(ord, MARKS))
BRACKETS = {"(": ")", "[": "]", r"\{": r"\}"}
_MAY_BE_TALL = re.compile(r"\\(?:.?frac|binom|sum|prod|int|lim|m[ai][nx]_|begin|[bB]ig)")


class Grip(IntEnum):
    """How tightly a piece holds together. An operator brackets the operands that are too loose for it."""

    JOINED = 0  # a < b and c < d
    CLAIM = 1  # a < b
    SUM = 2  # a + b
    SIGNED = 3  # -a
    OPEN = 4  # Σ a, which would take in a factor that followed
    SLASHED = 5  # a/b
    PRODUCT = 6  # a b
    FACTOR = 7  # a², R(t), a stacked fraction: anything but a base
    ATOM = 8


class Piece(NamedTuple):
    tex: str
    grip: Grip = Grip.ATOM

    def at_least(self, grip: Grip) -> Piece:
        """Itself, in brackets if it is looser than `grip`."""
        return self if self.grip >= grip else Piece(bracketed(self.tex))


def unmarked(tex: str) -> str:
    return tex.translate(_WITHOUT_MARKS)


def run(parts: Iterable[str], separator: str = "") -> str:
    """Operands of one level. Breaks between them are better than breaks inside them."""
    return ENTER + separator.join(parts) + LEAVE


def bracketed(tex: str) -> str:
    """`tex` in ( ), [ ] or { }, going outwards."""
    opening = list(BRACKETS)[_nesting(tex) % 3]
    return fenced(opening, tex, BRACKETS[opening])


def fenced(opening: str, tex: str, closing: str) -> str:
    """`tex` between delimiters of a fixed size, which unlike \\left and \\right may stand on different lines."""
    if size := delimiter_size(tex):
        opening, closing = rf"\{size}l{opening}", rf"\{size}r{closing}"
    return opening + " " * opening[-1].isalpha() + run([tex]) + closing + " " * closing[-1].isalpha()


def delimiter_size(tex: str) -> str:
    """The name of the size that covers `tex`; empty for the plain one."""
    if not _MAY_BE_TALL.search(tex):
        return ""
    reach = extent(unmarked(tex)).reach
    # The limits of a sum may stand out of its brackets, but a fraction may not.
    largest = 1.75 if re.search(r"\\(?:sum|prod)", tex) else 1.45
    return "Bigg" if reach > largest else "bigg" if reach > 1.0 else "Big" if reach > 0.8 else "big"


def _nesting(tex: str) -> int:
    """How deep its brackets go, leaving out those in superscripts and subscripts."""
    deepest = level = in_script = 0
    previous = ""
    for token in TOKEN.findall(tex):
        if in_script or (token == "{" and previous in ("^", "_")):
            in_script += (token == "{") - (token == "}")
        else:
            level += (token in BRACKETS) - (token in BRACKETS.values())
            deepest = max(deepest, level)
        previous = token
    return deepest
