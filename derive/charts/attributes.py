"""Shewhart charts for counts: p and np for defective items, c and u for defects."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

from sympy import Basic, S, Symbol

from derive.charts import slips
from derive.charts.attribute_estimate import CountEstimate
from derive.charts.attribute_limits import (
    COUNT,
    Limits,
    Statistic,
    for_each_size,
    given_limits,
    probability_limits,
    sigma_limits,
)
from derive.charts.counts import CountLaw
from derive.charts.digits import given, stated_in_full, with_number
from derive.charts.monitoring import Reading, entries, first_number, monitored, retained
from derive.charts.run_length import RunLength
from derive.charts.run_length_theorems import RunNames
from derive.charts.shewhart import SIDES, ShewhartChart, target_arl
from derive.charts.wording import paragraph
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.meaning import meaning
from derive.kernel.rounding import rounded
from derive.kernel.sentences import order
from derive.kernel.slips import Asked, Slip
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Claim, Over, Root, Span, Times, Written, hold

_SIZE = Symbol("n", positive=True)


class AttributeChart(ShewhartChart):
    """What the four charts share.

    The limits are `width` standard deviations from the centre (3 unless given), or probability limits for an
    in-control ARL of at least `arl0`, or `lcl` and `ucl` as given.
    """

    _binomial: bool
    _per_unit: bool
    """Whether the count is divided by the sample size."""
    _names: tuple[str, str]
    """The in-control parameter in LaTeX: known, and estimated."""
    _label: str
    _model: str

    def __init__(self, parameter: Any, n: Any, width: Any, arl0: Any, side: str, lcl: Any, ucl: Any) -> None:
        check = givens.level if self._binomial else givens.positive
        self._value = check(parameter, f"the in-control {self._shifts[0]}")
        self._sizes = (self._size(n, "n"),)
        self._side = givens.one_of(side, "side", *SIDES)
        fixed = lcl is not None or ucl is not None
        if (width is not None) + (arl0 is not None) + fixed > 1:
            raise InputError("set the limits in one way only: by width=, by arl0=, or by lcl= and ucl=")
        if fixed and side != "both":
            raise InputError("with given limits there is no side=: leave out lcl= or ucl= for a one-sided chart")
        self._width = givens.positive(3 if width is None else width, "width")
        self._arl0 = None if arl0 is None else target_arl(arl0)
        self._lcl = None if lcl is None else givens.quantity(lcl, "lcl", at_least=0)
        self._ucl = None if ucl is None else givens.quantity(ucl, "ucl", at_least=0)
        if self._lcl is not None and self._ucl is not None and (self._ucl - self._lcl).is_negative:
            raise InputError(f"lcl must not be above ucl, but they are {lcl} and {ucl}")
        top = S.One if self._per_unit else self._sizes[0]
        for name, limit in (("lcl", self._lcl), ("ucl", self._ucl)):
            if self._binomial and limit is not None and (limit - top).is_positive:
                raise InputError(f"{name} must be at most {top}, the largest value that this chart can plot")
        self._estimate: CountEstimate | None = None
        self._preliminary: list[tuple[Basic, Basic]] = []
        self._found: dict[Basic, Limits] = {}
        self._run_lengths: dict[Basic, RunLength] = {}

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        return slips.COUNT_ONE_LESS, slips.COUNT_ONE_MORE

    @classmethod
    def from_samples(
        cls,
        counts: Iterable[Any],
        *,
        n: Any = None,
        exclude: Iterable[int] = (),
        width: Any = None,
        arl0: Any = None,
        side: str = "both",
    ) -> Self:
        """The chart estimated from preliminary `counts`, without the samples numbered in `exclude` (from 1).

        `n` is the sample size, or for a p or u chart a list of sizes. A c chart has none.
        """
        samples = cls._samples(counts, n)
        estimate = CountEstimate(retained(samples, exclude), len(samples))
        if estimate.value == 0 or (cls._binomial and estimate.value == 1):
            what = "every count is 0" if estimate.value == 0 else "every item is defective"
            raise InputError(f"{what}, so the preliminary samples show no spread from which to set limits")
        chart = cls.__new__(cls)
        AttributeChart.__init__(chart, estimate.value, samples[0][1], width, arl0, side, None, None)
        chart._sizes = tuple(sorted({size for _, size in samples}))
        chart._preliminary, chart._estimate = samples, estimate
        return chart

    def with_size(self, n: Any) -> Self:
        """The same design for samples of size `n`."""
        if self._lcl is not None or self._ucl is not None:
            raise InputError("given limits hold for one sample size only")
        if not self._is_sized():
            raise InputError("a c chart has no sample size; for several inspection units use UChart")
        chart = type(self).__new__(type(self))
        width = self._width if self._arl0 is None else None
        AttributeChart.__init__(chart, self._value, n, width, self._arl0, self._side, None, None)
        chart._estimate = self._estimate
        return chart

    def centre_line(self) -> Solution:
        """The in-control mean of the statistic."""
        statistic = self._statistic(self._sizes[0])
        working = statistic.in_numbers(r"\mathrm{CL}", statistic.centre).evaluate()
        return Solution(*self._groundwork, Block("Centre line", working), Answer.of(working, "Centre line"))

    def limits(self) -> Solution:
        """The control limits, (LCL, UCL). With unequal samples there is a pair for each size, smallest first."""
        if len(self._sizes) > 1:
            answers = [
                Answer(f"Limits for ${Claim(_SIZE, '=', n)}$", rounded(Span(*self._ends(n)))) for n in self._sizes
            ]
            return Solution(*self._groundwork, self._varying(self._sizes), *answers)
        design = self._limits(self._sizes[0])
        limits = design.solution
        if self._arl0 is None:
            return limits
        attained = self.arl()
        (arl,) = attained.answers
        against = order(arl.expr, self._arl0)
        rest = against.choose(above=(">", self._arl0), equal=(), below=("<", self._arl0))
        comment = against.say(
            above="Counts are whole numbers, so the limits move in steps, and the target is exceeded: {arl}.",
            equal="The target is met exactly: {arl}.",
            below="The target is missed: {arl}.",
            arl=with_number(arl.label, arl.result, *rest),
        )
        return Solution(*attained.blocks, Block("ARL attained", comment, design.unused_share), *limits.answers)

    def monitor(self, data: Iterable[Any] | None = None, *, n: Any = None, first: int = 1) -> Solution:
        """The chart run over the counts in `data`, or over its preliminary samples. The value is the set that signal.

        A p or u chart takes counts too, and not ratios. `n` gives their sample sizes if these are not the chart's.
        """
        if data is None:
            if not self._preliminary or n is not None:
                raise InputError("give the counts to plot; only a chart made by from_samples has its own")
            samples = self._preliminary
        else:
            samples = self._samples(data, self._only_size() if n is None and self._is_sized() else n)
        sizes = {size for _, size in samples}
        if sizes == set(self._sizes) and len(sizes) == 1:
            blocks = self._limits(self._sizes[0]).solution.blocks
        elif self._per_unit and self._lcl is None and self._ucl is None:
            blocks = (*self._opening(_SIZE), self._varying(sorted(sizes)))
        else:
            raise InputError(f"this chart's limits hold only for samples of size {hold(self._sizes[0])}")
        readings = [
            Reading(count / size if self._per_unit else count, *self._ends(size), meaning(self._statistic(size).centre))
            for count, size in samples
        ]
        readings = [_without_open_end(x, self._watched) for x in readings]
        own = len(self._preliminary) if samples[: len(self._preliminary)] == self._preliminary else 0
        trial = [number in self._estimate.kept for number in range(1, own + 1)] if self._estimate else []
        return monitored(blocks, readings, self._label, first=first_number(first), trial=trial)

    @abstractmethod
    def _moments(self, parameter: Written, n: Written) -> tuple[Written, Written]:
        """The mean and the standard deviation of the statistic."""

    def _run_length(self, **shift: Any) -> RunLength:
        keyword, n = self._shifts[0], self._only_size()
        value = shift.get(keyword, self._value)
        value = givens.probability(value, keyword) if self._binomial else givens.quantity(value, keyword, at_least=0)
        if value not in self._run_lengths:
            limits, law, in_control = self._limits(n), self._law(value, n), value == self._value
            state = self._parameter if in_control and self._estimate else value
            signal = limits.signal(law, state)
            lead = "In control, {law}." if in_control else "Now {law}."
            if in_control and self._estimate:
                lead = "In control, with the estimate taken as the true value, {law}."
            title = "Probability of a false alarm" if in_control else "Probability of a signal"
            block = Block(title, say(lead, law=Claim(COUNT, "∼", law.name)), signal)
            blocks = (*limits.solution.blocks, limits.signalling, block)
            self._run_lengths[value] = RunLength(blocks, signal, self._facts, RunNames(state=(state,)), in_control)
        return self._run_lengths[value]

    @classmethod
    def _is_sized(cls) -> bool:
        return cls._binomial or cls._per_unit

    @classmethod
    def _size(cls, n: Any, name: str) -> Basic:
        return givens.count(n, name, at_least=1) if cls._binomial else givens.positive(n, name)

    @classmethod
    def _samples(cls, counts: Iterable[Any], n: Any) -> list[tuple[Basic, Basic]]:
        """Checked pairs of a count and its sample size."""
        if cls._is_sized() and n is None:
            raise InputError("give the sample size as n=")
        if not cls._is_sized() and n is not None:
            raise InputError("a c chart has no sample size; for several inspection units use UChart")
        values = entries(counts, "the counts")
        sizes = entries(n, "n") if isinstance(n, Iterable) else [1 if n is None else n] * len(values)
        if len(sizes) != len(values):
            raise InputError(f"there are {len(values)} counts but {len(sizes)} sample sizes")
        samples = []
        for number, (value, typed) in enumerate(zip(values, sizes, strict=True), 1):
            size = cls._size(givens.number(typed, f"the size of sample {number}"), f"the size of sample {number}")
            count = givens.count(givens.number(value, f"the count of sample {number}"), f"the count of sample {number}")
            if cls._binomial and count > size:
                raise InputError(f"sample {number} has {count} defectives among only {size} items")
            samples.append((count, size))
        if not cls._per_unit and len({size for _, size in samples}) > 1:
            raise InputError("an np chart needs samples of one size; for unequal sizes use PChart")
        return samples

    def _only_size(self) -> Basic:
        if len(self._sizes) > 1:
            raise InputError("the samples differ in size, so say which size is meant: chart.with_size(n)")
        return self._sizes[0]

    @property
    def _parameter(self) -> Written:
        return given(self._names[self._estimate is not None], self._value)

    @property
    def _watched(self) -> str:
        if (self._lcl is None) != (self._ucl is None):
            return "upper" if self._lcl is None else "lower"
        return self._side

    def _law(self, value: Basic, n: Basic) -> CountLaw:
        return CountLaw((n, value) if self._binomial else (n * value,))

    def _statistic(self, size: Basic) -> Statistic:
        n, parameter = given("n", size), self._parameter
        divisor = n if self._per_unit else None
        return Statistic(self._law(self._value, size), divisor, *self._moments(parameter, n), (parameter, n))

    def _limits(self, n: Basic) -> Limits:
        if n not in self._found:
            statistic = self._statistic(n)
            if self._arl0 is not None:
                self._found[n] = probability_limits(statistic, self._groundwork, self._arl0, self._side)
            elif self._lcl is None and self._ucl is None:
                self._found[n] = sigma_limits(statistic, self._groundwork, self._width, self._side)
            else:
                self._found[n] = given_limits(statistic, self._groundwork, self._lcl, self._ucl)
        return self._found[n]

    def _ends(self, n: Basic) -> tuple[Basic, Basic]:
        return self._limits(n).lower.expr, self._limits(n).upper.expr

    @cached_property
    def _groundwork(self) -> tuple[Block, ...]:
        return self._opening(self._sizes[0] if len(self._sizes) == 1 else _SIZE)

    def _opening(self, size: Basic) -> tuple[Block, ...]:
        """The model for samples of this size, and the estimate if there is one."""
        n = given("n", size)
        sentence = "The parameter in control is {x}." if self._value.free_symbols else "In control, {x}."
        known = None if self._estimate else say(sentence, x=stated_in_full(self._parameter))
        plotted = say(self._model, n=stated_in_full(n), size=n, ratio=Over(COUNT, n))
        model = Block("Control statistic", paragraph(plotted, known))
        if self._estimate is None:
            return (model,)
        return model, self._estimate.block(self._parameter, size if self._is_sized() else None)

    def _varying(self, sizes: Iterable[Basic]) -> Block:
        """The limits for a sample of any size, and what they cannot detect at these `sizes`."""
        general = None if self._arl0 else sigma_limits(self._statistic(_SIZE), (), self._width, self._side)
        return for_each_size({n: self._limits(n) for n in sizes}, general, self._arl0)


class _DefectivesChart(AttributeChart):
    _binomial, _shifts, _names = True, ("p",), ("p_0", r"\bar p")

    def __init__(
        self,
        *,
        p: Any,
        n: Any,
        width: Any = None,
        arl0: Any = None,
        side: str = "both",
        lcl: Any = None,
        ucl: Any = None,
    ) -> None:
        super().__init__(p, n, width, arl0, side, lcl, ucl)


class PChart(_DefectivesChart):
    """The fraction defective in samples of `n` items, which is `p` in control. A shift is `p=`."""

    _per_unit, _label = True, "Fraction defective"
    _model = (
        "The chart plots {ratio}, where $Y$ is the number of defectives among {n} items. "
        "$Y$ is binomial, and its parameter is the fraction defective of the process."
    )

    def _moments(self, parameter: Written, n: Written) -> tuple[Written, Written]:
        return parameter, Root(Over(Times(parameter, 1 - parameter), n))


class NpChart(_DefectivesChart):
    """The number of defectives in samples of `n` items, a fraction `p` of them in control. A shift is `p=`."""

    _per_unit, _label = False, "Defectives"
    _model = (
        "The chart plots $Y$, the number of defectives among {n} items. "
        "$Y$ is binomial, and its parameter is the fraction defective of the process."
    )

    def _moments(self, parameter: Written, n: Written) -> tuple[Written, Written]:
        return Times(n, parameter), Root(Times(n, parameter, 1 - parameter))


class CChart(AttributeChart):
    """The number of defects in one inspection unit, which has this `mean` in control. A shift is `mean=`."""

    _binomial, _per_unit, _shifts, _names, _label = False, False, ("mean",), (r"\lambda_0", r"\bar c"), "Defects"
    _model = (
        "The chart plots $Y$, the number of defects in one inspection unit. "
        "$Y$ is Poisson, so its variance equals its mean."
    )

    def __init__(
        self, *, mean: Any, width: Any = None, arl0: Any = None, side: str = "both", lcl: Any = None, ucl: Any = None
    ) -> None:
        super().__init__(mean, 1, width, arl0, side, lcl, ucl)

    def _moments(self, parameter: Written, n: Written) -> tuple[Written, Written]:
        return parameter, Root(parameter)


class UChart(AttributeChart):
    """Defects per unit in samples of `n` units, whole or not, at this `rate` in control. A shift is `rate=`."""

    _binomial, _per_unit, _shifts, _names, _label = False, True, ("rate",), ("u_0", r"\bar u"), "Defects per unit"
    _model = (
        "The chart plots {ratio}, where $Y$ is the number of defects in {n} inspection units. "
        "$Y$ is Poisson, and its mean is {size} times the rate of defects per unit."
    )

    def __init__(
        self,
        *,
        rate: Any,
        n: Any,
        width: Any = None,
        arl0: Any = None,
        side: str = "both",
        lcl: Any = None,
        ucl: Any = None,
    ) -> None:
        super().__init__(rate, n, width, arl0, side, lcl, ucl)

    def _moments(self, parameter: Written, n: Written) -> tuple[Written, Written]:
        return parameter, Root(Over(parameter, n))


def _without_open_end(reading: Reading, side: str) -> Reading:
    lower, upper = None if side == "upper" else reading.lower, None if side == "lower" else reading.upper
    return Reading(reading.value, lower, upper, reading.centre)
