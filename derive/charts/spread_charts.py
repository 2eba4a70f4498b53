"""Shewhart charts for the spread of a normal process: what they share, and those of S² and S."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

from sympy import Basic, Max, Rational, Symbol, oo

from derive.charts import preliminary, slips
from derive.charts.constants import c4, c4_formula
from derive.charts.monitoring import CONVENTION
from derive.charts.normal_theorems import (
    Ends,
    chi_square_outside,
    chi_square_pivot,
    degrees,
    sample_variance_is_chi_square,
)
from derive.charts.process import (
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
from derive.charts.run_length_theorems import RunNames
from derive.charts.shewhart import control_limits, watched_ends
from derive.charts.wording import decide_numbers, paragraph
from derive.errors import InputError
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import ChiSquareQuantile
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, function, named
from derive.kernel.numbers import conventions
from derive.kernel.rounding import rounded
from derive.kernel.sentences import Decision
from derive.kernel.slips import Asked, Slip, prone_to
from derive.kernel.solution import Solution
from derive.kernel.text import Text, say
from derive.kernel.theorems import Instance
from derive.kernel.written import Call, Claim, Root, Rounded, Written, hold, replace, written

_LIMITS = {"lower": r"\mathrm{LCL}_{\sigma}", "upper": r"\mathrm{UCL}_{\sigma}"}
_PURPOSES = {
    "lower": "Only a fall in spread is of concern, so the chart is lower one-sided, and a rise calls for no alarm.",
    "upper": "Only a rise in spread is of concern, so the chart is upper one-sided, and a fall calls for no alarm.",
}
_PLACES = {
    "both": "Each limit lies {width} times this standard deviation from that mean, but not below 0.",
    "lower": "The limit lies {width} times this standard deviation below that mean, but not below 0.",
    "upper": "The limit lies {width} times this standard deviation above that mean.",
}
_MASKED_FALLS = {
    Rational(1, 2): "The lower limit is above 0, but only an extreme fall in spread is detected: even with the "
    "standard deviation halved, a signal is rarer than in control.",
    Rational(9, 10): "The lower limit is above 0, so a large fall in spread can be detected. A small one is not: with "
    "the standard deviation down by a tenth, a signal is rarer than in control.",
}
_ONE_TAIL = (
    "For it to have mean {target} in control, the limit must be crossed with probability {tail}. So the constant "
    "is a quantile of {pivot}."
)
_TWO_TAILS = (
    "For it to have mean {target} in control, we let each limit be crossed with probability {tail}. So each "
    "constant is a quantile of {pivot}."
)


class SpreadChart(VariablesChart):
    """Each limit is a multiple of σ₀ or of σ₀², by a constant that the width or the target fixes."""

    _least_value = 0
    _spread: str
    _plotted: str
    """A sentence that says what the statistic is."""
    _moments = "In control {statistic} has mean {mean} and standard deviation {sd}."
    _factor_names: tuple[str, str]
    _outside = staticmethod(chi_square_outside)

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
            if end in self._crossable:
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

    def _law(self, limits: Ends, sd: Written) -> Instance:
        """The chance that the statistic is beyond these limits."""
        root = self._spread == "sd"
        return sample_variance_is_chi_square(limits, sd, self._size.symbol, root=root, facts=self._facts)

    def _quantile(self, n: Written, level: Written) -> Written:
        return Call(ChiSquareQuantile, degrees(n), level)

    def _tabled(self, n: Basic) -> list[Derivation]:
        """The values of the constants in `_unit_moments`."""
        return []

    @property
    def _size(self) -> Given:
        return self._process.n

    @property
    def _centre(self) -> Basic:
        return meaning(self._unit_moments(hold(self._size.shown))[0] * self._unit(self._process.sd.exact))

    def _unit(self, sd: Basic) -> Written:
        """What `_unit_moments` are multiples of."""
        return hold(sd) ** 2 if self._spread == "variance" else hold(sd)

    @property
    def _symbols(self) -> Ends:
        names = self._factor_names
        if self._arl0:
            names = ("gamma_L", "gamma_U") if self._side == "both" else ("gamma_sigma", "gamma_sigma")
        ends = zip(_LIMITS, names, strict=True)
        # A limit by the width may stop at 0.
        return {end: hold(Symbol(name, nonnegative=True)) for end, name in ends if end in watched_ends(self._side)}

    @cached_property
    def _model(self) -> Block:
        sd = self._process.sd
        sentences = paragraph(
            say(
                "Observations are taken to be independent and normal, with standard deviation {sd} in control.",
                sd=sd.symbol,
            ),
            say(self._plotted, n=self._size.symbol),
            stated(sd, self._size),
        )
        limits = [Claim(named(_LIMITS[end]), "=", self._limit(x)) for end, x in self._symbols.items()]
        return Block("Chart for the spread", _PURPOSES.get(self._side), sentences, Formulas(*limits), CONVENTION)

    @cached_property
    def _working(self) -> tuple[list[Any], dict[str, Derivation]]:
        """What leads to the constants, and the chain for each."""
        return self._by_target(self._arl0) if self._arl0 else self._by_width()

    @cached_property
    def _floor(self) -> Decision | None:
        """Whether the lower limit is above 0, if the chart has one."""
        chain = self._working[1].get("lower")
        return None if chain is None else decide_numbers(chain.expr, ">", 0)

    @property
    def _detected(self) -> Text | None:
        # A quantile is above 0 whatever its symbols stand for, so it needs no caveat.
        if self._floor is None or (self._arl0 and self._floor.outcome == "unknown"):
            return None
        return self._floor.say(
            holds=self._masked_fall
            or "The lower limit is above 0, so a fall in spread can take the statistic below it.",
            fails="The lower limit is 0, and the statistic is never below 0. So this chart cannot detect a fall in "
            "spread.",
            unknown="The chart can detect a fall in spread only if its lower limit is above 0.",
        )

    @property
    def _masked_fall(self) -> Text | None:
        """A fall in spread can take more from the chance above the upper limit than it adds below the lower."""
        if self._side != "both" or self._floor is None or self._floor.outcome != "holds":
            return None
        constants = {end: Given(self._symbols[end], chain.last) for end, chain in self._working[1].items()}
        known = values(self._size, *constants.values())

        def signal(theta: Written | None) -> Written:
            points = {end: hold(replace(self._point(x.symbol, theta), known)) for end, x in constants.items()}
            return self._outside(hold(self._size.shown), points)

        for theta, sentence in _MASKED_FALLS.items():
            if (rarer := decide_numbers(signal(hold(theta)), "<", signal(None))).outcome == "holds":
                return rarer.say(holds=sentence, fails="")
        return None

    @cached_property
    def _constants(self) -> tuple[dict[str, Given], Block]:
        lead, chains = self._working
        constants = {end: Given(self._symbols[end], chain.last) for end, chain in chains.items()}
        return constants, Block("Constants of the limits", *lead, *chains.values(), self._detected)

    def _defined(self, end: str, formula: Written) -> Derivation:
        letter, index = written(self._symbols[end]).name.split("_")
        name = "_".join("\\" + x if len(x) > 1 else x for x in (letter, index))
        return Derivation.define(name, formula)

    def _by_target(self, target: Given) -> tuple[list[Any], dict[str, Derivation]]:
        n, tail = self._size, self._tail(target)
        lead = say(
            _TWO_TAILS if self._side == "both" else _ONE_TAIL,
            target=Claim(target.symbol, "=", target.shown) if values(target) else target.symbol,
            tail=tail,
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
        return [paragraph("Samples signal independently, so the run length is geometric.", lead)], chains

    def _by_width(self) -> tuple[list[Any], dict[str, Derivation]]:
        n, width = self._size.shown, hold(self._width)
        mean, sd = self._unit_moments(hold(n))
        tabled = self._tabled(n) if n.is_Integer else []
        unit = self._unit(self._process.sd.symbol)
        moments = say(
            self._moments,
            statistic=named(self._statistic),
            mean=unit if written(mean) == 1 else mean * unit,
            sd=unit * sd if isinstance(sd, Root) else sd * unit,
            unit_mean=mean,
            unit_sd=sd,
            n=n,
        )
        lead = paragraph(moments, say(_PLACES[self._side], width=width))
        chains = {}
        for end in self._symbols:
            formula = Call(Max, 0, mean - width * sd) if end == "lower" else mean + width * sd
            numbers = replace(formula, {x.start: x.last for x in tabled})
            chains[end] = worked_out(self._defined(end, formula).equals(numbers))
        return [lead, *tabled], chains

    @property
    def _crossable(self) -> dict[str, Given]:
        """The constants of the limits that the statistic can be beyond."""
        at_zero = self._floor is not None and self._floor.choose(holds=False, fails=True, unknown=False)
        return {end: x for end, x in self._constants[0].items() if not (end == "lower" and at_zero)}

    @property
    def _xi(self) -> Notation:
        points = {end: self._point(x.symbol, hold(THETA)) for end, x in self._crossable.items()}
        return function(r"\xi_{\sigma}(#1)", THETA, self._outside(self._size.symbol, points))

    @cached_property
    def _general(self) -> Block:
        scaled = hold(THETA) * self._process.sd.symbol
        limits = {end: named(_LIMITS[end], self._limit(x.symbol)) for end, x in self._crossable.items()}
        law = self._law(limits, named(r"\sigma", scaled))
        chain = Derivation(self._xi(THETA), [law.condition, written(self._process.sd.symbol) > 0]).equals(law.left)
        lead = say(
            "Write the standard deviation as {sd}, so that in control {theta}. The mean plays no part.",
            sd=Claim(named(r"\sigma"), "=", scaled),
            theta=Claim(THETA, "=", 1),
        )
        return Block("Probability of a signal", lead, chain.by(law).equals(self._xi.definition))

    def _to_number(self, chain: Derivation, n: Written, points: Ends) -> Derivation:
        """From ξ at these points to its value, which is never exactly 0 or 1."""
        chain = chain.equals(self._outside(n, points))
        found = worked_out(chain)
        if found.last == 0:
            raise InputError("after this shift the signal probability is too close to 0 to work out")
        return self._all_but_sure(chain, n, points) if found.last == 1 else found

    def _all_but_sure(self, chain: Derivation, n: Written, points: Ends) -> Derivation:
        """ξ where the chance of no signal is lost in its rounding."""
        return chain.equals(Rounded(chain.expr, 1, -conventions().decimals))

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
            chain = Derivation(self._xi(*state), self._process.assumed, known).equals(self._outside(n, points))
            chain = self._to_number(chain, n, {end: hold(rounded(x)) for end, x in points.items()})
            blocks += [self._general, in_spread, Block(title, chain)]
        else:
            chain = Derivation.define(r"\xi_{\sigma}", 0)
            blocks.append(Block(title, "The only limit is 0, and the statistic cannot be below it.", chain))
        return RunLength(tuple(filter(None, blocks)), chain, self._facts, RunNames(r"\sigma", state), not scaled)


class VarianceChart(SpreadChart):
    """The S² chart. `arl0` gives it chi-square limits, with equal tails if it has two."""

    _statistic, _spread = "S^2", "variance"
    _plotted = "The chart plots the variance $S^2$ of each sample of size {n}."
    _factor_names = ("k_L", "k_U")
    _of_sample = staticmethod(preliminary.sample_variance)

    def _unit_moments(self, n: Written) -> tuple[Written, Written]:
        return hold(1), Root(2 / (n - 1))

    def _limit(self, constant: Written) -> Written:
        variance = self._process.sd.symbol**2
        return variance / (self._size.symbol - 1) * constant if self._arl0 else constant * variance

    def _pivot(self, statistic: Written, sd: Written) -> Written:
        return chi_square_pivot(statistic, sd, self._size.symbol)

    def _point(self, constant: Written, theta: Written | None) -> Written:
        point = constant if self._arl0 else (self._size.symbol - 1) * constant
        return point if theta is None else point / theta**2


class SChart(SpreadChart):
    """The chart of sample standard deviations. `arl0` gives it chi-square limits, with equal tails if it has two."""

    _statistic, _spread = "S", "sd"
    _plotted = "The chart plots the standard deviation $S$ of each sample of size {n}."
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
        return chi_square_pivot(statistic**2, sd, self._size.symbol)

    def _point(self, constant: Written, theta: Written | None) -> Written:
        point = constant if self._arl0 else (self._size.symbol - 1) * constant**2
        return point if theta is None else point / theta**2
