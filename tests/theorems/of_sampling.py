"""Oracles for acceptance sampling: every arrangement of a small lot, and simulated measurements."""

import itertools
from functools import cache

import numpy as np
import sympy as sp
from scipy import stats

from derive.kernel.notation import Notation, function, named, sequence
from derive.kernel.theorems import case
from derive.sampling.counts import Count
from tests.theorems.oracle import excludes, gives, oracle

QUANTITY, K = named("X"), sp.Symbol("k", integer=True)
LOT, DEFECTIVES, P, FIRST, SECOND = 10, 3, 0.3, 4, 3
MODELS = ("binomial", "hypergeometric")
N, M, p, n1, n2 = (named("x", value) for value in (LOT, DEFECTIVES, P, FIRST, SECOND))


@cache
def average(model, c1, r1, c2):
    """What happens to a lot, averaged over all lots. With r1 = c1 + 1 the plan is a single one."""
    rows, weights = [], []
    for items in itertools.product((0, 1), repeat=LOT):
        total, found = sum(items), sum(items[:FIRST])
        sampled = FIRST + SECOND * (c1 < found < r1)
        early, late = found <= c1, sampled > FIRST and sum(items[:sampled]) <= c2
        passed = early or late
        rows.append([early, late, passed, sampled, sampled if passed else LOT, passed * sum(items[sampled:]) / LOT])
        rows[-1] += [passed * items[-1], *(passed and sum(items[:sampled]) == d for d in range(c2 + 1))]
        weights.append(P**total * (1 - P) ** (LOT - total) if model == "binomial" else total == DEFECTIVES)
    means = np.average(rows, axis=0, weights=weights)
    names = ("first", "second", "either", "sampled", "inspected", "outgoing", "last item")
    return dict(zip(names, means, strict=False)) | {"found": means[len(names) :]}


def count(model):
    return Count(model, n1, p, N, M)


def numbers(*values):
    return [None if value is None else named("c", value) for value in values]


def chances(truth, *names):
    return [named("P", truth[name]) for name in names]


@oracle
def single_plan_acceptance():
    for model in MODELS:
        yield case(QUANTITY, count(model), *numbers(1)), gives(average(model, 1, 2, 1)["either"])


@oracle
def first_stage_acceptance():
    for model in MODELS:
        yield case(QUANTITY, count(model), *numbers(1)), gives(average(model, 1, 3, 2)["first"])


@oracle
def second_stage_acceptance():
    for model, (c1, r1, c2) in itertools.product(MODELS, [(0, None, 2), (0, 3, 3), (1, None, 5)]):
        truth = average(model, c1, r1 or c2 + 1, c2)
        yield case(QUANTITY, count(model), n2, *numbers(c1, r1, c2), K), gives(truth["second"])


@oracle
def double_plan_acceptance():
    truth = average("binomial", 0, 3, 2)
    stages = (function("P(#1)", K, truth[name]) for name in ("first", "second"))
    yield case(Notation("P(#1)"), *stages, p), gives(truth["either"])


@oracle
def average_sample_number():
    for model, r1 in itertools.product(MODELS, (None, 2)):
        yield case(QUANTITY, count(model), n2, *numbers(0, r1, 2)), gives(average(model, 0, r1 or 3, 2)["sampled"])


def plans():
    for truth, stages in (
        (average("binomial", 1, 2, 1), ["first"]),
        (average("binomial", 0, 3, 2), ["first", "second"]),
    ):
        yield truth, list(zip((n1, n2), chances(truth, *stages), strict=False))


@oracle
def average_outgoing_quality():
    for truth, stages in plans():
        yield case(QUANTITY, p, N, stages), gives(truth["outgoing"])
        # In a large lot nearly every item is, like the last one here, never sampled.
        yield case(QUANTITY, p, None, stages), gives(truth["last item"])


@oracle
def average_total_inspection():
    for truth, stages in plans():
        yield case(QUANTITY, N, *chances(truth, "either"), stages), gives(truth["inspected"])


@oracle
def finite_lot_outgoing_quality():
    truth = average("hypergeometric", 0, 3, 2)
    chance = sequence("P(#1)", truth["found"], first=0)
    yield case(QUANTITY, N, M, chance, *numbers(2), K), gives(truth["outgoing"])


def measured(known):
    samples = np.random.default_rng(1).normal(size=(200_000, 3))
    index = (stats.norm.isf(0.04) - samples.mean(axis=1)) / (1 if known else samples.std(axis=1, ddof=1))
    yield case(QUANTITY, *numbers(3, 2.5, 0.04)), gives((index >= 2.5).mean(), abs=0.003)
    for end in (0, 1):
        yield case(QUANTITY, *numbers(3, 2.5, end)), excludes()


@oracle
def known_sigma_acceptance():
    yield from measured(True)


@oracle
def unknown_sigma_acceptance():
    yield from measured(False)
