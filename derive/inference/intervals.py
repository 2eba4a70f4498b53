"""Chi-square confidence limits for an exponential rate, and for the functions of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import Basic, S, Symbol

from derive.errors import InputError
from derive.inference import interval_theorems as theorems
from derive.inference import parameters
from derive.inference.confidence import (
    HIGH,
    LOW,
    OPPOSITE,
    SUBSCRIPT,
    Trend,
    ends_of,
    interval_label,
    joined,
    title,
    with_confidence,
    with_limits_found,
)
from derive.inference.data import Data, Kind, given, values_of
from derive.inference.grounds import resting_on
from derive.inference.interval_theorems import RANDOM_TOTAL, degrees_of
from derive.inference.parameters import RATE, Parameter
from derive.inference.total_time import TotalTime
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import ChiSquareCdf
from derive.kernel.masses import poisson_mass
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, named
from derive.kernel.sentences import inline
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.theorems import Instance, case, conclude
from derive.kernel.written import Call, Claim, Over, Span, Times, Written, hold, replace

# P(first ≤ N ≤ last) for a Poisson count. Measured in time on test the failures are a Poisson process, so this tests
# the laws and limits that are cited.
_COUNTED = Notation("P", routine=poisson_mass)


@dataclass(frozen=True)
class RateLimits:
    """The rate's limits from lower to upper: under their `names`, as `fractions` of numbers, and worked."""

    names: tuple[Written, ...]
    fractions: tuple[Written, ...]
    block: Block


def interval(total: TotalTime, parameter: Parameter, confidence: Any, side: str, quoted: bool = False) -> Solution:
    """`side` speaks of the parameter: a lower limit for the mean comes from an upper limit for the rate."""
    data, level = total.data, givens.level(confidence, "the confidence")
    givens.one_of(side, "side", *OPPOSITE)
    found = side
    if data.failures == 0:
        found = "upper" if parameter.is_rate else "lower"
        if side == OPPOSITE[found]:
            raise InputError(f'a test with no failures bounds the {parameter.name} on one side only: side="{found}"')
    rate_side = found if parameter.is_rate else OPPOSITE[found]
    limits = _rate_limits(total, level, rate_side)
    pivot = _pivot(data, rate_side, quoted) if data.fixed_failures else []
    last = limits.block if parameter.is_rate else _carried(limits, parameter, level, found)
    working = last.derivations[-1]
    answer = Answer.of(working, title(parameter.name, found), parameter.unit)
    if found != side:
        answer = _as_interval(working, parameter, level, found)
    remark = _if_complete(total, parameter, level, rate_side) if rate_side != "lower" else None
    return Solution(
        data.description, total.block, total.model, *pivot, limits.block, parameter.block, last, remark, answer
    )


def pivot_of(data: Data, rate: Any, sentence: str) -> tuple[Text, Derivation]:
    """The pivot at `rate` with its law, after a `sentence` that rests on a test of that law."""
    cited = theorems.rate_pivot(rate, RANDOM_TOTAL, data.r, facts=data.facts)
    working = Derivation.define("Z", cited.left).by(cited)
    if not data.failures.is_number:
        return say(sentence), working
    # The total is at most r/λ when the rth failure has come by then.
    point = replace(cited.left, {RANDOM_TOTAL: Over(data.r, rate)})
    below = Derivation(Call(ChiSquareCdf, *cited.right.arguments, meaning(point)))
    return resting_on(sentence, below.equals(_COUNTED(data.r, data.r, S.Infinity))), working


def limits_of(total: TotalTime, alpha: Written, side: str) -> Instance:
    """What the theorem for this kind of test says of the rate."""
    data = total.data
    results = {Kind.TYPE_I: theorems.rate_interval_type_i, Kind.RIGHT_CENSORED: theorems.rate_interval_censored}
    result = results.get(data.kind, theorems.rate_interval_type_ii)
    start = _label(parameters.rate(""), 1 - meaning(alpha), side)
    return result(start, data.r, total.symbol, alpha, side, facts=data.facts)


def by_side(cited: Instance, side: str) -> dict[str, Basic]:
    return dict(zip(("lower", "upper") if side == "both" else (side,), ends_of(cited.right), strict=True))


def _pivot(data: Data, side: str, quoted: bool) -> list[Block]:
    sentence = (
        r"With the number of failures fixed, the total time on test is a random variable $\tilde T$, and this "
        r"multiple of it has a distribution that does not depend on $\lambda$:"
    )
    stated = Block("Pivotal quantity", *pivot_of(data, RATE, sentence))
    return [stated] if quoted else [stated, _inversion(side)]


@cache
def _inversion(side: str) -> Block:
    """It is checked for all quantiles and totals, and so serves every test. It ends in the theorem's own limits."""
    alpha, r = hold(Symbol("alpha")), Symbol("r")
    pivot = conclude(theorems.rate_pivot, case(RATE, RANDOM_TOTAL, r)).left
    limits = by_side(conclude(theorems.rate_interval_type_ii, case(RATE, r, RANDOM_TOTAL, alpha, side)), side)
    names = {limit.args[0]: LOW if end == "lower" else HIGH for end, limit in limits.items()}
    ends = [replace(limit, names) for limit in limits.values()]

    def between(middle: Any, *bounds: Any) -> Claim:
        if side == "both":
            return Claim(bounds[0], "≤", middle, "≤", bounds[1])
        return Claim(middle, "≥" if side == "lower" else "≤", *bounds)

    positive = inline(Derivation(ends[0].args[1]).greater_than(0))
    working = Derivation(between(pivot, *names.values())).iff(between(RATE, *ends), say(r"$\div$ {it}", it=positive))
    quantiles = listed(Claim(name, "=", quantile) for quantile, name in names.items())
    sentence = say("Let {quantiles}. Then, with probability {level},", quantiles=quantiles, level=1 - alpha)
    return Block("Inverting the pivot", sentence, working)


def _rate_limits(total: TotalTime, level: Basic, side: str) -> RateLimits:
    data, rate, alpha = total.data, parameters.rate(""), given(r"\alpha", 1 - level)
    cited = limits_of(total, alpha, side)
    start = cited.left
    formulas = ends_of(cited.right)
    letters = "LU" if side == "both" else SUBSCRIPT[side]
    names = tuple(named(rf"\lambda_{{{x}}}", formula) for x, formula in zip(letters, formulas, strict=True))
    fractions = tuple(_with_numbers(formula, total) for formula in formulas)
    working = (
        Derivation(start)
        .by(cited, giving=Span(*names) if side == "both" else None)
        .equals(cited.right)
        .using(total.working, giving=joined(fractions), because=values_of(data.r, alpha))
        .evaluate(scientific=True)
    )
    confidence = with_confidence(alpha, level)
    limits = by_side(cited, side)
    basis = resting_on(_basis(data, limits), *_tails(total, limits, alpha))
    sentences = say("{basis} {confidence}", basis=basis, confidence=confidence)
    return RateLimits(names, fractions, Block(title(rate.name, side), sentences, working))


def _tails(total: TotalTime, limits: dict[str, Basic], alpha: Written) -> list[Derivation]:
    """What makes each a limit: at that rate, data as extreme as these have its share of α."""
    r, chains = total.data.failures, []
    # With r fixed, a longer total means that at most r - 1 failures came in this one.
    counts = {"lower": (r, S.Infinity), "upper": (0, r - 1 if total.data.fixed_failures else r)}
    for side, limit in limits.items():
        mean = meaning(Times(limit, total.symbol))
        if not mean.free_symbols:
            chains.append(Derivation(_COUNTED(mean, *counts[side])).equals(meaning(alpha) / len(limits)))
    return chains


def _with_numbers(limit: Basic, total: TotalTime) -> Written:
    """A limit with its degrees of freedom and its level worked out, ready to be looked up."""
    degrees, level = map(meaning, limit.args[0].arguments)
    return theorems.rate_limit(degrees, level, total.number)


def _carried(limits: RateLimits, parameter: Parameter, level: Basic, side: str) -> Block:
    start = _label(parameter, level, side)
    function = parameter.of(RATE)
    trend = Trend.of(function, RATE, meaning(function).diff(RATE), parameter.domain)
    if trend is None or trend.rises:
        raise InputError(f"the {parameter.name} is not known to fall as the rate grows, for these givens")
    cited = trend.cited(start, parameter.of, limits.names)
    working, found = Derivation(start).by(cited), limits.block.derivations[-1]
    if found.value is None:
        working = working.equals(joined([parameter.of_ratio(*x.args) for x in reversed(limits.fractions)]))
    else:
        working = with_limits_found(working, limits.names, found)
    sentence = trend.sentence(Claim(parameter.symbol, "=", function), side)
    return Block(title(parameter.name, side), sentence, working.evaluate())


def _as_interval(limit: Derivation, parameter: Parameter, level: Basic, side: str) -> Answer:
    """A single limit as the interval that was asked for, whose other end is that of the parameter's range."""
    least, most = parameter.whole_range
    span = Span(limit.last, most, False, most is S.Infinity) if side == "lower" else Span(least, limit.last)
    name = f"One-sided confidence interval for the {parameter.name}"
    return Answer(name, span, _label(parameter, level, "both"), unit=parameter.unit)


def _if_complete(total: TotalTime, parameter: Parameter, level: Basic, side: str) -> Block | None:
    """Texts differ on a Type I test in which every unit failed, so the page gives the other reading too."""
    data, alpha = total.data, given(r"\alpha", 1 - level)
    if data.all_failed_in_time is None or data.all_failed_in_time.outcome != "holds":
        return None
    complete = conclude(theorems.rate_interval_type_ii, case(RATE, data.r, total.symbol, alpha, side))
    ours, other = (by_side(cited, side)["upper"] for cited in (limits_of(total, alpha, side), complete))
    working = Derivation(parameter.of_ratio(*_with_numbers(other, total).args)).evaluate(scientific=parameter.is_rate)
    sentence = say(
        "Every unit had failed by the time that the test was due to end. Read as a complete sample, the data would "
        "give {other} degrees of freedom in place of {ours}, and the {side} limit for the {name} would be",
        other=degrees_of(other),
        ours=degrees_of(ours),
        side="upper" if parameter.is_rate else "lower",
        name=parameter.name,
    )
    return Block("Remark", resting_on(sentence, data.all_failed_in_time), working)


def _basis(data: Data, limits: dict[str, Basic]) -> Text:
    """Where the degrees of freedom come from, and how far the stated confidence can be trusted."""
    counted = {side: degrees_of(limit) for side, limit in limits.items()}
    if data.failures == 0:
        return say(
            "No unit failed, so the rate could be arbitrarily close to 0, and only an upper limit can be given. It is "
            r"the rate at which this much time on test passes without a failure with probability $\alpha$, and it has "
            "{degrees} degrees of freedom.",
            degrees=Claim(counted["upper"], "=", meaning(counted["upper"])),
        )
    if data.fixed_failures:
        return say(r"The limits come from the pivot at the observed total $\tilde t$, so their confidence is exact.")
    if len(counted) == 2:
        degrees = say("the lower limit has {lower} degrees of freedom and the upper limit {upper}", **counted)
    else:
        ((side, count),) = counted.items()
        degrees = say("the {side} limit has {count} degrees of freedom", side=side, count=count)
    if data.replacement:
        sentence = (
            r"The number of failures is Poisson with mean $\lambda\tilde t$, so {degrees}. As it is a count, the "
            "true confidence is at least the stated one."
        )
    elif data.kind is Kind.RIGHT_CENSORED:
        sentence = (
            "Units were censored at times of their own, so there is no exact pivot. We borrow the limits of a Type I "
            "test, in which {degrees}, and the confidence is only approximate."
        )
    else:
        sentence = (
            "The stopping time was set in advance and the number of failures is random, so {degrees}. Without "
            "replacement the total time is random too, and the confidence is only approximate."
        )
    return say(sentence, degrees=degrees)


def _label(parameter: Parameter, level: Basic, side: str) -> Written:
    return interval_label(level, parameter.symbol) if side == "both" else parameter.marked(SUBSCRIPT[side])
