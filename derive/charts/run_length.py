"""The run length of a chart whose samples signal independently, each with the same probability."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from sympy import And, Basic

from derive.charts.run_length_theorems import (
    RunNames,
    constant_run_length,
    geometric_arl,
    geometric_quantile,
    geometric_run_length,
    geometric_sdrl,
    quantile_at_first_sample,
)
from derive.charts.wording import decide_numbers, paragraph
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.lookups import with_enough_digits
from derive.kernel.meaning import meaning
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.theorems import Instance
from derive.kernel.written import Claim, Over, Written, hold, replace

_ALL_BUT_SURE = 1 - 1e-6


def asked_event(exactly: Any, at_most: Any, more_than: Any) -> tuple[str, Basic]:
    """The relation ("=", "≤" or ">") and the number of samples of the one event that was asked for."""
    asked = [(sign, m) for sign, m in (("=", exactly), ("≤", at_most), (">", more_than)) if m is not None]
    if len(asked) != 1:
        raise InputError("give the number of samples as one of exactly=, at_most= and more_than=")
    return asked[0][0], givens.count(asked[0][1], "the number of samples", at_least=1)


@dataclass(frozen=True)
class RunLength:
    """A geometric run length in one state of the process.

    `signal` runs from the name of the signal probability to its value, and `blocks` are all the working up to
    and including it. `facts` are what the chart knows of its samples.
    """

    blocks: tuple[Block, ...]
    signal: Derivation
    facts: frozenset[str]
    names: RunNames = field(default_factory=RunNames)
    in_control: bool = False

    def signal_probability(self) -> Solution:
        name = "Probability of a false alarm" if self.in_control else "Probability of a signal"
        return Solution(*self.blocks, Answer.of(self.signal, name))

    def arl(self) -> Solution:
        title = "In-control ARL" if self.in_control else "Out-of-control ARL"
        if self.signal.last == 0:
            return self._constant(title, self.names.of("ARL"))
        return self._solved(title, geometric_arl(self.names, self._xi, facts=self.facts))

    def sdrl(self) -> Solution:
        if self.signal.last == 0:
            raise InputError("this chart can never signal here, so its run length has no standard deviation")
        cited = geometric_sdrl(self.names, self._xi, facts=self.facts)
        return self._solved("Standard deviation of the run length", cited)

    def quantile(self, p: Any) -> Solution:
        p, title = givens.level(p, "the level of the quantile"), "Quantile of the run length"
        if self.signal.last in (0, 1):
            return self._constant(title, self.names.quantile(p))
        meant = say("This is the least $m$ for which the chance of a signal within $m$ samples reaches {p}.", p=p)
        # The general formula needs the digits of 1 - ξ, of which there may be none to be had.
        if (self.signal.value or 0) > _ALL_BUT_SURE and decide_numbers(p, "≤", self.signal.expr).outcome == "holds":
            working = self._citing(quantile_at_first_sample(self.names, self._xi, p))
            return Solution(*self.blocks, self._law, Block(title, meant, working), Answer.of(working, title))
        return self._solved(title, geometric_quantile(self.names, self._xi, p, facts=self.facts), meant)

    def probability(self, event: str, m: Basic) -> Solution:
        title = {
            "=": "Probability that the first signal comes at sample {m}",
            "≤": "Probability of a signal by sample {m}",
            ">": "Probability of no signal by sample {m}",
        }[event]
        working = self._worked(geometric_run_length(self.names, self._xi, event, m, facts=self.facts))
        block = Block(say(title, m=m), working)
        return Solution(*self.blocks, self._law, block, Answer.of(working, "Probability"))

    @property
    def _xi(self) -> Written:
        return hold(self.signal.start)

    @property
    def _law(self) -> Block:
        meant = say(
            "The run length {rl} counts the samples up to and including the first signal.",
            rl=RunNames(self.names.subscript).of("RL"),
        )
        geometric = (
            r"As samples are independent, each with the same probability $\xi$ of a signal, it has the geometric "
            r"distribution with parameter $\xi$."
        )
        return Block("Run length", paragraph(meant, self._certainty if self.signal.last == 0 else geometric))

    @property
    def _certainty(self) -> Text:
        """For a signal probability of 0 or 1."""
        return decide(self.signal.last, ">", 0).say(
            holds="Since {xi}, the first sample is sure to signal.",
            fails="Since {xi}, the chart never signals.",
            xi=Claim(self._xi, "=", self.signal.last),
        )

    def _citing(self, cited: Instance) -> Derivation:
        """A condition on numbers is checked. One on symbols is assumed, and refuses values that break it."""
        bindings = self.signal.bindings
        conditions = () if cited.condition is None else And.make_args(meaning(cited.condition, bindings))
        assuming = [self.signal.domain, *(x for x in conditions if x.free_symbols)]
        return Derivation(cited.left, assuming, dict(bindings)).by(cited)

    def _worked(self, cited: Instance) -> Derivation:
        try:
            line = with_enough_digits(replace(cited.right, {self._xi: self.signal.last}))
            chain = self._citing(cited).using(self.signal, giving=line).evaluate()
        except InputError:
            if self.signal.value != 1:
                raise
            raise InputError("this needs the chance of no signal, which is too close to 0 to work out") from None
        return chain.simplified() if isinstance(self.signal.last, Over) and cited.theorem is geometric_arl else chain

    def _solved(self, title: str, cited: Instance, *lead: Any) -> Solution:
        working = self._worked(cited)
        return Solution(*self.blocks, self._law, Block(title, *lead, working), Answer.of(working, title))

    def _constant(self, title: str, summary: Written) -> Solution:
        working = self._citing(constant_run_length(summary, self._xi, sure=self.signal.last == 1))
        return Solution(*self.blocks, Block(title, self._certainty, working), Answer.of(working, title))
