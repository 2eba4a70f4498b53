"""From a structure function typed in sympy to an arrangement."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.errors import InputError
from derive.kernel.meaning import meaning
from derive.kernel.written import Written
from derive.systems.arrangement import Arrangement, Component, all_of, any_of, in_order
from derive.systems.components import component
from derive.systems.decision import ALWAYS, NEVER, Functions, MinimalSets
from derive.systems.factoring import factored, from_paths

_MOST_CASES = 20_000
_MOST_PATHS = 5000


def read_structure(formula: Any) -> tuple[Arrangement, dict[Component, Basic]]:
    """The arrangement, and the author's symbol for the state of each component."""
    expr = meaning(formula) if isinstance(formula, Written) else formula
    if not isinstance(expr, sp.Expr | sp.logic.boolalg.Boolean) or not expr.free_symbols:
        raise InputError(f"a structure function is a sympy formula in the components' states, not {formula!r}")
    states: dict[Component, Basic] = {}
    for symbol in sorted(expr.free_symbols, key=str):
        if states.setdefault(name := component(symbol), symbol) != symbol:
            raise InputError(f"two different symbols, {states[name]} and {symbol}, both stand for component {name}")
    return _arrangement(expr), states


def _arrangement(expr: Basic) -> Arrangement:
    if expr.is_Symbol:
        return component(expr)
    if shape := _shape(expr):
        join, parts = shape
        try:
            return join(map(_arrangement, _by_first_component(parts)))
        except InputError:
            # The whole can be a structure function although a part is not: Min(1, X1 + X2).
            return _by_cases(expr)
    return _by_cases(expr)


def _shape(expr: Basic) -> tuple[Any, list[Basic]] | None:
    if isinstance(expr, sp.Min | sp.And | sp.Mul):
        return all_of, list(expr.args)
    if isinstance(expr, sp.Max | sp.Or):
        return any_of, list(expr.args)
    if expr.is_Add and (failure := 1 - expr).is_Mul:
        return any_of, [1 - factor for factor in failure.args]
    return None


def _by_first_component(parts: list[Basic]) -> list[Basic]:
    order = in_order(component(symbol) for part in parts for symbol in part.free_symbols)
    return sorted(parts, key=lambda part: sorted(order.index(component(x)) for x in part.free_symbols))


def _by_cases(expr: Basic) -> Arrangement:
    """Sets the states one at a time. Cases that leave the same formula are followed once."""
    symbols = {component(symbol): symbol for symbol in expr.free_symbols}
    names = in_order(symbols)
    functions = Functions()
    seen: dict[Basic, int] = {}

    def node(rest: Basic, state: dict[Basic, Basic]) -> int:
        if not rest.free_symbols:
            return _leaf(rest, state)
        if rest not in seen:
            if len(seen) > _MOST_CASES:
                raise InputError("this structure function is too long to read; write it with Min and Max")
            level = next(i for i, name in enumerate(names) if symbols[name] in rest.free_symbols)
            x = symbols[names[level]]
            low, high = (node(_given(rest, x, value), state | {x: value}) for value in (S.Zero, S.One))
            if functions.choose(low, high, ALWAYS) != ALWAYS:
                raise InputError(f"this structure is not monotone: repairing {x} can make the system fail")
            seen[rest] = functions.node(level, low, high)
        return seen[rest]

    root = node(expr, {})
    if root in (NEVER, ALWAYS):
        raise InputError(f"this structure function is {root} whatever the states of the components")
    paths = MinimalSets(functions, root)
    if sum(paths.sizes().values()) > _MOST_PATHS:
        raise InputError("this structure function has too many paths to read; use series, parallel and k_out_of_n")
    return factored(from_paths(paths.sets(names)))


def _given(expr: Basic, symbol: Basic, value: Basic) -> Basic:
    try:
        return expr.xreplace({symbol: value})
    except (TypeError, ValueError):
        raise InputError(f"this structure function has no value when {symbol} = {value}") from None


def _leaf(value: Basic, state: Mapping[Basic, Basic]) -> int:
    for leaf, truth in ((NEVER, S.false), (ALWAYS, S.true)):
        if value is truth or (value.is_Number and (value - leaf).is_zero):
            return leaf
    at = ", ".join(f"{symbol} = {x}" for symbol, x in state.items())
    raise InputError(f"a structure function is 0 or 1, but this one is {value} at {at}")
