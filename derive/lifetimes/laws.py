"""The exponential and Weibull families."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, ClassVar

import sympy as sp
from sympy import Basic

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.derivation import Derivation
from derive.kernel.slips import Asked, Slip
from derive.kernel.theorems import Instance
from derive.kernel.written import Call, Claim, Minus, Over, Times
from derive.lifetimes import slips, theorems
from derive.lifetimes.arithmetic import finished
from derive.lifetimes.family import Family
from derive.lifetimes.pieces import Piece
from derive.lifetimes.questions import Working
from derive.lifetimes.theorems import t


class Exponential(Family):
    """R(t) = exp(-rate t). Give the `rate` or the `mean`, which is 1/rate."""

    _name = "Exponential"
    _letters: ClassVar = {"rate": "lambda"}

    def __init__(self, *, rate: Any = None, mean: Any = None, unit: str = "") -> None:
        self._parameter_or_mean("rate", rate, mean)
        stated = self._stated_mean
        self._set(unit, rate=givens.positive(rate, "the rate") if stated is None else 1 / stated)

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        return slips.of_exponential(asked)

    @property
    def _rate(self) -> Basic:
        return self._symbols["rate"]

    @property
    def _exponential_terms(self) -> list[tuple[Basic, Basic]]:
        return [(sp.S.One, self._rate)]

    def _formula(self, time: Basic) -> Basic:
        return theorems.exponential_survival(time, self._rate)

    def _cite_density(self, time: Basic) -> Instance:
        return theorems.exponential_density(self._density(time), time, self._rate)

    def _cite_hazard(self, time: Basic) -> Instance:
        return theorems.exponential_hazard(self._hazard(time), self._rate)

    def _residual_working(self, chain: Derivation, age: Basic, piece: Piece) -> Working:
        return Working(self._with_numbers(chain.by(theorems.lack_of_memory(chain.start, self._rate))))

    def _cite_reliability(self, time: Basic) -> Instance:
        return theorems.exponential_reliability(self._reliability(time), time, self._rate)

    def _cite_mean(self) -> Instance:
        return theorems.exponential_mean(self._mean, self._rate)

    def _cite_variance(self) -> Instance:
        return theorems.exponential_variance(self._variance, self._rate)

    def _inverted(self, level: Basic, relation: str) -> list[Claim]:
        logarithm = Minus(Call(sp.log, level))
        return [Claim(Times(self._rate, t), relation, logarithm), Claim(t, relation, logarithm / self._rate)]

    def _from_mean(self) -> Derivation:
        chain = self._chain(Claim(self._mean, "=", self._stated_mean)).by(self._cite_mean())
        return chain.iff(Claim(self._rate, "=", Over(1, self._stated_mean)))


class Weibull(Family):
    """R(t) = exp[-(t/scale)^shape]. Give the `shape`, and the `scale` or the `mean`."""

    _name = "Weibull"
    _letters: ClassVar = {"scale": "delta", "shape": "alpha"}

    def __init__(self, *, scale: Any = None, shape: Any = None, mean: Any = None, unit: str = "") -> None:
        self._parameter_or_mean("scale", scale, mean)
        if shape is None:
            raise InputError("Weibull needs shape=")
        shape, stated = givens.positive(shape, "the shape"), self._stated_mean
        scale = givens.positive(scale, "the scale") if stated is None else stated / sp.gamma(1 + 1 / shape)
        self._set(unit, scale=scale, shape=shape)

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        return slips.of_weibull(asked)

    @property
    def _scale(self) -> Basic:
        return self._symbols["scale"]

    @property
    def _shape(self) -> Basic:
        return self._symbols["shape"]

    def _formula(self, time: Basic) -> Basic:
        return theorems.weibull_survival(time, self._scale, self._shape)

    def _cite_density(self, time: Basic) -> Instance:
        return theorems.weibull_density(self._density(time), time, self._scale, self._shape)

    def _cite_hazard(self, time: Basic) -> Instance:
        return theorems.weibull_hazard(self._hazard(time), time, self._scale, self._shape)

    def _cite_reliability(self, time: Basic) -> Instance:
        return theorems.weibull_reliability(self._reliability(time), time, self._scale, self._shape)

    def _cite_mean(self) -> Instance:
        return theorems.weibull_mean(self._mean, self._scale, self._shape)

    def _cite_variance(self) -> Instance:
        return theorems.weibull_variance(self._variance, self._scale, self._shape)

    def _inverted(self, level: Basic, relation: str) -> list[Claim]:
        logarithm = Minus(Call(sp.log, level))
        return [
            Claim(Over(t, self._scale) ** self._shape, relation, logarithm),
            Claim(t, relation, Times(self._scale, logarithm ** Over(1, self._shape))),
        ]

    def _from_mean(self) -> Derivation:
        chain = self._chain(Claim(self._mean, "=", self._stated_mean)).by(self._cite_mean())
        chain = chain.iff(Claim(self._scale, "=", Over(self._stated_mean, theorems.weibull_gamma(self._shape))))
        return finished(chain.substitute({self._shape: self._parameters.get(self._shape, self._shape)}))
