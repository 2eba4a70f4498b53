"""Inference from life tests."""

from derive.inference.cost import expected_cost
from derive.inference.duration import LifeTestPlan
from derive.inference.life_test import LifeTest
from derive.inference.pivot import Pivot
from derive.inference.prior import Prior
from derive.inference.sample import Sample

__all__ = ["LifeTest", "LifeTestPlan", "Pivot", "Prior", "Sample", "expected_cost"]
