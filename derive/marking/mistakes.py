"""Names the typical slip that leads to a wrong answer."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from sympy import Basic

from derive.errors import DeriveError
from derive.kernel.deadline import bounded
from derive.kernel.slips import Slip
from derive.kernel.solution import Answer
from derive.kernel.written import Listing
from derive.marking.comparison import compare
from derive.marking.keys import Key
from derive.marking.verdict import Verdict

_SECONDS = 0.5


def name_mistake(verdict: Verdict, key: Key) -> Verdict:
    """A wrong verdict with the slips that give the student's answer. An answer that is nearly right is left alone."""
    if verdict.status != "wrong" or verdict.fault in ("digits", "inexact", "form"):
        return verdict
    slipped = key.answer.slipped if key.answer else _throughout(key.parts)
    if verdict.reading is None or not slipped:
        return verdict
    # Naming some slips when time ran out before the others were tried would claim too much.
    fitting = bounded(_fitting, verdict.reading, key, slipped, seconds=_SECONDS)
    if not fitting:
        return verdict
    sentences = [slip.sentence for slip in fitting.values()]
    if len(sentences) > 1:
        numbered = (f"({number}) {sentence}" for number, sentence in enumerate(sentences, 1))
        sentences = ["More than one slip gives this answer.", *numbered]
    return replace(verdict, reason=" ".join(sentences), mistakes=tuple(fitting))


def _throughout(answers: tuple[Answer, ...]) -> tuple[tuple[Slip, Basic], ...]:
    """What each slip gives for a list of answers, such as two control limits, when it is made in them all."""
    results = [{slip.name: result for slip, result in answer.slipped} for answer in answers]
    slips = {slip.name: slip for answer in answers for slip, _ in answer.slipped}
    return tuple(
        (slip, Listing(*(found.get(name, answer.result) for answer, found in zip(answers, results, strict=True))))
        for name, slip in slips.items()
    )


def _fitting(reading: Basic, key: Key, slipped: tuple[tuple[Slip, Basic], ...]) -> dict[str, Slip]:
    found = {}
    for slip, result in slipped:
        with suppress(DeriveError):
            if compare(reading, key.with_result(result)).correct:
                found[slip.name] = slip
    return found
