"""The run length of a CUSUM for counts, as the time until its Markov chain is absorbed.

Each quantity is defined on the chain that the recursion gives, and shown as found from the matrix on the page by
another method, so the step between the two checks both.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import Basic, Integer

from derive.charts.computed import computed, digits
from derive.charts.count_chain import CountChain
from derive.charts.memory_theorems import MARKOV, absorption_mean, absorption_sd, phase_type_law
from derive.errors import InputError
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Named, named
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Claim, Root, Written, hold

_MOST_SAMPLES = 10**6
_MOST_STATES_SHOWN = 30
_SMALLEST = 1e-280
_START, _ONES = r"\mathbf{e}_u^\top", r"\mathbf{1}"
_Q, _I = r"\mathbf{Q}", r"\mathbf{I}"


@dataclass(frozen=True)
class CountRunLength:
    chart: tuple[Block, ...]
    chain: CountChain
    start: int

    def arl(self) -> Solution:
        return self._solved("Average run length", self._arl)

    def sdrl(self) -> Solution:
        mean = self.chain.by_rule.means[self.start]
        variance = self.chain.by_recursion.variances()[self.start]
        if variance < 1e-3 * mean**2:
            raise InputError("the run length is all but constant here, so its standard deviation is lost in rounding")
        sdrl = computed(r"\mathrm{SDRL}(#1)", math.sqrt(variance), self.chain.law.parameter)
        second = computed(
            f"{_START} ({_I} + {_Q}) ({_I} - {_Q})^{{-2}} {_ONES}", self.chain.by_rule.second_moments()[self.start]
        )
        working = Derivation(sdrl).by(absorption_sd(sdrl, second, self._arl.start, facts=[MARKOV]))
        working = working.using(self._arl, giving=Root(digits(second) - hold(self._arl.last) ** 2))
        working = working.equals(digits(working.last, most=7 if variance > mean**2 / 10 else 5))
        return self._solved("Standard deviation of the run length", working, Block("Average run length", self._arl))

    def probability(self, relation: str, m: int) -> Solution:
        title = {
            "=": "Probability that the first signal comes at sample {m}",
            "≤": "Probability of a signal by sample {m}",
            ">": "Probability of no signal by sample {m}",
        }[relation]
        working = self._probability(relation, m)
        return Solution(*self._groundwork, Block(say(title, m=m), working), Answer.of(working, "Probability"))

    def quantile(self, level: Basic) -> Solution:
        m = self.chain.by_rule.quantile(float(level), self.start, _MOST_SAMPLES)
        sides = [self._probability("≤", x) for x in (m - 1, m) if x]
        if any(abs(x.value - level) < 100 * _accuracy(m) * level for x in sides):
            raise InputError("the level is too close to a step of the run length's distribution to tell the quantile")
        label = named(r"F^{-1}_{\mathrm{RL}}(#1)").notation(level)
        bracket = Claim(*((sides[0].last, "<") if m > 1 else ()), level, "≤", sides[-1].last)
        block = Block(
            "Quantile of the run length",
            say(r"We need the least $m$ for which $P(\mathrm{RL} \le m)$ reaches {level}.", level=level),
            *sides,
            say("Since {bracket},", bracket=bracket),
            Formulas(Claim(label, "=", m)),
        )
        return Solution(*self._groundwork, block, Answer("Quantile of the run length", Integer(m), label))

    @cached_property
    def _arl(self) -> Derivation:
        product = computed(f"{_START} ({_I} - {_Q})^{{-1}} {_ONES}", self.chain.by_rule.means[self.start])
        arl = computed(
            r"\mathrm{ARL}(#1)", self.chain.by_recursion.mean_by_cycles(self.start), self.chain.law.parameter
        )
        return Derivation(arl).by(absorption_mean(arl, product, facts=[MARKOV])).equals(digits(product))

    def _probability(self, relation: str, m: int) -> Derivation:
        if m > _MOST_SAMPLES:
            raise InputError("the law of the run length is worked out for up to a million samples, and this needs more")
        name = rf"P[\mathrm{{RL}}(#1) {relation} #2]".replace("≤", r"\le")
        if m < self.chain.soonest_signal(self.start):
            exact = int(relation == ">")
            event = computed(name, self._defined(relation, m), self.chain.law.parameter, m)
            return Derivation(event).equals(exact, "too soon for a signal")
        value = self._defined(relation, m)
        if value < _SMALLEST:
            raise InputError("this probability is below 10^-280, too small to be worked out")
        event = computed(name, value, self.chain.law.parameter, m, accuracy=_accuracy(m))
        chain = self.chain.by_rule
        product: Written
        if relation == "=":
            value = chain.after(m - 1, self.start)[:-1] @ chain.exits
            product = self._product(f"{_START} {_power(m - 1)} ({_I} - {_Q}) {_ONES}", value, m)
            shown = digits(product)
        else:
            law = chain.after(m, self.start)
            quiet, signal = law[:-1].sum(), law[-1]
            survival = f"{_START} {_power(m)} {_ONES}"
            # 1 - e'Qᵐ1 is the mass on the signal, which keeps its digits when it is small.
            product = self._product(*((survival, quiet) if relation == ">" else (f"1 - {survival}", signal)), m)
            rest = signal if relation == ">" else quiet
            shown = digits(product) if rest > 1e-6 else self._nearly_one(rest, m)
        return Derivation(event).by(phase_type_law(event, product, facts=[MARKOV])).equals(shown)

    def _nearly_one(self, rest: float, m: int) -> Written:
        if rest < _SMALLEST:
            raise InputError("this probability is within 10^-280 of 1, too close to be worked out")
        return hold(1) - digits(self._product("q", rest, m))

    def _product(self, template: str, value: float, m: int) -> Named:
        return computed(template, value, accuracy=_accuracy(m))

    def _defined(self, relation: str, m: int) -> float:
        chain = self.chain.by_recursion
        *waiting, done = chain.after(m - 1, self.start)
        now = chain.exits @ waiting
        return float({"=": now, "≤": done + now, ">": (waiting @ chain.moves).sum()}[relation])

    @cached_property
    def _groundwork(self) -> tuple[Block | None, ...]:
        notation = say(
            r"The run length RL is the time until the chain is absorbed. Let $\mathbf{Q}$ hold the unrounded "
            r"probabilities of moves between transient states when the counts are {law}. Let $\mathbf{1}$ be a column "
            r"of ones, and $\mathbf{e}_u$ the column that picks out the starting state, {u}.",
            law=self.chain.law.described,
            u=Claim(named("u"), "=", self.chain.level(self.start)),
        )
        matrix = self.chain.matrix if self.chain.top < _MOST_STATES_SHOWN else None
        return (*self.chart, self.chain.rule, matrix, Block("Run length", notation))

    def _solved(self, title: str, working: Derivation, *before: Any) -> Solution:
        return Solution(*self._groundwork, *before, Block(title, working), Answer.of(working, title))


def _power(m: int) -> str:
    return "" if m == 0 else _Q if m == 1 else f"{_Q}^{{{m}}}"


def _accuracy(m: int) -> float:
    """Rounding errors in the entries of Q add up over m samples."""
    return max(1e-11, m * 1e-15)
