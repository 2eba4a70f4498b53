"""An ageing class as a given of the question: beside a law, or in place of one."""

from __future__ import annotations

import copy
from functools import cached_property
from typing import Any

from sympy import Basic

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.meaning import meaning
from derive.kernel.text import say
from derive.kernel.written import Claim, Written
from derive.lifetimes.ageing_classes import CLASSES
from derive.lifetimes.ageing_grounds import grounds_of
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.questions import Working
from derive.lifetimes.theorems import t


def with_class(law: Lifetime, name: str) -> Lifetime:
    """Where the class depends on a shape in symbols, being given it settles the side of 1 that the shape is on."""
    if law._given_ageing is not None:
        raise InputError(f"this lifetime is already given as {law._given_ageing}")
    twin = copy.copy(law)
    vars(twin).pop("_solutions", None)
    twin._given_ageing = givens.one_of(name, "the ageing class", *CLASSES)
    if getattr(law, "_name", None) and (grounds := grounds_of(law)).cases:
        vars(twin)["_domain"] = law._domain & Domain.of(meaning(grounds.argument_for(name).chain.start))
    return twin


class KnownByClass(Lifetime):
    """A lifetime whose law is unknown, but for its class and its mean or one quantile."""

    def __init__(self, name: str, mean: Any, quantile: Any, unit: str) -> None:
        self._given_ageing = givens.one_of(name, "the ageing class", *CLASSES)
        if not isinstance(unit, str):
            raise InputError(f'the unit must be text, such as "hours", not {unit!r}')
        if (mean is None) == (quantile is None):
            raise InputError("a lifetime known by its class needs exactly one of mean= and quantile=(p, time)")
        if quantile is not None and not (isinstance(quantile, tuple | list) and len(quantile) == 2):
            raise InputError(f"quantile= is a pair (p, time), such as (0.1, 500), not {quantile!r}")
        self._unit = unit
        self._order = None if quantile is None else givens.level(quantile[0], "the quantile's probability")
        self._known = (
            givens.positive(mean, "the mean") if quantile is None else givens.positive(quantile[1], "the quantile")
        )
        if t.name in self._authors_names:
            raise InputError("t stands for time, so a given needs another symbol")

    @property
    def _survival(self) -> None:
        return None

    @property
    def _parameters(self) -> dict[Basic, Basic]:
        return {}

    @property
    def _stated_mean(self) -> Basic | None:
        return self._known if self._order is None else None

    @property
    def _authors_names(self) -> frozenset[str]:
        return frozenset(
            x.name for value in (self._known, self._order) if value is not None for x in value.free_symbols
        )

    @cached_property
    def _domain(self) -> Domain:
        return Domain.of([self._known > 0, *([] if self._order is None else [self._order > 0, self._order < 1])])

    @property
    def _mean(self) -> Written:
        return self._named("E(T@)", self._stated_mean)

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        known = Claim(self._mean, "=", self._known)
        if self._order is not None:
            known = Claim(self._failure(self._known), "=", self._order)
        told = say(
            "{declared} We know only its ageing class, and that {known}.",
            declared=self._declaration,
            known=known,
        )
        return (Block(self._whose("Distribution"), told),)

    def _undetermined(self, what: str) -> InputError:
        if self._order is not None:
            advice = "ask for ageing_bounds or coefficient_of_variation_bound"
            return InputError(f"a class and a quantile do not determine {what}: {advice}")
        return InputError(
            f"a class and a mean do not determine {what}: ask for "
            "ageing_bound, standard_deviation_bound, coefficient_of_variation_bound or a system's mean_bounds"
        )

    def _mean_working(self) -> Working:
        if self._order is not None:
            raise self._undetermined("the mean")
        return Working(self._chain(self._mean).equals(self._known))

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        raise self._undetermined("the reliability")

    def _solved(self, chain: Derivation, level: Basic, relation: str) -> Working:
        raise self._undetermined("this quantile")

    def _variance_working(self) -> Working:
        raise self._undetermined("the variance")

    def __repr__(self) -> str:
        known = f"mean={self._known}" if self._order is None else f"quantile=({self._order}, {self._known})"
        return f"Lifetime.from_ageing({self._given_ageing!r}, {known})"
