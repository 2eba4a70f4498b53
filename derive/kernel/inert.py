"""The few sympy objects of our own that the meaning of a formula can hold."""

from __future__ import annotations

from typing import Any

from sympy import Expr, Float, Function, Symbol, log


class Unknown(Symbol):
    """A quantity or statement with a name and no definition."""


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
        from derive.kernel.evaluation import number  # evaluation reads this class

        return Float(number(self), precision=prec) if self.is_number else None

    def _sympystr(self, printer: Any) -> str:
        arguments = ", ".join(map(printer._print, self.args[1:]))
        return f"{self.args[0].content.template}[{arguments}]"
