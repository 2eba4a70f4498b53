"""The step, and the one gateway through which every step is made: its constructor."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from sympy import Basic

from derive.errors import StepError
from derive.kernel.domain import Domain
from derive.kernel.findings import Finding, Outcome
from derive.kernel.justification import Justification, Link, Rule, compare, justify
from derive.kernel.meaning import Bindings, meaning
from derive.kernel.plain import plain
from derive.kernel.text import Text
from derive.kernel.theorems import Instance

if TYPE_CHECKING:
    from derive.kernel.derivation import Derivation


class Evidence(StrEnum):
    """Why a step is believed."""

    PROVED = "proved"
    TESTED = "tested"
    CITED = "cited"
    ASSUMED = "assumed"


# The general steps of a solution are the same in every variant and every rebuild, so each is checked once. The key
# is all that the check reads.
_CHECKED: dict[tuple[Any, ...], tuple[Evidence, Justification]] = {}
_MOST_REMEMBERED = 5000


@dataclass(frozen=True)
class Step:
    """`left relation right`, checked as it is made; `dataclasses.replace` checks again.

    It holds for all values of the symbols in `domain`, once `bindings` are put in, that meet its `provisos`.
    `theorems` and `earlier` results are what it rests on; with `reason` they stand over the relation sign.
    """

    left: Basic
    relation: str
    right: Basic
    reason: Text | None = None
    theorems: tuple[Instance, ...] = ()
    earlier: tuple[Derivation, ...] = ()
    domain: Domain = field(default_factory=Domain)
    bindings: Bindings = ()
    assumed: bool = False
    evidence: Evidence = field(init=False)
    _justification: Justification = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        results = tuple((x.start, x.relation, x.last) for x in self.earlier)
        claim = (self.left, self.relation, self.right, self.theorems, results, self.domain, self.bindings, self.assumed)
        if (checked := _CHECKED.get(claim)) is None:
            checked = self._checked()
            if len(_CHECKED) >= _MOST_REMEMBERED:
                _CHECKED.clear()
            _CHECKED[claim] = checked
        object.__setattr__(self, "evidence", checked[0])
        object.__setattr__(self, "_justification", checked[1])

    @property
    def provisos(self) -> tuple[Basic, ...]:
        """The conditions, beyond its domain, on which it holds. They stand over its sign."""
        return tuple(self._justification.provisos)

    @property
    def untested(self) -> tuple[Instance, ...]:
        """The citations whose two sides could not be compared here."""
        return tuple(self._justification.untested)

    def confirm(self, bindings: Bindings) -> None:
        """Checks it again, with all that it rests on, now that more of its symbols have values."""
        own = dict(self.bindings)
        more = {symbol: value for symbol, value in bindings if symbol not in own}
        for link in self._justification.links if more else ():
            sides = link.rule[::2]
            if any(x.free_symbols & more.keys() for side in sides for x in (side, meaning(side, self.bindings))):
                confirm(link, self.domain & Domain.of(self.provisos), (*self.bindings, *more.items()))
        for result in self.earlier:
            for step in result.steps:
                step.confirm(bindings)

    def _checked(self) -> tuple[Evidence, Justification]:
        found = justify(self)
        finding, rule = found.finding, (self.left, self.relation, self.right)
        # The author's word covers what cannot be decided, never what is shown to be false.
        if self.assumed and not (finding.refutes and Link(rule, "assumed").can_be_tested(self.bindings)):
            return Evidence.ASSUMED, dataclasses.replace(found, links=[Link(rule, "assumed")])
        if finding.holds and self.theorems:
            return Evidence.CITED, found
        if finding.holds:
            return Evidence.PROVED if finding.outcome is Outcome.PROVED else Evidence.TESTED, found
        heading = "this step is false" if finding.outcome is Outcome.FALSE else "this step could not be checked"
        advice = "  If you are sure of it, write it with .assume(...): the page will mark it as assumed."
        raise StepError("\n".join([heading, *_shown(rule, finding), *[advice] * (not finding.refutes)]))


def confirm(link: Link, domain: Domain, bindings: Bindings) -> None:
    """Refuses values at which a relation that passed the test in symbols turns out to be false."""
    if link.can_be_tested(bindings):
        # With some symbols left, a theorem keeps to the few points that it had before.
        finding = compare(*link.rule, domain.carried(bindings), bindings, everywhere=link.basis != "cited")
        if finding.refutes:
            held = set().union(*(meaning(x).free_symbols | x.free_symbols for x in link.rule[::2]))
            values = ", ".join(f"{plain(x)} = {plain(value)}" for x, value in bindings if x in held)
            heading = f"this step is false at {values}" if values else "this step is false"
            raise StepError("\n".join([heading, *_shown(link.rule, finding)]))


def _shown(rule: Rule, finding: Finding) -> list[str]:
    return [f"    {plain(rule[0])}", f"  {rule[1]} {plain(rule[2])}", f"  {finding.detail}"]
