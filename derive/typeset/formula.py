"""Written formulas as LaTeX, in the shape that a lecturer gives them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import singledispatchmethod
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.kernel import written as w
from derive.kernel.brackets import Bracketed
from derive.kernel.notation import Named
from derive.kernel.rounding import borne_out
from derive.typeset.characters import RELATIONS, escaped
from derive.typeset.extent import OPERATOR_NAMES, extent
from derive.typeset.leftovers import leftover
from derive.typeset.matrices import matrix
from derive.typeset.names import filled, symbol_name
from derive.typeset.numerals import exact_numeral, rounded_numeral, separator
from derive.typeset.pieces import BREAK, BREAK_TIMES, Grip, Piece, bracketed, delimiter_size, fenced, run, unmarked

__all__ = ["latex", "relation"]

_CONSTANTS = {
    S.Infinity: Piece(r"+\infty", Grip.SIGNED),
    S.NegativeInfinity: Piece(r"-\infty", Grip.SIGNED),
    S.Exp1: Piece("e"),
    S.ImaginaryUnit: Piece(r"\mathrm{i}"),
    S.Pi: Piece(r"\pi"),
    S.true: Piece(r"\text{true}"),
    S.false: Piece(r"\text{false}"),
    S.Reals: Piece(r"\mathrm{I\!R}"),
}
_FENCES = {sp.Abs: (r"\lvert", r"\rvert"), sp.floor: (r"\lfloor", r"\rfloor"), sp.ceiling: (r"\lceil", r"\rceil")}
_FUNCTIONS = {
    sp.log: r"\ln",
    sp.gamma: r"\Gamma",
    sp.uppergamma: r"\Gamma",
    sp.lowergamma: r"\gamma",
    sp.beta: r"\mathrm{B}",
    sp.LambertW: "W",
    sp.Trace: r"\operatorname{tr}",
    sp.Determinant: r"\det",
    sp.asin: r"\arcsin",
    sp.acos: r"\arccos",
    sp.atan: r"\arctan",
}
_BIG_OPERATORS = {w.SumOver: r"\sum", w.ProductOver: r"\prod", w.MaxOver: r"\max", w.MinOver: r"\min"}
_TIMES = rf" {BREAK}\times "
# In a notation, a comma parts arguments if a slot or a space is beside it: that of R_{1,2} belongs to the name.
_WORDS_OR_COMMA = re.compile(r"(\\(?:text|mbox)\w*\{[^{}]*\})|(?<=#\d),|(?<!\\),(?=[\s#]|\\[, ;])")
_FENCED = re.compile(r"\\[bB]ig|\(|\[|\\\{")
_USUAL_VARIABLES = frozenset("tuxy")
_LARGE_FACTOR = 9.0  # em


def latex(node: Any, inline: bool = False) -> str:
    """`node` as LaTeX mathematics. `inline` is for a sentence, where fractions take a slash."""
    tex = unmarked(Printer(inline).piece(w.written(node)).tex).strip()
    return at_text_height(tex) if inline else tex


def at_text_height(tex: str) -> str:
    """In a sentence TeX sets sums and integrals small, and tall brackets round them would open up the lines."""
    return tex if r"\begin" in tex else re.sub(r"\\[bB]igg(?=[lr]?[^a-zA-Z])", r"\\big", tex)


def relation(sign: str) -> str:
    """The LaTeX of a relation. A rounded value follows ≃."""
    sign = w.relation_sign(sign)
    return r"\simeq" if sign == "≈" else RELATIONS.get(sign, sign)


@dataclass(frozen=True)
class Printer:
    """Prints nodes as pieces. What cannot be broken and is wider than `room` em takes a form that can."""

    inline: bool = False
    room: float = math.inf
    escape: Callable[[str], str] = escaped

    def operand(self, node: Basic, grip: Grip) -> str:
        return self.piece(node).at_least(grip).tex

    def script(self, node: Basic, grip: Grip = Grip.JOINED) -> str:
        return unmarked(Printer(True, escape=self.escape).operand(node, grip))

    def commas(self, nodes: Iterable[Basic]) -> str:
        # Among decimal commas, a semicolon needs more room after it to stand out.
        between = separator().replace(";", r";\,")
        return run((self.piece(node).tex for node in nodes), f"{between} {BREAK}")

    def fits(self, tex: str) -> bool:
        return self.room == math.inf or extent(unmarked(tex)).width <= self.room

    @singledispatchmethod
    def piece(self, node: Basic) -> Piece:
        if node in (S.Naturals, S.Naturals0):
            return self.piece(w.Collection(node.inf, node.inf + 1, w.Elided()))
        if node in _CONSTANTS:
            return _CONSTANTS[node]
        return leftover(node, lambda part: self.script(part, Grip.PRODUCT))

    @piece.register
    def _symbol(self, node: sp.Symbol) -> Piece:
        return symbol_name(node.name)

    @piece.register
    def _rational(self, node: sp.Rational) -> Piece:
        if numeral := exact_numeral(node):
            return numeral
        fraction = w.Over(abs(node.p), node.q)
        return self.piece(w.Minus(fraction) if node.p < 0 else fraction)

    @piece.register
    def _rounded(self, node: w.Rounded) -> Piece:
        return self.piece(node.span) if isinstance(node, Bracketed) else rounded_numeral(node)

    @piece.register
    def _held(self, node: w.Held) -> Piece:
        return self.piece(node.args[0])

    @piece.register
    def _plus(self, node: w.Plus) -> Piece:
        terms = [self.operand(node.args[0], Grip.ATOM if isinstance(node.args[0], w.Cases) else Grip.SUM)]
        for term in node.args[1:]:
            if isinstance(term, w.Elided) and term.args and isinstance(term.args[0], w.Minus):
                term = w.Minus(term)
            sign, size = ("-", term.args[0]) if isinstance(term, w.Minus) else ("+", term)
            terms.append(f" {BREAK}{sign} {self._term(size)}")
        return Piece(run(terms), Grip.SUM)

    @piece.register
    def _minus(self, node: w.Minus) -> Piece:
        return Piece("-" + self._term(node.args[0]), Grip.SIGNED)

    def _term(self, node: Basic) -> str:
        if isinstance(node, w.Elided):
            return r"\cdots"
        return r"\infty" if node is S.Infinity else self.operand(node, Grip.OPEN)

    @piece.register
    def _times(self, node: w.Times) -> Piece:
        first, *others = node.args
        signed = [self._is_signed(x) for x in node.args]
        if signed[0] and not any(signed[1:]) and (first.is_Rational or isinstance(first, w.Minus)):
            size = -first if first.is_Rational else first.args[0]
            return self.piece(w.Minus(w.Times(size, *others)))
        pieces = [Piece(r"\cdots") if isinstance(x, w.Elided) else self.piece(x) for x in node.args]
        grip = Grip.OPEN if pieces[-1].grip is Grip.OPEN else Grip.PRODUCT
        factors = [x.at_least(Grip.PRODUCT).tex for x in pieces]
        if grip is Grip.OPEN:
            factors[-1] = pieces[-1].tex
        parts = factors[:1]
        for index in range(1, len(factors)):
            left, right = unmarked(factors[index - 1]), unmarked(factors[index])
            if r"\cdots" in factors or _needs_times(node.args[index - 1], left, node.args[index], right):
                parts += [_TIMES, factors[index]]
            else:
                parts += [_space_between(left, right) + BREAK_TIMES, factors[index]]
        return Piece(run(parts), grip)

    @staticmethod
    def _is_signed(node: Basic) -> bool:
        return isinstance(node, w.Minus) or (node.is_Rational and node.p < 0)

    @piece.register
    def _over(self, node: w.Over) -> Piece:
        if not self.inline:
            tex = rf"\frac{{{self.script(node.args[0])}}}{{{self.script(node.args[1])}}}"
            if self.fits(tex):
                return Piece(tex, Grip.FACTOR)
        above, below = self.piece(node.args[0]), self.operand(node.args[1], Grip.FACTOR)
        size = delimiter_size(above.tex + below)
        slash = BREAK + (rf"\{size}/" if size else "/")
        if isinstance(node.args[0], w.Minus) and self.piece(node.args[0].args[0]).grip >= Grip.PRODUCT:
            return Piece(run([above.tex, slash, below]), Grip.SIGNED)
        return Piece(run([above.at_least(Grip.PRODUCT).tex, slash, below]), Grip.SLASHED)

    @piece.register
    def _power(self, node: w.Power) -> Piece:
        base, exponent = node.args
        if base is S.Exp1:
            return self._exponential(exponent)
        simple_ratio = isinstance(base, w.Over) and all(x.is_Atom for x in base.args)
        tex = (replace(self, inline=True) if simple_ratio else self).operand(base, Grip.ATOM)
        raised = f"^{{{self.script(exponent)}}}"
        if not self.fits("x" + raised):
            return Piece(run([tex, BREAK + r"\;\hat{}\;", bracketed(self.piece(exponent).tex)]), Grip.SLASHED)
        return Piece(tex + raised, Grip.FACTOR)

    @piece.register
    def _transposed(self, node: w.Transposed) -> Piece:
        return Piece(self.operand(node.args[0], Grip.ATOM) + r"^{\top}", Grip.FACTOR)

    def _exponential(self, exponent: Basic) -> Piece:
        tex = self.script(exponent)
        if not re.search(r"[\^(\[]|\\(?:sqrt|sum|prod|int|binom|begin)", tex) and extent(tex).width <= 7.5:
            return Piece(f"e^{{{tex}}}", Grip.FACTOR)
        return Piece(r"\exp" + bracketed(self.piece(exponent).tex), Grip.FACTOR)

    @piece.register
    def _root(self, node: w.Root) -> Piece:
        inside = self.piece(node.args[0])
        tex = rf"\sqrt{{{unmarked(inside.tex)}}}"
        return Piece(tex if self.fits(tex) else inside.at_least(Grip.ATOM).tex + "^{1/2}", Grip.FACTOR)

    @piece.register
    def _percent(self, node: w.Percent) -> Piece:
        (number,) = node.args
        if number.is_Rational and number.p < 0:
            return self.piece(w.Minus(w.Percent(-number)))
        return Piece(self.operand(number, Grip.ATOM) + r"\%", Grip.FACTOR)

    @piece.register
    def _elided(self, node: w.Elided) -> Piece:
        return Piece(r"\ldots")

    @piece.register
    def _named(self, node: Named) -> Piece:
        return self._template(node.notation.template, node.arguments)

    def _template(self, template: str, arguments: tuple[Basic, ...]) -> Piece:
        small = Printer(True, escape=self.escape)
        template = _WORDS_OR_COMMA.sub(lambda found: found[1] or separator(), template)
        return filled(template, len(arguments), lambda i, grouped: (small if grouped else self).piece(arguments[i]))

    @piece.register
    def _call(self, node: w.Call) -> Piece:
        function, arguments = node.function, node.arguments
        if template := getattr(function, "template", None):
            return self._template(template, arguments)
        if function is sp.exp:
            return self._exponential(arguments[0])
        if function is sp.factorial:
            return Piece(self.operand(arguments[0], Grip.ATOM) + "!", Grip.FACTOR)
        if function is sp.binomial:
            tex = rf"\binom{{{self.script(arguments[0])}}}{{{self.script(arguments[1])}}}"
            if self.fits(tex):
                return Piece(tex, Grip.FACTOR)
        inside = self.commas(arguments)
        if function in _FENCES:
            opening, closing = _FENCES[function]
            return Piece(fenced(opening, inside, closing))
        if function in (sp.Min, sp.Max):
            return Piece("\\" + function.__name__.lower() + fenced(r"\{", inside, r"\}"), Grip.FACTOR)
        if function is sp.log and len(arguments) == 2:
            return Piece(rf"\log_{{{self.script(arguments[1])}}}{bracketed(self.piece(arguments[0]).tex)}", Grip.FACTOR)
        name = str(node.args[0])
        head = _FUNCTIONS.get(function) or ("\\" + name if name in OPERATOR_NAMES else symbol_name(name).tex)
        return Piece(head + (bracketed(inside) if len(arguments) == 1 else fenced("(", inside, ")")), Grip.FACTOR)

    @piece.register
    def _big_operator(self, node: w.Binder) -> Piece:
        variable, limits = self.script(node.variable), [self.script(x) for x in node.limits]
        if len(limits) == 1:
            scripts = rf"_{{{variable} \in {limits[0]}}}"
        elif isinstance(node, w.MaxOver | w.MinOver):
            scripts = rf"_{{{variable}={limits[0]},\ldots,{limits[1]}}}"
        else:
            scripts = f"_{{{variable}={limits[0]}}}^{{{limits[1]}}}"
        return Piece(f"{_BIG_OPERATORS[type(node)]}{scripts} {self.operand(node.body, Grip.OPEN)}", Grip.OPEN)

    def _ends(self, node: w.Binder, variable: str = "") -> str:
        return "".join(
            f"{start}{self.script(limit)}}}" for start, limit in zip(["_{" + variable, "^{"], node.limits, strict=False)
        )

    @piece.register
    def _integral(self, node: w.IntegralOf) -> Piece:
        body = self.operand(node.body, Grip.OPEN)
        return Piece(rf"\int{self._ends(node)} {body}\,d{self.script(node.variable, Grip.FACTOR)}", Grip.OPEN)

    @piece.register
    def _bar(self, node: w.Bar) -> Piece:
        body = self.piece(node.body).tex
        others = node.body.free_symbols - {node.variable}
        # Beside other symbols, only a usual variable of integration goes without saying.
        usual = str(node.variable) in _USUAL_VARIABLES and not any(str(x) in _USUAL_VARIABLES for x in others)
        ends = self._ends(node, "" if usual or not others else self.script(node.variable) + "=")
        size = size if (size := delimiter_size(body)).endswith("gg") else "Big"
        return Piece(rf"\{size}l[{run([body])}\{size}r]{ends}", Grip.FACTOR)

    @piece.register
    def _limit(self, node: w.LimitOf) -> Piece:
        point, *side = node.limits
        target = self.script(point, Grip.ATOM) + ("^{+}" if side[0] == 1 else "^{-}") if side else self.script(point)
        body = self.operand(node.body, Grip.OPEN)
        return Piece(rf"\lim_{{{self.script(node.variable)} \to {target}}} {body}", Grip.OPEN)

    @piece.register
    def _derivative(self, node: w.DerivativeOf) -> Piece:
        body, variable, order = node.args
        power = "" if order == 1 else f"^{{{self.script(order)}}}"
        below = self.script(variable, Grip.ATOM)
        operand = self.operand(body, Grip.FACTOR if isinstance(body, w.Times) else Grip.PRODUCT)
        d = r"\partial " if isinstance(body, Named) and sum(x.is_Symbol for x in body.arguments) > 1 else "d"
        return Piece(rf"\frac{{{d}{power}}}{{{d}{below}{power}}} {operand}", Grip.OPEN)

    @piece.register
    def _cases(self, node: w.Cases) -> Piece:
        flat = replace(self, inline=True)
        cases = [
            (flat.piece(value).tex, r"\text{otherwise}" if condition is S.true else flat.piece(condition).tex)
            for value, condition in node.cases
        ]
        rows = r" \\ ".join(unmarked(f"{{{value}}}, & {condition}") for value, condition in cases)
        tex = rf"\begin{{cases}} {rows} \end{{cases}}"
        if self.fits(tex):
            return Piece(tex, Grip.SUM)
        spelt = (
            run([value, " " + BREAK, r"\text{ otherwise}" if case[1] is S.true else r"\text{ if } " + condition])
            for (value, condition), case in zip(cases, node.cases, strict=True)
        )
        return Piece(fenced(r"\{", run(spelt, rf";\ {BREAK}"), r"\}"))

    @piece.register
    def _span(self, node: w.Span) -> Piece:
        lower, upper, left_open, right_open = node.args
        opening = "(" if left_open or lower is S.NegativeInfinity else "["
        return Piece(fenced(opening, self.commas([lower, upper]), ")" if right_open or upper is S.Infinity else "]"))

    @piece.register
    def _listing(self, node: w.Listing) -> Piece:
        return Piece(fenced("(", self.commas(node.args), ")"))

    @piece.register
    def _matrix(self, node: w.MatrixOf) -> Piece:
        tex = matrix(node.rows, self.script, self.room)
        # A reason is set in an alignment, whose cell the matrix's & would end if it stood outside braces.
        return Piece(f"{{{tex}}}" if self.inline else tex)

    @piece.register
    def _collection(self, node: w.Collection) -> Piece:
        return Piece(fenced(r"\{", self.commas(node.args), r"\}") if node.args else r"\emptyset")

    @piece.register
    def _size(self, node: w.Size) -> Piece:
        return Piece(r"\#" + self.operand(node.args[0], Grip.FACTOR), Grip.FACTOR)

    @piece.register
    def _union(self, node: w.UnionOf) -> Piece:
        sets = (r"\cdots" if isinstance(x, w.Elided) else self.operand(x, Grip.OPEN) for x in node.args)
        return Piece(run(sets, rf" {BREAK}\cup "), Grip.SUM)

    @piece.register
    def _words(self, node: w.Words) -> Piece:
        tex = rf"\text{{{self.escape(node.text)}}}"
        if not self.fits(tex):
            tex = run((rf"\text{{{self.escape(word)}}}" for word in node.text.split()), rf"\ {BREAK}")
        return Piece(tex)

    @piece.register
    def _claim(self, node: w.Claim) -> Piece:
        logical = any(sign in "⇔⇒" for _, sign, _ in node.links)
        parts = (
            f" {BREAK}{relation(x.name)} " if index % 2 else self.operand(x, Grip.CLAIM if logical else Grip.SUM)
            for index, x in enumerate(borne_out(node).args)
        )
        return Piece(run(parts), Grip.JOINED if logical else Grip.CLAIM)

    @piece.register(w.AllOf)
    @piece.register(w.AnyOf)
    def _joined(self, node: w.Written) -> Piece:
        word = "and" if isinstance(node, w.AllOf) else "or"
        gap = "" if self.inline else r"\;"
        between = rf" {BREAK}{gap}\text{{ {word} }}{gap} "
        return Piece(run((self.operand(x, Grip.CLAIM) for x in node.args), between), Grip.JOINED)


def _is_numeric(node: Basic) -> bool:
    return not node.free_symbols and not node.has(Named, w.Words)


def _needs_times(left_node: Basic, left: str, right_node: Basic, right: str) -> bool:
    """Whether two factors side by side would be misread, or be hard to tell apart."""
    if right.lstrip("{").startswith(r"\begin{bmatrix}") or right_node.is_Matrix:
        return False
    if right[0].isdigit() or right.startswith((r"\frac", r"\#")) or left.endswith(r"\%") or left.startswith(r"\#"):
        return True
    if left_node.is_Symbol and right.startswith("[-"):
        return True
    if any(x.startswith((r"\text", r"\mathrm")) and not x.endswith((")", "]")) for x in (left, right)):
        return True
    if _is_numeric(right_node) and (_is_numeric(left_node) or _FENCED.match(right)):
        return not (left_node.is_Integer and right.startswith((r"\pi", r"\sqrt")))
    both_fenced = bool(_FENCED.match(left) and _FENCED.match(right))
    return both_fenced and max(extent(left).width, extent(right).width) > _LARGE_FACTOR


def _space_between(left: str, right: str) -> str:
    """A thin space sets off a function or a root: λ e^{-λt}, R₁(t) R₂(t), but 2p and p(1 - p)."""
    if re.match(r"\\(?:exp|ln|log|min|max|sum|prod|int|lim)", right) or left.isdigit():
        return " "
    if re.fullmatch("[a-z]", left) and re.match("[a-z]_", right):
        return r"\,"
    function = re.match(r"e\^|(?!\\[bB]ig)(?:\\?[A-Za-z]+)(?:[_^]\{.*\})?(?:\\[bB]igg?l)?[(\[]", right)
    return r"\," if function or left.startswith(r"\sqrt") or left.endswith("!") or r"\times" in left[-16:] else " "
