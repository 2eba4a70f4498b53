"""Shewhart charts for the mean of a normal process: X̄ and individuals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from typing import Any, Self

from sympy import Basic, Symbol, oo

from derive.charts import preliminary, slips
from derive.charts.monitoring import CONVENTION
from derive.charts.process import (
    DELTA,
    NORMAL,
    THETA,
    Given,
    Process,
    VariablesChart,
    false_alarm,
    shifted_state,
    stated,
    values,
    worked_out,
)
from derive.charts.run_length import RunLength
from derive.charts.shewhart import control_limits
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalCdf, NormalQuantile
from derive.kernel.notation import Notation, function, named
from derive.kernel.rounding import as_fraction, is_known
from derive.kernel.slips import Asked, Slip, prone_to
from derive.kernel.solution import Solution
from derive.kernel.text import Text, say
from derive.kernel.theorems import theorem
from derive.kernel.written import Call, Claim, Written, hold, replace, written

GAMMA = Symbol("gamma_mu", real=True)

_LIMITS = (r"\mathrm{LCL}_{\mu}", r"\mathrm{UCL}_{\mu}")
_PURPOSES = {
    "both": "The chart is two-sided, so that it detects a move of the mean either way.",
    "lower": "What must be detected is a fall of the mean below {mean}; a rise calls for no alarm. So the chart is "
    "lower one-sided: for the same rate of false alarms, it finds a fall sooner than a two-sided chart.",
    "upper": "What must be detected is a rise of the mean above {mean}; a fall calls for no alarm. So the chart is "
    "upper one-sided: for the same rate of false alarms, it finds a rise sooner than a two-sided chart.",
}


@theorem(
    "normality",
    r"The mean of $n$ independent Normal$(\mu, \sigma^2)$ observations is Normal$(\mu, \sigma^2/n)$.",
    NORMAL,
)
def sample_mean_is_normal(outside: Written, side: str, lower: Written, upper: Written) -> Any:
    return outside, "=", _outside(side, lower, upper)


def _outside(side: str, lower: Written, upper: Written) -> Written:
    """The chance that a standard normal is beyond those of the two points that a chart of this side has."""
    below, within = Call(NormalCdf, lower), Call(NormalCdf, upper)
    return {"both": 1 - (within - below), "lower": below, "upper": 1 - within}[side]


def _chance(side: str, width: Written, delta: Basic | None, theta: Basic | None) -> Written:
    """ξ. A parameter that has not shifted is None, and is left out."""
    points = [x if delta is None else x - delta for x in (-width, width)]
    return _outside(side, *(x if theta is None else x / theta for x in points))


@lru_cache(maxsize=64)
def _standardising(
    side: str, statistic: str, xi: Notation, limits: tuple[Written, ...], mean: Written, error: Written, n: Basic
) -> Derivation:
    """From ξ(δ, θ) to its formula. `mean` and `error` are the statistic's, after the shift."""
    points = [(named(name, limit) - mean) / error for name, limit in zip(_LIMITS, limits, strict=True)]
    event = {"both": r"\notin [{}, {}]", "lower": "< {0}", "upper": "> {1}"}[side].format(*_LIMITS)
    outside = named(f"P({statistic} {event})", _outside(side, *points))
    chain = Derivation(xi(*xi.parameters), assuming=n > 0).equals(outside)
    return chain.by(sample_mean_is_normal(outside, side, *points, facts=[NORMAL])).equals(xi.definition)


class _MeanChart(VariablesChart):
    _of_sample = staticmethod(preliminary.sample_mean)

    @prone_to(slips.of_chart)
    def limits(self) -> Solution:
        """The control limits. The value is (LCL, UCL), and the limit that a one-sided chart lacks is infinite."""
        return self._limits

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        return slips.of_mean_chart(asked)

    @cached_property
    def _limits(self) -> Solution:
        process = self._process
        width, solved = self._gamma
        lower, upper = (
            self._limit(name, formula, width) if self._side != other else Derivation.define(name, end)
            for name, formula, other, end in zip(_LIMITS, self._formulas, ("upper", "lower"), (-oo, oo), strict=True)
        )
        working = (self._general, solved) if solved else ()
        return control_limits((*process.blocks, self._model, *working), lower, upper)

    def _limit(self, name: str, formula: Written, width: Given) -> Derivation:
        known = (self._process.mean, self._process.sd, self._process.n, width)
        if self._arl0:
            return worked_out(Derivation.define(name, formula), *known)
        # With no width to find, the formula stands just above.
        chain = Derivation(named(name, formula), where=values(*known))
        return worked_out(chain.equals(replace(formula, values(*known))))

    @property
    def _centre(self) -> Basic:
        return self._process.mean.exact

    @property
    def _multiple(self) -> Written:
        return hold(GAMMA) if self._arl0 else Given.of(GAMMA, self._width).symbol

    @property
    def _formulas(self) -> tuple[Written, Written]:
        mean, reach = self._process.mean.symbol, self._multiple * self._process.standard_error
        return mean - reach, mean + reach

    @cached_property
    def _model(self) -> Block:
        process = self._process
        single = process.n.shown == 1
        known = [process.mean, process.sd, *([] if single else [process.n])]
        limits = [
            Claim(named(name), "=", formula)
            for name, formula, other in zip(_LIMITS, self._formulas, ("upper", "lower"), strict=True)
            if self._side != other
        ]
        return Block(
            "Chart for the mean",
            say(_PURPOSES[self._side], mean=process.mean.symbol),
            say(
                r"Observations are taken to be independent and Normal$(\mu, \sigma^2)$, with {mean} and "
                "{sd} in control. The chart plots {plotted}, against {limits} of width {width}.{given}",
                mean=Claim(named(r"\mu"), "=", process.mean.symbol),
                sd=Claim(named(r"\sigma"), "=", process.sd.symbol),
                plotted=f"each observation ${self._statistic}$"
                if single
                else say(r"the mean $\bar{X}$ of each sample of size {n}", n=process.n.symbol),
                limits="limits" if self._side == "both" else "a limit",
                width=self._multiple,
                given=stated(*known, *([] if self._arl0 else [Given.of(GAMMA, self._width)])),
            ),
            Formulas(*limits),
            CONVENTION,
        )

    @property
    def _xi(self) -> Notation:
        formula = _chance(self._side, self._multiple, hold(DELTA), hold(THETA))
        return function(r"\xi_{\mu}(#1, #2)", (DELTA, THETA), formula)

    @cached_property
    def _general(self) -> Block:
        process, delta, theta = self._process, hold(DELTA), hold(THETA)
        moved, scaled = process.mean.symbol + delta * process.standard_error, theta * process.sd.symbol
        mean, sd = named(r"\mu", moved), named(r"\sigma", scaled)
        return Block(
            "Probability of a signal",
            say(
                "Write the state of the process as {mean} and {sd}, so that in control {delta} and {theta}.",
                mean=Claim(named(r"\mu"), "=", moved),
                sd=Claim(named(r"\sigma"), "=", scaled),
                delta=Claim(delta, "=", 0),
                theta=Claim(theta, "=", 1),
            ),
            _standardising(
                self._side,
                self._statistic,
                self._xi,
                self._formulas,
                mean,
                process.per_sample(sd),
                written(process.n.symbol),
            ),
        )

    @cached_property
    def _gamma(self) -> tuple[Given, Block | None]:
        """The width, and its working if it comes from a target."""
        if (target := self._arl0) is None:
            return Given.of(GAMMA, self._width), None
        gamma, xi = hold(GAMMA), self._xi
        numeric = is_known(target.exact)
        chain = Derivation(
            Claim(1 / xi(0, 1), "=", target.symbol),
            assuming=None if numeric else written(target.symbol) > 1,
            where=values(target) if numeric else None,
        ).iff(Claim(_chance(self._side, gamma, None, None), "=", 1 / target.symbol))
        level = 1 - self._tail(target)
        chain = chain.iff(Claim(Call(NormalCdf, gamma), "=", level), None if self._side == "upper" else "symmetry")
        chain = chain.iff(Claim(gamma, "=", Call(NormalQuantile, level)))
        if numeric:
            chain = chain.iff(Claim(gamma, "=", Call(NormalQuantile, replace(level, values(target))))).evaluate()
        elif values(target):
            chain = chain.substitute(values(target))
        lead = say(
            r"Samples signal independently, so the run length is geometric with mean $1/\xi_\mu$. "
            "In control this must be {target}.",
            target=Claim(target.symbol, "=", target.shown) if values(target) else target.symbol,
        )
        return Given(gamma, chain.last.args[-1]), Block(say("Finding {gamma}", gamma=gamma), lead, chain)

    def _run_length(self, **shift: Any) -> RunLength:
        delta, in_mean = self._process.mean_shift(shift.get("mean"), shift.get("delta"))
        theta, in_spread = self._process.spread_shift(shift.get("sd"), shift.get("theta"))
        width, solved = self._gamma
        moved, scaled = delta.exact != 0, theta.exact != 1
        state = shifted_state(delta, theta)
        formula = _chance(self._side, width.symbol, state[0] if moved else None, state[1] if scaled else None)
        if self._arl0 and not (moved or scaled):
            chain = false_alarm(self._xi(*state), self._arl0, values(width))
        else:
            chain = worked_out(Derivation(self._xi(*state), where=values(width)).equals(formula), width)
        title = "Signal by the chart for the mean" if moved or scaled else "False alarm by the chart for the mean"
        general = self._general
        blocks = (*self._process.blocks, self._model, general, solved, in_mean, in_spread, Block(title, chain))
        return RunLength(tuple(filter(None, blocks)), chain, r"\mu", state, not (moved or scaled))

    def _lesson(self, first: Mapping[str, Any], second: Mapping[str, Any], sign: str) -> Text | None:
        deltas = [self._process.mean_shift(x.get("mean"), x.get("delta"))[0].exact for x in (first, second)]
        thetas = [self._process.spread_shift(x.get("sd"), x.get("theta"))[0].exact for x in (first, second)]
        if sign == "=" or deltas[0] != deltas[1] or not is_known(thetas[1] - thetas[0]):
            return None
        if (as_fraction(thetas[1] - thetas[0]) > 0) == (sign == ">"):
            return say("The mean is the same in both cases, and the larger spread puts more points beyond a limit.")
        advice = (
            " A worse disturbance ought to be found sooner, so this chart should be run together with an upper "
            "one-sided chart for the variance."
        )
        return say(
            "The mean is the same in both cases, so it is the larger spread that delays the signal: the mean lies "
            "beyond a limit, and more scatter brings more points back inside.{advice}",
            advice=advice if all(is_known(x) and as_fraction(x) >= 1 for x in thetas) else "",
        )


class XbarChart(_MeanChart):
    """The chart of sample means, with limits `width` standard errors from `mean` (3 unless given).

    `arl0` sets the width by the in-control ARL. `mean` and `sd` that are left out stay as symbols.
    """

    _statistic = r"\bar{X}"

    def __init__(
        self, *, mean: Any = None, sd: Any = None, n: Any, width: Any = None, arl0: Any = None, side: str = "both"
    ) -> None:
        self._design(Process.known(mean, sd, n), width, arl0, side)

    @classmethod
    def from_samples(
        cls,
        samples: Any,
        *,
        spread: str = "range",
        exclude: Iterable[int] = (),
        width: Any = None,
        arl0: Any = None,
        side: str = "both",
    ) -> Self:
        """From preliminary samples, with σ estimated by their mean "range", "sd" or "variance"."""
        spread = givens.one_of(spread, "spread", "range", "sd", "variance")
        return cls._from(preliminary.from_samples(samples, spread, exclude, with_mean=True), width, arl0, side)

    @classmethod
    def from_summary(
        cls,
        *,
        mean: Any,
        n: Any,
        mean_range: Any = None,
        mean_sd: Any = None,
        width: Any = None,
        arl0: Any = None,
        side: str = "both",
    ) -> Self:
        """From the grand mean of preliminary samples, and their mean range or mean standard deviation."""
        if (mean_range is None) == (mean_sd is None):
            raise InputError("give one of mean_range= and mean_sd=")
        average, spread = (mean_range, "range") if mean_sd is None else (mean_sd, "sd")
        return cls._from(preliminary.from_summary(mean, average, spread, n), width, arl0, side)


class IndividualsChart(_MeanChart):
    """The chart of single observations, with limits `width` standard deviations from `mean` (3 unless given)."""

    _statistic = "X"

    def __init__(
        self, *, mean: Any = None, sd: Any = None, width: Any = None, arl0: Any = None, side: str = "both"
    ) -> None:
        self._design(Process.known(mean, sd, 1), width, arl0, side)

    @classmethod
    def from_samples(
        cls, samples: Any, *, exclude: Iterable[int] = (), width: Any = None, arl0: Any = None, side: str = "both"
    ) -> Self:
        """From preliminary observations in order, with σ estimated by their mean moving range."""
        return cls._from(preliminary.from_observations(samples, exclude, with_mean=True), width, arl0, side)
