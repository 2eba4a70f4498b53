"""What all general working shares: finding the parts of a line, reworking them, and the signs of quantities."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import sympy as sp
from sympy import Basic

from derive.calculus.bands import allowed_values
from derive.errors import StepError
from derive.kernel import written as w
from derive.kernel.derivation import Because, Derivation
from derive.kernel.logic import always
from derive.kernel.meaning import has_unknowns, meaning
from derive.kernel.notation import Named, definition_of
from derive.kernel.text import listed


class Line(NamedTuple):
    """A line of working that is yet to be checked."""

    formula: Any
    reason: Because = None


def then_line(chain: Derivation, formula: Any, reason: Because = None) -> Derivation:
    """One more step, with = between quantities and ⇔ between statements. A line is never repeated."""
    if flattened(w.written(formula)) == flattened(chain.last):
        return chain
    return (chain.iff if w.is_statement(chain.last) else chain.equals)(formula, reason)


def then_lines_if_true(chain: Derivation, lines: Iterable[Line]) -> Derivation:
    """Those of `lines` that pass the check. sympy's rewritings can change where a formula is real."""
    for line in lines:
        with contextlib.suppress(StepError):
            chain = then_line(chain, *line)
    return chain


def innermost(node: Basic, wanted: Callable[[Basic], bool]) -> list[Any]:
    """The wanted parts of a line that hold no other."""
    inner = [found for part in node.args for found in innermost(part, wanted)]
    return list(dict.fromkeys(inner)) or ([node] if wanted(node) else [])


def outermost(node: Basic, wanted: Callable[[Basic], bool]) -> Iterator[Any]:
    """The wanted parts of a line that lie in no other."""
    if wanted(node):
        yield node
    else:
        for part in node.args:
            yield from outermost(part, wanted)


def side_by_side(line: Basic, workings: dict[Basic, list[Line]]) -> list[Line]:
    """`line` as several of its parts are worked at once, each by its own lines."""
    lines = []
    for index in range(max(map(len, workings.values()), default=0)):
        now = {part: own[min(index, len(own) - 1)].formula for part, own in workings.items() if own}
        reasons = dict.fromkeys(own[index].reason for own in workings.values() if index < len(own))
        reason = listed([x for x in reasons if x is not None], ", ")
        lines.append(Line(flattened(w.replace(line, now)), reason if reason.parts else None))
    return lines


def flattened(node: Basic) -> Basic:
    """Without the brackets of a sum in a sum or a product in a product, and without factors of 1."""
    if not isinstance(node, w.Written) or isinstance(node, w.Rounded | w.Words):
        return node
    parts = [flattened(part) for part in node.args]
    if isinstance(node, w.Plus | w.Times):
        parts = [x for part in parts for x in (part.args if type(part) is type(node) else [part])]
    if isinstance(node, w.Plus):
        parts = [w.Minus(-x) if index and x.is_Rational and x < 0 else x for index, x in enumerate(parts)]
    if isinstance(node, w.Times):
        parts = [x for x in parts if x != 1]
    return w.written(node.func(*parts))


def without_idle(line: Basic) -> Basic:
    """Without terms of 0, and without factors, divisors and exponents of 1."""
    while idle := {x: kept for x in line.atoms(w.Plus, w.Times, w.Over, w.Power) if (kept := _needed_parts(x)) != x}:
        line = w.replace(line, idle)
    return line


def _needed_parts(node: Basic) -> Basic:
    if isinstance(node, w.Over | w.Power):
        return node.args[0] if node.args[1] == 1 else node
    idle = (0, w.Minus(0)) if isinstance(node, w.Plus) else (1,)
    return w.written(node.func(*(x for x in node.args if x not in idle)))


def size(formula: Any) -> int:
    """How much there is to read."""
    node = w.written(formula)
    if node.is_Rational:
        return 1 + len(str(max(abs(node.p), node.q))) // 7 if max(abs(node.p), node.q) < 10**100 else 100
    return sum(map(size, node.args)) + (not isinstance(node, w.Call))


class Ordinary:
    """A line as ordinary sympy in `expr`, for sympy to rework and `written` to bring back.

    Notation, rounded numbers and operators are hidden behind symbols, so that they come back as they were.
    Symbols carry the sign that `chain` assumes of them.
    """

    def __init__(self, line: Any, chain: Derivation | None = None) -> None:
        node = w.written(line)
        hidden = {part: sp.Symbol(f"{part} {index}", real=True) for index, part in enumerate(_opaque_parts(node))}
        expr = meaning(w.replace(node, hidden))
        signed = with_assumed_signs(expr, chain) if chain else {}
        self.expr = expr.xreplace(signed)
        self._originals = {new: old for old, new in signed.items()}
        self._hidden = {symbol: part for part, symbol in hidden.items()}

    def written(self, formula: Any) -> Basic:
        return w.replace(w.written(formula).xreplace(self._originals), self._hidden)


def _opaque_parts(node: Basic) -> list[Basic]:
    opaque = outermost(node, lambda x: isinstance(x, Named | w.Rounded | w.Binder | w.DerivativeOf))
    return list(dict.fromkeys(opaque))


def with_assumed_signs(expr: Basic, chain: Derivation) -> dict[Basic, Basic]:
    """For each symbol of unknown sign, a namesake that tells sympy what `chain` knows of it."""
    namesakes = {}
    for symbol in expr.free_symbols:
        if type(symbol) is sp.Symbol and symbol.is_positive is None:
            allowed, kind = allowed_values(symbol, chain.domain), "real"
            if (end := allowed.lower) and end.value >= 0:
                kind = "positive" if end.strict or end.value > 0 else "nonnegative"
            elif (end := allowed.upper) and end.value <= 0:
                kind = "negative" if end.strict or end.value < 0 else "nonpositive"
            namesakes[symbol] = sp.Symbol(symbol.name, **(symbol.assumptions0 | {kind: True}))
    return namesakes


def holds(chain: Derivation, left: Any, relation: str, right: Any) -> bool:
    """Whether a relation is true for all the values that `chain` allows."""
    try:
        statement = meaning(w.Claim(left, relation, right), chain.bindings)
    except TypeError:
        return False
    if statement in (sp.true, sp.false):
        return bool(statement)
    return not has_unknowns(statement) and always(statement, chain.domain.given(chain.bindings)).holds


def sign_of(chain: Derivation, quantity: Any) -> int | None:
    """1, 0 or -1; None if it depends on the values of symbols."""
    if meaning(quantity, chain.bindings) == 0:
        return 0
    return 1 if holds(chain, quantity, ">", 0) else -1 if holds(chain, quantity, "<", 0) else None


def unfolded(node: Basic, variable: Basic, chain: Derivation) -> Basic:
    """`node` with the notation and the given values that hide `variable` written out."""
    values = dict(chain.bindings)
    if node in values and node != variable and meaning(node, chain.bindings).has(variable):
        return unfolded(values[node], variable, chain)
    if isinstance(node, Named) and node.notation.definition is not None and meaning(node).has(variable):
        return unfolded(definition_of(node), variable, chain)
    if not isinstance(node, w.Written) or isinstance(node, w.Rounded | w.Words):
        return node
    return w.written(node.func(*(unfolded(part, variable, chain) for part in node.args)))
