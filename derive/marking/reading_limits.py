"""The limits on an answer, and the guard that sizes up a formula before anyone works it out."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
import sympy as sp
from sympy import Basic

from derive.kernel import written as w
from derive.marking.reading_faults import TooLarge

MOST_CHARACTERS = 10_000
MOST_NESTING = 40
MOST_TYPED_DIGITS = 4000
MOST_DEPTH = 100
MOST_DIGITS = 50_000
MOST_PARTS = 20_000
LARGEST_FACTORIAL = 10_000
LARGEST_PARAMETER = 10_000_000
HIGHEST_TOWER = 3
MOST_NESTED_INTEGRALS = 3
HIGHEST_DERIVATIVE = 6
_MOST_DIGITS_IN_ALL = 1_000_000
_LARGEST_ARGUMENT = 1e100
_MOST_DIGITS_UNDER_A_ROOT = 400
_MOST_DIGITS_FOLLOWED = 2000
# The kernel leaves a longer power of a fraction unworked, as for 0.999 to the millionth.
_DIGITS_LEFT_UNWORKED = 61_000
# A context of our own, since other threads change the precision of mpmath's.
_ROUGH = mpmath.mp.clone()
_ROUGH.prec = 64


class _Size(NamedTuple):
    value: Any
    """A Fraction while it is short, and then a rough real. Symbols count as a little over 1."""
    digits: float = 0.0
    """About how long the exact numbers in it are."""
    tower: int = 0
    symbolic: bool = False
    logarithm: float = 0.0
    """The digits of the numbers whose logarithms it holds, which exp would turn into powers."""


def guard(node: Basic) -> None:
    """Raises TooLarge unless `node` is small enough to be worked out at once."""
    node = w.written(node)
    level, count = [node], 0
    for _ in range(MOST_DEPTH):
        count += len(level)
        if count > MOST_PARTS:
            raise TooLarge(f"the answer has more than {MOST_PARTS} parts")
        level = [part for x in level if not isinstance(x, w.Rounded) for part in x.args]
        if not level:
            _Estimate().of(node, 1, 0)
            return
    raise TooLarge(f"the answer is nested more than {MOST_DEPTH} operations deep")


def _rough(value: Any) -> Any:
    return _ROUGH.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else value


def _exactly(value: Fraction) -> _Size:
    return _Size(value, math.log10(max(abs(value.numerator), value.denominator)))


def _too_many_digits() -> TooLarge:
    return TooLarge(f"the answer holds a number of more than {MOST_DIGITS} digits")


class _Estimate:
    def __init__(self) -> None:
        self.known: dict[Basic, _Size] = {}
        self.parts = 0.0
        self.digits = 0.0

    def of(self, node: Basic, repeats: float, integrals: int) -> _Size:
        """The size of a node that is worked out `repeats` times, inside so many `integrals` and series."""
        size = self._size(node, repeats, integrals)
        self.parts += repeats
        self.digits += repeats * size.digits
        if self.parts > MOST_PARTS:
            raise TooLarge(f"written out in full, the answer has more than {MOST_PARTS} parts")
        if size.digits > MOST_DIGITS:
            raise _too_many_digits()
        if self.digits > _MOST_DIGITS_IN_ALL:
            raise TooLarge("the answer holds too many very long numbers")
        if size.tower > HIGHEST_TOWER:
            raise TooLarge(f"the answer holds a tower of more than {HIGHEST_TOWER} powers or factorials")
        return size

    def _size(self, node: Basic, repeats: float, integrals: int) -> _Size:
        node = node.shown if isinstance(node, w.Rounded) else node
        if node.is_Rational:
            return _exactly(Fraction(node.p, node.q))
        if node.is_Symbol:
            if node not in self.known:
                self.known[node] = _Size(_ROUGH.mpf(1 + 1 / (len(self.known) + 7)), symbolic=True)
            return self.known[node]
        if isinstance(node, w.Binder):
            return self._binder(node, repeats, integrals)
        if isinstance(node, w.DerivativeOf):
            order = node.args[2]
            if order.is_Integer and order > HIGHEST_DERIVATIVE:
                raise TooLarge(f"the answer holds a derivative of order above {HIGHEST_DERIVATIVE}")
            repeats *= 3 ** max(int(order), 1) if order.is_Integer else 3
        if not node.args:
            return _Size(_ROUGH.mpf(float(node) if node in (sp.E, sp.pi) else 1))
        parts = [self.of(x, repeats, integrals) for x in (node.arguments if isinstance(node, w.Call) else node.args)]
        if isinstance(node, w.Power):
            return _power(*parts)
        if isinstance(node, w.Root):
            return _power(parts[0], _exactly(Fraction(1, 2)))
        if isinstance(node, w.Call):
            return _call(node.function, parts)
        return _arithmetic(node, parts)

    def _binder(self, node: w.Binder, repeats: float, integrals: int) -> _Size:
        limits = [self.of(x, repeats, integrals) for x in node.limits]
        outside, count = self.known.pop(node.variable, None), 1.0
        counted = not isinstance(node, w.IntegralOf | w.Bar | w.LimitOf)
        if counted and len(limits) == 2 and not any(x.has(sp.oo) for x in node.limits):
            count = float(min(abs(_rough(limits[1].value) - _rough(limits[0].value)) + 1, MOST_PARTS + 1))
        elif counted and len(limits) == 1:
            count = max(len(node.limits[0].args), 1)
        else:
            integrals += 1
        if integrals > MOST_NESTED_INTEGRALS:
            raise TooLarge(f"the answer nests more than {MOST_NESTED_INTEGRALS} integrals, series or limits")
        if limits and not isinstance(node, w.IntegralOf) and not any(x.has(sp.oo) for x in node.limits):
            self.known[node.variable] = max(limits, key=lambda limit: abs(_rough(limit.value)))
        body = self.of(node.body, repeats * count, integrals)
        self.known.pop(node.variable, None)
        if outside:
            self.known[node.variable] = outside
        if isinstance(node, w.ProductOver):
            return body._replace(value=_rough(body.value) ** int(count), digits=body.digits * count)
        # Factorials and powers of one number divide one another, but other denominators have little in common.
        unlike = any(
            isinstance(x, w.Power) and x.args[0].has(node.variable) for x in sp.preorder_traversal(node.body)
        ) and node.body.has(w.Over, w.Minus)
        return body._replace(value=_rough(body.value) * count, digits=body.digits * count ** (1 if unlike else 0.5))


def _joined(value: Any, digits: float, parts: list[_Size], storeys: int = 0) -> _Size:
    symbolic = any(part.symbolic for part in parts)
    tower = max((part.tower for part in parts), default=0) + (storeys if symbolic else 0)
    return _Size(value, digits, tower, symbolic, sum(part.logarithm for part in parts))


def _arithmetic(node: Basic, parts: list[_Size]) -> _Size:
    digits = sum(part.digits for part in parts)
    exact = digits < _MOST_DIGITS_FOLLOWED and all(isinstance(part.value, Fraction) for part in parts)
    values = [part.value if exact else _rough(part.value) for part in parts]
    value: Any
    if isinstance(node, w.Plus):
        value = sum(values)
        digits = 0 if any(part.symbolic for part in parts) and digits < _MOST_DIGITS_FOLLOWED else digits
    elif isinstance(node, w.Times):
        value = math.prod(values)
    elif isinstance(node, w.Over):
        value = values[0] / (values[1] or 1)
    elif isinstance(node, w.Minus | w.Percent):
        value = -values[0] if isinstance(node, w.Minus) else values[0] / 100
    else:
        value, digits = max(values, key=abs), max(part.digits for part in parts)
    return _exactly(value) if exact else _joined(value, digits, parts)


def _power(base: _Size, exponent: _Size) -> _Size:
    size, times = abs(_rough(base.value)), _rough(exponent.value)
    if exponent.symbolic and size > 1 and times < -_LARGEST_ARGUMENT:
        # A steep law such as exp(-exp(100 x)) is large only at our stand-in for x.
        return _Size(_ROUGH.zero, 0, max(base.tower, exponent.tower + 1), True)
    if abs(times) > _LARGEST_ARGUMENT or (size and times * _ROUGH.log10(size) > MOST_DIGITS and not base.symbolic):
        raise _too_many_digits()
    digits = (base.digits * (not exponent.symbolic) + exponent.logarithm) * float(abs(times))
    whole = isinstance(exponent.value, Fraction) and exponent.value.denominator == 1
    if not whole and base.digits > _MOST_DIGITS_UNDER_A_ROOT and not exponent.symbolic:
        raise TooLarge(f"the answer takes a root of a number of more than {_MOST_DIGITS_UNDER_A_ROOT} digits")
    if isinstance(base.value, Fraction):
        if whole and base.value and digits < _MOST_DIGITS_FOLLOWED and abs(times) < 10**6:
            return _exactly(base.value ** int(exponent.value))
        digits = 0 if digits > _DIGITS_LEFT_UNWORKED else digits
    tower = max(base.tower, exponent.tower + exponent.symbolic)
    return _Size(size**times if size else size, digits, tower, base.symbolic or exponent.symbolic)


def _call(function: Any, parts: list[_Size]) -> _Size:
    if function in (sp.exp, sp.sinh, sp.cosh):
        return _power(_Size(_ROUGH.mpf(math.e)), parts[0])
    values = [abs(_rough(part.value)) for part in parts]
    largest, digits = max(values, default=_ROUGH.one), max((part.digits for part in parts), default=0)
    if function is sp.log:
        value = _ROUGH.log(values[0] or 1) / ((_ROUGH.log(values[1] or 1) or 1) if len(values) > 1 else 1)
        return _joined(value, 0, parts)._replace(logarithm=digits / float(min(abs(value), 1) or 1))
    if function in (sp.Abs, sp.Max, sp.Min):
        return _joined(largest, digits, parts)
    if largest > _LARGEST_ARGUMENT:
        raise TooLarge("the answer takes a function of a number above 10^100")
    if function in (sp.floor, sp.ceiling):
        return _joined(largest, digits, parts)
    if hasattr(function, "template") and max(values[:-1], default=0) > LARGEST_PARAMETER:
        raise TooLarge(f"the answer holds a distribution with a parameter above {LARGEST_PARAMETER}")
    if function is sp.binomial:
        chosen = min(values[1], abs(values[0] - values[1])) if parts[0].value >= 0 else values[1]
        if chosen > LARGEST_FACTORIAL:
            raise TooLarge(f"the answer holds a binomial coefficient of more than {LARGEST_FACTORIAL} factors")
        ratio = 3 * largest / (chosen or 1) + 1
        digits = float(chosen) * (math.log10(ratio) if parts[0].value == int(parts[0].value) else digits + 1)
        return _joined(ratio**chosen, digits, parts)
    if function in (sp.factorial, sp.factorial2, sp.gamma, sp.beta, sp.uppergamma, sp.lowergamma):
        incomplete = function in (sp.uppergamma, sp.lowergamma)
        largest = values[0] if incomplete else largest
        if largest > (most := LARGEST_FACTORIAL // 50 if incomplete else LARGEST_FACTORIAL):
            raise TooLarge(f"the answer takes a factorial or gamma function of a number above {most}")
        return _joined(_ROUGH.factorial(largest), math.lgamma(largest + 1) / math.log(10), parts, storeys=1)
    return _joined(_ROUGH.one, 0, parts)
