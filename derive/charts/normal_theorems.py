"""The chance that the mean, the variance or the range of a normal sample falls beyond its limits."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from mpmath import mp
from sympy import Basic, Dummy, Symbol

from derive.charts.constants import range_above, range_below
from derive.kernel.distributions import ChiSquareCdf, NormalCdf
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, function, named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Call, Claim, Plus, Root, Written, hold

NORMAL = "normal observations"

Ends = dict[str, Written]
"""Something for each limit, "lower" or "upper", that a chart has."""

# An event is defined apart from the formula that a theorem gives for it, so that the citation is tested.
# sympy's own erfc turns erfc(-x) into 2 - erfc(x), which loses a far tail.
_ERFC = Notation(r"\operatorname{erfc}(#1)", routine=mp.erfc)
_GAMMA_BELOW = Notation("P(#1, #2)", routine=lambda shape, x: mp.gammainc(shape, 0, x, regularized=True))
_LIMIT = {"lower": Dummy("lower"), "upper": Dummy("upper")}
_EVENTS = {("lower",): "P({} < #1)", ("upper",): "P({} > #1)", ("lower", "upper"): r"P({} \notin [#1, #2])"}
_MU, _SIGMA, _N, _X = (hold(Symbol(name)) for name in ("mu", "sigma", "n", "x"))


def standard_error(sd: Written, n: Basic) -> Written:
    """The standard deviation of a sample's mean, from that of one observation."""
    return sd if n == 1 else sd / Root(n)


def degrees(n: Written) -> Written:
    return hold(meaning(n) - 1) if meaning(n).is_Integer else n - 1


def chi_square_pivot(variance: Written, sd: Written, n: Written) -> Written:
    return (n - 1) * variance / sd**2


def chi_square_law(n: Written) -> Written:
    return Notation(r"\chi^2_{(#1)}")(degrees(n))


def normal_outside(points: Ends) -> Written:
    return _outside({end: Call(NormalCdf, x) for end, x in points.items()})


def chi_square_outside(n: Written, points: Ends) -> Written:
    return _outside({end: Call(ChiSquareCdf, degrees(n), x) for end, x in points.items()})


def range_outside(n: Written, points: Ends) -> Written:
    return Plus(*((range_below if end == "lower" else range_above)(n, x) for end, x in points.items()))


def normal_event(statistic: str, limits: Ends, mean: Written, variance: Written) -> Written:
    """The chance that a normal `statistic` is beyond its limits."""

    def tail(end: str, x: Written) -> Written:
        return _ERFC((mean - x if end == "lower" else x - mean) / Root(2 * variance)) / 2

    return _event(statistic, limits, tail)


def _event(statistic: str, limits: Ends, tail: Callable[[str, Written], Written]) -> Written:
    definition = Plus(*(tail(end, hold(_LIMIT[end])) for end in limits))
    name = function(_EVENTS[tuple(limits)].format(statistic), [_LIMIT[end] for end in limits], definition)
    return name(*limits.values())


def _outside(below: Ends) -> Written:
    """From the distribution function at each limit."""
    if "upper" not in below:
        return below["lower"]
    return hold(1) - (below["upper"] - below["lower"] if "lower" in below else below["upper"])


@theorem(
    "normality",
    r"The mean $\bar{X}$ of $n$ independent Normal$(\mu, \sigma^2)$ observations is normal, with mean $\mu$ and "
    "standard deviation {error}. So {claim}.",
    NORMAL,
    error=standard_error(_SIGMA, _N),
    claim=case(r"\bar{X}", {"lower": _X}, _MU, _SIGMA, _N),
)
def sample_mean_is_normal(statistic: str, limits: Ends, mean: Written, sd: Written, n: Basic) -> Any:
    points = {end: (x - mean) / standard_error(sd, n) for end, x in limits.items()}
    return normal_event(statistic, limits, mean, sd**2 / n), "=", normal_outside(points)


@theorem(
    "chi-square law",
    r"If $S^2$ is the variance of {claim.condition} independent Normal$(\mu, \sigma^2)$ observations, then {law}. "
    "So {claim}.",
    NORMAL,
    law=Claim(chi_square_pivot(named("S^2"), _SIGMA, _N), "∼", chi_square_law(_N)),
    claim=case({"lower": _X}, _SIGMA, _N),
)
def sample_variance_is_chi_square(limits: Ends, sd: Written, n: Written, *, root: bool = False) -> Any:
    """The limits are those of S², or with `root` of S."""

    def variance(x: Written) -> Written:
        return x**2 if root else x

    def tail(end: str, x: Written) -> Written:
        shape = (n - 1) / 2
        below = _GAMMA_BELOW(shape, shape * variance(x / sd if root else x / sd**2))
        return below if end == "lower" else hold(1) - below

    points = {end: chi_square_pivot(variance(x), sd, n) for end, x in limits.items()}
    return _event("S" if root else "S^2", limits, tail), "=", chi_square_outside(n, points), Claim(n, "≥", 2)


@theorem(
    "relative range",
    r"Let $R$ be the range of {claim.condition} independent Normal$(\mu, \sigma^2)$ observations, and $W_n$ that of "
    "$n$ independent standard normals. Then {claim}.",
    NORMAL,
    claim=case("R", {"upper": _X}, _SIGMA, _N),
)
def relative_range(statistic: str, limits: Ends, sd: Written, n: Written) -> Any:
    event = _event(statistic, limits, lambda end, x: range_outside(n, {end: x / sd}))
    return event, "=", range_outside(n, {end: x / sd for end, x in limits.items()}), Claim(n, "≥", 2)
