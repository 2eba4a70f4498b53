"""Typical mistakes in questions about a lifetime."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import sympy as sp
from sympy import Basic

from derive.kernel.reworking import Quantity, traced
from derive.kernel.slips import Asked, Slip
from derive.kernel.solution import Answer
from derive.kernel.written import Collection, Words

_OPPOSITES = {"IHR": "DHR", "IHRA": "DHRA", "NBU": "NWU", "NBUE": "NWUE"}
_OPPOSITES |= {worse: better for better, worse in _OPPOSITES.items()}
_RATE_FOR_MEAN = "rate-for-mean", "The rate has been taken for the mean life, which is its reciprocal."
_MEAN_FOR_RATE = "mean-for-rate", "The mean life has been taken for the rate, which is its reciprocal."


def _opposite_classes(answer: Answer) -> Basic | None:
    if not isinstance(answer.result, Collection):
        return None
    return Collection(*(Words(_OPPOSITES.get(x.text, x.text)) for x in answer.result.args))


AGEING_REVERSED = Slip(
    "ageing-reversed",
    "These classes are the opposite ones. A hazard rate that rises means wear, and one that falls means improvement.",
    _opposite_classes,
)


def of_law(asked: Asked) -> Iterable[Slip]:
    """The ways to misread this kind of lifetime, which spoil every question about it."""
    return asked.owner._slips(asked)


def of_exponential(asked: Asked) -> Iterator[Slip]:
    law = asked.owner
    mistake = _RATE_FOR_MEAN if law._stated_mean is None else _MEAN_FOR_RATE
    yield Slip(*mistake, lambda _: asked.again(type(law)(mean=law._values["rate"])))


def of_weibull(asked: Asked) -> Iterator[Slip]:
    law = asked.owner
    scale, shape = law._values["scale"], law._values["shape"]

    def read_as(**parameters: Any) -> Any:
        return lambda _: asked.again(type(law)(**parameters))

    if law._stated_mean is not None:
        sentence = "The mean has been used as the scale. Find the scale first, from the formula for the Weibull mean."
        yield Slip("mean-for-scale", sentence, read_as(scale=law._stated_mean, shape=shape))
    else:
        sentence = "The scale has been taken for the mean, which also has a gamma function of the shape as a factor."
        yield Slip("scale-for-mean", sentence, read_as(mean=scale, shape=shape))
    sentence = "This treats the hazard rate as constant. Time over scale must be raised to the power of the shape."
    yield Slip("shape-left-out", sentence, read_as(scale=law._stated_mean or scale, shape=1))


def of_gamma(asked: Asked) -> Iterator[Slip]:
    law = asked.owner
    yield Slip(
        "rate-for-scale",
        "The rate and the scale have been confused: each is the reciprocal of the other.",
        lambda _: asked.again(type(law)(shape=law._values["shape"], scale=law._values["rate"])),
    )


def _is_rate(label: Basic | None) -> bool:
    return isinstance(label, sp.Symbol) and label.name.startswith("lambda")


def of_parts(_: Asked) -> Iterator[Slip]:
    """For a lifetime built from others, whose rates are the parameters written λ."""

    def inverted(part: Quantity) -> Basic | None:
        return 1 / part.value if _is_rate(part.label) else None

    def gives(answer: Answer) -> Basic | None:
        if found := traced(answer).reworked(inverted):
            return found.value
        return answer.expr.xreplace({x: 1 / x for x in answer.expr.free_symbols if _is_rate(x)})

    yield Slip("rate-for-mean", "Rates and mean lives have been confused: each is the reciprocal of the other.", gives)


def of_burn_in(asked: Asked) -> Iterator[Slip]:
    law = asked.owner
    sentence = "This counts from the end of the burn-in, and the whole life includes the burn-in."
    yield Slip("field-life-for-whole", sentence, lambda _: asked.again(law.field_life()))
    sentence = "This is for a new unit. Those that have survived the burn-in are no longer the same population."
    yield Slip("burn-in-ignored", sentence, lambda _: asked.again(law._given[0]))
    yield from of_parts(asked)


def of_mixture(asked: Asked) -> Iterator[Slip]:
    law = asked.owner

    def evenly(_: Answer) -> Any:
        parts = law._given.values()
        return asked.again(type(law)([(sp.Rational(1, len(parts)), part) for part in parts]))

    yield Slip("weights-ignored", "Each population has been given the same weight in place of its share.", evenly)
    yield from of_parts(asked)


def of_variance(asked: Asked) -> Iterator[Slip]:
    sentence = "This is the second moment. Subtract the square of the mean to get the variance."
    yield Slip("second-moment-for-variance", sentence, lambda answer: answer.expr + asked.owner.mean().expr ** 2)


def of_reliable_life(asked: Asked) -> Iterator[Slip]:
    sentence = "At this time the probability of failure has the stated value. It is the reliability that should."
    yield Slip("F-for-R", sentence, lambda _: asked.owner.quantile(asked["reliability"]))


def of_quantile(asked: Asked) -> Iterator[Slip]:
    sentence = "At this time the reliability has the stated value. It is the probability of failure that should."
    yield Slip("R-for-F", sentence, lambda _: asked.owner.reliable_life(asked["p"]))
    yield Slip("mean-for-quantile", "This is the mean life, not a quantile.", lambda _: asked.owner.mean())


def of_hazard(asked: Asked) -> Iterator[Slip]:
    sentence = "This is the density. The hazard rate is the density divided by the reliability."
    yield Slip("density-for-hazard", sentence, lambda _: asked.owner.density(asked["at"]))


def of_conditional(asked: Asked) -> Iterator[Slip]:
    law = asked.owner
    yield Slip(
        "condition-left-out",
        "This is the chance that a new unit lasts to the end. Divide by the chance of reaching the present age.",
        lambda answer: answer.expr * law.reliability(asked["age"]).expr,
    )
    sentence = "This treats the unit as new, which only an exponential lifetime allows."
    yield Slip("age-ignored", sentence, lambda _: law.reliability(asked["further"]))


def of_residual_life(asked: Asked) -> Iterator[Slip]:
    law = asked.owner
    sentence = "This is the expected age at failure. The residual life is what remains beyond the present age."
    yield Slip("whole-life-for-residual", sentence, lambda answer: answer.expr + law._instant(asked["at"]))
    yield Slip("age-ignored", "This is the mean life of a new unit.", lambda _: law.mean())
