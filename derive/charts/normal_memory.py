"""What the normal CUSUM and the EWMA share: the process, the ARL by quadrature, and the limit for a target ARL."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sympy import Basic, S, sqrt

from derive.charts.computed import computed, digits
from derive.charts.monitoring import entries
from derive.charts.normal_walk import NormalWalk, by_cells, by_quadrature
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Named, named
from derive.kernel.plain import plain
from derive.kernel.text import say
from derive.kernel.written import Claim, Over, Root, Written, hold

_NARROWEST = 1e-4
METHOD = say("A Gauss–Legendre sum in place of the integral gives a linear system, which we solve numerically.")


@dataclass(frozen=True)
class SampleMeans:
    """Samples of `n` normal values, with this mean and standard deviation in control."""

    mean: Basic
    sd: Basic
    n: Basic

    @classmethod
    def given(cls, mean: Any, sd: Any, n: Any) -> SampleMeans:
        size = givens.count(givens.number(n, "the sample size"), "the sample size", at_least=1)
        return cls(givens.number(mean, "the mean"), givens.number(sd, "the standard deviation", above=0), size)

    @property
    def standard_error(self) -> Basic:
        return self.sd / sqrt(self.n)

    @property
    def is_standard(self) -> bool:
        return self.mean == 0 and self.standard_error == 1

    @property
    def letter(self) -> str:
        """The LaTeX name of what is charted: a single observation, or a sample's mean."""
        return "X" if self.n == 1 else r"\bar{X}"

    def spread(self, sd: Any, n: Any) -> Written:
        """σ/√n as written, with no √1."""
        return hold(sd) if self.n == 1 else Over(sd, Root(n))

    def shift(self, shift: Any, mean: Any) -> Basic:
        """The shift in standard errors, from itself or from the true mean."""
        if mean is None:
            return S.Zero if shift is None else givens.number(shift, "the shift")
        if shift is not None:
            raise InputError("give the shift or the true mean, not both")
        return (givens.number(mean, "the true mean") - self.mean) / self.standard_error

    def sample_means(self, data: Any) -> list[Basic]:
        """Each entry of `data` is a sample's mean, or the sample itself."""
        means = []
        for index, sample in enumerate(entries(data, "the data"), 1):
            is_sample = not isinstance(sample, str) and hasattr(sample, "__len__")
            values = entries(sample, f"sample {index}") if is_sample else [sample]
            if is_sample and len(values) != self.n:
                raise InputError(f"sample {index} has {len(values)} values, but the chart is for samples of {self.n}")
            means.append(sum(givens.number(x, f"sample {index}") for x in values) / S(len(values)))
        return means


def solved(template: str, walk: NormalWalk, *arguments: Any) -> Derivation:
    """An ARL, defined by the Markov chain method and shown as quadrature finds it."""
    (value, _), (check, error) = by_quadrature(walk), by_cells(walk)
    arl = computed(template, check, *arguments, accuracy=error)
    return Derivation(arl).equals(digits(computed(template, value, *arguments)))


def limit_for(target: Basic, letter: str, in_control: Callable[[float], float], least: float = 0.0) -> Named:
    """The limit above `least` at which the ARL `in_control`, which grows with it, is `target`."""
    from scipy.optimize import brentq

    low, high = least + _NARROWEST, least + 1
    if (shortest := in_control(low)) >= target:
        raise InputError(
            f"no limit gives an in-control ARL of {plain(target)}: even the narrowest gives about {shortest:.4g}"
        )
    while in_control(high) < target:
        low, high = high, 1.5 * high
    root = brentq(lambda x: math.log(in_control(x) / float(target)), low, high, xtol=1e-14, rtol=1e-13)
    return computed(letter, root, accuracy=1e-10)


def limit_block(limit: Named, target: Basic, confirmed: float) -> Block:
    """`confirmed` is the in-control ARL at the limit by the method that did not find it."""
    reached = computed(r"\mathrm{ARL}(0)", confirmed, accuracy=2e-8)
    return Block(
        "Control limit",
        say(
            "The in-control ARL grows with {limit}, so just one value gives {goal}. A numerical search, with each ARL "
            "found by Gauss–Legendre quadrature, leads to",
            limit=named(limit.notation.template),
            goal=Claim(reached, "=", target),
        ),
        Derivation(limit).equals(digits(limit)),
    )
