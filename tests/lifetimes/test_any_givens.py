"""Every question, at random and at extreme givens, against scipy and quadrature."""

import math

import pytest
import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from derive import InputError
from derive.lifetimes import Exponential, Gamma, Gompertz, Lifetime, Lognormal, Normal, Pareto, Uniform, Weibull

t, a, b = sp.symbols("t a b", positive=True)


def examples(count):
    return settings(derandomize=True, deadline=None, max_examples=count)


decades, tenths = st.integers(-9, 9), st.integers(3, 60)


def short(x):
    return float(f"{x:.4g}")


def near(truth):
    return pytest.approx(truth, rel=1e-6, abs=0)


# Each family at a scale and a shape, beside the same law in scipy.
FAMILIES = {
    "exponential": lambda size, _: (Exponential(mean=size), stats.expon(scale=size)),
    "Weibull": lambda size, k: (Weibull(scale=size, shape=k), stats.weibull_min(k, scale=size)),
    "gamma": lambda size, k: (Gamma(shape=k, scale=size), stats.gamma(k, scale=size)),
    "lognormal": lambda size, k: (
        Lognormal(mu=round(math.log(size)), sigma=short(k / 4)),
        stats.lognorm(short(k / 4), scale=math.exp(round(math.log(size)))),
    ),
    "normal": lambda size, k: (Normal(mean=size, sd=short(size * k / 50)), stats.norm(size, short(size * k / 50))),
    "uniform": lambda size, k: (
        Uniform(lower=size, upper=short(size + size * k)),
        stats.uniform(size, short(size + size * k) - size),
    ),
    "Pareto": lambda size, k: (Pareto(scale=size, shape=short(k + 2)), stats.pareto(k + 2, scale=size)),
    "Gompertz": lambda size, k: (
        Gompertz(rate=short(k / size), growth=short(1 / size)),
        stats.gompertz(k, scale=size),
    ),
}


@examples(6)
@given(st.sampled_from(list(FAMILIES)), decades, tenths, st.sampled_from([0.3, 0.5, 0.9]))
@example("Weibull", 9, 37, 1e-9)
@example("gamma", -9, 3, 0.999)
@example("normal", 9, 3, 1e-9)
def test_a_familys_functions_and_quantiles_agree_with_scipy(family, decade, shape, level):
    law, reference = FAMILIES[family](short(10.0**decade), shape / 10)
    age, later = short(reference.ppf(0.4)), short(reference.isf(1e-3))
    assert law.reliability(at=later).value == near(reference.sf(later))
    assert law.failure_probability(at=age).value == near(reference.cdf(age))
    assert law.hazard(at=age).value == near(reference.pdf(age) / reference.sf(age))
    assert law.reliable_life(level).value == near(reference.isf(level))


@pytest.mark.parametrize(("family", "decade", "shape"), [("Weibull", -9, 0.3), ("Pareto", 9, 0.1)])
def test_the_other_questions_agree_with_scipy_far_from_unit_scale(family, decade, shape):
    law, reference = FAMILIES[family](short(10.0**decade), shape)
    age = short(reference.ppf(0.4))
    assert law.density(at=age).value == near(reference.pdf(age))
    assert law.cumulative_hazard(at=age).value == near(-reference.logsf(age))
    assert law.conditional_reliability(age / 2, age=age).value == near(reference.sf(1.5 * age) / reference.sf(age))
    assert law.quantile(1e-6).value == near(reference.ppf(1e-6))
    assert (law.mean().value, law.variance().value) == near(reference.stats("mv"))
    assert law.standard_deviation().value == near(reference.std())
    assert law.coefficient_of_variation().value == near(reference.std() / reference.mean())


@pytest.mark.parametrize(("decade", "weight", "ratio"), [(-9, 1e-9, 10**6), (4, 0.3, 7)])
def test_a_burnt_in_mixture_agrees_with_its_two_sources(decade, weight, ratio):
    size = short(10.0**decade)
    weak, strong = stats.expon(scale=size), stats.expon(scale=size * ratio)
    share = sp.Rational(str(weight))
    batch = Lifetime.mixture([(share, Exponential(mean=size)), (1 - share, Exponential(mean=short(size * ratio)))])

    def survives(age):
        return weight * weak.sf(age) + (1 - weight) * strong.sf(age)

    still_weak = weight * weak.sf(size) / survives(size)
    further = still_weak * weak.mean() + (1 - still_weak) * strong.mean()
    unit = batch.burn_in(size)
    assert batch.source_probability("A", age=size).value == near(still_weak)
    assert unit.fraction_lost().value == near(weight * weak.cdf(size) + (1 - weight) * strong.cdf(size))
    assert unit.field_life().mean().value == near(further)
    assert unit.gain().value == near((weight - still_weak) * (strong.mean() - weak.mean()))


@examples(2)
@given(st.integers(2, 9), decades)
@example(15, -9)
def test_like_units_in_standby_have_a_gamma_life(count, decade):
    size = short(10.0**decade)
    life, reference = Lifetime.cold_standby(*[Exponential(mean=size)] * count), stats.gamma(count, scale=size)
    assert life.reliability(at=short(count * size)).value == near(reference.sf(count * size))
    assert (life.mean().value, life.variance().value) == near(reference.stats("mv"))


def test_nearly_equal_rates_in_standby_lose_no_digits():
    life = Lifetime.cold_standby(Exponential(rate=2), Exponential(rate=sp.Rational("2.000000000001")))
    assert life.reliability(at=1).value == near(stats.gamma(2, scale=0.5).sf(1))


@pytest.mark.parametrize("rates", [(a, b), (a, 2, a)], ids=str)
def test_a_standby_formula_refuses_rates_that_are_equal_but_its_moments_do_not(rates):
    life = Lifetime.cold_standby(*(Exponential(rate=x) for x in rates))
    equal = dict.fromkeys(sp.Tuple(*rates).free_symbols, 2)
    with pytest.raises(InputError):
        life.reliability(at=1).substitute(equal)
    assert life.standard_deviation().substitute(equal).value == near(stats.gamma(len(rates), scale=0.5).std())


@pytest.mark.parametrize(("decade", "tenths"), [(-9, 10)])
def test_a_residual_life_agrees_with_quadrature(decade, tenths):
    size = sp.Rational(10) ** decade
    law = Lifetime.from_hazard(sp.Piecewise((1 / size, t < size), (tenths / (10 * size) + 1 / size, True)))

    def survives(x):
        return math.exp(-x - tenths / 10 * max(x - 1, 0))

    area = integrate.quad(survives, 0.5, 1)[0] + integrate.quad(survives, 1, math.inf)[0]
    assert law.mean_residual_life(at=size / 2).value == near(float(size) * area / survives(0.5))


@pytest.mark.parametrize(("decade", "shape"), [(-9, 40), (6, 0.4)])
def test_a_weibull_keeps_to_the_bounds_of_its_class(decade, shape):
    law, reference = FAMILIES["Weibull"](short(10.0**decade), shape)
    assert ("IHR" if shape > 1 else "DHR") in law.ageing().value
    early, late = short(reference.mean() / 2), short(reference.mean() * 1.05)
    bounds = {
        law.standard_deviation_bound(): reference.std(),
        law.coefficient_of_variation_bound(): reference.std() / reference.mean(),
        law.ageing_bound(at=early): reference.sf(early),
        law.ageing_bound(at=late): reference.sf(late),
        law.ageing_bound(at=late, quantile=0.1): reference.sf(late),
    }
    assert all((truth < bound.value) == (bound.main.relation == "≤") for bound, truth in bounds.items())


def test_a_bound_that_a_normal_laws_negative_values_break_is_refused():
    with pytest.raises(InputError, match="negative lifetime"):
        Normal(mean=10, sd=4).ageing_bound(at=0.001)


def test_a_time_that_always_comes_before_the_quantile_gets_only_that_bound():
    bound = Weibull(scale=1, shape=a).with_ageing("IHR").ageing_bound(at=0.1, quantile=0.5)
    assert float(bound.expr.subs(a, 2)) == near(0.5 ** (0.1 / stats.weibull_min(2).median()))


@pytest.mark.parametrize("start", [sp.Rational(1, 10), sp.sqrt(2), sp.Symbol("w", nonnegative=True)], ids=str)
def test_a_density_takes_its_new_value_at_a_corner_that_no_binary_number_hits(start):
    density = Uniform(lower=start, upper=start + 4).density().expr
    (time,) = density.free_symbols - start.free_symbols
    assert density.subs(time, start) == sp.Rational(1, 4)
