"""A lifetime of no named family, given by one of its functions."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import sympy as sp
from sympy import Basic, S, oo

from derive.calculus.integrals import work
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.meaning import meaning
from derive.kernel.plain import plain
from derive.kernel.solution import Solution
from derive.kernel.text import listed, say
from derive.kernel.written import Call, Claim, IntegralOf, Minus, Over, Plus, Times, Written, hold, written
from derive.kernel.written import replace as put_in
from derive.lifetimes import curves, theorems, validity
from derive.lifetimes.arithmetic import tidied
from derive.lifetimes.given_function import GivenFunction
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.moments import running_variable
from derive.lifetimes.pieces import Piece, joined, piece_at
from derive.lifetimes.questions import Working
from derive.lifetimes.theorems import t


class StatedLifetime(Lifetime):
    """The law that a hazard rate, cumulative hazard, reliability function, cdf or density determines."""

    def __init__(self, given: GivenFunction, unit: str) -> None:
        validity.check(given)
        self._given, self._unit, self._time = given, unit, given.time
        integrated = [x for x in given.pieces if x.formula != oo] if given.key in ("hazard", "density") else []
        self._areas = {piece.lower: self._area(piece) for piece in integrated}

    @property
    def _parameters(self) -> dict[Basic, Basic]:
        return {}

    @property
    def _domain(self) -> Domain:
        return self._given.domain

    @property
    def _authors_names(self) -> frozenset[str]:
        return frozenset(symbol.name for symbol in self._given.symbols)

    @cached_property
    def _pieces(self) -> tuple[Piece, ...]:
        return tuple(replace(piece, formula=self._survival_on(piece)) for piece in self._given.pieces)

    @cached_property
    def _survival(self) -> Basic:
        return joined(self._pieces, t)

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        given, x = self._given, self._time
        shown = replace(given, pieces=self._pieces) if given.key == "reliability" else given
        constants = [] if self._constant is None else [Claim(self._constant, "=", self._constant.notation.definition)]
        stated = Formulas(Claim(given.kind.of(self, x), "=", shown.formula(x)), *constants)
        lead = say("{declared} Its {name} is", declared=self._declaration, name=given.kind.name)
        conditions = sorted(self._domain.conditions, key=str)
        where = say("Here {conditions}.", conditions=listed(conditions)) if conditions else None
        end = given.pieces[-1].lower if given.pieces[-1].formula == oo else None
        over = None if end is None else say("No unit lasts beyond {end}.", end=end)
        return (Block(self._whose("Distribution"), lead, stated, where, over),)

    @property
    def _groundwork(self) -> tuple[Block, ...]:
        return () if self._given.key == "reliability" else self.reliability().blocks

    def reliability(self, at: object = None) -> Solution:
        """R(at) = P(T > at). With no `at`, the function of t."""
        if self._instant(at) == self._time and self._given.key != "reliability":
            return self._once(StatedLifetime._reliability_function)
        return super().reliability(at)

    def _reliability_function(self) -> Solution:
        x = self._time
        found = {y: self._derived(curves.on_piece(self, self._reliability(x), y, x), y) for y in self._pieces}
        return curves.by_cases(self, "Reliability function", self._reliability, x, found)

    def _derived(self, chain: Derivation, piece: Piece) -> Working:
        x, key = self._time, self._given.key
        if piece.is_over:
            return Working(chain.equals(0))
        if key == "density":
            area = self._areas[piece.lower]
            u = running_variable(self)
            chain = chain.by(theorems.reliability_from_density(chain.start, self._density(u), u, x))
            return Working(chain.then(area).equals(piece.at(x)))
        stated = self._stated_on(piece).at(x)
        if key == "cdf":
            return Working(chain.equals(1 - self._failure(x)).equals(1 - hold(stated)).equals(piece.at(x)))
        total = self._cumulative_hazard(x)
        chain = chain.by(theorems.reliability_from_hazard(chain.start, total))
        exponent = stated if key == "cumulative_hazard" else self._areas[piece.lower].last
        chain = chain.equals(Call(sp.exp, Minus(exponent)) if exponent != 0 else 1).equals(piece.at(x))
        return Working(chain, self.cumulative_hazard().blocks if key == "hazard" else ())

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        if self._given.key == "cdf" and chain.start == self._failure(time):
            piece = piece_at(self._given.pieces, time, chain.domain)
            given = self._given.formula(time) if piece is None else piece.at(time)
            return Working(Derivation(chain.start, chain.domain).equals(given).evaluate())
        return replace(super()._reliability_working(chain, time), rests_on=self._groundwork)

    def _density_working(self, chain: Derivation, piece: Piece) -> Working:
        x = self._time
        if self._given.key == "density":
            return Working(chain.equals(self._stated_on(piece).at(x)))
        if self._given.key != "hazard" or not piece.formula.has(t):
            return super()._density_working(chain, piece)
        chain = chain.by(theorems.density_from_hazard(chain.start, self._hazard(x), self._reliability(x)))
        chain = chain.equals(Times(self._stated_on(piece).at(x), piece.at(x)))
        return Working(chain.equals(tidied(chain.last)), self._groundwork)

    def _hazard_working(self, chain: Derivation, piece: Piece) -> Working:
        if self._given.key == "hazard":
            return Working(chain.equals(self._stated_on(piece).at(self._time)))
        if self._given.key == "cumulative_hazard":
            return curves.hazard_as_slope(self, chain, self._stated_on(piece))
        working = super()._hazard_working(chain, piece)
        return replace(working, rests_on=self._groundwork) if self._given.key == "density" else working

    def _cumulative_hazard_working(self, chain: Derivation, piece: Piece) -> Working:
        x, u = self._time, running_variable(self)
        if self._given.key == "cumulative_hazard":
            return Working(chain.equals(self._stated_on(piece).at(x)))
        if self._given.key != "hazard":
            return super()._cumulative_hazard_working(chain, piece)
        chain = chain.by(theorems.cumulative_hazard_is_area(chain.start, self._hazard(u), u, x))
        return Working(chain.then(self._areas[piece.lower]))

    def _density(self, time: Basic) -> Written:
        if self._given.key == "density":
            return self._named("f@(#1)", self._given.formula(t), time)
        return super()._density(time)

    def _hazard(self, time: Basic) -> Written:
        if self._given.key == "hazard":
            return self._named(r"\lambda@(#1)", self._given.formula(t), time)
        return super()._hazard(time)

    def _stated_on(self, piece: Piece) -> Piece:
        return next(x for x in self._given.pieces if x.lower == piece.lower)

    def _area(self, piece: Piece) -> Derivation:
        """For a time within `piece`: the hazard rate's integral up to it, or the density's beyond it."""
        x, u, pieces = self._time, running_variable(self), self._given.pieces
        index = pieces.index(piece)
        if self._given.key == "hazard":
            stretches = [*pieces[:index], replace(piece, upper=x)]
        else:
            stretches = [replace(piece, lower=x), *pieces[index + 1 :]]
        areas = [IntegralOf(y.at(u), u, y.lower, y.upper) for y in stretches if y.formula != 0]
        chain = self._chain(Plus(*areas), piece.inside(x))
        worked = work(chain)
        if worked.diverges:
            validity.refuse(self._given, "its integral from 0 is infinite while units are still alive")
        return worked.chain

    def _survival_on(self, piece: Piece) -> Basic:
        key, formula = self._given.key, piece.formula
        if key == "reliability":
            return self._with_constant_named(formula)
        if formula == oo:
            return S.Zero
        if key in ("hazard", "density"):
            formula = put_in(self._areas[piece.lower].last, {self._time: t})
        if key == "density":
            return formula
        if key == "cdf":
            return tidied(1 - hold(formula))
        decay = Call(sp.exp, Minus(formula))
        if formula != 0 and not any(x.function is sp.log for x in formula.atoms(Call)):
            return decay
        # Each c ln x in the exponent is a factor x^c, where x is positive.
        terms = sp.Add.make_args(sp.expand_mul(-meaning(formula), deep=False))
        split = [term.as_independent(t, as_Add=False) for term in terms]
        return tidied(written(sp.Mul(*(y.args[0] ** c if isinstance(y, sp.log) else sp.exp(c * y) for c, y in split))))

    @cached_property
    def _constant(self) -> Written | None:
        """C, for a long denominator of R(t) in which there is no t."""
        divisors = {x.args[1] for piece in self._given.pieces if isinstance(x := piece.formula, Over)}
        long = [x for x in divisors if isinstance(x, Plus) and x.has(Call) and not x.has(t)]
        named = self._given.key == "reliability" and len(long) == 1 and "C" not in self._authors_names
        return self._named("C@", long[0]) if named else None

    def _with_constant_named(self, formula: Basic) -> Basic:
        if self._constant is None or not isinstance(formula, Over):
            return formula
        above, below = formula.args
        return Times(Over(1, self._constant), above) if below == self._constant.notation.definition else formula

    def __repr__(self) -> str:
        return f"Lifetime.from_{self._given.key}({plain(self._given.formula(self._time))})"
