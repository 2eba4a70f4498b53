import itertools
import math

import numpy as np
import pandas as pd
import pytest
from sympy import Rational, Symbol

from derive.lifetimes import Exponential
from derive.systems import FaultTree, System, and_gate, k_out_of_n, or_gate, parallel, series, vote_gate


def chance(holds, p):
    """The probability that `holds` is true of independent events, by listing their states."""
    states = (dict(zip(p, bits, strict=True)) for bits in itertools.product((0, 1), repeat=len(p)))
    return sum(math.prod(p[name] if x[name] else 1 - p[name] for name in p) for x in states if holds(x))


def test_a_plant_with_a_perfect_and_a_dead_component_agrees_with_enumeration():
    plant = series("intake", k_out_of_n(2, "A", "B", "C"), parallel("UV", "chlorine"))
    p = {"intake": 1, "A": 0.9, "B": 0.9, "C": 0, "UV": 0.95, "chlorine": 0.8}

    def works(x):
        return x["intake"] and x["A"] + x["B"] + x["C"] >= 2 and (x["UV"] or x["chlorine"])

    assert plant.reliability(pd.Series(p)).value == pytest.approx(chance(works, p))
    *importances, first = plant.importance(pd.Series(p)).value
    assert importances == pytest.approx(
        [chance(works, p | {x: 1}) - chance(works, p | {x: 0}) for x in plant.components]
    )
    assert first == "A, B"
    assert plant.bounds(p).value == pytest.approx((0.9 * 0.9 * 0.95, 0.9))


def test_a_one_way_bridge_with_a_bypass_agrees_with_enumeration():
    links = {1: ("s", "a"), 2: ("s", "b"), 3: ("a", "b"), 4: ("a", "t"), 5: ("b", "t"), 6: ("s", "t")}
    network, p = System.from_network(links, "s", "t", directed=True), np.array([0.9, 0.8, 0.7, 0.9, 0.8, 0.5])

    def works(x):
        return x[6] or x[1] * x[4] or x[2] * x[5] or x[1] * x[3] * x[5]

    given = dict(enumerate(p, 1))
    assert network.reliability(p).value == pytest.approx(chance(works, given))
    critical = (chance(works, given | {3: 1}) - chance(works, given | {3: 0})) * 0.3 / (1 - chance(works, given))
    assert network.importance(p, measure="criticality", component=np.int64(3)).value == pytest.approx(critical)


def test_a_tree_of_rare_events_with_one_repeated_agrees_with_enumeration():
    tree = FaultTree(or_gate(vote_gate(2, "a", "b", "c"), and_gate("a", "power"), "software"))
    q, p = {"a": 1e-4, "b": 1e-4, "c": 2e-4, "power": 1e-5, "software": 1e-9}, Symbol("p")

    def occurs(x):
        return x["a"] + x["b"] + x["c"] >= 2 or x["a"] * x["power"] or x["software"]

    assert tree.top_probability(pd.Series(q)).value == pytest.approx(chance(occurs, q), rel=1e-10, abs=0)
    assert tree.rare_event(q).value == pytest.approx(5.2e-8, rel=1e-10, abs=0)
    assert tree.top_probability(p).expr.subs(p, Rational(1, 3)) == chance(occurs, dict.fromkeys(q, Rational(1, 3)))


def test_a_majority_of_three_keeps_its_digits_at_a_rate_of_one_in_a_billion():
    life = k_out_of_n(2, 3).lifetime(Exponential(rate=1e-9))
    q = -math.expm1(-1e-6)
    assert life.failure_probability(at=1000).value == pytest.approx(3 * q**2 - 2 * q**3, rel=1e-10, abs=0)
    assert life.mean().value == pytest.approx(1e9 / 3 + 1e9 / 2)
    hazard = life.hazard(at=1000)
    assert hazard.value == pytest.approx(6e-9 * q / (1 + 2 * q), rel=1e-10, abs=0)
    assert "1500000000" not in repr(hazard.working)
