"""Each theorem, through the working that cites it, against enumeration of the states."""

import itertools
import math
from fractions import Fraction

import pytest
from sympy import symbols

from derive import HypothesisError, StepError
from derive.kernel.theorems import Theorem
from derive.systems import bound_theorems, k_out_of_n, series, theorems
from derive.systems.components import indexed


def cited(solution):
    return {theorem for block in solution.blocks for theorem in block.theorems}


def test_the_structure_function_is_one_exactly_where_the_system_works(case):
    phi, states = case.system.structure_function().expr, indexed("X", case.names)
    for up in case.states:
        assert phi.subs({x: int(name in up) for name, x in states.items()}) == int(case.works(up))


def test_reliability_is_the_sum_over_the_working_states(case):
    for p in (case.p, dict.fromkeys(case.names, Fraction(7, 10))):
        assert case.system.reliability(p).expr == case.reliability(p)


def test_replicas_give_the_reliability_of_enumerating_both_copies(case):
    pairs = [(a, b, case.chance(a, case.p) * case.chance(b, case.p)) for a in case.states for b in case.states]
    whole = sum(chance for a, b, chance in pairs if case.works(a) or case.works(b))
    each = sum(chance for a, b, chance in pairs if case.works(a | b))
    solution = case.system.replication(case.p)
    assert [answer.expr for answer in solution.answers[:2]] == [whole, each]
    assert each >= whole
    assert solution.value[2] == ("component level" if each > whole else "either")


def test_three_copies_add_a_factor():
    assert series(2).replication(0.5, copies=3).value[:2] == (1 - 0.75**3, 0.875**2)


def test_the_bounds_are_those_of_the_enumerated_sets(case):
    lower = max(math.prod(case.p[name] for name in path) for path in case.paths())
    upper = min(1 - math.prod(1 - case.p[name] for name in cut) for cut in case.cuts())
    assert tuple(case.system.bounds(case.p).expr) == (lower, upper)


def test_the_best_of_many_sets_is_found_without_listing_them():
    p = [Fraction(tenths, 10) for tenths in (3, 9, 1, 8, 5, 7, 2, 6)]
    lower = max(map(math.prod, itertools.combinations(p, 4)))
    upper = min(1 - math.prod(1 - x for x in cut) for cut in itertools.combinations(p, 5))
    assert tuple(k_out_of_n(4, 8).bounds(p).expr) == (lower, upper)


def test_the_enumerated_cases_cite_every_theorem(two_pairs, enumerated):
    bridge = enumerated([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}]).system
    solutions = [
        two_pairs.replication(0.9),
        two_pairs.bounds(0.9),
        bridge.structure_function(),
        bridge.structure_function(method="cuts"),
        bridge.reliability(0.7),
        bridge.reliability(0.7, method="rare-event"),
        bridge.reliability(0.7, method="inclusion-exclusion"),
        bridge.bounds(0.7, method="path-cut"),
        two_pairs.structure_function(pivot=1),
        two_pairs.dual_structure(),
        two_pairs.importance(measure="structural", component=1),
        two_pairs.importance(0.9, measure="criticality", component=1),
        k_out_of_n(2, 4).reliability(0.7),
        k_out_of_n(2, 4).reliability([0.7, 0.6, 0.5, 0.4]),
    ]
    assert set().union(*map(cited, solutions)) == {
        x for module in (theorems, bound_theorems) for x in vars(module).values() if isinstance(x, Theorem)
    }


def test_a_bound_refuses_without_association():
    with pytest.raises(HypothesisError, match="associated"):
        bound_theorems.series_lower_bound(symbols("r"), lambda i: symbols("p"), 3, facts={"coherent"})


def test_a_wrong_reduction_is_caught_by_the_decision_diagram(monkeypatch):
    monkeypatch.setattr(theorems, "reliability_formula", lambda structure, values: math.prod(values.values()))
    with pytest.raises(StepError, match="reduction"):
        k_out_of_n(2, 3).reliability([0.9, 0.8, 0.7])
