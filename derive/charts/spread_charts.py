"""Shewhart charts for the spread of a normal process: what they share, and those of S² and S."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

from sympy import Basic, Max, Symbol, oo

from derive.charts import preliminary, slips
from derive.charts.constants import c4, c4_formula
from derive.charts.monitoring import CONVENTION
from derive.charts.process import (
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
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import ChiSquareCdf, ChiSquareQuantile
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, function, named
from derive.kernel.rounding import rounded
from derive.kernel.slips import Asked, Slip, prone_to
from derive.kernel.solution import Solution
from derive.kernel.text import say
from derive.kernel.theorems import Theorem, theorem
from derive.kernel.written import Call, Claim, Root, Rounded, Written, hold, replace, written

_LIMITS = {"lower": r"\mathrm{LCL}_{\sigma}", "upper": r"\mathrm{UCL}_{\sigma}"}
_PURPOSES = {
    "both": "The chart is two-sided, so that it detects both a rise and a fall in spread.",
    "lower": "Only a fall in spread is to be detected, so the chart is lower one-sided.",
    "upper": "Only a rise in spread is to be detected, so the chart is upper one-sided.",
}
Points = dict[str, Written]
"""Something for each limit, "lower" or "upper", that a chart has."""


@theorem("chi-square law", r"For a normal sample of size $n$, $(n - 1)S^2/\sigma^2 \sim \chi^2_{(n-1)}$.", NORMAL)
def sample_variance_is_chi_square(outside: Written, n: Written, points: Points) -> Any:
    return outside, "=", _chi_square_outside(n, points)


def _degrees(n: Written) -> Written:
    return hold(meaning(n) - 1) if meaning(n).is_Integer else n - 1


def _chi_square_outside(n: Written, points: Points) -> Written:
    below = {end: Call(ChiSquareCdf, _degrees(n), x) for end, x in points.items()}
    if "upper" not in below:
        return below["lower"]
    return 1 - (below["upper"] - below["lower"] if "lower" in below else below["upper"])


class SpreadChart(VariablesChart):
    """Each limit is a multiple of σ₀ or of σ₀², by a constant that the width or the target fixes."""

    _least_value = 0
    _spread: str
    _plotted: str
    _moments: str
    """A sentence that gives the statistic's mean and standard deviation."""
    _aside = ""
    _factor_names: tuple[str, str]
    _law: Theorem = sample_variance_is_chi_square
    _outside = staticmethod(_chi_square_outside)

    def __init__(self, *, sd: Any = None, n: Any, width: Any = None, arl0: Any = None, side: str = "both") -> None:
        process = Process.known(None, sd, n)
        preliminary.check_size(process.n.exact, self._spread)
        self._design(process, width, arl0, side)

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        return [slips.N_DEGREES]

    @classmethod
    def from_samples(
        cls, samples: Any, *, exclude: Iterable[int] = (), width: Any = None, arl0: Any = None, side: str = "both"
    ) -> Self:
        """From preliminary samples, with σ estimated by the mean of this chart's statistic."""
        return cls._from(preliminary.from_samples(samples, cls._spread, exclude, with_mean=False), width, arl0, side)

    @prone_to(slips.of_chart)
    def limits(self) -> Solution:
        """The control limits. The value is (LCL, UCL); a one-sided chart has 0 or infinity for the other."""
        constants, block = self._constants
        chains = {"lower": Derivation.define(_LIMITS["lower"], 0), "upper": Derivation.define(_LIMITS["upper"], oo)}
        for end, constant in constants.items():
            if constant.shown != 0:
                chain = Derivation.define(_LIMITS[end], self._limit(constant.symbol))
                chains[end] = worked_out(chain, self._process.sd, self._size, constant)
        return control_limits((*self._process.blocks, self._model, block), *chains.values())

    @abstractmethod
    def _unit_moments(self, n: Written) -> tuple[Written, Written]:
        """The statistic's mean and standard deviation when σ is 1."""

    @abstractmethod
    def _limit(self, constant: Written) -> Written:
        """The limit that a constant gives."""

    @abstractmethod
    def _pivot(self, statistic: Written, sd: Written) -> Written:
        """The function of the statistic whose law does not depend on σ."""

    @abstractmethod
    def _point(self, constant: Written, theta: Written | None) -> Written:
        """The pivot at a limit, after a shift or with none."""

    def _quantile(self, n: Written, level: Written) -> Written:
        return Call(ChiSquareQuantile, _degrees(n), level)

    def _tabled(self, n: Basic) -> list[Derivation]:
        """The values of the constants in `_unit_moments`."""
        return []

    @property
    def _size(self) -> Given:
        return self._process.n

    @property
    def _centre(self) -> Basic:
        power = 2 if self._spread == "variance" else 1
        return meaning(self._unit_moments(hold(self._size.shown))[0]) * self._process.sd.exact**power

    @property
    def _symbols(self) -> Points:
        names = self._factor_names
        if self._arl0:
            names = ("gamma_L", "gamma_U") if self._side == "both" else ("gamma_sigma", "gamma_sigma")
        ends = zip(_LIMITS, names, strict=True)
        return {end: hold(Symbol(name, positive=True)) for end, name in ends if self._side in (end, "both")}

    @cached_property
    def _model(self) -> Block:
        sentence = say(
            r"Observations are taken to be independent and normal, with standard deviation {sd} in control. "
            "The chart plots {plotted}, against {limits} below.{given}{aside}",
            aside=self._aside,
            sd=self._process.sd.symbol,
            plotted=say(self._plotted, n=self._size.symbol),
            limits="the limits" if self._side == "both" else "the limit",
            given=stated(self._process.sd, self._size),
        )
        limits = [Claim(named(_LIMITS[end]), "=", self._limit(x)) for end, x in self._symbols.items()]
        return Block("Chart for the spread", _PURPOSES[self._side], sentence, Formulas(*limits), CONVENTION)

    @cached_property
    def _constants(self) -> tuple[dict[str, Given], Block]:
        lead, chains = self._by_target(self._arl0) if self._arl0 else self._by_width()
        constants = {end: Given(self._symbols[end], chain.last) for end, chain in chains.items()}
        return constants, Block("Constants of the limits", *lead, *chains.values())

    def _defined(self, end: str, formula: Written) -> Derivation:
        letter, index = written(self._symbols[end]).name.split("_")
        name = "_".join("\\" + x if len(x) > 1 else x for x in (letter, index))
        return Derivation.define(name, formula)

    def _by_target(self, target: Given) -> tuple[list[Any], dict[str, Derivation]]:
        n, tail = self._size, self._tail(target)
        lead = say(
            "Samples signal independently, so the run length is geometric. For it to have mean {target} in control, "
            "{which} be crossed with probability {tail}. So {each} a quantile of {pivot}.",
            target=Claim(target.symbol, "=", target.shown) if values(target) else target.symbol,
            which="we let each limit" if self._side == "both" else "the limit must",
            tail=tail,
            each="each constant is" if self._side == "both" else "the constant is",
            pivot=self._pivot(named(self._statistic), self._process.sd.symbol),
        )
        chains = {}
        for end in self._symbols:
            level = tail if end == "lower" else hold(1) - tail
            chain = self._defined(end, self._quantile(n.symbol, level))
            line = self._quantile(hold(n.shown), replace(level, values(target)))
            chain = chain.substitute(values(n, target), "", giving=line)
            if not (number := rounded(replace(level, values(target)))).has(Rounded):
                chain = chain.equals(self._quantile(hold(n.shown), hold(number)))
            chains[end] = worked_out(chain)
        return [lead], chains

    def _by_width(self) -> tuple[list[Any], dict[str, Derivation]]:
        n, width = self._size.shown, hold(self._width)
        mean, sd = self._unit_moments(hold(n))
        tabled = self._tabled(n) if n.is_Integer else []
        lead = say(
            "{moments} {each} {width} of these standard deviations from that mean{floor}.",
            moments=self._moments,
            each="Each limit lies" if self._side == "both" else "The limit lies",
            width=width,
            floor="" if self._side == "upper" else ", but not below 0",
        )
        chains = {}
        for end in self._symbols:
            formula = Call(Max, 0, mean - width * sd) if end == "lower" else mean + width * sd
            numbers = replace(formula, {x.start: x.last for x in tabled})
            chains[end] = worked_out(self._defined(end, formula).equals(numbers))
        return [lead, *tabled], chains

    @property
    def _crossable(self) -> dict[str, Given]:
        """The constants of the limits that the statistic can be beyond."""
        return {end: x for end, x in self._constants[0].items() if x.shown != 0}

    @property
    def _xi(self) -> Notation:
        points = {end: self._point(x.symbol, hold(THETA)) for end, x in self._crossable.items()}
        return function(r"\xi_{\sigma}(#1)", THETA, self._outside(self._size.symbol, points))

    @cached_property
    def _general(self) -> Block:
        n, scaled = self._size.symbol, hold(THETA) * self._process.sd.symbol
        limits = {end: named(_LIMITS[end], self._limit(x.symbol)) for end, x in self._crossable.items()}
        points = {end: self._pivot(limit, named(r"\sigma", scaled)) for end, limit in limits.items()}
        event = {"lower": "< {lower}", "upper": "> {upper}"}.get(" ".join(limits), r"\notin [{lower}, {upper}]")
        outside = named(f"P({self._statistic} {event.format(**_LIMITS)})", self._outside(n, points))
        chain = Derivation(self._xi(THETA), assuming=written(n) > 1).equals(outside)
        chain = chain.by(self._law(outside, n, points, facts=[NORMAL])).equals(self._xi.definition)
        lead = say(
            r"Write the standard deviation as {sd}, so that in control $\theta = 1$. The mean plays no part.{floor}",
            floor=" The lower limit is 0 and cannot be crossed." if len(limits) < len(self._symbols) else "",
            sd=Claim(named(r"\sigma"), "=", scaled),
        )
        return Block("Probability of a signal", lead, chain)

    def _run_length(self, **shift: Any) -> RunLength:
        theta, in_spread = self._process.spread_shift(shift.get("sd"), shift.get("theta"))
        self._process.mean_shift(shift.get("mean"), shift.get("delta"))
        state, scaled = shifted_state(theta), theta.exact != 1
        title = "Signal by the chart for the spread" if scaled else "False alarm by the chart for the spread"
        blocks: list[Block | None] = [*self._process.blocks, self._model, self._constants[1]]
        constants = self._crossable
        known = values(self._size, *constants.values())
        if self._arl0 and not scaled:
            chain = false_alarm(self._xi(*state), self._arl0, known, self._size.exact > 1)
            blocks += [self._general, in_spread, Block(title, chain)]
        elif constants:
            n, ratio = hold(self._size.shown), hold(state[0]) if scaled else None
            points = {end: hold(replace(self._point(x.symbol, ratio), known)) for end, x in constants.items()}
            chain = Derivation(self._xi(*state), where=known).equals(self._outside(n, points))
            chain = worked_out(chain.equals(self._outside(n, {end: hold(rounded(x)) for end, x in points.items()})))
            if chain.last in (0, 1):
                raise InputError(f"after this shift the signal probability is too close to {chain.last} to work out")
            blocks += [self._general, in_spread, Block(title, chain)]
        else:
            chain = Derivation.define(r"\xi_{\sigma}", 0)
            blocks.append(Block(title, "The only limit is 0, and the statistic cannot be below it.", chain))
        return RunLength(tuple(filter(None, blocks)), chain, r"\sigma", state, not scaled)


class VarianceChart(SpreadChart):
    """The S² chart. `arl0` gives it chi-square limits, with equal tails if it has two."""

    _statistic, _spread = "S^2", "variance"
    _plotted = "the variance $S^2$ of each sample of size {n}"
    _moments = r"In control $S^2$ has mean $\sigma_0^2$ and standard deviation $\sigma_0^2 \sqrt{2/(n - 1)}$."
    _factor_names = ("k_L", "k_U")
    _of_sample = staticmethod(preliminary.sample_variance)

    def _unit_moments(self, n: Written) -> tuple[Written, Written]:
        return hold(1), Root(2 / (n - 1))

    def _limit(self, constant: Written) -> Written:
        variance = self._process.sd.symbol**2
        return variance / (self._size.symbol - 1) * constant if self._arl0 else constant * variance

    def _pivot(self, statistic: Written, sd: Written) -> Written:
        return (self._size.symbol - 1) * statistic / sd**2

    def _point(self, constant: Written, theta: Written | None) -> Written:
        point = constant if self._arl0 else (self._size.symbol - 1) * constant
        return point if theta is None else point / theta**2


class SChart(SpreadChart):
    """The chart of sample standard deviations. `arl0` gives it chi-square limits, with equal tails if it has two."""

    _statistic, _spread = "S", "sd"
    _plotted = "the standard deviation $S$ of each sample of size {n}"
    _moments = r"In control $S$ has mean $c_4(n)\,\sigma_0$ and standard deviation $\sigma_0 \sqrt{1 - c_4(n)^2}$."
    _factor_names = ("B_5", "B_6")
    _of_sample = staticmethod(preliminary.sample_sd)

    @classmethod
    def from_summary(cls, *, mean_sd: Any, n: Any, width: Any = None, arl0: Any = None, side: str = "both") -> Self:
        """From the mean standard deviation of preliminary samples."""
        return cls._from(preliminary.from_summary(None, mean_sd, "sd", n), width, arl0, side)

    def _unit_moments(self, n: Written) -> tuple[Written, Written]:
        return c4(n), Root(1 - c4(n) ** 2)

    def _tabled(self, n: Basic) -> list[Derivation]:
        chain = Derivation(c4(n))
        return [(chain if self._process.blocks else chain.equals(c4_formula(n))).evaluate()]

    def _limit(self, constant: Written) -> Written:
        sd = self._process.sd.symbol
        return sd * Root(constant / (self._size.symbol - 1)) if self._arl0 else constant * sd

    def _pivot(self, statistic: Written, sd: Written) -> Written:
        return (self._size.symbol - 1) * statistic**2 / sd**2

    def _point(self, constant: Written, theta: Written | None) -> Written:
        point = constant if self._arl0 else (self._size.symbol - 1) * constant**2
        return point if theta is None else point / theta**2
