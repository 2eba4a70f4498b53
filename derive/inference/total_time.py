"""The total time on test, on which every exponential estimate and interval rests."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from sympy import Add, Basic, S, Symbol

from derive.inference import theorems
from derive.inference.data import Data, Kind
from derive.inference.ttt_reading import model_for
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.notation import named
from derive.kernel.rounding import rounded
from derive.kernel.solution import Answer, Solution
from derive.kernel.theorems import Instance, case, conclude
from derive.kernel.written import Claim, Elided, Over, Plus, SumOver, Times, Written, hold

_LONGEST_SUM = 8
_i, _j = (Symbol(name, integer=True, positive=True) for name in "ij")


@dataclass(frozen=True)
class TotalTime:
    """A test's data with the working that finds its total time."""

    data: Data
    working: Derivation
    block: Block

    @classmethod
    def of(cls, data: Data) -> TotalTime:
        if data.total is not None:
            working = _from_summary(data)
        elif data.censored:
            working = _with_censoring_times(data)
        else:
            total = named(r"\tilde{t}", _area_under_units_running(data))
            working = Derivation(total).by(_added_up(total, data))
            for line in _with_numbers(data):
                working = working.equals(line)
        working = working.evaluate()
        return cls(data, working, Block("Total time on test", working))

    @cached_property
    def model(self) -> Block:
        """The assumption under which the total is all that matters."""
        return model_for(self.data)

    @property
    def symbol(self) -> Written:
        return hold(self.working.start)

    @property
    def number(self) -> Written:
        """The total as the page shows it."""
        return hold(self.working.last)

    def solution(self) -> Solution:
        answer = Answer.of(self.working, "Total time on test", self.data.unit)
        return Solution(self.data.description, self.block, answer)


def _added_up(total: Written, data: Data) -> Instance:
    end = data.t0 if data.kind is Kind.TYPE_I else data.t(data.r)
    if data.replacement or data.failures == 0:
        return theorems.total_time_on_test(total, data.n, end)
    return theorems.total_time_on_test(total, data.n, end, data.t, data.n if data.kind is Kind.COMPLETE else data.r)


def _from_summary(data: Data) -> Derivation:
    working = Derivation(named(r"\tilde{t}", data.total))
    if data.estimate is None:
        return working.equals(rounded(data.total), "given")
    name, value = data.estimate
    estimate = named(r"\hat{\mu}" if name == "mean" else r"\hat{\lambda}", value)
    rate = conclude(theorems.ml_rate, case(estimate, data.r, working.start)).right
    if name == "mean":
        general = working.equals(data.r * estimate, Claim(estimate, "=", Over(*reversed(rate.args))))
        return general.equals(Times(data.failures, rounded(value)))
    general = working.equals(data.r / estimate, Claim(estimate, "=", rate))
    return general.equals(Over(data.failures, rounded(value)))


def _with_censoring_times(data: Data) -> Derivation:
    groups = [times for times in (data.times, data.censored) if times]
    failed = [SumOver(data.t(_i), _i, 1, data.r)] if data.times else []
    formula = Plus(*failed, SumOver(data.c(_j), _j, 1, data.n - data.r))
    working = Derivation.define(r"\tilde{t}", formula, "failed and censored units").equals(Plus(*map(_added, groups)))
    return working.equals(Plus(*(rounded(Add(*times)) for times in groups)))


def _added(times: tuple[Basic, ...]) -> Written:
    if len(times) <= _LONGEST_SUM:
        return Plus(*map(rounded, times))
    return Plus(*map(rounded, times[:3]), Elided(Add(*times[3:-1])), rounded(times[-1]))


def _end(data: Data) -> Basic:
    return data.times[-1] if data.times and data.kind is not Kind.TYPE_I else data.stopped_at


def _area_under_units_running(data: Data) -> Basic:
    """The total counted stretch by stretch, so that the formula on the page is checked against another."""
    if data.replacement:
        return data.units * _end(data)
    stretches = pairwise((S.Zero, *(data.times or ()), _end(data)))
    area = Add(*((data.units - failed) * (end - start) for failed, (start, end) in enumerate(stretches)))
    return area.expand()


def _with_numbers(data: Data) -> list[Written]:
    end = rounded(_end(data))
    if data.replacement or not data.times:
        return [hold(end) if data.units == 1 else Times(data.units, end)]
    times = data.times
    failed = _added(times)
    if data.kind is Kind.COMPLETE:
        return [failed]
    lines = [Plus(failed, (hold(data.units) - data.failures) * end)]
    if data.units != data.failures and not any(x.free_symbols for x in (*times, data.units, end)):
        lines.append(Plus(rounded(Add(*times)), rounded((data.units - data.failures) * _end(data))))
    return lines
