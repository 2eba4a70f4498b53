"""Theorems on the run length of charts that remember earlier samples."""

from __future__ import annotations

from typing import Any

from derive.kernel.theorems import theorem
from derive.kernel.written import Root, Times, Written, hold

MARKOV = "Markov chain"
ONE_SIDE_AT_A_TIME = "one side is at 0 when the other signals"
_CHAIN = r"For an absorbing Markov chain with transient block $\mathbf{Q}$, started in state $u$, "
_START, _ONES = r"\mathbf{e}_u^\top", r"\mathbf{1}"


@theorem("time to absorption", _CHAIN + rf"$ARL = {_START} (\mathbf{{I}} - \mathbf{{Q}})^{{-1}} {_ONES}$.", MARKOV)
def absorption_mean(arl: Written, product: Written) -> Any:
    return arl, "=", product


@theorem(
    "absorption variance",
    _CHAIN + rf"$E(RL^2) = {_START} (\mathbf{{I}} + \mathbf{{Q}}) (\mathbf{{I}} - \mathbf{{Q}})^{{-2}} {_ONES}$, "
    "and $SDRL^2 = E(RL^2) - ARL^2$.",
    MARKOV,
)
def absorption_sd(sdrl: Written, second_moment: Written, arl: Written) -> Any:
    return sdrl, "=", Root(second_moment - arl**2)


@theorem("phase-type law", _CHAIN + rf"$P(RL > m) = {_START} \mathbf{{Q}}^m {_ONES}$.", MARKOV)
def phase_type_law(probability: Written, product: Written) -> Any:
    return probability, "=", product


@theorem(
    "two sides",
    "If one side of a CUSUM is at 0 whenever the other signals, then with no head start $1/ARL = 1/L^+(0) + 1/L^-(0)$.",
    ONE_SIDE_AT_A_TIME,
)
def two_sided_cusum(arl: Written, upper: Written, lower: Written) -> Any:
    return arl, "=", (1 / hold(upper) + 1 / hold(lower)) ** -1


@theorem(
    "Lucas–Crosier",
    "If one side of a CUSUM is at 0 whenever the other signals, then with a head start $u$ on both, "
    "$ARL = [L^+(u) L^-(0) + L^+(0) L^-(u) - L^+(0) L^-(0)] / [L^+(0) + L^-(0)]$.",
    ONE_SIDE_AT_A_TIME,
)
def two_sided_head_start(arl: Written, upper: Written, lower: Written, upper_u: Written, lower_u: Written) -> Any:
    return arl, "=", (Times(upper_u, lower) + Times(upper, lower_u) - Times(upper, lower)) / (upper + lower)
