"""The exponentially weighted moving average chart for the mean of a normal process."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

from sympy import Basic, Integer, Max, Min, S, Symbol, sqrt

from derive.charts.monitoring import Reading
from derive.charts.normal_memory import METHOD, SampleMeans, limit_block, limit_for, solved
from derive.charts.normal_walk import NormalWalk, by_cells, by_quadrature
from derive.charts.recursion import first_values, observed
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalCdf
from derive.kernel.inert import InertPower
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, named
from derive.kernel.rounding import as_fraction, rounded
from derive.kernel.sentences import inline
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import listed, say
from derive.kernel.written import Call, Claim, IntegralOf, Minus, Over, Root, SumOver, Times, Written, hold, replace

_WEIGHT, _SD, _WIDTH = (Symbol(name, positive=True) for name in ("lambda", "sigma_0", "gamma"))
_MEAN = Symbol("mu_0", real=True)
_SIZE, _N, _I = (Symbol(name, integer=True, positive=True) for name in "nNi")
_lam = hold(_WEIGHT)
_FADING = (1 - _lam) ** Times(2, _N)
_SHARE = _lam / (2 - _lam)
"""The variance of the average in the long run, as a share of that of one sample's mean."""
_EXACT_SHARE = Times(_SHARE, 1 - _FADING)
_SIGNS = {"upper": (1,), "lower": (-1,), "both": (-1, 1)}
_RULES = {
    "both": r"The chart signals when $W_N$ is strictly beyond a limit, set $\gamma$ standard deviations of the "
    r"average from $\mu_0$.",
    "upper": r"The chart signals when $W_N$ is strictly above the limit, set $\gamma$ standard deviations of the "
    r"average above $\mu_0$.",
    "lower": r"The chart signals when $W_N$ is strictly below the limit, set $\gamma$ standard deviations of the "
    r"average below $\mu_0$.",
}


class Ewma:
    """An EWMA of sample means, with `weight` on the newest and limits `width` of its standard deviations away.

    Give `width`, or the in-control ARL `arl0`. A one-sided chart is put back to the target when it crosses it.
    """

    def __init__(
        self,
        *,
        weight: Any,
        width: Any = None,
        arl0: Any = None,
        side: str = "both",
        mean: Any = 0,
        sd: Any = 1,
        n: Any = 1,
    ) -> None:
        if (width is None) == (arl0 is None):
            raise InputError("give either the width= of the limits or the in-control ARL arl0=")
        self._weight = givens.number(weight, "the weight", above=0, at_most=1)
        self._side = givens.one_of(side, "side", *_SIGNS)
        self._process = SampleMeans.given(mean, sd, n)
        self._design: tuple[Block, ...] = ()
        if width is None:
            target = givens.number(arl0, "the in-control ARL", above=1)
            limit = limit_for(target, r"\gamma", lambda x: by_quadrature(self._walk(0, x))[0])
            self._design = (limit_block(limit, target, by_cells(self._walk(0, meaning(limit)))[0]),)
            self._width = self._design[0].derivations[0].last
        else:
            self._width = givens.number(width, "the width", above=0)

    def width(self) -> Solution:
        """The width of the limits that gives the in-control ARL asked for."""
        if not self._design:
            raise InputError("this chart was given its width; make it with arl0= to have the width found")
        return Solution(*self._chart, Answer.of(self._design[0].derivations[0], "Width of the limits"))

    def limits(self, *, at: Any = None) -> Solution:
        """The asymptotic limits, or the exact ones `at` a sample: (LCL, UCL), or the one limit of a one-sided chart."""
        sample = None if at is None else givens.count(at, "the sample's number", at_least=1)
        block = self._limits(sample)
        names = {-1: "Lower control limit", 1: "Upper control limit"}
        answers = (Answer.of(x, names[sign]) for sign, x in zip(_SIGNS[self._side], block.derivations, strict=True))
        return Solution(*self._chart, self._variance, block, *answers)

    def arl(self, *, shift: Any = None, mean: Any = None) -> Solution:
        """The ARL with asymptotic limits, when the mean is `shift` standard errors above its target, or is `mean`."""
        delta = self._process.shift(shift, mean)
        walk = self._walk(delta, meaning(self._width))
        working = solved(r"\mathrm{ARL}(#1)", walk, rounded(delta))
        lead = say(
            "The ARL is $L(0)$. {method} For {delta},",
            method=METHOD,
            delta=rounded(Claim(Symbol("delta"), "=", delta)),
        )
        title = "ARL of the EWMA"
        return Solution(*self._chart, self._equation, Block(title, lead, working), Answer.of(working, title))

    def monitor(self, data: Any, *, limits: str = "asymptotic", first: int = 1) -> Solution:
        """The average over `data`, which are samples or their means, against "asymptotic" or "exact" limits."""
        exact = givens.one_of(limits, "limits", "asymptotic", "exact") == "exact"
        means, centre, signs = self._process.sample_means(data), self._process.mean, _SIGNS[self._side]
        values = [centre]
        for x in means:
            value = (1 - self._weight) * values[-1] + self._weight * x
            values.append(value if len(signs) == 2 or signs[0] * as_fraction(value - centre) > 0 else centre)
        readings = []
        for index, value in enumerate(values[1:], 1):
            bindings = ((_WEIGHT, self._weight), (_N, Integer(index)))
            spread = _root(meaning(_EXACT_SHARE if exact else _SHARE, bindings))
            reach = meaning(self._width) * self._process.standard_error * spread
            lower, upper = (centre + x * reach if x in signs else None for x in (-1, 1))
            readings.append(Reading(value, lower, upper, centre))
        columns = {f"${self._process.letter.lower()}_N$": means, "$w_N$": values[1:]}
        if exact:
            columns |= {"LCL": [x.lower for x in readings]} if -1 in signs else {}
            columns |= {"UCL": [x.upper for x in readings]} if 1 in signs else {}
        start = first_values("w_{#1}", values, means, lambda w, x: self._recursion(w, x, self._weight, centre))
        blocks = (*self._chart, self._variance, self._limits(_N if exact else None))
        return observed(blocks, start, columns, [readings], "$w_N$", first)

    def _walk(self, delta: Any, width: Any) -> NormalWalk:
        """The standardised average over its weight, whose steps then have variance 1."""
        weight = float(self._weight)
        drift = float(-delta if self._side == "lower" else delta)
        return NormalWalk(1 - weight, drift, float(width) / math.sqrt(weight * (2 - weight)), self._side != "both")

    def _recursion(self, before: Any, x: Any, weight: Any, centre: Any) -> Written:
        average = Times(1 - hold(weight), before) + Times(weight, x)
        return average if self._side == "both" else Call(Max if self._side == "upper" else Min, centre, average)

    def _limits(self, sample: Basic | None) -> Block:
        process, share = self._process, _SHARE if sample is None else _EXACT_SHARE
        reach = Times(_WIDTH, process.spread(_SD, _SIZE), Root(share))
        values = {_MEAN: process.mean, _WIDTH: self._width, _SD: process.sd, _SIZE: process.n, _WEIGHT: self._weight}
        values |= {} if sample is None else {_N: sample}
        shown = Times(_WIDTH, Root(share)) if process.sd == process.n == 1 else reach
        chains = []
        for sign in _SIGNS[self._side]:
            name, line, numbers = (
                (r"\mathrm{LCL}", _MEAN - reach, _MEAN - shown)
                if sign < 0
                else (r"\mathrm{UCL}", _MEAN + reach, _MEAN + shown)
            )
            limit = Derivation.define(name, line, assuming=_WEIGHT <= 1)
            chains.append(limit.substitute(values, "", giving=replace(numbers, values)).evaluate())
        if sample is None:
            memory = Derivation(1 - _lam, where={_WEIGHT: self._weight}).less_than(1)
            lead = say(
                "Since {memory}, the term {term} vanishes as $N$ grows. This leaves",
                memory=inline(memory),
                term=_FADING,
            )
            return Block("Asymptotic limits", lead, *chains)
        return Block(say("Exact limits at sample {sample}", sample=sample), *chains)

    @cached_property
    def _chart(self) -> tuple[Block, ...]:
        process = self._process
        values = [Claim(_WEIGHT, "=", self._weight), *([] if self._design else [Claim(_WIDTH, "=", self._width)])]
        recursion = self._recursion(named("W_{N-1}"), named(f"{process.letter}_N"), _WEIGHT, _MEAN)
        statistic = Block(
            "Control statistic",
            say(
                "Let {charted}. In control, the process is normal with mean "
                "{mean} and standard deviation {sd}. The moving average is",
                charted="$X_N$ be observation $N$"
                if process.n == 1
                else say(r"$\bar{X}_N$ be the mean of sample $N$, of size {n}", n=Claim(_SIZE, "=", process.n)),
                mean=Claim(_MEAN, "=", process.mean),
                sd=Claim(_SD, "=", process.sd),
            ),
            Formulas(Claim(named("W_0"), "=", _MEAN), Claim(named("W_N"), "=", recursion)),
            say("{rule} Here {values}.", rule=_RULES[self._side], values=listed(values)),
        )
        return (statistic, *self._design)

    @cached_property
    def _variance(self) -> Block:
        each = hold(_SD) ** 2 if self._process.n == 1 else hold(_SD) ** 2 / _SIZE
        weight = _lam * (1 - _lam) ** (hold(_N) - _I)
        squares = SumOver(weight**2, _I, 1, _N)
        total = Derivation.define(r"\sigma^2_N", Times(each, squares), assuming=_WEIGHT <= 1)
        total = total.equals(Times(each, *_EXACT_SHARE.args), "geometric sum")
        lead = say(
            "{share} The samples are independent, so its variance after $N$ of them is",
            share=say(
                "The average gives {sample} the weight {weight}."
                if self._side == "both"
                else "An average that is never put back to the target gives {sample} the weight {weight}.",
                sample=named(f"{self._process.letter}_i"),
                weight=weight,
            ),
        )
        return Block("Variance of the average", lead, total)

    @cached_property
    def _equation(self) -> Block:
        x, y, c, delta = (hold(Symbol(name)) for name in ("x", "y", "c", "delta"))
        arl, density, both = Notation("L(#1)"), Notation(r"\varphi(#1)"), self._side == "both"
        back, onward = (
            z + delta if self._side == "lower" else z - delta
            for z in (Minus(Times(1 - _lam, x) / _lam), (y - Times(1 - _lam, x)) / _lam)
        )
        onwards = Times(Over(1, _lam), IntegralOf(density(onward) * arl(y), y, -c if both else 0, c))
        right = 1 + onwards if both else 1 + Call(NormalCdf, back) * arl(0) + onwards
        reach = Derivation.define("c", _WIDTH * Root(_SHARE), assuming=_WEIGHT <= 1)
        return Block(
            "Integral equation",
            say(
                r"Measure the average from $\mu_0${way} in standard errors, and let $\delta$ be the shift of the mean "
                "in the same unit. The ARL is that of the asymptotic limits, which lie at a distance",
                way=" downwards" if self._side == "lower" else "",
            ),
            reach.substitute({_WIDTH: self._width, _WEIGHT: self._weight}, "").evaluate(),
            r"Let $L(x)$ be the ARL from the value $x$, and $\varphi$ the standard normal density. By conditioning "
            "on the next value $y$,",
            Formulas(Claim(arl(x), "=", right)),
        )


def _root(square: Basic) -> Basic:
    """sympy would try to factorise the hundreds of digits of a late sample's variance."""
    return sqrt(square) if square.is_Rational and square.q <= 10**12 else InertPower(square, S.Half)
