"""The working for the reliability of a network too large for a formula by pivoting."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from sympy import Basic, Symbol

from derive.kernel.blocks import Block, Item, Table
from derive.kernel.derivation import Derivation
from derive.kernel.notation import sequence
from derive.kernel.rounding import rounded
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import listed, say
from derive.kernel.written import Plus, SumOver, abridged, hold, written
from derive.systems import theorems
from derive.systems.arrangement import Component
from derive.systems.components import label
from derive.systems.network_structure import NetworkStructure
from derive.systems.quantities import chance
from derive.systems.reliabilities import Reliabilities

_MOST_ROWS = 12
_MOST_TERMS = 30
_MOST_LINKS_COUNTED = 48


def swept_reliability(given: Reliabilities) -> Solution:
    """The page comes from one decision diagram, and r(p), against which it is checked, from another."""
    structure = given.structure
    assert isinstance(structure, NetworkStructure)
    r = chance(f"r({given.vector})", structure.backwards, given.symbols)
    countable = given.common is not None and len(structure.components) <= _MOST_LINKS_COUNTED
    values = given.specialised if countable else {x: given.values[name] for name, x in given.symbols.items()}
    start = Derivation(r, assuming=given.domain, where=values)
    items, working = (_by_counting if countable else _link_by_link)(given, start)
    block = Block("System reliability", *items, working)
    return Solution(given.block, block, Answer.of(working, "System reliability"))


def _by_counting(given: Reliabilities, start: Derivation) -> tuple[list[Item], Derivation]:
    counts, n = given.structure.working_counts, len(given.symbols)
    p, N = hold(given.common), sequence("N_{#1}", counts)
    k = Symbol("m" if "k" in map(str, given.value.free_symbols) else "k", integer=True)
    sentence = say(
        "Let {N} be the number of sets of {k} links that join the source to the sink. The chance that just the links "
        "of one such set work is {each}. Deciding one link after another, and merging the cases that leave the same "
        "network, gives these counts.",
        N=N(k),
        k=k,
        each=p**k * (1 - p) ** (hold(n) - k),
    )
    cells = list(counts.items())
    height = -(-len(cells) // 3)
    columns = [cells[at : at + height] for at in range(0, len(cells), height)]
    rows = [[x for pair in row for x in ("", *pair)][1:] for row in zip_longest(*columns, fillvalue=("", ""))]
    working = start.equals(SumOver(N(k) * p**k * (1 - p) ** (hold(n) - k), k, min(counts), n))
    if given.are_numbers:
        working = working.substitute({given.common: given.value}).evaluate()
    else:
        working = working.equals(_formula(given, dict.fromkeys(given.symbols, given.common)))
        working = working.substitute({given.common: given.value})
    return [sentence, Table((["", k, N(k)] * len(columns))[1:], rows)], working


def _link_by_link(given: Reliabilities, start: Derivation) -> tuple[list[Item], Derivation]:
    opening = say(
        "We condition on one link after another ({pivoting}), outwards from the source, and merge the cases that "
        "leave the same network.",
        pivoting=theorems.reliability_by_pivoting,
    )
    if not given.are_numbers:
        return [say("{opening} They add up to", opening=opening)], start.equals(_formula(given, given.values))
    order, stages = given.structure.order, given.structure.stages(given.values)
    stride = -(-len(order) // _MOST_ROWS)
    rows = []
    for at in range(0, len(order), stride):
        cases, joined, parted = stages[min(at + stride, len(order)) - 1]
        names = listed(map(label, order[at : at + stride]), ", ")
        rows.append([names, cases, rounded(written(joined)), rounded(written(parted))])
    sentence = say(
        "{opening} Each row gives the chance that the links decided so far already join the source to the sink, and "
        "the chance that they already cut it off. After the last link no case is open.",
        opening=opening,
    )
    table = Table(["Links decided", "Open cases", "Joined", "Cut off"], rows)
    return [sentence, table], start.equals(rounded(written(stages[-1][1])))


def _formula(given: Reliabilities, values: Mapping[Component, Any]) -> Basic:
    total = written(given.structure.probability(values))
    return written(Plus(*abridged(total.args, beyond=_MOST_TERMS))) if isinstance(total, Plus) else total
