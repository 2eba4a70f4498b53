"""Every question of a chart with memory, at random and extreme givens, against sums and chains made here."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from mpmath import mp
from scipy import stats

from derive.charts import BinomialCusum, Ewma, NormalCusum, PoissonCusum

few = settings(derandomize=True, deadline=None, max_examples=2, database=None)
SIDE = {1: "upper", -1: "lower"}


def hundredths(low, high):
    return st.integers(round(100 * low), round(100 * high)).map(lambda x: x / 100)


def count_matrix(masses, k, ucl, sign):
    """For states in halves, with the signal last."""
    top = int(2 * ucl)
    table = mp.zeros(top + 2)
    table[top + 1, top + 1] = 1
    for i, (y, mass) in itertools.product(range(top + 1), enumerate(masses)):
        table[i, min(max(0, i + sign * int(2 * (y - k))), top + 1)] += mass
    return table


@few
@given(
    st.sampled_from([None, 4, 30]), hundredths(0.2, 0.8), st.integers(0, 3), st.integers(1, 5), st.sampled_from([1, -1])
)
@example(None, 0.001, 3, 6, 1)
@example(1, 0.999, 0, 4, -1)
@example(30, 0.00001, 0, 1, 1)
def test_a_cusum_for_counts_agrees_with_its_chain_in_many_digits(n, level, whole, half_ucl, sign):
    k, ucl, start = whole + Fraction(1, 2), Fraction(half_ucl, 2), half_ucl // 2
    if n == 30 and level > 0.1:
        k += int(30 * level) - 2
    givens = {"k": k, "ucl": ucl, "head_start": Fraction(start, 2), "side": SIDE[sign]}
    chart = BinomialCusum(n=n, p=level, **givens) if n else PoissonCusum(mean=4 * level, **givens)
    with mp.workdps(80):
        p = mp.mpf(str(level))
        masses = [mp.binomial(n, y) * p**y * (1 - p) ** (n - y) for y in range(n + 1)] if n else []
        masses = masses or [mp.exp(-4 * p) * (4 * p) ** y / mp.factorial(y) for y in range(90)]
        table, size = count_matrix(masses, k, ucl, sign), half_ucl + 1
        visits = (mp.eye(size) - table[:size, :size]) ** -1
        means = visits * mp.ones(size, 1)
        arl, second = means[start], (2 * visits * means - means)[start]
        by = [(table**m)[start, size] for m in (11, 12)]
        events = {"at_most": by[1], "more_than": 1 - by[1], "exactly": by[1] - by[0]}
        rows = np.array(table.tolist(), dtype=float)
        assert np.array(chart.transition_matrix().value) == pytest.approx(rows, rel=1e-9, abs=0)
        assert chart.transition_probability(0.5, 0).value == pytest.approx(rows[1, 0], rel=1e-9, abs=0)
        assert chart.diagonal().value == pytest.approx((rows[0, 0], rows[1, 1]), rel=1e-9, abs=0)
        assert chart.arl().value == pytest.approx(float(arl), rel=1e-9)
        if second > 1.01 * arl**2:
            assert chart.sdrl().value == pytest.approx(float(mp.sqrt(second - arl**2)), rel=1e-7)
        for event, chance in events.items():
            assert chart.run_length_probability(**{event: 12}).value == pytest.approx(float(chance), rel=1e-9, abs=0)
        if arl < 1e5:
            m = int(chart.run_length_quantile(0.63).value)
            assert (table ** (m - 1))[start, size] < 0.63 <= (table**m)[start, size]


def test_a_chain_of_hundreds_of_states_has_the_arl_of_the_same_chart_in_whole_steps():
    # A head start of 0.02 changes no signal, but makes the states 50 times as many.
    fine, coarse = PoissonCusum(k=8, ucl=5.5, head_start=0.02), PoissonCusum(k=8, ucl=5)
    assert fine.arl(mean=7).value == pytest.approx(coarse.arl(mean=7).value, rel=1e-10)
    assert fine.sdrl(mean=7).value == pytest.approx(coarse.sdrl(mean=7).value, rel=1e-10)


def test_a_signal_that_is_all_but_impossible_or_certain():
    chance, rare = stats.poisson.sf(20, 1), PoissonCusum(k=20, ucl=0, mean=1)
    assert rare.run_length_probability(at_most=10**6).value == pytest.approx(10**6 * chance, rel=1e-8, abs=0)
    # So long a run is as good as geometric.
    slow = PoissonCusum(k=5, ucl=25, mean=1)
    assert slow.sdrl().value == pytest.approx(slow.arl().value)
    assert PoissonCusum(k=2, ucl=3).run_length_quantile(0.5, mean=10**4).value == 1


def test_a_run_that_cannot_last_has_exact_probabilities():
    chart = BinomialCusum(n=2, p=0.5, k=3, ucl=2, side="lower")
    assert [chart.run_length_probability(more_than=m).value for m in (1, 2, 3)] == pytest.approx([0.75, 1 / 16, 0])
    assert [chart.run_length_probability(exactly=m).value for m in (3, 4)] == pytest.approx([1 / 16, 0])
    assert chart.run_length_quantile(0.99).value == 3


@few
@given(hundredths(0.01, 0.99), hundredths(0.01, 0.99), st.sampled_from([None, 40]))
@example(1e-9, 0.999999, 10**6)
@example(0.5, 0.500001, None)
def test_the_reference_value_is_the_count_that_both_laws_find_equally_likely(old, new, n):
    new += 0.005 * (old == new)
    if n:
        k = BinomialCusum(n=n, p=old, shifted=new, ucl=5, step=0.001).reference_value().value
        assert k * math.log(new / old) == pytest.approx((n - k) * math.log((1 - old) / (1 - new)))
    else:
        k = PoissonCusum(mean=old, shifted=new, ucl=5, step=0.001).reference_value().value
        assert k * math.log(new / old) == pytest.approx(new - old)


def arl_by_simpson(low, high, centre, spread, start, reflected):
    """x goes to a normal value about centre(x), and is put back to `low` from below if `reflected`."""
    points = np.linspace(low, high, 401)
    weights = np.array([1, *[4, 2] * 199, 4, 1]) * (high - low) / 1200

    def moves(x):
        law = stats.norm(centre(x)[:, None], spread)
        return law.pdf(points) * weights + reflected * law.cdf(low) * (points == low)

    return 1 + (moves(np.array([start])) @ np.linalg.solve(np.eye(401) - moves(points), np.ones(401)))[0]


@few
@given(hundredths(0, 1), hundredths(0.5, 4), hundredths(-0.3, 2), hundredths(0, 1), st.sampled_from([1, -1]))
@example(0, 0.001, 0, 1, 1)
@example(0.5, 5, 30, 0, -1)
def test_a_normal_cusum_agrees_with_simpsons_rule(k, h, shift, share, sign):
    start = round(share * h, 6)
    truth = arl_by_simpson(0, h, lambda x: x + shift - k, 1, start, True)
    chart = NormalCusum(k=k, h=h, head_start=start, side=SIDE[sign])
    assert chart.arl(shift=sign * shift).value == pytest.approx(truth, rel=1e-4)
    assert chart.limits().value == h


@few
@given(hundredths(0.1, 1), hundredths(0.5, 2.8), hundredths(0, 2), st.sampled_from(["both", "upper", "lower"]))
@example(1, 0.001, 0, "lower")
@example(0.01, 1, 8, "both")
def test_an_ewma_agrees_with_simpsons_rule(weight, width, shift, side):
    reach = width * math.sqrt(weight / (2 - weight))
    low = -reach if side == "both" else 0
    truth = arl_by_simpson(low, reach, lambda x: (1 - weight) * x + weight * shift, weight, 0.0, side != "both")
    chart = Ewma(weight=weight, width=width, side=side, mean=5, sd=3, n=9)
    assert chart.arl(shift=-shift if side == "lower" else shift).value == pytest.approx(truth, rel=1e-4)
    for at, terms in ((2, 2), (None, 3000)):
        gap = width * math.sqrt(sum((weight * (1 - weight) ** i) ** 2 for i in range(terms)))
        limits = {"both": (5 - gap, 5 + gap), "upper": 5 + gap, "lower": 5 - gap}[side]
        assert chart.limits(at=at).value == pytest.approx(limits)


@pytest.mark.parametrize("target", [2.5, 900])
def test_a_designed_limit_gives_its_arl(target):
    h = NormalCusum(k=0.1, arl0=target, side="upper").limits().value
    assert arl_by_simpson(0, h, lambda x: x - 0.1, 1, 0.0, True) == pytest.approx(target, rel=1e-4)
    reach = Ewma(weight=0.4, arl0=target).width().value / 2
    assert arl_by_simpson(-reach, reach, lambda x: 0.6 * x, 0.4, 0.0, False) == pytest.approx(target, rel=1e-4)


@few
@given(st.lists(st.integers(0, 8), min_size=1, max_size=9), st.sampled_from([1, -1]))
@example([4, 6, 6, 5, 0, 0], 1)
@example([0, 4, 3, 8, 8, 0], -1)
def test_the_samples_that_signal_are_those_strictly_beyond_a_limit(data, sign):
    def beyond(step, limit):
        path = itertools.accumulate((sign * (x - 4) for x in data), step, initial=0)
        return {number for number, value in enumerate(path) if value > limit} or "none"

    sums = beyond(lambda c, z: max(0, c + z), 4)
    assert PoissonCusum(k=4, ucl=4, side=SIDE[sign]).monitor(data).value == sums
    assert NormalCusum(k=0.5, h=2, mean=4 - sign, sd=2, side=SIDE[sign]).monitor(data).value == sums
    averages = beyond(lambda w, z: max(0, 0.6 * w + 0.4 * z), 1.25)
    assert Ewma(weight=0.4, width=2.5, mean=4, side=SIDE[sign]).monitor(data).value == averages
