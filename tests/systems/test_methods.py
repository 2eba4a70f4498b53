"""The ways of working a structure, its reliability, importance and bounds, against enumeration and simulation."""

import functools
import math
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Max, Symbol, Xor, symbols

from derive import HypothesisError, InputError
from derive.systems import System, coherence, k_out_of_n, parallel, series
from derive.systems.components import indexed

BRIDGE = [{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}]
RADAR = [{1, 4}, {2, 4}, {2, 5}, {3, 5}]
X1, X2 = symbols("X1:3")

path_sets = st.lists(st.sets(st.integers(1, 5), min_size=1, max_size=3), min_size=2, max_size=4)
few = settings(derandomize=True, deadline=None, max_examples=6)


def words(solution):
    return " ".join(str(item) for block in solution.blocks for item in block.items)


@few
@given(path_sets)
def test_every_form_of_the_structure_function_has_the_enumerated_truth_table(enumerated, paths):
    case = enumerated(paths)
    system, states = case.system, indexed("X", case.names)
    forms = [system.structure_function(method=method).expr for method in ("paths", "cuts", "pivoting")]
    dual = system.dual_structure().expr
    for up in case.states:
        at = {x: int(name in up) for name, x in states.items()}
        assert [form.subs(at) for form in forms] == [int(case.works(up))] * 3
        assert dual.subs(at) == int(not case.works(set(case.names) - up))
    assert system.dual().minimal_paths().value == case.cuts()
    assert System.from_cuts(case.cuts()).minimal_paths().value == case.paths()


@few
@given(path_sets)
def test_every_method_gives_the_enumerated_reliability(enumerated, paths):
    case = enumerated(paths)
    for method in ("pivoting", "inclusion-exclusion", "structure"):
        assert case.system.reliability(case.p, method=method).expr == case.reliability(case.p)
    rare = 1 - sum(math.prod(1 - case.p[name] for name in cut) for cut in case.cuts())
    assert case.system.reliability(case.p, method="rare-event").expr == rare <= case.reliability(case.p)


@few
@given(path_sets)
def test_relevance_and_importance_count_the_critical_states(enumerated, paths):
    case = enumerated(paths)
    system, failure = case.system, 1 - case.reliability(case.p)
    critical = {x: [up for up in case.states if case.works(up | {x}) and not case.works(up)] for x in case.names}
    assert system.coherence().value == ("coherent" if all(critical.values()) else "not coherent")
    for name, states in critical.items():
        assert system.relevance(name).value == ("relevant" if states else "irrelevant")
    name, states = max(critical.items())
    blamed = sum(case.chance(up, case.p) for up in states)
    assert system.importance(case.p, component=name).expr == blamed / (1 - case.p[name])
    assert system.importance(case.p, measure="criticality", component=name).expr == blamed / failure
    assert system.importance(measure="structural", component=name).expr * 2 ** (len(case.names) - 1) == len(states)


def test_inclusion_exclusion_runs_over_the_cuts_when_they_are_fewer():
    p = Symbol("p")
    solution = k_out_of_n(2, 4).reliability(p, method="inclusion-exclusion")
    assert "minimal cut set" in words(solution)
    assert solution.expr == (1 - (1 - p) ** 4 - 4 * p * (1 - p) ** 3).expand()


def test_the_bridge_has_the_published_cuts():
    assert System.from_paths(BRIDGE).minimal_cuts().value == set(map(frozenset, [{1, 2}, {4, 5}, {1, 3, 5}, {2, 3, 4}]))


def test_two_trains_have_the_published_importances():
    trains, p = parallel(series("V1", "P1"), series("V2", "P2")), {"V1": 0.6, "V2": 0.5, "P1": 0.4, "P2": 0.3}
    assert trains.importance(p).value == (0.51, 0.38, 0.34, 0.228, "P1")
    published = [0.4736842105263159, 0.41176470588235303, 0.21052631578947362, 0.1764705882352941]
    assert trains.importance(p, measure="criticality").value[:4] == pytest.approx(published, rel=1e-12)


def test_importance_in_a_large_vote_is_the_chance_that_the_others_are_one_short():
    assert k_out_of_n(10, 20).importance(0.5, component=7).expr == Fraction(math.comb(19, 9), 2**19)


def test_equally_important_components_share_the_first_rank():
    assert System.from_paths(BRIDGE).importance(measure="structural").value[-1] == "1, 2, 4, 5"


def test_the_radar_goes_on_from_its_pivotal_structure_function():
    radar = System.from_paths(RADAR)
    phi, r = radar.structure_function(pivot=2), radar.reliability(0.975, method="structure", pivot=2)
    gain = radar.replication_gain(0.975, method="structure", pivot=2)
    assert set(phi.blocks) < set(r.blocks) < set(gain.blocks)
    assert (r.value, gain.value) == pytest.approx((0.999329677734, 0.0670322265625), rel=1e-11)
    assert radar.bounds(0.975).value == (0.950625, 0.999375)


def test_a_replicated_bridge_is_drawn_with_each_component_and_its_replica_once():
    block = System.from_paths(BRIDGE).replication(0.9, level="system").blocks[-1]
    labels = sorted(box.label for box in block.items[1].boxes)
    assert labels == sorted(f"{name}{star}" for name in range(1, 6) for star in ("", "$^{*}$"))


@pytest.mark.parametrize(
    ("formula", "reason"),
    [(Xor(X1, X2), "can decrease"), (Max(X1, X1 * X2), "irrelevant"), (X1 * (1 - X1), "in every state")],
)
def test_a_structure_that_is_not_coherent_is_told_why(formula, reason):
    solution = coherence(formula)
    assert solution.value == "not coherent"
    assert reason in words(solution)


@functools.cache
def simulated(shared):
    """Each component takes a common uniform variable with chance `shared`, or else its own: they are associated."""
    draw, works = random.Random(3).random, 0
    for _ in range(10_000):
        common = draw()
        up = {name for name in range(1, 6) if (common if draw() < shared else draw()) < 0.8}
        works += any(path <= up for path in BRIDGE)
    return works / 10_000


@pytest.mark.parametrize(
    ("method", "shares"), [("series-parallel", (0, 0.5, 1)), ("min-max", (0, 0.5, 1)), ("path-cut", (0,))]
)
def test_simulated_reliability_is_within_the_bounds_under_their_hypotheses(method, shares):
    lower, upper = System.from_paths(BRIDGE).bounds(0.8, method=method).value
    assert all(lower - 0.01 < simulated(shared) < upper + 0.01 for shared in shares)


def test_the_cut_product_fails_under_association_and_is_refused_there():
    bridge = System.from_paths(BRIDGE)
    assert simulated(1) < bridge.bounds(0.8, method="path-cut").value[0] - 0.05
    assert "may not be used" in words(bridge.bounds(0.8))
    with pytest.raises(HypothesisError, match="independent"):
        bridge.bounds(0.8, method="path-cut", independent=False)


def test_the_strictest_bounds_may_come_from_different_pairs():
    q = Fraction(1, 10)
    assert tuple(System.from_paths(BRIDGE).bounds(0.9, independent=True).expr) == (
        (1 - q**2) ** 2 * (1 - q**3) ** 2,
        1 - q**2,
    )


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda s: s.reliability(0.9, method="reduction"), "does not reduce"),
        (lambda s: s.reliability(0.9, method="rare-event", pivot=1), "takes no pivot"),
        (lambda s: s.structure_function(pivot=9), "no component 9"),
        (lambda s: s.importance(0.9, measure="structural"), "leave p out"),
        (lambda s: s.importance(1, measure="criticality"), "cannot fail"),
        (lambda s: s.replication_gain(0), "reliability is 0"),
        (lambda s: System.from_cuts([[]]), "cut set cannot be empty"),
        (lambda s: coherence(X1 + X2), "0 or 1"),
    ],
)
def test_a_question_without_an_answer_is_refused_with_the_reason(ask, message):
    with pytest.raises(InputError, match=message):
        ask(System.from_paths(BRIDGE))
