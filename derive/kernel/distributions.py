"""Distribution functions and quantiles: sympy functions that stay as written and evaluate at any precision."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from math import comb
from statistics import NormalDist
from typing import Any

from mpmath import mp
from sympy import Expr, Float, Function, Rational, S, exp, gamma, pi, sqrt
from sympy.core.function import ArgumentIndexError

from derive.kernel.masses import binomial_mass, poisson_mass


class Tabulated(Function):
    """A function that students look up. Its last argument is the point or level; the others are parameters.

    `template` is how the course writes it, with #1, #2, … for the arguments. `compute` raises ValueError
    outside its domain.
    """

    template: str
    is_real = True

    @staticmethod
    def compute(*arguments: Any) -> Any:
        raise NotImplementedError

    def _eval_evalf(self, prec: int) -> Expr | None:
        if not all(argument.is_number for argument in self.args):
            return None
        with mp.workprec(prec + 20):
            return Float(self.compute(*(x._to_mpmath(prec + 20) for x in self.args)), precision=prec)


class NormalCdf(Tabulated):
    """Φ(z)"""

    nargs = 1
    template = r"\Phi(#1)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        return mp.ncdf(*arguments)

    def fdiff(self, argindex: int = 1) -> Expr:
        return exp(-(self.args[0] ** 2) / 2) / sqrt(2 * pi)


class NormalQuantile(Tabulated):
    """Φ⁻¹(level)"""

    nargs = 1
    template = r"\Phi^{-1}(#1)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        (level,) = arguments
        if not 0 <= level <= 1:
            raise ValueError("a level outside [0, 1]")
        if 0 < level < 1e-30:
            # 2 level - 1 would need as many more digits as the level has zeros.
            with mp.extraprec(20 + mp.mag(mp.log(level))):
                return mp.findroot(lambda z: mp.log(mp.ncdf(z) / level), -mp.sqrt(-2 * mp.log(level)), verify=False)
        with mp.extraprec(max(0, -mp.mag(level)) if level else 0):
            return mp.sqrt(2) * mp.erfinv(2 * level - 1)


class ChiSquareCdf(Tabulated):
    """ChiSquareCdf(degrees, x)"""

    nargs = 2
    template = r"F_{\chi^2_{(#1)}}(#2)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        degrees, x = arguments
        return _gamma_cdf(degrees / 2, x / 2)

    def fdiff(self, argindex: int = 2) -> Expr:
        if argindex != 2:
            raise ArgumentIndexError(self, argindex)
        half, x = self.args[0] / 2, self.args[1]
        return x ** (half - 1) * exp(-x / 2) / (2**half * gamma(half))


class ChiSquareQuantile(Tabulated):
    """ChiSquareQuantile(degrees, level): the point with probability `level` below it."""

    nargs = 2
    template = r"F^{-1}_{\chi^2_{(#1)}}(#2)"
    is_nonnegative = True

    @staticmethod
    def compute(*arguments: Any) -> Any:
        degrees, level = arguments
        return 2 * _gamma_quantile(degrees / 2, level, mp.prec)


class BinomialCdf(Tabulated):
    """BinomialCdf(n, p, x)"""

    nargs = 3
    template = r"F_{\text{Binomial}(#1,\,#2)}(#3)"

    @classmethod
    def eval(cls, n: Expr, p: Expr, x: Expr) -> Expr | None:
        """A certain event is exactly 1, which no number of digits could show."""
        whole = n.is_Integer and n >= 0 and x.is_Rational and x >= 0 and p.is_Rational and 0 <= p <= 1
        return S.One if whole and (p == 0 or x >= n) else None

    @staticmethod
    def compute(*arguments: Any) -> Any:
        n, p, x = arguments
        total = binomial_mass(n, p, mp.zero, mp.floor(x))
        return mp.one if x >= n else total


class PoissonCdf(Tabulated):
    """PoissonCdf(mean, x)"""

    nargs = 2
    template = r"F_{\text{Poisson}(#1)}(#2)"

    @classmethod
    def eval(cls, mean: Expr, x: Expr) -> Expr | None:
        return S.One if mean == 0 and x.is_nonnegative else None

    @staticmethod
    def compute(*arguments: Any) -> Any:
        mean, x = arguments
        if mean < 0:
            raise ValueError("a negative mean")
        if x < 0 or x == mp.inf:
            return mp.mpf(x > 0)
        count = int(mp.floor(x))
        if count >= mean:
            return 1 - _gamma_cdf(mp.mpf(count + 1), mean)
        return poisson_mass(mean, mp.zero, mp.mpf(count))


class HypergeometricCdf(Tabulated):
    """HypergeometricCdf(lot, defectives, n, x)"""

    nargs = 4
    template = r"F_{\text{Hypergeometric}(#1,\,#2,\,#3)}(#4)"

    @classmethod
    def eval(cls, lot: Expr, marked: Expr, n: Expr, x: Expr) -> Expr | None:
        """No table has this law, and its values are fractions."""
        if not all(y.is_Integer for y in (lot, marked, n, x)) or not (0 <= marked <= lot and 0 <= n <= lot):
            return None
        return Rational(*_hypergeometric_ways(int(lot), int(marked), int(n), int(x)))

    @staticmethod
    def compute(*arguments: Any) -> Any:
        lot, marked, n, x = arguments
        if not (0 <= marked <= lot and 0 <= n <= lot and all(map(mp.isint, (lot, marked, n)))):
            raise ValueError("no hypergeometric distribution")
        return mp.fdiv(*_hypergeometric_ways(int(lot), int(marked), int(n), int(mp.floor(max(-1, min(x, n))))))


class NoncentralStudentCdf(Tabulated):
    """NoncentralStudentCdf(degrees, noncentrality, x)"""

    nargs = 3
    template = r"F_{t_{(#1,\,#2)}}(#3)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        degrees, shift, x = arguments
        if mp.isinf(shift):
            return mp.mpf(shift < 0)
        # The series has an absolute error, so a far tail takes more digits.
        for extra in (64, 512, 4096):
            with mp.extraprec(extra):
                side = 1 if x >= 0 else -1
                value = (side < 0) + side * _noncentral_cdf(degrees, side * shift, side * x, mp.prec)
            if value > mp.ldexp(1, 20 - extra):
                return value
        raise NotImplementedError("it lies too far out in the tail")


class StudentCdf(Tabulated):
    """StudentCdf(degrees, x)"""

    nargs = 2
    template = r"F_{t_{(#1)}}(#2)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        degrees, x = arguments
        tail = _odds_cdf(degrees / 2, mp.mpf(0.5), degrees / x**2 if x else mp.inf) / 2
        return tail if x < 0 else 1 - tail


class StudentQuantile(Tabulated):
    """StudentQuantile(degrees, level)"""

    nargs = 2
    template = r"F^{-1}_{t_{(#1)}}(#2)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        degrees, level = arguments
        odds = _odds_quantile(degrees / 2, mp.mpf(0.5), 2 * min(level, 1 - level), mp.prec)
        return mp.sign(2 * level - 1) * (mp.sqrt(degrees / odds) if odds else mp.inf)


class FisherCdf(Tabulated):
    """FisherCdf(degrees above, degrees below, x)"""

    nargs = 3
    template = r"F_{F_{(#1,\,#2)}}(#3)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        above, below, x = arguments
        return _odds_cdf(above / 2, below / 2, above * x / below)


class FisherQuantile(Tabulated):
    """FisherQuantile(degrees above, degrees below, level)"""

    nargs = 3
    template = r"F^{-1}_{F_{(#1,\,#2)}}(#3)"
    is_nonnegative = True

    @staticmethod
    def compute(*arguments: Any) -> Any:
        above, below, level = arguments
        return _odds_quantile(above / 2, below / 2, level, mp.prec) * below / above


class BetaCdf(Tabulated):
    """BetaCdf(a, b, x)"""

    nargs = 3
    template = r"F_{\text{Beta}(#1,\,#2)}(#3)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        a, b, x = arguments
        return _odds_cdf(a, b, x / (1 - x) if x < 1 else mp.inf)


class BetaQuantile(Tabulated):
    """BetaQuantile(a, b, level)"""

    nargs = 3
    template = r"F^{-1}_{\text{Beta}(#1,\,#2)}(#3)"
    is_nonnegative = True

    @staticmethod
    def compute(*arguments: Any) -> Any:
        a, b, level = arguments
        odds = _odds_quantile(a, b, level, mp.prec)
        return mp.one if odds == mp.inf else odds / (1 + odds)


def _hypergeometric_ways(lot: int, marked: int, n: int, x: int) -> tuple[int, int]:
    """The samples with at most x marked items, and all samples."""
    return sum(comb(marked, k) * comb(lot - marked, n - k) for k in range(min(x, n) + 1)), comb(lot, n)


@lru_cache(maxsize=256)
def _noncentral_cdf(degrees: Any, shift: Any, x: Any, precision: int) -> Any:
    """For x ≥ 0: a Poisson mixture of beta distribution functions, each found from the one before."""
    total, mean, b, odds = mp.ncdf(-shift), shift**2 / 2, degrees / 2, x**2 / degrees
    if not x:
        return total
    for a, weight in ((mp.mpf(0.5), mp.exp(-mean)), (mp.one, mp.exp(-mean) * shift * mp.sqrt(2 / mp.pi))):
        beta, drop = _odds_cdf(a, b, odds), _odds_density(a, b, odds) * odds / a
        while a < mean + 1 or abs(weight) > mp.eps:
            total += weight * beta / 2
            beta, drop = beta - drop, drop * (a + b) / (a + 1) * odds / (1 + odds)
            weight, a = weight * mean / (a + 0.5), a + 1
    return total


def _odds_cdf(a: Any, b: Any, odds: Any) -> Any:
    """P(X / (1 - X) ≤ odds) for X ~ Beta(a, b). Odds keep their digits in both tails."""
    if a <= 0 or b <= 0:
        raise ValueError("parameters that are not positive")
    if odds <= 0 or odds == mp.inf:
        return mp.mpf(odds > 0)
    with mp.extraprec(20 + max(0, mp.mag(a + b))):
        mirrored = odds > (a + 1) / (b + 1)
        if mirrored:
            a, b, odds = b, a, 1 / odds
        # Left of the mode the terms of this series are positive and fall from the first.
        # They are summed in fixed point, which is many times quicker.
        bits = mp.prec + 20
        above, below, x, one = (int(mp.ldexp(y, bits)) for y in (a + b, a + 1, odds / (1 + odds), 1))
        term = total = one
        while term:
            term = (term * x >> bits) * above // below
            total, above, below = total + term, above + one, below + one
        tail = _odds_density(a, b, odds) * odds / a * mp.ldexp(total, -bits)
        return 1 - tail if mirrored else tail


def _odds_density(a: Any, b: Any, odds: Any) -> Any:
    return mp.exp((a - 1) * mp.log(odds) - (a + b) * mp.log(1 + odds) - _log_beta(a, b, mp.prec))


@lru_cache(maxsize=256)
def _log_beta(a: Any, b: Any, precision: int) -> Any:
    return mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)


@lru_cache(maxsize=4096)
def _odds_quantile(a: Any, b: Any, level: Any, precision: int) -> Any:
    if a <= 0 or b <= 0 or not 0 <= level <= 1:
        raise ValueError("no such quantile")
    if level in (0, 1):
        return mp.inf if level else mp.zero
    if level > 0.5:
        return 1 / _odds_quantile(b, a, 1 - level, precision)
    with mp.extraprec(20 + max(0, mp.mag(a + b))):
        # The logarithm of the cdf is concave in that of the odds, so Newton's steps converge from anywhere.
        odds = a / b
        for _ in range(200 + precision):
            below = _odds_cdf(a, b, odds)
            step = mp.log(below / level) * below / (odds * _odds_density(a, b, odds))
            odds *= mp.exp(-step)
            # The error left is of the order of the step's square.
            if step**2 * (1 + a + b) <= mp.ldexp(1, -precision - 10):
                return odds
    raise ValueError("the quantile was not found")


def _gamma_cdf(shape: Any, x: Any) -> Any:
    if shape <= 0:
        raise ValueError("degrees of freedom that are not positive")
    if x <= 0:
        return mp.zero
    if x == mp.inf or x > 2 * shape + 4 * mp.prec + 8 * mp.sqrt(shape * mp.prec):
        return mp.one
    # mpmath's gammainc gives up for large shapes; this series has positive terms only.
    with mp.extraprec(20 + max(0, mp.mag(shape))):
        front = mp.exp(shape * mp.log(x) - x - mp.loggamma(shape + 1))
        return front * mp.hyp1f1(1, shape + 1, x, maxterms=10**6)


@lru_cache(maxsize=4096)
def _gamma_quantile(shape: Any, level: Any, precision: int) -> Any:
    if shape <= 0 or not 0 <= level <= 1:
        raise ValueError("no such quantile")
    if level in (0, 1):
        return mp.inf if level else mp.zero
    z = NormalDist().inv_cdf(min(max(float(level), 1e-300), 1 - 1e-16))
    wilson_hilferty = shape * (1 - 1 / (9 * shape) + z / (3 * mp.sqrt(shape))) ** 3
    small_x = mp.exp((mp.log(level) + mp.loggamma(shape + 1)) / shape)
    with mp.extraprec(20 - mp.mag(1 - level)):
        log_gamma = mp.loggamma(shape)
        return _newton(
            lambda x: _gamma_cdf(shape, x) - level,
            lambda x: mp.exp((shape - 1) * mp.log(x) - x - log_gamma),
            max(wilson_hilferty, small_x),
            precision,
        )


def _newton(excess: Callable[[Any], Any], slope: Callable[[Any], Any], x: Any, precision: int) -> Any:
    """The positive root of an increasing function, by Newton's steps kept inside a bracket."""
    low, high = mp.zero, mp.inf
    for _ in range(200 + precision):
        gap = excess(x)
        step = gap / slope(x)
        if abs(step) <= mp.ldexp(x, -precision - 2):
            return x
        low, high = (x, high) if gap < 0 else (low, x)
        x -= step
        if not low < x < high:
            x = (low + high) / 2
    raise ValueError("the quantile was not found")
