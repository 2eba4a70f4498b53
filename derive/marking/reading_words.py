"""The words of an answer: verdicts and classes in their usual spellings, its label and its unit."""

from __future__ import annotations

import re
from functools import lru_cache

from derive.marking.reading_brackets import CLOSING, RELATIONS, ends_a_value, outermost, partners, text_at
from derive.marking.reading_faults import Unreadable
from derive.marking.reading_marks import GREEK, Mark, marks
from derive.marking.reading_names import FUNCTIONS, Vocabulary

_NULL = r"(?:the )?(?:h ?[0o]|null(?: hypothesis)?(?: h ?0)?)"
_NOT = r"(?:do not|does not|dont|cannot|can not|cant|fails? to|failed to|not|should not|no)"
_RATE = r"(?:failure|hazard)(?: rate)?"
_PHRASES = {
    "do not reject": rf"(?:we )?(?:{_NOT} reject(?:ed|ion)?(?: {_NULL})?|(?:accept|retain|keep) {_NULL})"
    rf"|(?:there is )?(?:no|not enough|not sufficient|insufficient) evidence (?:to reject|against) {_NULL}"
    rf"|{_NULL} (?:is |can |should )?(?:(?:not|cannot) (?:be )?rejected|accepted|retained)",
    "reject": rf"(?:we )?reject(?:ed)?(?: {_NULL}| the lot| lot)?|{_NULL} (?:is )?rejected"
    rf"|(?:we )?(?:reject {_NULL} in favou?r of|accept) (?:h ?[1a]|the alternative(?: hypothesis)?)",
    "accept": r"(?:we )?accept(?:ed)?(?: the lot| lot)?",
    "IHR": rf"i[fh]r|increasing {_RATE}",
    "DHR": rf"d[fh]r|decreasing {_RATE}",
    "CHR": rf"c[fh]r|constant {_RATE}",
    "IHRA": rf"i[fh]ra|increasing {_RATE} (?:in |on )?average",
    "DHRA": rf"d[fh]ra|decreasing {_RATE} (?:in |on )?average",
    "NBU": "nbu|new better than used",
    "NWU": "nwu|new worse than used",
    "NBUE": "nbue|new better than used in expectation",
    "NWUE": "nwue|new worse than used in expectation",
    "DMRL": "dmrl|decreasing mean residual life",
    "IMRL": "imrl|increasing mean residual life",
    "does not exist": "does not exist|doesnt exist|dne|undefined",
    "diverges": "diverges|divergent",
    "in control": "in control",
    "out of control": "out of control",
    "none": "none",
    "yes": "yes",
    "no": "no",
}
_PHRASE = re.compile("|".join(f"({pattern})" for pattern in _PHRASES.values()))
_UNIT_SPELLINGS = (
    *("hour h hr", "minute min", "second s sec", "day d", "week wk", "month", "year y yr", "cycle", "degree"),
    *("mile", "kilometre kilometer km", "metre meter m", "millimetre millimeter mm", "centimetre centimeter cm"),
    *("gram g", "kilogram kg", "litre liter", "ml", "unit item", "sample", "failure", "thousand", "million", "ppm"),
)
_UNITS = {spelling: spellings.split()[0] for spellings in _UNIT_SPELLINGS for spelling in spellings.split()}
_LONGEST_UNIT = 10
_AFTER_A_UNIT = frozenset({"", ",", ";", ")", "]", "to", "and", "±", *RELATIONS})
_BOUNDS = {("at", "least"): "≥", ("at", "most"): "≤"}
_LEAD_INS = frozenset({"approximately", "approx", "about", "roughly", "circa"})


def _bare(text: str) -> str:
    text = re.sub(r"\\(?:text\w*|math\w+|boxed|operatorname)|[$_{}'’\"]", "", text.replace("₀", "0"))
    return " ".join(re.sub(r"\\[ ,;()]|[-~]", " ", text).split()).rstrip(".!")


def known_words(text: str) -> str | None:
    """The one spelling of a verdict or class that has several, or None for any other text."""
    found = _PHRASE.fullmatch(_bare(text).lower())
    return list(_PHRASES)[found.lastindex - 1] if found and found.lastindex else None


def canonical_words(text: str) -> str:
    """One spelling for all that say the same: "IFR" gives "IHR", and "Fail to reject H0" "do not reject"."""
    return known_words(text) or _bare(text).lower()


def listed_words(text: str) -> list[str]:
    """The items of "IHR, NBU and NBUE"."""
    return [item for item in re.split(r"[,;&]|\band\b", re.sub(r"\\[{}]", "", text)) if _bare(item)]


def with_bounds_as_signs(found: list[Mark]) -> list[Mark]:
    """The words "at least" as ≥, and "at most" as ≤."""
    done: list[Mark] = []
    for mark in found:
        if done and (sign := _BOUNDS.get((done[-1].text.lower(), mark.text))):
            done[-1] = Mark("sign", sign, done[-1].at, done[-1].spaced)
        else:
            done.append(mark)
    return done


def without_label(found: list[Mark], text: str) -> tuple[list[Mark], str, bool]:
    """What follows a leading "R(t) =" or "≈", that label as typed, and whether the rest is said to be approximate."""
    if found and (found[0].text in ("=", "≈", "∼") or found[0].text.lower() in _LEAD_INS):
        return found[2 if text_at(found, 1) == "." else 1 :], "", found[0].text != "="
    if not any(mark.text in ("=", "≈", ":", "∈", "∼", "is") for mark in found):
        return found, "", False
    level = outermost(partners(found), 0, len(found))
    for count, index in enumerate(level):
        mark = found[index]
        if mark.text in ("=", "≈", ":", "∈", "is") or (mark.text == "∼" and text[mark.at] == "~"):
            rest = {found[i].text for i in level[count + 1 :]}
            if not count or (mark.text != ":" and rest & {"=", "≈", "∈"} and rest & {",", ";", "and", "or"}):
                break
            label = text[: mark.at].strip().removeprefix(r"\boxed{").strip("$ \t\n")
            # A colon or "is" may introduce an answer that has a label of its own.
            after, inner, approximate = found[index + 1 :], "", False
            if mark.text in (":", "is") or text_at(after, 0).lower() in _LEAD_INS:
                after, inner, approximate = (
                    without_label(after, text) if ":" not in rest and "is" not in rest else (after, "", False)
                )
            return after, re.split(r":|\bis\b", inner)[-1].strip() or label, approximate or mark.text in ("≈", "∼")
        if not _continues_a_label(found, index):
            break
    return found, "", False


def _continues_a_label(found: list[Mark], index: int) -> bool:
    mark, before = found[index], text_at(found, index - 1)
    if before in ("_", "^") or (index and mark.text in ("hat", "tilde", "bar")):
        return True
    if (mark.text, text_at(found, index + 1)) in (("^", "="), ("^", "≈"), ("-", "value")):
        return index > 0
    if mark.text == "^":
        raised = "".join(x.text for x in found[index + 1 : index + 4]).strip("{")
        return before in ("sigma", "s", "S", "chi", "}") or raised.startswith(("*", "-1", "+", "-}"))
    if mark.kind == "number":
        return (index > 0 and not mark.spaced) or text_at(found, index + 1) == "%" == text_at(found, 1)
    if mark.kind == "sign":
        starred = mark.text == "*" and text_at(found, index + 1) in ("=", "≈")
        return index > 0 and (starred or mark.text in ("_", "'", "(", "[", "{", "%"))
    if mark.text in FUNCTIONS and mark.text not in GREEK and text_at(found, index + 1) not in ("=", "≈"):
        return False
    if mark.text == "value":
        return True
    # Two letters side by side are a product.
    return not (index and found[index - 1].kind in ("letters", "word") and (before in GREEK or len(before) == 1))


def _singular(word: str) -> str:
    word = word.lower() if len(word) > 1 else word
    return _UNITS.get(word) or _UNITS.get(stem := word.removesuffix("s") if len(word) > 2 else word, stem)


def _unit(found: list[Mark], words: frozenset[str]) -> str | None:
    """One spelling for h⁻¹, 1/h and failures per hour. None if these marks are no unit."""
    parts = [_singular(mark.text) for mark in found if mark.text not in ("{", "}", "(", ")")]
    if sum(mark.text in ("{", "(") for mark in found) != sum(mark.text in CLOSING for mark in found):
        return None
    inverse = parts[-3:] == ["^", "-", "1"]
    squared = parts[-2:] == ["^", "2"] or parts[-1:] == ["squared"]
    parts = parts[: -3 if inverse else -2 if parts[-2:] == ["^", "2"] else -1 if squared else None]
    if parts[:2] in (["1", "/"], ["failure", "/"], ["failure", "per"]):
        parts = parts[1:]
    parts = ["per"] * inverse + ["per" if part == "/" else part for part in parts]
    if not parts or parts[-1] == "per" or not all(part == "per" or part in words for part in parts):
        return None
    return " ".join(parts) + "²" * squared


@lru_cache(maxsize=64)
def _asked(unit: str) -> tuple[str | None, frozenset[str]]:
    """The question's unit, and the words that units are made of."""
    try:
        found = marks(unit)
    except Unreadable:
        found = []
    words = frozenset(_UNITS.values()) | {_singular(mark.text) for mark in found if mark.text.isalpha()}
    return _unit(found, words), words


def without_unit(
    found: list[Mark], text: str, asked: str | None, vocabulary: Vocabulary, quantity: bool
) -> tuple[list[Mark], str]:
    """The marks without the unit that ends the answer or its items, and that unit as typed."""
    wanted, words = _asked(asked or "")
    if not any(mark.kind != "sign" and _singular(mark.text) in words for mark in found):
        return found, ""
    typed, seen, end = "", None, len(found)
    while end > 1:
        starts = range(max(end - _LONGEST_UNIT, 1), end) if text_at(found, end) in _AFTER_A_UNIT else ()
        for start in starts:
            tail = found[start:end]
            if not ends_a_value(found[start - 1]) or found[start - 1].kind == "accent" or tail[0].text == "^":
                continue
            if not (unit := _unit(tail, words)) or (tail[0].text == "1" and not tail[0].spaced):
                continue
            names = [mark for mark in tail if mark.text.isalpha()]
            if unit == "degree" and any(mark.text in FUNCTIONS for mark in found):
                continue
            if any(mark.text in vocabulary.stems and mark.kind == "letters" for mark in names):
                continue
            if all(len(mark.text) == 1 and mark.kind == "letters" for mark in names):
                after_number = (
                    quantity and names[0].text == "h" and found[start - 1].kind == "number" and tail[0].spaced
                )
                if unit != wanted and not (after_number or (wanted and found[start - 1].kind == "number")):
                    continue
            typed = _bare(text[tail[0].at : found[end].at if end < len(found) else None].replace("-", "−"))
            if unit in ("thousand", "million") and unit != wanted:
                raise Unreadable(f"write the number in digits, without “{typed}”", tail[0].at)
            if (asked is not None and unit != wanted) or seen not in (None, unit):
                should = f"give the answer in {asked.strip()}" if asked else "the answer should not have that unit"
                raise Unreadable(f"“{typed}” is not the question's unit: {should}", tail[0].at)
            found, seen, end = found[:start] + found[end:], unit, start
            break
        end -= 1
    return found, typed
