"""Why an integral or a series has no finite value."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp
from sympy import Basic, S

from derive.calculus import theorems
from derive.calculus.integral_ends import is_finite, limit, pieces
from derive.calculus.integral_moves import SYMPY_WORK, NoRule, Setting, Working
from derive.calculus.rewriting import innermost
from derive.errors import StepError
from derive.kernel.deadline import bounded
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.sentences import inline, order
from derive.kernel.text import Text, say
from derive.kernel.theorems import Instance
from derive.kernel.written import DerivativeOf, IntegralOf, LimitOf, SumOver


@dataclass(frozen=True)
class _Reason:
    """A sentence, and what a theorem then says of the part that it is about; None if that has no value at all."""

    note: Text
    cited: Instance | None


def of_integral(chain: Derivation) -> Working | None:
    """The working of a last line in which an integral diverges; None if none is known to."""
    setting = Setting(chain)
    nodes = innermost(chain.last, lambda x: isinstance(x, IntegralOf))
    for node in nodes:
        x = node.variable
        f, (lower, upper) = setting.value(setting.read(node.body, x)), (meaning(e, chain.bindings) for e in node.limits)
        backwards = setting.holds(lower > upper)
        try:
            parts = pieces(f, x, *((upper, lower) if backwards else (lower, upper)), setting)
        except NoRule:
            continue
        ends = [(g, (a, b), end, side) for g, a, b in parts for end, side in zip((a, b), "+-", strict=True)]
        found = [reason for g, span, end, side in ends if (reason := _blows_up(g, x, span, end, side, setting))]
        if not found or setting.conditions:
            continue
        notes = tuple(reason.note for reason in found)
        values = {reason.cited and reason.cited.right for reason in found}
        if len(nodes) > 1:
            return Working(chain, notes, closed=False, diverges=True)
        if len(values) > 1 or (cited := found[0].cited) is None:
            remark = say("The integral therefore has no value, finite or infinite.")
            return Working(chain, (*notes, remark), closed=False, diverges=True)
        # No other part is infinite with the opposite sign, so the whole is as infinite as this one.
        infinite = chain.by(replace(cited, left=node, right=-cited.right if backwards else cited.right, condition=None))
        if infinite.expr in (sp.oo, -sp.oo):
            infinite = infinite.equals(infinite.expr)
        return Working(infinite, notes, diverges=True)
    return None


def _blows_up(
    f: Basic, x: Basic, limits: tuple[Basic, Basic], end: Basic, side: str, setting: Setting
) -> _Reason | None:
    """Why the area at one end of a piece is infinite, or has no value."""
    if not end.is_infinite and is_finite(f.subs(x, end)):
        return None
    distance = sp.sign(end) * x if end.is_infinite else (x - end if side == "+" else end - x)
    size = limit(f * distance, x, end, side, setting)
    if sign := _sign(size, setting):
        cited = theorems.divergent_integral(f, x, limits, end, side, sign)
        if claim := _limit_is(_tested_limit(cited), size, setting):
            sentence = "Since {claim}, the integral diverges by comparison with that of {bound}."
            return _Reason(say(sentence, claim=claim, bound=1 / meaning(theorems.distance_to(x, end, side))), cited)
    primitive = bounded(sp.integrate, f, x, work=SYMPY_WORK)
    if primitive is None or primitive.has(sp.Integral, sp.Piecewise):
        return None
    size = limit(primitive, x, end, side, setting)
    if size not in (sp.oo, -sp.oo) and not isinstance(size, sp.AccumBounds):
        return None
    try:
        slope = Derivation(DerivativeOf(primitive, x), [setting.domain, x > limits[0], x < limits[1]]).equals(f)
    except StepError:
        return None
    sentence = "Since {slope}, and {primitive} has no finite limit as {x} tends to {end}, the integral diverges."
    note = say(sentence, slope=inline(slope), primitive=primitive, x=x, end=end)
    if isinstance(size, sp.AccumBounds):
        return _Reason(note, None)
    sign = int(sp.sign(size)) * (1 if side == "-" else -1)
    return _Reason(note, theorems.unbounded_antiderivative(primitive, x, limits, end, side, sign))


def of_series(chain: Derivation) -> Working | None:
    """The working of a last line in which a series diverges; None if none is known to."""
    setting = Setting(chain)
    for node in innermost(chain.last, lambda x: isinstance(x, SumOver)):
        if node.limits[-1] != sp.oo or (reason := _terms_too_large(node, setting)) is None:
            continue
        if reason.cited is None or chain.last.atoms(SumOver) != {node}:
            return Working(chain, (reason.note,), closed=False, diverges=True)
        return Working(chain.by(replace(reason.cited, left=node, condition=None)), (reason.note,), diverges=True)
    return None


def _terms_too_large(node: SumOver, setting: Setting) -> _Reason | None:
    k, first = node.variable, node.limits[0]
    f = setting.value(setting.read(node.body, k))
    factors = sp.Mul.make_args(f)
    steady = sp.Mul(*((-x.base) ** x.exp if x.is_Pow and x.base.is_negative and x.exp.has(k) else x for x in factors))
    size = limit(steady, k, sp.oo, "-", setting)
    if steady != f:
        sign = _sign(size, setting)
        claim = _limit_is(LimitOf(sign * steady, k, sp.oo), sign * size, setting) if sign else None
        sentence = "The size of the terms does not tend to 0, since {claim}. So the series diverges."
        return _Reason(say(sentence, claim=claim), None) if claim else None
    test, sentence = theorems.term_test, "Since {claim}, the terms do not tend to 0, and the series diverges."
    if size == 0:
        size, test = limit(k * f, k, sp.oo, "-", setting), theorems.divergent_series
        sentence = "Since {claim}, the series diverges by comparison with the harmonic series."
    if not (sign := _sign(size, setting)):
        return None
    cited = test(f, k, first, sign)
    claim = _limit_is(_tested_limit(cited), size, setting)
    return _Reason(say(sentence, claim=claim), cited) if claim else None


def _sign(size: Basic, setting: Setting) -> int:
    """That of a limit, or 0 if it has no one sign."""
    if size.has(S.NaN, sp.AccumBounds, sp.I, sp.zoo):
        return 0
    return order(size, 0, setting.domain.given(setting.bindings)).choose(above=1, below=-1, equal=0, unknown=0)


def _tested_limit(test: Instance) -> Basic:
    """The limit whose sign is the condition of a test for divergence."""
    assert test.condition is not None
    return test.condition.args[0]


def _limit_is(node: Basic, size: Basic, setting: Setting) -> Text | None:
    try:
        return inline(Derivation(node, setting.domain.given(setting.bindings)).equals(size))
    except StepError:
        return None
