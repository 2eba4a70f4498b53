"""Every question about a system, at random and at extreme givens, against enumeration and scipy."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from derive.lifetimes import Exponential, Normal, Weibull
from derive.systems import FaultTree, System, and_gate, competing_risks, k_out_of_n, or_gate, order_statistic, series
from derive.systems.components import indexed
from derive.systems.folds import BinomialTail

TINY = Fraction(1, 10**12)
PATHS = st.lists(st.frozensets(st.integers(1, 4), min_size=1, max_size=3), min_size=2, max_size=3, unique=True)
CHANCES = st.lists(st.integers(1, 99).map(lambda x: Fraction(x, 100)), min_size=4, max_size=4)
LAW = st.tuples(st.sampled_from([0.02, 3, 700]), st.sampled_from([0.5, 1, 2.5]))


def seeded(examples):
    return settings(derandomize=True, deadline=None, max_examples=examples, phases=(Phase.explicit, Phase.generate))


def near(truth):
    return pytest.approx(truth, rel=1e-6, abs=0)


@seeded(3)
@given(PATHS)
@example([{1}])
def test_questions_on_the_structure(enumerated, paths):
    case = enumerated(paths)
    system, everyone = case.system, frozenset(case.names)
    states = indexed("X", case.names)
    formulas = [system.structure_function(method=x).expr for x in (None, "paths", "cuts", "pivoting")]
    dual = system.dual_structure().expr
    for up in case.states:
        at = {x: int(name in up) for name, x in states.items()}
        assert {formula.subs(at) for formula in formulas} == {int(case.works(up))}
        assert dual.subs(at) == int(not case.works(everyone - up))
    assert (system.minimal_paths().value, system.minimal_cuts().value) == (case.paths(), case.cuts())
    relevant = set().union(*case.paths())
    assert {x for x in everyone if system.relevance(x).value == "relevant"} == relevant
    assert (system.coherence().value == "coherent") == (relevant == everyone)


@seeded(2)
@given(PATHS, CHANCES)
@example([{1, 2}, {2, 3}], [1 - TINY] * 4)
@example([{1, 2}, {3, 4}], [TINY, 1, 0, Fraction(1, 2)])
def test_questions_on_the_reliability(enumerated, paths, chances):
    case = enumerated(paths)
    system, p = case.system, {name: chances[name - 1] for name in case.names}
    r = case.reliability(p)
    for method in (None, "pivoting", "inclusion-exclusion", "structure"):
        assert system.reliability(p, method=method).expr == r
    failures = [math.prod(1 - p[name] for name in cut) for cut in case.cuts()]
    successes = [math.prod(p[name] for name in path) for path in case.paths()]
    assert system.reliability(p, method="rare-event").expr == 1 - sum(failures)
    lower = max(*successes, math.prod(1 - x for x in failures))
    upper = min(1 - max(failures), 1 - math.prod(1 - x for x in successes))
    assert tuple(system.bounds(p, independent=True).expr) == (lower, upper)

    name = case.names[0]
    critical = [up for up in case.states if case.works(up | {name}) and not case.works(up - {name})]
    assert system.importance(p, component=name).expr == sum(case.chance(up, p) for up in critical)
    assert system.importance(measure="structural", component=name).expr == Fraction(len(critical), len(case.states))
    to_blame = sum(case.chance(up, p) for up in critical if name not in up)
    assert system.importance(p, measure="criticality", component=name).expr == to_blame / (1 - r)

    pairs = [(a, b, case.chance(a, p) * case.chance(b, p)) for a, b in itertools.product(case.states, repeat=2)]
    whole = sum(chance for a, b, chance in pairs if case.works(a) or case.works(b))
    each = sum(chance for a, b, chance in pairs if case.works(a | b))
    assert [x.expr for x in system.replication(p).answers[:2]] == [whole, each]
    assert system.replication_gain(p, level="component").expr == 100 * (each - r) / r

    tree = FaultTree(or_gate(*(and_gate(*path) for path in paths)))
    assert (tree.top_probability(p).expr, tree.rare_event(p).expr) == (r, sum(successes))
    assert tree.minimal_cuts().value == case.paths()


@pytest.mark.parametrize(("k", "n", "p"), [(1, 1, 0), (60, 62, 0.9), (3, 9, 1e-9)])
def test_a_vote_of_any_size_is_binomial(k, n, p):
    size = sp.Symbol("n", integer=True)
    assert k_out_of_n(k, n).reliability(p).value == near(stats.binom.sf(k - 1, n, p))
    assert float(k_out_of_n(k, size).reliability(p).expr.subs(size, n).doit()) == near(stats.binom.sf(k - 1, n, p))


def area(curve, about):
    """Over the positive axis, in the logarithm of time."""
    cuts = math.log(about) + np.array([-40, -8, -2, -0.2, 0, 0.2, 2, 8, 16])
    return sum(
        integrate.quad(lambda x: curve(math.exp(x)) * math.exp(x), *ends)[0] for ends in itertools.pairwise(cuts)
    )


@seeded(1)
@given(st.sampled_from([(1, 2), (2, 3), (3, 3)]), st.sampled_from([(1e-9, 2), (700, 0.5)]))
@example((2, 2), (1e9, 1))
def test_questions_on_the_lifetime(vote, law):
    (k, n), (scale, shape) = vote, law
    unit, life = stats.weibull_min(shape, scale=scale), order_statistic(n - k + 1, n, Weibull(scale=scale, shape=shape))

    def survival(time):
        return stats.binom.sf(k - 1, n, math.exp(-((time / scale) ** shape)))

    time, mean = scale * 9 / 10, area(survival, scale)
    density = stats.beta.pdf(unit.sf(time), k, n - k + 1) * unit.pdf(time)
    assert life.reliability(at=time).value == near(survival(time))
    assert life.failure_probability(at=time).value == near(1 - survival(time))
    assert life.hazard(at=time).value == near(density / survival(time))
    assert life.density(at=time).value == near(density)
    assert life.mean().value == near(mean)
    assert life.variance().value == near(area(lambda x: 2 * x * survival(x), scale) - mean**2)
    assert life.quantile(0.3).value == near(scale * optimize.brentq(lambda x: survival(x * scale) - 0.7, 1e-9, 50))
    assert survival(life.reliable_life(0.7).value) == near(0.7)
    ends = unit.sf(time) ** k, 1 - unit.cdf(time) ** (n - k + 1)
    assert life.reliability_bounds(at=time).value == near(ends)
    assert life.failure_probability_bounds(at=time).value == near((unit.cdf(time) ** (n - k + 1), 1 - ends[0]))
    lower, upper = life.mean_bounds().value
    assert lower * (1 - 1e-9) <= mean <= upper * (1 + 1e-9)


@pytest.mark.parametrize(
    ("system", "shapes", "classes"),
    [
        (series(2), (0.5, 0.8), {"DHR", "DHRA", "NWU", "NWUE"}),
        (k_out_of_n(2, 3), (2, 2, 2), {"IHR", "IHRA", "NBU", "NBUE"}),
    ],
)
def test_the_ageing_is_that_of_the_closure_theorems(system, shapes, classes):
    laws = {name: Weibull(scale=1e9, shape=shape) for name, shape in enumerate(shapes, 1)}
    assert system.lifetime(laws).ageing().value == classes


@seeded(2)
@given(LAW, LAW)
@example((1e9, 1), (1e-9, 1))
def test_the_probability_of_a_cause(one, other):
    unit = competing_risks({name: Weibull(scale=x[0], shape=x[1]) for name, x in enumerate((one, other), 1)})

    def first(time):
        exposure = [(time / scale) ** shape for scale, shape in (one, other)]
        return one[1] * exposure[0] / time * math.exp(-sum(exposure))

    assert unit.cause_probability(1).value == near(area(first, min(one[0], other[0])))


def test_forty_out_of_fifty_is_not_multiplied_out():
    mean = k_out_of_n(40, 50).lifetime(Weibull(scale=100, shape=12)).mean()
    assert mean.value == near(area(lambda x: stats.binom.sf(39, 50, math.exp(-((x / 100) ** 12))), 90))
    assert max(x.p for step in mean.steps for x in step.right.atoms(sp.Integer)) == 100


def test_the_slope_of_a_binomial_tail_is_a_beta_density():
    p = sp.Symbol("p")
    assert float(BinomialTail(50, p, 40).diff(p).subs(p, 0.7)) == near(stats.beta.pdf(0.7, 40, 11))


def test_bounds_far_out_in_the_tail_are_still_compared():
    life = System.from_cuts([{1, 2}, {3, 4}]).lifetime({x: Exponential(rate=x) for x in range(1, 5)})
    assert life.reliability_bounds(at=170).value == near((math.exp(-680), math.exp(-510)))


def test_a_narrow_normal_in_series_with_a_slow_exponential():
    life = series(1, 2).lifetime({1: Normal(mean=10000, sd=5), 2: Exponential(rate=1e-4)})
    assert life.mean().value == near(1e4 * (1 - math.exp(-1 + 25 / 2e8)))


def test_a_network_is_its_paths():
    links = {1: ("s", "a"), 2: ("s", "b"), 3: ("a", "b"), 4: ("a", "t"), 5: ("b", "t")}
    assert System.from_network(links, "s", "t").reliability(TINY).expr == sum(
        count * TINY**size * (1 - TINY) ** (5 - size) for size, count in {2: 2, 3: 8, 4: 5, 5: 1}.items()
    )
