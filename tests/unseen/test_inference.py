"""Problems unlike any shipped one, with each answer found another way, and answers as students type them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sympy import exp, log, oo, pi, sqrt, symbols

from derive import check
from derive.errors import InputError
from derive.inference import LifeTest, LifeTestPlan, Pivot, Prior, Sample

x, theta, n, k, mu, s, m = symbols("x theta n k mu s m")
RELAYS = LifeTest(failures=pd.Series([310.5, 120, 120, 845, 1022.25], index=[5, 4, 3, 2, 1]), units=12, unit="cycles")
CHIPS = LifeTest(failures=0, units=200_000, stopped_at=10_000, unit="h")
LONG = np.round(np.random.default_rng(1).exponential(1000, 600), 4)


def rayleigh(**sample):
    return Sample(2 * x / theta * exp(-(x**2) / theta), variable=x, parameters=theta, support=(0, oo), **sample)


def test_tied_failures_in_a_series_give_chi_square_limits_and_p_value():
    assert RELAYS.mean_interval(confidence=0.9).value == pytest.approx(19147 / stats.chi2.ppf([0.95, 0.05], 10))
    p_value = RELAYS.rate_test(rate=1 / 4000, alternative="greater").answers[2].value
    assert p_value == pytest.approx(stats.chi2.cdf(19147 / 4000, 10))


def test_no_failures_bound_a_rate_of_one_in_a_billion():
    assert CHIPS.rate_interval(confidence=0.6, side="upper").value * 2e9 == pytest.approx(-np.log(0.4))
    limit = Prior.gamma(mean=1e-9, sd=2e-9).update(CHIPS).credible_interval(level=0.9, side="upper")
    assert limit.value * 2.25e9 == pytest.approx(stats.gamma.ppf(0.9, 0.25))


def test_a_t_pivot_carries_over_to_a_lognormal_median():
    pivot = Pivot((m - mu) / (s / sqrt(n)), parameter=mu, law="t", degrees=n - 1, values={m: 6.2, s: 0.45, n: 9})
    wanted = np.exp(stats.t.interval(0.95, 8, 6.2, 0.15))
    assert pivot.interval(confidence=0.95, of=exp(mu)).value == pytest.approx(wanted)


def test_a_prior_may_put_weight_on_0_and_1():
    posterior = Prior.discrete({0: 0.5, 0.1: 0.3, 1: 0.2}, of="probability").update(failures=0, demands=3)
    assert posterior.reliability(demands=2).value == pytest.approx((0.5 + 0.3 * 0.9**5) / (0.5 + 0.3 * 0.9**3))


def test_a_long_sample_has_the_estimates_that_numpy_finds():
    lognormal = exp(-((log(x) - mu) ** 2) / 2) / (x * sqrt(2 * pi))
    sample = Sample(lognormal, variable=x, parameters=mu, support=(0, oo), data=LONG)
    assert sample.ml_estimate().value == pytest.approx(np.log(LONG).mean(), rel=1e-12)


def test_bartletts_statistic_of_a_long_sample_is_the_one_that_numpy_finds():
    spacings = np.diff(np.sort(LONG), prepend=0) * np.arange(600, 0, -1)
    wanted = 1200 * (np.log(spacings.mean()) - np.log(spacings).mean()) / (1 + 601 / 3600)
    assert LifeTest(failures=LONG).bartlett_test().answers[0].value == pytest.approx(wanted)


def test_sizes_past_a_limit_are_refused():
    with pytest.raises(InputError, match="limit is 100,000"):
        LifeTest(failures=np.ones(100_001))
    with pytest.raises(InputError, match="limit is 2000"):
        LifeTestPlan(units=5000, failures=2001)
    with pytest.raises(InputError, match="weibull_fit"):
        Sample(k * x ** (k - 1) * exp(-(x**k)), variable=x, parameters=k, support=(0, oo), data=LONG).likelihood()


TYPED = {
    "rate": (
        lambda: RELAYS.rate_estimate(method="umvu"),
        {
            "correct": ["λ^ = 4.18E-04", "lambda hat = .000418", "4.18 x 10^-4 failures/cycle"],
            "wrong": ["5/9573.5", "4.18 x 10^4", "5.22·10-4"],
            "unreadable": ["4,18·10-4"],
        },
    ),
    "reliability": (
        lambda: RELAYS.reliability_estimate(at=200),
        {
            "correct": ["0.901 (3 s.f.)", "0.9008 or 90.08%", "0.9008 (90.08%)"],
            "wrong": ["0.9008 (9.92%)", "0.90 (2 d.p.)", "0.9008 (0.9008)"],
            "unreadable": ["0.9008 or 0.0992"],
        },
    ),
    "lower limit": (
        lambda: RELAYS.reliability_interval(at=200, confidence=0.95, side="lower"),
        {"correct": ["R(200) ≥ 0.826", "[0.826, 1]", "at least 82.6%"], "wrong": ["at most 0.826", "R > 0.81"]},
    ),
    "upper limit": (
        lambda: CHIPS.rate_interval(confidence=0.6, side="upper"),
        {"correct": ["λ ≤ 4.58e-10 /h", "(0, 4.58×10⁻¹⁰]"], "wrong": ["λ ≥ 4.58e-10", "(0, 4.58e-9]"]},
    ),
    "decision": (
        lambda: RELAYS.rate_test(rate=1 / 4000, alternative="greater", significance=0.1),
        {"correct": ["accept H1", "Reject H0 in favour of H1"], "wrong": ["not enough evidence to reject H0"]},
    ),
    "p-value": (
        lambda: RELAYS.rate_test(rate=1 / 4000, alternative="greater").answers[2],
        {"correct": ["p-value ≈ 9.5%"], "wrong": ["p-value = 0.19"]},
    ),
    "estimator": (
        lambda: rayleigh(size=n).ml_estimate(),
        {
            "correct": ["Σxᵢ²/n", "sum(xi^2)/n", "Σx²/n", "1/n * sum_i X_i^2", "ln(Π e^(x_i^2))/n"],
            "wrong": ["(Σ x_i)^2/n", "x_bar^2"],
        },
    ),
    "posterior": (
        lambda: Prior.gamma(shape=2, rate=1000).update(RELAYS).distribution(),
        {
            "correct": ["Gamma(7, 10573.5)", "λ|D ~ Ga(7; 10573,5)", r"\mathrm{Gamma}(7, 10573.5)"],
            "wrong": ["Gamma(5, 9573.5)", "Beta(7, 10573.5)", "Gamma(10573.5, 7)"],
            "undecided": ["Gamma(7, 1/10573.5)"],
        },
    ),
}


@pytest.mark.parametrize(("solve", "typed"), TYPED.values(), ids=TYPED)
def test_answers_are_marked_as_a_lecturer_would_mark_them(solve, typed):
    key = solve()
    wanted = {text: status for status, texts in typed.items() for text in texts}
    assert {text: check(text, key).status for text in wanted} == wanted
