"""Shewhart charts for the mean of a normal process: X̄ and individuals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self

from sympy import Basic, Symbol, oo

from derive.charts import preliminary, slips
from derive.charts.monitoring import CONVENTION
from derive.charts.normal_theorems import Ends, normal_outside, sample_mean_is_normal
from derive.charts.process import (
    DELTA,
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
from derive.charts.run_length_theorems import RunNames, geometric_arl
from derive.charts.shewhart import control_limits, watched_ends
from derive.charts.wording import paragraph
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalCdf, NormalQuantile
from derive.kernel.notation import Notation, function, named
from derive.kernel.rounding import is_known
from derive.kernel.sentences import Decision, decide, order
from derive.kernel.slips import Asked, Slip, prone_to
from derive.kernel.solution import Solution
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Claim, Written, hold, replace, written

GAMMA = Symbol("gamma_mu", real=True)

_LIMITS = {"lower": r"\mathrm{LCL}_{\mu}", "upper": r"\mathrm{UCL}_{\mu}"}
_MISSING = {"lower": -oo, "upper": oo}
# By the limits that a chart has: what it detects, and where they lie for sample means and for single observations.
_WORDS = {
    ("lower", "upper"): (
        "The chart is two-sided, so that it detects a move of the mean either way.",
        "Its limits lie {width} standard errors below and above {mean}.",
        "Its limits lie {width} standard deviations below and above {mean}.",
    ),
    ("lower",): (
        "What must be detected is a fall of the mean below {mean}; a rise calls for no alarm. So the chart is lower "
        "one-sided: for the same rate of false alarms, it finds such a fall sooner than a two-sided chart.",
        "Its limit lies {width} standard errors below {mean}.",
        "Its limit lies {width} standard deviations below {mean}.",
    ),
    ("upper",): (
        "What must be detected is a rise of the mean above {mean}; a fall calls for no alarm. So the chart is upper "
        "one-sided: for the same rate of false alarms, it finds such a rise sooner than a two-sided chart.",
        "Its limit lies {width} standard errors above {mean}.",
        "Its limit lies {width} standard deviations above {mean}.",
    ),
}


def _standard_limits(side: str, width: Written) -> Ends:
    """The limits in standard errors from the centre line."""
    return {end: -width if end == "lower" else width for end in watched_ends(side)}


def _chance(side: str, width: Written, delta: Basic | None, theta: Basic | None) -> Written:
    """ξ. A parameter that has not shifted is None, and is left out."""
    points = {end: x if delta is None else x - delta for end, x in _standard_limits(side, width).items()}
    return normal_outside({end: x if theta is None else x / theta for end, x in points.items()})


class _MeanChart(VariablesChart):
    _plotted_singly = "Each sample is a single observation, so the mean {x} that the chart plots is that observation."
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
            self._limit(name, self._formulas[end], width)
            if end in self._formulas
            else Derivation.define(name, _MISSING[end])
            for end, name in _LIMITS.items()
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
    def _formulas(self) -> Ends:
        mean, reach = self._process.mean.symbol, self._multiple * self._process.standard_error
        return {end: mean - reach if end == "lower" else mean + reach for end in watched_ends(self._side)}

    @cached_property
    def _model(self) -> Block:
        process, mean = self._process, self._process.mean.symbol
        single = process.n.shown == 1
        known = [process.mean, process.sd, *([] if single else [process.n])]
        purpose, for_means, for_observations = _WORDS[tuple(self._formulas)]
        model = say(
            r"Observations are taken to be independent and Normal$(\mu, \sigma^2)$, with {mean} and {sd} in control.",
            mean=Claim(named(r"\mu"), "=", mean),
            sd=Claim(named(r"\sigma"), "=", process.sd.symbol),
        )
        plotted = say(
            self._plotted_singly if single else "The chart plots the mean {x} of each sample of size {n}.",
            x=named(self._statistic),
            n=process.n.symbol,
        )
        places = say(for_observations if single else for_means, width=self._multiple, mean=mean)
        given = stated(*known, *([] if self._arl0 else [Given.of(GAMMA, self._width)]))
        return Block(
            "Chart for the mean",
            say(purpose, mean=mean),
            paragraph(model, plotted, places, given),
            Formulas(*(Claim(named(_LIMITS[end]), "=", formula) for end, formula in self._formulas.items())),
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
        limits = {end: named(_LIMITS[end], formula) for end, formula in self._formulas.items()}
        normal = sample_mean_is_normal(self._statistic, limits, mean, sd, process.size, facts=self._facts)
        # One limit may lie on either side of the mean, but two must not change places.
        positive = [process.n.symbol, process.sd.symbol, *([self._multiple] if self._side == "both" else [])]
        chain = Derivation(self._xi(DELTA, THETA), assuming=[written(x) > 0 for x in positive])
        return Block(
            "Probability of a signal",
            say(
                "Write the state of the process as {mean} and {sd}, so that in control {delta} and {theta}.",
                mean=Claim(named(r"\mu"), "=", moved),
                sd=Claim(named(r"\sigma"), "=", scaled),
                delta=Claim(delta, "=", 0),
                theta=Claim(theta, "=", 1),
            ),
            chain.equals(normal.left).by(normal).equals(self._xi.definition),
        )

    @cached_property
    def _gamma(self) -> tuple[Given, Block | None]:
        """The width, and its working if it comes from a target."""
        if (target := self._arl0) is None:
            return Given.of(GAMMA, self._width), None
        gamma, xi = hold(GAMMA), self._xi
        numeric = is_known(target.exact)
        in_control = geometric_arl(RunNames(), xi(0, 1), facts=self._facts).right
        chain = Derivation(
            Claim(xi(0, 1), "=", 1 / target.symbol),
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
            "Samples signal independently, so the run length is geometric. In control its mean is {mean}, and this "
            "must be {target}. So",
            mean=in_control,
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
            chain = Derivation(self._xi(*state), self._process.assumed, values(width))
            chain = worked_out(chain.equals(formula), width)
        title = "Signal by the chart for the mean" if moved or scaled else "False alarm by the chart for the mean"
        general = self._general
        blocks = (*self._process.blocks, self._model, general, solved, in_mean, in_spread, Block(title, chain))
        names = RunNames(r"\mu", state)
        return RunLength(tuple(filter(None, blocks)), chain, self._facts, names, not (moved or scaled))

    def _lesson(self, first: Mapping[str, Any], second: Mapping[str, Any], first_is: Decision) -> Text | None:
        deltas = [self._process.mean_shift(x.get("mean"), x.get("delta"))[0].exact for x in (first, second)]
        thetas = [self._process.spread_shift(x.get("sd"), x.get("theta"))[0].exact for x in (first, second)]
        if first_is.outcome == "equal" or order(*deltas).outcome != "equal":
            return None
        # The spread of the case that signals sooner, and of the other.
        sooner, later = first_is.choose(below=thetas, above=thetas[::-1], equal=thetas)
        larger_is_sooner = decide(sooner, ">", later)
        lesson = larger_is_sooner.say(
            holds="The mean is the same in both cases, and the larger spread puts more points beyond a limit.",
            fails="The mean is the same in both cases, so it is the larger spread that delays the signal.",
        )
        if larger_is_sooner.choose(holds=True, fails=False):
            return lesson
        limits = _standard_limits(self._side, hold(self._gamma[0].exact))
        beyond = [decide(deltas[0], "<" if end == "lower" else ">", x) for end, x in limits.items()]
        cause = "That mean lies beyond a limit, and more scatter brings more points back inside."
        advice = decide(sooner, "≥", 1).say(
            holds="A worse disturbance ought to be found sooner, so this chart should be run together with an upper "
            "one-sided chart for the variance.",
            fails="",
        )
        return paragraph(lesson, *(x.say(holds=cause, fails="") for x in beyond), advice)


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
    _plotted_singly = "The chart plots each observation {x}."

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
