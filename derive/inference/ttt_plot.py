"""The total time on test (TTT) plot: its points, its picture and what its shape suggests."""

from __future__ import annotations

from functools import cached_property
from itertools import accumulate
from typing import Any

from sympy import Add, Basic, Integer, Rational, S, Symbol

from derive.errors import InputError
from derive.inference.data import Data, Kind
from derive.inference.ttt_reading import Gaps, obstacle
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
        answer = Answer("Hazard rate that the TTT plot suggests", Words(self.gaps.hazard))
        return Solution(*self.table(None).blocks, Block("TTT plot", self.figure), self.gaps.reading, answer)

    @cached_property
    def figure(self) -> Plot:
        curve = Curve(self._points, "joined" if self.size <= _MOST_MARKED_POINTS else "line")
        abscissa, ordinate = self._coordinates
        return Plot(
            (Curve(((0, 0), (1, 1)), "dashed"), curve),
            x_label=abscissa,
            y_label=ordinate,
            x_range=(0, 1),
            y_range=(0, 1),
            square=True,
        )

    @property
    def is_numeric(self) -> bool:
        return not any(total.free_symbols for total in self.totals)

    @cached_property
    def gaps(self) -> Gaps:
        self._need_numbers()
        return Gaps(self.data)

    @cached_property
    def _points(self) -> tuple[tuple[float, float], ...]:
        self._need_numbers()
        return tuple((i / self.size, float(self._ordinate(i))) for i in range(self.size + 1))

    def _need_numbers(self) -> None:
        if not self.is_numeric:
            raise InputError("a TTT plot can be drawn and read only for numbers; `ttt_table` takes symbols")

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
                "Between failure $j$ and the one before it there are {running} units running. So, with {origin},",
                running=term.args[0],
                origin=Claim(data.t(0), "=", 0),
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
