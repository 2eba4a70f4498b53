"""Reads a drawing as a student would, from its lines alone, to see that it shows the system and no other."""

from __future__ import annotations

import itertools
from functools import partial

from derive.kernel.figures import Box, Diagram, Point, Wire
from derive.systems.diagram import box_label
from derive.systems.network import Link, Network
from derive.systems.network_frontier import connection
from derive.systems.structure import Structure

Area = tuple[Point, Point]


def is_faithful(diagram: Diagram, structure: Structure) -> bool:
    """For a drawing of straight wires, level or upright, with each component in one box."""
    names = {box_label(name): name for name in structure.order}
    wires, boxes = diagram.wires, diagram.boxes
    if any(_meet(_of_box(a), _of_box(b)) for a, b in itertools.combinations(boxes, 2)):
        return False
    under = [[wire for wire in wires if _meet(_of_box(box), _of_wire(wire))] for box in boxes]
    if any(len(found) != 1 for found in under):
        return False
    carried = {found[0]: names[str(box.label)] for box, found in zip(boxes, under, strict=True)}
    if len(set(carried.values())) < len(boxes) or any(_cross(a, b) for a, b in itertools.combinations(wires, 2)):
        return False
    node = {point: point for wire in wires for point in wire.points}
    for wire in wires:
        if wire not in carried and not wire.arrow:
            old, new = (node[point] for point in wire.points)
            node = {point: new if x == old else x for point, x in node.items()}
    links = [
        Link(carried.get(x), node[x.points[0]], node[x.points[1]], x.arrow) for x in wires if x in carried or x.arrow
    ]
    source, sink = (node[point] for point in diagram.terminals)
    return source != sink and structure.is_function(partial(connection, Network(tuple(links), source, sink)))


def _of_box(box: Box) -> Area:
    return (box.x - box.width / 2, box.y - box.height / 2), (box.x + box.width / 2, box.y + box.height / 2)


def _of_wire(wire: Wire) -> Area:
    return min(wire.points), max(wire.points)


def _meet(a: Area, b: Area) -> Area | None:
    low = max(a[0][0], b[0][0]), max(a[0][1], b[0][1])
    high = min(a[1][0], b[1][0]), min(a[1][1], b[1][1])
    return (low, high) if low[0] <= high[0] and low[1] <= high[1] else None


def _cross(a: Wire, b: Wire) -> bool:
    """Whether they touch anywhere but at an end of both."""
    shared = _meet(_of_wire(a), _of_wire(b))
    return shared is not None and not (shared[0] == shared[1] and shared[0] in a.points and shared[0] in b.points)
