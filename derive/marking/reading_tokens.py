"""Marks as the grammar's tokens, with every name settled as a symbol, a function or a notation."""

from __future__ import annotations

import re
from functools import cached_property, partial
from typing import Any, NamedTuple

import sympy as sp
from sympy import Basic, S

from derive.kernel import written as w
from derive.kernel.notation import Notation
from derive.marking.reading_brackets import CLOSERS, CLOSING, RELATIONS, outermost, partners, stands_alone, text_at
from derive.marking.reading_faults import Forks, Unreadable
from derive.marking.reading_marks import GREEK, Mark
from derive.marking.reading_names import CONSTANTS, FUNCTIONS, KEYWORDS, Name, Vocabulary, latex_word, name_at
from derive.marking.reading_numbers import number
from derive.marking.reading_templates import Stretch, match, usual_notation


class Piece(NamedTuple):
    """A token of the grammar. `meant` is its node, its function, or what builds its notation."""

    type: str
    text: str
    at: int
    spaced: bool = False
    meant: Any = None


_TYPES = {
    **dict.fromkeys(CLOSERS, "OPEN"),
    **dict.fromkeys(CLOSING, "CLOSE"),
    **dict.fromkeys(RELATIONS, "RELATION"),
    **dict.fromkeys("+-±∓", "SIGN"),
    **dict.fromkeys(("⇔", "⇒"), "IMPLIES"),
    **dict.fromkeys((",", ";"), "SEPARATOR"),
    **dict.fromkeys(("frac", "binom", "vulgar"), "STACK"),
    **dict.fromkeys(("!", "%"), "SUFFIX"),
    **dict.fromkeys(("to", "choose", "over"), "BETWEEN"),
    **{"*": "BY", "/": "BY", "^": "SCRIPT", "_": "SCRIPT", "∪": "UNION", "root": "ROOT", "and": "AND", "or": "OR"},
}
_MEANS = {"in": "∈", "union": "∪", "percent": "%", "else": ";"}
_CONDITIONS = ("&", "if", "for", "when", "otherwise", "elsewhere")
_OPERATORS = frozenset({"P", "Pr", "E", "V", "Var", "SD", "Cov"})


def _applied(notation: Notation, forks: Forks, *slots: Basic) -> Basic:
    if notation.entries is not None:
        slots = tuple(w.Words(x.name) if x.is_Symbol and w.Words(x.name) in notation.lookup else x for x in slots)
    if re.search(r"[a-z]#1$", notation.template) and isinstance(slots[0], w.Span):
        slots = (w.Listing(*slots[0].args[:2]),)
    elif (
        notation.definition is not None and any(isinstance(x, w.Listing) for x in slots) and "(#1)" in notation.template
    ):
        raise ValueError("this function takes one argument")
    return notation(*slots)


class Tokens:
    """The `pieces` of some marks."""

    def __init__(self, found: list[Mark], vocabulary: Vocabulary, expects: str | None, forks: Forks) -> None:
        self.marks, self.vocabulary, self.expects, self.forks = found, vocabulary, expects, forks
        self.pairs = partners(found)
        self.pieces: list[Piece] = []
        self.integrals = 0
        self.sets: set[int] = set()
        self.indices = {
            self.text(i + 3)
            for i, mark in enumerate(found)
            if mark.text in ("sum", "prod", "max", "min", "Sigma", "Pi") and self.text(i + 1) == "_"
        }
        self.stretch(0, len(found))

    @cached_property
    def around(self) -> dict[int, int]:
        """The nearest opening bracket round each mark."""
        return {i: first for first, last in self.pairs.items() for i in outermost(self.pairs, first + 1, last)}

    def text(self, index: int) -> str:
        return text_at(self.marks, index)

    def add(self, kind: str, index: int, meant: Any = None, text: str | None = None) -> int:
        mark = self.marks[index]
        self.pieces.append(Piece(kind, text or mark.text, mark.at, mark.spaced, meant))
        return index + 1

    def stretch(self, at: int, end: int) -> None:
        while at < end:
            mark = self.marks[at]
            if mark.quoted and (after := self._quoted(at)) and self._is_words(at, after):
                at = self._add_quoted(at)
            elif mark.kind == "number":
                at = self._number(at)
            elif mark.text in _CONDITIONS and mark.text not in self.vocabulary.names:
                at = self._condition(at)
            else:
                at = self._notation(at, end) or (self._sign(at) if mark.kind == "sign" else self._word(at, end))

    def _is_words(self, at: int, after: int) -> bool:
        """Whether text is a class, as in T ∈ IHR, or the member of a set."""
        if not stands_alone(self.marks, at, after - 1) or self.marks[at].kind == "number" or self.text(at) in CONSTANTS:
            return False
        return self.text(at - 1) in ("∈", "∉") or self._in_a_set(at)

    def _after_a_value(self) -> bool:
        return bool(self.pieces) and self.pieces[-1].type in ("NUMBER", "NAME", "CLOSE", "SUFFIX", "END")

    def _number(self, at: int) -> int:
        ahead = self.marks[at + 1 : at + 4]
        texts = [mark.text for mark in ahead]
        if texts[:1] in (["x"], ["X"]) and texts[1:] == ["10", "^"] and texts[0] not in self.vocabulary.names:
            self.add("NUMBER", at, number(self.marks[at]))
            return self.add("BY", at + 1, text="*")
        mixed = texts[1:2] == ["/"] and "".join([self.text(at), texts[0], *texts[2:]]).isdigit() and len(texts) == 3
        if mixed and self.text(at - 1) not in ("^", "_", "frac") and self.text(at - 2) not in ("frac", "vulgar"):
            self.add("NUMBER", at, number(self.marks[at]))
            self.add("STACK", at + 1, text="vulgar")
            self.add("NUMBER", at + 1, number(ahead[0]))
            return self.add("NUMBER", at + 3, number(ahead[2]))
        return self.add("NUMBER", at, number(self.marks[at]))

    def _condition(self, at: int) -> int:
        if self.pieces and self.pieces[-1].text == ",":
            self.pieces.pop()
        if not self.pieces or self.pieces[-1].type != "IF":
            self.add("IF", at)
        return self.add("NAME", at, S.true) if self.text(at) in ("otherwise", "elsewhere") else at + 1

    def _sign(self, at: int) -> int:
        text = self.text(at)
        if text == "{" and self._is_set(at):
            self.sets.add(at)
            return self.add("OPEN", at, text="\\{")
        if text == "\\{":
            self.sets.add(at)
        if text in ("√", "#"):
            return self.add("FUNCTION", at, "sqrt" if text == "√" else "size")
        if text == "…":
            return self.add("NAME", at, w.Elided())
        if text == "→" and "lim" in (mark.text for mark in self.marks[max(at - 8, 0) : at]):
            return self.add("RELATION", at, text="=")
        side = self.text(at + 1 + (self.text(at + 1) == "{"))
        if text == "^" and side in ("+", "-") and self.text(after := at + 2 + (self.text(at + 1) == "{")) == "}":
            self.add("SEPARATOR", at, text=",")
            self.add("NAME", at, w.Words(side))
            return after + (self.text(at + 1) == "{")
        if text == "frac" and self.expects != "claim" and self._ends_a_mixed_number(at):
            return self.add("STACK", at, text="vulgar")
        if text == "root" and self.text(at + 1) == "[":
            return self.add("STACK", at)
        if text == "∣":
            raise Unreadable("the bar “|” has no partner", self.marks[at].at)
        if text not in _TYPES:
            raise Unreadable(f"“{text}” cannot be read here", self.marks[at].at)
        return self.add(_TYPES[text], at)

    def _ends_a_mixed_number(self, at: int) -> bool:
        """Whether the whole answer is a number and a fraction, which nobody would leave as a product."""
        return at == 1 + (self.text(0) == "-") and len(self.marks) <= at + 7 and self.text(at - 1).isdigit()

    def _is_set(self, at: int) -> bool:
        """Whether plain braces are a set's, and not LaTeX's."""
        last = self.pairs[at]
        if not stands_alone(self.marks, at, last):
            return False
        inside = {self.text(i) for i in outermost(self.pairs, at + 1, last)}
        if inside & {"choose", "over"}:
            return False
        if inside & {",", ";"} or not inside or "∪" in (self.text(at - 1), self.text(last + 1)):
            return True
        whole = at == 0 and last == len(self.marks) - 1 and self.expects not in ("number", "claim")
        listed = bool({self.text(at - 1), self.text(last + 1)} & {",", ";"}) and at not in self.around
        return whole or listed or self.text(at - 1) == "∈" or self._in_a_set(at)

    def _in_a_set(self, at: int) -> bool:
        around = self.around.get(at)
        return around in self.sets or (around is None and self.expects == "set")

    def _slots(self, at: int, build: Any, slots: list[Stretch]) -> None:
        self.add("NOTATION", at, build)
        for first, last in slots:
            self.add("SLOT", first)
            if self._quoted(first) != last:
                self.stretch(first, last)
            else:
                self._add_quoted(first)
        self.add("END", at)

    def _quoted(self, at: int) -> int | None:
        """Where words set as text from `at` end, unless they are a name of the question."""
        quoted = self.marks[at].quoted
        return at + quoted[0] if quoted and quoted[1] not in self.vocabulary.names else None

    def _add_quoted(self, at: int) -> int:
        count, words = self.marks[at].quoted or (1, self.text(at))
        return self.add("NAME", at, w.Words(words)) + count - 1

    def _notation(self, at: int, end: int) -> int | None:
        """The question's notation, unless one of its names is as long; failing both, a usual one."""
        text = "P" if self.text(at) == "Pr" else self.text(at)
        if text == "{" and self.text(self.pairs[at] + 1) in ("'", "^"):
            text = self.text(at + 1)
        own, usual = self.vocabulary.templates.get(text, ()), usual_notation().get(text, ())
        if (not own and not usual) or (text in ("^", "_") and self._after_an_operand()):
            return None
        name = name_at(self.marks, at)
        reach = name.end if name and name.spelt in self.vocabulary.names else at
        for parts, meant in own:
            if (found := match(parts, self.marks, self.pairs, at, end)) and found[1] > reach:
                if isinstance(meant, Notation):
                    self._slots(at, partial(_applied, meant), found[0])
                else:
                    self.add("NAME", at, meant)
                return found[1]
        if reach > at + 1 or (text in ("C", "B", "d") and text in self.vocabulary.stems):
            return None
        if text == "frac" and "d" in self.vocabulary.names and self.text(at + 2) == "d" and self.text(at + 3) != "}":
            return None
        for item in usual:
            found = match(item.parts, self.marks, self.pairs, at, end)
            if found and item.fits([[mark.text for mark in self.marks[first:last]] for first, last in found[0]]):
                self._slots(at, item.build, found[0])
                return found[1]
        return None

    def _after_an_operand(self) -> bool:
        return self._after_a_value() or (bool(self.pieces) and self.pieces[-1].type in ("FUNCTION", "INTEGRAL"))

    def _word(self, at: int, end: int) -> int:
        mark, names = self.marks[at], self.vocabulary.names
        text, following = mark.text, self.text(at + 1)
        wordy = mark.kind == "letters" or (len(text) > 1 and text not in GREEK and text not in self.vocabulary.stems)
        if wordy and (after := self._member(at, end)):
            return after
        if mark.kind == "letters":
            raise Unreadable(f"“{text[:20]}” is not a symbol of the question or a known function", mark.at)
        raised = self.text(at - 1) == "^" and len(self.pieces) > 1 and self.pieces[-2].type in ("FUNCTION", "INTEGRAL")
        name = name_at(self.marks, at, subscripts=not raised)
        if name is None:
            raise Unreadable("an accent must stand on one letter", mark.at)
        if name.end > end:
            name = Name(text, "", (), at + 1)
        if text == "d" and self.integrals and (variable := name_at(self.marks, at + 1)):
            last = variable.end >= len(self.marks) or self.marks[variable.end].kind == "sign"
            if "d" not in names or last or (self.integrals > 1 and self.text(variable.end) == "d"):
                self.integrals -= 1
                self.add("DIFFERENTIAL", at, self._symbol(variable))
                return variable.end
        called = following in ("(", "[", "{", "\\{")
        # Γ(…) and Φ(…) stay functions beside symbols γ and φ, whose names differ in case.
        if name.spelt not in names and text not in names and mark.kind != "accent":
            if after := self._keyword(at) or self._function(at, called):
                return after
            if text in CONSTANTS and (name.end == at + 1 or text not in ("e", "pi") or name.below is None):
                self.add("NAME", at, CONSTANTS[text])
                if text == "e" and self._lost_its_caret(at + 1) and self.forks.second("pasted exponent"):
                    self.add("SCRIPT", at, text="^")
                return at + 1
        if self.text(at - 1) not in ("^", "_") and (after := self._power_first(at, name)):
            return after
        if name.spelt in names:
            self.add("NAME", at, names[name.spelt])
            return name.end
        return self._stranger(at, name)

    def _lost_its_caret(self, at: int) -> bool:
        """Whether e-λt or e-(t/a), as pasted from a PDF, may have been a power."""
        ahead = [mark for mark in self.marks[at : at + 3] if not mark.spaced]
        if self.text(at) != "-" or len(ahead) < 2:
            return False
        named = any(mark.kind == "word" or mark.text == "(" for mark in ahead[1:])
        return named and (ahead[1].kind != "sign" or ahead[1].text == "(")

    def _power_first(self, at: int, name: Name) -> int | None:
        """σ^2_0 is σ₀²."""
        if self.text(name.end) != "^" or self.text(below := self.pairs.get(name.end + 1, name.end + 1) + 1) != "_":
            return None
        after = self.pairs.get(below + 1, below + 1) + 1
        whole = name_at(self.marks[at : name.end] + self.marks[below:after], 0)
        if whole is None or not whole.below or self.indices.intersection(x.text for x in self.marks[below:after]):
            return None
        self.add("NAME", at, self._symbol(whole))
        self.stretch(name.end, below)
        return after

    def _member(self, at: int, end: int) -> int | None:
        """Words that are a whole member of a set, as in {pump A, valve}."""
        last = at
        while last < end and self.marks[last].kind != "sign":
            last += 1
        if self.text(at) in CONSTANTS or self.text(at) in FUNCTIONS or self.text(at) in KEYWORDS or last == at:
            return None
        if self.marks[at].kind == "accent" or not stands_alone(self.marks, at, last - 1) or not self._in_a_set(at):
            return None
        self.add("NAME", at, w.Words("".join(" " * x.spaced + x.text for x in self.marks[at:last]).strip()))
        return last

    def _keyword(self, at: int) -> int | None:
        text = self.text(at)
        brackets = self.text(at - 1) in CLOSING and self.text(at + 1) in CLOSERS
        if text in ("U", "u") and brackets and self._holds_items(at + 1):
            return self.add("UNION", at)
        if text == "C" and self._after_a_value() and not self.marks[at].spaced and self.text(at - 1) not in CLOSING:
            ahead = self.marks[at + 1 : at + 2]
            if ahead and not ahead[0].spaced and (ahead[0].text.isdigit() or ahead[0].text in tuple("rkxmij")):
                return self.add("BY", at, text="C") if "C" not in self.vocabulary.stems else None
        if text == "emptyset":
            return self.add("NAME", at, w.Collection())
        if text in ("between", "from") and not self.pieces:
            joint = next((i for i in range(at, len(self.marks)) if self.text(i) in ("and", "to")), None)
            if joint is not None:
                self.marks = [*self.marks[:joint], self.marks[joint]._replace(text="to"), *self.marks[joint + 1 :]]
                return at + 1
        if text == "else" and (self.text(at + 1) in CLOSING or not self.text(at + 1)):
            self._condition(at)
            return self.add("NAME", at, S.true)
        if text == "else" and self.pieces and self.pieces[-1].type == "SEPARATOR":
            return at + 1
        if text in KEYWORDS or (text == "choose" and self._after_a_value() and self.text(at + 1) != "("):
            if (meant := _MEANS.get(text, text)) not in _TYPES:
                raise Unreadable(f"“{text}” cannot be read here", self.marks[at].at)
            return self.add(_TYPES[meant], at, text=meant)
        return None

    def _holds_items(self, at: int) -> bool:
        inside = outermost(self.pairs, at + 1, self.pairs[at])
        return self.text(at) in ("{", "\\{") or any(self.text(i) in (",", ";") for i in inside)

    def _function(self, at: int, called: bool) -> int | None:
        text, following = self.text(at), self.text(at + 1)
        if text in ("Sigma", "Pi") and following == "_" and "=" in (self.text(at + 4), self.text(at + 5)):
            return self.add("FUNCTION", at, "sum" if text == "Sigma" else "prod")
        if (function := FUNCTIONS.get(text)) is None:
            return None
        if text in GREEK:
            if not (following in ("(", "[") or (text == "Phi" and following in ("^", "{"))):
                return None
            if text in ("beta", "gamma") and self._holds_items(at + 1):
                function = sp.beta if text == "beta" else sp.lowergamma
            elif text == "beta":
                return None
        if function == "int" and following in ("_", "^"):
            self.integrals += 1
            return self.add("INTEGRAL", at)
        based = function is sp.log and following in ("2", "10") and not self.marks[at + 1].spaced
        if based and (self.text(at + 2) == "(" or (self.text(at + 2).isalnum() and not self.forks.second("base"))):
            self.add("FUNCTION", at, function)
            return self.add("SCRIPT", at, text="_")
        self.add("CALL" if called else "FUNCTION", at, function)
        if following == "-":
            # The sign in exp -λt begins the argument.
            self.pieces.append(Piece("BY", "", self.marks[at].at))
        return at + 1

    def _symbol(self, name: Name) -> Basic:
        known = self.vocabulary.names.get(name.spelt)
        return sp.Symbol(name.spelt, real=True) if known is None else known

    def _stranger(self, at: int, name: Name) -> int:
        """A name that the question does not have."""
        if name.below and self.indices.intersection(x.text for x in self.marks[slice(*name.below)]):
            family = None if name.decorations else self.vocabulary.family(name.stem)
            head = name._replace(subscript="").template
            self._slots(at, partial(_applied, family or Notation(head + "_{#1}")), [name.below])
            return name.end
        digit = name.subscript and not name.below and name.end == at + 2
        if digit and name.stem in self.vocabulary.names and self.vocabulary.family(name.stem) is None:
            # p2 may be a pasted p², or p × 2.
            self.add("NAME", at, self.vocabulary.names[name.stem])
            return self.add("BY", at, text="*") if self.forks.second("digit") else self.add("SCRIPT", at, text="^")
        called = self.text(name.end) in ("(", "[") and not self.marks[name.end].spaced
        if called and self.text(at - 1) not in ("^", "_") and (after := self._unknown_function(at, name)):
            return after
        self.add("NAME", at, self._symbol(name))
        return name.end

    def _unknown_function(self, at: int, name: Name) -> int | None:
        """R(t) and P(T > t) are quantities with no definition, where p(1 - p) is a product."""
        first, last = name.end, self.pairs[name.end]
        inside = [self.marks[i] for i in outermost(self.pairs, first + 1, last)]
        head = name.template
        event = any(mark.text in RELATIONS or mark.text in ("∣", "∩", "∪") for mark in inside)
        if inside and (event or (name.stem in _OPERATORS and not any(x.text in "+-" for x in inside))):
            spelt = "".join(latex_word(x.text) for x in self.marks[first + 1 : last] if x.text not in ("{", "}", "#"))
            self.add("NAME", at, Notation(f"{head.replace('Pr', 'P')}({spelt})")())
            return last + 1
        lettered = name.stem[0].isupper() or name.stem in ("f", "g", "h", "lambda", "phi") or name.decorations
        if not inside or not lettered or self.text(first) != "(" or any(x.text in ("+", "-") for x in inside):
            return None
        cuts = [first, *(i for i in outermost(self.pairs, first + 1, last) if self.text(i) in (",", ";")), last]
        if len(cuts) > 10:
            return None
        notation = Notation(f"{head}({', '.join(f'#{i}' for i in range(1, len(cuts)))})")
        self._slots(at, partial(_applied, notation), [(cuts[i] + 1, cuts[i + 1]) for i in range(len(cuts) - 1)])
        return last + 1
