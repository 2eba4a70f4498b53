"""`derive.check`: from a student's text to a verdict, in bounded time."""

from __future__ import annotations

import dataclasses
import numbers
import re
import time
from collections.abc import Callable, Mapping
from typing import Any

from sympy import Basic

from derive.errors import DeriveError, InputError, InternalError
from derive.kernel.deadline import bounded
from derive.kernel.plain import plain
from derive.kernel.solution import Answer, Solution
from derive.marking import reading
from derive.marking.comparison import compare
from derive.marking.follow_through import Later
from derive.marking.keys import Key
from derive.marking.mistakes import name_mistake
from derive.marking.phrasing import judge_phrased
from derive.marking.quantities import at_a_glance, cannot_tell
from derive.marking.verdict import Verdict, undecided
from derive.marking.wording import as_words, compare_words, is_worded

_SECONDS = 0.7
_SECONDS_WITH_SLIPS = 1.3
_OUT_OF_WORK = undecided("This takes too much work to compare with the key.")


def check(
    answer: Any,
    key: Any,
    symbols: Any = (),
    exact: bool = False,
    *,
    tolerance: float | None = None,
    form: str | None = None,
    earlier: Mapping[Any, Any] | None = None,
) -> Verdict:
    """Whether a student's `answer` agrees with `key`: text, a number, a sympy object, a solution or an answer.

    `symbols` are the question's sympy symbols, with their assumptions, or their names. `exact` allows no rounding,
    and `tolerance` puts a relative error in place of the rounding rule. `form` is "expanded", "factored", "number"
    or "decimal". An unusable key or option raises InputError; the student's text never does.

    `earlier` maps earlier solutions or answers to what the student gave for them, to follow errors through.
    """
    wanted = Key.of(key, symbols, exact, tolerance=tolerance, form=form)
    verdict = judge(_text(answer), wanted)
    return verdict if earlier is None else _followed_through(verdict, wanted, earlier)


def _followed_through(verdict: Verdict, key: Key, earlier: Mapping[Any, Any]) -> Verdict:
    if not isinstance(earlier, Mapping):
        raise InputError("`earlier` maps each earlier solution or answer to the student's text for it")
    answers, verdicts = {}, {}
    for number, (asked, given) in enumerate(earlier.items(), 1):
        before = Key.of(asked) if isinstance(asked, Solution | Answer) else None
        if before is None or before.answer is None:
            raise InputError(f"`earlier` takes an answer, or a solution with one main answer, not {asked!r}")
        name = before.answer.name if before.answer.name not in answers else f"{before.answer.name} ({number})"
        answers[name], verdicts[name] = before.answer, _decided(_text(given), before)
    return Later(key, answers).judge(verdict, verdicts)


def _text(answer: Any) -> str:
    if answer is None:
        return ""
    if isinstance(answer, str | numbers.Number):
        return str(answer)
    if isinstance(answer, Basic | tuple | list | set | frozenset):
        return plain(Key.of(answer).result)
    raise InputError(f"an answer is the student's text, not {type(answer).__name__}")


def judge(text: str, key: Key) -> Verdict:
    """The verdict on a student's text, with any typical slip named."""
    started = time.thread_time()
    verdict = _decided(text, key)
    if verdict.status != "wrong" or not (key.answer or key.parts):
        return verdict
    # Slips rework the solution, which can take far longer than any comparison.
    try:
        named = bounded(name_mistake, verdict, key, seconds=_SECONDS_WITH_SLIPS - (time.thread_time() - started))
    except InternalError as error:
        return dataclasses.replace(cannot_tell(error.message), reading=verdict.reading)
    return verdict if named is None else named


def _decided(text: str, key: Key) -> Verdict:
    if is_worded(key) and (verdict := compare_words(text, key)) is not None:
        return dataclasses.replace(verdict, reading=as_words(text))
    if key.is_family and "frac" not in text:
        text = re.sub(r"\}\s*(\\?\{)", r"}, \1", text)
    verdict = judge_phrased(text, key, _of_text)
    if not verdict.correct and "=" in text and len(key.label) == 1 and key.equation:
        # For y = x + 1, the same equation rearranged is right too.
        rearranged = _of_text(text, key.as_equation())
        if rearranged.correct or (rearranged.status == "wrong" and verdict.status == "undecided"):
            return rearranged
    return verdict


def _of_text(text: str, key: Key) -> Verdict:
    try:
        found = reading.readings(text, key.context())
    except reading.Unreadable as error:
        return _unreadable(error)
    if len(found) == 1 and not key.form and (verdict := at_a_glance(found[0].node, key)) is not None:
        return _in_context(dataclasses.replace(verdict, reading=found[0].node), found[0], key)
    return _in_time(lambda: _of_readings(found, key), found[0].node)


def _unreadable(error: reading.Unreadable) -> Verdict:
    return Verdict("unreadable", f"{error.reason[0].upper()}{error.reason[1:].rstrip('.')}.")


def _in_time(decide: Callable[[], Verdict], node: Basic) -> Verdict:
    try:
        verdict = bounded(decide, seconds=_SECONDS)
    except DeriveError as error:
        verdict = cannot_tell(error.message)
    verdict = _OUT_OF_WORK if verdict is None else verdict
    return dataclasses.replace(verdict, reading=node) if verdict.status == "undecided" else verdict


def _of_readings(found: tuple[reading.Reading, ...], key: Key) -> Verdict:
    """What can be read in two ways is marked only if both come to the same."""
    verdicts = [_in_context(compare(x.node, key), x, key) for x in found]
    if len({x.status for x in verdicts}) > 1:
        return _unreadable(reading.Ambiguous(found))
    return verdicts[0]


def _in_context(verdict: Verdict, read: reading.Reading, key: Key) -> Verdict:
    """Takes account of the name before the answer."""
    if verdict.correct and key.label and read.label and key.label.split("(")[0] != read.label.split("(")[0]:
        reason = f"The value is right, but it is given for {read.label} where {key.label} is asked for."
        return dataclasses.replace(verdict, status="undecided", reason=reason)
    return verdict
