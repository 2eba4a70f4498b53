"""Oracles for ageing: each conclusion is read as a statement about real lifetimes, whose classes are known."""

import functools
import operator

import numpy as np
import sympy as sp
from scipy import optimize, stats

from derive.kernel import written as w
from derive.kernel.notation import Named, Notation, named
from derive.kernel.theorems import case, fact
from tests.theorems.lives import AGES, BATHTUB, EXPONENTIAL, JUST, LIVES, SLACK, Life, added, burnt_in, mixture
from tests.theorems.oracle import close, is_true, oracle, value

T, PART = named("T"), named("part")
R, HAZARD, RESIDUAL, MEAN = Notation("survival"), Notation("hazard"), Notation("residual"), named("mean")
t, s = sp.symbols("t s", positive=True)
shape, x, mu, sd, chance, quantile, p = sp.symbols("alpha x mu sd r q p", positive=True)
WEARING = ("IHR", "IHRA", "NBU", "NBUE")
_OPERATIONS = {w.Plus: operator.add, w.Times: operator.mul, w.Over: operator.truediv, w.Power: operator.pow}


def read(node, world):
    """A formula's value, or a statement's truth at all ages. `world` has T, its parts, and the symbols' values."""
    if isinstance(node, w.AllOf):
        return all(read(part, world) for part in node.args)
    if isinstance(node, w.Claim):
        ((left, sign, right),) = node.links
        if sign in "∈∉":
            lives = world[PART] if left == PART else [world[T]]
            return all(right.text in life.classes for life in lives) == (sign == "∈")
        if sign == "∼":
            return right.notation.template.startswith(rf"\mathrm{{{world[left].family}}}")
        left, right = read(left, world), read(right, world)
        gap, slack = left - right, SLACK * (np.abs(left) + np.abs(right) + (np.all(right == 0)))
        return bool(np.all({"≥": -gap, "≤": gap, "=": np.abs(gap)}[sign] <= slack))
    if isinstance(node, Named):
        found = getattr(world[T], node.notation.template)
        return found(read(node.arguments[0], world)) if node.arguments else found
    if isinstance(node, w.LimitOf):
        return read(node.body, world | {t: np.clip(float(node.limits[0]), 1e-9, 1e9)})
    if isinstance(node, w.Call):
        return getattr(np, node.function.__name__)(read(node.arguments[0], world))
    if type(node) in _OPERATIONS:
        return functools.reduce(_OPERATIONS[type(node)], (read(part, world) for part in node.args))
    return float(node) if node.is_Rational else ({t: AGES[:160:2, None], s: AGES[:160:2] + 0.025} | world)[node]


def borne_out(name, example, worlds):
    """A judge: it concludes about the class `name`, applies to the `example`, and no world goes against it."""

    def judge(said):
        sides = [(read(said.left, world), read(said.right, world)) for world in (example, *worlds)]
        follows = all(after if before else not after or said.relation == "⇒" for before, after in sides)
        return follows and sides[0][0] and (name is None or said.right.has(w.Words(name)))

    return judge


ALONE = [{T: life} for life in LIVES]


@oracle
def ageing_implications():
    for name in ("IHR", "IHRA", "NBU", "DHR", "DHRA", "NWU"):
        yield case(T, name), borne_out(None, {T: JUST[name]}, ALONE)


def defining(names, *objects, **more):
    for name in names:
        yield case(T, *objects, name, **more), borne_out(name, {T: JUST[name]}, ALONE)


@oracle
def monotone_hazard():
    yield from defining(("IHR", "DHR"), HAZARD, s)


@oracle
def average_hazard():
    yield from defining(("IHRA", "DHRA"), R, s)
    yield from defining(("IHRA", "DHRA"), R, s, hazard=HAZARD)


@oracle
def new_against_used():
    yield from defining(("NBU", "NWU"), R, s)


@oracle
def new_against_used_in_mean():
    yield from defining(("NBUE", "NWUE"), RESIDUAL, MEAN)


@oracle
def exponential_ageing():
    for name in ("IHR", "DHR"):
        yield case(T, x, name), borne_out(name, {T: EXPONENTIAL}, ALONE)


@oracle
def only_exponential_is_ageless():
    yield case(T, x), borne_out(None, {T: EXPONENTIAL}, ALONE)


def by_shape(law):
    worlds = [{T: Life.of(law(size)), shape: size} for size in (0.7, 0.95, 1, 1.05, 1.5)]
    yield case(T, shape, "IHR"), borne_out("IHR", worlds[-1], worlds)
    yield case(T, shape, "DHR"), borne_out("DHR", worlds[0], worlds)


@oracle
def weibull_ageing():
    yield from by_shape(stats.weibull_min)


@oracle
def gamma_ageing():
    yield from by_shape(stats.gamma)


@oracle
def ihr_families():
    laws = {"Normal": stats.norm(10, 2), "Uniform": stats.uniform(1, 30), "Gompertz": stats.gompertz(0.1, scale=5)}
    for family, law in laws.items():
        yield case(T, family, x, mu), borne_out("IHR", {T: Life.of(law, family)}, ALONE)


@oracle
def humped_hazard():
    lognormal, pareto = Life.of(stats.lognorm(0.7)), Life.of(stats.pareto(4, scale=2))
    for name in ("NBUE", "NWUE"):
        yield case(T, HAZARD, name), borne_out(name, {T: lognormal}, [{T: pareto}, *ALONE])


@oracle
def mixture_closure():
    def mixed(*parts):
        return {PART: parts, T: mixture((0.3, 0.7), parts)}

    # An exponential lifetime is a mixture too: of the units that fail before age 1, and those that fail after it.
    early = Life(lambda age: -np.log(np.maximum((np.exp(-0.8 * age) - np.exp(-0.8)) / -np.expm1(-0.8), 1e-300)))
    split = {PART: (early, Life.stepped([1], [0, 0.8])), T: EXPONENTIAL}
    worlds = [split, *(mixed(life, EXPONENTIAL) for life in JUST.values())]
    for name in ("DHR", "DHRA"):
        yield case(PART, T, name), borne_out(name, mixed(JUST[name], JUST["DHR"]), worlds)


@oracle
def convolution_closure():
    sums = {name: {PART: (JUST[name],), T: added(JUST[name], JUST[name])} for name in (*WEARING, "DHR")}
    worlds = [{PART: (Life.of(stats.gamma(0.7)),), T: Life.of(stats.gamma(1.4))}, *sums.values()]
    for name in WEARING:
        yield case(PART, T, name), borne_out(name, sums[name], worlds)


@oracle
def burn_in_closure():
    for name, whole in (("IHR", False), ("DHR", False), ("IHR", True)):
        worlds = [{PART: (life,), T: burnt_in(life, 1.5, whole)} for life in (JUST[name], BATHTUB, *LIVES)]
        yield case(PART, T, name, whole=whole), borne_out(name, worlds[0], worlds[1:])


def figures(life, time):
    level = 0.6
    found = {
        x: time,
        chance: life.survival(time),
        mu: life.mean,
        sd: life.deviation,
        p: 1 - level,
        quantile: optimize.brentq(lambda age: life.survival(age) - level, -1, 50),
    }
    return {symbol: sp.Rational(f"{number:.6g}") for symbol, number in found.items()}


def sharp(life, time, name=None):
    """A judge: `life` is in the class and attains the bound at `time`, and no lifetime in the class breaks it."""

    def judge(said):
        needed = name or said.theorem.hypotheses[0]
        at = figures(life, time)
        applies = needed in life.classes and (said.condition is None or is_true(said.condition, at))
        if not (applies and close(value(said.left, at), value(said.right, at), rel=0.01)):
            return False
        others = (figures(other, age) for other in LIVES if needed in other.classes for age in (0.1, 0.7, 1.2, 3))
        met = (at for at in others if said.condition is None or is_true(said.condition, at))
        sign = {"≤": 1, "≥": -1}[said.relation]
        return all(sign * (value(said.left, at) - value(said.right, at)) < SLACK for at in met)

    return judge


@oracle
def nbue_variation_bound():
    yield from ((case(sd, mu, relative=form), sharp(EXPONENTIAL, 1)) for form in (False, True))


@oracle
def nwue_variation_bound():
    yield from ((case(sd, mu, relative=form), sharp(EXPONENTIAL, 1)) for form in (False, True))


@oracle
def ihr_reliability_bound():
    yield case(chance, x, mu), sharp(EXPONENTIAL, 0.5)


@oracle
def ihra_reliability_bound():
    yield case(chance, x, mu), sharp(Life.stepped([2], [0.5, 1e4]), 2)


@oracle
def nbue_reliability_bound():
    # Three in ten fail at the age 0.3, and the rest go on at the rate 1.
    sudden = Life(lambda age: np.where(age < 0.3, 0, age - 0.3 - np.log(0.7)))
    yield case(chance, x, mu, early=True), sharp(sudden, 0.3)
    yield case(chance, x, mu, early=False), sharp(Life.stepped([1.5, 2.5], [1, 0, 1e4]), 2.5)


@oracle
def dhr_reliability_bound():
    yield case(chance, x, mu, early=True), sharp(EXPONENTIAL, 0.5)
    # Some fail at once, and the rest have the mean life 3.
    yield case(chance, x, mu, early=False), sharp(Life(lambda age: 0.4 + age / 3), 3)


@oracle
def nwue_reliability_bound():
    # A third fail at once, none until the age 1, and the rest at the rate 0.5.
    yield (
        case(chance, x, mu),
        sharp(Life(lambda age: np.log(1.5) + np.where(age < 0, age, np.maximum(age - 1, 0) / 2)), 1),
    )


@oracle
def average_hazard_quantile_bound():
    for name in ("IHRA", "DHRA"):
        for time, early in ((0.3, True), (2, False)):
            yield case(fact(T, name), chance, x, quantile, p, early=early), sharp(EXPONENTIAL, time, name)


@oracle
def new_against_used_quantile_bound():
    at_quantile = -np.log(0.6) / 0.8
    for name, nudge in (("NBU", -1e-3), ("NWU", 1e-3)):
        for time, early in ((at_quantile / 2 + nudge, True), (2 * at_quantile - nudge, False)):
            given = case(fact(T, name), chance, x, quantile, p, early=early, times=sp.Integer(2))
            yield given, sharp(EXPONENTIAL, time, name)
