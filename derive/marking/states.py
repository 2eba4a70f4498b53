"""Structure functions compared in every state at once, where going state by state would take too long."""

from __future__ import annotations

import operator
from functools import reduce
from typing import Any

import sympy as sp
from sympy import Basic

from derive.kernel import written as w
from derive.kernel.domain import Domain
from derive.kernel.findings import PROVED, Finding, Outcome
from derive.marking.restating import members

_COMPONENTS = range(6, 21)
_MOST_OPERATIONS = 2 * 10**8
_STATES_AT_ONCE = 2**14


def in_every_state(left: Basic, right: Basic, domain: Domain) -> Finding | None:
    """None unless both are written with sums, products, min and max of a fair number of binary symbols."""
    symbols = sorted(left.free_symbols | right.free_symbols, key=str)
    if len(symbols) not in _COMPONENTS or domain.conditions:
        return None
    size = sum(1 for side in (left, right) for _ in sp.preorder_traversal(side))
    if size * 2 ** len(symbols) > _MOST_OPERATIONS or any(set(domain.range(x).values) != {0, 1} for x in symbols):
        return None

    import numpy as np

    for first in range(0, 2 ** len(symbols), _STATES_AT_ONCE):
        states = np.arange(first, min(first + _STATES_AT_ONCE, 2 ** len(symbols)))
        columns = {x: (states >> bit & 1).astype(float) for bit, x in enumerate(symbols)}
        try:
            with np.errstate(all="raise"):
                differing = np.flatnonzero(_values(left, columns) != _values(right, columns))
        except (NotImplementedError, ArithmeticError):
            return None
        if differing.size:
            return Finding(Outcome.FALSE, point=tuple((x, int(columns[x][differing[0]])) for x in symbols))
    return PROVED


def _values(node: Basic, columns: dict[Basic, Any]) -> Any:
    """Floats hold these small whole numbers exactly."""
    import numpy as np

    if node.is_Symbol:
        return columns[node]
    if node.is_Integer and abs(node) < 1000:
        return float(node)
    if isinstance(node, w.Minus):
        return -_values(node.args[0], columns)
    if isinstance(node, w.Power) and node.args[1].is_Integer and 0 < node.args[1] < 10:
        return _values(node.args[0], columns) ** int(node.args[1])
    folds: dict[Any, Any] = {w.Plus: operator.add, w.Times: operator.mul, sp.Max: np.maximum, sp.Min: np.minimum}
    kind, parts = (node.function, node.arguments) if isinstance(node, w.Call) else (type(node), members(node))
    if kind not in folds:
        raise NotImplementedError
    return reduce(folds[kind], (_values(x, columns) for x in parts))
