"""Comparisons of two results, for a sentence."""

from __future__ import annotations

from typing import Any

from sympy import Basic

from derive.kernel.meaning import meaning
from derive.kernel.numbers import conventions
from derive.kernel.rounding import as_shown, rounded
from derive.kernel.sentences import Decision, decide, order
from derive.kernel.solution import Answer

_MOST_DECIMALS = 30
_SIGNS = {"below": "≤", "above": "≥", "equal": "="}


def told_apart(a: Basic, b: Basic) -> tuple[Basic, Basic]:
    """Two numbers, to as many decimals as it takes for them to differ, or as usual if no sensible number would do."""
    for decimals in range(conventions().decimals, _MOST_DECIMALS, 2):
        shown = rounded(a, decimals=decimals), rounded(b, decimals=decimals)
        if meaning(as_shown(shown[0])) != meaning(as_shown(shown[1])):
            return shown
    return rounded(a), rounded(b)


def compared(one: Answer, other: Answer, expecting: str | None) -> Decision:
    """`order` of two answers.

    Formulas are only tried for being equal and as one is `expecting`. They may meet, so "above" is ≥ and "below" is ≤.
    """
    if not (one.expr.free_symbols or other.expr.free_symbols):
        return order(*told_apart(one.expr, other.expr))
    context: dict[str, Any] = {"assuming": one.domain & other.domain, "where": dict(one.bindings + other.bindings)}
    outcomes = ("below", "above", "equal")
    for outcome in filter(None, ("equal", expecting)):
        if (found := decide(one.result, _SIGNS[outcome], other.result, **context)).outcome == "holds":
            return Decision(outcome, outcomes, found.step)
    return Decision("unknown", outcomes, None)
