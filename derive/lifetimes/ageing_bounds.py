"""The bounds that an ageing class puts on a lifetime's reliability and spread."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic

from derive.errors import HypothesisError, InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.justification import contains
from derive.kernel.notation import Named, named
from derive.kernel.rounding import rounded
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.theorems import Instance
from derive.kernel.written import Call, Claim, Minus, Over, Root, Rounded, Times, hold, replace
from derive.lifetimes import ageing_theorems as theorems
from derive.lifetimes.ageing_classes import WEARING
from derive.lifetimes.ageing_given import KnownByClass
from derive.lifetimes.ageing_grounds import caveat, contradiction, grounds_of, shown_to_be
from derive.lifetimes.ageing_hazard import sign_of
from derive.lifetimes.arithmetic import finished, shown

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime


def variation_bound(law: Lifetime) -> Solution:
    blocks, chain = _variation(law)
    return Solution(*blocks, Answer.of(chain, law._whose("Bound on the coefficient of variation")))


def standard_deviation_bound(law: Lifetime) -> Solution:
    blocks, _ = _variation(law)
    name = _narrowest(law, "NBUE", "NWUE")
    theorem = theorems.nbue_variation_bound if name == "NBUE" else theorems.nwue_variation_bound
    mean, spread = _finite_mean(law), law._deviation
    chain = law._chain(spread, where=law._parameters).by(theorem(spread, law._mean, facts={name}))
    chain = chain.using(mean.working) if mean_blocks(law) and mean.working else chain.equals(shown(mean.expr))
    title = law._whose(f"{'Upper' if name == 'NBUE' else 'Lower'} bound on the standard deviation")
    block = Block(title, "We multiply through by the mean.", chain, caveat([law], name))
    return Solution(*law._introduction, *mean_blocks(law), *blocks, block, Answer.of(chain, title, law._unit))


def _variation(law: Lifetime) -> tuple[tuple[Block, ...], Derivation]:
    name = _narrowest(law, "NBUE", "NWUE")
    theorem = theorems.nbue_variation_bound if name == "NBUE" else theorems.nwue_variation_bound
    if name == "NWUE" and law._survival is not None:
        _finite_mean(law)
    ratio = Over(Root(law._variance), law._mean)
    chain = law._chain(law._named("CV(T@)", ratio), where=law._parameters).equals(ratio)
    chain = chain.by(theorem(ratio, 1, facts={name}))
    way = "no more" if name == "NBUE" else "no less"
    lead = f"Being {name}, the lifetime varies {way} than an exponential one of the same mean."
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
        chain = law._chain(law._reliability(time), conditions, where=law._parameters | mark.values).by(cited)
        roots = {x: rounded(x, chain.bindings) for x in chain.last.atoms(Named) if not time.free_symbols}
        chain = chain.equals(replace(chain.last, roots))
        chain = finished(chain.substitute({x: y for x, y in mark.values.items() if contains(chain.last, x)}))
        title = f"{'Lower' if cited.relation == '≥' else 'Upper'} bound on the reliability"
        if len(sides) > 1:
            title += f" {'before' if early else 'after'} the {'mean' if order is None else 'quantile'}"
        lead = say(
            "The lifetime is {name}, and {mark}. {case} {side}.",
            name=name,
            mark=mark.told(law._mean)
            if order is None
            else say("its quantile of order {p} is {x}", p=order, x=mark.told()),
            case="Take" if len(sides) > 1 else "Here",
            side=time
            if name == "NWUE" and sign is None
            else Claim(time, "=" if sign == 0 else _side(early, sign, time), mark.letter),
        )
        block = Block(law._whose(title), lead, *notes, chain, caveat([law], name))
        content += [*shown_to_be(law, name), block, Answer.of(chain, law._whose(title))]
    return Solution(*content)


def _side(early: bool, sign: int | None, time: Basic) -> str:
    return ("≤" if early else "≥") if sign and time.free_symbols else "<" if early else ">"


def _from_mean(
    law: Lifetime, time: Basic, mean: _Landmark, early: bool, at_mean: bool
) -> tuple[str, Instance, list[Any]]:
    """The strictest bound that the class gives on this side of the mean."""
    name = _narrowest(law, "IHR" if early else "IHRA", "DHR", "NBUE", "NWUE")
    name = "NBUE" if name == "IHRA" and (at_mean or time.free_symbols or mean.value.free_symbols) else name
    case = (law._reliability(time), time, mean.letter)
    if name == "IHR":
        return name, theorems.ihr_reliability_bound(*case, facts={name}), []
    if name == "NWUE":
        return name, theorems.nwue_reliability_bound(*case, facts={name}), []
    if name != "IHRA":
        theorem = theorems.dhr_reliability_bound if name == "DHR" else theorems.nbue_reliability_bound
        return name, theorem(*case, early, facts={name}), []
    ratio = time / mean.value
    w = named("w", 1 / hold(mean.value) + Call(sp.LambertW, -ratio * sp.exp(-ratio)) / time)
    equation = Claim(1 - Times(mean.letter, w), "=", Call(sp.exp, Minus(Times(time, w))))
    root = Claim(w, "≈", rounded(w))
    note = say("Solved numerically, {equation} has the positive root {root}.", equation=equation, root=root)
    return name, theorems.ihra_reliability_bound(case[0], time, w, facts={name}), [note]


def _from_quantile(
    law: Lifetime, time: Basic, mark: _Landmark, early: bool, p: Basic
) -> tuple[str, Instance, list[Any]]:
    name = _narrowest(law, "IHRA", "DHRA", "NBU", "NWU")
    relation = "≥" if early == (name in WEARING) else "≤"
    case = (law._reliability(time), relation, 1 - hold(p))
    if name in ("IHRA", "DHRA"):
        return name, theorems.average_hazard_quantile_bound(*case, Over(time, mark.letter)), []
    ratio = mark.value / time if early else time / mark.value
    if ratio.free_symbols:
        raise InputError(f"the {name} bound from a quantile needs numbers")
    k = sp.floor(ratio) if name == "NBU" else sp.ceiling(ratio)
    nearest = Over(mark.letter, k) if early else Times(k, mark.letter)
    note = say(
        "Since $R$ never increases and {x}, we take $k = {k}$.".replace("{k}", str(k)),
        x=Claim(time, "≤" if relation == "≥" else "≥", nearest),
    )
    return name, theorems.new_against_used_quantile_bound(*case, Over(1, k) if early else k), [note]
