"""What is believed about a parameter, before or after data: the part that every kind of prior shares."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from sympy import Basic, S, Symbol

from derive.errors import InputError
from derive.inference.bayes_data import Outcome, Quantity
from derive.inference.bayes_theorems import Values, predictive_probability
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.figures import Curve
from derive.kernel.notation import Notation, function, named
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.theorems import Instance
from derive.kernel.written import Written

Working = tuple[list[Any], Answer]
"""The items of a block, and the answer that they reach."""


class Belief(ABC):
    """A distribution of `quantity`. `blocks` say where it comes from, and `before` is what the last data updated."""

    blocks: tuple[Block, ...]
    everywhere: Values
    answers: tuple[Answer, ...]

    def __init__(self, quantity: Quantity, domain: Domain, before: Belief | None = None) -> None:
        self.quantity, self.x, self.before = quantity, quantity.symbol, before
        self.domain = domain & Domain.of(self.x < quantity.top)
        self.updates: int = before.updates + 1 if before else 0
        self.stage = "Posterior" if before else "Prior"

    @property
    def data(self) -> str:
        """The name of the last data: D, D₂, D₃, …"""
        return "D" if self.updates == 1 else f"D_{{{self.updates}}}"

    @property
    def given(self) -> str:
        """The condition in a name: nothing, or | D, D₂."""
        if self.updates > 3:
            return rf" \mid D, \ldots, {self.data}"
        return (
            (self.before.given + ", " if self.before and self.updates > 1 else r" \mid ") + self.data
            if self.before
            else ""
        )

    def chain(self, start: Any, more: Domain | None = None) -> Derivation:
        return Derivation(start, self.domain & (more or Domain()))

    def name(self, operator: str, definition: Any = None, power: str = "") -> Written:
        """E(λ | D) and the like."""
        return named(f"{operator}({self.quantity.letter}{power}{self.given})", definition)

    def limit_name(self, end: str) -> str:
        return f"{self.quantity.letter}_{end}"

    def likelihood(self, outcome: Outcome) -> tuple[Notation, tuple[Block, ...]]:
        """The likelihood of the data that led here, and the blocks up to it."""
        assert self.before is not None
        notation = function("L(#1)" if self.updates == 1 else f"L_{{{self.updates}}}(#1)", self.x, outcome.likelihood())
        lead = "The last posterior is now the prior. Call the new data" if self.updates > 1 else "Call the data"
        story = say("{lead} {data}. {story}", lead=lead, data=named(self.data), story=outcome.story)
        block = Block("Likelihood", story, self.chain(notation(self.x)).equals(outcome.likelihood()))
        return notation, (*self.before.blocks, *outcome.blocks, block)

    def averaged(self, template: str, argument: Basic, given: Any, belief: Any) -> Instance:
        """The predictive probability that is called `template` at `argument`, from its factors at a `given` value."""
        average = self.everywhere.total(*given(self.everywhere.variable), belief(self.everywhere.variable))
        return predictive_probability(labelled(template, argument, average), given, belief, self.everywhere)

    def solution(self, title: str, working: Working) -> Solution:
        items, answer = working
        return Solution(*self.blocks, Block(title, *items), answer)

    def title(self, summary: str) -> str:
        return f"{self.stage} {summary} of the {self.quantity.name}"

    def ending(self, summary: str, *items: Any) -> Working:
        """Items whose last chain ends in the summary."""
        last = [x for x in items if isinstance(x, Derivation)][-1]
        return list(items), Answer.of(last, self.title(summary))

    def valued(self, chain: Derivation) -> Derivation:
        return chain.evaluate(scientific=True)

    @abstractmethod
    def update(self, outcome: Outcome) -> Belief: ...

    @abstractmethod
    def mean(self) -> Working: ...

    @abstractmethod
    def variance(self) -> Working: ...

    @abstractmethod
    def mode(self) -> Working: ...

    @abstractmethod
    def limit(self, end: str, below: Basic) -> tuple[list[Any], Derivation]:
        """The items that find the limit "L" or "U" with probability `below` under it, and the chain that ends in it."""

    @abstractmethod
    def predictive(self, template: str, argument: Basic, outcome: Outcome) -> Derivation:
        """The probability of `outcome`, averaged over the parameter."""

    @abstractmethod
    def extent(self) -> tuple[float, float]:
        """The range that a plot should show."""

    @abstractmethod
    def curve(self, lower: float, upper: float) -> tuple[tuple[float, float], ...]: ...

    def drawn(self, lower: float, upper: float, last: bool) -> Curve:
        label = self.stage if self.updates < 2 else f"Posterior {self.updates}"
        return Curve(self.curve(lower, upper), "line" if last else "dashed", label)


def primes(count: int) -> str:
    return "'" * count if count < 4 else f"^{{({count})}}"


def need_numbers(purpose: str, *values: Basic) -> None:
    if symbols := sorted({str(x) for value in values for x in S(value).free_symbols}):
        raise InputError(f"{purpose} needs numbers, but the givens hold {', '.join(symbols)}")


def labelled(template: str, argument: Basic, definition: Written) -> Written:
    """R(4) for a `definition` that already holds the 4."""
    return function(template, Symbol("_shown"), definition)(argument)
