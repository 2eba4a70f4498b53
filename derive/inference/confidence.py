"""What all confidence limits share: their names, and the way they are carried through a monotone function."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sympy import Basic, Symbol

from derive.inference import interval_theorems as theorems
from derive.inference.grounds import resting_on
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.notation import Notation
from derive.kernel.numbers import leading_place
from derive.kernel.rounding import as_shown, rounded, value_of
from derive.kernel.sentences import Decision, decide
from derive.kernel.text import Text, say
from derive.kernel.theorems import Instance, fact
from derive.kernel.written import Claim, Percent, Span, Written, hold, replace

OPPOSITE = {"both": "both", "lower": "upper", "upper": "lower"}
SUBSCRIPT = {"lower": "L", "upper": "U"}
LOW, HIGH = Symbol("a_alpha", positive=True), Symbol("b_alpha", positive=True)
"""The quantiles between which a positive pivot falls."""

_INTERVAL = Notation(r"\mathrm{CI}_{#1}(#2)")
_DIGITS = range(7, 15)
_AGREEMENT = 1e-6


def interval_label(level: Basic, quantity: Any) -> Written:
    return _INTERVAL(hold(level) if level.free_symbols else Percent(100 * level), quantity)


def title(name: str, side: str) -> str:
    kind = "Confidence interval" if side == "both" else f"{side.capitalize()} confidence limit"
    return f"{kind} for the {name}" if name else kind


def with_confidence(alpha: Written, level: Basic) -> Text:
    return say("With confidence {level},", level=level if level.free_symbols else Claim(1 - alpha, "=", level))


def joined(limits: Sequence[Any]) -> Written:
    return Span(*limits) if len(limits) == 2 else limits[0]


def ends_of(limits: Basic) -> tuple[Basic, ...]:
    return limits.args[:2] if isinstance(limits, Span) else (limits,)


@dataclass(frozen=True)
class Trend:
    """That `function` is monotone in `parameter`, by a `decision` on its `slope`."""

    function: Basic
    parameter: Basic
    slope: Basic
    decision: Decision

    @classmethod
    def of(cls, function: Basic, parameter: Basic, slope: Basic, domain: Domain) -> Trend | None:
        for sign in "≤≥":
            if (decision := decide(slope, sign, 0, domain)).outcome == "holds":
                return cls(function, parameter, slope, decision)
        return None

    @property
    def rises(self) -> bool:
        return self.decision.step is not None and self.decision.step.relation == "≥"

    def source(self, side: str) -> str:
        """The side of the parameter's limits from which this side of the function's comes."""
        return side if self.rises else OPPOSITE[side]

    def cited(self, limits: Written, at: Callable[[Any], Any], known: Sequence[Written]) -> Instance:
        result = theorems.increasing_function_interval if self.rises else theorems.decreasing_function_interval
        found = fact(self.function, theorems.INCREASING if self.rises else theorems.DECREASING)
        return result(limits, at, *known, facts=[found], about=self.function)

    def sentence(self, shown: Basic, side: str) -> Text:
        """Why the limits of the function, `shown` so, are where they are."""
        if self.slope == 0:
            sentence = "Since {g} is the same for every {x}, so is any limit for it:"
        elif side == "both" and self.rises:
            sentence = "Since {g} increases as {x} grows, the ends of the interval keep their order:"
        elif side == "both":
            sentence = "Since {g} decreases as {x} grows, the ends of the interval change places:"
        elif self.rises:
            sentence = "Since {g} increases as {x} grows, its {side} limit comes from the {source} limit for {x}:"
        else:
            sentence = "Since {g} decreases as {x} grows, its {side} limit comes from the {source} limit for {x}:"
        text = say(sentence, g=shown, x=self.parameter, side=side, source=self.source(side))
        return resting_on(text, self.decision)


def with_limits_found(working: Derivation, names: Sequence[Basic], found: Derivation) -> Derivation:
    """The numbers at the end of `found` in place of `names`, with digits enough to give the result again."""

    def line(digits: int) -> Basic:
        numbers = [_to_digits(limit, digits) for limit in ends_of(found.last)]
        return replace(working.last, dict(zip(names, numbers, strict=True)))

    def typed_in(digits: int) -> list[Any]:
        return [value_of(as_shown(end)) for end in ends_of(line(digits))]

    # The yardstick is the longest line and not the exact value, from which table entries differ at any length.
    wanted = typed_in(_DIGITS[-1])
    for digits in _DIGITS:
        if all(b is None or abs(a - b) <= _AGREEMENT * abs(b) for a, b in zip(typed_in(digits), wanted, strict=True)):
            break
    return working.equals(line(digits))


def _to_digits(number: Basic, digits: int) -> Basic:
    size = Fraction(value_of(number)) or Fraction(1)
    return rounded(number, decimals=max(0, digits - 1 - leading_place(size)), scientific=True)
