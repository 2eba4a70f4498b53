"""The rounding rule in Moodle's terms: numbers, each with an absolute tolerance."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from sympy import Basic

from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.bracket_lines import bracket_of
from derive.kernel.meaning import meaning
from derive.kernel.numbers import leading_place, round_to
from derive.kernel.rounding import as_fraction, is_known, value_of
from derive.kernel.solution import Answer
from derive.kernel.tables import by_table
from derive.marking.digits import ALLOWANCE, LEAST_DIGITS, scale

# Moodle compares doubles, and some versions widen every tolerance by 1e-14.
_FINEST, _LARGEST = Fraction(1, 10**12), 10**100
_SHOWN_DIGITS = 7


@dataclass(frozen=True)
class Band:
    """The numbers within `tolerance` of `centre`, ends included."""

    centre: Fraction
    tolerance: Fraction = Fraction(0)

    def holds(self, other: Band) -> bool:
        return abs(other.centre - self.centre) + other.tolerance <= self.tolerance


def is_markable(node: Basic, answer: Answer) -> bool:
    """Whether this part of an answer is a number that Moodle can tell from 0 and from 1."""
    expr = meaning(node, answer.bindings)
    if not is_known(expr):
        return False
    try:
        if not abs(value_of(expr)) < _LARGEST:
            return False
        return expr in (0, 1) or scale(as_fraction(expr)) >= _FINEST
    except InputError:
        return False


def accepted(node: Basic, answer: Answer) -> list[Band]:
    """What is right for one number of an answer. The first is the exact value, which Moodle shows as the key."""
    expr = meaning(node, answer.bindings)
    targets = [as_fraction(expr)]
    if is_markable(looked_up := by_table(expr, answer.tables), answer):
        targets.append(as_fraction(looked_up))
    if answer.tolerance is not None:
        bands = [x for target in targets for x in _tolerated(target, Fraction(str(answer.tolerance)))]
    else:
        count = not answer.unit and not isinstance(answer.result, w.Rounded)
        bands = [x for target in targets for x in _rounded(target, count)]
    if isinstance(node, w.Percent):
        bands += [Band(100 * x.centre, 100 * x.tolerance) for x in bands]
    kept: list[Band] = []
    for band in bands:
        if not any(other.holds(band) for other in kept):
            kept.append(band)
    return kept


def bracket(node: Basic, answer: Answer) -> list[Band]:
    """The range, if any, to which the tables confine a number that falls between their entries."""
    ends = bracket_of(meaning(node, answer.bindings), answer.tables)
    if ends is None or not all(abs(end) < _LARGEST for end in ends):
        return []
    low, high = (Fraction(f"{end:.12g}") for end in ends)
    between = _about((low + high) / 2, (high - low) / 2)
    return [between, *(x for end in (low, high) for x in _rounded(end, False) if not between.holds(x))]


def numeral(value: Fraction) -> str:
    """As Moodle's importer reads numbers in any language: with a point, and an exponent if it is tiny."""
    return repr(float(value)).removesuffix(".0")


def _rounded(target: Fraction, count: bool) -> Iterator[Band]:
    reach = ALLOWANCE * scale(target)
    if count and target.denominator == 1:
        yield Band(target, min(reach, Fraction(2, 5)))
        return
    yield _about(target, reach)
    # Three digits may lie further off than the allowance: 0.102 for 0.1024, or 0.9996 for 0.999604.
    place = leading_place(target) - LEAST_DIGITS + 1 if reach else 0
    while reach and (unit := Fraction(10) ** place) / 2 >= reach:
        below = target // unit * unit
        for near in (below, below + unit):
            if abs(near - target) <= unit / 2 and not target < 1 == near:
                yield Band(near)
        place -= 1


def _tolerated(target: Fraction, tolerance: Fraction) -> Iterator[Band]:
    reach = tolerance * abs(target)
    if not 0 < target < 1 <= target + reach:
        yield _about(target, reach)
        return
    # A tolerance never carries a probability onto 1, and Moodle's are symmetric.
    low, high = target - reach, 1 - (1 - target) / 10**6
    yield _about(target, (1 - target) / 2)
    yield Band((low + high) / 2, (high - low) / 2)


def _about(centre: Fraction, reach: Fraction) -> Band:
    """Short numerals for a band that holds all within `reach` of `centre`, and hardly more."""
    if not reach:
        return Band(centre)
    shown = round_to(centre, min(leading_place(scale(centre) or reach) - _SHOWN_DIGITS + 1, leading_place(reach) - 3))
    needed = reach + abs(shown - centre)
    unit = Fraction(10) ** (leading_place(needed) - 3)
    return Band(shown, -(-needed // unit) * unit)
