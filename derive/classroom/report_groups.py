"""The wrong answers to one thing asked, in groups that say the same."""

from __future__ import annotations

import bisect
import math
import random
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import sympy as sp
from sympy import Basic

from derive.classroom.scripts import Marked
from derive.classroom.work import ONE_THREAD
from derive.errors import DeriveError
from derive.kernel.deadline import bounded
from derive.kernel.meaning import meaning
from derive.marking.comparison import compare
from derive.marking.digits import Typed
from derive.marking.keys import Key
from derive.marking.verdict import Verdict

# Rounding to three digits moves a number by no more than this share of it.
_NEAR = 0.006
_MOST_TRIED = 3
_WORK = 100_000


@dataclass
class Group:
    """`verdict` is that on the commonest member, and `spellings` counts what was typed."""

    verdict: Verdict
    spellings: Counter[str] = field(default_factory=Counter)

    @property
    def count(self) -> int:
        return self.spellings.total()


def grouped(answers: Iterable[Marked]) -> list[Group]:
    """The largest group first.

    A named mistake is one group, and so is following through from the same answers, whatever numbers they lead to in
    each variant. Of the rest, two are together if one would be marked right with the other as the key.
    """
    alike: dict[tuple[object, ...], Group] = {}
    given = list(answers)
    typed = Counter(answer.typed for answer in given)
    for answer in sorted(given, key=lambda x: (-typed[x.typed], x.typed)):
        verdict = answer.verdict
        said = " ".join(answer.typed.split()) if verdict.reading is None else verdict.reading
        cause = (verdict.mistakes, verdict.follows_from) if _is_explained(verdict) else (said,)
        alike.setdefault(cause, Group(verdict)).spellings[answer.typed.strip()] += 1
    with ONE_THREAD:
        return sorted(_merged(sorted(alike.values(), key=lambda x: -x.count)), key=lambda x: -x.count)


def _is_explained(verdict: Verdict) -> bool:
    return bool(verdict.mistakes or verdict.follows_from)


def _merged(groups: list[Group]) -> list[Group]:
    """Only answers of about the same size are compared, so the work grows with the class and not with its square."""
    kept: list[Group] = []
    sizes: list[tuple[float, int]] = []
    for group in groups:
        reading = group.verdict.reading
        if reading is not None and not _is_explained(group.verdict) and (size := _size(reading)) is not None:
            at = bisect.bisect_left(sizes, (size, 0))
            around = sizes[max(at - _MOST_TRIED, 0) : at + _MOST_TRIED]
            near = sorted((abs(x - size), index) for x, index in around if math.isclose(x, size, rel_tol=_NEAR))
            home = next((kept[i] for _, i in near[:_MOST_TRIED] if _same(group.verdict, kept[i].verdict)), None)
            if home is not None:
                home.spellings += group.spellings
                continue
            bisect.insort(sizes, (size, len(kept)))
        kept.append(group)
    return kept


def _same(one: Verdict, other: Verdict) -> bool:
    if one.fault != other.fault:
        return False
    try:
        return bool(bounded(compare, one.reading, Key(other.reading), work=_WORK))
    except DeriveError:
        return False


def _size(reading: Basic) -> float | None:
    """A number that equivalent answers share, but for rounding. None if there is none to be had."""
    try:
        size = bounded(_size_of_reading, reading, work=_WORK)
    except DeriveError:
        return None
    return size if size is not None and math.isfinite(size) else None


def _size_of_reading(reading: Basic) -> float:
    typed = Typed.of(reading)
    return abs(float(typed.value)) if typed else _size_of_meaning(meaning(reading))


def _size_of_meaning(value: Basic) -> float:
    if not isinstance(value, sp.Expr) or value.is_Matrix:
        return math.fsum(map(_size_of_meaning, value.args))
    point = {x: random.Random(str(x)).uniform(0.3, 0.9) for x in value.free_symbols}
    return 0.0 if value.is_infinite else abs(complex(value.evalf(subs=point)))
