"""Results that put a lifetime in an ageing class, and the bounds that the classes give."""

from __future__ import annotations

from typing import Any

from sympy import Basic, exp

from derive.kernel.theorems import fact, theorem
from derive.kernel.written import Call, Claim, Minus, Over, Power, Times, hold


@theorem(
    "ageing classes",
    r"IHR $\Rightarrow$ IHRA $\Rightarrow$ NBU $\Rightarrow$ NBUE, and "
    r"DHR $\Rightarrow$ DHRA $\Rightarrow$ NWU $\Rightarrow$ NWUE.",
)
def ageing_implications(narrow: Claim, wide: Claim) -> Any:
    return narrow, "⇒", wide


@theorem(
    "monotone hazard",
    r"A lifetime is IHR (increasing hazard rate) if $\lambda(t)$ never decreases, and DHR if it never increases.",
)
def monotone_hazard(premise: Claim, lifetime: Basic, name: str) -> Any:
    return premise, "⇒", fact(lifetime, name)


@theorem(
    "hazard on average",
    r"A lifetime is IHRA (increasing hazard rate on average) if $[R(t)]^{1/t}$ never increases, and DHRA if it never "
    r"decreases. Where $R$ is continuous, its slope has the sign opposite to that of $t\,\lambda(t) + \ln R(t)$.",
)
def average_hazard(premise: Claim, lifetime: Basic, name: str) -> Any:
    return premise, "⇒", fact(lifetime, name)


@theorem(
    "new against used",
    r"A lifetime is NBU (new better than used) if $R(s + t) \le R(s)\,R(t)$ for all $s, t \ge 0$, and NWU (new worse "
    "than used) if the inequality is reversed.",
)
def new_against_used(premise: Claim, lifetime: Basic, name: str) -> Any:
    return premise, "⇒", fact(lifetime, name)


@theorem(
    "residual life",
    r"A lifetime is NBUE (new better than used in expectation) if $E(T - t \mid T > t) \le E(T)$ at every age $t$, "
    "and NWUE if the inequality is reversed.",
)
def new_against_used_in_mean(premise: Claim, lifetime: Basic, name: str) -> Any:
    return premise, "⇒", fact(lifetime, name)


@theorem(
    "constant hazard",
    "An exponential lifetime has a constant hazard rate, so it is both IHR and DHR. No other is both NBUE and NWUE.",
)
def exponential_ageing(distributed: Claim, name: str) -> Any:
    return distributed, "⇒", fact(distributed.args[0], name)


@theorem(
    "Weibull ageing",
    r"A $\mathrm{Weibull}(\delta, \alpha)$ lifetime is IHR if $\alpha \ge 1$, and DHR if $\alpha \le 1$.",
)
def weibull_ageing(lifetime: Basic, shape: Basic, relation: str) -> Any:
    return Claim(shape, relation, 1), "⇒", fact(lifetime, "IHR" if relation in ">≥" else "DHR")


@theorem("gamma ageing", r"A gamma lifetime of shape $\alpha$ is IHR if $\alpha \ge 1$, and DHR if $\alpha \le 1$.")
def gamma_ageing(lifetime: Basic, shape: Basic, relation: str) -> Any:
    return Claim(shape, relation, 1), "⇒", fact(lifetime, "IHR" if relation in ">≥" else "DHR")


@theorem("IHR families", "Normal, uniform and Gompertz lifetimes are IHR, whatever their parameters.")
def ihr_families(distributed: Claim) -> Any:
    return distributed, "⇒", fact(distributed.args[0], "IHR")


@theorem(
    "hump-shaped hazard",
    "If the hazard rate starts at 0 and tends to 0 again, as a lognormal one does, the mean residual life first "
    "falls below the mean and later grows without bound. Such a lifetime is neither NBUE nor NWUE.",
)
def humped_hazard(lifetime: Basic, name: str) -> Any:
    return lifetime, "∉", fact(lifetime, name).args[-1]


@theorem("mixture closure", "A mixture of DHR lifetimes is DHR, and a mixture of DHRA lifetimes is DHRA.")
def mixture_closure(parts: Basic, mixture: Basic, name: str) -> Any:
    return fact(parts, name), "⇒", fact(mixture, name)


@theorem(
    "convolution closure",
    "A sum of independent IHR lifetimes is IHR. The same holds of IHRA, of NBU and of NBUE, but not of their duals.",
    "independent",
)
def convolution_closure(parts: Basic, total: Basic, name: str) -> Any:
    return fact(parts, name), "⇒", fact(total, name)


@theorem(
    "hazard after burn-in",
    "A unit that survives a burn-in goes on with the hazard rate of its age. So the life left to it is IHR if $T$ is "
    "IHR, and DHR if $T$ is DHR. Its total life has hazard rate 0 during the burn-in, and is IHR if $T$ is.",
)
def burn_in_closure(before: Basic, after: Basic, name: str) -> Any:
    return fact(before, name), "⇒", fact(after, name)


@theorem(
    "variation at most 1",
    r"An NBUE lifetime, and so any IHRA one, has $CV(T) = \sqrt{V(T)}/E(T) \le 1$.",
    "NBUE",
)
def nbue_variation_bound(spread: Basic, bound: Basic) -> Any:
    return spread, "≤", bound


@theorem(
    "variation at least 1",
    r"An NWUE lifetime of finite mean, and so any DHRA one, has $CV(T) = \sqrt{V(T)}/E(T) \ge 1$.",
    "NWUE",
)
def nwue_variation_bound(spread: Basic, bound: Basic) -> Any:
    return spread, "≥", bound


@theorem("IHR lower bound", r"An IHR lifetime of mean $\mu$ has $R(t) \ge e^{-t/\mu}$ for $t < \mu$.", "IHR")
def ihr_reliability_bound(reliability: Basic, time: Basic, mean: Basic) -> Any:
    return reliability, "≥", Call(exp, Minus(Over(time, mean)))


@theorem(
    "IHRA upper bound",
    r"An IHRA lifetime of mean $\mu$ has $R(t) \le e^{-wt}$ for $t > \mu$, where $w > 0$ solves $1 - w\mu = e^{-wt}$.",
    "IHRA",
)
def ihra_reliability_bound(reliability: Basic, time: Basic, root: Basic) -> Any:
    return reliability, "≤", Call(exp, Minus(Times(time, root)))


@theorem(
    "NBUE bounds",
    r"An NBUE lifetime of mean $\mu$ has $R(t) \ge 1 - t/\mu$ for $t \le \mu$, and $R(t) \le e^{1 - t/\mu}$ for "
    r"$t \ge \mu$.",
    "NBUE",
)
def nbue_reliability_bound(reliability: Basic, time: Basic, mean: Basic, early: bool) -> Any:
    share = 1 - Over(time, mean)
    return (reliability, "≥", share) if early else (reliability, "≤", Call(exp, share))


@theorem(
    "DHR upper bounds",
    r"A DHR lifetime of mean $\mu$ has $R(t) \le e^{-t/\mu}$ for $t \le \mu$, and $R(t) \le \mu\,e^{-1}/t$ for "
    r"$t \ge \mu$.",
    "DHR",
)
def dhr_reliability_bound(reliability: Basic, time: Basic, mean: Basic, early: bool) -> Any:
    return reliability, "≤", Call(exp, Minus(Over(time, mean))) if early else Over(mean, time) * Call(exp, -1)


@theorem("NWUE upper bound", r"An NWUE lifetime of mean $\mu$ has $R(t) \le \mu/(\mu + t)$.", "NWUE")
def nwue_reliability_bound(reliability: Basic, time: Basic, mean: Basic) -> Any:
    return reliability, "≤", Over(mean, hold(mean) + time)


@theorem(
    "bound from a quantile",
    r"Let $R(t_p) = 1 - p$. An IHRA lifetime has $R(t) \ge (1 - p)^{t/t_p}$ for $t \le t_p$, and "
    r"$R(t) \le (1 - p)^{t/t_p}$ for $t \ge t_p$. For a DHRA lifetime both bounds are reversed.",
)
def average_hazard_quantile_bound(reliability: Basic, relation: str, level: Basic, exponent: Basic) -> Any:
    return reliability, relation, Power(level, exponent)


@theorem(
    "NBU bound from a quantile",
    r"Let $R(t_p) = 1 - p$ and $k = 1, 2, \dots$ An NBU lifetime has $R(t_p/k) \ge (1 - p)^{1/k}$ and "
    r"$R(k\,t_p) \le (1 - p)^k$. For an NWU lifetime both bounds are reversed.",
)
def new_against_used_quantile_bound(reliability: Basic, relation: str, level: Basic, exponent: Basic) -> Any:
    return reliability, relation, Power(level, exponent)
