"""Theorems on the run length of charts that remember earlier samples."""

from __future__ import annotations

from typing import Any

from sympy import Identity, MatrixSymbol, OneMatrix, Symbol

from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import AllOf, Claim, Root, Times, Written, hold

MARKOV = "Markov chain"
START, MOVES = r"\mathbf{e}_u^\top", r"\mathbf{Q}"

_STATES, _M = (Symbol(name, integer=True, positive=True) for name in "sm")
_E, _Q = named(START, MatrixSymbol("e", 1, _STATES)), named(MOVES, MatrixSymbol("Q", _STATES, _STATES))
_RL, _ARL, _CHANCE = named(r"\mathrm{RL}"), named(r"\mathrm{ARL}"), Notation("P(#1)")
_UPPER, _LOWER = Notation("L^+(#1)"), Notation("L^-(#1)")
_k, _h, _u = map(Symbol, "khu")
_CHAIN = (
    r"Let an absorbing Markov chain have the transient block $\mathbf{Q}$, and start in the state that the unit "
    r"column $\mathbf{e}_u$ picks out. With $\mathbf{1}$ a column of ones, "
)
_SIDES = (
    "Let both sums of a CUSUM of independent samples have the reference value $k$ and the limit $h$, and on their own "
    "the ARLs $L^+(x)$ and $L^-(x)$ from a distance $x$. "
)


def identity(moves: Any) -> Written:
    return named(r"\mathbf{I}", Identity(meaning(moves).rows))


def ones(moves: Any) -> Written:
    return named(r"\mathbf{1}", OneMatrix(meaning(moves).rows, 1))


@theorem("time to absorption", _CHAIN + "{claim}.", MARKOV, claim=case(_ARL, _E, _Q))
def absorption_mean(arl: Written, start: Written, moves: Written) -> Any:
    """`start` is the row that picks out the first state, and `moves` the transient block."""
    return arl, "=", Times(start, (identity(moves) - moves) ** -1, ones(moves))


@theorem("absorption variance", _CHAIN + "{claim}.", MARKOV, claim=case(named(r"\mathrm{SDRL}"), _E, _Q, _ARL))
def absorption_sd(sdrl: Written, start: Written, moves: Written, arl: Written) -> Any:
    return sdrl, "=", Root(second_moment(start, moves) - hold(arl) ** 2)


def second_moment(start: Written, moves: Written) -> Written:
    return Times(start, identity(moves) + moves, (identity(moves) - moves) ** -2, ones(moves))


def _event_case(sign: str) -> Any:
    event = Claim(_RL, sign, _M)
    return case(_CHANCE(event), event, _E, _Q)


@theorem(
    "phase-type law",
    _CHAIN + "{beyond}. So {within} and {exactly}.",
    MARKOV,
    beyond=_event_case(">"),
    within=_event_case("≤"),
    exactly=_event_case("="),
)
def phase_type_law(probability: Written, event: Claim, start: Written, moves: Written) -> Any:
    """The `event` is RL > m, RL ≤ m or RL = m."""
    ((_, sign, m),) = event.links

    def quiet(samples: Any) -> list[Written]:
        return [start] if samples == 0 else [start, moves if samples == 1 else hold(moves) ** samples]

    if sign == "=":
        return probability, "=", Times(*quiet(m - 1), identity(moves) - moves, ones(moves))
    survival = Times(*quiet(m), ones(moves))
    return probability, "=", {">": survival, "≤": 1 - survival}[sign]


@theorem(
    "two sides",
    _SIDES + "If {claim.condition} and there is no head start, then {claim}.",
    claim=case(_ARL, _UPPER(0), _LOWER(0), _k),
)
def two_sided_cusum(arl: Written, upper: Written, lower: Written, k: Any) -> Any:
    return arl, "=", (1 / hold(upper) + 1 / hold(lower)) ** -1, Claim(k, "≥", 0)


@theorem(
    "Lucas–Crosier",
    _SIDES + "If both have the head start $u$, with {claim.condition}, then {claim}.",
    claim=case(_ARL, _UPPER(0), _LOWER(0), _UPPER(_u), _LOWER(_u), _k, _h, _u),
)
def two_sided_head_start(
    arl: Written, upper: Written, lower: Written, upper_u: Written, lower_u: Written, k: Any, h: Any, u: Any
) -> Any:
    combined = (Times(upper_u, lower) + Times(upper, lower_u) - Times(upper, lower)) / (hold(upper) + lower)
    return arl, "=", combined, AllOf(Claim(k, "≥", 0), one_side_at_a_time(k, h, u))


def one_side_at_a_time(k: Any, h: Any, u: Any) -> Claim:
    """The head starts from which one sum is at 0 whenever the other signals."""
    return Claim(u, "≤", hold(h) / 2 + k)
