"""The bounds on a system's reliability that working can cite. `p` gives that of a component from its index."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Basic

from derive.kernel.meaning import meaning
from derive.kernel.theorems import case, theorem
from derive.kernel.written import hold
from derive.systems import general_case as general
from derive.systems.folds import Every, either, greatest, i, least, product, total
from derive.systems.general_case import CUTS, PATHS, R, n
from derive.systems.sets import Indexed, MinimalSets, members_of, sets_of
from derive.systems.theorems import Conclusion

_PATHS = r"minimal path sets $\mathcal{P}_1, \dots, \mathcal{P}_{p^*}$"
_CUTS = r"minimal cut sets $\mathcal{K}_1, \dots, \mathcal{K}_q$"


def _everyone(p: Indexed, n: Any) -> Every:
    """`n` is the number of components, or the set of their names."""
    return Every(p(i), (n,) if isinstance(meaning(n), sp.FiniteSet) else (1, n))


@theorem(
    "series bound",
    "A coherent system of $n$ associated components has {claim}.",
    "coherent",
    "associated",
    claim=case(R, general.p, n),
)
def series_lower_bound(quantity: Basic, p: Indexed, n: Any) -> Conclusion:
    return quantity, "≥", product(_everyone(p, n))


@theorem(
    "parallel bound",
    "A coherent system of $n$ associated components has {claim}.",
    "coherent",
    "associated",
    claim=case(R, general.p, n),
)
def parallel_upper_bound(quantity: Basic, p: Indexed, n: Any) -> Conclusion:
    return quantity, "≤", either(_everyone(p, n))


@theorem(
    "path bound",
    "A coherent system of associated components with " + _PATHS + " has {claim}.",
    "coherent",
    "associated",
    claim=case(R, general.p, PATHS),
)
def min_max_lower_bound(quantity: Basic, p: Indexed, paths: MinimalSets) -> Conclusion:
    return quantity, "≥", greatest(sets_of(paths, "path", all_of_them=False), lambda x: product(members_of(x, p)))


@theorem(
    "cut bound",
    "A coherent system of associated components with " + _CUTS + " has {claim}.",
    "coherent",
    "associated",
    claim=case(R, general.p, CUTS),
)
def min_max_upper_bound(quantity: Basic, p: Indexed, cuts: MinimalSets) -> Conclusion:
    return quantity, "≤", least(sets_of(cuts, "cut", all_of_them=False), lambda x: either(members_of(x, p)))


@theorem(
    "cut product",
    "A coherent system of independent components with " + _CUTS + " has {claim}.",
    "coherent",
    "independent",
    claim=case(R, general.p, CUTS),
)
def cut_product_lower_bound(quantity: Basic, p: Indexed, cuts: MinimalSets) -> Conclusion:
    return quantity, "≥", product(sets_of(cuts, "cut"), lambda cut: either(members_of(cut, p)))


@theorem(
    "path product",
    "A coherent system of independent components with " + _PATHS + " has {claim}.",
    "coherent",
    "independent",
    claim=case(R, general.p, PATHS),
)
def path_product_upper_bound(quantity: Basic, p: Indexed, paths: MinimalSets) -> Conclusion:
    return quantity, "≤", either(sets_of(paths, "path"), lambda path: product(members_of(path, p)))


@theorem(
    "rare events",
    "A coherent system of independent components with " + _CUTS + " has {claim}. The bound is close when failures are "
    "rare.",
    "coherent",
    "independent",
    claim=case(R, general.p, CUTS),
)
def rare_event_bound(quantity: Basic, p: Indexed, cuts: MinimalSets) -> Conclusion:
    failures = total(sets_of(cuts, "cut"), lambda cut: product(members_of(cut, p), lambda x: 1 - hold(x)))
    return quantity, "≥", 1 - failures
