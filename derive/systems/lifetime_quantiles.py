"""Solves for the time at which a system's reliability falls to a level."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sympy import Basic, log

from derive.errors import InputError
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.written import Call, Claim, Over, Times, hold
from derive.lifetimes.construction import SYSTEM, all_elementary
from derive.lifetimes.inversion import inverse
from derive.lifetimes.questions import Working
from derive.lifetimes.theorems import t
from derive.systems.lifetime_moments import recognised, with_numbers

if TYPE_CHECKING:
    from derive.systems.lifetime import SystemLifetime


def solved(life: SystemLifetime, chain: Derivation, level: Basic, relation: str) -> Working:
    """`chain` ends in a formula in the components' reliabilities, with `relation` (≥ or =) to `level`."""
    law, n = life._common, len(life._laws)
    if law is not None and life._facts & {"series", "parallel"}:
        if n > 1:
            level = hold(level) ** Over(1, n) if "series" in life._facts else 1 - (1 - hold(level)) ** Over(1, n)
        return law._solved(chain.iff(Claim(law._reliability(t), relation, level)), level, relation)

    turned = "≤" if relation == "≥" else "="
    # The lines below hold for these parameters, and need not for all.
    chain = chain.substitute(life._parameters, giving=chain.last)
    laws = all_elementary(law for law in life._distinct if chain.last.has(law._reliability(t)))
    cited = [law._cite_reliability(t) for law in laws]
    if "series" in life._facts and (series := recognised(laws)):
        chain = chain.by(*cited, giving=Claim(series.survival, relation, level))
        logarithm = -Call(log, level)
        if series.shape is None:
            time = logarithm / series.parameter
        else:
            time = Times(series.parameter, logarithm ** Over(1, series.shape))
        return Working(with_numbers(chain.iff(Claim(t, turned, time)), laws))

    survival = meaning(life._reliability(t), chain.bindings)
    if survival.free_symbols != {t} or level.free_symbols:
        raise InputError("this system's reliability function has no closed inverse, so the givens must be numbers")
    name = "R_S" if life._subscript == SYSTEM else "R"
    chain = chain.by(*cited)
    chain = chain.substitute(life._parameters, None if law else "")
    chain = chain.iff(Claim(t, turned, inverse(f"{name}^{{-1}}(#1)", survival)(level)), f"${name}$ decreases")
    return Working(chain.evaluate(), lead="The last step is solved numerically.")
