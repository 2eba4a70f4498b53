"""Sentences that take their words from a checked claim, and formulas in sentences that are checked as steps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from sympy import Basic

from derive.errors import InputError, StepError
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.steps import Step
from derive.kernel.text import Text, as_text, say
from derive.kernel.written import Claim, Rounded, relation_sign, written

Choice = TypeVar("Choice")

_DENIAL = {"<": "≥", "≤": ">", ">": "≤", "≥": "<", "=": "≠", "≠": "=", "∈": "∉", "∉": "∈"}


@dataclass(frozen=True)
class Decision:
    """Which of several relations holds. `outcome` names it, and is "unknown" where that depends on the symbols."""

    outcome: str
    outcomes: tuple[str, ...]
    step: Step | None

    @property
    def claim(self) -> Claim | None:
        """The relation that holds."""
        return None if self.step is None else Claim(self.step.left, self.step.relation, self.step.right)

    def choose(self, **choices: Choice) -> Choice:
        """The choice named for the outcome. Every outcome needs one, but "unknown", which without one is refused."""
        if lacking := set(self.outcomes) - set(choices):
            raise TypeError(f"no choice is given for {', '.join(sorted(lacking))}")
        if self.outcome not in choices:
            raise InputError("the conclusion depends on the values of the symbols: give them values, or conditions")
        return choices[self.outcome]

    def say(self, **given: Any) -> Text:
        """The sentence named for the outcome, with `{claim}` and the other values filled in as by `say`."""
        names = (*self.outcomes, "unknown")
        sentence = self.choose(**{name: given.pop(name) for name in names if name in given})
        text = say(sentence, claim=self.claim or "", **given) if isinstance(sentence, str) else as_text(sentence)
        return Text(text.parts, (*text.grounds, *([self.step] if self.step else [])))


def decide(
    left: Any, relation: str, right: Any, assuming: Any = None, where: Mapping[Any, Any] | None = None
) -> Decision:
    """Whether a relation `holds` or `fails`: `decide(statistic, ">", critical).say(holds=…, fails=…)`."""
    sign = relation_sign(relation)
    return _first_true(left, {"holds": sign, "fails": _DENIAL[sign]}, right, assuming, where)


def order(left: Any, right: Any, assuming: Any = None, where: Mapping[Any, Any] | None = None) -> Decision:
    """Whether `left` is `below`, `equal` to or `above` `right`."""
    return _first_true(left, {"below": "<", "above": ">", "equal": "="}, right, assuming, where)


def inline(working: Derivation, whole: bool = False) -> Text:
    """A chain as a formula for a sentence: its first line and its last, or with `whole` every line."""
    if whole:
        line = Claim(working.start, *(x for step in working.steps for x in (step.relation, step.right)))
    else:
        line = Claim(working.start, _shown(working.start, working.relation, working.last), working.last)
    return Text((line,), working.steps)


def _first_true(
    left: Any, signs: dict[str, str], right: Any, assuming: Any, where: Mapping[Any, Any] | None
) -> Decision:
    sides = written(left), written(right)
    domain, bindings = Domain.of(assuming), Derivation(left, assuming, where).bindings
    for outcome, sign in signs.items():
        try:
            step = Step(sides[0], _shown(sides[0], sign, sides[1]), sides[1], domain=domain, bindings=bindings)
        except StepError:
            continue
        if not step.provisos:
            return Decision(outcome, tuple(signs), step)
    return Decision("unknown", tuple(signs), None)


def _shown(left: Basic, sign: str, right: Basic) -> str:
    return "≈" if sign == "=" and (left.has(Rounded) or right.has(Rounded)) else sign
