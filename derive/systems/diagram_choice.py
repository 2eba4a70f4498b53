"""Chooses the drawing of a system: each component once where that is faithful, and repeated boxes otherwise."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from derive.errors import InputError
from derive.kernel.figures import Diagram
from derive.systems.arrangement import Component, has_repeats, occurrences
from derive.systems.diagram import block_diagram, box_label
from derive.systems.diagram_bars import bar_diagram
from derive.systems.diagram_lattice import lattice_diagrams
from derive.systems.diagram_reading import is_faithful
from derive.systems.factoring import factored
from derive.systems.network import Network
from derive.systems.network_search import networks_of
from derive.systems.network_structure import NetworkStructure
from derive.systems.structure import Structure

_MOST_REPEATED_BOXES = 120


@lru_cache(maxsize=64)
def system_diagram(structure: Structure) -> Diagram:
    if isinstance(structure, NetworkStructure):
        return _of_network(structure)
    whole = structure.arrangement
    if not has_repeats(whole):
        return block_diagram(whole)
    # Drawn once each, the components would lose an irrelevant one that the author's blocks show.
    if set(occurrences(whole)).isdisjoint(structure.irrelevant):
        if not has_repeats(simpler := factored(whole)):
            return block_diagram(simpler)
        for network in networks_of(structure):
            if drawn := next(_faithful(network, structure), None):
                return drawn
    return block_diagram(whole)


def _of_network(structure: NetworkStructure) -> Diagram:
    network, idle = structure.network, structure.irrelevant
    if (idle or structure.blocks is None) and (drawn := next(_faithful(network, structure), None)):
        return drawn
    if structure.blocks is not None:
        return _noting(block_diagram(structure.blocks), idle)
    if idle and (drawn := next(_faithful(network.without(idle), structure), None)):
        return _noting(drawn, idle)
    if sum(size * count for size, count in structure.path_sizes.items()) > _MOST_REPEATED_BOXES:
        raise InputError(
            f"this network cannot be drawn without crossing wires, and its {structure.path_count} minimal paths "
            f"would take over {_MOST_REPEATED_BOXES} boxes; list its links in the question instead"
        )
    return _noting(block_diagram(structure.arrangement), idle)


def _faithful(network: Network, structure: Structure) -> Iterator[Diagram]:
    yield from (drawn for drawn in lattice_diagrams(network) if is_faithful(drawn, structure))
    if (bars := bar_diagram(network)) and is_faithful(bars, structure):
        if any(link.one_way for link in network.links):
            yield bars
        else:
            yield replace(bars, caption="Each link conducts both ways.")


def _noting(diagram: Diagram, idle: tuple[Component, ...]) -> Diagram:
    note = f"Not drawn, since no route needs {'it' if len(idle) == 1 else 'them'}: {', '.join(map(box_label, idle))}."
    return replace(diagram, caption=f"{diagram.caption} {note}".strip()) if idle else diagram
