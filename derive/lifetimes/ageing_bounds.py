"""The bounds that an ageing class puts on a lifetime's reliability and spread."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic

from derive.errors import HypothesisError, InputError, StepError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.justification import contains
from derive.kernel.notation import Named
from derive.kernel.rounding import rounded
from derive.kernel.sentences import decide, inline
from derive.kernel.sentences import order as order_of
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.theorems import Instance, Theorem
from derive.kernel.written import Claim, Root, Rounded, replace
from derive.lifetimes import ageing_bound_theorems as theorems
from derive.lifetimes.ageing_given import KnownByClass
from derive.lifetimes.ageing_grounds import caveat, class_fact, class_facts, contradiction, grounds_of, shown_to_be
from derive.lifetimes.ageing_hazard import sign_of
from derive.lifetimes.arithmetic import finished, shown
from derive.lifetimes.general_case import k
from derive.lifetimes.questions import paragraph

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_ON_DEVIATION = {"≤": "Upper bound on the standard deviation", "≥": "Lower bound on the standard deviation"}
_ON_RELIABILITY = {"≤": "Upper bound on the reliability", "≥": "Lower bound on the reliability"}
_VARIES = {
    "≤": "Being {name}, the lifetime varies no more than an exponential one of the same mean.",
    "≥": "Being {name}, the lifetime varies no less than an exponential one of the same mean.",
}


def _cite(result: Theorem, law: Lifetime, *objects: Any, **more: Any) -> Instance:
    return result(*objects, facts=class_facts(law), about=law._variable, **more)


def _spread_theorem(law: Lifetime) -> tuple[str, Theorem]:
    name = _narrowest(law, "NBUE", "NWUE")
    return name, theorems.nbue_variation_bound if name == "NBUE" else theorems.nwue_variation_bound


def variation_bound(law: Lifetime) -> Solution:
    blocks, chain = _variation(law)
    return Solution(*blocks, Answer.of(chain, law._whose("Bound on the coefficient of variation")))


def standard_deviation_bound(law: Lifetime) -> Solution:
    blocks, _ = _variation(law)
    name, theorem = _spread_theorem(law)
    mean, spread = _finite_mean(law), law._deviation
    chain = law._chain(spread, where=law._parameters).by(_cite(theorem, law, spread, law._mean))
    chain = chain.using(mean.working) if mean_blocks(law) and mean.working else chain.equals(shown(mean.expr))
    title = law._whose(_ON_DEVIATION[chain.relation])
    block = Block(title, "We multiply through by the mean.", chain, caveat([law], name))
    return Solution(*law._introduction, *mean_blocks(law), *blocks, block, Answer.of(chain, title, law._unit))


def _variation(law: Lifetime) -> tuple[tuple[Block, ...], Derivation]:
    name, theorem = _spread_theorem(law)
    if name == "NWUE" and law._survival is not None:
        _finite_mean(law)
    cited = _cite(theorem, law, Root(law._variance), law._mean, relative=True)
    chain = law._chain(law._variation, where=law._parameters).equals(cited.left).by(cited)
    lead = say(_VARIES[chain.relation], name=name)
    block = Block(law._whose("Coefficient of variation"), lead, chain, caveat([law], name))
    return (*law._introduction, *shown_to_be(law, name), block), chain


def _finite_mean(law: Lifetime) -> Solution:
    mean = law.mean()
    if mean.expr.is_infinite:
        raise HypothesisError("this bound needs a finite mean, and the mean of this lifetime is infinite")
    return mean


def mean_blocks(law: Lifetime) -> tuple[Block, ...]:
    """A mean that is given needs no working."""
    return law.mean().blocks if getattr(law, "_stated_mean", None) is None else ()


def _narrowest(law: Lifetime, *names: str) -> str:
    """The first of `names` that the lifetime is in."""
    classes = grounds_of(law).classes
    if found := next((name for name in names if name in classes), None):
        return found
    refuted = f"; its law contradicts the given class {law._given_ageing}" if contradiction(law) else ""
    known = f"only to be {', '.join(classes)}" if classes else "to be in no ageing class"
    raise HypothesisError(
        f"this bound needs a lifetime that is {' or '.join(names[-2:])}, and this one is known {known}{refuted}"
    )


@dataclass(frozen=True)
class _Landmark:
    """The mean or a quantile: its letter and its value."""

    letter: Basic
    value: Basic

    @property
    def values(self) -> dict[Basic, Basic]:
        return {} if self.letter == self.value else {self.letter: shown(self.value)}

    def told(self, *names: Basic) -> Claim:
        sides = [*names, *self.values.values()]
        parts = [part for x in sides for part in ("≈" if x.has(Rounded) else "=", x)]
        return Claim(self.letter, *parts) if parts else self.letter


def reliability_bounds(law: Lifetime, time: Basic, order: Any) -> Solution:
    """A time in symbols, which may lie on either side of the mean or the quantile, gets a bound for each."""
    if time == 0:
        raise InputError("every unit works at age 0, so `at` must be above 0")
    blocks: tuple[Block, ...]
    stated = law._order if isinstance(law, KnownByClass) else None
    order = stated if order is None else givens.level(order, "the quantile's probability")
    if isinstance(law, KnownByClass) and order == stated:
        value, blocks = law._known, ()
    else:
        found = _finite_mean(law) if order is None else law.quantile(order)
        value, blocks = found.expr, mean_blocks(law) if order is None else found.blocks
    letter = law._letter("mu" if order is None else "t_p")
    while letter.name in {x.name for x in time.free_symbols}:
        letter = sp.Symbol(f"{letter.name}0" if "_" in letter.name else f"{letter.name}_0", positive=True)
    mark = _Landmark(value if value.is_Symbol else letter, value)
    sign = sign_of(time - mark.value, law._domain)
    if sign is None:
        placed = order_of(time, mark.value, [law._domain, time >= 0])
        sign = placed.choose(below=-1, equal=0, above=1, unknown=None)
    sides = [True, False] if sign is None else [sign < 0 or (sign == 0 and order is not None)]
    if order is None and _narrowest(law, "NBUE", "DHR", "NWUE") == "NWUE":
        sides = sides[:1]
    content: list[Any] = [*law._introduction, *blocks]
    for early in sides:
        conditions = [time >= 0, *([time < mark.value if early else time > mark.value] if len(sides) > 1 else [])]
        name, cited, notes = (
            _from_mean(law, time, mark, early, sign == 0)
            if order is None
            else _from_quantile(law, time, mark, early, order)
        )
        chain = _bounded(
            law, law._chain(law._reliability(time), conditions, where=law._parameters | mark.values), cited
        )
        roots = {x: rounded(x, chain.bindings) for x in chain.last.atoms(Named) if not time.free_symbols}
        chain = chain.equals(replace(chain.last, roots))
        chain = finished(chain.substitute({x: y for x, y in mark.values.items() if contains(chain.last, x)}))
        title = _ON_RELIABILITY[chain.relation]
        if len(sides) > 1:
            title += f" {'before' if early else 'after'} the {'mean' if order is None else 'quantile'}"
        if order is None:
            given = say("The lifetime is {name}, and {mean}.", name=name, mean=mark.told(law._mean))
        else:
            told = "The lifetime is {name}, and its quantile of order {p} is {quantile}."
            given = say(told, name=name, p=order, quantile=mark.told())
        lead = paragraph(given, _side_told(cited, law._chain(time, time >= 0, where=mark.values)))
        block = Block(law._whose(title), lead, *notes, chain, caveat([law], name))
        content += [*shown_to_be(law, name), block, Answer.of(chain, law._whose(title))]
    return Solution(*content)


def _bounded(law: Lifetime, chain: Derivation, cited: Instance) -> Derivation:
    """A normal law is in its class only as far as its negative values can be neglected."""
    try:
        return chain.by(cited)
    except StepError:
        if not law._has_negative_tail:
            raise
        raise InputError(
            "at so early a time this bound fails, because the normal law's chance of a negative lifetime cannot be "
            "neglected there: ask at a later time, or give the truncated density to Lifetime.from_density"
        ) from None


def _side_told(cited: Instance, context: Derivation) -> Text | None:
    """The bound's own condition: met by the givens, or else taken as one case."""
    if cited.condition is None:
        return None
    left, sign, right = cited.condition.links[0]
    met = decide(left, sign, right, context.domain, dict(context.bindings))
    return met.say(holds="Here {claim}.", fails="", unknown="Take {condition}.", condition=cited.condition)


def _from_mean(
    law: Lifetime, time: Basic, mean: _Landmark, early: bool, at_mean: bool
) -> tuple[str, Instance, list[Any]]:
    """The strictest bound that the class gives on this side of the mean."""
    name = _narrowest(law, "IHR" if early else "IHRA", "DHR", "NBUE", "NWUE")
    name = "NBUE" if name == "IHRA" and (at_mean or time.free_symbols or mean.value.free_symbols) else name
    case = (law._reliability(time), time, mean.letter)
    if name == "IHR":
        return name, _cite(theorems.ihr_reliability_bound, law, *case), []
    if name == "NWUE":
        return name, _cite(theorems.nwue_reliability_bound, law, *case), []
    if name != "IHRA":
        theorem = theorems.dhr_reliability_bound if name == "DHR" else theorems.nbue_reliability_bound
        return name, _cite(theorem, law, *case, early=early), []
    left, _, right = theorems.truncated_rate_equation(time, mean.letter).links[0]
    note = say(
        "Solved numerically, {equation} has the positive root {root}.",
        equation=inline(Derivation(left, where=mean.values).equals(right)),
        root=inline(Derivation(theorems.truncated_rate(time, mean.letter), where=mean.values).evaluate()),
    )
    return name, _cite(theorems.ihra_reliability_bound, law, *case), [note]


def _from_quantile(
    law: Lifetime, time: Basic, mark: _Landmark, early: bool, p: Basic
) -> tuple[str, Instance, list[Any]]:
    name = _narrowest(law, "IHRA", "DHRA", "NBU", "NWU")
    case = (class_fact(law, name), law._reliability(time), time, mark.letter, p)
    if name in ("IHRA", "DHRA"):
        return name, theorems.average_hazard_quantile_bound(*case, early=early), []
    ratio = mark.value / time if early else time / mark.value
    if ratio.free_symbols:
        raise InputError(f"the {name} bound from a quantile needs numbers")
    times = sp.floor(ratio) if name == "NBU" else sp.ceiling(ratio)
    note = say("So we take {choice}, which gives the strictest bound.", choice=Claim(k, "=", times))
    return name, theorems.new_against_used_quantile_bound(*case, early=early, times=times), [note]
