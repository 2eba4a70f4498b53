"""Turns a placing of a network's links into a block diagram."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from derive.kernel.figures import Box, Diagram, Point, Wire
from derive.systems.diagram import box_label, box_width
from derive.systems.network import Link, Network

_LEAD, _ROOM = 0.6, 1.0


def column_width(network: Network) -> float:
    """The distance between two nodes that leaves room for any of the boxes."""
    return max(box_width(box_label(name)) for name in network.components) + _ROOM


def linked_diagram(
    placed: Sequence[tuple[Link, Point, Point]], bars: Iterable[tuple[Point, Point]], source: Point, sink: Point
) -> Diagram:
    """Each link runs straight from its tail's point to its head's. A bar is one node, stretched."""
    ends = _between((source[0] - _LEAD, source[1])), _between((sink[0] + _LEAD, sink[1]))
    plain = [*bars, (ends[0], source), (sink, ends[1])]
    boxes, wires = [], []
    for link, tail, head in placed:
        if link.name is not None:
            text = box_label(link.name)
            boxes.append(Box(text, *_between(tail, head, 0.5), box_width(text)))
        if link.one_way:
            length = abs(head[0] - tail[0]) + abs(head[1] - tail[1])
            tip = _between(tail, head, 0.6 if link.name is None else 1 - 0.14 / length)
            wires.append(Wire((_between(tail), tip), arrow=True))
        plain.append((tip if link.one_way else tail, head))
    wires += [Wire((_between(a), _between(b))) for a, b in plain if a != b]
    met = [point for wire in wires for point in wire.points]
    junctions = tuple(point for point in dict.fromkeys(met) if met.count(point) > 2)
    caption = "Arrows mark one-way connections." if any(wire.arrow for wire in wires) else ""
    return Diagram(tuple(boxes), tuple(wires), junctions, ends, caption)


def _between(a: Point, b: Point = (0, 0), share: float = 0) -> Point:
    """Rounded, so that wires which meet have equal coordinates."""
    return round(a[0] + (b[0] - a[0]) * share, 4), round(a[1] + (b[1] - a[1]) * share, 4)
