"""The working of integrals: definite, improper, piecewise and indefinite."""

from __future__ import annotations

import sympy as sp
from sympy import Basic, S

from derive.calculus import theorems
from derive.calculus.algebra import tidied
from derive.calculus.integral_ends import is_finite, limit, pieces
from derive.calculus.integral_moves import (
    Move,
    NoRule,
    Setting,
    Working,
    followed,
    planned,
    with_definitions,
)
from derive.calculus.integral_rules import next_move
from derive.calculus.rewriting import innermost
from derive.errors import InputError, StepError
from derive.kernel.blocks import Block
from derive.kernel.deadline import bounded
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalCdf
from derive.kernel.meaning import meaning
from derive.kernel.notation import named
from derive.kernel.rounding import is_known
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.written import Bar, Call, Claim, DerivativeOf, IntegralOf, LimitOf, Plus, Times, written

__all__ = ["Working", "explain_integral", "integrate", "work"]

_SYMPY_WORK = 700_000


def integrate(chain: Derivation) -> Derivation:
    """The chain with every integral in its last line worked. See `work` for the sentences that go with it."""
    return work(chain).with_a_value(chain.last, IntegralOf)


def work(chain: Derivation) -> Working:
    """As `integrate`, and says whether a closed form was found, on what conditions, or why there is none."""
    chain = with_definitions(chain, IntegralOf)
    if not chain.last.has(IntegralOf, Bar):
        return Working(chain)
    worked = _attempt(chain, by_rules=True)
    if worked is not None and worked.closed:
        return worked
    if (divergent := _divergence(chain)) is not None:
        return divergent
    for start in ([worked.chain] if worked else []) + [chain]:
        if (direct := _attempt(start, by_rules=False)) is not None and direct.closed:
            return Working(direct.chain, (*(worked.notes if worked and start is not chain else ()), *direct.notes))
    worked = worked or Working(chain)
    numerical = is_known(worked.chain.expr)
    note = "No closed form was found" + (", so the integral is evaluated numerically." if numerical else ".")
    return Working(worked.chain, (*worked.notes, say(note)), closed=False)


def explain_integral(integral: Basic, assuming: object = None) -> Solution:
    """A sympy `Integral`, or an expression that holds some, as a worked solution."""
    chain = Derivation(integral, assuming)
    if any(len(node.limits) != 2 for node in chain.last.atoms(IntegralOf)):
        return _indefinite(chain)
    return work(chain).solution("Integral")


def _attempt(chain: Derivation, by_rules: bool) -> Working | None:
    setting = Setting(chain)
    rule = next_move if by_rules else _in_one_step
    try:
        lines = planned(chain.last, (IntegralOf, Bar), lambda node: rule(node, setting), setting)
        chain = followed(chain, lines, setting)
    except (NoRule, StepError):
        # A rule's line can be false where it splits a convergent integral into divergent ones.
        return None
    return Working(chain, setting.notes(), closed=not chain.last.has(IntegralOf, Bar))


def _in_one_step(node: IntegralOf, setting: Setting) -> Move | None:
    x = node.variable
    signed, back = setting.signed(sp.Tuple(setting.read(node.body, x), x, *map(setting.read, node.limits)))
    found = bounded(sp.integrate, signed[0], tuple(signed[1:]), work=_SYMPY_WORK)
    if found is None or not is_finite(found) or found.has(sp.Integral, sp.meijerg, sp.hyper, sp.exp_polar, sp.arg):
        return None
    return Move(found.xreplace(back).replace(sp.erf, lambda z: 2 * NormalCdf(sp.sqrt(2) * z) - 1))


def _divergence(chain: Derivation) -> Working | None:
    setting = Setting(chain)
    for node in innermost(chain.last, lambda x: isinstance(x, IntegralOf)):
        x = node.variable
        f, (lower, upper) = setting.value(setting.read(node.body, x)), (meaning(e, chain.bindings) for e in node.limits)
        try:
            parts = pieces(f, x, lower, upper, setting)
        except NoRule:
            continue
        ends = [(g, end, side) for g, a, b in parts for end, side in zip((a, b), "+-", strict=True)]
        backwards = setting.holds(lower > upper)
        if backwards:
            ends = [(-g, end, "+" if side == "-" else "-") for g, end, side in ends]
        found = [reason for g, end, side in ends if (reason := _blows_up(g, x, end, side, setting))]
        if not found or setting.conditions:
            continue
        notes = tuple(note for _, note in found)
        signs = {sign for sign, _ in found}
        others = len(innermost(chain.last, lambda x: isinstance(x, IntegralOf))) > 1
        if len(signs) == 1 and S.NaN not in signs and not others:
            infinite = chain.by(theorems.divergent_integral(node, signs.pop() * sp.oo))
            if infinite.expr in (sp.oo, -sp.oo):
                infinite = infinite.equals(infinite.expr)
            return Working(infinite, notes, diverges=True)
        if not others:
            notes += (say("The integral therefore has no value, finite or infinite."),)
        return Working(chain, notes, closed=False, diverges=True)
    return None


def _blows_up(f: Basic, x: Basic, end: Basic, side: str, setting: Setting) -> tuple[Basic, Text] | None:
    """The sign of the infinite area at one end of a piece (NaN if it has none), and the reason."""
    if not end.is_infinite and is_finite(f.subs(x, end)):
        return None
    distance = sp.sign(end) * x if end.is_infinite else (x - end if side == "+" else end - x)
    where = () if end.is_infinite else (1 if side == "+" else -1,)
    size = limit(f * distance, x, end, side, setting)
    if size is not S.NaN and not size.has(sp.AccumBounds, sp.I, sp.zoo):
        for sign in (S.One, S.NegativeOne):
            if setting.holds(sign * size > 0):
                gap = x if end.is_infinite else x - end
                distance = distance if distance == gap else Call(sp.Abs, gap)
                claim = Claim(LimitOf(Times(distance, f), x, end, *where), "=", size)
                sentence = "Since {claim}, the integral diverges by comparison with that of {bound}."
                return sign, say(sentence, claim=claim, bound=1 / distance)
    primitive = bounded(sp.integrate, f, x, work=_SYMPY_WORK)
    if primitive is None or primitive.has(sp.Integral, sp.Piecewise):
        return None
    size = limit(primitive, x, end, side, setting)
    if size not in (sp.oo, -sp.oo) and not isinstance(size, sp.AccumBounds):
        return None
    sentence = "The antiderivative {primitive} has no finite limit as {x} tends to {end}, so the integral diverges."
    sign = S.NaN if isinstance(size, sp.AccumBounds) else sp.sign(size) * (1 if side == "-" else -1)
    return sign, say(sentence, primitive=primitive, x=x, end=end)


def _indefinite(chain: Derivation) -> Solution:
    """Each line is checked by differentiating it. The constant C counts as 0 in the answer's `.expr`."""
    start = chain.last
    variables = {node.variable for node in start.atoms(IntegralOf)}
    if len(variables) > 1 or any(node.limits for node in start.atoms(IntegralOf)):
        raise InputError("an indefinite integral is worked in one variable, and apart from definite ones")
    (x,) = variables
    for rule in (next_move, _in_one_step):
        setting = Setting(chain)
        try:
            lines = planned(start, (IntegralOf,), lambda node: rule(node, setting), setting)  # noqa: B023
            if not lines or lines[-1][0].has(IntegralOf):
                continue
            primitive = setting.write(tidied(setting.read(lines[-1][0])))
            slope = sp.diff(meaning(start), x)
            working = Derivation(start, setting.domain)
            for line, moves, _ in lines:
                last = line is lines[-1][0]
                shown = primitive if last else line
                # ln|u| has the derivative of ln u wherever it has one.
                smooth = meaning(shown).replace(sp.log, lambda u: sp.log(u.args[0] if isinstance(u, sp.Abs) else u))
                Derivation(sp.diff(smooth, x), setting.domain).equals(slope)
                if last:
                    shown = Plus(*(shown.args if isinstance(shown, Plus) else [shown]), named("C", 0))
                reason = next((move.reason for move in moves if move.reason is not None), None)
                working = working.by(theorems.antiderivative(working.last, shown), because=reason)
        except (NoRule, StepError):
            continue
        check = None
        if not meaning(primitive).has(sp.Abs):
            check = Block("Check", Derivation(DerivativeOf(primitive, x), setting.domain).equals(slope))
        return Solution(Block("Integral", working, *setting.notes()), check, Answer.of(working, "Integral"))
    return Solution(Block("Integral", start, "No closed form was found."), Answer("Integral", written(start)))
