"""How every benchmark is timed and reported. Memory is read from /proc, so it needs Linux."""

import os
import statistics
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
RESIT = ROOT / "problems" / "exams" / "resit_2017.py"
HEADING = "| Benchmark | Measured | Ratio | Target | Holds |\n|---|---|---|---|---|"
GIGABYTE = 1024
_BETWEEN_SAMPLES = 0.2


class Cost(NamedTuple):
    """Seconds on the clock, and the peak memory of all the processes together."""

    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


class Line(NamedTuple):
    """A row of the table. `holds` is None if it has no target, or was skipped."""

    benchmark: str
    measured: str
    ratio: str = ""
    target: str = ""
    holds: bool | None = None

    def __str__(self):
        return f"| {' | '.join(self[:4])} | { {True: 'yes', False: '**no**', None: ''}[self.holds] } |"


def at_most(target, benchmark, measured, ratio):
    return Line(benchmark, measured, f"{ratio:.2f}", f"≤ {target}", ratio <= target)


def at_least(target, benchmark, measured, ratio):
    return Line(benchmark, measured, f"{ratio:.2f}", f"≥ {target}", ratio >= target)


def timed(action, clock=time.perf_counter):
    """The seconds that `action` takes, and what it returns."""
    started = clock()
    result = action()
    return clock() - started, result


def python(*arguments, refusal=""):
    """The cost of a new Python process. It must succeed, or else fail with the words of the `refusal` expected."""
    command = [sys.executable, *map(str, arguments)]
    samples, ended = [0], threading.Event()

    def sample():
        while not ended.wait(_BETWEEN_SAMPLES):
            samples.append(_megabytes(process.pid))

    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        threading.Thread(target=sample, daemon=True).start()
        complaint = process.communicate()[1]
    ended.set()
    if bool(process.returncode) != bool(refusal) or refusal not in complaint:
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}:\n{complaint}")
    return Cost(time.perf_counter() - started, max(samples))


def derive(*arguments, refusal=""):
    return python("-m", "derive", *arguments, refusal=refusal)


def median(costs):
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def cold_build(problem, folder):
    """The median of three builds, each by a new process into a new folder."""
    return median(derive("build", problem, "-o", folder / f"{problem.stem}-{turn}") for turn in range(3))


def keep_to_two_cores():
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])


def _megabytes(pid):
    """The memory of a process and all below it, with shared pages counted once."""
    with suppress(OSError, IndexError):
        own = int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024
        children = [pid for task in Path(f"/proc/{pid}/task").iterdir() for pid in _children(task)]
        return own + sum(map(_megabytes, children))
    return 0


def _children(task):
    with suppress(OSError):
        return (task / "children").read_text().split()
    return []
