"""Control charts."""

from derive.charts.attributes import CChart, NpChart, PChart, UChart
from derive.charts.capability import Capability
from derive.charts.mean_charts import IndividualsChart, XbarChart
from derive.charts.spread_charts import MovingRangeChart, RChart, SChart, VarianceChart

__all__ = [
    "CChart",
    "Capability",
    "IndividualsChart",
    "MovingRangeChart",
    "NpChart",
    "PChart",
    "RChart",
    "SChart",
    "UChart",
    "VarianceChart",
    "XbarChart",
]
