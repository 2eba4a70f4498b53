"""Every question, at random and at extreme givens, against scipy or enumeration."""

import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from derive.inference import LifeTest, LifeTestPlan, Pivot, Prior, Sample, expected_cost

x, theta = sp.symbols("x theta")
scales = st.sampled_from([1e-9, 0.02, 1, 350, 1e9])
levels = st.sampled_from([0.2, 0.9, 0.95, 0.999])
lifetimes = st.lists(st.integers(1, 400), min_size=2, max_size=9, unique=True).map(sorted)


def few(count):
    return settings(derandomize=True, deadline=None, max_examples=count, phases=[Phase.explicit, Phase.generate])


def near(expected, rel=1e-7):
    return pytest.approx(expected, rel=rel, abs=0)


@few(2)
@given(lifetimes, st.integers(0, 5), st.booleans(), st.sampled_from([1, 10**9]))
@example([3, 4], 0, False, 1)
def test_estimates(times, survivors, stopped, scale):
    times, end = [t * scale for t in times], (450 if stopped else times[-1]) * scale
    test = LifeTest(failures=times, units=len(times) + survivors, stopped_at=end if stopped else None)
    lives = np.array([*times, *[end] * survivors], float)
    _, mean = stats.expon.fit(lives, floc=0)
    law = stats.expon(scale=mean * len(lives) / len(times))
    assert test.total_time_on_test().value == near(lives.sum())
    assert (test.rate_estimate().value, test.mean_estimate().value) == near((1 / law.mean(), law.mean()))
    assert test.reliability_estimate(at=scale).value == near(law.sf(scale))
    assert test.reliable_life_estimate(reliability=0.9).value == near(law.isf(0.9))
    if not stopped:
        r = len(times)
        assert test.rate_estimate(method="umvu").value == near(1 / lives.sum() / stats.invgamma(r).mean())
        assert test.mean_estimate(method="umvu").value == near(law.mean())
        first = stats.beta(1, r - 1, scale=lives.sum())
        assert test.reliability_estimate(at=scale, method="umvu").value == near(first.sf(scale))


@few(2)
@given(st.integers(1, 60), scales, levels, st.sampled_from(["Type I", "Type II"]))
@example(10**6, 1e-9, 0.999999, "Type I")
@example(1, 1e9, 0.5, "Type II")
def test_intervals(failures, total, level, kind):
    test, tail = LifeTest(failures=failures, total_time=total, kind=kind), (1 - level) / 2
    above = stats.gamma(failures + (kind == "Type I"), scale=1 / total)
    low, high = stats.gamma(failures, scale=1 / total).ppf(tail), above.isf(tail)
    assert test.rate_interval(confidence=level).value == near((low, high))
    assert test.mean_interval(confidence=level, side="lower").value == near(1 / above.ppf(level))
    at = float(f"{total / failures:.2g}")
    assert test.reliability_interval(at=at, confidence=level).value == near((np.exp(-high * at), np.exp(-low * at)))
    assert test.reliable_life_interval(reliability=0.5, confidence=level).value == near(
        (np.log(2) / high, np.log(2) / low)
    )


@few(2)
@given(
    st.integers(1, 40), st.sampled_from([0.5, 1, 2]), st.sampled_from(["greater", "less", "different"]), st.booleans()
)
@example(10**4, 1.02, "different", False)
@example(5, 0.25, "greater", True)
@example(5, 2.5, "less", False)
def test_tests_of_the_rate(failures, ratio, alternative, fixed):
    test = LifeTest(failures=failures, total_time=10**9, kind="Type II" if fixed else "Type I")
    expected = round(failures * ratio, 3)
    many, few = stats.poisson.sf(failures - 1, expected), stats.poisson.cdf(failures - fixed, expected)
    p = {"greater": many, "less": few, "different": min(1, 2 * many, 2 * few)}[alternative]
    solution = test.rate_test(rate=sp.Rational(str(expected)) / 10**9, alternative=alternative)
    assert solution.answers[-1].value == near(p)
    assert solution.value == test.read_p_value(round(p, 6)).value == ("reject" if p < 0.05 else "do not reject")


@few(2)
@given(lifetimes, st.integers(0, 3))
@example([1, 10**4, 10**9], 0)
def test_the_shape_of_a_sample(times, survivors):
    test = LifeTest(failures=times, units=len(times) + survivors)
    lives = np.array([*times, *[times[-1]] * survivors], float)
    run = np.array([np.minimum(lives, t).sum() for t in [0, *times]])
    assert test.ttt_table().value == near(tuple(run / run[-1]))
    assert test.ttt_figure() in [item for block in test.ttt_plot().blocks for item in block.items]
    equal_variances = stats.bartlett(*(np.sqrt(d) * np.array([-1, 0, 1]) for d in np.diff(run)))
    statistic, _, p = test.bartlett_test().answers
    assert statistic.value == near(equal_variances.statistic)
    assert p.value == pytest.approx(2 * min(equal_variances.pvalue, 1 - equal_variances.pvalue), abs=1e-9)


@few(2)
@given(lifetimes, st.lists(st.integers(1, 500), min_size=1, max_size=4))
@example(list(range(1, 250)), [300, 300])
def test_fits_to_censored_data(times, censored):
    test, data, at = LifeTest(failures=times, censored=censored), stats.CensoredData(times, right=censored), times[-2]
    assert test.kaplan_meier(at=at).value == near(stats.ecdf(data).sf.evaluate(at))
    at_risk = [sum(y >= t for y in times + censored) for t in times[:-1]]
    assert test.nelson_aalen(at=at).value == near(sum(1 / count for count in at_risk))
    scale, shape = test.weibull_fit().value

    def height(logs):
        law = stats.weibull_min(shape * np.exp(logs[0]), scale=scale * np.exp(logs[1]))
        return law.logpdf(times).sum() + law.logsf(censored).sum()

    assert all(height((0, 0)) > height(step) for step in 1e-4 * np.array([(1, 0), (-1, 0), (0, 1), (0, -1)]))
    assert test.fitted_weibull().reliability(at=at).value == near(stats.weibull_min.sf(at, shape, scale=scale), 1e-3)
    assert len(test.weibull_figure().curves[0].points) <= len(times)


@few(2)
@given(st.integers(1, 8), st.integers(0, 20), scales)
@example(1, 10**9, 1e-9)
def test_plans_and_costs(failures, spare, rate):
    def mean_time(units):
        below = stats.beta(failures, units - failures + 1)
        return integrate.quad(lambda q: -math.log1p(-below.ppf(q)), 0, 1, epsabs=0, epsrel=1e-7)[0]

    plan, ours = LifeTestPlan(units=failures + spare, failures=failures), mean_time(failures + spare)
    assert plan.expected_duration(rate=rate).value == near(ours / rate, 1e-5)
    assert plan.duration_reduction().value == pytest.approx(100 * (1 - ours / mean_time(failures)), abs=1e-3)
    replaced = LifeTestPlan(units=3, failures=failures, replacement=True).expected_duration(mean=rate)
    assert replaced.value == near(stats.gamma(failures, scale=rate / 3).mean())
    assert expected_cost(rate=rate, cost=7, time=2, units=failures).value == near(
        7 * stats.poisson(rate * 2 * failures).mean()
    )


@few(2)
@given(st.sampled_from([1.5, 4]), scales, st.integers(0, 9), levels)
@example(0.5, 1e9, 1000, 0.99)
def test_a_gamma_prior(shape, time, failures, level):
    belief = Prior.gamma(shape=shape, rate=time).update(failures=failures, time=time)
    law = stats.gamma(shape + failures, scale=1 / (2 * time))
    assert belief.distribution().value == belief.plot().value == near((shape + failures, 2 * time))
    assert (belief.mean().value, belief.variance().value) == near((law.mean(), law.var()))
    top = optimize.minimize_scalar(lambda y: -law.logpdf(y * law.mean()), bounds=(0, 1), options={"xatol": 1e-9})
    assert belief.mode().value == near(top.x * law.mean(), 1e-5)
    assert belief.credible_interval(level=level).value == near(law.interval(level))
    counts = stats.nbinom(shape + failures, 2 / 3)
    assert belief.reliability(at=time).value == near(counts.pmf(0))
    assert belief.probability_of(failures=2, time=time).value == near(counts.pmf(2))


@few(2)
@given(st.sampled_from([1, 2.5]), st.integers(0, 5), st.integers(6, 90), levels)
@example(0.5, 0, 10**6, 0.99)
def test_a_beta_prior(a, failures, demands, level):
    belief = Prior.beta(a=a, b=0.5).update(failures=failures, demands=demands)
    shapes = a + failures, 0.5 + demands - failures
    assert (belief.mean().value, belief.variance().value) == near(stats.beta.stats(*shapes))
    assert belief.credible_interval(level=level).value == near(stats.beta.interval(level, *shapes))
    assert belief.probability_of(failures=1, demands=9).value == near(stats.betabinom.pmf(1, 9, *shapes), 1e-6)


@few(2)
@given(st.integers(0, 3), st.integers(3, 40))
@example(0, 300)
def test_a_table_and_a_density_as_priors(failures, demands):
    values, prior = np.array([1e-9, 0.1, 0.4]), np.array([0.5, 0.3, 0.2])
    belief = Prior.discrete(dict(zip(values, prior, strict=True)), of="probability")
    belief = belief.update(failures=failures, demands=demands)
    weights = prior * stats.binom.pmf(failures, demands, values)
    weights /= weights.sum()
    assert (belief.mean().value, belief.mode().value) == near((weights @ values, values[weights.argmax()]))
    assert belief.credible_interval(level=0.9, side="upper").value == values[np.argmax(weights.cumsum() >= 0.9)]
    assert belief.reliability(demands=2).value == near(weights @ (1 - values) ** 2)
    cut = Prior.from_density(2, of="probability", between=(0, 0.5)).update(failures=failures, demands=demands)
    law, larger = (stats.beta(failures + k, demands - failures + 1) for k in (1, 2))
    assert cut.mean().value == near(law.mean() * larger.cdf(0.5) / law.cdf(0.5))


@few(2)
@given(st.integers(2, 50), scales, levels)
@example(10**6, 1e-9, 0.999999)
def test_pivots(size, sd, level):
    s, n = sp.symbols("s n", positive=True)
    mean = Pivot((x - theta) / (s / sp.sqrt(n)), parameter=theta, law="t", degrees=n - 1, values={x: 0, s: sd, n: size})
    assert mean.interval(confidence=level).value == near(stats.t.interval(level, size - 1, scale=sd / size**0.5))


@few(2)
@given(lifetimes.map(lambda times: [t * 10**9 for t in times]))
def test_a_sample_of_exponential_lifetimes(times):
    size, law = len(times), {"variable": x, "parameters": theta, "support": (0, sp.oo)}
    sample, (_, mean) = Sample(sp.exp(-x / theta) / theta, data=times, **law), stats.expon.fit(times, floc=0)
    assert sample.ml_estimate().value == sample.moment_estimate().value == near(mean)
    assert sample.likelihood().substitute({theta: 7}).value == near(stats.expon.logpdf(times, scale=7).sum())
    average = stats.gamma(size, scale=1e-9 / size)
    assert sample.bias().value == 0
    for question in (sample.variance, sample.mean_squared_error, sample.cramer_rao_bound):
        assert question().substitute({theta: 1e-9}).value == near(average.var())
    assert sample.fisher_information().substitute({theta: 1e-9}).value == near(1 / average.var())
