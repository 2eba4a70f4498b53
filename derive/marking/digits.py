"""The rounding rule: when a typed number stands for the key's number."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from sympy import Basic

from derive.kernel import written as w
from derive.kernel.numbers import leading_place, round_to
from derive.marking.verdict import Verdict, best, undecided, wrong

LEAST_DIGITS = 3
ALLOWANCE = Fraction(2, 1000)
"""The relative error that rounding along the way may leave."""

ROUNDED = Verdict("correct", "This is right, to the digits given.")
NEAR = Verdict("correct", "This is right, allowing for rounding along the way.")
TOLERATED = Verdict("correct", "This is right, within the tolerance set for the question.")
BY_TABLE = Verdict("correct", "This is right: it is the value that the tables lead to.")
BY_THE_KEY = Verdict("correct", "This is right, to the digits of the key.")
DIFFERENT = wrong("This is not the right value.")
INEXACT = wrong("This is close, but an exact answer is asked for.", "inexact")
FEW_DIGITS = wrong("This has too few digits: give at least three significant digits.", "digits")
_NOT_ONE = wrong("This has too few digits: give enough of them to tell the value from 1.", "digits")


@dataclass(frozen=True)
class Typed:
    """A number as it was typed, whose last digit stands for 10^place."""

    value: Fraction
    place: int
    whole: bool = False
    """Typed with no decimal point and no power of ten, so that its last zeros may be mere padding."""

    @classmethod
    def of(cls, node: Basic) -> Typed | None:
        if node.is_Integer:
            return cls(Fraction(node.p), 0, True)
        if isinstance(node, w.Rounded):
            return cls(Fraction(node.shown.p, node.shown.q), node.place)
        if isinstance(node, w.Minus | w.Percent) and (inner := cls.of(node.args[0])):
            if isinstance(node, w.Minus):
                return cls(-inner.value, inner.place, inner.whole)
            return cls(inner.value / 100, inner.place - 2)
        return None

    @property
    def digits(self) -> int:
        return leading_place(self.value) - self.place + 1 if self.value else 0

    @property
    def half_unit(self) -> Fraction:
        return Fraction(10) ** self.place / 2

    def rounds(self, target: Fraction, least: int = LEAST_DIGITS) -> bool:
        """Whether it is `target` to `least` digits or more. Last zeros may be left off, and a half goes either way."""
        if not (target and self.value):
            return False
        place = self.place
        while self.whole and self.value % 10 ** (place + 1) == 0:
            place += 1
        place = min(place, leading_place(target) - least + 1)
        return abs(self.value - target) <= Fraction(10) ** place / 2


def scale(target: Fraction) -> Fraction:
    """What an error is measured against: the number itself, or near 1 its distance from 1."""
    return 1 - target if Fraction(1, 2) < target <= 1 else abs(target)


def is_near(value: Fraction, target: Fraction, share: Fraction = ALLOWANCE) -> bool:
    return abs(value - target) < share * scale(target)


def within(value: Fraction, target: Fraction, tolerance: Fraction) -> bool:
    """An author's tolerance is plainly relative, but never carries a probability onto or past 1."""
    return abs(value - target) <= tolerance * abs(target) and not 0 < target < 1 <= value


def judge_digits(typed: Typed, targets: Sequence[Fraction], count: bool = False) -> Verdict:
    """A typed number against the exact value and then the tables' one. A `count` is not rounded to tens."""
    exact, *by_table = (_against(typed, target, count) for target in targets)
    return best([exact, *(BY_TABLE if x.correct else x for x in by_table)])


def _against(typed: Typed, target: Fraction, count: bool) -> Verdict:
    if typed.value == target:
        return ROUNDED
    if count and target.denominator == 1:
        if typed.place > 0 and typed.rounds(target):
            return ROUNDED
        return NEAR if round_to(typed.value, 0) == target and is_near(typed.value, target) else DIFFERENT
    if typed.value == 1 and target < 1:
        return _NOT_ONE if target >= Fraction(95, 100) else DIFFERENT
    if typed.rounds(target):
        return ROUNDED
    if typed.digits >= LEAST_DIGITS and is_near(typed.value, target):
        return NEAR
    return FEW_DIGITS if typed.rounds(target, least=1) else DIFFERENT


def against_rounded_key(value: Fraction, key: Typed) -> Verdict:
    """A key typed as a decimal of three digits or more may itself be the rounding of a better answer."""
    if key.whole or key.digits < LEAST_DIGITS or not key.rounds(value):
        return DIFFERENT
    if is_near(value, key.value, Fraction(1, 20)):
        return BY_THE_KEY
    if key.value == 1:
        return DIFFERENT
    return undecided("This rounds to the key, but the key has too few digits to tell numbers so near 1 apart.")
