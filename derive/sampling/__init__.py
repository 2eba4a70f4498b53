"""Acceptance sampling, by attributes and by variables."""

from derive.sampling.attributes import DoublePlan, SinglePlan
from derive.sampling.variables import VariablesPlan

__all__ = ["DoublePlan", "SinglePlan", "VariablesPlan"]
