"""What all Shewhart charts share: each sample is judged alone, so the run length is geometric."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from derive.charts import slips
from derive.charts.monitoring import CONVENTION
from derive.charts.run_length import RunLength, asked_event
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.rounding import as_fraction
from derive.kernel.slips import VARIANCE_FOR_SD, Asked, Slip, prone_to
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, as_text, say
from derive.kernel.written import Claim

SIDES = ("both", "lower", "upper")


class ShewhartChart(ABC):
    """The questions that every Shewhart chart answers.

    `shift` holds the parameters of the process that have moved, such as `mean=`. With none it is in control.
    """

    _shifts: tuple[str, ...]
    """The keywords that a shift may have."""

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
        gap = as_fraction(self._under(second).signal.expr - self._under(first).signal.expr)
        sign = ">" if gap > 0 else "<" if gap < 0 else "="
        verdict = {">": "sooner in the second case", "<": "later in the second case", "=": "as soon in either case"}
        comment = say(
            "{claim}: on average the chart signals {verdict}.",
            claim=Claim(a.label, a.relation, a.result, sign, b.result, b.relation, b.label),
            verdict=verdict[sign],
        )
        return Solution(*one.blocks, *other.blocks, Block("Comment", comment, self._lesson(first, second, sign)), a, b)

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        """The ways to set this kind of chart up wrongly."""
        return ()

    def _lesson(self, first: Mapping[str, Any], second: Mapping[str, Any], sign: str) -> Text | None:
        """What it says of this chart that the first ARL stands in relation `sign` to the second."""
        return None

    def _under(self, shift: Mapping[str, Any]) -> RunLength:
        if unknown := [name for name in shift if name not in self._shifts]:
            known = " and ".join(f"{name}=" for name in self._shifts)
            raise InputError(f"{type(self).__name__} takes a shift as {known}, not {unknown[0]}=")
        return self._run_length(**{name: value for name, value in shift.items() if value is not None})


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
