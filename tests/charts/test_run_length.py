import math

import pytest

from derive import Derivation
from derive.charts.run_length import RunLength, asked_event
from derive.charts.run_length_theorems import INDEPENDENT
from derive.errors import InputError


def run_length(xi):
    return RunLength((), Derivation.define(r"\xi", xi).evaluate(), frozenset({INDEPENDENT}))


def test_a_sure_signal_ends_the_run_at_the_first_sample():
    sure = run_length(1)
    assert [x.value for x in (sure.arl(), sure.sdrl(), sure.quantile(0.9))] == [1, 0, 1]
    assert [sure.probability("=", m).value for m in (1, 2)] == [1, 0]


def test_a_chart_that_cannot_signal_runs_for_ever():
    never = run_length(0)
    assert [x.value for x in (never.arl(), never.quantile(0.1), never.probability(">", 9))] == [math.inf, math.inf, 1]
    with pytest.raises(InputError, match="never signal"):
        never.sdrl()


@pytest.mark.parametrize("event", [(None, None, None), (1, 2, None), (0, None, None), (None, 1.5, None)])
def test_an_event_is_one_whole_number_of_samples(event):
    with pytest.raises(InputError, match="number of samples"):
        asked_event(*event)
