"""Notation that carries its meaning: E(T), R(t), φ(X) and t₍ᵢ₎ print as the course writes them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sympy import Basic, Integer

from derive.errors import InputError
from derive.kernel.written import Attachment, Written, replace, written


@dataclass(frozen=True)
class Notation:
    """A way to write a quantity. Call it with its arguments to get a node for a formula.

    `template` is the LaTeX of the name alone, with #1, #2, … where the arguments go: `R_T(#1)`, `P(T > #1)`.
    The meaning is one of:

    - `definition`, a formula in `parameters` and any other symbols;
    - `entries`, pairs of an index and its value (see `sequence`);
    - `routine`, a function of mpmath numbers whose relative error is at most `accuracy` (0: it works at
      mpmath's current precision);
    - nothing: an unknown quantity, of which only theorems can speak. It is real, or `positive`.
    """

    template: str
    parameters: tuple[Basic, ...] = ()
    definition: Basic | None = None
    entries: tuple[tuple[Basic, Basic], ...] | None = field(default=None, repr=False)
    routine: Callable[..., Any] | None = None
    accuracy: float = 0.0
    positive: bool = False

    def __call__(self, *arguments: Any) -> Named:
        return Named(Attachment(self), *arguments)

    def __str__(self) -> str:
        return self.template

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.template, self.parameters, self.definition, self.entries, self.routine))

    @cached_property
    def lookup(self) -> dict[Basic, Basic]:
        return dict(self.entries or ())


class Named(Written):
    """A notation applied to its arguments."""

    @property
    def notation(self) -> Notation:
        return self.args[0].content

    @property
    def arguments(self) -> tuple[Basic, ...]:
        return self.args[1:]


def definition_of(name: Named) -> Basic:
    """What a defined notation stands for, at its arguments."""
    return replace(name.notation.definition, dict(zip(name.notation.parameters, name.arguments, strict=True)))


def named(template: str, definition: Any = None) -> Named:
    """A quantity with a name: `named("E(T)", an_integral)`. With no definition it is unknown."""
    return Notation(template, (), None if definition is None else written(definition))()


def function(template: str, parameters: Any, definition: Any) -> Notation:
    """A function with a name: `R = function("R(#1)", t, exp(-t))`, and then `R(4)`."""
    listed = tuple(parameters) if isinstance(parameters, tuple | list) else (parameters,)
    if not all(isinstance(x, Basic) and x.is_Symbol for x in listed):
        raise InputError(f"the parameters of {template} must be symbols")
    return Notation(template, listed, written(definition))


def sequence(template: str, values: Iterable[Any] | Mapping[Any, Any], first: int = 1) -> Notation:
    """Indexed values: `t = sequence("t_{(#1)}", times)`, and then `t(i)` inside a `SumOver`."""
    if isinstance(values, Mapping):
        entries = tuple((written(index), written(value)) for index, value in values.items())
    else:
        entries = tuple((Integer(index), written(value)) for index, value in enumerate(values, first))
    return Notation(template, entries=entries)
