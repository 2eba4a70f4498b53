"""Bartlett's test that lifetimes are exponential, against a Weibull alternative."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from sympy import Add, Basic, S, Symbol, log

from derive.errors import InputError
from derive.inference import interval_theorems as theorems
from derive.inference.data import Data, values_of
from derive.inference.interval_theorems import RANDOM_TOTAL, SPACING
from derive.inference.long_sums import MOST_TERMS, sum_over
from derive.inference.parameters import IS_EXPONENTIAL, LIFETIME, RATE
from derive.inference.significance import ChiSquareTest
from derive.inference.total_time import TotalTime
from derive.kernel.blocks import Block, Table
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation, named, sequence
from derive.kernel.plain import plain
from derive.kernel.rounding import rounded
from derive.kernel.solution import Solution
from derive.kernel.text import say
from derive.kernel.theorems import Instance, case, conclude
from derive.kernel.written import Call, Claim, Over, Power, Times, hold, replace, written

_i = Symbol("i", integer=True, positive=True)
_MOST_ROWS = 12

_r, _shape = Symbol("r"), Symbol("alpha")
_HYPOTHESES = Block(
    "Hypotheses",
    say(
        "$H_0$: {null} against $H_1$: {other} with shape {shape}.",
        null=IS_EXPONENTIAL,
        other=Claim(LIFETIME, "∼", Notation(r"\text{Weibull}(#1, #2)")(Power(RATE, -1), _shape)),
        shape=Claim(_shape, "≠", 1),
    ),
)


def bartlett_test(total: TotalTime, significance: Any) -> Solution:
    data = total.data
    spacings = _spacings(data)
    cited = theorems.bartlett_statistic(_r, RANDOM_TOTAL, SPACING, facts=data.facts)
    degrees = replace(cited.right.arguments[0], {_r: data.r})
    return ChiSquareTest(
        groundwork=(data.description, total.block, _HYPOTHESES),
        statistic=_statistic(data, cited),
        observed=_observed(total, spacings),
        r=data.r,
        degrees={"lower": degrees, "upper": degrees},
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


def _statistic(data: Data, cited: Instance) -> Block:
    n, time = hold(Symbol("n")), Notation("T_{(#1)}")
    running = n if data.replacement else n - _i + 1
    sentence = say(
        r"Let {definition} be the time on test between two consecutive failures, with {origin}. These add up to "
        r"$\tilde T$. Under $H_0$, and approximately,",
        definition=Claim(SPACING(_i), "=", Times(running, time(_i) - time(hold(_i) - 1))),
        origin=Claim(time(0), "=", 0),
    )
    return Block(
        "Test statistic (Bartlett's test)",
        sentence,
        Derivation.define("B_r", cited.left, assuming=cited.condition).by(cited),
    )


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
        general = conclude(theorems.bartlett_statistic, case(data.r, total.symbol, sequence("d_{#1}", spacings)))
        working = working.equals(general.left)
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
