"""Written formulas as one line of plain text, for error messages and the console."""

from __future__ import annotations

from decimal import Decimal

from sympy import Basic, log

from derive.kernel import written as w
from derive.kernel.brackets import Bracketed
from derive.kernel.inert import filled
from derive.kernel.numbers import decimal_places

_BINDERS = {
    w.SumOver: "sum",
    w.ProductOver: "product",
    w.MaxOver: "max",
    w.MinOver: "min",
    w.IntegralOf: "integral",
    w.Bar: "between",
    w.LimitOf: "limit",
    w.DerivativeOf: "derivative",
    w.Root: "sqrt",
    w.Size: "size",
    w.Cases: "cases",
}
_JOINERS = {w.AllOf: " and ", w.AnyOf: " or ", w.UnionOf: " ∪ "}


def plain(node: Basic) -> str:
    """1 - (1 - X1)*(1 - X2)"""
    parts = node.args
    if node.is_Rational and not node.is_Integer and (places := decimal_places(node) or 99) <= 15:
        return f"{Decimal(f'{node.p * 10**places // node.q}e-{places}'):f}"
    if node.is_Rational and max(abs(node.p), node.q) > 10**60:
        return str(node.evalf(20)) + "…"
    if not isinstance(node, w.Written):
        return str(node)
    if isinstance(node, w.Held):
        return plain(parts[0])
    if isinstance(node, Bracketed):
        return plain(node.span)
    if isinstance(node, w.Rounded):
        digits = int(node.shown / w.Integer(10) ** node.place)
        return format(Decimal(f"{digits}e{node.place}"), "e" if node.scientific else "f")
    if isinstance(node, w.Plus):
        rest = (
            f" - {_operand(x.args[0], w.Plus)}" if isinstance(x, w.Minus) else f" + {_operand(x, w.Plus)}"
            for x in parts[1:]
        )
        return plain(parts[0]) + "".join(rest)
    if isinstance(node, w.Minus):
        return "-" + _operand(parts[0], w.Plus)
    if isinstance(node, w.Times):
        return "*".join(_operand(x, w.Plus) for x in parts)
    if isinstance(node, w.Over):
        return f"{_operand(parts[0], w.Plus)}/{_operand(parts[1], w.Plus, w.Times, w.Over)}"
    if isinstance(node, w.Power):
        return "^".join(_operand(x, w.Plus, w.Times, w.Over, w.Power, w.Transposed) for x in parts)
    if isinstance(node, w.Transposed):
        return _operand(parts[0], w.Plus, w.Times, w.Over, w.Power, w.Transposed) + "^T"
    if isinstance(node, w.Percent):
        return _operand(parts[0], w.Plus) + "%"
    if isinstance(node, w.Elided):
        return "…"
    if isinstance(node, w.Words):
        return node.text
    if isinstance(node, w.Claim):
        return " ".join(map(plain, parts))
    if isinstance(node, w.Span):
        return f"{'(' if parts[2] else '['}{_commas(parts[:2])}{')' if parts[3] else ']'}"
    if isinstance(node, w.MatrixOf):
        rows = (f"[{_commas(tuple(w.abridged(row, beyond=8)))}]" for row in node.rows)
        return f"[{', '.join(map(str, w.abridged(map(w.Words, rows), beyond=8)))}]"
    if isinstance(node, w.Collection):
        return f"{{{_commas(parts)}}}"
    if isinstance(node, w.Call):
        return f"{'ln' if node.function is log else parts[0]}({_commas(parts[1:])})"
    if type(node) in _JOINERS:
        return _JOINERS[type(node)].join(map(plain, parts))
    if template := getattr(getattr(node, "notation", None), "template", None):
        return filled(template, parts[1:], plain)
    return f"{_BINDERS.get(type(node), '')}({_commas(parts)})"


def _commas(parts: tuple[Basic, ...]) -> str:
    return ", ".join(map(plain, parts))


def _operand(node: Basic, *looser: type) -> str:
    text = plain(node)
    loose = isinstance(node, looser) or text.startswith("-") or (w.Over in looser and node.is_Rational and "/" in text)
    return f"({text})" if loose else text
