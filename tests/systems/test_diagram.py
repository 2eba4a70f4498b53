import itertools

import networkx as nx

from derive.systems import k_out_of_n


def conducts(diagram, up):
    """Follows the wires as a reader does: they join where an end touches, and a failed box breaks its wire."""
    ends = {point for wire in diagram.wires for point in wire.points}
    broken = [(box.x, box.y) for box in diagram.boxes if box.label not in up]
    graph = nx.Graph()
    graph.add_nodes_from(ends)
    for wire in diagram.wires:
        (x0, y0), (x1, y1) = sorted(wire.points)
        if not any(x0 < x < x1 and y == y0 for x, y in broken):
            nx.add_path(graph, [(x, y) for x, y in ends if x0 <= x <= x1 and y0 <= y <= y1])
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
