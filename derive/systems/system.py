"""A system of components, and the questions that can be asked of it."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from sympy import Basic, Symbol

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.figures import Diagram
from derive.kernel.numbers import conventions
from derive.kernel.solution import Solution
from derive.systems.arrangement import Arrangement, Component, group
from derive.systems.bounds import Bounds
from derive.systems.components import component, indexed
from derive.systems.diagram import block_diagram
from derive.systems.factoring import factored, from_paths
from derive.systems.reading import read_structure
from derive.systems.reliabilities import Reliabilities, given_values
from derive.systems.reliability import reliability
from derive.systems.replication import Replication
from derive.systems.sets import cut_sets, path_sets
from derive.systems.structure import MOST_COMPONENTS, Structure
from derive.systems.structure_function import structure_function

if TYPE_CHECKING:
    from derive.systems.lifetime import SystemLifetime

T = TypeVar("T")

_MOST_COPIES = 5


class System:
    """A monotone system of components that either work or have failed.

    Make one with `series`, `parallel`, `k_out_of_n`, `System.from_structure` or `System.from_paths`. Wherever a
    question takes `p`, it is one reliability for all, `{component: reliability}`, a list in the order of
    the components' numbers, or left out for the symbols p1, p2, …
    """

    def __init__(self, structure: Structure, symbols: Mapping[Component, Basic] | None = None) -> None:
        if not isinstance(structure, Structure):
            raise InputError("make a system with series, parallel, k_out_of_n, from_structure or from_paths")
        self.structure = structure
        self._symbols = dict(symbols or {})
        self._counted = False
        self._worked: dict[Any, Any] = {}

    @classmethod
    def from_structure(cls, formula: Any) -> System:
        """From a structure function: Min and Max, And and Or, or any formula that is 0 or 1 in every state."""
        arrangement, symbols = read_structure(formula)
        return cls(Structure(arrangement, symbols), symbols)

    @classmethod
    def from_paths(cls, sets: Iterable[Iterable[Any]]) -> System:
        """From path sets, such as `[{1, 2}, {2, 3}]`. They need not be minimal."""
        paths = [_listed(path, "a path set") for path in _listed(sets, "the path sets")]
        names = [sorted(map(component, path), key=str) for path in paths]
        # Sets come in any order, so the arrangement is rebuilt from the minimal ones, which are sorted.
        given = Structure(from_paths(names))
        arrangement = factored(from_paths(given.paths()))
        everything = [name for path in names for name in path]
        return cls(Structure(arrangement, everything), _authors_symbols(x for path in paths for x in path))

    @property
    def components(self) -> tuple[Component, ...]:
        """Numbers in order, then names."""
        return self.structure.components

    def diagram(self) -> Diagram:
        """The block diagram, for `figure=`."""
        return block_diagram(self.structure.arrangement)

    def structure_function(self) -> Solution:
        """φ(X), which is 1 when the system works."""
        return self._once("structure function", lambda: structure_function(self.structure, self._states))

    def minimal_paths(self) -> Solution:
        """The value is a frozenset of frozensets of components."""
        return path_sets(self.structure.coherent_part).solution()

    def minimal_cuts(self) -> Solution:
        """The value is a frozenset of frozensets of components."""
        return cut_sets(self.structure.coherent_part).solution()

    def reliability(self, p: Any = None) -> Solution:
        """r(p), the chance that the system works when its components are independent."""
        return self._reliability(self._given(p))

    def replication(self, p: Any = None, *, level: str | None = None, copies: int = 2) -> Solution:
        """The reliability with `copies` of the whole "system" or of each "component", all independent.

        With no `level` the value is that of each, in this order, and then the better level.
        """
        count = int(givens.count(givens.number(copies, "copies", at_most=_MOST_COPIES), "copies", at_least=2))
        given = self._given(p)
        replication = self._once((given, count), lambda: Replication(given, self._reliability(given), count))
        if level is None:
            return replication.compared
        whole = givens.one_of(level, "level", "system", "component") == "system"
        return replication.of_system if whole else replication.of_components

    def bounds(self, p: Any = None, *, method: str | None = None) -> Solution:
        """Lower and upper bounds on r(p) for associated components: "series-parallel" or "min-max".

        With no `method` both are worked and compared, and the value is the stricter pair.
        """
        given = self._given(p)
        bounds = self._once((given, "bounds"), lambda: Bounds(given))
        if method is None:
            return bounds.compared
        min_max = givens.one_of(method, "method", "series-parallel", "min-max") == "min-max"
        return bounds.min_max if min_max else bounds.series_parallel

    def lifetime(self, law: Any, *, associated: bool = False) -> SystemLifetime:
        """The system's lifetime, when those of its components follow `law`. They are independent unless told."""
        from derive.systems.lifetime import SystemLifetime  # only lifetime questions pay for importing the laws

        return SystemLifetime(self, law, associated=associated)

    def __repr__(self) -> str:
        return f"<System of components {', '.join(map(str, self.components))}>"

    @cached_property
    def _states(self) -> dict[Component, Basic]:
        return indexed("X", self.components) | self._symbols

    def _given(self, p: Any) -> Reliabilities:
        values = given_values(p, self.components)
        return self._once(tuple(values.values()), lambda: Reliabilities(self.structure, values, self._states.values()))

    def _reliability(self, given: Reliabilities) -> Solution:
        return self._once(given, lambda: reliability(given, self._states, self.structure_function))

    def _once(self, question: Any, work: Callable[[], T]) -> T:
        """Later parts rest on earlier ones, whose steps need checking only once."""
        key = (question, conventions())
        if key not in self._worked:
            self._worked[key] = work()
        return self._worked[key]


def series(*members: Any) -> System:
    """A system that needs all its members. A lone number n means the components 1 to n."""
    return _system(members, len)


def parallel(*members: Any) -> System:
    """A system that needs one of its members. A lone number n means the components 1 to n."""
    return _system(members, lambda _: 1)


def k_out_of_n(k: int, *members: Any) -> System:
    """A system that needs at least `k` of its members. A lone number n means the components 1 to n."""
    needed = int(givens.count(givens.number(k, "k"), "k", at_least=1))
    return _system(members, lambda _: needed)


def _system(arguments: tuple[Any, ...], needed: Callable[[list[Any]], int]) -> System:
    members, counted = list(arguments), False
    if len(arguments) == 1 and isinstance(lone := arguments[0], numbers.Integral) and not isinstance(lone, bool):
        n = int(givens.number(lone, "the number of components", at_least=1, at_most=MOST_COMPONENTS))
        members, counted = list(range(1, n + 1)), n > 1
    elif len(arguments) == 1 and isinstance(arguments[0], Iterable) and not isinstance(arguments[0], str):
        members = _listed(arguments[0], "the members")
    if not members:
        raise InputError("a system needs at least one member")
    if (k := needed(members)) > len(members):
        raise InputError(f"k cannot be {k} when the number of members is {len(members)}")
    parts: list[Arrangement] = [x.structure.arrangement if isinstance(x, System) else component(x) for x in members]
    names = [x.components if isinstance(x, System) else (component(x),) for x in members]
    _refuse_counted_overlap(members, names)
    symbols = _authors_symbols(members)
    system = System(Structure(group(k, parts), (name for each in names for name in each)), symbols)
    system._counted = counted
    return system


def _refuse_counted_overlap(members: list[Any], names: list[tuple[Component, ...]]) -> None:
    """In parallel(series(2), series(2)), the author can hardly have meant the same two components twice."""
    for at, member in enumerate(members):
        if isinstance(member, System) and member._counted:
            others = {name for each in names[:at] + names[at + 1 :] for name in each}
            if shared := [name for name in names[at] if name in others]:
                raise InputError(
                    f"a lone {len(names[at])} means the components 1 to {len(names[at])}, and component {shared[0]} "
                    "is in another member too; name the components, as in series(1, 2) and series(3, 4)"
                )


def _listed(items: Any, what: str) -> list[Any]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list or a set, not {items!r}")
    listed = sorted(items, key=lambda x: (len(str(x)), str(x))) if isinstance(items, set | frozenset) else list(items)
    if not listed:
        raise InputError(f"{what} cannot be empty")
    return listed


def _authors_symbols(members: Iterable[Any]) -> dict[Component, Basic]:
    symbols: dict[Component, Basic] = {}
    for member in members:
        if isinstance(member, System):
            symbols = member._symbols | symbols
        elif isinstance(member, Symbol):
            symbols.setdefault(component(member), member)
    return symbols
