"""An equation or an inequality as a quantity between two ends, which is the form in which it is solved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp
from sympy import Basic, S

from derive.kernel import written as w
from derive.kernel.domain import Domain
from derive.kernel.meaning import meaning
from derive.kernel.rounding import as_bound, as_shown, rounded

TURNED = {"=": "=", **w.REVERSED}
_MOST_EXTRA_DIGITS = 30


class End(NamedTuple):
    value: Any
    strict: bool = False

    @property
    def sign(self) -> str:
        return "<" if self.strict else "≤"


@dataclass(frozen=True)
class Band:
    """lower ≤ middle ≤ upper, where an end may be missing. An equation has the same end twice."""

    middle: Basic
    lower: End | None = None
    upper: End | None = None

    @classmethod
    def of(cls, left: Any, relation: str, right: Any) -> Band:
        end = End(w.written(right), relation in "<>")
        return cls(w.written(left), None if relation in "<≤" else end, None if relation in ">≥" else end)

    @property
    def ends(self) -> list[End]:
        return list(dict.fromkeys(end for end in (self.lower, self.upper) if end))

    @property
    def is_equation(self) -> bool:
        return self.lower is not None and self.lower == self.upper and not self.lower.strict

    @property
    def claim(self) -> Basic:
        lower, upper = self.lower, self.upper
        if lower and self.is_equation:
            return w.Claim(self.middle, "≈" if w.Listing(self.middle, lower.value).has(w.Rounded) else "=", lower.value)
        if lower and upper:
            return w.Claim(lower.value, lower.sign, self.middle, upper.sign, upper.value)
        if lower:
            return w.Claim(self.middle, TURNED[lower.sign], lower.value)
        if upper:
            return w.Claim(self.middle, upper.sign, upper.value)
        return w.Claim(-S.Infinity, "<", self.middle, "<", S.Infinity)

    @property
    def span(self) -> Basic:
        lower, upper = self.lower or End(-S.Infinity, True), self.upper or End(S.Infinity, True)
        return w.Span(lower.value, upper.value, lower.strict, upper.strict)


def rounded_inwards(band: Band) -> Band:
    """The band with decimals for its ends, such that it holds no value which the exact one lacks."""
    if band.is_equation:
        return Band.of(band.middle, "=", rounded(band.ends[0].value))
    for more in range(_MOST_EXTRA_DIGITS):
        lower, upper = (
            end and End(as_bound(rounded(end.value), up, more), end.strict)
            for end, up in ((band.lower, True), (band.upper, False))
        )
        if not (lower and upper) or meaning(as_shown(lower.value)) < meaning(as_shown(upper.value)):
            return Band(band.middle, lower, upper)
    return band


def statement(bands: Sequence[Band], x: Basic) -> Basic:
    """That x satisfies one of `bands`."""
    claims = list(dict.fromkeys(band.claim for band in bands))
    return w.AnyOf(*claims) if len(claims) > 1 else claims[0] if claims else w.Claim(x, "∈", w.Collection())


def bands_of(line: Basic, x: Basic) -> list[Band] | None:
    """The alternatives that a statement offers; None if it is of no such form."""
    if line == statement([], x):
        return []
    if isinstance(line, w.AnyOf):
        parts = [bands_of(part, x) for part in line.args]
        return None if None in parts else [band for part in parts for band in part or ()]
    links = [link for part in (line.args if isinstance(line, w.AllOf) else [line]) for link in _links(part)]
    if not links or any(relation not in TURNED for _, relation, _ in links):
        return None
    halves = [Band.of(a, sign, b) if occurrences(a, x) else Band.of(b, TURNED[sign], a) for a, sign, b in links]
    if len(halves) == 1:
        return halves
    lowers, uppers = [x.lower for x in halves if x.lower], [x.upper for x in halves if x.upper]
    if len({half.middle for half in halves}) > 1 or len(lowers) != 1 or len(uppers) != 1:
        return None
    lower, upper = (end if not meaning(end.value).is_infinite else None for end in (lowers[0], uppers[0]))
    return [Band(halves[0].middle, lower, upper)]


def _links(part: Basic) -> list[tuple[Basic, str, Basic]]:
    if not isinstance(part, w.Claim):
        return [(part, "∈", part)]
    return [(a, "=" if sign == "≈" and part.has(w.Rounded) else sign, b) for a, sign, b in part.links]


def occurrences(formula: Any, x: Basic) -> int:
    node = w.written(formula)
    if isinstance(node, w.Binder) and node.variable == x:
        return sum(occurrences(limit, x) for limit in node.limits)
    return 1 if node == x else sum(occurrences(part, x) for part in node.args)


def allowed_values(x: Basic, domain: Domain) -> Band:
    """The interval to which the symbol's own assumptions and the domain's confine it."""
    region = sp.Interval(
        0 if x.is_nonnegative else -S.Infinity,
        0 if x.is_nonpositive else S.Infinity,
        bool(x.is_positive),
        bool(x.is_negative),
    )
    for symbol, part in domain.sets:
        if symbol == x and isinstance(part, sp.Interval) and not part.free_symbols:
            region &= part
    for condition in domain.conditions:
        if x in condition.args and condition.free_symbols == {x} and condition.is_Relational:
            region &= part if isinstance(part := condition.as_set(), sp.Interval) else region
    if not isinstance(region, sp.Interval):
        return Band(x)
    ends = (End(region.start, bool(region.left_open)), End(region.end, bool(region.right_open)))
    return Band(x, *(None if end.value.is_infinite else end for end in ends))
