"""The forms that an author can ask for, so that handing the question back earns nothing."""

from __future__ import annotations

import math
from collections.abc import Iterator

import sympy as sp
from sympy import Basic

from derive.kernel import written as w
from derive.kernel.meaning import meaning
from derive.marking.digits import Typed
from derive.marking.verdict import Verdict, wrong

_REQUESTS = {
    "expanded": "multiply it out and collect like terms",
    "factored": "factor it fully",
    "number": "work it out to a single number",
    "decimal": "give it as a decimal",
}


def fault_of_form(answer: Basic, form: str) -> Verdict | None:
    """For an answer of the right value. An interval, a list or a set is looked at part by part."""
    test = {"expanded": _is_expanded, "factored": _is_factored, "number": _is_number, "decimal": _is_decimal}[form]
    if all(map(test, _quantities(answer))):
        return None
    return wrong(f"This has the right value, but not the form asked for: {_REQUESTS[form]}.", "form")


def _quantities(node: Basic) -> Iterator[Basic]:
    if isinstance(node, w.Claim) and all(sign in "=≈" for _, sign, _ in node.links):
        yield from _quantities(node.args[-1])
    elif isinstance(node, w.Claim):
        yield from (side for side in node.args[::2] if not side.free_symbols)
    elif isinstance(node, w.Cases):
        yield from (value for value, _ in node.cases)
    elif isinstance(node, w.Span | w.Listing | w.Collection | w.UnionOf | w.AllOf | w.AnyOf):
        for part in node.args[:2] if isinstance(node, w.Span) else node.args:
            yield from _quantities(part)
    elif not isinstance(node, w.Words):
        yield node


def _unsigned(node: Basic) -> Basic:
    return _unsigned(node.args[0]) if isinstance(node, w.Minus) else node


def _is_decimal(node: Basic) -> bool:
    return Typed.of(node) is not None or _unsigned(node) in (sp.oo, -sp.oo)


def _is_number(node: Basic) -> bool:
    """A decimal, or a fraction in its lowest terms."""
    node = _unsigned(node)
    if isinstance(node, w.Over):
        above, below = map(_unsigned, node.args)
        return bool(above.is_Integer and below.is_Integer and math.gcd(above.p, below.p) == 1 and below != 1)
    return bool(node.is_Rational) or _is_decimal(node)


def _terms(node: Basic) -> list[Basic]:
    return [y for x in node.args for y in _terms(x)] if isinstance(node, w.Plus) else [_unsigned(node)]


def _factors(node: Basic) -> list[Basic]:
    """What is multiplied together above the line."""
    node = _unsigned(node)
    if isinstance(node, w.Times):
        return [y for x in node.args for y in _factors(x)]
    if isinstance(node, w.Over) or (isinstance(node, w.Power) and node.args[1].is_Integer and node.args[1] > 0):
        return _factors(node.args[0])
    return [node]


def _is_expanded(node: Basic) -> bool:
    terms = _terms(node)
    if any(isinstance(factor, w.Plus) for term in terms for factor in _factors(term)):
        return False
    for term in terms:
        factors = [meaning(x) for x in term.args] if isinstance(term, w.Times) else []
        bases = [1 if x.is_Rational else x.as_base_exp()[0] for x in factors]
        if len(set(bases)) < len(bases):
            return False
    return len({meaning(term).as_coeff_Mul()[1] for term in terms}) == len(terms)


def _is_factored(node: Basic) -> bool:
    node = _unsigned(node)
    if isinstance(node, w.Times | w.Over):
        return all(map(_is_factored, node.args))
    if isinstance(node, w.Power):
        return _is_factored(node.args[0])
    if not isinstance(node, w.Plus):
        return True
    above, below = sp.together(meaning(node)).as_numer_denom()
    if below.free_symbols or not above.free_symbols:
        return False
    content, factors = sp.factor_list(above)
    return sum(power for _, power in factors) == 1 and (abs(content) == 1 or below != 1)
