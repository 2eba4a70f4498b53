"""What a theorem's hypotheses ask for: something that the problem gives, or a class that a subject is in."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any

from sympy import Basic, preorder_traversal

from derive.errors import InputError
from derive.kernel.notation import Named
from derive.kernel.written import Claim, Listing, Words, written

# A capital letter and its subscript, as in T, T_1, T1 and R_{\text{pump}}.
_LETTER = re.compile(r"(?<![A-Za-z\\])([A-Z])(?![A-Za-z])(?:_\{((?:[^{}]|\{[^{}]*\})*)\}|_(\w+)|(\d+))?")
_OF_VARIABLE = re.compile(r"[(\[]" + _LETTER.pattern)
Letter = tuple[str, str]


def fact(subject: Any, name: str) -> Claim:
    """A fact as a line of working: T ∈ IHR."""
    return Claim(subject, "∈", Words(name))


def fact_names(facts: Iterable[Any]) -> frozenset[str]:
    return frozenset(_read(known)[1] for known in ([facts] if isinstance(facts, str) else facts))


def facts_about(facts: Iterable[Any], about: Any, mentioned: Iterable[Any]) -> list[Any]:
    """The facts that bear on a case: those with no subject, and those whose subject it is `about`.

    Without `about`, the case is about what its `mentioned` objects name.
    """
    nodes = [node for x in _formulas(mentioned) for node in preorder_traversal(x)]

    def bears(subject: Basic | None) -> bool:
        if subject is None:
            return True
        return _is_named_in(subject, nodes) if about is None else subject == written(about)

    return [known for known in facts if bears(_read(known)[0])]


def _read(known: Any) -> tuple[Basic | None, str]:
    """The subject and name of a fact: a name that the problem gives, a `fact`, or a derivation that ends in one."""
    if isinstance(known, str):
        return None, known
    line = getattr(known, "last", known)
    if isinstance(line, Claim) and isinstance(line.args[-1], Words):
        subject, relation, kind = line.links[-1]
        return subject, f"not {kind.text}" if relation in "∉≠" else kind.text
    raise InputError(f"a fact is a name or a derivation that ends in one, not {known!r}")


def _formulas(objects: Iterable[Any]) -> Iterator[Basic]:
    for x in objects:
        if isinstance(x, Basic):
            yield written(x)
        elif isinstance(x, tuple | list):
            yield Listing(*_formulas(x))


def _is_named_in(subject: Basic, nodes: list[Basic]) -> bool:
    """R₁(t) and E(T₁) are about T₁. R(t) names nothing, so it may be about T, but not about one of several."""
    if subject in nodes:
        return True
    if not (own := _letters(subject)):
        return False
    stem, subscript = own[0]
    letters = [letter for node in nodes for letter in _letters(node)]
    if subscript:
        return (stem, subscript) in letters or any(x != stem and y == subscript for x, y in _quantities(nodes))
    variables = [node for node in nodes if _LETTER.fullmatch(_spelling(node)) or _OF_VARIABLE.search(_spelling(node))]
    return (stem, "") in letters or not (variables or any(x == stem for x, _ in letters))


def _quantities(nodes: list[Basic]) -> list[Letter]:
    """The letters that open names such as R₁(t), which are no variables themselves."""
    return [x[0] for node in nodes if (x := _letters(node)) and not _LETTER.fullmatch(_spelling(node))]


def _letters(node: Basic) -> list[Letter]:
    found = []
    for stem, *subscripts in _LETTER.findall(_spelling(node)):
        subscript = "".join(subscripts)
        found.append((stem, subscript))
        found += [(x, "".join(rest)) for x, *rest in _LETTER.findall(subscript)]
    return found


def _spelling(node: Basic) -> str:
    return node.notation.template if isinstance(node, Named) else node.name if node.is_Symbol else ""
