"""The ageing classes, and the shape of an argument that a lifetime is in one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.lifetimes.ageing_theorems import IMPROVING, WEARING, ageing_implications

CLASSES = (*WEARING, *IMPROVING)


@dataclass(frozen=True)
class Argument:
    """A chain that ends in a class, the items to set before it, and the blocks that it rests on.

    It is `plotted` if a numerical scan is all that supports it, or something that it rests on.
    """

    chain: Derivation
    lead: tuple[Any, ...] = ()
    rests_on: tuple[Block, ...] = ()
    plotted: bool = False

    @property
    def name(self) -> str:
        return self.chain.last.args[-1].text

    def widened(self, to: str | None = None) -> Derivation | None:
        """From its class through the wider ones, as far as `to`. None if there is no step to take."""
        chain, names = Derivation(self.chain.last), implied(self.name)
        for narrower in names[: names.index(to) if to else -1]:
            chain = chain.by(ageing_implications(chain.last.args[0], narrower))
        return chain if chain.steps else None

    @property
    def items(self) -> tuple[Any, ...]:
        """A class that is given has no steps, and its lead says all."""
        return (*self.lead, self.chain if self.chain.steps else None)


@dataclass(frozen=True)
class Grounds:
    """The arguments for a lifetime's classes, the soundest first, and the items that rule other classes out.

    `excluded` are the classes that it is shown not to be in. With `cases`, each chain holds only under its own
    first line, a condition on the author's symbols.
    """

    arguments: tuple[Argument, ...] = ()
    against: tuple[Any, ...] = ()
    excluded: frozenset[str] = frozenset()
    cases: bool = False
    rests_on: tuple[Block, ...] = ()

    @property
    def classes(self) -> tuple[str, ...]:
        """All that are established, the narrowest first."""
        found = set() if self.cases else {name for x in self.arguments for name in implied(x.name)}
        return tuple(name for name in CLASSES if name in found)

    def argument_for(self, name: str) -> Argument:
        return next(x for x in self.arguments if name in implied(x.name))


def family_of(name: str) -> tuple[str, ...]:
    return WEARING if name in WEARING else IMPROVING


def implied(name: str) -> tuple[str, ...]:
    """A class and all that contain it."""
    return family_of(name)[family_of(name).index(name) :]


def inside(name: str) -> tuple[str, ...]:
    """A class and all that it contains."""
    return family_of(name)[: family_of(name).index(name) + 1]


def dual(name: str) -> str:
    return CLASSES[(CLASSES.index(name) + len(WEARING)) % len(CLASSES)]
