"""The ageing of a system, by the closure theorems."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from derive.kernel.facts import fact_names
from derive.kernel.text import listed, say
from derive.lifetimes.ageing_classes import Grounds
from derive.lifetimes.ageing_grounds import EACH, common_facts, inherited
from derive.systems.lifetime_theorems import (
    ihra_closure,
    nbu_closure,
    order_statistics_are_ihr,
    series_keeps_ageing,
    series_keeps_improving,
)

if TYPE_CHECKING:
    from derive.systems.lifetime import SystemLifetime

_IN_SERIES = "The components are independent and in series, and each is {classes}."
_COHERENT = "The system is coherent, its components are independent, and each is {classes}."
_REASONS = {
    series_keeps_ageing.name: _IN_SERIES,
    series_keeps_improving.name: _IN_SERIES,
    order_statistics_are_ihr.name: "This is a $k$-out-of-$n$ system, and its components are independent with one "
    "common law, which is {classes}.",
    ihra_closure.name: _COHERENT,
    nbu_closure.name: _COHERENT,
}


def facts_of(life: SystemLifetime) -> tuple[Any, ...]:
    """What is known of the system, and as facts `about` EACH, the classes that every component is in."""
    return (*life._facts, *common_facts(life._distinct))


def grounds(life: SystemLifetime) -> Grounds | None:
    """None if no closure theorem applies. They all need independent components."""
    if not life._independent:
        return None
    facts, whole = fact_names(facts_of(life)), life._variable
    known: dict[str, Any] = {"facts": facts_of(life), "about": EACH}
    if "series" in facts and facts & {"IHR", "DHR"}:
        cited = [series_keeps_ageing(EACH, whole, name, **known) for name in ("IHR", "DHR") if name in facts]
    elif {"k-out-of-n", "identically distributed", "IHR"} <= facts:
        cited = [order_statistics_are_ihr(EACH, whole, **known)]
    elif "IHRA" in facts:
        cited = [ihra_closure(EACH, whole, **known)]
    elif "NBU" in facts:
        cited = [nbu_closure(EACH, whole, **known)]
    elif "series" in facts and (name := next((x for x in ("DHRA", "NWU") if x in facts), None)):
        cited = [series_keeps_improving(EACH, whole, name, **known)]
    else:
        return None
    classes = listed(x.left.args[-1].text for x in cited)
    lead = say(_REASONS[cited[0].theorem.name], classes=classes)
    return Grounds(tuple(inherited(life, life._distinct, instance, lead) for instance in cited))
