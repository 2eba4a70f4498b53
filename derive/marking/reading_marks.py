"""Plain text, LaTeX and Unicode as one stream of numbers, words and signs, each with its place in the text."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from derive.marking.reading_faults import Unreadable


class Mark(NamedTuple):
    kind: str
    """One of number, sign, accent, command, letters (a run that may be a product) and word (one that is not)."""
    text: str
    at: int
    spaced: bool = False
    quoted: tuple[int, str] | None = None
    """On the first mark of a stretch that LaTeX sets as text: how many marks it has, and its words."""
    opens: bool | None = None
    """On a bar: whether it opens, where LaTeX says so."""


def _spellings(table: dict[str, str]) -> dict[str, str]:
    return {typed: meant for meant, spellings in table.items() for typed in spellings.split()}


GREEK = _spellings(
    {
        **{"alpha": "α", "beta": "β ß", "gamma": "γ", "delta": "δ", "epsilon": "ε ϵ varepsilon", "zeta": "ζ"},
        **{"eta": "η", "theta": "θ ϑ vartheta", "iota": "ι", "kappa": "κ", "lambda": "λ lamda", "mu": "μ µ"},
        **{"nu": "ν", "xi": "ξ", "pi": "π", "rho": "ρ ϱ varrho", "sigma": "σ", "tau": "τ", "upsilon": "υ"},
        **{"phi": "φ ϕ varphi", "chi": "χ", "psi": "ψ", "omega": "ω", "Gamma": "Γ", "Delta": "Δ ∆", "Theta": "Θ"},
        **{"Lambda": "Λ", "Xi": "Ξ", "Pi": "Π", "Sigma": "Σ", "Phi": "Φ Ф", "Psi": "Ψ", "Omega": "Ω", "ell": "ℓ"},
    }
)
GREEK |= {name: name for name in GREEK.values()}
ACCENTS = _spellings(
    {
        "hat": "\\hat \\widehat \u0302",
        "bar": "\\bar \\overline \u0304 \u0305",
        "tilde": "\\tilde \\widetilde \u0303",
        "dot": "\\dot \u0307",
    }
)
_SIGNS = {sign: sign for sign in "+-*/^_!%'()[]{}|,;:=<>&#≈≠≤≥∈∉∼⇔⇒∪∩±∓→…√⌊⌋⌈⌉⟨⟩"} | _spellings(
    {
        "-": "− – — ‐ ‑ ‒ ﹣",
        "*": r"× · ⋅ ∙ • ∗ \times \cdot \ast \star",
        "/": r"÷ ⁄ ∕ \div \slash",
        "^": "** ˆ",
        "%": r"\%",
        "'": r"′ ’ \prime",
        "#": r"\#",
        "_": r"\_",
        "|": r"∣ \vert \lvert \rvert",
        "∣": r"\mid",
        "[": r"\lbrack",
        "]": r"\rbrack",
        "\\{": r"\{ \lbrace",
        "\\}": r"\} \rbrace",
        "⌊": r"\lfloor",
        "⌋": r"\rfloor",
        "⌈": r"\lceil",
        "⌉": r"\rceil",
        "⟨": r"\langle",
        "⟩": r"\rangle",
        "=": r"== := ≡ \equiv",
        "≈": r"≃ ≅ ≐ ~= =~ \approx \simeq \cong \doteq \approxeq",
        "≠": r"!= <> \ne \neq",
        "<": r"\lt",
        ">": r"\gt",
        "≤": r"<= =< ⩽ ≦ \le \leq \leqslant",
        "≥": r">= ⩾ ≧ \ge \geq \geqslant",
        "∈": r"∊ \in",
        "∉": r"\notin",
        "∼": r"~ \sim",
        "⇔": r"<=> ⟺ \iff \Leftrightarrow \Longleftrightarrow",
        "⇒": r"=> ⟹ \implies \Rightarrow \Longrightarrow",
        "∪": r"⋃ \cup",
        "∩": r"\cap",
        "±": r"+/- \pm",
        "∓": r"\mp",
        "→": r"-> \to \rightarrow",
        "…": r"... ⋯ \ldots \cdots \dots \vdots \ddots",
        ";": "\\\\",
        "frac": r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac",
        "binom": r"\binom \dbinom \tbinom",
        "root": r"\sqrt",
        "choose": r"\choose",
        "over": r"\over",
    }
)
_WORDS = GREEK | _spellings(
    {
        "oo": r"∞ \infty",
        "emptyset": r"∅ Ø \varnothing",
        "Reals": "ℝ",
        "sum": "∑",
        "prod": "∏",
        "int": "∫",
        "partial": "∂",
        "cbrt": "∛",
        "and": r"∧ \land \wedge",
        "or": r"∨ \lor \vee",
    }
)
_ABOVE, _BELOW = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵃᵇᶜᵈᵉᵏᵐᵖʳᵗˣʸᵅᵝ", "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₓₕₖₗₘₙₚₛₜᵢⱼᵣ"
_THIN = r"(?:[ \u00a0\u2009\u202f~]|\\[, ;]\ ?)"
_DIGITS = r"(?:[0-9]+(?:\.[0-9]+|\.(?![.\w]))?|\.[0-9]+)(?:[eE][-+−–]?[0-9]+(?![0-9]*\.[0-9]))?"
# Digits in threes, or a very long number that runs over lines.
_GROUPED = re.compile(
    r"(?:[0-9]+\.[0-9]{8,}\s+|[0-9]{10,}\s+)(?:[0-9]{10,}\s+)*[0-9]+"
    rf"|[1-9][0-9]{{0,2}}(?:(?:{_THIN}|,\\!\s*|')[0-9]{{3}}(?![0-9]))+(?:\.[0-9]+)?"
    rf"|[0-9]+\.[0-9]{{3}}(?:{_THIN}[0-9]{{3}}(?![0-9]))+(?:{_THIN}[0-9]{{1,2}}(?![0-9.]))?"
)
# LaTeX's 0{,}25 parts no items. It is a decimal, unless it can be thousands, as 1{,}250 can.
_BRACED_DECIMAL = re.compile(
    r"(?![1-9][0-9]{0,2}\{,\}[0-9]{3}(?![0-9]))[0-9]+\{,\}[0-9]++(?!\{,\}|\.[0-9]|[eE][-+]?[0-9])"
)
_FONTS = r"text(?:rm|it|bf|sf|tt|normal)?|mbox|math(?:rm|it|bf|sf|cal|scr|tt)|operatorname\*?|bm|boldsymbol"
_PIECE = re.compile(
    rf"""(?P<number>{_DIGITS})
    |(?P<letters>[A-Za-z]+)
    |(?P<blank>(?:[\s$`\u200b\u2061-\u2063\ufeff]|\\[,;:!\s()\[\]]|\\(?:q?quad|displaystyle|textstyle|(?:no)?limits
        |allowbreak|nonumber|rm)(?![A-Za-z])|\{{\}}(?=\s*[-+^_=])|~(?=\\))+)
    |(?P<sizing>\\(?:left|right|middle|[bB]igg?[lrm]?)(?![A-Za-z])\.?)
    |(?P<degree>°|\^\s*(?:\\circ|\{{\\circ\}})|\\degree)
    |(?P<comma>\{{,\}})
    |(?P<reals>\\mathbb\s*\{{R\}}|\\mathrm\{{I\\!R\}})
    |\\(?:{_FONTS})\s*\{{(?P<text>(?:[^{{}}\\^_]|\\[ ,%])*)\}}
    |(?P<font>\\(?:{_FONTS}|mathbb)(?![A-Za-z]))
    |(?P<box>\\(?:boxed|fbox|underline)\s*\{{)
    |(?P<environment>\\(?:begin|end)\s*\{{[a-zA-Z*]+\}})
    |(?P<above>[{_ABOVE}]+)
    |(?P<below>[{_BELOW}]+(?:[.,][₀-₉]+)*)
    |(?P<other>(?<=\s)!=|\\[A-Za-z]+|\\.|<=>|\+/-|\.\.\.|\*\*|[<>=:~]=|=[<>~]|<>|->|.)""",
    re.VERBOSE | re.DOTALL,
)
_FRACTIONS = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅐⅛⅜⅝⅞⅑⅒"
_OPENS = dict.fromkeys((r"\left", r"\lvert", r"\bigl", r"\Bigl"), True)
_OPENS |= dict.fromkeys((r"\right", r"\rvert", r"\bigr", r"\Bigr"), False)
_MATRIX = re.compile(r"[pb]?matrix|smallmatrix")


def marks(text: str) -> list[Mark]:
    """The marks of `text`. Only spacing and presentation leave no mark."""
    scanner = _Scanner()
    scanner.scan(text, None, 0)
    return scanner.marks


class _Scanner:
    def __init__(self) -> None:
        self.marks: list[Mark] = []
        self.spaced = False
        self.boxes: list[bool] = []  # for each open brace, whether it only frames its content
        self.owed: dict[int, int] = {}  # by depth of braces, the arguments that a \frac still lacks
        self.in_matrix = False
        self.opens: bool | None = None

    def add(self, kind: str, text: str, at: int) -> None:
        self.marks.append(Mark(kind, text, at, self.spaced, opens=self.opens if text == "|" else None))
        self.spaced, self.opens = False, None

    def signs(self, signs: str, at: int) -> None:
        for sign in signs.split():
            self.add("number" if sign.isdigit() else "sign", sign, at)

    def scan(self, text: str, place: int | None, start: int, letters: str = "letters") -> None:
        """`place` is where `text` stands, if it is not a stretch of the answer beginning at `start`."""
        position = 0
        while found := _PIECE.match(text, position):
            kind, typed = found.lastgroup, found[0]
            at = start + position if place is None else place
            depth = len(self.boxes)
            if self.owed.get(depth) and kind not in ("blank", "font"):
                self.owed[depth] -= 1
                typed = typed[0] if kind in ("number", "letters") and typed[0] != "." else typed
            elif kind == "number" and self._last() not in ("^", "_") and (grouped := _GROUPED.match(text, position)):
                self.add("number", re.sub(r"[^0-9.]", "", grouped[0]), at)
                position = grouped.end()
                continue
            elif not text.endswith("{,}", 0, position) and (decimal := _BRACED_DECIMAL.match(text, position)):
                self.add("number", decimal[0].replace("{,}", "."), at)
                position = decimal.end()
                continue
            position += len(typed)
            self.opens = _OPENS.get(typed, self.opens)
            if kind == "number":
                self.add("number", re.sub("[−–]", "-", typed).lower().rstrip("."), at)
            elif kind == "letters":
                self.add(letters, typed, at)
            elif kind == "blank":
                self.spaced = True
            elif kind == "text":
                first = len(self.marks)
                self.scan(found["text"], place, start + found.start("text"), "word")
                if typed.startswith(r"\text") and (count := len(self.marks) - first):
                    self.marks[first] = self.marks[first]._replace(quoted=(count, found["text"].strip()))
            elif kind in ("above", "below"):
                self.signs("^ {" if kind == "above" else "_ {", at)
                self.scan(unicodedata.normalize("NFKC", typed).replace("ɑ", "α"), at, 0)
                self.signs("}", at)
            elif kind == "comma":
                self.signs(",", at)
            elif kind in ("reals", "degree"):
                self.add("word", "Reals" if kind == "reals" else kind, at)
            elif kind == "box":
                self.boxes.append(True)
            elif kind == "environment":
                self._environment(typed, at)
            elif kind == "other":
                self._other(typed, at)

    def _last(self) -> str:
        return self.marks[-1].text if self.marks else ""

    def _environment(self, typed: str, at: int) -> None:
        name, begins = typed[typed.index("{") + 1 : -1], typed.startswith(r"\begin")
        while not begins and self._last() in (";", ",", "."):
            self.marks.pop()
        if name in ("cases", "dcases"):
            self.signs("(" if begins else ")", at)
        elif _MATRIX.fullmatch(name):
            if not begins and [mark.text for mark in self.marks[-2:]] == [";", "⟨"]:
                self.marks[-2:] = []
                self.signs("⟩", at)
            else:
                self.signs("⟨ ⟨" if begins else "⟩ ⟩", at)
            self.in_matrix = begins
        elif name.rstrip("*") not in ("equation", "displaymath", "math"):
            raise Unreadable(f"the environment {name[:20]} is not known", at)

    def _other(self, typed: str, at: int) -> None:
        if self.in_matrix and typed in ("&", "\\\\"):
            self.signs(";" if typed == "&" else "⟩ ; ⟨", at)
        elif sign := _SIGNS.get(typed):
            if typed == "\\\\" and self._last() in (",", ";"):
                self.marks.pop()
            elif sign == "{":
                self.boxes.append(False)
            elif sign == "}" and self.boxes and self.boxes.pop():
                return
            elif sign in ("frac", "binom"):
                self.owed[len(self.boxes)] = 2
            self.add("sign", sign, at)
        elif typed in ACCENTS:
            self._accent(typed, at)
        elif typed in _WORDS or (typed[0] == "\\" and typed[1:].isalpha()):
            self.add("word" if typed in _WORDS else "command", _WORDS.get(typed, _WORDS.get(typed[1:], typed[1:])), at)
        elif typed in _FRACTIONS:
            above, below = unicodedata.normalize("NFKC", typed).split("⁄")
            self.signs(f"vulgar {above} {below}", at)
        elif typed == "." and self.marks:
            self.add("sign", ".", at)
        elif (simple := unicodedata.normalize("NFKD", typed)) != typed:
            self.scan(simple, at, 0)
        elif typed.isalpha():
            self.add("word", typed, at)
        else:
            shown = typed if typed.isprintable() else ascii(typed)[1:-1]
            raise Unreadable(f"“{shown}” is not a sign that can be read", at)

    def _accent(self, typed: str, at: int) -> None:
        if typed[0] == "\\":
            self.add("accent", ACCENTS[typed], at)
            return
        if not self.marks or self.marks[-1].kind not in ("letters", "word"):
            raise Unreadable("an accent must stand on a letter", at)
        letter = self.marks.pop()
        if letter.kind == "letters" and len(letter.text) > 1:
            self.marks.append(letter._replace(text=letter.text[:-1]))
            letter = Mark("letters", letter.text[-1], at - 1)
        self.marks += [Mark("accent", ACCENTS[typed], letter.at, letter.spaced), letter._replace(spaced=False)]
