"""Bartlett's test that lifetimes are exponential, against a Weibull alternative."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from sympy import Add, Basic, S, Symbol, log

from derive.errors import InputError
from derive.inference import theorems
from derive.inference.data import Data, values_of
from derive.inference.intervals import RANDOM_TOTAL
from derive.inference.long_sums import MOST_TERMS, sum_over
from derive.inference.significance import ChiSquareTest
from derive.inference.total_time import TotalTime
from derive.kernel.blocks import Block, Table
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation, named, sequence
from derive.kernel.plain import plain
from derive.kernel.rounding import rounded
from derive.kernel.solution import Solution
from derive.kernel.text import say
from derive.kernel.written import Call, Claim, Over, SumOver, Times, Written, hold, written

_i = Symbol("i", integer=True, positive=True)
_MOST_ROWS = 12

_HYPOTHESES = Block(
    "Hypotheses",
    r"$H_0\colon T \sim \text{Exponential}(\lambda)$ against "
    r"$H_1\colon T \sim \text{Weibull}(\lambda^{-1}, \alpha)$ with shape $\alpha \ne 1$.",
)


def bartlett_test(total: TotalTime, significance: Any) -> Solution:
    data = total.data
    spacings = _spacings(data)
    return ChiSquareTest(
        groundwork=(data.description, total.block, _HYPOTHESES),
        statistic=_statistic(data),
        observed=_observed(total, spacings),
        r=data.r,
        degrees={"lower": data.r - 1, "upper": data.r - 1},
        why="The statistic is small when the $D_i$ are too much alike for exponential lifetimes, and large when they "
        "vary too much, so both tails count against $H_0$:",
        null="the lifetimes are exponential",
        alternative="the lifetimes are not exponential",
    ).at(significance)


def _spacings(data: Data) -> list[Basic]:
    """The time on test between each failure and the one before."""
    if not data.fixed_failures:
        raise InputError(
            f"Bartlett's test is for a complete or Type II sample, and this is {data.name}. To test the data up to "
            "the last failure of a Type I test, leave out `stopped_at`"
        )
    if not data.times or len(data.times) < 2:
        raise InputError("Bartlett's test compares the times between failures, so it needs two failure times or more")
    if any(x.free_symbols for x in (data.units, *data.times)):
        raise InputError("a test needs numbers to reach a decision, and these givens hold symbols")
    spacings = []
    for failed, (start, end) in enumerate(pairwise((S.Zero, *data.times))):
        if start == end:
            tie = f"two failures are tied at {plain(written(end))}" if failed else "the first failure is at time 0"
            raise InputError(
                f"Bartlett's test takes the logarithm of each time between failures, and {tie}: give the times with "
                "more digits, or judge the model by `ttt_plot()`"
            )
        spacings.append((data.units - (0 if data.replacement else failed)) * (end - start))
    return spacings


def _formula(r: Written, total: Any, logarithms: Any) -> Written:
    return Times(Over(Times(2, r), 1 + Over(r + 1, Times(6, r))), Call(log, Over(total, r)) - Over(1, r) * logarithms)


def _logarithms(spacing: Notation, r: Written) -> Written:
    return SumOver(Call(log, spacing(_i)), _i, 1, r)


def _statistic(data: Data) -> Block:
    r, n, time, spacing = hold(Symbol("r")), hold(Symbol("n")), Notation("T_{(#1)}"), Notation("D_{#1}", positive=True)
    running = n if data.replacement else n - _i + 1
    definition = Claim(spacing(_i), "=", Times(running, time(_i) - time(hold(_i) - 1)))
    working = Derivation.define("B_r", _formula(r, RANDOM_TOTAL, _logarithms(spacing, r)))
    sentence = say(
        r"Let {definition} be the time on test between two consecutive failures, with $T_{(0)} = 0$. These add up to "
        r"$\tilde T$. Under $H_0$, and approximately,",
        definition=definition,
    )
    cited = theorems.bartlett_statistic(working.last, r, facts=data.facts)
    return Block("Test statistic (Bartlett's test)", sentence, working.by(cited))


def _observed(total: TotalTime, spacings: list[Basic]) -> Block:
    data, count = total.data, len(spacings)
    logarithms = sum_over(log(_i), _i, spacings)
    # The definition takes its total from the spacings, so the first step checks them against the total time on test.
    factor = 12 * data.failures**2 / (7 * data.failures + 1)
    statistic = named("b_r", Times(factor, Call(log, Add(*spacings) / count) - Over(logarithms, count)))
    numbers = Times(
        Over(2 * count, 1 + Over(count + 1, 6 * count)),
        Call(log, Over(total.number, count)) - Over(rounded(logarithms), count),
    )
    working = Derivation(statistic)
    if count <= MOST_TERMS:
        working = working.equals(_formula(data.r, total.symbol, _logarithms(sequence("d_{#1}", spacings), data.r)))
        working = working.using(total.working, giving=numbers, because=values_of(data.r))
    else:
        working = working.equals(numbers, values_of(data.r))
    shown = range(count) if count <= _MOST_ROWS else (0, 1, 2, None, count - 2, count - 1)
    rows: list[list[Any]] = [
        ["…"] * 4 if i is None else [i + 1, *map(rounded, (data.t(i + 1), spacings[i], log(spacings[i])))]
        for i in shown
    ]
    rows.append(["Sum", "", total.number, rounded(logarithms)])
    return Block(
        "Observed value of the statistic", Table(["$i$", "$t_{(i)}$", "$d_i$", r"$\ln d_i$"], rows), working.evaluate()
    )
