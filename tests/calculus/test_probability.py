import math

import pytest
import sympy as sp
from scipy import stats
from sympy.stats import (
    Binomial,
    Cauchy,
    Die,
    Expectation,
    Exponential,
    Geometric,
    Normal,
    Pareto,
    Poisson,
    Probability,
    Variance,
    Weibull,
)

from derive.calculus.probability import explain_probability
from derive.errors import InputError

T, U = Exponential("T", 0.5), Exponential("U", 2)
X, Y = Normal("X", 10, 2), Normal("Y", 8, 1.5)
B, N, D = Binomial("B", 20, 0.1), Poisson("N", 3), Die("D")


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        (Probability(T > 5, T > 3), stats.expon.sf(2, scale=2)),
        (Probability(T < -1), 0),
        (Probability(T < U), 0.5 / 2.5),
        (Probability((X > 9) & (X < 13)), stats.norm.cdf(13, 10, 2) - stats.norm.cdf(9, 10, 2)),
        (Probability(X > Y), stats.norm.sf(0, 2, 2.5)),
        (Probability(B < 2), stats.binom.cdf(1, 20, 0.1)),
        (Probability(B >= 2), stats.binom.sf(1, 20, 0.1)),
        (Probability(N > 2.5), stats.poisson.sf(2, 3)),
        (Probability(D + Die("F") > 9), 6 / 36),
        (Expectation(Weibull("W", 2, 1.5)), stats.weibull_min.mean(1.5, scale=2)),
        (Expectation(T, T > 2), 4),
        (Expectation(T * D + 1), 2 * 3.5 + 1),
        (Variance(2 * T - N), 4 * stats.expon.var(scale=2) + stats.poisson.var(3)),
        (Variance(Pareto("P", 1, 2)), math.inf),
    ],
)
def test_a_question_agrees_with_scipy_or_a_count(question, expected):
    assert explain_probability(question).value == pytest.approx(expected)


def test_an_answer_is_in_the_authors_own_symbols():
    p = sp.Symbol("p")
    variance = explain_probability(Variance(Geometric("G", p))).expr
    assert float(variance.subs(p, 0.3)) == pytest.approx(stats.geom.var(0.3))


def test_the_cauchy_distribution_has_no_mean():
    assert explain_probability(Expectation(Cauchy("C", 0, 1))).value == "does not exist"


def test_an_impossible_condition_is_refused():
    with pytest.raises(InputError, match="probability 0"):
        explain_probability(Probability(T > 1, T < 0))
