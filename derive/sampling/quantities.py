"""The names of a plan's givens and measures, and the result of working one out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sympy import Basic

from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Named, named
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text
from derive.kernel.written import Claim, Rounded, Written, hold, replace, written

MEASURES = {
    "acceptance": ("P_a", "Probability of acceptance"),
    "asn": (r"\mathrm{ASN}", "Average sample number"),
    "aoq": (r"\mathrm{AOQ}", "Average outgoing quality"),
    "ati": (r"\mathrm{ATI}", "Average total inspection"),
}


@dataclass(frozen=True)
class Worked:
    """A measure's name, and the blocks whose last chain ends in its value."""

    name: str
    blocks: tuple[Block, ...]

    @property
    def chain(self) -> Derivation:
        return self.blocks[-1].derivations[-1]

    @property
    def answer(self) -> Answer:
        return Answer.of(self.chain, self.name)

    @property
    def solution(self) -> Solution:
        return Solution(*self.blocks, self.answer)


def given(name: str, value: Any) -> Written:
    """A given under its usual name. An author's own symbol stands for itself."""
    return hold(value) if written(value).is_Symbol else named(name, value)


def value_given(name: Any) -> Basic:
    """What `given` was given, as it is shown."""
    definition = name.notation.definition if isinstance(name, Named) else None
    return written(name if definition is None else definition)


def with_values(line: Any, *names: Any) -> Basic:
    return replace(line, {name: value_given(name) for name in names})


def stated(name: Any, value: Any = None) -> Basic:
    """`name = value`, or ≈ for a rounded one."""
    value = value_given(name) if value is None else written(value)
    return Claim(name, "≈" if value.has(Rounded) else "=", value)


def displayed(*names: Any) -> Formulas | None:
    claims = [stated(name) for name in names if isinstance(name, Named)]
    return Formulas(*claims) if claims else None


def backed(sentence: Text, *chains: Derivation) -> Text:
    """A sentence that rests on checked chains, which the page does not show."""
    return Text(sentence.parts, (*sentence.grounds, *(step for chain in chains for step in chain.steps)))


def reason_for(name: Any) -> Basic | None:
    """What stands over the sign where a given gets its value."""
    return stated(name) if isinstance(name, Named) else None
