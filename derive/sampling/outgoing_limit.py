"""The average outgoing quality limit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Basic, Rational

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation, named
from derive.kernel.rounding import rounded
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.sampling.quantities import Worked, stated
from derive.sampling.stages import Stages

_GRID = 100


def outgoing_limit(stages: Stages, aoq: Callable[[Basic], Worked], plot: Any) -> Solution:
    if stages.lot == stages.n1:
        raise InputError("the sample is the whole lot, so the AOQ is 0 at every p and its curve has no peak")
    peak, height = _peak(stages)
    at = rounded(peak)
    worked = aoq(at)
    where = named("p^*", peak)
    sentence = say(
        r"The AOQL is the largest value of $\mathrm{AOQ}(p)$. "
        + (
            "A numerical search over the lot's possible numbers of defectives finds it at {peak}."
            if stages.model == "hypergeometric"
            else "A numerical search over $p$ finds it at {peak}."
        ),
        peak=stated(where, at),
    )
    # The search's own floating-point height is checked against the exact working at its peak.
    limit = Notation(r"\mathrm{AOQL}", routine=lambda: height, accuracy=1e-8)()
    chain = Derivation(limit).equals(worked.chain.start).using(worked.chain)
    name = "Average outgoing quality limit"
    answer = Answer.of(chain, name)
    return Solution(
        *worked.blocks[:1],
        Block("Incoming quality at which the AOQ peaks", sentence, plot),
        *worked.blocks[1:],
        Block(name, chain, "In the long run the outgoing fraction defective is no higher, whatever comes in."),
        answer,
        Answer("Reached at", at, where),
        main=answer,
    )


def _peak(stages: Stages) -> tuple[Basic, float]:
    """A double plan's curve can have two humps, so a grid over every scale comes before the narrowing."""
    finite = stages.model == "hypergeometric"

    def height(p: float) -> float:
        return stages.curve("aoq", p)

    least = 0.1 / int(stages.n1 + stages.n2)
    grid = [least ** (1 - i / _GRID) for i in range(_GRID + 1)]
    if finite:
        lot = int(stages.lot)
        grid = sorted({round(p * lot) / lot for p in grid})
    best = max(range(len(grid)), key=lambda i: height(grid[i]))
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    while high - low > (6 / lot if finite else 1e-10 * high):
        left, right = low + 0.4 * (high - low), low + 0.6 * (high - low)
        low, high = (left, high) if height(left) < height(right) else (low, right)
    if finite:
        marked = max(range(round(low * lot), round(high * lot) + 1), key=lambda m: height(m / lot))
        return Rational(marked, lot), height(marked / lot)
    peak = Rational(f"{high:.8g}")
    return peak, height(float(peak))
