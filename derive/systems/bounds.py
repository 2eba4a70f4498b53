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
from derive.kernel.equality import equal
from derive.kernel.notation import named
from derive.kernel.rounding import rounded
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Call, Claim, MaxOver, MinOver, Size, Span, abridged, hold
from derive.systems import theorems
from derive.systems.components import collection, label
from derive.systems.reduction import either, product
from derive.systems.reliabilities import Reliabilities
from derive.systems.replication import told_apart
from derive.systems.sets import Family, cut_sets, j, path_sets
from derive.systems.structure import Structure

FACTS = frozenset({"coherent", "associated"})

Pair = tuple[Derivation, Derivation]


def min_max_chains(
    quantity: Basic, structure: Structure, common: Any, p: Any = None, because: Any = None, **context: Any
) -> Pair:
    """The min-max bounds on `quantity` when every component works with chance `common`.

    `p(i)` is that chance as the general formula writes it, and `because` the reason for putting `common` instead.
    `context` is for `Derivation`.
    """
    common, p = hold(common), p or (lambda _: common)
    in_range = Claim(common, "∈", PROBABILITY)

    def chain(family: Family, bound: Any, extreme: Any, of_size: Callable[[Any], Basic]) -> Derivation:
        start = Derivation(quantity, **context)
        if not family.is_listed:
            smallest = _best_set(family, dict.fromkeys(structure.components, sp.S.Half))
            return start.by(bound(quantity, p, collection(smallest), facts=FACTS)).equals(
                of_size(family.least), because
            )
        size = Size(family.member(j))
        return (
            start.by(bound(quantity, p, family, facts=FACTS))
            .equals(extreme(of_size(size), j, 1, family.count), because)
            .equals(of_size(MinOver(size, j, 1, family.count)), in_range)
            .equals(common if family.least == 1 else of_size(family.least))
        )

    return (
        chain(path_sets(structure), theorems.min_max_lower_bound, MaxOver, lambda size: common**size),
        chain(cut_sets(structure), theorems.min_max_upper_bound, MinOver, lambda size: 1 - (1 - common) ** size),
    )


def _best_set(family: Family, p: dict[Any, Basic]) -> tuple[Any, ...]:
    if family.kind == "path":
        return family.structure.best_path(p)
    return family.structure.best_cut({name: 1 - x for name, x in p.items()})


class Bounds:
    """The pairs of bounds on r(p). Irrelevant components are left out, which makes the system coherent."""

    def __init__(self, given: Reliabilities, independent: bool = False) -> None:
        self.given, self.independent = given, independent
        self.structure = given.structure.coherent_part
        # Association leaves r(p) unknown. Independence is one case of it, at which the kernel tests each bound.
        self.r = given.r()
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
        lower = start.by(theorems.series_lower_bound(self.r, p, n, facts=FACTS))
        upper = start.by(theorems.parallel_upper_bound(self.r, p, n, facts=FACTS))
        chains = lower.equals(product(self.values.values()), reason), upper.equals(either(self.values.values()), reason)
        sentence = say("The system is no worse than its components in series, and no better than them in parallel.")
        return self._solution("Series-parallel", sentence, chains)

    @cached_property
    def min_max(self) -> Solution:
        given, paths, cuts = self.given, path_sets(self.structure), cut_sets(self.structure)
        if given.common is None:
            chains = (
                self._unlike(paths, theorems.min_max_lower_bound, sp.Max, product),
                self._unlike(cuts, theorems.min_max_upper_bound, sp.Min, either),
            )
        else:
            chains = min_max_chains(self.r, self.structure, given.common, given.each, given.alike, **self.context)
        sentence = "The system is no worse than its best minimal path, and no better than its worst minimal cut."
        if not (paths.is_listed and cuts.is_listed):
            sentence += " Where the sets are not listed, the product runs over one that gives the strictest bound."
        return self._solution("Min-max", say(sentence), chains, paths.block, cuts.block)

    def _unlike(self, family: Family, bound: Any, extreme: Any, join: Any) -> Derivation:
        start = Derivation(self.r, **self.context)
        if not family.is_listed:
            if not self.given.are_numbers:
                raise InputError(f"to choose among {family.total} minimal {family.kind} sets, p must hold numbers")
            best = _best_set(family, self.values)
            working = start.by(bound(self.r, self.given.each, collection(best), facts=FACTS))
            return working.equals(join(self.values[name] for name in best))
        working = start.by(bound(self.r, self.given.each, family, facts=FACTS))
        terms = [join(self.values[name] for name in members) for members in family.sets]
        if len(terms) == 1:
            return working.equals(terms[0])
        working = working.equals(Call(extreme, *abridged(terms, beyond=12)))
        return working.equals(Call(extreme, *abridged(map(rounded, terms), beyond=12)))

    @cached_property
    def path_cut(self) -> Solution:
        given, paths, cuts = self.given, path_sets(self.structure), cut_sets(self.structure)
        facts = FACTS | {"independent"} if self.independent else FACTS
        for family in (paths, cuts):
            family.refuse_unlisted("a path-cut bound")
        start = Derivation(self.r, **self.context)
        reason = None if given.common is None else given.alike
        lower = start.by(theorems.cut_product_lower_bound(self.r, given.each, cuts, facts=facts))
        upper = start.by(theorems.path_product_upper_bound(self.r, given.each, paths, facts=facts))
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
        sides = (("lower", ">", sp.Max), ("upper", "<", sp.Min))
        for (end, sign, extreme), a, b in zip(sides, min_max.answers, path_cut.answers, strict=True):
            if equal(a.expr, b.expr, b.domain.given(b.bindings)).holds:
                ends.append(a.result)
                sentences.append(say("The min-max and path-cut {end} bounds coincide.", end=end))
            elif self.given.are_numbers:
                name, best, other = ("min-max", a, b) if extreme(a.expr, b.expr) == a.expr else ("path-cut", b, a)
                ends.append(best.result)
                first, second = told_apart(best.expr, other.expr)
                sentence = "The strictest {end} bound is the {name} one, since {claim}."
                sentences.append(say(sentence, end=end, name=name, claim=Claim(first, sign, second)))
            else:
                ends.append(Call(extreme, a.result, b.result))
                sentence = "Of the other two {end} bounds, we take whichever is stricter at the values in hand."
                sentences.append(say(sentence, end=end))
        comment = Block(
            "Comment on the strictest bounds", Text(tuple(x for s in sentences for x in (*s.parts, " "))[:-1])
        )
        return self._with_strictest(ends, comment, loose, min_max, path_cut)

    def _comment(self, loose: Solution, strict: Solution) -> Text:
        """A minimal set is a subset of the components, so a min-max bound is never the looser one."""
        gains, ties = [], []
        ends = zip(("lower", "upper"), "><" if self.given.are_numbers else "≥≤", strict=True)
        for (end, sign), old, new in zip(ends, loose.answers, strict.answers, strict=True):
            if equal(old.expr, new.expr, new.domain.given(new.bindings)).holds:
                ties.append(end)
            else:
                gains.append((end, Claim(new.result, sign, old.result)))
        if not gains:
            return say("The two pairs of bounds coincide here.")
        verdict = "the min-max bounds are" if not ties else f"the min-max {gains[0][0]} bound is"
        return say(
            "Since {claims}, {verdict} {how}{tie}. Minimal paths and cuts reflect how the components are wired, which "
            "the series-parallel bounds ignore.",
            claims=listed(claim for _, claim in gains),
            verdict=verdict,
            how="stricter" if self.given.are_numbers else "at least as strict",
            tie=f"; the {ties[0]} bounds coincide" if ties else "",
        )
