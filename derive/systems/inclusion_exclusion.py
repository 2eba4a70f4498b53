"""r(p) by inclusion and exclusion over the minimal sets, and the first term of it that is the rare-event sum."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

from sympy import Basic

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.written import hold
from derive.systems import bound_theorems, theorems
from derive.systems.arrangement import Component, in_order
from derive.systems.folds import product, total
from derive.systems.reliabilities import Reliabilities
from derive.systems.sets import cut_sets, path_sets

_MOST_SETS = 8
_FEW_PATHS = 5


def by_inclusion_exclusion(given: Reliabilities) -> Solution:
    """Over the paths, unless they are many and the cuts are fewer."""
    paths, cuts = path_sets(given.structure.coherent_part), cut_sets(given.structure.coherent_part)
    family = paths if paths.total <= max(_FEW_PATHS, cuts.total) else cuts
    if family.total > _MOST_SETS:
        raise InputError(
            f"inclusion-exclusion is shown for at most {_MOST_SETS} minimal sets, and this system has {paths.total} "
            f"paths and {cuts.total} cuts; use method='pivoting'"
        )
    failing = family is cuts
    context = {"assuming": given.domain, "where": given.specialised}
    sums = []
    for k in range(1, family.total + 1):
        unions = [in_order(itertools.chain(*chosen)) for chosen in itertools.combinations(family.sets, k)]
        chain = Derivation.define(f"S_{{{k}}}", _sum(unions, given.symbols, failing), None, **context)
        line = _sum(unions, given.shown, failing)
        sums.append(chain.equals(line).evaluate() if given.common is None else chain.equals(line, given.alike))
    r = given.r()
    working = (
        Derivation(r, assuming=given.domain, where=given.specialised)
        .by(theorems.inclusion_exclusion(r, [x.start for x in sums], failing))
        .using(*sums)
    )
    if not given.are_numbers or given.common is not None:
        working = working.equals(working.expr.expand())
    working = given.finish(working)
    sentence = (
        "The system fails when all the components of some minimal cut set do. For each choice of $k$ of these sets we "
        "find the probability that all their components fail, and $S_k$ is the sum of these probabilities."
        if failing
        else "The system works when all the components of some minimal path set do. For each choice of $k$ of these "
        "sets we find the probability that all their components work, and $S_k$ is the sum of these probabilities."
    )
    each = "By independence each is a product, in which a shared component counts once."
    blocks = Block("Inclusion and exclusion", f"{sentence} {each}", *sums), Block("System reliability", working)
    return Solution(given.block, family.block, *blocks, Answer.of(working, "System reliability"))


def by_rare_events(given: Reliabilities) -> Solution:
    cuts, r = cut_sets(given.structure.coherent_part), given.r()
    cuts.refuse_unlisted("the rare-event sum")
    working = given.finish(
        Derivation(r, assuming=given.domain, where=given.specialised)
        .by(bound_theorems.rare_event_bound(r, given.each, cuts, facts=given.facts | cuts.structure.facts))
        .equals(1 - hold(_sum(cuts.sets, given.shown, True)), None if given.common is None else given.alike)
    )
    sentence = decide(cuts.count, ">", 1).say(
        holds="The components are independent. Adding the probabilities that the minimal cuts fail counts some states "
        "more than once, so it can only overstate the probability of failure.",
        fails="The components are independent. With one minimal cut nothing is counted twice, and the bound is exact.",
    )
    useless = decide(working.last, "≤", 0) if given.are_numbers else None
    comment = useless and useless.choose(holds="Failures are not rare here, and the bound says nothing.", fails=None)
    block = Block("Rare-event approximation", sentence, working, comment if cuts.total > 1 else None)
    return Solution(given.block, cuts.block, block, Answer.of(working, "Rare-event bound on the reliability"))


def _sum(sets: Sequence[Sequence[Component]], p: Mapping[Component, Basic], failing: bool) -> Basic:
    return total(product(1 - hold(p[name]) if failing else p[name] for name in names) for names in sets)
