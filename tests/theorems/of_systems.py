"""Oracles for structures, reliability, bounds and fault trees: enumeration of the states."""

import functools
import itertools
import math

import sympy as sp
from sympy import Rational

from derive.kernel.notation import Notation, function, named, sequence
from derive.kernel.theorems import case
from derive.kernel.written import Collection, hold
from derive.systems import System, k_out_of_n, parallel, series
from derive.systems.folds import Every, i, j
from derive.systems.sets import OneSet, cut_sets, path_sets
from tests.theorems.oracle import close, excludes, gives, oracle, value

Q = named("Q")
BRIDGE = ({1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4})
STAGES = ({1, 3}, {1, 4}, {2, 3}, {2, 4})
BRANCHES = ({1, 2}, {3, 4, 5})
P = {1: Rational(9, 10), 2: Rational(3, 5), 3: Rational(7, 10), 4: Rational(1, 2), 5: Rational(4, 5)}
p = sequence("p_{#1}", P)
X = dict(enumerate(sp.symbols("X1:6"), 1))


def names(paths):
    return sorted(set().union(*paths))


def subsets(items):
    return [set(x) for size in range(len(items) + 1) for x in itertools.combinations(items, size)]


def works(paths, up):
    return any(path <= up for path in paths)


def probability(event, chances):
    """Of an event in the set of those that are up, when each is so independently."""
    states = filter(event, subsets(list(chances)))
    return sum(math.prod(x if name in up else 1 - x for name, x in chances.items()) for up in states)


def reliability(paths, chances=P):
    return probability(lambda up: works(paths, up), {name: chances[name] for name in names(paths)})


def together(paths, chances=P):
    """The reliability when each works if one uniform variable is below its chance, which is association at its most."""
    edges = sorted({0, *chances.values()})
    return sum(b - a for a, b in itertools.pairwise(edges) if works(paths, {x for x in chances if chances[x] >= b}))


def vote(k, n):
    return [set(x) for x in itertools.combinations(range(1, n + 1), k)]


@functools.cache
def _structure(paths):
    return System.from_paths(paths).structure


def structure(paths):
    return _structure(tuple(map(frozenset, paths)))


def in_every_state(paths, left_too=False, dual=False):
    """A judge: the right side is 1 just where the system works, or for the `dual` where its mirror image fails."""
    everyone = set(names(paths))

    def judge(said):
        for up in subsets(names(paths)):
            truth = not works(paths, everyone - up) if dual else works(paths, up)
            at = {X[name]: int(name in up) for name in everyone}
            if value(said.right, at) != truth or (left_too and value(said.left, at) != truth):
                return False
        return said.relation == "="

    return judge


def below(truth, at=None):
    return lambda said: said.relation == "≥" and value(said.right, at) < truth


def above(truth, at=None):
    return lambda said: said.relation == "≤" and value(said.right, at) > truth


def three_states():
    return [X[1], X[2], X[3]], Every(sequence("X_{#1}", X)(i), (1, 3))


@oracle
def series_structure():
    for states in three_states():
        yield case(states), in_every_state(vote(3, 3), left_too=True)


@oracle
def parallel_structure():
    for states in three_states():
        yield case(states), in_every_state(vote(1, 3), left_too=True)


@oracle
def structure_by_paths():
    yield case(Q, sequence("X_{#1}", X), path_sets(structure(BRIDGE))), in_every_state(BRIDGE)


@oracle
def structure_by_cuts():
    yield case(Q, sequence("X_{#1}", X), cut_sets(structure(BRIDGE))), in_every_state(BRIDGE)


@oracle
def pivotal_decomposition():
    cases = (named(f"g_{state}", reliability(STAGES, X | {3: state})) for state in (1, 0))
    yield case(Q, X[3], *cases), in_every_state(STAGES)


@oracle
def dual_structure():
    paths, states = ({1, 2}, {1, 3}), [X[1], X[2], X[3]]
    phi = function("f(#1)", states, reliability(paths, X))
    yield case(Q, lambda x: phi(*x), states), in_every_state(paths, dual=True)


@oracle
def mean_of_structure():
    polynomial = 3 * hold(X[1]) * X[2] - (1 - hold(X[3])) * X[1] + X[2]
    expr = 3 * X[1] * X[2] - (1 - X[3]) * X[1] + X[2]
    chances = {name: P[name] for name in (1, 2, 3)}
    truth = sum(
        probability(lambda x, up=up: x == up, chances) * expr.subs({X[name]: int(name in up) for name in chances})
        for up in subsets(list(chances))
    )
    yield case(Notation("E[#1]"), polynomial, {X[name]: p(name) for name in chances}), gives(truth)


@oracle
def reliability_by_reduction():
    parts = {name: p(name) for name in P}
    for paths in (STAGES, BRANCHES, vote(2, 4), BRIDGE):
        yield case(Q, structure(paths), parts), gives(reliability(paths))
    for k, n in ((3, 5), (2, 7)):
        alike = dict.fromkeys(range(1, n + 1), P[2])
        yield case(Q, k_out_of_n(k, n).structure, dict.fromkeys(alike, p(2))), gives(reliability(vote(k, n), alike))
    for wiring, k in (("series", 4), ("parallel", 1)):
        yield case(Q, wiring, Every(p(i), (1, 4))), gives(reliability(vote(k, 4)))
        yield case(Q, wiring, Every(p(2), (1, 4))), gives(reliability(vote(k, 4), dict.fromkeys(P, P[2])))


@oracle
def k_out_of_n_reliability():
    yield case(Q, 3, 5, p(2)), gives(reliability(vote(3, 5), dict.fromkeys(P, P[2])))


def given_state(paths, name, chances=P):
    """r(1ᵢ, p) and r(0ᵢ, p)"""
    return [named(f"r_{state}", reliability(paths, chances | {name: state})) for state in (1, 0)]


@oracle
def reliability_by_pivoting():
    yield case(Q, p(3), *given_state(BRIDGE, 3)), gives(reliability(BRIDGE))


@oracle
def inclusion_exclusion():
    sums = [
        named(
            f"S_{k}",
            sum(probability(lambda up, x=x: set().union(*x) <= up, P) for x in itertools.combinations(BRIDGE, k)),
        )
        for k in range(1, 5)
    ]
    yield case(Q, sums, complement=False), gives(reliability(BRIDGE))
    yield case(Q, sums, complement=True), gives(probability(lambda up: not works(BRIDGE, up), P))


def replicated(paths, copies, by_components):
    """By the states of every copy of every component."""
    chances = {(name, copy): P[name] for name in names(paths) for copy in range(copies)}
    if by_components:
        return probability(lambda up: works(paths, {name for name, _ in up}), chances)
    return probability(lambda up: any(works(paths, {x for x, c in up if c == n}) for n in range(copies)), chances)


@oracle
def system_replication():
    for copies in (2, 3):
        each = [named(f"r_{copy}", reliability(vote(2, 2))) for copy in range(copies)]
        yield case(Q, *each), gives(replicated(vote(2, 2), copies, by_components=False))


@oracle
def component_replication():
    paths, slots = ({1, 2}, {1, 3}), sp.symbols("a:c")
    r = function("r(#1)", slots, reliability(paths, dict(enumerate(slots, 1))))
    yield case(Q, lambda x: r(*x), [p(1), p(2), p(3)], 2), gives(replicated(paths, 2, by_components=True))


@oracle
def replication_order():
    for paths in (vote(1, 2), vote(2, 2), vote(2, 3)):
        sides = [named(f"r_{x}", replicated(paths, 2, by_components=x)) for x in (True, False)]
        truth = replicated(paths, 2, by_components=True)
        judge = gives(truth, relation="≥") if paths == vote(1, 2) else below(truth)
        yield case(by_components=sides[0], by_system=sides[1]), judge


def critical(paths, name, up):
    return works(paths, up | {name}) and not works(paths, up - {name})


@oracle
def birnbaum_importance():
    slope = (reliability(BRIDGE, P | {2: P[2] + Rational(1, 1000)}) - reliability(BRIDGE)) * 1000
    yield case(Q, *given_state(BRIDGE, 2)), gives(slope)


@oracle
def structural_importance():
    common = sp.Symbol("p")
    share = sum(critical(BRIDGE, 1, up) for up in subsets([2, 3, 4, 5])) / 16
    given = case(Q, *given_state(BRIDGE, 1, dict.fromkeys(P, common)), common)
    yield given, gives(share, at={common: Rational(1, 2)})
    yield given, excludes({common: Rational(1, 3)})


@oracle
def criticality_importance():
    r = sp.Symbol("r")
    birnbaum = named("B", probability(lambda up: critical(BRIDGE, 2, up), P))
    truth = probability(lambda up: 2 not in up and critical(BRIDGE, 2, up), P) / (1 - reliability(BRIDGE))
    yield case(Q, birnbaum, p(2), r), gives(truth, at={r: reliability(BRIDGE)})
    yield case(Q, birnbaum, p(2), r), excludes({r: 1})


@oracle
def series_lower_bound():
    yield case(Q, p, 4), gives(reliability(vote(4, 4)), relation="≥")
    yield case(Q, p, Collection(2, 5)), gives(reliability([{2, 5}]), relation="≥")
    yield case(Q, p, 5), below(min(together(BRIDGE), reliability(BRIDGE)))


@oracle
def parallel_upper_bound():
    yield case(Q, p, 4), gives(reliability(vote(1, 4)), relation="≤")
    yield case(Q, p, 5), above(max(together(BRIDGE), reliability(BRIDGE)))


def tied_branches(pairs, stages):
    """Components 1 and 3 follow one uniform variable, and 2 and 4 another, which associates them."""
    grid = [Rational(2 * step + 1, 20) for step in range(10)]
    ups = [{x for x in (1, 3) if u < pairs[x]} | {x for x in (2, 4) if v < pairs[x]} for u in grid for v in grid]
    return Rational(sum(works(stages, up) for up in ups), len(ups))


@oracle
def min_max_lower_bound():
    # The second branch works only when the first does, so the better one is all that counts.
    branches = ({1, 2}, {3, 4})
    yield case(Q, p, path_sets(structure(branches))), gives(tied_branches(P, branches), relation="≥")
    yield case(Q, p, OneSet("path", (1, 2))), gives(tied_branches(P, branches), relation="≥")
    yield case(Q, p, path_sets(structure(({1}, {2})))), gives(together(({1}, {2})), relation="≥")
    yield case(Q, p, path_sets(structure(BRIDGE))), below(min(together(BRIDGE), reliability(BRIDGE)))


@oracle
def min_max_upper_bound():
    yield case(Q, p, cut_sets(structure(STAGES))), gives(tied_branches(P, STAGES), relation="≤")
    yield case(Q, p, OneSet("cut", (3, 4))), gives(tied_branches(P, STAGES), relation="≤")
    yield case(Q, p, cut_sets(structure([{2, 3}]))), gives(together([{2, 3}]), relation="≤")
    yield case(Q, p, cut_sets(structure(BRIDGE))), above(max(together(BRIDGE), reliability(BRIDGE)))


@oracle
def cut_product_lower_bound():
    yield case(Q, p, cut_sets(structure(STAGES))), gives(reliability(STAGES), relation="≥")
    yield case(Q, p, cut_sets(structure(BRIDGE))), below(reliability(BRIDGE))


@oracle
def path_product_upper_bound():
    yield case(Q, p, path_sets(structure(BRANCHES))), gives(reliability(BRANCHES), relation="≤")
    yield case(Q, p, path_sets(structure(BRIDGE))), above(reliability(BRIDGE))


@oracle
def rare_event_bound():
    yield case(Q, p, cut_sets(parallel(3).structure)), gives(reliability(vote(1, 3)), relation="≥")
    yield case(Q, p, cut_sets(series(3).structure)), below(reliability(vote(3, 3)))
    sure = {name: 1 - x / 10**4 for name, x in P.items()}
    failure = float(1 - reliability(BRIDGE, sure))
    given = case(Q, sequence("p_{#1}", sure), cut_sets(structure(BRIDGE)))
    yield given, lambda said: close(value(1 - said.right), failure, rel=1e-3) and value(1 - said.right) > failure


@oracle
def and_gate_probability():
    for inputs in ([p(1), p(2), p(3)], Every(p(i), (1, 3))):
        yield case(Q, inputs), gives(probability(lambda up: {1, 2, 3} <= up, P))
    yield case(Q, [p(2), p(2)]), gives(probability(lambda up: len(up) == 2, {"a": P[2], "b": P[2]}))


@oracle
def or_gate_probability():
    for inputs in ([p(1), p(2), p(3)], Every(p(i), (1, 3))):
        yield case(Q, inputs), gives(probability(lambda up: bool({1, 2, 3} & up), P))


@oracle
def rare_event_sum():
    yield case(Q, [[p(1), p(2)]]), gives(reliability([{1, 2}]), relation="≤")
    yield case(Q, [[p(x) for x in cut] for cut in BRIDGE]), above(reliability(BRIDGE))
    rare = {name: x / 10**5 for name, x in P.items()}
    cuts = sequence("K_{#1}", [Collection(*cut) for cut in STAGES])
    general = Every(Every(sequence("q_{#1}", rare)(i), (cuts(j),)), (1, len(STAGES)), j)
    yield case(Q, general), gives(float(reliability(STAGES, rare)), relation="≤", rel=1e-3)
