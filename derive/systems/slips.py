"""Typical mistakes in questions about a system."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from derive.kernel.slips import Asked, Slip, each
from derive.kernel.solution import Answer, Solution
from derive.systems.arrangement import Arrangement, Group, dual, group
from derive.systems.structure import Structure

_PATHS = "The system works when all of a path set works, and fails when all of a cut set fails."


def _rearranged(system: Any, arrangement: Arrangement) -> Any:
    return type(system)(Structure(arrangement, system.components), system._symbols)


def _misread(system: Any, again: Callable[[Any], Solution]) -> Iterator[Slip]:
    names = list(system.components)

    def swapped(_: Answer) -> Solution | None:
        mirrored = dual(system.structure.arrangement)
        is_plain = _k_of(system) in (1, len(names))
        return None if is_plain else again(_rearranged(system, mirrored))

    yield Slip(
        "series-for-parallel",
        "This puts all the components in series, but the system can work without some of them.",
        lambda _: again(_rearranged(system, group(len(names), names))),
    )
    yield Slip(
        "parallel-for-series",
        "This puts all the components in parallel, but one working component is not always enough.",
        lambda _: again(_rearranged(system, group(1, names))),
    )
    sentence = f"Series and parallel, and so paths and cuts, have changed places. {_PATHS}"
    yield Slip("series-parallel-swapped", sentence, swapped)


def _k_of(system: Any) -> int | None:
    """The k of a k-out-of-n system, series and parallel ones included."""
    whole = system.structure.arrangement
    return whole.k if isinstance(whole, Group) and not any(isinstance(x, Group) for x in whole.members) else None


def _exactly_k(system: Any, again: Callable[[Any], Solution]) -> Slip:
    def gives(answer: Answer) -> Any:
        k, names = _k_of(system), list(system.components)
        if k is None or k == len(names):
            return None
        return answer.expr - again(_rearranged(system, group(k + 1, names))).expr

    sentence = "This is the chance that exactly the number needed work. The system also works when more do."
    return Slip("exactly-k", sentence, gives)


def of_structure(asked: Asked) -> Iterator[Slip]:
    return _misread(asked.owner, asked.again)


def of_reliability(asked: Asked) -> Iterator[Slip]:
    system = asked.owner

    def again(other: Any) -> Solution:
        return asked.again(other, method=None, pivot=None)

    def by_paths(_: Answer) -> Any:
        return system.bounds(asked["p"], method="path-cut").answers[1]

    yield from _misread(system, again)
    yield _exactly_k(system, again)
    sentence = "This treats the minimal paths as independent. They share components, so it is only an upper bound."
    yield Slip("paths-independent", sentence, by_paths)


def of_paths(asked: Asked) -> Iterator[Slip]:
    yield Slip("cuts-for-paths", f"These are the minimal cut sets. {_PATHS}", lambda _: asked.owner.minimal_cuts())


def of_cuts(asked: Asked) -> Iterator[Slip]:
    yield Slip("paths-for-cuts", f"These are the minimal path sets. {_PATHS}", lambda _: asked.owner.minimal_paths())


def of_bounds(asked: Asked) -> Iterator[Slip]:
    def other_end(answer: Answer) -> Answer | None:
        method, _, end = answer.name.removesuffix(" bound").rpartition(" ")
        name = f"{method} {'upper' if end == 'lower' else 'lower'} bound"
        return next((x for x in asked.again().answers if x.name == name), None)

    sentence = f"Path sets and cut sets have changed places. {_PATHS}"
    yield Slip("paths-for-cuts", sentence, lambda _: asked.again(asked.owner.dual()))
    yield Slip("other-bound", "This is the bound on the other side.", other_end)


def _original(asked: Asked) -> Any:
    return asked.owner._latest(asked.owner._given(asked["p"])).expr


def of_replication(asked: Asked) -> Iterator[Slip]:
    def other_level(answer: Answer) -> Solution:
        return asked.again(level="component" if "system level" in answer.name else "system")

    sentence = "This is for replication at the other level: copies of the whole system differ from copies of each part."
    yield Slip("levels-swapped", sentence, other_level).only("Replication at")
    yield Slip(
        "series-for-parallel",
        "This puts the copies in series. They are in parallel, since one that works is enough.",
        lambda _: _original(asked) ** asked["copies"],
    ).only("at the system level")


def of_gain(asked: Asked) -> Iterator[Slip]:
    def absolute(answer: Answer) -> Any:
        return each(lambda gain: gain * _original(asked))(answer)

    sentence = "This is the difference. Divide it by the original reliability."
    yield Slip("absolute-for-relative", sentence, absolute).only("gain")


def of_lifetime(asked: Asked) -> Iterator[Slip]:
    life = asked.owner
    system, laws = life._system, life._given

    def again(other: Any, law: Any = laws) -> Solution:
        return asked.again(other.lifetime(law, associated=not life._independent))

    yield from _misread(system, again)
    if asked.method.__name__ == "reliability":
        yield _exactly_k(system, again)
    first, *others = laws.values()
    if all(law is first for law in others):
        yield from first._slips(Asked(lambda law: again(system, law), (first,), {}))
