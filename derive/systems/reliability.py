"""The working for r(p), the reliability of a system of independent components."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from sympy import Basic

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import BINARY
from derive.kernel.meaning import meaning
from derive.kernel.rounding import rounded
from derive.kernel.sentences import inline
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.written import Plus, abridged, hold, replace, written
from derive.systems import theorems
from derive.systems.arrangement import FAILED, WORKING, Arrangement, Component, Group, dual, has_repeats, rewired
from derive.systems.components import label
from derive.systems.factoring import factored, independent_parts
from derive.systems.folds import either, i, product
from derive.systems.network_reliability import swept_reliability
from derive.systems.network_structure import NetworkStructure
from derive.systems.quantities import MOST_SYMBOLS, expectation
from derive.systems.reduction import best_pivot, gathered, reliability_formula, weighted
from derive.systems.reliabilities import Reliabilities
from derive.systems.structure import Structure


def reliability(given: Reliabilities, states: Mapping[Component, Basic], phi: Callable[[], Solution]) -> Solution:
    """By the shortest of: the mean of φ, the binomial sum, reduction, pivoting, and the decision diagram."""
    if isinstance(structure := given.structure, NetworkStructure) and structure.is_large:
        return swept_reliability(given)
    whole = structure.arrangement
    few = len(structure.components) <= MOST_SYMBOLS
    k, n = structure.k_of_n, len(structure.components)
    before: tuple[Block, ...] = ()
    if given.common is not None and k and 1 < k < n:
        sentence, working = _by_binomial(given, k, n)
    elif few and _is_series_parallel(whole) and isinstance(whole, Group):
        before = phi().blocks
        sentence, working = _as_mean(given, states, phi().working)
    elif few and reliability_formula(structure, given.symbols) is not None:
        sentence, working = _by_parts(given)
    else:
        sentence, working = _in_summary(given)
    return _solution(given, sentence, working, *before)


def by_reduction(given: Reliabilities) -> Solution:
    if has_repeats(factored(given.structure.arrangement)):
        raise InputError(
            "this system does not reduce to parts in series, in parallel or k-out-of-n; "
            "use method='pivoting' or method='inclusion-exclusion'"
        )
    formula = reliability_formula(given.structure, given.symbols) if len(given.symbols) <= MOST_SYMBOLS else None
    return _solution(given, *(_in_summary(given) if formula is None else _by_parts(given)))


def by_structure(given: Reliabilities, states: Mapping[Component, Basic], found: Callable[[], Solution]) -> Solution:
    """As the mean of the structure function in the form that was `found`, multiplied out first if it must be."""
    if len(states) > MOST_SYMBOLS:
        raise InputError(f"the mean of the structure function is shown for at most {MOST_SYMBOLS} components")
    phi, blocks = found().working, found().blocks
    assert phi is not None
    has_powers = not theorems.is_multilinear(phi.expr, list(states.values()))
    if has_powers:
        phi = Derivation(phi.start).using(phi).equals(given.structure.probability(states))
        x = next(iter(states.values()))
        square = inline(Derivation(hold(x) ** 2, assuming={x: BINARY}).equals(x))
        sentence = say(
            "A state is 0 or 1, so {square}, and likewise for the others. We use this to multiply out before taking "
            "means.",
            square=square,
        )
        blocks = (*blocks, Block("Structure function multiplied out", sentence, phi))
    mean = expectation(states, given.symbols)
    means = {states[name]: p for name, p in given.symbols.items()}
    working = Derivation(given.r(), assuming=given.domain).equals(mean(phi.start))
    if has_powers:
        working = working.by(theorems.mean_of_structure(mean, phi.last, means, phi.start, facts=given.facts))
    else:
        of_means = theorems.mean_of_structure(mean, phi.last, {x: mean(x) for x in means}, facts=given.facts)
        working = working.using(phi).by(of_means).equals(replace(phi.last, means))
    if given.common is None:
        working = working.substitute(given.specialised, because="")
    else:
        line = replace(working.last, given.specialised)
        line = meaning(line).expand() if has_powers else gathered(line)
        working = working.substitute(given.specialised, because=given.alike, giving=line)
    sentence = say(
        "The components are independent, so the mean of a product of their states is a product of means, and the mean "
        "of the state of component {i} is {p}.",
        i=i,
        p=given.each(i),
    )
    return _solution(given, sentence, working, *blocks)


def _solution(given: Reliabilities, sentence: Text, working: Derivation, *before: Block) -> Solution:
    working = given.finish(working)
    block = Block("System reliability", sentence, working)
    return Solution(*before, given.block, block, Answer.of(working, "System reliability"))


def _is_series_parallel(part: Arrangement) -> bool:
    if not isinstance(part, Group):
        return True
    return (
        (part.in_series or part.in_parallel) and not has_repeats(part) and all(map(_is_series_parallel, part.members))
    )


def _as_mean(given: Reliabilities, states: Mapping[Component, Basic], phi: Any) -> tuple[Text, Derivation]:
    mean = expectation(states, given.symbols)
    means = {states[name]: p for name, p in given.symbols.items()}
    working = (
        Derivation(given.r(), assuming=given.domain)
        .equals(mean(phi.start))
        .using(phi)
        .by(theorems.mean_of_structure(mean, phi.last, means, facts=given.facts))
    )
    sentence = say("The components are independent, so the mean of a product of their states is a product of means.")
    return sentence, _specialised(given, working)


def _by_binomial(given: Reliabilities, k: int, n: int) -> tuple[Text, Derivation]:
    r = given.r()
    working = (
        Derivation(r, assuming=given.domain, where=given.specialised)
        .by(theorems.k_out_of_n_reliability(r, k, n, given.common, facts=given.facts))
        .equals(formula_at(given.structure, dict.fromkeys(given.symbols, given.common)))
    )
    sentence = "The number of components that work is binomial, and the system needs at least {k} of the {n}."
    return say(sentence, k=k, n=n), _multiplied_out(given, working)


def _by_parts(given: Reliabilities) -> tuple[Text, Derivation]:
    r, whole = given.r(), factored(given.structure.arrangement)
    start = Derivation(r, assuming=given.domain)
    if not (isinstance(whole, Group) and has_repeats(whole) and len(independent_parts(whole.members)) == 1):
        working = start.by(theorems.reliability_by_reduction(r, given.structure, given.symbols, facts=given.facts))
        return _how_reduced(given.structure), _specialised(given, working)
    name = best_pivot(whole)
    p, cases = given.symbols[name], [given.r_if(name, state) for state in (1, 0)]
    works, fails = (formula_at(Structure(rewired(whole, {name: x})), given.symbols, False) for x in (WORKING, FAILED))
    working = start.by(theorems.reliability_by_pivoting(r, p, *cases, facts=given.facts))
    working = working.equals(weighted([(p, works), (1 - hold(p), fails)]))
    sentence = "The system does not split into independent parts, so we condition on component {name}."
    return say(sentence, name=label(name)), _specialised(given, working, pairs=False)


def _how_reduced(structure: Structure) -> Text:
    whole = factored(structure.arrangement)
    if not isinstance(whole, Group):
        return say("The system works exactly when component {name} does.", name=label(whole))
    if has_repeats(whole):
        return say("We reduce the independent parts, and within them condition on the components that are shared.")
    if has_repeats(structure.arrangement):
        return say("The system is equivalent to one in which no component is repeated, whose parts are independent.")
    return say("The components are independent, and so are parts of the system that share none of them.")


def _in_summary(given: Reliabilities) -> tuple[Text, Derivation]:
    r = given.r()
    start = Derivation(r, assuming=given.domain, where=given.specialised)
    values = {name: given.specialised[x] for name, x in given.symbols.items()}
    if reliability_formula(given.structure, values) is not None:
        working = start.by(theorems.reliability_by_reduction(r, given.structure, values, facts=given.facts))
        return _how_reduced(given.structure), working
    sentence = say(
        "We condition on one component after another ({pivoting}). The cases are too many to show; they add up to",
        pivoting=theorems.reliability_by_pivoting,
    )
    return sentence, start.equals(rounded(formula_at(given.structure, values)))


def formula_at(structure: Structure, values: Mapping[Component, Any], pairs: bool = True) -> Basic:
    """The reliability at these values, as a lecturer's formula if that is short, else multiplied out."""
    if (formula := reliability_formula(structure, values, pairs)) is not None:
        return formula
    # Through the chance of failure, so that the check against the structure's own diagram can fail.
    failure = Structure(dual(structure.arrangement), order=structure.order[::-1]).probability(
        {name: 1 - x for name, x in values.items()}
    )
    total = written((1 - failure).expand() if len(set(values.values())) == 1 else 1 - failure)
    return written(Plus(*abridged(total.args, beyond=30))) if isinstance(total, Plus) else total


def _specialised(given: Reliabilities, working: Derivation, pairs: bool = True) -> Derivation:
    if given.common is None:
        return _stage_by_stage(given, working.substitute(given.specialised, because=""))
    formula = formula_at(given.structure, dict.fromkeys(given.symbols, given.common), pairs)
    working = working.substitute(given.specialised, because=given.alike, giving=formula)
    return working if _is_series_parallel(factored(given.structure.arrangement)) else _multiplied_out(given, working)


def _multiplied_out(given: Reliabilities, working: Derivation) -> Derivation:
    return working.equals(working.expr.expand()) if len(given.symbols) <= MOST_SYMBOLS else working


def _stage_by_stage(given: Reliabilities, working: Derivation) -> Derivation:
    """The value of each outermost stage or branch, before that of the whole."""
    whole = factored(given.structure.arrangement)
    if not (given.are_numbers and isinstance(whole, Group)) or has_repeats(whole):
        return working
    if not (whole.in_series or whole.in_parallel) or not any(isinstance(x, Group) for x in whole.members):
        return working
    stages = [rounded(formula_at(Structure(member), given.values)) for member in whole.members]
    return working.equals(product(stages) if whole.in_series else either(stages))
