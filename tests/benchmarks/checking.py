"""Accuracy and time of `derive.check` beside Math-Verify: python tests/benchmarks/checking.py FOLDER

FOLDER holds .jsonl files with one case a line: answer, key, expect, and perhaps exact and positive.
"""

import argparse
import json
import logging
import statistics
import sys
import time
from contextlib import suppress
from pathlib import Path

import sympy
from sympy.core.cache import clear_cache

import derive
from derive.marking.reading import read
from derive.typeset.formula import latex

ON_LATEX = "Math-Verify, given LaTeX"
CACHING = ("derive", "math_verify", "latex2sympy2_extended")


def by_derive(case):
    symbols = [sympy.Symbol(name, positive=True) for name in case.get("positive", ())]
    return derive.check(case["answer"], case["key"], symbols, case.get("exact", False)).status


def by_math_verify(case):
    from math_verify import parse, verify

    key, answer = (parse(f"${case[side]}$") for side in ("key", "answer"))
    if not answer or isinstance(answer[0], str):
        return "unreadable"
    return "correct" if verify(key, answer) else "wrong"


def in_latex(case):
    """The case as derive typesets it, since Math-Verify is made for LaTeX. What derive cannot read is left as it is."""
    changed = dict(case)
    for side in ("key", "answer"):
        with suppress(derive.InputError):
            changed[side] = latex(read(case[side]))
    return changed


def caches():
    """The memoised functions of both checkers that take arguments. One that takes none only builds a parser."""
    modules = [module for name, module in sys.modules.items() if name.split(".")[0] in CACHING]
    found = {x for module in modules for x in vars(module).values() if callable(x) and hasattr(x, "cache_clear")}
    return [x for x in found if x.__wrapped__.__code__.co_argcount and "regex" not in x.__name__]


def measure(checker, cases, repeats):
    """Each case's status, and its least processor time with every cache of results emptied first."""
    statuses = [checker(case) for case in cases]
    memoised, times = caches(), []
    for case in cases:
        runs = []
        for _ in range(repeats):
            clear_cache()
            for function in memoised:
                function.cache_clear()
            started = time.process_time()
            checker(case)
            runs.append(time.process_time() - started)
        times.append(min(runs))
    return statuses, times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--alone", action="store_true", help="leave Math-Verify out")
    parser.add_argument("--misses", action="store_true", help="list the cases that derive misses")
    options = parser.parse_args()
    logging.disable(logging.CRITICAL)
    checkers = {"derive": by_derive} | (
        {} if options.alone else dict.fromkeys(("Math-Verify", ON_LATEX), by_math_verify)
    )
    print("| Cases | Checker | Agree | Wrong accepted | Right marked wrong | Median ms | Mean ms | Longest ms |")
    print("|---" * 8 + "|")
    for file in sorted(options.folder.glob("*.jsonl")):
        cases = [json.loads(line) for line in file.read_text(encoding="utf-8").splitlines() if line.strip()]
        for name, checker in checkers.items():
            statuses, times = measure(
                checker, list(map(in_latex, cases)) if name == ON_LATEX else cases, options.repeats
            )
            pairs = [(case["expect"], status) for case, status in zip(cases, statuses, strict=True)]
            # A wrong answer that could not be read counts as rejected for Math-Verify, which has no such verdict.
            lenient = [("wrong", "unreadable"), ("unreadable", "wrong")] if checker is by_math_verify else []
            agree = sum(expect == status or (expect, status) in lenient for expect, status in pairs)
            accepted = sum(expect != "correct" == status for expect, status in pairs)
            figures = " | ".join(f"{1000 * f(times):.2f}" for f in (statistics.median, statistics.mean, max))
            rejected = pairs.count(("correct", "wrong"))
            print(f"| {file.name} | {name} | {agree} of {len(cases)} | {accepted} | {rejected} | {figures} |")
            for case, status in zip(cases, statuses, strict=True):
                if options.misses and checker is by_derive and status != case["expect"]:
                    print(f"{status}: {case}", file=sys.stderr)


if __name__ == "__main__":
    main()
