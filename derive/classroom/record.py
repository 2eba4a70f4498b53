"""The record of what was printed: each variant's code, seed, student and keys."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from derive.classroom.recorded_formulas import same_formula
from derive.errors import InputError, Place
from derive.exam.course import Course, course_for
from derive.exam.exam import Exam
from derive.exam.loading import load_exam
from derive.kernel.numbers import working_under
from derive.kernel.plain import plain
from derive.kernel.solution import Answer

VERSION = 1
# Far finer than any printed digit, and far coarser than the differences between platforms.
_SAME = 1e-9
_WAY_OUT = "Build into another folder, or pass --overwrite if those papers were never handed out"


@dataclass(frozen=True)
class Key:
    """One answer. `key` is what is compared: a number, a text or a list of them. `shown` is for people."""

    id: str
    key: Any
    shown: str


@dataclass(frozen=True, kw_only=True)
class Variant:
    """One paper. It has a `number` or, from a roster, a `student`. Its exam is drawn by `random.Random(seed)`."""

    code: str
    seed: int
    number: int | None = None
    student: str | None = None
    name: str = ""
    answers: tuple[Key, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Record:
    """One run of variants. `problem` is the name of the problem file, and `tables` says whether table mode was on."""

    problem: str
    seed: int
    tables: bool
    variants: tuple[Variant, ...]

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Record:
        place = Place(os.fspath(path))
        try:
            data = json.loads(Path(path).read_bytes())
            version = data["version"]
            if version <= VERSION:
                variants = tuple(map(_variant, data["variants"]))
                return cls(problem=data["problem"], seed=data["seed"], tables=data["tables"], variants=variants)
        except OSError as error:
            raise InputError(f"cannot read this record of variants: {error.strerror}", place) from None
        except (ValueError, KeyError, TypeError):
            raise InputError("this is not a record of variants, or it is damaged", place) from None
        message = f"this record has version {version}, and this derive reads up to {VERSION}: upgrade derive-exams"
        raise InputError(message, place)

    def encoded(self) -> bytes:
        return json.dumps({"version": VERSION, **asdict(self)}, indent=1, ensure_ascii=False).encode() + b"\n"

    def exam(self, problem: str | os.PathLike[str], variant: Variant, course: Course) -> Exam:
        """The exam of a variant, as it was printed. Refuses if the problem file no longer gives its keys."""
        course = course_for(problem, course, tables=self.tables)
        exam = load_exam(problem, course, seed=variant.seed)
        if found := changes(variant.answers, keys_of(exam, course)):
            raise InputError(
                f"this file no longer gives the keys that were printed for variant {variant.code}: {'; '.join(found)}",
                Place(os.fspath(problem)),
            )
        return exam


def record_path(problem: str | os.PathLike[str], folder: str | os.PathLike[str]) -> Path:
    return Path(folder, f"{Path(problem).stem}-variants.json")


def keys_of(exam: Exam, course: Course) -> tuple[Key, ...]:
    with working_under(course.conventions):
        return tuple(Key(id, _key(answer), plain(answer.result)) for id, answer in exam.answers.items())


def changes(printed: tuple[Key, ...], now: tuple[Key, ...]) -> list[str]:
    """A phrase for each answer that differs."""
    before, after = ({key.id: key for key in keys} for keys in (printed, now))
    found = []
    for id in before | after:
        if id not in before or id not in after:
            found.append(f"{id} is {'gone' if id in before else 'new'}")
        elif not _same(before[id].key, after[id].key):
            alike = before[id].shown == after[id].shown
            old, new = (key.key if alike else key.shown for key in (before[id], after[id]))
            found.append(f"{id} was {old} and is now {new}")
    return found


def earlier_record(path: Path, overwrite: bool) -> Record | None:
    try:
        return Record.load(path) if os.path.lexists(path) else None
    except InputError as error:
        if overwrite:
            return None
        raise InputError(f"{error.message}. {_WAY_OUT}", error.place) from None


def check_same_run(old: Record, seed: int, tables: bool, by_roster: bool, path: Path) -> None:
    differences = {
        f"with seed {old.seed}": old.seed != seed,
        "with --tables" if old.tables else "without --tables": old.tables != tables,
        "without a roster" if by_roster else "from a roster": (old.variants[0].student is not None) != by_roster,
    }
    if how := " and ".join(phrase for phrase, differs in differences.items() if differs):
        raise InputError(f"this is the record of another run, made {how}. {_WAY_OUT}", Place(str(path)))


def merged(printed: Sequence[Variant], drawn: Sequence[Variant], path: Path) -> tuple[Variant, ...]:
    """A variant that is no longer asked for stays on record, since its paper may be in a student's hands."""
    recorded = {variant.code: variant for variant in printed}
    for variant in drawn:
        if variant.code in recorded and (found := changes(recorded[variant.code].answers, variant.answers)):
            message = f"the problem file no longer gives the keys recorded for variant {variant.code}: {found[0]}"
            raise InputError(f"{message}. {_WAY_OUT}", Place(str(path)))
        recorded[variant.code] = variant
    return tuple(recorded.values())


def _variant(data: dict[str, Any]) -> Variant:
    variant = Variant(**{**data, "answers": tuple(Key(**key) for key in data["answers"])})
    if type(variant.seed) is not int or not str.isalnum(variant.code):
        raise ValueError
    return variant


def _key(answer: Answer) -> Any:
    value = answer.value
    return str(answer.expr) if value is None else _plain_data(value)


def _plain_data(value: Any) -> Any:
    if isinstance(value, frozenset):
        return sorted(map(_plain_data, value), key=json.dumps)
    if isinstance(value, tuple):
        return [_plain_data(item) for item in value]
    if isinstance(value, float) and math.isfinite(value):
        return float(f"{value:.12g}")
    return value if isinstance(value, int | str) else str(value)


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_SAME)
    return bool(old == new) or (isinstance(old, str) and isinstance(new, str) and same_formula(old, new, _SAME))
