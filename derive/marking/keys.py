"""What an answer is checked against: a result, with all that the question knows of it."""

from __future__ import annotations

import dataclasses
import numbers
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic

from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.floats import Inexact, in_formula
from derive.kernel.meaning import Bindings, meaning
from derive.kernel.notation import Named
from derive.kernel.numbers import Tables, conventions, exact
from derive.kernel.solution import FORMS, Answer, Solution
from derive.marking import reading


@dataclass(frozen=True)
class Key:
    """A `result` as a written formula. Without an `answer` it was typed, and its decimals may be rounded ones."""

    result: Basic
    symbols: tuple[Basic, ...] = ()
    exact: bool = False
    tolerance: Fraction | None = None
    form: str | None = None
    answer: Answer | None = field(default=None, repr=False)
    equation: str = ""
    """The whole text of a key such as y = x + 1, whose result is its right side."""
    label: str = ""
    unit: str = ""
    parts: tuple[Answer, ...] = field(default=(), repr=False)
    """The answers of a solution that has several, which the result lists."""

    @classmethod
    def of(
        cls, key: Any, symbols: Any = (), exact: bool = False, *, tolerance: Any = None, form: str | None = None
    ) -> Key:
        """From text, a number, a sympy object, a `Solution` or an `Answer`. Options given here beat the answer's."""
        if form is not None and form not in FORMS:
            raise InputError(f"{form!r} is no form that can be asked for; use one of {', '.join(FORMS)}")
        if exact and tolerance:
            raise InputError("an exact answer has no tolerance: ask for one or the other")
        blank = cls(sp.S.Zero, _symbols(symbols), bool(exact), _tolerance(tolerance), form)
        if isinstance(key, Derivation):
            key = Solution.of(key)
        if isinstance(key, Solution):
            if not key.answers:
                raise InputError("this solution has no answer to check against")
            if key.main is None:
                return dataclasses.replace(blank, result=w.Listing(*(x.result for x in key.answers)), parts=key.answers)
            key = key.main
        if isinstance(key, Answer):
            return blank.with_answer(key)
        if isinstance(key, str):
            return blank._with_text(key)
        result = _node(key)
        declared = {x.name: x for x in blank.symbols}
        renamed = {x: declared[x.name] for x in result.atoms(sp.Symbol) if declared.get(x.name, x) != x}
        return blank.with_result(result.xreplace(renamed) if renamed else result)

    def with_result(self, result: Any) -> Key:
        return dataclasses.replace(self, result=w.written(result))

    def with_answer(self, answer: Answer) -> Key:
        """These options, for another answer of the exam."""
        result = answer.result
        if isinstance(result, w.Words) and isinstance(listed := answer.expr, sp.FiniteSet):
            # The page only counts a large family of sets.
            result = w.Collection(*(w.Collection(*map(_element, x.args)) for x in listed.args))
        return dataclasses.replace(
            self,
            result=result,
            answer=answer,
            unit=answer.unit,
            parts=(),
            tolerance=_tolerance(answer.tolerance) if self.tolerance is None else self.tolerance,
            form=self.form or answer.form,
        )

    def _with_text(self, text: str) -> Key:
        try:
            found = reading.readings(text, reading.Context(symbols=self.symbols))
            if len(found) > 1:
                raise reading.Ambiguous(found)
        except reading.Unreadable as error:
            if not isinstance(error, reading.Ambiguous) and re.fullmatch(r"[^\W\d_]{2,}([ -][^\W\d_]+)*", text):
                return self.with_result(w.Words(text))
            raise InputError(f"the key cannot be read: {error.reason}") from None
        (read,) = found
        equation = text if read.label else ""
        return dataclasses.replace(self, result=read.node, equation=equation, label=read.label, unit=read.unit)

    def as_equation(self) -> Key:
        claim = reading.read(self.equation, reading.Context(symbols=self.symbols, expects="claim"))
        return dataclasses.replace(self, result=claim, equation="", label="")

    @property
    def bindings(self) -> Bindings:
        return self.answer.bindings if self.answer else ()

    @property
    def domain(self) -> Domain:
        return self.answer.domain.given(self.bindings) if self.answer else Domain()

    @property
    def tables(self) -> Tables:
        return self.answer.tables if self.answer else conventions().tables

    @property
    def relation(self) -> str:
        return self.answer.relation if self.answer else "="

    @property
    def limit_side(self) -> str | None:
        """For the one limit of a one-sided confidence or credible interval, "lower" or "upper"."""
        found = self.answer and re.match("(lower|upper) (confidence|credible) limit", self.answer.name.lower())
        return found[1] if found else None

    @property
    def is_estimate(self) -> bool:
        """Whether it is a confidence interval or a pair of bounds, whose ends may as well be open as closed."""
        return self.answer is not None and bool(re.search("interval|bound|limit", self.answer.name.lower()))

    @property
    def is_family(self) -> bool:
        """Whether it is a set of sets, such as the minimal path sets of a system."""
        return isinstance(self.result, w.Collection) and any(isinstance(x, w.Collection) for x in self.result.args)

    @cached_property
    def expr(self) -> Basic:
        return meaning(self.result, self.bindings)

    def context(self) -> reading.Context:
        """What the reader should know of the question."""
        nodes = list(nodes_of(self.result))
        own = [x for x in nodes if x.is_Symbol]
        for answer in self.parts or filter(None, [self.answer]):
            own += sorted(answer.expr.free_symbols, key=str)
            own += [symbol for symbol, _ in answer.bindings]
        named = {x.name: x for x in reversed([*own, *self.symbols]) if type(x) is sp.Symbol}
        return reading.Context(
            symbols=tuple(named.values()),
            notations=tuple(dict.fromkeys(x.notation for x in nodes if isinstance(x, Named))),
            unit=self.unit or None,
            expects=self._expects(),
            sample=_sample(nodes),
        )

    def _expects(self) -> str | None:
        if isinstance(self.result, w.Span):
            return "interval" if self.answer or not any(self.result.args[2:]) else None
        if isinstance(self.result, w.Collection):
            return "set"
        if isinstance(self.result, w.Listing):
            return "list"
        if w.is_statement(self.result):
            return "claim"
        return (
            None if any(x.is_Symbol or isinstance(x, w.UnionOf | w.Words) for x in nodes_of(self.result)) else "number"
        )


def nodes_of(node: Basic) -> Iterator[Basic]:
    """A written formula and all within it. A rounded number counts as one node."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        if not isinstance(node, w.Rounded):
            waiting.extend(node.args)


def _sample(nodes: list[Basic]) -> reading.SampleNames | None:
    """The one sample that a formula sums over, if it has one."""
    found = {
        reading.SampleNames(item.notation.template[0], str(meaning(total.limits[1])))
        for total in nodes
        if isinstance(total, w.SumOver) and total.limits[:1] == (1,)
        for item in total.body.atoms(Named)
        if item.arguments == (total.variable,) and item.notation.template[1:] == "_{#1}"
    }
    return found.pop() if len(found) == 1 else None


def _element(member: Basic) -> Basic:
    return w.Words(member) if isinstance(member, w.Str) else member


def _node(key: Any) -> Basic:
    """A Python value as a written formula, in which a float is the decimal that it prints as."""
    if isinstance(key, str):
        return w.Words(key) if key.replace(" ", "").isalpha() else Key.of(key).result
    if isinstance(key, sp.MatrixBase):
        return w.MatrixOf(*map(_node, key.tolist()))
    if hasattr(key, "tolist"):
        return _node(key.tolist())
    if isinstance(key, tuple | list):
        return w.Listing(*map(_node, key))
    if isinstance(key, set | frozenset):
        return w.Collection(*sorted(map(_node, key), key=str))
    if isinstance(key, float | Decimal | sp.Float):
        value = exact(key)
        if not value.is_Rational or value.is_Integer:
            return value
        return w.Rounded(value, value, int(Decimal(str(float(key) or key)).as_tuple().exponent))
    if not isinstance(key, Basic | numbers.Real):
        raise InputError(f"a key is text, a number, a sympy object, a solution or an answer, not {key!r}")
    if not isinstance(key, Basic) or not (floats := key.atoms(sp.Float, Inexact)):
        return w.written(key)
    # A page would show these as closed forms or rounded, but a key is marked by its own digits.
    long = {x: sp.Dummy(positive=True) for x in floats if not (x.is_Float and in_formula(x).is_Number)}
    node = w.written(key.xreplace({x: sp.sign(x) * name for x, name in long.items()}))
    return w.replace(node, {long.get(x, abs(exact(x))): _node(abs(x) if x.is_Float else float(x)) for x in floats})


def _symbols(symbols: Any) -> tuple[Basic, ...]:
    if isinstance(symbols, str):
        symbols = symbols.replace(",", " ").split()
    listed = list(symbols) if isinstance(symbols, Iterable) else [symbols]
    for symbol in listed:
        if not isinstance(symbol, str | sp.Symbol):
            raise InputError(f"`symbols` takes sympy symbols or their names, not {symbol!r}")
    return tuple(sp.Symbol(x, real=True) if isinstance(x, str) else x for x in listed)


def _tolerance(tolerance: Any) -> Fraction | None:
    if tolerance is None:
        return None
    if not isinstance(tolerance, numbers.Real | sp.Number) or not 0 <= float(tolerance) < 1:
        raise InputError(f"a tolerance is a relative error from 0 up to 1, such as 0.01, not {tolerance!r}")
    return Fraction(str(tolerance))
