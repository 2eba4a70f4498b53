"""The names of components, and the symbols that stand for their states and reliabilities."""

from __future__ import annotations

import numbers
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from sympy import Basic, Integer, Symbol

from derive.errors import InputError
from derive.kernel.written import Collection, Words, abridged
from derive.systems.arrangement import Component

_NUMBERED = re.compile(r"(?:[Xx]_?)?(?:([0-9]+)|\{([0-9]+)\})")
_COUNT = re.compile(r"[kmnN](_?[0-9]+)?")
_NAMED = re.compile(r"[Xx]_(?:\{(.+)\}|(.+))")


def component(given: Any) -> Component:
    """The component that a number, a name or a symbol stands for: 1, "1" and X1 are one, as are "A", A and X_A."""
    if isinstance(given, numbers.Integral) and not isinstance(given, bool) and int(given) >= 0:
        return int(given)
    name = given.name if isinstance(given, Symbol) else given
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a component is a whole number from 0 up, a name or a symbol, not {given!r}")
    if found := _NUMBERED.fullmatch(name):
        return int(found[1] or found[2])
    found = _NAMED.fullmatch(name)
    return (found[1] or found[2]) if found else str(name)


def is_count(lone: Basic) -> bool:
    """Whether a formula, as the only member of a system, is the number of its components and not the name of one."""
    if not isinstance(lone, Symbol) or _COUNT.fullmatch(lone.name):
        return True
    return bool(lone.is_integer) and not (_NUMBERED.fullmatch(lone.name) or _NAMED.fullmatch(lone.name))


def label(name: Component) -> Basic:
    """A component as it stands in a formula."""
    return Integer(name) if isinstance(name, int) else Words(name)


def collection(names: Sequence[Component]) -> Basic:
    """{1, 3}"""
    return Collection(*abridged(map(label, names), beyond=16))


def indexed(letter: str, names: Sequence[Component]) -> dict[Component, Basic]:
    """p1, p2, … or p_pump. A name keeps its ASCII letters and digits; if names then clash, positions serve."""
    subscripts = [re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", str(name))) for name in names]
    if "" in subscripts or len(set(subscripts)) < len(names):
        subscripts = [str(position) for position in range(1, len(names) + 1)]
    return {
        name: Symbol(letter + subscript if subscript.isdigit() else f"{letter}_{subscript}")
        for name, subscript in zip(names, subscripts, strict=True)
    }
