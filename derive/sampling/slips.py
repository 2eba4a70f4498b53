"""Typical mistakes in questions about a sampling plan."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from sympy import Basic

from derive.kernel.distributions import BinomialCdf, PoissonCdf
from derive.kernel.numbers import exact
from derive.kernel.slips import Asked, Slip, complement, looking_up
from derive.kernel.solution import Answer


def _at(count: Any, by: int) -> Basic:
    """The same distribution function at a neighbouring count. Nobody looks one up at -1."""
    return count.func(*count.args[:-1], max(count.args[-1] + by, 0))


def _counting(instead: Callable[[Any], Basic]) -> Any:
    return looking_up([BinomialCdf, PoissonCdf], instead)


REJECTION = Slip("rejection-for-acceptance", "This is the complement of the probability of acceptance.", complement)
ACCEPTANCE = Slip("acceptance-for-rejection", "This is the probability of accepting the lot.", complement)
COUNTS = (
    Slip(
        "c-1-for-c",
        "A sample with exactly c defectives is accepted too, so the sum runs up to c, not c − 1.",
        _counting(lambda x: _at(x, -1)),
    ),
    Slip("c+1-for-c", "The sum has one term too many: it runs up to c.", _counting(lambda x: _at(x, 1))),
    Slip(
        "exactly-c",
        "This counts exactly c defectives. A sample with fewer is accepted too.",
        _counting(lambda x: x - _at(x, -1) if x.args[-1] else x),
    ),
)


def of_double_acceptance(asked: Asked) -> Iterator[Slip]:
    if asked["stage"] is None:
        sentence = "This is for the first sample alone. A lot can also be accepted after the second."
        yield Slip("second-stage-left-out", sentence, lambda _: asked.again(stage=1))
    else:
        sentence = "This is the probability of acceptance at either stage, and one stage was asked for."
        yield Slip("both-stages", sentence, lambda _: asked.again(stage=None))


def of_asn(asked: Asked) -> Iterator[Slip]:
    plan = asked.owner

    def second_sample(chance: Callable[[Basic], Basic]) -> Any:
        def gives(answer: Answer) -> Basic | None:
            if not hasattr(plan, "n2") or answer.working != plan.asn(asked["p"]).working:
                return None
            return plan.n1 + plan.n2 * chance((answer.expr - plan.n1) / plan.n2)

        return gives

    yield Slip(
        "first-rejection-left-out",
        "This takes a second sample whenever the first does not accept. The first can also reject.",
        second_sample(lambda _: 1 - plan.acceptance(asked["p"], stage=1).expr),
    )
    sentence = "The second sample is taken when the first does not decide, and this uses the chance that it does."
    yield Slip("decided-for-undecided", sentence, second_sample(lambda undecided: 1 - undecided))


def of_aoq(asked: Asked) -> Iterator[Slip]:
    yield Slip(
        "sample-not-cleaned",
        "This is p times the probability of acceptance. The items sampled leave with no defectives.",
        lambda _: exact(asked["p"]) * asked.owner.acceptance(asked["p"]).expr,
    )
