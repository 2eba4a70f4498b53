"""Typical mistakes in questions about a control chart."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from sympy import Basic, S

from derive.kernel.distributions import BinomialCdf, ChiSquareCdf, ChiSquareQuantile, NormalQuantile, PoissonCdf
from derive.kernel.slips import Asked, Slip, complement, each, looking_up, reciprocal
from derive.kernel.solution import Answer

SIGNAL_FOR_ARL = Slip(
    "signal-probability-for-arl", "This is the probability of a signal. The ARL is its reciprocal.", reciprocal
)
ARL_FOR_SIGNAL = Slip(
    "arl-for-signal-probability", "This is the ARL. The probability of a signal is its reciprocal.", reciprocal
)
NO_SIGNAL = Slip("wrong-tail", "This is the probability that a sample does not signal.", complement)
ARL_OF_NO_SIGNAL = Slip(
    "wrong-tail",
    "The probability of staying within the limits has been used for that of a signal.",
    lambda answer: answer.expr / (answer.expr - 1),
)
OTHER_CHART_FIRST = Slip("complement", "This is the probability that the signal is not misleading.", complement)
THREE_SIGMA = Slip("3-sigma-for-6", "The width of the specification is divided by 6σ, not 3σ.", each(lambda x: 2 * x))
COUNT_ONE_LESS = Slip(
    "c-1-for-c",
    "The distribution function has been read one count too low. Check whether the count itself is included.",
    looking_up([PoissonCdf, BinomialCdf], lambda call: call.func(*call.args[:-1], call.args[-1] - 1)),
)
COUNT_ONE_MORE = Slip(
    "c-for-c-1",
    "The distribution function has been read one count too high. Check whether the count itself is included.",
    looking_up([PoissonCdf, BinomialCdf], lambda call: call.func(*call.args[:-1], call.args[-1] + 1)),
)
N_DEGREES = Slip(
    "n-for-n-1",
    "The sample variance has n − 1 degrees of freedom, not n.",
    lambda answer: answer.expr.replace(
        lambda x: isinstance(x, ChiSquareCdf | ChiSquareQuantile), lambda x: x.func(x.args[0] + 1, x.args[1])
    ),
)


def of_chart(asked: Asked) -> Iterable[Slip]:
    """The ways to set this kind of chart up wrongly, which spoil every question about it."""
    return asked.owner._slips(asked)


def of_shift(asked: Asked) -> Iterator[Slip]:
    sentence = "This is for the process in control. Use the parameters after the shift."
    yield Slip("shift-ignored", sentence, lambda _: asked.again(shift={}))


def _twin(chart: Any, **changes: Any) -> Any:
    twin = copy.copy(chart)
    for name in [name for name in vars(twin) if isinstance(getattr(type(chart), name, None), cached_property)]:
        delattr(twin, name)
    vars(twin).update(changes)
    return twin


def of_width(side: str) -> Slip:
    """For a chart of means whose width is the normal quantile that meets a target ARL."""
    if side == "both":
        sentence = "Each limit has been given the whole probability of a false alarm. A two-sided chart halves it."
        name, times = "alpha-for-alpha/2", S(2)
    else:
        sentence = "The probability of a false alarm has been halved, but this chart has only one limit."
        name, times = "alpha/2-for-alpha", S.Half
    return Slip(name, sentence, looking_up([NormalQuantile], lambda z: NormalQuantile(1 - times * (1 - z.args[0]))))


def of_mean_chart(asked: Asked) -> Iterator[Slip]:
    chart = asked.owner
    process, side = chart._process, chart._side

    def single(_: Answer) -> Any:
        return asked.again(_twin(chart, _process=replace(process, n=replace(process.n, shown=S.One))))

    def mirrored(answer: Answer) -> Basic | None:
        return None if answer.expr.is_infinite else 2 * chart._centre - answer.expr

    yield Slip("sigma-for-sigma/sqrt-n", "The standard deviation of a sample mean is σ/√n, not σ.", single)
    if chart._arl0:
        yield of_width(side)
    if asked.method.__name__ == "limits":
        yield Slip("wrong-tail", "This limit is on the wrong side of the centre line.", mirrored)
    elif side == "both":
        sentence = "Only one limit has been counted, and a sample can signal beyond either."
        for tail in ("lower", "upper") if not chart._arl0 else ():
            yield Slip("one-tail-for-two", sentence, _on_side(asked, tail))
    else:
        sentence = "The signal has been looked for on the wrong side of the centre line."
        yield Slip("wrong-side", sentence, _on_side(asked, "lower" if side == "upper" else "upper"))


def _on_side(asked: Asked, side: str) -> Any:
    return lambda _: asked.again(_twin(asked.owner, _side=side))


def of_run_length(asked: Asked) -> Iterator[Slip]:
    if asked["exactly"] is None:
        yield Slip("complement", "This is the probability of the opposite event.", complement)
        return

    def one_late(_: Answer) -> Any:
        return asked.again(exactly=asked["exactly"] + 1)

    yield Slip("m-for-m-1", "A first signal at sample m follows m − 1 samples without one, not m.", one_late)
    sentence = "This is the probability of a signal by that sample, not of the first one coming exactly there."
    yield Slip("at-most-for-exactly", sentence, lambda _: asked.again(exactly=None, at_most=asked["exactly"]))


def of_cpk(asked: Asked) -> Iterator[Slip]:
    yield Slip("cp-for-cpk", "This is Cp, which ignores where the process is centred.", lambda _: asked.owner.cp())
    sentence = "This is for the farther specification limit. Cpk takes the nearer."
    yield Slip("farther-limit", sentence, lambda answer: 2 * asked.owner.cp().expr - answer.expr)


def of_reference_value(asked: Asked) -> Iterator[Slip]:
    chart = asked.owner
    sentence = "The midpoint of the two means is the best reference value for normal data, but not for counts."
    if chart._law.keyword == "mean":
        yield Slip("midpoint", sentence, lambda _: (chart._nominal + chart._shifted) / 2).only("Optimal")
