"""Limits: by continuity, cancelling, the highest power, the conjugate, logarithms and L'Hôpital's rule."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, S

from derive.calculus.algebra import finished, tidied
from derive.calculus.bands import allowed_values
from derive.calculus.rewriting import (
    Line,
    innermost,
    side_by_side,
    sign_of,
    size,
    then_line,
    unfolded,
    with_assumed_signs,
)
from derive.errors import InputError, StepError
from derive.kernel import written as w
from derive.kernel.deadline import bounded
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalCdf
from derive.kernel.meaning import meaning

_MOST_RULES = 4
_JUMPS = (sp.Piecewise, sp.Abs, sp.floor, sp.ceiling, sp.sign, sp.Heaviside)
_NO_NUMBER = (S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, sp.AccumBounds)


def take_limits(chain: Derivation) -> Derivation:
    """Works every `LimitOf` in the last line. One that does not exist is refused, with the reason."""
    start = chain
    while pending := innermost(chain.last, lambda node: isinstance(node, w.LimitOf)):
        workings = {node: _working(node, chain) for node in pending}
        try:
            chain = _followed(chain, workings)
        except StepError:
            chain = _followed(chain, {node: [Line(lines[-1].formula)] for node, lines in workings.items()})
    return chain if chain is start or isinstance(start.last, w.LimitOf) else finished(chain)


def has_two_values(node: w.LimitOf, chain: Derivation) -> bool:
    """Whether a two-sided limit fails to exist because its sides differ."""
    values = Approach.of(node, chain).values(meaning(node.body))
    return None not in values and len(values) > 1


def _followed(chain: Derivation, workings: dict[Basic, list[Line]]) -> Derivation:
    for line in side_by_side(chain.last, workings):
        chain = then_line(chain, *line)
    return chain


@dataclass(frozen=True)
class Approach:
    """A variable on its way to a point, from one side or from both."""

    variable: Basic
    point: Basic
    side: tuple[Basic, ...]
    chain: Derivation

    @classmethod
    def of(cls, node: w.LimitOf, chain: Derivation) -> Approach:
        return cls(node.variable, meaning(node.limits[0]), node.limits[1:], chain)

    def written(self, body: Basic) -> Basic:
        return w.LimitOf(body, self.variable, self.point, *self.side)

    def values(self, body: Basic) -> set[Basic | None]:
        """The limit from each side; None where sympy finds none."""
        sides = self.side or ((-sp.sign(self.point),) if self.point.is_infinite else (1, -1))
        return {self._from_side(body, side) for side in sides}

    def value(self, body: Basic) -> Basic | None:
        values = self.values(body)
        return values.pop() if len(values) == 1 else None

    def _from_side(self, body: Basic, side: int) -> Basic | None:
        # With the variable at a positive distance from the point, sympy settles cases and absolute values.
        gap = sp.Dummy(positive=True)
        near = -side / gap if self.point.is_infinite else self.point + side * gap
        body = body.replace(NormalCdf, lambda z: 1 - sp.erfc(z / sp.sqrt(2)) / 2).xreplace({self.variable: near})
        signed = with_assumed_signs(body, self.chain)
        originals = {new: old for old, new in signed.items()}
        try:
            body = body.replace(sp.Piecewise, lambda *cases: _case_near_zero(cases, gap))
        except TypeError:  # Which case applies depends on the other symbols.
            return None
        # sympy cannot see that pⁿ falls for a p assumed to lie in (0, 1), but it can see that of an exponential.
        for base in {x.base for x in body.atoms(sp.Pow) if x.exp.has(gap) and not x.base.has(gap)}:
            if base.free_symbols and sign_of(self.chain, base) == 1 and (sign := sign_of(self.chain, base - 1)):
                rate = sp.Dummy(positive=True)
                powers = [x for x in body.atoms(sp.Pow) if x.base == base and x.exp.has(gap)]
                body = body.xreplace({x: sp.exp(sign * rate * x.exp) for x in powers})
                originals[rate] = sign * sp.log(base)
        found = None
        for there, back in [({}, {}), *_from_their_ends(body, self.chain)]:
            found = bounded(sp.limit, body.xreplace(signed | there), gap, 0, "+")
            if found is None or found.has(sp.Limit, S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
                found = None
            elif not (found := found.xreplace(originals | back)).has(sp.sign):
                break
        return found


def _from_their_ends(body: Basic, chain: Derivation) -> Iterator[tuple[dict[Basic, Basic], dict[Basic, Basic]]]:
    """sympy knows only signs, so α > 1 is put to it as 1 plus a positive symbol. Each comes with the way back."""
    for x in sorted(body.free_symbols, key=str):
        allowed, distance = allowed_values(x, chain.domain), sp.Dummy(positive=True)
        for end, inwards in ((allowed.lower, 1), (allowed.upper, -1)):
            if end and end.strict and end.value != 0:
                yield {x: end.value + inwards * distance}, {distance: inwards * (x - end.value)}


def _case_near_zero(cases: tuple[Basic, ...], gap: Basic) -> Basic:
    return next((value for value, when in cases if when.subs(gap, sp.Rational(1, 10**40))), S.NaN)


def _working(node: Basic, chain: Derivation) -> list[Line]:
    approach = Approach.of(node, chain)
    body = meaning(unfolded(node.body, node.variable, chain))
    values = approach.values(body)
    if chain.bindings and (None in values or any(x.has(sp.sign) for x in values if x is not None)):
        body = meaning(node.body, tuple(pair for pair in chain.bindings if pair[0] != node.variable))
        values = approach.values(body)
    found = [value for value in values if value is not None]
    if any(value.has(sp.AccumBounds) for value in found):
        raise InputError(f"{node} does not exist: the function keeps oscillating")
    if None in values or any(value.has(sp.sign) and value.has(S.Infinity, S.NegativeInfinity) for value in found):
        hint = "; it may depend on the other symbols, so say what is assumed of them" * bool(node.free_symbols)
        raise InputError(f"{node} could not be found{hint}")
    if len(found) > 1:
        one, other = sorted(map(str, map(w.written, found)))
        raise InputError(f"{node} does not exist: it is {one} from one side and {other} from the other")
    lines = bounded(_rules, body, approach, _MOST_RULES) or []
    return [*lines, Line(tidied(found[0]))]


def _rules(body: Basic, approach: Approach, left: int) -> list[Line]:
    """The lines that lead up to the limit's value; none where no rule is known."""
    x, point = approach.variable, approach.point
    if not left or not body.has(x) or body.has(*_JUMPS):
        return []
    if not point.is_infinite and not body.subs(x, point).has(*_NO_NUMBER) and not _is_indeterminate(body, approach):
        return [] if body in (x, -x) else [Line(w.replace(body, {x: point}), "continuity")]
    if body.is_Pow and _is_indeterminate(body, approach):
        exponent = body.exp * sp.log(body.base)
        lines = [Line(approach.written(exponent), "continuity of exp"), *_rules(exponent, approach, left - 1)]
        return [Line(w.Call(sp.exp, formula), reason) for formula, reason in lines]
    rewritten = _conjugate(body, approach) or _rational(body, approach) or _lhopital(body, approach)
    if rewritten is None:
        return []
    lines = [Line(approach.written(formula), reason) for formula, reason in rewritten]
    if rewritten[-1].reason == "highest power":
        return lines
    return [*lines, *_rules(meaning(rewritten[-1].formula), approach, left - 1)]


def _is_indeterminate(body: Basic, approach: Approach) -> bool:
    """Whether it holds a power of the form 1^∞, 0⁰ or ∞⁰."""
    for power in body.atoms(sp.Pow):
        if power.base.has(approach.variable) and power.exp.has(approach.variable):
            base, exponent = approach.value(power.base), approach.value(power.exp)
            if (base == 1 and not _is_finite(exponent)) or (exponent == 0 and base in (0, S.Infinity)):
                return True
    return False


def _is_finite(value: Basic | None) -> bool:
    return value is not None and not value.has(*_NO_NUMBER)


def _conjugate(body: Basic, approach: Approach) -> list[Line] | None:
    above, below = sp.fraction(body)
    if not (above.is_Add and len(above.args) == 2 and any(x.is_Pow and x.exp is S.Half for x in above.atoms(sp.Pow))):
        return None
    first, second = sorted(above.args, key=lambda term: term.could_extract_minus_sign())
    squares = sp.expand(first**2 - second**2)
    vanishes = approach.value(above) == 0 == approach.value(below)
    opposed = {approach.value(first), approach.value(second)} == {S.Infinity, S.NegativeInfinity}
    if not (vanishes or opposed) or not squares.is_polynomial(approach.variable):
        return None
    lines = [Line(w.Over(squares, w.Times(below, first - second)), "conjugate")]
    return [*lines, Line(sp.cancel(squares / below) / (first - second))]


def _rational(body: Basic, approach: Approach) -> list[Line] | None:
    x = approach.variable
    if not body.is_rational_function(x):
        return None
    above, below = sp.fraction(sp.together(body))
    lines = [Line(w.Over(sp.expand(above), below), "common denominator")] if body.is_Add and below.has(x) else []
    if approach.point.is_infinite and above.has(x) and below.has(x):
        highest = x ** sp.degree(below, x)
        return [*lines, Line(w.Over(sp.expand(above / highest), sp.expand(below / highest)), "highest power")]
    if sp.gcd(above, below).has(x):
        factorised = w.Over(sp.factor(above), sp.factor(below))
        return [*lines, Line(factorised, "factorising"), Line(sp.factor(body), "cancelling")]
    return None


def _lhopital(body: Basic, approach: Approach) -> list[Line] | None:
    x = approach.variable
    fractions = [sp.fraction(sp.together(body) if body.is_Add else body)]
    if body.is_Mul:
        logarithms_first = sorted(body.args, key=lambda part: not isinstance(part, sp.log))
        fractions = [(part, part / body) for part in logarithms_first if isinstance(part, sp.log)][:1] + fractions
    for above, below in fractions:
        ends = approach.value(above), approach.value(below)
        zeros = ends == (0, 0)
        if not zeros and not all(end is not None and end.is_infinite for end in ends):
            continue
        if not zeros and any(x.base.is_Add and not x.exp.is_integer for x in body.atoms(sp.Pow)):
            continue  # The root of a sum only moves from one side of the fraction to the other.
        slopes = tidied(sp.diff(above, x)), tidied(sp.diff(below, x))
        ratio = tidied(w.Over(*slopes))
        if (not zeros and size(ratio) > size(body) + 4) or approach.value(meaning(ratio)) != approach.value(body):
            continue
        lines = [Line(w.Over(above, below), "common denominator" if body.is_Add else None)]
        lines += [Line(slopes[0] if slopes[1] == 1 else w.Over(*slopes), f"L'Hôpital, {'0/0' if zeros else '∞/∞'}")]
        return lines + [Line(ratio)] * (size(ratio) < size(lines[-1].formula))
    return None
