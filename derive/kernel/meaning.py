"""What a written formula means, as ordinary sympy: notation unfolded, values put in, finite sums added up."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from sympy import Basic, S
from sympy.core.function import AppliedUndef

from derive.errors import InputError
from derive.kernel import matrices
from derive.kernel import written as w
from derive.kernel.inert import Computed, InertPower, Unknown
from derive.kernel.notation import Named

Bindings = tuple[tuple[Basic, Basic], ...]
"""Symbols with their values, in the order they were given."""
Scope = dict[Basic, Basic]

_MOST_TERMS = 200_000
_MOST_BITS = 200_000
_MOST_DIGITS_COMPARED = 5000
_LARGEST_ROOT = 300
_LARGEST_FACTORIAL = 5000
_RELATIONS = {"=": sp.Eq, "≈": sp.Eq, "≠": sp.Ne, "<": sp.Lt, "≤": sp.Le, ">": sp.Gt, "≥": sp.Ge}
_FOLDS = {w.SumOver: sp.Add, w.ProductOver: sp.Mul, w.MaxOver: sp.Max, w.MinOver: sp.Min}
_ARITHMETIC: dict[type, Callable[..., Basic]] = {
    w.Plus: sp.Add,
    w.Times: sp.Mul,
    w.Minus: lambda x: -x,
    w.Over: lambda above, below: above / below,
    w.Root: sp.sqrt,
    w.Percent: lambda x: x / 100,
    w.Listing: sp.Tuple,
    w.MatrixOf: sp.Tuple,
    w.Explicit: lambda *rows: sp.ImmutableMatrix(list(map(list, rows))),
    w.Transposed: matrices.transposed,
    w.Collection: sp.FiniteSet,
    w.Size: lambda elements: sp.Integer(len(elements)),
    w.UnionOf: lambda *parts: sp.Union(*map(as_set, parts)),
    w.AllOf: sp.And,
    w.AnyOf: sp.Or,
}
_ON_MATRICES: dict[Any, Any] = {
    w.Plus: matrices.total,
    w.Times: matrices.product,
    w.Minus: lambda x: -matrices.as_matrix(x),
    w.Over: matrices.quotient,
    w.Power: matrices.power,
    w.Root: lambda x: matrices.power(x, S.Half),
    sp.Add: matrices.total,
    sp.Mul: matrices.product,
}


def meaning(formula: Any, bindings: Bindings = ()) -> Basic:
    """`formula` as ordinary sympy. A closed interval is the Tuple of its ends."""
    return _meaning(w.written(formula), bindings)


def has_unknowns(expr: Basic) -> bool:
    """Whether a meaning holds a quantity or function that nothing defines."""
    return bool(expr.has(Unknown, AppliedUndef, sp.Indexed))


def as_set(region: Basic) -> Basic:
    """The meaning of a `Span` or a set, as a sympy set."""
    return sp.Interval(*region) if isinstance(region, sp.Tuple) else region


def power(base: Basic, exponent: Basic) -> Basic:
    """base**exponent, left unworked where sympy would spend minutes on the exact digits."""
    coefficient = base.as_coeff_Mul()[0]
    if exponent.is_Rational and coefficient.is_Rational and abs(coefficient) not in (0, 1):
        bits = max(abs(coefficient.p), coefficient.q).bit_length()
        if exponent.q > _LARGEST_ROOT or max(abs(exponent.p), exponent.q) * bits > _MOST_BITS:
            return InertPower(base, exponent)
    return sp.Pow(base, exponent)


@lru_cache(maxsize=4096)
def _meaning(node: Basic, bindings: Bindings) -> Basic:
    return _read(node, _scope(bindings))


@lru_cache(maxsize=256)
def _scope(bindings: Bindings) -> Scope:
    """Values may mention each other, in any order."""
    scope: Scope = {}
    for _ in range(len(bindings) + 1):
        scope = {key: x for symbol, value in bindings for key, x in _given(symbol, _read(value, scope)).items()}
        if not any(value.free_symbols & scope.keys() for value in scope.values()):
            return scope
    raise InputError("these values are given in terms of themselves: " + ", ".join(map(str, scope)))


def _given(symbol: Basic, value: Basic) -> Scope:
    if isinstance(symbol, w.MatrixName):
        return matrices.given(symbol.matrix, value)
    if symbol.is_commutative and isinstance(value, sp.MatrixExpr):
        raise InputError(f"{symbol} stands for a number, so it cannot be a matrix; make it a MatrixSymbol")
    return {symbol: value}


def _read(node: Basic, scope: Scope) -> Basic:
    if isinstance(node, w.MatrixName):
        return node.matrix.xreplace(scope)
    if node.is_Symbol:
        return scope.get(node, node)
    if not isinstance(node, w.Written):
        return node.xreplace(scope) if node.args else node
    if arithmetic := power if isinstance(node, w.Power) else _ARITHMETIC.get(type(node)):
        parts = list(_each(node.args, scope))
        dividing = isinstance(node, w.Over) and not parts[1].is_commutative and matrices.has_matrices(parts[1])
        if dividing or any(map(matrices.is_matrix, parts)):
            arithmetic = _ON_MATRICES.get(type(node), arithmetic)
        return arithmetic(*parts)
    if isinstance(node, Named):
        return _named(node, scope)
    if isinstance(node, w.Call):
        return _call(node.function, list(_each(node.arguments, scope)))
    if isinstance(node, w.Rounded):
        return node.source
    if isinstance(node, w.Words):
        return node.args[0]
    if isinstance(node, w.Claim):
        return sp.And(*(_link(*link, scope) for link in node.links))
    if isinstance(node, w.Span):
        lower, upper = _each(node.args[:2], scope)
        closed = not any(node.args[2:])
        return sp.Tuple(lower, upper) if closed else sp.Interval(lower, upper, *node.args[2:])
    if isinstance(node, w.Cases):
        return sp.Piecewise(*((_read(value, scope), _read(when, scope)) for value, when in node.cases))
    if isinstance(node, w.DerivativeOf):
        variable, body = _bound(node.args[0], node.args[1], scope)
        differentiate = matrices.derivative if matrices.has_matrices(body) else _derivative
        derivative = differentiate(body, variable, _read(node.args[2], scope))
        return derivative.subs(variable, _read(node.args[1], scope))
    if isinstance(node, w.Binder):
        return _binder(node, scope)
    raise InputError(f"{node} has no meaning on its own")


class _WholePower(sp.Function):
    """sympy differentiates xⁿ to n xⁿ/x, which has no value at 0. This follows the power rule."""

    def fdiff(self, argindex: int = 1) -> Basic:
        base, exponent = self.args
        return exponent * _WholePower(base, exponent - 1) if argindex == 1 else self * sp.log(base)


def _derivative(body: Basic, variable: Basic, order: Basic) -> Basic:
    powers = [x for x in body.atoms(sp.Pow) if x.base.has(variable) and not (x.exp.is_Number or x.base.is_positive)]
    if not powers or not order.is_Integer:
        return sp.diff(body, variable, order)
    marked = body.xreplace({x: _WholePower(*x.args) for x in powers})
    return sp.diff(marked, variable, order).replace(_WholePower, power)


def _each(nodes: Iterable[Basic], scope: Scope) -> Iterator[Basic]:
    for node in nodes:
        if isinstance(node, w.Elided):
            yield from _each(node.args, scope)
        else:
            yield _read(node, scope)


def _call(function: Any, arguments: list[Basic]) -> Basic:
    if any(map(matrices.is_matrix, arguments)):
        return _ON_MATRICES.get(function, partial(matrices.applied, function))(*arguments)
    if function in (sp.Max, sp.Min):
        if (extreme := _beyond_sympy(function, arguments)) is not None:
            return extreme
        # sympy compares every pair of symbolic arguments, which takes seconds for a few dozen.
        many = len({x for x in arguments if not x.is_Number}) > 4
        try:
            return function(*arguments, evaluate=not many and not _needs_numerics(arguments))
        except ValueError:
            # sympy finds no digit of 1 - (1 - e⁻⁸⁰⁰)², and so refuses it even unevaluated.
            if not all(x.is_extended_real for x in arguments):
                raise
            return _unworked(function, arguments)
    if function in (sp.floor, sp.ceiling):
        try:
            return function(*arguments)
        except (ArithmeticError, TypeError):
            # sympy takes ln(1 - ξ) for 0 when ξ is minute, or for not real: its queries come in a random order.
            return function(*arguments, evaluate=False)
    if function in (sp.factorial, sp.gamma, sp.binomial):
        size = arguments[-1] if len(arguments) == 1 else min(arguments[1], arguments[0] - arguments[1], key=_size)
        if _size(size) > _LARGEST_FACTORIAL:
            return function(*arguments, evaluate=False)
    return function(*arguments)


def _beyond_sympy(function: Any, arguments: list[Basic]) -> Basic | None:
    """The greatest or least of numbers that sympy cannot compare. Left standing, it fails when asked for its sign."""
    if not all(x.is_number for x in arguments) or _needs_numerics(arguments):
        return None
    if all(x.is_comparable for x in arguments):
        return None
    best = arguments[0]
    for other in arguments[1:]:
        gap = (other - best).evalf(2, maxn=_MOST_DIGITS_COMPARED)
        if not gap.is_comparable:
            return None
        best = other if bool(gap > 0) == (function is sp.Max) else best
    return best


def _unworked(function: Any, arguments: list[Basic]) -> Basic:
    extreme = sp.Expr.__new__(function, *arguments)
    extreme._argset = frozenset(arguments)
    return extreme


def _needs_numerics(parts: Iterable[Basic]) -> bool:
    """sympy would compare these by its own quadrature, which is slow and can miss the mass."""
    hard = (sp.Integral, sp.Sum, sp.Product, sp.Limit, Computed)
    return any(part.has(*hard) or (part.has(sp.Max, sp.Min) and not part.free_symbols) for part in parts)


def _size(number: Basic) -> Any:
    return abs(number) if number.is_Rational else 0


def _named(node: Named, scope: Scope) -> Basic:
    notation = node.notation
    arguments = list(_each(node.arguments, scope))
    if notation.definition is not None:
        return _read(notation.definition, scope | dict(zip(notation.parameters, arguments, strict=True)))
    if notation.routine is not None:
        return Computed(node.args[0], *arguments)
    if notation.entries is not None:
        index = arguments[0] if len(arguments) == 1 else w.Listing(*arguments)
        index = w.Words(index) if isinstance(index, w.Str) else index
        if index in notation.lookup:
            return _read(notation.lookup[index], scope)
        if not index.free_symbols:
            raise InputError(f"{notation.template} has no entry {index}")
    kind = {"positive": True} if notation.positive else {"real": True}
    return sp.Function(notation.template, **kind)(*arguments) if arguments else Unknown(notation.template, **kind)


def _link(left: Basic, relation: str, right: Basic, scope: Scope) -> Basic:
    sides = _read(left, scope), _read(right, scope)
    if relation in _RELATIONS and any(map(matrices.has_matrices, sides)):
        return matrices.related(sides[0], relation, sides[1])
    if relation in _RELATIONS:
        return _RELATIONS[relation](*sides, evaluate=not _needs_numerics(sides))
    if relation in "⇔⇒":
        return (sp.Equivalent if relation == "⇔" else sp.Implies)(*sides)
    if relation in "∈∉" and isinstance(sides[1], sp.Tuple | sp.Set):
        inside = as_set(sides[1]).as_relational(sides[0])
        return inside if relation == "∈" else sp.Not(inside)
    return Unknown(f"{sides[0]} {relation} {sides[1]}")


def _bound(body: Basic, variable: Basic, scope: Scope) -> tuple[Basic, Basic]:
    """The body with its variable left free, renamed if a value from outside mentions it."""
    captured = any(variable in value.free_symbols for name, value in scope.items() if name != variable)
    inner = sp.Dummy(variable.name, **variable.assumptions0) if captured else variable
    return inner, _read(body, scope | {variable: inner})


def _binder(node: w.Binder, scope: Scope) -> Basic:
    limits = list(_each(node.limits, scope))
    if fold := _FOLDS.get(type(node)):
        if len(limits) == 1 and isinstance(limits[0], sp.FiniteSet | sp.Tuple):
            return _call(fold, [_read(node.body, scope | {node.variable: i}) for i in limits[0].args])
        if len(limits) == 2 and all(x.is_Integer for x in limits) and limits[1] - limits[0] < _MOST_TERMS:
            indices = map(sp.Integer, range(limits[0], limits[1] + 1))
            return _call(fold, [_read(node.body, scope | {node.variable: i}) for i in indices])
        if len(limits) != 2 or fold in (sp.Max, sp.Min):
            return Unknown(f"{node} at {limits}", real=True)
    variable, body = _bound(node.body, node.variable, scope)
    if isinstance(body, sp.ImmutableMatrix) and not isinstance(node, w.ProductOver):
        return body.applyfunc(lambda entry: _limiting(node, entry, variable, limits))
    return _limiting(node, body, variable, limits)


def _limiting(node: w.Binder, body: Basic, variable: Basic, limits: list[Basic]) -> Basic:
    if isinstance(node, w.LimitOf):
        side = "+-" if len(limits) == 1 else "+" if limits[1] > 0 else "-"
        return sp.Limit(body, variable, limits[0], side)
    if isinstance(node, w.Bar):
        return _at_end(body, variable, limits[1], "-") - _at_end(body, variable, limits[0], "+")
    operator = {w.IntegralOf: sp.Integral, w.SumOver: sp.Sum, w.ProductOver: sp.Product}[type(node)]
    if body.has(sp.Piecewise) and body.has(sp.Integral, sp.Sum, sp.Product):
        # sympy's constructor would lift the cases out of the inner integral, and its variable with them.
        nested = sp.Expr.__new__(operator, body, sp.Tuple(variable, *limits))
        nested.is_commutative = True
        return nested
    return operator(body, (variable, *limits))


def _at_end(body: Basic, variable: Basic, end: Basic, side: str) -> Basic:
    if not end.is_infinite:
        value = body.subs(variable, end)
        if not value.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
            return value
    inner = sp.Dummy(variable.name, **variable.assumptions0) if end.has(variable) else variable
    return sp.Limit(body.xreplace({variable: inner}), inner, end, side)
