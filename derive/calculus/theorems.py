"""The standard integrals and sums. Each takes the integral or sum as it is written, and its parameters."""

from __future__ import annotations

from typing import Any

import sympy as sp

from derive.kernel.distributions import ChiSquareCdf, NormalCdf
from derive.kernel.meaning import power
from derive.kernel.theorems import theorem
from derive.kernel.written import Call, Over, Plus, Power, Root, Times, hold, written


def _over(above: Any, base: Any, exponent: Any = 1) -> Any:
    return above if base == 1 else Over(above, base if exponent == 1 else Power(base, exponent))


def _gamma(argument: Any) -> Any:
    return Call(sp.gamma, argument)


@theorem("gamma integral", r"For $a, b > 0$, $\int_0^\infty x^{a-1} e^{-bx}\,dx = \Gamma(a)/b^a$.")
def gamma_integral(integral: Any, shape: Any, rate: Any) -> Any:
    return integral, "=", _over(_gamma(shape), rate, shape)


@theorem(
    "Weibull integral",
    r"For $a, b, k > 0$, $\int_0^\infty x^{a-1} e^{-bx^k}\,dx = \Gamma(a/k)/(k\,b^{a/k})$, which is"
    r" $\theta^a\,\Gamma(a/k)/k$ for $b = \theta^{-k}$.",
)
def weibull_integral(integral: Any, order: Any, rate: Any, shape: Any) -> Any:
    scale = sp.powdenest(power(rate, -1 / shape), force=True)
    if rate != 1 and len(str(scale)) < len(str(rate)):
        return integral, "=", Times(scale if order == 1 else Power(scale, order), Over(_gamma(order / shape), shape))
    below = shape if rate == 1 else Times(shape, rate if order == shape else Power(rate, order / shape))
    return integral, "=", Over(_gamma(order / shape), below)


@theorem(
    "incomplete gamma integral",
    r"For $a, b, k > 0$, $\int_0^t x^{a-1} e^{-bx^k}\,dx$ is the share $F_{\chi^2_{(2a/k)}}(2bt^k)$ of the integral"
    r" to infinity, $\Gamma(a/k)/(k\,b^{a/k})$.",
)
def incomplete_gamma_integral(integral: Any, order: Any, rate: Any, shape: Any) -> Any:
    whole = gamma_integral(integral, order, rate) if shape == 1 else weibull_integral(integral, order, rate, shape)
    lower, upper = integral.limits

    def cdf(end: Any) -> Any:
        size = Times(2 * rate, end if shape == 1 else Power(end, shape))
        return hold(1) if end == sp.oo else Call(ChiSquareCdf, 2 * order / shape, size)

    return integral, "=", Times(whole.right, cdf(upper) if lower == 0 else cdf(upper) - cdf(lower))


@theorem(
    "beta integral",
    r"For $a, b > 0$, $\int_0^1 x^{a-1}(1-x)^{b-1}\,dx = \int_0^\infty x^{a-1}(1+x)^{-a-b}\,dx"
    r" = \Gamma(a)\Gamma(b)/\Gamma(a+b)$.",
)
def beta_integral(integral: Any, a: Any, b: Any) -> Any:
    return integral, "=", Over(Times(_gamma(a), _gamma(b)), _gamma(a + b))


@theorem(
    "normal integral",
    r"For $\sigma > 0$, $\int_a^b e^{-(x-\mu)^2/(2\sigma^2)}\,dx"
    r" = \sigma\sqrt{2\pi}\,[\Phi((b-\mu)/\sigma) - \Phi((a-\mu)/\sigma)]$.",
)
def normal_integral(integral: Any, mean: Any, sd: Any) -> Any:
    lower, upper = integral.limits
    factors = [*([] if sd == 1 else [sd]), Root(2 * sp.pi)]

    def cdf(end: Any) -> Any:
        return Call(NormalCdf, _over(end if mean == 0 else hold(end) - mean, sd))

    top = hold(1) if upper == sp.oo else cdf(upper)
    if lower != written(-sp.oo):
        factors.append(top - cdf(lower))
    elif upper != sp.oo:
        factors.append(top)
    return integral, "=", Times(*factors)


@theorem(
    "lognormal integral",
    r"For $\sigma > 0$, $\int_0^\infty x^{r-1} e^{-(\ln x-\mu)^2/(2\sigma^2)}\,dx"
    r" = \sigma\sqrt{2\pi}\,e^{r\mu + r^2\sigma^2/2}$.",
)
def lognormal_integral(integral: Any, order: Any, mean: Any, sd: Any) -> Any:
    factors = (sd, Root(2 * sp.pi), sp.exp(order * mean + order**2 * sd**2 / 2))
    return integral, "=", Times(*(x for x in factors if x != 1))


@theorem("antiderivative", r"If $F' = f$ on an interval, then $\int f(x)\,dx = F(x) + C$ there.")
def antiderivative(integral: Any, primitive: Any) -> Any:
    return integral, "=", primitive


@theorem(
    "comparison test",
    r"A function that is at least a fixed multiple of $1/|x-c|$ near $c$, or of $1/|x|$ far out, has an infinite"
    r" integral there. So has one whose antiderivative grows without bound.",
)
def divergent_integral(integral: Any, infinity: Any) -> Any:
    return integral, "=", infinity


@theorem("comparison test", r"If $k\,a_k$ stays above some $c > 0$ for all large $k$, then $\sum_k a_k = \infty$.")
def divergent_series(total: Any, infinity: Any) -> Any:
    return total, "=", infinity


@theorem(
    "sum of powers",
    r"$\sum_{k=1}^n k = n(n+1)/2$, $\sum_{k=1}^n k^2 = n(n+1)(2n+1)/6$ and $\sum_{k=1}^n k^3 = [n(n+1)/2]^2$.",
)
def sum_of_powers(total: Any, degree: int, n: Any) -> Any:
    pair = (n, Plus(n, 1) if n.is_Number else n + 1)
    if degree == 2:
        return total, "=", Over(Times(*pair, Plus(Times(2, n), 1) if n.is_Number else 2 * n + 1), 6)
    half = Over(Times(*pair), 2)
    return total, "=", half if degree == 1 else Power(half, 2)


@theorem("geometric sum", r"For $r \ne 1$, $\sum_{k=0}^{n-1} a r^k = a(1-r^n)/(1-r)$.")
def geometric_sum(total: Any, first: Any, ratio: Any, count: Any) -> Any:
    share = Over(1 - Power(ratio, count), 1 - hold(ratio))
    return total, "=", share if first == 1 else Times(first, share)


@theorem("geometric series", r"For $|r| < 1$, $\sum_{k=0}^\infty a r^k = a/(1-r)$.")
def geometric_series(total: Any, first: Any, ratio: Any) -> Any:
    return total, "=", Over(first, 1 - hold(ratio))


@theorem(
    "differentiated geometric series",
    r"For $|r| < 1$, $\sum_{k=0}^\infty k(k-1)\cdots(k-j+1)\,r^k = j!\,r^j/(1-r)^{j+1}$.",
)
def geometric_moment(total: Any, ratio: Any, order: int) -> Any:
    return total, "=", Over(sp.factorial(order) * ratio**order, Power(1 - hold(ratio), order + 1))


@theorem("binomial theorem", r"$\sum_{k=0}^n \binom{n}{k} a^k b^{n-k} = (a+b)^n$.")
def binomial_theorem(total: Any, a: Any, b: Any, n: Any) -> Any:
    return total, "=", Power(Plus(a, b), n)


@theorem("exponential series", r"$\sum_{k=0}^\infty x^k/k! = e^x$.")
def exponential_series(total: Any, x: Any) -> Any:
    return total, "=", sp.exp(x)


@theorem("conditional probability", r"If $P(B) > 0$, then $P(A \mid B) = P(A \cap B)/P(B)$.")
def conditional_probability(chance: Any, both: Any, given: Any) -> Any:
    return chance, "=", Over(both, given)


@theorem("variance formula", r"$V(X) = E(X^2) - [E(X)]^2$.")
def variance_formula(variance: Any, mean_square: Any, mean: Any) -> Any:
    return variance, "=", mean_square - Power(mean, 2)


@theorem("linearity", r"$E(aX + bY + c) = a\,E(X) + b\,E(Y) + c$.")
def linearity_of_expectation(mean: Any, terms: Any) -> Any:
    return mean, "=", terms


@theorem("independence", r"If $X$ and $Y$ are independent, then $E(XY) = E(X)\,E(Y)$.", "independent")
def mean_of_product(mean: Any, means: Any) -> Any:
    return mean, "=", Times(*means)


@theorem(
    "variance of a sum",
    r"If $X$ and $Y$ are independent, then $V(aX + bY + c) = a^2\,V(X) + b^2\,V(Y)$.",
    "independent",
)
def variance_of_sum(variance: Any, terms: Any) -> Any:
    return variance, "=", Plus(*(v if abs(a) == 1 else Times(Power(a, 2), v) for a, v in terms))
