"""Time and memory of variants beside a cold build, on Linux: python tests/benchmarks/variants.py [--variants N]"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

QUIZ = Path(__file__).parents[2] / "problems" / "quizzes" / "five_topics.py"


def megabytes(pid):
    """The memory of a process and all below it, with shared pages counted once."""
    with suppress(OSError, IndexError):
        own = int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024
        return own + sum(map(megabytes, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))
    return 0


def cpu_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def build(problem, *options):
    """Seconds on the clock, seconds of CPU and peak megabytes of one `derive build` in a new process."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "derive", "build", problem, "-o", folder, *options]
        start, cpu, peak = time.perf_counter(), cpu_seconds(), 0
        process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
        while process.returncode is None:
            peak = max(peak, megabytes(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.25)
        if process.returncode:
            sys.exit(process.returncode)
        return time.perf_counter() - start, cpu_seconds() - cpu, peak


def report(name, wall, cpu, peak):
    print(f"{name:<24}{wall:8.1f} s{cpu:8.1f} s CPU{peak:7.0f} MB   load {os.getloadavg()[0]:.1f}", flush=True)
    return wall, cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", nargs="?", default=QUIZ)
    parser.add_argument("--variants", type=int, default=200)
    options = parser.parse_args()
    problem, count = options.problem, options.variants
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])

    cold = report("one cold build", *map(statistics.median, zip(*(build(problem) for _ in range(3)), strict=True)))
    whole = report(f"{count} variants", *build(problem, "--variants", count))
    few, many = (
        report(f"keys of {n}", *build(problem, "--variants", n, "--layout", "key")) for n in (count, 10 * count)
    )
    for index, clock in enumerate(("On the clock", "In CPU time")):
        print(
            f"{clock}: a variant takes {whole[index] / count / cold[index]:.3f} of a cold build, "
            f"and ten times the keys take {many[index] / few[index]:.1f} times as long."
        )


if __name__ == "__main__":
    main()
