"""The comment on two plans, worded from their values."""

from __future__ import annotations

from derive.errors import InputError
from derive.kernel.evaluation import difference
from derive.kernel.text import Text, say
from derive.kernel.written import Claim
from derive.sampling.quantities import Worked

_SMALLER = {
    "acceptance": "is the less likely to accept such a lot. That favours the consumer if this quality is poor, and "
    "costs the producer if it is good",
    "asn": "samples fewer items on average at this quality, and is the better by the ASN",
    "aoq": "lets fewer defectives through at this quality, and is the better by the AOQ",
    "ati": "needs less inspection in all at this quality, and is the better by the ATI",
}


def comment(measure: str, ours: Worked, theirs: Worked, names: list[str]) -> Text:
    if ours.chain.value is None or theirs.chain.value is None:
        raise InputError("a comparison needs numbers, and these plans hold symbols")
    gap = difference(ours.chain.expr, theirs.chain.expr, {})
    if not gap:
        same = Claim(ours.chain.start, "=", theirs.chain.start)
        return say("As {same}, this measure does not separate the plans here.", same=same)
    low, high = (ours.answer, theirs.answer) if gap < 0 else (theirs.answer, ours.answer)
    claim = Claim(low.label, low.relation, low.result, "<", high.label, high.relation, high.result)
    return say("As {claim}, {plan} {verdict}.", claim=claim, plan=names[gap > 0], verdict=_SMALLER[measure])
