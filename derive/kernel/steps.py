"""The step, and the one gateway through which every step is made: its constructor."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from sympy import Basic

from derive.errors import StepError
from derive.kernel.domain import Domain
from derive.kernel.findings import Outcome
from derive.kernel.justification import is_refutable, justify
from derive.kernel.meaning import Bindings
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
_CHECKED: dict[tuple[Any, ...], Evidence] = {}
_MOST_REMEMBERED = 5000


@dataclass(frozen=True)
class Step:
    """`left relation right`, checked as it is made; `dataclasses.replace` checks again.

    It holds for all values of the symbols in `domain`, once `bindings` are put in. `theorems` and `earlier`
    results are what it rests on; with `reason` they stand over the relation sign.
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

    def __post_init__(self) -> None:
        results = tuple((x.start, x.relation, x.last) for x in self.earlier)
        claim = (self.left, self.relation, self.right, self.theorems, results, self.domain, self.bindings, self.assumed)
        if (evidence := _CHECKED.get(claim)) is None:
            evidence = self._checked()
            if len(_CHECKED) >= _MOST_REMEMBERED:
                _CHECKED.clear()
            _CHECKED[claim] = evidence
        object.__setattr__(self, "evidence", evidence)

    def _checked(self) -> Evidence:
        finding = justify(self)
        # The author's word covers what cannot be decided, never what is shown to be false.
        if self.assumed and not (finding.outcome is Outcome.FALSE and is_refutable(self)):
            return Evidence.ASSUMED
        if finding.holds and self.theorems:
            return Evidence.CITED
        if finding.holds:
            return Evidence.PROVED if finding.outcome is Outcome.PROVED else Evidence.TESTED
        false = finding.outcome is Outcome.FALSE
        lines = [
            "this step is false" if false else "this step could not be checked",
            f"    {plain(self.left)}",
            f"  {self.relation} {plain(self.right)}",
            f"  {finding.detail}",
        ]
        if not false:
            lines.append("  If you are sure of it, write it with .assume(...): the page will mark it as assumed.")
        raise StepError("\n".join(lines))
