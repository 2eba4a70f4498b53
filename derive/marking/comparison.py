"""An answer that has been read, against a key of any kind."""

from __future__ import annotations

import dataclasses
from fractions import Fraction

import sympy as sp
from sympy import Basic

from derive.kernel import written as w
from derive.kernel.equality import equal, where
from derive.kernel.evaluation import Undecided, Undefined
from derive.kernel.findings import Outcome
from derive.kernel.logic import follows
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named
from derive.kernel.plain import plain
from derive.kernel.rounding import is_known
from derive.marking import digits
from derive.marking.digits import Typed
from derive.marking.forms import fault_of_form
from derive.marking.keys import Key
from derive.marking.quantities import cannot_tell, compare_quantities
from derive.marking.regions import Piece, is_infinite, pieces, subject
from derive.marking.restating import has_foreign_names, members, name_of, restated
from derive.marking.verdict import EQUAL, NEARLY_RIGHT, Verdict, best, undecided, worst, wrong
from derive.marking.wording import compare_words, is_worded

_COMPOUND = (w.Span, w.Listing, w.Collection, w.UnionOf, w.Claim, w.AllOf, w.AnyOf)


def compare(answer: Basic, key: Key) -> Verdict:
    """The verdict on a written formula. The work that this takes is not bounded here."""
    try:
        given = restated(answer, key)
        verdict = _compare(given, key)
        if verdict.status == "wrong" and _holds_the_key(answer, given, verdict, key):
            verdict = undecided("This holds the right values, but not in the form of the key.")
    except (Undecided, Undefined) as reason:
        verdict = cannot_tell(reason)
    if verdict.correct and key.form and (fault := fault_of_form(given, key.form)) is not None:
        verdict = fault
    return dataclasses.replace(verdict, reading=answer)


def _holds_the_key(answer: Basic, given: Basic, verdict: Verdict, key: Key) -> bool:
    """Whether each number of an exam's answer is there, in an answer of another kind or under other names."""
    if not (key.answer or key.parts) or not (verdict.fault == "kind" or has_foreign_names(answer, key)):
        return False
    ours = _leaves(given)
    theirs = _leaves(key.result)
    return bool(theirs) and all(any(_part(x, wanted, key) for x in ours) for wanted in theirs)


def _leaves(node: Basic) -> list[Basic]:
    if not isinstance(node, (*_COMPOUND, w.Elided)):
        return [node] if isinstance(node, sp.Expr) and not is_infinite(node) else []
    return [y for x in node.args for y in _leaves(x)]


def _compare(answer: Basic, key: Key) -> Verdict:
    wanted = key.result
    if answer.has(w.Elided) and not all(x.args for x in answer.atoms(w.Elided)):
        return undecided("Part of this is left out as dots, so it cannot be checked in full.")
    if answer == wanted and not key.bindings:
        return EQUAL
    if any(not symbol.is_commutative for symbol in wanted.free_symbols):
        return undecided("The key is a formula in matrices, and only the same formula is marked.")
    if is_worded(key) and (verdict := compare_words(plain(answer), key)) is not None:
        return verdict
    if isinstance(answer, w.Claim) and not w.is_statement(wanted) and all(x[1] in "=≈" for x in answer.links):
        return _chain(answer, key)
    if isinstance(wanted, w.Collection):
        return _sets(answer, key)
    if isinstance(wanted, w.Listing):
        return _lists(answer, key)
    if isinstance(wanted, w.UnionOf) and all(isinstance(x, w.Collection) for x in wanted.args):
        return _sets(answer, key.with_result(w.Collection(*(y for x in wanted.args for y in x.args))))
    if isinstance(wanted, w.Span | w.UnionOf):
        return _regions(answer, key)
    if w.is_statement(wanted):
        return _statements(answer, key)
    if isinstance(wanted, w.Cases) and isinstance(wanted.cases[0][0], _COMPOUND):
        return EQUAL if plain(answer) == plain(wanted) else undecided("An answer by cases of this kind needs a person.")
    return _quantity(answer, key)


def _part(answer: Basic, wanted: Basic, key: Key) -> Verdict:
    """One member of a compound answer."""
    if key.answer and key.relation not in "=≈":
        key = dataclasses.replace(key, answer=dataclasses.replace(key.answer, relation="="))
    return _compare(answer, key.with_result(wanted))


def _chain(answer: w.Claim, key: Key) -> Verdict:
    """6/2931 = 0.002047 is judged by where it ends. Any side before that must be a name, or right as well."""
    *earlier, last = answer.args[::2]
    if set(earlier) == {last}:
        return undecided("This says only that something equals itself. Give one answer.")
    verdict = _compare(last, key)
    sides = (x for x in earlier if not (x.is_Symbol or isinstance(x, Named)))
    others = [_compare(x, key) for x in sides]
    if len({x.correct or x.fault in NEARLY_RIGHT for x in [*others, verdict]}) > 1:
        return undecided("The sides of this chain are not all equal, and only some are right. Give one answer.")
    return verdict


def _quantity(answer: Basic, key: Key) -> Verdict:
    if isinstance(answer, _COMPOUND):
        return _range_for_a_number(answer, key)
    if isinstance(answer, w.Words):
        return undecided("A number or a formula is asked for, and this is in words.")
    if key.unit == "%" or isinstance(key.result, w.Percent):
        return _percentage(answer, key)
    verdict = compare_quantities(answer, key)
    typed = Typed.of(answer)
    if verdict.fault == "value" and typed and (ends := _bracket(key)) and ends[0] <= typed.value <= ends[1]:
        return undecided("This lies between the same table entries as the key, but is not its value.")
    return verdict


def _percentage(answer: Basic, key: Key) -> Verdict:
    """Against a key of 28%, each of 28%, 28 and 0.28 is right. But a question that asks for per cent takes no 0.28."""
    if isinstance(key.result, w.Percent):
        shares = [answer] if answer.has(w.Percent) else [answer, w.Percent(answer)]
        return best(compare_quantities(x, key) for x in shares)
    share = key.with_result(w.Percent(key.result))
    verdict = compare_quantities(answer if answer.has(w.Percent) else w.Percent(answer), share)
    if not verdict.correct and not answer.has(w.Percent) and compare_quantities(answer, share).correct:
        return undecided("This is right as a proportion, but a percentage is asked for.")
    return verdict


def _bracket(key: Key) -> tuple[float, float] | None:
    whole = key.answer is not None and key.result == key.answer.result
    return key.answer.table_bracket if key.answer and whole and not key.exact and key.tolerance is None else None


def _range_for_a_number(answer: Basic, key: Key) -> Verdict:
    """A bound may be given as an inequality, and a value between two table entries as their bracket."""
    found = None if isinstance(answer, w.Collection) else pieces(answer)
    if found and len(found) == 1:
        lower, upper = found[0].ends
        is_bracket = _bracket(key) and not any(is_infinite(x) or meaning(x) in (0, 1) for x in (lower, upper))
        if key.relation in "<≤>≥" or (key.limit_side and not is_bracket):
            from_below = key.relation in ">≥" or key.limit_side == "lower"
            end, other = (lower, upper) if from_below else (upper, lower)
            if is_infinite(end) and not is_infinite(other):
                return wrong("This bound points the wrong way.")
            if is_infinite(other) or meaning(other) == (1 if from_below else 0):
                return _part(end, key.result, key)
            return undecided("One bound is asked for, and this gives two.")
        if ends := _bracket(key):
            if all(map(_is_end_of_bracket, (lower, upper), ends, (0, 1))):
                return Verdict("correct", "This is right: it is the bracket that the tables give.")
            return wrong("This is not the bracket that the tables give.")
    if isinstance(answer, w.Collection | w.Listing) and len(answer.args) == 1:
        return _compare(answer.args[0], key)
    return wrong("A single number or formula is asked for.", "kind")


def _is_end_of_bracket(end: Basic, wanted: float, limit: int) -> bool:
    if is_infinite(end) or not (typed := Typed.of(end)):
        return is_infinite(end) and wanted == limit
    target = Fraction(f"{wanted:.15g}")
    outwards = typed.digits >= digits.LEAST_DIGITS and abs(typed.value - target) < 2 * typed.half_unit
    return outwards or digits.judge_digits(typed, [target]).correct


def _member(answer: Basic, wanted: Basic, key: Key) -> Verdict:
    if isinstance(wanted, w.Words):
        return EQUAL if name_of(answer) == name_of(wanted) else digits.DIFFERENT
    if answer.is_Integer and wanted.is_Integer:
        return EQUAL if answer == wanted else digits.DIFFERENT
    if isinstance(wanted, w.Collection) != isinstance(answer, w.Collection):
        return digits.DIFFERENT
    return digits.DIFFERENT if isinstance(answer, w.Words) else _part(answer, wanted, key)


def _sets(answer: Basic, key: Key) -> Verdict:
    wanted = members(key.result)
    if isinstance(answer, w.Words) and answer.text.lower() == "none":
        answer = w.Collection()
    if isinstance(answer, w.UnionOf | w.AnyOf) and (found := pieces(answer)):
        answer = w.Collection(*(x.lower for x in found)) if all(x.lower == x.upper for x in found) else answer
    if isinstance(answer, w.Collection):
        given = members(answer)
        if key.answer and key.is_family and any(x.is_Integer for x in given) and len(wanted) > 1:
            return undecided("Several sets are asked for: put each in its own braces, as in {1, 2}, {3}.")
        if (
            given
            and len(wanted) == 1
            and wanted[0].func is w.Collection
            and not any(x.has(w.Collection) for x in given)
        ):
            given = [answer]
    elif isinstance(answer, _COMPOUND):
        return wrong("A set is asked for: list its members in braces.", "kind")
    else:
        given = [answer]
    # Members that are written alike are paired first, which keeps large families quick.
    ours, theirs = ({_spelling(x): x for x in side} for side in (given, wanted))
    unmatched = [x for spelling, x in ours.items() if spelling not in theirs]
    missing = [x for spelling, x in theirs.items() if spelling not in ours]
    verdicts = []
    for member in unmatched:
        verdict = best(_member(member, x, key) for x in [*missing, *wanted]) if wanted else digits.DIFFERENT
        if verdict.status == "wrong" and verdict.fault not in ("digits", "inexact"):
            return wrong(f"{plain(member)} does not belong in the set.")
        verdicts.append(verdict)
    if not all(verdicts):
        return worst(verdicts)
    if len(ours) < len({meaning(x, key.bindings) for x in wanted}) and not key.exact:
        return wrong("The set is not complete.")
    for member in missing:
        verdict = best(_member(x, member, key) for x in given) if given else digits.DIFFERENT
        verdicts.append(wrong("The set is not complete.") if verdict.status == "wrong" else verdict)
    return worst(verdicts)


def _spelling(node: Basic) -> object:
    return frozenset(map(_spelling, members(node))) if isinstance(node, w.Collection) else node


def _lists(answer: Basic, key: Key) -> Verdict:
    wanted = members(key.result)
    if isinstance(answer, w.Span):
        given = list(answer.args[:2])
    elif isinstance(answer, w.Listing):
        given = members(answer)
    elif len(wanted) == 1:
        given = [answer]
    else:
        return wrong(f"A list of {len(wanted)} entries is asked for, in order.", "kind")
    if isinstance(key.result, w.MatrixOf) and len(wanted[0].args) == 1 and not answer.has(w.MatrixOf):
        given = [x if isinstance(x, w.Listing) else w.Listing(x) for x in given]
    noun = "row" if isinstance(key.result, w.MatrixOf) else "entry"
    if len(given) != len(wanted):
        return wrong(f"There should be {len(wanted)} {'rows' if noun == 'row' else 'entries'}, not {len(given)}.")
    keys = [key.with_answer(x) for x in key.parts] or [key.with_result(x) for x in wanted]
    verdicts = (_part(x, own.result, own) for x, own in zip(given, keys, strict=True))
    return worst(_at(f"{noun.capitalize()} {index}", x) for index, x in enumerate(verdicts, 1))


def _at(place: str, verdict: Verdict) -> Verdict:
    if verdict.correct:
        return verdict
    return dataclasses.replace(verdict, reason=f"{place}: {verdict.reason[0].lower()}{verdict.reason[1:]}")


def _regions(answer: Basic, key: Key) -> Verdict:
    wanted = pieces(key.result)
    if isinstance(answer, w.Listing) and len(answer.args) == 2:
        answer = w.Span(*answer.args, *(key.result.args[2:] if isinstance(key.result, w.Span) else ()))
    if wanted and len(wanted) == 1 and key.is_estimate and not isinstance(answer, _COMPOUND):
        limits = [x for x in wanted[0].ends if not is_infinite(x)]
        if len(limits) == 2 and key.answer and "interval" in key.answer.name.lower():
            limits = [x for x in limits if x not in (0, 1)]
        if len(limits) == 1:
            return _part(answer, limits[0], key)
    given = pieces(answer)
    if wanted is None or (given is None and w.is_statement(answer)):
        return cannot_tell("it is not a plain union of intervals")
    if key.is_estimate and isinstance(answer, w.Collection) and len(answer.args) == 2:
        return undecided("An interval is asked for, and braces make a set: use square brackets.")
    if given is None or (isinstance(answer, w.Collection) and isinstance(key.result, w.Span)):
        return wrong("An interval is asked for.", "kind")
    return _same_pieces(given, wanted, key)


def _same_pieces(given: list[Piece], wanted: list[Piece], key: Key) -> Verdict:
    verdict = wrong("This is not the right set of values.")
    if len(given) == len(wanted):
        verdict = worst(_same_piece(a, b, key) for a, b in zip(given, wanted, strict=True))
    symbolic = not all(is_known(meaning(end)) for piece in [*given, *wanted] for end in piece.ends)
    if not verdict.correct and symbolic and max(len(given), len(wanted)) > 1:
        return cannot_tell("the order of its ends depends on the symbols")
    return verdict


def _same_piece(given: Piece, wanted: Piece, key: Key) -> Verdict:
    ends = list(given.ends)
    if key.is_estimate:
        # "At most U" says as much as [0, U] of a quantity that cannot be negative.
        ends = [b if is_infinite(a) and b == c else a for a, b, c in zip(ends, wanted.ends, (0, 1), strict=True)]
    places = ("Lower end", "Upper end")
    verdict = worst(_at(x, _part(a, b, key)) for x, a, b in zip(places, ends, wanted.ends, strict=True))
    if not verdict.correct and all(_part(a, b, key) for a, b in zip(ends[::-1], wanted.ends, strict=True)):
        return wrong("The ends are the wrong way round: the lower one comes first.")
    if verdict.correct and given.openness != wanted.openness and not key.is_estimate:
        return wrong("The ends are right, but check whether each belongs to the interval.")
    return verdict


def _are_multiples(ours: sp.Eq, theirs: sp.Eq, key: Key) -> bool:
    """Whether one equation is the other times a number."""
    a, b = ours.lhs - ours.rhs, theirs.lhs - theirs.rhs
    point = {x: sp.Rational(v) for x, v in next(key.domain.points(a.free_symbols | b.free_symbols), {}).items()}
    ratio = (a / b).xreplace(point)
    return bool(ratio.is_Rational and ratio != 0 and equal(a, ratio * b, key.domain).holds)


def _statements(answer: Basic, key: Key) -> Verdict:
    wanted = key.result
    given, regions = pieces(answer), pieces(wanted)
    if given is not None and regions is not None and subject(answer) in (None, subject(wanted)):
        verdict = _same_pieces(given, regions, key)
        if verdict.correct or not w.is_statement(answer) or answer.has(w.Rounded):
            return verdict
    if given is not None and not w.is_statement(answer) and len(wanted.free_symbols) == 1:
        answer = w.Claim(*wanted.free_symbols, "∈", answer)
    if not w.is_statement(answer):
        if regions and len(regions) == 1 and regions[0].lower == regions[0].upper:
            return _part(answer, regions[0].lower, key)
        return wrong("An equation or an inequality is asked for.", "kind")
    ours, theirs = meaning(answer), key.expr
    if ours == theirs and ours not in (sp.true, sp.false):
        return EQUAL
    if theirs in (sp.true, sp.false):
        same = plain(answer) == plain(wanted)
        return EQUAL if same else cannot_tell("the key is true or false whatever the symbols are")
    if isinstance(ours, sp.Eq) and isinstance(theirs, sp.Eq) and _are_multiples(ours, theirs, key):
        return EQUAL
    finding = follows(ours, theirs, key.domain, both_ways=True)
    if finding.holds and ours.free_symbols != theirs.free_symbols:
        return cannot_tell("the two do not speak of the same symbols")
    if finding.outcome is not Outcome.FALSE:
        return EQUAL if finding.holds else cannot_tell(finding.detail)
    if not key.exact and answer.has(w.Rounded):
        return cannot_tell("it differs, but perhaps only by rounding")
    point = dict(finding.point)
    verdict = wrong(f"This is not the right condition: {where(point)}it and the key disagree.")
    return dataclasses.replace(verdict, counterexample={str(x): float(v) for x, v in point.items()} or None)
