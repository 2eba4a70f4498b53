"""Whether one step of somebody's working holds, allowing for the rounding of its decimals."""

from __future__ import annotations

import random
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic

from derive.kernel import written as w
from derive.kernel.domain import BINARY, PROBABILITY, Domain
from derive.kernel.equality import equal, where
from derive.kernel.evaluation import COMPARISONS, Evaluation, Point, Undecided, Undefined, precision, to_fraction
from derive.kernel.findings import Outcome
from derive.kernel.logic import follows
from derive.kernel.meaning import has_unknowns, meaning
from derive.kernel.plain import plain
from derive.marking.working_names import names_in
from derive.marking.working_rounding import Slack

FOLLOWS, WRONG, UNCHECKED = "follows", "wrong", "unchecked"
ORDERS = {"<": "<", "≤": "<=", ">": ">", "≥": ">="}
_POSITIVE = sp.Interval(0, sp.oo)
_POINTS = 6
_BITS = 400
_NOISE = 1e-60
_NOISE_OF_QUADRATURE = 1e-9
_PROBABILITY = re.compile(r"[pq](_.*)?")
_COUNT = re.compile(r"[ijkmnr](_\d)?")
_STATE = re.compile(r"[Xx]_(\d+|[ij])")


@dataclass(frozen=True)
class Judgement:
    """A status with its reason and, for a wrong step, what each side comes to."""

    status: str
    reason: str = ""
    left: str | None = None
    right: str | None = None
    exact: bool = True


def relation(left: Basic, sign: str, right: Basic, slack: Slack) -> Judgement:
    """Whether `left sign right` holds, for all values of any symbols."""
    if obstacle := _obstacle(left) or _obstacle(right):
        return Judgement(UNCHECKED, obstacle)
    if sign == "∈" and isinstance(right, w.Span):
        return _together(relation(left, x, end, slack) for x, end in zip("≥≤", right.args, strict=False))
    if sign not in ("=", "≈", "≠", *ORDERS):
        return Judgement(UNCHECKED, f"a step with {sign} is not one that can be checked")
    if isinstance(left, w.Span | w.Listing | w.UnionOf) or isinstance(right, w.Span | w.Listing | w.UnionOf):
        if type(left) is not type(right) or len(left.args) != len(right.args) or sign not in "=≈":
            return _unlike(left, right) or Judgement(UNCHECKED, "the two sides are not of the same kind")
        pairs = [x for x in zip(left.args, right.args, strict=True) if x[0] not in (sp.true, sp.false)]
        return _together(relation(a, sign, b, slack) for a, b in pairs)
    try:
        found = _compared(left, sign, right, slack)
    except Undecided as reason:
        found = Judgement(UNCHECKED, str(reason))
    if found.status == FOLLOWS:
        return found
    if sign == "=" and _on_states(left, right):
        return Judgement(FOLLOWS, "for states of 0 and 1")
    return _unlike(left, right) or found


def _together(parts: Iterator[Judgement]) -> Judgement:
    return min(parts, key=lambda x: ((WRONG, UNCHECKED, FOLLOWS).index(x.status), x.exact))


def _obstacle(side: Basic) -> str:
    if side.has(w.Elided):
        return "the dots leave terms out"
    if side.has(w.Words):
        return "it holds words"
    if unknown := {x for size in side.atoms(w.Size) for x in names_in(size)}:
        return "nothing defines " + _listed(unknown)
    for binder in side.atoms(w.Binder):
        for name in binder.body.free_symbols:
            if str(binder.variable) in re.findall(r"[A-Za-z]+", name.name.partition("_")[2]):
                return f"nothing defines {name}"
    return ""


def _unlike(left: Basic, right: Basic) -> Judgement | None:
    """A name on one side only has a value that we were not told, which may well make the step right."""
    unknown = names_in(left) ^ names_in(right)
    if not unknown:
        return None
    return Judgement(UNCHECKED, "nothing defines " + _listed(unknown))


def _on_states(left: Basic, right: Basic) -> bool:
    names = names_in(left) | names_in(right)
    if not names or not all(x.is_Symbol and _STATE.fullmatch(x.name) for x in names):
        return False
    # x₁ and x₂ are as often observations; a capital, or a lattice operation, marks them as states.
    lattice = any(x.function in (sp.Min, sp.Max) for side in (left, right) for x in side.atoms(w.Call))
    states = lattice or all(x.name[0] == "X" for x in names)
    return states and equal(meaning(left), meaning(right), Domain.of(dict.fromkeys(names, BINARY))).holds


def _points(symbols: list[Basic]) -> Iterator[Point]:
    """Positive values, first below 1 and then beyond it. p and q stay below 1, and n, k and r are whole."""
    for index in range(_POINTS if symbols else 1):
        rng = random.Random(index)
        point: Point = {}
        for symbol in symbols:
            share = Fraction(rng.randint(11, 89), 100)
            if _COUNT.fullmatch(symbol.name):
                point[symbol] = Fraction(rng.randint(5, 8) if symbol.name[0] == "n" else rng.randint(2, 4))
            else:
                point[symbol] = share if index < 2 or _PROBABILITY.fullmatch(symbol.name) else share * 2 ** (index - 1)
        yield point


def _as_symbols(names: Iterable[Basic]) -> dict[Basic, Basic]:
    return {x: x if x.is_Symbol else sp.Symbol(plain(x), real=True) for x in names}


def _compared(left: Basic, sign: str, right: Basic, slack: Slack) -> Judgement:
    names = names_in(left) | names_in(right)
    bound = any(x.has(w.Binder, w.DerivativeOf) for x in (left, right))
    stand_ins = {x: sp.Dummy(real=True) for x in slack if left.has(x) or right.has(x)}
    sides = tuple(meaning(w.replace(x, stand_ins | ({} if bound else _as_symbols(names)))) for x in (left, right))
    if not all(isinstance(x, sp.Expr) for x in sides):
        same = sign == "=" and equal(meaning(left), meaning(right), Domain()).holds
        return Judgement(FOLLOWS) if same else Judgement(UNCHECKED, "the two sides are not numbers or formulas")
    typed = {stand_in: Fraction(str(meaning(x))) for x, stand_in in stand_ins.items()}
    units = {stand_in: Fraction(str(slack[x])) for x, stand_in in stand_ins.items()}
    symbols = sorted(sp.Tuple(*sides).free_symbols - typed.keys(), key=str)
    trials = []
    for seed, point in enumerate(_points(symbols or [sp.Dummy()] * has_unknowns(sp.Tuple(*sides)))):
        try:
            trials.append(_at(sides, sign, point, typed, units, seed))
        except Undefined:
            continue
        except Undecided:
            # A series that converges below 1 need not do so beyond it.
            if not trials or seed < 2:
                raise
    failures = [x for x in trials if x.status == WRONG]
    if not trials:
        return Judgement(UNCHECKED, "a side has no real value")
    if not failures:
        return _together(iter(trials))
    if names and sign != "=":
        return Judgement(UNCHECKED, "it depends on the values of " + _listed(names))
    if len(failures) < len(trials):
        return Judgement(UNCHECKED, f"it holds for some values only: {failures[0].reason}")
    # What an unknown function does inside a sum or an integral depends on facts about it that we lack.
    if any(map(has_unknowns, sides)):
        return Judgement(UNCHECKED, "nothing defines " + _listed(names))
    return failures[0]


def _listed(names: set[Basic]) -> str:
    return ", ".join(sorted(map(plain, names))[:4])


def _at(sides: tuple[Basic, ...], sign: str, point: Point, typed: Point, units: Point, seed: int) -> Judgement:
    with precision(_BITS):
        run = Evaluation(point | typed, seed)
        ours, theirs = map(run, sides)
        gap = ours - theirs if ours != theirs else mp.zero
        size = max(abs(ours), abs(theirs)) if mp.isfinite(gap) else 0
        noise = size * _NOISE_OF_QUADRATURE if run.inexact else size * _NOISE
        if not (ours and theirs):
            noise = _NOISE_OF_QUADRATURE if run.inexact else _NOISE * (run.lost > _BITS // 2)
        level = abs(gap) <= noise
        if level if sign in "=≈" else not level if sign == "≠" else COMPARISONS[ORDERS[sign]](0 if level else gap, 0):
            return Judgement(FOLLOWS)
        reach = noise
        for stand_in, unit in units.items():
            moves = [mp.zero]
            for moved in (typed[stand_in] - unit, typed[stand_in] + unit):
                shifted = Evaluation(point | typed | {stand_in: moved}, seed)
                try:
                    moves.append(shifted(sides[0]) - shifted(sides[1]) - gap)
                except Undefined:
                    continue
            reach += max((abs(x) for x in moves if x * gap <= 0), default=0)
        if reach > noise and abs(gap) <= reach:
            return Judgement(FOLLOWS, "within rounding", exact=False)
        first, second = _told_apart(ours, theirs)
    said = f"{first} is not {sign} {second}" if sign not in "=≈" else f"{first} on the left, but {second} on the right"
    return Judgement(WRONG, where(point) + said, first, second)


def _told_apart(*values: Any) -> list[str]:
    for digits in range(7, 40):
        shown = [str(mp.nstr(x, digits, min_fixed=-5, max_fixed=15)).removesuffix(".0") for x in values]
        if len(set(shown)) == len(set(values)) and not _close(values, digits):
            break
    return shown


def _close(values: tuple[Any, ...], digits: int) -> bool:
    if not all(map(mp.isfinite, values)):
        return False
    first, second = map(to_fraction, values)
    return 0 < abs(first - second) * 10 ** (digits - 1) < abs(first)


def implication(before: Basic, sign: str, after: Basic, slack: Slack) -> Judgement:
    """Whether the statement `after` follows from `before`, and with ⇔ the other way too."""
    if obstacle := _obstacle(before) or _obstacle(after):
        return Judgement(UNCHECKED, obstacle)
    directions = [(before, after), (after, before)][: 1 + (sign == "⇔")]
    found = _together(_implies(*pair, slack) for pair in directions)
    if found.status == FOLLOWS:
        return found
    notation = {x for x in names_in(before) if not x.is_Symbol}
    unknown = Judgement(UNCHECKED, "nothing defines " + _listed(notation)) if len(notation) > 1 else None
    return _unlike(before, after) or unknown or found


def _implies(premise: Basic, conclusion: Basic, slack: Slack) -> Judgement:
    stand_ins = _as_symbols(names_in(premise) | names_in(conclusion))
    premise, conclusion = w.replace(premise, stand_ins), w.replace(conclusion, stand_ins)
    usual = Domain.of({x: _usual_values(x.name) for x in stand_ins.values()})
    # Rounding in the premise reaches the conclusion magnified by an unknown factor, so there is a band of doubt.
    own = [x for x in premise.atoms(w.Rounded) if x in slack and x.shown and not conclusion.has(x)]
    share = sum(slack[x] / abs(x.shown) for x in own)
    given, wanted = meaning(premise), _loosened(conclusion, slack, 2 * share)
    exact = wanted == meaning(conclusion)
    anywhere = follows(given, wanted, Domain())
    if anywhere.holds:
        return Judgement(FOLLOWS, exact=exact)
    # The working may be about a number of any sign when it names a negative value or several roots.
    signed = any(x.has(w.AnyOf) or _names_a_negative(x) for x in (premise, conclusion))
    positive = anywhere if signed else follows(given, wanted, usual)
    if positive.holds:
        return Judgement(FOLLOWS, "for positive values", exact=exact)
    if given.has(sp.Lt, sp.Le, sp.Gt, sp.Ge) and meaning(conclusion).is_Equality:
        return Judgement(UNCHECKED, "it picks one of the values that the line before allows")
    failure, domain = (positive, usual) if positive.outcome is Outcome.FALSE else (anywhere, Domain())
    if failure.outcome is not Outcome.FALSE:
        return Judgement(UNCHECKED, failure.detail)
    if share and follows(given, _loosened(conclusion, slack, 20 * share), domain).outcome is not Outcome.FALSE:
        return Judgement(UNCHECKED, "the rounding of the line before may or may not account for it")
    said = f"{where(dict(failure.point))}{plain(premise)} is true but {plain(conclusion)} is false"
    return Judgement(WRONG, said, plain(premise), plain(conclusion))


def _usual_values(name: str) -> Basic:
    return sp.S.Naturals0 if _COUNT.fullmatch(name) else PROBABILITY if _PROBABILITY.fullmatch(name) else _POSITIVE


def _names_a_negative(statement: Basic) -> bool:
    links = (link for claim in statement.atoms(w.Claim) for link in claim.links)
    return any(left.is_Symbol and meaning(right).is_negative for left, _, right in links)


def _loosened(statement: Basic, slack: Slack, share: Basic) -> Basic:
    """What `statement` means once each relation is given the play of its rounded decimals."""
    if isinstance(statement, w.AllOf | w.AnyOf):
        return (sp.And if isinstance(statement, w.AllOf) else sp.Or)(
            *(_loosened(x, slack, share) for x in statement.args)
        )
    links = []
    for left, sign, right in statement.links:
        difference = w.Plus(left, w.Minus(right))
        gap = meaning(difference)
        moved = (w.replace(difference, {x: x.shown + slack[x]}) for x in difference.atoms(w.Rounded) if x in slack)
        play = sum(abs(meaning(x) - gap) for x in moved) + share * abs(meaning(right))
        if play == 0 or sign == "≠":
            links.append(meaning(w.Claim(left, sign, right)))
        else:
            links += [gap <= play] * (sign not in ">≥") + [gap >= -play] * (sign not in "<≤")
    return sp.And(*links)
