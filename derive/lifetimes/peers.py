"""One table for the laws of several parts, in place of a block for each."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from derive.kernel.blocks import Block, Table
from derive.kernel.sentences import inline
from derive.kernel.text import listed, say

if TYPE_CHECKING:
    from derive.lifetimes.family import Family


class Peers:
    """The labelled `laws` of some components, sources or causes (the `noun`), under a `title`."""

    def __init__(self, laws: Mapping[Any, Family], noun: str, title: str) -> None:
        self.laws, self.noun, self.title = laws, noun, title

    def __contains__(self, law: object) -> bool:
        return any(law is x for x in self.laws.values())

    @property
    def fit_a_table(self) -> bool:
        """Whether all are given by their parameters, or all are recognised in the same way."""
        laws = self.laws.values()
        if len(laws) < 2 or any(law._stated_mean is not None for law in laws):
            return False
        if any(law._given and len(law._given.pieces) > 1 for law in laws):
            return False
        return len({(type(law), law._given.key, law._time) if law._given else None for law in laws}) == 1

    @cached_property
    def block(self) -> Block:
        first = next(iter(self.laws.values()))
        unit = next((f" ({law._unit})" for law in self.laws.values() if law._unit), "")
        lead = say("Each {noun} has its own time to failure{unit}.", noun=self.noun, unit=unit)
        header = [self.noun.capitalize(), "Distribution", "Parameters"]
        rows: list[list[Any]] = [
            [str(name), law._distributed, listed(map(law._told, law._symbols), ", ")] for name, law in self.laws.items()
        ]
        if (given := first._given) is None:
            return Block(self.title, lead, Table(header, rows))
        form, cited = first._form(given.key, first._time)
        sentence = say(
            "{lead} The {name} of {owner} has the form {form} ({cited}), and the others are alike:",
            lead=lead,
            name=given.kind.name,
            owner=first._owner,
            form=form,
            cited=cited,
        )
        header[1:] = [given.kind.name.capitalize(), "Distribution"]
        for row, law in zip(rows, self.laws.values(), strict=True):
            assert law._given is not None
            chain = law._matched(law._given)
            row.insert(1, inline(chain))
        return Block(self.title, sentence, Table([*header, "Parameters"], rows))
