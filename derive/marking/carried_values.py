"""The numbers that a student carries from one answer into the next, and the leeway that their rounding leaves."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, Rational

from derive.errors import DeriveError
from derive.kernel import written as w
from derive.kernel.meaning import has_unknowns, meaning
from derive.kernel.reworking import Quantity
from derive.kernel.rounding import is_known, value_of
from derive.kernel.solution import Answer
from derive.marking.verdict import Verdict

_MOST_LEEWAY = Rational(1, 200)
"""That of three significant digits: writing fewer earns no more."""
_MOST_DRIFT = 0.05
"""How far that leeway may move a later result, however sensitive it is."""
_MOST_STEPS = 40
_UNKNOWN = sp.Dummy("implied", positive=True)


@dataclass(frozen=True)
class Carried:
    """An earlier answer as the student wrote it. `unrounded` has, for each decimal, the two ends of its rounding."""

    value: Basic
    is_right: bool
    unrounded: tuple[tuple[Basic, Basic], ...]


def carried(verdict: Verdict, key: Answer) -> Carried | None:
    """None where nothing can be carried: an answer that was not read, is of another kind, or is a right formula."""
    if verdict.status not in ("correct", "wrong") or verdict.reading is None:
        return None
    right, nodes = key.expr, _items(verdict.reading, key)
    values = [meaning(node) for node in nodes]
    if len(values) != len(_parts(right)) or (verdict.correct and right.free_symbols):
        return None
    if not all(isinstance(x, sp.Expr) and x.free_symbols <= right.free_symbols and not has_unknowns(x) for x in values):
        return None
    if verdict.correct or verdict.fault == "digits":
        # With more digits it would be the right value, which the later key has already allowed for.
        return Carried(_joined(values, right), True, ())
    unrounded = []
    for index, (node, value) in enumerate(zip(nodes, values, strict=True)):
        if leeway := _leeway(node, value):
            low, high = (_joined([*values[:index], value + x, *values[index + 1 :]], right) for x in (-leeway, leeway))
            unrounded.append((low, high))
    return Carried(_joined(values, right), False, tuple(unrounded))


def _items(reading: Basic, key: Answer) -> list[Basic]:
    node = reading.args[-1] if isinstance(reading, w.Claim) else reading
    if isinstance(node, w.Span | w.Listing):
        return list(node.args[:2] if isinstance(node, w.Span) else node.args)
    return [node.args[0] if isinstance(node, w.Percent) and key.unit == "%" else node]


def _parts(value: Basic) -> tuple[Basic, ...]:
    return value.args if isinstance(value, sp.Tuple) else (value,)


def _joined(parts: list[Basic], like: Basic) -> Basic:
    return sp.Tuple(*parts) if isinstance(like, sp.Tuple) else parts[0]


def _leeway(node: Basic, value: Basic) -> Basic:
    """Half a unit in the last place, within limits."""
    digits = node.args[0] if isinstance(node, w.Minus | w.Percent) else node
    if not (isinstance(digits, w.Rounded) or digits.is_Integer) or not value.is_Rational or value == 0:
        return sp.S.Zero
    half_unit = Rational(10) ** getattr(digits, "place", 0) / 2 * abs(value / meaning(digits))
    return min(half_unit, _MOST_LEEWAY * _size(value))


def _size(value: Any) -> Any:
    """Near 1 an error is measured on the complement, as it is in the rounding of an answer."""
    return min(value, 1 - value) if 0 < value <= 1 else abs(value)


def nearest_within(reading: Basic, key: Answer, result: Basic, moved: list[list[Basic]] | None) -> Basic | None:
    """The value nearest to `reading` that `result` can take, when each input moves it as far as in `moved`.

    With None it moves as far as it ever may.
    """
    theirs, centres = [_number(meaning(node)) for node in _items(reading, key)], list(map(_number, _parts(result)))
    if len(theirs) != len(centres):
        return None
    nearest = []
    for index, (own, centre) in enumerate(zip(theirs, centres, strict=True)):
        if own is None or centre is None:
            return None
        most = _MOST_DRIFT * _size(centre)
        shifts = [
            [0, *(x - centre for end in ends if (x := _number(_parts(end)[index])) is not None)] for ends in moved or ()
        ] or [[-most, most]]
        down, up = max(sum(map(min, shifts)), -most), min(sum(map(max, shifts)), most)
        nearest.append(Rational(min(max(own, centre + down), centre + up)))
    return _joined(nearest, result)


def _number(value: Basic) -> float | None:
    try:
        found = float(value) if value.is_Number else value_of(w.Rounded(value, 0, 0)) if is_known(value) else None
    except DeriveError:
        return None
    return found if found is not None and abs(found) < float("inf") else None


@dataclass(frozen=True)
class Implied:
    """A worked result on which one `end` of an earlier answer rests by `formula`, and the `later` answer too."""

    formula: Basic
    right: float
    end: int
    later: tuple[Quantity, ...]

    @classmethod
    def each(cls, earlier: Quantity, part: Quantity, later: tuple[Quantity, ...]) -> Iterator[Implied]:
        right = _number(part.value)
        if right is None or right <= 0:
            return
        found = earlier.reworked(lambda other: _UNKNOWN if other.is_same(part) else None)
        for end, formula in enumerate(_parts(found.value) if found else ()):
            if formula.free_symbols == {_UNKNOWN} and not formula.has(sp.Integral, sp.floor, sp.ceiling):
                yield cls(formula, right, end, later)

    def solved(self, answer: Basic) -> Basic | None:
        """The value that it must have had to give the student's `answer`, by secants from the right one."""
        target = _number(_parts(answer)[self.end])
        if target is None:
            return None

        def excess(x: float) -> float | None:
            found = _number(self.formula.xreplace({_UNKNOWN: sp.Float(x, 17)}))
            return None if found is None else found - target

        before, x = self.right, self.right * 0.999
        was = excess(before)
        for _ in range(_MOST_STEPS):
            now = excess(x)
            if now is not None and abs(now) <= 1e-11 * abs(target):
                return Rational(f"{x:.12g}")
            if was is None or now is None or now == was:
                return None
            before, was, x = x, now, min(max(x - now * (x - before) / (now - was), x / 2), 2 * x)
        return None
