"""Ageing read from the shape of R: exactly where the hazard's derivative has a known sign, else from a scan."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic, S

from derive.kernel.blocks import Block
from derive.kernel.meaning import meaning
from derive.kernel.sentences import order
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Claim, DerivativeOf
from derive.lifetimes.ageing_classes import IMPROVING, WEARING, Argument, Grounds, family_of, inside
from derive.lifetimes.ageing_evidence import by_definition, hazard_slope, plot, plotted, witness
from derive.lifetimes.ageing_excess import by_stretches
from derive.lifetimes.ageing_hazard import Stretch, jumps, stretches
from derive.lifetimes.ageing_scan import Scan
from derive.lifetimes.questions import paragraph
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_SHORT = 12
_TRENDS = {"≥": "For {ages} the hazard rate increases:", "≤": "For {ages} the hazard rate decreases:"}
_WEAK_TRENDS = {"≥": "For {ages} the hazard rate never decreases:", "≤": "For {ages} the hazard rate never increases:"}


def survival_of(law: Lifetime) -> Basic | None:
    """R(t) with the givens put in."""
    return None if law._survival is None else meaning(law._survival, tuple(law._parameters.items()))


def scan_of(law: Lifetime) -> Scan | None:
    """None unless every given is a number."""
    survival = survival_of(law)
    return _scan(survival) if survival is not None and survival.free_symbols == {t} else None


_scan = lru_cache(maxsize=8)(Scan)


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
        supported = next(filter(scan.supports, undecided), None)
        # A scan can miss a change of one part in 10³⁰, so the exact signs have the last word where they are known.
        if supported == family[0] and (exact := found or stretches(survival, law._domain)):
            if monotone := _monotone(law, exact):
                return Grounds(monotone)
            if {1, -1} <= _signs(law, exact):
                supported = next(filter(scan.supports, undecided[1:]), None)
        if supported:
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


def _signs(law: Lifetime, found: list[Stretch]) -> set[int | None]:
    return {x.sign for x in found} | set(jumps(found, law._domain))


def _monotone(law: Lifetime, found: list[Stretch]) -> tuple[Argument, ...]:
    signs = _signs(law, found)
    names = ["IHR"] * (signs <= {0, 1}) + ["DHR"] * (signs <= {0, -1} and found[-1].end is S.Infinity)
    if not names:
        return ()
    lead = (*_stretch_working(law, found), _jumps_told(law, found) if len(found) > 1 else None)
    return tuple(Argument(by_definition(law, name), lead, _hazard_blocks(law)) for name in names)


def _jumps_told(law: Lifetime, found: list[Stretch]) -> Text:
    told = []
    for before, after, step in zip(found, found[1:], jumps(found, law._domain), strict=False):
        if step:
            old, new = (x.hazard.subs(t, before.end) for x in (before, after))
            sentence = order(new, old, law._domain).say(
                above="At {age} it jumps up, from {old} to {new}.",
                below="At {age} it jumps down, from {old} to {new}.",
                equal="At {age} it stays at {old}.",
                unknown="At {age} it goes from {old} to {new}.",
                age=Claim(t, "=", before.end),
                old=old,
                new=new,
            )
            told.append(sentence)
    return paragraph(*told) if told else say("The hazard rate has no jump.")


def _stretch_working(law: Lifetime, found: list[Stretch]) -> tuple[Any, ...]:
    flat = [x.ages for x in found if x.slope == 0]
    constant = "The hazard rate is constant for {ages}."
    if len(flat) > 1:
        constant = "The hazard rate is constant on each of the stretches {ages}."
    items: list[Any] = [say(constant, ages=listed(flat)) if flat else None]
    for stretch in (x for x in found if x.slope != 0):
        slope = law._chain(hazard_slope(law), stretch.inside, where=law._parameters)
        slope = slope.equals(DerivativeOf(stretch.hazard, t)).equals(stretch.slope)
        slope = slope.at_least(0) if stretch.sign > 0 else slope.at_most(0)
        # For some values of the author's symbols the slope may be 0 throughout.
        trends = _TRENDS if stretch.slope.free_symbols <= {t} else _WEAK_TRENDS
        items += [say(trends[slope.relation], ages=stretch.ages), slope]
    return tuple(items)


def _on_average(law: Lifetime, found: list[Stretch], scan: Scan) -> list[Argument]:
    """A lifetime with a last age is never DHRA."""
    for name in ("IHRA", "DHRA") if found[-1].end is S.Infinity else ("IHRA",):
        if not scan.breaches(name):
            shape = (*_stretch_working(law, found), plot(law, scan, name))
            if argument := by_stretches(law, name, found, shape, _hazard_blocks(law)):
                return [argument]
    return []
