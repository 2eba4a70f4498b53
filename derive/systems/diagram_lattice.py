"""Networks drawn on squared paper, with every link one step long: the bridge, ladders and grids."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from derive.kernel.figures import Diagram, Point
from derive.systems.diagram_links import column_width, linked_diagram
from derive.systems.network import Network, Node

Places = dict[Node, tuple[int, int]]

_ROW, _ROW_WITHOUT_BOX = 1.5, 1.0
_MOST_TRIES = 5000
_MOST_PLACINGS = 64
_STEPS = ((1, 0), (0, -1), (0, 1), (-1, 0))


def lattice_diagrams(network: Network) -> list[Diagram]:
    """Those with the fewest rows of boxes first."""
    return sorted(_drawings(network), key=lambda drawn: len({box.y for box in drawn.boxes}))


def _drawings(network: Network) -> Iterator[Diagram]:
    """First with the terminals stretched into bars at the sides, as a bridge is drawn, and then as plain nodes."""
    pairs = {frozenset((link.tail, link.head)) for link in network.links if link.tail != link.head}
    if len(pairs) < len(network.links):
        return
    terminals = (network.source, network.sink)
    inner = tuple(link for link in network.links if link.tail not in terminals and link.head not in terminals)
    if frozenset(terminals) not in pairs:
        first, last = ([link.other_end(node) for link in network.at(node)] for node in terminals)
        for places in _placings(Network(inner, first[0], last[0]), network, terminals):
            columns = [x for x, _ in places.values()]
            if all(places[x][0] == min(columns) for x in first) and all(places[x][0] == max(columns) for x in last):
                yield _drawn(network, places, {network.source: min(columns) - 1, network.sink: max(columns) + 1})
    for places in _placings(network, network, ()):
        columns = [x for x, _ in places.values()]
        if (places[network.source][0], places[network.sink][0]) == (min(columns), max(columns)):
            yield _drawn(network, places, {})


def _placings(part: Network, whole: Network, left_out: tuple[Node, ...]) -> list[Places]:
    """Ways to put the nodes of `part` on the lattice."""
    nodes = part.reached(either_way=True)
    if {*nodes, *left_out} != {end for link in whole.links for end in (link.tail, link.head)}:
        return []
    near = {node: [link.other_end(node) for link in part.at(node)] for node in nodes}
    tries = itertools.count()

    def extend(places: Places) -> Iterator[Places]:
        if len(places) == len(nodes):
            yield places
            return
        node = nodes[len(places)]
        (x, y), *others = [places[other] for other in near[node] if other in places]
        for spot in ((x + dx, y + dy) for dx, dy in _STEPS):
            fits = all(abs(spot[0] - a) + abs(spot[1] - b) == 1 for a, b in others)
            if fits and spot not in places.values() and next(tries) < _MOST_TRIES:
                yield from extend(places | {node: spot})

    return list(itertools.islice(extend({nodes[0]: (0, 0)}), _MOST_PLACINGS))


def _drawn(network: Network, places: Places, sides: dict[Node, int]) -> Diagram:
    upright = [x for x in network.links if x.tail in places and x.head in places]
    upright = [x for x in upright if places[x.tail][0] == places[x.head][0]]
    width, row = column_width(network), _ROW if any(x.name is not None for x in upright) else _ROW_WITHOUT_BOX

    def point(node: Node, beside: Node) -> Point:
        x, y = (sides[node], places[beside][1]) if node in sides else places[node]
        return x * width, y * row

    placed = [(link, point(link.tail, link.head), point(link.head, link.tail)) for link in network.links]
    bars: list[tuple[Point, Point]] = []
    ends = []
    for node in (network.source, network.sink):
        met = sorted(point(node, link.other_end(node)) for link in network.at(node))
        ends.append((met[0][0], (met[0][1] + met[-1][1]) / 2))
        bars += itertools.pairwise(sorted({*met, ends[-1]}))
    return linked_diagram(placed, bars, *ends)
