"""Solving by signs: the places where a statement can turn, and its truth at and between them."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S
from sympy.core.relational import Relational

from derive.calculus.bands import Band, End
from derive.calculus.rewriting import size
from derive.errors import InputError
from derive.kernel import evaluation as ev
from derive.kernel.deadline import WORK, bounded
from derive.kernel.domain import Domain
from derive.kernel.inert import Computed
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.rounding import rounded

Curve = Callable[[Any], Any]

_BITS = 200
_DECADES = 15
_WIDTH = sp.Rational(1, 10**20)
_LONGEST_CLOSED_FORM = 30
_CORNERS = (sp.Max, sp.Min, sp.Abs, sp.Piecewise)
_NO_CLOSED_FORM = (sp.LambertW, sp.CRootOf, S.ImaginaryUnit)


def by_signs(claim: Basic, x: Basic, domain: Domain) -> list[Band]:
    """The values of x at which `claim`, an ordinary sympy statement, is true."""
    if any(f.has(x) for f in claim.atoms(sp.sin, sp.cos, sp.tan, sp.floor, sp.ceiling)):
        raise InputError(f"cannot solve for {x} inside a periodic or a step function")
    sample = next(domain.points(claim.free_symbols - {x}), {})
    sample.pop(x, None)
    gaps = [atom.lhs - atom.rhs for atom in sorted(claim.atoms(Relational), key=sp.default_sort_key)]
    edges = [root for part in _edges(claim, x) for root in _roots(part, x, [], domain)]
    gaps = list(dict.fromkeys(part for gap in gaps for part in _smooth_parts(gap, x)))
    turns = edges + [root for gap in gaps for root in _roots(gap, x, edges, domain)]
    places = {place: turn for turn in reversed(turns) if (place := _place(turn, sample)) is not None}
    order = sorted(places)
    fences: list[Any] = [order[0] - 2 - abs(order[0]), *order, order[-1] + 2 + abs(order[-1])] if order else [0, 2]
    cells: list[tuple[End | None, End | None, bool]] = []
    for index, (low, high) in enumerate(itertools.pairwise(fences)):
        lower = End(_shown(places[low]), True) if index else None
        upper = End(_shown(places[high]), True) if index < len(order) else None
        cells.append((lower, upper, is_true(claim, x, sp.Rational((4 * Fraction(low) + 3 * high) / 7), sample)))
        if upper:
            cells.append((End(upper.value), End(upper.value), is_true(claim, x, places[high], sample)))
    runs = [list(run) for true, run in itertools.groupby(cells, key=lambda cell: cell[2]) if true]
    return [Band(x, run[0][0], run[-1][1]) for run in runs]


def is_true(claim: Basic, x: Basic, value: Basic, sample: ev.Point) -> bool:
    """Whether `claim` holds at one value of x. Where a side is undefined, it does not."""

    def atom_holds(atom: Basic) -> bool:
        try:
            if any(ev.difference(part.xreplace({x: value}), S.Zero, sample) == 0 for part in _poles(atom, x)):
                return False
            if value.has(Computed) and _vanishes(atom.lhs - atom.rhs, x, value):
                return bool(ev.COMPARISONS[atom.rel_op](0, 0))
            return bool(ev.COMPARISONS[atom.rel_op](_gap_at(atom, x, value, sample), 0))
        except ev.Undefined:
            return False
        except ev.Undecided as reason:
            raise InputError(f"cannot tell whether {atom} at {x} = {value}: {reason}") from None

    return ev.truth(claim, atom_holds)


def _gap_at(atom: Basic, x: Basic, value: Basic, sample: ev.Point) -> Any:
    """Unworked at first, since sympy would make a real number of √-1 √-1."""
    with sp.evaluate(False):
        left, right = (side.xreplace({x: value}) for side in atom.args)
    try:
        return ev.difference(left, right, sample)
    except ev.Undecided:
        return ev.difference(atom.lhs.xreplace({x: value}), atom.rhs.xreplace({x: value}), sample)


def _vanishes(gap: Basic, x: Basic, root: Basic) -> bool:
    with ev.precision(_BITS):
        curve, at = _curve(gap, x), ev.number(root)
        heights = [curve(at * (1 + step)) for step in (mp.mpf(-1e-8), mp.mpf(1e-8))]
        return None not in heights and heights[0] * heights[1] < 0


def _smooth_parts(gap: Basic, x: Basic) -> list[Basic]:
    """Each formula that `gap` follows somewhere, and what is zero where it passes from one to another."""
    corners = (part for part in sp.preorder_traversal(gap) if isinstance(part, _CORNERS) and part.has(x))
    if (corner := next(corners, None)) is None:
        return [gap]
    if isinstance(corner, sp.Piecewise):
        branches, changes = [case.expr for case in corner.args], []
    elif isinstance(corner, sp.Abs):
        branches, changes = [corner.args[0], -corner.args[0]], [corner.args[0]]
    else:
        branches, changes = list(corner.args), [a - b for a, b in itertools.combinations(corner.args, 2)]
    formulas = [*(gap.xreplace({corner: branch}) for branch in branches), *changes]
    return [part for formula in formulas for part in _smooth_parts(formula, x)]


def _poles(expr: Basic, x: Basic) -> list[Basic]:
    parts = [p.base for p in expr.atoms(sp.Pow) if p.exp.is_negative] + [f.args[0] for f in expr.atoms(sp.log)]
    return [part for part in parts if x in part.free_symbols]


def _edges(claim: Basic, x: Basic) -> list[Basic]:
    """What is zero where a formula stops being defined."""
    bases = [p.base for p in claim.atoms(sp.Pow) if not p.exp.is_integer and p.base.free_symbols == {x}]
    return sorted({*_poles(claim, x), *bases}, key=sp.default_sort_key)


def _place(turn: Basic, sample: ev.Point) -> Fraction | None:
    try:
        value = ev.difference(turn, S.Zero, sample)
    except (ev.Undefined, ev.Undecided):
        return None
    return Fraction(mp.nstr(value, 35)) if mp.isfinite(value) else None


def _shown(turn: Basic) -> Basic:
    return rounded(turn) if turn.has(Computed) else turn


def _roots(gap: Basic, x: Basic, edges: list[Basic], domain: Domain) -> list[Basic]:
    """The real zeros: in closed form where there is a short one, else as numbers."""
    if x not in gap.free_symbols:
        return []
    real = sp.Dummy(real=True)
    solved = None
    if not gap.has(*ev.NUMERICAL):
        solved = bounded(sp.solve, gap.xreplace({x: real}), real, cubics=False, quartics=False, work=WORK // 2)
    closed = [root for root in solved or () if not root.has(*_NO_CLOSED_FORM) and size(root) <= _LONGEST_CLOSED_FORM]
    if gap.free_symbols != {x}:
        if not solved or len(closed) < len(solved):
            others = ", ".join(sorted(map(str, gap.free_symbols - {x})))
            raise InputError(f"no closed form was found for {x}; give {others} a value, for a numerical root")
        return closed
    known = [float(place) for root in closed if (place := _place(root, {})) is not None]
    above = sp.numer(sp.together(gap))
    isolated = bounded(lambda: sp.Poly(above, x).intervals(eps=_WIDTH)) if above.is_polynomial(x) else None
    if isolated is not None and len(isolated) == len(known):
        return closed
    brackets = [end for ends, _ in isolated or () for end in ends]
    slow = gap.has(*ev.NUMERICAL)
    with ev.precision(_BITS):
        grid = sorted({*_grid([*edges, *closed], slow), *(mp.mpf(end.p) / end.q for end in brackets)})
        found = _zeros(_curve(gap, x), [at for at in grid if not slow or _allowed(at, x, domain)], slow)
        new = [at for at in found if not any(abs(at - old) <= 1e-9 * abs(old) + 1e-40 for old in known)]
        return closed + [_as_number(at, gap, x, slow) for at in new]


def _allowed(at: Any, x: Basic, domain: Domain) -> bool:
    return bool(domain.range(x).lower < at < domain.range(x).upper)


def _curve(gap: Basic, x: Basic) -> Curve:
    def height(at: Any) -> Any:
        try:
            run = ev.Evaluation({x: at})
            value = run(gap)
        except (ev.Undefined, ev.Undecided):
            return None
        # Far out in a tail every digit cancels, and what is left has no sign.
        if run.lost >= _BITS - 20:
            return mp.zero if run.spread < _BITS // 2 else None
        return value if mp.isfinite(value) else None

    return height


def _grid(landmarks: list[Basic], slow: bool) -> set[Any]:
    """Places at every scale around zero and each landmark."""
    per_decade, decades = (1, 6) if slow else (10, _DECADES)
    sizes = [mp.mpf(10) ** ((k + 0.37) / per_decade) for k in range(-decades * per_decade, decades * per_decade)]
    sizes += [mp.mpf(10) ** (sign * k) for k in range(decades + 1, 3 * decades, 2) for sign in (1, -1)]
    places = {mp.zero, *sizes, *(-at for at in sizes)}
    for centre in filter(None, (_place(landmark, {}) for landmark in landmarks)):
        places |= {ev.to_mpf(centre) * (1 + sign * mp.mpf(3) ** -k) for k in range(1, 30) for sign in (1, -1)}
    return places


def _zeros(curve: Curve, grid: list[Any], slow: bool) -> list[Any]:
    points = [(at, curve(at)) for at in grid]
    touching = []
    for left, (at, height), right in zip(points, points[1:], points[2:], strict=False):
        if height == 0 and left[1] != 0 and right[1] != 0:
            touching.append(at)
        elif not slow and left[1] and height and right[1] and min(left[1] / height, right[1] / height) > 1 + 1e-9:
            # The curve dips towards the axis here, and may touch it or cross it twice.
            lowest = _lowest(curve, left[0], right[0], mp.sign(height))
            if (depth := curve(lowest)) is not None and abs(depth) < abs(height) * 1e-40:
                touching.append(lowest)
            elif depth is not None and depth * height < 0:
                points.append((lowest, depth))
    pairs = itertools.pairwise(sorted(points, key=lambda point: point[0]))
    crossings = [_bisected(curve, a, b, 42 if slow else 170) for (a, f), (b, g) in pairs if f and g and f * g < 0]
    return touching + [at for at in crossings if at is not None]


def _lowest(curve: Curve, low: Any, high: Any, sign: Any) -> Any:
    for _ in range(130):
        left, right = low + (high - low) * 0.45, low + (high - low) * 0.55
        low, high = (low, right) if sign * (curve(left) or 0) < sign * (curve(right) or 0) else (left, high)
    return low


def _bisected(curve: Curve, low: Any, high: Any, halvings: int) -> Any:
    """The zero between two places of opposite sign; None if the curve jumps there instead."""
    start, scale = curve(low), max(abs(curve(low)), abs(curve(high)))
    for _ in range(halvings):
        middle = (low + high) / 2
        if not (height := curve(middle)):
            return None if height is None else middle
        low, high = (middle, high) if height * start > 0 else (low, middle)
    return middle if abs(height) < scale * 1e-6 else None


def _as_number(at: Any, gap: Basic, x: Basic, slow: bool) -> Basic:
    simple = sp.Rational(ev.to_fraction(at).limit_denominator(1000))
    close = abs(at - mp.mpf(simple.p) / simple.q) < 1e-20
    if close and not slow and bounded(gap.subs, x, simple) == 0:
        return simple
    return meaning(Notation(f"{sp.latex(x)}^*", routine=lambda: at, accuracy=1e-11 if slow else 1e-40)())
