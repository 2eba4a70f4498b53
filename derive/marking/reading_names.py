"""The names that an answer may use: the question's symbols and notation first, then the usual functions."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy import Basic, S

from derive.kernel import distributions as laws
from derive.kernel.notation import Named, Notation, sequence
from derive.kernel.written import Over
from derive.marking.reading_brackets import oriented, text_at
from derive.marking.reading_faults import Unreadable
from derive.marking.reading_marks import ACCENTS, GREEK, Mark, marks

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch")
INVERSES: dict[Any, Any] = {getattr(sp, name): getattr(sp, "a" + name) for name in _CIRCULAR}
INVERSES |= {laws.NormalCdf: laws.NormalQuantile, sp.erf: sp.erfinv, sp.erfc: sp.erfcinv}
FUNCTIONS: dict[str, Any] = {
    **{name: getattr(sp, name) for name in (*_CIRCULAR, "exp", "erf", "erfc", "erfinv", "floor", "sign", "LambertW")},
    **{prefix + name: getattr(sp, "a" + name) for name in _CIRCULAR for prefix in ("a", "arc")},
    **{name: getattr(sp, name) for name in ("factorial", "uppergamma", "lowergamma", "gamma", "beta")},
    **{law.__name__: law for law in laws.Tabulated.__subclasses__()},
    **dict.fromkeys(("binomial", "binom", "nCr", "comb", "choose"), sp.binomial),
    **dict.fromkeys(("Phi", "pnorm", "normcdf"), laws.NormalCdf),
    **dict.fromkeys(("qnorm", "invNorm", "norminv", "probit"), laws.NormalQuantile),
    **{"abs": sp.Abs, "Abs": sp.Abs, "ceil": sp.ceiling, "ceiling": sp.ceiling, "Gamma": sp.gamma, "sgn": sp.sign},
    **{"max": sp.Max, "min": sp.Min, "log": sp.log, "cosec": sp.csc, "cosech": sp.csch, "tg": sp.tan},
    # These are not one sympy function each, and are built by name.
    **{name: name for name in ("ln", "lg", "sqrt", "cbrt", "sum", "prod", "lim", "int", "diff", "Piecewise")},
    **{name: name for name in ("qchisq", "pchisq", "qt", "pt", "Interval")},
    **{"product": "prod", "limit": "lim", "integral": "int", "integrate": "int", "Rational": "ratio"},
    **{"cases": "Piecewise", "derivative": "diff"},
}
FUNCTIONS |= {
    spelt: FUNCTIONS[name]
    for name in "exp ln log sqrt sin cos tan max min sum product integral limit erf abs".split()  # noqa: SIM905
    for spelt in (name.title(), name.upper())
}
CONSTANTS: dict[str, Basic] = {
    "degree": Over(S.Pi, 180),
    **dict.fromkeys(("oo", "inf", "infty", "infinity", "Inf", "Infinity"), S.Infinity),
    **{"e": S.Exp1, "pi": S.Pi, "Reals": S.Reals, "true": S.true, "True": S.true, "false": S.false, "False": S.false},
}
KEYWORDS = frozenset(
    "and or in if for when otherwise else elsewhere to between from union emptyset percent partial".split()  # noqa: SIM905
)
_DECORATIONS = frozenset({*ACCENTS.values(), "star", "prime", "plus", "minus"})
_PROSE = frozenset(
    "is it so the of no not yes my we on as at be by do an am are but was all any per idk ok um hmm ans see nan".split()  # noqa: SIM905
)
_INSIDE_A_RUN = frozenset({*GREEK, "sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "ln", "log", "sqrt", "erf"})
_MOST_STRANGERS_IN_A_RUN = 3
_LONGEST_NAME = 40
_BRACES = ("{", "}")


class Name(NamedTuple):
    """A name as found in the marks, up to `end`. `below` is the stretch of marks of its subscript."""

    stem: str
    subscript: str
    decorations: tuple[str, ...]
    end: int
    below: tuple[int, int] | None = None

    @property
    def spelt(self) -> str:
        """X_1 for X1, X₁ and X_{1} alike, and lambda_hat for λ̂."""
        subscript = f"{{{self.subscript}}}" if re.search(r"[^\w,]", self.subscript) else self.subscript
        return "_".join(filter(None, (self.stem, subscript, *sorted(self.decorations))))

    @property
    def template(self) -> str:
        """As the LaTeX of a notation."""
        head = latex_word(self.stem).strip() + (f"_{{{self.subscript}}}" if self.subscript else "")
        for decoration in self.decorations:
            head = {"prime": head + "'", "star": head + "^*"}.get(decoration, f"\\{decoration}{{{head}}}")
        return head


def latex_word(word: str) -> str:
    return f"\\{word} " if word in GREEK else word


def name_at(found: list[Mark], start: int, subscripts: bool = True) -> Name | None:
    """The letter at `start` with its accents, subscripts and stars."""
    at, owed, decorations = start, 0, []
    while at < len(found) and found[at].kind == "accent":
        decorations.append(found[at].text)
        braced = text_at(found, at + 1) == "{"
        at, owed = at + 1 + braced, owed + braced
    if at >= len(found) or found[at].kind not in ("word", "letters"):
        return None
    stem, below, index = found[at].text, [], None
    at += 1
    while at < len(found):
        mark, ahead = found[at], [x.text for x in found[at + 1 : at + 4]]
        if mark.text == "}" and owed:
            at, owed = at + 1, owed - 1
        elif not subscripts and not owed:
            break
        elif mark.text.isdigit() and not mark.spaced and found[at - 1].text == stem and stem != "e":
            below.append(mark.text)
            at += 1
        elif mark.text == "_" and ahead:
            end = _after_group(found, at + 1)
            if end == at + 2 and found[at + 1].kind == "sign":
                break
            typed = "".join(x.text for x in found[at + 1 : end] if x.text not in _BRACES)
            if typed in _DECORATIONS:
                decorations.append(typed)
            else:
                below.append(typed)
                index = (at + 1, end)
            at = end
        elif mark.text == "'" or (mark.text in ACCENTS.values() and mark.kind == "word" and not mark.spaced):
            decorations.append("prime" if mark.text == "'" else mark.text)
            at += 1
        elif mark.text == "^" and (ahead[:1] == ["*"] or ahead in (["{", "*", "}"], ["{", "'", "}"])):
            decorations.append("prime" if ahead[1:2] == ["'"] and ahead[0] == "{" else "star")
            at += 2 if ahead[0] == "*" else 4
        else:
            break
    return None if owed else Name(stem, "_".join(below), tuple(decorations), at, index)


def _after_group(found: list[Mark], start: int) -> int:
    depth = 0
    for index in range(start, len(found)):
        depth += (found[index].text in ("{", "(")) - (found[index].text in ("}", ")"))
        if depth <= 0:
            return index + 1
    return len(found)


def _marks_of(name: str) -> list[Mark]:
    try:
        found = oriented(marks(name))
    except Unreadable:
        return []
    return [
        x._replace(kind="word", text=GREEK.get(x.text, x.text)) if x.kind in ("letters", "command") else x
        for x in found
    ]


def pattern(template: str) -> tuple[str | int, ...]:
    """The marks of a template without its braces, and a slot as its number from 0."""
    found = _marks_of(re.sub(r"(?<!\\)#(\d)", r"{#\1}", template))
    return tuple(
        int(mark.text) - 1 if text_at(found, i - 1) == "#" and mark.text.isdigit() else mark.text
        for i, mark in enumerate(found)
        if mark.text not in _BRACES and not (mark.text == "#" and text_at(found, i + 1).isdigit())
    )


def _whole_name(typed: str) -> Name | None:
    typed = re.sub(r"(?<=\w)\*$", "^*", typed)
    fused = re.fullmatch(r"([A-Za-z]+?)(hat|bar|tilde|star)(\d*)", typed)
    if fused and (len(fused[1]) == 1 or fused[1] in GREEK):
        typed = f"{fused[1]}{fused[3]}_{fused[2]}"
    found = _marks_of(typed)
    name = name_at(found, 0)
    return name if name and name.end == len(found) else None


class Vocabulary:
    """The question's own names."""

    def __init__(self, symbols: Iterable[Basic], notations: Iterable[Notation | Named]) -> None:
        self.names: dict[str, Basic] = {}
        self.stems: set[str] = set()
        self.subscripts: set[str] = {"max", "min", *_DECORATIONS}
        self.templates: dict[str | int, list[tuple[tuple[str | int, ...], Notation | Basic]]] = {}
        self._members: dict[str, dict[int, Basic]] = {}
        for symbol in symbols:
            self._learn(getattr(symbol, "name", str(symbol)), symbol)
        for item in notations:
            notation = item.notation if isinstance(item, Named) else item
            self._learn(notation.template, notation if re.search(r"#\d", notation.template) else notation())
        for templates in self.templates.values():
            templates.sort(key=lambda template: -sum(isinstance(part, str) for part in template[0]))

    def _learn(self, typed: str, meant: Notation | Basic) -> None:
        if not isinstance(meant, Notation) and (name := _whole_name(typed)):
            self.names.setdefault(name.spelt, meant)
            self.stems.add(name.stem)
            self.subscripts.update(name.subscript.split("_"))
            if name.subscript.isdigit() and not name.decorations:
                self._members.setdefault(name.stem, {})[int(name.subscript)] = meant
        elif (parts := pattern(typed)) and isinstance(parts[0], str):
            self.templates.setdefault(parts[0], []).append((parts, meant))
            words = [part for part in parts if isinstance(part, str) and part.isalpha()]
            self.stems.update(
                word for word in words if word not in _DECORATIONS and (len(word) > 1 or word == words[0])
            )

    def family(self, stem: str) -> Notation | None:
        """p₁, p₂, … as one notation, for a sum over pᵢ."""
        return sequence(stem + "_{#1}", self._members[stem]) if stem in self._members else None

    def split(self, found: list[Mark]) -> list[Mark]:
        """With each run of letters as its names: np as n and p. A run that is no product stays as letters."""
        done: list[Mark] = []
        for index, mark in enumerate(found):
            if mark.kind == "command":
                if not self._is_known(mark.text):
                    raise Unreadable(f"the command \\{mark.text[:20]} is not known", mark.at)
                done.append(mark._replace(kind="word"))
            elif mark.kind != "letters":
                done.append(mark)
            else:
                below = text_at(found, index - 1) == "_" or (text_at(found, index - 2), text_at(found, index - 1)) == (
                    "_",
                    "{",
                )
                words, at = self._words(mark.text, below, text_at(found, index + 1) == "("), mark.at
                for word in words:
                    done.append(Mark("word", GREEK.get(word, word), at, mark.spaced and at == mark.at))
                    at += len(word)
                done += [] if words else [mark]
        return done

    def _is_known(self, word: str) -> bool:
        return word in self.stems or word in FUNCTIONS or word in CONSTANTS or word in KEYWORDS or word in GREEK

    def _words(self, run: str, below: bool, called: bool) -> list[str]:
        if len(run) == 1 or run in self.stems or (below and run in self.subscripts):
            return [run]
        if len(run) == 2 and all(x in self.stems for x in run) and run not in ("ln", "or", "if", "in", "oo"):
            return list(run)
        if run in ("pt", "qt", "tg", "lg", "nCr") and not called:
            return list(run)
        if self._is_known(run):
            return [run]
        if len(run) > _LONGEST_NAME:
            return []
        # The fewest letters that the question does not have, and then the fewest names.
        best: list[tuple[int, int, list[str]]] = [(0, 0, [])]
        for end in range(1, len(run) + 1):
            options = []
            for start, (strangers, count, words) in enumerate(best):
                word = run[start:end]
                own = word in self.stems or word in ("e", "d")
                if own or word in _INSIDE_A_RUN or (start and word in ACCENTS.values()) or len(word) == 1:
                    strange = len(word) == 1 and not own
                    options.append((strangers + strange, count + 1 + (not own), [*words, word]))
            best.append(min(options))
        strangers, _, words = best[-1]
        if not strangers:
            return words
        if (
            (below and len(run) > 2)
            or (run.isupper() and len(run) > 2 and strangers > 1)
            or run in ("Var", "Cov", "Pr")
        ):
            return [run]
        letters = sum(len(word) == 1 and word not in self.stems for word in words)
        prose = run.lower() in _PROSE or (called and strangers > 2) or (len(run) > 3 and strangers > 1 and letters > 2)
        return [] if prose or letters > _MOST_STRANGERS_IN_A_RUN else words


@lru_cache(maxsize=128)
def vocabulary(symbols: tuple[Basic, ...], notations: tuple[Notation | Named, ...]) -> Vocabulary:
    return Vocabulary(symbols, notations)
