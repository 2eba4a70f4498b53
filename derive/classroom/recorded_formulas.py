"""Whether two formulas of a record are the same key, however a release happened to write it."""

from __future__ import annotations

import ast
import itertools
import operator
import re
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S

from derive.kernel import distributions
from derive.kernel.critical_points import critical_points
from derive.kernel.deadline import bounded
from derive.kernel.domain import Domain
from derive.kernel.evaluation import Undecided, Undefined, difference
from derive.kernel.meaning import power

_OPERATORS: dict[type, Any] = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv, ast.Pow: power},
    **{ast.BitAnd: sp.And, ast.BitOr: sp.Or, ast.Lt: sp.Lt, ast.LtE: sp.Le, ast.Gt: sp.Gt, ast.GtE: sp.Ge},
}
_CONSTANTS = {"pi": S.Pi, "E": S.Exp1, "oo": S.Infinity}
_FUNCTIONS: dict[str, Any] = {
    **{name: x for name, x in (vars(sp.functions) | vars(distributions)).items() if isinstance(x, sp.FunctionClass)},
    **{"sqrt": sp.sqrt, "InertPower": power, "Eq": sp.Eq, "Ne": sp.Ne, "Integral": sp.Integral, "Sum": sp.Sum},
}


def same_formula(one: str, other: str, tolerance: float) -> bool:
    """The texts are as sympy prints them. What cannot be read or compared counts as changed."""
    try:
        trees = [ast.parse(re.sub(r"\blambda\b", "lambda_", text), mode="eval").body for text in (one, other)]
    except (SyntaxError, ValueError, RecursionError):
        return False
    return bool(bounded(_same_trees, *trees, tolerance))


class _Unreadable(Undecided):
    pass


def _same_trees(one: ast.expr, other: ast.expr, tolerance: float) -> bool:
    if ast.dump(one) == ast.dump(other):
        return True
    if isinstance(one, ast.Tuple) and isinstance(other, ast.Tuple):
        pairs = zip(one.elts, other.elts, strict=False)
        return len(one.elts) == len(other.elts) and all(_same_trees(*pair, tolerance) for pair in pairs)
    ours, theirs = _read(one), _read(other)
    if not (isinstance(ours, sp.Expr) and isinstance(theirs, sp.Expr)):
        return False
    if not ours.free_symbols or ours.free_symbols != theirs.free_symbols:
        return False
    domain, agreed = Domain(), 0
    critical = (x.point for x in critical_points(sp.Tuple(ours, theirs), domain) if not x.on_corner)
    for point in itertools.chain(domain.points(ours.free_symbols, tries=16), critical):
        try:
            size, gap = abs(difference(ours, S.Zero, point)), abs(difference(ours, theirs, point))
        except (Undefined, Undecided):
            continue
        # An exponent's relative error is multiplied by the exponent.
        allowed = tolerance * max(1, abs(mp.log(size or 1)))
        if allowed < 0.01 and gap > size * allowed:
            return False
        agreed += 1
    return agreed > 2


def _read(node: ast.expr) -> Basic:
    """Only arithmetic and known functions are read, and nothing is run."""
    match node:
        case ast.Constant(bool() as value):
            return S.true if value else S.false
        case ast.Constant(int() | float() as value):
            return sp.Rational(repr(value))
        case ast.Name(name):
            return _CONSTANTS.get(name) or sp.Symbol(name, real=True)
        case ast.UnaryOp(ast.USub(), inner):
            return -_read(inner)
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_read(left), _read(right))
        case ast.Tuple(parts):
            return sp.Tuple(*map(_read, parts))
        case ast.Call(ast.Name(name), arguments, []) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*map(_read, arguments))
    raise _Unreadable
