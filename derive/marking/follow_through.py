"""Reworks a later answer from a student's own earlier ones, and says when it is right on that basis."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import sympy as sp
from sympy import Basic

from derive.errors import DeriveError, InputError, InternalError
from derive.exam.exam import Exam
from derive.kernel import written as w
from derive.kernel.deadline import bounded
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named
from derive.kernel.reworking import Quantity, same_value, traced
from derive.kernel.solution import Answer
from derive.marking.carried_values import Carried, Implied, carried, nearest_within
from derive.marking.keys import Key
from derive.marking.mistakes import gives
from derive.marking.quantities import cannot_tell
from derive.marking.verdict import Verdict

Changes = dict[Quantity, Basic]
Way = tuple[str, tuple[Implied, ...]] | None
_SECONDS = 1.0
_REMEMBERED = 4096


class FollowThrough:
    """What each answer of an exam rests on. It is found once, when first needed, and serves every student."""

    def __init__(self, exam: Exam) -> None:
        self._answers = exam.answers
        self._question = {id: part.question for part in exam.parts for id in part.answers}
        self._later: dict[str, Later] = {}

    def rests_on(self, id: str) -> tuple[str, ...]:
        """The ids of the earlier answers from which an error can be carried into this one."""
        return tuple(self._of(id).links)

    def separate_questions(self) -> list[frozenset[int]]:
        """The questions' numbers, in groups between which no error can be carried."""
        groups: list[frozenset[int]] = []
        for id, question in self._question.items():
            linked = frozenset([question, *(self._question[other] for other in self._earlier(id))])
            groups = [*(x for x in groups if not x & linked), linked.union(*(x for x in groups if x & linked))]
        return groups

    def script(self, verdicts: Mapping[str, Verdict]) -> dict[str, Verdict]:
        """One student's verdicts by id, with `follows_from` filled in where a wrong answer follows from others."""
        return {id: self._of(id).judge(verdict, verdicts) for id, verdict in verdicts.items()}

    def _of(self, id: str) -> Later:
        if id not in self._answers:
            raise InputError(f"this exam has no answer {id!r}; they are {', '.join(self._answers)}")
        if id not in self._later:
            self._later[id] = Later(Key.of(self._answers[id]), self._earlier(id))
        return self._later[id]

    def _earlier(self, id: str) -> dict[str, Answer]:
        ids = list(self._answers)
        chains = {chain for block in self._answers[id].blocks for chain in block.derivations}
        # Across questions a name may mean something else, so only the very same working counts.
        return {
            other: self._answers[other]
            for other in ids[: ids.index(id)]
            if self._question[other] == self._question[id] or self._answers[other].working in chains
        }


@dataclass(frozen=True)
class Link:
    """How an earlier answer enters a later one.

    It `stands` there itself, perhaps at other arguments; or both come from a worked result, which it `implies`.
    """

    stands: dict[Quantity, dict[Basic, Basic]]
    implies: tuple[tuple[Implied, ...], ...]


class Later:
    """A key whose answer may rest on the `earlier` ones, which are in order."""

    def __init__(self, key: Key, earlier: Mapping[str, Answer]) -> None:
        if key.answer is None:
            raise InputError(
                "follow-through needs a solution with one main answer as the key, or one of its `.answers`"
            )
        self._key, self._answer, self._earlier = key, key.answer, dict(earlier)
        # Many students of a class carry the same values.
        self._remembered = lru_cache(_REMEMBERED)(lambda values, way: self._rework(dict(values), way))

    @cached_property
    def _root(self) -> Quantity:
        return traced(self._answer)

    @cached_property
    def links(self) -> dict[str, Link]:
        found = {id: self._link(answer) for id, answer in self._earlier.items()}
        return {id: link for id, link in found.items() if link.stands or link.implies}

    def judge(self, verdict: Verdict, earlier: Mapping[str, Verdict]) -> Verdict:
        if verdict.status != "wrong" or verdict.fault in ("inexact", "form") or verdict.reading is None:
            return verdict
        if not self._earlier.keys() & earlier.keys():
            return verdict
        try:
            used = bounded(self._followed, verdict, earlier, seconds=_SECONDS) if self.links else None
        except InternalError as error:
            return replace(cannot_tell(error.message), reading=verdict.reading)
        if not used:
            return verdict
        names = " and ".join([", ".join(used[:-1]), used[-1]] if used[1:] else used)
        reason = f"This is not the right answer, but it is worked correctly from your own result for {names}."
        return replace(verdict, reason=reason, mistakes=(), follows_from=used)

    def _followed(self, verdict: Verdict, earlier: Mapping[str, Verdict]) -> tuple[str, ...]:
        theirs = {}
        for id in self.links:
            with suppress(DeriveError):
                if id in earlier and (own := carried(earlier[id], self._earlier[id])):
                    theirs[id] = own
        if verdict.fault == "digits" and all(x.is_right for x in theirs.values()):
            return ()
        for way in self._ways(theirs):
            with suppress(DeriveError):
                if used := self._follows(verdict.reading, theirs, way):
                    return used
        return ()

    def _link(self, earlier: Answer) -> Link:
        beneath = self._root.rests_on
        stands = {x: at for x in beneath if (at := _stands_as(earlier, x, self._answer)) is not None}
        return Link(stands, () if stands else tuple(_shared(traced(earlier), beneath)))

    def _ways(self, theirs: Mapping[str, Carried]) -> Iterator[Way]:
        """The earlier answers as they stand, and then with each result that a wrong one implies."""
        yield None
        for id, own in reversed(list(theirs.items())):
            if not own.is_right:
                yield from ((id, implied) for implied in self.links[id].implies)

    def _follows(self, reading: Basic, theirs: Mapping[str, Carried], way: Way) -> tuple[str, ...]:
        values = {id: own.value for id, own in theirs.items()}
        if not (found := self._reworked(values, way)):
            return ()
        result, used = found
        blamed = tuple(id for id in used if not theirs[id].is_right) or used
        if self._agrees(reading, result):
            return blamed
        rounded = any(theirs[id].unrounded for id in used)
        if not (rounded and self._agrees(reading, nearest_within(reading, self._answer, result, None))):
            return ()
        # The student may have gone on with more digits than were written down.
        moved = [[self._reworked(values | {id: x}, way) for x in pair] for id in used for pair in theirs[id].unrounded]
        ends = [[x[0] for x in pair if x] for pair in moved]
        return blamed if self._agrees(reading, nearest_within(reading, self._answer, result, ends)) else ()

    def _agrees(self, reading: Basic, result: Basic | None) -> bool:
        return result is not None and gives(reading, self._key, self._answer.shaped(result))

    def _reworked(self, values: Mapping[str, Basic], way: Way) -> tuple[Basic, tuple[str, ...]] | None:
        return self._remembered(tuple(values.items()), way)

    def _rework(self, values: Mapping[str, Basic], way: Way) -> tuple[Basic, tuple[str, ...]] | None:
        changes: Changes = {}
        source: dict[Quantity, str] = {}
        for id, value in values.items():
            for quantity, at in self.links[id].stands.items():
                changes[quantity], source[quantity] = value.xreplace(at), id
        for implied in way[1] if way else ():
            if way is None or (solved := implied.solved(values[way[0]])) is None:
                return None
            for quantity in implied.later:
                changes[quantity], source[quantity] = solved, way[0]
        found = self._root.reworked(changes.get)
        if found is None or found.value.has(sp.nan, sp.zoo, sp.I):
            return None
        used = {source[quantity] for quantity in found.changed}
        return found.value, tuple(id for id in self._earlier if id in used)


def _stands_as(earlier: Answer, part: Quantity, later: Answer) -> dict[Basic, Basic] | None:
    """The values for its variables at which `earlier` is `part`, if it is. An equal number alone is not enough."""
    if earlier.working is not None and part.chain == earlier.working:
        return {}
    label = earlier.label
    if part.label is None:
        shown = isinstance(earlier.result, w.Rounded) and earlier.result.source == part.value
        return {} if shown and earlier.blocks and set(earlier.blocks) <= set(later.blocks) else None
    if label is None or earlier.relation not in "=≈":
        return None
    if part.is_same(Quantity(label, earlier.expr)):
        return {}
    if not (isinstance(label, Named) and isinstance(part.label, Named) and label.notation == part.label.notation):
        return None
    pairs = [(old, new) for old, new in zip(label.arguments, part.label.arguments, strict=True) if old != new]
    if not all(old.is_Symbol for old, _ in pairs):
        return None
    at = {old: meaning(new) for old, new in pairs}
    by_definition = label.notation.definition is not None and meaning(part.label, earlier.bindings) == part.value
    return at if by_definition or same_value(earlier.expr.xreplace(at), part.value) else None


def _shared(earlier: Quantity, beneath: tuple[Quantity, ...]) -> Iterator[tuple[Implied, ...]]:
    """Each worked result behind both answers; or for an interval, the nearest such result behind each end."""
    options: list[Implied] = []
    for part in earlier.rests_on:
        if part.is_worked_out and (later := tuple(x for x in beneath if x.is_same(part))):
            options += Implied.each(earlier, part, later)
    if not isinstance(earlier.value, sp.Tuple):
        yield from ((option,) for option in options)
        return
    ends = [next((x for x in options if x.end == end), None) for end in range(len(earlier.value))]
    if len({x.later for x in ends if x}) == len(found := tuple(x for x in ends if x)) and found:
        yield found
