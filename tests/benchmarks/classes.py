"""Variants for a class, and the marking of its answers, in cold builds of the same exam."""

import csv
import random

from measuring import GIGABYTE, RESIT, ROOT, Line, at_most, cold_build, derive

from derive.exam.course import Course
from derive.exam.loading import load_exam
from derive.kernel import written as w
from derive.kernel.meaning import meaning
from derive.kernel.plain import plain
from derive.kernel.rounding import is_known, value_of

QUIZ = ROOT / "problems" / "quizzes" / "five_topics.py"
KINDS = {"right": 50, "carelessly rounded": 15, "slipped": 12, "stray": 15, "blank": 7, "unreadable": 1}


def variants(folder, count, tenfold):
    def keys(count):
        return derive("build", QUIZ, "-o", folder / f"keys-{count}", "--variants", count, "--layout", "key")

    cold = cold_build(QUIZ, folder).seconds
    whole = derive("build", QUIZ, "-o", folder / "all", "--variants", count)
    measured = f"{whole}; cold build {cold:.2f} s"
    yield at_most(0.2, f"{count} variants, in cold builds each", measured, whole.seconds / count / cold)
    yield from grown(f"Keys of {10 * count:,} variants", (keys(count), keys(10 * count)) if tenfold else None)


def marking(folder, students, tenfold):
    exam = load_exam(RESIT, Course.nearest(RESIT))

    def marked(students):
        sheet = folder / f"{students}.csv"
        write_class(sheet, exam, students)
        return derive("grade", RESIT, sheet, "-o", folder / str(students), "--no-feedback", "--no-report")

    cold, usual = cold_build(RESIT, folder).seconds, marked(students)
    benchmark = f"Marking {students} students × {len(exam.answers)} answers, in cold builds"
    yield at_most(10, benchmark, f"{usual}; cold build {cold:.2f} s", usual.seconds / cold)
    yield from grown(f"Marking {10 * students:,} students", (usual, marked(10 * students)) if tenfold else None)


def grown(benchmark, costs):
    if costs is None:
        yield Line(benchmark, "skipped: set TENFOLD=1")
        return
    usual, large = costs
    times = f"{large.seconds:.1f} s; {usual.seconds:.1f} s"
    yield at_most(11, f"{benchmark}: time, against a tenth as many", times, large.seconds / usual.seconds)
    yield at_most(1, f"{benchmark}: memory, in GB", f"{large.megabytes:.0f} MB", large.megabytes / GIGABYTE)


def typed(answer, slips, rng):
    (kind,) = rng.choices(list(KINDS), list(KINDS.values()))
    if kind in ("blank", "unreadable"):
        return "" if kind == "blank" else rng.choice(["?", "see my sheet (p. 2", "0.5 +", "..."])
    value = rng.choice(slips) if kind == "slipped" and slips else answer.value
    ends = value if isinstance(value, tuple) else (value,)
    if not all(isinstance(x, float) for x in ends):
        if kind == "stray":
            return "reject" if isinstance(value, str) else plain(answer.result).replace("-", "+", rng.randint(1, 2))
        return value if isinstance(value, str) else plain(answer.result)
    spread = {"carelessly rounded": 0.001, "stray": 0.4}.get(kind, 0)
    digits = rng.choice([3, 4, 4, 4, 5, 6])
    numbers = [f"{x * (1 + rng.uniform(-spread, spread)):.{digits}g}" for x in ends]
    text = f"[{'; '.join(numbers)}]" if isinstance(value, tuple) else numbers[0]
    return text.replace(".", ",") if rng.random() < 0.1 else text


def slipped(answer):
    for _, result in answer.slipped:
        ends = [meaning(x) for x in (result.args[:2] if isinstance(result, w.Span) else [result])]
        if all(map(is_known, ends)):
            values = tuple(float(value_of(w.Rounded(x, 0, 0))) for x in ends)
            yield values if len(values) == 2 else values[0]


def write_class(path, exam, students):
    rng = random.Random(students)
    slips = {id: list(slipped(answer)) for id, answer in exam.answers.items()}
    answers = exam.answers
    rows = [[typed(answer, slips[id], rng) for id, answer in answers.items()] for _ in range(students)]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["student", *answers], *([f"{i:05}", *row] for i, row in enumerate(rows))])
