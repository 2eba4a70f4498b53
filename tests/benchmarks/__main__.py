"""Prints the table of docs/benchmarks.md. The exit status is 1 if a target is missed."""

import argparse
import compileall
import os
import platform
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import building
import checking
import classes
import sizes
import structures
from measuring import HEADING, ROOT, keep_to_two_cores


def main():
    sections = {
        "build": building.cold,
        "watch": building.watched,
        "systems": lambda folder: structures.beside_peers(),
        "checker": lambda folder: checking.beside_math_verify(options.cases),
        "variants": lambda folder: classes.variants(folder, options.variants, options.tenfold),
        "marking": lambda folder: classes.marking(folder, options.students, options.tenfold),
        "sizes": sizes.tenfold,
    }
    parser = argparse.ArgumentParser(prog="python tests/benchmarks", description=__doc__)
    parser.add_argument("only", nargs="*", metavar="SECTION", help=f"any of {', '.join(sections)} (default: all)")
    parser.add_argument("--cases", type=Path, metavar="FOLDER", help="more .jsonl files of cases for the checker")
    parser.add_argument("--tenfold", action="store_true", help="also run ten times the variants and the students")
    parser.add_argument("--variants", type=int, default=200, metavar="N")
    parser.add_argument("--students", type=int, default=500, metavar="N")
    options = parser.parse_args()
    if unknown := [name for name in options.only if name not in sections]:
        parser.error(f"there is no section {unknown[0]}: choose from {', '.join(sections)}")
    if sys.platform != "linux":
        parser.error("the benchmarks need Linux, to keep to two cores and to read the memory in use")

    keep_to_two_cores()
    # As pip does on installing, and did for sympy.
    compileall.compile_dir(ROOT / "derive", quiet=1)
    machine = f"{platform.machine()}, {len(os.sched_getaffinity(0))} cores, load {os.getloadavg()[0]:.1f} at the start"
    print(f"Python {platform.python_version()}, sympy {version('sympy')}, {machine}.\n\n{HEADING}", flush=True)
    missed = False
    for name in options.only or sections:
        with tempfile.TemporaryDirectory(prefix="derive-") as folder:
            for line in sections[name](Path(folder)):
                print(line, flush=True)
                missed |= line.holds is False
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
