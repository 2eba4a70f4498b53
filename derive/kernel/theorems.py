"""Theorems: their conclusion for one case, and the general case that their statement shows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Basic

from derive.errors import HypothesisError, InputError
from derive.kernel.facts import fact, fact_names, facts_about
from derive.kernel.written import Claim, is_statement, written

__all__ = ["Case", "Instance", "Theorem", "case", "fact", "theorem"]


@dataclass(frozen=True)
class Case:
    """The objects that a theorem's conclusion takes."""

    objects: tuple[Any, ...]
    more: Mapping[str, Any]


def case(*objects: Any, **more: Any) -> Case:
    return Case(objects, more)


@dataclass(frozen=True)
class Theorem:
    """A result that a step can cite.

    `name` is short, since it stands over a relation sign; `key` is what a course file maps to its own number.
    `statement` is text with `$…$`. `hypotheses` name the facts it needs. `conclusion` takes the objects of one
    case and returns what then holds: a `Claim`, a sympy relation, or `(left, "<=", right)`. A fourth item is the
    condition under which it holds, such as `t < mean`.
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
        """The hypotheses that `facts` do not establish of anything."""
        known = fact_names(facts)
        return [hypothesis for hypothesis in self.hypotheses if hypothesis not in known]

    def __call__(self, *objects: Any, facts: Iterable[Any] = (), about: Any = None, **more: Any) -> Instance:
        """This theorem for one case. It refuses unless `facts` hold each of its hypotheses.

        A fact with a subject counts only if the case is `about` that subject. Left out, that is read off the objects.
        """
        facts = [facts] if isinstance(facts, str) else list(facts)
        if missing := self.missing(facts):
            needs = " and ".join(f"'{hypothesis}'" for hypothesis in missing)
            raise HypothesisError(f"the theorem '{self.name}' needs {needs}, which is not established here")
        instance = conclude(self, Case(objects, more))
        mentioned = (*objects, *more.values(), instance.left, instance.right)
        if missing := self.missing(facts_about(facts, about, mentioned)):
            raise HypothesisError(
                f"the theorem '{self.name}' needs '{missing[0]}' of "
                f"{'what it is applied to' if about is None else written(about)}, and that is established only of "
                "something else" + ("; if it is the same thing, name it with about=" if about is None else "")
            )
        return instance


@dataclass(frozen=True)
class StatedTheorem(Theorem):
    """A theorem whose statement has slots, which its own conclusion fills. See `theorem`."""

    slots: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)


@dataclass(frozen=True)
class Instance:
    """What a theorem says about one case whose hypotheses hold, wherever its `condition` is met."""

    theorem: Theorem
    left: Basic
    relation: str
    right: Basic
    condition: Basic | None = None

    @property
    def claim(self) -> Claim:
        return Claim(self.left, self.relation, self.right)


def conclude(result: Theorem, given: Case) -> Instance:
    """What `result` says of a case, whether or not its hypotheses hold there."""
    stated = result.conclusion(*given.objects, **given.more)
    condition = None
    if isinstance(stated, tuple) and len(stated) == 4:
        condition = None if stated[3] is None else written(stated[3])
        stated = stated[:3]
    claim = Claim(*stated) if isinstance(stated, tuple) else written(stated)
    if not isinstance(claim, Claim) or len(claim.links) != 1 or not (condition is None or is_statement(condition)):
        raise InputError(f"the conclusion of '{result.name}' must be one relation: (left, '=', right)")
    return Instance(result, *claim.links[0], condition)


def theorem(name: str, statement: str, /, *hypotheses: str, **slots: Any) -> Callable[[Callable[..., Any]], Theorem]:
    """Makes a theorem of the function that builds its conclusion. The function's name is the key.

    The statement is a sentence as for `say`. A slot that is a `case(…)` shows the conclusion for those objects:
    `{claim}` all of it, `{claim.left}` and `{claim.right}` a side, `{claim.condition}` its condition, and
    `{claim.right.right}` the class in `… ⇒ T ∈ IHR`. Give a `lambda:` for a slot that is slow to make.
    """
    return lambda conclusion: StatedTheorem(name, statement, conclusion, hypotheses, conclusion.__name__, slots)
