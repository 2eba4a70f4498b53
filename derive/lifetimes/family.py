"""What the named families of lifetimes have in common."""

from __future__ import annotations

from functools import cached_property
from typing import Any, ClassVar

from sympy import Basic

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.justification import contains
from derive.kernel.notation import Notation
from derive.kernel.plain import plain
from derive.kernel.text import Text, listed, say
from derive.kernel.theorems import Instance
from derive.kernel.written import Claim, Rounded, Written
from derive.lifetimes.arithmetic import finished, shown
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.questions import Working
from derive.lifetimes.theorems import t


class Family(Lifetime):
    """A law with a name and parameters. A subclass cites its own formulas, and this class puts the numbers in."""

    _name: ClassVar[str]
    _letters: ClassVar[dict[str, str]]
    """The course's letter for each parameter, in the order in which they are listed."""

    _values: dict[str, Basic]
    _stated_mean: Basic | None = None
    _stated_hazard: Basic | None = None

    def _set(self, unit: Any, **values: Basic) -> None:
        if not isinstance(unit, str):
            raise InputError(f'the unit must be text, such as "hours", not {unit!r}')
        self._unit, self._values = unit, values
        if t.name in self._authors_names:
            raise InputError("t stands for time, so a parameter needs another symbol")

    def _parameter_or_mean(self, name: str, value: Any, mean: Any) -> None:
        if (value is None) == (mean is None):
            raise InputError(f"{self._name} needs exactly one of {name}= and mean=")
        if mean is not None:
            self._stated_mean = givens.positive(mean, "the mean")

    def _cite_reliability(self, time: Basic) -> Instance:
        raise NotImplementedError

    def _cite_mean(self) -> Instance:
        raise NotImplementedError

    def _cite_variance(self) -> Instance:
        raise NotImplementedError

    def _inverted(self, level: Basic, relation: str) -> list[Claim]:
        """The lines from `survival ≥ level` to `t ≤ …`, where `relation` is ≤; or the same with = throughout."""
        raise NotImplementedError

    def _from_mean(self) -> Derivation:
        """The equation of the stated mean, solved for the missing parameter."""
        raise NotImplementedError

    def _from_hazard(self, hazard: Written) -> list[Any]:
        """The items that show the stated hazard to be this family's."""
        raise NotImplementedError

    @property
    def _authors_names(self) -> frozenset[str]:
        return frozenset(symbol.name for value in self._values.values() for symbol in value.free_symbols)

    @property
    def _sought(self) -> str | None:
        """The parameter that is found from a stated mean."""
        return None if self._stated_mean is None else next(iter(self._letters))

    @cached_property
    def _symbols(self) -> dict[str, Basic]:
        """A parameter that is given as a symbol keeps it."""
        return {
            role: self._values[role] if self._values[role].is_Symbol and role != self._sought else self._letter(letter)
            for role, letter in self._letters.items()
        }

    @cached_property
    def _parameters(self) -> dict[Basic, Basic]:
        return {x: shown(self._values[role]) for role, x in self._symbols.items() if x != self._values[role]}

    @cached_property
    def _domain(self) -> Domain:
        stated = [] if self._stated_mean is None else [self._stated_mean]
        return Domain.of([value > 0 for value in (*self._values.values(), *stated) if value.free_symbols])

    @property
    def _distributed(self) -> Claim:
        slots = ", ".join(f"#{index + 1}" for index in range(len(self._symbols)))
        return Claim(self._variable, "∼", Notation(rf"\mathrm{{{self._name}}}({slots})")(*self._symbols.values()))

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        title = self._whose("Distribution")
        variable = say(
            "Let {T} be the time to failure{unit}.", T=self._variable, unit=f" ({self._unit})" if self._unit else ""
        )
        law = say("{law}, with {parameters}", law=self._distributed, parameters=listed(map(self._told, self._symbols)))
        if self._stated_hazard is not None:
            hazard = self._named(r"\lambda@(#1)", self._stated_hazard.xreplace({self._time: t}), self._time)
            return (Block(title, variable, *self._from_hazard(hazard), say("Hence {law}.", law=law)),)
        stated = say("{variable} Then {law}.", variable=variable, law=law)
        if self._stated_mean is None:
            return (Block(title, stated),)
        found = say("{stated} The {role} follows from the mean.", stated=stated, role=self._sought)
        return (Block(title, found, self._from_mean()),)

    def _told(self, role: str) -> Text:
        symbol = self._symbols[role]
        return say("{role} {value}", role=role, value=symbol if role == self._sought else self._with_value(symbol))

    def _with_value(self, symbol: Basic) -> Basic:
        if symbol not in self._parameters:
            return symbol
        return Claim(symbol, "≈" if self._parameters[symbol].has(Rounded) else "=", self._parameters[symbol])

    def _with_numbers(self, chain: Derivation) -> Derivation:
        return finished(chain.substitute({x: y for x, y in self._parameters.items() if contains(chain.last, x)}))

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        return Working(self._with_numbers(chain.by(self._cite_reliability(time))))

    def _solved(self, chain: Derivation, level: Basic, relation: str) -> Working:
        chain = chain.by(self._cite_reliability(t))
        for line in self._inverted(level, "≤" if relation == "≥" else "="):
            chain = chain.iff(line)
        return Working(self._with_numbers(chain))

    def _mean_working(self) -> Working:
        return Working(self._with_numbers(self._chain(self._mean).by(self._cite_mean())))

    def _variance_working(self) -> Working:
        return Working(self._with_numbers(self._chain(self._variance).by(self._cite_variance())))

    def __repr__(self) -> str:
        return f"{self._name}({', '.join(f'{role}={plain(value)}' for role, value in self._values.items())})"
