"""What the pages say in words, both ways round."""

import math

import pytest
import sympy as sp

from derive import HypothesisError, InputError
from derive.kernel.blocks import Table
from derive.kernel.text import Text, stated
from derive.lifetimes import Exponential, Gamma, Gompertz, Lifetime, Lognormal, Normal, Pareto, Uniform, Weibull
from derive.lifetimes import ageing_theorems as theorems
from derive.lifetimes.ageing_bound_theorems import ihr_reliability_bound
from derive.lifetimes.ageing_evidence import plotted
from derive.lifetimes.ageing_grounds import class_facts, inherited
from derive.lifetimes.ageing_shape import scan_of
from derive.lifetimes.general_case import EACH, R, T

t, a, b = sp.symbols("t a b", positive=True)


def items(solution, kind):
    return [x for block in solution.blocks for x in block.items if isinstance(x, kind)]


def words(solution):
    return " ".join(map(str, items(solution, Text)))


def stepped(first, second, third):
    return Lifetime.from_hazard(sp.Piecewise((first, t < 1), (second, t < 2), (third, True)))


@pytest.mark.parametrize(
    ("rates", "values", "verdict", "witness"),
    [
        ((1, 4, 3), [0, 3, 1], "never negative", "lower at a later age, so T is not IHR"),
        ((4, 1, 2), [0, -3, -1], "never positive", "higher at a later age, so T is not DHR"),
    ],
)
def test_the_excess_is_given_on_every_stretch(rates, values, verdict, witness):
    found = stepped(*rates).ageing()
    (table,) = items(found, Table)
    assert [row[-1].parts[0].args[-1] for row in table.rows] == values
    assert verdict in words(found)
    assert witness in words(found)
    assert found.main.unit == ""


@pytest.mark.parametrize(
    ("hazard", "said"),
    [
        (1 + t, ["rate increases:", "no less likely to fail"]),
        (1 + 1 / (1 + t), ["rate decreases:", "no more likely to fail"]),
        (a + b * t, ["rate never decreases:"]),
        (sp.Piecewise((1, t < 3), (2, True)), ["jumps up, from 1 to 2"]),
        (sp.Piecewise((2, t < 3), (1, True)), ["jumps down, from 2 to 1"]),
    ],
    ids=str,
)
def test_a_monotone_hazard_is_said_to_go_the_way_that_it_goes(hazard, said):
    assert all(x in words(Lifetime.from_hazard(hazard).ageing()) for x in said)


@pytest.mark.parametrize(("sign", "courses"), [(1, ["rising", "constant"]), (-1, ["falling", "constant"])])
def test_the_excess_is_said_to_move_with_the_hazard_rate(sign, courses):
    hazard = sp.Piecewise((3 + 2 * sign * t, t < 1), (3 + sign * sp.Rational(3, 2), True))
    (table,) = items(Lifetime.from_hazard(hazard).ageing(), Table)
    assert [str(row[1]) for row in table.rows] == courses


@pytest.mark.parametrize(
    ("name", "meaning", "seen"),
    [
        ("IHR", "never decreases", "never decreases"),
        ("DHR", "never increases", "never increases"),
        ("IHRA", "increases on average", "never rises"),
        ("DHRA", "decreases on average", "never falls"),
        ("NBU", "a new unit is at least as reliable as a used", "a used unit is never more reliable"),
        ("NWU", "a used unit is at least as reliable as a new", "a used unit is never less reliable"),
        ("NBUE", "a new unit lasts at least as long as a used", "stays below the mean"),
        ("NWUE", "a used unit lasts at least as long as a new", "stays above the mean"),
    ],
)
def test_each_class_is_put_into_its_own_words(name, meaning, seen):
    assert meaning in words(Lifetime.from_ageing(name, mean=1).ageing())
    law = Exponential(rate=1)
    assert seen in str(plotted(law, scan_of(law), name).lead[-1])


@pytest.mark.parametrize(
    "law",
    [
        Weibull(scale=2, shape=3),
        Gamma(shape=2.5, rate=3),
        Lognormal(mu=1, sigma=2),
        Uniform(lower=1, upper=3),
        Pareto(scale=2, shape=3),
        Gompertz(rate=1, growth=2),
    ],
    ids=repr,
)
def test_a_theorem_lists_a_familys_parameters_in_the_order_of_the_page(law):
    assert str(law._distributed) in str(stated(law._cite_reliability(t).theorem))


def test_only_constant_hazards_are_said_to_improve_by_the_failure_of_the_weak_alone():
    lamps = Lifetime.mixture([(0.8, Exponential(rate=1)), (0.2, Exponential(rate=5))])
    assert "no single unit improves" in words(lamps.ageing())
    mixed = words(Lifetime.mixture([(0.8, Exponential(rate=1)), (0.2, Weibull(scale=1, shape=0.5))]).ageing())
    assert "no single unit improves" not in mixed
    assert "count for less among the survivors" in mixed
    assert "survivors" not in words(Weibull(scale=1, shape=0.5).ageing())


def test_the_limit_after_a_burn_in_is_worked_out():
    found = Lifetime.mixture([(0.9, Exponential(rate=1)), (0.1, Exponential(rate=9))]).burn_in(1).ageing()
    (limit,) = (x for block in found.blocks for x in block.derivations if x.expr.has(sp.log) and x.value)
    assert limit.value == pytest.approx(math.log(0.9 / (0.9 * math.exp(-1) + 0.1 * math.exp(-9))))
    assert "ln(0.9)" in repr(limit)


@pytest.mark.parametrize(("name", "varies", "side"), [("NBUE", "no more", "Upper"), ("NWUE", "no less", "Lower")])
def test_a_bound_on_the_spread_is_named_for_its_direction(name, varies, side):
    bound = Lifetime.from_ageing(name, mean=3).standard_deviation_bound()
    assert f"varies {varies} than" in words(bound)
    assert bound.main.name.startswith(side)


@pytest.mark.parametrize(
    ("at", "side", "said"), [(1, "Lower", "Here 1 < mu"), (2, "Upper", "Here 2 ≥ mu"), (3, "Upper", "Here 3 > mu")]
)
def test_a_bound_from_the_mean_says_which_side_of_it_the_time_is_on(at, side, said):
    bound = Lifetime.from_ageing("IHR", mean=2).ageing_bound(at=at)
    assert bound.main.name.startswith(side)
    assert said in words(bound).replace(">=", "≥")


@pytest.mark.parametrize(("shape", "said"), [(0.5, "is infinite"), (1, "is infinite"), (a, "which we suppose")])
def test_a_pareto_mean_says_if_it_may_be_infinite(shape, said):
    assert said in words(Pareto(scale=1, shape=shape).mean())
    assert "finite" not in words(Pareto(scale=1, shape=1.01).mean())


@pytest.mark.parametrize(("mean", "is_rare"), [(4.7, False), (4.8, True)])
def test_negative_values_are_called_rare_only_below_one_in_a_million(mean, is_rare):
    assert ("one in a million" in words(Normal(mean=mean, sd=1).mean())) == is_rare


def test_a_gain_in_symbols_is_given_a_sign_only_if_it_always_has_it():
    batch = Lifetime.mixture([(0.5, Exponential(rate=a)), (0.5, Exponential(rate=2 * a))])
    assert "never negative" in words(batch.burn_in(1).gain(mission=1))
    assert "always negative" in words(Weibull(scale=a, shape=2).burn_in(1).gain(mission=1))
    assert "negative" not in words(Weibull(scale=1, shape=a).burn_in(1).gain(mission=1))


def test_a_burn_in_that_ends_before_the_first_failure_loses_no_unit():
    assert "No unit is lost" in words(Uniform(lower=2, upper=4).burn_in(1).gain(mission=2))
    assert "A fraction 1/2 of the units is lost" in words(Uniform(lower=2, upper=4).burn_in(3).gain(mission=0.5))


@pytest.mark.parametrize(("rates", "pairs"), [((a, b), 1), ((a, 2 * a), 0)], ids=str)
def test_standby_supposes_rates_unequal_just_where_they_could_be_equal(rates, pairs):
    life = Lifetime.cold_standby(*(Exponential(rate=x) for x in rates))
    assert words(life.reliability(at=1)).replace("!=", "≠").count("≠") == pairs
    assert "suppose" not in words(life.mean())


def test_a_closure_theorem_refuses_a_class_that_it_does_not_keep():
    with pytest.raises(HypothesisError, match="not for IHR"):
        theorems.mixture_closure(EACH, T, "IHR")
    with pytest.raises(HypothesisError, match="not for DHR"):
        theorems.convolution_closure(EACH, T, "DHR", facts={"independent"})
    with pytest.raises(HypothesisError, match="not for DHR"):
        theorems.burn_in_closure(EACH, T, "DHR", whole=True)
    with pytest.raises(HypothesisError, match="not for Lognormal"):
        theorems.ihr_families(T, "Lognormal", a, b)


def test_a_class_is_handed_on_only_from_the_lifetime_that_has_it():
    unit = Weibull(scale=1, shape=2).burn_in(1)
    before, after = unit._law._variable, unit._variable
    for cited in (
        theorems.burn_in_closure(after, before, "IHR", whole=True),
        theorems.burn_in_closure(before, after, "DHR", whole=False),
    ):
        with pytest.raises(HypothesisError, match="does not apply"):
            inherited(unit, [unit._law], cited, "")
    with pytest.raises(HypothesisError, match="something else"):
        ihr_reliability_bound(R(t), t, a, facts=class_facts(unit), about=before)


@pytest.mark.parametrize(("rates", "verb"), [((1, 4, 3), "increase"), ((4, 1, 2), "decrease")])
def test_a_hazard_rate_that_is_shown_to_turn_is_said_to(rates, verb):
    assert f"it does not {verb} throughout" in words(stepped(*rates).ageing())


@pytest.mark.parametrize("shape", [1, 0.5])
def test_an_infinite_mean_is_given_or_named_as_the_cause(shape):
    law = Pareto(scale=1, shape=shape)
    assert law.mean().expr == sp.oo
    for ask in (lambda: law.mean_residual_life(at=2), law.burn_in(2).gain, law.burn_in(2).mean):
        with pytest.raises(InputError, match="infinite"):
            ask()
