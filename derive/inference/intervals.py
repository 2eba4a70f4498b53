"""Chi-square confidence limits for an exponential rate, and for the functions of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import Basic, S, Symbol

from derive.errors import InputError
from derive.inference import parameters, theorems
from derive.inference.confidence import (
    HIGH,
    LOW,
    OPPOSITE,
    SUBSCRIPT,
    carried_ends,
    ends_of,
    interval_label,
    joined,
    title,
    with_confidence,
    with_limits_found,
)
from derive.inference.data import Data, Kind, given, values_of
from derive.inference.parameters import MODEL, RATE, Parameter
from derive.inference.total_time import TotalTime
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import ChiSquareQuantile
from derive.kernel.logic import always
from derive.kernel.meaning import meaning
from derive.kernel.notation import named
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import listed, say
from derive.kernel.written import Call, Claim, Over, Span, Times, Written, hold

RANDOM_TOTAL = Symbol("T_tilde", positive=True)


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
    remark = _if_complete(total, parameter, limits) if rate_side != "lower" else None
    return Solution(data.description, total.block, MODEL, *pivot, limits.block, parameter.block, last, remark, answer)


def _pivot(data: Data, side: str, quoted: bool) -> list[Block]:
    pivot = Derivation.define("Z", Times(2, RATE, RANDOM_TOTAL))
    stated = Block(
        "Pivotal quantity",
        r"With the number of failures fixed, the total time on test is a random variable $\tilde T$, and this "
        r"multiple of it has a distribution that does not depend on $\lambda$:",
        pivot.by(theorems.rate_pivot(pivot.last, data.r, facts=data.facts)),
    )
    return [stated] if quoted else [stated, _inversion(side)]


@cache
def _inversion(side: str) -> Block:
    """It is checked for all quantiles and totals, and so serves every test."""
    alpha, twice, degrees = hold(Symbol("alpha")), Times(2, RANDOM_TOTAL), Times(2, Symbol("r"))
    tail = alpha / 2 if side == "both" else alpha
    ends = {"lower": (LOW, tail), "upper": (HIGH, 1 - tail)}
    levels = dict(ends.values() if side == "both" else [ends[side]])

    def between(middle: Any, low: Any, high: Any) -> Claim:
        if side == "both":
            return Claim(low, "≤", middle, "≤", high)
        return Claim(middle, "≥", low) if side == "lower" else Claim(middle, "≤", high)

    working = Derivation(between(Times(2, RATE, RANDOM_TOTAL), LOW, HIGH)).iff(
        between(RATE, Over(LOW, twice), Over(HIGH, twice)), say(r"$\div$ {fact}", fact=Claim(twice, ">", 0))
    )
    quantiles = listed(Claim(name, "=", Call(ChiSquareQuantile, degrees, level)) for name, level in levels.items())
    sentence = say(r"Let {quantiles}. Then, with probability $1 - \alpha$,", quantiles=quantiles)
    return Block("Inverting the pivot", sentence, working)


def _rate_limits(total: TotalTime, level: Basic, side: str) -> RateLimits:
    data, rate, alpha = total.data, parameters.rate(""), given(r"\alpha", 1 - level)
    start = _label(rate, level, side)
    results = {Kind.TYPE_I: theorems.rate_interval_type_i, Kind.RIGHT_CENSORED: theorems.rate_interval_censored}
    result = results.get(data.kind, theorems.rate_interval_type_ii)
    cited = result(start, data.r, total.symbol, alpha, side, facts=data.facts)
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
    sentences = say("{basis} {confidence}", basis=_basis(data, side), confidence=confidence)
    return RateLimits(names, fractions, Block(title(rate.name, side), sentences, working))


def _with_numbers(limit: Basic, total: TotalTime) -> Written:
    """A limit with its degrees of freedom and its level worked out, ready to be looked up."""
    degrees, level = map(meaning, limit.args[0].arguments)
    return theorems.rate_limit(degrees, level, total.number)


def _carried(limits: RateLimits, parameter: Parameter, level: Basic, side: str) -> Block:
    start = _label(parameter, level, side)
    falls = always(meaning(parameter.of(RATE)).diff(RATE) <= 0, parameter.domain).holds
    facts = {theorems.DECREASING} if falls else set()
    cited = theorems.decreasing_function_interval(start, parameter.of, *limits.names, facts=facts)
    working, found = Derivation(start).by(cited), limits.block.derivations[-1]
    if found.value is None:
        working = working.equals(joined([parameter.of_ratio(*x.args) for x in reversed(limits.fractions)]))
    else:
        working = with_limits_found(working, limits.names, found)
    equation = Claim(parameter.symbol, "=", parameter.of(RATE))
    sentence = carried_ends(equation, RATE, side, rises=False)
    return Block(title(parameter.name, side), sentence, working.evaluate())


def _as_interval(limit: Derivation, parameter: Parameter, level: Basic, side: str) -> Answer:
    """A single limit as the interval that was asked for, whose other end is that of the parameter's range."""
    least, most = parameter.whole_range
    span = Span(limit.last, most, False, most is S.Infinity) if side == "lower" else Span(least, limit.last)
    name = f"One-sided confidence interval for the {parameter.name}"
    return Answer(name, span, _label(parameter, level, "both"), unit=parameter.unit)


def _if_complete(total: TotalTime, parameter: Parameter, limits: RateLimits) -> Block | None:
    """Texts differ on a Type I test in which every unit failed, so the page gives the other reading too."""
    data = total.data
    if data.kind is not Kind.TYPE_I or data.replacement or data.failures != data.units:
        return None
    level = limits.fractions[-1].args[0].arguments[-1]
    limit = theorems.rate_limit(2 * data.failures, level, total.number)
    working = Derivation(parameter.of_ratio(*limit.args)).evaluate(scientific=parameter.is_rate)
    return Block(
        "Remark",
        "Every unit failed before the test was due to end. Read as a complete sample, the data would give $2r$ "
        f"degrees of freedom in place of $2r + 2$, and the {'upper' if parameter.is_rate else 'lower'} limit for "
        f"the {parameter.name} would be",
        working,
    )


def _basis(data: Data, side: str) -> str:
    """Where the degrees of freedom come from, and how far the stated confidence can be trusted."""
    if data.failures == 0:
        return (
            r"No unit failed, so the rate could be arbitrarily close to 0, and only an upper limit can be "
            r"given. It is the rate at which a test with no failures has probability $\alpha$, and it has "
            r"$2r + 2 = 2$ degrees of freedom."
        )
    if data.fixed_failures:
        return r"The limits come from the pivot at the observed total $\tilde t$, so their confidence is exact."
    degrees = {
        "both": "the lower limit has $2r$ degrees of freedom and the upper limit $2r + 2$",
        "lower": "the lower limit has $2r$ degrees of freedom",
        "upper": "the upper limit has $2r + 2$ degrees of freedom",
    }[side]
    if data.replacement:
        return (
            rf"The number of failures is Poisson with mean $\lambda\tilde t$, so {degrees}. As it is a count, the "
            "true confidence is at least the stated one."
        )
    if data.kind is Kind.RIGHT_CENSORED:
        return (
            "Units were censored at times of their own, so there is no exact pivot. We borrow the limits of a Type I "
            f"test, in which {degrees}, and the confidence is only approximate."
        )
    return (
        f"The duration is fixed and the number of failures is random, so {degrees}. Without replacement the total "
        "time is random too, and the confidence is only approximate."
    )


def _label(parameter: Parameter, level: Basic, side: str) -> Written:
    return interval_label(level, parameter.symbol) if side == "both" else parameter.marked(SUBSCRIPT[side])
