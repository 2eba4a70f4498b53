"""The arithmetic of matrices, and their written form. Factors keep their order.

A matrix is a sympy matrix, explicit or not, or a tuple of rows. A symbol made with `commutative=False` is a square
matrix of no stated size. A 1 × 1 matrix, such as a row times a column, serves as a number.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy as sp
from sympy import Basic, ImmutableMatrix, MatrixExpr, S
from sympy.core.function import AppliedUndef
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.matrices.expressions.matexpr import MatrixElement

from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.inert import MatrixRelation

_HIGHEST_POWER = 5000
_LARGEST_BY_COFACTORS = 5
_CONSTANT = (sp.Identity, sp.ZeroMatrix, sp.OneMatrix)


class Singular(InputError):
    """A matrix has no inverse."""


class Numerical(MatrixExpr):
    """Numerical(Attachment(source)): a matrix too large to work with exactly.

    The source has a `shape`, and its `column(expr)` works out a product that holds it and has one column.
    """

    @property
    def source(self) -> Any:
        return self.args[0].content

    @property
    def shape(self) -> tuple[Basic, ...]:
        return tuple(map(sp.Integer, self.source.shape))

    def doit(self, **hints: Any) -> Numerical:
        return self


def is_matrix(value: Basic) -> bool:
    if isinstance(value, sp.Tuple):
        lengths = {len(row) if isinstance(row, sp.Tuple) else 0 for row in value}
        return len(lengths) == 1 and 0 not in lengths
    return isinstance(value, MatrixExpr)


def has_matrices(expr: Basic) -> bool:
    """Whether a sympy matrix, or a symbol or function that does not commute, is anywhere in `expr`."""
    if isinstance(expr, MatrixExpr) or (isinstance(expr, sp.Symbol | AppliedUndef) and expr.is_commutative is False):
        return True
    return any(map(has_matrices, expr.args))


def as_matrix(value: Basic) -> Basic:
    """A tuple of rows as a sympy matrix. Anything else is left."""
    return ImmutableMatrix(list(map(list, value))) if isinstance(value, sp.Tuple) and is_matrix(value) else value


def explicit(value: Basic) -> Basic:
    """An identity, or a matrix of zeros or of ones, entry by entry."""
    return value.as_explicit() if isinstance(value, _CONSTANT) and all(x.is_Integer for x in value.shape) else value


def described(value: Basic) -> str:
    return "a {} × {} matrix".format(*value.shape) if isinstance(value, MatrixExpr) else "a number"


def as_number(value: Basic) -> Basic:
    """The entry of a 1 × 1 matrix. Anything else is left."""
    if not (isinstance(value, MatrixExpr) and value.shape == (1, 1)):
        return value
    value = explicit(value)
    return value[0, 0] if isinstance(value, ImmutableMatrix) else MatrixElement(value, 0, 0)


def total(*terms: Basic) -> Basic:
    parts = _alike(terms)
    if not all(map(is_matrix, parts)):
        parts = list(map(as_number, parts))
    if len(kinds := dict.fromkeys(map(described, parts))) > 1:
        raise InputError("{} and {} cannot be added: the terms of a sum have one shape".format(*kinds))
    return reduce(operator.add, parts)


def product(*factors: Basic) -> Basic:
    result = reduce(_times, _alike(factors))
    is_column = isinstance(result, MatrixExpr) and result.cols == 1 and not result.free_symbols
    if is_column and (large := result.atoms(Numerical)):
        result = large.pop().source.column(result)
    return as_number(result) if isinstance(result, ImmutableMatrix) else result


def _times(left: Basic, right: Basic) -> Basic:
    if is_matrix(left) and is_matrix(right) and left.cols != right.rows:
        if (1, 1) not in (left.shape, right.shape):
            raise InputError(
                f"{described(left)} cannot be multiplied by {described(right)}: "
                "the first needs as many columns as the second has rows"
            )
        left, right = as_number(left), as_number(right)
    for one, other in ((left, right), (right, left)):
        if is_matrix(one) and not is_matrix(other) and other.is_commutative is False:
            raise InputError(f"{other} has no shape, so it cannot be multiplied by {described(one)}")
    return left * right


def _alike(operands: Sequence[Basic]) -> list[Basic]:
    parts = list(map(as_matrix, operands))
    all_known = all(isinstance(x, (ImmutableMatrix, *_CONSTANT)) for x in parts if is_matrix(x))
    return list(map(explicit, parts)) if all_known and any(isinstance(x, ImmutableMatrix) for x in parts) else parts


def quotient(above: Basic, below: Basic) -> Basic:
    below = as_number(as_matrix(below))
    if is_matrix(below) or (below.is_commutative is False and has_matrices(below)):
        raise InputError("a fraction does not say on which side a matrix divides: multiply by its inverse, as in P**-1")
    return product(1 / below, above)


def power(base: Basic, exponent: Basic) -> Basic:
    base, exponent = as_matrix(base), as_number(as_matrix(exponent))
    if is_matrix(exponent):
        raise InputError("a matrix cannot be an exponent")
    if not is_matrix(base):
        return base**exponent
    _require_square(base, "powers or inverse")
    if not isinstance(base, ImmutableMatrix):
        return base**exponent
    if not exponent.is_Integer:
        return sp.MatPow(base, exponent)
    if abs(exponent) > _HIGHEST_POWER:
        raise InputError(f"a matrix is raised exactly to a power of at most {_HIGHEST_POWER}, not {exponent}")
    return (_inverse(base) if exponent < 0 else base).pow(abs(exponent), method="multiply")


def _inverse(matrix: ImmutableMatrix) -> ImmutableMatrix:
    try:
        if all(x.is_Rational for x in matrix):
            return matrix.inv()
        if matrix.rows > _LARGEST_BY_COFACTORS:
            return matrix.inv(method="LU")
        # Elimination would divide by pivots, which can vanish where the determinant does not.
        if (determinant := sp.expand(matrix.det(method="berkowitz"))) != 0:
            return matrix.adjugate() / determinant
    except NonInvertibleMatrixError:
        pass
    raise Singular(f"the matrix {w.written(matrix)} has no inverse: its determinant is 0")


def transposed(value: Basic) -> Basic:
    value = as_matrix(value)
    return value.T if is_matrix(value) else sp.transpose(value) if value.is_commutative is False else value


def applied(function: Any, *arguments: Basic) -> Basic:
    """A function of matrices: the trace, the determinant, the exponential."""
    parts = list(map(as_matrix, arguments))
    if function in (sp.Trace, sp.Determinant):
        _require_square(parts[0], "trace or determinant")
        return function(parts[0]).doit()
    return function(*map(as_number, parts))


def derivative(body: Basic, variable: Basic, order: Basic) -> Basic:
    """sympy's chain rule takes a matrix to commute with its derivative, so only explicit ones are differentiated."""
    if isinstance(body, ImmutableMatrix):
        return body.applyfunc(lambda entry: sp.diff(entry, variable, order))
    return sp.Derivative(body, (variable, order))


def _require_square(matrix: Basic, what: str) -> None:
    if matrix.rows != matrix.cols:
        raise InputError(f"{described(matrix)} is not square, so it has no {what}")


def related(left: Basic, relation: str, right: Basic) -> Basic:
    """A relation between matrices: entry by entry where they are explicit, and otherwise left to theorems."""
    left, right = _alike([left, right])
    if relation in "=≈≠" and isinstance(left, ImmutableMatrix) and isinstance(right, ImmutableMatrix):
        same = sp.And(*map(sp.Eq, left, right)) if left.shape == right.shape else S.false
        return sp.Not(same) if relation == "≠" else same
    if relation in "=≈≠" and described(left) == described(right):
        # Named by the difference, an equation stays the same when a term changes sides.
        gap = min(str((left - right).expand()), str((right - left).expand()))
        return MatrixRelation(f"{gap} {relation} 0")
    return MatrixRelation(f"{left} {relation} {right}")


def given(symbol: sp.MatrixSymbol, value: Basic) -> dict[Basic, Basic]:
    """The symbol with its value, and with it the sizes that its shape leaves open."""
    value = as_matrix(value)
    if is_matrix(value):
        pairs = list(zip(symbol.shape, sp.Tuple(*value.shape), strict=True))
        sizes = {size: found for size, found in pairs if size.is_Symbol and size != found}
        if all(size.xreplace(sizes) == found or not (size.is_Symbol or size.is_Integer) for size, found in pairs):
            return {symbol: value, **sizes}
    raise InputError(f"{symbol} is {described(symbol)}, so it cannot be {described(value)}")


def arranged(expr: Basic) -> Basic | None:
    """The written form of a matrix or of arithmetic on matrices. None for anything else."""
    if isinstance(expr, sp.MatrixSymbol):
        return w.MatrixName(expr)
    if isinstance(expr, sp.MatrixBase):
        return w.Explicit(*expr.tolist())
    if isinstance(expr, sp.Transpose | sp.transpose):
        return w.Transposed(expr.args[0])
    if isinstance(expr, sp.Trace | sp.Determinant):
        return w.Call(expr.func, *expr.args)
    if isinstance(expr, MatrixElement) and expr.parent.shape == (1, 1):
        return w.written(expr.parent)
    if isinstance(expr, sp.MatPow):
        return w.Power(expr.base, expr.exp)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow) or expr.is_commutative or not has_matrices(expr):
        return None
    if expr.is_Pow:
        return w.Power(*expr.args)
    if expr.is_Add:
        terms = sorted(expr.args, key=lambda term: (len(_word(term)), _word(term)))
        leader = next((i for i, term in enumerate(terms) if not _split(term)[0].could_extract_minus_sign()), 0)
        return w.Plus(terms[leader], *(_signed(x) for i, x in enumerate(terms) if i != leader))
    return _signed(expr)


def _split(term: Basic) -> tuple[Basic, list[Basic]]:
    """The number in front of a term, and its matrices in their order."""
    factors = term.args if term.is_Mul else (term,)
    ordered = [x for x in factors if is_matrix(x) or x.is_commutative is False]
    return sp.Mul(*(x for x in factors if x not in ordered)), ordered


def _signed(term: Basic) -> Basic:
    number, ordered = _split(term)
    if number.could_extract_minus_sign():
        return w.Minus(_scaled(-number, ordered))
    return _scaled(number, ordered)


def _scaled(number: Basic, ordered: list[Basic]) -> Basic:
    front = w.written(number)
    factors = [] if number == 1 else front.args if isinstance(front, w.Times) else [front]
    return w.written(w.Times(*factors, *ordered))


def _word(term: Basic) -> list[str]:
    """I + Q + Q², and P² + PQ + QP + Q²: terms go as the words of a dictionary, the short ones first."""
    letters = []
    for factor in _split(term)[1]:
        base, exponent = (factor.base, factor.exp) if isinstance(factor, sp.MatPow | sp.Pow) else (factor, S.One)
        count = min(abs(int(exponent)), 50) if exponent.is_Integer else 50
        letters += [] if isinstance(base, sp.Identity) else [str(base)] * count
    return letters
