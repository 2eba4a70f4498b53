"""Typical mistakes in questions about a system."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from sympy import Basic

from derive.kernel.slips import Asked, Slip, each
from derive.kernel.solution import Answer, Solution
from derive.systems.arrangement import Arrangement, Group, dual, group
from derive.systems.folds import either, product
from derive.systems.reliabilities import given_values
from derive.systems.sets import path_sets
from derive.systems.structure import Structure
from derive.systems.structure_function import structure_formula

_PATHS = "The system works when all of a path set works, and fails when all of a cut set fails."


def _rearranged(system: Any, arrangement: Arrangement) -> Any:
    return type(system)(Structure(arrangement, system.components), system._symbols)


def _misread(system: Any, again: Callable[[Any], Any]) -> Iterator[Slip]:
    """`again` gives the answer for another system."""

    def as_vote(k: int) -> Callable[[Answer], Any]:
        return lambda _: None if _k_of(system) == k else again(_rearranged(system, group(k, list(system.components))))

    def swapped(_: Answer) -> Any:
        k, n = _k_of(system), len(system.components)
        is_idle = k is not None and (k in (1, n) or 2 * k == n + 1)
        return None if is_idle else again(_rearranged(system, dual(system.structure.arrangement)))

    yield Slip(
        "series-for-parallel",
        "This puts all the components in series, but the system can work without some of them.",
        as_vote(len(system.components)),
    )
    yield Slip(
        "parallel-for-series",
        "This puts all the components in parallel, but one working component is not always enough.",
        as_vote(1),
    )
    sentence = f"Series and parallel, and so paths and cuts, have changed places. {_PATHS}"
    yield Slip("series-parallel-swapped", sentence, swapped)


def _k_of(system: Any) -> int | None:
    """The k of a k-out-of-n system, series and parallel ones included."""
    whole = system.structure.arrangement
    return whole.k if isinstance(whole, Group) and not any(isinstance(x, Group) for x in whole.members) else None


def _exactly_k(system: Any, again: Callable[[Any], Basic]) -> Slip:
    def gives(answer: Answer) -> Any:
        k, names = _k_of(system), list(system.components)
        if k is None or k == len(names):
            return None
        return answer.expr - again(_rearranged(system, group(k + 1, names)))

    sentence = "This is the chance that exactly the number needed work. The system also works when more do."
    return Slip("exactly-k", sentence, gives)


def of_structure(asked: Asked) -> Iterator[Slip]:
    return _misread(asked.owner, lambda other: structure_formula(other.structure.arrangement, other._states))


def of_reliability(asked: Asked) -> Iterator[Slip]:
    system = asked.owner

    def again(other: Any) -> Basic:
        return other.structure.probability(given_values(asked["p"], system.components))

    def by_paths(_: Answer) -> Any:
        paths, p = path_sets(system.structure.coherent_part), given_values(asked["p"], system.components)
        return either(product(p[name] for name in path) for path in paths.sets) if paths.is_listed else None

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

    def swapped(answer: Answer) -> Answer | None:
        mirrored = asked.owner.dual()
        if answer.name.startswith("Strictest"):
            return asked.again(mirrored).main
        pair = asked.again(mirrored, method=answer.name.split()[0].lower())
        return next(x for x in pair.answers if x.name == answer.name)

    sentence = f"Path sets and cut sets have changed places. {_PATHS}"
    yield Slip("paths-for-cuts", sentence, swapped)
    yield Slip("other-bound", "This is the bound on the other side.", other_end)


def _original(asked: Asked) -> Any:
    return asked.owner.reliability(asked["p"], method=asked["method"], pivot=asked["pivot"]).expr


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

    def again(other: Any, law: Any = laws) -> Any:
        misread = other.lifetime(law, associated=not life._independent)
        if (question := asked.method.__name__) in ("reliable_life", "quantile"):
            level = life._level(asked["p" if question == "quantile" else "reliability"], "the level")
            if (time := misread._time_at(1 - level if question == "quantile" else level)) is not None:
                return time
        # Naming a mistake has little time, and checking the working of a mean would take most of it.
        if question == "mean" and (mean := misread._mean_value()) is not None and mean.is_Rational:
            return mean
        return asked.again(misread)

    yield from _misread(system, again)
    if asked.method.__name__ == "reliability":
        yield _exactly_k(system, lambda other: again(other).expr)
    first, *others = laws.values()
    if all(law is first for law in others):
        yield from first._slips(Asked(lambda law: again(system, law), (first,), {}))
