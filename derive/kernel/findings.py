"""What a check finds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from sympy import Basic


class Outcome(Enum):
    """From the strongest to the weakest."""

    PROVED = 0
    TESTED = 1
    UNDECIDED = 2
    FALSE = 3


@dataclass(frozen=True)
class Finding:
    """An outcome, with the reason for a negative one and the point at which a claim fails."""

    outcome: Outcome
    detail: str = ""
    point: tuple[tuple[Basic, Any], ...] = ()
    diverges: bool = False
    """Whether it is undecided because one side is an integral or a series that does not converge."""

    @property
    def holds(self) -> bool:
        return self.outcome in (Outcome.PROVED, Outcome.TESTED)

    @property
    def refutes(self) -> bool:
        return self.outcome is Outcome.FALSE or self.diverges


PROVED = Finding(Outcome.PROVED)
TESTED = Finding(Outcome.TESTED)


def weakest(findings: Iterable[Finding]) -> Finding:
    """What several checks show together. It stops at the first false one."""
    worst = PROVED
    for finding in findings:
        if finding.outcome is Outcome.FALSE:
            return finding
        worst = max(worst, finding, key=lambda x: (x.outcome.value, x.diverges))
    return worst
