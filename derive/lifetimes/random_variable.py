"""The lifetime that a `sympy.stats` variable describes."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import oo, stats
from sympy.stats.rv import random_symbols

from derive.errors import InputError
from derive.kernel.deadline import bounded
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.theorems import t


def law_of(variable: Any, assuming: Any, unit: str) -> Lifetime:
    sources = random_symbols(variable) if isinstance(variable, sp.Expr) else []
    if not sources or not all(x.pspace.is_Continuous for x in sources):
        raise InputError(f"a lifetime needs a continuous sympy.stats variable, not {variable!r}")
    if variable not in sources:
        return _of_function(variable, assuming, unit)
    law = variable.pspace.distribution
    if type(law).__name__ == "NormalDistribution":
        from derive.lifetimes.tabulated_laws import Normal

        return Normal(mean=law.mean, sd=law.std, unit=unit)
    lower, upper = law.set.inf, law.set.sup
    if lower.is_extended_negative:
        raise InputError(f"{variable} can be negative, so it is no lifetime")
    density = sp.Piecewise((law.pdf(t), sp.And(t >= lower, True if upper == oo else t < upper)), (0, True))
    return Lifetime.from_density(density, variable=t, assuming=assuming, unit=unit)


def _of_function(variable: Any, assuming: Any, unit: str) -> Lifetime:
    density = bounded(lambda: stats.density(variable)(t))
    if density is None or density.has(sp.Integral, sp.DiracDelta):
        raise InputError(f"the density of {variable} could not be found; give it to Lifetime.from_density")
    return Lifetime.from_density(density, variable=t, assuming=assuming, unit=unit)
