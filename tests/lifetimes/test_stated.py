import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate
from sympy import Piecewise, exp, log, sqrt

from derive import InputError
from derive.kernel.steps import Evidence
from derive.lifetimes import Lifetime

t, p, a, b = sp.symbols("t p a b")


@pytest.mark.parametrize(
    ("make", "formula", "family"),
    [
        (Lifetime.from_cdf, 1 - exp(-t / 500), "Exponential(rate=0.002)"),
        (Lifetime.from_reliability, exp(-((t / 570) ** 0.5)), "Weibull(scale=570, shape=0.5)"),
        (Lifetime.from_cumulative_hazard, t**2 / 100, "Weibull(scale=10, shape=2)"),
        (Lifetime.from_cdf, 1 - exp(-a * t**b), "Weibull(scale=a**(-1/b), shape=b)"),
        (Lifetime.from_density, t * exp(-t / 2) / 4, "Gamma(shape=2, rate=0.5)"),
        (Lifetime.from_reliability, (1 + a * t) * exp(-a * t), "Gamma(shape=2, rate=a)"),
        (Lifetime.from_hazard, t / (1 + t), "Gamma(shape=2, rate=1)"),
        (Lifetime.from_density, exp(-((log(t) - 1) ** 2) / 8) / (t * sqrt(8 * sp.pi)), "Lognormal(mu=1, sigma=2)"),
        (Lifetime.from_hazard, 0.01 * exp(0.2 * t), "Gompertz(rate=0.01, growth=0.2)"),
        (Lifetime.from_hazard, Piecewise((1 / (4 - t), t < 4)), "Uniform(lower=0, upper=4)"),
        (Lifetime.from_reliability, sp.Min(1, 8 / t**3), "Pareto(scale=2, shape=3)"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_family_is_recognised_in_any_of_its_functions(make, formula, family):
    law = make(formula)
    assert repr(law) == family
    assert Evidence.ASSUMED not in {step.evidence for step in law.reliability(at=3).steps}


def test_a_random_variable_gives_its_law():
    from sympy import stats

    assert repr(Lifetime.from_random_variable(stats.Gamma("T", 3, 2))) == "Gamma(shape=3, rate=0.5)"
    assert Lifetime.from_random_variable(stats.Beta("T", 2, 3)).mean().value == pytest.approx(0.4)
    with pytest.raises(InputError, match="continuous"):
        Lifetime.from_random_variable(stats.Poisson("N", 3))


def test_the_mean_life_after_burn_in_is_found_in_symbols():
    slow, fast, burn = sp.symbols("lambda_1 lambda_2 b")
    mixed = (1 - p) * exp(-slow * t) + p * exp(-fast * t)
    survival = Piecewise((1, t < burn), (mixed / mixed.subs(t, burn), True))
    mean = Lifetime.from_reliability(survival, assuming=[p > 0, p < 1]).mean().expr
    assert float(mean.subs({slow: 1e-4, fast: 1e-2, p: 0.05, burn: 200})) == pytest.approx(10128.6, abs=0.05)


@settings(derandomize=True, deadline=None, max_examples=2)
@given(st.integers(1, 9), st.integers(1, 9), st.integers(1, 9), st.integers(1, 19))
def test_a_stepped_hazard_agrees_with_quadrature(early, late, change, twentieths):
    law = Lifetime.from_hazard(Piecewise((early / 10, t < change), (late / 7, True)))

    def survival(x):
        return math.exp(-early / 10 * min(x, change) - late / 7 * max(x - change, 0))

    area = integrate.quad(survival, 0.5, change)[0] + integrate.quad(survival, change, math.inf)[0]
    assert law.mean_residual_life(at=0.5).value == pytest.approx(area / survival(0.5))
    assert survival(law.reliable_life(twentieths / 20).value) == pytest.approx(twentieths / 20)


def test_a_triangular_density_gives_the_other_functions():
    law = Lifetime.from_density(Piecewise((t / 25, t < 5), ((10 - t) / 25, t < 10)))
    assert law.reliability().expr.subs(t, 6) == sp.Rational(8, 25)
    assert law.hazard().expr.subs(t, 6) == sp.Rational(1, 2)
    assert law.cumulative_hazard(at=3).value == pytest.approx(-math.log(0.82))
    assert law.variance().expr == sp.Rational(25, 6)
    assert law.quantile(0.5).value == law.reliable_life(0.5).value == 5


def test_a_breakpoint_belongs_to_the_case_that_the_author_gave_it_to():
    assert Lifetime.from_hazard(Piecewise((1, t <= 5), (3, True))).hazard(at=5).value == 1
    assert Lifetime.from_hazard(Piecewise((1, t < 5), (3, True))).hazard(at=5).value == 3


def test_a_pause_in_failures_separates_the_quantile_from_the_reliable_life():
    law = Lifetime.from_density(Piecewise((0.5, t < 1), (0, t < 3), (0.5, t < 4)))
    assert (law.quantile(0.5).value, law.reliable_life(0.5).value) == (1, 3)


def test_a_heavy_tail_has_an_infinite_mean():
    assert Lifetime.from_cdf(t / (1 + t)).mean().value == math.inf


@pytest.mark.parametrize(
    ("make", "formula", "reason"),
    [
        (Lifetime.from_hazard, exp(-t), r"total is finite \(1\)"),
        (Lifetime.from_hazard, (t - 1) * (t - 2), "is negative at t = 1"),
        (Lifetime.from_density, 2 * exp(-t), "integrates to 2, not to 1"),
        (Lifetime.from_density, 1 / (1 + t), "diverges"),
        (Lifetime.from_reliability, exp(-t) / 2, "start from 1 at time 0, not 0.5"),
        (Lifetime.from_reliability, (1 + exp(-t)) / 2, "tend to 0"),
        (Lifetime.from_reliability, (1 + 3 * t) * exp(-t), "increases"),
        (Lifetime.from_reliability, Piecewise((1, t < 1), (exp(-t), True)), "jumps"),
        (Lifetime.from_cdf, t, "tend to 1"),
        (Lifetime.from_cumulative_hazard, 1 - exp(-t), "tend to"),
        (Lifetime.from_hazard, Piecewise((1, t < a), (2, t < b), (3, True)), "order of the times"),
        (Lifetime.from_hazard, Piecewise((1, t < 1), (2, t > 2)), "no formula for 1"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_function_of_no_lifetime_is_refused_with_the_reason(make, formula, reason):
    with pytest.raises(InputError, match=reason):
        make(formula)
