import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Symbol

from derive.errors import InputError
from derive.systems import FaultTree, and_gate, or_gate, vote_gate
from derive.typeset.diagrams import draw_diagram

THEATRE = FaultTree(and_gate("mains", or_gate("gen", "relay")))


def test_the_theatre_agrees_with_the_published_figures():
    q = {"mains": 0.03, "gen": 0.02, "relay": 0.05}
    assert THEATRE.minimal_cuts().value == {frozenset({"gen", "mains"}), frozenset({"mains", "relay"})}
    assert THEATRE.top_probability(q).value == pytest.approx(0.00207)
    assert THEATRE.rare_event(q).value == pytest.approx(0.0021)


@pytest.mark.parametrize(
    ("event", "birnbaum", "criticality"),
    [("P1", 0.51, 0.4736842), ("P2", 0.38, 0.4117647), ("V1", 0.34, 0.2105263), ("V2", 0.228, 0.1764706)],
)
def test_two_trains_have_the_published_importances(event, birnbaum, criticality):
    system = FaultTree(and_gate(or_gate("V1", "P1"), or_gate("V2", "P2"))).system()
    p = {"V1": 0.6, "V2": 0.5, "P1": 0.4, "P2": 0.3}
    assert system.importance(p, component=event).value == pytest.approx(birnbaum)
    assert system.importance(p, component=event, measure="criticality").value == pytest.approx(criticality)


def test_one_symbol_gives_a_formula_in_it():
    q = Symbol("q")
    assert THEATRE.top_probability(q).expr.expand() == 2 * q**2 - q**3
    assert FaultTree(vote_gate(2, "a", "b", "c")).top_probability(q).expr.expand() == 3 * q**2 - 2 * q**3


def gates(inputs):
    return st.lists(inputs, min_size=2, max_size=3, unique=True).flatmap(
        lambda below: st.tuples(st.integers(1, len(below)), st.just(tuple(below)))
    )


def built(tree):
    return tree if isinstance(tree, str) else vote_gate(tree[0], map(built, tree[1]))


def occurs(tree, events):
    return tree in events if isinstance(tree, str) else sum(occurs(x, events) for x in tree[1]) >= tree[0]


EVENTS = st.sampled_from("abcdef")


@settings(derandomize=True, deadline=None, max_examples=25)
@given(gates(EVENTS | gates(EVENTS | gates(EVENTS))))
def test_a_random_tree_agrees_with_enumeration(described):
    tree = FaultTree(built(described))
    q = {name: Fraction(at, 10) for at, name in enumerate(tree.events, 1)}
    states = (frozenset(x) for size in range(len(q) + 1) for x in itertools.combinations(q, size))
    causes = {events for events in states if occurs(described, events)}
    cuts = {x for x in causes if not any(x - {name} in causes for name in x)}
    exact = sum(math.prod(x if name in events else 1 - x for name, x in q.items()) for events in causes)
    assert tree.minimal_cuts().value == cuts
    assert tree.top_probability(q).expr == exact
    assert tree.rare_event(q).expr == sum(math.prod(map(q.get, cut)) for cut in cuts)


def test_the_drawing_has_a_sign_for_each_gate_and_event():
    diagram = THEATRE.diagram()
    assert [sign.shape for sign in sorted(diagram.signs, key=lambda x: -x.y)] == ["and", "event", "or"] + ["event"] * 2
    assert {box.label for box in diagram.boxes} == {"Top", "G1", "mains", "gen", "relay"}
    assert sum("circle (1)" in command for command in draw_diagram(diagram, str).commands) == 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FaultTree("mains"), "the top of a fault tree"),
        (and_gate, "at least one input"),
        (lambda: vote_gate(3, "a", "b"), "k cannot be 3"),
        (lambda: vote_gate(2, "a", "a", "b"), "same input twice"),
        (lambda: FaultTree(or_gate("a", "b", name="a")), "both called 'a'"),
        (lambda: THEATRE.top_probability({"mains": 0.1}), "no probability for event 'gen', 'relay'"),
        (lambda: THEATRE.top_probability({"main": 0.1}), "q mentions 'main'"),
    ],
)
def test_a_bad_tree_is_refused_with_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
