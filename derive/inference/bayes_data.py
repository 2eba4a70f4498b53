"""The quantity that a prior is about, and the likelihood of what is observed or foreseen."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any

from sympy import Add, Basic, Integer, S, Symbol, binomial, exp, factorial

from derive.errors import InputError
from derive.inference import parameters
from derive.inference.life_test import LifeTest
from derive.inference.parameters import RATE
from derive.inference.recorded_test import total_time_of
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.domain import Domain
from derive.kernel.meaning import meaning
from derive.kernel.rounding import rounded
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Claim, Minus, Over, Plus, Power, Times, Written, abridged, hold


@dataclass(frozen=True)
class Quantity:
    """A failure rate, or the probability that a demand fails or succeeds."""

    name: str
    letter: str
    symbol: Basic
    top: Basic

    @property
    def is_rate(self) -> bool:
        return self.symbol == RATE

    def kernel(self, first: Any, second: Any, x: Any = None) -> list[Written]:
        """The factors of x^first e^(-second x) for a rate, else of x^first (1 - x)^second."""
        x = self.symbol if x is None else x
        if not self.is_rate:
            return [*raised(x, first), *raised(1 - hold(x), second)]
        return [*raised(x, first), Call(exp, Minus(x if second == 1 else Times(second, x)))]

    def apart(self, *values: Basic) -> None:
        """Refuses givens that hold a symbol which the page could not tell from the parameter."""
        if any(x.name == self.symbol.name for value in values for x in value.free_symbols):
            raise InputError(f"{self.symbol} names the {self.name} itself here, so give your symbol another name")


QUANTITIES = {
    "rate": Quantity("failure rate", r"\lambda", RATE, S.Infinity),
    "probability": Quantity("failure probability", "p", Symbol("p", positive=True), S.One),
    "reliability": Quantity("reliability", "R", Symbol("R", positive=True), S.One),
}


def raised(base: Any, exponent: Any) -> list[Written]:
    """A power as factors: none for the exponent 0, the base alone for 1."""
    return [] if exponent == 0 else [hold(base) if exponent == 1 else Power(base, exponent)]


def assuming(positive: Iterable[Basic] = (), at_least_zero: Iterable[Basic] = ()) -> Domain:
    return Domain.of([x > 0 for x in positive if x.free_symbols] + [x >= 0 for x in at_least_zero if x.free_symbols])


@dataclass(frozen=True)
class Outcome:
    """Failures seen or foreseen. The likelihood is `constants` times the kernel of `first` and `second`."""

    quantity: Quantity
    first: Basic
    second: Basic
    constants: tuple[Written, ...]
    domain: Domain
    story: Text
    blocks: tuple[Block, ...] = ()
    unit: str = ""
    """That of the failure rate, if the data say it."""

    def factors(self, x: Any = None) -> list[Written]:
        return [*self.constants, *self.quantity.kernel(rounded(self.first), rounded(self.second), x)]

    def likelihood(self, x: Any = None) -> Written:
        return Times(*self.factors(x))


def observed(quantity: Quantity, test: Any, failures: Any, demands: Any, time: Any) -> Outcome:
    """The data of an update, whichever way they were given."""
    if test is None:
        if failures is None:
            raise InputError("give the data: a LifeTest, or `failures=` with `demands=` or `time=`")
        return counted(quantity, failures, demands, time)
    if not isinstance(test, LifeTest) or any(x is not None for x in (failures, demands, time)):
        raise InputError("give either a LifeTest alone, or `failures=` with `demands=` or `time=`")
    if not quantity.is_rate:
        raise InputError(f"a life test is about a failure rate, but this prior is about a {quantity.name}")
    total = total_time_of(test)
    count, exposure = total.data.failures, total.working.expr
    quantity.apart(count, exposure)
    story = say(
        r"Each failure contributes a factor $\lambda$, and each unit a factor {survival} for the time $t$ that "
        "it ran. With {count} in a total time on test of {total},",
        survival=Times(*quantity.kernel(0, Symbol("t"))),
        count=_failures(count),
        total=total.number,
    )
    domain = assuming([exposure, *exposure.free_symbols], [count])
    blocks = (total.data.description, total.block, total.model)
    return Outcome(quantity, count, exposure, (), domain, story, blocks, parameters.rate(total.data.unit).unit)


def counted(quantity: Quantity, failures: Any, demands: Any, time: Any) -> Outcome:
    """A number of failures: Poisson over a time, binomial over demands."""
    if quantity.is_rate:
        if demands is not None:
            raise InputError('this prior is about a failure rate, so give a time; for demands use of="probability"')
        return _poisson(quantity, failures, time)
    if demands is None or time is not None:
        raise InputError(f"this prior is about a {quantity.name} on demand, so give `demands=` and no time")
    n, k = givens.count(demands, "demands", at_least=1), givens.count(failures, "failures")
    quantity.apart(n, k)
    if (k - n).is_positive:
        raise InputError(f"{k} failures cannot come from {n} demands")
    story = say(
        "Given {x}, demands are independent and the number that fail is binomial. For {k} in {n} {noun},",
        x=quantity.symbol,
        k=_failures(k),
        n=n,
        noun="demand" if n == 1 else "demands",
    )
    powers = (n - k, k) if quantity.name == "reliability" else (k, n - k)
    constants = () if k in (0, n) else (Call(binomial, n, k),)
    return Outcome(quantity, *powers, constants, assuming([n], [k, n - k]), story)


def _poisson(quantity: Quantity, failures: Any, time: Any) -> Outcome:
    several = isinstance(failures, Iterable) and getattr(failures, "ndim", 1) > 0
    if isinstance(failures, str | bytes | Mapping | Set):
        raise InputError(f"failures must be a count or a list of counts, not a {type(failures).__name__}")
    counts = [givens.count(x, "a count of failures") for x in (failures if several else [failures])]
    if time is None or not counts:
        raise InputError("give the number of `failures` and the `time` over which each count was taken")
    period = givens.positive(time, "time")
    k, exposure = Add(*counts), period * Integer(len(counts))
    quantity.apart(k, exposure)
    story = say(r"Given $\lambda$, the number of failures in a time $t$ is Poisson with mean $\lambda t$.")
    if len(counts) > 1:
        total = Claim(Plus(*abridged(counts)), "=", k)
        story = say("{story} Only the total of the counts matters: {total}.", story=story, total=total)
    story = say("{story} For {k} in a time of {t},", story=story, k=_failures(k), t=rounded(exposure))
    scale = Times(*raised(rounded(exposure), k)) if exposure != 1 else hold(1)
    constant = scale if k in (0, 1) else Over(scale, Call(factorial, k))
    constants = () if meaning(constant) == 1 else (constant,)
    return Outcome(quantity, k, exposure, constants, assuming([period], counts), story)


def _failures(count: Basic) -> Text:
    return say({0: "no failure", 1: "{k} failure"}.get(count, "{k} failures"), k=count)
