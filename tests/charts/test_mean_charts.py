import dataclasses
import functools
import math

import numpy as np
import pytest
from scipy import special
from sympy import symbols

from derive.charts import IndividualsChart, XbarChart
from derive.charts.monitoring import CONVENTION
from derive.errors import InputError
from derive.kernel.figures import Plot
from derive.kernel.numbers import conventions, working_under

SHIFTS = {"mean": 0.07}, {"mean": 0.07, "sd": 0.025}


@functools.cache
def cans():
    return XbarChart(mean=0.1, sd=0.02, n=4, arl0=500, side="lower")


def words(solution):
    return " ".join(str(item) for block in solution.blocks for item in block.items)


def test_the_lower_chart_of_the_2005_exam_has_its_limit_and_arls():
    assert cans().limits().value == pytest.approx((0.071218382609, math.inf))
    assert cans().compare_arl(*SHIFTS).value == pytest.approx((1.82319911603, 1.85589473623))


def test_table_mode_shows_the_arls_that_students_find():
    with working_under(dataclasses.replace(conventions(), table_mode=True)):
        answers = cans.__wrapped__().compare_arl(*SHIFTS).answers
    assert [float(x.result.shown) for x in answers] == [1.825484, 1.852538]


def test_the_tables_leave_a_designed_arl_as_it_was_given():
    assert XbarChart(n=4, arl0=400, side="upper").arl().table_value == 400


@pytest.mark.parametrize(
    ("first", "second", "said", "unsaid"),
    [
        (*SHIFTS, "run together with", "sooner in the second"),
        (*SHIFTS[::-1], "delays the signal", "later in the second"),
        ({"mean": 0.09}, {"mean": 0.09, "sd": 0.03}, "more points beyond", "delays"),
        ({"mean": 0.07, "sd": 0.01}, {"mean": 0.07}, "delays the signal", "worse"),
        ({}, {"mean": 0.08}, "sooner in the second", "larger spread"),
    ],
)
def test_the_comment_follows_the_two_arls(first, second, said, unsaid):
    comment = words(cans().compare_arl(first, second))
    assert said in comment
    assert unsaid not in comment


def test_a_two_sided_chart_finds_opposite_shifts_equally_soon():
    assert "as soon in either case" in words(XbarChart(n=4).compare_arl({"delta": 1}, {"delta": -1}))


def test_the_arl_agrees_with_simulated_runs():
    means = np.random.default_rng(1).normal(11, 2.5, (200_000, 5)).mean(axis=1)
    runs = np.diff(np.flatnonzero(abs(means - 10) > 6 / math.sqrt(5)))
    chart = XbarChart(mean=10, sd=2, n=5)
    assert chart.arl(mean=11, sd=2.5).value == pytest.approx(runs.mean(), rel=0.03)
    assert chart.sdrl(mean=11, sd=2.5).value == pytest.approx(runs.std(), rel=0.04)


def test_plain_symbols_give_a_formula_in_those_symbols():
    m, s, n, w, x = symbols("m s n w x")
    formula = XbarChart(mean=m, sd=s, n=n, width=w, side="upper").arl(mean=x).expr
    assert float(formula.subs({m: 1, s: 2, n: 4, w: 3, x: 2})) == pytest.approx(1 / special.ndtr(-2))


def test_a_point_on_a_limit_is_no_signal():
    run = XbarChart(mean=0, sd=2, n=4).monitor([3, -3, 3.001, np.array([-4, -4, -3, -2]), 0])
    (plot,) = (item for block in run.blocks for item in block.items if isinstance(item, Plot))
    assert run.value == {3, 4}
    assert plot.curves[-1].points == ((3, 3.001), (4, -3.25))


def test_every_solution_states_the_convention_once():
    assert [words(x).count(CONVENTION) for x in (cans().limits(), cans().arl())] == [1, 1]


def test_individuals_limits_lie_2_66_mean_moving_ranges_from_the_mean():
    reach = 3 * 1.75 * math.sqrt(math.pi) / 2
    assert IndividualsChart.from_samples([1, 3, 2, 5, 4]).limits().value == pytest.approx((3 - reach, 3 + reach))


def test_a_summary_gives_the_limits_of_the_factor_a2():
    limits = XbarChart.from_summary(mean=10, mean_range=1, n=5).limits()
    assert limits.value == pytest.approx((10 - 0.577, 10 + 0.577), abs=5e-4)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: XbarChart(n=4, arl0=1), "above 1"),
        (lambda: XbarChart(n=4, arl0=100, width=3), "not both"),
        (lambda: XbarChart(n=4, sd=0), "sd must be above 0"),
        (lambda: XbarChart(n=2.5), "whole number"),
        (lambda: XbarChart(n=4, side="left"), "side must be"),
        (lambda: cans().arl(p=0.1), "not p="),
        (lambda: cans().arl(mean=1, delta=1), "not both"),
        (lambda: cans().monitor([[1, 2]]), "sample 1 has size 2"),
        (lambda: cans().monitor([]), "empty"),
        (lambda: cans().monitor([0.1, math.nan]), "sample 2"),
        (lambda: XbarChart(n=4).monitor([1]), "not symbols"),
        (lambda: XbarChart.from_samples([[1, 2], [1, 2, 3]]), "one size"),
        (lambda: XbarChart.from_samples([[1, 1], [2, 2]]), "no spread"),
    ],
)
def test_impossible_requests_are_refused_with_the_reason(call, reason):
    with pytest.raises(InputError, match=reason):
        call()
