"""The working for φ(X)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import sympy as sp
from sympy import Basic

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import BINARY
from derive.kernel.notation import Notation, sequence
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.theorems import Instance
from derive.kernel.written import Call, Cases, Claim, Plus, Times, abridged, hold, written
from derive.systems import theorems
from derive.systems.arrangement import Arrangement, Component, Group, dual, has_repeats, occurrences
from derive.systems.components import label
from derive.systems.diagram_choice import system_diagram
from derive.systems.factoring import from_paths
from derive.systems.folds import either, i, product
from derive.systems.quantities import chance, reliability_at
from derive.systems.reduction import either_of_two, is_pair
from derive.systems.sets import Family, path_sets
from derive.systems.structure import Structure

_MOST_IN_MIN_MAX = 16
_MOST_VOTE_PATHS = 6
_MOST_FACTORS = 120

States = Mapping[Component, Basic]


PHI = r"\phi(\underline{X})"


def refuse_long(arrangement: Arrangement) -> None:
    if has_repeats(arrangement) and (size := len(list(occurrences(arrangement)))) > _MOST_FACTORS:
        raise InputError(f"this structure function has {size} factors, and at most {_MOST_FACTORS} can be shown")


def _start(template: str, structure: Structure, states: States) -> Derivation:
    return Derivation(chance(template, structure, states), assuming=dict.fromkeys(states.values(), BINARY))


def structure_function(structure: Structure, states: States) -> Solution:
    refuse_long(structure.arrangement)
    start = _start(PHI, structure, states)
    paths = path_sets(structure.coherent_part)
    whole = structure.arrangement
    few_votes = isinstance(whole, Group) and _is_vote(whole) and structure.k_of_n and paths.total <= _MOST_VOTE_PATHS
    if few_votes or (has_repeats(whole) and paths.is_listed and whole == from_paths(paths.sets)):
        return _solution(by_paths(start, states, paths), states, paths.block)
    return _solution(from_blocks(start, whole, states), states)


def structure_by_sets(structure: Structure, states: States, family: Family) -> Solution:
    family.refuse_unlisted("the structure function")
    work = by_paths if family.kind == "path" else _by_cuts
    return _solution(work(_start(PHI, structure, states), states, family), states, family.block)


def by_paths(start: Derivation, states: States, paths: Family) -> Derivation:
    working = start.by(theorems.structure_by_paths(start.start, _each(states), paths, facts=paths.structure.facts))
    return working.equals(either(product(states[name] for name in path) for path in paths.sets))


def _by_cuts(start: Derivation, states: States, cuts: Family) -> Derivation:
    working = start.by(theorems.structure_by_cuts(start.start, _each(states), cuts, facts=cuts.structure.facts))
    return working.equals(product(either(states[name] for name in cut) for cut in cuts.sets))


def dual_structure(structure: Structure, states: States) -> Solution:
    whole, mirrored = structure.arrangement, dual(structure.arrangement)
    refuse_long(whole)
    complements = {name: 1 - hold(x) for name, x in states.items()}
    start = _start(r"\phi^{D}(\underline{X})", Structure(mirrored, structure.components), states)
    phi = partial(reliability_at, structure, letter=r"\phi")
    working = (
        start.by(theorems.dual_structure(start.start, phi, [states[name] for name in structure.components]))
        .equals(1 - hold(_formula(whole, complements, _algebraic)))
        .equals(_formula(mirrored, states, _algebraic))
    )
    sentence = "The dual works exactly when the original fails with every state reversed."
    outcome = "Series and parallel change places, and the minimal cut sets of the original are the dual's path sets."
    if _has_vote(whole):
        outcome = (
            "A group of the dual needs as many members to work as it takes failures to stop that group in the "
            "original. The minimal cut sets of the original are the dual's path sets."
        )
    drawn = system_diagram(Structure(mirrored)) if len(list(occurrences(mirrored))) <= _MOST_FACTORS // 2 else None
    block = Block("Dual structure", sentence, working, outcome, drawn)
    return Solution(block, Answer.of(working, "Dual structure function"))


def _each(states: States) -> Notation:
    return sequence("X_{#1}", {label(name): x for name, x in states.items()})


def _solution(working: Derivation, states: States, *blocks: Block) -> Solution:
    block = Block("Structure function", meaning_of(states), working)
    return Solution(*blocks, block, Answer.of(working, "Structure function"))


def meaning_of(states: States) -> Text:
    if all(str(x)[0] == "X" and str(x) != name for name, x in states.items()):
        return say("Let $X_i$ be 1 if component {i} works and 0 if it does not.", i=i)
    return say("The state of a component is 1 if it works and 0 if it does not.")


def from_blocks(start: Derivation, whole: Arrangement, states: States) -> Derivation:
    algebraic = _formula(whole, states, _algebraic)
    cited = {x.theorem: x for x in _instances(whole, states)} if len(states) <= _MOST_IN_MIN_MAX else {}
    if not cited:
        return start.equals(algebraic)
    working = start.equals(_formula(whole, states, _min_max))
    working = working.by(
        *sorted(cited.values(), key=lambda x: x.theorem != theorems.series_structure), giving=algebraic
    )
    return working.equals(_formula(whole, states, _with_pairs_expanded))


def structure_formula(whole: Arrangement, states: States) -> Basic:
    """φ(X) as products, with no working."""
    refuse_long(whole)
    return _formula(whole, states, _algebraic)


def _is_vote(part: Group) -> bool:
    return not (part.in_series or part.in_parallel)


def _has_vote(part: Arrangement) -> bool:
    return isinstance(part, Group) and (_is_vote(part) or any(map(_has_vote, part.members)))


def _formula(part: Arrangement, states: States, join: Callable[[Group, list[Basic]], Basic]) -> Basic:
    if not isinstance(part, Group):
        return states[part]
    members = [_formula(member, states, join) for member in part.members]
    if not _is_vote(part):
        return written(join(part, members))
    if math.comb(len(members), part.k) > _MOST_VOTE_PATHS:
        return Cases((1, Claim(Plus(*abridged(members)), "≥", part.k)), (0, True))
    choices = list(itertools.combinations(range(len(members)), part.k))
    branches = [Group(part.k, tuple(part.members[at] for at in choice)) for choice in choices]
    series = [join(x, [members[at] for at in choice]) for x, choice in zip(branches, choices, strict=True)]
    return join(Group(1, tuple(branches)), series)


def _min_max(part: Group, members: list[Basic]) -> Basic:
    return Call(sp.Min if part.in_series else sp.Max, *members)


def _algebraic(part: Group, members: list[Basic]) -> Basic:
    if part.in_series:
        return Times(*abridged(members, beyond=12))
    return 1 - Times(*abridged((1 - hold(x) for x in members), beyond=12))


def _with_pairs_expanded(part: Group, members: list[Basic]) -> Basic:
    return either_of_two(*members) if is_pair(part) else _algebraic(part, members)


def _instances(part: Arrangement, states: States) -> Iterator[Instance]:
    if not isinstance(part, Group):
        return
    line = _formula(part, states, _min_max)
    if isinstance(line, Call):
        yield (theorems.series_structure if part.in_series else theorems.parallel_structure)(line.arguments)
    for member in part.members:
        yield from _instances(member, states)
