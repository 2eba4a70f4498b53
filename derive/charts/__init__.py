"""Control charts."""

from derive.charts.attributes import CChart, NpChart, PChart, UChart
from derive.charts.capability import Capability
from derive.charts.count_cusum import BinomialCusum, PoissonCusum
from derive.charts.ewma import Ewma
from derive.charts.joint import JointScheme
from derive.charts.mean_charts import IndividualsChart, XbarChart
from derive.charts.normal_cusum import NormalCusum
from derive.charts.range_charts import MovingRangeChart, RChart
from derive.charts.spread_charts import SChart, VarianceChart

__all__ = [
    "BinomialCusum",
    "CChart",
    "Capability",
    "Ewma",
    "IndividualsChart",
    "JointScheme",
    "MovingRangeChart",
    "NormalCusum",
    "NpChart",
    "PChart",
    "PoissonCusum",
    "RChart",
    "SChart",
    "UChart",
    "VarianceChart",
    "XbarChart",
]
