import math

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from derive import InputError
from derive.kernel.steps import Evidence
from derive.lifetimes import Exponential, Lifetime, Weibull

t, p, a, b = sp.symbols("t p a b")

LAWS = [
    (Weibull(mean=1140, shape=0.5), stats.weibull_min(0.5, scale=570)),
    (Weibull(mean=100, shape=2.37), stats.weibull_min(2.37, scale=100 / math.gamma(1 + 1 / 2.37))),
    (Weibull(scale=np.float64(3), shape=np.int64(1)), stats.expon(scale=3)),
    (Exponential(mean=1140), stats.expon(scale=1140)),
    (Exponential(rate=1e-9), stats.expon(scale=1e9)),
]


@pytest.mark.parametrize(("law", "reference"), LAWS, ids=[repr(law) for law, _ in LAWS])
def test_every_question_agrees_with_scipy(law, reference):
    assert law.reliability(at=4).value == pytest.approx(reference.sf(4), rel=1e-10)
    assert law.failure_probability(at=4).value == pytest.approx(reference.cdf(4), rel=1e-10, abs=0)
    assert law.reliable_life(0.9).value == pytest.approx(reference.isf(0.9))
    assert law.quantile(0.25).value == pytest.approx(reference.ppf(0.25))
    assert law.mean().value == pytest.approx(reference.mean())
    assert law.variance().value == pytest.approx(reference.var())
    assert (law.reliability(at=0).value, law.failure_probability(at=0).value) == (1, 0)


def test_the_radar_has_the_published_figures_with_no_assumed_step():
    radar = Weibull(mean=1140, shape=0.5, unit="hours")
    flight, failure = radar.reliable_life(0.9), radar.failure_probability(at=4)
    assert (flight.value, failure.value) == pytest.approx((6.32747780802, 0.0803579692413), rel=1e-10)
    assert (flight.main.unit, failure.main.unit) == ("hours", "")
    assert flight.blocks[0].derivations[0].value == 570
    assert all(step.evidence is not Evidence.ASSUMED for step in flight.steps + failure.steps)


def test_formulas_are_in_the_authors_own_symbols():
    law = Weibull(scale=a, shape=b)
    assert law.reliability(at=t).expr == sp.exp(-((t / a) ** b))
    assert law.mean().expr == a * sp.gamma(1 + 1 / b)
    assert law.quantile(p).expr == a * (-sp.log(1 - p)) ** (1 / b)
    assert Weibull(mean=a, shape=1).reliability(at=1).expr == sp.exp(-1 / a)
    assert Exponential(mean=a).variance().expr == a**2


def test_our_letters_keep_clear_of_the_authors():
    alpha, rate = sp.symbols("alpha lambda", positive=True)
    assert Weibull(scale=alpha, shape=2).reliability(at=1).expr == sp.exp(-(alpha**-2))
    assert Exponential(rate=2 * rate).mean().expr == 1 / (2 * rate)
    with pytest.raises(InputError, match="already names a parameter"):
        Exponential(rate=2).reliability(at=rate)


@pytest.mark.parametrize(
    ("hazard", "reference"),
    [
        (2.5 * t**1.5, stats.weibull_min(2.5)),
        (t ** (-2 / 3) / 3, stats.weibull_min(1 / 3)),
        (0.5 / 570 * (t / 570) ** -0.5, stats.weibull_min(0.5, scale=570)),
        (1 / (2 * sp.sqrt(570 * t)), stats.weibull_min(0.5, scale=570)),
        (0.003 * t**0.7, stats.weibull_min(1.7, scale=(1.7 / 0.003) ** (1 / 1.7))),
        (t * (t + 1) - t, stats.weibull_min(3, scale=3 ** (1 / 3))),
        (sp.Symbol("x") / 50, stats.weibull_min(2, scale=10)),
        (sp.Piecewise((2 * t, t >= 0), (0, True)), stats.weibull_min(2)),
        (0.002, stats.expon(scale=500)),
        (sp.sin(t) ** 2 + sp.cos(t) ** 2, stats.expon()),
    ],
    ids=lambda x: str(x)[:30] if isinstance(x, sp.Basic | float) else "",
)
def test_a_hazard_is_recognised_however_it_is_typed(hazard, reference):
    law = Lifetime.from_hazard(hazard)
    assert law.reliability(at=2).value == pytest.approx(reference.sf(2))
    assert law.mean().value == pytest.approx(reference.mean())


def test_a_hazard_may_hold_symbols():
    assert Lifetime.from_hazard(b / a * (t / a) ** (b - 1)).reliability().expr == sp.exp(-((t / a) ** b))
    assert Lifetime.from_hazard(a).mean().expr == 1 / a
    survival = Lifetime.from_hazard(a * p**b, variable=p).reliability().expr
    assert float(survival.subs({a: 3, b: 2, p: 0.5})) == pytest.approx(math.exp(-0.125))


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: Weibull(scale=1, shape=-2), "shape must be above 0"),
        (lambda: Weibull(scale=1), "needs shape"),
        (lambda: Weibull(scale=1, mean=2, shape=1), "exactly one of scale= and mean="),
        (lambda: Exponential(), "exactly one of rate= and mean="),
        (lambda: Exponential(mean=0), "mean must be above 0"),
        (lambda: Exponential(rate=t), "t stands for time"),
        (lambda: Exponential(rate=1).reliability(at=-1), "at least 0"),
        (lambda: Exponential(rate=1).reliable_life(1.2), "below 1"),
        (lambda: Lifetime.from_hazard(1 - t), "is negative"),
        (lambda: Lifetime.from_hazard(-t), "must be positive"),
        (lambda: Lifetime.from_hazard(0), "must be positive"),
        (lambda: Lifetime.from_hazard(1 / t), "infinite"),
        (lambda: Lifetime.from_hazard("2*t"), "sympy expression"),
    ],
)
def test_impossible_givens_are_refused_with_the_reason(make, reason):
    with pytest.raises(InputError, match=reason):
        make()
