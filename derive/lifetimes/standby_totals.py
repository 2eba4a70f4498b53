"""Cold standby of normal units, or of gamma units of one rate, whose added lives stay in their family."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from derive.kernel.text import Text, say
from derive.kernel.written import Claim, Rounded
from derive.lifetimes.family import Family
from derive.lifetimes.laws import Exponential
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.tabulated_laws import Gamma, Normal


def total_law(units: Sequence[Lifetime]) -> Family | None:
    """The law of the sum of these independent lifetimes, if it is of a family."""
    normals = [law._values for law in units if isinstance(law, Normal)]
    if len(normals) == len(units):
        sds = [x["sd"] for x in normals]
        sd = sp.sqrt(len(sds)) * sds[0] if len(set(sds)) == 1 else sp.sqrt(sp.Add(*(x**2 for x in sds)))
        return Normal(mean=sp.Add(*(x["mean"] for x in normals)), sd=sd, unit=units[0]._unit)
    gammas = [law._values for law in units if isinstance(law, Gamma | Exponential)]
    if len(gammas) == len(units) and len({x["rate"] for x in gammas}) == 1:
        return Gamma(shape=sp.Add(*(x.get("shape", 1) for x in gammas)), rate=gammas[0]["rate"], unit=units[0]._unit)
    return None


def distributed(total: Family) -> Text:
    """T ~ Normal(μ, σ²), with μ = 180 and σ = 18."""
    values = [Claim(letter, "≈" if x.has(Rounded) else "=", x) for letter, x in total._parameters.items()]
    sentence = ("So {law}.", "So {law}, with {a}.", "So {law}, with {a} and {b}.")[len(values)]
    return say(sentence, law=total._distributed, **dict(zip("ab", values, strict=False)))


def how_they_add(total: Lifetime) -> str:
    if isinstance(total, Normal):
        return "A sum of independent normal lifetimes is normal: their means add, and so do their variances."
    return "A sum of independent gamma lifetimes of one rate is gamma with that rate, and their shapes add."
