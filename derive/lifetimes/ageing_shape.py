"""Ageing read from the shape of R: exactly where the hazard's derivative has a known sign, else from a scan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic, S

from derive.errors import DeriveError
from derive.kernel.blocks import Block
from derive.kernel.evaluation import Undecided, Undefined
from derive.kernel.meaning import meaning
from derive.kernel.notation import function
from derive.kernel.rounding import rounded
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Call, Claim, DerivativeOf, LimitOf, Over, Rounded, Times, Written
from derive.lifetimes import ageing_theorems as theorems
from derive.lifetimes.ageing_classes import IMPROVING, WEARING, Argument, Grounds, family_of, inside
from derive.lifetimes.ageing_evidence import hazard_slope, plot, plotted, witness
from derive.lifetimes.ageing_hazard import Stretch, jumps, stretches
from derive.lifetimes.ageing_scan import Scan
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_SHORT = 12


def survival_of(law: Lifetime) -> Basic | None:
    """R(t) with the givens put in."""
    return None if law._survival is None else meaning(law._survival, tuple(law._parameters.items()))


def scan_of(law: Lifetime) -> Scan | None:
    """None unless every given is a number."""
    survival = survival_of(law)
    return Scan(survival) if survival is not None and survival.free_symbols == {t} else None


def completed(law: Lifetime, known: Sequence[Argument]) -> Grounds:
    """The classes that theorems give, and whatever the shape of R adds to them."""
    survival = survival_of(law)
    if survival is None:
        return Grounds(tuple(known))
    found = None if known and survival.free_symbols == {t} else stretches(survival, law._domain)
    if found and (monotone := _monotone(law, found)):
        return Grounds(monotone)
    scan = scan_of(law)
    if scan is None:
        return Grounds(tuple(known))
    arguments = [*known, *(_on_average(law, found, scan) if found else ())]
    against: dict[str, tuple[Any, ...]] = {}
    for family in (WEARING, IMPROVING):
        proved = Grounds(tuple(arguments)).classes
        if proved and family[-1] not in proved:
            continue
        undecided = [name for name in family if name not in proved]
        for name in reversed(undecided):
            if items := witness(law, scan, name):
                against[name] = items
                undecided = [x for x in undecided if x not in inside(name)]
                break
        if supported := next(filter(scan.supports, undecided), None):
            arguments.append(plotted(law, scan, supported))
    excluded = frozenset(x for name in against for x in inside(name))
    if arguments:
        relevant = (x for name in family_of(arguments[0].name) for x in against.get(name, ()))
        return Grounds(tuple(arguments), tuple(relevant), excluded)
    # The witnesses settle the matter, so the derivative is shown only where it is short.
    found = found if found and all(sp.count_ops(x.slope) <= _SHORT for x in found) else None
    shape = (*(_stretch_working(law, found) if found else ()), plot(law, scan, "IHR"))
    witnesses = (x for items in against.values() for x in items)
    return Grounds((), (*shape, *witnesses), excluded, rests_on=_hazard_blocks(law) if found else ())


def _hazard_blocks(law: Lifetime) -> tuple[Block, ...]:
    """A hazard rate that is given needs no working."""
    given = getattr(law, "_given", None)
    return () if getattr(given, "key", None) == "hazard" else law.hazard().blocks


def _monotone(law: Lifetime, found: list[Stretch]) -> tuple[Argument, ...]:
    steps = jumps(found, law._domain)
    signs = {x.sign for x in found} | set(steps)
    names = ["IHR"] * (signs <= {0, 1}) + ["DHR"] * (signs <= {0, -1} and found[-1].end is S.Infinity)
    if not names:
        return ()
    lead = _stretch_working(law, found)
    if len(found) > 1:
        ages = [x.end for x, step in zip(found, steps, strict=False) if step]
        way = "up" if names[0] == "IHR" else "down"
        lead += (f"Where the hazard rate jumps, it jumps {way}." if ages else "The hazard rate has no jump.",)
    premises = {name: Claim(hazard_slope(law), "≥" if name == "IHR" else "≤", 0) for name in names}
    chains = (
        law._chain(premise, where=law._parameters).by(theorems.monotone_hazard(premise, law._variable, name))
        for name, premise in premises.items()
    )
    return tuple(Argument(chain, lead, _hazard_blocks(law)) for chain in chains)


def _stretch_working(law: Lifetime, found: list[Stretch]) -> tuple[Any, ...]:
    flat = [_ages(x) for x in found if x.slope == 0]
    items: list[Any] = [
        say("The hazard rate is constant for {ages}.", ages=listed(flat, " and for ")) if flat else None
    ]
    for stretch in (x for x in found if x.slope != 0):
        between = [t > stretch.start, stretch.end is S.Infinity or t < stretch.end]
        slope = law._chain(hazard_slope(law), between, where=law._parameters)
        slope = slope.equals(DerivativeOf(stretch.hazard, t)).equals(stretch.slope)
        trend = "increases" if stretch.sign > 0 else "decreases"
        items.append(say(f"For {{ages}} the hazard rate {trend}:", ages=_ages(stretch)))
        items.append(slope.at_least(0) if stretch.sign > 0 else slope.at_most(0))
    return tuple(items)


def _ages(stretch: Stretch) -> Claim:
    if stretch.end is S.Infinity:
        return Claim(t, ">", stretch.start)
    return Claim(stretch.start, "<", t, "<", stretch.end)


def excess(law: Lifetime) -> Written:
    """t λ(t) + ln R(t), which is t times the excess of the hazard rate over its average so far."""
    return Times(t, law._hazard(t)) + Call(sp.log, law._reliability(t))


def excess_told(law: Lifetime) -> Text:
    return say(
        "The curve {root} falls where {g} is positive, and rises where it is negative. Since $g'(t) = t\\,"
        "\\lambda'(t)$, $g$ rises and falls with the hazard rate.",
        root=law._reliability(t) ** Over(1, t),
        g=Claim(_g(law), "=", excess(law)),
    )


def _g(law: Lifetime) -> Written:
    return function("g(#1)", t, excess(law))(t)


def excess_at(law: Lifetime, age: Basic, side: int, sign: int) -> Claim | None:
    """The limit of the excess at an age, from one side, with its sign. None unless it has the `sign` asked for."""
    limit = LimitOf(_g(law), t, age) if age is S.Infinity else LimitOf(_g(law), t, age, side)
    try:
        value = rounded(limit, tuple(law._parameters.items()))
    except (DeriveError, Undecided, Undefined):
        return None
    size = getattr(value, "shown", value)
    if not size.is_Rational or sign * size <= 0:
        return None
    return Claim(limit, "≈" if isinstance(value, Rounded) else "=", value, ">" if sign > 0 else "<", 0)


def by_excess(law: Lifetime, name: str, lead: Sequence[Any], rests_on: Sequence[Any] = ()) -> Argument:
    premise = Claim(_g(law), "≥" if name == "IHRA" else "≤", 0)
    chain = law._chain(premise, where=law._parameters).by(theorems.average_hazard(premise, law._variable, name))
    return Argument(chain, tuple(lead), tuple(rests_on))


def _on_average(law: Lifetime, found: list[Stretch], scan: Scan) -> list[Argument]:
    """The excess starts from 0 and is monotone on each stretch, so one end of each decides its sign."""
    for name, sign in (("IHRA", 1), ("DHRA", -1)):
        if not scan.supports(name):
            continue
        # A stretch's worst end, leaving out those that the stretch before has already shown to be no worse.
        steps = [0, *jumps(found, law._domain)]
        ends = [
            (x.end, -1) if x.sign == -sign else (x.start, 1)
            for x, step in zip(found, steps, strict=True)
            if x.sign == -sign or step not in (0, sign)
        ]
        claims = [excess_at(law, age, side, sign) for age, side in ends]
        if None not in claims:
            worst = "lowest" if sign > 0 else "highest"
            way = "fall" if sign > 0 else "rise"
            told = f"It starts from 0, and is {worst} at the end of a {way}:"
            lead = (*_stretch_working(law, found), plot(law, scan, name), excess_told(law), told, *claims)
            return [by_excess(law, name, lead, _hazard_blocks(law))]
    return []
