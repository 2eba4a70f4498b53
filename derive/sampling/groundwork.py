"""The sentences that state a plan for attributes and its model."""

from __future__ import annotations

from typing import Any

from sympy import Rational

from derive.kernel.notation import named
from derive.kernel.sentences import decide
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Claim, Over, Plus
from derive.sampling.counts import Count

_SMALL_SHARE = Rational(1, 10)
_D1, _D2 = named("D_1"), named("D_2")


def single_rule(n: Any, c: Any) -> Text:
    return say("The lot is accepted if the number $D$ of defectives in a sample of {n} is at most {c}.", n=n, c=c)


def double_rule(c1: Any, r1: Any, c2: Any, undecided: range) -> Text:
    many = Claim(_D1, ">", c2) if r1 is None else Claim(_D1, "≥", r1)
    if not undecided:
        return say(
            "Let $D_1$ and $D_2$ count the defectives in the two samples. The lot is accepted at once if {few}, and "
            "rejected at once if {many}. That covers every count, so the second sample is never taken.",
            few=Claim(_D1, "≤", c1),
            many=many,
        )
    return say(
        "Let $D_1$ and $D_2$ count the defectives in the two samples. The lot is accepted at once if {few}, and "
        "rejected at once if {many}. Otherwise the second sample is taken, and the lot is accepted if {both}.",
        few=Claim(_D1, "≤", c1),
        many=many,
        both=Claim(_D1 + _D2, "≤", c2),
    )


def exact_model(first: Count, defectives: Claim, double: bool) -> Text:
    return say(
        "Items are drawn without replacement from a lot whose defectives number {count}. "
        + ("So {law}, and the second sample comes from what is left." if double else "So {law}."),
        count=defectives,
        law=first.distributed,
    )


def approximate_model(counts: list[Count], lot: Any) -> Text:
    """The binomial or Poisson model, and for a `lot` of known size whether the samples are a small part of it."""
    laws = listed(x.distributed for x in counts)
    values = {"laws": laws if len(counts) == 1 else say("{laws}, independently", laws=laws), "p": counts[0].p}
    if counts[0].model == "binomial":
        sentence = (
            "We treat the items as defective independently, each with probability {p}, which for a finite lot is an "
            "approximation. Then {laws}."
        )
    else:
        sentence = (
            "We use the approximation {laws}. It suits a small fraction defective {p}, when no more than about a "
            "tenth of the lot is sampled."
        )
    if lot is None:
        return say(sentence, **values)
    share = decide(Over(Plus(*(x.size for x in counts)), lot), "≤", _SMALL_SHARE).say(
        holds="Here {claim}, so little of the lot is sampled.",
        fails="Here {claim}: so much of the lot is sampled that the approximation may be poor.",
        unknown="",
    )
    return say(sentence + " {share}" * bool(share.parts), **values, share=share)
