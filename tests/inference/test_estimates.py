import math

import numpy as np
import pytest
from scipy import stats
from sympy import exp, lambdify, symbols

from derive import HypothesisError, InputError
from derive.inference import LifeTest


def test_the_exam_figures_are_reached(track, pumps):
    assert track.reliability_estimate(at=320, method="umvu").value == pytest.approx(0.645025200788, rel=1e-10)
    assert pumps.rate_estimate().value == pytest.approx(0.00204708290686, rel=1e-10)


def test_type_i_umvu_estimates_are_unbiased_over_the_poisson_count():
    r, rate, counts = symbols("r"), 0.03, np.arange(80)
    test = LifeTest(failures=r, units=4, stopped_at=50, replacement=True)
    weights = stats.poisson.pmf(counts, rate * 4 * 50)
    assert weights @ lambdify(r, test.rate_estimate(method="umvu").expr)(counts) == pytest.approx(rate)
    estimator = lambdify(r, test.reliability_estimate(at=20, method="umvu").expr)
    assert weights @ estimator(counts) == pytest.approx(math.exp(-20 * rate))


@pytest.mark.parametrize(("at", "expected"), [(0, 1), (30, 0.25), (60, 0), (100, 0)])
def test_the_type_ii_umvu_reliability_falls_to_zero_at_the_total_time(at, expected):
    assert LifeTest(failures=[10, 20, 30]).reliability_estimate(at=at, method="umvu").value == expected


def test_estimates_that_do_not_exist_are_refused_by_their_theorems(pumps, track):
    for question, cause in [
        (lambda: pumps.rate_estimate(method="umvu"), "no UMVU estimator is known"),
        (lambda: pumps.reliability_estimate(at=10, method="umvu"), "replacement"),
        (lambda: track.mean_estimate(method="umvu"), "a fixed number of failures"),
        (lambda: track.reliability_estimate(at=7000, method="umvu"), "below the total time"),
        (lambda: LifeTest(failures=[5], units=3).rate_estimate(method="umvu"), "at least two failures"),
        (lambda: LifeTest(failures=0, units=3, stopped_at=9).mean_estimate(), "at least one failure"),
    ]:
        with pytest.raises(HypothesisError, match=cause):
            question()


def test_an_unknown_method_is_refused(pumps):
    with pytest.raises(InputError, match="'ml', 'umvu'"):
        pumps.rate_estimate(method="moments")


def test_estimates_are_formulas_in_the_authors_symbols():
    n, r, stop, t = symbols("n r t_0 t")
    test = LifeTest(failures=r, units=n, stopped_at=stop, replacement=True)
    assert test.reliability_estimate(at=t).expr == exp(-t * r / (n * stop))
    assert test.reliability_estimate(at=t, method="umvu").expr == (1 - t / (n * stop)) ** r
