"""Where a formula is not smooth, found from its form alone."""

from __future__ import annotations

import sympy as sp
from sympy import Basic
from sympy.core.relational import Relational


def kinks(expr: Basic, variable: Basic) -> list[Basic]:
    """Where a case, an absolute value, a maximum or a minimum may turn, if that is linear in `variable`."""
    return linear_roots(turning_quantities(expr), variable)


def turning_quantities(expr: Basic) -> list[Basic]:
    gaps = [atom.lhs - atom.rhs for atom in expr.atoms(Relational)]
    gaps += [atom.args[0] for atom in expr.atoms(sp.Abs, sp.sign, sp.Heaviside)]
    gaps += [a - b for atom in expr.atoms(sp.Max, sp.Min) for a in atom.args[:6] for b in atom.args[:6]]
    return gaps


def linear_roots(gaps: list[Basic], variable: Basic) -> list[Basic]:
    roots = set()
    for gap in gaps:
        rest, part = gap.as_independent(variable, as_Add=True)
        slope, unit = part.as_independent(variable, as_Add=False)
        if unit == variable:
            roots.add(-rest / slope)
    return sorted(roots, key=sp.default_sort_key)
