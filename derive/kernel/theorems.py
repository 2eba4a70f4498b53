"""Theorems, and the facts that their hypotheses ask for."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from sympy import Basic

from derive.errors import HypothesisError, InputError
from derive.kernel.written import Claim, Words, written


@dataclass(frozen=True)
class Theorem:
    """A result that a step can cite.

    `name` is short, since it stands over a relation sign; `key` is what a course file maps to its own number.
    `statement` is text with `$…$`. `hypotheses` name the facts it needs. `conclusion` takes the objects of one
    case and returns what then holds: a `Claim`, a sympy relation, or `(left, "<=", right)`.
    """

    name: str
    statement: str
    conclusion: Callable[..., Any] = field(compare=False, repr=False)
    hypotheses: tuple[str, ...] = ()
    key: str = ""

    def __post_init__(self) -> None:
        hypotheses = (self.hypotheses,) if isinstance(self.hypotheses, str) else tuple(self.hypotheses)
        object.__setattr__(self, "hypotheses", hypotheses)
        object.__setattr__(self, "key", self.key or self.name)

    def missing(self, facts: Iterable[Any]) -> list[str]:
        """The hypotheses that `facts` do not establish."""
        known = fact_names(facts)
        return [hypothesis for hypothesis in self.hypotheses if hypothesis not in known]

    def __call__(self, *objects: Any, facts: Iterable[Any] = (), **more: Any) -> Instance:
        """This theorem for one case. It refuses unless `facts` hold each of its hypotheses."""
        if missing := self.missing(facts):
            needs = " and ".join(f"'{hypothesis}'" for hypothesis in missing)
            raise HypothesisError(f"the theorem '{self.name}' needs {needs}, which is not established here")
        stated = self.conclusion(*objects, **more)
        claim = Claim(*stated) if isinstance(stated, tuple) else written(stated)
        if not isinstance(claim, Claim) or len(claim.links) != 1:
            raise InputError(f"the conclusion of '{self.name}' must be one relation: (left, '=', right)")
        return Instance(self, *claim.links[0])


@dataclass(frozen=True)
class Instance:
    """What a theorem says about one case whose hypotheses hold."""

    theorem: Theorem
    left: Basic
    relation: str
    right: Basic


def theorem(name: str, statement: str, *hypotheses: str) -> Callable[[Callable[..., Any]], Theorem]:
    """Makes a theorem of the function that states its conclusion. The function's name is the key."""
    return lambda conclusion: Theorem(name, statement, conclusion, hypotheses, conclusion.__name__)


def fact(subject: Any, name: str) -> Claim:
    """A fact as a line of working: T ∈ IHR."""
    return Claim(subject, "∈", Words(name))


def fact_names(facts: Iterable[Any]) -> frozenset[str]:
    """Facts are names that the problem gives ("independent"), or derivations that end in a `fact`."""
    names = set()
    for known in [facts] if isinstance(facts, str) else facts:
        line = getattr(known, "last", None)
        if isinstance(known, str):
            names.add(known)
        elif isinstance(line, Claim) and isinstance(line.args[-1], Words):
            names.add(line.args[-1].text)
        else:
            raise InputError(f"a fact is a name or a derivation that ends in one, not {known!r}")
    return frozenset(names)
