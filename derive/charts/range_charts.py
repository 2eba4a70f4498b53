"""Shewhart charts for the range of a normal sample, and for the moving range."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Self

from sympy import Basic

from derive.charts import preliminary
from derive.charts.constants import d2, d3, range_above, range_below, range_quantile
from derive.charts.process import (
    NORMAL,
    SIZE,
    Given,
)
from derive.charts.run_length import RunLength
from derive.charts.spread_charts import Points, SpreadChart
from derive.errors import InputError
from derive.kernel.derivation import Derivation
from derive.kernel.solution import Solution
from derive.kernel.theorems import theorem
from derive.kernel.written import Written

_OVERLAP = (
    "successive moving ranges share an observation, so they do not signal independently and the run length "
    "is not geometric; ask for signal_probability, or for the run length of the IndividualsChart"
)


@theorem("relative range", r"For a normal sample, $R/\sigma$ is the range $W_n$ of $n$ standard normals.", NORMAL)
def relative_range(outside: Written, n: Written, points: Points) -> Any:
    return outside, "=", _range_outside(n, points)


def _range_outside(n: Written, points: Points) -> Written:
    tails = [(range_below if end == "lower" else range_above)(n, x) for end, x in points.items()]
    return tails[0] if len(tails) == 1 else tails[0] + tails[1]


class _RangeChart(SpreadChart):
    _spread = "range"
    _factor_names = ("D_1", "D_2")
    _law = relative_range
    _outside = staticmethod(_range_outside)
    _of_sample = staticmethod(preliminary.sample_range)
    _moments = (
        r"In control the statistic has mean $d_2(n)\,\sigma_0$ and standard deviation $d_3(n)\,\sigma_0$, where "
        "$d_2(n)$ and $d_3(n)$ are those of $W_n$."
    )
    _aside = r" Dividing the statistic by $\sigma$ gives the range $W_n$ of $n$ standard normals."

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
    _plotted = "the range $R$ of each sample of size {n}"

    @classmethod
    def from_summary(cls, *, mean_range: Any, n: Any, width: Any = None, arl0: Any = None, side: str = "both") -> Self:
        """From the mean range of preliminary samples."""
        return cls._from(preliminary.from_summary(None, mean_range, "range", n), width, arl0, side)


class MovingRangeChart(_RangeChart):
    """The chart of |Xᵢ − Xᵢ₋₁|, which goes with an individuals chart. Its run length is not geometric."""

    _statistic, _unplotted = "MR", 1
    _plotted = "the moving range $MR = |X_i - X_{i-1}|$, which is the range of two observations"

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
