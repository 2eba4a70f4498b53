"""How much room a piece of LaTeX mathematics takes, by TeX's own rules and the metrics of Latin Modern."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from string import ascii_letters
from typing import NamedTuple

from derive.typeset.characters import OPERATORS, RELATIONS

TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[A-Za-z]+\s*|\\.|#\d|.", re.DOTALL)
RELATION_TOKENS = frozenset({*RELATIONS.values(), "=", "<", ">", ":", r"\le", r"\ge", r"\ne", r"\rightarrow"})
OPERATOR_TOKENS = frozenset({*OPERATORS.values(), "+", "-", "*"})
OPERATOR_NAMES = frozenset(
    ["exp", "ln", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max", "lim", "sup", "inf", "det", "Pr"]
)


def _widths(names: str, hundredths: str) -> dict[str, float]:
    return {name: int(width) / 100 for name, width in zip(names, hundredths.split(), strict=True)}


# In em at ten points, with the italic correction.
_ITALIC = _widths(
    ascii_letters,
    "53 43 44 53 47 60 52 58 35 47 56 32 88 61 49 51 49 48 47 37 58 53 75 58 53 51 "
    "75 81 79 86 80 79 79 92 52 66 93 69 108 92 80 79 80 77 68 73 80 81 109 91 81 76",
)
_UPRIGHT = _widths(
    ascii_letters,
    "50 56 45 56 45 38 52 56 28 31 53 28 84 56 50 56 53 40 40 39 56 54 74 53 54 45 "
    "75 71 73 77 69 66 79 75 37 52 78 63 92 75 78 69 78 74 56 73 75 77 105 75 78 62",
)
_OTHERS = {
    name: width
    for width, names in {
        0.28: r". , ; : ! | ' [ ] \mid \vert \lvert \rvert",
        0.39: r"( ) \langle \rangle \iota \cdot",
        0.45: r"\lfloor \rfloor \lceil \rceil \ell \epsilon",
        0.50: r"0 1 2 3 4 5 6 7 8 9 / * ? \{ \} \$ \star \varepsilon \theta \xi \emptyset \prime",
        0.58: r"\gamma \delta \zeta \eta \kappa \nu \rho \tau \upsilon",
        0.62: r"\lambda \mu \pi \sigma \phi \beta \partial",
        0.69: r"\alpha \chi \psi \omega \varphi \Gamma \in \notin \cup \cap",
        0.78: r"+ - = < > \times \pm \leq \geq \le \ge \neq \simeq \approx \sim \Phi \Psi \Theta \Omega \& \_",
        0.84: r"\% \# \Delta",
        1.18: r"\cdots \ldots \dots \ddots",
    }.items()
    for name in names.split()
}
_SPACES = {r"\,": 0.17, r"\:": 0.23, r"\;": 0.28, r"\!": -0.16, "\\": 0.34, "~": 0.34, r"\quad": 1.0, r"\qquad": 2.0}
_TEXTS = frozenset(
    rf"\{x}" for x in ["text", "textrm", "textit", "textbf", "textsf", "texttt", "textnormal", "mbox", "operatorname"]
)
_ACCENTS = frozenset(
    rf"\{x}"
    for x in ["hat", "widehat", "bar", "overline", "underline", "tilde", "widetilde", "dot", "ddot", "vec", "check"]
)
_BOLD = frozenset({r"\bm", r"\boldsymbol", r"\mathbf", r"\mathcal", r"\mathit"})
# Each size of delimiter: how far it reaches from the axis, and its greatest width.
SIZES = {"big": (0.6, 0.59), "Big": (0.9, 0.67), "bigg": (1.2, 0.76), "Bigg": (1.5, 0.81)}
_SIZED = re.compile(r"\\([bB]igg?)[lrm]?")
# What the delimiters of an array take. Its columns stand one em apart.
_AROUND_COLUMNS = {r"\begin{cases}": 1.05, r"\begin{bmatrix}": 1.4}
AXIS = 0.25
_DISPLAY, _TEXT, _SCRIPT = 0, 1, 2
_HEIGHT_SCALE = (1.0, 1.0, 0.7, 0.5)
_WIDTH_SCALE = (1.0, 1.0, 0.82, 0.71)  # small type is cut wider


class Extent(NamedTuple):
    """A box, in em."""

    width: float = 0.0
    height: float = 0.0
    depth: float = 0.0

    @property
    def reach(self) -> float:
        """How far it goes from the axis on which delimiters are centred."""
        return max(self.height - AXIS, self.depth + AXIS)


@lru_cache(maxsize=8192)
def extent(tex: str, display: bool = True) -> Extent:
    """The box of `tex`, erring wide. A command that it does not know counts as one em."""
    return _row(_tokens(tex), _DISPLAY if display else _TEXT)


def _tokens(tex: str) -> list[str]:
    """Last first, so that reading is popping."""
    return [token.strip() or " " for token in reversed(TOKEN.findall(tex))]


def _argument(tokens: list[str], opening: str = "{", closing: str = "}") -> list[str]:
    while tokens and tokens[-1] == " ":
        tokens.pop()
    if tokens[-1:] != [opening]:
        return [tokens.pop()] if tokens else []
    tokens.pop()
    inside: list[str] = []
    level = 1
    while tokens and (level := level + (tokens[-1] == opening) - (tokens[-1] == closing)):
        inside.append(tokens.pop())
    del tokens[-1:]
    return inside[::-1]


def _row(tokens: list[str], style: int, letters: dict[str, float] = _ITALIC) -> Extent:
    width = height = depth = 0.0
    before = "start"
    while tokens:
        token = tokens.pop()
        if token == " ":
            continue
        if token in _SPACES:
            width += _SPACES[token] * _WIDTH_SCALE[style]
            continue
        if token in "^_":
            tokens.append(token)
            box, kind = Extent(), "ordinary"
        else:
            box, kind = _nucleus(token, tokens, style, letters)
        stacked = style == _DISPLAY and token[1:] in ("sum", "prod", "coprod", "min", "max", "lim", "sup", "inf")
        box = _with_scripts(box, tokens, style, stacked)
        if kind == "binary" and before in ("open", "relation", "binary", "comma", "operator"):
            kind = "ordinary"
        if style < _SCRIPT:
            width += _gap(before, kind)
        width, height, depth, before = width + box.width, max(height, box.height), max(depth, box.depth), kind
    return Extent(width, height, depth)


def _gap(left: str, right: str) -> float:
    if "relation" in (left, right):
        return 0.278
    if "binary" in (left, right):
        return 0.223
    if left == "comma" or (left == "operator" and right != "open"):
        return 0.167
    if right in ("operator", "inner") and left not in ("open", "start"):
        return 0.167
    return 0.167 if left == "inner" and right != "close" else 0.0


def _nucleus(token: str, tokens: list[str], style: int, letters: dict[str, float]) -> tuple[Extent, str]:
    wide, high = _WIDTH_SCALE[style], _HEIGHT_SCALE[style]
    if token in letters:
        return Extent(letters[token] * wide, 0.69 * high, 0.19 * high * (token in "fgjpqy")), "ordinary"
    if token == "{":
        tokens.append(token)
        return _row(_argument(tokens), style, letters), "ordinary"
    if token in _TEXTS:
        box = Extent(_text_width(_argument(tokens)) * wide, 0.69 * high, 0.19 * high)
        return box, "operator" if token == r"\operatorname" else "ordinary"
    if token == r"\mathrm":
        return _row(_argument(tokens), style, _UPRIGHT), "ordinary"
    if token in _ACCENTS or token in _BOLD:
        box = _row(_argument(tokens), style, letters)
        return box._replace(width=box.width * (1.2 if token in _BOLD else 1)), "ordinary"
    if token in (r"\frac", r"\dfrac", r"\tfrac", r"\binom"):
        return _fraction(token, tokens, {r"\dfrac": _DISPLAY, r"\tfrac": _TEXT}.get(token, style)), "ordinary"
    if token == r"\sqrt":
        box = _row(_argument(tokens), style)
        return Extent(box.width + (1.06 if box.reach > 0.5 else 0.84), box.height + 0.2, box.depth), "ordinary"
    if token in _AROUND_COLUMNS:
        tokens.append(token)
        return _array(_argument(tokens, token, token.replace("begin", "end")), _AROUND_COLUMNS[token]), "inner"
    if token in (r"\left", r"\right") or _SIZED.fullmatch(token):
        reach, width = SIZES.get(token[1:].rstrip("lrm"), (0.5, 0.9))
        if _argument(tokens) in (["["], ["]"]):
            width -= 0.17
        return Extent(width, AXIS + reach, reach - AXIS), "open" if token.endswith("l") else "close"
    if token in (r"\sum", r"\prod", r"\coprod"):
        return Extent(1.45, 1.05, 0.55) if style == _DISPLAY else Extent(1.06, 0.75, 0.25), "operator"
    if token == r"\int":
        return Extent(1.0, 1.36, 0.86) if style == _DISPLAY else Extent(0.67, 0.8, 0.3), "operator"
    if token[1:] in OPERATOR_NAMES:
        return Extent(_text_width(list(token[1:])) * wide, 0.69 * high, 0.19 * high), "operator"
    if token in (r"\displaystyle", r"\limits", r"\nolimits", r"\allowbreak"):
        return _row(tokens, _DISPLAY) if token == r"\displaystyle" else Extent(), "ordinary"
    return Extent(_OTHERS.get(token, 1.0) * wide, 0.7 * high, 0.2 * high * (not token.isdigit())), _kind(token)


def _kind(token: str) -> str:
    if token in RELATION_TOKENS:
        return "relation"
    if token in OPERATOR_TOKENS:
        return "binary"
    if token in ("(", "[", r"\{", r"\lfloor", r"\lceil"):
        return "open"
    if token in (")", "]", r"\}", r"\rfloor", r"\rceil"):
        return "close"
    return "comma" if token in ",;" else "inner" if token.endswith("dots") else "ordinary"


def _with_scripts(box: Extent, tokens: list[str], style: int, stacked: bool) -> Extent:
    width, height, depth = box
    scale = _HEIGHT_SCALE[style]
    while tokens and tokens[-1] in ("^", "_", " "):
        if (mark := tokens.pop()) == " ":
            continue
        script = _row(_argument(tokens), min(max(style + 1, _SCRIPT), _SCRIPT + 1))
        width = max(width, script.width if stacked else box.width + script.width + 0.05)
        whole = script.height + script.depth + 0.2
        if mark == "^":
            height = box.height + whole if stacked else max(0.41 * scale, box.height - 0.25) + script.height
        else:
            depth = box.depth + whole if stacked else max(0.2 * scale, box.depth + 0.05) + script.depth
    return Extent(width, height, depth)


def _fraction(command: str, tokens: list[str], style: int) -> Extent:
    above, below = (_row(_argument(tokens), min(style + 1, _SCRIPT + 1)) for _ in range(2))
    up, down = (0.68, 0.69) if style == _DISPLAY else (0.39, 0.35)
    return Extent(
        max(above.width, below.width) + (1.48 if command == r"\binom" else 0.24),
        max(up, 0.39 + above.depth) + above.height,
        max(down, below.height - 0.11) + below.depth,
    )


def _array(inside: list[str], around: float) -> Extent:
    rows: list[list[list[str]]] = [[[]]]
    level = 0
    for token in reversed(inside):
        level += token.startswith(r"\begin") - token.startswith(r"\end")
        if level == 0 and token == r"\\":
            rows.append([[]])
        elif level == 0 and token == "&":
            rows[-1].append([])
        else:
            rows[-1][-1].append(token)
    boxes = [[_row(cell[::-1], _TEXT) for cell in row] for row in rows]
    count = max(2, *map(len, boxes))
    columns = [max((row[index].width for row in boxes if index < len(row)), default=0.0) for index in range(count)]
    half = sum(max(0.72, *(box.reach for box in row)) for row in boxes)
    return Extent(sum(columns) + (count - 1) + around, AXIS + half, half - AXIS)


def _text_width(tokens: list[str]) -> float:
    return sum(map(_character_width, tokens))


def _character_width(token: str) -> float:
    if token in ("{", "}", "$", r"\ensuremath", r"\c", r"\'", r"\~", r"\^", r"\`", r"\""):
        return 0.0
    if token in (" ", "-"):
        return 0.34
    if token in ".,;:!?":
        return 0.5  # with the longer space that follows
    return _UPRIGHT.get(unicodedata.normalize("NFD", token)[0]) or _OTHERS.get(token, 1.0)
