"""The results that estimation from a sample cites."""

from __future__ import annotations

from typing import Any

from derive.kernel.theorems import Theorem


def _equation(name: str, key: str, statement: str) -> Theorem:
    def conclusion(left: Any, right: Any) -> tuple[Any, str, Any]:
        return left, "=", right

    return Theorem(name, statement, conclusion, (), key)


ml_estimator = _equation(
    "maximum likelihood",
    "ml_estimator",
    "The ML estimate is the value of the parameter at which the likelihood, and so its logarithm, is greatest.",
)
invariance = _equation(
    "invariance",
    "ml_invariance_general",
    r"If $\hat\theta$ is the ML estimate of $\theta$, that of $g(\theta)$ is $g(\hat\theta)$.",
)
method_of_moments = _equation(
    "method of moments",
    "method_of_moments",
    "The moment estimates are the parameter values at which the first moments of law and sample agree.",
)
linearity = _equation(
    "linearity",
    "mean_of_sample_sum",
    r"$E(a + \sum_i b_i Y_i) = a + \sum_i b_i E(Y_i)$, and all the observations of a sample have the same law.",
)
independent_sum = _equation(
    "independence",
    "variance_of_sample_sum",
    r"For independent $Y_i$, $\text{Var}(a + \sum_i b_i Y_i) = \sum_i b_i^2\,\text{Var}(Y_i)$.",
)
squared_deviations = _equation(
    "squared deviations",
    "mean_of_squared_deviations",
    r"In a sample of size $n$, $E\big(\sum_i (Y_i - \bar Y)^2\big) = (n - 1)\,\text{Var}(Y)$.",
)
gamma_moment = _equation(
    "gamma moments",
    "moments_of_gamma_sum",
    r"A sum $S$ of $n$ independent gamma variables of shape $a$ and rate $b$ is gamma of shape $na$ and rate $b$, and "
    r"$E(S^k) = \Gamma(na + k)/(\Gamma(na)\,b^k)$ for $na + k > 0$. The exponential law has $a = 1$.",
)
extreme_moment = _equation(
    "law of an extreme",
    "law_of_sample_extreme",
    r"The largest of $n$ independent observations has density $n F^{n-1} f$, and the smallest $n (1 - F)^{n-1} f$.",
)
squared_error = _equation(
    "variance and bias",
    "mean_squared_error",
    "The mean squared error of an estimator is its variance plus the square of its bias.",
)
information = _equation(
    "Fisher information",
    "fisher_information",
    r"If the support does not depend on $\theta$ and $f$ is smooth in it, a sample of size $n$ has information "
    r"$I_n(\theta) = -n\,E(\partial^2 \ln f/\partial\theta^2)$.",
)
cramer_rao = _equation(
    "Cramér-Rao",
    "cramer_rao",
    r"In a regular model no unbiased estimator of $g(\theta)$ has a variance below $g'(\theta)^2/I_n(\theta)$.",
)
