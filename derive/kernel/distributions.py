"""Distribution functions and quantiles: sympy functions that stay as written and evaluate at any precision."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from mpmath import mp
from sympy import Expr, Float, Function, Rational, S, exp, gamma, pi, sqrt
from sympy.core.function import ArgumentIndexError

from derive.kernel.masses import binomial_mass, hypergeometric_fraction, hypergeometric_mass, poisson_mass
from derive.kernel.quadrature import Undecided
from derive.kernel.tails import beta_slope, beta_tail, gamma_quantile, gamma_tail, normal_quantile, odds_quantile

_FAR_TAIL = "it lies too far out in the tail"
_LARGEST_SUMMED_SHIFT = 400
_MOST_DEGREES = 10_000
_MOST_HALVINGS = 6
_FURTHEST_NODE = 100


class Tabulated(Function):
    """A function that students look up. Its last argument is the point or level; the others are parameters.

    `template` is how the course writes it, with #1, #2, … for the arguments. `compute` raises ValueError
    outside its domain, and Undecided where the value cannot be found quickly.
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
            try:
                return Float(self.compute(*(x._to_mpmath(prec + 20) for x in self.args)), precision=prec)
            except Undecided:
                return None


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
        return normal_quantile(level, mp.prec)


class ChiSquareCdf(Tabulated):
    """ChiSquareCdf(degrees, x)"""

    nargs = 2
    template = r"F_{\chi^2_{(#1)}}(#2)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        degrees, x = arguments
        return gamma_tail(degrees / 2, x / 2)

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
        return 2 * gamma_quantile(degrees / 2, level, mp.prec)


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
        return poisson_mass(mean, mp.zero, mp.floor(x))


class HypergeometricCdf(Tabulated):
    """HypergeometricCdf(lot, defectives, n, x)"""

    nargs = 4
    template = r"F_{\text{Hypergeometric}(#1,\,#2,\,#3)}(#4)"

    @classmethod
    def eval(cls, lot: Expr, marked: Expr, n: Expr, x: Expr) -> Expr | None:
        """No table has this law, and its values are fractions, unless they would run to many thousands of digits."""
        if not all(y.is_Integer for y in (lot, marked, n, x)) or not (0 <= marked <= lot and 0 <= n <= lot):
            return None
        ways = hypergeometric_fraction(int(lot), int(marked), int(n), int(x))
        return None if ways is None else Rational(*ways)

    @staticmethod
    def compute(*arguments: Any) -> Any:
        lot, marked, n, x = arguments
        if not (0 <= marked <= lot and 0 <= n <= lot and all(map(mp.isint, (lot, marked, n)))):
            raise ValueError("no hypergeometric distribution")
        return hypergeometric_mass(int(lot), int(marked), int(n), int(mp.floor(max(-1, min(x, n)))))


class NoncentralStudentCdf(Tabulated):
    """NoncentralStudentCdf(degrees, noncentrality, x)"""

    nargs = 3
    template = r"F_{t_{(#1,\,#2)}}(#3)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        degrees, shift, x = arguments
        if degrees <= 0:
            raise ValueError("degrees of freedom that are not positive")
        if mp.isinf(shift) or mp.isinf(x):
            return mp.mpf(x > shift)
        if not x:
            return mp.ncdf(-shift)
        # The series has an absolute error, so a far tail takes more digits. The integral has not, but is slower, and
        # its integrand has a corner unless the shift is large.
        is_smooth = shift**2 > 4 * mp.prec + 1000
        for extra in (64, 512, 1100) if not is_smooth else (128,) if abs(shift) < _LARGEST_SUMMED_SHIFT else ():
            with mp.extraprec(extra):
                side = 1 if x >= 0 else -1
                value = (side < 0) + side * _noncentral_cdf(degrees, side * shift, side * x, mp.prec)
            if value > mp.ldexp(1, 20 - extra):
                return min(value, mp.one)
        if is_smooth:
            return min(_noncentral_integral(degrees, shift, x, mp.prec), mp.one)
        raise Undecided(_FAR_TAIL)


class StudentCdf(Tabulated):
    """StudentCdf(degrees, x)"""

    nargs = 2
    template = r"F_{t_{(#1)}}(#2)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        degrees, x = arguments
        tail = beta_tail(degrees / 2, mp.mpf(0.5), degrees / x**2 if x else mp.inf) / 2
        return tail if x < 0 else 1 - tail


class StudentQuantile(Tabulated):
    """StudentQuantile(degrees, level)"""

    nargs = 2
    template = r"F^{-1}_{t_{(#1)}}(#2)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        degrees, level = arguments
        odds = odds_quantile(degrees / 2, mp.mpf(0.5), 2 * min(level, 1 - level), mp.prec)
        return mp.sign(2 * level - 1) * (mp.sqrt(degrees / odds) if odds else mp.inf)


class FisherCdf(Tabulated):
    """FisherCdf(degrees above, degrees below, x)"""

    nargs = 3
    template = r"F_{F_{(#1,\,#2)}}(#3)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        above, below, x = arguments
        return beta_tail(above / 2, below / 2, above * x / below)


class FisherQuantile(Tabulated):
    """FisherQuantile(degrees above, degrees below, level)"""

    nargs = 3
    template = r"F^{-1}_{F_{(#1,\,#2)}}(#3)"
    is_nonnegative = True

    @staticmethod
    def compute(*arguments: Any) -> Any:
        above, below, level = arguments
        return odds_quantile(above / 2, below / 2, level, mp.prec) * below / above


class BetaCdf(Tabulated):
    """BetaCdf(a, b, x)"""

    nargs = 3
    template = r"F_{\text{Beta}(#1,\,#2)}(#3)"

    @staticmethod
    def compute(*arguments: Any) -> Any:
        a, b, x = arguments
        return beta_tail(a, b, x / (1 - x) if x < 1 else mp.inf)


class BetaQuantile(Tabulated):
    """BetaQuantile(a, b, level)"""

    nargs = 3
    template = r"F^{-1}_{\text{Beta}(#1,\,#2)}(#3)"
    is_nonnegative = True

    @staticmethod
    def compute(*arguments: Any) -> Any:
        a, b, level = arguments
        odds = odds_quantile(a, b, level, mp.prec)
        return mp.one if odds == mp.inf else odds / (1 + odds)


@lru_cache(maxsize=256)
def _noncentral_cdf(degrees: Any, shift: Any, x: Any, precision: int) -> Any:
    """For x > 0: a Poisson mixture of beta distribution functions, over the terms that have any weight."""
    total, mean, b, odds = mp.ncdf(-shift), shift**2 / 2, degrees / 2, x**2 / degrees
    first = max(0, mp.floor(mean - mp.sqrt(2 * mean * precision)))
    for a, sign in ((first + 0.5, 1), (first + 1, mp.sign(shift))):
        weight = sign * mp.exp(-mean) * mean ** (a - 0.5) / mp.gamma(a + 0.5)
        beta, drop = beta_tail(a, b, odds), beta_slope(a, b, odds) / a
        while a < mean + 1 or abs(weight) > mp.eps:
            total += weight * beta / 2
            beta, drop = beta - drop, drop * (a + b) / (a + 1) * odds / (1 + odds)
            weight, a = weight * mean / (a + 0.5), a + 1
    return total


@lru_cache(maxsize=256)
def _noncentral_integral(degrees: Any, shift: Any, x: Any, precision: int) -> Any:
    """P(Z + shift ≤ xS), where S² is chi-square over its degrees, and the series would take too many terms.

    It is averaged over whichever of Z and S moves the event less, so that the integrand is smooth.
    """
    half = degrees / 2
    with mp.extraprec(20 + 2 * max(0, mp.mag(degrees), mp.mag(shift))):
        width, constant = 1 / mp.sqrt(half), half * mp.log(half) - mp.loggamma(half)

        def over_s(z: Any) -> Any:
            u = z * width
            return width * mp.exp(constant + half * (u - mp.exp(u))) * mp.ncdf(x * mp.exp(u / 2) - shift)

        def over_z(z: Any) -> Any:
            return mp.npdf(z) * gamma_tail(half, half * max(0, (z + shift) / x) ** 2, upper=x > 0)

        if degrees > 100 and x**2 < (2 if degrees < _MOST_DEGREES else 50) * degrees:
            return _area(over_s, precision)
        if degrees >= _MOST_DEGREES and abs(shift / x - 1) < width * mp.sqrt(precision):
            raise Undecided("a noncentral t probability takes too long with so many degrees of freedom")
        return _area(over_z, precision)


def _area(hump: Callable[[Any], Any], precision: int) -> Any:
    """The integral of a smooth hump of about unit width near 0. Halving the step at least doubles the right digits."""
    total = hump(mp.zero)
    if total < mp.exp(-(_FURTHEST_NODE**2) / 8):
        raise Undecided(_FAR_TAIL)
    step, earlier = mp.mpf(6) / mp.sqrt(precision), None
    for halvings in range(_MOST_HALVINGS):
        for side in (step, -step):
            at = side
            while (height := hump(at)) > mp.ldexp(total, -precision - 10):
                total, at = total + height, at + side * (2 if halvings else 1)
                if abs(at) > _FURTHEST_NODE:
                    raise Undecided(_FAR_TAIL)
        if earlier is not None and abs(total * step / earlier - 1) < mp.ldexp(1, -precision // 2 - 5):
            return total * step
        step, earlier = step / 2, total * step
    raise Undecided(_FAR_TAIL)
