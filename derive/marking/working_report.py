"""What the check of a piece of working found, step by step."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from derive.marking.working_steps import FOLLOWS, UNCHECKED, WRONG

STATED = "stated"
_LONGEST_QUOTE = 100


@dataclass(frozen=True)
class CheckedStep:
    """One sign of the working with what follows it. A `stated` step gives a name its value, and claims nothing."""

    line: int
    text: str
    status: str
    reason: str = ""
    left: str | None = None
    right: str | None = None

    def __str__(self) -> str:
        quote = self.text if len(self.text) <= _LONGEST_QUOTE else self.text[: _LONGEST_QUOTE - 1] + "…"
        finding = {WRONG: "does not follow", UNCHECKED: "was not checked", STATED: "is a given"}
        return f"Line {self.line} {finding.get(self.status, self.status)}: {quote}" + f"\n    {self.reason}" * bool(
            self.reason
        )


@dataclass(frozen=True)
class WorkingReport:
    """Every step of a file, in order. Printing it gives the report for a reader."""

    steps: tuple[CheckedStep, ...]

    def _with(self, status: str) -> list[CheckedStep]:
        return [step for step in self.steps if step.status == status]

    @property
    def first_wrong(self) -> CheckedStep | None:
        return next(iter(self._with(WRONG)), None)

    @property
    def status(self) -> str:
        """`wrong`; `follows` if every step does; `incomplete` if some could not be checked; `unchecked` if none."""
        if self.first_wrong:
            return WRONG
        if not self._with(FOLLOWS):
            return UNCHECKED
        return "incomplete" if self._with(UNCHECKED) else FOLLOWS

    def as_json(self) -> dict[str, Any]:
        line = self.first_wrong.line if self.first_wrong else None
        return {"status": self.status, "line": line, "steps": [asdict(step) for step in self.steps]}

    def __str__(self) -> str:
        right, wrong, skipped = (len(self._with(x)) for x in (FOLLOWS, WRONG, UNCHECKED))
        total = right + wrong + skipped
        if self.first_wrong:
            summary = f"The first line that does not follow is line {self.first_wrong.line}."
        elif not right:
            summary = "No step could be checked."
        else:
            summary = "No error was found, but not every step could be checked." if skipped else "Every step follows."
        counts = f"Steps: {total}. Following: {right}. Not following: {wrong}. Not checked: {skipped}."
        return "\n".join([*map(str, self._with(WRONG) + self._with(UNCHECKED)), summary, counts])
