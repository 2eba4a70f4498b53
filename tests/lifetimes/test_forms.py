from sympy import Piecewise, Symbol, oo

from derive.kernel.blocks import Table
from derive.kernel.notation import Notation
from derive.kernel.plain import plain
from derive.lifetimes import Exponential, Lifetime, Pareto, Weibull

t = Symbol("t", positive=True)


def test_a_scale_of_one_leaves_no_division_by_one():
    lines = [plain(step.right) for step in Lifetime.from_hazard(0.25 * t**-0.75).mean().steps]
    assert lines[:2] == ["0.25*t^(-0.75)", "0.25*t^(0.25 - 1)"]


def test_a_squared_difference_is_written_the_positive_way_round():
    law = Lifetime.from_density(Piecewise((2 * (5 - t) / 25, t < 5), (0, True)))
    assert "(5 - t)^2" in plain(law.reliability().main.result)


def test_the_sources_of_a_mixture_share_one_table():
    mixed = Lifetime.mixture([(0.5, Weibull(scale=2, shape=3)), (0.5, Exponential(rate=0.1))])
    (block,) = (x for x in mixed.source_probability("A", age=1).blocks if "Distribution" in str(x.title))
    assert [len(x.rows) for x in block.items if isinstance(x, Table)] == [2]


def test_a_source_of_infinite_variance_makes_that_of_the_mixture_infinite():
    assert Lifetime.mixture([(0.5, Pareto(scale=1, shape=1.5)), (0.5, Exponential(rate=0.1))]).variance().expr == oo


def test_a_notation_without_its_argument_has_a_plain_form():
    assert plain(Notation("T_{#1}")()) == "T_{·}"
