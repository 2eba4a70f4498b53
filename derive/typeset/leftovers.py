"""The sympy objects that have no written form, such as matrices, by way of sympy's own printer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Basic
from sympy.core.symbol import Str
from sympy.printing.latex import LatexPrinter

from derive.kernel.written import Attachment, Written, written
from derive.typeset.characters import escaped
from derive.typeset.pieces import Grip, Piece


class _LeftoverPrinter(LatexPrinter):
    """Hands back every part that has a written form, so that numbers and names look the same everywhere."""

    def __init__(self, whole: Basic, part: Callable[[Basic], str]) -> None:
        super().__init__()
        self.whole, self.part = whole, part

    def _print(self, expr: Any, **options: Any) -> str:
        if isinstance(expr, Str | Attachment):
            return rf"\text{{{escaped(str(expr))}}}"
        if isinstance(expr, Basic) and expr is not self.whole:
            form = written(expr)
            if isinstance(form, Written) or form.is_Symbol or form.is_Rational:
                return self.part(form)
        return super()._print(expr, **options)


def leftover(node: Basic, part: Callable[[Basic], str]) -> Piece:
    """`node`, with `part` printing what is inside it."""
    tex = _LeftoverPrinter(node, part).doprint(node).replace(r"\mathbb", r"\mathbf")
    return Piece(tex, Grip.FACTOR if node.is_Atom or node.is_Matrix or node.is_Indexed else Grip.SUM)
