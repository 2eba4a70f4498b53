"""A rebuild under --watch as a ratio of the floor: importing sympy, plus one plain pass of TeX.

Run it as `python tests/benchmarks/watch_speed.py`. Each time runs from the save to the line that names the PDF.
"""

import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from derive.typeset.engine import compile_pdf

PROBLEMS = Path(__file__).parents[2] / "problems"
ROUNDS = 5
EDITS = {
    "a word": lambda source, turn: source + f"exam.title += '{turn}'\n",
    "a given": lambda source, turn: source.replace("1140", str(1150 + 10 * turn)),
}


def timed(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def main():
    source = (PROBLEMS / "exams" / "resit_2017.py").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as name:
        problem = Path(name, "resit.py")
        problem.write_text(source, encoding="utf-8")
        shutil.copy(PROBLEMS / "course.toml", name)
        command = [sys.executable, "-m", "derive", "build", "--watch", "resit.py"]
        with subprocess.Popen(command, cwd=name, stdout=subprocess.PIPE) as watching:
            try:
                watching.stdout.readline()
                tex = Path(name, "build", "resit.tex").read_text(encoding="utf-8")
                for kind, edit in EDITS.items():
                    ratios = []
                    for turn in range(ROUNDS):
                        time.sleep(1)
                        floor = timed(lambda: subprocess.run([sys.executable, "-c", "import sympy"], check=True))
                        floor += timed(lambda: compile_pdf(tex))
                        problem.write_text(edit(source, turn), encoding="utf-8")
                        ratios.append(timed(watching.stdout.readline) / floor)
                    print(f"after changing {kind}: median {statistics.median(ratios):.2f}, most {max(ratios):.2f}")
            finally:
                watching.send_signal(signal.SIGTERM)


if __name__ == "__main__":
    main()
