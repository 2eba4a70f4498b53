"""Marks whose structure was lost in the typing: a caret, the nesting of bars, the reach of an evaluation bar."""

from __future__ import annotations

import re

from derive.marking.reading_brackets import RELATIONS, ends_a_value, oriented, outermost, partners, text_at
from derive.marking.reading_faults import Forks
from derive.marking.reading_marks import Mark
from derive.marking.reading_names import KEYWORDS

_SCIENTIFIC = re.compile(r"(?!1e)([\d.]+)e(-?)([1-9]\d?)")
_BARS = ("|(", "|)", "∣")
_BEFORE_A_SIDE = RELATIONS | {",", ";", "⇔", "⇒"}


def repaired(marks: list[Mark], forks: Forks) -> list[Mark]:
    """`marks` with that structure put in, in the way that `forks` choose."""
    return _with_lost_carets(_with_evaluations(_with_nested_bars(marks, forks), forks), forks)


def _with_nested_bars(marks: list[Mark], forks: Forks) -> list[Mark]:
    """|2|x|-1| is a product of three, or one absolute value inside another."""
    if sum(mark.text in _BARS for mark in marks) < 4:
        return marks
    nested = oriented([mark._replace(text="|") if mark.text in _BARS else mark for mark in marks], nesting=True)
    unpaired, before = (sum(mark.text == "∣" for mark in way) for way in (nested, marks))
    return nested if nested != marks and unpaired <= before and forks.second("bars") else marks


def _with_evaluations(marks: list[Mark], forks: Forks) -> list[Mark]:
    """F(t)|_a^b as [F(t)]_a^b. After a sum, the bar may be for all of it or for its last term."""
    bars = [i for i, mark in enumerate(marks) if i and mark.text == "∣" and text_at(marks, i + 1) in ("_", "^")]
    if not bars:
        return marks
    pairs, starts = partners(marks), []
    for bar in bars:
        first = max((i for i, last in pairs.items() if i < bar < last), default=-1) + 1
        level = outermost(pairs, first, bar)
        first = max((i + 1 for i in level if marks[i].text in _BEFORE_A_SIDE), default=first)
        terms = [i + 1 for i in level if i > first and marks[i].text in ("+", "-") and ends_a_value(marks[i - 1])]
        if earlier := [i for i in level if i >= first and i in bars]:
            first = next((i for i in terms if i > earlier[-1]), bar)
        starts.append(terms[-1] if terms and terms[-1] > first and forks.second("evaluation") else first)
    done = []
    for index, mark in enumerate(marks):
        done += [Mark("sign", "[", mark.at, mark.spaced)] * starts.count(index)
        done.append(mark._replace(text="]") if index in bars else mark)
    return done


def _with_lost_carets(marks: list[Mark], forks: Forks) -> list[Mark]:
    """2e-2t is 0.02t, or a power of e as pasted from a PDF. Inside an exponent it is a rate times t."""
    done = []
    for index, mark in enumerate(marks):
        found = _SCIENTIFIC.fullmatch(mark.text) if mark.kind == "number" else None
        if (
            found
            and _is_factor(marks, index + 1)
            and not _in_exponent(marks, index)
            and forks.second("pasted exponent")
        ):
            parts = [("word", "e"), ("sign", "^"), ("sign", found[2]), ("number", found[3])]
            done += [mark._replace(text=found[1]), *(Mark(kind, text, mark.at) for kind, text in parts if text)]
        elif _is_flat_power_of_ten(marks, index) and forks.second("pasted exponent"):
            done += [mark, Mark("sign", "^", mark.at)]
        else:
            done.append(mark)
    return done


def _is_flat_power_of_ten(marks: list[Mark], index: int) -> bool:
    """The 10 of 4.18×10-4, as a superscript is pasted."""
    if index < 2 or marks[index].text != "10" or marks[index - 1].text not in ("*", "x"):
        return False
    is_decimal = marks[index - 2].kind == "number" and (
        "." in marks[index - 2].text or text_at(marks, index - 3) == ","
    )
    is_lowered = text_at(marks, index + 1) == "-" and text_at(marks, index + 2).isdigit()
    return is_decimal and is_lowered and not marks[index + 1].spaced


def _is_factor(marks: list[Mark], index: int) -> bool:
    text = text_at(marks, index)
    return text == "(" or (text not in ("", "e", "exp", *KEYWORDS) and marks[index].kind in ("word", "accent"))


def _in_exponent(marks: list[Mark], index: int) -> bool:
    around = [first for first, last in partners(marks).items() if first < index < last]
    return any(text_at(marks, i - 1 - (text_at(marks, i - 1) == "-")) in ("^", "exp") for i in (index, *around))
