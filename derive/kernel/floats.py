"""What a float stands for: a typed decimal, a closed form that sympy has worked out, or neither.

sympy works out sqrt(0.0475) and exp(-0.6) before we see them. A reading is taken only if so few numbers are as simple
that a float which is none of them would fit by a chance of about one in a million.
"""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from sympy import Basic, Float, Integer, Rational, S

from derive.errors import InputError
from derive.kernel.inert import InertPower

_ULP = sys.float_info.epsilon
_NOISE = 4 * _ULP
"""The relative error that a few operations leave."""
_CHANCE = 2e-7
"""That one kind of reading fits by coincidence."""
_SURELY_TYPED, _MOST_TYPED, _MOST_HELD = 9, 12, 15
_HIGHEST_ROOT = 100
# As in 0.9999999999999 and 1.0000000000001, which are long but typed.
_PADDED = re.compile(r"0{8}|9{8}")


class Inexact(sp.NumberSymbol):
    """A positive float that is no typed decimal and no known closed form.

    Algebra carries it whole, as it does π, so that its digits never turn into a fraction. A page shows it rounded.
    """

    __slots__ = ("value",)
    value: Rational
    is_positive = True

    def __new__(cls, value: Rational) -> Inexact:
        self = sp.AtomicExpr.__new__(cls)
        self.value = value
        return self

    def __getnewargs__(self) -> tuple[Rational]:
        return (self.value,)

    def _hashable_content(self) -> tuple[Rational]:
        return (self.value,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Inexact) and self.value == other.value

    def __hash__(self) -> int:
        return hash(("inexact", self.value))

    def __int__(self) -> int:
        return int(self.value)

    def _eval_is_integer(self) -> bool | None:
        return None if self.value.is_Integer else False

    def _as_mpf_val(self, prec: int) -> Any:
        return self.value._as_mpf_val(prec)

    def approximation_interval(self, kind: type) -> tuple[Basic, Basic]:
        return (sp.floor(self.value), sp.ceiling(self.value)) if issubclass(kind, Integer) else (self.value,) * 2

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(Float(self.value)))

    _latex = _sympyrepr = _pythoncode = _mpmathcode = _numpycode = _lambdacode = _sympystr

    def moved(self, direction: int) -> Inexact:
        """As far up or down as the arithmetic that made it may have put it out."""
        return Inexact(self.value * (1 + Rational(direction, 10**13)))


def last_bits_error(numbers: Iterable[Inexact]) -> InputError:
    """The refusal of a conclusion that these numbers are not exact enough to settle."""
    shown = " and ".join(sorted(f"{float(x):.7g}" for x in numbers))
    return InputError(
        f"the result hangs on the last bits of {shown}, where floating point has rounded what was typed. "
        "Keep the decimals exact with hold or Rational: write hold(0.9)**20 or gamma(Rational('1.4')), "
        "not 0.9**20 or gamma(1.4)"
    )


def as_datum(value: float | Float) -> Basic:
    """A float as a rational number: the decimal or the quotient that was typed, or else all its digits."""
    if not isinstance(value, float) and not _is_double(value):
        return Rational(str(value))
    value = float(value)
    if math.isnan(value):
        raise InputError("expected a number, not NaN (is a value missing?)")
    if math.isinf(value):
        return S.Infinity if value > 0 else S.NegativeInfinity
    size = _without_noise(abs(value), _MOST_TYPED) or Fraction(repr(abs(value)))
    return Rational(size.numerator, size.denominator) * (1 if value > 0 else -1)


def in_formula(value: float | Float, exponents: Iterable[Basic] = ()) -> Basic:
    """A float as a rational number, a closed form or an `Inexact`. Powers are left as they were typed.

    `exponents` are those of the powers that it multiplies, out of which sympy may have taken it.
    """
    datum = as_datum(value)
    digits = _digits(repr(value) if isinstance(value, float) else repr(float(value)) if _is_double(value) else value)
    if len(digits) <= _SURELY_TYPED or datum.is_infinite:
        return datum
    size = abs(float(value))
    if isinstance(value, float) or _is_double(value):
        if _without_noise(size, _SURELY_TYPED + 1):
            return datum
        # What Python worked out, or the author pasted, is never taken for an exact constant.
        if not isinstance(value, float) and (form := _closed_form(size, tuple(exponents))) is not None:
            return form if value > 0 else -form
    is_typed = len(digits) <= _MOST_TYPED or (datum.is_Integer and size < 2**53)
    if is_typed or (len(digits) <= _MOST_HELD and _PADDED.search(digits)):
        return datum
    return sp.sign(datum) * Inexact(abs(datum))


def without_floats(expr: Basic) -> Basic:
    """`expr` with each float read `in_formula`, and the powers among them worked out."""
    if not (floats := expr.atoms(Float)):
        return expr
    from derive.kernel.meaning import power  # meaning reads written formulas, whose numbers come from here

    beside = {x.args[0]: exponents_among(x.args) for x in expr.atoms(sp.Mul) if x.args[0].is_Float}
    return expr.xreplace({x: in_formula(x, beside.get(x, ())).replace(InertPower, power) for x in floats})


def is_computed(digits: str) -> bool:
    """Whether a decimal has more significant digits than anyone types or reads."""
    return len(digits) > _MOST_TYPED + 1 and not _PADDED.search(digits)


def exponents_among(factors: Iterable[Basic]) -> list[Basic]:
    exponents = (x.exp for x in factors if x.is_Pow and x.exp.is_Number and x.exp.is_finite)
    return [as_datum(x) if x.is_Float else x for x in exponents]


def _is_double(value: Float) -> bool:
    return value._prec == 53 and (value.is_zero or sys.float_info.min < abs(float(value)) < math.inf)


def _digits(number: Any) -> str:
    return "".join(map(str, Decimal(str(number)).as_tuple().digits)).strip("0")


def _without_noise(size: float, digits: int) -> Fraction | None:
    """The quotient, or the decimal of so many digits, behind a long float: 1/3, 0.1 + 0.2 or 1 - 0.9999. Never 1."""
    length = len(_digits(repr(size)))
    if length <= _MOST_TYPED:
        return None
    # A difference keeps the absolute error of its terms, and its own last bits are then zeros.
    mantissa = int(math.ldexp(math.frexp(size)[0], 53))
    cancelled = (mantissa & -mantissa) / mantissa
    found = _simple(size, 2 * _ULP) or (_short_decimal(size, cancelled) if cancelled > 16 * _ULP else None)
    if not found and length > _MOST_HELD and math.isclose(short := Fraction(f"{size:.{digits}g}"), size, rel_tol=1e-15):
        found = short
    return None if found == 1 else found


def _short_decimal(size: float, error: float) -> Fraction | None:
    digits = math.floor(math.log10(_CHANCE / error))
    if digits < 1 or not math.isclose(float(near := f"{size:.{digits}g}"), size, rel_tol=error):
        return None
    return Fraction(near)


def _simple(size: float, error: float) -> Fraction | None:
    """The decimal, its reciprocal or the fraction that is too short to lie within a relative `error` by chance."""
    if not 1e-300 < size < 1e300 or error > _CHANCE / 10:
        return None
    if found := _short_decimal(size, error):
        return found
    if found := _short_decimal(1 / size, error):
        return 1 / found
    most = _CHANCE / error
    found = Fraction(size).limit_denominator(max(1, int(min(most, math.sqrt(most / size)))))
    return found if found.numerator * found.denominator <= most and math.isclose(found, size, rel_tol=error) else None


@lru_cache(maxsize=1024)
def _closed_form(size: float, exponents: tuple[Basic, ...]) -> Basic | None:
    if not 1e-290 < size < 1e290:
        return None
    # Beside 1 a logarithm is all error, and a reading would hold for any small number.
    return next((x for x in _readings(size, exponents) if math.isclose(float(x), size, rel_tol=1e-11)), None)


def _readings(size: float, exponents: tuple[Basic, ...]) -> Iterator[Basic]:
    logarithm = math.log(size)
    # An exponent's own rounding error grows with the logarithm of the power.
    error = _NOISE + _ULP * abs(logarithm)

    def simple(logarithm: float, error: float) -> Iterator[Rational]:
        if abs(logarithm) < 690 and (found := _simple(math.exp(logarithm), error + _ULP * abs(logarithm))):
            yield from [Rational(found)] * (found != 1)

    # Three standard errors, whose square alone would have lost the 3.
    for variance in simple(2 * (logarithm - math.log(3)), 2 * error):
        if exponents and 10**12 % variance.q == 0 and len(_digits(float(variance))) < len(_digits(float(9 * variance))):
            yield 3 * InertPower(variance, S.Half)
    for power in (x for x in exponents if x not in (0, 1, -1)):
        yield from (InertPower(x, -power) for x in simple(-logarithm / float(power), error / abs(float(power))))
        if (shape := power + 1) > 0:
            # A Weibull hazard rate is (α/δ)(t/δ)^(α - 1).
            scales = simple((math.log(shape) - logarithm) / float(shape), error / float(shape))
            yield from (shape / x * InertPower(x, -power) for x in scales)
    yield from (InertPower(x, S.Half) for x in simple(2 * logarithm, 2 * error))
    if logarithm and (found := _simple(abs(logarithm), error / abs(logarithm))):
        yield sp.exp(Rational(found) * (1 if logarithm > 0 else -1))
    yield from (-sp.log(x) for x in simple(-size, _NOISE * (1 + size)) if 10**9 % x.q == 0)
    yield from (sp.log(x) for x in simple(size, _NOISE * (1 + size)))
    if 1e-6 < size < 1:
        rate = -math.log1p(-size)
        if found := _simple(rate, _NOISE / (1 - size) / min(rate, 1)):
            yield 1 - sp.exp(-Rational(found))
    for order in range(3, _HIGHEST_ROOT + 1):
        # With only four digits allowed, these many kinds share the chance of one.
        near = f"{size**order:.4g}" if abs(order * logarithm) < 30 else "1"
        if near != "1" and math.isclose(float(near), size**order, rel_tol=order * error):
            yield InertPower(Rational(near), Rational(1, order))
    for power in (1, -1):
        yield from (x * sp.pi**power for x in simple(logarithm - power * math.log(math.pi), 10 * error))
        roots = simple(2 * logarithm - power * math.log(math.pi), 20 * error)
        yield from (sp.sqrt(x * sp.pi**power) for x in roots)
    yield from _multiples(size, error, exponents)


def _multiples(size: float, error: float, exponents: tuple[Basic, ...]) -> Iterator[Basic]:
    """c exp(a), c ln(a) and c / aᵖ, for decimals a of three digits and c, or its reciprocal, of four."""
    kinds: list[Any] = [sp.exp, sp.log, *(x for x in exponents if not x.is_Integer and abs(x) < 20)]
    lead = _leading(size)
    for kind in kinds:
        for argument, value, other in _table(kind):
            # Two cheap tests of the digits spare nearly every entry the proper one.
            if (1e4 * lead / other + 5e-9) % 1 > 1e-8 and (1e4 * other / lead + 5e-9) % 1 > 1e-8:
                continue
            factor = size / abs(value)
            for power in (1, -1):
                near = f"{factor**power:.4g}"
                if math.isclose(float(near), factor**power, rel_tol=error + _ULP * abs(math.log(abs(value)))):
                    at = Rational(argument)
                    form = InertPower(at, -kind) if isinstance(kind, Rational) else kind(at)
                    yield Rational(near) ** power * form * (1 if value > 0 else -1)


def _leading(size: float) -> float:
    """The digits of a number, with the point after the first."""
    return float(f"{size:.16e}".partition("e")[0])


@cache
def _table(kind: Any) -> list[tuple[str, float, float]]:
    """Decimals, the shortest first, with the function's value at each and its leading digits."""
    digits = sorted(range(100, 1000), key=lambda x: len(str(x).rstrip("0")))
    if kind is sp.exp:
        arguments = [f"{sign}{x}e{place}" for x in digits for place in (-2, -3, -1, -4) for sign in "-+"]
        values = [math.exp(float(x)) for x in arguments]
    elif kind is sp.log:
        arguments = [f"{x}e{place}" for x in digits for place in (-3, -2, -4, -1) if (x, place) != (100, -2)]
        values = [math.log(float(x)) for x in arguments]
    else:
        arguments = [f"{x}e{place}" for x in digits for place in range(-3, 4) if (x, place) != (100, -2)]
        values = [float(x) ** -float(kind) for x in arguments]
    return [(x, value, _leading(abs(value))) for x, value in zip(arguments, values, strict=True)]
