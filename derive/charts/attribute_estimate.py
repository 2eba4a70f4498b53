"""The parameter of a chart for counts, estimated from preliminary samples."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Add, Basic, S, Symbol

from derive.charts.digits import given, stated_in_full
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.notation import sequence
from derive.kernel.text import listed, say
from derive.kernel.written import Over, SumOver, Times, Written, hold

_i = Symbol("i", integer=True, positive=True)


@dataclass(frozen=True)
class CountEstimate:
    """`kept` holds the count and the size of each sample that is used, by its number from 1 to `taken`."""

    kept: Mapping[int, tuple[Basic, Basic]]
    taken: int

    @property
    def value(self) -> Basic:
        total, inspected = (Add(*column) for column in zip(*self.kept.values(), strict=True))
        return total / inspected

    def block(self, name: Written, size: Basic | None) -> Block:
        """The working for `name`, on a page where n stands for `size`. A c chart has no n."""
        counts, sizes = zip(*self.kept.values(), strict=True)
        m = given("m", S(len(counts)))
        if size is None:
            below, number = m, hold(len(counts))
        elif set(sizes) == {size}:
            below, number = Times(m, given("n", size)), Times(len(counts), size)
        else:
            below, number = SumOver(sequence("n_{#1}", sizes)(_i), _i, 1, m), hold(Add(*sizes))
        total = SumOver(sequence("y_{#1}", counts)(_i), _i, 1, m)
        working = Derivation(name).equals(Over(total, below)).equals(Over(Add(*counts), number)).evaluate()
        excluded = [str(number) for number in range(1, self.taken + 1) if number not in self.kept]
        lead = "From the {m} preliminary samples," if len(counts) > 1 else "From the one preliminary sample,"
        if len(excluded) == 1:
            lead = "Without sample {excluded}, the number of samples is {m}, and"
        elif excluded:
            lead = "Without samples {excluded}, the number of samples is {m}, and"
        sentence = say(lead, m=stated_in_full(m), excluded=listed(excluded))
        return Block("Estimate from the preliminary samples", sentence, working)
