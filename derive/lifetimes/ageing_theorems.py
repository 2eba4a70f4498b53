"""Results that put a lifetime in an ageing class."""

from __future__ import annotations

from typing import Any

from sympy import Basic, log, oo

from derive.errors import HypothesisError
from derive.kernel.notation import named
from derive.kernel.theorems import case, fact, theorem
from derive.kernel.written import AllOf, Call, Claim, LimitOf, Over, Plus, Times, Words, Written
from derive.lifetimes.general_case import (
    EACH,
    HAZARD,
    MEAN,
    RESIDUAL,
    R,
    T,
    a,
    alpha,
    b,
    distributed,
    lam,
    mu,
    s,
    t,
)
from derive.lifetimes.theorems import Curve

WEARING = ("IHR", "IHRA", "NBU", "NBUE")
IMPROVING = ("DHR", "DHRA", "NWU", "NWUE")
"""In each of the two, a class lies inside those after it."""

_FIELD, _WHOLE, _SUM = named(r"T^{\mathrm{F}}"), named("T^*"), named("T_S")


def among(name: str, *names: str) -> str:
    """`name`, if it is one of those for which a theorem is true."""
    if name not in names:
        raise HypothesisError(f"this theorem holds for {' and '.join(names)}, and not for {name}")
    return name


def _towards(name: str, wearing: str, improving: str) -> str:
    """≥ for the class that wears, and ≤ for its dual."""
    return "≥" if among(name, wearing, improving) == wearing else "≤"


def _against(name: str, wearing: str, improving: str) -> str:
    return _towards(name, improving, wearing)


def root_of(reliability: Curve, time: Any) -> Written:
    return reliability(time) ** Over(1, time)


def excess(reliability: Curve, hazard: Curve) -> Written:
    """t λ(t) + ln R(t), which is t times the excess of the hazard rate over its average so far."""
    return Times(t, hazard(t)) + Call(log, reliability(t))


@theorem(
    "ageing classes",
    r"{a.left.right} $\Rightarrow$ {a.right.right} $\Rightarrow$ {b.right.right} $\Rightarrow$ {c.right.right}, and "
    r"{d.left.right} $\Rightarrow$ {d.right.right} $\Rightarrow$ {e.right.right} $\Rightarrow$ {f.right.right}.",
    **{slot: case(T, name) for slot, name in zip("abcdef", (*WEARING[:-1], *IMPROVING[:-1]), strict=True)},
)
def ageing_implications(lifetime: Basic, name: str) -> Any:
    family = WEARING if among(name, *WEARING[:-1], *IMPROVING[:-1]) in WEARING else IMPROVING
    return fact(lifetime, name), "⇒", fact(lifetime, family[family.index(name) + 1])


@theorem(
    "monotone hazard",
    "A lifetime is {up.right.right} (increasing hazard rate) if {up.left} for all positive $s$ and $t$, and "
    "{down.right.right} (decreasing hazard rate) if {down.left}.",
    up=case(T, HAZARD, s, "IHR"),
    down=case(T, HAZARD, s, "DHR"),
)
def monotone_hazard(lifetime: Basic, hazard: Curve, further: Basic, name: str) -> Any:
    return Claim(hazard(Plus(t, further)), _towards(name, "IHR", "DHR"), hazard(t)), "⇔", fact(lifetime, name)


@theorem(
    "hazard on average",
    "A lifetime is {up.right.right} (increasing hazard rate on average) if {up.left} for all positive $s$ and $t$, "
    "and {down.right.right} if the inequality is reversed. If it has a density, it is {rate_up.right.right} exactly "
    "when {rate_up.left} at every age, and {rate_down.right.right} when {rate_down.left}.",
    up=case(T, R, s, "IHRA"),
    down=case(T, R, s, "DHRA"),
    rate_up=case(T, R, s, "IHRA", hazard=HAZARD),
    rate_down=case(T, R, s, "DHRA", hazard=HAZARD),
)
def average_hazard(lifetime: Basic, reliability: Curve, further: Basic, name: str, hazard: Curve | None = None) -> Any:
    if hazard is not None:
        return Claim(excess(reliability, hazard), _towards(name, "IHRA", "DHRA"), 0), "⇔", fact(lifetime, name)
    later, earlier = root_of(reliability, Plus(t, further)), root_of(reliability, t)
    return Claim(later, _against(name, "IHRA", "DHRA"), earlier), "⇔", fact(lifetime, name)


@theorem(
    "new against used",
    "A lifetime is {better.right.right} (new better than used) if {better.left} for all positive $s$ and $t$, and "
    "{worse.right.right} (new worse than used) if {worse.left}.",
    better=case(T, R, s, "NBU"),
    worse=case(T, R, s, "NWU"),
)
def new_against_used(lifetime: Basic, reliability: Curve, further: Basic, name: str) -> Any:
    renewed = Times(reliability(t), reliability(further))
    return Claim(reliability(Plus(t, further)), _against(name, "NBU", "NWU"), renewed), "⇔", fact(lifetime, name)


@theorem(
    "residual life",
    "A lifetime of finite mean is {better.right.right} (new better than used in expectation) if {better.left} at "
    "every age $t$, and {worse.right.right} if {worse.left}.",
    better=case(T, RESIDUAL, MEAN, "NBUE"),
    worse=case(T, RESIDUAL, MEAN, "NWUE"),
)
def new_against_used_in_mean(lifetime: Basic, residual: Curve, mean: Basic, name: str) -> Any:
    return Claim(residual(t), _against(name, "NBUE", "NWUE"), mean), "⇔", fact(lifetime, name)


@theorem(
    "constant hazard",
    "If {up.left}, its hazard rate is constant, so it is both {up.right.right} and {down.right.right}.",
    up=case(T, lam, "IHR"),
    down=case(T, lam, "DHR"),
)
def exponential_ageing(lifetime: Basic, rate: Basic, name: str) -> Any:
    return distributed(lifetime, "Exponential", rate), "⇒", fact(lifetime, among(name, "IHR", "DHR"))


@theorem(
    "no ageing",
    r"A lifetime is both {claim.left.left.right} and {claim.left.right.right} exactly when {claim.right} for some "
    r"rate $\lambda$.",
    claim=case(T, lam),
)
def only_exponential_is_ageless(lifetime: Basic, rate: Basic) -> Any:
    return AllOf(fact(lifetime, "NBUE"), fact(lifetime, "NWUE")), "⇔", distributed(lifetime, "Exponential", rate)


def _by_shape(lifetime: Basic, shape: Basic, name: str) -> Any:
    return Claim(shape, _towards(name, "IHR", "DHR"), 1), "⇔", fact(lifetime, name)


@theorem(
    "Weibull ageing",
    r"A Weibull lifetime of shape $\alpha$ is {up.right.right} exactly when {up.left}, and {down.right.right} exactly "
    "when {down.left}.",
    up=case(T, alpha, "IHR"),
    down=case(T, alpha, "DHR"),
)
def weibull_ageing(lifetime: Basic, shape: Basic, name: str) -> Any:
    return _by_shape(lifetime, shape, name)


@theorem(
    "gamma ageing",
    r"A gamma lifetime of shape $\alpha$ is {up.right.right} exactly when {up.left}, and {down.right.right} exactly "
    "when {down.left}.",
    up=case(T, alpha, "IHR"),
    down=case(T, alpha, "DHR"),
)
def gamma_ageing(lifetime: Basic, shape: Basic, name: str) -> Any:
    return _by_shape(lifetime, shape, name)


@theorem(
    "IHR families",
    "A lifetime that is {normal.left.right}, {uniform.left.right} or {gompertz.left.right} is {normal.right.right}, "
    "whatever its parameters.",
    normal=case(T, "Normal", mu, named(r"\sigma") ** 2),
    uniform=case(T, "Uniform", a, b),
    gompertz=case(T, "Gompertz", a, b),
)
def ihr_families(lifetime: Basic, family: str, *parameters: Basic) -> Any:
    law = distributed(lifetime, among(family, "Normal", "Uniform", "Gompertz"), *parameters)
    return law, "⇒", fact(lifetime, "IHR")


@theorem(
    "hump-shaped hazard",
    "Let a lifetime have a finite mean, and a hazard rate that vanishes at both ends: {better.left.left} and "
    "{better.left.right}. Its mean residual life first falls below the mean and later grows without bound, so it is "
    "neither {better.right.right} nor {worse.right.right}.",
    better=case(T, HAZARD, "NBUE"),
    worse=case(T, HAZARD, "NWUE"),
)
def humped_hazard(lifetime: Basic, hazard: Curve, name: str) -> Any:
    ends = AllOf(Claim(LimitOf(hazard(t), t, 0, 1), "=", 0), Claim(LimitOf(hazard(t), t, oo), "=", 0))
    return ends, "⇒", Claim(lifetime, "∉", Words(among(name, "NBUE", "NWUE")))


@theorem(
    "mixture closure",
    "A mixture of {rate.left.right} lifetimes is {rate.right.right}, and a mixture of {average.left.right} lifetimes "
    "is {average.right.right}.",
    rate=case(EACH, T, "DHR"),
    average=case(EACH, T, "DHRA"),
)
def mixture_closure(parts: Basic, mixture: Basic, name: str) -> Any:
    return fact(parts, among(name, "DHR", "DHRA")), "⇒", fact(mixture, name)


@theorem(
    "convolution closure",
    "A sum of independent {a.left.right} lifetimes is {a.right.right}. The same holds of {b.right.right}, of "
    "{c.right.right} and of {d.right.right}, but not of their duals.",
    "independent",
    **{slot: case(EACH, _SUM, name) for slot, name in zip("abcd", WEARING, strict=True)},
)
def convolution_closure(parts: Basic, total: Basic, name: str) -> Any:
    return fact(parts, among(name, *WEARING)), "⇒", fact(total, name)


@theorem(
    "hazard after burn-in",
    "A unit that survives a burn-in goes on with the hazard rate of its age. So the life left to it is "
    "{up.right.right} if $T$ is {up.left.right}, and {down.right.right} if $T$ is {down.left.right}. Its whole life "
    "has hazard rate 0 during the burn-in, and is {whole.right.right} if $T$ is {whole.left.right}.",
    up=case(T, _FIELD, "IHR", whole=False),
    down=case(T, _FIELD, "DHR", whole=False),
    whole=case(T, _WHOLE, "IHR", whole=True),
)
def burn_in_closure(before: Basic, after: Basic, name: str, *, whole: bool) -> Any:
    """`after` is the life in the field, or the `whole` life of a survivor."""
    return fact(before, among(name, *kept_by_burn_in(whole))), "⇒", fact(after, name)


def kept_by_burn_in(whole: bool) -> tuple[str, ...]:
    return ("IHR",) if whole else ("IHR", "DHR")
