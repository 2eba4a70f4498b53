"""Lifetime distributions: reliability, mean life, quantiles and ageing."""

from derive.lifetimes.laws import Exponential, Weibull
from derive.lifetimes.lifetime import Lifetime

__all__ = ["Exponential", "Lifetime", "Weibull"]
