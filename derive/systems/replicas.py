"""The drawing of a whole system in parallel with its replicas."""

from __future__ import annotations

from dataclasses import replace

from derive.kernel.figures import Box, Diagram, Wire
from derive.systems.diagram import box_label

_GAP = 0.35


def stacked(original: Diagram, copies: int) -> Diagram | None:
    """Copies one below another, starred and joined at both ends. None if a joining wire could touch the drawing."""
    (left, left_y), (right, right_y) = original.terminals
    points = [point for wire in original.wires for point in wire.points]
    points += [(x.x + side * x.width / 2, x.y + side * x.height / 2) for x in original.boxes for side in (-1, 1)]
    if any(not left <= x <= right for x, _ in points):
        return None
    pitch = max(y for _, y in points) - min(y for _, y in points) + _GAP
    boxes: list[Box] = []
    wires: list[Wire] = []
    for stars in range(copies):
        drop = stars * pitch
        boxes += [replace(x, y=x.y - drop, label=f"{x.label}{box_label('', stars)}") for x in original.boxes]
        wires += [replace(wire, points=tuple((x, y - drop) for x, y in wire.points)) for wire in original.wires]
    depth, ends = (copies - 1) * pitch, []
    for x, y, outward in ((left, left_y, -_GAP), (right, right_y, _GAP)):
        bar = x + outward
        ends.append((bar + outward, y - depth / 2))
        wires += [Wire(((x, y - n * pitch), (bar, y - n * pitch))) for n in range(copies)]
        wires += [Wire(((bar, y), (bar, y - depth))), Wire(((bar, y - depth / 2), ends[-1]))]
    junctions = tuple((x, y - n * pitch) for n in range(copies) for x, y in original.junctions)
    return replace(original, boxes=tuple(boxes), wires=tuple(wires), junctions=junctions, terminals=tuple(ends))
