"""Solves a relation for a symbol that it holds once, by moves that are sure to keep its solutions.

Two relations that come to the same this way are equivalent, which covers most steps of solving by hand.
"""

from __future__ import annotations

import sympy as sp
from sympy import Basic, S
from sympy.core.relational import Relational

from derive.kernel.distributions import NormalCdf, NormalQuantile
from derive.kernel.domain import Domain
from derive.kernel.enclosures import enclose, sign_of
from derive.kernel.meaning import power

_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


def isolated(relation: Relational, x: Basic, domain: Domain) -> tuple[str, Basic] | None:
    """The sign and the bound of `x sign bound`. None where a move needs a sign that is not known throughout."""
    side, sign, bound = relation.lhs, relation.rel_op, relation.rhs
    if bound.has(x):
        side, sign, bound = bound, _TURNED[sign], side
    stretches = {symbol: domain.stretch(symbol) for symbol in relation.free_symbols}
    if relation.count(x) != 1 or any(enclose(part, stretches) is None for part in relation.args):
        return None

    def known(expr: Basic) -> int:
        return 1 if expr.is_positive else -1 if expr.is_negative else sign_of(expr, stretches)

    while side != x:
        if side.is_Add:
            rest, side = side.as_independent(x, as_Add=True)
            bound, slope = bound - rest, 1
        elif side.is_Mul:
            factor, side = side.as_independent(x, as_Add=False)
            bound, slope = bound / factor, known(factor)
        elif isinstance(side, sp.log):
            side, bound, slope = side.args[0], sp.exp(bound), 1
        elif isinstance(side, NormalCdf) and known(bound) == known(1 - bound) == 1:
            side, bound, slope = side.args[0], NormalQuantile(bound), 1
        elif known(bound) != 1:
            return None
        elif isinstance(side, sp.exp):
            side, bound, slope = side.args[0], sp.log(bound), 1
        elif side.is_Pow and side.exp.has(x) and known(side.base) == 1:
            side, bound, slope = side.exp, sp.log(bound) / sp.log(side.base), known(side.base - S.One)
        elif side.is_Pow and known(side.base) == 1 and known(side.exp):
            side, bound, slope = side.base, power(bound, 1 / side.exp), known(side.exp)
        else:
            return None
        if not slope:
            return None
        sign = sign if slope > 0 else _TURNED[sign]
    return sign, bound
