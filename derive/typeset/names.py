"""The names of symbols, and the templates of notation with their arguments put in."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from functools import cache

from derive.errors import InputError
from derive.typeset.characters import GREEK, MATHEMATICAL, escaped, mathematics
from derive.typeset.extent import OPERATOR_NAMES, OPERATOR_TOKENS, RELATION_TOKENS, TOKEN
from derive.typeset.pieces import BRACKETS, Grip, Piece, fenced, unmarked

_LETTERS = {**{command[1:]: command for command in GREEK.values()}, **GREEK, "lamda": r"\lambda", "ell": r"\ell"}
_ACCENTS = ("hat", "bar", "tilde", "dot")
_RAISED = {"star": "*", "*": "*", "prime": r"\prime", "'": r"\prime", "plus": "+", "minus": "-"}
_NAME = re.compile(r"([^\W\d_]+)(\d*)((?:[_^][^\W_]+(?:,[^\W_]+)*)*)([*']?)")
_NAME_COMMANDS = {
    *MATHEMATICAL.values(),
    *(rf"\{x}" for x in (*_ACCENTS, "widehat", "widetilde", "overline", "underline", "vec", "prime", "min", "max")),
    *(rf"\{x}" for x in ("text", "mathrm", "mathbf", "mathcal", "mathit", "bm", "boldsymbol", ",", ";")),
}
# Characters that TeX reserves, a command left without its argument, a script inside text, a prime after a power.
_MISTYPED = re.compile(
    r"[$&#%]|\\(?:\w*(?:hat|bar|tilde|line|dot)|vec|text|math\w\w+|bm|boldsymbol)"
    r"\s*(?:[_^}]|$)|\\text\{[^}]*[_^\\]|\^.*'"
)
_SEPARATORS = {*RELATION_TOKENS, *",;|&", "", "\\"}
_BEFORE_A_FREE_SLOT = {*_SEPARATORS, *BRACKETS, "{"}
_AFTER_A_FREE_SLOT = {*_SEPARATORS, *BRACKETS.values(), "}", r"\right"}
_BLANKS = ("", r"\,", r"\;", r"\!", "~")
_SIZING = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)\s*")


@cache
def symbol_name(name: str) -> Piece:
    """X1 is X₁, lambda_hat is λ̂, t_star is t*, MTTF is upright. A name typed in LaTeX is kept."""
    spelt = re.sub("[₀-₉]+", lambda digits: "_" + unicodedata.normalize("NFKC", digits[0]), name.replace("^*", "*"))
    if parts := _NAME.fullmatch(spelt):
        tex = _decorated(*parts.groups())
    elif _is_latex(name):
        tex = mathematics(name).strip()
    else:
        return Piece(rf"\text{{{escaped(name)}}}", Grip.ATOM if re.fullmatch(r"[\w ]*", name) else Grip.SUM)
    return Piece(tex, _grip(tex))


def _decorated(stem: str, digits: str, scripts: str, mark: str) -> str:
    fused = re.fullmatch(r"(.+)(hat|bar|tilde|star)", stem)
    if fused and (len(fused[1]) == 1 or fused[1] in _LETTERS):
        stem, scripts = fused[1], f"_{fused[2]}{scripts}"
    tex, below, above = _word(stem), [digits] * bool(digits), []
    for position, word in re.findall(r"([_^])([^_^]+)", scripts + f"^{mark}"):
        if word in _ACCENTS:
            tex = rf"\{word}{{{tex}}}"
        elif word in _RAISED:
            above.append(_RAISED[word])
        else:
            (below if position == "_" else above).append(",".join(map(_word, word.split(","))))
    return tex + f"_{{{','.join(below)}}}" * bool(below) + f"^{{{' '.join(above)}}}" * bool(above)


def _word(word: str) -> str:
    if word in _LETTERS:
        return _LETTERS[word]
    if not word.isascii():
        return mathematics(word).strip() if len(word) == 1 else rf"\text{{{escaped(word)}}}"
    return word if len(word) == 1 or re.fullmatch(r"[\di-k]+", word) else rf"\mathrm{{{word}}}"


def _is_latex(name: str) -> bool:
    """Whether a name is meant as LaTeX and is sure to compile."""
    if not re.search(r"\\|[_^][{(]|[\u0300-\u036f]", name) or _MISTYPED.search(name):
        return False
    if any(command not in _NAME_COMMANDS for command in re.findall(r"\\(?:[A-Za-z]+|.|$)", name)):
        return False
    shape = re.sub(r"\\[A-Za-z]+", "x", name)
    while not re.search(r"[_^]\s*([_^}]|$)|([_^])[^{}](?:[_^][^{}])?\2", shape):
        shape, groups = re.subn(r"\{[^{}]*\}", "x", shape, count=1)
        if not groups:
            return not re.search("[{}]", shape)
    return False


def filled(template: str, count: int, argument: Callable[[int, bool], Piece]) -> Piece:
    """`template` with `argument(index, in_a_group)` in each of its slots, and its brackets grown to fit."""
    tokens = _template_tokens(template)
    done: list[str] = []
    groups: list[bool] = []  # for each open brace, whether it holds text
    opened: list[int] = []
    for place, token in enumerate(tokens):
        previous = tokens[place - 1].strip() if place else ""
        if token == "{":
            groups.append(previous.startswith((r"\text", r"\mbox")))
        elif token == "}":
            del groups[-1:]
        elif token.startswith("#"):
            if not 1 <= int(token[1]) <= count:
                raise InputError(f"the notation {template} has a slot {token}, but was given {count} argument(s)")
            piece = argument(int(token[1]) - 1, bool(groups) or previous in ("^", "_"))
            token = piece.at_least(_grip_for_slot(tokens, place)).tex
            if previous.isdigit() and unmarked(token)[:1].isdigit():
                token = r" \times " + token
            if groups or previous in ("^", "_") or r"\left" in template:
                token = unmarked(token)
            if previous in ("^", "_"):
                token = f"{{{token}}}"
            token = f"${token}$" if any(groups) else " " * previous[1:].isalpha() + token
        elif not groups and not _SIZING.fullmatch(previous):
            if token in BRACKETS:
                opened.append(len(done))
            elif token in BRACKETS.values() and opened:
                start = opened.pop()
                done[start:], token = [], fenced(done[start], "".join(done[start + 1 :]), token)
        done.append(token)
    tex = "".join(done)
    return Piece(tex, _grip(unmarked(tex)))


@cache
def _template_tokens(template: str) -> list[str]:
    tex = re.sub(r"(?<!\\)#(\d)", r"@slot\1", template)
    return TOKEN.findall(mathematics(tex).replace("@slot", "#").strip())


def _grip_for_slot(tokens: list[str], place: int) -> Grip:
    before = next((x.strip() for x in reversed(tokens[:place]) if x.strip() not in _BLANKS), "")
    after = next((x.strip() for x in tokens[place + 1 :] if x.strip() not in _BLANKS), "")
    if before in ("^", "_") or (before in _BEFORE_A_FREE_SLOT and after in _AFTER_A_FREE_SLOT):
        return Grip.JOINED
    if before in {*_BEFORE_A_FREE_SLOT, "+", "-"} and after in {*_AFTER_A_FREE_SLOT, "+", "-"}:
        return Grip.SLASHED if before in ("+", "-") else Grip.SUM
    return Grip.ATOM if after in ("^", "_", "!", "'") else Grip.FACTOR


def _grip(tex: str) -> Grip:
    """Judged by what stands outside all of its brackets and braces."""
    outside: list[str] = []
    level = 0
    for token in TOKEN.findall(tex):
        level -= token in ("}", *BRACKETS.values())
        if level <= 0 and outside[-1:] not in (["^"], ["_"]):
            outside.append(token.strip())
        elif level <= 0 or token == "{":
            outside.append("")
        level += token in ("{", *BRACKETS)
    present = set(outside)
    for grip, signs in (
        (Grip.CLAIM, RELATION_TOKENS),
        (Grip.SUM, OPERATOR_TOKENS - {r"\times", r"\cdot"}),
        (Grip.OPEN, {r"\sum", r"\prod", r"\int", r"\lim"}),
        (Grip.SLASHED, {"/"}),
        (Grip.PRODUCT, {r"\times", r"\cdot"}),
        (Grip.FACTOR, {"^", "'", "!", r"\frac", r"\#", *BRACKETS}),
    ):
        if present & signs:
            return grip
    letters = [x for x in outside if x.isalnum() or x in GREEK.values() or x[1:] in OPERATOR_NAMES]
    # Capitals together are one name, such as ARL; other letters together are a product.
    return Grip.PRODUCT if len(letters) > 1 and not "".join(letters).isupper() else Grip.ATOM
