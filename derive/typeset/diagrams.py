"""Block diagrams and fault trees as TikZ."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from derive.kernel.figures import Diagram, Label, Point

WIDEST, TALLEST = 15.4, 17.0
"""The room for a figure, in centimetres."""

_OUTLINES = {
    "and": "(-1,-0.9) -- (-1,0) arc (180:0:1) -- (1,-0.9) -- cycle",
    "or": "(-1,-1) .. controls (-1,0.2) and (-0.7,0.65) .. (0,1) .. controls (0.7,0.65) and (1,0.2) .. (1,-1)\n"
    "    .. controls (0.5,-0.6) and (-0.5,-0.6) .. cycle",
    "event": "(0,0) circle (1)",
}


@dataclass(frozen=True)
class Drawing:
    """The commands of one TikZ picture, about `width` centimetres wide. `legend` pairs a sample with its text."""

    commands: list[str]
    width: float
    caption: str
    legend: list[tuple[str, str]] = field(default_factory=list)


def path(points: Iterable[Point], joint: str = " -- ") -> str:
    """Points in TikZ's notation, a few to a line."""
    shown = [f"({round(x, 3) + 0:g},{round(y, 3) + 0:g})" for x, y in points]
    return f"{joint.rstrip()}\n    ".join(joint.join(shown[start : start + 6]) for start in range(0, len(shown), 6))


def draw_diagram(diagram: Diagram, set_text: Callable[[Label], str]) -> Drawing:
    """Coordinates are scaled here, since TeX cannot hold a length over 575 cm."""
    corners = [(b.x + side * b.width / 2, b.y + side * b.height / 2) for b in diagram.boxes for side in (-1, 1)]
    corners += [(s.x + side * s.size / 2, s.y + side * s.size / 2) for s in diagram.signs for side in (-1, 1)]
    points = [*corners, *diagram.junctions, *diagram.terminals, *(p for wire in diagram.wires for p in wire.points)]
    xs, ys = zip(*(points or [(0.0, 0.0)]), strict=True)
    left, bottom = min(xs), min(ys)
    scale = min(WIDEST / max(max(xs) - left, WIDEST), TALLEST / max(max(ys) - bottom, TALLEST))

    def at(*points: Point) -> str:
        return path(((x - left) * scale, (y - bottom) * scale) for x, y in points)

    commands = [rf"\draw[wire{', ->' * wire.arrow}] {at(*wire.points)};" for wire in diagram.wires if wire.points]
    for box in diagram.boxes:
        size = f"{{{box.width * scale:.3f}cm}}{{{box.height * scale:.3f}cm}}"
        commands.append(rf"\component{{{at((box.x, box.y))}}}{size}{{{set_text(box.label)}}}")
    for sign in diagram.signs:
        centre, size_now = at((sign.x, sign.y)), sign.size * scale
        commands.append(rf"\path[component, shift={{{centre}}}, scale={size_now / 2:.3f}] {_OUTLINES[sign.shape]};")
        if sign.label:
            commands.append(rf"\node[scale={0.8 * size_now:.3f}] at {centre} {{{set_text(sign.label)}}};")
    radius = max(scale, 0.4)
    commands += [rf"\path[junction] {at(point)} circle ({1.3 * radius:.2f}pt);" for point in diagram.junctions]
    commands += [rf"\path[terminal] {at(point)} circle ({2 * radius:.2f}pt);" for point in diagram.terminals]
    return Drawing(commands, (max(xs) - left) * scale + 0.2, set_text(diagram.caption))
