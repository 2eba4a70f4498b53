"""Finds the series, parallel and k-out-of-n groups that a list of path sets hides."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeVar

from derive.systems.arrangement import (
    Arrangement,
    Component,
    all_of,
    any_of,
    group,
    has_repeats,
    in_order,
    occurrences,
)
from derive.systems.structure import Structure

T = TypeVar("T")

_MOST_SETS = 2000


def from_paths(paths: Iterable[Iterable[Component]]) -> Arrangement:
    """The paths in parallel, each a series."""
    return any_of(all_of(path) for path in paths)


@lru_cache(maxsize=256)
def factored(arrangement: Arrangement) -> Arrangement:
    """The same structure, split wherever its parts share no component. What will not split is left as its paths."""
    if not has_repeats(arrangement):
        return arrangement
    structure = Structure(arrangement).coherent_part
    if structure.k_of_n:
        return group(structure.k_of_n, structure.components)
    if structure.path_count > _MOST_SETS:
        return arrangement
    paths = structure.paths()
    if len(branches := _linked(paths, paths)) > 1:
        return any_of(factored(from_paths(branch)) for branch in branches)
    if structure.cut_count <= _MOST_SETS and len(stages := _linked(cuts := structure.cuts(), cuts)) > 1:
        inside = [{name for cut in stage for name in cut} for stage in stages]
        return all_of(factored(from_paths(in_order(names & set(path)) for path in paths)) for names in inside)
    return from_paths(paths)


def independent_parts(members: Sequence[Arrangement]) -> list[list[Arrangement]]:
    """The members, gathered so that no two gatherings share a component."""
    return _linked(members, [tuple(occurrences(member)) for member in members])


def _linked(items: Sequence[T], contents: Sequence[Sequence[Component]]) -> list[list[T]]:
    clusters: list[set[Component]] = []
    for content in contents:
        met = [cluster for cluster in clusters if not cluster.isdisjoint(content)]
        clusters = [cluster for cluster in clusters if cluster not in met] + [set(content).union(*met)]
    order = in_order(name for cluster in clusters for name in cluster)
    clusters.sort(key=lambda cluster: min(map(order.index, cluster)))
    return [[x for x, content in zip(items, contents, strict=True) if content[0] in cluster] for cluster in clusters]
