"""Results about the named families other than the exponential and the Weibull."""

from __future__ import annotations

from derive.kernel.theorems import Theorem

_GAMMA = r"$T \sim \mathrm{Gamma}(\alpha, \lambda)$, with shape $\alpha$ and rate $\lambda$"
_LOGNORMAL = r"$T \sim \mathrm{Lognormal}(\mu, \sigma)$, so that $\ln T$ has mean $\mu$ and standard deviation $\sigma$"
_NORMAL = r"$T$ is normal with mean $\mu$ and standard deviation $\sigma$"
_UNIFORM = r"$T \sim \mathrm{Uniform}(a, b)$"
_PARETO = r"$T \sim \mathrm{Pareto}(\delta, \alpha)$, with scale $\delta$ and shape $\alpha$"
_GOMPERTZ = r"$T \sim \mathrm{Gompertz}(a, b)$, with initial rate $a$ and growth $b$"


def _formula(key: str, name: str, law: str, holds: str) -> Theorem:
    """A theorem that gives one quantity of a family. The kernel tests the formula wherever it is cited."""
    return Theorem(name, f"If {law}, then {holds}.", lambda quantity, formula: (quantity, "=", formula), (), key)


gamma_reliability = _formula(
    "gamma_reliability",
    "gamma law",
    _GAMMA,
    r"$2\lambda T \sim \chi^2_{(2\alpha)}$, so $R(t) = 1 - F_{\chi^2_{(2\alpha)}}(2\lambda t)$",
)
erlang_reliability = _formula(
    "erlang_reliability",
    "Erlang law",
    _GAMMA,
    r"for a whole $\alpha$, $R(t) = e^{-\lambda t} \sum_{k=0}^{\alpha - 1} (\lambda t)^k/k!$",
)
gamma_density = _formula(
    "gamma_density", "gamma density", _GAMMA, r"$f(t) = \lambda^\alpha t^{\alpha - 1} e^{-\lambda t}/\Gamma(\alpha)$"
)
gamma_mean = _formula("gamma_mean", "gamma mean", _GAMMA, r"$E(T) = \alpha/\lambda$")
gamma_variance = _formula("gamma_variance", "gamma variance", _GAMMA, r"$V(T) = \alpha/\lambda^2$")

lognormal_reliability = _formula(
    "lognormal_reliability", "lognormal law", _LOGNORMAL, r"$R(t) = 1 - \Phi[(\ln t - \mu)/\sigma]$"
)
lognormal_density = _formula(
    "lognormal_density",
    "lognormal density",
    _LOGNORMAL,
    r"$f(t) = \exp\{-[(\ln t - \mu)/\sigma]^2/2\}/(\sigma t \sqrt{2\pi})$",
)
lognormal_mean = _formula("lognormal_mean", "lognormal mean", _LOGNORMAL, r"$E(T) = e^{\mu + \sigma^2/2}$")
lognormal_variance = _formula(
    "lognormal_variance", "lognormal variance", _LOGNORMAL, r"$V(T) = e^{2\mu + \sigma^2}(e^{\sigma^2} - 1)$"
)

normal_reliability = _formula("normal_reliability", "normal law", _NORMAL, r"$R(t) = 1 - \Phi[(t - \mu)/\sigma]$")
normal_density = _formula(
    "normal_density", "normal density", _NORMAL, r"$f(t) = \exp\{-[(t - \mu)/\sigma]^2/2\}/(\sigma \sqrt{2\pi})$"
)
normal_mean = _formula("normal_mean", "normal mean", _NORMAL, r"$E(T) = \mu$")
normal_variance = _formula("normal_variance", "normal variance", _NORMAL, r"$V(T) = \sigma^2$")

uniform_reliability = _formula(
    "uniform_reliability", "uniform law", _UNIFORM, r"$R(t) = (b - t)/(b - a)$ for $a \le t \le b$"
)
uniform_density = _formula("uniform_density", "uniform density", _UNIFORM, r"$f(t) = 1/(b - a)$ for $a \le t < b$")
uniform_mean = _formula("uniform_mean", "uniform mean", _UNIFORM, r"$E(T) = (a + b)/2$")
uniform_variance = _formula("uniform_variance", "uniform variance", _UNIFORM, r"$V(T) = (b - a)^2/12$")

pareto_reliability = _formula(
    "pareto_reliability", "Pareto law", _PARETO, r"$R(t) = (\delta/t)^\alpha$ for $t \ge \delta$"
)
pareto_density = _formula(
    "pareto_density", "Pareto density", _PARETO, r"$f(t) = \alpha \delta^\alpha/t^{\alpha + 1}$ for $t \ge \delta$"
)
pareto_hazard = _formula("pareto_hazard", "Pareto hazard", _PARETO, r"$\lambda(t) = \alpha/t$ for $t \ge \delta$")
pareto_mean = _formula(
    "pareto_mean",
    "Pareto mean",
    _PARETO,
    r"$E(T) = \alpha\delta/(\alpha - 1)$ for $\alpha > 1$, and $+\infty$ otherwise",
)
pareto_variance = _formula(
    "pareto_variance",
    "Pareto variance",
    _PARETO,
    r"$V(T) = \alpha\delta^2/[(\alpha - 1)^2(\alpha - 2)]$ for $\alpha > 2$, and $+\infty$ for $1 < \alpha \le 2$",
)

gompertz_reliability = _formula("gompertz_reliability", "Gompertz law", _GOMPERTZ, r"$R(t) = \exp[-(a/b)(e^{bt} - 1)]$")
gompertz_density = _formula(
    "gompertz_density", "Gompertz density", _GOMPERTZ, r"$f(t) = a e^{bt} \exp[-(a/b)(e^{bt} - 1)]$"
)
gompertz_hazard = _formula("gompertz_hazard", "Gompertz hazard", _GOMPERTZ, r"$\lambda(t) = a e^{bt}$")
