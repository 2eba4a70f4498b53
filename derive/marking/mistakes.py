"""Names the typical slip that leads to a wrong answer."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from sympy import Basic

from derive.errors import DeriveError
from derive.kernel.deadline import bounded
from derive.kernel.evaluation import Undecided, Undefined
from derive.kernel.meaning import Bindings
from derive.kernel.numbers import Tables
from derive.kernel.rounding import value_of
from derive.kernel.slips import Slip
from derive.kernel.solution import Answer
from derive.kernel.written import Listing, Percent, Span
from derive.marking.comparison import compare
from derive.marking.digits import Typed
from derive.marking.keys import Key
from derive.marking.verdict import NEARLY_RIGHT, Verdict

_SECONDS = 0.5
_BEYOND_ROUNDING = 0.02
"""Three digits are within 0.5% of their value."""


def name_mistake(verdict: Verdict, key: Key) -> Verdict:
    """A wrong verdict with the slips that give the student's answer. An answer that is nearly right is left alone."""
    if verdict.status != "wrong" or verdict.fault in NEARLY_RIGHT:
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
            if gives(reading, key, result):
                found[slip.name] = slip
    return found


def gives(reading: Basic, key: Key, result: Basic) -> bool:
    """Whether a student's answer would be right if `result` were the key's."""
    return not _is_far_off(reading, key, result) and compare(reading, key.with_result(result)).correct


def _is_far_off(reading: Basic, key: Key, result: Basic) -> bool:
    """Most wrong numbers are nowhere near most results, which floats show in a fraction of a comparison's time."""
    is_interval = isinstance(reading, Span)
    if not key.answer or key.unit == "%" or is_interval != isinstance(result, Span) or result.has(Percent):
        return False
    typed = [x for node in (reading.args[:2] if is_interval else [reading]) if (x := Typed.of(node))]
    if not typed or not (values := _values(result, key.bindings, key.tables)):
        return False
    allowed = _BEYOND_ROUNDING + float(key.tolerance or 0)
    return any(all(x.value < y - allowed * abs(y) or x.value > y + allowed * abs(y) for y in values) for x in typed)


@lru_cache(maxsize=1024)
def _values(result: Basic, bindings: Bindings, tables: Tables) -> tuple[float, ...]:
    """Of a number or of an interval's ends, exactly and by the tables. Empty for anything else."""
    try:
        found = [value_of(result, bindings, route) for route in (None, tables)]
    except (DeriveError, Undecided, Undefined):
        return ()
    values = tuple(y for x in found for y in (x if isinstance(result, Span) and isinstance(x, tuple) else [x]))
    return values if all(isinstance(x, float) and (x or result.is_zero) for x in values) else ()
