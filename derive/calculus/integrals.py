"""The working of integrals: definite, improper, piecewise and indefinite."""

from __future__ import annotations

import dataclasses

import sympy as sp
from sympy import Basic

from derive.calculus import divergence, theorems
from derive.calculus.algebra import tidied
from derive.calculus.integral_ends import is_finite
from derive.calculus.integral_moves import (
    NO_CLOSED_FORM,
    SYMPY_WORK,
    Move,
    NoRule,
    Setting,
    Working,
    followed,
    planned,
    with_definitions,
)
from derive.calculus.integral_rules import next_move
from derive.errors import InputError, StepError
from derive.kernel.blocks import Block
from derive.kernel.deadline import bounded
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalCdf
from derive.kernel.meaning import meaning
from derive.kernel.rounding import is_known
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Bar, DerivativeOf, IntegralOf, written

__all__ = ["Working", "explain_integral", "integrate", "work"]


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
    if (divergent := divergence.of_integral(chain)) is not None:
        return divergent
    for start in ([worked.chain] if worked else []) + [chain]:
        if (direct := _attempt(start, by_rules=False)) is not None and direct.closed:
            return Working(direct.chain, (*(worked.notes if worked and start is not chain else ()), *direct.notes))
    worked = worked or Working(chain)
    numerical = is_known(worked.chain.expr)
    note = "No closed form was found, so the integral is evaluated numerically." if numerical else NO_CLOSED_FORM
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
    found = bounded(sp.integrate, signed[0], tuple(signed[1:]), work=SYMPY_WORK)
    if found is None or not is_finite(found) or found.has(sp.Integral, sp.meijerg, sp.hyper, sp.exp_polar, sp.arg):
        return None
    return Move(found.xreplace(back).replace(sp.erf, lambda z: 2 * NormalCdf(sp.sqrt(2) * z) - 1))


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
                shown = primitive if line is lines[-1][0] else line
                # ln|u| has the derivative of ln u wherever it has one.
                smooth = meaning(shown).replace(sp.log, lambda u: sp.log(u.args[0] if isinstance(u, sp.Abs) else u))
                Derivation(sp.diff(smooth, x), setting.domain).equals(slope)
                reason = next((move.reason for move in moves if move.reason is not None), None)
                cited = theorems.antiderivative(shown, x)
                working = working.by(dataclasses.replace(cited, left=working.last), because=reason)
        except (NoRule, StepError):
            continue
        check = None
        if not meaning(primitive).has(sp.Abs):
            check = Block("Check", Derivation(DerivativeOf(primitive, x), setting.domain).equals(slope))
        return Solution(Block("Integral", working, *setting.notes()), check, Answer.of(working, "Integral"))
    return Solution(Block("Integral", start, NO_CLOSED_FORM), Answer("Integral", written(start)))
