"""The results on fault trees that working can cite. `event` is the probability of a gate's event."""

from __future__ import annotations

from sympy import Basic

from derive.kernel.notation import Notation, named
from derive.kernel.theorems import case, theorem
from derive.systems.folds import Every, Parts, either, j, product, total
from derive.systems.general_case import CUTS, all_n
from derive.systems.sets import members_of
from derive.systems.theorems import Conclusion

_CHANCE = Notation("P(A_{#1})")


@theorem(
    "AND gate",
    r"Independent events $A_1, \dots, A_n$ all occur with probability {claim.right}.",
    "independent",
    claim=case(named("P"), all_n(_CHANCE)),
)
def and_gate_probability(event: Basic, inputs: Parts) -> Conclusion:
    return event, "=", product(inputs)


@theorem(
    "OR gate",
    r"At least one of the independent events $A_1, \dots, A_n$ occurs with probability {claim.right}.",
    "independent",
    claim=case(named("P"), all_n(_CHANCE)),
)
def or_gate_probability(event: Basic, inputs: Parts) -> Conclusion:
    return event, "=", either(inputs)


@theorem(
    "rare events",
    r"A tree with independent basic events $A_i$ and minimal cut sets $\mathcal{K}_1, \dots, \mathcal{K}_q$ has "
    "{claim}. The bound is close when the basic events are rare.",
    "independent",
    claim=case(named(r"P(\text{top event})"), Every(members_of(CUTS.member(j), _CHANCE), (1, CUTS.count), j)),
)
def rare_event_sum(event: Basic, cuts: Parts) -> Conclusion:
    """Each of `cuts` holds the probabilities of its events."""
    return event, "≤", total(cuts, product, beyond=12)
