"""The comment on two plans, worded from a checked comparison of their values."""

from __future__ import annotations

from derive.errors import InputError
from derive.kernel.sentences import order
from derive.kernel.text import Text, say
from derive.kernel.written import Claim
from derive.sampling.quantities import Worked, stated

_SMALLER = {
    "acceptance": "As {claim}, {plan} is the less likely to accept such a lot. That favours the consumer if this "
    "quality is poor, and costs the producer if it is good.",
    "asn": "As {claim}, {plan} samples fewer items on average at this quality, and is the better by the ASN.",
    "aoq": "As {claim}, {plan} lets fewer defectives through at this quality, and is the better by the AOQ.",
    "ati": "As {claim}, {plan} needs less inspection in all at this quality, and is the better by the ATI.",
}


def comment(measure: str, ours: Worked, theirs: Worked, names: list[Text]) -> Text:
    if ours.chain.value is None or theirs.chain.value is None:
        raise InputError("a comparison needs numbers, and these plans hold symbols")
    values = [stated(x.chain.start, x.chain.last).args for x in (ours, theirs)]

    def smaller(side: int) -> Text:
        return say(_SMALLER[measure], claim=Claim(*values[side], "<", *values[1 - side]), plan=names[side])

    return order(ours.chain.last, theirs.chain.last).say(
        below=smaller(0),
        above=smaller(1),
        equal="As {same}, this measure does not separate the plans here.",
        unknown="The two values are too close together to be told apart.",
        same=Claim(ours.chain.start, "=", theirs.chain.start),
    )
