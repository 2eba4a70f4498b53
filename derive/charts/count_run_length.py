"""The run length of a CUSUM for counts, as the time until its Markov chain is absorbed.

Each quantity is defined on the chain that the recursion gives, and shown as found from the matrix on the page by
another method, so the step between the two checks both.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from sympy import Basic, ImmutableMatrix, Integer, Symbol

from derive.charts.absorption import accuracy_after
from derive.charts.computed import computed, digits
from derive.charts.count_chain import CountChain
from derive.charts.memory_theorems import MOVES, START, absorption_mean, absorption_sd, phase_type_law, second_moment
from derive.charts.transient_block import TransientBlock
from derive.errors import InputError
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, named
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Claim, Explicit, Times, Written, hold

_MOST_SAMPLES = 10**6
_MOST_STATES_SHOWN = 30
_SMALLEST = 1e-280
_RL = named(r"\mathrm{RL}")


@dataclass(frozen=True)
class CountRunLength:
    chart: tuple[Block, ...]
    chain: CountChain
    start: int

    def arl(self) -> Solution:
        title = "Average run length"
        lead = "The ARLs from the transient states solve a linear system, and we pick out that of the starting state:"
        block = Block(title, lead if self.chain.top else None, self._arl)
        return Solution(*self._groundwork, block, Answer.of(self._arl, title))

    def sdrl(self) -> Solution:
        mean = self._arl.value
        variance = self.chain.by_recursion.variances()[self.start]
        if variance < 1e-3 * mean**2:
            raise InputError("the run length is all but constant here, so its standard deviation is lost in rounding")
        sdrl = computed(r"\mathrm{SDRL}(#1)", math.sqrt(variance), self.chain.law.parameter)
        second = self._by_its_column(Derivation(second_moment(*self._matrices)))
        cited = absorption_sd(sdrl, *self._matrices, self._arl.start, facts=self.chain.facts)
        working = Derivation(sdrl).by(cited).using(second, self._arl)
        working = working.equals(digits(working.last, most=7 if variance > mean**2 / 10 else 5))
        title = "Standard deviation of the run length"
        block = Block(title, "The second moment of the run length is", second, "So", working)
        return Solution(*self.arl().blocks, block, Answer.of(working, title))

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
        if any(abs(x.value - level) < 100 * accuracy_after(m) * level for x in sides):
            raise InputError("the level is too close to a step of the run length's distribution to tell the quantile")
        label = named(r"F^{-1}_{\mathrm{RL}}(#1)").notation(level)
        bracket = Claim(*((sides[0].last, "<") if m > 1 else ()), level, "≤", sides[-1].last)
        within = Notation("P(#1)")(Claim(_RL, "≤", Symbol("m")))
        block = Block(
            "Quantile of the run length",
            say("We need the least $m$ for which {reached}.", reached=Claim(within, "≥", level)),
            *sides,
            say("Since {bracket},", bracket=bracket),
            Formulas(Claim(label, "=", m)),
        )
        return Solution(*self._groundwork, block, Answer("Quantile of the run length", Integer(m), label))

    @cached_property
    def _matrices(self) -> tuple[Written, Written]:
        """The row that picks out the starting state, and Q."""
        row = ImmutableMatrix([[int(state == self.start) for state in range(self.chain.top + 1)]])
        return named(START, row), named(MOVES, TransientBlock.of(self.chain.by_rule))

    @cached_property
    def _arl(self) -> Derivation:
        self.chain.by_rule.require_finite_means()
        arl = computed(
            r"\mathrm{ARL}(#1)", self.chain.by_recursion.mean_by_cycles(self.start), self.chain.law.parameter
        )
        return self._by_its_column(Derivation(arl).by(absorption_mean(arl, *self._matrices, facts=self.chain.facts)))

    def _by_its_column(self, working: Derivation) -> Derivation:
        """From the starting row times a product to the number, by way of that product's value for every state."""
        product = working.last
        if self.chain.top >= _MOST_STATES_SHOWN:
            return working.equals(digits(product), "solved numerically")
        if self.chain.top:
            start, *rest = product.args
            working = working.equals(Times(start, Explicit(*([digits(x)] for x in meaning(Times(*rest))))))
        return working.equals(digits(product))

    def _probability(self, relation: str, m: int) -> Derivation:
        if m > _MOST_SAMPLES:
            raise InputError("the law of the run length is worked out for up to a million samples, and this needs more")
        name = rf"P[\mathrm{{RL}}(#1) {relation} #2]".replace("≤", r"\le")
        value = self._defined(relation, m)
        event = computed(name, value, self.chain.law.parameter, m, accuracy=accuracy_after(m))
        soonest, latest = self.chain.run_lengths(self.start)
        if m < soonest:
            return Derivation(event).equals(int(relation == ">"), "too soon for a signal")
        if m - (relation == "=") >= latest:
            return Derivation(event).equals(int(relation == "≤"), "a signal is certain by then")
        if value < _SMALLEST:
            raise InputError("this probability is below 10^-280, too small to be worked out")
        cited = phase_type_law(event, Claim(_RL, relation, m), *self._matrices, facts=self.chain.facts)
        working = Derivation(event).by(cited)
        rest = 1 if relation == "=" else self._defined(">" if relation == "≤" else "≤", m)
        return working.equals(hold(1) - digits(1 - cited.right) if _SMALLEST < rest <= 1e-6 else digits(cited.right))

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
