"""The expected cost of failures that form a Poisson process."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sympy import Add

from derive.errors import InputError
from derive.inference import bayes_theorems as theorems
from derive.inference import slips
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.notation import named
from derive.kernel.rounding import rounded
from derive.kernel.slips import prone_to
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import listed, say
from derive.kernel.written import Claim, Plus, Times, hold, replace

# A cost is large, so the number that it multiplies is shown with more decimals than usual.
_CARRIED = 10


@prone_to(slips.of_cost)
def expected_cost(*, rate: Any, cost: Any, time: Any, units: Any = 1, currency: str = "") -> Solution:
    """The mean cost over a `time` of `units` that each fail at a constant `rate` and are restored at once.

    `rate` is a number, or the solution that estimated it. `cost` is that of one failure, or a mapping of its items.
    """
    if not isinstance(currency, str):
        raise InputError(f'currency is a name or a sign, such as "€", not {currency!r}')
    items = dict(cost) if isinstance(cost, Mapping) else {"a failure": cost}
    if not items:
        raise InputError("give the cost of a failure")
    amounts = [givens.quantity(x, f"the cost of {name}", at_least=0) for name, x in items.items()]
    span, count = givens.positive(time, "time"), givens.count(units, "units", at_least=1)
    estimate = _estimate(rate) if isinstance(rate, Solution) else None
    value = None if estimate else givens.quantity(rate, "the rate", at_least=0)

    def given(name: str, number: Any) -> Any:
        return hold(number) if number.free_symbols else named(name, number)

    n, t, c = given("n", count), given("t", span), given("c", Add(*amounts))
    symbol = estimate.start if estimate else given(r"\lambda", value)
    failures, total = named("E(N)"), named("E(C)")
    factors = [t, symbol] if count == 1 else [n, t, symbol]
    numbers = {n: count, t: rounded(span), symbol: estimate.last if estimate else value}
    line = replace(Times(*(x for x in factors if x is symbol or numbers[x] != 1)), numbers)
    mean = Derivation(failures).by(theorems.poisson_process_mean(failures, symbol, t, 1 if count == 1 else n))
    mean = (mean.using(estimate, giving=line) if estimate else mean.equals(line)).evaluate()
    chain = Derivation(total).by(theorems.cost_of_failures(total, c, failures))
    chain = chain.using(mean, giving=Times(Add(*amounts), rounded(mean.last, decimals=_CARRIED))).evaluate()

    def shown(name: Any, number: Any) -> Any:
        return number if number.free_symbols else Claim(name, "=", number)

    process = say(
        "Each failure is put right at once, so for a given rate the failures of {units} form a Poisson process. "
        "Let $N$ be their number in a time {t}.{estimated}",
        units="one unit" if count == 1 else say("{n} units", n=shown(n, count)),
        t=shown(t, span),
        estimated=say(" With {estimate} for the rate,", estimate=symbol) if estimate else "",
    )
    price = shown(c, Add(*amounts))
    if len(amounts) > 1 and isinstance(price, Claim):
        price = Claim(c, "=", Plus(*amounts), "=", Add(*amounts))
    each = say(
        "Each failure costs {price}{currency}{items}. The total cost $C$ then has mean",
        price=price,
        currency=f" {currency}" if currency else "",
        items=say(", for {names}", names=listed(map(str, items))) if len(items) > 1 else "",
    )
    return Solution(
        *(rate.blocks if estimate else ()),
        Block("Expected number of failures", process, mean),
        Block("Expected cost", each, chain),
        Answer.of(chain, "Expected cost", currency),
    )


def _estimate(rate: Solution) -> Derivation:
    if rate.main is None or rate.working is None or isinstance(rate.value, tuple | str | frozenset):
        raise InputError("the rate must be a number or a solution with one estimate of it, such as rate_estimate()")
    if any(word in rate.main.name.lower() for word in ("life", "reliab", "probab", "variance", "time")):
        raise InputError(f"'{rate.main.name}' is no estimate of a failure rate")
    return rate.working
