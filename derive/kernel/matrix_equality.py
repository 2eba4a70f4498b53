"""The test of equality for formulas that hold matrices: multiplied out in order, or at seeded matrices."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, ImmutableMatrix, MatrixExpr

from derive.kernel import matrices
from derive.kernel.findings import PROVED, TESTED, Finding, Outcome, weakest
from derive.kernel.inert import MatrixRelation
from derive.kernel.written import written

if TYPE_CHECKING:
    from derive.kernel.domain import Domain

Values = dict[Basic, Basic]
Equal = Callable[[Basic, Basic], Finding]

_TRIALS = 6
_LARGEST = 12
_MOST_EXPANDED = 8
# Small matrices obey identities of their own, and so sizes that are left open vary.
_SIZES = (2, 3, 4)
_EXPONENTS = (2, 3, 1, 0, -1, -2, 7, 20)


def equal_matrices(left: Basic, right: Basic, domain: Domain, equal: Equal) -> Finding | None:
    """Whether two meanings are equal, with `equal` for their entries. None unless they are formulas with matrices."""
    if not (matrices.has_matrices(left) or matrices.has_matrices(right)):
        return None
    left, right = matrices.as_matrix(left), matrices.as_matrix(right)
    if not (isinstance(left, sp.Expr) and isinstance(right, sp.Expr)):
        return None
    if isinstance(left, ImmutableMatrix) and isinstance(right, ImmutableMatrix):
        return _by_entries(left, right, equal)
    if left == right or _expand_alike(left, right):
        return PROVED
    findings = []
    for values, size in _trials(sp.Tuple(left, right), domain):
        try:
            sides = [_worked(side, values, size) for side in (left, right)]
        except matrices.Singular:
            continue
        except _NoValue as reason:
            return Finding(Outcome.UNDECIDED, f"there is no way to evaluate {reason}")
        if any(map(matrices.is_matrix, sides)) and size:
            sides = [_promoted(side, size) for side in sides]
        finding = _by_entries(sides[0], sides[1], equal)
        if finding.outcome is Outcome.FALSE:
            if any(x.has(MatrixRelation) for x in domain.conditions):
                return Finding(Outcome.UNDECIDED, "it rests on a condition on matrices, which the check cannot use")
            at = "".join(f"{symbol} = {written(value)}, " for symbol, value in values.items())
            return Finding(Outcome.FALSE, f"at {at}{finding.detail}" if at else finding.detail)
        findings.append(finding)
    return weakest([TESTED, *findings]) if findings else Finding(Outcome.UNDECIDED, "no matrices were found to test it")


class _NoValue(Exception):
    """A part of the formula cannot be worked out even for explicit matrices."""


def _by_entries(left: Basic, right: Basic, equal: Equal) -> Finding:
    left, right = matrices.as_number(left), matrices.as_number(right)
    if right is sp.S.Zero and matrices.is_matrix(left):
        right = 0 * left
    if (ours := matrices.described(left)) != (theirs := matrices.described(right)):
        return Finding(Outcome.FALSE, f"the left side is {ours} and the right side is {theirs}")
    if not matrices.is_matrix(left):
        return equal(left, right)

    def entry(i: int, j: int) -> Finding:
        found = equal(left[i, j], right[i, j])
        detail = f"in row {i + 1} and column {j + 1}, {found.detail}"
        return found if found.holds else Finding(found.outcome, detail, found.point)

    return weakest(itertools.starmap(entry, itertools.product(range(left.rows), range(left.cols))))


def _expand_alike(left: Basic, right: Basic) -> bool:
    pair = sp.Tuple(left, right)
    degree = sum(abs(x.exp) for x in pair.atoms(sp.MatPow, sp.Pow) if x.exp.is_Integer and x.base.is_Add)
    if degree > _MOST_EXPANDED or sp.count_ops(pair) > 100 or matrices.described(left) != matrices.described(right):
        return False
    # The other rules of `expand` are for numbers: they would split the exponential of a sum.
    gap = (left - right).expand(power_exp=False, power_base=False, log=False)
    return gap == 0 or isinstance(gap, sp.ZeroMatrix)


def _trials(pair: Basic, domain: Domain) -> Iterator[tuple[Values, int]]:
    """Values for the matrices, sizes and exponents, with the size of any symbols that have none of their own."""
    shaped = sorted(pair.atoms(sp.MatrixSymbol), key=str)
    shapeless = sorted((x for x in pair.free_symbols if x.is_Symbol and not x.is_commutative), key=str)
    sizes = sorted({x for matrix in pair.atoms(MatrixExpr) for x in sp.Tuple(*matrix.shape).free_symbols}, key=str)
    powers = [x for x in pair.atoms(sp.MatPow, sp.Pow) if x.base.is_commutative is False]
    exponents = sorted({x for power in powers for x in power.exp.free_symbols} - {*sizes, *shaped, *shapeless}, key=str)
    for index in range(len(_EXPONENTS) if exponents else _TRIALS if shaped or shapeless or sizes else 1):
        whole = {x: _SIZES[(index + i) % len(_SIZES)] for i, x in enumerate(sizes)}
        whole |= {x: _EXPONENTS[(index + i) % len(_EXPONENTS)] for i, x in enumerate(exponents)}
        if not domain.allows({x: Fraction(value) for x, value in whole.items()}):
            continue
        values: Values = {x: sp.Integer(value) for x, value in whole.items()}
        size = _SIZES[index % len(_SIZES)] if shapeless else 0
        shapes = {x: sp.Tuple(*x.shape).xreplace(values) for x in shaped} | dict.fromkeys(shapeless, (size, size))
        if any(not 0 < side <= _LARGEST for shape in shapes.values() for side in shape):
            continue
        # The first entries are small, for a counterexample that can be read.
        rng, reach = random.Random(index), 3 * 4**index
        for symbol, (rows, columns) in shapes.items():
            values[symbol] = ImmutableMatrix(rows, columns, [rng.randint(-reach, reach) for _ in range(rows * columns)])
        yield values, size


def _worked(expr: Basic, values: Values, size: int) -> Basic:
    """`expr` at these values, as an explicit matrix or a formula without matrices."""
    if expr in values or not matrices.has_matrices(expr) or isinstance(expr, ImmutableMatrix):
        return expr.xreplace(values)
    if isinstance(expr, sp.Sum | sp.Product | sp.Integral | sp.Limit | sp.Subs | matrices.Numerical):
        raise _NoValue(written(expr))
    if isinstance(expr, sp.Derivative):
        return _worked(expr.expr, values, size).expand().diff(*expr.variable_count)
    parts = [_worked(x, values, size) for x in ((expr.base, expr.exp) if isinstance(expr, sp.MatPow) else expr.args)]
    if expr.is_Add:
        any_matrix = size and any(map(matrices.is_matrix, parts))
        result = matrices.total(*(_promoted(x, size) if any_matrix else x for x in parts))
    elif expr.is_Mul:
        result = matrices.product(*parts)
    elif isinstance(expr, sp.MatPow | sp.Pow):
        result = matrices.power(*parts)
    elif isinstance(expr, sp.Transpose | sp.transpose):
        result = matrices.transposed(*parts)
    elif isinstance(expr, sp.Function) and any(map(matrices.is_matrix, parts)):
        raise _NoValue(written(expr))
    else:
        result = expr.func(*parts).doit()
        result = result.as_explicit() if isinstance(result, MatrixExpr) else result
    if any(map(matrices.has_matrices, result if isinstance(result, ImmutableMatrix) else [result])):
        raise _NoValue(written(expr))
    return result


def _promoted(value: Basic, size: int) -> Basic:
    """Among symbols that do not commute, 1 is the identity."""
    return value if matrices.is_matrix(value) else value * ImmutableMatrix.eye(size)
