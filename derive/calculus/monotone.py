"""One step towards an unknown that appears once: the outermost function is undone on every side."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.calculus.bands import TURNED, Band, End, occurrences
from derive.calculus.rewriting import Ordinary, flattened, holds, sign_of, size
from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.derivation import Because, Derivation
from derive.kernel.distributions import ChiSquareCdf, ChiSquareQuantile, NormalCdf, NormalQuantile
from derive.kernel.meaning import meaning
from derive.kernel.text import listed, say

Ends = tuple[End | None, End | None]
_REAL: Ends = (None, None)
_POSITIVE: Ends = (End(S.Zero, True), None)
_NON_NEGATIVE: Ends = (End(S.Zero), None)
_LEVELS: Ends = (End(S.Zero, True), End(S.One, True))

# Increasing functions of their last argument: the inverse, the name on the page, the domain and the range.
_INCREASING: dict[Any, tuple[Any, str, Ends, Ends]] = {
    sp.exp: (sp.log, r"$\ln$", _REAL, _POSITIVE),
    sp.log: (sp.exp, r"$\exp$", _POSITIVE, _REAL),
    NormalCdf: (NormalQuantile, r"$\Phi^{-1}$", _REAL, _LEVELS),
    NormalQuantile: (NormalCdf, r"$\Phi$", _LEVELS, _REAL),
    ChiSquareCdf: (ChiSquareQuantile, "$F^{-1}$", _REAL, _LEVELS),
    ChiSquareQuantile: (ChiSquareCdf, "$F$", _LEVELS, _POSITIVE),
}


@dataclass
class Move:
    """What a band becomes, why, and what had to be supposed of the other symbols."""

    bands: list[Band]
    reason: Because = None
    provided: list[Basic] = field(default_factory=list)
    conditions: list[Basic] = field(default_factory=list)
    """What the unknown itself must satisfy as well, such as the sign of a side that was squared."""


@dataclass(frozen=True)
class _Monotone:
    """A function of `inner` that rises or falls all the way from its `domain` onto its `range`."""

    inner: Basic
    inverse: Callable[[Any], Any]
    rises: bool = True
    reason: Because = None
    domain: Ends = _REAL
    range: Ends = _REAL
    provided: tuple[Basic, ...] = ()


def undo(band: Band, x: Basic, chain: Derivation) -> Move | None:
    """The band with one function fewer around x; None if that function is not known to be monotone."""
    middle = band.middle
    holders = [part for part in middle.args if occurrences(part, x)]
    if len(holders) != 1 or any(occurrences(end.value, x) for end in band.ends):
        return None
    if _is_even(middle) and not holds(chain, holders[0], "≥", 0):
        return _both_signs(band, holders[0], chain)
    function = _function(band, holders[0], x, chain)
    return None if function is None else _inverted(band, function, chain)


def worked(formula: Any) -> Basic:
    """A bound with its arithmetic done, where that makes it shorter."""
    form = Ordinary(formula)
    shorter = form.written(form.expr)
    return shorter if size(shorter) < size(formula) or shorter.is_Rational else flattened(w.written(formula))


def plainly(claim: Basic) -> Basic:
    """1 - p > 0 as p < 1."""
    ((left, relation, right),) = claim.links
    gap = meaning(left) - meaning(right)
    if len(gap.free_symbols) != 1:
        return claim
    (symbol,) = gap.free_symbols
    if not (slope := gap.diff(symbol)).is_Rational or not slope:
        return claim
    return w.Claim(symbol, relation if slope > 0 else TURNED[relation], -gap.subs(symbol, 0) / slope)


def _is_even(node: Basic) -> bool:
    if isinstance(node, w.Power):
        return bool(node.args[1].is_Integer and node.args[1].is_even and node.args[1] > 0)
    return isinstance(node, w.Call) and node.function is sp.Abs


def _both_signs(band: Band, inner: Basic, chain: Derivation) -> Move:
    """u² ≤ 4 is -2 ≤ u ≤ 2, and u² ≥ 4 is u ≤ -2 or u ≥ 2."""
    if isinstance(band.middle, w.Power):
        function = _power(inner, band.middle.args[1], band, chain)
    else:
        function = _Monotone(inner, lambda b: b, reason="absolute value", range=_NON_NEGATIVE)
    assert function is not None
    move = _inverted(band, _Monotone(inner, function.inverse, reason=function.reason, range=_NON_NEGATIVE), chain)
    if move.bands and move.bands[0].ends:
        (half,) = move.bands
        lower, upper = (end and End(worked(w.Minus(end.value)), end.strict) for end in (half.upper, half.lower))
        move.bands = [Band(inner, lower, upper), half] if half.lower else [Band(inner, lower, half.upper)]
        if isinstance(band.middle, w.Power):
            move.reason = listed([function.reason, "both signs"], ", ")
    elif move.reason is not None:
        move.reason = w.Claim(band.middle, "≥", 0)
    return move


def _function(band: Band, inner: Basic, x: Basic, chain: Derivation) -> _Monotone | None:
    node = band.middle
    if isinstance(node, w.Plus):
        rest = [term for term in node.args if term != inner]
        if isinstance(inner, w.Minus):
            moves = "subtracting {rest}, then multiplying by {factor}"
            turning = None if band.is_equation else say(moves, rest=w.Plus(*rest), factor=-1)
            return _Monotone(inner.args[0], lambda b: w.Plus(*rest, _negated(b)), False, turning)
        return _Monotone(inner, lambda b: w.Plus(b, *map(_negated, rest)))
    if isinstance(node, w.Over) and inner == node.args[1]:
        return _reciprocal(band, chain)
    if isinstance(node, w.Minus | w.Times | w.Over):
        return _multiple(band, x, chain)
    if isinstance(node, w.Root):
        return _power(inner, S.Half, band, chain)
    if isinstance(node, w.Power):
        base, exponent = node.args
        return _power(base, exponent, band, chain) if inner == base else _exponential(base, exponent, band, chain)
    if isinstance(node, w.Call) and node.function is sp.Abs:
        return _Monotone(inner, lambda b: b, reason=w.Claim(inner, "≥", 0))
    if isinstance(node, w.Call) and node.function in (sp.Max, sp.Min):
        return _clipped(band, inner, chain)
    if isinstance(node, w.Call) and node.function in _INCREASING and inner == node.arguments[-1]:
        inverse, name, domain, values = _INCREASING[node.function]
        reason = f"apply {name}" if band.is_equation else f"{name} increases"
        return _Monotone(inner, lambda b: w.Call(inverse, *node.arguments[:-1], b), True, reason, domain, values)
    return None


def _clipped(band: Band, inner: Basic, chain: Derivation) -> _Monotone | None:
    """max(0, u) > 0 is u > 0. But max(0, u) = 0 is no equation in u."""
    node = band.middle
    level = (
        w.Call(node.function, *others) if len(others := [x for x in node.arguments if x != inner]) > 1 else others[0]
    )
    signs = [sign_of(chain, w.Plus(end.value, w.Minus(level))) for end in band.ends]
    if None in signs or (band.is_equation and 0 in signs):
        return None
    values: Ends
    if node.function is sp.Max:
        reason, values = "dropping {level} from the maximum", (End(level), None)
    else:
        reason, values = "dropping {level} from the minimum", (None, End(level))
    return _Monotone(inner, lambda b: b, reason=say(reason, level=level), range=values)


def _negated(term: Any) -> Basic:
    term = w.written(term)
    return term.args[0] if isinstance(term, w.Minus) else -term if term.is_Rational else w.Minus(term)


def _direction(band: Band, quantity: Any, chain: Derivation) -> tuple[int, tuple[Basic, ...]]:
    """The sign of a divisor. An equation needs only that it is not zero, which is then supposed."""
    sign = sign_of(chain, quantity)
    if sign is not None:
        return sign, ()
    if not band.is_equation:
        raise InputError(f"the solution depends on the sign of {w.written(quantity)}: say which it is with `assuming`")
    return 1, (w.Claim(quantity, "≠", 0),)


def _multiple(band: Band, x: Basic, chain: Derivation) -> _Monotone | None:
    """All the constant factors go in one step."""
    inner, negative = band.middle, False
    above: list[Basic] = []
    below: list[Basic] = []
    while isinstance(inner, w.Minus | w.Times | w.Over):
        holders = [part for part in inner.args if occurrences(part, x)]
        if len(holders) > 1 or (isinstance(inner, w.Over) and holders[0] != inner.args[0]):
            break
        negative ^= isinstance(inner, w.Minus)
        (below if isinstance(inner, w.Over) else above).extend(part for part in inner.args if part != holders[0])
        inner = holders[0]

    def inverse(bound: Any) -> Basic:
        minus = isinstance(bound, w.Minus)
        top = w.Times(*below, bound.args[0] if minus else bound)
        scaled = w.Over(top, w.Times(*above)) if above else top
        return w.Minus(scaled) if negative != minus else scaled

    def signed(factors: Basic) -> Basic:
        return worked(w.Minus(factors) if negative else factors)

    divisor = signed(w.Over(w.Times(*above), w.Times(*below)) if below else w.Times(*above))
    sign, provided = _direction(band, divisor, chain)
    if not sign:
        return None
    sentence, factor = ("dividing by {it}", divisor) if above else ("multiplying by {it}", signed(w.Times(*below)))
    reason = None
    if not band.is_equation and (sign < 0 or not factor.is_Rational):
        reason = say(sentence, it=factor if factor.is_Rational else w.Claim(factor, "<" if sign < 0 else ">", 0))
    return _Monotone(inner, inverse, sign > 0, reason, provided=provided)


def _reciprocal(band: Band, chain: Derivation) -> _Monotone | None:
    above, inner = band.middle.args

    def inverse(bound: Any) -> Basic:
        return w.Over(above, bound)

    reason = say("reciprocals" if above == 1 else "reciprocals, then multiplying by {top}", top=above)
    top, bottom = sign_of(chain, above), sign_of(chain, inner)
    if top and bottom:
        values = _POSITIVE if top == bottom else _POSITIVE[::-1]
        return _Monotone(inner, inverse, top < 0, reason, range=values)
    if band.is_equation and top != 0 and sign_of(chain, band.ends[0].value) != 0:
        provided = _direction(band, above, chain)[1] + _direction(band, band.ends[0].value, chain)[1]
        return _Monotone(inner, inverse, reason=reason, provided=provided)
    if top == 1 and band.lower and sign_of(chain, band.lower.value) == 1:
        return _Monotone(inner, inverse, False, reason, _POSITIVE, _POSITIVE)
    return None


def _power(base: Basic, exponent: Basic, band: Band, chain: Derivation) -> _Monotone | None:
    sign, provided = _direction(band, exponent, chain)
    reciprocal = worked(w.Over(1, exponent))
    value = meaning(exponent, chain.bindings)
    if not sign or (value.is_Integer and sign < 0 and sign_of(chain, base) != 1):
        return None
    odd = value.is_Integer and value.is_odd and not holds(chain, base, "≥", 0)
    if odd and any(sign_of(chain, end.value) is None for end in band.ends):
        return None

    def inverse(bound: Any) -> Basic:
        if odd and sign_of(chain, bound) == -1:
            return w.Minus(inverse(worked(w.Minus(bound))))
        return w.Root(bound) if reciprocal == S.Half else w.Power(bound, reciprocal)

    reason: Because = {2: "squaring", S.Half: "square root"}.get(reciprocal) or say("power {r}", r=reciprocal)
    values = _REAL if odd else _NON_NEGATIVE if sign > 0 else _POSITIVE
    return _Monotone(base, inverse, sign > 0, reason, values, values, provided)


def _exponential(base: Basic, exponent: Basic, band: Band, chain: Derivation) -> _Monotone | None:
    """Takes logarithms, and leaves the division by ln(base), which may turn the sign, to the next step."""
    if holds(chain, base, "≤", 0):
        return None
    provided = () if sign_of(chain, base) else (w.Claim(base, ">", 0),)
    inner = w.Times(exponent, w.Call(sp.log, base))
    reason = r"apply $\ln$" if band.is_equation else r"$\ln$ increases"
    return _Monotone(inner, lambda b: w.Call(sp.log, b), True, reason, range=_POSITIVE, provided=provided)


def _inverted(band: Band, function: _Monotone, chain: Derivation) -> Move:
    least, most = function.range
    provided = list(function.provided)
    outside = [(least, band.upper), (band.lower, most)]
    for small, large in outside:
        if small and large and holds(chain, large.value, "≤" if small.strict or large.strict else "<", small.value):
            return Move([], Band(band.middle, least, most).claim)
    lower, upper = band.lower, band.upper
    if not band.is_equation:
        if lower and least and holds(chain, lower.value, "<" if lower.strict > least.strict else "≤", least.value):
            lower = None
        if upper and most and holds(chain, most.value, "<" if upper.strict > most.strict else "≤", upper.value):
            upper = None
    for end in Band(band.middle, lower, upper).ends:
        for limit in (Band(end.value, least), Band(end.value, None, most)):
            if limit.ends and not holds(chain, *limit.claim.links[0]):
                provided.append(plainly(limit.claim))
    ends = [end and End(worked(function.inverse(end.value)), end.strict) for end in (lower, upper)]
    lower, upper = ends if function.rises else ends[::-1]
    first, last = function.domain
    if not lower and first and not holds(chain, first.value, first.sign, function.inner):
        lower = first
    if not upper and last and not holds(chain, function.inner, last.sign, last.value):
        upper = last
    reason = function.reason if any(ends) else Band(band.middle, least, most).claim
    return Move([Band(function.inner, lower, upper)], reason, list(dict.fromkeys(provided)))
