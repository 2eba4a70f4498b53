"""Bounds on a system's reliability function, and on its chance of failure, when components are associated."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic, Symbol

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.evaluation import number
from derive.kernel.notation import Notation, function, named, sequence
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Claim, Minus, Plus, Span, abridged, replace
from derive.lifetimes.questions import Working, chain_of, in_range
from derive.lifetimes.theorems import t
from derive.systems.bounds import Cite, min_max_chains
from derive.systems.components import collection, label
from derive.systems.folds import either, i, product
from derive.systems.lifetime_theorems import lifetime_min_max_bounds, lifetime_series_parallel_bounds
from derive.systems.sets import Family, OneSet, cut_sets, path_sets

if TYPE_CHECKING:
    from derive.systems.lifetime import SystemLifetime

METHODS = ("min-max", "series-parallel")
_MOST_COMPARED = 6

Pair = tuple[Derivation, Derivation]
"""A lower bound and an upper bound."""


def reliability_bounds(life: SystemLifetime, time: Basic, method: str) -> Solution:
    before, lead, chains = _in_components(life, time, method)
    ends = [life._with_parts(chain, time) for chain in chains]
    bounds = _solution(life, before, lead, ends, "reliability", life._reliability(time), method)
    return Solution(*bounds.blocks, *_if_independent(life, time, ends), *bounds.answers)


def _if_independent(life: SystemLifetime, time: Basic, ends: list[Working]) -> tuple[Block, ...]:
    """The reliability under independence, set beside the bounds, where it is a number with a short formula."""
    known = all(law._survival is not None for law in life._distinct)
    if not known or len(life._laws) > _MOST_COMPARED or any(end.chain.value is None for end in ends):
        return ()
    try:
        exact = life._as_independent.reliability(time)
    except InputError:
        # Far out in the tail its terms cannot be added up, and the bounds stand without the comment.
        return ()
    chain = chain_of(exact)
    if chain.value is None:
        return ()
    between = Claim(ends[0].chain.result(), "≤", chain.result(), "≤", ends[1].chain.result())
    rests_on = [x for x in exact.blocks if x not in life._as_independent._introduction and chain not in x.derivations]
    lead = "Independence is one case of association, so the bounds must hold for it. Independent components give"
    return (*rests_on, Block("Comment on the bounds", lead, chain, say("and indeed {between}.", between=between)))


def failure_probability_bounds(life: SystemLifetime, time: Basic, method: str) -> Solution:
    before, lead, chains = _in_components(life, time, method)
    chances = {1 - law._reliability(time): law._failure(time) for law in life._distinct}
    start = life._chain(life._failure(time), in_range(time)).equals(1 - life._reliability(time))
    ends = []
    for end, bound in zip(("upper", "lower"), reversed(chains), strict=True):
        chain = start.using(bound, giving=_complement(bound.last), because=f"{end} bound")
        ends.append(life._with_parts(chain.equals(replace(chain.last, chances)), time))
    before = (*before, Block(_title("reliability", method), lead, *chains))
    turned = "An upper bound on the reliability gives a lower bound on the probability of failure, and the reverse."
    return _solution(life, before, turned, ends, "probability of failure", life._failure(time), method)


def _solution(
    life: SystemLifetime,
    before: tuple[Block, ...],
    lead: Text | str,
    ends: list[Working],
    what: str,
    quantity: Basic,
    method: str,
) -> Solution:
    lower, upper = (end.chain for end in ends)
    title, bindings = _title(what, method), tuple(dict(lower.bindings + upper.bindings).items())
    answer = Answer(title, Span(lower.last, upper.last), quantity, "∈", "", lower.domain, bindings)
    rests_on = (block for end in ends for block in end.rests_on)
    return Solution(*life._introduction, *rests_on, *before, Block(title, lead, lower, upper), answer)


def _title(what: str, method: str) -> str:
    return f"{method.capitalize()} bounds on the {what}"


def _complement(chance: Basic) -> Basic:
    """1 - chance, where 1 - (1 - x) is x."""
    terms = chance.args
    if isinstance(chance, Plus) and len(terms) == 2 and terms[0] == 1 and isinstance(terms[1], Minus):
        return terms[1].args[0]
    return 1 - chance


def _in_components(life: SystemLifetime, time: Basic, method: str) -> tuple[tuple[Block, ...], Text, Pair]:
    """The blocks to set first, a sentence, and the bounds on R(time) in the components' reliabilities."""
    quantity, structure, common = life._reliability(time), life._structure, life._common
    values = {name: law._reliability(time) for name, law in life._laws.items()}
    each = _indexed(life)
    start = life._chain(quantity, in_range(time), where=life._parameters)
    theorem = lifetime_min_max_bounds if method == "min-max" else lifetime_series_parallel_bounds
    alike = None if common is None else Claim(each(i, t), "=", common._reliability(t))

    def of(index: Basic) -> Basic:
        return each(index, time)

    def cite(*objects: Any) -> Derivation:
        return start.by(theorem(quantity, of, *objects, facts=life._facts))

    why = "Independent lifetimes count as associated" if life._independent else "The lifetimes are associated"
    lead = say("{why}, so {theorem} applies.", why=why, theorem=theorem)
    if method == "series-parallel":
        names = structure.components
        n = named("n", len(names)) if names == tuple(range(1, len(names) + 1)) else collection(names)
        lower, upper = cite(n, "series"), cite(n, "parallel")
        return (), lead, (lower.equals(product(values.values()), alike), upper.equals(either(values.values()), alike))

    paths, cuts = path_sets(structure), cut_sets(structure)
    if common is None:
        lower, upper = _unlike(life, time, paths, cite), _unlike(life, time, cuts, cite)
    else:
        lower, upper = min_max_chains(cite, structure, common._reliability(time), alike)
    return (paths.block, cuts.block), lead, (lower, upper)


def _indexed(life: SystemLifetime) -> Notation:
    """Rᵢ(t), for the general formulas."""
    index = Symbol("index")
    laws = sequence("R_{#1}", {label(name): law._reliability(t) for name, law in life._laws.items()})
    return function("R_{#1}(#2)", (index, t), laws(index))


def _unlike(life: SystemLifetime, time: Basic, family: Family, cite: Cite) -> Derivation:
    join, extreme = (product, sp.Max) if family.kind == "path" else (either, sp.Min)
    values = {name: law._reliability(time) for name, law in life._laws.items()}
    if family.is_listed:
        terms = [join(values[name] for name in members) for members in family.sets]
        return cite(family).equals(terms[0] if len(terms) == 1 else Call(extreme, *abridged(terms, beyond=12)))
    chances = {name: law.reliability(time).expr for name, law in life._laws.items()}
    if any(chance.free_symbols for chance in chances.values()):
        raise InputError(f"to choose among {family.total} minimal {family.kind} sets, the givens must be numbers")
    if family.kind == "path":
        best = family.structure.best_path({name: number(chance) for name, chance in chances.items()})
    else:
        best = family.structure.best_cut({name: number(1 - chance) for name, chance in chances.items()})
    return cite(OneSet(family.kind, best)).equals(join(values[name] for name in best))
