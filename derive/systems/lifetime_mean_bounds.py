"""Bounds on the mean life of a system whose components are associated or independent."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic

from derive.errors import HypothesisError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.facts import fact_names
from derive.kernel.justification import contains
from derive.kernel.rounding import value_of
from derive.kernel.sentences import decide, order
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.theorems import Theorem
from derive.kernel.written import Bar, Call, Claim, Minus, Over, Plus, Rounded, Span, Times, abridged, hold
from derive.lifetimes import Lifetime
from derive.lifetimes.ageing_bounds import mean_blocks
from derive.lifetimes.ageing_grounds import EACH, caveat, contradiction, shown_to_be
from derive.lifetimes.arithmetic import finished, shown
from derive.lifetimes.theorems import area_under, t
from derive.systems import lifetime_mean_theorems as theorems
from derive.systems import sets
from derive.systems.arrangement import Component
from derive.systems.components import collection
from derive.systems.folds import greatest, least, signed_sum
from derive.systems.lifetime_ageing import facts_of
from derive.systems.lifetime_moments import integrated, numerically, terms_of

if TYPE_CHECKING:
    from derive.systems.lifetime import SystemLifetime

_MOST_SETS_COMPARED = 40
_MOST_MEMBERS_EXPANDED = 4
_ANY = "We take {set}."

Members = Sequence[Component]
Bound = tuple[tuple[Block, ...], Derivation]
"""The blocks of one bound's working, and the chain among them that ends in it."""


def mean_bounds(life: SystemLifetime, side: str) -> Solution:
    found = [work(life) for name, work in (("lower", _lower), ("upper", _upper)) if side in (name, "both")]
    refuted = (block for law in life._distinct for block in contradiction(law))
    blocks = [*life._introduction, *refuted, *(block for working, _ in found for block in working)]
    if side != "both":
        return Solution(*blocks, Answer.of(found[0][1], f"{side.title()} bound on the expected lifetime", life._unit))
    ends = Span(*(chain.last for _, chain in found))
    bindings = tuple({x: value for _, chain in found for x, value in chain.bindings}.items())
    name = "Bounds on the expected lifetime"
    return Solution(*blocks, Answer(name, ends, life._mean, "∈", life._unit, life._domain, bindings))


def _lower(life: SystemLifetime) -> Bound:
    facts, everyone = fact_names(facts_of(life)), tuple(life._laws)
    title = "Lower bound on the expected lifetime"
    if {"parallel", "DHRA"} <= facts and len(everyone) > 1 and life._independent:
        return _by_means(life, title, theorems.dhra_parallel_mean_bound, everyone, "The components are DHRA.")
    if "parallel" in facts and ("DHRA" in facts or "NBUE" not in facts):
        reason = say("The system lasts at least as long as each of its components.")
        blocks, chain = _by_means(life, title, theorems.parallel_outlives_components, everyone, reason)
        if "DHRA" in facts and not life._independent:
            blocks = (*_ageing(life, "DHRA"), *blocks, _if_independent(life, chain))
        return blocks, chain
    if "NBUE" in facts:
        path, told = _strictest(life, "path", lambda x: theorems.exponential_series_mean(_means(life, x)))
        reason = say("The components are NBUE, so each minimal path set gives a bound. {told}", told=told)
        blocks, chain = _by_means(life, title, theorems.nbue_path_mean_bound, path, reason)
    elif _laws_are_known(life):
        blocks, chain = _by_area(life, title, "path")
    else:
        raise HypothesisError(
            "the means of components that are not NBUE give a lower bound only in parallel; "
            'give their laws, or ask for side="upper"'
        )
    return (sets.path_sets(life._structure).block, *blocks), chain


def _upper(life: SystemLifetime) -> Bound:
    facts, everyone = fact_names(facts_of(life)), tuple(life._laws)
    title = "Upper bound on the expected lifetime"
    if {"series", "DHRA", "independent"} <= facts:
        return _by_means(life, title, theorems.dhra_series_mean_bound, everyone, "The components are DHRA.")
    if "NBUE" in facts:
        cut, told = _strictest(life, "cut", lambda x: theorems.exponential_parallel_mean(_means(life, x)))
        reason = say("The components are NBUE, so each minimal cut set gives a bound. {told}", told=told)
        blocks, chain = _by_means(life, title, theorems.nbue_cut_mean_bound, cut, reason)
    elif _laws_are_known(life):
        blocks, chain = _by_area(life, title, "cut")
    else:
        cut, told = _strictest(life, "cut", lambda x: Plus(*_means(life, x)))
        reason = say("Whatever the ageing, each minimal cut set gives a bound. {told}", told=told)
        blocks, chain = _by_means(life, title, theorems.cut_sum_mean_bound, cut, reason)
    return (sets.cut_sets(life._structure).block, *blocks), chain


def _laws_are_known(life: SystemLifetime) -> bool:
    return all(law._survival is not None for law in life._distinct)


def _by_means(life: SystemLifetime, title: str, theorem: Theorem, members: Members, reason: Text | str) -> Bound:
    """A bound that needs only the components' means."""
    laws = list(dict.fromkeys(life._laws[name] for name in members))
    means, values = _means(life, members), _mean_values(laws)
    chain = life._chain(life._mean, where=life._parameters | values).by(
        theorem(life._mean, means, facts=facts_of(life), about=EACH)
    )
    chain = _worked_out(chain, means, values)
    told = listed(_mean_told(law) for law in laws)
    needed = [name for name in ("NBUE", "DHRA") if name in theorem.hypotheses]
    lead = say("{reason} Here {told}.", reason=reason, told=told)
    block = Block(title, lead, chain, *(caveat(life._distinct, name) for name in needed))
    ageing = [block for name in needed for block in _ageing(life, name)]
    derived = [block for law in laws for block in mean_blocks(law)]
    return (*ageing, *derived, block), chain


def _by_area(life: SystemLifetime, title: str, kind: str) -> Bound:
    """The min-max bound on the reliability function, integrated. It holds whatever the ageing."""
    theorem = theorems.path_mean_bound if kind == "path" else theorems.cut_mean_bound

    def cited(members: Members) -> Any:
        return theorem(
            life._mean, [life._laws[name]._reliability(t) for name in members], facts=facts_of(life), about=EACH
        )

    members, told = _strictest(life, kind, lambda x: cited(x).right)
    chain = life._chain(life._mean, where=life._parameters).by(cited(members))
    stand_ins = {life._laws[name]: sp.Dummy() for name in members}
    each = [stand_ins[life._laws[name]] for name in members]
    if kind == "cut" and len(stand_ins) > _MOST_MEMBERS_EXPANDED:
        chain = numerically(chain, list(stand_ins))
    else:
        polynomial = sp.Mul(*each) if kind == "path" else 1 - sp.Mul(*(1 - x for x in each))
        chain = integrated(chain, terms_of(polynomial, {x: law for law, x in stand_ins.items()}))
    lead = say(
        "Each minimal {kind} set bounds the reliability function, and so the area under it. {x}", kind=kind, x=told
    )
    return (Block(title, lead, chain),), chain


def _if_independent(life: SystemLifetime, bound: Derivation) -> Block:
    """The tempting bound for DHRA components in parallel, which association does not justify."""
    theorem = theorems.dhra_parallel_mean_bound
    means, values = _means(life, tuple(life._laws)), _mean_values(life._distinct)
    chain = _worked_out(life._chain(theorems.exponential_parallel_mean(means), where=values), means, values)
    effect = order(chain.last, bound.last, chain.domain, dict(chain.bindings + bound.bindings)).say(
        above="Were they independent, it would raise the lower bound to",
        below="Were they independent, it would give the weaker bound",
        equal="Were they independent, it would give the same bound,",
        unknown="Were they independent, it would give the lower bound",
    )
    return Block(
        "Comment on the lower bound",
        say(
            "The components are DHRA, yet {theorem} does not apply: it needs them to be {missing}, and they are only "
            "known to be associated. {effect}",
            theorem=theorem,
            missing=listed(theorem.missing(facts_of(life))),
            effect=effect,
        ),
        chain,
        "Association allows all the components to fail at the same instant, and then the system lasts no longer than "
        "one of them."
        if life._common
        else None,
    )


def _ageing(life: SystemLifetime, name: str) -> tuple[Block, ...]:
    return tuple(block for law in life._distinct for block in shown_to_be(law, name))


def _mean_symbol(law: Lifetime) -> Basic:
    mean = law.mean().expr
    return mean if mean.is_Symbol else law._letter("mu")


def _means(life: SystemLifetime, members: Members) -> list[Basic]:
    return [_mean_symbol(life._laws[name]) for name in members]


def _mean_values(laws: Sequence[Lifetime]) -> dict[Basic, Basic]:
    return {_mean_symbol(law): _short(law.mean().expr) for law in laws if not law.mean().expr.is_Symbol}


def _short(mean: Basic) -> Basic:
    """Γ(1.4) is kept as it is, so that the bound is seen exactly before it is rounded."""
    return Call(sp.gamma, *mean.args) if isinstance(mean, sp.gamma) else shown(mean)


def _mean_told(law: Lifetime) -> Claim:
    value = _mean_values([law]).get(_mean_symbol(law))
    ending = () if value is None else ("≈" if value.has(Rounded) else "=", value)
    return Claim(_mean_symbol(law), "=", law._mean, *ending)


def _strictest(life: SystemLifetime, kind: str, bound: Callable[[Members], Basic]) -> tuple[Members, Text]:
    """The minimal set whose bound is strictest, where that can be told, and a sentence that names it."""
    family = (sets.path_sets if kind == "path" else sets.cut_sets)(life._structure)
    # With equal weights below 1, the best set is a smallest one.
    members = family.best(dict.fromkeys(life._laws, 0.5)).members
    if family.total <= _MOST_SETS_COMPARED:
        members = family.sets[0]
    if family.total == 1:
        return members, say("There is only {set}.", set=collection(members))
    if life._common is None and family.total <= _MOST_SETS_COMPARED:
        values = life._parameters | _mean_values(life._distinct)
        sizes = {x: value_of(bound(x), tuple(values.items())) for x in family.sets}
        if None not in sizes.values():
            members = (max if kind == "path" else min)(sizes, key=sizes.__getitem__)
            strictest = (greatest if kind == "path" else least)(dict.fromkeys(map(bound, family.sets)))
            found = decide(bound(members), "=", strictest, where=values)
            told = found.say(holds="The strictest comes from {set}.", fails=_ANY, unknown=_ANY, set=collection(members))
            return members, told
    if life._common is None:
        smallest = _ANY if len(family.sizes) == 1 else "We take {set}, which has the fewest components."
    elif len(family.sizes) == 1:
        smallest = "They are all of one size, so we may take {set}."
    else:
        smallest = "The strictest comes from a smallest one, such as {set}."
    return members, decide(len(members), "=", family.least).say(holds=smallest, fails=_ANY, set=collection(members))


def _worked_out(chain: Derivation, means: Sequence[Basic], values: dict[Basic, Basic]) -> Derivation:
    """From a formula in the means, which may be the integral for exponentials in parallel, to its value."""
    alike = len(set(means)) == 1
    if chain.last == theorems.exponential_parallel_mean(means):
        chain = _alike_in_parallel(chain, means[0], len(means)) if alike else _unlike_in_parallel(chain, means)
    elif alike and len(means) > 1 and chain.last == theorems.exponential_series_mean(means):
        chain = chain.equals(Over(means[0], len(means)))
    return finished(chain.substitute({x: value for x, value in values.items() if contains(chain.last, x)}))


def _alike_in_parallel(chain: Derivation, mean: Basic, n: int) -> Derivation:
    if n == 1:
        return chain.equals(mean)
    if n > _MOST_MEMBERS_EXPANDED:
        return chain.equals(Times(mean, Plus(*abridged([1, *(Over(1, k) for k in range(2, n + 1))]))))
    weights = {k: (-1) ** (k + 1) * math.comb(n, k) for k in range(1, n + 1)}
    decay = {k: Call(sp.exp, Minus(Over(k * t, mean))) for k in weights}
    chain = chain.equals(area_under(signed_sum((weights[k], decay[k]) for k in weights)))
    antiderivative = signed_sum((-sp.sign(w), hold(abs(w) * mean / k) * decay[k]) for k, w in weights.items())
    total = sp.harmonic(n)
    return chain.equals(Bar(antiderivative, t, 0, sp.oo)).equals(Over(Times(total.p, mean), total.q))


def _unlike_in_parallel(chain: Derivation, means: Sequence[Basic]) -> Derivation:
    if len(means) >= _MOST_MEMBERS_EXPANDED:
        return chain
    subsets = [x for size in range(1, len(means) + 1) for x in itertools.combinations(means, size)]
    return chain.equals(signed_sum(((-1) ** (len(x) + 1), theorems.exponential_series_mean(x)) for x in subsets))
