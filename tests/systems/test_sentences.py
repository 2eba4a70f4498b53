"""Each verdict, comparison and direction in words, both ways round and at equality."""

import re

import pytest
import sympy as sp

from derive import HypothesisError
from derive.kernel.notation import named
from derive.kernel.text import Text, stated
from derive.kernel.theorems import fact
from derive.lifetimes import Exponential, Lifetime, Weibull
from derive.systems import (
    FaultTree,
    System,
    and_gate,
    bound_theorems,
    coherence,
    k_out_of_n,
    lifetime_mean_theorems,
    lifetime_theorems,
    or_gate,
    order_statistic,
    parallel,
    series,
    theorems,
)
from derive.systems.lifetime_ageing import EACH
from derive.systems.sets import OneSet, cut_sets

p, n = sp.Symbol("p"), sp.Symbol("n", integer=True)
X1, X2 = sp.symbols("X1:3")
LOOP = series(1, parallel(2, 3))
STAGES = series(parallel(1, 2), parallel(3, 4))
BRANCHES = parallel(series(1, 2), series(3, 4))
IDLE = System.from_paths([{1, 2}, {1, 2, 3}])
LIFE, WEAK = Exponential(rate=1), Weibull(mean=2, shape=0.5)
UNLIKE = {1: Exponential(mean=9), 2: Exponential(mean=1), 3: Exponential(mean=2)}


def words(solution):
    texts = (x for block in solution.blocks for x in (block.title, *block.items) if isinstance(x, Text))
    return " ".join(map(str, texts))


@pytest.mark.parametrize(
    ("ask", "phrases"),
    [
        (lambda: LOOP.bounds(0.5), ["lower bound is the stricter, since 0.25 > 0.125", "stricter, since 0.5 < 0.875"]),
        (lambda: parallel(2).bounds(0.5), ["min-max lower bound is the stricter", "two upper bounds coincide"]),
        (lambda: series(2).bounds(p), ["two lower bounds coincide", "min-max upper bound is at least as strict"]),
        (lambda: STAGES.bounds(0.5, independent=True), ["lower bound is the path-cut", "upper bound is the path-cut"]),
        (lambda: STAGES.bounds(0.9, independent=True), ["upper bound is the min-max one, since 0.99 <"]),
        (lambda: BRANCHES.bounds(0.1, independent=True), ["lower bound is the min-max one, since 0.01 >"]),
        (lambda: series(2).bounds(0.5, independent=True), ["min-max and path-cut lower bounds coincide"]),
        (lambda: series(2).bounds(p, independent=True), ["upper bounds, we take whichever is less"]),
        (lambda: parallel(2).bounds(p, independent=True), ["lower bounds, we take whichever is greater"]),
        (lambda: LOOP.bounds(0.5), ["are associated, as", "no worse than its best minimal path, and no better than"]),
        (lambda: LOOP.bounds(0.5, method="path-cut"), ["are independent, and therefore", "series can only understate"]),
        (lambda: series(2).replication(0.5), ["Replicating the components gives the higher reliability"]),
        (lambda: series(2).replication(p), ["Replicating the components is never worse"]),
        (lambda: parallel(2).replication(0.5), ["neither arrangement is better"]),
        (lambda: series(2).replication_gain(0.5), ["by 75%: the probability of failure falls from 3/4 to 9/16"]),
        (lambda: series(1).replication_gain(0.99), ["raises the reliability by 1%:"]),
        (lambda: series(1).replication_gain(0.999), ["by only 1/10%, while the", "on what a failure costs"]),
        (
            lambda: k_out_of_n(2, 3).lifetime(LIFE).ageing(),
            ["-out-of-", "independent with one common law, which is IHR"],
        ),
        (lambda: series(2).lifetime(WEAK).ageing(), ["independent and in series, and each is DHR"]),
        (lambda: LOOP.lifetime(LIFE).ageing(), ["is coherent, its components are independent, and each is IHRA"]),
        (lambda: series(2).replication_gain(1), ["adds nothing: the probability of failure is 0 either way"]),
        (lambda: series(2).importance([0.9, 0.5]), ["component 2 is the most important, and component 1 is the least"]),
        (lambda: series(2).importance([0.5, 0.9]), ["component 1 is the most important, and component 2 is the least"]),
        (lambda: series(2).importance(0.5), ["equally important"]),
        (lambda: series(2).importance([0.5, sp.S.Half - sp.S(10) ** -40]), ["component 2 is the most important"]),
        (lambda: LOOP.importance(measure="structural"), ["the 4 states of", "components 2 and 3 are the least"]),
        (lambda: series(1).importance(measure="structural"), ["there is no other component"]),
        (lambda: IDLE.relevance(2), ["only 1 works", "works with component 2 and fails without it"]),
        (lambda: IDLE.relevance(3), ["it is irrelevant"]),
        (lambda: series(1).relevance(1), ["There is no other component"]),
        (lambda: LOOP.coherence(), ["so the structure is coherent"]),
        (lambda: IDLE.coherence(), ["Component 3 is in no minimal path set", "not coherent"]),
        (lambda: coherence(X1 * (1 - X2)), ["Repairing component 2 stops the system"]),
        (lambda: LOOP.reliability(0.5, pivot=1), ["component 1 failed The system then fails whatever"]),
        (lambda: parallel(2).reliability(0.5, pivot=1), ["component 1 working The system then works whatever"]),
        (lambda: LOOP.minimal_paths(), ["needs all the components of one of its p^{*} = 2 minimal path sets"]),
        (lambda: LOOP.minimal_cuts(), ["stops if all the components of one of its q = 2 minimal cut sets fail"]),
        (lambda: LOOP.reliability(0.5, method="inclusion-exclusion"), ["works when all", "minimal path set do"]),
        (lambda: parallel(6).reliability(0.5, method="inclusion-exclusion"), ["fails when all", "minimal cut set do"]),
        (lambda: series(2).reliability(0.5, method="rare-event"), ["only overstate", "the bound says nothing"]),
        (lambda: parallel(2).reliability(0.5, method="rare-event"), ["the bound is exact"]),
        (lambda: FaultTree(or_gate("a", "b")).rare_event(0.5), ["more than once", "the bound says nothing"]),
        (lambda: FaultTree(or_gate("a", "b")).rare_event(0.1), ["exact probability is smaller: 0.19 < 0.2"]),
        (lambda: FaultTree(or_gate("a", "b")).rare_event({"a": 0, "b": 0.1}), ["exact probability is the same"]),
        (lambda: FaultTree(and_gate("a", "b")).rare_event(0.5), ["the bound is exact"]),
        (lambda: FaultTree(or_gate("a", "b")).top_probability(0.5), ["occurs when a or b does"]),
        (lambda: FaultTree(and_gate("a", "b")).top_probability(0.5), ["occurs when a and b do"]),
        (lambda: LOOP.dual_structure(), ["Series and parallel change places"]),
        (lambda: k_out_of_n(2, 3).dual_structure(), ["as many members to work as it takes failures"]),
        (lambda: series(n).reliability(), ["works only if all n do"]),
        (lambda: parallel(n).reliability(), ["fails only if all n do"]),
        (lambda: series(2).lifetime(LIFE).reliability(1), ["are independent", "until the first of them fails", "in("]),
        (lambda: parallel(2).lifetime(LIFE).reliability(1), ["until the last of them fails", "ax("]),
        (lambda: k_out_of_n(3, 4).lifetime(LIFE).reliability(1), ["needs 3 of them, it stops when 2 have failed"]),
        (lambda: order_statistic(2, 5, LIFE).reliability(1), ["number 2 among 5", "when 4 or more of them are still"]),
        (lambda: order_statistic(1, 1, LIFE).reliability(1), ["There is one unit"]),
        (lambda: LOOP.lifetime(UNLIKE).mean_bounds(side="lower"), ["The strictest comes from {1, 3}"]),
        (lambda: LOOP.lifetime(UNLIKE).mean_bounds(side="upper"), ["The strictest comes from {2, 3}"]),
        (lambda: LOOP.lifetime(LIFE).mean_bounds(side="upper"), ["from a smallest one, such as {1}"]),
        (
            lambda: parallel(2).lifetime(WEAK, associated=True).mean_bounds(side="lower"),
            ["are positively associated", "it would raise the lower bound"],
        ),
    ],
)
def test_the_words_follow_the_numbers(ask, phrases):
    said = words(ask())
    assert [phrase for phrase in phrases if phrase not in said] == [], said


def test_a_bound_that_says_something_is_not_called_useless():
    assert "says nothing" not in words(series(2).reliability(0.6, method="rare-event"))


@pytest.mark.parametrize(
    ("theorem", "pattern"),
    [
        (theorems.reliability_by_reduction, r"r = product\(r_.* in series and r = 1 - product.* in parallel"),
        (theorems.inclusion_exclusion, r"at least one occurs\S+ = S_\{1\} - .*none occurs\S+ = 1 - S"),
        (lifetime_theorems.lifetime_min_max_bounds, r"≥ max.* over the minimal path sets, and .*≤ min.* cut sets"),
        (lifetime_theorems.series_keeps_ageing, "is IHR if they are all IHR, and DHR if they are all DHR"),
        (lifetime_theorems.series_keeps_improving, "is DHRA if they are all DHRA, and NWU if they are all NWU"),
    ],
)
def test_statements_of_several_cases_put_each_beside_its_words(theorem, pattern):
    assert re.search(pattern, str(stated(theorem)))


def test_a_parallel_system_is_not_said_to_outlive_its_last_component():
    assert "lasts at least as long as each" in str(stated(lifetime_mean_theorems.parallel_outlives_components))


def test_one_components_class_is_not_that_of_all():
    with pytest.raises(HypothesisError, match="something else"):
        lifetime_theorems.ihra_closure(
            EACH, named("T_S"), facts=["independent", fact(named("T_1"), "IHRA")], about=EACH
        )
    mixed = series(2).lifetime({1: Weibull(scale=1, shape=2), 2: WEAK})
    assert mixed._closure_grounds() is None


@pytest.mark.parametrize(
    ("system", "given", "key", "classes"),
    [
        (LOOP, "IHR", "ihra_closure", {"IHRA", "NBU", "NBUE"}),
        (LOOP, "NBU", "nbu_closure", {"NBU", "NBUE"}),
        (series(2), "NWU", "series_keeps_improving", {"NWU", "NWUE"}),
    ],
)
def test_a_class_that_is_given_of_the_components_is_handed_on(system, given, key, classes):
    solution = system.lifetime(Lifetime.from_ageing(given, mean=1)).ageing()
    assert solution.value == classes
    assert key in {theorem.key for block in solution.blocks for theorem in block.theorems}


@pytest.mark.parametrize(
    "cite",
    [
        lambda facts: lifetime_theorems.series_keeps_ageing(EACH, named("T_S"), "NBUE", facts=facts),
        lambda facts: lifetime_theorems.series_keeps_improving(EACH, named("T_S"), "NWUE", facts=facts),
        lambda facts: bound_theorems.min_max_lower_bound(p, lambda _: p, cut_sets(LOOP.structure), facts=facts),
        lambda facts: bound_theorems.cut_product_lower_bound(p, lambda _: p, OneSet("cut", [1]), facts=facts),
        lambda facts: theorems.mean_of_structure(lambda x: x, X1**2, {X1: p}, facts=facts),
    ],
)
def test_a_theorem_refuses_objects_of_which_it_is_false(cite):
    with pytest.raises(HypothesisError):
        cite({"series", "independent", "associated", "coherent"})


def test_the_mean_of_many_alike_in_parallel_is_bounded_by_a_harmonic_sum():
    life = parallel(6).lifetime(Lifetime.from_ageing("IHR", mean=20))
    assert life.mean_bounds(side="upper").value == pytest.approx(20 + 10 + 20 / 3 + 5 + 4 + 20 / 6)
