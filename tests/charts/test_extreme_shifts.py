"""Signal probabilities within a hair of 0 or 1."""

import math

import pytest
from scipy import stats

from derive.charts import CChart, XbarChart


def test_a_signal_that_is_all_but_certain_comes_at_the_first_sample():
    assert CChart(mean=400).arl(mean=1).value == 1


def test_the_median_run_length_of_a_minute_signal_probability_is_found():
    median = XbarChart(n=4, side="upper").run_length_quantile(0.5, delta=-8)
    assert median.value == pytest.approx(math.log(2) / stats.norm.sf(11))
