"""A test on the rate of exponential lifetimes. It rejects the rates that the confidence limits leave out."""

from __future__ import annotations

from typing import Any

from derive.errors import InputError
from derive.inference import theorems
from derive.inference.data import Data, given, values_of
from derive.inference.intervals import RANDOM_TOTAL
from derive.inference.parameters import MODEL, RATE
from derive.inference.significance import ChiSquareTest
from derive.inference.total_time import TotalTime
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.solution import Solution
from derive.kernel.text import say
from derive.kernel.written import Claim, Times, Written

# The sign of the alternative, the tails that reject, and the reason.
_ALTERNATIVES = {
    "different": ("≠", ("lower", "upper"), "A higher rate makes the statistic small and a lower one makes it large"),
    "greater": (">", ("lower",), "A higher rate brings the failures sooner, which makes the statistic small"),
    "less": ("<", ("upper",), "A lower rate brings the failures later, which makes the statistic large"),
}


def rate_test(total: TotalTime, rate: Any, significance: Any, alternative: str) -> Solution:
    data, value = total.data, givens.number(rate, "the rate", above=0)
    sign, tails, why = _ALTERNATIVES[givens.one_of(alternative, "alternative", *_ALTERNATIVES)]
    if data.failures == 0 and alternative != "less":
        raise InputError('a test with no failures can only show that the rate is low: alternative="less"')
    if data.failures.free_symbols:
        raise InputError("a test needs numbers to reach a decision, and the number of failures is a symbol")
    null = given(r"\lambda_0", value)
    hypotheses = say(
        "$H_0$: {null} against $H_1$: {alternative}.",
        null=Claim(RATE, "=", null, "=", value),
        alternative=Claim(RATE, sign, null),
    )
    observed = (
        Derivation.define("z", Times(2, null, total.symbol))
        .using(total.working, giving=Times(2, value, total.number), because=values_of(null))
        .evaluate()
    )
    twice = Times(2, data.r)
    degrees = {"lower": twice, "upper": twice if data.fixed_failures else twice + 2}
    return ChiSquareTest(
        groundwork=(data.description, total.block, MODEL, Block("Hypotheses", hypotheses)),
        statistic=_statistic(data, null),
        observed=Block("Observed value of the statistic", observed),
        r=data.r,
        degrees={tail: degrees[tail] for tail in tails},
        why=f"{why}, so $H_0$ is rejected in",
        null=r"the failure rate is $\lambda_0$",
        alternative=rf"the failure rate is {alternative} {'from' if sign == '≠' else 'than'} $\lambda_0$",
    ).at(significance)


def _statistic(data: Data, null: Written) -> Block:
    statistic = Derivation.define("Z", Times(2, null, RANDOM_TOTAL))
    if data.fixed_failures:
        sentence = r"The number of failures is fixed and the total time on test $\tilde T$ is random. Under $H_0$,"
        cited = theorems.rate_pivot(statistic.last, data.r, facts=data.facts)
        return Block("Test statistic", sentence, statistic.by(cited))
    size = "at most" if data.replacement else "only approximately"
    return Block(
        "Test statistic",
        r"The number of failures is random. As in the confidence limits for $\lambda$, we compare "
        r"$z = 2\lambda_0\tilde t$ with $\chi^2_{(2r)}$ in the lower tail and with $\chi^2_{(2r+2)}$ in the upper. "
        rf"The probability of rejecting a true $H_0$ is then {size} $\alpha_0$.",
    )
