"""What all Shewhart charts share: each sample is judged alone, so the run length is geometric."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from sympy import oo

from derive.charts import slips
from derive.charts.monitoring import CONVENTION
from derive.charts.run_length import RunLength, asked_event
from derive.charts.run_length_theorems import INDEPENDENT
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.sentences import Decision, order
from derive.kernel.slips import VARIANCE_FOR_SD, Asked, Slip, prone_to
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, as_text
from derive.kernel.written import Claim

SIDES = ("both", "lower", "upper")


class ShewhartChart(ABC):
    """The questions that every Shewhart chart answers.

    `shift` holds the parameters of the process that have moved, such as `mean=`. With none it is in control.
    """

    _shifts: tuple[str, ...]
    """The keywords that a shift may have."""
    _facts = frozenset({INDEPENDENT})
    """What this kind of chart takes to be true of the statistics that it plots."""

    @abstractmethod
    def limits(self) -> Solution:
        """The control limits. The value is (LCL, UCL)."""

    @abstractmethod
    def _run_length(self, **shift: Any) -> RunLength:
        """The working for the probability that one sample signals."""

    @prone_to(slips.ARL_FOR_SIGNAL, slips.NO_SIGNAL, slips.of_shift, slips.of_chart)
    def signal_probability(self, **shift: Any) -> Solution:
        """The probability that one sample signals."""
        return self._under(shift).signal_probability()

    @prone_to(slips.SIGNAL_FOR_ARL, slips.ARL_OF_NO_SIGNAL, slips.of_shift, slips.of_chart)
    def arl(self, **shift: Any) -> Solution:
        """The average run length: the expected number of samples up to the first signal."""
        return self._under(shift).arl()

    @prone_to(VARIANCE_FOR_SD, slips.of_shift, slips.of_chart)
    def sdrl(self, **shift: Any) -> Solution:
        """The standard deviation of the run length."""
        return self._under(shift).sdrl()

    @prone_to(slips.of_shift)
    def run_length_quantile(self, level: Any, **shift: Any) -> Solution:
        """The least m with P(RL ≤ m) ≥ level."""
        return self._under(shift).quantile(level)

    @prone_to(slips.of_run_length, slips.of_shift, slips.of_chart)
    def run_length_probability(
        self, *, exactly: Any = None, at_most: Any = None, more_than: Any = None, **shift: Any
    ) -> Solution:
        """P(RL = m), P(RL ≤ m) or P(RL > m)."""
        return self._under(shift).probability(*asked_event(exactly, at_most, more_than))

    def compare_arl(self, first: Mapping[str, Any], second: Mapping[str, Any]) -> Solution:
        """The ARLs under two shifts, such as {"mean": 9} and {"mean": 9, "sd": 2}, with a comment."""
        if not (isinstance(first, Mapping) and isinstance(second, Mapping)):
            raise InputError(f"give each shift as a dictionary, such as {{'{self._shifts[0]}': ...}}")
        one, other = self.arl(**first), self.arl(**second)
        if one.value is None or other.value is None:
            raise InputError("two ARLs are compared only when both are numbers, not formulas")
        a = replace(one.answers[0], name="ARL in the first case")
        b = replace(other.answers[0], name="ARL in the second case")
        first_is = order(a.result, b.result)
        comment = _comparison(first_is, a, b)
        lesson = self._lesson(first, second, first_is)
        return Solution(*one.blocks, *other.blocks, Block("Comment", comment, lesson), a, b)

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        """The ways to set this kind of chart up wrongly."""
        return ()

    def _lesson(self, first: Mapping[str, Any], second: Mapping[str, Any], first_is: Decision) -> Text | None:
        """What it says of this chart that the first ARL is below, equal to or above the second."""
        return None

    def _under(self, shift: Mapping[str, Any]) -> RunLength:
        if unknown := [name for name in shift if name not in self._shifts]:
            known = " and ".join(f"{name}=" for name in self._shifts)
            raise InputError(f"{type(self).__name__} takes a shift as {known}, not {unknown[0]}=")
        return self._run_length(**{name: value for name, value in shift.items() if value is not None})


def _comparison(first_is: Decision, a: Answer, b: Answer) -> Text:
    arls = first_is.choose(
        below=Claim(a.label, a.relation, a.result, "<", b.result, b.relation, b.label),
        equal=Claim(*(() if a.label == b.label else (a.label, "=")), b.label, b.relation, b.result),
        above=Claim(a.label, a.relation, a.result, ">", b.result, b.relation, b.label),
    )
    if oo in (a.result, b.result):
        return first_is.say(
            below="{arls}: a signal comes in the first case, and never in the second.",
            equal="{arls}: a signal never comes in either case.",
            above="{arls}: a signal comes in the second case, and never in the first.",
            arls=arls,
        )
    return first_is.say(
        below="{arls}: on average the signal comes later in the second case.",
        equal="{arls}: on average the signal comes as soon in either case.",
        above="{arls}: on average the signal comes sooner in the second case.",
        arls=arls,
    )


def watched_ends(side: str) -> tuple[str, ...]:
    """The limits that a chart of this side has."""
    return ("lower", "upper") if side == "both" else (side,)


def target_arl(arl0: Any) -> Any:
    """A checked in-control ARL."""
    target = givens.quantity(arl0, "arl0")
    if (target - 1).is_nonpositive:
        raise InputError(f"arl0 must be above 1, not {arl0}: every run lasts at least one sample")
    return target


def control_limits(blocks: Iterable[Block], lower: Derivation, upper: Derivation, *notes: Any) -> Solution:
    """`blocks`, then the two limits with `notes` and the convention. The value is (LCL, UCL)."""
    blocks = tuple(blocks)
    said = any(as_text(CONVENTION) in block.items for block in blocks)
    return Solution(
        *blocks,
        Block("Control limits", lower, upper, *notes, None if said else CONVENTION),
        Answer.of(lower, "Lower control limit"),
        Answer.of(upper, "Upper control limit"),
    )
