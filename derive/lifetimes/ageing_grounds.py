"""Why a lifetime is in the classes that it is in: its family, a closure theorem, its shape, or the question's word."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp

from derive.errors import HypothesisError
from derive.kernel.blocks import Block
from derive.kernel.plain import plain
from derive.kernel.text import Text, say
from derive.kernel.theorems import Instance, fact
from derive.kernel.written import Claim
from derive.lifetimes import ageing_theorems as theorems
from derive.lifetimes.ageing_classes import CLASSES, WEARING, Argument, Grounds, dual, implied
from derive.lifetimes.ageing_evidence import plot, witness
from derive.lifetimes.ageing_excess import after_burn_in
from derive.lifetimes.ageing_families import family_grounds
from derive.lifetimes.ageing_shape import completed, scan_of, survival_of
from derive.lifetimes.general_case import EACH, t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime


def grounds_of(law: Lifetime) -> Grounds:
    """Found once for each lifetime."""
    found: Any = law._once(_grounds)  # type: ignore[arg-type]
    return found


def common_classes(laws: Iterable[Lifetime]) -> frozenset[str]:
    return frozenset(CLASSES).intersection(*(grounds_of(law).classes for law in laws))


def class_facts(law: Lifetime) -> tuple[Claim, ...]:
    """T ∈ IHR and so on, for each class that is established: the `facts` of a theorem `about` `law._variable`."""
    return tuple(fact(law._variable, name) for name in grounds_of(law).classes)


def common_facts(laws: Iterable[Lifetime]) -> tuple[Claim, ...]:
    """Tᵢ ∈ IHR and so on, for each class that all of `laws` are in: the `facts` of a theorem `about` `EACH`."""
    shared = common_classes(laws)
    return tuple(fact(EACH, name) for name in CLASSES if name in shared)


def class_fact(law: Lifetime, name: str) -> Claim:
    """T ∈ IHR, say. It refuses a class that is not established."""
    if (known := fact(law._variable, name)) not in class_facts(law):
        raise HypothesisError(f"it is not established that {plain(known)}")
    return known


def shown_to_be(law: Lifetime, name: str) -> tuple[Block, ...]:
    """The working that puts `law` in one class, for a theorem that asks for it."""
    class_fact(law, name)
    argument = grounds_of(law).argument_for(name)
    return (*contradiction(law), *established(law, argument), *widening(law, [argument], name))


def established(law: Lifetime, argument: Argument) -> tuple[Block, ...]:
    """The same blocks whichever question asks, so that a page prints them once."""
    return (*argument.rests_on, Block(law._whose("Ageing"), *argument.items))


def widening(law: Lifetime, arguments: Sequence[Argument], to: str | None = None) -> tuple[Block, ...]:
    chains = [chain for argument in arguments if (chain := argument.widened(to))]
    return (Block(law._whose("Wider classes"), *chains),) if chains else ()


def is_plotted(laws: Iterable[Lifetime], name: str) -> bool:
    return any(grounds_of(law).argument_for(name).plotted for law in laws)


def caveat(laws: Iterable[Lifetime], name: str) -> str | None:
    """The warning under a result that needs a class for which there is only a plot."""
    return f"This rests on the class {name}, which only a plot supports." if is_plotted(laws, name) else None


def inherited(law: Lifetime, parts: Sequence[Lifetime], cited: Instance, lead: Text | str) -> Argument:
    """A class that a closure theorem hands on from the parts. It refuses a premise that is not established of them."""
    known = (*common_facts(parts), *(class_facts(parts[0]) if len(parts) == 1 else ()))
    if cited.left not in known or cited.right.args[0] != law._variable:
        raise HypothesisError(f"'{cited.theorem.name}' says {plain(cited.claim)}, which does not apply here")
    needed = cited.left.args[-1].text
    blocks = tuple(block for part in parts for block in shown_to_be(part, needed))
    return Argument(law._chain(cited.left).by(cited), (lead, caveat(parts, needed)), blocks, is_plotted(parts, needed))


def contradiction(law: Lifetime) -> tuple[Block, ...]:
    """The block that refutes the class that the question gives, if the law does."""
    found: Any = law._once(_contradiction)  # type: ignore[arg-type]
    return found


def _grounds(law: Lifetime) -> Grounds:
    own, given = _own_grounds(law), law._given_ageing
    if given is None or contradiction(law) or (given in own.classes and not own.argument_for(given).plotted):
        return own
    premise = Argument(
        law._chain(fact(law._variable, given)), (say("We are given that {x}.", x=fact(law._variable, given)),)
    )
    proved = [x for x in own.arguments if not x.plotted]
    seen = [x for x in own.arguments if x.plotted and x.name not in implied(given)]
    return dataclasses.replace(own, arguments=(*proved, premise, *seen))


def _own_grounds(law: Lifetime) -> Grounds:
    found: Any = law._once(_from_the_law)  # type: ignore[arg-type]
    return found


def _from_the_law(law: Lifetime) -> Grounds:
    if (found := family_grounds(law)) is not None:
        return found
    known = _closure(law)
    if len(known) == 1 and _is_exponential(law):
        return completed(law, ())
    if any(x.name in ("IHR", "DHR") and not x.plotted for x in known):
        return Grounds(tuple(known))
    return completed(law, known)


def _is_exponential(law: Lifetime) -> bool:
    """A construction can come to that, as a mixture of like exponentials does, and is then in every class."""
    survival = survival_of(law)
    return isinstance(survival, sp.exp) and not survival.args[0].diff(t).has(t)


def _contradiction(law: Lifetime) -> tuple[Block, ...]:
    own, given = _own_grounds(law), law._given_ageing
    if given is None or given in own.classes:
        return ()
    scan = scan_of(law)
    shown = next((items for name in implied(given) if scan and (items := witness(law, scan, name))), ())
    opposite = dual(implied(given)[-1])
    if not shown and opposite in own.classes and (given in own.excluded or not own.argument_for(opposite).plotted):
        told = "It is {opposite}, so it could be {given} only by being exponential ({cited})."
        shown = (say(told, opposite=opposite, given=given, cited=theorems.only_exponential_is_ageless),)
    if not shown and given not in own.excluded:
        return ()
    lead = say(
        "The question gives {claim}, but the law of {T} contradicts that.",
        claim=fact(law._variable, given),
        T=law._variable,
    )
    return (Block("The class that is given does not hold", lead, *(shown or own.against[:1]), "We do not use it."),)


def _closure(law: Any) -> list[Argument]:
    """The constructions are told by their givens: their classes derive from Lifetime, which imports this module."""
    if hasattr(law, "_weights"):
        return _of_mixture(law)
    if hasattr(law, "_switch"):
        return _of_standby(law)
    if hasattr(law, "_duration"):
        return _after_burn_in(law, whole=not hasattr(law, "_total") and law._duration != 0)
    return list((law._closure_grounds() or Grounds()).arguments)


def _of_mixture(law: Any) -> list[Argument]:
    parts = law._distinct
    shared = common_classes(parts)
    return [
        inherited(
            law, parts, theorems.mixture_closure(EACH, law._variable, name), f"Each law in the mixture is {name}."
        )
        for name in [x for x in ("DHR", "DHRA") if x in shared][:1]
    ]


def _of_standby(law: Any) -> list[Argument]:
    shared = common_classes(law._distinct) if law._switch == 1 else ()
    lead = "The lifetime is the sum of those of the units, which are independent, and each is {}."
    cited = (
        theorems.convolution_closure(EACH, law._variable, x, facts={"independent"}) for x in WEARING if x in shared
    )
    return [inherited(law, law._distinct, x, lead.format(x.left.args[-1].text)) for x in list(cited)[:1]]


def _after_burn_in(law: Any, whole: bool) -> list[Argument]:
    before = law._law
    classes = grounds_of(before).classes
    kept = [name for name in theorems.kept_by_burn_in(whole) if name in classes]
    if kept or "DHR" not in classes:
        lead = "After the burn-in a unit has the hazard rate of its age."
        cited = (theorems.burn_in_closure(before._variable, law._variable, name, whole=whole) for name in kept)
        return [inherited(law, [before], x, lead) for x in cited]
    scan = scan_of(law)
    if scan is None or scan.breaches("IHRA"):
        return []
    argument = after_burn_in(law, [plot(law, scan, "IHRA")], shown_to_be(before, "DHR"), caveat([before], "DHR"))
    return [] if argument is None else [dataclasses.replace(argument, plotted=is_plotted([before], "DHR"))]
