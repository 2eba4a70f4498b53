"""A system of components, and the questions that can be asked of it."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

from sympy import Basic, Expr, Integer, S, Symbol

from derive.display import Drawn
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.figures import Diagram
from derive.kernel.meaning import meaning
from derive.kernel.numbers import conventions
from derive.kernel.slips import ENDS_SWAPPED, F_FOR_R, prone_to
from derive.kernel.solution import Solution
from derive.kernel.written import Written
from derive.systems import slips
from derive.systems.arrangement import Arrangement, Component, dual, group
from derive.systems.bounds import Bounds
from derive.systems.components import component, indexed, is_count
from derive.systems.diagram_choice import system_diagram
from derive.systems.factoring import factored, from_paths
from derive.systems.importance import birnbaum, criticality, structural
from derive.systems.inclusion_exclusion import by_inclusion_exclusion, by_rare_events
from derive.systems.network import read_network
from derive.systems.network_structure import NetworkStructure
from derive.systems.pivoting import default_pivot, reliability_by_pivoting, structure_by_pivoting
from derive.systems.reading import read_structure
from derive.systems.relevance import coherence_of, incoherence, relevance
from derive.systems.reliabilities import Reliabilities, given_values
from derive.systems.reliability import by_reduction, by_structure, reliability
from derive.systems.replication import Replication
from derive.systems.sets import cut_sets, path_sets
from derive.systems.structure import MOST_COMPONENTS, Structure
from derive.systems.structure_function import dual_structure, structure_by_sets, structure_function

if TYPE_CHECKING:
    from derive.systems.lifetime import SystemLifetime

T = TypeVar("T")

_MOST_COPIES = 5


class System(Drawn):
    """A monotone system of components that either work or have failed.

    Make one with `series`, `parallel`, `k_out_of_n`, or one of the `System.from_…` methods. Wherever a
    question takes `p`, it is one reliability for all, `{component: reliability}`, a list in the order of
    the components' numbers, or left out for the symbols p1, p2, …
    """

    def __init__(self, structure: Structure, symbols: Mapping[Component, Basic] | None = None) -> None:
        if not isinstance(structure, Structure):
            raise InputError("make a system with series, parallel, k_out_of_n, or a System.from_… method")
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

    @classmethod
    def from_cuts(cls, sets: Iterable[Iterable[Any]]) -> System:
        """From cut sets: the system fails when all the components of one have. They need not be minimal."""
        mirrored = cls.from_paths([_listed(cut, "a cut set") for cut in _listed(sets, "the cut sets")])
        return mirrored.dual()

    @classmethod
    def from_network(cls, links: Mapping[Any, Any], source: Any, sink: Any, *, directed: bool = False) -> System:
        """From `{component: (node, node)}`. It works when the links that work lead from `source` to `sink`."""
        return cls(NetworkStructure(read_network(links, source, sink, directed)), _authors_symbols(links))

    @property
    def components(self) -> tuple[Component, ...]:
        """Numbers in order, then names."""
        return self.structure.components

    def diagram(self) -> Diagram:
        """The block diagram, for `figure=`."""
        return system_diagram(self.structure)

    def dual(self) -> System:
        """The system whose path sets are this one's cut sets."""
        return System(Structure(dual(self.structure.arrangement), self.components), self._symbols)

    def dual_structure(self) -> Solution:
        """The working for 1 - φ(1 - X), the structure function of the dual."""
        return dual_structure(self.structure, self._states)

    def relevance(self, component: Any) -> Solution:
        """The value is "relevant", shown by a state vector, or "irrelevant"."""
        return relevance(self.structure, self._component(component))

    def coherence(self) -> Solution:
        """The value is "coherent" or "not coherent"."""
        return coherence_of(self.structure)

    @prone_to(slips.of_structure)
    def structure_function(self, *, method: str | None = None, pivot: Any = None) -> Solution:
        """φ(X), which is 1 when the system works: from its blocks, or by "paths", "cuts" or "pivoting".

        Naming a `pivot` is enough to ask for the pivotal decomposition around it.
        """
        structure, states = self.structure, self._states
        method, name = self._method(method, pivot, "paths", "cuts", "pivoting")
        ways: dict[str | None, Callable[[], Solution]] = {
            None: lambda: structure_function(structure, states),
            "paths": lambda: structure_by_sets(structure, states, path_sets(structure.coherent_part)),
            "cuts": lambda: structure_by_sets(structure, states, cut_sets(structure.coherent_part)),
            "pivoting": lambda: structure_by_pivoting(structure, states, self._pivot(name)),
        }
        return self._once(("structure function", method, name), ways[method])

    @prone_to(slips.of_paths)
    def minimal_paths(self) -> Solution:
        """The value is a frozenset of frozensets of components."""
        return path_sets(self.structure.coherent_part).solution()

    @prone_to(slips.of_cuts)
    def minimal_cuts(self) -> Solution:
        """The value is a frozenset of frozensets of components."""
        return cut_sets(self.structure.coherent_part).solution()

    @prone_to(F_FOR_R, slips.of_reliability)
    def reliability(self, p: Any = None, *, method: str | None = None, pivot: Any = None) -> Solution:
        """r(p), the chance that the system works when its components are independent.

        The working is the shortest, or by "reduction", "pivoting", "inclusion-exclusion" or "structure" (the mean of
        φ, decomposed around `pivot` if one is named). "rare-event" gives a lower bound.
        """
        given = self._given(p)
        method, name = self._method(
            method, pivot, "reduction", "pivoting", "inclusion-exclusion", "structure", "rare-event"
        )
        ways: dict[str | None, Callable[[], Solution]] = {
            None: lambda: self._reliability(given),
            "reduction": lambda: by_reduction(given),
            "pivoting": lambda: reliability_by_pivoting(given, self._pivot(name)),
            "inclusion-exclusion": lambda: by_inclusion_exclusion(given),
            "structure": lambda: by_structure(given, self._states, lambda: self.structure_function(pivot=name)),
            "rare-event": lambda: by_rare_events(given),
        }
        solution = self._once((given, method, name), ways[method])
        if method != "rare-event":
            through_structure = partial(by_structure, given, self._states, self.structure_function)
            return solution._with_answers(lambda answer: replace(answer, another_way=through_structure))
        return solution

    def importance(
        self,
        p: Any = None,
        *,
        measure: str = "birnbaum",
        component: Any = None,
        method: str | None = None,
        pivot: Any = None,
    ) -> Solution:
        """The "birnbaum", "structural" or "criticality" importance of one component, or of each in order.

        For several components with numbers, the value ends with the names of the most important.
        Criticality goes on from `reliability` with this `method` and `pivot`.
        """
        givens.one_of(measure, "measure", "birnbaum", "structural", "criticality")
        names = self.components if component is None else (self._component(component),)
        if measure == "criticality":
            return criticality(self._given(p), names, self._exact(p, method, pivot))
        if method is not None or pivot is not None:
            raise InputError(f"method and pivot say how r(p) is worked, and measure={measure!r} does not use it")
        if measure == "structural":
            if p is not None:
                raise InputError("structural importance does not depend on the reliabilities, so leave p out")
            return structural(self._given(S.Half), names)
        return birnbaum(self._given(p), names)

    @prone_to(F_FOR_R, slips.of_replication)
    def replication(
        self, p: Any = None, *, level: str | None = None, copies: int = 2, method: str | None = None, pivot: Any = None
    ) -> Solution:
        """The reliability with `copies` of the whole "system" or of each "component", all independent.

        With no `level` the value is that of each, in this order, and then the better level.
        The working goes on from `reliability` with this `method` and `pivot`.
        """
        replication = self._replication(p, copies, method, pivot)
        if level is None:
            return replication.compared
        whole = givens.one_of(level, "level", "system", "component") == "system"
        return replication.of_system if whole else replication.of_components

    @prone_to(slips.of_gain)
    def replication_gain(
        self, p: Any = None, *, level: str = "system", copies: int = 2, method: str | None = None, pivot: Any = None
    ) -> Solution:
        """The relative increase in reliability, per cent, from replicating the "system" or each "component"."""
        givens.one_of(level, "level", "system", "component")
        replicated = self.replication(p, level=level, copies=copies, method=method, pivot=pivot)
        return self._replication(p, copies, method, pivot).gain(replicated)

    @prone_to(ENDS_SWAPPED, F_FOR_R.only("Strictest"), slips.of_bounds)
    def bounds(self, p: Any = None, *, method: str | None = None, independent: bool | None = None) -> Solution:
        """Lower and upper bounds on r(p): "series-parallel", "min-max" or "path-cut".

        The components are associated, unless they are said to be `independent` or "path-cut" is asked for. With no
        `method` every pair that applies is worked, and the value is the strictest bound at each end.
        """
        given = self._given(p)
        free = method == "path-cut" if independent is None else bool(independent)
        bounds = self._once((given, "bounds", free), lambda: Bounds(given, free))
        if method is None:
            return bounds.compared
        if givens.one_of(method, "method", "series-parallel", "min-max", "path-cut") == "path-cut":
            return bounds.path_cut
        return bounds.min_max if method == "min-max" else bounds.series_parallel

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

    def _exact(self, p: Any, method: str | None, pivot: Any) -> Solution:
        """The working for r(p) from which another question goes on."""
        if method == "rare-event":
            raise InputError("this question needs the reliability itself, and method='rare-event' only bounds it")
        return self.reliability(p, method=method, pivot=pivot)

    def _replication(self, p: Any, copies: int, method: str | None, pivot: Any) -> Replication:
        count = int(givens.count(givens.number(copies, "copies", at_most=_MOST_COPIES), "copies", at_least=2))
        given = self._given(p)
        original = self._exact(p, method, pivot)
        return self._once((given, count, original.working), lambda: Replication(given, original, count))

    def _component(self, given: Any) -> Component:
        if (name := component(given)) not in self.components:
            raise InputError(f"there is no component {name!r}; they are {', '.join(map(repr, self.components))}")
        return name

    def _pivot(self, name: Component | None) -> Component:
        return default_pivot(self.structure) if name is None else name

    def _method(self, method: str | None, pivot: Any, *choices: str) -> tuple[str | None, Component | None]:
        if method is not None:
            givens.one_of(method, "method", *choices)
        if pivot is None:
            return method, None
        if method not in (None, "pivoting", "structure"):
            raise InputError(f"method={method!r} takes no pivot")
        return method or "pivoting", self._component(pivot)

    def _once(self, question: Any, work: Callable[[], T]) -> T:
        """Later parts rest on earlier ones, whose steps need checking only once."""
        key = (question, conventions())
        if key not in self._worked:
            self._worked[key] = work()
        return self._worked[key]


def coherence(formula: Any) -> Solution:
    """Whether a structure function is coherent. Unlike a `System`, it may be constant or not monotone."""
    try:
        system = formula if isinstance(formula, System) else System.from_structure(formula)
    except InputError:
        if isinstance(formula, Basic) and (
            reason := incoherence(meaning(formula) if isinstance(formula, Written) else formula)
        ):
            return reason
        raise
    return system.coherence()


def series(*members: Any) -> System:
    """A system that needs all its members. A lone number n means the components 1 to n."""
    return _any_size(None, members) or _system(members, len)


def parallel(*members: Any) -> System:
    """A system that needs one of its members. A lone number n means the components 1 to n."""
    return _any_size(S.One, members) or _system(members, lambda _: 1)


def k_out_of_n(k: Any, *members: Any) -> System:
    """A system that needs at least `k` of its members. A lone number n means the components 1 to n."""
    needed = givens.count(k, "k", at_least=1)
    return _any_size(needed, members) or _system(members, lambda _: int(needed))


def _any_size(k: Basic | None, members: tuple[Any, ...]) -> System | None:
    """The system, if `k` (None for all) or the number of members is a symbol."""
    lone = members[0] if len(members) == 1 else None
    if isinstance(lone, Expr) and lone.free_symbols and (k not in (None, 1) or is_count(lone)):
        n = givens.count(lone, "the number of components", at_least=1)
    elif k is not None and k.free_symbols:
        listed = _members(members)
        if any(isinstance(x, System) for x in listed) or len(set(map(component, listed))) < len(listed):
            raise InputError("with a symbol for k, the members must be distinct components")
        n = Integer(len(listed))
    else:
        return None
    from derive.systems.any_size import AnySize  # it is a System, so that module imports this

    return AnySize(n if k is None else k, n)


def _members(arguments: tuple[Any, ...]) -> list[Any]:
    if _is_number(arguments):
        n = int(givens.number(arguments[0], "the number of components", at_least=1, at_most=MOST_COMPONENTS))
        return list(range(1, n + 1))
    if len(arguments) == 1 and isinstance(arguments[0], Iterable) and not isinstance(arguments[0], str):
        return _listed(arguments[0], "the members")
    if not arguments:
        raise InputError("a system needs at least one member")
    return list(arguments)


def _is_number(arguments: tuple[Any, ...]) -> bool:
    return len(arguments) == 1 and isinstance(arguments[0], numbers.Integral) and not isinstance(arguments[0], bool)


def _system(arguments: tuple[Any, ...], needed: Callable[[list[Any]], int]) -> System:
    members = _members(arguments)
    if (k := needed(members)) > len(members):
        raise InputError(f"k cannot be {k} when the number of members is {len(members)}")
    parts: list[Arrangement] = [x.structure.arrangement if isinstance(x, System) else component(x) for x in members]
    names = [x.components if isinstance(x, System) else (component(x),) for x in members]
    _refuse_counted_overlap(members, names)
    symbols = _authors_symbols(members)
    system = System(Structure(group(k, parts), (name for each in names for name in each)), symbols)
    system._counted = _is_number(arguments) and len(members) > 1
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
