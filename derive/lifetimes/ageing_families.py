"""The ageing of the named families, from their parameters."""

from __future__ import annotations

from typing import Any

from derive.kernel.text import say
from derive.kernel.theorems import Theorem
from derive.kernel.written import Claim
from derive.lifetimes import ageing_theorems as theorems
from derive.lifetimes.ageing_classes import CLASSES, Argument, Grounds
from derive.lifetimes.ageing_evidence import plot, witness
from derive.lifetimes.ageing_hazard import sign_of
from derive.lifetimes.ageing_shape import scan_of


def family_grounds(law: Any) -> Grounds | None:
    """None for a lifetime that no theorem about a family covers."""
    family = getattr(law, "_name", None)
    if family == "Exponential":
        chains = (
            law._chain(law._distributed).by(theorems.exponential_ageing(law._distributed, x)) for x in CLASSES[::4]
        )
        return Grounds(tuple(map(Argument, chains)))
    if family == "Weibull":
        return _by_shape(law, "Weibull", theorems.weibull_ageing)
    if family == "Gamma":
        return _by_shape(law, "gamma", theorems.gamma_ageing)
    if family in ("Normal", "Uniform", "Gompertz"):
        chain = law._chain(law._distributed).by(theorems.ihr_families(law._distributed))
        return Grounds((Argument(chain),), excluded=frozenset(CLASSES[4:]))
    if family in ("Lognormal", "Pareto"):
        return _in_no_class(law)
    return None


def _by_shape(law: Any, family: str, theorem: Theorem) -> Grounds:
    value = law._values["shape"]
    sign = sign_of(value - 1, law._domain)
    relations = [x for x, holds in (("≥", value >= 1), ("≤", value <= 1)) if holds in law._domain.conditions]
    if sign and not relations:
        relations = [(">" if sign > 0 else "<") if (value - 1).is_nonzero else "≥" if sign > 0 else "≤"]
    cases = sign is None and not relations
    shape = value if cases else law._symbols["shape"]
    lead = say(f"A {family} lifetime ages according to its shape, here {{x}}.", x=law._with_value(shape))
    chains = (
        law._chain(Claim(shape, x, 1), where=law._parameters).by(theorem(law._variable, shape, x))
        for x in relations or ["≥", "≤"]
    )
    excluded = {">": CLASSES[4:], "<": CLASSES[:4]}.get("".join(relations), ())
    return Grounds(tuple(Argument(chain, (lead,)) for chain in chains), excluded=frozenset(excluded), cases=cases)


def _in_no_class(law: Any) -> Grounds:
    lead = say("The hazard rate starts at 0, rises, and falls back towards 0 ({cited}).", cited=theorems.humped_hazard)
    items: list[Any] = [lead]
    if scan := scan_of(law):
        items += [plot(law, scan, "IHR"), *witness(law, scan, "NBUE"), *witness(law, scan, "NWUE")]
    return Grounds(against=tuple(items), excluded=frozenset(CLASSES))
