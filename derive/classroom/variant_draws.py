"""Gives each seat a code and a draw of the exam that depend on no later seat."""

from __future__ import annotations

import hashlib
import itertools
import json
import os
import shlex
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from derive.classroom import work
from derive.classroom.record import Variant, keys_of
from derive.classroom.variant_roster import Seat
from derive.errors import DeriveError, InputError
from derive.exam.course import Course
from derive.exam.exam import Exam
from derive.exam.loading import draw_exam
from derive.kernel.numbers import working_under

# With no vowels or digits, a code is never a word, and a spreadsheet never takes it for a number or a date.
_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"
_CODE_LENGTH = 5
_MOST_TRIES = 6
_MOST_NAMED = 5


@dataclass(frozen=True)
class Draws:
    """A variant for each seat, what `view` made of each, and the groups of codes that have the same answers."""

    variants: tuple[Variant, ...]
    views: tuple[Any, ...]
    duplicates: tuple[tuple[str, ...], ...]


def draw_variants(
    problem: str | os.PathLike[str],
    course: Course,
    seats: Sequence[Seat],
    *,
    seed: int,
    executor: Executor | None = None,
    printed: Sequence[Variant] = (),
    view: Callable[[Exam, Variant], Any] | None = None,
) -> Draws:
    """A seat takes the first of its own draws whose answers no earlier seat has. A `printed` one keeps its draw.

    `view` is called in the worker, since an exam does not pickle.
    """
    kept = {_seat_of(variant).identity: variant for variant in printed}
    codes = {variant.code for variant in printed}
    plans = []
    for seat in seats:
        if old := kept.get(seat.identity):
            plans.append([Variant(code=old.code, seed=old.seed, **asdict(seat))])
            continue
        code = next(code for code in _codes(seed, seat) if code not in codes)
        codes.add(code)
        seeds = (_digest(seed, seat, f"draw {attempt}") % 10**12 for attempt in range(_MOST_TRIES))
        plans.append([Variant(code=code, seed=own, **asdict(seat)) for own in seeds])

    job = partial(_draw, os.path.abspath(problem), course, view)
    tried: list[list[tuple[Variant, Any]]] = [[] for _ in seats]
    wanting = list(range(len(seats)))
    with work.workers(executor, len(seats)) as pool:
        while wanting:
            tasks = [plans[index][len(tried[index])] for index in wanting]
            outcomes = list(work.run(job, tasks, executor=pool, label="Drawing"))
            if errors := [(task, x) for task, x in zip(tasks, outcomes, strict=True) if isinstance(x, DeriveError)]:
                raise failed(problem, course, errors)
            for index, outcome in zip(wanting, outcomes, strict=True):
                assert isinstance(outcome, tuple)
                tried[index].append(outcome)
            taken, chosen, wanting = set(map(_answers, printed)), [], []
            for index, draws in enumerate(tried):
                fresh = next((draw for draw in draws if _answers(draw[0]) not in taken), None)
                if fresh is None and len(draws) < len(plans[index]):
                    wanting.append(index)
                chosen.append(fresh or draws[0])
                taken.add(_answers(chosen[-1][0]))
    variants, views = zip(*chosen, strict=True)
    return Draws(variants, views, _duplicates(variants))


def _seat_of(variant: Variant) -> Seat:
    return Seat(variant.number, variant.student, variant.name)


def failed(problem: str | os.PathLike[str], course: Course, errors: list[tuple[Variant, DeriveError]]) -> DeriveError:
    """The first error, with the way to see it again and the seeds of the others."""
    (variant, error), *others = errors
    # An error of the file as a whole has nothing to do with the draw.
    if error.place and error.place.line is None:
        return error
    command = f"derive build {shlex.quote(os.fspath(problem))} --seed {variant.seed}"
    lines = [
        error.message,
        f"This is variant {variant.code}, drawn with seed {variant.seed}. To see it alone: {command}"
        + " --tables" * course.conventions.table_mode,
        "To reject such draws, raise Redraw in `exam`.",
    ]
    if others:
        seeds = ", ".join(str(other.seed) for other, _ in others[:_MOST_NAMED])
        lines.append(f"{len(others)} more failed, with seeds {seeds}" + ", …" * (len(others) > _MOST_NAMED))
    return type(error)("\n  ".join(lines), error.place)


def _draw(
    problem: str, course: Course, view: Callable[[Exam, Variant], Any] | None, variant: Variant
) -> tuple[Variant, Any] | DeriveError:
    try:
        with work.ONE_THREAD, working_under(course.conventions):
            exam = draw_exam(problem, course, variant.seed)
            return replace(variant, answers=keys_of(exam, course)), view(exam, variant) if view else None
    except DeriveError as error:
        return error
    except Exception as error:
        return InputError(f"derive itself failed ({type(error).__name__}: {error})")


def _digest(seed: int, seat: Seat, purpose: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed}\n{seat.identity}\n{purpose}".encode()).digest())


def _codes(seed: int, seat: Seat) -> Iterator[str]:
    for attempt in itertools.count():
        number, base = _digest(seed, seat, f"code {attempt}"), len(_LETTERS)
        yield "".join(_LETTERS[number // base**place % base] for place in range(_CODE_LENGTH))


def _answers(variant: Variant) -> str:
    return json.dumps([key.key for key in variant.answers])


def _duplicates(variants: Sequence[Variant]) -> tuple[tuple[str, ...], ...]:
    groups: dict[str, list[str]] = {}
    for variant in variants:
        groups.setdefault(_answers(variant), []).append(variant.code)
    return tuple(tuple(codes) for codes in groups.values() if len(codes) > 1)
