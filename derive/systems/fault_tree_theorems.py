"""The results on fault trees that working can cite. `event` is the probability of a gate's event."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Basic

from derive.kernel.theorems import theorem
from derive.kernel.written import Plus, abridged
from derive.systems.reduction import either, product
from derive.systems.theorems import Conclusion


@theorem(
    "AND gate", r"Independent events $A_1, \dots, A_n$ all occur with probability $\prod_i P(A_i)$.", "independent"
)
def and_gate_probability(event: Basic, inputs: Sequence[Basic]) -> Conclusion:
    return event, "=", product(inputs)


@theorem(
    "OR gate",
    r"At least one of the independent events $A_1, \dots, A_n$ occurs with probability $1 - \prod_i [1 - P(A_i)]$.",
    "independent",
)
def or_gate_probability(event: Basic, inputs: Sequence[Basic]) -> Conclusion:
    return event, "=", either(inputs)


@theorem(
    "rare events",
    "The probability of the top event is at most the sum of the probabilities of the minimal cut sets, each of which "
    "is a product for independent basic events. The sum is close to it when those events are rare.",
    "independent",
)
def rare_event_sum(event: Basic, cuts: Sequence[Sequence[Basic]]) -> Conclusion:
    return event, "≤", Plus(*abridged(map(product, cuts), beyond=12))
