import numpy as np
import pytest
import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from sympy import exp, oo

from derive import InputError
from derive.inference import LifeTest, Sample

x, n, p, a, b = sp.symbols("x n p a b")
DATA = [1.2, 2.5, 3.1, 4.8, 7.4]
POISSON = a**x * exp(-a) / sp.factorial(x)
NORMAL = exp(-((x - a) ** 2) / (2 * b**2)) / (b * sp.sqrt(2 * sp.pi))
CAUCHY = 1 / (sp.pi * (1 + (x - a) ** 2))


def sample(density, parameters=a, support=(0, oo), **given):
    return Sample(density, variable=x, parameters=parameters, support=support, **given)


def test_the_poisson_estimators_are_the_sample_mean_which_is_unbiased_and_efficient():
    counts = sample(POISSON, discrete=True, size=n)
    assert counts.ml_estimate().expr == counts.moment_estimate().expr == counts.mean
    assert counts.bias().expr == 0
    assert counts.variance().expr == counts.cramer_rao_bound().expr == a / n
    first, second = counts.observations[1], counts.observations[2]
    assert counts.variance(estimator=(first + 2 * second) / 3).expr == 5 * a / 9


@pytest.mark.parametrize(
    ("density", "parameters", "support", "expected"),
    [
        (x / a**2 * exp(-(x**2) / (2 * a**2)), a, (0, oo), stats.rayleigh.fit(DATA, floc=0)[1]),
        (a / x ** (a + 1), a, (1, oo), stats.pareto.fit(DATA, floc=0, fscale=1)[0]),
        (1 / a, a, (0, a), 7.4),
        (exp(-abs(x - a) / b) / (2 * b), [a, b], (-oo, oo), stats.laplace.fit(DATA)),
        (exp(-(x - a) / b) / b, [a, b], (a, oo), stats.expon.fit(DATA)),
        (x ** (a - 1) * exp(-x / b) / (b**a * sp.gamma(a)), [a, b], (0, oo), stats.gamma.fit(DATA, floc=0)[::2]),
    ],
)
def test_ml_estimates_are_scipys(density, parameters, support, expected):
    assert sample(density, parameters, support, data=np.array(DATA)).ml_estimate().value == pytest.approx(expected)


def test_normal_estimates_are_the_mean_and_the_root_mean_square_deviation():
    normal = sample(NORMAL, [a, b], (-oo, oo), data=[-v for v in DATA])
    assert normal.ml_estimate().value == pytest.approx((-np.mean(DATA), np.std(DATA)))
    assert normal.ml_estimate(of=b**2).value == pytest.approx(np.var(DATA))


def test_a_censored_value_contributes_its_survival_probability():
    def deviance(scale):
        return -stats.expon.logpdf(DATA, scale=scale).sum() - stats.expon.logsf([8, 9], scale=scale).sum()

    found = sample(exp(-x / a) / a, data=DATA, censored=[8, 9]).ml_estimate().value
    assert found == pytest.approx(optimize.minimize_scalar(deviance, bounds=(1, 50)).x, rel=1e-5)


def test_of_several_peaks_the_highest_is_taken():
    data, grid = [-20, 3, 30, 30.5], np.linspace(-40, 40, 80_001)
    best = grid[stats.cauchy.logpdf(np.subtract.outer(grid, data)).sum(axis=1).argmax()]
    assert sample(CAUCHY, support=(-oo, oo), data=data).ml_estimate().value == pytest.approx(best, abs=1e-3)


@settings(derandomize=True, deadline=None, max_examples=2)
@given(st.lists(st.integers(2, 50), min_size=1, max_size=6))
@example([10**9])
def test_the_geometric_estimate_is_the_reciprocal_of_the_mean(trials):
    geometric = sample(p * (1 - p) ** (x - 1), p, (1, oo), discrete=True, data=trials)
    assert geometric.ml_estimate().value == pytest.approx(1 / np.mean(trials))


def test_the_errors_of_a_reciprocal_and_of_a_maximum_agree_with_simulation():
    rng = np.random.default_rng(1)
    for model, estimates in [
        (sample(a * exp(-a * x), size=9), 1 / rng.exponential(1 / 2, (200_000, 9)).mean(axis=1)),
        (sample(1 / a, support=(0, a), size=9), rng.uniform(0, 2, (200_000, 9)).max(axis=1)),
    ]:
        assert float(model.bias().expr.subs(a, 2)) == pytest.approx(estimates.mean() - 2, rel=0.03)
        assert float(model.mean_squared_error().expr.subs(a, 2)) == pytest.approx(np.mean((estimates - 2) ** 2), 0.03)


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        (lambda: sample(POISSON, discrete=True, data=[0, 0]).ml_estimate(), "boundary"),
        (lambda: sample(CAUCHY, support=(-oo, oo), data=[-5, 5]).ml_estimate(), "equally high"),
        (lambda: sample(sp.S.One, support=(a, a + 1), size=n).ml_estimate(), "boundary"),
        (lambda: sample(1 / a, {a: (1, oo)}, (0, a), size=n).ml_estimate(), "boundary"),
        (lambda: sample(1 / a, support=(0, a), size=n).cramer_rao_bound(), "not regular"),
        (lambda: sample(a * exp(-a * x), size=1).bias(), "no finite mean"),
        (lambda: sample(a * exp(-a * x), size=n).bias(estimator=a), "observations alone"),
        (lambda: sample(2 / a, support=(0, a), size=n), "integrates to 1"),
        (lambda: sample(a * exp(-a * x), data=[1, -2]), "value 2 of data"),
    ],
)
def test_what_has_no_sound_answer_is_refused(question, cause):
    with pytest.raises(InputError, match=cause):
        question()


@pytest.mark.parametrize(
    ("test", "rate"),
    [
        ({"failures": [1, 3]}, 2 / 4),
        ({"failures": [1, 3], "censored": [6]}, 2 / 10),
        ({"failures": 3, "units": 2, "stopped_at": 5, "replacement": True}, 3 / 10),
        ({"failures": 6, "total_time": 30, "kind": "Type I"}, 6 / 30),
    ],
)
def test_a_life_tests_rate_is_derived_from_its_likelihood(test, rate):
    solution = LifeTest(**test).rate_estimate()
    assert solution.value == pytest.approx(rate)
    assert {"Likelihood", "Maximum of the likelihood"} <= {str(block.title) for block in solution.blocks}
