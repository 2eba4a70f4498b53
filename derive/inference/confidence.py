"""What all confidence limits share: their names, and the way they are carried through a monotone function."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from sympy import Basic, Symbol

from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation
from derive.kernel.numbers import leading_place
from derive.kernel.rounding import as_shown, rounded, value_of
from derive.kernel.text import Text, say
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


def carried_ends(function: Basic, parameter: Basic, side: str, rises: bool) -> Text:
    """Why the limits of a function are where they are."""
    if side == "both":
        consequence = say("the ends of the interval " + ("keep their order" if rises else "change places"))
    else:
        source = side if rises else OPPOSITE[side]
        consequence = say(f"its {side} limit comes from the {source} limit for {{x}}", x=parameter)
    sentence = "Since {function} " + ("increases" if rises else "decreases") + " as {x} grows, {so}:"
    return say(sentence, function=function, x=parameter, so=consequence)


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
