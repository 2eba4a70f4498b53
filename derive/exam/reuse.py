"""What each part has to work out, and what it can take from an earlier part."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sympy import Basic, Symbol

from derive.exam.exam import Part
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Named
from derive.kernel.plain import plain
from derive.kernel.solution import Answer
from derive.kernel.steps import Step
from derive.kernel.text import Text
from derive.kernel.written import Claim, Collection, Rounded

__all__ = ["Recalled", "Reuse", "Shortcut"]


@dataclass(frozen=True)
class Recalled:
    """A block of an earlier part, by its title, its displayed formulas and the results that new working mentions."""

    source: str
    title: Text
    results: tuple[Basic, ...]


@dataclass(frozen=True)
class Shortcut:
    """The first `steps` steps of a chain stand in `source` already, and amount to one `relation`."""

    source: str
    steps: int
    relation: str


class Reuse:
    """One part, seen after the parts `before` it. A source is "(a)", or "1(a)" in another question."""

    def __init__(self, part: Part, before: Iterable[Part]) -> None:
        self._part = part
        self._before = list(before)
        self._siblings = [other for other in self._before if other.question == part.question]
        self._printed = {block: other for other in reversed(self._siblings) for block in other.blocks}
        self._printed |= self._answered_before()
        self.blocks = _without_echoes(block for block in part.blocks if block not in self._printed)
        """The blocks that this part is the first of its question to need."""

    def _answered_before(self) -> dict[Block, Part]:
        """Blocks that reach, by another road, a number that an earlier part answered with; and their groundwork."""
        known = {_finding(x.working): part for part in self._siblings for x in part.answers.values() if x.working}
        asked = [answer.working for answer in self._part.answers.values()]
        found: dict[Block, Part] = {}
        blocks = [block for block in self._part.blocks if block not in self._printed]
        for block in reversed(blocks if known else []):
            chains = block.derivations
            if len(chains) != 1 or chains[0] in asked:
                continue
            users = [x for x in blocks if x != block and any(_draws_on(step, block) for step in x.steps)]
            if isinstance(chains[0].start, Named) and (part := known.get(_finding(chains[0]))) and chains[0].value:
                found[block] = part
            elif users and all(user in found for user in users):
                found[block] = found[users[0]]
        return found

    def source_of(self, result: Derivation) -> str | None:
        """The earlier part that reached `result`, at the end of a chain or on the way."""
        if any(result == chain for chain in _chains(self.blocks)):
            return None
        for part in self._siblings:
            if _reaches([*part.blocks, *(x for x, at in self._printed.items() if at is part)], result):
                return self._name(part)
        if _reaches(self.blocks, result):
            return None
        return next((self._name(part) for part in self._before if _reaches(part.blocks, result)), None)

    def source_of_answer(self, answer: Answer) -> str | None:
        """The earlier part of this question in which the answer was wholly found."""
        # The same verdict reached on new grounds is a new answer.
        grounds = [block for found in self._part.solutions if answer in found.answers for block in found.blocks]
        repeated = all(block in self._printed for block in grounds)
        for part in self._siblings:
            if (repeated and answer in part.answers.values()) or answer.working in _chains(part.blocks):
                return self._name(part)
        if self.blocks or not self._part.blocks:
            return None
        return self._name(max((self._printed[block] for block in self._part.blocks), key=lambda part: part.letter))

    def shortcut(self, chain: Derivation) -> Shortcut | None:
        """The longest opening of `chain`, of two steps or more, that an earlier part of this question shows."""
        shared = [(_shared(chain, other), part) for part in self._siblings for other in _chains(part.blocks)]
        count, part = max(shared, key=lambda pair: pair[0], default=(0, self._part))
        # Each step is then one sign of the same kind, or an equality that changes nothing.
        signs = {step.relation for step in chain.steps[:count]} - {"="}
        if count < 2 or len(signs) > 1:
            return None
        return Shortcut(self._name(part), count, signs.pop() if signs else "=")

    @property
    def recalled(self) -> tuple[Recalled, ...]:
        """The blocks left out whose results a reader would miss.

        A block is not missed if a step cites it over a sign, or if it only led to another that is left out.
        """
        if not self.blocks:
            return ()
        cited = [result for block in self._part.blocks for step in block.steps for result in step.earlier]
        cited += [answer.working for answer in self._part.answers.values() if answer.working]
        steps = [step for block in self.blocks for step in block.steps]
        found: list[Recalled] = []
        for block in self._part.blocks:
            if block in self._printed and not any(_reaches([block], result) for result in cited):
                said = {result for recalled in found for result in recalled.results}
                if results := tuple(x for x in dict.fromkeys(_needed(block, steps)) if x not in said):
                    found.append(Recalled(self._name(self._printed[block]), block.title, results))
        return tuple(found)

    def _name(self, part: Part) -> str:
        if part.question == self._part.question:
            return f"({part.letter})"
        return f"{part.question}({part.letter})" if part.letter else f"Question {part.question}"


def _without_echoes(blocks: Iterable[Block]) -> tuple[Block, ...]:
    """Leaves out a block that only repeats, under another title, what a block before it holds."""
    kept: list[Block] = []
    for block in blocks:
        if not (
            block.derivations and any(set(block.items) < set(other.items) and len(block.items) == 1 for other in kept)
        ):
            kept.append(block)
    return tuple(kept)


def _finding(chain: Derivation) -> tuple[str, str, Basic]:
    return plain(chain.start), chain.relation, chain.expr


def _draws_on(step: Step, block: Block) -> bool:
    start = block.derivations[0].start
    return any(_reaches([block], x) for x in step.earlier) or (isinstance(start, Named) and step.right.has(start))


def _shown(claim: Claim, lines: list[Basic]) -> bool:
    return any(line.has(name) for name, _, _ in claim.links for line in lines)


def _chains(blocks: Iterable[Block]) -> list[Derivation]:
    return [chain for block in blocks for chain in block.derivations]


def _shared(one: Derivation, other: Derivation) -> int:
    pairs = zip(one.steps, other.steps, strict=False)
    return next((index for index, (a, b) in enumerate(pairs) if a != b), min(len(one.steps), len(other.steps)))


def _reaches(blocks: Iterable[Block], result: Derivation) -> bool:
    return any(_shared(chain, result) == len(result.steps) > 0 for chain in _chains(blocks))


def _needed(block: Block, steps: list[Step]) -> Iterator[Basic]:
    lines = [line for step in steps for line in (step.left, step.right)]
    bindings = {pair for step in steps for pair in step.bindings}
    for item in block.items:
        if isinstance(item, Formulas):
            claims = [formula for formula in item.formulas if isinstance(formula, Claim)]
            yield from (x for x in claims if x.has(Collection) or any(line.has(x.args[0]) for line in lines))
        elif isinstance(item, Text):
            # A sentence may only suppose what it states, so it counts just for values that the new steps use.
            for claim in (part for part in item.parts if isinstance(part, Claim)):
                if (
                    all(sign == "=" for _, sign, _ in claim.links)
                    and claim.links[-1][::2] in bindings
                    and _shown(claim, lines)
                ):
                    yield claim
        elif isinstance(item, Derivation) and item.steps:
            end = Answer.of(item, "")
            is_name = isinstance(end.label, Named | Symbol)
            # A bound with its number rounded may be no bound at all.
            is_sound = not end.result.has(Rounded) or end.relation == "≈"
            if is_name and is_sound and any(line.has(end.label) for line in lines):
                yield Claim(end.label, end.relation, end.result)
