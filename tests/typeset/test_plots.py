import itertools
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive import InputError
from derive.kernel.figures import Box, Curve, Diagram, Plot
from derive.typeset.diagrams import draw_diagram
from derive.typeset.plots import axis, draw_plot


def curves(*series, **options):
    plot = Plot(series, **{"x_range": (0, 1), "y_range": (0, 1), "square": True, **options})
    drawn = [command for command in draw_plot(plot, str).commands if command.startswith(r"\draw[curve")]
    return [
        [tuple(round(float(v) / 5.4, 3) for v in xy) for xy in re.findall(r"\((\S+),(\S+)\)", line)] for line in drawn
    ]


@pytest.mark.parametrize(
    ("values", "labels", "power"),
    [
        ([0.0, 0.93], "0 0.2 0.4 0.6 0.8 1.0", 0),
        ([-7.0, 12.0], "-10 -5 0 5 10 15", 0),
        ([1.0, 3.0], "1 2 3", 0),
        ([0.0, 2.9e-9], "0 0.5 1.0 1.5 2.0 2.5 3.0", -9),
        ([0.0, 4e7], "0 1 2 3 4", 7),
    ],
)
def test_ticks_are_round(values, labels, power):
    found = axis(values)
    assert (" ".join(label for _, label in found.ticks), found.power) == (labels, power)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.integers(-(10**6), 10**6), min_size=1, max_size=3), st.integers(-40, 40))
def test_an_axis_holds_its_data_and_each_label_is_its_ticks_value(digits, power):
    values = [digit * 10.0**power for digit in digits]
    found = axis(values)
    assert found.low <= min(values) and max(values) <= found.high
    assert 2 <= len(found.ticks) <= 9
    assert all(math.isclose(float(label) * 10.0**found.power, value) for value, label in found.ticks)
    assert all(a[0] < b[0] for a, b in itertools.pairwise(found.ticks))


def test_a_line_is_cut_where_it_leaves_the_frame():
    assert curves(Curve(((0, 0), (0.5, 2), (1, 0)))) == [[(0, 0), (0.25, 1)], [(0.75, 1), (1, 0)]]


def test_a_value_that_is_no_number_leaves_a_gap():
    assert len(curves(Curve(((0, 0), (0.2, 0.2), (0.5, math.nan), (0.8, 0.2), (1, 0))))) == 2


def test_steps_hold_their_value_until_the_next_point():
    assert curves(Curve(((0, 1), (0.5, 0.5)), "steps")) == [[(0, 1), (0.5, 1), (0.5, 0.5)]]


def test_curves_differ_without_colour():
    styles = ["line", "line", "steps", "dashed", "dashed", "points", "points", "joined", "marked"]
    legend = draw_plot(Plot(tuple(Curve(((0, 0), (1, 1)), style, "name") for style in styles)), str).legend
    assert len({sample for sample, _ in legend}) == len(styles)


def test_an_infinite_range_is_refused():
    with pytest.raises(InputError, match="finite"):
        curves(x_range=(0, math.inf))


def test_only_a_diagram_too_wide_for_the_text_is_scaled():
    narrow, wide = (draw_diagram(Diagram((Box("1", 0, 0), Box("2", x, 0)), ()), str) for x in (3, 900))
    assert "{0.800cm}" in narrow.commands[0]
    assert wide.width == pytest.approx(15.6)


def test_bars_rise_from_zero_over_their_categories():
    plot = Plot((Curve(((1, 2), (2, 0), (3, 4)), "bars"),), categories=("1a", "1b", "2"), square=True)
    commands = draw_plot(plot, str).commands
    bars = [list(map(float, re.findall(r"[\d.]+(?=[,)])", x))) for x in commands if "fill" in x]
    names = [float(re.search(r"at \((.+?),", x)[1]) for x in commands if x.startswith(r"\node[tick")]
    assert [(bottom, top) for _, bottom, _, top in bars] == [(0, 2.7), (0, 5.4)]
    assert [(left + right) / 2 for left, _, right, _ in bars] == pytest.approx(names[::2], abs=0.002)
