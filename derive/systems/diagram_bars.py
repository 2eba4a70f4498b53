"""Any planar network, with its nodes as upright bars and its links level (a visibility representation)."""

from __future__ import annotations

import itertools
from collections import defaultdict
from typing import Any

from derive.kernel.figures import Diagram
from derive.systems.diagram_links import column_width, linked_diagram
from derive.systems.network import Link, Network, Node

_ROW = 0.85


def bar_diagram(network: Network) -> Diagram | None:
    """None if wires would have to cross, or if some link lies on no way between the terminals."""
    import networkx as nx  # slow to import, and most systems are drawn without it

    # A link is a vertex between its ends, so that parallel links stay apart. `back` closes the drawing.
    back = Link(None, network.source, network.sink)
    graph = nx.Graph((link, end) for link in (*network.links, back) for end in (link.tail, link.head))
    planar, embedding = nx.check_planarity(graph)
    if not planar or not nx.is_biconnected(graph):
        return None
    rank = _left_to_right(network, graph.subgraph(set(graph) - {back}))
    ends = {link: sorted((link.tail, link.head), key=rank.index) for link in (*network.links, back)}
    faces: dict[tuple[Any, Any], int] = {}
    for number, side in enumerate(embedding.edges):
        if side not in faces:
            around = embedding.traverse_face(*side)
            faces |= dict.fromkeys(itertools.pairwise([*around, around[0]]), number)
    above = {link: faces[ends[link][0], link] for link in network.links}
    columns = _depths(nx.DiGraph(tuple(ends[link]) for link in network.links))
    rows = _depths(nx.DiGraph((above[link], faces[link, ends[link][0]]) for link in network.links))
    down = -_ROW if rows[above[network.at(network.source)[0]]] == 0 else _ROW
    width, placed, met = column_width(network), [], defaultdict(set)
    for link in network.links:
        tail, head = ((columns[end] * width, rows[above[link]] * down) for end in (link.tail, link.head))
        placed.append((link, tail, head))
        met[link.tail].add(tail)
        met[link.head].add(head)
    leads = []
    for node in (network.source, network.sink):
        leads.append((columns[node] * width, round((min(met[node])[1] + max(met[node])[1]) / 2, 4)))
        met[node].add(leads[-1])
    return linked_diagram(
        placed, [bar for points in met.values() for bar in itertools.pairwise(sorted(points))], *leads
    )


def _left_to_right(network: Network, graph: Any) -> list[Node]:
    """An order in which every node but the terminals has a neighbour on each side."""
    import networkx as nx

    order, waiting = [network.source], [x for x in network.reached(either_way=True)[1:] if x != network.sink]
    rest = nx.Graph(graph)
    while waiting:
        rest.remove_nodes_from([order[-1], *network.at(order[-1])])
        needed = set(nx.articulation_points(rest))
        order.append(next(x for x in waiting if x not in needed and rest.degree(x) < graph.degree(x)))
        waiting.remove(order[-1])
    return [*order, network.sink]


def _depths(graph: Any) -> dict[Any, int]:
    import networkx as nx

    return {node: depth for depth, nodes in enumerate(nx.topological_generations(graph)) for node in nodes}
