"""Notation with slots, such as R(#1) or χ²_{#1}(#2): finding it in the marks, and the kinds that everyone writes."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import sympy as sp
from sympy import Basic

from derive.kernel import distributions as laws
from derive.kernel import written as w
from derive.marking.reading_brackets import CLOSING
from derive.marking.reading_faults import Forks
from derive.marking.reading_marks import Mark
from derive.marking.reading_names import pattern

Pattern = tuple[str | int, ...]
Stretch = tuple[int, int]
_ALIKE = {"[": "(", "]": ")", "\\{": "(", "\\}": ")", ";": ",", "Pr": "P"}


class Prefix(NamedTuple):
    """An operator that acts on the rest of its term."""

    apply: Callable[[Basic], Basic]


class Usual(NamedTuple):
    """A usual notation. `build` takes the forks and the slots, and `fits` the texts of the slots' marks."""

    parts: Pattern
    build: Callable[..., Any]
    fits: Callable[[list[list[str]]], bool] = lambda slots: True


def match(
    parts: Pattern, found: list[Mark], pairs: dict[int, int], at: int, end: int
) -> tuple[list[Stretch], int] | None:
    """The stretch of marks in each slot, and where the notation ends. Braces may be there or not."""
    slots: dict[int, Stretch] = {}
    braces: list[int] = []
    for place, part in enumerate(parts):
        while at < end:
            if braces and at == braces[-1]:
                braces.pop()
            elif found[at].text == "{" and (isinstance(part, str) or found[at - 1].text in ("^", "_", "}", "frac")):
                braces.append(pairs[at])
            else:
                break
            at += 1
        if at >= end:
            return None
        mark = found[at]
        if isinstance(part, str):
            if _ALIKE.get(mark.text, mark.text) == _ALIKE.get(part, part):
                at += 1
            elif not (part == "_" and mark.text.isdigit() and not mark.spaced and found[at - 1].kind == "word"):
                return None
            continue
        following = parts[place + 1] if place + 1 < len(parts) else None
        scripted = parts[place - 1] in ("^", "_") and found[at - 1].text != "{"
        start = at
        if scripted or (following is None and not braces):
            if mark.kind == "sign" and at not in pairs:
                return None
            at = pairs.get(at, at) + 1
        else:
            # In R_{#1}(#2), the slot runs to its brace whatever it holds.
            stop = None if parts[place - 1] in ("^", "_") and following not in (",", ":") else following
            stop = _ALIKE.get(stop, stop) if isinstance(stop, str) else None
            while at < end and found[at].text not in CLOSING:
                text = _ALIKE.get(found[at].text, found[at].text)
                if text == stop and at > start:
                    break
                if text == "," and (len(parts) > 4 or stop != ")"):
                    return None
                at = pairs.get(at, at) + 1
        first, last = slots.setdefault(part, (start, at))
        if at == start or (first != start and [x.text for x in found[first:last]] != [x.text for x in found[start:at]]):
            return None
    while braces and at == braces[-1]:
        at = braces.pop() + 1
    return None if braces or at > end else ([slots[key] for key in sorted(slots)], at)


def _is_level(texts: list[str]) -> bool:
    return any(text.startswith(("0.", ".")) or text in ("alpha", "%") for text in texts)


def _percentage_point(law: Any, level_slot: int, forks: Forks, *slots: Basic) -> Basic:
    """Books differ on whether the level is the area below the point or above it."""
    level, degrees = slots[level_slot], [x for i, x in enumerate(slots) if i != level_slot % len(slots)]
    symmetric = law in (laws.NormalQuantile, laws.StudentQuantile)
    high = isinstance(level, w.Plus) or (isinstance(level, w.Rounded) and 2 * level.shown >= 1)
    above = (not high and not forks.second("tail")) if symmetric else forks.second("tail")
    return w.Call(law, *degrees, w.Plus(1, w.Minus(level)) if above else level)


def _choose(forks: Forks, first: Basic, second: Basic) -> Basic:
    """Books differ on which of the two scripts of C is the larger number."""
    numbers = first.is_Integer and second.is_Integer
    swapped = first < second if numbers else forks.second("binomial")
    return w.Call(sp.binomial, *((second, first) if swapped else (first, second)))


def _call(function: Any, forks: Forks, *slots: Basic) -> Basic:
    return w.Call(function, *slots)


def _derivative(forks: Forks, variable: Basic, order: Basic = sp.S.One, again: Basic = sp.S.One) -> Prefix:
    if not variable.is_Symbol or order != again:
        raise ValueError("a derivative is written d/dt, or d²/dt²")
    return Prefix(lambda body: w.DerivativeOf(body, variable, order))


@cache
def usual_notation() -> dict[str | int, list[Usual]]:
    """By first mark, the longest first."""
    listed = [
        Usual(pattern(template), partial(_call, law))
        for law in laws.Tabulated.__subclasses__()
        if law.template.startswith("F")
        for template in _variants(law.template)
    ]
    points = {
        laws.NormalQuantile: ["z_#1", "Z_#1", "u_#1"],
        laws.ChiSquareQuantile: [
            head + tail
            for head in (r"\chi^2", "chi2", "chisq")
            for tail in ("_#1(#2)", "_{#1,#2}", "(#1,#2)", "_{(#1),#2}", "_{(#1)}(#2)", "_{(#1,#2)}")
        ]
        + [r"\chi_#1^2(#2)", r"\chi_{#1,#2}^2"],
        laws.StudentQuantile: ["t_#1(#2)", "t_{#1,#2}", "t_{(#1),#2}"],
        laws.FisherQuantile: ["F_#1(#2,#3)", "F_{#1,#2,#3}"],
    }
    for law, templates in points.items():
        for template in templates:
            for slot in (0, -1):
                listed.append(
                    Usual(pattern(template), partial(_percentage_point, law, slot), partial(_has_level, slot))
                )
    listed += [
        Usual(pattern(template), partial(_call, sp.binomial)) for template in ("C(#1,#2)", "^#1 C_#2", "_#1 C_#2")
    ]
    listed += [Usual(pattern(template), _choose) for template in ("C^#1_#2", "C_#1^#2")]
    listed.append(Usual(pattern("B(#1,#2)"), partial(_call, sp.beta)))
    for d in ("d", "partial"):
        listed += [
            Usual(("frac", d, d, 0), _derivative, lambda slots: len(slots[0]) == 1 or "_" in slots[0]),
            Usual(("frac", d, "^", 1, d, 0, "^", 2), _derivative),
            Usual((d, "/", d, 0), _derivative),
        ]
    usual: dict[str | int, list[Usual]] = {}
    for item in sorted(listed, key=lambda item: -len(item.parts)):
        usual.setdefault(item.parts[0], []).append(item)
    return usual


def _has_level(slot: int, slots: list[list[str]]) -> bool:
    return _is_level(slots[slot]) and sum(map(_is_level, slots)) == 1


def _variants(template: str) -> set[str]:
    """F^{-1}_{χ²_{(#1)}} is also typed with χ²(#1) or χ²_{#1}, and with its scripts in the other order."""
    variants = {template, template.replace("_{(#1)}", "(#1)"), template.replace("_{(#1)}", "_{#1}")}
    variants.add(template.replace(r"_{(#1,\,#2)}", "(#1,#2)"))
    for variant in list(variants):
        if variant.startswith("F^{-1}"):
            head, _, last = variant.removeprefix("F^{-1}").rpartition("(")
            variants.add(f"F{head}^{{-1}}({last}")
    return variants | {variant.replace(r"\chi^2", "chi2") for variant in variants}
