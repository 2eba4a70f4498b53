"""Accuracy and time of `derive.check` beside Math-Verify.

A .jsonl file has one case a line: answer, key, expect, and perhaps exact and positive.
"""

import json
import logging
import statistics
import sys
import time
from contextlib import suppress
from functools import partial

import sympy
from measuring import ROOT, Line, at_least, timed
from sympy.core.cache import clear_cache

import derive
from derive.marking.reading import read
from derive.typeset.formula import latex

SHIPPED = ROOT / "tests" / "marking" / "statistics.jsonl"
TARGETED = "stack.jsonl"
ROUNDS = 3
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


def measure(checker, cases):
    """Each case's status, and its least processor time with every cache of results emptied first."""
    statuses = [checker(case) for case in cases]
    memoised, times = caches(), []
    for case in cases:
        runs = []
        for _ in range(ROUNDS):
            clear_cache()
            for function in memoised:
                function.cache_clear()
            runs.append(timed(partial(checker, case), time.process_time)[0])
        times.append(min(runs))
    return statuses, times


def beside_math_verify(folder):
    logging.disable(logging.CRITICAL)
    files = {file.name: file for file in [SHIPPED, *(folder.glob("*.jsonl") if folder else ())]}
    if TARGETED not in files:
        yield Line(f"Checking `{TARGETED}`", "skipped: set CASES to a folder that holds it")
    for name, file in sorted(files.items()):
        cases = [json.loads(line) for line in file.read_text(encoding="utf-8").splitlines() if line.strip()]
        ours, agrees, found = scored(by_derive, cases)
        yield Line(f"Checking `{name}`: derive", found, "", "all agree", agrees)
        for peer, given in (("Math-Verify", cases), ("Math-Verify, given LaTeX", list(map(in_latex, cases)))):
            theirs, _, found = scored(by_math_verify, given)
            row = f"Checking `{name}`: {peer}", found
            yield at_least(10, *row, theirs / ours) if name == TARGETED else Line(*row, f"{theirs / ours:.2f}")


def scored(checker, cases):
    """The median time, whether every verdict agrees with its label, and the figures in words."""
    statuses, times = measure(checker, cases)
    pairs = [(case["expect"], status) for case, status in zip(cases, statuses, strict=True)]
    # A wrong answer that could not be read counts as rejected for Math-Verify, which has no such verdict.
    lenient = [("wrong", "unreadable"), ("unreadable", "wrong")] if checker is by_math_verify else []
    agree = sum(expect == status or (expect, status) in lenient for expect, status in pairs)
    accepted = sum(expect != "correct" == status for expect, status in pairs)
    median = statistics.median(times)
    found = (
        f"{agree} of {len(cases)} agree, {accepted} wrong accepted, {pairs.count(('correct', 'wrong'))} right marked "
        f"wrong; median {1000 * median:.2f} ms, mean {1000 * statistics.mean(times):.1f} ms"
    )
    return median, agree == len(cases), found
