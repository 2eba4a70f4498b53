"""A cold build and a rebuild on save, as ratios of the floor: importing sympy, plus one plain pass of TeX."""

import shutil
import statistics
import subprocess
import sys
import time

from measuring import RESIT, ROOT, Line, at_most, derive, python, timed

from derive.typeset import texlog
from derive.typeset.engine import TIME_LIMIT, find_engine

ROUNDS = 5
EDITS = {
    "a word": lambda source, turn: source + f"exam.title += '{turn}'\n",
    "a given": lambda source, turn: source.replace("1140", str(1150 + 10 * turn)),
}


def cold(folder):
    rounds = []
    for turn in range(ROUNDS):
        output = folder / str(turn)
        rounds.append((derive("build", RESIT, "-o", output).seconds, floor(output / f"{RESIT.stem}.tex")))
    yield against_floor(2.5, f"Cold build of `{RESIT.stem}`", rounds)

    command = [sys.executable, "-X", "importtime", "-m", "derive", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    packages = {line.split("|")[-1].strip().split(".")[0] for line in imports}
    found = "imports sympy" if "sympy" in packages else "imports no sympy"
    holds = "derive" in packages and "sympy" not in packages
    yield Line("`derive --help`", f"{derive('--help').seconds:.2f} s, {found}", "", "no sympy", holds)


def watched(folder):
    source = RESIT.read_text(encoding="utf-8")
    problem = folder / RESIT.name
    shutil.copy(RESIT, folder)
    shutil.copy(ROOT / "problems" / "course.toml", folder)
    command = [sys.executable, "-m", "derive", "build", "--watch", problem.name]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as watching:
        try:
            await_pdf(watching)
            for kind, edit in EDITS.items():
                rounds = []
                for turn in range(ROUNDS):
                    # Nobody saves twice within a second, and TeX reads the next preamble meanwhile.
                    time.sleep(1)
                    least = floor(folder / "build" / f"{RESIT.stem}.tex")
                    problem.write_text(edit(source, turn), encoding="utf-8")
                    rounds.append((timed(lambda: await_pdf(watching))[0], least))
                yield against_floor(1, f"Rebuild under `--watch`, after changing {kind}", rounds)
        finally:
            watching.terminate()


def await_pdf(watching):
    for line in watching.stdout:
        if ".pdf" in line:
            return
        if f"{RESIT.name}:" in line:
            sys.exit(line)
    sys.exit("derive build --watch stopped")


def floor(tex):
    folder = tex.parent / "floor"
    folder.mkdir()
    shutil.copy(tex, folder / f"{texlog.JOB}.tex")
    engine = find_engine()
    seconds, (succeeded, log) = timed(lambda: engine.run(folder, (), TIME_LIMIT))
    shutil.rmtree(folder)
    if not succeeded:
        sys.exit(log)
    return seconds + python("-c", "import sympy").seconds


def against_floor(target, benchmark, rounds):
    seconds, least = map(statistics.median, zip(*rounds, strict=True))
    ratio = statistics.median(ours / theirs for ours, theirs in rounds)
    return at_most(target, benchmark, f"{seconds:.2f} s; floor {least:.2f} s", ratio)
