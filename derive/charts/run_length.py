"""The run length of a chart whose samples signal independently, each with the same probability."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sympy import Basic, ceiling, log, oo

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.lookups import with_enough_digits
from derive.kernel.notation import Notation
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.theorems import Instance, theorem
from derive.kernel.written import Call, Claim, Over, Root, Written, hold, replace

INDEPENDENT = "independent samples"
_GEOMETRIC = r"If samples signal independently, each with probability $\xi$, then "


@theorem("geometric ARL", _GEOMETRIC + r"$\mathrm{ARL} = 1/\xi$.", INDEPENDENT)
def geometric_arl(arl: Written, xi: Written) -> Any:
    return arl, "=", 1 / xi


@theorem("geometric SDRL", _GEOMETRIC + r"$\mathrm{SDRL} = \sqrt{1 - \xi}/\xi$.", INDEPENDENT)
def geometric_sdrl(sdrl: Written, xi: Written) -> Any:
    return sdrl, "=", Root(1 - xi) / xi


@theorem(
    "geometric law",
    _GEOMETRIC + r"$P(\mathrm{RL} = m) = (1 - \xi)^{m-1} \xi$ and $P(\mathrm{RL} > m) = (1 - \xi)^m$.",
    INDEPENDENT,
)
def geometric_run_length(probability: Written, xi: Written, relation: str, m: Basic) -> Any:
    if relation == "=":
        return probability, "=", xi if m == 1 else _all_quiet(xi, m - 1) * xi
    if m == 1 and relation == "≤":
        return probability, "=", xi
    return probability, "=", _all_quiet(xi, m) if relation == ">" else 1 - _all_quiet(xi, m)


@theorem(
    "geometric quantile",
    _GEOMETRIC + r"the least $m$ with $P(\mathrm{RL} \le m) \ge p$ is $\lceil \ln(1 - p)/\ln(1 - \xi) \rceil$.",
    INDEPENDENT,
)
def geometric_quantile(quantile: Written, xi: Written, p: Basic) -> Any:
    return quantile, "=", Call(ceiling, Call(log, 1 - hold(p)) / Call(log, 1 - xi))


@theorem("constant run length", r"The run length is 1 if every sample signals, and infinite if none can.")
def constant_run_length(summary: Written, xi: Basic) -> Any:
    return summary, "=", {0: oo, 1: 1}[int(xi)]


def _all_quiet(xi: Written, samples: Basic) -> Written:
    quiet = hold(1) - xi
    return quiet if samples == 1 else quiet**samples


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
    and including it. `subscript` (LaTeX) and `state` complete the names, as in ARL_μ(-3, 1).
    """

    blocks: tuple[Block, ...]
    signal: Derivation
    subscript: str = ""
    state: tuple[Basic, ...] = ()
    in_control: bool = False

    def signal_probability(self) -> Solution:
        name = "Probability of a false alarm" if self.in_control else "Probability of a signal"
        return Solution(*self.blocks, Answer.of(self.signal, name))

    def arl(self) -> Solution:
        arl = self._named("ARL")
        title = "In-control ARL" if self.in_control else "Out-of-control ARL"
        if self.signal.last == 0:
            return self._constant(title, arl)
        return self._solved(title, geometric_arl(arl, self._xi, facts=[INDEPENDENT]))

    def sdrl(self) -> Solution:
        if self.signal.last == 0:
            raise InputError("this chart can never signal here, so its run length has no standard deviation")
        cited = geometric_sdrl(self._named("SDRL"), self._xi, facts=[INDEPENDENT])
        return self._solved("Standard deviation of the run length", cited)

    def quantile(self, p: Any) -> Solution:
        p = givens.level(p, "the level of the quantile")
        quantile, title = self._named("RL", "F^{-1}_{", "}(#m)", p), "Quantile of the run length"
        if self.signal.last in (0, 1):
            return self._constant(title, quantile)
        meant = say("This is the least $m$ for which the chance of a signal within $m$ samples reaches {p}.", p=p)
        return self._solved(title, geometric_quantile(quantile, self._xi, p, facts=[INDEPENDENT]), meant)

    def probability(self, relation: str, m: Basic) -> Solution:
        sign, title = {
            "=": ("=", "Probability that the first signal comes at sample {m}"),
            "≤": (r"\le", "Probability of a signal by sample {m}"),
            ">": (">", "Probability of no signal by sample {m}"),
        }[relation]
        event = self._named("RL", "P[", f" {sign} #m]", m)
        cited = geometric_run_length(event, self._xi, relation, m, facts=[INDEPENDENT])
        working = self._worked(cited)
        block = Block(say(title, m=m), working)
        return Solution(*self.blocks, self._law, block, Answer.of(working, "Probability"))

    @property
    def _xi(self) -> Written:
        return hold(self.signal.start)

    @property
    def _law(self) -> Block:
        return Block(
            "Run length",
            say(
                "The run length {rl} counts the samples up to and including the first signal. As samples are "
                r"independent, each with the same probability $\xi$ of a signal, it has the geometric distribution "
                r"with parameter $\xi$.",
                rl=Notation(self._subscripted("RL"))(),
            ),
        )

    def _subscripted(self, name: str) -> str:
        return rf"\mathrm{{{name}}}" + (f"_{{{self.subscript}}}" if self.subscript else "")

    def _named(self, name: str, before: str = "", after: str = "", *more: Basic) -> Written:
        slots = ", ".join(f"#{i}" for i in range(1, len(self.state) + 1))
        template = before + self._subscripted(name) + (f"({slots})" if slots else "") + after
        return Notation(template.replace("#m", f"#{len(self.state) + 1}"))(*self.state, *more)

    def _worked(self, cited: Instance) -> Derivation:
        line = with_enough_digits(replace(cited.right, {self._xi: self.signal.last}))
        chain = Derivation(cited.left).by(cited).using(self.signal, giving=line).evaluate()
        return chain.simplified() if isinstance(self.signal.last, Over) and cited.theorem is geometric_arl else chain

    def _solved(self, title: str, cited: Instance, *lead: Any) -> Solution:
        working = self._worked(cited)
        return Solution(*self.blocks, self._law, Block(title, *lead, working), Answer.of(working, title))

    def _constant(self, title: str, summary: Written) -> Solution:
        xi = self.signal.last
        outcome = "the first sample is sure to signal" if xi == 1 else "the chart never signals"
        working = Derivation(summary).by(constant_run_length(summary, xi))
        reason = say("Since {xi}, {outcome}.", xi=Claim(self._xi, "=", xi), outcome=outcome)
        return Solution(*self.blocks, Block(title, reason, working), Answer.of(working, title))
