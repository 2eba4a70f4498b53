"""Expanding, factorising and simplifying the last line of a derivation."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy import Basic

from derive.calculus.rewriting import (
    Line,
    Ordinary,
    flattened,
    holds,
    innermost,
    side_by_side,
    size,
    then_lines_if_true,
)
from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.arrange import is_negative
from derive.kernel.deadline import WORK, bounded
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named

_MOST_TERMS_SHOWN = 12
_MOST_TERMS = 500
_MOST_ROUNDS = 4


def expand(chain: Derivation) -> Derivation:
    """Multiplies out the brackets, from the inside, and collects like terms."""
    return _each_side(chain, _expansion)


def factor(chain: Derivation) -> Derivation:
    """Takes out the common factor, then factorises what is left."""
    return _each_side(chain, _factorisation)


def simplify(chain: Derivation) -> Derivation:
    """Goes on to the shortest form found. A line that has none shorter is left as it is."""
    return _each_side(chain, _simplification)


def tidied(formula: Any, chain: Derivation | None = None) -> Basic:
    """A formula with its arithmetic done, in the shortest of a few cheap rewritings.

    A squared difference is written the way round that is positive for the values that `chain` allows.
    """
    form = Ordinary(formula)
    best = form.expr
    for rewrite in (_powers_joined, _gammas_reduced, sp.factor_terms, _powers_denested, _multiplied_out, _factorised):
        if (other := bounded(rewrite, form.expr, work=WORK // 10)) is not None and size(other) < size(best):
            best = other
    line = form.written(best)
    squares = [x for x in line.atoms(w.Power) if isinstance(x.args[0], w.Plus) and x.args[1].is_even]
    backwards = [x for x in squares if chain and not x.has(w.Rounded, Named) and holds(chain, x.args[0], "≤", 0)]
    return w.replace(line, {x: w.Power(-meaning(x.args[0]), x.args[1]) for x in backwards})


def cancelled(chain: Derivation) -> Derivation:
    """Goes on from a quotient of polynomials in one symbol to its lowest terms, in positive factors, if shorter."""
    expr = chain.expr
    if len(expr.free_symbols) != 1 or not expr.is_rational_function():
        return chain
    lowest = bounded(_factorised, expr, work=WORK // 10)
    if lowest is None or size(lowest) >= size(chain.last):
        return chain
    factors = []
    for base, index in (x.as_base_exp() for x in sp.Mul.make_args(lowest)):
        backwards = base.is_Add and holds(chain, base, "≤", 0)
        factors += [(-1) ** index, (-base) ** index] if backwards else [base**index]
    return chain.equals(sp.Mul(*factors))


def finished(chain: Derivation) -> Derivation:
    """Tidies a line in which a part has just been worked, unless more is still to be worked in it."""
    if w.is_statement(chain.last) or chain.last.has(w.Binder, w.DerivativeOf):
        return chain
    return then_lines_if_true(chain, [Line(tidied(chain.last, chain))] if isinstance(chain.expr, sp.Expr) else [])


def _each_side(chain: Derivation, working: Callable[[Basic, Derivation], list[Line]]) -> Derivation:
    workings = {side: working(side, chain) for side in _sides(chain.last)}
    return then_lines_if_true(chain, side_by_side(chain.last, workings))


def _sides(line: Basic) -> list[Basic]:
    if isinstance(line, w.Claim | w.AllOf | w.AnyOf | w.Listing | w.Span | w.Collection):
        return [side for part in line.args for side in _sides(part)]
    return [line] if isinstance(line, sp.Expr) and line.args else []


def _multiplied_out(expr: Basic) -> Basic:
    return _powers_joined(sp.expand(expr, power_exp=False, power_base=False, log=False))


def _powers_joined(expr: Basic) -> Basic:
    return sp.powsimp(expr, combine="exp")


def _factorised(expr: Basic) -> Basic:
    """sympy factorises 1 - e^(-t/500) as a polynomial of degree 500, so functions and roots are kept whole."""
    whole = [x for x in expr.atoms(sp.Function, sp.Pow) if not (x.is_Pow and x.exp.is_Integer)]
    names = {x: sp.Dummy() for x in sorted(whole, key=sp.default_sort_key)}
    return _without_minus(sp.factor(expr.xreplace(names)).xreplace({name: x for x, name in names.items()}))


def _without_minus(product: Basic) -> Basic:
    """n p (1 - p), where sympy factors it as -n p (p - 1)."""
    odd = (x for x in sp.Mul.make_args(product) if x.as_base_exp()[0].is_Add and x.as_base_exp()[1].is_odd)
    bracket = next(odd, None)
    if bracket is None or not is_negative(product):
        return product
    base, index = bracket.as_base_exp()
    return sp.Mul((-base) ** index, *sp.Mul.make_args(-(product / bracket)))


def _gammas_reduced(expr: Basic) -> Basic:
    return sp.factor_terms(sp.powsimp(sp.expand_func(expr))) if expr.has(sp.gamma) else expr


def _powers_denested(expr: Basic) -> Basic:
    if all(x.exp.is_Integer for x in expr.atoms(sp.Pow)):
        return expr
    return sp.powsimp(sp.powdenest(sp.expand_power_base(sp.powsimp(expr))))


def _has_brackets(node: Basic) -> bool:
    if isinstance(node, w.Power):
        return isinstance(node.args[0], w.Plus) and bool(node.args[1].is_Integer and node.args[1] > 1)
    if isinstance(node, w.Over):
        return isinstance(node.args[0], w.Plus) and bool(node.args[1].is_Rational)
    return isinstance(node, w.Times | w.Minus) and any(isinstance(part, w.Plus) for part in node.args)


def _expansion(line: Basic, chain: Derivation) -> list[Line]:
    form = Ordinary(line)
    result = bounded(_multiplied_out, form.expr)
    if result is None or len(sp.Add.make_args(result)) > _MOST_TERMS:
        raise InputError(f"{line} has too many terms to be multiplied out on a page")
    lines: list[Line] = []
    line = flattened(line)
    while (brackets := innermost(line, _has_brackets)) and len(lines) < _MOST_ROUNDS:
        lines += side_by_side(line, {part: _opened(part) for part in brackets})
        line = lines[-1].formula
    final = form.written(result)
    if isinstance(line, w.Plus) and len(line.args) > len(sp.Add.make_args(result)) and not brackets:
        return [*lines, Line(final, "like terms")]
    if lines and not brackets and isinstance(line, w.Plus) and line.args[0].is_Rational and len(lines) == 1:
        return lines
    if lines and not brackets:
        return [*lines[:-1], Line(final, lines[-1].reason)]
    return [*lines, Line(final)]


def _opened(node: Basic) -> list[Line]:
    """One pair of brackets multiplied out, term by term where the terms are few."""
    form = Ordinary(node)
    collected = form.written(_multiplied_out(form.expr))
    if isinstance(node, w.Power):
        if node.args[0].args[0].is_Rational and isinstance(collected, w.Plus) and not collected.args[0].is_Rational:
            # (1 - p)² opens as 1 - 2p + p², in the order of the bracket.
            collected = w.Plus(*sorted(collected.args, key=_degree))
        return [Line(collected, "binomial theorem" if len(node.args[0].args) == 2 and node.args[1] > 2 else None)]
    factors = [part.args if isinstance(part, w.Plus) else [part] for part in node.args]
    if isinstance(node, w.Over) or math.prod(map(len, factors)) > _MOST_TERMS_SHOWN:
        return [Line(collected)]
    sign = -1 if isinstance(node, w.Minus) else 1
    terms = [Ordinary(w.Times(sign, *choice)) for choice in itertools.product(*factors)]
    return [Line(w.Plus(*(term.written(_powers_joined(term.expr)) for term in terms)))]


def _degree(term: Basic) -> int:
    expr = Ordinary(term).expr
    return int(sp.total_degree(expr)) if expr.free_symbols and expr.is_polynomial() else len(expr.free_symbols)


def _factorisation(line: Basic, chain: Derivation) -> list[Line]:
    form = Ordinary(line)
    result = bounded(_factorised, form.expr)
    if result is None:
        raise InputError(f"{line} is too large to factorise")
    if sp.denom(result).free_symbols:
        return [*_one_fraction(form), Line(form.written(result))]
    if result.is_Add:
        return [Line(form.written(result))]
    common, rest = sp.S.One, form.expr
    if form.expr.is_Add and (taken := sp.factor_terms(form.expr)).is_Mul:
        rest = max(taken.args, key=lambda x: (x.is_Add, size(x)))
        common = sp.Mul(*(x for x in taken.args if x != rest))
    lines = [Line(form.written(w.Times(common, rest)), "common factor")] if abs(common) != 1 else []
    if lines and _factorised(rest).is_Add:
        return lines
    return [*lines, Line(form.written(result), _pattern(rest))]


def _pattern(expr: Basic) -> str | None:
    """The name of the identity by which a sum factorises."""
    if not expr.is_Add:
        return None
    result = _factorised(expr)
    if result.is_Pow:
        return "perfect square" if result.exp == 2 else "binomial theorem" if len(result.base.args) == 2 else None
    if len(expr.args) != 2:
        return None
    difference = sum(term.could_extract_minus_sign() for term in expr.args) == 1
    if difference and all(_is_power(term, 2) for term in expr.args):
        return "difference of squares"
    if all(_is_power(term, 3) for term in expr.args):
        return "difference of cubes" if difference else "sum of cubes"
    return None


def _is_power(term: Basic, degree: int) -> bool:
    number, rest = term.as_coeff_Mul()
    exponents = [] if rest == 1 else rest.as_powers_dict().values()
    return bool(sp.root(abs(number), degree).is_Rational) and all(x % degree == 0 for x in exponents)


def _one_fraction(form: Ordinary) -> list[Line]:
    """Over a common denominator, with the numerator collected, then both factorised if something cancels."""
    above, below = sp.fraction(sp.together(form.expr))
    lines = []
    if form.expr.is_Add or sp.fraction(form.expr) != (above, below):
        nested = not form.expr.is_Add and any(sp.denom(x).free_symbols for x in form.expr.atoms(sp.Pow, sp.Mul))
        if form.expr.is_Add or (nested and sp.denom(sp.together(sp.numer(form.expr))) != 1):
            lines.append(Line(form.written(w.Over(above, below)), "common denominator"))
            if size(collected := _multiplied_out(above)) < size(above):
                lines.append(Line(form.written(w.Over(collected, below))))
    above, below = _factorised(above), _factorised(below)
    if sp.denom(above / below) != below and sp.gcd(above, below).free_symbols:
        lines.append(Line(form.written(w.Over(above, below)), "factorising"))
    return lines


def _simplification(line: Basic, chain: Derivation) -> list[Line]:
    form = Ordinary(line, chain)
    rewritings: list[tuple[Callable[[Basic], Basic], str | None]] = [
        (lambda x: x, None),
        (_factorised, None),
        (_multiplied_out, None),
        (sp.cancel, None),
    ]
    if not form.expr.is_rational_function():
        rewritings += [(sp.powsimp, "laws of exponents")]
        rewritings += [(x, "laws of logarithms") for x in (sp.logcombine, sp.expand_log) if form.expr.has(sp.log)]
        rewritings += [(sp.simplify, None)]
    found = [(bounded(rewrite, form.expr, work=WORK // 2), rewrite, reason) for rewrite, reason in rewritings]
    result, rewrite, reason = min((x for x in found if x[0] is not None), key=lambda x: size(x[0]))
    if size(result) >= size(line):
        return []
    if rewrite in (_factorised, sp.cancel, _multiplied_out) and sp.denom(sp.together(form.expr)).free_symbols:
        return [*(bounded(_one_fraction, form) or []), Line(form.written(result))]
    if result != form.expr and result == found[2][0]:
        return _expansion(line, chain)
    return _factorisation(line, chain) if rewrite is _factorised else [Line(form.written(result), reason)]
