"""A life test, and the questions that can be asked of it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from derive.errors import InputError
from derive.inference import loading, parameters, slips
from derive.inference.bartlett import bartlett_test
from derive.inference.estimates import estimate
from derive.inference.goodness_of_fit import read_p_value
from derive.inference.intervals import interval
from derive.inference.rate_test import rate_test
from derive.inference.recorded_test import RecordedTest
from derive.inference.recording import recorded, right_censored, summarised
from derive.inference.survival_curves import KaplanMeier, NelsonAalen
from derive.inference.ttt_plot import TttPlot
from derive.inference.ttt_reading import obstacle
from derive.inference.weibull_fit import WeibullFit
from derive.kernel.figures import Plot
from derive.kernel.slips import ENDS_SWAPPED, F_FOR_R, prone_to
from derive.kernel.solution import Solution
from derive.lifetimes import Weibull


class LifeTest(RecordedTest):
    """`units` put on test, and the times of their `failures`, counted from its start.

    With `stopped_at` the test is of Type I. Without, it ended at the last failure: it is of Type II, or a complete
    sample if every unit failed or `units` is left out. For Type I with `replacement`, `failures` may be just their
    number. `unit` is the unit of time, such as "h". `censored` lists the ages of units last seen working.

    A summary gives the number of `failures`, one of `total_time`, `estimated_mean` and `estimated_rate`, and the
    `kind` of test: "complete", "Type I", "Type II" or "right censored". For a complete sample `units` is enough.

    Estimates and intervals assume exponential lifetimes. `method` is "ml" or "umvu". `side` is "both", or "lower"
    or "upper" for that one limit of the quantity asked for. `quoted` cites the limits without deriving them.
    """

    def __init__(
        self,
        *,
        failures: Any = None,
        censored: Any = None,
        units: Any = None,
        stopped_at: Any = None,
        replacement: bool = False,
        total_time: Any = None,
        estimated_mean: Any = None,
        estimated_rate: Any = None,
        kind: str | None = None,
        unit: str = "",
    ) -> None:
        figures = {"total_time": total_time, "estimated_mean": estimated_mean, "estimated_rate": estimated_rate}
        figures = {name: figure for name, figure in figures.items() if figure is not None}
        if figures and censored is not None:
            raise InputError("give either the times or a summary of them, not both")
        if figures:
            self._data = summarised(figures, kind, failures, units, stopped_at, replacement, unit)
        elif kind is not None:
            raise InputError(
                "`kind` is for a summary: with times, it follows from `units`, `stopped_at` and `censored`"
            )
        elif failures is None:
            raise InputError("give `failures`: the failure times, or their number with a summary such as `total_time`")
        elif censored is not None:
            self._data = right_censored(failures, censored, units, stopped_at, replacement, unit)
        else:
            self._data = recorded(failures, units, stopped_at, replacement, unit)

    @classmethod
    def from_text(cls, times: str, **test: Any) -> LifeTest:
        """From a list such as "1.2, 1.8*, 2.2", where a star marks a censored time. `test` is as for `LifeTest`."""
        return cls._of(loading.from_text(times), test)

    @classmethod
    def from_csv(
        cls,
        path: Any,
        *,
        time: str | None = None,
        status: str | bool | None = None,
        failed: Any = None,
        decimal: str | None = None,
        encoding: str | None = None,
        **test: Any,
    ) -> LifeTest:
        """From a file with a row for each unit. A relative path counts from the problem file.

        `time` and `status` name the columns, `failed` is the status of a failure, and `decimal` is "." or ",". Each
        is needed only where the file leaves doubt. `test` is as for `LifeTest`.
        """
        return cls._of(loading.from_csv(path, time, status, failed, decimal, encoding), test)

    @classmethod
    def _of(cls, sample: loading.Sample, test: dict[str, Any]) -> LifeTest:
        return cls(failures=sample[0], censored=sample[1] or None, **test)

    @prone_to(slips.of_total_time)
    def total_time_on_test(self) -> Solution:
        """The running times of all the units, added up."""
        return self._total.solution()

    @prone_to(slips.of_ttt_table)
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
        return read_p_value(self._data, self._plot.gaps if readable else None, p_value, test)

    @prone_to(slips.MEAN_FOR_RATE, slips.of_estimate)
    def rate_estimate(self, *, method: str = "ml") -> Solution:
        """An estimate of the failure rate."""
        return estimate(self._total, parameters.rate(self._data.unit), method)

    @prone_to(slips.RATE_FOR_MEAN, slips.of_estimate)
    def mean_estimate(self, *, method: str = "ml") -> Solution:
        """An estimate of the mean life."""
        return estimate(self._total, parameters.mean(self._data.unit), method)

    @prone_to(F_FOR_R, slips.of_estimate)
    def reliability_estimate(self, *, at: Any, method: str = "ml") -> Solution:
        """An estimate of the probability of lasting beyond `at`."""
        return estimate(self._total, parameters.reliability(at), method)

    @prone_to(slips.of_reliable_life, slips.of_estimate)
    def reliable_life_estimate(self, *, reliability: Any, method: str = "ml") -> Solution:
        """An estimate of the time that a unit outlasts with probability `reliability`."""
        return estimate(self._total, parameters.reliable_life(reliability, self._data.unit), method)

    @prone_to(ENDS_SWAPPED, slips.MEAN_FOR_RATE, slips.of_interval)
    def rate_interval(self, *, confidence: Any, side: str = "both", quoted: bool = False) -> Solution:
        """Chi-square confidence limits for the failure rate."""
        return interval(self._total, parameters.rate(self._data.unit), confidence, side, quoted)

    @prone_to(ENDS_SWAPPED, slips.RATE_FOR_MEAN, slips.of_interval)
    def mean_interval(self, *, confidence: Any, side: str = "both", quoted: bool = False) -> Solution:
        """Confidence limits for the mean life."""
        return interval(self._total, parameters.mean(self._data.unit), confidence, side, quoted)

    @prone_to(ENDS_SWAPPED, F_FOR_R, slips.of_interval)
    def reliability_interval(self, *, at: Any, confidence: Any, side: str = "both", quoted: bool = False) -> Solution:
        """Confidence limits for the probability of lasting beyond `at`."""
        return interval(self._total, parameters.reliability(at), confidence, side, quoted)

    @prone_to(ENDS_SWAPPED, slips.of_reliable_life, slips.of_interval)
    def reliable_life_interval(
        self, *, reliability: Any, confidence: Any, side: str = "both", quoted: bool = False
    ) -> Solution:
        """Confidence limits for the time that a unit outlasts with probability `reliability`."""
        return interval(self._total, parameters.reliable_life(reliability, self._data.unit), confidence, side, quoted)

    @prone_to(slips.of_test, slips.of_bartlett)
    def bartlett_test(self, *, significance: Any = 0.05) -> Solution:
        """Bartlett's test of exponentiality. The value is the decision."""
        return bartlett_test(self._total, significance)

    @prone_to(slips.of_test)
    def rate_test(self, *, rate: Any, significance: Any = 0.05, alternative: str = "different") -> Solution:
        """Tests the failure `rate` against "different", "greater" or "less". The value is the decision."""
        return rate_test(self._total, rate, significance, alternative)

    @prone_to(slips.SCALE_SHAPE_SWAPPED)
    def weibull_fit(self, *, errors: bool = False) -> Solution:
        """The ML estimates (scale, shape), and the probability plot. `errors` adds their standard errors."""
        return self._weibull.solution(errors)

    def weibull_figure(self) -> Plot:
        """The probability plot alone, for the `figure=` of a statement."""
        return self._weibull.figure

    def fitted_weibull(self) -> Weibull:
        """The law whose scale and shape are the estimates as the page shows them."""
        scale, shape = self._weibull.shown
        return Weibull(scale=scale, shape=shape, unit=self._data.unit)

    @prone_to(F_FOR_R.only("estimate"), ENDS_SWAPPED.only("interval"), slips.of_curve)
    def kaplan_meier(self, *, at: Any = None, confidence: Any = None) -> Solution:
        """The table and plot, and the estimate of the reliability `at` a time with Greenwood's standard error."""
        return self._kaplan_meier.solution(at, confidence)

    @prone_to(ENDS_SWAPPED.only("interval"), slips.of_curve)
    def nelson_aalen(self, *, at: Any = None, confidence: Any = None) -> Solution:
        """The table and plot, and the estimate of the cumulative hazard `at` a time with its standard error."""
        return self._nelson_aalen.solution(at, confidence)

    @cached_property
    def _weibull(self) -> WeibullFit:
        return WeibullFit(self._data)

    @cached_property
    def _kaplan_meier(self) -> KaplanMeier:
        return KaplanMeier(self._data)

    @cached_property
    def _nelson_aalen(self) -> NelsonAalen:
        return NelsonAalen(self._data)

    @cached_property
    def _plot(self) -> TttPlot:
        return TttPlot(self._data)

    def __repr__(self) -> str:
        return f"<LifeTest: {self._data.name}, n = {self._data.units}, r = {self._data.failures}>"
