"""Shewhart charts for the range of a normal sample, and for the moving range."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Self

from sympy import Basic

from derive.charts import preliminary
from derive.charts.constants import d2, d3, range_above, range_below, range_quantile
from derive.charts.normal_theorems import Ends, range_outside, relative_range
from derive.charts.process import SIZE, Given
from derive.charts.run_length import RunLength
from derive.charts.run_length_theorems import INDEPENDENT
from derive.charts.spread_charts import SpreadChart
from derive.errors import InputError
from derive.kernel.derivation import Derivation
from derive.kernel.rounding import value_of
from derive.kernel.solution import Solution
from derive.kernel.theorems import Instance
from derive.kernel.written import Written

_OVERLAP = (
    "successive moving ranges share an observation, so they do not signal independently and the run length "
    "is not geometric; ask for signal_probability, or for the run length of the IndividualsChart"
)


class _RangeChart(SpreadChart):
    _spread = "range"
    _factor_names = ("D_1", "D_2")
    _outside = staticmethod(range_outside)
    _of_sample = staticmethod(preliminary.sample_range)
    _moments = (
        "In control {statistic} has mean {mean} and standard deviation {sd}, where {unit_mean} and {unit_sd} are "
        "those of the range of {n} standard normals."
    )

    def _law(self, limits: Ends, sd: Written) -> Instance:
        return relative_range(self._statistic, limits, sd, self._size.symbol, facts=self._facts)

    def _all_but_sure(self, chain: Derivation, n: Written, points: Ends) -> Derivation:
        # Each tail of the range keeps its digits, so the chance of no signal is taken from the small ones.
        lower, upper = points.get("lower"), points.get("upper")
        if lower is not None and value_of(range_above(n, lower)) < 0.5:
            quiet = range_above(n, lower) if upper is None else range_above(n, lower) - range_above(n, upper)
        else:
            quiet = range_below(n, upper) if lower is None else range_below(n, upper) - range_below(n, lower)
        return chain.equals(1 - quiet).evaluate() if value_of(quiet) else super()._all_but_sure(chain, n, points)

    def _unit_moments(self, n: Written) -> tuple[Written, Written]:
        return d2(n), d3(n)

    def _tabled(self, n: Basic) -> list[Derivation]:
        return [Derivation(x(n)).evaluate() for x in (d2, d3)]

    def _quantile(self, n: Written, level: Written) -> Written:
        return range_quantile(n, level)

    def _limit(self, constant: Written) -> Written:
        return constant * self._process.sd.symbol

    def _pivot(self, statistic: Written, sd: Written) -> Written:
        return statistic / sd

    def _point(self, constant: Written, theta: Written | None) -> Written:
        return constant if theta is None else constant / theta


class RChart(_RangeChart):
    """The chart of sample ranges. Its probabilities come from the range's own distribution."""

    _statistic = "R"
    _plotted = (
        r"The chart plots the range $R$ of each sample of size {n}. Divided by $\sigma$, this has the law of the "
        "range $W_n$ of $n$ standard normals."
    )

    @classmethod
    def from_summary(cls, *, mean_range: Any, n: Any, width: Any = None, arl0: Any = None, side: str = "both") -> Self:
        """From the mean range of preliminary samples."""
        return cls._from(preliminary.from_summary(None, mean_range, "range", n), width, arl0, side)


class MovingRangeChart(_RangeChart):
    """The chart of |Xᵢ − Xᵢ₋₁|, which goes with an individuals chart. Its run length is not geometric."""

    _statistic, _unplotted = "MR", 1
    _facts = _RangeChart._facts - {INDEPENDENT}
    _plotted = (
        "The chart plots the moving range $MR$, the distance from each observation to the one before it. This is "
        "the range of a sample of size {n}."
    )

    def __init__(self, *, sd: Any = None, width: Any = None, side: str = "both") -> None:
        super().__init__(sd=sd, n=2, width=width, side=side)

    @classmethod
    def from_samples(
        cls, samples: Any, *, exclude: Iterable[int] = (), width: Any = None, arl0: Any = None, side: str = "both"
    ) -> Self:
        """From preliminary observations in order, with σ estimated by their mean moving range."""
        if arl0 is not None:
            raise InputError(_OVERLAP)
        return cls._from(preliminary.from_observations(samples, exclude, with_mean=False), width, None, side)

    @property
    def _size(self) -> Given:
        return Given.of(SIZE, 2)

    def signal_probability(self, **shift: Any) -> Solution:
        """The probability that one moving range signals."""
        return super()._under(shift).signal_probability()

    def _under(self, shift: Mapping[str, Any]) -> RunLength:
        raise InputError(_OVERLAP)

    def _observed(self, data: Any) -> list[Basic]:
        return preliminary.moving_ranges(data)
