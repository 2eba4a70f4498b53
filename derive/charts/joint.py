"""Joint schemes for the mean and the spread, and their misleading signals."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from functools import cache
from typing import Any

from sympy import Basic, Dummy, Interval, Symbol, oo

from derive.charts import slips
from derive.charts.mean_charts import XbarChart
from derive.charts.process import worked_out
from derive.charts.range_charts import RChart
from derive.charts.run_length import RunLength
from derive.charts.run_length_theorems import SAMPLE, RunNames, either_chart_signals, one_chart_signals_first
from derive.charts.shewhart import ShewhartChart
from derive.charts.spread_charts import SChart, VarianceChart
from derive.charts.wording import paragraph
from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.lookups import with_enough_digits
from derive.kernel.notation import function
from derive.kernel.plain import plain
from derive.kernel.slips import Asked, Slip, prone_to
from derive.kernel.solution import Answer, Solution
from derive.kernel.written import SumOver, Written, hold, replace, written

_SLOTS = (Dummy(), Dummy())
_XI = {r"\mu": Symbol("xi_mu", positive=True), r"\sigma": Symbol("xi_sigma", positive=True)}


@dataclasses.dataclass(frozen=True)
class _Misleading:
    """A type of misleading signal, with the subscripts of the chart that gives it and of the chart that ought to."""

    numeral: str
    wrong: str
    right: str
    story: str


_TYPE_III = _Misleading(
    "III", r"\mu", r"\sigma", "Only the spread has moved, yet the chart for the mean signals first, and alone."
)
_TYPE_IV = _Misleading(
    "IV", r"\sigma", r"\mu", "Only the mean has moved, yet the chart for the spread signals first, and alone."
)


class JointScheme(ShewhartChart):
    """An X̄ chart and an S², S or R chart run on the same samples. It signals when either of them does."""

    _shifts = ("mean", "sd", "delta", "theta")

    def __init__(self, mean_chart: XbarChart, spread_chart: VarianceChart | SChart | RChart) -> None:
        if not isinstance(mean_chart, XbarChart) or not isinstance(spread_chart, VarianceChart | SChart | RChart):
            given = " and ".join(type(x).__name__ for x in (mean_chart, spread_chart))
            raise InputError(
                f"a joint scheme takes an XbarChart and then a VarianceChart, SChart or RChart, not {given}"
            )
        for name in ("n", "sd"):
            ours, theirs = (getattr(chart._process, name) for chart in (mean_chart, spread_chart))
            if ours.exact != theirs.exact:
                raise InputError(
                    f"the two charts watch the same samples, so they need the same {name}, "
                    f"not {plain(ours.shown)} and {plain(theirs.shown)}"
                )
        self._mean, self._spread = mean_chart, spread_chart
        self._facts = mean_chart._facts & spread_chart._facts

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        return slips.N_DEGREES, slips.of_width(self._mean._side)

    def limits(self) -> Solution:
        """The limits of both charts. The value is (LCL, UCL) for the mean, followed by those for the spread."""
        parts = {"mean": self._mean.limits(), "spread": self._spread.limits()}
        answers = [
            dataclasses.replace(answer, name=f"{answer.name} for the {watched}")
            for watched, limits in parts.items()
            for answer in limits.answers
        ]
        return Solution(*parts["mean"].blocks, *parts["spread"].blocks, *answers)

    @prone_to(slips.OTHER_CHART_FIRST, slips.of_chart)
    def misleading_signal(self, **shift: Any) -> Solution:
        """The probability that the first signal comes from the wrong chart alone.

        A shift in spread (`sd=` or `theta=`) asks for Type III, and one in the mean (`mean=` or `delta=`) for Type IV.
        """
        delta, theta = self._under(shift).names.state
        if (delta != 0) == (theta != 1):
            raise InputError(
                "a misleading signal needs a shift in one parameter alone: "
                "sd= or theta= for Type III, mean= or delta= for Type IV"
            )
        kind, size = (_TYPE_IV, delta) if theta == 1 else (_TYPE_III, theta)
        runs = {run.names.subscript: run for run in (self._mean._under(shift), self._spread._under(shift))}
        if runs[r"\sigma"].signal.last == 0:
            raise InputError("the chart for the spread can never signal, since its only limit is 0")
        general = _first_to_signal(kind, self._facts)
        signals = [run.signal for run in runs.values()]
        formula = _misleading(*(hold(runs[x].signal.start) for x in (kind.wrong, kind.right)))
        name = function(rf"\mathrm{{PMS}}_{{\mathrm{{{kind.numeral}}}}}(#1)", _SLOTS[0], formula)
        numbers = with_enough_digits(replace(formula, {x.start: x.last for x in signals}))
        working = worked_out(Derivation(name(size)).equals(formula).using(*signals, giving=numbers))
        title = f"Probability of a misleading signal of Type {kind.numeral}"
        story = paragraph(kind.story, "That is, its run length is strictly the shorter of the two:")
        return Solution(
            *(block for run in runs.values() for block in run.blocks),
            Block(f"Misleading signals of Type {kind.numeral}", story, general),
            Block(title, working),
            Answer.of(working, title),
        )

    def _run_length(self, **shift: Any) -> RunLength:
        mean, spread = self._mean._run_length(**shift), self._spread._run_length(**shift)
        xi_mean, xi_spread = hold(mean.signal.start), hold(spread.signal.start)
        xi = function(r"\xi_{\mu,\sigma}(#1, #2)", _SLOTS, 1 - (1 - xi_mean) * (1 - xi_spread))(*mean.names.state)
        chain = Derivation(xi).by(either_chart_signals(xi, xi_mean, xi_spread, facts=self._facts))
        chain = worked_out(chain.equals(xi_mean + (1 - xi_mean) * xi_spread).using(mean.signal, spread.signal))
        block = Block(
            "Probability of a signal from the joint scheme",
            "The scheme signals when at least one of its charts does, and their statistics are independent.",
            chain,
        )
        blocks = tuple(dict.fromkeys((*mean.blocks, *spread.blocks, block)))
        return RunLength(blocks, chain, self._facts, RunNames(r"\mu,\sigma", mean.names.state), mean.in_control)


def _misleading(wrong: Written, right: Written) -> Basic:
    return written(wrong * (1 - right) / (wrong + (1 - wrong) * right))


@cache
def _first_to_signal(kind: _Misleading, facts: frozenset[str]) -> Derivation:
    """P(RL of the wrong chart < RL of the right one), for any two signal probabilities."""
    wrong, right, m = hold(_XI[kind.wrong]), hold(_XI[kind.right]), hold(SAMPLE)
    first = one_chart_signals_first(RunNames(kind.wrong), wrong, RunNames(kind.right), right, facts=facts)
    quiet = (1 - wrong) * (1 - right)
    return (
        Derivation(first.left, assuming=dict.fromkeys(_XI.values(), Interval.open(0, 1)))
        .by(first)
        .equals(SumOver((1 - wrong) ** (m - 1) * wrong * (1 - right) ** m, SAMPLE, 1, oo))
        .equals(wrong * (1 - right) / (1 - quiet), "geometric series")
        .equals(_misleading(wrong, right))
    )
