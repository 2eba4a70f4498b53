"""Quantiles and residual life of a standby pair whose R(t) is an integral, in ways that need few values of it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mpmath import mp
from sympy import Basic, oo

from derive.errors import InputError
from derive.kernel.derivation import Derivation
from derive.kernel.evaluation import Evaluation, number, precision
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.written import Claim, IntegralOf, Over
from derive.lifetimes.construction import NUMERICALLY
from derive.lifetimes.moments import running_variable
from derive.lifetimes.questions import Working, chain_of
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.standby import Standby


def solved(pair: Standby, chain: Derivation, level: Basic, relation: str) -> Working:
    root = time_at(pair, meaning(level))
    found = Notation("R^{-1}(#1)", routine=lambda _: root, accuracy=1e-12)(level)
    chain = chain.substitute(pair._parameters, "", giving=chain.last)
    chain = chain.iff(Claim(t, "≤" if relation == "≥" else "=", found), "$R$ decreases")
    return Working(chain.evaluate(), pair._groundwork, "The last step is solved numerically.")


def time_at(pair: Standby, level: Basic) -> Any:
    """The time at which the reliability falls to `level`."""
    survival = meaning(pair._reliability(t), tuple(pair._parameters.items()))
    if survival.free_symbols != {t} or level.free_symbols:
        raise InputError("this reliability function is an integral, so the givens must be numbers")
    target = number(level)

    def excess(time: Any) -> Any:
        return Evaluation({t: time})(survival) - target

    # The pair outlasts its first unit, so the search can start from that unit's time.
    low = mp.mpf(pair._units[0].reliable_life(level).value) / 2
    with precision(80):
        while excess(2 * low) > 0:
            low *= 2
        return low * mp.findroot(lambda x: excess(low * x), (1, 2), solver="anderson", tol=1e-16, verify=False)


def residual_life(pair: Standby, age: Basic) -> Working:
    if any(len(law._pieces) > 1 for law in pair._distinct):
        raise InputError("the residual life of a standby pair is not worked when a unit's law comes in pieces")
    mean, survives = pair.mean(), pair.reliability(age)
    if mean.expr == oo:
        raise InputError("this lifetime has an infinite mean, so its mean residual life is infinite at every age")
    u = running_variable(pair, age)
    lived = IntegralOf(pair._reliability(u), u, 0, age)
    formula = Over(pair._mean - lived, pair._reliability(age))
    start = pair._named("m@(#1)", formula, age)
    chain = pair._chain(start, where=pair._parameters).equals(formula).using(chain_of(mean), chain_of(survives))
    lead = "The area under the reliability function beyond an age is the mean, less the area up to that age."
    if not chain.expr.free_symbols:
        lead += f" {NUMERICALLY}"
    return Working(chain.evaluate(), (*pair._groundwork, *survives.blocks, *mean.blocks), lead)
