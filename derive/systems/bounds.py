"""Bounds on the reliability of a coherent system whose components are associated or independent."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import PROBABILITY
from derive.kernel.notation import named
from derive.kernel.rounding import rounded
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Call, Claim, MaxOver, MinOver, Size, Span, abridged, hold
from derive.systems import bound_theorems as theorems
from derive.systems.comparisons import compared
from derive.systems.components import collection, label
from derive.systems.folds import either, j, product
from derive.systems.reliabilities import Reliabilities
from derive.systems.sets import Family, MinimalSets, cut_sets, path_sets
from derive.systems.structure import Structure

Pair = tuple[Derivation, Derivation]
Cite = Callable[[MinimalSets], Derivation]
"""Gives a chain that ends in the bound from these sets."""

# What is said of a min-max bound beside another at the same end, by whether it is above or below that one.
_AGAINST_PATH_CUT = {
    "lower": {
        "above": "The strictest lower bound is the min-max one, since {claim}.",
        "below": "The strictest lower bound is the path-cut one, since the min-max one is less: {claim}.",
        "equal": "The min-max and path-cut lower bounds coincide.",
        "unknown": "Of the other two lower bounds, we take whichever is greater at the values in hand.",
    },
    "upper": {
        "below": "The strictest upper bound is the min-max one, since {claim}.",
        "above": "The strictest upper bound is the path-cut one, since the min-max one is greater: {claim}.",
        "equal": "The min-max and path-cut upper bounds coincide.",
        "unknown": "Of the other two upper bounds, we take whichever is less at the values in hand.",
    },
}
_AGAINST_SERIES_PARALLEL = {
    "stricter": "The min-max {end} bound is the stricter, since {claim}.",
    "as strict": "The min-max {end} bound is at least as strict, since {claim}.",
    "looser": "The series-parallel {end} bound is the stricter, since {claim}.",
    "equal": "The two {end} bounds coincide.",
    "unknown": "The min-max {end} bound is at least as strict, since it leaves some components out.",
}


def min_max_chains(cite: Cite, structure: Structure, common: Any, because: Any = None) -> Pair:
    """The min-max bounds when every component works with chance `common`. `because` is the reason for putting it in."""
    common = hold(common)
    in_range = Claim(common, "∈", PROBABILITY)

    def chain(family: Family, extreme: Any, of_size: Callable[[Any], Basic]) -> Derivation:
        if not family.is_listed:
            smallest = family.best(dict.fromkeys(structure.components, sp.S.Half))
            return cite(smallest).equals(of_size(family.least), because)
        size = Size(family.member(j))
        return (
            cite(family)
            .equals(extreme(of_size(size), j, 1, family.count), because)
            .equals(of_size(MinOver(size, j, 1, family.count)), in_range)
            .equals(common if family.least == 1 else of_size(family.least))
        )

    return (
        chain(path_sets(structure), MaxOver, lambda size: common**size),
        chain(cut_sets(structure), MinOver, lambda size: 1 - (1 - common) ** size),
    )


class Bounds:
    """The pairs of bounds on r(p). Irrelevant components are left out, which makes the system coherent."""

    def __init__(self, given: Reliabilities, independent: bool = False) -> None:
        self.given, self.independent = given, independent
        self.structure = given.structure.coherent_part
        # Association leaves r(p) unknown. Independence is one case of it, at which the kernel tests each bound.
        self.r = given.r()
        self.facts = self.structure.facts | {"associated", *(["independent"] if independent else [])}
        self.context: dict[str, Any] = {"assuming": given.domain, "where": given.specialised}
        self.values = {name: given.specialised[given.symbols[name]] for name in self.structure.components}

    @cached_property
    def _hypotheses(self) -> Block:
        kind = "independent, and therefore associated" if self.independent else "associated"
        sentence = say("The system is coherent and its components are {kind}, as the bounds below require.", kind=kind)
        if idle := self.given.structure.irrelevant:
            sentence = say(
                "We leave out {idle}, on which the system does not depend. What remains is coherent and its "
                "components are {kind}, as the bounds below require.",
                kind=kind,
                idle=listed(say("component {name}", name=label(name)) for name in idle),
            )
        return Block("Hypotheses", sentence)

    def _solution(self, title: str, sentence: Text, chains: Pair, *before: Block) -> Solution:
        lower, upper = map(self.given.finish, chains)
        answers = Answer.of(lower, f"{title} lower bound"), Answer.of(upper, f"{title} upper bound")
        block = Block(f"{title} bounds", sentence, lower, upper)
        return Solution(self.given.block, self._hypotheses, *before, block, *answers)

    @cached_property
    def series_parallel(self) -> Solution:
        names, p = self.structure.components, self.given.each
        n = named("n", len(names)) if names == tuple(range(1, len(names) + 1)) else collection(names)
        reason = None if self.given.common is None else self.given.alike
        start = Derivation(self.r, **self.context)
        lower = start.by(theorems.series_lower_bound(self.r, p, n, facts=self.facts))
        upper = start.by(theorems.parallel_upper_bound(self.r, p, n, facts=self.facts))
        chains = lower.equals(product(self.values.values()), reason), upper.equals(either(self.values.values()), reason)
        sentence = say("The system is no worse than its components in series, and no better than them in parallel.")
        return self._solution("Series-parallel", sentence, chains)

    @cached_property
    def min_max(self) -> Solution:
        given, paths, cuts = self.given, path_sets(self.structure), cut_sets(self.structure)
        if given.common is None:
            chains = self._unlike(paths, sp.Max, product), self._unlike(cuts, sp.Min, either)
        else:
            chains = min_max_chains(self._cite, self.structure, given.common, given.alike)
        sentence = "The system is no worse than its best minimal path, and no better than its worst minimal cut."
        if not (paths.is_listed and cuts.is_listed):
            sentence += " Where the sets are not listed, the product runs over one that gives the strictest bound."
        return self._solution("Min-max", say(sentence), chains, paths.block, cuts.block)

    def _cite(self, sets: MinimalSets) -> Derivation:
        bound = theorems.min_max_lower_bound if sets.kind == "path" else theorems.min_max_upper_bound
        return Derivation(self.r, **self.context).by(bound(self.r, self.given.each, sets, facts=self.facts))

    def _unlike(self, family: Family, extreme: Any, join: Any) -> Derivation:
        if not family.is_listed:
            if not self.given.are_numbers:
                raise InputError(f"to choose among {family.total} minimal {family.kind} sets, p must hold numbers")
            best = family.best(self.values)
            return self._cite(best).equals(join(self.values[name] for name in best.members))
        working = self._cite(family)
        terms = [join(self.values[name] for name in members) for members in family.sets]
        if len(terms) == 1:
            return working.equals(terms[0])
        working = working.equals(Call(extreme, *abridged(terms, beyond=12)))
        return working.equals(Call(extreme, *abridged(map(rounded, terms), beyond=12)))

    @cached_property
    def path_cut(self) -> Solution:
        given, paths, cuts = self.given, path_sets(self.structure), cut_sets(self.structure)
        for family in (paths, cuts):
            family.refuse_unlisted("a path-cut bound")
        start = Derivation(self.r, **self.context)
        reason = None if given.common is None else given.alike
        lower = start.by(theorems.cut_product_lower_bound(self.r, given.each, cuts, facts=self.facts))
        upper = start.by(theorems.path_product_upper_bound(self.r, given.each, paths, facts=self.facts))
        chains = (
            lower.equals(product(either(self.values[name] for name in cut) for cut in cuts.sets), reason),
            upper.equals(either(product(self.values[name] for name in path) for path in paths.sets), reason),
        )
        sentence = say(
            "Treating the minimal cuts as independent stages in series can only understate the reliability, and "
            "treating the minimal paths as independent branches in parallel can only overstate it."
        )
        return self._solution("Path-cut", sentence, chains, paths.block, cuts.block)

    @cached_property
    def compared(self) -> Solution:
        loose, strict = self.series_parallel, self.min_max
        if self.independent and path_sets(self.structure).is_listed and cut_sets(self.structure).is_listed:
            return self._of_three(loose, strict, self.path_cut)
        left_out = (
            "The minimal sets are too many for the path-cut product bounds to be written out."
            if self.independent
            else "The path-cut product bounds are sometimes stricter, but they need independent components and can "
            "fail under association, so they may not be used here."
        )
        comment = Block("Comment on the strictest bounds", self._comment(loose, strict), left_out)
        return self._with_strictest([answer.result for answer in strict.answers], comment, loose, strict)

    def _with_strictest(self, ends: list[Basic], comment: Block, *pairs: Solution) -> Solution:
        """A pair that is the strictest at both ends is answered once, as the interval."""
        best = next((pair for pair in pairs[1:] if [answer.result for answer in pair.answers] == ends), None)
        lower = (best or pairs[-1]).answers[0]
        name = "Strictest bounds" + (f" ({lower.name.split()[0].lower()})" if best else "")
        span = Answer(name, Span(*ends), self.r, "∈", domain=lower.domain, bindings=lower.bindings)
        answers = (answer for pair in pairs if pair is not best for answer in pair.answers)
        return Solution(*(block for pair in pairs for block in pair.blocks), comment, *answers, main=span)

    def _of_three(self, loose: Solution, min_max: Solution, path_cut: Solution) -> Solution:
        sentences = [say("The series-parallel bounds are never stricter than the min-max bounds.")]
        ends = []
        for end, extreme, a, b in zip(
            _AGAINST_PATH_CUT, (sp.Max, sp.Min), min_max.answers, path_cut.answers, strict=True
        ):
            found = compared(a, b, expecting=None)
            greater, lesser = (a, b) if extreme is sp.Max else (b, a)
            undecided = Call(extreme, a.result, b.result)
            ends.append(found.choose(above=greater.result, below=lesser.result, equal=a.result, unknown=undecided))
            sentences.append(found.say(**_AGAINST_PATH_CUT[end]))
        comment = Block("Comment on the strictest bounds", _paragraph(sentences))
        return self._with_strictest(ends, comment, loose, min_max, path_cut)

    def _comment(self, loose: Solution, strict: Solution) -> Text:
        """A minimal set is a subset of the components, so a min-max bound is never the looser one."""
        words = _AGAINST_SERIES_PARALLEL
        better = words["stricter" if self.given.are_numbers else "as strict"]
        sentences, ties = [], 0
        for end, old, new in zip(("lower", "upper"), loose.answers, strict.answers, strict=True):
            found = compared(new, old, expecting="above" if end == "lower" else "below")
            above, below = (better, words["looser"]) if end == "lower" else (words["looser"], better)
            sentences.append(
                found.say(above=above, below=below, equal=words["equal"], unknown=words["unknown"], end=end)
            )
            ties += found.outcome == "equal"
        if ties < len(sentences):
            why = (
                "Minimal paths and cuts reflect how the components are wired, which the series-parallel bounds ignore."
            )
            sentences.append(say(why))
        return _paragraph(sentences)


def _paragraph(sentences: list[Text]) -> Text:
    text = sentences[0]
    for sentence in sentences[1:]:
        text = say("{before} {next}", before=text, next=sentence)
    return text
