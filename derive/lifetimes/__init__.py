"""Lifetime distributions: reliability, mean life, quantiles and ageing."""

from derive.lifetimes.elementary_laws import Gompertz, Pareto, Uniform
from derive.lifetimes.laws import Exponential, Weibull
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.tabulated_laws import Gamma, Lognormal, Normal

__all__ = ["Exponential", "Gamma", "Gompertz", "Lifetime", "Lognormal", "Normal", "Pareto", "Uniform", "Weibull"]
