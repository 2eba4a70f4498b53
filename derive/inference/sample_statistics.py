"""The observations of a sample, and the sums and extremes through which they enter a formula.

Algebra is done on ordinary sympy in which each statistic is one symbol. Such a formula is then written in one of
three ways: over arbitrary observations, which the kernel varies to test a step; over the data; or for the author.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.errors import InputError
from derive.inference.long_sums import MOST_TERMS, refuse_too_many, sum_over
from derive.inference.recording import size_of
from derive.inference.sample_law import Law, between, factored
from derive.inference.sample_theorems import ml_invariance_general
from derive.kernel import givens
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.inert import Computed
from derive.kernel.notation import Notation, function, named, sequence
from derive.kernel.rounding import rounded
from derive.kernel.written import Claim, Root, SumOver, Written, replace, written

INDEX = sp.Symbol("i", integer=True, positive=True)
_z = sp.Dummy()
_DIGAMMA = function(r"\psi(#1)", _z, sp.polygamma(0, _z))


class View(Enum):
    """What the observations in a written formula are."""

    ARBITRARY = auto()
    DATA = auto()
    AUTHOR = auto()
    RANDOM = auto()


@dataclass(frozen=True)
class Statistic:
    """The sum of `term` over the observed or the censored values."""

    term: Basic
    censored: bool = False


def hatted(parameter: Basic, subscript: str = "", definition: Any = None) -> Written:
    mark = rf"_{{\mathrm{{{subscript}}}}}" if subscript else ""
    return named(rf"\hat{{{sp.latex(parameter)}}}{mark}", definition)


def _under_one_root(expr: Basic) -> Basic:
    """√(s/2n), which sympy turns into √2 √(s/n) / 2."""
    number, rest = expr.as_independent(*expr.free_symbols, as_Add=False)
    return Root(number**2 * rest.base) if number.is_positive and rest.is_Pow and rest.exp is S.Half else expr


class Observations:
    """A sample's values, or only its size."""

    def __init__(self, law: Law, data: Any, censored: Any, size: Any) -> None:
        if (data is None) == (size is None):
            raise InputError("give either `data`, the observed values, or `size`, for a sample in symbols")
        self.law = law
        self.data = None if data is None else _values(data, "data", law)
        self.censored = _values(censored, "censored", law)
        if self.data == () or (self.censored and self.data is None):
            raise InputError("`data` must hold at least one observed value")
        self.size = givens.count(size, "size", at_least=1) if self.data is None else S(len(self.data))
        self.n = self.size if self.size.is_Symbol else sp.Symbol("n", integer=True, positive=True)
        self.m = sp.Dummy("k" if "m" in map(str, law.density.free_symbols) else "m", integer=True, positive=True)
        if {self.n.name, INDEX.name} & {str(x) for x in (law.x, *law.ranges, *law.constants)}:
            raise InputError(f"{self.n} is the size of the sample and i its index, so the density needs other letters")
        self.domain = law.domain & Domain.of({self.n: S.Naturals0}) & Domain.of(self.n >= 1)
        self.base = sp.IndexedBase(law.x.name)
        self.smallest, self.largest = (sp.Symbol(f"{law.x.name}_{end}", real=True) for end in ("min", "max"))
        self.median = sp.Symbol(f"{law.x.name}_med", real=True)
        self.sums: dict[Basic, Statistic] = {}
        self._totals: dict[Basic, Basic] = {}

    @cached_property
    def ordered(self) -> list[Basic]:
        return sorted(self.data or (), key=size_of)

    @property
    def is_long(self) -> bool:
        return max(len(self.ordered), len(self.censored)) > MOST_TERMS

    @property
    def counts(self) -> dict[Basic, Basic]:
        return {self.n: self.size} | ({self.m: S(len(self.censored))} if self.censored else {})

    def summed(self, expr: Basic, censored: bool = False) -> Basic:
        """The sum of `expr` over the sample, with whatever does not vary taken outside."""
        total = S.Zero
        for part in sp.Add.make_args(expr):
            factor, term = part.as_independent(self.law.x, as_Add=False)
            if not term.has(self.law.x):
                total += part * (self.m if censored else self.n)
            elif term.is_Add:
                total += factor * self.summed(term, censored)
            else:
                total += factor * self.symbol(Statistic(term, censored))
        return total

    def symbol(self, statistic: Statistic) -> Basic:
        for symbol, known in self.sums.items():
            if known == statistic:
                return symbol
        symbol = sp.Dummy(f"z{len(self.sums)}", real=True)
        self.sums[symbol] = statistic
        return symbol

    def held(self, expr: Basic) -> dict[Basic, Statistic]:
        return {symbol: statistic for symbol, statistic in self.sums.items() if expr.has(symbol)}

    def depends(self, expr: Basic, symbol: Basic) -> bool:
        return expr.has(symbol) or any(self.depends(x.term, symbol) for x in self.held(expr).values())

    def slope(self, expr: Basic, symbol: Basic) -> Basic:
        """The derivative, taken inside the sums too."""
        inner = (
            factored(sp.diff(expr, s) * self.summed(sp.diff(x.term, symbol), x.censored))
            for s, x in self.held(expr).items()
            if x.term.has(symbol)
        )
        return sp.diff(expr, symbol) + sp.Add(*inner)

    def put(self, expr: Basic, values: dict[Basic, Basic]) -> Basic:
        """`expr` with values put in, inside the sums too."""
        inner = {
            s: self.summed(self.put(x.term, values), x.censored)
            for s, x in self.held(expr).items()
            if x.term.has(*values)
        }
        return expr.xreplace(inner | values)

    def multiplied_out(self, expr: Basic, symbol: Basic) -> Basic:
        """`expr` with `symbol` brought out of the sums, where multiplying out does that."""
        held = self.held(expr).items()
        return expr.xreplace({s: self.summed(sp.expand(x.term), x.censored) for s, x in held if x.term.has(symbol)})

    def observation(self, view: View, censored: bool = False) -> Notation:
        letter = "c" if censored else sp.latex(self.law.capital if view is View.RANDOM else self.law.x)
        template = letter + "_{#1}"
        if view is View.DATA:
            return sequence(template, self.censored if censored else self.data or ())
        if view is not View.ARBITRARY:
            return function(template, INDEX, self.base[INDEX])
        lower, upper = (
            S.Infinity * side if end.has(*self.law.ranges) else end
            for side, end in zip((-1, 1), self.law.support, strict=True)
        )
        lower = S.Zero if self.law.support[0].has(*self.law.ranges) and upper.is_infinite else lower
        return function(template, INDEX, between((lower, upper), Notation(template, positive=True)(INDEX)))

    def write(self, expr: Basic, view: View = View.ARBITRARY) -> Basic:
        nodes: dict[Basic, Basic] = {written(x): named(x.args[0].content.template, x) for x in expr.atoms(Computed)}
        letter = sp.latex(self.law.capital if view is View.RANDOM else self.law.x)
        for symbol, place in (
            (self.smallest, "(1)"),
            (self.largest, f"({sp.latex(self.n)})"),
            (self.median, r"\mathrm{med}"),
        ):
            if expr.has(symbol):
                nodes[symbol] = named(f"{letter}_{{{place}}}", self.value(symbol) if view is View.DATA else symbol)
        for symbol, statistic in self.held(expr).items():
            each = self.observation(view, statistic.censored)(INDEX)
            body = replace(self.write(statistic.term, view), {self.law.x: each})
            nodes[symbol] = SumOver(body, INDEX, 1, self.m if statistic.censored else self.n)
        nodes |= {x: self.observation(view)(*x.indices) for x in expr.atoms(sp.Indexed)}
        digammas = {written(x): _DIGAMMA(x.args[1]) for x in expr.atoms(sp.polygamma) if x.args[0] == 0}
        return replace(replace(_under_one_root(expr), digammas), nodes)

    def value(self, expr: Basic) -> Basic:
        """`expr` for the data."""
        ordered = self.ordered
        middle = (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2
        values = self.counts | {self.smallest: ordered[0], self.largest: ordered[-1], self.median: middle}
        for symbol, statistic in self.held(expr).items():
            if symbol not in self._totals:
                over = self.censored if statistic.censored else ordered
                self._totals[symbol] = sum_over(self.value(statistic.term), self.law.x, over)
        return expr.xreplace(values | self._totals)

    def solved(self, equation: Claim, parameter: Basic, root: Basic, subscript: str = "") -> Derivation:
        """An estimating equation and its root, with a hat on the parameter."""
        estimate = hatted(parameter, subscript, parameter)
        return Derivation(replace(equation, {parameter: estimate}), self.domain).iff(
            Claim(estimate, "=", self.write(root))
        )

    def concluded(self, target: Basic, estimators: dict[Basic, Basic], mark: str = "") -> Derivation:
        """The estimate of a parameter or of a function `target` of them, and then its number if there are data."""
        view, formula = View.DATA if self.data else View.AUTHOR, target.xreplace(estimators)
        # The formula has just been shown, and to check it term by term on a long sample would take minutes.
        line = self._in_numbers(formula) if self.is_long else self.write(formula, view)
        hats = {
            x: hatted(x, definition=self.value(estimator) if self.is_long else self.write(estimator, view))
            for x, estimator in estimators.items()
        }
        start = hatted(target, mark, line) if target.is_Symbol else hatted(sp.Symbol("g"))
        chain = Derivation(start, self.domain, self.counts if self.data else None)
        chain = chain.equals(line) if target.is_Symbol else chain.by(ml_invariance_general(start, target, hats))
        if self.data is None:
            chain = chain.equals(line)
            return chain.substitute({self.n: self.size}) if self.size != self.n and line.has(self.n) else chain
        if not target.is_Symbol:
            return chain.equals(replace(target, {x: rounded(self.value(estimators[x])) for x in estimators})).evaluate()
        return chain.equals(self._in_numbers(formula)).evaluate()

    def _in_numbers(self, formula: Basic) -> Basic:
        numbers = {x: rounded(self.value(x)) for x in formula.free_symbols - set(self.law.constants)}
        numbers |= {x: rounded(x) for x in formula.atoms(Computed)}
        return replace(_under_one_root(formula), numbers)

    def read(self, estimator: Any) -> Basic:
        """An author's formula in `Sum`s over the observations, with each sum as its symbol."""
        expr = givens.quantity(estimator, "the estimator")

        def as_symbol(total: Basic) -> Basic:
            index, *ends = total.limits[0]
            term = total.function.xreplace({self.base[index]: self.law.x})
            if len(total.limits) > 1 or ends not in ([1, self.n], [1, self.size]) or term.has(index):
                raise InputError(f"{total} must add one function of each observation, from 1 to {self.size}")
            return self.summed(term)

        expr = expr.replace(lambda x: isinstance(x, sp.Sum), as_symbol)
        known = {self.n, self.smallest, self.largest, *self.sums, *self.law.constants}
        singles = {x: S.One for x in expr.atoms(sp.Indexed) if x.base == self.base}
        for single in singles:
            place = single.indices[0]
            if not place.is_Integer or place < 1 or (place - self.size).is_positive:
                raise InputError(f"{single} is not one of the observations, which are numbered from 1")
        strange = expr.xreplace({x: sp.Dummy() for x in singles}).free_symbols - known
        strange = {x for x in strange if not x.is_Dummy} | {x for x in self.law.ranges if self.depends(expr, x)}
        if strange:
            raise InputError(
                f"an estimator is a function of the observations alone, but this one holds {min(map(str, strange))}"
            )
        return expr


def _values(values: Any, name: str, law: Law) -> tuple[Basic, ...]:
    if (
        isinstance(values, str | bytes | Mapping | Set)
        or not isinstance(values, Iterable)
        or getattr(values, "ndim", 1) != 1
    ):
        raise InputError(f"{name} must be one list of numbers, not a {type(values).__name__}")
    refuse_too_many(values, name)
    numbers = tuple(givens.number(value, f"value {k} of {name}") for k, value in enumerate(values, 1))
    lower, upper = law.support
    fractional = [x for x in numbers if law.discrete and not x.is_Integer]
    for number in (min(numbers, key=size_of), max(numbers, key=size_of), *fractional) if numbers else ():
        if (lower - number).is_extended_positive or (number - upper).is_extended_positive or number in fractional:
            k = numbers.index(number) + 1
            raise InputError(f"value {k} of {name}, {float(number):g}, is outside the support {law.support}")
    return numbers
