"""The few sympy objects of our own that the meaning of a formula can hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from sympy import Basic, Expr, Float, Function, Symbol, log

_SLOT = re.compile(r"(?<!\\)#(\d)")


def filled(template: str, arguments: Sequence[Basic], spell: Callable[[Basic], str]) -> str:
    """A notation's template with its arguments in the slots, and a dot in a slot that has none."""

    def argument(slot: re.Match[str]) -> str:
        return spell(arguments[int(slot[1]) - 1]) if 0 < int(slot[1]) <= len(arguments) else "·"

    return _SLOT.sub(argument, template)


class Unknown(Symbol):
    """A quantity or statement with a name and no definition."""


class MatrixRelation(Unknown):
    """A relation between matrices that hold symbols."""


class InertPower(Function):
    """A power whose exact value would run to more digits than is useful: 0.999 to the millionth."""

    nargs = 2

    def _eval_evalf(self, prec: int) -> Expr | None:
        if not self.is_number:
            return None
        base, exponent = (x._evalf(prec + 100) for x in self.args)
        return base**exponent

    def _eval_is_positive(self) -> bool | None:
        return True if self.args[0].is_positive and self.args[1].is_real else None

    def fdiff(self, argindex: int = 1) -> Expr:
        base, exponent = self.args
        return self * (exponent / base if argindex == 1 else log(base))


class Computed(Function):
    """Computed(notation, *arguments): the value of a notation's numerical routine."""

    is_real = True

    @property
    def is_number(self) -> bool:
        return all(argument.is_number for argument in self.args[1:])

    def _eval_is_commutative(self) -> bool:
        return True

    def _eval_evalf(self, prec: int) -> Expr | None:
        from derive.kernel.evaluation import Undecided, Undefined, number  # evaluation reads this class

        try:
            return Float(number(self), precision=prec) if self.is_number else None
        except (Undefined, Undecided):
            return None

    def _sympystr(self, printer: Any) -> str:
        template, arguments = self.args[0].content.template, self.args[1:]
        if len(set(_SLOT.findall(template))) >= len(arguments):
            return filled(template, arguments, printer._print)
        return f"{template}[{', '.join(map(printer._print, arguments))}]"
