import itertools
import math
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import Rational, Symbol

from derive.errors import InputError
from derive.systems import System
from derive.systems.structure import Structure

BRIDGE = {1: ("s", "a"), 2: ("s", "b"), 3: ("a", "b"), 4: ("a", "t"), 5: ("b", "t")}
p = Symbol("p")


def grid(rows, columns):
    links = dict(enumerate(nx.grid_2d_graph(rows, columns).edges, 1))
    return System.from_network(links, (0, 0), (rows - 1, columns - 1))


def joined(links, up, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from([0, 1])
    graph.add_edges_from(links[name] for name in up)
    return nx.has_path(graph, 0, 1)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=5, max_size=8), st.booleans())
def test_a_random_network_agrees_with_enumeration(ends, directed):
    links = dict(enumerate(ends, 1))
    assume(joined(links, links, directed))
    structure = System.from_network(links, 0, 1, directed=directed).structure
    states = [frozenset(up) for size in range(len(links) + 1) for up in itertools.combinations(links, size)]
    working = {up for up in states if joined(links, up, directed)}
    stopping = {frozenset(links) - up for up in states if up not in working}
    for found, family in ((structure.paths(), working), (structure.cuts(), stopping)):
        assert set(map(frozenset, found)) == {x for x in family if not any(x - {name} in family for name in x)}
    chances = {name: Fraction(name, 11) for name in links}
    exact = sum(math.prod(x if name in up else 1 - x for name, x in chances.items()) for up in working)
    assert structure.chance(chances) == structure.stages(chances)[-1][1] == exact
    assert Structure(structure.arrangement).chance(chances) == exact
    assert structure.working_counts == {size: sum(len(up) == size for up in working) for size in map(len, working)}


def test_the_bridge_has_its_textbook_polynomial():
    bridge = System.from_network(BRIDGE, "s", "t")
    assert bridge.reliability(p).expr.expand() == 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5


def test_a_one_way_bridge_loses_a_path():
    paths = System.from_network(BRIDGE, "s", "t", directed=True).minimal_paths().value
    assert paths == set(map(frozenset, [{1, 4}, {2, 5}, {1, 3, 5}]))


@pytest.mark.parametrize(
    ("shape", "paths", "cuts", "equal", "unequal"),
    [
        ((2, 10), 512, 100, 0.883068671322142, 0.6938411980782677),
        ((4, 4), 184, 348, 0.9750463495770658, 0.9241251689371746),
    ],
)
def test_a_large_network_agrees_with_relibmss(shape, paths, cuts, equal, unequal):
    system = grid(*shape)
    assert (len(system.minimal_paths().value), len(system.minimal_cuts().value)) == (paths, cuts)
    assert system.reliability(0.9).value == pytest.approx(equal, rel=1e-12)
    assert float(system.reliability(p).expr.subs(p, Rational(9, 10))) == pytest.approx(equal, rel=1e-12)
    chances = {name: Fraction(99 - name, 100) for name in system.components}
    assert system.reliability(chances).value == pytest.approx(unequal, rel=1e-12)
    assert "arrangement" not in vars(system.structure)


def test_bridges_in_series_past_the_counting_limit_multiply():
    links = {}
    for n in range(10):
        nodes = {"s": n, "t": n + 1, "a": ("a", n), "b": ("b", n)}
        links |= {5 * n + name: (nodes[u], nodes[v]) for name, (u, v) in BRIDGE.items()}
    assert System.from_network(links, 0, 10).reliability(0.9).value == pytest.approx(0.97848**10)


def test_a_network_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("derive.systems.network_frontier.MOST_CASES", 100)
    with pytest.raises(InputError, match="too densely linked"):
        grid(4, 4)


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ({1: ("s", "a"), 2: ("b", "t")}, "no route leads"),
        ({1: ("s", "a")}, "the sink 't' is at the end of no link"),
        ({1: "st"}, "must be a pair of nodes"),
        ({1: ("s", ["t"])}, "must be a pair of nodes"),
        ({1: ("s", "t"), "X1": ("s", "t")}, "component 1 twice"),
        ([("s", "t")], "give the links"),
    ],
)
def test_a_bad_network_is_refused_with_the_cause(links, message):
    with pytest.raises(InputError, match=message):
        System.from_network(links, "s", "t")
