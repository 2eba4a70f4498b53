from math import exp, sqrt

import pytest
from scipy.stats import binom, chi2, norm
from sympy import Symbol

from derive import InputError, Slip, check
from derive.charts import XbarChart
from derive.inference import LifeTest, Prior
from derive.lifetimes import Exponential, Weibull
from derive.sampling import SinglePlan
from derive.systems import k_out_of_n, parallel, series

TIMES = [205, 99, 91, 458, 43, 35]
PUMPS = LifeTest(failures=TIMES, units=10, stopped_at=500)
COMPLETE = LifeTest(failures=TIMES)
CHART = XbarChart(mean=10, sd=2, n=4)


def limits(total, low, high, tail=0.025):
    return 2 * total / chi2.ppf(1 - tail, high), 2 * total / chi2.ppf(tail, low)


def mean_interval():
    return PUMPS.mean_interval(confidence=0.95)


def typed(value):
    if isinstance(value, tuple):
        return f"[{value[0]:.5g}, {value[1]:.5g}]"
    return value if isinstance(value, str) else f"{value:.5g}"


CASES = [
    ("R-for-F", lambda: Exponential(rate=0.01).failure_probability(at=30), exp(-0.3)),
    ("F-for-R", lambda: Exponential(rate=0.01).reliability(at=30), 1 - exp(-0.3)),
    ("rate-for-mean", lambda: Exponential(rate=0.004).mean(), 0.004),
    ("mean-for-rate", lambda: Exponential(mean=2).reliability(at=0.3), exp(-0.6)),
    ("rate-for-mean", lambda: Exponential(rate=Symbol("k")).reliability(), "exp(-t/k)"),
    ("rate-for-mean", lambda: parallel(2).lifetime(Exponential(rate=0.2)).mean(), 0.3),
    ("mean-for-scale", lambda: Weibull(mean=1140, shape=0.5).reliability(at=4), exp(-sqrt(4 / 1140))),
    ("variance-for-sd", lambda: Exponential(mean=3).standard_deviation(), 9),
    ("series-for-parallel", lambda: parallel(3).reliability(p=0.9), 0.729),
    ("parallel-for-series", lambda: series(2).reliability(p=Symbol("p")), "1 - (1-p)^2"),
    ("exactly-k", lambda: k_out_of_n(2, 4).reliability(p=0.7), binom.pmf(2, 4, 0.7)),
    ("paths-for-cuts", lambda: series(1, parallel(2, 3)).minimal_cuts(), "{{1,2},{1,3}}"),
    ("2r-for-2r+2", mean_interval, limits(2931, 12, 12)),
    ("2r+2-for-2r", lambda: COMPLETE.mean_interval(confidence=0.95), limits(931, 12, 14)),
    ("alpha-for-alpha/2", mean_interval, limits(2931, 12, 14, 0.05)),
    ("ends-swapped", mean_interval, limits(2931, 12, 14)[::-1]),
    ("censored-left-out", mean_interval, limits(931, 12, 14)),
    ("rate-for-mean", mean_interval, tuple(1 / x for x in limits(2931, 12, 14)[::-1])),
    ("wrong-tail", lambda: COMPLETE.rate_interval(confidence=0.9, side="upper"), chi2.ppf(0.1, 12) / 1862),
    ("r-for-r-1", lambda: COMPLETE.reliability_estimate(at=100, method="umvu"), (1 - 100 / 931) ** 6),
    ("prior-for-posterior", lambda: Prior.gamma(shape=2, rate=80).update(PUMPS).mean(), 0.025),
    ("sigma-for-sigma/sqrt-n", lambda: CHART.limits().answers[1], 16),
    ("sigma-for-sigma/sqrt-n", CHART.limits, (4, 16)),
    ("sigma-for-sigma/sqrt-n", lambda: CHART.arl(mean=12), 1 / (norm.sf(2) + norm.cdf(-4))),
    ("arl-for-signal-probability", lambda: CHART.signal_probability(mean=12), 1 / (norm.sf(1) + norm.cdf(-5))),
    ("one-tail-for-two", CHART.arl, 1 / norm.sf(3)),
    ("c-1-for-c", lambda: SinglePlan(n=50, c=2).acceptance(p=0.03), binom.cdf(1, 50, 0.03)),
]


@pytest.mark.parametrize(("name", "key", "value"), CASES, ids=[case[0] for case in CASES])
def test_an_answer_worked_with_a_slip_is_wrong_and_the_slip_is_named(name, key, value):
    verdict = check(typed(value), key())
    assert (verdict.status, verdict.mistakes) == ("wrong", (name,))


def test_a_slip_is_recognised_when_worked_from_the_tables():
    chart = XbarChart(mean=0, sd=1, n=7)
    by_table = 1 / (1 - round(norm.cdf(round(3 - 0.333, 2)), 4) + round(norm.cdf(round(-3 - 0.333, 2)), 4))
    assert abs(by_table * (norm.sf(3 - 0.333) + norm.cdf(-3.333)) - 1) > 0.008
    assert check(typed(by_table), chart.arl(mean=0.333)).mistakes == ("sigma-for-sigma/sqrt-n",)


def test_a_wrong_answer_that_no_slip_gives_has_no_name():
    assert check(typed(sqrt(0.3)), parallel(3).reliability(p=0.9)).mistakes == ()


def test_a_right_answer_stays_right_when_a_slip_gives_it_too():
    verdict = check("1", Exponential(rate=1).mean())
    assert verdict.correct and verdict.mistakes == ()


def test_slips_that_give_the_same_answer_are_all_named():
    verdict = check("0.25", parallel(2).reliability(p=0.5))
    assert set(verdict.mistakes) == {"F-for-R", "series-for-parallel"}
    assert "More than one" in verdict.reason


def test_slips_follow_a_formula_into_its_values():
    rate = Symbol("k", positive=True)
    assert check("0.02", Exponential(rate=rate).mean().substitute({rate: 0.02})).mistakes == ("rate-for-mean",)


def test_an_authors_slip_is_worked_once_and_only_for_a_wrong_answer():
    calls = []
    slip = Slip("doubled", "This is twice too much.", lambda answer: calls.append(1) or 2 * answer.expr)
    key = Exponential(rate=0.004).mean().with_slips(slip)
    assert check("250", key).correct and not calls
    assert check("500", key).reason == "This is twice too much."
    assert check("7", key).mistakes == () and calls == [1]


def test_a_slip_replaces_one_of_the_same_name_in_the_copy_alone():
    plain = Exponential(rate=0.004).mean()
    ours = plain.with_slips(Slip("rate-for-mean", "Inverta a taxa.", 0.004))
    assert check("0.004", ours).reason == "Inverta a taxa." != check("0.004", plain).reason


def test_a_slip_that_is_badly_made_is_refused():
    with pytest.raises(InputError, match="no spaces"):
        Slip("two words", "A sentence.", 1)
    with pytest.raises(InputError, match="the slip typo"):
        check("7", Exponential(rate=2).mean().with_slips(Slip("typo", "A sentence.", lambda answer: answer.exp)))
