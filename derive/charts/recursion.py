"""A statistic that builds on its last value, run over data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sympy import Basic

from derive.charts.monitoring import Reading, comment, control_plot, first_number
from derive.kernel.blocks import Block, Table
from derive.kernel.derivation import Derivation
from derive.kernel.notation import sequence
from derive.kernel.rounding import as_fraction, rounded
from derive.kernel.solution import Answer, Solution
from derive.kernel.written import Collection, Words, Written

_WORKED = 3
_MOST_TABULATED = 60


def first_values(
    template: str, values: Sequence[Basic], data: Sequence[Basic], recursion: Callable[[Basic, Basic], Written]
) -> list[Derivation]:
    """The first few of `values`, which begin with the start, each checked against the recursion."""
    value = sequence(template, values[: _WORKED + 1], first=0)
    return [
        Derivation(value(index)).equals(recursion(rounded(values[index - 1]), rounded(x))).evaluate()
        for index, x in enumerate(data[:_WORKED], 1)
    ]


def observed(
    blocks: Iterable[Block],
    working: Sequence[Any],
    columns: Mapping[str, Sequence[Basic]],
    series: Sequence[Sequence[Reading]],
    statistic: str,
    first: Any,
) -> Solution:
    """The `columns` as a table and the `series` in one plot. The answer is the set of samples that signal."""
    first = first_number(first)
    furthest = (max(x, key=lambda reading: abs(as_fraction(reading.value))) for x in zip(*series, strict=True))
    readings = dict(enumerate(furthest, first))
    signals = [number for number, reading in readings.items() if reading.breach]
    plots = [control_plot(dict(enumerate(x, first)), statistic) for x in series]
    limits = [curve for curve in plots[0].curves if curve.style in ("dashed", "line")]
    marks = [curve for plot in plots for curve in plot.curves if curve.style == "marked"]
    marked = [replace(marks[0], points=tuple(x for curve in marks for x in curve.points))] if marks else []
    heights = [y for plot in plots for y in plot.y_range or ()]
    curves = (*(plot.curves[0] for plot in plots), *limits, *marked)
    plot = replace(plots[0], curves=curves, y_range=(min(heights), max(heights)))
    # The recursion's own index starts at 1, whatever the samples are called.
    labels = {"$N$": range(1, len(readings) + 1), **({} if first == 1 else {"Sample": list(readings)})}
    all_worked = len(readings) <= _WORKED and not any(x in columns for x in ("LCL", "UCL"))
    table = None if all_worked else _table({**labels, **columns})
    note = "The statistic is not reset after a signal." if signals and signals[0] < max(readings) else None
    return Solution(
        *blocks,
        Block("Observed values", *working, note, table, plot),
        Block("Comment", comment(readings)),
        Answer("Samples that signal", Collection(*signals) if signals else Words("none")),
    )


def _table(columns: Mapping[str, Sequence[Any]]) -> Table | None:
    if len(columns["$N$"]) > _MOST_TABULATED:
        return None
    cells = [[name, *map(rounded, column)] for name, column in columns.items()]
    short = all(len(str(x)) <= 5 for column in cells for x in column[1:])
    header, *rows = cells if short else map(list, zip(*cells, strict=True))
    return Table(header, rows)
