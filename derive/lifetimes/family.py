"""What the named families of lifetimes have in common."""

from __future__ import annotations

from functools import cached_property
from typing import Any, ClassVar

from sympy import Basic

from derive.calculus.rewriting import without_idle
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.plain import plain
from derive.kernel.sentences import inline
from derive.kernel.text import Text, listed, say
from derive.kernel.theorems import Instance, Theorem
from derive.kernel.written import Claim, Over, Plus, Rounded, hold, replace
from derive.lifetimes import inversion
from derive.lifetimes.arithmetic import added_up, finished, minus_logarithm, put_in, shown
from derive.lifetimes.general_case import distributed
from derive.lifetimes.given_function import GivenFunction
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.peers import Peers
from derive.lifetimes.pieces import Piece, piece_at
from derive.lifetimes.questions import Working
from derive.lifetimes.theorems import t


class Family(Lifetime):
    """A law with a name and parameters. A subclass cites its own formulas, and this class puts the numbers in."""

    _name: ClassVar[str]
    _letters: ClassVar[dict[str, str]]
    """The course's letter for each parameter, in the order in which they are listed."""
    _roles: ClassVar[dict[str, str]] = {}
    """What the page calls a parameter, where that is not its keyword."""
    _signed: ClassVar[frozenset[str]] = frozenset()
    """The parameters that need not be positive."""

    _values: dict[str, Basic]
    _stated_mean: Basic | None = None
    _given: GivenFunction | None = None
    """The function in which the family was recognised."""
    _assumed = Domain()
    _peers: Peers | None = None
    """The parts of one construction, if a table introduces them together."""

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

    @property
    def _survival(self) -> Basic:
        return self._formula(t)

    def _formula(self, time: Basic) -> Basic:
        """R(time) on the `_living` stretch, for which every `_cite_…` of a function is meant."""
        raise NotImplementedError

    def _cite_density(self, time: Basic) -> Instance:
        raise NotImplementedError

    def _cite_hazard(self, time: Basic) -> Instance | None:
        """None where the family has no formula shorter than f/R."""
        return None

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

    @property
    def _living(self) -> Piece:
        """The stretch on which units fail."""
        return next(piece for piece in self._pieces if piece.formula.has(t))

    def _form(self, key: str, time: Basic) -> tuple[Basic, Theorem]:
        """The family's formula for one of the five functions, and the theorem that gives it."""
        survival, density = self._cite_reliability(time), self._cite_density(time)
        if key == "density":
            return density.right, density.theorem
        if key == "hazard":
            own = self._cite_hazard(time)
            return (own.right, own.theorem) if own else (Over(density.right, survival.right), survival.theorem)
        forms = {"cdf": 1 - hold(survival.right), "cumulative_hazard": minus_logarithm(survival.right)}
        return forms.get(key, survival.right), survival.theorem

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
            role: self._values[role]
            if self._values[role].is_Symbol and role != self._sought
            else self._letter(letter, positive=role not in self._signed)
            for role, letter in self._letters.items()
        }

    @cached_property
    def _parameters(self) -> dict[Basic, Basic]:
        return {x: shown(self._values[role]) for role, x in self._symbols.items() if x != self._values[role]}

    @cached_property
    def _domain(self) -> Domain:
        stated = [] if self._stated_mean is None else [self._stated_mean]
        positive = [value for role, value in self._values.items() if role not in self._signed]
        return Domain.of([self._assumed, *(value > 0 for value in (*positive, *stated) if value.free_symbols)])

    @property
    def _distributed(self) -> Claim:
        return distributed(self._variable, self._name, *self._law_parameters)

    @property
    def _law_parameters(self) -> tuple[Basic, ...]:
        """What stands in the brackets after the family's name."""
        return tuple(self._symbols.values())

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        if self._peers is not None and self in self._peers:
            return (self._peers.block,)
        title, variable = self._whose("Distribution"), self._declaration
        law = say("{law}, with {parameters}", law=self._distributed, parameters=listed(map(self._told, self._symbols)))
        if self._given is not None:
            return (Block(title, *self._recognised(self._given), say("Hence {law}.", law=law)),)
        stated = say("{variable} Then {law}.", variable=variable, law=law)
        if self._stated_mean is None:
            return (Block(title, stated),)
        found = say("{stated} The {role} follows from the mean.", stated=stated, role=self._sought)
        return (Block(title, found, self._from_mean()),)

    def _recognised(self, given: GivenFunction) -> list[Any]:
        """The items that show the given function to be this family's."""
        x, (piece,) = self._time, given.living
        form, cited = self._form(given.key, x)
        chain = self._as_given(given)
        words = {"T": self._declaration, "name": given.kind.name, "cited": cited}
        if not piece.formula.has(t) and len(given.pieces) == 1:
            constant = inline(chain)
            return [say("{T} Its {name} {constant} does not depend on age ({cited}).", constant=constant, **words)]
        sentence = "{T} Its {name} has the form {form} ({cited}):"
        if len(given.pieces) > 1:
            sentence = "{T} Its {name} has the form {form} for {stretch} ({cited}):"
        return [say(sentence, form=form, stretch=piece.condition(x), **words), self._matched(given)]

    def _as_given(self, given: GivenFunction) -> Derivation:
        x, (piece,) = self._time, given.living
        return self._chain(given.kind.of(self, x), piece.inside(x), where=self._parameters).equals(piece.at(x))

    def _matched(self, given: GivenFunction) -> Derivation:
        """The given function, and then the same in the family's form."""
        form, _ = self._form(given.key, self._time)
        return self._as_given(given).equals(without_idle(replace(form, self._parameters)))

    def _told(self, role: str) -> Text:
        symbol = self._symbols[role]
        return say(
            "{role} {value}",
            role=self._roles.get(role, role),
            value=symbol if role == self._sought else self._with_value(symbol),
        )

    def _with_value(self, symbol: Basic) -> Basic:
        if symbol not in self._parameters:
            return symbol
        return Claim(symbol, "≈" if self._parameters[symbol].has(Rounded) else "=", self._parameters[symbol])

    def _with_numbers(self, chain: Derivation) -> Derivation:
        return finished(put_in(chain, self._parameters))

    def _as_function(self, chain: Derivation) -> Derivation:
        """A function of time stays exact, even where it is constant, since later formulas are made of it."""
        if chain.last.has(self._time):
            chain = self._with_numbers(chain)
            return chain.equals(added_up(chain.last))
        return put_in(chain, self._parameters).simplified()

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        if len(self._pieces) > 1:
            if piece_at(self._pieces, time, chain.domain.given(tuple(self._parameters.items()))) != self._living:
                return super()._reliability_working(chain, time)
            chain = chain.substitute(self._parameters, "", giving=chain.last)
        cited = self._cite_reliability(time)
        if chain.start == self._failure(time) and isinstance(cited.right, Plus):
            # 1 - [1 - Φ(z)] is Φ(z).
            return Working(self._with_numbers(chain.by(cited, giving=cited.right.args[1].args[0])))
        return Working(self._with_numbers(chain.by(cited)))

    def _density_working(self, chain: Derivation, piece: Piece) -> Working:
        if piece != self._living:
            return Working(chain.equals(0))
        return Working(self._as_function(chain.by(self._cite_density(self._time))))

    def _hazard_working(self, chain: Derivation, piece: Piece) -> Working:
        if piece != self._living:
            return Working(chain.equals(0))
        if cited := self._cite_hazard(self._time):
            return Working(self._as_function(chain.by(cited)))
        return super()._hazard_working(chain, piece)

    def _solved(self, chain: Derivation, level: Basic, relation: str) -> Working:
        if len(self._pieces) > 1:
            chain, _ = inversion.within(self, chain, self._living, level)
        chain = chain.by(self._cite_reliability(t))
        for line in self._inverted(level, "≤" if relation == "≥" else "="):
            chain = chain.iff(line)
        return Working(self._with_numbers(chain))

    def _mean_working(self) -> Working:
        return Working(self._with_numbers(self._chain(self._mean, where=self._parameters).by(self._cite_mean())))

    def _variance_working(self) -> Working:
        return Working(
            self._with_numbers(self._chain(self._variance, where=self._parameters).by(self._cite_variance()))
        )

    def __repr__(self) -> str:
        return f"{self._name}({', '.join(f'{role}={plain(value)}' for role, value in self._values.items())})"
