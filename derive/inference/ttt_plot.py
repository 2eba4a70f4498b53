"""The total time on test (TTT) plot: its points, its picture and what its shape suggests."""

from __future__ import annotations

import math
from enum import StrEnum
from functools import cached_property
from itertools import accumulate
from typing import Any

from sympy import Add, Basic, Integer, Rational, S, Symbol

from derive.errors import InputError
from derive.inference import theorems
from derive.inference.data import Data, Kind
from derive.kernel import givens
from derive.kernel.blocks import Block, Formulas, Table
from derive.kernel.derivation import Derivation
from derive.kernel.figures import Curve, Plot
from derive.kernel.notation import sequence
from derive.kernel.plain import plain
from derive.kernel.rounding import rounded
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Claim, Elided, Listing, Over, Plus, Rounded, SumOver, Words, Written, hold

_i, _j = (Symbol(name, integer=True, positive=True) for name in "ij")
_WORKED_ROWS = 3
# In characters: a table with wider rows would not fit the page.
_WIDEST_ROW = 80
_MOST_ROWS = 21
_MOST_MARKED_POINTS = 60


class Hazard(StrEnum):
    """The hazard rate that a plot suggests."""

    CONSTANT = "constant"
    INCREASING = "increasing"
    DECREASING = "decreasing"
    BATHTUB = "bathtub-shaped"
    HUMP = "hump-shaped"


_DEPARTURES = {
    Hazard.INCREASING: ("arch above the diagonal", "an increasing hazard rate (IHR)"),
    Hazard.DECREASING: ("sag below the diagonal", "a decreasing hazard rate (DHR)"),
    Hazard.BATHTUB: ("run first below the diagonal and then above it", "a hazard rate that falls and then rises"),
    Hazard.HUMP: ("run first above the diagonal and then below it", "a hazard rate that rises and then falls"),
}


def obstacle(data: Data) -> str | None:
    """Why these data have no TTT plot, if they have none."""
    if data.replacement:
        return "a TTT plot needs lifetimes, and with replacement the failure times are not the units' ages"
    if data.censored:
        return "a TTT plot needs a complete, Type I or Type II sample: for other censoring use `nelson_aalen`"
    if not data.times or len(data.times) < 2 or data.times[-1] == 0:
        return "a TTT plot needs at least two failure times, not all of them 0"
    return None


class TttPlot:
    """The points (i/r, τ(t₍ᵢ₎)/τ(t₍ᵣ₎)) for i = 0, …, r, where τ(t) is the total time on test up to t."""

    def __init__(self, data: Data) -> None:
        if reason := obstacle(data):
            raise InputError(reason)
        self.data = data
        self.times = (S.Zero, *(data.times or ()))
        self.size = len(self.times) - 1
        self.last_index = data.n if data.kind is Kind.COMPLETE else data.r
        # Counted unit by unit, whereas the page adds up spacings: each checks the other.
        pairs = zip(accumulate(self.times), self.times[1:], strict=False)
        self.totals = [S.Zero, *(done + (data.units - i) * time for i, (done, time) in enumerate(pairs))]
        self.tau = sequence(r"\tau(t_{(#1)})", self.totals, first=0)

    def table(self, points: Any) -> Solution:
        count = self.size + 1
        if points is not None:
            count = int(givens.number(givens.count(points, "points", at_least=2), "points", at_most=count))
        indices = list(range(count))
        if count > _MOST_ROWS:
            indices = [*indices[:8], indices[-1]]
        rows: list[Any] = [self._row(i) for i in indices]
        worked = {i: self._worked_row(i) for i in indices[1 : _WORKED_ROWS + 1]}
        examples = []
        if all(sum(len(plain(cell)) for cell in row) <= _WIDEST_ROW for row in worked.values()):
            rows[1 : len(worked) + 1] = worked.values()
        else:
            examples = [Derivation(self.tau(i)).equals(self._added(i)).evaluate() for i in worked]
        ordinates = [rounded(self._ordinate(i)) for i in indices]
        if count > _MOST_ROWS:
            rows.insert(-1, [r"$\vdots$"] * 4)
            ordinates.insert(-1, Elided(*map(self._ordinate, range(8, count - 1))))
        title = "Points of the TTT plot" if count > self.size else f"First {count} points of the TTT plot"
        abscissa, ordinate = self._coordinates
        sentence = say(
            "The plot joins the points with abscissa {x} and ordinate {y}, for $i$ from 0 to {last}.",
            x=abscissa,
            y=ordinate,
            last=self.last_index,
        )
        block = Block(title, *examples, sentence, Table((_i, abscissa, self.tau(_i), ordinate), rows))
        answer = Answer("Ordinates of the TTT plot", Listing(*ordinates))
        return Solution(self.data.description, self._accumulated, block, answer)

    def solution(self) -> Solution:
        answer = Answer("Hazard rate that the TTT plot suggests", Words(self.hazard))
        return Solution(*self.table(None).blocks, Block("TTT plot", self.figure), self.reading, answer)

    @cached_property
    def figure(self) -> Plot:
        curve = Curve(self._points, "joined" if self.size <= _MOST_MARKED_POINTS else "line")
        last = "n" if self.data.kind is Kind.COMPLETE else "r"
        return Plot(
            (Curve(((0, 0), (1, 1)), "dashed"), curve),
            x_label=f"$i/{last}$",
            y_label=rf"$\tau(t_{{(i)}})/\tau(t_{{({last})}})$",
            x_range=(0, 1),
            y_range=(0, 1),
            square=True,
        )

    @property
    def is_numeric(self) -> bool:
        return not any(total.free_symbols for total in self.totals)

    @cached_property
    def hazard(self) -> Hazard:
        """Constant unless the plot strays further than about nine exponential samples in ten do.

        The limit is Kolmogorov's 10% point, less an allowance for seeing the curve at few points. A gap below
        0.05 is too small to see, whatever the size of the sample.
        """
        above, below = max(self._gaps), -min(self._gaps)
        if max(above, below) <= max(1.22 / math.sqrt(self.size) - 0.7 / self.size, 0.05):
            return Hazard.CONSTANT
        if min(above, below) < max(above, below) / 3:
            return Hazard.INCREASING if above > below else Hazard.DECREASING
        return Hazard.BATHTUB if self._gaps.index(-below) < self._gaps.index(above) else Hazard.HUMP

    @cached_property
    def reading(self) -> Block:
        furthest = max(range(self.size + 1), key=lambda i: abs(self._gaps[i]))
        gap = rounded(abs(self._ordinate(furthest) - Rational(furthest, self.size)), decimals=4)
        if self.hazard is Hazard.CONSTANT:
            seen = say(
                "The largest vertical gap between the points and the diagonal is {gap}, which chance can explain "
                "with {size} failures.",
                gap=gap,
                size=self.size,
            )
            suggested = "a constant hazard rate, that is, the exponential model"
        else:
            course, suggested = _DEPARTURES[self.hazard]
            seen = say("The points {course}, with a largest vertical gap of {gap}.", course=course, gap=gap)
        verb = "is consistent with" if self.hazard is Hazard.CONSTANT else "suggests"
        sentence = say(
            "{seen} By {result}, the plot {verb} {suggested}.",
            seen=seen,
            verb=verb,
            suggested=suggested,
            result=theorems.ttt_plot_shape,
        )
        return Block("Reading the TTT plot", sentence, self._hint())

    def _hint(self) -> str | None:
        inner = self._gaps[1:-1]
        if self.hazard is not Hazard.CONSTANT or len(inner) < 3 or min(inner) <= 0 <= max(inner):
            return None
        where, hazard = ("above", "an increasing") if inner[0] > 0 else ("below", "a decreasing")
        return f"Still, every inner point lies {where} the diagonal, which hints at {hazard} hazard rate."

    @cached_property
    def _points(self) -> tuple[tuple[float, float], ...]:
        if not self.is_numeric:
            raise InputError("a TTT plot can be drawn and read only for numbers; `ttt_table` takes symbols")
        return tuple((i / self.size, float(self._ordinate(i))) for i in range(self.size + 1))

    @cached_property
    def _gaps(self) -> list[float]:
        return [y - x for x, y in self._points]

    @property
    def _coordinates(self) -> tuple[Written, Written]:
        return Over(_i, self.last_index), self.tau(_i) / self.tau(self.last_index)

    @cached_property
    def _accumulated(self) -> Block:
        data, last = self.data, self.size
        term = (data.n - _j + 1) * (data.t(_j) - data.t(hold(_j) - 1))
        if last <= 3:
            terms = [self._term(j) for j in range(1, last + 1)]
        else:
            middle = Add(*((data.units - j + 1) * (self.times[j] - self.times[j - 1]) for j in range(3, last)))
            terms = [self._term(1), self._term(2), Elided(middle), self._term(last)]
        working = Derivation(self.tau(last)).equals(Plus(*terms)).equals(rounded(self.totals[-1]))
        return Block(
            "Total time on test up to each failure",
            say(
                "Between failures $j - 1$ and $j$ there are {running} units running. So, with $t_{(0)} = 0$,",
                running=data.n - _j + 1,
            ),
            Formulas(Claim(self.tau(_i), "=", SumOver(term, _j, 1, _i))),
            "Up to the last failure this gives",
            working,
        )

    def _term(self, j: int) -> Written:
        return (hold(self.data.units) - j + 1) * (hold(rounded(self.times[j])) - rounded(self.times[j - 1]))

    def _ordinate(self, i: int) -> Basic:
        return self.totals[i] / self.totals[-1]

    def _added(self, i: int) -> Written:
        return self._term(i) if i == 1 else Plus(rounded(self.totals[i - 1]), self._term(i))

    def _row(self, i: int) -> list[Basic]:
        return [Integer(i), *map(rounded, (Rational(i, self.size), self.totals[i], self._ordinate(i)))]

    def _worked_row(self, i: int) -> list[Basic]:
        ordinate = Over(rounded(self.totals[i]), rounded(self.totals[-1]))
        return [Integer(i), *map(_worked, (Over(i, self.size), self._added(i), ordinate))]


def _worked(line: Written) -> Basic:
    """`line` with its number after it, as a claim that the table checks."""
    if line.free_symbols:
        return line
    number = rounded(line)
    return Claim(line, "≈" if line.has(Rounded) or number.has(Rounded) else "=", number)
