"""The ageing of the named families, from their parameters."""

from __future__ import annotations

from typing import Any

from derive.kernel.sentences import order
from derive.kernel.text import Text, say
from derive.kernel.theorems import Theorem
from derive.kernel.written import Claim
from derive.lifetimes import ageing_theorems as theorems
from derive.lifetimes.ageing_classes import CLASSES, IMPROVING, WEARING, Argument, Grounds
from derive.lifetimes.ageing_evidence import plot, witness
from derive.lifetimes.ageing_hazard import sign_of
from derive.lifetimes.ageing_shape import scan_of
from derive.lifetimes.questions import paragraph


def family_grounds(law: Any) -> Grounds | None:
    """None for a lifetime that no theorem about a family covers."""
    family = getattr(law, "_name", None)
    if family == "Exponential":
        cited = (theorems.exponential_ageing(law._variable, law._rate, name) for name in ("IHR", "DHR"))
        return Grounds(tuple(Argument(law._chain(law._distributed).by(x)) for x in cited))
    if family == "Weibull":
        return _by_shape(law, "Weibull", theorems.weibull_ageing)
    if family == "Gamma":
        return _by_shape(law, "gamma", theorems.gamma_ageing)
    if family in ("Normal", "Uniform", "Gompertz"):
        chain = law._chain(law._distributed).by(theorems.ihr_families(law._variable, family, *law._law_parameters))
        return Grounds((Argument(chain),), excluded=frozenset(CLASSES[4:]))
    if family == "Lognormal":
        return _in_no_class(law)
    if family == "Pareto":
        return _of_pareto(law)
    return None


def _by_shape(law: Any, family: str, theorem: Theorem) -> Grounds:
    value = law._values["shape"]
    sign = sign_of(value - 1, law._domain)
    sides = (("IHR", value >= 1, (0, 1)), ("DHR", value <= 1, (0, -1)))
    names = [name for name, side, signs in sides if sign in signs or side in law._domain.conditions]
    shape = law._symbols["shape"] if names else value
    told = "A {family} lifetime ages according to its shape, here {shape}."
    lead = say(told, family=family, shape=law._with_value(shape))
    cited = (theorem(law._variable, shape, name) for name in names or ("IHR", "DHR"))
    arguments = tuple(Argument(law._chain(x.left, where=law._parameters).by(x), (lead,)) for x in cited)
    excluded = order(value, 1, law._domain).choose(above=IMPROVING, below=WEARING, equal=(), unknown=())
    return Grounds(arguments, excluded=frozenset(excluded), cases=not names)


def _of_pareto(law: Any) -> Grounds | None:
    """With an infinite mean there is no residual life to compare, and only witnesses can rule a class out."""
    finite = law._has_moment(1)
    if finite.outcome == "fails":
        return None
    proviso = say("We suppose that {x}, so that the mean is finite.", x=Claim(law._symbols["shape"], ">", 1))
    return _in_no_class(law, finite.choose(holds=None, fails=None, unknown=proviso))


def _in_no_class(law: Any, proviso: Text | None = None) -> Grounds:
    lead = say("The hazard rate starts at 0, rises, and falls back towards 0 ({cited}).", cited=theorems.humped_hazard)
    items: list[Any] = [paragraph(proviso, lead)]
    if scan := scan_of(law):
        items += [plot(law, scan, "IHR"), *witness(law, scan, "NBUE"), *witness(law, scan, "NWUE")]
    return Grounds(against=tuple(items), excluded=frozenset(CLASSES))
