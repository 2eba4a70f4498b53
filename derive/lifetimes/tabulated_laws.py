"""The gamma, lognormal and normal families, whose probabilities are looked up in tables."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar

import sympy as sp
from sympy import Basic, oo

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import ChiSquareQuantile, NormalCdf, NormalQuantile
from derive.kernel.meaning import meaning
from derive.kernel.rounding import rounded
from derive.kernel.sentences import decide
from derive.kernel.slips import Asked, Slip
from derive.kernel.text import say
from derive.kernel.theorems import Instance
from derive.kernel.written import Call, Claim, IntegralOf, Times, Written, hold
from derive.lifetimes import family_theorems as theorems
from derive.lifetimes import slips
from derive.lifetimes.family import Family
from derive.lifetimes.questions import Working
from derive.lifetimes.theorems import t

_LONGEST_ERLANG_SUM = 5
_MOST_MASS_BELOW_ZERO = 0.01
_ONE_IN_A_MILLION = sp.Rational(1, 10**6)


class Gamma(Family):
    """The density is rate^shape t^(shape - 1) exp(-rate t) / Γ(shape). Give the `rate` or the `scale`, 1/rate."""

    _name = "Gamma"
    _letters: ClassVar = {"shape": "alpha", "rate": "lambda"}

    def __init__(self, *, shape: Any = None, rate: Any = None, scale: Any = None, unit: str = "") -> None:
        if shape is None or (rate is None) == (scale is None):
            raise InputError("Gamma needs shape=, and exactly one of rate= and scale=")
        rate = givens.positive(rate, "the rate") if scale is None else 1 / givens.positive(scale, "the scale")
        self._set(unit, shape=givens.positive(shape, "the shape"), rate=rate)

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        return slips.of_gamma(asked)

    @property
    def _is_erlang(self) -> bool:
        return bool(self._values["shape"].is_Integer and self._values["shape"] <= _LONGEST_ERLANG_SUM)

    @cached_property
    def _symbols(self) -> dict[str, Basic]:
        """A shape that fixes the number of terms in R(t) is written as the number."""
        return super()._symbols | ({"shape": self._values["shape"]} if self._is_erlang else {})

    def _formula(self, time: Basic) -> Basic:
        survival = theorems.erlang_survival if self._is_erlang else theorems.gamma_survival
        return survival(time, *self._symbols.values())

    def _cite_reliability(self, time: Basic) -> Instance:
        result = theorems.erlang_reliability if self._is_erlang else theorems.gamma_reliability
        return result(self._reliability(time), time, *self._symbols.values())

    def _cite_density(self, time: Basic) -> Instance:
        return theorems.gamma_density(self._density(time), time, *self._symbols.values())

    def _cite_mean(self) -> Instance:
        return theorems.gamma_mean(self._mean, *self._symbols.values())

    def _cite_variance(self) -> Instance:
        return theorems.gamma_variance(self._variance, *self._symbols.values())

    def _solved(self, chain: Derivation, level: Basic, relation: str) -> Working:
        shape, rate = self._symbols.values()
        turned, p = "≤" if relation == "≥" else "=", 1 - meaning(level)
        # Checking the next lines for every shape would take thousands of chi-square quantiles.
        chain = chain.substitute(self._parameters, "", giving=chain.last)
        chain = chain.by(theorems.gamma_reliability(self._reliability(t), t, shape, rate))
        point = Call(ChiSquareQuantile, 2 * shape, p)
        chain = chain.iff(Claim(Times(2, rate, t), turned, point))
        return Working(self._with_numbers(chain.iff(Claim(t, turned, point / Times(2, rate)))))


class Lognormal(Family):
    """ln T is normal, with mean `mu` and standard deviation `sigma`."""

    _name = "Lognormal"
    _letters: ClassVar = {"mu": "mu", "sigma": "sigma"}
    _signed = frozenset({"mu"})
    _roles: ClassVar = {"mu": "log-mean", "sigma": "log-standard deviation"}

    def __init__(self, *, mu: Any = None, sigma: Any = None, unit: str = "") -> None:
        if mu is None or sigma is None:
            raise InputError("Lognormal needs mu= and sigma=, the mean and standard deviation of ln T")
        self._set(unit, mu=givens.quantity(mu, "mu"), sigma=givens.positive(sigma, "sigma"))

    def _formula(self, time: Basic) -> Basic:
        return theorems.normal_survival(Call(sp.log, time), *self._symbols.values())

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        if time == 0:
            return Working(chain.equals(chain.expr, Claim(self._variable, ">", 0)))
        return super()._reliability_working(chain, time)

    def _reliability(self, time: Any) -> Written:
        """ln 0 has no value, but R(0) has."""
        return self._named("R@(#1)", 1, time) if time == 0 else super()._reliability(time)

    def _failure(self, time: Any) -> Written:
        return self._named(r"P(T@ \le #1)", 0, time) if time == 0 else super()._failure(time)

    def _cite_reliability(self, time: Basic) -> Instance:
        return theorems.lognormal_reliability(self._reliability(time), time, *self._symbols.values())

    def _cite_density(self, time: Basic) -> Instance:
        return theorems.lognormal_density(self._density(time), time, *self._symbols.values())

    def _cite_mean(self) -> Instance:
        return theorems.lognormal_mean(self._mean, *self._symbols.values())

    def _cite_variance(self) -> Instance:
        return theorems.lognormal_variance(self._variance, *self._symbols.values())

    def _inverted(self, level: Basic, relation: str) -> list[Claim]:
        mu, sigma = map(hold, self._symbols.values())
        z, score = Call(NormalQuantile, 1 - meaning(level)), theorems.score(Call(sp.log, t), mu, sigma)
        return [Claim(score, relation, z), Claim(t, relation, Call(sp.exp, mu + sigma * z))]


class Normal(Family):
    """R(t) = 1 - Φ[(t - mean)/sd], not truncated. It is refused if more than 1% of its mass lies below 0."""

    _name = "Normal"
    _letters: ClassVar = {"mean": "mu", "sd": "sigma"}
    _roles: ClassVar = {"sd": "standard deviation"}

    def __init__(self, *, mean: Any = None, sd: Any = None, unit: str = "") -> None:
        if mean is None or sd is None:
            raise InputError("Normal needs mean= and sd=")
        self._set(unit, mean=givens.positive(mean, "the mean"), sd=givens.positive(sd, "the standard deviation"))
        below = self._below_zero
        if below.is_number and float(below) > _MOST_MASS_BELOW_ZERO:
            raise InputError(
                f"this normal law gives a negative lifetime with probability {float(below):.3g}, too much to neglect: "
                "use Lognormal or Gamma, or give the truncated density to Lifetime.from_density"
            )

    @property
    def _has_negative_tail(self) -> bool:
        return True

    @property
    def _below_zero(self) -> Basic:
        return NormalCdf(-self._values["mean"] / self._values["sd"])

    @property
    def _law_parameters(self) -> tuple[Basic, ...]:
        mu, sigma = self._symbols.values()
        return mu, hold(sigma) ** 2

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        (block,), below = super()._introduction, self._below_zero
        if not below.is_number:
            remark = say("We take the mean to be large enough for negative values to be neglected.")
        elif (rare := decide(below, "<", _ONE_IN_A_MILLION)).outcome == "holds":
            remark = rare.say(
                holds="Negative values have a probability below one in a million, which we neglect.", fails=""
            )
        else:
            remark = say("Negative values have probability {p}, which we neglect.", p=Claim(below, "≈", rounded(below)))
        if self._peers is not None and self in self._peers:  # the block is a table that other laws share
            return block, Block(self._whose("Negative values"), remark)
        return (Block(block.title, *block.items, remark),)

    @property
    def _mean(self) -> Written:
        return self._named("E(T@)", self._moment(1))

    @property
    def _second_moment(self) -> Written:
        return self._named("E(T@^2)", self._moment(2))

    def _moment(self, order: int) -> Written:
        """Over the whole line, since the law is not truncated."""
        mu, sigma = self._symbols.values()
        z = self._letter("z", positive=False)
        return IntegralOf((mu + sigma * z) ** order * theorems.bell(z, 1), z, -oo, oo)

    def _formula(self, time: Basic) -> Basic:
        return theorems.normal_survival(time, *self._symbols.values())

    def _cite_reliability(self, time: Basic) -> Instance:
        return theorems.normal_reliability(self._reliability(time), time, *self._symbols.values())

    def _cite_density(self, time: Basic) -> Instance:
        return theorems.normal_density(self._density(time), time, *self._symbols.values())

    def _cite_mean(self) -> Instance:
        return theorems.normal_mean(self._mean, self._symbols["mean"])

    def _cite_variance(self) -> Instance:
        return theorems.normal_variance(self._variance, self._symbols["sd"])

    def _inverted(self, level: Basic, relation: str) -> list[Claim]:
        mu, sigma = map(hold, self._symbols.values())
        p = 1 - meaning(level)
        if (p - self._below_zero).is_number and float(p - self._below_zero) <= 0:
            raise InputError("this time would be negative: it lies in the part of the normal law that is neglected")
        z = Call(NormalQuantile, p)
        return [Claim(theorems.score(t, mu, sigma), relation, z), Claim(t, relation, mu + sigma * z)]
