"""A file of working, typed or pasted from LaTeX, cut into rows of sides and the signs between them."""

from __future__ import annotations

import bisect
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

IMPLICATIONS = ("⇒", "⇔")
_SPELLINGS = {
    "=": r"= == ≡ := \equiv",
    "≈": r"≈ ≃ ≅ ~= \approx \simeq \cong \doteq",
    "≤": r"≤ ⩽ <= \le \leq \leqslant",
    "≥": r"≥ ⩾ >= \ge \geq \geqslant",
    "<": r"< \lt",
    ">": r"> \gt",
    "≠": r"≠ != \ne \neq",
    "∈": r"∈ \in",
    "∉": r"∉ \notin",
    "∼": r"∼ ~ \sim",
    "∝": r"∝ \propto",
    "→": r"→ -> \to \rightarrow",
    "⇒": r"⇒ ⟹ => \Rightarrow \Longrightarrow \implies",
    "⇔": r"⇔ ⟺ <=> \Leftrightarrow \Longleftrightarrow \iff",
}
_SIGNS = {spelling: sign for sign, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_TOKEN = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}|\\(?:left|right|[bB]igg?[lr])(?:\\?\||\.)|\\\\(?:\[[\d.]+\w\w\])?|\\[A-Za-z]+|\\."
    r"|<=>|[<>=~:]=|(?<= )!=|=>|->|.",
    re.DOTALL,
)
_LAYOUTS = r"(?:aligned|align|alignat|flalign|split|eqnarray|equation|gather|gathered|multline|displaymath)\*?"
_MATHEMATICS = re.compile(
    rf"\$\$(.+?)\$\$|(?<!\\)\\\[((?:(?!(?<!\\)\\\[).)+?)\\\]|(\\begin\{{({_LAYOUTS})\}}.+?\\end\{{\4\}})"
    r"|(?<![\\$])\$([^$\n]+)\$|\\\(((?:(?!\\\().)+?)\\\)",
    re.DOTALL,
)
_UNSEEN = re.compile(
    rf"\\(?:begin|end)\{{{_LAYOUTS}\}}(?:\{{\d\}})?|\\(?:label|tag\*?|intertext)\{{[^{{}}]*\}}"
    r"|\\(?:nonumber|notag|displaystyle|checkmark)\b|\{\}"
)
_NEW_QUESTION = re.compile(
    r"^(?:[#* ]*\d+\. +[^\W\d]{2}|#+ |-{3,}\s*$|\W*(?:Exercise|Question|section|question)\b)", re.M
)
_BLANK = r"(?:\s|\\[,;:! ]|\\q?quad\b)"
_GOES_ON = re.compile(rf"{_BLANK}*(?:[-−–+×·*/∪]|\\(?:times|cdot|cup)\b)")
_LEFT_OPEN = re.compile(rf"(?:[-−–+×·/]|\\times|\\cdot){_BLANK}*$")
_TYPED_NOTE = re.compile(r"\s{2,}[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]\s*$|\s+#\s(.*)$")
_LABEL = re.compile(r"^\s*(?:\d+\.\s|[a-z]\)\s|\([a-z]\)\s|∴|\\therefore|(?i:so|hence|therefore|thus|then),?\s)")
_REMARK = re.compile(rf"{_BLANK}+\\(?:text|mbox)\s*\{{[^{{}}]*\}}$|\\(?:text|mbox)\s*\{{ [^{{}}]*\}}$")
_MARGIN_NOTE = re.compile(r"\\?\w+ ?= ?[\d.]+|\\text\{tab\w+\}")
_FAMILY_NOTE = re.compile(r"(\w)_i (?:= \1|∼ .*)")
_SEPARATOR = r"(?<![\\\d]),|(?<=\d),(?!\d)|(?<!\\);|\\qquad(?=\s*\\?[A-Za-z])|\\text\{ *(?:and|for) *\}"
_RANGE = re.compile(r",\s*(?:\\l?dots|…|\.\.\.|(?:\d+|[A-Z])\s*(?:,|\.?$))")
_DEEPER = {"(": 1, "[": 1, "{": 1, r"\{": 1, ")": -1, "]": -1, "}": -1, r"\}": -1}


@dataclass(frozen=True)
class Side:
    """What stands between two signs, with the sign before it, that sign's note, and its line in the file."""

    text: str
    line: int
    sign: str = ""
    note: str = ""
    condition: str = ""
    """What follows it after a comma, such as t ≥ 0."""
    opens_row: bool = False
    remark: str = ""
    """Words set after it, which may be a unit."""


@dataclass
class Chain:
    """Sides joined by signs. `afresh` says that a new question begins here, and `inline` that it is in a sentence."""

    sides: list[Side] = field(default_factory=list)
    afresh: bool = False
    inline: bool = False


def chains(text: str) -> list[Chain]:
    """Every chain of `text`. Where it marks its mathematics with $ or an environment, the rest is prose."""
    text = re.sub(r"(?m)(?:^|(?<=\\\\))[ \t]*%.*|(?<=[^\d\s])[ \t]+%.*", _blanked, text)
    text = re.sub(r"(?:\\q?quad\b *){3,}", r"\\qquad ", re.sub(r"[ \t]{3,}", "  ", text)) + "\n"
    starts = [0, *(x.end() for x in re.finditer("\n", text))]
    questions = [x.start() for x in _NEW_QUESTION.finditer(text)]
    found: list[Chain] = []
    question = 0
    for start, source, style in _stretches(text):
        afresh, question = question != (now := bisect.bisect(questions, start)), now
        apart = afresh or style == "inline" or not found or found[-1].inline
        rows = [(row, _sides(row, starts, style)) for row in _rows(_UNSEEN.sub(_blanked, source), start, style)]
        for row, sides in _with_margin_notes([x for x in rows if x[1]]):
            if apart or not _carry_on(found[-1].sides, sides, row):
                found.append(Chain(sides, afresh, style == "inline"))
                afresh = apart = False
        if afresh:
            found.append(Chain([], afresh))
    return [part for chain in found for part in _tidied(chain)]


def _blanked(match: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", match[0])


def _stretches(text: str) -> Iterator[tuple[int, str, str]]:
    """Each stretch of mathematics: where it starts, its text and its style."""
    marked = list(_MATHEMATICS.finditer(text))
    for match in marked:
        group = next(i for i in (1, 2, 3, 5, 6) if match[i])
        line = text[text.rfind("\n", 0, match.start()) + 1 : text.find("\n", match.end())]
        yield match.start(group), match[group], "inline" if group > 4 and line.strip() != match[0] else "display"
    if not marked and re.search(r"\\\\\s*(?:$|&)", text, re.M):
        yield 0, text, "display"
    elif not marked:
        for match in re.finditer(r"(?m)^(?!\s*(?:#|-{3})).*\S.*", text):
            yield match.start(), match[0], "typed"


Row = list[tuple[str, int, int]]
"""Tokens, each with its place in the file and its depth in brackets."""


def _rows(source: str, start: int, style: str) -> Iterator[Row]:
    row: Row = []
    depth = nested = 0
    for match in _TOKEN.finditer(source):
        token = match[0]
        nested += token.startswith(r"\begin") - token.startswith(r"\end")
        if token.startswith("\\\\") and not nested:
            if not depth or re.match(r"[\s&]*(?:=|\\stackrel|\\overset|\\approx|\\simeq)", source[match.end() :][:40]):
                yield row
                row, depth = [], 0
            continue
        if not nested and (token == "&" or (token == "~" and style != "typed")):
            token = "&" if token == "&" and not depth else " "
        change = _DEEPER.get(token, 0)
        if re.match(r"\\begin|\\left[\\|.]|\\[bB]igg?l[\\|.]", token):
            change = 1
        elif re.match(r"\\end\{|\\right[\\|.]|\\[bB]igg?r[\\|.]", token):
            change = -1
        row.append((token, start + match.start(), max(min(depth, depth + change), 0)))
        depth = max(depth + change, 0)
    yield row


def _group(row: Row, index: int) -> tuple[str, int]:
    """The argument of a command that starts at `index`, and the index after it."""
    while index < len(row) and row[index][0].isspace():
        index += 1
    if index >= len(row) or row[index][0] != "{":
        return "".join(x[0] for x in row[index : index + 1]), index + 1
    level = 0
    for end in range(index, len(row)):
        level += (row[end][0] == "{") - (row[end][0] == "}")
        if not level:
            break
    return "".join(x[0] for x in row[index + 1 : end]), end + 1


def _sides(row: Row, starts: list[int], style: str) -> list[Side]:
    """The sides of one row. The first has no sign, and no text if the row begins with a sign."""
    sides: list[Side] = []
    index, text, sign, note = 0, "", "", ""
    line = bisect.bisect(starts, next((place for token, place, _ in row if token.strip(" \t\r\n&")), 0))
    while index < len(row):
        token, place, depth = row[index]
        index, over = index + 1, ""
        if not depth and token in (r"\stackrel", r"\overset", r"\underset"):
            over, after = _group(row, index)
            under, after = _group(row, after)
            if under.strip() in _SIGNS:
                token, index = under.strip(), after
        if depth or token not in _SIGNS:
            text += token
            continue
        sides.append(Side(text, line, sign, note))
        text, sign, note, line = "", _SIGNS[token], over, bisect.bisect(starts, place)
    last = Side(text, line, sign, note)
    if style == "typed":
        typed = "".join(x[0] for x in row)
        if (match := _TYPED_NOTE.search(typed)) and _is_note(match, typed):
            kept = _sides([x for x in row if x[1] < row[0][1] + match.start()], starts, "")
            at = min(1, len(kept) - 1)
            return [replace(x, note=match[1] or match[2]) if i == at else x for i, x in enumerate(kept)]
    elif "&&" in text:
        formula, _, remark = text.partition("&&")
        last = replace(last, text=formula, note=f"{note},{remark}".strip(","))
    sides = [replace(x, text=_trimmed(x.text.replace("&", " "))) for x in (*sides, last)]
    return sides if len(sides) > 1 or sides[0].text else []


def _is_note(match: re.Match[str], row: str) -> bool:
    """A bracket set apart at the end of a row is a note if it holds a sign or a word, or is a citation."""
    if match[2]:
        return True
    cited = re.search(r"=|~|∼|[A-Za-z]{4}|^[a-z]$|^\d+\.\d+$|^Th", match[1])
    return bool(cited) and not re.search(r"[-−+×*/=≈≃<>≤≥]\s*$", row[: match.start()])


def _trimmed(text: str) -> str:
    return re.sub(rf"^{_BLANK}+|(?<!\\){_BLANK}+$", "", re.sub(r"\s+", " ", text))


def _with_margin_notes(rows: list[tuple[Row, list[Side]]]) -> Iterator[tuple[Row, list[Side]]]:
    """Puts back over its sign a note that stands in the margin of an aligned block, or on a row of its own."""
    waiting = ""
    for index, (row, sides) in enumerate(rows):
        margin, _, rest = (x.strip() for x in "".join(x[0] for x in row).partition("&"))
        after = sides[1 + margin.count("=") :]
        if index and after and re.match(r"=|\\equiv", rest) and _MARGIN_NOTE.fullmatch(margin):
            sides = [replace(sides[0], text=""), replace(after[0], note=margin), *after[1:]]
        elif index and len(sides) > 1 and sides[0].text and sides[1].note.startswith(sides[0].text + "="):
            sides = [replace(sides[0], text=""), *sides[1:]]
        elif 0 < index < len(rows) - 1 and len(sides) == 2 and _FAMILY_NOTE.fullmatch(" ".join(_spelt(sides))):
            next_margin = "".join(x[0] for x in rows[index + 1][0]).partition("&")[0].strip()
            if not next_margin or _MARGIN_NOTE.fullmatch(next_margin):
                waiting = " ".join(_spelt(sides))
                continue
        if waiting and len(sides) > 1:
            sides, waiting = [sides[0], replace(sides[1], note=f"{waiting},{sides[1].note}"), *sides[2:]], ""
        yield row, sides


def _spelt(sides: list[Side]) -> list[str]:
    return [part for side in sides for part in (side.sign, side.text) if part]


def _carry_on(chain: list[Side], sides: list[Side], row: Row) -> bool:
    """Adds a row's sides to `chain` if the row goes on from it."""
    if not chain:
        return False
    first, last = sides[0], chain[-1]
    typed = "".join(x[0] for x in row)
    if not first.text:
        chain += [replace(x, opens_row=x is sides[1]) for x in sides[1:]]
    elif not last.text and last.sign:
        chain[-1:] = [replace(first, sign=last.sign, note=last.note), *sides[1:]]
    elif _LEFT_OPEN.search(last.text[-40:]) or (
        _GOES_ON.match(first.text) and (len(sides) == 1 or r"\quad" in typed[:12])
    ):
        repeated = _LEFT_OPEN.search(last.text[-40:]) and _GOES_ON.match(first.text) and last.text[-1] == first.text[0]
        chain[-1:] = [replace(last, text=f"{last.text} {first.text[bool(repeated) :]}"), *sides[1:]]
    else:
        return False
    return True


def outside_brackets(text: str, pattern: str) -> list[str]:
    """`text` split at each match of `pattern` that no bracket encloses."""
    level = {place for row in _rows(text, 0, "typed") for _, place, depth in row if not depth}
    cuts = [x.span() for x in re.finditer(pattern, text) if x.start() in level]
    ends = [0, *(place for cut in cuts for place in cut), len(text)]
    return [_trimmed(text[a:b]) for a, b in zip(ends[::2], ends[1::2], strict=True)]


def _tidied(chain: Chain) -> Iterator[Chain]:
    """Without labels, remarks and punctuation. After a comma comes another chain, or a condition such as t ≥ 0."""
    sides: list[Side] = []
    rest = chain.sides[::-1]
    while rest:
        side = rest.pop()
        whole = side.text if sides else outside_brackets(_LABEL.sub("", side.text), r"(?<!\\):(?!=)")[-1]
        text, *others = outside_brackets(whole, _SEPARATOR)
        others = [x for x in others if x.strip(".")]
        joined = rest and not rest[-1].opens_row and rest[-1].sign not in IMPLICATIONS
        if not others or not joined:
            sides.append(_with_text(side, whole if others else text))
            continue
        sides.append(_with_text(side, text))
        if rest[-1].sign == "=" and not _RANGE.search(rest[-1].text):
            yield replace(chain, sides=sides)
            chain, sides = Chain(inline=chain.inline), []
            rest.append(Side(others[-1], side.line))
            continue
        condition = [Side(others[-1], side.line)]
        while rest and not rest[-1].opens_row and rest[-1].sign not in IMPLICATIONS:
            condition.append(rest.pop())
        sides[-1] = replace(sides[-1], condition=" ".join(_spelt(condition)))
    yield replace(chain, sides=sides)


def _with_text(side: Side, text: str) -> Side:
    text = _trimmed(re.sub(r"(?<!\.\.)(?<!\\right)\.$", "", text))
    remark = _REMARK.search(text)
    if remark and remark.start() and not _LEFT_OPEN.search(text[: remark.start()]):
        return replace(side, text=text[: remark.start()], remark=remark[0].partition("{")[2].strip("} "))
    return replace(side, text=text)
