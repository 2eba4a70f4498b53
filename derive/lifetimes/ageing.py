"""The solution to the question: how does this lifetime age?"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import listed, say
from derive.kernel.written import Cases, Collection, Words
from derive.lifetimes.ageing_classes import CLASSES, IMPROVING, Grounds, family_of, implied
from derive.lifetimes.ageing_grounds import contradiction, established, grounds_of, widening
from derive.lifetimes.questions import paragraph

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_MEANINGS = {
    "IHR": "The hazard rate never decreases: an older unit is no less likely to fail soon than a younger one.",
    "DHR": "The hazard rate never increases: an older unit is no more likely to fail soon than a younger one.",
    "IHRA": "The hazard rate increases on average, though it need not increase throughout.",
    "DHRA": "The hazard rate decreases on average, though it need not decrease throughout.",
    "NBU": "Over a mission of any length, a new unit is at least as reliable as a used one.",
    "NWU": "Over a mission of any length, a used unit is at least as reliable as a new one.",
    "NBUE": "On average a new unit lasts at least as long as a used one.",
    "NWUE": "On average a used unit lasts at least as long as a new one.",
}
_NOT_THROUGHOUT = {
    "IHRA": ("IHR", "The hazard rate increases on average, though it does not increase throughout."),
    "DHRA": ("DHR", "The hazard rate decreases on average, though it does not decrease throughout."),
}
_ONLY_SUGGESTED = "That is what the numerical evidence suggests, and it is not proved."
_WEAK_FAIL_FIRST = (
    "Yet no single unit improves with age, since each source has a constant hazard rate. The weak fail first, so the "
    "survivors are more and more often the strong."
)
_SOURCES_SHIFT = (
    "Part of this need not be the ageing of any one unit: sources with a higher hazard rate lose their units sooner, "
    "and so count for less among the survivors."
)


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
    is_proved = not any(grounds.argument_for(x).plotted for x in grounds.classes)
    doubt = "" if is_proved else "by numerical evidence"
    return Solution(*law._introduction, *blocks, Answer(name, result, unit=doubt, domain=law._domain))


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
    caveat = _ONLY_SUGGESTED if grounds.argument_for(classes[0]).plotted else None
    cause = _cause(law) if classes[0] in IMPROVING else None
    narrower, refuted = _NOT_THROUGHOUT.get(classes[0], ("", ""))
    meaning = refuted if narrower in grounds.excluded else _MEANINGS[classes[0]]
    return [paragraph(meaning, caveat, cause), doubt if unsettled else None]


def _cause(law: Any) -> str | None:
    """A mixture, burnt in or not, can improve with age although none of its units does."""
    while hasattr(law, "_duration"):
        law = law._law
    if len(getattr(law, "_weights", ())) < 2:
        return None
    return _WEAK_FAIL_FIRST if law._exponential_terms else _SOURCES_SHIFT


def _collection(names: tuple[str, ...]) -> Collection:
    return Collection(*map(Words, names))
