"""Chi-square confidence limits for an exponential rate, and for the functions of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sympy import Basic, S

from derive.errors import InputError
from derive.inference import parameters, theorems
from derive.inference.data import Data, Kind, given, values_of
from derive.inference.parameters import MODEL, RATE, Parameter
from derive.inference.total_time import TotalTime
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.logic import always
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, named
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.written import Claim, Percent, Span, Written, hold

_INTERVAL = Notation(r"\mathrm{CI}_{#1}(#2)")
_OPPOSITE = {"both": "both", "lower": "upper", "upper": "lower"}
_SUBSCRIPT = {"lower": "L", "upper": "U"}


@dataclass(frozen=True)
class RateLimits:
    """The rate's limits from lower to upper: under their `names`, as `fractions` of numbers, and worked."""

    names: tuple[Written, ...]
    fractions: tuple[Written, ...]
    block: Block


def interval(total: TotalTime, parameter: Parameter, confidence: Any, side: str) -> Solution:
    """`side` speaks of the parameter: a lower limit for the mean comes from an upper limit for the rate."""
    data, level = total.data, givens.level(confidence, "the confidence")
    givens.one_of(side, "side", *_OPPOSITE)
    found = side
    if data.failures == 0:
        found = "upper" if parameter.is_rate else "lower"
        if side == _OPPOSITE[found]:
            raise InputError(f'a test with no failures bounds the {parameter.name} on one side only: side="{found}"')
    rate_side = found if parameter.is_rate else _OPPOSITE[found]
    limits = _rate_limits(total, level, rate_side)
    last = limits.block if parameter.is_rate else _carried(limits, parameter, level, found)
    working = last.derivations[-1]
    answer = Answer.of(working, _title(parameter, found), parameter.unit)
    if found != side:
        answer = _as_interval(working, parameter, level, found)
    remark = _if_complete(total, parameter, limits) if rate_side != "lower" else None
    return Solution(data.description, total.block, MODEL, limits.block, parameter.block, last, remark, answer)


def _rate_limits(total: TotalTime, level: Basic, side: str) -> RateLimits:
    data, rate, alpha = total.data, parameters.rate(""), given(r"\alpha", 1 - level)
    start = _label(rate, level, side)
    result = theorems.rate_interval_type_i if data.kind is Kind.TYPE_I else theorems.rate_interval_type_ii
    cited = result(start, data.r, total.symbol, alpha, side, facts=data.facts)
    formulas = cited.right.args[:2] if side == "both" else (cited.right,)
    letters = "LU" if side == "both" else _SUBSCRIPT[side]
    names = tuple(named(rf"\lambda_{{{x}}}", formula) for x, formula in zip(letters, formulas, strict=True))
    fractions = tuple(_with_numbers(formula, total) for formula in formulas)
    working = (
        Derivation(start)
        .by(cited, giving=Span(*names) if side == "both" else None)
        .equals(cited.right)
        .using(total.working, giving=_joined(fractions), because=values_of(data.r, alpha))
        .evaluate(scientific=True)
    )
    confidence = say("With confidence {level},", level=_confidence(alpha, level))
    sentences = say("{basis} {confidence}", basis=_basis(data, side), confidence=confidence)
    return RateLimits(names, fractions, Block(_title(rate, side), sentences, working))


def _with_numbers(limit: Basic, total: TotalTime) -> Written:
    """A limit with its degrees of freedom and its level worked out, ready to be looked up."""
    degrees, level = map(meaning, limit.args[0].arguments)
    return theorems.rate_limit(degrees, level, total.number)


def _carried(limits: RateLimits, parameter: Parameter, level: Basic, side: str) -> Block:
    start = _label(parameter, level, side)
    falls = always(meaning(parameter.of(RATE)).diff(RATE) <= 0, parameter.domain).holds
    facts = {theorems.DECREASING} if falls else set()
    working = (
        Derivation(start)
        .by(theorems.decreasing_function_interval(start, parameter.of, *limits.names, facts=facts))
        .equals(_joined(tuple(parameter.of_ratio(*limit.args) for limit in reversed(limits.fractions))))
        .evaluate()
    )
    if side == "both":
        consequence = "the ends of the interval change places"
    else:
        consequence = f"its {side} limit comes from the rate's {_OPPOSITE[side]} limit"
    equation = Claim(parameter.symbol, "=", parameter.of(RATE))
    sentence = say(r"Since {equation} decreases as $\lambda$ grows, {so}:", equation=equation, so=consequence)
    return Block(_title(parameter, side), sentence, working)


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
    if data.kind is not Kind.TYPE_I:
        return (
            r"The number of failures is fixed, so the total time on test $\tilde T$ gives the pivotal quantity "
            r"$2\lambda\tilde T \sim \chi^2_{(2r)}$, and the confidence is exact."
        )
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
    return (
        f"The duration is fixed and the number of failures is random, so {degrees}. Without replacement the total "
        "time is random too, and the confidence is only approximate."
    )


def _confidence(alpha: Written, level: Basic) -> Text | Basic:
    return level if level.free_symbols else Claim(1 - alpha, "=", level)


def _joined(limits: tuple[Written, ...]) -> Written:
    return Span(*limits) if len(limits) == 2 else limits[0]


def _label(parameter: Parameter, level: Basic, side: str) -> Written:
    if side != "both":
        return parameter.marked(_SUBSCRIPT[side])
    return _INTERVAL(hold(level) if level.free_symbols else Percent(100 * level), parameter.symbol)


def _title(parameter: Parameter, side: str) -> str:
    kind = "Confidence interval" if side == "both" else f"{side.capitalize()} confidence limit"
    return f"{kind} for the {parameter.name}"
