import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sympy import Symbol, log

from derive.charts.count_chain import CountChain
from derive.charts.count_cusum import BinomialCusum, PoissonCusum
from derive.errors import InputError, StepError
from derive.kernel.numbers import Conventions, working_under


def simulated(draw, k, ucl, start=0, sign=1, runs=20_000):
    z, lengths = np.full(runs, float(start)), []
    for sample in itertools.count(1):
        z = np.maximum(0, z + sign * (draw(len(z)) - k))
        lengths += [sample] * int((z > ucl).sum())
        if not len(z := z[z <= ucl]):
            return np.array(lengths)


@pytest.mark.parametrize(("h", "published"), [(8, 193.15614954), (9, 298.35375222)])
def test_a_binomial_cusum_that_signals_on_reaching_h_has_the_published_arl(h, published):
    assert BinomialCusum(n=10, k=5, ucl=h - 1).arl(p=0.45).value == pytest.approx(published, rel=1e-9)


def test_the_optimal_reference_value_is_rounded_to_the_step():
    found = PoissonCusum(mean=8, shifted=9, ucl=5).reference_value()
    assert [x.value for x in found.answers] == [pytest.approx(8.4901870157), 8]
    assert PoissonCusum(mean=8, shifted=9, ucl=5, step=0.5).reference_value().answers[1].value == 8.5


def test_the_reference_value_is_in_the_authors_symbols():
    a, b = Symbol("a"), Symbol("b")
    assert PoissonCusum(mean=a, shifted=b, ucl=5).reference_value().expr == (b - a) / log(b / a)


def test_the_binomial_log_likelihood_ratio_vanishes_at_the_reference_value():
    k = BinomialCusum(n=50, p=0.1, shifted=0.04, ucl=5).reference_value().value
    assert k * math.log(0.04 / 0.1) + (50 - k) * math.log(0.96 / 0.9) == pytest.approx(0, abs=1e-12)


def test_a_value_on_the_limit_is_no_signal():
    chart = PoissonCusum(k=8, ucl=5)
    assert chart.monitor([7, 12, 9]).value == "none"
    assert chart.monitor(np.array([7, 12, 9, 9]), first=201).value == {204}


def test_the_matrix_holds_poisson_probabilities():
    chart, law = PoissonCusum(k=8, ucl=5), stats.poisson(9)
    rows = [[law.cdf(8 - i), *law.pmf(np.arange(9, 14) - i), law.sf(13 - i)] for i in range(6)]
    assert np.array(chart.transition_matrix(mean=9).value) == pytest.approx(np.array([*rows, [0] * 6 + [1]]))
    assert chart.diagonal(mean=9).value == pytest.approx((0.455652604322, 0.13175564001))
    assert chart.transition_probability(3, 1, mean=9).value == pytest.approx(law.pmf(6))


def test_a_chart_with_fractional_k_never_stays_in_a_positive_state():
    assert PoissonCusum(k=0.5, ucl=3, side="lower").diagonal(mean=0.2).value == pytest.approx((1 - math.exp(-0.2), 0))


def test_table_mode_reads_the_entries_from_the_table():
    with working_under(Conventions(table_mode=True)):
        chart = PoissonCusum(k=8, ucl=5)
        assert chart.diagonal(mean=9).table_value == (0.4557, 0.1318)
        assert chart.transition_matrix(mean=9).table_value[1][:2] == (0.3239, 0.1318)


@pytest.mark.parametrize(("side", "k", "mean"), [("upper", 4.25, 4.5), ("lower", 3.5, 3)])
def test_the_run_length_agrees_with_simulation(side, k, mean):
    rng = np.random.default_rng(1)
    lengths = simulated(lambda size: rng.poisson(mean, size), k, 6.1, 1.5, 1 if side == "upper" else -1)
    chart = PoissonCusum(k=k, ucl=6.1, head_start=1.5, side=side, mean=mean)
    assert chart.arl().value == pytest.approx(lengths.mean(), rel=0.025)
    assert chart.sdrl().value == pytest.approx(lengths.std(), rel=0.04)
    assert chart.run_length_quantile(0.5).value == pytest.approx(np.median(lengths), abs=1)


@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.integers(1, 5), st.integers(0, 6), st.sampled_from([1, -1]), st.integers(1, 4))
def test_run_length_probabilities_agree_with_enumeration(half_k, half_ucl, sign, m):
    k, ucl, exactly, within = Fraction(half_k, 2), Fraction(half_ucl, 2), 0, 0
    for counts in itertools.product(range(4), repeat=m):
        path = list(itertools.accumulate(counts, lambda z, y: max(0, z + sign * (y - k)), initial=0))
        chance = math.prod(math.comb(3, y) * 0.4**y * 0.6 ** (3 - y) for y in counts)
        within += chance * (max(path) > ucl)
        exactly += chance * (max(path[:-1]) <= ucl < path[-1])
    chart = BinomialCusum(n=3, p=0.4, k=k, ucl=ucl, side="upper" if sign > 0 else "lower")
    assert chart.run_length_probability(exactly=m).value == pytest.approx(exactly)
    assert chart.run_length_probability(at_most=m).value == pytest.approx(within)
    assert chart.run_length_probability(more_than=m).value == pytest.approx(1 - within)


def test_a_huge_arl_keeps_its_digits():
    assert PoissonCusum(k=20, ucl=0).arl(mean=0.1).value == pytest.approx(1 / stats.poisson.sf(20, 0.1), rel=1e-10)


def test_a_chart_that_every_count_sets_off_has_an_arl_of_one():
    assert BinomialCusum(n=2, k=9, ucl=3, side="lower").arl(p=0.5).value == 1


def test_a_wrong_matrix_is_caught(monkeypatch):
    right = CountChain._event
    monkeypatch.setattr(CountChain, "_event", lambda self, i, j: right(self, max(i - 1, 0), j))
    for question in (PoissonCusum.arl, PoissonCusum.transition_matrix):
        with pytest.raises(StepError):
            question(PoissonCusum(k=8, ucl=5), mean=9)


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda: PoissonCusum(ucl=5), "give the reference value"),
        (lambda: PoissonCusum(k=8, ucl=5, head_start=6), "head start must be"),
        (lambda: PoissonCusum(mean=8, shifted=8, ucl=5), "no shift"),
        (lambda: PoissonCusum(mean=8, shifted=6, ucl=5, side="upper"), "would not detect"),
        (lambda: PoissonCusum(mean=0.1, shifted=0.2, ucl=5).arl(), "rounds to 0"),
        (lambda: PoissonCusum(k=8.490187, ucl=5).arl(mean=8), "more coarsely"),
        (lambda: PoissonCusum(k=8, ucl=5).arl(), "give mean="),
        (lambda: PoissonCusum(k=8, ucl=5).arl(p=0.1), "not p="),
        (lambda: PoissonCusum(k=8, ucl=5).monitor([1, 2.5]), "count 2 must be a whole"),
        (lambda: BinomialCusum(n=5, k=5, ucl=3), "never signals"),
        (lambda: BinomialCusum(n=5, k=2, ucl=3).monitor([6]), "at most 5"),
    ],
)
def test_what_is_impossible_is_refused_with_the_reason(ask, reason):
    with pytest.raises(InputError, match=reason):
        ask()
