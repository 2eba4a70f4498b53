import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import And, Max, Min, Not, Or, Rational, Symbol, exp, expand, symbols

from derive import InputError
from derive.systems import System, k_out_of_n, parallel, series

X1, X2, X3, X4 = symbols("X1:5")
p = Symbol("p")

path_lists = st.lists(st.sets(st.integers(1, 6), min_size=1, max_size=4), min_size=1, max_size=6)


def test_the_sensors_of_the_2017_resit_have_their_published_figures(two_pairs):
    assert two_pairs.reliability(p=0.9).expr == Rational("0.9801")
    assert two_pairs.replication(p=0.9).value == (0.99960399, 0.99980001, "component level")
    assert [answer.value for answer in two_pairs.bounds(p=0.9).answers] == [0.6561, 0.9999, (0.81, 0.99)]


def test_replication_cites_the_reliability_already_found(two_pairs):
    earlier = [chain for step in two_pairs.replication(p=0.9).steps for chain in step.earlier]
    assert two_pairs.reliability(p=0.9).working in earlier


def test_minimal_sets_are_those_of_enumeration(case):
    assert case.system.minimal_paths().value == case.paths()
    assert case.system.minimal_cuts().value == case.cuts()


@settings(derandomize=True, deadline=None, max_examples=20)
@given(paths=path_lists)
def test_random_systems_agree_with_enumeration(enumerated, paths):
    case = enumerated(paths)
    assert case.system.minimal_paths().value == case.paths()
    assert case.system.minimal_cuts().value == case.cuts()
    assert case.system.reliability(case.p).expr == case.reliability(case.p)


@pytest.mark.parametrize("value", [0, 1, Fraction(1, 10**9)])
def test_extreme_reliabilities_are_exact(case, value):
    assert case.system.reliability(value).expr == case.reliability(dict.fromkeys(case.names, value))


def test_a_symbol_gives_a_formula_in_that_symbol(case):
    assert expand(case.system.reliability(p).expr - case.reliability(dict.fromkeys(case.names, p))) == 0


def test_with_no_p_the_reliability_is_in_numbered_symbols():
    p1, p2, p3 = symbols("p1:4")
    assert expand(series(1, parallel(2, 3)).reliability().expr) == p1 * p2 + p1 * p3 - p1 * p2 * p3


def test_the_authors_symbols_are_not_mistaken_for_those_of_the_working():
    p1, p2 = symbols("p1:3")
    system = series(1, parallel(2, 3))
    assert expand(system.reliability({1: p2, 2: p1, 3: p1}).expr) == 2 * p1 * p2 - p1**2 * p2
    assert series(2).reliability(p**2).expr == p**4
    assert series(2).reliability(exp(-p)).expr == exp(-2 * p)


@pytest.mark.parametrize("values", [{X1: 0.9, "2": 0.8}, {1: 0.9, "X2": 0.8}, [0.9, 0.8], np.array([0.9, 0.8])])
def test_a_component_is_known_by_its_number_or_its_symbol(values):
    assert series(X1, 2).reliability(values).value == 0.72


@pytest.mark.parametrize(
    "formula",
    [
        Max(Min(X1, X2), Min(X1, X3), Min(X2, X3)),
        Or(And(X1, X2), And(X3, Or(X1, X2))),
        X1 * X2 + X1 * X3 + X2 * X3 - 2 * X1 * X2 * X3,
        1 - (1 - X1 * X2) * (1 - X1 * X3) * (1 - X2 * X3),
        Min(1, X1 * X2 + X3 * (X1 + X2)),
        X1 + X2 + X3 >= 2,
    ],
)
def test_two_out_of_three_is_recognised_however_it_is_typed(formula):
    assert System.from_structure(formula).structure.k_of_n == 2


def test_path_sets_are_drawn_in_series_and_parallel_where_they_can_be(two_pairs):
    assert System.from_paths([{1, 3}, {1, 4}, {2, 3}, {2, 4}]).diagram() == two_pairs.diagram()


def test_the_structure_function_is_in_the_authors_symbols():
    a, b = symbols("a b", integer=True)
    assert System.from_structure(Max(a, b)).structure_function().expr == a + b - a * b


def test_a_lone_number_counts_components_and_a_list_names_them():
    assert series(3).components == (1, 2, 3)
    assert series([3]).components == (3,)


def test_replication_in_a_parallel_system_is_a_tie():
    assert parallel(3).replication(0.5).value == (63 / 64, 63 / 64, "either")


def test_the_comment_says_which_bounds_coincide():
    comment = str(series(2).bounds(0.9).blocks[-1].items[0])
    assert "upper bound is the stricter" in comment and "lower bounds coincide" in comment


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (lambda: System.from_structure(X1 + X2), "is 2 at X1 = 1, X2 = 1"),
        (lambda: System.from_structure(X1 * (1 - X2)), "not monotone"),
        (lambda: System.from_structure(Or(X1, Not(X2))), "not monotone"),
        (lambda: System.from_structure(X1 * (1 - X1)), "0 whatever"),
        (lambda: System.from_structure("X1*X2"), "sympy formula"),
        (lambda: System.from_structure(X1 * Symbol("x_1")), "both stand for component 1"),
        (lambda: System.from_paths([]), "cannot be empty"),
        (lambda: System.from_paths([{1}, set()]), "cannot be empty"),
        (lambda: System.from_paths([1, 2]), "must be a list or a set"),
        (lambda: series(), "at least one member"),
        (lambda: series(0.9, 0.8), "a component is"),
        (lambda: series(10**6), "at most 400"),
        (lambda: k_out_of_n(4, 3), "k cannot be 4"),
        (lambda: k_out_of_n(0, 3), "at least 1"),
        (lambda: parallel(series(2), series(2)), "name the components"),
        (lambda: series(2).reliability(1.2), "at most 1"),
        (lambda: series(2).reliability({1: 0.9}), "no reliability for component 2"),
        (lambda: series(2).reliability({1: 0.9, 3: 0.9}), "mentions 3"),
        (lambda: series(2).reliability({1: 0.9, X1: 0.8}), "twice"),
        (lambda: series("b", "a").reliability([0.9, 0.8]), "no order"),
        (lambda: series(2).replication(0.9, copies=1), "at least 2"),
        (lambda: series(2).bounds(0.9, method="best"), "one of"),
    ],
)
def test_impossible_givens_are_refused_with_the_reason(attempt, reason):
    with pytest.raises(InputError, match=reason):
        attempt()


def test_ten_out_of_twenty_is_counted_and_not_listed():
    system = k_out_of_n(10, 20)
    assert system.reliability(0.5).expr == Rational(sum(math.comb(20, up) for up in range(10, 21)), 2**20)
    assert f"{math.comb(20, 10)} minimal path sets" in str(system.minimal_paths().blocks[0].items[0])
    assert system.bounds(0.5, method="min-max").value == (2**-10, 1 - 2**-11)


def test_sets_too_many_to_print_are_still_the_value():
    assert len(k_out_of_n(4, 8).minimal_paths().value) == math.comb(8, 4)


def test_a_hundred_components_in_series_parallel_are_exact():
    system = series(parallel(2 * stage + 1, 2 * stage + 2) for stage in range(50))
    assert system.reliability(0.9).expr == Rational(99, 100) ** 50
    assert system.structure.path_count == 2**50


def test_a_grid_too_tangled_for_a_formula_has_its_known_reliability():
    import networkx as nx

    grid = nx.grid_2d_graph(3, 3)
    number = {frozenset(edge): at for at, edge in enumerate(grid.edges, 1)}
    paths = [{number[frozenset(edge)] for edge in path} for path in nx.all_simple_edge_paths(grid, (0, 0), (2, 2))]
    states = ({at for at in range(1, 13) if bits >> (at - 1) & 1} for bits in range(2**12))
    working = sum(any(path <= up for path in paths) for up in states)
    assert System.from_paths(paths).reliability(0.5).expr == Rational(working, 2**12)


def test_replication_does_not_depend_on_what_was_asked_before():
    fresh, used = (series(1, parallel(2, 3)) for _ in range(2))
    pivoted = used.reliability(0.9, pivot=2)
    assert used.replication(0.9, level="system").blocks == fresh.replication(0.9, level="system").blocks
    assert pivoted.blocks[-1] in used.replication(0.9, level="system", pivot=2).blocks


def test_a_symbolic_criticality_is_in_lowest_terms():
    p = Symbol("p")
    assert k_out_of_n(2, 3).importance(p, measure="criticality", component=1).expr == 2 * p / (2 * p + 1)
