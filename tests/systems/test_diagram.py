import itertools
import random
from dataclasses import replace

import networkx as nx
import pytest

from derive.systems import System, k_out_of_n
from derive.systems.diagram_reading import is_faithful


def conducts(diagram, up):
    """Follows the wires as a reader does: they join where an end touches, and a failed box breaks its wire."""
    ends = {point for wire in diagram.wires for point in wire.points}
    broken = [(box.x, box.y) for box in diagram.boxes if box.label not in up]
    graph = nx.DiGraph()
    graph.add_nodes_from(ends)
    for wire in diagram.wires:
        (x0, y0), (x1, y1) = sorted(wire.points)
        if not any(x0 <= x <= x1 and y0 <= y <= y1 for x, y in broken):
            along = sorted((x, y) for x, y in ends if x0 <= x <= x1 and y0 <= y <= y1)
            for way in (along, along[::-1]):
                if not wire.arrow or way[0] == wire.points[0]:
                    nx.add_path(graph, way)
    return nx.has_path(graph, *diagram.terminals)


def test_the_drawing_conducts_exactly_when_the_system_works(enumerated):
    for paths in ([{1, 3}, {1, 4}, {2, 3}, {2, 4}], [{1, 2}, {2, 3}, {3, 4}], [{1, 2, 5}, {1, 3, 5}, {4, 5}], [{1}]):
        case = enumerated(paths)
        for up in case.states:
            assert conducts(case.system.diagram(), set(map(str, up))) == case.works(up)


def test_every_component_has_a_box_and_none_overlap(case):
    boxes = case.system.diagram().boxes
    assert {str(name) for path in case.paths() for name in path} <= {box.label for box in boxes}
    for a, b in itertools.combinations(boxes, 2):
        assert abs(a.x - b.x) > (a.width + b.width) / 2 or abs(a.y - b.y) > (a.height + b.height) / 2


def test_a_vote_ends_in_a_box_that_says_how_many_are_needed():
    assert max(k_out_of_n(2, 3).diagram().boxes, key=lambda box: box.x).label == "2/3"


@pytest.mark.parametrize(
    ("paths", "arrows"),
    [
        ([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}], 0),
        ([{1, 4, 6}, {2, 5, 6}, {1, 3, 5, 6}, {2, 3, 4, 6}], 0),
        ([{1, 2}, {2, 3}, {3, 4}], 1),
        ([{1, 4}, {2, 4}, {2, 5}, {3, 5}], 2),
    ],
)
def test_a_cross_linked_system_is_drawn_with_each_component_once(enumerated, paths, arrows):
    case = enumerated(paths)
    diagram = case.system.diagram()
    assert sorted(box.label for box in diagram.boxes) == list(map(str, case.names))
    assert sum(wire.arrow for wire in diagram.wires) == arrows
    assert all(conducts(diagram, set(map(str, up))) == case.works(up) for up in case.states)


def test_a_drawing_that_lacks_its_arrow_is_found_unfaithful():
    system = System.from_paths([{1, 2}, {2, 3}, {3, 4}])
    two_way = tuple(replace(wire, arrow=False) for wire in system.diagram().wires)
    assert is_faithful(system.diagram(), system.structure)
    assert not is_faithful(replace(system.diagram(), wires=two_way), system.structure)


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(4, 4), nx.grid_2d_graph(2, 10), nx.wheel_graph(6)])
def test_a_planar_network_has_one_box_for_each_link(graph):
    links = dict(enumerate(graph.edges, 1))
    assert len(System.from_network(links, min(graph), max(graph)).diagram().boxes) == len(links)


def test_a_network_whose_wires_must_cross_is_drawn_by_its_paths():
    links = dict(enumerate(nx.complete_graph(5).edges, 1))
    assert "same label" in System.from_network(links, 0, 4).diagram().caption


@pytest.mark.parametrize("seed", range(20))
def test_the_drawing_of_a_random_network_shows_just_its_routes(seed):
    rng, directed = random.Random(seed), seed % 2 == 1
    links = dict(enumerate([(0, 2), (2, 1), (0, 3), (3, 1), *(rng.sample(range(5), 2) for _ in range(3))]))
    diagram = System.from_network(links, 0, 1, directed=directed).diagram()
    for up in (x for size in range(5) for x in itertools.combinations(links, size)):
        graph = nx.empty_graph(5, nx.DiGraph if directed else nx.Graph)
        graph.add_edges_from(links[name] for name in up)
        assert conducts(diagram, set(map(str, up))) == nx.has_path(graph, 0, 1)
