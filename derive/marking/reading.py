"""What a student typed, as a written formula. Nothing is executed, worked out or left out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Basic

from derive.kernel import written as w
from derive.kernel.notation import Named, Notation
from derive.kernel.plain import plain
from derive.marking.reading_brackets import oriented, with_commas_in_numbers
from derive.marking.reading_faults import Forks, TooLarge, Unreadable
from derive.marking.reading_limits import MOST_CHARACTERS, guard
from derive.marking.reading_marks import Mark, marks
from derive.marking.reading_names import Vocabulary, vocabulary
from derive.marking.reading_repairs import repaired
from derive.marking.reading_samples import SampleNames, with_sample_sums
from derive.marking.reading_tokens import Tokens
from derive.marking.reading_tree import parsed
from derive.marking.reading_words import (
    canonical_words,
    known_words,
    listed_words,
    with_bounds_as_signs,
    without_label,
    without_unit,
)

__all__ = [
    "Ambiguous",
    "Context",
    "Reading",
    "SampleNames",
    "TooLarge",
    "Unreadable",
    "canonical_words",
    "guard",
    "read",
    "readings",
]

_MOST_PASSES = 8
_MOST_MARKS_IN_ALL_PASSES = 12_000


@dataclass(frozen=True, kw_only=True)
class Context:
    """What the question brings to the reading of an answer."""

    symbols: tuple[Basic, ...] = ()
    notations: tuple[Notation | Named, ...] = ()
    unit: str | None = None
    """The only unit allowed, in any spelling. With None any is taken, and with "" none is."""
    expects: str | None = None
    """A number (or formula), interval, set, list or words; or a claim, which keeps its label and may hold dots."""
    sample: SampleNames | None = None
    """The sample over which a sum with no limits runs."""


@dataclass(frozen=True)
class Reading:
    """One way to read an answer, with what stood before and after the answer proper."""

    node: Basic
    label: str = ""
    approximate: bool = False
    unit: str = ""


class Ambiguous(Unreadable):
    """A text with several `readings`, the likeliest first."""

    def __init__(self, readings: Sequence[Reading]) -> None:
        self.readings = tuple(readings)
        ways = " or as ".join(plain(reading.node) for reading in self.readings)
        super().__init__(f"this can be read as {ways}; write it so that only one is meant")


def read(text: str, context: Context | None = None) -> Basic:
    """The one reading of `text`."""
    found = readings(text, context)
    if len(found) > 1:
        raise Ambiguous(found)
    return found[0].node


def readings(text: str, context: Context | None = None) -> tuple[Reading, ...]:
    """Every way to read `text`, the likeliest first. Each has passed the `guard`."""
    context = context or Context()
    if len(text) > MOST_CHARACTERS:
        raise TooLarge(f"the answer is longer than {MOST_CHARACTERS} characters")
    names = vocabulary(tuple(context.symbols), tuple(context.notations))
    if (words := _words(text, context, names)) is not None:
        return (Reading(words),)
    found = with_bounds_as_signs(marks(text))
    if found and found[-1].text == ".":
        found.pop()
    found, label, approximate = oriented(found), "", False
    if context.expects != "claim":
        found, label, approximate = without_label(found, text)
    found, unit = without_unit(found, text, context.unit, names, context.expects in ("number", "interval"))
    if not found:
        raise Unreadable("there is no answer")
    if context.sample:
        found = with_sample_sums(found, context.sample, {str(x) for x in context.symbols})
    nodes = _every_way(names.split(found), names, context.expects)
    return tuple(Reading(node, label, approximate, unit) for node in nodes)


def _words(text: str, context: Context, names: Vocabulary) -> Basic | None:
    if context.expects != "words" and (text.strip() in names.names or len(text) > 200):
        return None
    items = listed_words(text)
    spelt = []
    for item in items:
        if not (words := canonical_words(item) if context.expects == "words" else known_words(item)):
            return None
        spelt.append(w.Words(words))
    if not spelt or (context.expects != "words" and set(text.strip()) <= names.stems):
        return None
    single = len(spelt) == 1 and context.expects != "set" and not text.lstrip("$ ").startswith(("{", r"\{"))
    return spelt[0] if single else w.Collection(*spelt)


def _every_way(found: list[Mark], names: Vocabulary, expects: str | None) -> list[Basic]:
    """Reads once for each combination of ways at the forks met. A way that makes no sense is no reading."""
    nodes: list[Basic] = []
    faults: list[Unreadable] = []
    passes: list[frozenset[str]] = [frozenset()]
    for second_ways in passes:
        forks = Forks(second_ways)
        try:
            pieces = Tokens(
                with_commas_in_numbers(repaired(found, forks), expects, forks), names, expects, forks
            ).pieces
            node = parsed(pieces, expects, forks)
            guard(node)
            nodes += [node] * (node not in nodes)
        except TooLarge:
            raise
        except Unreadable as fault:
            faults.append(fault)
        passes += [way for kind in forks.met if (way := second_ways | {kind}) not in passes]
        if len(passes) > _MOST_PASSES or len(passes) * len(found) > _MOST_MARKS_IN_ALL_PASSES:
            raise Unreadable("this can be read in too many ways; add brackets, and use a decimal point")
    if not nodes:
        raise faults[0]
    return nodes
