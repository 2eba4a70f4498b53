"""The solution to the question: how does this lifetime age?"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import listed, say
from derive.kernel.written import Cases, Collection, Words
from derive.lifetimes.ageing_classes import CLASSES, Grounds, family_of, implied
from derive.lifetimes.ageing_grounds import contradiction, established, grounds_of, widening

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_MEANINGS = {
    "IHR": "The hazard rate increases with age: the older a unit is, the more prone it is to fail.",
    "DHR": "The hazard rate decreases with age: the older a unit is, the less prone it is to fail.",
    "IHRA": "The hazard rate increases on average, though it need not increase throughout.",
    "DHRA": "The hazard rate decreases on average, though it need not decrease throughout.",
    "NBU": "Over a mission of any length, a new unit is at least as reliable as a used one.",
    "NWU": "Over a mission of any length, a used unit is at least as reliable as a new one.",
    "NBUE": "On average a new unit lasts at least as long as a used one.",
    "NWUE": "On average a used unit lasts at least as long as a new one.",
}


def classify(law: Lifetime) -> Solution:
    grounds, name = grounds_of(law), law._whose("Ageing classes")
    if not grounds.arguments and not grounds.excluded:
        raise InputError(
            "no closure theorem gives this lifetime's ageing, and neither does the sign of its hazard rate's "
            "derivative: that needs independent components, and here numbers for the symbols"
        )
    if grounds.cases:
        result = Cases(*((_collection(implied(x.name)), x.chain.start) for x in grounds.arguments))
    else:
        result = _collection(grounds.classes)
    arguments = grounds.arguments
    if len({x.lead for x in arguments}) == 1 < len(arguments):
        chains = (x.chain for x in arguments)
        found = [*(y for x in arguments for y in x.rests_on), Block(law._whose("Ageing"), *arguments[0].lead, *chains)]
    else:
        found = [block for argument in arguments for block in established(law, argument)]
    verdict = Block(name, *grounds.against, *_comments(law, grounds))
    blocks = (*contradiction(law), *grounds.rests_on, *found, *widening(law, arguments), verdict)
    return Solution(*law._introduction, *blocks, Answer(name, result, domain=law._domain))


def _comments(law: Lifetime, grounds: Grounds) -> list[Any]:
    classes = grounds.classes
    if grounds.cases:
        return ["With shape 1 the hazard rate is constant, and the lifetime is in all eight classes."]
    if classes == CLASSES:
        return ["A used unit is as good as new, whatever its age."]
    possible = family_of(classes[0]) if classes else CLASSES
    unsettled = [name for name in possible if name not in classes and name not in grounds.excluded]
    doubt = say("Whether {T} is {names} is not settled here.", T=law._variable, names=listed(unsettled, " or "))
    if not classes:
        return [doubt if unsettled else say("So {T} is in none of the eight classes.", T=law._variable)]
    return [_MEANINGS[classes[0]], doubt if unsettled else None]


def _collection(names: tuple[str, ...]) -> Collection:
    return Collection(*map(Words, names))
