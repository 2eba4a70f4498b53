"""A test on the rate of exponential lifetimes. It rejects the rates that the confidence limits leave out."""

from __future__ import annotations

from typing import Any

from sympy import Basic, S

from derive.errors import InputError
from derive.inference import interval_theorems as theorems
from derive.inference.data import given, values_of
from derive.inference.grounds import resting_on
from derive.inference.interval_theorems import RANDOM_TOTAL, degrees_of
from derive.inference.intervals import by_side, limits_of, pivot_of
from derive.inference.parameters import RATE
from derive.inference.significance import ChiSquareTest
from derive.inference.total_time import TotalTime
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.sentences import order
from derive.kernel.solution import Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.theorems import case, conclude
from derive.kernel.written import Claim, Written, replace

_SIGNS = {"different": "≠", "greater": ">", "less": "<"}


def rate_test(total: TotalTime, rate: Any, significance: Any, alternative: str) -> Solution:
    data, value = total.data, givens.number(rate, "the rate", above=0)
    sign = _SIGNS[givens.one_of(alternative, "alternative", *_SIGNS)]
    if data.failures == 0 and alternative != "less":
        raise InputError('a test with no failures can only show that the rate is low: alternative="less"')
    if data.failures.free_symbols:
        raise InputError("a test needs numbers to reach a decision, and the number of failures is a symbol")
    null = given(r"\lambda_0", value)
    other = Claim(RATE, sign, null)
    hypotheses = say("$H_0$: {null} against $H_1$: {other}.", null=Claim(RATE, "=", null, "=", value), other=other)
    formula = conclude(theorems.rate_pivot, case(null, total.symbol, data.r)).left
    observed = (
        Derivation.define("z", formula)
        .using(
            total.working, giving=replace(formula, {null: value, total.symbol: total.number}), because=values_of(null)
        )
        .evaluate()
    )
    side, why, indicated = _against(other)
    statistic, degrees = _statistic(total, null, observed, side)
    return ChiSquareTest(
        groundwork=(data.description, total.block, total.model, Block("Hypotheses", hypotheses)),
        statistic=statistic,
        observed=Block("Observed value of the statistic", observed),
        r=data.r,
        degrees=degrees,
        why=why,
        null=r"the failure rate is $\lambda_0$",
        alternative=indicated,
    ).at(significance)


def _against(alternative: Claim) -> tuple[str, Text, str]:
    """The side on which the statistic speaks for `alternative`, the reason, and that hypothesis in words."""
    ((_, sign, null),) = alternative.links
    if sign == "≠":
        why = "A higher rate makes the statistic small and a lower one makes it large, so $H_0$ is rejected in"
        return "both", say(why), r"the failure rate is different from $\lambda_0$"
    # The pivot at the true rate keeps its law, so the statistic is shifted as it compares with that.
    statistic, pivot = (conclude(theorems.rate_pivot, case(rate, RANDOM_TOTAL, 1)).left for rate in (null, RATE))
    shift = order(statistic, pivot, assuming=alternative)
    side, why, words = shift.choose(
        below=(
            "lower",
            "A higher rate brings the failures sooner, which makes the statistic small, so $H_0$ is rejected in",
            r"the failure rate is greater than $\lambda_0$",
        ),
        above=(
            "upper",
            "A lower rate brings the failures later, which makes the statistic large, so $H_0$ is rejected in",
            r"the failure rate is less than $\lambda_0$",
        ),
        equal=("", "", ""),
    )
    return side, resting_on(why, shift), words


def _statistic(total: TotalTime, null: Written, observed: Derivation, side: str) -> tuple[Block, dict[str, Basic]]:
    """The block that gives the statistic its law, and the degrees of freedom that it gives each tail."""
    data = total.data
    if data.fixed_failures:
        sentence = r"The number of failures is fixed and the total time on test $\tilde T$ is random. Under $H_0$,"
        text, working = pivot_of(data, null, sentence)
        tails = ("lower", "upper") if side == "both" else (side,)
        return Block("Test statistic", text, working), dict.fromkeys(tails, working.last.arguments[0])
    cited = limits_of(total, given(r"\alpha", S.Half), side)
    degrees = {tail: degrees_of(limit) for tail, limit in by_side(cited, side).items()}
    laws = (say("with {law} in the {tail} tail", law=theorems.CHI_SQUARE(x), tail=tail) for tail, x in degrees.items())
    comparison = say(
        r"The number of failures is random. As in the confidence limits for $\lambda$ ({result}), we compare "
        "{z} {laws}.",
        result=cited.theorem,
        z=Claim(observed.start, "=", observed.steps[0].right),
        laws=listed(laws),
    )
    if data.replacement:
        size = r"{comparison} The probability of rejecting a true $H_0$ is then at most $\alpha_0$."
    else:
        size = r"{comparison} The probability of rejecting a true $H_0$ is then only approximately $\alpha_0$."
    return Block("Test statistic", say(size, comparison=comparison)), degrees
