"""`explain`: checked working for any sympy object."""

from __future__ import annotations

import sys
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.calculus import algebra, integrals, sums
from derive.calculus.derivatives import differentiate
from derive.calculus.last_bits import settled
from derive.calculus.limits import has_two_values, take_limits
from derive.calculus.rewriting import innermost
from derive.calculus.solution_sets import solved
from derive.calculus.special_values import by_cases, up_to_closed_ends
from derive.errors import InputError, StepError
from derive.kernel import written as w
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.meaning import meaning
from derive.kernel.rounding import is_known
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say

_FORMS = {
    "expand": ("Expansion", algebra.expand),
    "factor": ("Factorisation", algebra.factor),
    "simplify": ("Simplification", algebra.simplify),
}
_UNCHANGED: dict[str | None, str] = {
    "expand": "{line} has no brackets that can be multiplied out.",
    "factor": "{line} cannot be factorised further with rational coefficients.",
}
_LOCAL = (w.DerivativeOf, w.LimitOf)
_CORNERS = (sp.Piecewise, sp.Abs, sp.Max, sp.Min)
_OPERATORS = {
    w.DerivativeOf: "Derivative",
    w.LimitOf: "Limit",
    w.IntegralOf: "Integral",
    w.SumOver: "Sum",
    w.ProductOver: "Product",
}


def explain(obj: Any, *, variable: Basic | None = None, to: str | None = None, assuming: Any = None) -> Solution:
    """The working for a derivative, integral, sum, limit, equation, inequality, probability or plain expression.

    `variable` is the unknown of an equation that has several symbols. `to` asks for a form: "expand", "factor" or
    "simplify". `assuming` takes conditions on the symbols, such as `[p > 0, p < 1]`.
    """
    if to is not None and to not in tuple(_FORMS):
        raise InputError(f"`to` is one of {', '.join(map(repr, _FORMS))}, not {to!r}")
    if isinstance(obj, bool) or obj is S.true or obj is S.false:
        raise InputError(
            f"this is already {bool(obj)}, so there is nothing to solve: write an equation as Eq(a, b), "
            "and add evaluate=False if sympy decides it at once"
        )
    try:
        return _explained(obj, variable, to, assuming)
    except StepError as error:
        # The author wrote no step, so advice on how to assume one would not help.
        detail = "\n".join(line for line in error.message.splitlines()[1:] if ".assume(" not in line)
        raise InputError(f"no working is given, since this step did not pass the check:\n{detail}") from None


def _explained(obj: Any, variable: Basic | None, to: str | None, assuming: Any) -> Solution:
    if _is_random(obj):
        from derive.calculus.probability import explain_probability  # it imports sympy.stats, which is slow

        return explain_probability(obj, assuming)
    line, domain = w.written(obj), Domain.of(assuming)
    if not isinstance(line, sp.Expr) or line.is_Matrix or isinstance(line, w.Listing | w.Collection | w.Span):
        raise InputError(f"there is no working for {obj}: give one expression, equation or inequality")
    if line.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
        raise InputError(f"{obj} has no real value: it divides by zero, or is complex")
    if w.is_statement(line) and to is None:
        x = _unknown(line, variable)
        return settled(line, lambda line: up_to_closed_ends(line, domain, x, partial(_solution, x=x)))
    if variable is not None:
        raise InputError("`variable` is the unknown of an equation or an inequality, and there is none to solve here")
    operators = line.atoms(w.Binder)
    if w.is_statement(line) or not operators or not all(x.limits for x in operators):
        return settled(line, partial(_worked, domain=domain, to=to))
    return settled(line, partial(by_cases, domain=domain, work=partial(_worked, to=to)))


def _solution(line: Basic, domain: Domain, provisos: list[Basic], x: Basic) -> Solution:
    chain, notes = _operators_worked(Derivation(line, domain))
    return solved(chain, x, notes, provisos)


def _worked(line: Basic, domain: Domain, to: str | None) -> Solution:
    if to is None and isinstance(line, w.IntegralOf | w.SumOver | w.ProductOver) and not line.has(*_LOCAL):
        return (integrals.explain_integral if isinstance(line, w.IntegralOf) else sums.explain_sum)(line, domain)
    chain = Derivation(line, domain)
    if isinstance(line, w.LimitOf) and not _operators(line.body) and has_two_values(line, chain):
        return _two_values(line, chain)
    kinds = {name for kind, name in _OPERATORS.items() if line.has(kind)}
    title = kinds.pop() if len(kinds) == 1 else "Working"
    chain, notes = _operators_worked(chain)
    if to is not None or not (chain.steps or _operators(line)):
        title, chain = _reshaped(chain, to)
    if not w.is_statement(line) and not (to and chain.expr.is_Rational):
        chain = chain if chain.last.is_Integer or chain.expr.is_infinite else chain.evaluate()
    block = Block(title, chain if chain.steps else None, *notes, None if notes else _remark(chain, to))
    return Solution(block, _answer(chain, title))


def _answer(chain: Derivation, title: str) -> Answer:
    if not chain.steps or w.is_statement(chain.last):
        return Answer("Result", chain.last, domain=chain.domain, working=chain)
    return Answer.of(chain, title if title in _OPERATORS.values() else "Result")


def _is_random(obj: Any) -> bool:
    stats = sys.modules.get("sympy.stats")
    return bool(stats and isinstance(obj, Basic) and obj.has(stats.rv.RandomSymbol))


def _operators(line: Basic) -> list[Basic]:
    return innermost(line, lambda node: type(node) in _OPERATORS)


def _operators_worked(chain: Derivation) -> tuple[Derivation, list[Text]]:
    """Works derivatives, limits, integrals and sums from the inside out, and gathers what must be said of them."""
    tried = set()
    notes: list[Text] = []
    while node := next((part for part in _inside_out(chain.last) if part not in tried), None):
        tried.add(node)
        if isinstance(node, w.DerivativeOf | w.LimitOf):
            chain = chain.then(take_limits if isinstance(node, w.LimitOf) else differentiate)
            continue
        working = (integrals if isinstance(node, w.IntegralOf) else sums).work(chain)
        chain = working.with_a_value(chain.last, type(node))
        notes += [note for note in working.notes if note not in notes]
    return chain, notes


def _inside_out(node: Basic) -> list[Basic]:
    """The derivative of an integral comes first, though, since the integral need not be found."""
    if isinstance(node, w.DerivativeOf) and isinstance(node.args[0], w.IntegralOf):
        return [node]
    return [found for part in node.args for found in _inside_out(part)] + [node] * (type(node) in _OPERATORS)


def _reshaped(chain: Derivation, to: str | None) -> tuple[str, Derivation]:
    """With no form asked for: the shortest, else the brackets opened, else the factors."""
    if to is not None:
        return _FORMS[to][0], chain.then(_FORMS[to][1])
    if is_known(chain.expr) and not isinstance(chain.last, w.Written):
        return "Value", chain
    polynomial = chain.expr.is_polynomial()
    for form in ("simplify", "expand", "factor") if polynomial else ("simplify",):
        title, rework = _FORMS[form]
        if (reworked := chain.then(rework)).steps:
            return "Simplification" if form == "simplify" else title, reworked
    return "Value" if is_known(chain.expr) else "Simplification", chain


def _remark(chain: Derivation, to: str | None) -> Text | None:
    if not chain.steps:
        if _operators(chain.last):
            return say("No closed form was found for {line}.", line=chain.last)
        return say(_UNCHANGED.get(to, "{line} is left as it is: no simpler form was found."), line=chain.last)
    if isinstance(chain.start, w.LimitOf) and chain.expr.is_infinite:
        return say("The limit is infinite.")
    if any(meaning(node.args[0]).has(*_CORNERS) for node in chain.start.atoms(w.DerivativeOf)):
        return say("This holds away from the points where the formula changes, at which there may be no derivative.")
    return None


def _two_values(limit: w.LimitOf, chain: Derivation) -> Solution:
    sides = [Derivation(w.LimitOf(*limit.args, side), chain.domain).then(take_limits) for side in (-1, 1)]
    differ = decide(sides[0].last, "≠", sides[1].last, chain.domain)
    remark = differ.say(
        holds="The limits from the two sides differ, so the limit does not exist.",
        fails="The limits from the two sides are equal, so that is the limit.",
    )
    answer = differ.choose(
        holds=Answer("Limit", w.Words("does not exist")), fails=Answer("Limit", sides[1].last, limit)
    )
    return Solution(Block("Limit", *sides, remark), replace(answer, domain=chain.domain))


def _unknown(line: Basic, variable: Basic | None) -> Basic:
    symbols = line.free_symbols
    if variable is None and len(symbols) == 1:
        return symbols.pop()
    if variable is None or variable not in list(symbols):
        names = ", ".join(sorted(map(str, symbols)))
        if not symbols:
            raise InputError(f"{line} has no unknown to solve for")
        raise InputError(f"say which symbol to solve for, with `variable`: one of {names}")
    return variable
