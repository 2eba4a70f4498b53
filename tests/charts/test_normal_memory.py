import itertools
import math

import numpy as np
import pytest
from scipy.special import ndtr

from derive.charts import normal_memory
from derive.charts.ewma import Ewma
from derive.charts.normal_cusum import NormalCusum
from derive.errors import InputError, StepError


def simulated_arl(start, move, limit, shift, runs=30_000):
    rng, state, total = np.random.default_rng(2), np.tile(np.array(start, float), (runs, 1)), 0
    while len(state):
        total += len(state)
        state = move(state, rng.normal(shift, 1, (len(state), 1)))
        state = state[abs(state).max(axis=1) <= limit]
    return total / runs


@pytest.mark.parametrize(
    ("shift", "published"), [(0, 124.661564111), (0.25, 36.711625877), (0.5, 20.371777664), (1, 10.747254708)]
)
def test_a_one_sided_cusum_has_the_published_arl(shift, published):
    assert NormalCusum(k=0, h=10, side="upper").arl(shift=shift).value == pytest.approx(published, rel=1e-9)
    assert NormalCusum(k=0, h=10, side="lower").arl(shift=-shift).value == pytest.approx(published, rel=1e-9)


def test_an_ewma_has_the_published_arl():
    assert Ewma(weight=0.25, width=3).arl(shift=1).value == pytest.approx(11.154267016, rel=1e-9)
    assert Ewma(weight=0.25, width=3, mean=10, sd=4, n=4).arl(mean=12).value == pytest.approx(11.154267016, rel=1e-9)


@pytest.mark.parametrize(("k", "start"), [(0, 0), (0.25, 0), (0.25, 1.75)])
def test_the_two_sided_cusum_agrees_with_simulation(k, start):
    expected = simulated_arl([start, start], lambda c, z: np.maximum(0, c + z * [1, -1] - k), 3, 0.2)
    assert NormalCusum(k=k, h=3, head_start=start).arl(shift=0.2).value == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("side", "low", "high"), [("both", None, 9), ("upper", 0, None), ("lower", None, 0)])
def test_an_ewma_agrees_with_simulation(side, low, high):
    shift = -0.4 if side == "lower" else 0.4
    expected = simulated_arl([0], lambda w, z: np.clip(0.8 * w + 0.2 * z, low, high), 2 / 3, shift)
    assert Ewma(weight=0.2, width=2, side=side).arl(shift=shift).value == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("width", [3, 9])
def test_an_ewma_of_weight_one_is_a_shewhart_chart_however_long_its_arl(width):
    assert Ewma(weight=1, width=width).arl().value == pytest.approx(1 / (2 * ndtr(-width)), rel=1e-10)


def test_the_limit_for_a_target_arl_gives_that_arl():
    h = NormalCusum(k=0.5, arl0=370, head_start=1).limits().value
    assert NormalCusum(k=0.5, h=h, head_start=1).arl().value == pytest.approx(370)
    assert Ewma(weight=1, arl0=1 / (2 * ndtr(-3))).width().value == pytest.approx(3)


def test_exact_limits_follow_the_variance_of_the_weighted_sum():
    chart = Ewma(weight=0.1, width=2.7, mean=10, sd=2, n=5)
    for at, terms in ((3, 3), (None, 400)):
        reach = 2.7 * math.sqrt(4 / 5 * sum((0.1 * 0.9**i) ** 2 for i in range(terms)))
        assert chart.limits(at=at).value == pytest.approx((10 - reach, 10 + reach))


def test_exact_limits_catch_an_early_shift_but_not_a_value_on_the_limit():
    chart = Ewma(weight=0.1, width=3)
    assert chart.monitor([3.5, -1], limits="exact").value == {1}
    assert chart.monitor([3.5, -1]).value == chart.monitor([3, -1], limits="exact").value == "none"


def test_a_cusum_over_samples_signals_on_either_side():
    samples = np.random.default_rng(3).normal(np.repeat([5, 7, 2], 6)[:, None], 2, (18, 4)).round(2)
    scores = samples.mean(axis=1) - 5
    sides = [itertools.accumulate(s * scores, lambda c, z: max(0, c + z - 0.5), initial=0) for s in (1, -1)]
    expected = {number for side in sides for number, total in enumerate(side) if total > 4}
    assert NormalCusum(k=0.5, h=4, mean=5, sd=2, n=4).monitor(samples).value == expected


def test_an_arl_that_is_wrong_in_its_sixth_digit_is_caught(monkeypatch):
    right = normal_memory.by_quadrature
    monkeypatch.setattr(normal_memory, "by_quadrature", lambda walk: (right(walk)[0] * 1.000002, 30))
    with pytest.raises(StepError):
        Ewma(weight=0.25, width=3).arl(shift=1)


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda: NormalCusum(k=0.5), "either"),
        (lambda: NormalCusum(k=0.5, arl0=1), "above 1"),
        (lambda: NormalCusum(k=0.5, arl0=1.2), "even the narrowest"),
        (lambda: NormalCusum(k=0.5, h=4, head_start=3).arl(), "head start above"),
        (lambda: NormalCusum(k=0.5, h=4, side="upper").arl(shift=-40), "too long"),
        (lambda: NormalCusum(k=0.5, h=4, n=3).monitor([[1, 2]]), "sample 1 has 2"),
        (lambda: Ewma(weight=1.5, width=3), "at most 1"),
        (lambda: Ewma(weight=1e-9, width=3).arl(), "five digits"),
        (lambda: Ewma(weight=0.1, width=3).arl(shift=1, mean=1), "not both"),
    ],
)
def test_what_is_impossible_is_refused_with_the_reason(ask, reason):
    with pytest.raises(InputError, match=reason):
        ask()
