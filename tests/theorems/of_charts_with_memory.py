"""Oracles for the run length of a CUSUM: the law of the run length, followed path by path."""

import math
from collections import Counter
from functools import cache

import sympy as sp

from derive.kernel.notation import named
from derive.kernel.theorems import case
from derive.kernel.written import Claim
from tests.theorems.oracle import excludes, gives, oracle

QUANTITY, RL = named("X"), named("RL")
MOVES = [[0.5, 0.3, 0.1], [0.2, 0.4, 0.1], [0.1, 0.0, 0.3]]
Q, FROM_SECOND = named("Q", sp.Matrix(MOVES)), named("e", sp.Matrix([[0, 1, 0]]))
STEPS = {-3: 0.1, -1: 0.2, 0: 0.15, 1: 0.3, 2: 0.15, 4: 0.1}


def survivals(start, onward):
    """P(RL > 0), P(RL > 1), …, where `onward` gives the states that do not signal, each with its chance."""
    law, found = {start: 1.0}, [1.0]
    while found[-1] > 1e-9:
        after = Counter()
        for state, chance in law.items():
            for following, move in onward(state):
                after[following] += chance * move
        law = after
        found.append(sum(law.values()))
    return found


QUIET = survivals(1, lambda state: enumerate(MOVES[state]))


@cache
def cusum_arl(signs, k, h, start):
    def onward(sums):
        moves = (([max(0, c + s * z - k) for c, s in zip(sums, signs, strict=True)], p) for z, p in STEPS.items())
        return [(tuple(after), p) for after, p in moves if max(after) <= h]

    return sum(survivals((start,) * len(signs), onward))


@oracle
def absorption_mean():
    yield case(QUANTITY, FROM_SECOND, Q), gives(sum(QUIET))


@oracle
def absorption_sd():
    mean = sum(QUIET)
    variance = sum((m - mean) ** 2 * (QUIET[m - 1] - QUIET[m]) for m in range(1, len(QUIET)))
    yield case(QUANTITY, FROM_SECOND, Q, named("ARL", mean)), gives(math.sqrt(variance), rel=1e-6)


@oracle
def phase_type_law():
    for m in (1, 2, 5):
        for sign, truth in ((">", QUIET[m]), ("≤", 1 - QUIET[m]), ("=", QUIET[m - 1] - QUIET[m])):
            yield case(QUANTITY, Claim(RL, sign, m), FROM_SECOND, Q), gives(truth)


def sides(k, h, start):
    return [named("L", cusum_arl((sign,), k, h, start)) for sign in (1, -1)]


@oracle
def two_sided_cusum():
    for k in (0, 1):
        yield case(QUANTITY, *sides(k, 4, 0), named("k", k)), gives(cusum_arl((1, -1), k, 4, 0))
    yield case(QUANTITY, *sides(-1, 4, 0), named("k", -1)), excludes()


@oracle
def two_sided_head_start():
    for k, u, holds in ((0, 2, True), (1, 3, True), (0, 4, False)):
        given = case(QUANTITY, *sides(k, 4, 0), *sides(k, 4, u), named("k", k), named("h", 4), named("u", u))
        yield given, gives(cusum_arl((1, -1), k, 4, u)) if holds else excludes()
