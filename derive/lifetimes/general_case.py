"""The letters and notation in which this topic's theorems are stated."""

from __future__ import annotations

from typing import Any

from sympy import Symbol, symbols

from derive.kernel.notation import Notation, named
from derive.kernel.written import Claim

t, s, u = symbols("t s u", positive=True)
a, b, p, alpha, delta, mu, sigma = symbols("a b p alpha delta mu sigma")
lam = Symbol("lambda")
i, j, k, n = symbols("i j k n", integer=True)

T, EACH = named("T"), named("T_i")
MEAN, SECOND_MOMENT, VARIANCE, DEVIATION = map(named, ("E(T)", "E(T^2)", "V(T)", "SD(T)"))
R, DENSITY, HAZARD, TOTAL_HAZARD = map(Notation, ("R(#1)", "f(#1)", r"\lambda(#1)", r"\Lambda(#1)"))
RESIDUAL = Notation(r"E(T - #1 \mid T > #1)")


def distributed(lifetime: Any, family: str, *parameters: Any) -> Claim:
    """T ∼ Weibull(δ, α)"""
    slots = ", ".join(f"#{index + 1}" for index in range(len(parameters)))
    return Claim(lifetime, "∼", Notation(rf"\mathrm{{{family}}}({slots})")(*parameters))
