"""The bounds on a system's mean life that working can cite."""

from __future__ import annotations

from sympy import Basic, exp

from derive.kernel.notation import Notation, named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Call, Minus, Over, Written, hold
from derive.lifetimes.theorems import area_under, t
from derive.systems.folds import Every, Parts, either, greatest, product, total
from derive.systems.general_case import all_n
from derive.systems.lifetime_theorems import survival_of
from derive.systems.sets import members_of
from derive.systems.theorems import Conclusion

_MEAN, _MU = named("E(T_S)"), Notation(r"\mu_{#1}")
_PATH, _CUT = named(r"\mathcal{P}"), named(r"\mathcal{K}")


def exponential_series_mean(means: Parts) -> Written:
    """(1/μ₁ + 1/μ₂ + …)⁻¹"""
    means = means if isinstance(means, Every) else list(means)
    if isinstance(means, list) and len(means) == 1:
        return hold(means[0])
    return total(means, lambda mean: Over(1, mean)) ** -1


def exponential_parallel_mean(means: Parts) -> Written:
    return area_under(either(means, lambda mean: Call(exp, Minus(Over(t, mean)))))


@theorem(
    "longest-lived component",
    r"A parallel system lasts at least as long as each of its components. So if they have means $\mu_i$, then {claim}, "
    "however they depend on one another.",
    "parallel",
    claim=case(_MEAN, all_n(_MU)),
)
def parallel_outlives_components(mean: Basic, means: Parts) -> Conclusion:
    return mean, "≥", greatest(means if isinstance(means, Every) else dict.fromkeys(means))


@theorem(
    "cut sum bound",
    r"A system lasts no longer than the components of a cut set $\mathcal{K}$ would one after another. So if they have "
    r"means $\mu_i$, then {claim}, however they depend on one another.",
    claim=case(_MEAN, members_of(_CUT, _MU)),
)
def cut_sum_mean_bound(mean: Basic, means: Parts) -> Conclusion:
    return mean, "≤", total(means)


@theorem(
    "DHRA parallel bound",
    r"Independent DHRA components in parallel, with means $\mu_i$, have {claim}.",
    "parallel",
    "DHRA",
    "independent",
    claim=case(_MEAN, all_n(_MU)),
)
def dhra_parallel_mean_bound(mean: Basic, means: Parts) -> Conclusion:
    return mean, "≥", exponential_parallel_mean(means)


@theorem(
    "DHRA series bound",
    r"Independent DHRA components in series, with means $\mu_i$, have {claim}.",
    "series",
    "DHRA",
    "independent",
    claim=case(_MEAN, all_n(_MU)),
)
def dhra_series_mean_bound(mean: Basic, means: Parts) -> Conclusion:
    return mean, "≤", exponential_series_mean(means)


@theorem(
    "NBUE path bound",
    r"For associated NBUE components with means $\mu_i$, each minimal path set $\mathcal{P}$ gives {claim}.",
    "NBUE",
    "associated",
    claim=case(_MEAN, members_of(_PATH, _MU)),
)
def nbue_path_mean_bound(mean: Basic, means: Parts) -> Conclusion:
    return mean, "≥", exponential_series_mean(means)


@theorem(
    "NBUE cut bound",
    r"For associated NBUE components with means $\mu_i$, each minimal cut set $\mathcal{K}$ gives {claim}.",
    "NBUE",
    "associated",
    claim=case(_MEAN, members_of(_CUT, _MU)),
)
def nbue_cut_mean_bound(mean: Basic, means: Parts) -> Conclusion:
    return mean, "≤", exponential_parallel_mean(means)


@theorem(
    "path bound on the mean",
    r"For associated components, each minimal path set $\mathcal{P}$ gives {claim}.",
    "associated",
    claim=case(_MEAN, members_of(_PATH, survival_of)),
)
def path_mean_bound(mean: Basic, reliabilities: Parts) -> Conclusion:
    return mean, "≥", area_under(product(reliabilities))


@theorem(
    "cut bound on the mean",
    r"For associated components, each minimal cut set $\mathcal{K}$ gives {claim}.",
    "associated",
    claim=case(_MEAN, members_of(_CUT, survival_of)),
)
def cut_mean_bound(mean: Basic, reliabilities: Parts) -> Conclusion:
    return mean, "≤", area_under(either(reliabilities))
