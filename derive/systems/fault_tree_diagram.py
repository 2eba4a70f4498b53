"""A fault tree drawn from its top event down."""

from __future__ import annotations

from collections.abc import Mapping

from derive.errors import InputError
from derive.kernel.figures import Box, Diagram, Sign, Wire
from derive.systems.arrangement import Component
from derive.systems.diagram import box_label, box_width
from derive.systems.fault_tree_gates import Gate

_GAP, _TO_GATE, _TO_FORK, _LEVEL, _TO_CIRCLE, _CIRCLE = 0.3, 0.85, 1.45, 2.0, 0.6, 0.4
_MOST_LEAVES = 40


def tree_diagram(top: Gate, names: Mapping[Gate, str]) -> Diagram:
    if len(top.events) > _MOST_LEAVES:
        raise InputError(f"this tree ends in {len(top.events)} events, and at most {_MOST_LEAVES} fit across a page")
    boxes: list[Box] = []
    wires: list[Wire] = []
    signs: list[Sign] = []

    def text(event: Gate | Component) -> str:
        return box_label(names[event] if isinstance(event, Gate) else event)

    def width(event: Gate | Component) -> float:
        return max(box_width(text(event)) + _GAP, sum(map(width, event.inputs)) if isinstance(event, Gate) else 0)

    def draw(event: Gate | Component, left: float, y: float) -> float:
        x = left + width(event) / 2
        if isinstance(event, Gate):
            left, below = x - sum(map(width, event.inputs)) / 2, []
            for each in event.inputs:
                below.append(draw(each, left, y - _LEVEL))
                left += width(each)
            fork = y - _TO_FORK
            wires.append(Wire(((x, y), (x, fork))))
            wires.extend(Wire(((x, fork), (at, fork), (at, y - _LEVEL))) for at in below)
            mark = f"{event.k}/{len(event.inputs)}" if event.kind == "vote" else event.kind
            signs.append(Sign("and" if event.kind == "AND" else "or", x, y - _TO_GATE, mark))
        else:
            wires.append(Wire(((x, y), (x, y - _TO_CIRCLE))))
            signs.append(Sign("event", x, y - _TO_CIRCLE, size=_CIRCLE))
        boxes.append(Box(text(event), x, y, box_width(text(event))))
        return x

    draw(top, 0, 0)
    caption = "Boxes with the same label are one event." if len(set(top.events)) < len(top.events) else ""
    return Diagram(tuple(boxes), tuple(wires), caption=caption, signs=tuple(signs))
