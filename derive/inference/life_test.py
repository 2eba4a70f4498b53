"""A life test, and the questions that can be asked of it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from derive.errors import InputError
from derive.inference import parameters
from derive.inference.data import recorded
from derive.inference.estimates import estimate
from derive.inference.goodness_of_fit import read_p_value
from derive.inference.intervals import interval
from derive.inference.total_time import TotalTime
from derive.inference.ttt_plot import TttPlot, obstacle
from derive.kernel.figures import Plot
from derive.kernel.solution import Solution


class LifeTest:
    """`units` put on test, and the times of their `failures`, counted from its start.

    With `stopped_at` the test is of Type I. Without, it ended at the last failure: it is of Type II, or a complete
    sample if every unit failed or `units` is left out. For Type I with `replacement`, `failures` may be just their
    number. `unit` is the unit of time, such as "h".

    Estimates and intervals assume exponential lifetimes. `method` is "ml" or "umvu". `side` is "both", or "lower"
    or "upper" for that one limit of the quantity asked for.
    """

    def __init__(
        self, *, failures: Any, units: Any = None, stopped_at: Any = None, replacement: bool = False, unit: str = ""
    ) -> None:
        self._data = recorded(failures, units, stopped_at, replacement, unit)

    def total_time_on_test(self) -> Solution:
        """The running times of all the units, added up."""
        return self._total.solution()

    def ttt_table(self, *, points: Any = None) -> Solution:
        """The ordinates of the TTT plot: all of them, or the first `points`, of which the origin is one."""
        return self._plot.table(points)

    def ttt_plot(self) -> Solution:
        """The table, the plot and the hazard rate that its shape suggests."""
        return self._plot.solution()

    def ttt_figure(self) -> Plot:
        """The plot alone, for the `figure=` of a statement."""
        return self._plot.figure

    def read_p_value(self, p_value: Any, *, test: str = "") -> Solution:
        """What the p-value of the named test of exponentiality says. The value is the decision at 5%."""
        if not isinstance(test, str):
            raise InputError(f'test is a name, such as "Atkinson", not {test!r}')
        readable = not obstacle(self._data) and self._plot.is_numeric
        return read_p_value(self._data, self._plot if readable else None, p_value, test)

    def rate_estimate(self, *, method: str = "ml") -> Solution:
        """An estimate of the failure rate."""
        return estimate(self._total, parameters.rate(self._data.unit), method)

    def mean_estimate(self, *, method: str = "ml") -> Solution:
        """An estimate of the mean life."""
        return estimate(self._total, parameters.mean(self._data.unit), method)

    def reliability_estimate(self, *, at: Any, method: str = "ml") -> Solution:
        """An estimate of the probability of lasting beyond `at`."""
        return estimate(self._total, parameters.reliability(at), method)

    def reliable_life_estimate(self, *, reliability: Any, method: str = "ml") -> Solution:
        """An estimate of the time that a unit outlasts with probability `reliability`."""
        return estimate(self._total, parameters.reliable_life(reliability, self._data.unit), method)

    def rate_interval(self, *, confidence: Any, side: str = "both") -> Solution:
        """Chi-square confidence limits for the failure rate."""
        return interval(self._total, parameters.rate(self._data.unit), confidence, side)

    def mean_interval(self, *, confidence: Any, side: str = "both") -> Solution:
        """Confidence limits for the mean life."""
        return interval(self._total, parameters.mean(self._data.unit), confidence, side)

    def reliability_interval(self, *, at: Any, confidence: Any, side: str = "both") -> Solution:
        """Confidence limits for the probability of lasting beyond `at`."""
        return interval(self._total, parameters.reliability(at), confidence, side)

    def reliable_life_interval(self, *, reliability: Any, confidence: Any, side: str = "both") -> Solution:
        """Confidence limits for the time that a unit outlasts with probability `reliability`."""
        return interval(self._total, parameters.reliable_life(reliability, self._data.unit), confidence, side)

    @cached_property
    def _total(self) -> TotalTime:
        return TotalTime.of(self._data)

    @cached_property
    def _plot(self) -> TttPlot:
        return TttPlot(self._data)

    def __repr__(self) -> str:
        return f"<LifeTest: {self._data.name}, n = {self._data.units}, r = {self._data.failures}>"
