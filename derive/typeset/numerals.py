"""Numbers as a page shows them: 0.9, 2 × 10⁻⁹, 0.999800."""

from __future__ import annotations

from decimal import Decimal

from sympy import Integer, Rational

from derive.kernel.floats import is_computed
from derive.kernel.numbers import conventions, decimal_places, marked
from derive.kernel.written import Rounded
from derive.typeset.pieces import BREAK, Grip, Piece, run

_LONGEST_UNBROKEN = 24
_DIGITS_BEFORE_DOTS = 7


def separator() -> str:
    """What parts the items of a list, the ends of an interval and the arguments of a function."""
    return ";" if conventions().decimal_comma else ","


def exact_numeral(number: Rational) -> Piece | None:
    """An integer or a short decimal; None for a number that reads better as a fraction."""
    places = decimal_places(number)
    if places is None:
        return None
    decimal = _decimal(number.p * 10**places // number.q, -places)
    significant = "".join(map(str, decimal.as_tuple().digits)).rstrip("0")
    if places > 12 and (len(significant) > 17 or number.q % 5):
        return None
    if places and is_computed(significant):
        return _signed(number, _cut_short(significant, decimal.adjusted()))
    if decimal.adjusted() < -4 or (decimal.adjusted() >= 12 and len(significant) <= 7):
        return _signed(number, _scientific(significant, decimal.adjusted()))
    return _signed(number, _positional(decimal))


def rounded_numeral(number: Rounded) -> Piece:
    """Every digit that was kept, trailing zeros too."""
    decimal = _decimal(int(number.shown / Integer(10) ** number.place), number.place)
    if number.scientific and decimal:
        return _signed(number.shown, _scientific("".join(map(str, decimal.as_tuple().digits)), decimal.adjusted()))
    return _signed(number.shown, _positional(decimal))


def _cut_short(digits: str, power: int) -> Piece:
    """The first digits and dots, which claim no more than is so."""
    kept = digits[: max(_DIGITS_BEFORE_DOTS, power + 2)]
    if power < -4:
        return Piece(rf"{marked(f'{kept[0]}.{kept[1:]}')}\ldots \times 10^{{{power}}}", Grip.PRODUCT)
    return Piece(marked(f"{_decimal(int(kept), power - len(kept) + 1):f}") + r"{\ldots}", Grip.FACTOR)


def _decimal(digits: int, place: int) -> Decimal:
    # Built from its parts, since arithmetic would round to the context's precision.
    return Decimal((0, Decimal(digits).as_tuple().digits, place))


def _positional(decimal: Decimal) -> Piece:
    digits = f"{decimal:f}"
    if len(digits) <= _LONGEST_UNBROKEN:
        return Piece(marked(digits))
    return Piece(run([run([run((marked(digits[i : i + 10]) for i in range(0, len(digits), 10)), BREAK)])]))


def _scientific(digits: str, power: int) -> Piece:
    if digits == "1":
        return Piece(f"10^{{{power}}}", Grip.FACTOR)
    mantissa = marked(f"{digits[0]}.{digits[1:]}".removesuffix("."))
    return Piece(rf"{mantissa} \times 10^{{{power}}}", Grip.PRODUCT)


def _signed(number: Rational, size: Piece) -> Piece:
    return Piece("-" + size.tex, Grip.SIGNED) if number.p < 0 else size
