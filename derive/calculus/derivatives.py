"""Derivatives, one named rule at a time."""

from __future__ import annotations

import sympy as sp
from sympy import Basic
from sympy.core.function import AppliedUndef

from derive.calculus.algebra import finished, tidied
from derive.calculus.rewriting import (
    Line,
    Ordinary,
    flattened,
    innermost,
    side_by_side,
    size,
    then_line,
    unfolded,
)
from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.deadline import bounded
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning

_MOST_RULES = 4
_HIGHEST_ORDER_SHOWN = 3


def differentiate(chain: Derivation) -> Derivation:
    """Works every `DerivativeOf` in the last line. That of a function which nothing defines stays."""
    start = chain
    while pending := innermost(chain.last, _can_be_worked):
        before = chain
        for line in side_by_side(chain.last, {node: _working(node, chain) for node in pending}):
            chain = then_line(chain, *line)
        if chain is before:
            break
    return chain if chain is start or isinstance(start.last, w.DerivativeOf) else finished(chain)


def _can_be_worked(node: Basic) -> bool:
    return isinstance(node, w.DerivativeOf) and not _is_unknown(meaning(node.args[0]), node.args[1])


def _is_unknown(body: Basic, x: Basic) -> bool:
    return isinstance(body, AppliedUndef | sp.Derivative) and body.has(x)


def _working(node: Basic, chain: Derivation) -> list[Line]:
    body, x, order = node.args
    if not (x.is_Symbol and order.is_Integer and order >= 0):
        raise InputError(f"{node} must be taken with respect to a symbol, a whole number of times")
    if (shown := unfolded(body, x, chain)) != body:
        return [Line(w.DerivativeOf(shown, x, order))]
    if not 0 < order <= _HIGHEST_ORDER_SHOWN:
        if (result := bounded(sp.diff, meaning(body), x, order)) is None:
            raise InputError(f"{node} is too large to work out")
        return [Line(tidied(result))]
    lines = _first_derivative(body, x)
    if order == 1:
        return lines
    return [Line(w.DerivativeOf(formula, x, order - 1), reason) for formula, reason in lines]


def _first_derivative(body: Basic, x: Basic) -> list[Line]:
    line: Basic = w.DerivativeOf(body, x)
    lines: list[Line] = []
    while pending := innermost(line, _can_be_worked):
        late = len(lines) >= _MOST_RULES
        workings = {node: [Line(_at_once(node.args[0], x)) if late else _rule(node.args[0], x)] for node in pending}
        lines += [Line(_multiplied(formula), reason) for formula, reason in side_by_side(line, workings)]
        line = lines[-1].formula
        if late:
            break
    if len(lines) == 1 and lines[0].reason != "chain rule" and _is_immediate(body, x):
        return lines
    short = tidied(line)
    return [*lines, Line(short)] if size(short) < size(line) else lines


def _multiplied(node: Basic) -> Basic:
    """Each product with its signs and its known factors put together, and what is still to be worked last."""
    if isinstance(node, w.Plus):
        return flattened(w.Plus(*map(_multiplied, node.args)))
    if not isinstance(node, w.Times | w.Minus) or (isinstance(node, w.Minus) and isinstance(node.args[0], w.Plus)):
        return node
    factors = _factors(node)
    later = [_multiplied(part) for part in factors if part.has(w.DerivativeOf)]
    form = Ordinary(w.Times(*(part for part in factors if not part.has(w.DerivativeOf))))
    known = form.written(sp.powsimp(form.expr, combine="exp"))
    if len(factors) == 2 and factors[0] == -1:
        return node
    if isinstance(known, w.Minus) or (known.is_Rational and known < 0):
        return flattened(w.Minus(w.Times(-known if known.is_Rational else known.args[0], *later)))
    return flattened(w.Times(known, *later))


def _factors(node: Basic) -> list[Basic]:
    if isinstance(node, w.Minus):
        return [sp.S.NegativeOne, *_factors(node.args[0])]
    return [x for part in node.args for x in _factors(part)] if isinstance(node, w.Times) else [node]


def _at_once(body: Basic, x: Basic) -> Basic:
    """Symbols are real, which sympy must be told before it differentiates |x|."""
    real = x if x.is_real else sp.Dummy(x.name, real=True)
    return w.written(sp.powsimp(sp.diff(meaning(body).xreplace({x: real}), real).xreplace({real: x}), combine="exp"))


def _varies(node: Basic, x: Basic) -> bool:
    return x in meaning(node).free_symbols


def _is_immediate(body: Basic, x: Basic) -> bool:
    """Whether a reader sees the derivative at a glance: each term is a multiple of xⁿ, eᵃˣ or a function of x."""
    for term in sp.Add.make_args(meaning(body)):
        core = term.as_independent(x, as_Add=False)[1]
        power = core.is_Pow and core.base == x and not core.exp.has(x)
        exponential = isinstance(core, sp.exp) and not sp.diff(core.args[0], x).has(x)
        if term.has(x) and not (core == x or power or exponential or (core.is_Function and core.args == (x,))):
            return False
    return not meaning(body).has(AppliedUndef)


def _rule(body: Basic, x: Basic) -> Line:
    def slope(part: Basic) -> Basic:
        return w.DerivativeOf(part, x)

    if not _varies(body, x):
        return Line(0)
    if _is_immediate(body, x):
        return Line(_at_once(body, x), _immediate_rule(meaning(body), x))
    if isinstance(body, w.Plus):
        terms = [term for term in body.args if _varies(term, x)]
        if len(terms) == 1:
            return _rule(terms[0], x)
        signed = [w.Minus(slope(term.args[0])) if isinstance(term, w.Minus) else slope(term) for term in terms]
        return Line(w.Plus(*signed), "sum rule")
    if isinstance(body, w.Minus):
        formula, reason = _rule(body.args[0], x)
        return Line(w.Minus(formula), reason)
    if isinstance(body, w.Times):
        constants = [part for part in body.args if not _varies(part, x)]
        first, *others = (part for part in body.args if _varies(part, x))
        if not others:
            formula, reason = _rule(first, x)
            return Line(w.Times(*constants, formula), reason)
        rest = w.Times(*others)
        return Line(w.Times(*constants, rest * slope(first) + w.hold(first) * slope(rest)), "product rule")
    if isinstance(body, w.Over):
        above, below = map(w.hold, body.args)
        if not _varies(below, x):
            formula, reason = _rule(body.args[0], x)
            return Line(w.Times(1 / below, formula), reason)
        if not _varies(above, x):
            return Line(w.Minus(above / below**2 * slope(below)), "chain rule")
        return Line((below * slope(above) - above * slope(below)) / below**2, "quotient rule")
    return _chain_rule(body, x)


def _immediate_rule(body: Basic, x: Basic) -> str | None:
    cores = [term.as_independent(x, as_Add=False)[1] for term in sp.Add.make_args(body) if term.has(x)]
    names = {sp.Pow: "power rule", sp.exp: "exponential rule", sp.log: "logarithm rule"}
    rules = {names.get(core.func) for core in cores if core != x}
    return rules.pop() if len(rules) == 1 else "term by term" if rules else None


def _chain_rule(body: Basic, x: Basic) -> Line:
    varying = [part for part in body.args if isinstance(part, sp.Expr) and _varies(part, x)]
    if isinstance(body, w.Power) and len(varying) == 2:
        exponent = w.hold(body.args[1]) * w.Call(sp.log, body.args[0])
        return Line(body * w.DerivativeOf(exponent, x), "logarithmic differentiation")
    if isinstance(body, w.IntegralOf):
        return Line(_at_once(body, x), "Leibniz's rule" if _varies(body.body, x) else "fundamental theorem")
    if not isinstance(body, w.Power | w.Root | w.Call) or len(varying) != 1 or varying[0] == x:
        return Line(_at_once(body, x))
    (inner,) = varying
    u = sp.Symbol("u ", real=True)
    outer = sp.powsimp(sp.diff(meaning(body.func(*(u if part == inner else part for part in body.args))), u))
    if outer.has(sp.Derivative):
        raise InputError(f"no rule is known for the derivative of {body}")
    slope = _at_once(inner, x)
    return Line(
        w.Times(w.replace(outer, {u: inner}), w.DerivativeOf(inner, x) if slope.has(x) else slope), "chain rule"
    )
