"""`explain`: checked working for any sympy object."""

from __future__ import annotations

import sys
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.calculus import algebra, integrals, sums
from derive.calculus.bands import Band, allowed_values
from derive.calculus.derivatives import differentiate
from derive.calculus.equations import NUMERICALLY, solutions, solve_for
from derive.calculus.limits import has_two_values, take_limits
from derive.calculus.rewriting import holds, innermost, then_line
from derive.errors import InputError, StepError
from derive.kernel import written as w
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.rounding import is_known, rounded
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say

_FORMS = {
    "expand": ("Expansion", algebra.expand),
    "factor": ("Factorisation", algebra.factor),
    "simplify": ("Simplification", algebra.simplify),
}
_MOST_LISTED = 10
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
    plain = to is None and variable is None
    if plain and isinstance(obj, sp.Integral | sp.Sum | sp.Product) and not obj.has(sp.Derivative, sp.Limit):
        return (integrals.explain_integral if isinstance(obj, sp.Integral) else sums.explain_sum)(obj, assuming)
    line = w.written(obj)
    if not isinstance(line, sp.Expr) or line.is_Matrix or isinstance(line, w.Listing | w.Collection | w.Span):
        raise InputError(f"there is no working for {obj}: give one expression, equation or inequality")
    if line.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
        raise InputError(f"{obj} has no real value: it divides by zero, or is complex")
    chain = Derivation(line, assuming)
    if w.is_statement(line) and to is None:
        return _solution(chain, _unknown(line, variable))
    if variable is not None:
        raise InputError("`variable` is the unknown of an equation or an inequality, and there is none to solve here")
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
        verdict = {"expand": "has no brackets to multiply out", "factor": "is factorised as far as it goes"}
        return say(
            "{line} {verdict}.",
            line=chain.last,
            verdict=verdict.get(to or "", "is left as it is: no simpler form was found"),
        )
    if isinstance(chain.start, w.LimitOf) and chain.expr.is_infinite:
        return say("The limit is infinite.")
    if any(meaning(node.args[0]).has(*_CORNERS) for node in chain.start.atoms(w.DerivativeOf)):
        return say("This holds away from the points where the formula changes, at which there may be no derivative.")
    return None


def _two_values(limit: w.LimitOf, chain: Derivation) -> Solution:
    sides = [Derivation(w.LimitOf(*limit.args, side), chain.domain).then(take_limits) for side in (-1, 1)]
    remark = "The limits from the two sides differ, so the limit does not exist."
    return Solution(Block("Limit", *sides, remark), Answer("Limit", w.Words("does not exist")))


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


def _solution(start: Derivation, x: Basic) -> Solution:
    worked, notes = _operators_worked(start)
    chain = worked.then(solve_for(x))
    bands = solutions(chain, x)
    remarks: list[str | Text] = [*notes]
    if any(str(step.reason) == NUMERICALLY for step in chain.steps):
        remarks.append("No closed form was found, so the roots were located numerically.")
    supposed = sorted(chain.domain.conditions - worked.domain.conditions, key=sp.default_sort_key)
    if len(bands) == 1 and bands[0].is_equation:
        supposed += _to_be_allowed(bands[0].ends[0].value, x, chain)
    if supposed:
        remarks.append(say("This holds provided that {conditions}.", conditions=listed(supposed)))
    if not bands:
        remarks.append("There is no real solution." if x.is_real is None else "There is no solution.")
    if len(bands) == 1 and bands[0].is_equation:
        chain = chain.evaluate() if is_known(meaning(bands[0].ends[0].value)) else chain
        answer = Answer.of(chain, "Solution")
    else:
        result = _solution_set(_counted(bands) if chain.domain.range(x).integer else bands)
        if _needs_decimals(bands):
            one_sided = isinstance(chain.last, w.Claim) and len(chain.last.links) == 1
            chain = chain.evaluate() if one_sided else then_line(chain, rounded(chain.last))
            result = rounded(result)
        answer = Answer("Solution", result, x, "∈", domain=chain.domain, working=chain)
    return Solution(Block("Solution", chain if chain.steps else chain.last, *remarks), answer)


def _needs_decimals(bands: list[Band]) -> bool:
    ends = [meaning(end.value) for band in bands for end in band.ends]
    return all(map(is_known, ends)) and not all(end.is_Rational for end in ends)


def _to_be_allowed(root: Basic, x: Basic, chain: Derivation) -> list[Basic]:
    """A root in symbols is a solution only where it is a value that x may take."""
    allowed = allowed_values(x, chain.domain)
    limits = [Band(root, allowed.lower), Band(root, None, allowed.upper)]
    return [limit.claim for limit in limits if limit.ends and not holds(chain, *limit.claim.links[0])]


def _counted(bands: list[Band]) -> list[Band]:
    """A short run of whole numbers, one by one."""
    counted = []
    for band in bands:
        lower, upper = band.lower, band.upper
        if not (lower and upper and lower.value.is_Integer and upper.value.is_Integer):
            return bands
        if upper.value - lower.value > _MOST_LISTED:
            return bands
        values = range(int(lower.value) + lower.strict, int(upper.value) + 1 - upper.strict)
        counted += [Band.of(band.middle, "=", value) for value in values]
    return counted


def _solution_set(bands: list[Band]) -> Basic:
    if all(band.is_equation for band in bands):
        return w.Collection(*(band.ends[0].value for band in bands))
    # A lone closed span would mean the pair of its ends, and a union of one is a set.
    return w.UnionOf(*(w.Collection(band.ends[0].value) if band.is_equation else band.span for band in bands))
