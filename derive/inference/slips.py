"""Typical mistakes in estimates, intervals and tests."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from sympy import Add, Basic, exp, log

from derive.inference.recorded_test import data_of, miscounted, total_time_of
from derive.kernel.distributions import ChiSquareCdf, ChiSquareQuantile
from derive.kernel.numbers import exact
from derive.kernel.rounding import value_of
from derive.kernel.slips import Asked, Slip, complement, each, looking_up, reciprocal
from derive.kernel.solution import Answer, Solution

RATE_FOR_MEAN = Slip("rate-for-mean", "This is for the failure rate. The mean life is its reciprocal.", reciprocal)
MEAN_FOR_RATE = Slip("mean-for-rate", "This is for the mean life. The failure rate is its reciprocal.", reciprocal)
INVERTED = Slip("reciprocal", "This is the reciprocal. Check whether the parameter is a mean or a rate.", reciprocal)
SHARE_LEFT = Slip("left-for-saved", "This is the share that is left, not the share saved.", each(lambda x: 100 - x))
SCALE_SHAPE_SWAPPED = Slip(
    "scale-shape-swapped", "The scale comes first, and then the shape.", lambda answer: answer.expr[::-1]
).only("ML estimates")
_CENSORED = "censored-left-out", "The units that did not fail have been left out. The time that they ran counts too."


def of_total_time(asked: Asked) -> Iterator[Slip]:
    test = asked.owner
    data = data_of(test)
    if data.times and data.total is None and not data.replacement:
        yield Slip(*_CENSORED, lambda _: asked.again(miscounted(test, total=Add(*data.times))))


def of_estimate(asked: Asked) -> Iterator[Slip]:
    test = asked.owner
    data = data_of(test)

    def counting(failures: Basic) -> Solution:
        return asked.again(miscounted(test, failures=failures, total=total_time_of(test).working.expr, estimate=None))

    yield from of_total_time(asked)
    if data.units.is_number and not data.replacement:
        sentence = "The number of units on test has been used for r, which counts only the failures."
        yield Slip("n-for-r", sentence, lambda _: counting(data.units))
    if asked["method"] != "umvu":
        sentence = "This is the unbiased estimate, and the maximum likelihood one was asked for."
        yield Slip("umvu-for-ml", sentence, lambda _: asked.again(method="umvu"))
        return
    has_one_less = data.fixed_failures and asked.method.__name__ in ("rate_estimate", "reliability_estimate")
    if has_one_less:
        sentence = "With the number of failures fixed in advance, the unbiased estimate has r − 1 where this has r."
        yield Slip("r-for-r-1", sentence, lambda _: counting(data.failures + 1))
    elif asked.method.__name__ == "reliability_estimate":
        sentence = "With the duration fixed in advance, the unbiased estimate has r where this has r − 1."
        yield Slip("r-1-for-r", sentence, lambda _: counting(data.failures - 1))
    sentence = "This is the maximum likelihood estimate, and the unbiased one was asked for."
    yield Slip("ml-for-umvu", sentence, lambda _: asked.again(method="ml"))


def of_reliable_life(asked: Asked) -> Iterator[Slip]:
    sentence = "This is for the time at which the probability of failure has the stated value, not the reliability."
    yield Slip("F-for-R", sentence, lambda _: asked.again(reliability=1 - exact(asked["reliability"])))


def _at_quantiles(change: Callable[[Basic, Basic], tuple[Basic, Basic]]) -> Any:
    return looking_up([ChiSquareQuantile], lambda call: ChiSquareQuantile(*change(*call.args)))


def of_tails(asked: Asked) -> Iterator[Slip]:
    """For confidence limits and credible limits alike."""
    keyword = "confidence" if "confidence" in asked.keywords else "level"

    def with_tails(times: Any) -> Any:
        return lambda _: asked.again(**{keyword: 1 - times * (1 - exact(asked[keyword]))})

    if asked["side"] == "both":
        sentence = "Each tail has been given α. A two-sided interval leaves α/2 in each."
        yield Slip("alpha-for-alpha/2", sentence, with_tails(2))
    else:
        sentence = "The tail has been given α/2. A one-sided limit leaves the whole of α beyond it."
        yield Slip("alpha/2-for-alpha", sentence, with_tails(exact(0.5)))
        other = "lower" if asked["side"] == "upper" else "upper"
        sentence = f"The quantile comes from the wrong tail, so this is the {other} limit."
        yield Slip("wrong-tail", sentence, lambda _: asked.again(side=other))


def of_interval(asked: Asked) -> Iterator[Slip]:
    data = data_of(asked.owner)
    r = data.failures

    def two_more_above(degrees: Basic, level: Basic) -> tuple[Basic, Basic]:
        alpha = 1 - exact(asked["confidence"])
        is_upper = any((1 - tail - level).expand() == 0 for tail in (alpha, alpha / 2))
        return degrees + 2 * int(is_upper), level

    yield from of_total_time(asked)
    yield from of_tails(asked)
    if data.fixed_failures:
        sentence = "With the number of failures fixed in advance, there are 2r degrees of freedom, not 2r + 2."
        yield Slip("2r+2-for-2r", sentence, _at_quantiles(two_more_above))
    else:
        sentence = "The number of failures was not fixed, so the rate's upper limit has 2r + 2 degrees of freedom."
        yield Slip("2r-for-2r+2", sentence, _at_quantiles(lambda _, level: (2 * r, level)))
        sentence = "Only the rate's upper limit has 2r + 2 degrees of freedom. Its lower limit has 2r."
    yield Slip("2r+2-for-2r", sentence, _at_quantiles(lambda _, level: (2 * r + 2, level)))
    sentence = "The degrees of freedom have been halved: each failure counts for two."
    yield Slip("r-for-2r", sentence, _at_quantiles(lambda degrees, level: (degrees / 2, level)))


def of_test(asked: Asked) -> Iterator[Slip]:
    if asked.keywords.get("alternative", "different") == "different":
        sentence = "This is one tail. The test is two-sided, so the smaller tail is doubled."
        yield Slip("one-tail-for-two", sentence, each(lambda p: p / 2)).only("p-value")
        yield Slip("wrong-tail", "This is the larger tail. Double the smaller.", each(lambda p: 1 - p / 2)).only(
            "p-value"
        )
    else:
        sentence = "The tail has been doubled, but the test is one-sided."
        yield Slip("two-tails-for-one", sentence, each(lambda p: 2 * p)).only("p-value")
        sentence = "This is the area on the other side of the statistic."
        yield Slip("wrong-tail", sentence, complement).only("p-value")


def of_bartlett(asked: Asked) -> Iterator[Slip]:
    r = data_of(asked.owner).failures

    def one_more(answer: Answer) -> Basic | None:
        below = next((ChiSquareCdf(r, call.args[1]) for call in answer.expr.atoms(ChiSquareCdf)), None)
        return None if below is None else 2 * (below if value_of(below) < 0.5 else 1 - below)

    yield Slip("r-for-r-1", "Bartlett's statistic has r − 1 degrees of freedom, not r.", one_more)
    sentence = "The statistic has not been divided by 1 + (r + 1)/(6r)."
    yield Slip("correction-left-out", sentence, each(lambda b: b * (1 + (r + 1) / (6 * r)))).only("statistic")
    sentence = "The logarithms should be natural ones, not to base 10."
    yield Slip("log10-for-ln", sentence, each(lambda b: b / log(10))).only("statistic")


def of_curve(asked: Asked) -> Iterator[Slip]:
    test = asked.owner

    def of_failures(censored_too: bool) -> Solution:
        times, censored = data_of(test).lifetimes("this estimate")
        more = [age for age, count in censored.items() for _ in range(count)] if censored_too else []
        return asked.again(type(test)(failures=[*times, *more]))

    yield Slip(_CENSORED[0], "The censored units are at risk until they leave.", lambda _: of_failures(False))
    yield Slip("censored-as-failed", "Censored units have been counted as failures.", lambda _: of_failures(True))


def of_ttt_table(asked: Asked) -> Iterator[Slip]:
    def unscaled(answer: Answer) -> Any:
        return answer.expr.func(*(x * total_time_of(asked.owner).working.expr for x in answer.expr))

    yield Slip("not-scaled", "These totals have still to be divided by the last one.", unscaled).only("Ordinates")


def of_posterior(asked: Asked, before: Any) -> Iterator[Slip]:
    """`before` is the prior that was updated, if there was one."""

    def from_prior(answer: Answer) -> Any:
        ours, theirs = asked.again().answers, asked.again(before).answers
        return dict(zip((x.name for x in ours), theirs, strict=False)).get(answer.name)

    if before is not None:
        yield Slip("prior-for-posterior", "This comes from the prior. Update it with the data first.", from_prior)


def of_predictive(asked: Asked) -> Iterator[Slip]:
    def at_mean(_: Answer) -> Basic | None:
        mean, at, demands = asked.owner.mean().expr, asked["at"], asked["demands"]
        if at is not None:
            return exp(-mean * exact(at))
        return None if demands is None else (1 - mean) ** exact(demands)

    sentence = "This is the reliability at the parameter's mean. Average the reliability itself over the distribution."
    yield Slip("mean-plugged-in", sentence, at_mean)


def of_cost(asked: Asked) -> Iterator[Slip]:
    yield Slip("one-unit", "This is for one unit, and each of them can fail.", lambda _: asked.again(units=1))
