"""What a scan puts on the page: the plot that supports a class, or the ages at which its definition fails."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic, Symbol

from derive.errors import DeriveError
from derive.kernel.blocks import Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.evaluation import Undecided, Undefined
from derive.kernel.figures import Curve, Plot
from derive.kernel.meaning import meaning
from derive.kernel.numbers import plain_marked
from derive.kernel.rounding import rounded
from derive.kernel.sentences import order
from derive.kernel.steps import Step
from derive.kernel.text import listed, say
from derive.kernel.theorems import Instance
from derive.kernel.written import Claim, DerivativeOf, IntegralOf, Over, Written
from derive.lifetimes import ageing_theorems as theorems
from derive.lifetimes.ageing_classes import WEARING, Argument, family_of, inside
from derive.lifetimes.ageing_scan import Scan
from derive.lifetimes.general_case import s, t, u

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_DEFINITIONS = (
    theorems.monotone_hazard,
    theorems.average_hazard,
    theorems.new_against_used,
    theorems.new_against_used_in_mean,
)
_SEEN = {
    "IHR": "the hazard rate never decreases",
    "DHR": "the hazard rate never increases",
    "IHRA": "the curve never rises",
    "DHRA": "the curve never falls",
    "NBU": "a used unit is never more reliable than a new one",
    "NWU": "a used unit is never less reliable than a new one",
    "NBUE": "the mean residual life stays below the mean",
    "NWUE": "the mean residual life stays above the mean",
}
# For each kind of class: what it shows that the first quantity of a witness is above the second, or below it.
_WITNESSED = (
    ("The hazard rate is lower at a later age", "The hazard rate is higher at a later age"),
    ("The average hazard rate is lower at a later age", "The average hazard rate is higher at a later age"),
    ("A used unit can be more reliable than a new one", "A used unit can be less reliable than a new one"),
    ("A used unit can expect to last longer than a new one", "A new unit can expect to last longer than a used one"),
)


def further_time(law: Lifetime) -> Basic:
    """s, as in the definitions of the classes, unless the author has taken that letter."""
    return Symbol("s_0", positive=True) if s.name in law._authors_names else s


def definition(law: Lifetime, name: str) -> Instance:
    """What it means for this lifetime to be in the class."""
    further = further_time(law)
    objects: tuple[Any, ...] = (
        (law._hazard, further),
        (law._reliability, further),
        (law._reliability, further),
        (partial(_residual, law), law._mean),
    )
    level = family_of(name).index(name)
    return _DEFINITIONS[level](law._variable, *objects[level], name)


def by_definition(law: Lifetime, name: str) -> Derivation:
    cited = definition(law, name)
    return law._chain(cited.left, where=law._parameters).by(cited)


def hazard_slope(law: Lifetime) -> Written:
    return law._named(r"{\lambda@}'(#1)", DerivativeOf(law._hazard(t), t), t)


def _root(law: Lifetime, time: Any) -> Written:
    return theorems.root_of(law._reliability, time)


def _residual(law: Lifetime, time: Any) -> Written:
    area = IntegralOf(law._reliability(u), u, t, sp.oo)
    return law._named(r"E(T@ - #1 \mid T@ > #1)", area / law._reliability(t), time)


def plot(law: Lifetime, scan: Scan, name: str) -> Plot:
    """The curve by which the class is defined."""
    level = family_of(name).index(name)
    if level == 0:
        return Plot((Curve(scan.curve(scan.slopes, of_cells=True)),), t, law._hazard(t))
    if level == 1:
        return Plot((Curve(scan.curve(math.exp(-x) for x in scan.averages)),), t, _root(law, t))
    if level == 3:
        points = scan.curve(scan.residuals[1:])
        mean = Curve(tuple((x, scan.residuals[0]) for x in (0, points[-1][0])), "dashed", law._mean)
        return Plot((Curve(points, label=_residual(law, t)), mean), t)
    new = scan.curve(math.exp(-x) for x in scan.heights)
    curves = [Curve(new, label="new")]
    for age in (Fraction(f"{new[-1][0] * share:.1g}") for share in (0.15, 0.4)):
        later = ((x, scan.height(age + Fraction(x))) for x, _ in new[::2])
        points = tuple((x, math.exp(scan.height(age) - height)) for x, height in later if height is not None)
        curves.append(Curve(points, "dashed", plain_marked(f"of age {float(age):g}")))
    return Plot(tuple(curves), t, "chance of lasting $t$ more")


def plotted(law: Lifetime, scan: Scan, name: str) -> Argument:
    """A class whose definition holds all along the scan."""
    chain = by_definition(law, name)
    lead = say(
        "In the plot, and at every age that a numerical scan tried, {seen}. Only this supports the class {name}: it "
        "is evidence, and no proof.",
        seen=_SEEN[name],
        name=name,
    )
    return Argument(chain, (plot(law, scan, name), lead), plotted=True)


def witness(law: Lifetime, scan: Scan, name: str) -> tuple[Any, ...]:
    """A sentence and a checked inequality that rule out the class, and so those inside it. Empty if none is found."""
    level, wearing = family_of(name).index(name), name in WEARING
    for ages in scan.breaches(name)[:3]:
        a, b = (sp.Rational(x.numerator, x.denominator) for x in (ages[0], ages[-1]))
        left, right = (
            (law._hazard(a), law._hazard(b)),
            (_root(law, b), _root(law, a)),
            (Over(law._reliability(a + b), law._reliability(a)), law._reliability(b)),
            (_residual(law, a), law._mean),
        )[level]
        if (claim := _compared(law, left, ">" if wearing else "<", right)) is not None:
            above, below = _WITNESSED[level]
            sentence = say(
                "{witnessed}, so {T} is not {names} ({definition}):",
                witnessed=order(left, right, where=law._parameters).say(above=above, below=below, equal=""),
                T=law._variable,
                names=listed(reversed(inside(name)), " or "),
                definition=_DEFINITIONS[level],
            )
            return sentence, claim
    return ()


def _compared(law: Lifetime, left: Basic, relation: str, right: Basic) -> Formulas | None:
    """left ≈ a > b ≈ right, to as many decimals as tell them apart. None unless the kernel agrees."""
    bindings = tuple(law._parameters.items())
    try:
        for decimals in (None, 9, 12):
            ours, theirs = (rounded(side, bindings, decimals) for side in (left, right))
            if getattr(ours, "shown", ours) != getattr(theirs, "shown", theirs):
                about = ["=" if meaning(x, bindings) == y else "≈" for x, y in ((left, ours), (right, theirs))]
                claim = Claim(left, about[0], ours, relation, theirs, about[1], right)
                for one, sign, other in claim.links:
                    Step(one, sign, other, bindings=bindings)
                return Formulas(claim)
    except (DeriveError, Undecided, Undefined):
        pass
    return None
