"""Answers given in the page's own forms, brought to the form of the key."""

from __future__ import annotations

import re

from sympy import Basic

from derive.kernel import written as w
from derive.kernel.notation import Named
from derive.kernel.plain import plain
from derive.marking import reading
from derive.marking.keys import Key
from derive.marking.regions import is_infinite, pieces


def restated(answer: Basic, key: Key) -> Basic:
    """δ = 23.1, α = 1.57 as a list, K₁ = {1, 2} as a set, or t ≤ 6.33 as the number that ends that line."""
    if key.answer and key.is_family:
        return _as_components(answer, {name_of(y): y for x in members(key.result) for y in x.args})
    if isinstance(key.result, w.Listing | w.Span) and (named := _named_values(answer)):
        return w.Listing(*_in_order(named, key))
    if key.answer and key.answer.working and key.relation in "=≈" and not isinstance(key.result, w.Span):
        last = key.answer.working.last
        if isinstance(last, w.Claim) and (found := pieces(answer)) and len(found) == 1:
            lower, upper = found[0].ends
            signs = {sign for _, sign, _ in last.links} - {"=", "≈"}
            if signs and signs <= {"<", "≤"} and (is_infinite(lower) or lower == 0):
                return upper
            if signs and signs <= {">", "≥"} and is_infinite(upper):
                return lower
    return answer


def members(node: Basic) -> list[Basic]:
    return [y for x in node.args for y in (members(x) if isinstance(x, w.Elided) else [x])]


def name_of(node: Basic) -> str | None:
    """A component's name, which may be read as words, as a symbol or as a product of letters."""
    if isinstance(node, w.Times) and all(x.is_Symbol for x in node.args):
        return "".join(x.name for x in node.args)
    if isinstance(node, w.Words) or node.is_Symbol or node.is_Integer:
        return "".join(filter(str.isalnum, reading.canonical_words(plain(node))))
    return None


def _as_components(node: Basic, components: dict[str | None, Basic]) -> Basic:
    """Sets of components may come in any brackets, each under a name, and with X₁ for component 1."""
    if isinstance(node, w.Claim) and len(node.links) == 1 and node.links[0][1] == "=":
        return _as_components(node.args[-1], components)
    if isinstance(node, w.Collection | w.Listing | w.Span | w.AllOf):
        parts = node.args[:2] if isinstance(node, w.Span) else members(node)
        return w.Collection(*(_as_components(x, components) for x in parts))
    name = name_of(node) or ""
    return components.get(name, components.get(name.lstrip("Xx"), node) if node.is_Symbol else node)


def _named_values(answer: Basic) -> list[tuple[str, Basic]]:
    """Each name = value of an answer that holds nothing else."""
    found = []
    for part in answer.args if isinstance(answer, w.AllOf | w.Listing | w.Collection) else ():
        if not isinstance(part, w.Claim) or any(sign not in "=≈" for _, sign, _ in part.links):
            return []
        name, _, *rest = part.args
        if not (name.is_Symbol or isinstance(name, Named)):
            return []
        found.append((_bare(name), rest[0] if len(rest) == 1 else w.Claim(*rest)))
    return found


def _bare(name: Basic) -> str:
    """The estimate of δ goes by δ too."""
    return re.sub(r"widehat|hat|mathrm|[\W_]", "", plain(name))


def _in_order(named: list[tuple[str, Basic]], key: Key) -> list[Basic]:
    """By their names where those are the key's, and otherwise as given."""
    given = [name for name, _ in named]
    if isinstance(key.result, w.Span):
        swapped = len(named) == 2 and given[0].endswith("U") and given[1].endswith("L")
        return [value for _, value in (named[::-1] if swapped else named)]
    labels = [_bare(x.label) for x in key.parts if x.label is not None]
    for wanted in (labels, [x[:3] for x in labels]):
        if len(set(wanted)) == len(given) and set(wanted) == set(given):
            return [dict(named)[name] for name in wanted]
    return [value for _, value in named]


def has_foreign_names(answer: Basic, key: Key) -> bool:
    """Whether it names its values otherwise than the key does, so that their order may be another."""
    labels = [_bare(x.label) for x in key.parts if x.label is not None]
    given = {name for name, _ in _named_values(answer)}
    return bool(given) and isinstance(key.result, w.Listing) and given not in ({*labels}, {x[:3] for x in labels})
