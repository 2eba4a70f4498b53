"""Intervals, unions and inequalities in one quantity, brought to one form so that they can be compared."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cmp_to_key

import sympy as sp
from mpmath import mp
from sympy import Basic

from derive.kernel import written as w
from derive.kernel.evaluation import difference
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named
from derive.kernel.rounding import is_known
from derive.kernel.written import REVERSED


@dataclass(frozen=True)
class Piece:
    """An interval whose ends are written formulas."""

    lower: Basic = -sp.oo
    upper: Basic = sp.oo
    left_open: bool = True
    right_open: bool = True

    @property
    def ends(self) -> tuple[Basic, Basic]:
        return self.lower, self.upper

    @property
    def openness(self) -> tuple[bool, bool]:
        return self.left_open or is_infinite(self.lower), self.right_open or is_infinite(self.upper)


def is_infinite(end: Basic) -> bool:
    return bool((end.args[0] if isinstance(end, w.Minus) else end).is_infinite)


def subject(claim: Basic) -> Basic | None:
    """The one name that some inequalities speak of."""
    if isinstance(claim, w.AllOf | w.AnyOf):
        found = set(map(subject, claim.args))
        return found.pop() if len(found) == 1 else None
    if not isinstance(claim, w.Claim):
        return None
    sides = claim.args[::2]
    names = [x for x in (sides[1:2] if len(sides) == 3 else sides) if x.is_Symbol or isinstance(x, Named)]
    return names[0] if names and sum(x.has(names[0]) for x in sides) == 1 else None


def pieces(node: Basic) -> list[Piece] | None:
    """The intervals that `node` describes, in order and joined where they meet. None if it is no such thing."""
    if isinstance(node, w.Span):
        return [Piece(*node.args[:2], *map(bool, node.args[2:]))]
    if isinstance(node, w.Collection):
        plain = not any(isinstance(x, w.Collection | w.Span | w.Listing | w.Words) for x in node.args)
        return _joined([Piece(x, x, False, False) for x in node.args]) if plain else None
    if w.is_statement(node) and subject(node) is None:
        return None
    if isinstance(node, w.Claim):
        return _overlap([_half_line(*link, subject(node)) for link in node.links])
    if isinstance(node, w.AllOf):
        return _overlap(list(map(pieces, node.args)))
    if isinstance(node, w.UnionOf | w.AnyOf):
        parts = list(map(pieces, node.args))
        return None if None in parts else _joined([piece for part in parts for piece in part or ()])
    return None


def _half_line(left: Basic, sign: str, right: Basic, name: Basic | None) -> list[Piece] | None:
    if left != name:
        left, sign, right = right, REVERSED.get(sign, sign), left
    if sign == "∈":
        return pieces(right)
    if sign in "<≤":
        return [Piece(upper=right, right_open=sign == "<")]
    if sign in ">≥":
        return [Piece(lower=right, left_open=sign == ">")]
    if sign == "≠":
        return [Piece(upper=right), Piece(lower=right)]
    return [Piece(right, right, False, False)] if sign in "=≈" else None


def _overlap(parts: list[list[Piece] | None]) -> list[Piece] | None:
    """Of one region, or of two half lines that face each other."""
    if len(parts) == 1:
        return parts[0]
    halves = [part[0] for part in parts if part and len(part) == 1]
    for above, below in (halves, halves[::-1]) if len(halves) == len(parts) == 2 else ():
        if is_infinite(above.upper) and is_infinite(below.lower):
            return [Piece(above.lower, below.upper, above.left_open, below.right_open)]
    return None


def _order(a: Basic, b: Basic) -> int:
    return int(mp.sign(difference(meaning(a), meaning(b), {})))


def _starts_later(a: Piece, b: Piece) -> int:
    return _order(a.lower, b.lower) or a.left_open - b.left_open


def _joined(parts: list[Piece]) -> list[Piece]:
    if not all(is_known(meaning(end)) for piece in parts for end in piece.ends):
        return parts
    if any(_order(*piece.ends) > 0 for piece in parts):
        return parts
    joined: list[Piece] = []
    for piece in sorted(parts, key=cmp_to_key(_starts_later)):
        gap = _order(piece.lower, joined[-1].upper) if joined else 1
        if gap > 0 or (gap == 0 and piece.left_open and joined[-1].right_open):
            joined.append(piece)
        elif (beyond := _order(piece.upper, joined[-1].upper)) > 0 or (beyond == 0 and not piece.right_open):
            joined[-1] = replace(joined[-1], upper=piece.upper, right_open=piece.right_open)
    return joined
