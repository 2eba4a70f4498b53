"""Tails and quantiles of the gamma and beta laws, to mpmath's precision, in a time that their size does not affect.

A beta variable X is handled through its odds X/(1 - X), which keep their digits in both tails.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, islice
from statistics import NormalDist
from typing import Any

from mpmath import mp

from derive.kernel.quadrature import Undecided

_MOST_PARAMETER_BITS = 400
_MOST_NEWTON_STEPS = 400
# The series takes more terms as a parameter grows, and is the quickest way up to this size for each bit wanted.
_LARGEST_SUMMED = 50_000


def gamma_tail(shape: Any, x: Any, upper: bool = False) -> Any:
    """P(X ≤ x), or P(X > x), for X gamma with rate 1."""
    guard = _guard_bits(shape)
    if x <= 0 or x == mp.inf:
        return mp.mpf((x > 0) != upper)
    with mp.extraprec(guard + abs(mp.mag(x)).bit_length()):
        return _Point(shape, mp.zero, x, lambda: _gamma_slope(shape, x)).tail(upper)


def beta_tail(a: Any, b: Any, odds: Any, upper: bool = False) -> Any:
    """The probability that the odds of a Beta(a, b) variable are at most `odds`, or above them."""
    guard = _guard_bits(a, b)
    if odds <= 0 or odds == mp.inf:
        return mp.mpf((odds > 0) != upper)
    with mp.extraprec(guard + abs(mp.mag(odds)).bit_length()):
        if odds > 1:
            return _beta_point(b, a, 1 / odds).tail(not upper)
        return _beta_point(a, b, odds).tail(upper)


def beta_slope(a: Any, b: Any, odds: Any) -> Any:
    """The density of the logarithm of the odds."""
    return mp.exp(a * mp.log(odds) - (a + b) * mp.log1p(odds) - _log_beta(a, b, mp.prec))


@lru_cache(maxsize=4096)
def gamma_quantile(shape: Any, level: Any, precision: int) -> Any:
    guard = _guard_bits(shape)
    if _is_an_end(level):
        return mp.inf if level else mp.zero
    upper = level > 0.5
    tail = 1 - level if upper else level
    with mp.extraprec(guard + mp.mag(1 - mp.log(tail))):
        z = _rough_normal_quantile(tail) * (-1 if upper else 1)
        wilson_hilferty = shape * (1 - 1 / (9 * shape) + z / (3 * mp.sqrt(shape))) ** 3
        if shape >= 1 and tail > 1e-300 and wilson_hilferty > shape / 100:
            start = wilson_hilferty
        elif upper:
            # Laurent and Massart's bound. From the left, a first step could overshoot by any amount.
            start = shape + mp.sqrt(-2 * shape * mp.log(tail)) - mp.log(tail)
        else:
            start = shape * mp.exp(z / mp.sqrt(1 + shape))
        return _newton(
            lambda x: (gamma_tail(shape, x, upper), _gamma_slope(shape, x) * (-1 if upper else 1), shape + x),
            tail,
            start,
            precision,
        )


@lru_cache(maxsize=4096)
def odds_quantile(a: Any, b: Any, level: Any, precision: int) -> Any:
    guard = _guard_bits(a, b)
    if _is_an_end(level):
        return mp.inf if level else mp.zero
    if level > 0.5:
        return 1 / odds_quantile(b, a, 1 - level, precision)
    with mp.extraprec(guard + mp.mag(1 - mp.log(level))):
        start = a / b * mp.exp(_rough_normal_quantile(level) * mp.sqrt(1 / (1 + a) + 1 / (1 + b)))
        return _newton(lambda odds: (beta_tail(a, b, odds), beta_slope(a, b, odds), a + b), level, start, precision)


@lru_cache(maxsize=4096)
def normal_quantile(level: Any, precision: int) -> Any:
    if _is_an_end(level):
        return mp.inf if level else -mp.inf
    if level >= 0.5:
        return mp.zero if level == 0.5 else -normal_quantile(1 - level, precision)
    with mp.extraprec(20 - mp.mag(0.5 - level) + mp.mag(1 - mp.log(level))):
        z = mp.mpf(_rough_normal_quantile(level)) if level > 1e-300 else -mp.sqrt(-2 * mp.log(level))
        for _ in range(_MOST_NEWTON_STEPS):
            below = mp.ncdf(z)
            step = mp.log(below / level) * below / mp.npdf(z)
            z -= step
            if step**2 <= mp.ldexp(abs(z), -precision - 10):
                return z
    raise Undecided("the quantile was not found")


def _guard_bits(*parameters: Any) -> int:
    """Terms as large as a parameter cancel, and a small one divides."""
    if min(parameters) <= 0:
        raise ValueError("parameters that are not positive")
    bits = max(abs(mp.mag(x)) for x in parameters)
    if bits > _MOST_PARAMETER_BITS:
        raise Undecided("a parameter of a distribution is too large or too small to work with")
    return 24 + bits + max(0, -mp.mag(min(parameters)))


def _is_an_end(level: Any) -> bool:
    if not 0 <= level <= 1:
        raise ValueError("a level outside [0, 1]")
    return level in (0, 1)


def _rough_normal_quantile(level: Any) -> float:
    return NormalDist().inv_cdf(max(float(level), 1e-300))


def _newton(at: Callable[[Any], tuple[Any, Any, Any]], wanted: Any, x: Any, precision: int) -> Any:
    """Where a tail is `wanted`. `at` gives the tail, its slope in ln x, and a bound on that of the slope's logarithm.

    The logarithm of each tail is concave in ln x, so the steps converge from anywhere.
    """
    for _ in range(_MOST_NEWTON_STEPS):
        tail, slope, bend = at(x)
        step = mp.log(tail / wanted) * tail / slope
        x *= mp.exp(-step)
        if step**2 * (1 + bend) <= mp.ldexp(1, -precision - 10):
            return x
    raise Undecided("the quantile was not found")


@dataclass(frozen=True)
class _Point:
    """A point x, not much above 1/2, of Beta(a, b). There y = (a + b)x, which is `a` at the mean.

    A gamma law is the limit as b grows: x is 0, and y is the point. `slope` is xᵃ(1 - x)ᵇ/B(a, b), or its limit.
    """

    a: Any
    x: Any
    y: Any
    slope: Callable[[], Any]

    def tail(self, upper: bool) -> Any:
        a, y = self.a, self.y
        # This many standard deviations out, a continued fraction takes fewer terms than there are bits.
        reach = mp.sqrt(mp.prec) / 2
        above = y > a
        far = abs(y - a) > reach * (mp.sqrt(a) + reach)
        negligible = far and self.slope() < mp.eps
        if negligible and above != upper:
            return mp.one
        if a < _LARGEST_SUMMED * mp.prec and not (negligible and above):
            with mp.extraprec(max(0, 10 - mp.mag(self.slope())) if upper and y + 1 > a else 0):
                below = self._series()
                return 1 - below if upper else below
        outer = self._far_tail(above) if far else self._bridged(reach / mp.sqrt(a) * (1 if above else -1))
        return outer if above == upper else 1 - outer

    def _series(self) -> Any:
        """The lower tail. Its terms are positive, and are added in fixed point, which is many times quicker."""
        bits = mp.prec + 20
        above, rise, below, one = (int(mp.ldexp(x, bits)) for x in (self.y, self.x, self.a + 1, 1))
        term = total = one
        while term:
            term = term * above // below
            total, above, below = total + term, above + rise, below + one
        return self.slope() / self.a * mp.ldexp(total, -bits)

    def _far_tail(self, upper: bool) -> Any:
        """By Gauss's continued fraction for the hypergeometric function."""
        a, x, y = self.a, self.x, self.y
        bx = y - a * x

        def numerators() -> Iterator[Any]:
            for m in count():
                if upper:
                    c = bx + (2 * m + 1) * x
                    yield (m + 1 - a) * (1 - x) * (bx + m * x) / (c * (c - x))
                    yield (m + 1) * (1 - x) * (y + m * x) / (c * (c + x))
                else:
                    c = a + 2 * m + 1
                    yield -(a + m) * (y + m * x) / (c * (c - 1))
                    yield (m + 1) * (bx - (m + 1) * x) / (c * (c + 1))

        return self.slope() / (bx if upper else a) / _continued_fraction(numerators())

    def _bridged(self, stretch: Any) -> Any:
        """The tail beyond a point near the mean: that beyond the point × (1 + `stretch`), and the area between.

        The density's differential equation gives its Taylor series, whose terms cancel up to a precision's worth.
        """
        small = mp.ldexp(1, -mp.prec - 10)
        with mp.extraprec(5 * mp.prec // 4):
            a, x = self.a, self.x
            odds, decay = x / (1 - x), (self.y - (a + 1) * x) / (1 - x)
            before, term, height, area, k = mp.zero, mp.one, mp.zero, mp.zero, 0
            while abs(term) + abs(before) > small:
                height, area = height + term, area + term / (k + 1)
                following = (a - 1 - decay - (1 - odds) * k) * term - ((a - k) * odds + decay) * stretch * before
                before, term, k = term, following * stretch / (k + 1), k + 1
        slope = self.slope()
        further = slope * height * (1 + stretch) * (1 - odds * stretch)
        beyond = _Point(a, x * (1 + stretch), self.y * (1 + stretch), lambda: further)._far_tail(stretch > 0)
        return beyond + slope / (1 - x) * abs(stretch) * area


def _continued_fraction(numerators: Iterator[Any]) -> Any:
    """1 + d₁/(1 + d₂/(1 + …)), by Lentz's method."""
    small, most = mp.ldexp(1, -mp.prec), 20 * mp.prec
    with mp.extraprec(20):
        value, above, below, settled = mp.one, mp.one, mp.zero, 0
        for d in islice(numerators, most):
            above, below = 1 + d / above, 1 / (1 + d * below)
            value *= above * below
            settled = settled + 1 if abs(above * below - 1) <= small else 0
            if settled == 2:
                return value
    raise Undecided("a tail of a distribution was not found")


def _beta_point(a: Any, b: Any, odds: Any) -> _Point:
    x = odds / (1 + odds)
    return _Point(a, x, (a + b) * x, lambda: beta_slope(a, b, odds))


def _gamma_slope(shape: Any, x: Any) -> Any:
    return mp.exp(shape * mp.log(x) - _log_gamma(shape, mp.prec)) * mp.exp(mp.fneg(x, exact=True))


def _log_beta(a: Any, b: Any, precision: int) -> Any:
    return _log_gamma(a, precision) + _log_gamma(b, precision) - _log_gamma(a + b, precision)


@lru_cache(maxsize=1024)
def _log_gamma(x: Any, precision: int) -> Any:
    return mp.loggamma(x)
