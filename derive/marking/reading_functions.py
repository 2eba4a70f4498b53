"""A named function or operator with its scripts and arguments, as a written node. Misuse is a ValueError."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.kernel import distributions as laws
from derive.kernel import written as w
from derive.marking.reading_names import INVERSES

_BINDERS = {"sum": w.SumOver, "prod": w.ProductOver, sp.Max: w.MaxOver, sp.Min: w.MinOver}
_LEVEL_FIRST = {"qchisq": laws.ChiSquareQuantile, "pchisq": laws.ChiSquareCdf}
_LEVEL_FIRST |= {"qt": laws.StudentQuantile, "pt": laws.StudentCdf}
_NO_QUANTITY = (w.Span, w.Listing, w.Collection, w.UnionOf, w.Claim, w.AllOf, w.AnyOf, w.Words)


def quantity(node: Any) -> Basic:
    """`node`, if arithmetic can be done on it."""
    if not isinstance(node, Basic):
        raise ValueError("a function or operator has nothing to act on")
    if isinstance(node, _NO_QUANTITY) or not isinstance(node, sp.Expr):
        raise ValueError("a list, set, interval or statement cannot be part of a calculation")
    return node


def variable(node: Basic) -> Basic:
    if not node.is_Symbol:
        raise ValueError("the variable of a sum, integral, limit or derivative must be one symbol")
    return node


def is_binder(function: Any, below: list[Basic]) -> bool:
    return function in ("sum", "prod", "lim") or (function in _BINDERS and bool(below))


def bound(function: Any, below: list[Basic], above: Basic | None, body: Basic) -> Basic:
    """A sum, product, extreme or limit, from what is written under and over its sign."""
    links = below[0].links if below and isinstance(below[0], w.Claim) else []
    signs = "".join(sign for _, sign, _ in links)
    if function == "lim" and signs == "=" and above is None and all(isinstance(x, w.Words) for x in below[1:]):
        sides = [1 if x.text == "+" else -1 for x in below[1:2]]
        return w.LimitOf(body, variable(links[0][0]), quantity(links[0][2]), *sides)
    if function != "lim" and signs == "=" and above is not None and len(below) == 1:
        index, limits = links[0][0], [quantity(links[0][2]), quantity(above)]
    elif function != "lim" and signs == "=" and above is None and len(below) == 3 and isinstance(below[1], w.Elided):
        index, limits = links[0][0], [quantity(links[0][2]), quantity(below[2])]
    elif function != "lim" and signs == "≤≤" and above is None and len(below) == 1:
        index, limits = links[0][2], [quantity(links[0][0]), quantity(links[1][2])]
    elif function != "lim" and signs in ("∈", "≥") and above is None and len(below) == 1:
        index, limits = links[0][0], [links[0][2]] if signs == "∈" else [quantity(links[0][2]), S.Infinity]
    else:
        raise ValueError("give the index and its limits, as in sum_{i=1}^{n} or lim_{t->0}")
    return _BINDERS[function](body, variable(index), *limits)


def scripted(function: Any, below: list[Basic], above: Basic | None, arguments: list[Basic]) -> Basic:
    """sin² x, Φ⁻¹(p) and log₂ n."""
    if below:
        if function is not sp.log or len(below) != 1:
            raise ValueError("this function takes no subscript")
        arguments = [*arguments, *below]
    if above == w.Minus(1) and function in INVERSES:
        return called(INVERSES[function], arguments)
    return called(function, arguments) if above is None else w.Power(called(function, arguments), quantity(above))


def _spread(arguments: list[Basic]) -> list[Basic]:
    return [
        part
        for x in arguments
        for part in (
            x.args[:2] if isinstance(x, w.Span) else x.args if isinstance(x, w.Listing | w.Collection) else [x]
        )
    ]


def called(function: Any, arguments: list[Basic]) -> Basic:
    if function == "size" and len(arguments) == 1:
        if not isinstance(arguments[0], w.Collection | w.UnionOf) and not hasattr(arguments[0], "notation"):
            raise ValueError("# must stand before a set")
        return w.Size(arguments[0])
    if function == "Piecewise":
        if not arguments or not all(isinstance(x, w.Cases) for x in arguments):
            raise ValueError("each case needs a value and a condition")
        return w.Cases(*(case for x in arguments for case in x.cases))
    if function in ("sum", "prod", "int", sp.Max, sp.Min):
        arguments = _spread(arguments)
    arguments, count = list(map(quantity, arguments)), len(arguments)
    if function in ("sum", "prod", "int"):
        if count != 4:
            raise ValueError("give the variable and its limits, as in sum_{i=1}^{n} or int_0^1 … dx")
        return _BINDERS.get(function, w.IntegralOf)(arguments[0], variable(arguments[1]), *arguments[2:])
    if function == "lim" and count == 3:
        return w.LimitOf(arguments[0], variable(arguments[1]), arguments[2])
    if function == "diff" and count in (2, 3):
        return w.DerivativeOf(arguments[0], variable(arguments[1]), *arguments[2:])
    if function in ("sqrt", "cbrt") and count == 1:
        return w.Root(*arguments) if function == "sqrt" else w.Power(arguments[0], w.Over(1, 3))
    if function in ("ln", "lg") and count == 1:
        return w.Call(sp.log, *arguments, *[10] * (function == "lg"))
    if function in ("ratio", "Interval") and count == 2:
        return (w.Over if function == "ratio" else w.Span)(*arguments)
    if function in _LEVEL_FIRST and count == 2:
        return w.Call(_LEVEL_FIRST[function], *reversed(arguments))
    if function is sp.gamma and count == 2:
        function = sp.uppergamma
    if function in (sp.Max, sp.Min):
        fits = count > 1
    else:
        fits = (
            not isinstance(function, str) and count in ((2,) if function is sp.beta else function.nargs) and count > 0
        )
    if not fits or (function is sp.log and count == 2 and (arguments[0] == 0 or arguments[1] in (0, 1))):
        raise ValueError(f"this function does not take {count} argument{'s' * (count != 1)}")
    return w.Call(function, *arguments)
