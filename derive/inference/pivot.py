"""Confidence limits from a pivot of the author's own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from derive.calculus.bands import bands_of, occurrences
from derive.calculus.equations import solve_for
from derive.errors import InputError
from derive.inference import confidence as limits
from derive.inference.confidence import HIGH, LOW, OPPOSITE, SUBSCRIPT, Trend
from derive.inference.data import given
from derive.inference.interval_theorems import CHI_SQUARE
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import ChiSquareQuantile, FisherQuantile, NormalCdf, NormalQuantile, StudentQuantile
from derive.kernel.domain import Domain
from derive.kernel.logic import always
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.rounding import rounded
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import listed, say
from derive.kernel.written import Call, Claim, Minus, Over, Rounded, Written, replace, written

# How each law is written, its quantile, and how many degrees of freedom it takes.
_LAWS: dict[str, tuple[Notation, Any, int]] = {
    "normal": (Notation(r"\text{Normal}(0, 1)"), NormalQuantile, 0),
    "t": (Notation("t_{(#1)}"), StudentQuantile, 1),
    "chi-square": (CHI_SQUARE, ChiSquareQuantile, 1),
    "F": (Notation(r"F_{(#1,\,#2)}"), FisherQuantile, 2),
}
_CONTINUOUS = (sp.exp, sp.log, sp.tanh, sp.atan, sp.erf, NormalCdf, NormalQuantile)


class Pivot:
    """A `formula` in an unknown `parameter` and the data, whose `law` is taken on the author's word.

    `law` is "normal", "t", "chi-square" or "F", with its `degrees` of freedom (a pair for F). `values` gives the
    observed value of each other symbol, and `assuming` any conditions that the inversion needs.
    """

    def __init__(
        self,
        formula: Any,
        *,
        parameter: Symbol,
        law: str,
        degrees: Any = (),
        values: Mapping[Any, Any] | None = None,
        assuming: Any = None,
        approximate: bool = False,
    ) -> None:
        self._formula, self._parameter, self._approximate = written(formula), parameter, approximate
        if not isinstance(parameter, Symbol) or parameter not in meaning(self._formula).free_symbols:
            raise InputError(f"the parameter must be a symbol of the pivot {self._formula}, not {parameter!r}")
        self._law, self._quantile, count = _LAWS[givens.one_of(law, "law", *_LAWS)]
        self._symmetric = law in ("normal", "t")
        degrees = degrees if isinstance(degrees, tuple | list) else (degrees,)
        if len(degrees) != count:
            wanted = ("no `degrees`", "one number as `degrees`", "a pair as `degrees`")[count]
            raise InputError(f"the {law} law takes {wanted}")
        self._degrees = [givens.positive(x, "the degrees of freedom") for x in degrees]
        if not isinstance(values, Mapping | None):
            raise InputError("values maps each symbol to its observed value, as in values={n: 16}")
        self._values = {x: givens.quantity(value, f"the value of {x}") for x, value in (values or {}).items()}
        symbols = sp.Tuple(meaning(self._formula), *self._degrees).free_symbols - {parameter}
        if strangers := self._values.keys() - symbols:
            raise InputError(f"{min(map(str, strangers))} takes no value: it is not among the data of the pivot")
        for x in self._degrees:
            givens.positive(x.xreplace(self._values), "the degrees of freedom")
        self._domain = Domain.of([assuming, self._signs()])

    def interval(
        self,
        *,
        confidence: Any,
        side: str = "both",
        of: Any = None,
        name: str = "",
        unit: str = "",
        quoted: bool = False,
    ) -> Solution:
        """Limits for the parameter, or for a monotone function `of` it. `name` words the title: "variance"."""
        level = givens.level(confidence, "the confidence")
        givens.one_of(side, "side", *OPPOSITE)
        trend = None if of is None or of == self._parameter else self._trend(written(of))
        inversion, names, own = self._limits(level, trend.source(side) if trend else side, "" if trend else name)
        last = self._carried(trend, names, own, level, side, name) if trend else own
        answer = Answer.of(last.derivations[-1], limits.title(name, side), unit)
        return Solution(self._stated(), None if quoted else inversion, own, last, answer)

    def _signs(self) -> list[Basic]:
        """Data keep the sign that they were observed with. A scale, known or not, is otherwise positive."""
        x, formula = self._parameter, meaning(self._formula)
        factors = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(formula)]
        scales = [base for base in (*factors, *self._degrees) if base.free_symbols and not base.has(x)]
        signs = []
        for quantity in dict.fromkeys([*self._values, *scales]):
            value = quantity.xreplace(self._values)
            if value.is_negative:
                signs.append(quantity < 0)
            elif value.is_positive or (quantity in scales and value != 0):
                signs.append(quantity > 0)
            elif quantity in scales:
                raise InputError(f"{written(quantity)} is 0 for these values, so the pivot says nothing of {x}")
        if sp.false in signs:
            raise InputError("a value has a sign that the assumptions on its symbol rule out")
        return [*signs, x > 0] if x in factors and not self._symmetric else signs

    def _stated(self) -> Block:
        law = Derivation.define("Z", self._formula, assuming=self._domain).assume(
            self._law(*self._degrees), relation="∼"
        )
        sentence = "We take it as known that, whatever the value of {x},"
        if self._approximate:
            sentence = "We take it as known that, whatever the value of {x}, and approximately,"
        return Block("Pivotal quantity", say(sentence, x=self._parameter), law)

    def _trend(self, function: Basic) -> Trend:
        slope = meaning(function).xreplace(self._values).diff(self._parameter)
        trend = None if slope == 0 else Trend.of(function, self._parameter, slope, self._domain)
        if trend and self._has_no_pole(function):
            return trend
        raise InputError(
            f"{function} is not known to be monotone in {self._parameter} over all its values, so limits do not "
            "carry over to it; if the parameter has a narrower range, give it with `assuming`"
        )

    def _has_no_pole(self, function: Basic) -> bool:
        """1/x falls wherever it has a slope, and yet is not monotone across 0."""
        calls = [x for x in meaning(function).atoms(sp.Function) if x.has(self._parameter)]
        if not all(isinstance(x, _CONTINUOUS) for x in calls):
            return False
        divisors = [x.base for x in meaning(function).atoms(sp.Pow) if x.exp.is_negative and x.has(self._parameter)]
        return all(always(x > 0, self._domain).holds or always(x < 0, self._domain).holds for x in divisors)

    def _events(self, alpha: Written, level: Basic, side: str) -> list[tuple[Claim, dict[Basic, Written]]]:
        """Each event of probability 1 - α that might give this side, with the levels of its quantiles."""
        z = self._formula
        tail: Any = alpha / 2 if side == "both" else alpha
        if self._symmetric:
            positive = side == "both" or (level - sp.S.Half).is_positive
            c = Symbol("c_alpha", positive=True) if positive else Symbol("c_alpha", real=True)
            low, high, lower, upper = Minus(c), c, {c: 1 - tail}, {c: 1 - tail}
        else:
            low, high, lower, upper = LOW, HIGH, {LOW: tail}, {HIGH: 1 - tail}
        if side == "both":
            return [(Claim(low, "≤", z, "≤", high), lower | upper)]
        return [(Claim(z, "≤", high), upper), (Claim(z, "≥", low), lower)]

    def _inverted(
        self, alpha: Written, level: Basic, side: str
    ) -> tuple[Derivation, list[Basic], dict[Basic, Written]]:
        x = self._parameter
        for event, levels in self._events(alpha, level, side):
            domain = self._domain & Domain.of([LOW < HIGH] if len(levels) == 2 else [])
            try:
                working = Derivation(event, assuming=domain).then(solve_for(x))
            except InputError:
                if occurrences(self._formula, x) == 1:
                    raise
                raise InputError(f"the pivot {self._formula} could not be inverted: write it with {x} once") from None
            bands = bands_of(working.last, x) or []
            if len(bands) == 1 and bands[0].middle == x:
                ends = {"lower": bands[0].lower, "upper": bands[0].upper}
                found = {name: end.value for name, end in ends.items() if end and end.value.has(*levels)}
                wanted = list(ends) if side == "both" else [side]
                if list(found) == wanted and not any(occurrences(end, x) for end in found.values()):
                    tidy = {end: _unstacked(end) for end in found.values()}
                    return working.iff(replace(working.last, tidy)), list(tidy.values()), levels
        raise InputError(
            f"the pivot {self._formula} does not invert to one interval for {x}: it must be monotone in {x}, "
            "which may take a condition given with `assuming`"
        )

    def _limits(self, level: Basic, side: str, name: str) -> tuple[Block, list[Written], Block]:
        """The inversion, the names of the parameter's limits, and their working."""
        alpha = given(r"\alpha", 1 - level)
        inversion, ends, levels = self._inverted(alpha, level, side)
        general = {c: Call(self._quantile, *self._degrees, at) for c, at in levels.items()}
        degrees = [x.xreplace(self._values) for x in self._degrees]
        quantiles = {c: Call(self._quantile, *degrees, meaning(at)) for c, at in levels.items()}
        numbers = {x: rounded(value) for x, value in self._values.items()} | quantiles
        self._admit(inversion.domain, numbers)
        formula = limits.joined([replace(end, general) for end in ends])
        sides = ("lower", "upper") if side == "both" else (side,)
        names = [
            _defined(self._label(self._parameter, level, x), replace(end, general))
            for x, end in zip(sides, ends, strict=True)
        ]
        working = (
            Derivation(_defined(self._label(self._parameter, level, side), formula), assuming=self._domain)
            .equals(limits.joined(names))
            .equals(formula)
            .substitute(self._values, because="", giving=limits.joined([replace(end, numbers) for end in ends]))
            .evaluate()
        )
        definitions = listed(Claim(c, "=", quantile) for c, quantile in general.items())
        about = "about " if self._approximate else ""
        sentence = say(f"Let {{these}}. Then, with probability {about}{{level}},", these=definitions, level=1 - alpha)
        data = listed(Claim(x, "≈" if numbers[x].has(Rounded) else "=", numbers[x]) for x in self._values)
        observed = say("The data give {data}. ", data=data) if self._values else ""
        opening = say("{observed}{confidence}", observed=observed, confidence=limits.with_confidence(alpha, level))
        return (
            Block("Inverting the pivot", sentence, inversion),
            names,
            Block(self._title(name, side), opening, working),
        )

    def _admit(self, domain: Domain, numbers: dict[Basic, Any]) -> None:
        for condition in domain.conditions:
            if meaning(replace(condition, numbers)) is sp.false:
                raise InputError(f"the pivot inverts to an interval only if {written(condition)}, which fails here")

    def _title(self, name: str, side: str, quantity: Any = None) -> Any:
        if name:
            return limits.title(name, side)
        return say(limits.title("", side) + " for {x}", x=self._parameter if quantity is None else quantity)

    def _label(self, quantity: Any, level: Basic, side: str) -> Any:
        if side == "both":
            return limits.interval_label(level, quantity)
        plain = written(quantity).is_Symbol and str(quantity).isalpha()
        return Notation(("#1" if plain else "(#1)") + f"_{{{SUBSCRIPT[side]}}}")(quantity)

    def _carried(self, trend: Trend, names: list[Written], own: Block, level: Basic, side: str, name: str) -> Block:
        function = trend.function
        found, start = own.derivations[-1], self._label(function, level, side)
        for end in limits.ends_of(found.last):
            try:
                self._domain.admit(self._parameter, meaning(end, found.bindings))
            except InputError:
                raise InputError(f"the limit {end} is no possible value of {self._parameter} in {function}") from None
        at_data = replace(function, self._values)
        cited = trend.cited(start, lambda limit: replace(at_data, {self._parameter: limit}), names)
        working = Derivation(start, self._domain, self._values).by(cited)
        if found.value is None:
            working = working.equals(replace(working.last, dict(zip(names, limits.ends_of(found.last), strict=True))))
        else:
            working = limits.with_limits_found(working, names, found)
        sentence = trend.sentence(function, side)
        return Block(self._title(name, side, function), sentence, working.evaluate())


def _defined(label: Any, formula: Basic) -> Written:
    """`label`, meaning `formula`. Its arguments are only shown."""
    slots = tuple(Symbol(f"slot{index}") for index in range(len(label.arguments)))
    return Notation(label.notation.template, slots, written(formula))(*label.arguments)


def _unstacked(limit: Basic) -> Basic:
    """(a/b)/c as a/(bc)."""
    stacked = isinstance(limit, Over) and any(isinstance(part, Over) for part in limit.args)
    return written(meaning(limit)) if stacked else limit
