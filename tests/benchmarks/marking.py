"""Time and memory of marking a class, in cold builds: python tests/benchmarks/marking.py [EXAM.py] [--students N …]

Each run is a fresh `derive grade`, without its PDFs, on a simulated class. Needs a Unix.
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from derive.exam.course import Course
from derive.exam.loading import load_exam
from derive.kernel import written as w
from derive.kernel.meaning import meaning
from derive.kernel.plain import plain
from derive.kernel.rounding import is_known, value_of

EXAM = Path(__file__).parents[2] / "problems" / "exams" / "resit_2017.py"
KINDS = {"right": 50, "carelessly rounded": 15, "slipped": 12, "stray": 15, "blank": 7, "unreadable": 1}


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
    return len({cell for row in rows for cell in enumerate(row)})


def measured(*arguments):
    """Seconds on the clock, seconds of processor, and the megabytes of the largest process."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "derive", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"derive {arguments[0]} failed")
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("exam", nargs="?", type=Path, default=EXAM)
    parser.add_argument("--students", nargs="+", type=int, default=[500, 5000])
    options = parser.parse_args()
    exam = load_exam(options.exam, Course.nearest(options.exam))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        clock, processor, _ = sorted(measured("build", options.exam, "-o", folder) for _ in range(3))[1]
        print(f"cold build: {clock:.1f} s, {processor:.1f} s of processor", flush=True)
        for students in options.students:
            sheet = folder / f"{students}.csv"
            distinct = write_class(sheet, exam, students)
            run = measured("grade", options.exam, sheet, "-o", folder / str(students), "--no-feedback", "--no-report")
            print(
                f"{students} × {len(exam.answers)} answers, {distinct} distinct: {run[0]:.1f} s = {run[0] / clock:.1f}"
                f" builds; processor {run[1]:.1f} s = {run[1] / processor:.1f} builds; largest process {run[2]:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
