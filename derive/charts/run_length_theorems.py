"""Theorems on the run length of charts that judge each sample alone, and of two such charts run together."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sympy import Basic, Symbol, ceiling, log, oo

from derive.charts.normal_theorems import NORMAL
from derive.kernel.notation import Notation, function, named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import AllOf, Call, Claim, Root, SumOver, Written, hold

INDEPENDENT = "independent samples"
SAMPLE = Symbol("m", integer=True, positive=True)

_SIGNS = {"=": "=", "≤": r"\le", ">": ">"}


@dataclass(frozen=True)
class RunNames:
    """The names for one run length. `subscript` (LaTeX) and `state` complete them, as in ARL_μ(-3, 1)."""

    subscript: str = ""
    state: tuple[Basic, ...] = ()

    def of(self, summary: str) -> Written:
        """RL itself, ARL or SDRL."""
        return Notation(self.template(summary))(*self.state)

    def quantile(self, level: Basic) -> Written:
        return Notation(f"F^{{-1}}_{{{self.template('RL')}}}({self._next_slot})")(*self.state, level)

    def chance(self, event: str, samples: Basic) -> Written:
        inside = f"{self.template('RL')} {_SIGNS[event]} {self._next_slot}"
        return Notation(f"P[{inside}]" if self.state else f"P({inside})")(*self.state, samples)

    def template(self, summary: str) -> str:
        slots = ", ".join(f"#{i}" for i in range(1, len(self.state) + 1))
        subscript = f"_{{{self.subscript}}}" if self.subscript else ""
        return rf"\mathrm{{{summary}}}{subscript}" + (f"({slots})" if slots else "")

    @property
    def _next_slot(self) -> str:
        return f"#{len(self.state) + 1}"


_RUN, _XI = RunNames(), named(r"\xi")
_XI_MEAN, _XI_SPREAD = named(r"\xi_{\mu}"), named(r"\xi_{\sigma}")
_GEOMETRIC = "If samples signal independently, each with probability {claim.condition}, then "
_APART = "The mean of a normal sample is independent of its variance and of its range. "


@theorem("geometric ARL", _GEOMETRIC + "{claim}.", INDEPENDENT, claim=case(_RUN, _XI))
def geometric_arl(run: RunNames, xi: Written) -> Any:
    return run.of("ARL"), "=", 1 / xi, Claim(xi, ">", 0)


@theorem("geometric SDRL", _GEOMETRIC + "{claim}.", INDEPENDENT, claim=case(_RUN, _XI))
def geometric_sdrl(run: RunNames, xi: Written) -> Any:
    return run.of("SDRL"), "=", Root(1 - xi) / xi, Claim(xi, ">", 0)


@theorem(
    "geometric law",
    r"If samples signal independently, each with probability $\xi$, then {exactly} and {later}.",
    INDEPENDENT,
    exactly=case(_RUN, _XI, "=", SAMPLE),
    later=case(_RUN, _XI, ">", SAMPLE),
)
def geometric_run_length(run: RunNames, xi: Written, event: str, samples: Basic) -> Any:
    """`event` says whether the run length is "=", "≤" or ">" this many samples."""
    return run.chance(event, samples), "=", _geometric(xi, event, samples)


@theorem(
    "geometric quantile",
    "If samples signal independently, each with probability $\\xi$, where {claim.condition}, then the least $m$ "
    "for which {reached} is {claim.right}.",
    INDEPENDENT,
    claim=case(_RUN, _XI, Symbol("q")),
    reached=Claim(_RUN.chance("≤", SAMPLE), "≥", Symbol("q")),
)
def geometric_quantile(run: RunNames, xi: Written, level: Basic) -> Any:
    least = Call(ceiling, Call(log, 1 - hold(level)) / Call(log, 1 - xi))
    return run.quantile(level), "=", least, AllOf(Claim(0, "<", xi, "<", 1), Claim(0, "<", level, "<", 1))


@theorem(
    "first sample",
    r"If the first sample signals with probability $\xi$, where {claim.condition}, then {claim}.",
    claim=case(_RUN, _XI, Symbol("q")),
)
def quantile_at_first_sample(run: RunNames, xi: Written, level: Basic) -> Any:
    return run.quantile(level), "=", 1, Claim(0, "<", level, "≤", xi)


@theorem(
    "constant run length",
    r"Let each sample signal with probability $\xi$. If {sure.condition}, then {sure}; if {never.condition}, "
    "then {never}. The mean and every quantile of the run length are then that same value.",
    sure=case(_RUN.of("RL"), _XI, sure=True),
    never=case(_RUN.of("RL"), _XI, sure=False),
)
def constant_run_length(summary: Written, xi: Written, *, sure: bool) -> Any:
    """`summary` is the run length, its mean or one of its quantiles."""
    return (summary, "=", 1, Claim(xi, "=", 1)) if sure else (summary, "=", oo, Claim(xi, "=", 0))


@theorem(
    "independent charts",
    _APART + "So a joint scheme signals with probability {claim.right}.",
    NORMAL,
    claim=case(named(r"\xi_{\mu,\sigma}"), _XI_MEAN, _XI_SPREAD),
)
def either_chart_signals(either: Written, xi_mean: Written, xi_spread: Written) -> Any:
    return either, "=", xi_mean + xi_spread - xi_mean * xi_spread


@theorem(
    "independent run lengths",
    _APART + "So the two charts of a joint scheme have independent geometric run lengths: {claim}, and likewise "
    "with the charts exchanged.",
    NORMAL,
    INDEPENDENT,
    claim=case(RunNames(r"\mu"), _XI_MEAN, RunNames(r"\sigma"), _XI_SPREAD),
)
def one_chart_signals_first(first: RunNames, xi_first: Written, other: RunNames, xi_other: Written) -> Any:
    at_sample, later = (
        function(run.chance(event, SAMPLE).notation.template, SAMPLE, _geometric(xi, event, hold(SAMPLE)))(SAMPLE)
        for run, xi, event in ((first, xi_first, "="), (other, xi_other, ">"))
    )
    return named(f"P({first.template('RL')} < {other.template('RL')})"), "=", SumOver(at_sample * later, SAMPLE, 1, oo)


def _geometric(xi: Written, event: str, samples: Basic) -> Written:
    if samples == 1 and event != ">":
        return xi
    if event == "=":
        return _all_quiet(xi, samples - 1) * xi
    return _all_quiet(xi, samples) if event == ">" else hold(1) - _all_quiet(xi, samples)


def _all_quiet(xi: Written, samples: Basic) -> Written:
    quiet = hold(1) - xi
    return quiet if samples == 1 else quiet**samples
