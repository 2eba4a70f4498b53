"""A number or a formula against the key's: exactly, and failing that with its decimals taken as rounded."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

import sympy as sp
from mpmath import mp
from sympy import Basic, S

from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.domain import Domain
from derive.kernel.equality import equal, trial_points, where
from derive.kernel.evaluation import Point, Undecided, Undefined, difference, number, to_fraction
from derive.kernel.findings import Finding, Outcome
from derive.kernel.meaning import has_unknowns, meaning
from derive.kernel.notation import Named
from derive.kernel.rounding import is_known
from derive.kernel.tables import by_table, from_tables
from derive.marking import digits
from derive.marking.digits import DIFFERENT, INEXACT, Typed
from derive.marking.fingerprints import far_apart, identical
from derive.marking.keys import Key, nodes_of
from derive.marking.rounded_formulas import Fit, constants_of, fit, rounded_numbers
from derive.marking.states import in_every_state
from derive.marking.verdict import EQUAL, Verdict, best, undecided, wrong

_FURTHEST_BITS = 20_000
_TAME = (1.37, 0.61, 2.23, 0.83, 1.79, 3.11, 0.47)
_ROUND = (Fraction(2), Fraction(-2), Fraction(1, 2))
_NO_VALUE = wrong("This has no value: it divides by zero, or takes a root or a logarithm that does not exist.")
_COARSE = wrong("The numbers in this are rounded too far: keep more digits, and at least three.", "digits")


def at_a_glance(answer: Basic, key: Key) -> Verdict | None:
    """The verdict on a formula where it takes no more than a pass over its nodes."""
    ours, theirs = list(nodes_of(answer)), list(nodes_of(key.result))
    symbols = sorted({x for x in ours + theirs if x.is_Symbol}, key=lambda x: x.name)
    if key.bindings or key.unit == "%" or len({x.name for x in symbols}) < len(symbols):
        return None
    if identical(answer, key.result):
        return EQUAL
    if not any(x.is_Symbol for x in theirs):
        return None
    if key.answer or key.unit or not (key.exact or not any(map(_may_be_rounded, ours + theirs))):
        return None
    if any(x.is_integer or x.is_nonpositive or type(x) is not sp.Symbol for x in symbols):
        return None
    for shift, sign in ((0, 1), (1, 1), (0, -1)):
        sizes = (_TAME[(i + shift) % len(_TAME)] + i // len(_TAME) for i in range(len(symbols)))
        point = {x: size if x.is_nonnegative else sign * size for x, size in zip(symbols, sizes, strict=True)}
        if far_apart(answer, key.result, point):
            return _differs({x: Fraction(str(v)) for x, v in point.items()}, ours, theirs)
    return None


def _may_be_rounded(node: Basic) -> bool:
    return isinstance(node, w.Rounded) or (node.is_Integer and abs(node.p) >= 100)


def compare_quantities(answer: Basic, key: Key) -> Verdict:
    if (verdict := at_a_glance(answer, key)) is not None:
        return verdict
    answer = _with_sample_means(answer, key)
    if key.answer and (finding := in_every_state(answer, w.written(key.result), key.domain)):
        return EQUAL if finding.holds else _differs(dict(finding.point), (), ())
    ours, theirs = meaning(answer), key.expr
    if not isinstance(ours, sp.Expr) or not isinstance(theirs, sp.Expr):
        return EQUAL if ours == theirs else wrong("A number or a formula is asked for.", "kind")
    if theirs in (S.NaN, S.ComplexInfinity):
        raise InputError("the key has no value: it divides by zero")
    if ours.has(S.NaN, S.ComplexInfinity) and not ours.has(sp.Piecewise):
        return _NO_VALUE
    if ours == theirs:
        return EQUAL
    if is_known(ours) and is_known(theirs):
        return _numbers(answer, ours, key)
    verdict = _formulas(answer, ours, key)
    if verdict.status != "wrong":
        return verdict
    if unknown := _notation(answer) - _notation(key.result):
        return undecided(f"The meaning of {_listed(unknown)} is not known here: write it out.")
    given = ours.free_symbols & {symbol for symbol, _ in key.bindings}
    if given and compare_quantities(w.replace(answer, {x: meaning(x, key.bindings) for x in given}), key).correct:
        return wrong(f"The formula is right, but the question gives {_listed(given)}: put that in.", "form")
    if key.answer and (guess := _guess_at_stranger(ours, theirs)) and compare_quantities(w.replace(answer, guess), key):
        ((name, value),) = guess.items()
        return undecided(f"This is right if {name} stands for {w.written(value)}, but the question has no {name}.")
    return verdict


def _with_sample_means(answer: Basic, key: Key) -> Basic:
    """x̄ is the mean of the sample that the key sums over."""
    bars = {x.name: x for x in answer.free_symbols - key.result.free_symbols if x.name.endswith("_bar")}
    means = {}
    for total in key.result.atoms(w.SumOver) if bars else ():
        for item in total.body.atoms(Named):
            bar = bars.get(item.notation.template.partition("_")[0].lstrip("\\") + "_bar")
            if bar is not None and item.arguments == (total.variable,) and total.limits[:1] == (1,):
                means[bar] = w.SumOver(item, *total.args[1:]) / total.limits[1]
    return w.replace(answer, means) if means else answer


def _guess_at_stranger(ours: Basic, theirs: Basic) -> dict[Basic, Basic]:
    """What the one symbol that the question lacks may be meant for: q for 1 − p, or x for t."""
    strangers, missing = ours.free_symbols - theirs.free_symbols, theirs.free_symbols - ours.free_symbols
    if len(strangers) != 1:
        return {}
    (stranger,) = strangers
    chances = [x for x in theirs.free_symbols if stranger.name == "q" and str(x) == "p"]
    meant = [1 - x for x in chances] or [x for x in missing if x.is_Symbol and len(missing) == 1]
    return {stranger: meant[0]} if meant else {}


def _notation(node: Basic) -> set[str]:
    """The names in a formula that nothing defines."""
    return {
        re.sub(r"\(?\{?#.*", "", x.notation.template).rstrip("_") for x in node.atoms(Named) if has_unknowns(meaning(x))
    }


def _listed(names: Iterable[object]) -> str:
    *first, last = sorted(map(str, names))
    return f"{', '.join(first)} and {last}" if first else last


def _numbers(answer: Basic, ours: Basic, key: Key) -> Verdict:
    theirs = key.expr
    try:
        target = _fraction(theirs)
    except Undefined:
        return undecided("The key has no real value, so the two cannot be compared.")
    try:
        value = _fraction(ours)
    except Undefined:
        odd_root = any(x.exp.is_Rational and x.exp.q > 1 and x.exp.q % 2 for x in ours.atoms(sp.Pow))
        return cannot_tell("a root of a negative number can be taken in two ways") if odd_root else _NO_VALUE
    if not (ours.is_Rational and theirs.is_Rational):
        clearly_apart = value is not None and target is not None and abs(value - target) > abs(target) / 10**9
        finding = Finding(Outcome.FALSE) if clearly_apart else equal(ours, theirs, Domain())
        if finding.outcome is not Outcome.FALSE:
            return EQUAL if finding.holds else cannot_tell(finding.detail)
    if value is None or target is None:
        return DIFFERENT
    # The digits of a number within a hair of 1 are in its distance from 1.
    value, target = _refined(value, ours), _refined(target, theirs)
    if key.exact:
        return INEXACT if digits.within(value, target, Fraction(1, 200)) else DIFFERENT
    targets = [target]
    if (looked_up := by_table(theirs, key.tables)) != theirs and (found := _fraction(looked_up)) is not None:
        targets.append(found)
    if key.tolerance is not None:
        if any(digits.within(value, x, key.tolerance) for x in targets):
            return digits.TOLERATED
        return wrong("This is not within the tolerance set for the question.")
    if typed := Typed.of(answer):
        verdict = digits.judge_digits(typed, targets, count=_is_count(key))
    else:
        verdict = _worked_with_decimals(answer, value, targets, key)
    if not key.answer and (typed_key := Typed.of(key.result)):
        verdict = best([verdict, digits.against_rounded_key(value, typed_key)])
    return verdict


def _is_count(key: Key) -> bool:
    return not key.unit and not isinstance(key.result, w.Rounded)


@lru_cache(maxsize=1024)
def _fraction(expr: Basic) -> Fraction | None:
    """None for infinity, and for a size that no decimal could stand for."""
    if expr.is_Rational:
        return Fraction(expr.p, expr.q)
    value = number(expr)
    return to_fraction(value) if mp.isfinite(value) and abs(mp.mag(value or 1)) < _FURTHEST_BITS else None


def _refined(value: Fraction, expr: Basic) -> Fraction:
    if expr.is_Rational or abs(1 - value) > Fraction(1, 10**20):
        return value
    return 1 - (_fraction(1 - expr) or Fraction(1, 2**_FURTHEST_BITS))


def _worked_with_decimals(answer: Basic, value: Fraction, targets: list[Fraction], key: Key) -> Verdict:
    """570 × 0.10536² is judged by its value, and 570 × 0.105² by what its rounded number could stand for."""
    if any(isinstance(x, w.Rounded) for x in nodes_of(answer)) and any(digits.is_near(value, x) for x in targets):
        return digits.NEAR
    if value in targets[1:]:
        return digits.BY_TABLE
    rough = [x for x in targets if abs(value - x) < abs(x) / 2]
    verdict = _allowing_for_rounding(answer, key, [sp.Rational(x) for x in rough], Domain(), []) if rough else None
    return DIFFERENT if verdict is None else verdict


def _formulas(answer: Basic, ours: Basic, key: Key) -> Verdict:
    theirs = key.expr
    domain = key.domain.counting(ours, theirs)
    finding = _equal_where_defined(ours, theirs, domain)
    if finding.outcome is not Outcome.FALSE:
        return EQUAL if finding.holds else cannot_tell(finding.detail)
    point = dict(finding.point)
    if not key.exact:
        targets = list(dict.fromkeys([theirs, from_tables(theirs, key.tables)]))
        rounded = _allowing_for_rounding(answer, key, targets, domain, [point] if point else [])
        if rounded is not None:
            return rounded
    return _differs(point, ours.free_symbols, theirs.free_symbols)


def _equal_where_defined(ours: Basic, theirs: Basic, domain: Domain) -> Finding:
    """2 ln a + ln b is ln(a²b), though for a < 0 only one of them has a value. But ln x is not ln |x|."""
    finding = equal(ours, theirs, domain, strict=False)
    symbols = ours.free_symbols | theirs.free_symbols
    if finding.outcome is Outcome.UNDECIDED and any(x.base.is_negative for x in theirs.atoms(sp.Pow)):
        return equal(ours, theirs, domain & Domain.of(dict.fromkeys(symbols, S.Naturals0)), strict=False)
    if finding.outcome is Outcome.TESTED and (refutation := _at_round_values(ours, theirs, domain)):
        return refutation
    pair = sp.Tuple(ours, theirs)
    partial = pair.has(sp.log, sp.Piecewise) or any(not x.exp.is_integer for x in pair.atoms(sp.Pow))
    if finding.outcome is not Outcome.TESTED or not partial or pair.has(sp.Integral, sp.Sum):
        return finding
    for point in trial_points(pair, domain, 8):
        lacking = [_lacks_value(side, point) for side in pair]
        if lacking == [True, False] and theirs.has(sp.Abs, sp.Piecewise):
            return Finding(Outcome.FALSE, point=tuple(point.items()))
        if sum(lacking) == 1 and min(point.values(), default=0) > 0 and _is_another_real(ours, theirs, point):
            return Finding(Outcome.UNDECIDED, "the two differ where a root is taken of a negative number")
    return finding


def _lacks_value(expr: Basic, point: Point) -> bool:
    try:
        difference(expr, S.Zero, point)
    except (Undefined, Undecided) as reason:
        return isinstance(reason, Undefined)
    return False


def _at_round_values(ours: Basic, theirs: Basic, domain: Domain) -> Finding | None:
    """⌊x⌋ + 1 and ⌈x⌉ differ only at whole numbers, and so do (aᵇ)ᶜ and aᵇᶜ. Points drawn at random miss those."""
    pair = sp.Tuple(ours, theirs)
    if not (pair.has(sp.floor, sp.ceiling) or any(x.base.is_Pow and not x.exp.is_number for x in pair.atoms(sp.Pow))):
        return None
    symbols = sorted(pair.free_symbols, key=str)
    for values in itertools.islice(itertools.product(_ROUND, repeat=len(symbols)), 64):
        point = dict(zip(symbols, values, strict=True))
        with suppress(Undefined, Undecided):
            if domain.allows(point) and difference(ours, theirs, point):
                return Finding(Outcome.FALSE, point=tuple(point.items()))
    return None


def _is_another_real(ours: Basic, theirs: Basic, point: Point) -> bool:
    """Whether by way of complex numbers it has a real value after all, and not the key's: √(x − 3)·√(x − 5) at 0."""
    values = {x: sp.Float(sp.Rational(v), 30) for x, v in point.items()}
    a, b = (x.xreplace(values).evalf(30) for x in (ours, theirs))
    return bool(a.is_Float and b.is_Float and abs(a - b) > abs(b) / 10**9)


def _allowing_for_rounding(
    answer: Basic, key: Key, targets: list[Basic], domain: Domain, points: list[Point]
) -> Verdict | None:
    """`targets` are the key's meaning and what the tables make of it."""
    theirs = key.expr
    if not any(map(_may_be_rounded, nodes_of(answer))) and (key.answer or not key.result.has(w.Rounded)):
        return None
    constants = constants_of(theirs, key.result, *(value for _, value in key.bindings))
    allowance = key.tolerance if key.tolerance is not None else digits.ALLOWANCE if theirs.free_symbols else 0
    fine, coarse = rounded_numbers(answer, constants, Fraction(allowance), key.tolerance is not None)
    fits = [fit(answer, fine, x, domain, points) for x in targets]
    if Fit.CLOSE in fits or (Fit.LOOSE in fits and key.tolerance is not None):
        return digits.NEAR
    if not key.answer and not Typed.of(key.result):
        ours = meaning(answer)
        rounded, _ = rounded_numbers(key.result, constants_of(ours, answer), Fraction(0), False)
        if rounded and fit(key.result, rounded, ours, domain, points) is Fit.CLOSE:
            return digits.BY_THE_KEY
    if Fit.LOOSE in fits or (coarse and fit(answer, fine | coarse, targets[0], domain, points) is not Fit.NONE):
        return _COARSE if theirs.free_symbols or _roughly(meaning(answer), targets[0]) else None
    return None


def _roughly(ours: Basic, theirs: Basic) -> bool:
    return bool(abs(difference(ours, theirs, {})) < abs(number(theirs)) / 10)


def _differs(point: Point, ours: Iterable[Basic], theirs: Iterable[Basic]) -> Verdict:
    used, wanted = ({x.name for x in nodes if x.is_Symbol} for nodes in (ours, theirs))
    if used and not wanted:
        verdict = wrong(f"A number is asked for, and this depends on {_listed(used)}.", "symbols")
    elif strangers := used - wanted:
        cased = " Capitals and small letters are different symbols." * any(x.swapcase() in wanted for x in strangers)
        verdict = wrong(f"The answer should not depend on {_listed(strangers)}.{cased}", "symbols")
    else:
        verdict = wrong(f"This is not the right formula: {where(point)}it does not have the right value.")
    return dataclasses.replace(verdict, counterexample={str(x): float(v) for x, v in point.items()} or None)


def cannot_tell(detail: object) -> Verdict:
    return undecided(f"This could not be compared with the key: {detail}.")
