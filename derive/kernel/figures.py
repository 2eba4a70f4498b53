"""Figures as plain data: topics lay them out, `typeset` draws them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from sympy import Basic

Point = tuple[float, float]
Label: TypeAlias = str | Basic
"""Plain text with `$…$` for mathematics, or a formula."""


@dataclass(frozen=True)
class Box:
    """A component, centred on (x, y)."""

    label: Label
    x: float
    y: float
    width: float = 0.8
    height: float = 0.55


@dataclass(frozen=True)
class Wire:
    """A line through `points`, drawn under the boxes. With `arrow` it conducts towards its last point only."""

    points: tuple[Point, ...]
    arrow: bool = False


@dataclass(frozen=True)
class Sign:
    """A fault tree's symbol for a gate or a basic event, centred on (x, y) and drawn over the wires."""

    shape: Literal["and", "or", "event"]
    x: float
    y: float
    label: Label = ""
    size: float = 0.8


@dataclass(frozen=True)
class Diagram:
    """A block diagram or a fault tree in centimetres, y upwards. It is scaled down if it is wider than the text."""

    boxes: tuple[Box, ...]
    wires: tuple[Wire, ...]
    junctions: tuple[Point, ...] = ()
    terminals: tuple[Point, ...] = ()
    caption: Label = ""
    signs: tuple[Sign, ...] = ()


@dataclass(frozen=True)
class Curve:
    """One series of a plot. "joined" is points with a line through them; "steps" is right-continuous.

    "bars" rise from zero, each centred on its x.
    """

    points: tuple[Point, ...]
    style: Literal["line", "dashed", "points", "joined", "steps", "marked", "bars"] = "line"
    label: Label = ""


@dataclass(frozen=True)
class Plot:
    """Curves on common axes. A range left out fits the data. `categories` name x = 1, 2, … in place of numbers."""

    curves: tuple[Curve, ...]
    x_label: Label = ""
    y_label: Label = ""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    square: bool = False
    caption: Label = ""
    categories: tuple[Label, ...] = ()


Figure = Diagram | Plot
