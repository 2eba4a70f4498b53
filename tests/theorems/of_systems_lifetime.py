"""Oracles for the lifetimes of systems: enumeration of the states, quadrature, and seeded simulation."""

import functools
import itertools
import math

import numpy as np
import sympy as sp
from scipy import integrate, stats

from derive.kernel.meaning import meaning
from derive.kernel.notation import function, named, sequence
from derive.kernel.theorems import case
from derive.kernel.written import Call, Minus, Over, hold
from derive.lifetimes.theorems import t
from derive.systems import k_out_of_n
from derive.systems.folds import Every, i
from derive.systems.sets import cut_sets, path_sets
from tests.theorems import oracle as judges
from tests.theorems.of_systems import (
    BRIDGE,
    STAGES,
    P,
    Q,
    names,
    p,
    reliability,
    structure,
    subsets,
    tied_branches,
    together,
    vote,
    works,
)
from tests.theorems.oracle import oracle

# At the time in question, the components' reliability functions have the values `P`.
PARTS = {name: p(name) for name in P}
u = sp.Symbol("u", positive=True)


def value(line, at=None):
    """With integrals by scipy, which is quick to give up on a corrupted one."""

    def area(body, limits):
        return sp.Float(integrate.quad(sp.lambdify(limits[0], body, "math"), *map(float, limits[1:]), full_output=1)[0])

    return float(meaning(line, judges.bound(at)).replace(sp.Integral, area))


def gives(truth, at=None, relation="=", rel=1e-6):
    return lambda said: said.relation == relation and judges.close(value(said.right, at), truth, rel)


def below(truth):
    return lambda said: said.relation == "≥" and value(said.right) < truth


def above(truth):
    return lambda said: said.relation == "≤" and value(said.right) > truth


@oracle
def series_lifetime():
    for parts in ([p(1), p(2), p(3)], Every(p(i), (1, 3))):
        yield case(Q, parts), gives(reliability(vote(3, 3)))


@oracle
def parallel_lifetime():
    for parts in ([p(1), p(2), p(3)], Every(p(i), (1, 3))):
        yield case(Q, parts), gives(reliability(vote(1, 3)))


@oracle
def system_lifetime():
    yield case(Q, structure(BRIDGE), PARTS), gives(reliability(BRIDGE))
    # It has too many working states to list, so it is multiplied out.
    chances = {name: P[1 + name % 2] for name in range(1, 7)}
    parts = {name: p(1 + name % 2) for name in chances}
    yield case(Q, k_out_of_n(3, 6).structure, parts), gives(reliability(vote(3, 6), chances))
    slots = sp.symbols("a:e")
    r = function("r(#1)", slots, reliability(BRIDGE, dict(enumerate(slots, 1))))
    yield case(Q, lambda x: r(*x), PARTS), gives(reliability(BRIDGE))


@oracle
def k_out_of_n_lifetime():
    for k, n, by_name in ((2, 5, False), (2, 6, False), (2, 6, True)):
        yield case(Q, k, n, p(2), by_name), gives(reliability(vote(k, n), dict.fromkeys(range(1, n + 1), P[2])))


@oracle
def lifetime_min_max_bounds():
    branches = ({1, 2}, {3, 4})
    yield case(Q, p, path_sets(structure(branches))), gives(tied_branches(P, branches), relation="≥")
    yield case(Q, p, cut_sets(structure(STAGES))), gives(tied_branches(P, STAGES), relation="≤")
    yield case(Q, p, cut_sets(structure([{2, 3}]))), gives(together([{2, 3}]), relation="≤")
    yield case(Q, p, path_sets(structure(BRIDGE))), below(min(together(BRIDGE), reliability(BRIDGE)))
    yield case(Q, p, cut_sets(structure(BRIDGE))), above(max(together(BRIDGE), reliability(BRIDGE)))


@oracle
def lifetime_series_parallel_bounds():
    yield case(Q, p, 3, "series"), gives(reliability(vote(3, 3)), relation="≥")
    yield case(Q, p, 3, "parallel"), gives(reliability(vote(1, 3)), relation="≤")
    yield case(Q, p, 5, "series"), below(together(BRIDGE))
    yield case(Q, p, 5, "parallel"), above(together(BRIDGE))


def weibull(scale, shape):
    return stats.weibull_min(shape, scale=scale)


def survival(paths, curves):
    """Of independent components, by their states. A curve is a reliability function that takes arrays."""
    states = [up for up in subsets(names(paths)) if works(paths, up)]

    def at(time):
        r = {name: curves[name - 1](time) for name in names(paths)}
        return sum(math.prod(x if name in up else 1 - x for name, x in r.items()) for up in states)

    return at


def curve(scale, shape):
    return lambda time: np.exp(-((time / scale) ** shape))


def mean_life(paths, laws, weight=lambda _: 1):
    at = survival(paths, [curve(*law) for law in laws])
    return integrate.quad(lambda time: weight(time) * at(time), 0, np.inf)[0]


def mean_life_together(paths, laws):
    """When one exponential variable drives every component."""

    def life(x):
        return max(min(laws[name - 1][0] * x ** (1 / laws[name - 1][1]) for name in path) for path in paths)

    return integrate.quad(lambda x: life(x) * math.exp(-x), 0, 200, limit=200)[0]


def means(laws):
    return [named(f"m_{at}", sp.Rational(str(weibull(*law).mean()))) for at, law in enumerate(laws)]


def listed_and_general(parts):
    return parts, Every(sequence("m_{#1}", parts)(i), (1, len(parts)))


AGELESS, WEARING, IMPROVING = ([(scale, shape) for scale in (2, 3, 7)] for shape in (1, 2.5, 0.6))
SERIES, PARALLEL = vote(3, 3), vote(1, 3)


@oracle
def series_hazard():
    laws = [(2, 0.6), (3, 2.5), (3, 2.5)]
    at = survival(SERIES, [curve(*law) for law in laws])
    truth = (at(1.5 - 1e-5) - at(1.5 + 1e-5)) / 2e-5 / at(1.5)
    hazards = [named(f"h_{law[0]}", sp.Rational(weibull(*law).pdf(1.5) / weibull(*law).sf(1.5))) for law in laws]
    for parts in listed_and_general(hazards):
        yield case(Q, parts), gives(truth)


@oracle
def exponential_spacings():
    rate = sp.Symbol("lambda", positive=True)
    for k, n in ((1, 4), (2, sp.Integer(5))):
        paths, laws = vote(k, n), [(2.5, 1)] * n
        mean = mean_life(paths, laws)
        yield case(Q, k, n, rate, order=1), gives(mean, at={rate: 0.4})
        yield case(Q, k, n, rate, order=2), gives(mean_life(paths, laws, lambda x: 2 * x) - mean**2, at={rate: 0.4})


@functools.cache
def simulated(*laws):
    random = np.random.default_rng(5)
    return np.array([scale * random.weibull(shape, 400_000) for scale, shape in laws])


def share_of_first(laws, by=np.inf):
    lives = simulated(*laws)
    return np.mean((lives.argmin(axis=0) == 0) & (lives[0] <= by))


def written_survival(law, time=t):
    return named(f"R_{law[0]}", Call(sp.exp, Minus(Over(time, law[0]) ** sp.Rational(str(law[1])))))


@oracle
def cause_of_failure():
    laws = ((2, 1), (3, 2.5), (7, 0.6))
    density = hold(sp.exp(-u / 2) / 2)
    others = [Call(sp.exp, Minus(Over(u, scale) ** sp.Rational(str(shape)))) for scale, shape in laws[1:]]
    yield case(Q, density, others, u, 2), gives(share_of_first(laws, by=2), rel=0.01)
    yield case(Q, density, others, u, sp.oo), gives(share_of_first(laws), rel=0.01)


@oracle
def proportional_risks():
    laws = ((2, 2), (3, 2), (4, 2))
    strengths = [named(f"c_{scale}", sp.Rational(1, scale**2)) for scale, _ in laws]
    failed = named("F", sp.Rational(np.mean(simulated(*laws).min(axis=0) <= 1.5)))
    for parts in listed_and_general(strengths):
        yield case(Q, strengths[0], parts), gives(share_of_first(laws), rel=0.01)
    yield case(Q, strengths[0], strengths, failed), gives(share_of_first(laws, by=1.5), rel=0.01)


@oracle
def parallel_outlives_components():
    for parts in listed_and_general(means(WEARING[::-1])):
        yield case(Q, parts), gives(mean_life_together(PARALLEL, WEARING), relation="≥")
    yield case(Q, means(WEARING)), below(mean_life(PARALLEL, WEARING))


@oracle
def cut_sum_mean_bound():
    # In each of three equally likely cases, one component alone has any life.
    lives = np.diag([6, 9, 21])
    for parts in listed_and_general([named(f"m_{x}", int(x)) for x in lives.mean(axis=0)]):
        yield case(Q, parts), gives(lives.max(axis=1).mean(), relation="≤")
    yield case(Q, means(IMPROVING)), above(mean_life(PARALLEL, IMPROVING))


def exponentials_attain(paths, relation, others, associated):
    """A bound in the means: exact for independent exponentials, and strict for `others`."""
    for parts in listed_and_general(means(AGELESS)):
        yield case(Q, parts), gives(mean_life(paths, AGELESS), relation=relation)
    yield case(Q, means(AGELESS)[:1] * 3), gives(mean_life(paths, AGELESS[:1] * 3), relation=relation)
    strict = below if relation == "≥" else above
    yield case(Q, means(others)), strict(mean_life(paths, others))
    if associated:
        yield case(Q, means(others)), strict(mean_life_together(paths, others))


@oracle
def dhra_parallel_mean_bound():
    yield from exponentials_attain(PARALLEL, "≥", IMPROVING, associated=False)


@oracle
def dhra_series_mean_bound():
    yield from exponentials_attain(SERIES, "≤", IMPROVING, associated=False)


@oracle
def nbue_path_mean_bound():
    yield from exponentials_attain(SERIES, "≥", WEARING, associated=True)


@oracle
def nbue_cut_mean_bound():
    yield from exponentials_attain(PARALLEL, "≤", WEARING, associated=True)


MIXED = [(2, 1), (3, 2)]


@oracle
def path_mean_bound():
    curves = list(map(written_survival, MIXED))
    yield case(Q, curves), gives(mean_life(vote(2, 2), MIXED), relation="≥")
    yield case(Q, curves), below(mean_life_together(vote(2, 2), MIXED))


@oracle
def cut_mean_bound():
    curves = list(map(written_survival, MIXED))
    yield case(Q, curves), gives(mean_life(vote(1, 2), MIXED), relation="≤")
    yield case(Q, curves), above(mean_life_together(vote(1, 2), MIXED))


GRID = np.arange(0, 241) / 40


def classes(at):
    """The ageing classes that the cumulative hazard of a reliability function allows, on a grid of times."""
    H, slack = -np.log(at(GRID)), 1e-10
    pairs = np.array([(a, b) for a, b in itertools.combinations(range(1, len(GRID), 3), 2) if a + b < len(GRID)]).T
    gains = {
        ("IHR", "DHR"): np.diff(H, 2),
        ("IHRA", "DHRA"): np.diff(H[1:] / GRID[1:]),
        ("NBU", "NWU"): H[pairs.sum(axis=0)] - H[pairs[0]] - H[pairs[1]],
    }
    found = set()
    for (wearing, improving), gain in gains.items():
        found |= {wearing} if gain.min() >= -slack else set()
        found |= {improving} if gain.max() <= slack else set()
    return found


def stepped(*rates):
    """A hazard rate that has one value in each unit of time, and keeps the last."""
    ends = [*range(len(rates)), 100]
    totals = np.cumsum([0, *(rate * (b - a) for rate, (a, b) in zip(rates, itertools.pairwise(ends), strict=True))])
    return lambda time: np.exp(-np.interp(time, ends, totals))


LAWS = {
    "ageless": (curve(2, 1), curve(9, 1)),
    "IHR": (curve(3, 2), curve(5, 3)),
    "DHR": (curve(3, 0.5), curve(5, 0.8)),
    "IHRA alone": (stepped(0.1, 0.9, 0.6), stepped(0.2, 0.2, 0.8, 0.5)),
    "DHRA alone": (stepped(0.9, 0.1, 0.3), stepped(0.8, 0.8, 0.1, 0.4)),
    "NBU alone": (stepped(*[0.1, 0.9] * 3), stepped(*[0.0, 0.5] * 3)),
    "NWU alone": (stepped(*[0.9, 0.1] * 3), stepped(*[0.7, 0.0] * 3)),
}
COMPONENTS, SYSTEM = named("T_i"), named("T_S")


@functools.cache
def examples(kind):
    """Real systems, each as the classes that all its components are in, and the classes that it is in."""
    for name, width in (("IHRA", 2), ("DHRA", 2), ("NBU", 1), ("NWU", 1)):
        assert all(name in classes(law) and len(classes(law)) == width for law in LAWS[f"{name} alone"])
    wirings = {"series": [vote(2, 2)], "alike": [vote(1, 2), vote(2, 3)], "any": [vote(1, 2), vote(2, 2), BRIDGE]}
    choices = [(laws[0],) * 2 for laws in LAWS.values()]
    if kind != "alike":
        choices += [*LAWS.values(), (LAWS["IHR"][0], LAWS["DHR"][0]), (curve(1, 3), curve(1, 0.9))]
    return [
        (classes(pair[0]) & classes(pair[1]), classes(survival(paths, (pair * 3)[:5])))
        for pair in choices
        for paths in wirings[kind]
    ]


def closure(kind, name):
    """A judge: it leads from the components to the system, and no example with `name` for a premise refutes it."""

    def judge(said):
        (ours, is_in, premise), (its, is_too, conclusion) = said.left.links[0], said.right.links[0]
        met = [system for components, system in examples(kind) if premise.text in components]
        form = (ours, is_in, said.relation, its, is_too) == (COMPONENTS, "∈", "⇒", SYSTEM, "∈")
        return form and name in (None, premise.text) and len(met) > 1 and all(conclusion.text in x for x in met)

    return judge


@oracle
def order_statistics_are_ihr():
    yield case(COMPONENTS, SYSTEM), closure("alike", None)


@oracle
def ihra_closure():
    yield case(COMPONENTS, SYSTEM), closure("any", None)


@oracle
def nbu_closure():
    yield case(COMPONENTS, SYSTEM), closure("any", None)


@oracle
def series_keeps_ageing():
    for name in ("IHR", "DHR"):
        yield case(COMPONENTS, SYSTEM, name), closure("series", name)


@oracle
def series_keeps_improving():
    for name in ("DHRA", "NWU"):
        yield case(COMPONENTS, SYSTEM, name), closure("series", name)
