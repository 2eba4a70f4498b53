"""The ageing of a system, by the closure theorems."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

from derive.errors import InputError
from derive.kernel.notation import named
from derive.lifetimes.ageing import Grounds, shown_to_be
from derive.systems.lifetime_theorems import ihra_closure, order_statistics_are_ihr, series_keeps_ageing

if TYPE_CHECKING:
    from derive.systems.lifetime import SystemLifetime


def grounds(life: SystemLifetime) -> Grounds:
    facts, each, whole = life._facts, named("T_i"), life._variable
    caveat = ""
    if "series" in facts and facts & {"IHR", "DHR"}:
        cited = [series_keeps_ageing(each, whole, name, facts=facts) for name in ("IHR", "DHR") if name in facts]
    elif {"k-out-of-n", "identically distributed", "IHR"} <= facts:
        cited = [order_statistics_are_ihr(each, whole, facts=facts)]
    elif "IHRA" in facts:
        cited = [ihra_closure(each, whole, facts=facts)]
        caveat = " The closure theorems do not say whether this system is also IHR."
    else:
        raise InputError(
            "no closure theorem gives this system's ageing: they need every component known to be IHRA, "
            "or DHR components in series"
        )
    chains = tuple(life._chain(instance.left).by(instance) for instance in cited)
    names = [instance.left.args[-1].text for instance in cited]
    lead = f"The components are independent, and each is {' and '.join(names)}.{caveat}"
    needed = itertools.product(life._distinct, names)
    return Grounds(lead, chains, tuple(block for law, name in needed for block in shown_to_be(law, name)))
