"""The ages at which a formula can change its behaviour, found from its parts, and its limits at both ends of time."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S
from sympy.core.relational import Relational

from derive.kernel.deadline import bounded
from derive.kernel.evaluation import NUMERICAL, Evaluation, Undecided, Undefined, holds_at, precision, to_fraction
from derive.kernel.inert import InertPower
from derive.lifetimes.theorems import t

_BITS = 120
_MOST_DECADES = 100
_CLOSE = 1e-15
_LIMIT_WORK = 500_000


def decades_spanned(formula: Basic) -> int:
    """How far from 1 the constants of a formula lie, in powers of ten."""
    sizes = [0.0]
    for constant in _constants(formula):
        with precision(_BITS):
            if (value := _value(constant, 1)) and mp.isfinite(value):
                sizes.append(float(min(abs(mp.log10(abs(value))), _MOST_DECADES)))
    return int(max(sizes)) + 1


def _constants(node: Basic) -> Iterator[Basic]:
    if isinstance(node, sp.Expr) and not node.free_symbols and not node.has(*NUMERICAL):
        yield node
    else:
        yield from itertools.chain.from_iterable(map(_constants, node.args))


def landmarks(formula: Basic, first: int, last: int) -> list[Fraction]:
    """Where a sum within `formula` changes its sign or its leading term, between two powers of ten.

    A bump, a dip or a late rise, however narrow, is centred on such an age.
    """
    found: set[Any] = set()
    with precision(_BITS):
        ladder = {mp.mpf(10) ** power for power in range(first, last + 4, 4)}
        for terms in dict.fromkeys(_sums(formula)):
            state = partial(_state, terms)
            # What the inner sums gave splits the ladder, so that two changes close together are not taken for none.
            known = [(x, now) for x in sorted(ladder | found) if (now := state(x)) is not None]
            for one, other in itertools.pairwise(known):
                found |= set(_changes(state, *one, *other))
    return sorted({Fraction(f"{float(to_fraction(x)):.14g}") for x in found})


def _sums(formula: Basic) -> Iterator[tuple[Basic, ...]]:
    """The terms of each sum, as functions of t, from the inside out. A polynomial comes after its derivatives."""
    for node in sp.postorder_traversal(formula):
        node = sp.Add(node.args[0], -1) if isinstance(node, sp.log) else node
        if not node.is_Add or not node.free_symbols or node.has(*NUMERICAL, sp.sin, sp.cos):
            continue
        # Within an integral, its variable is an age too.
        node = node.xreplace(dict.fromkeys(node.free_symbols - {t}, S.Zero if node.has(t) else t))
        forms = [node]
        while node.is_polynomial(t) and len(forms) < 6 and (slope := forms[-1].diff(t)).is_Add:
            forms.append(slope)
        yield from (form.args for form in reversed(forms) if form.is_Add and form.has(t))


def _value(expr: Basic, time: Any) -> Any:
    try:
        return Evaluation({t: time})(expr)
    except (Undefined, Undecided):
        return None


def _state(terms: tuple[Basic, ...], time: Any) -> tuple[int, bool] | None:
    """Which term leads, and whether the sum is positive. None where that is lost in rounding."""
    values = [_value(term, time) for term in terms]
    if None in values:
        return None
    total, leader = mp.fsum(values), max(range(len(values)), key=lambda index: abs(values[index]))
    return (leader, total > 0) if abs(total) > mp.ldexp(abs(values[leader]), 30 - _BITS) else None


def _changes(state: Callable[[Any], Any], low: Any, before: Any, high: Any, after: Any) -> Iterator[Any]:
    if before == after:
        return
    # Off the centre, so as not to land on a round number at which the sum is 0.
    middle = low * (high / low) ** 0.501
    if high - low < high * _CLOSE or (now := state(middle)) is None:
        yield middle
    else:
        yield from _changes(state, low, before, middle, now)
        yield from _changes(state, middle, now, high, after)


def limiting_rate(survival: Basic, near: Fraction, end: Basic) -> Any:
    """The limit of the average hazard rate at the `end` 0 or ∞, by the formula that applies `near` it. Or None."""
    if survival.has(*NUMERICAL):
        return None
    formula = survival.xreplace({x: holds_at(x, {t: near}) for x in survival.atoms(Relational)})
    total = -sp.expand_log(sp.log(formula.replace(InertPower, sp.Pow)), force=True)
    limit = bounded(sp.limit, total / t, t, end, work=_LIMIT_WORK)
    if limit is None or limit.has(sp.Limit, sp.AccumBounds):
        return None
    with precision(4 * _BITS):
        return _value(limit, 1)
