"""A normal process in control, its shifts, and what the charts for variables share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from sympy import Basic, Symbol

from derive.charts.monitoring import Reading, entries, first_number, monitored
from derive.charts.normal_theorems import NORMAL, standard_error
from derive.charts.shewhart import SIDES, ShewhartChart, target_arl
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.rounding import is_known, rounded
from derive.kernel.solution import Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Claim, Rounded, Written, hold, replace, written

MU0, SIGMA0 = Symbol("mu_0", real=True), Symbol("sigma_0", positive=True)
MU, SIGMA = Symbol("mu", real=True), Symbol("sigma", positive=True)
DELTA, THETA = Symbol("delta", real=True), Symbol("theta", positive=True)
SIZE, ARL0 = Symbol("n", integer=True, positive=True), Symbol("ARL_0", positive=True)


@dataclass(frozen=True)
class Given:
    """A quantity as general formulas write it, and its value as a page shows it."""

    symbol: Written
    shown: Basic

    @classmethod
    def of(cls, usual: Symbol, value: Any) -> Given:
        """The author's own symbol stands for itself, and so does the `usual` one if there is no value."""
        shown = written(usual if value is None else value)
        if shown.is_Symbol:
            return cls(hold(shown), shown)
        taken = usual.name in {x.name for x in shown.free_symbols}
        return cls(hold(Symbol(usual.name + "'", **usual.assumptions0) if taken else usual), shown)

    @property
    def exact(self) -> Basic:
        return meaning(self.shown)


def values(*quantities: Given) -> dict[Basic, Basic]:
    return {written(x.symbol): x.shown for x in quantities if written(x.symbol) != x.shown}


def stated(*quantities: Given) -> Text | None:
    """ "Here a = 1 and b = 2.", or None if all are symbols."""
    claims = [Claim(old, "≈" if new.has(Rounded) else "=", new) for old, new in values(*quantities).items()]
    return say("Here {claims}.", claims=listed(claims)) if claims else None


def worked_out(chain: Derivation, *quantities: Given) -> Derivation:
    """`chain` with the values put in, down to a number or to a formula with its arithmetic done."""
    chain = chain.substitute(values(*quantities), because="")
    return evaluated(chain) if is_known(chain.expr) else chain


def evaluated(chain: Derivation) -> Derivation:
    """`chain` down to its number, in one step if a tail on the way is too small to be written out."""
    try:
        return chain.evaluate()
    except InputError:
        return chain.equals(chain.result())


@dataclass(frozen=True)
class Process:
    """The parameters in control and the sample size. `blocks` show how they were estimated, if they were."""

    mean: Given
    sd: Given
    n: Given
    blocks: tuple[Block, ...] = ()
    preliminary: tuple[Any, ...] = ()
    """The samples or observations that the estimates came from, with any that were excluded."""
    kept: frozenset[int] = frozenset()
    """The numbers, from 1, of those that were not excluded."""

    @classmethod
    def known(cls, mean: Any, sd: Any, n: Any) -> Process:
        return cls(
            Given.of(MU0, None if mean is None else givens.quantity(mean, "mean")),
            Given.of(SIGMA0, None if sd is None else givens.positive(sd, "sd")),
            Given.of(SIZE, givens.count(n, "n", at_least=1)),
        )

    @property
    def size(self) -> Basic:
        """The sample size as general formulas write it."""
        return self.n.shown if self.n.shown == 1 else self.n.symbol

    @property
    def assumed(self) -> list[Basic]:
        """What goes without saying of a standard deviation and a sample size that are given as formulas."""
        return [x.exact > 0 for x in (self.sd, self.n) if x.exact.free_symbols]

    @property
    def standard_error(self) -> Written:
        return standard_error(self.sd.symbol, self.size)

    def mean_shift(self, mean: Any, delta: Any) -> tuple[Given, Block | None]:
        """δ, in standard errors, and its working if it was not given."""
        if mean is None:
            return Given.of(DELTA, 0 if delta is None else givens.quantity(delta, "delta")), None
        if delta is not None:
            raise InputError("give the shift in the mean as mean= or as delta=, not both")
        formula = (hold(MU) - self.mean.symbol) / self.standard_error
        return self._shift(DELTA, formula, MU, givens.quantity(mean, "the shifted mean"), "Shift in the mean")

    def spread_shift(self, sd: Any, theta: Any) -> tuple[Given, Block | None]:
        """θ, the ratio of standard deviations, and its working if it was not given."""
        if sd is None:
            return Given.of(THETA, 1 if theta is None else givens.positive(theta, "theta")), None
        if theta is not None:
            raise InputError("give the shift in spread as sd= or as theta=, not both")
        shifted = givens.positive(sd, "the shifted sd")
        return self._shift(THETA, hold(SIGMA) / self.sd.symbol, SIGMA, shifted, "Shift in the standard deviation")

    def _shift(self, size: Symbol, formula: Written, moved: Symbol, value: Basic, title: str) -> tuple[Given, Block]:
        new = Given.of(moved, value)
        chain = Derivation.define("\\" + size.name, replace(formula, {moved: new.symbol}), assuming=self.assumed)
        # θ is worked without the mean, so that a joint scheme's two charts give the same block, printed once.
        chain = worked_out(chain, new, *((self.mean, self.sd, self.n) if size == DELTA else (self.sd,)))
        return Given.of(size, chain.last), Block(title, chain)


def false_alarm(xi: Written, target: Given, known: dict[Basic, Basic], *conditions: Basic) -> Derivation:
    """ξ in control for limits set by a target ARL. Going back through a table would only lose digits."""
    chain = Derivation(xi, [target.exact > 1, *conditions], known)
    return worked_out(chain.equals(1 / hold(target.shown), "design"))


def shifted_state(*sizes: Given) -> tuple[Basic, ...]:
    """The arguments of ξ and of the ARL: a number where there is one, and else the shift's symbol."""
    return tuple(rounded(x.shown) if is_known(x.exact) else x.shown for x in sizes)


class VariablesChart(ShewhartChart):
    """A chart of one statistic of normal samples, with limits from a `width` or from a target `arl0`."""

    _shifts = ("mean", "sd", "delta", "theta")
    _facts = ShewhartChart._facts | {NORMAL}
    _statistic: str
    """The LaTeX of the statistic's name."""

    _unplotted = 0
    """How many entries at the start of the data have no statistic."""
    _least_value: int | None = None

    @classmethod
    def _from(cls, process: Process, width: Any, arl0: Any, side: str) -> Self:
        chart = cls.__new__(cls)
        chart._design(process, width, arl0, side)
        return chart

    def _design(self, process: Process, width: Any, arl0: Any, side: str) -> None:
        if width is not None and arl0 is not None:
            raise InputError("give width= or arl0=, not both: each of them fixes the limits")
        self._process = process
        self._side = givens.one_of(side, "side", *SIDES)
        self._width = givens.positive(3 if width is None else width, "width")
        self._arl0 = None if arl0 is None else Given.of(ARL0, target_arl(arl0))

    def monitor(self, data: Any = None, *, first: int = 1) -> Solution:
        """The chart run over `data`: samples, or the statistic of each, numbered from `first`.

        With no `data` it is run over its preliminary samples. The value is the set of samples that signal.
        """
        first = first_number(first)
        if data is None and not self._process.preliminary:
            raise InputError("give the data to plot; only a chart made by from_samples has its own")
        data = self._process.preliminary if data is None else data
        limits = self.limits()
        lower, upper = (answer.expr for answer in limits.answers)
        lower, upper = None if self._side == "upper" else lower, None if self._side == "lower" else upper
        centre = self._centre if is_known(self._centre) else None
        observed = self._observed(data)
        readings = [Reading(value, lower, upper, centre) for value in observed]
        label, first = f"${self._statistic}$", first + self._unplotted
        return monitored(limits.blocks, readings, label, first=first, trial=self._trial(observed))

    def _trial(self, observed: list[Basic]) -> list[bool]:
        """If these statistics begin with the preliminary ones, whether each of those went into the estimates."""
        own = self._observed(self._process.preliminary) if self._process.preliminary else []
        if observed[: len(own)] != own:
            return []
        return [self._process.kept >= set(range(i, i + self._unplotted + 1)) for i in range(1, len(own) + 1)]

    @property
    @abstractmethod
    def _centre(self) -> Basic:
        """The statistic's mean in control."""

    @staticmethod
    @abstractmethod
    def _of_sample(sample: list[Basic]) -> Basic:
        """The statistic of one sample."""

    def _observed(self, data: Any) -> list[Basic]:
        found = []
        bounds = {} if self._least_value is None else {"at_least": self._least_value}
        for number, item in enumerate(entries(data, "the data"), 1):
            if not isinstance(item, Iterable) or isinstance(item, str):
                found.append(givens.number(item, f"the statistic of sample {number}", **bounds))
                continue
            sample = observations(item, f"sample {number}")
            if len(sample) != self._process.n.exact:
                raise InputError(
                    f"sample {number} has size {len(sample)}, but the chart has n = {self._process.n.exact}"
                )
            found.append(self._of_sample(sample))
        return found

    def _tail(self, target: Given) -> Written:
        """The probability in control of falling beyond one given limit."""
        return hold(1) / (2 * target.symbol if self._side == "both" else target.symbol)


def observations(data: Any, name: str) -> list[Basic]:
    return [givens.number(x, f"value {i} of {name}") for i, x in enumerate(entries(data, name), 1)]
