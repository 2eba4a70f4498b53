"""The exponential model, and the functions of its rate that a life test is asked about."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from sympy import Basic, S, Symbol, exp, log

from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.notation import Notation, function, named
from derive.kernel.text import say
from derive.kernel.written import Call, Claim, IntegralOf, Minus, Over, Times, Written, hold

RATE = Symbol("lambda", positive=True)
_t = Symbol("t", positive=True)

LIFETIME = named("T")
IS_EXPONENTIAL = Claim(LIFETIME, "∼", Notation(r"\text{Exponential}(#1)")(RATE))

MODEL = Block(
    "Distribution assumption",
    say(
        "The lifetimes are taken to be independent copies of {law}, with the failure rate {rate} unknown.",
        law=IS_EXPONENTIAL,
        rate=Claim(RATE, ">", 0),
    ),
)


@dataclass(frozen=True)
class Parameter:
    """A function of the rate.

    `of` writes it at a rate, and `of_ratio` at a rate that is a fraction, without stacking one fraction on another.
    It is written `letter` and then `suffix`, in which #1 stands for `argument`.
    """

    name: str
    letter: str
    of: Callable[[Any], Written]
    of_ratio: Callable[[Any, Any], Written]
    unit: str = ""
    block: Block | None = None
    suffix: str = ""
    argument: Basic | None = None
    whole_range: tuple[Basic, Basic] = (S.Zero, S.Infinity)
    domain: Domain = field(default_factory=Domain)
    """What a symbol in `argument` must satisfy."""

    @property
    def is_rate(self) -> bool:
        return self.of(RATE) == hold(RATE)

    @property
    def symbol(self) -> Written:
        return hold(RATE) if self.is_rate else self.marked()

    def marked(self, subscript: str = "", hat: bool = False) -> Written:
        """The name of an estimate or a limit. Only a theorem can give its value."""
        letter = rf"\hat{{{self.letter}}}" if hat else self.letter
        notation = Notation(letter + (f"_{{{subscript}}}" if subscript else "") + self.suffix)
        return notation() if self.argument is None else notation(self.argument)


def rate(unit: str) -> Parameter:
    # "per year", but "per ms" and "per thousand hours".
    one = unit.removesuffix("s") if unit.isalpha() and len(unit) > 2 else unit
    return Parameter("failure rate", r"\lambda", hold, Over, f"per {one}" if unit else "")


def mean(unit: str) -> Parameter:
    return Parameter("mean life", r"\mu", lambda x: Over(1, x), lambda a, b: Over(b, a), unit, _mean_block())


@cache
def _mean_block() -> Block:
    expected = named("E(T)", IntegralOf(_t * RATE * exp(-RATE * _t), _t, 0, S.Infinity))
    working = Derivation.define(r"\mu", expected).equals(Over(1, RATE))
    return Block("Mean life as a function of the rate", working)


def reliability(at: Any) -> Parameter:
    time = givens.quantity(at, "the time `at`", at_least=0)

    def of(x: Any) -> Written:
        return Call(exp, Minus(Times(x, time) if time.free_symbols else Times(time, x)))

    survival = function("P(T > #1)", _t, exp(-RATE * _t))(time)
    working = Derivation(function("R(#1)", _t, exp(-RATE * _t))(time)).equals(survival).equals(of(RATE))
    block = Block("Reliability as a function of the rate", working)
    return Parameter(
        "reliability",
        "R",
        of,
        lambda a, b: of(Over(a, b)),
        block=block,
        suffix="(#1)",
        argument=time,
        whole_range=(S.Zero, S.One),
        domain=Domain.of(time >= 0),
    )


def reliable_life(level: Any, unit: str) -> Parameter:
    kept = givens.level(level, "the reliability")
    factor = life_in_means(kept)

    def of(x: Any) -> Written:
        return Over(factor, x)

    equation = Claim(Call(exp, Minus(Times(RATE, _t))), "=", kept)
    domain = Domain.of([kept > 0, kept < 1])
    working = Derivation(equation, assuming=domain).iff(Claim(_t, "=", of(RATE)))
    life = Notation("R^{-1}(#1)")(kept)
    sentence = say("The reliable life {life} is the time at which $R(t)$ has fallen to {kept}:", life=life, kept=kept)
    block = Block("Reliable life as a function of the rate", sentence, working)
    return Parameter(
        "reliable life",
        "R",
        of,
        lambda a, b: factor * Over(b, a),
        unit,
        block,
        suffix="^{-1}(#1)",
        argument=kept,
        domain=domain,
    )


def life_in_means(level: Basic) -> Written:
    """The reliable life as a multiple of the mean life."""
    return Minus(Call(log, level))
