"""Answers in words: a decision, a verdict, or the ageing classes of a lifetime."""

from __future__ import annotations

import re

from sympy import Basic

from derive.kernel import written as w
from derive.marking import reading
from derive.marking.keys import Key
from derive.marking.verdict import EQUAL, Verdict, undecided, wrong

_CHAINS = (("IHR", "IHRA", "NBU", "NBUE"), ("DHR", "DHRA", "NWU", "NWUE"))
_IMPLIED = {name: frozenset(chain[index:]) for chain in _CHAINS for index, name in enumerate(chain)}
# Each row holds answers that exclude each other, and each answer its other wordings.
_CHOICES = (
    ("reject|rejected", "do not reject|not rejected|not reject|accept|accepted|retain"),
    ("relevant", "irrelevant|not relevant"),
    ("coherent", "not coherent|incoherent|non coherent|noncoherent"),
    ("capable", "not capable|incapable"),
    ("reasonable", "not reasonable|unreasonable"),
    ("agree", "disagree|do not agree"),
    ("component level|component|components", "system level|system", "either|equal|same"),
    ("increasing|ihr", "decreasing|dhr", "constant|chr|exponential", "bathtub shaped|bathtub", "hump shaped|hump"),
    ("diverges|divergent", "converges|convergent"),
    ("does not exist|dne", "exists"),
    ("none|no signal|no signals|{}|∅|empty set",),
    ("yes|true", "no|false"),
)
ALTERNATIVES = (
    (*_CHAINS[0], *_CHAINS[1], "IHR and DHR"),
    *(tuple(choice.partition("|")[0] for choice in row) for row in _CHOICES if row[1:]),
)
"""Rows of answers that exclude each other, each in its usual wording."""
_PLACES = {
    wording: (row, column)
    for row, choices in enumerate(_CHOICES)
    for column, choice in enumerate(choices)
    for wording in choice.split("|")
}
_PADDING = re.compile(r"\b(the|it|is|are|we|they|at|a|an|lot|process|structure|hazard|failure|rate|replication)\b")
_LONGEST = 2000


def is_worded(key: Key) -> bool:
    return isinstance(key.result, w.Words) or bool(_key_classes(key))


def compare_words(text: str, key: Key) -> Verdict | None:
    """None where the text is no matter of words, and should be read as mathematics."""
    if not text.strip() or len(text) > _LONGEST:
        return None
    if wanted := _key_classes(key):
        return _classes(text, wanted)
    ours, theirs = _phrase(text), _phrase(key.result.text)
    if ours == theirs or (ours in _PLACES and _PLACES[ours] == _PLACES.get(theirs)):
        return EQUAL
    if ours in _PLACES and theirs in _PLACES and _PLACES[ours][0] == _PLACES[theirs][0]:
        return wrong("This is not the right conclusion.")
    if ours == f"not {theirs}" or theirs == f"not {ours}":
        return wrong("This is not the right conclusion.")
    given, wanted = _items(ours), _items(theirs)
    if given == wanted:
        return EQUAL
    if all(x.isdigit() for x in given) and (theirs == "none" or all(x.isdigit() for x in wanted)):
        return wrong("These are not the right ones.")
    if len(ours) == len(theirs) == 1:
        return wrong("This is not the right one.")
    return undecided("These words are not those of the key, and only a person can tell whether they mean the same.")


def as_words(text: str) -> Basic:
    return w.Words(" ".join(_bare(text).split()))


def _bare(text: str) -> str:
    text = re.sub(r"\\(?:text\w*|math\w+|mbox|boxed|operatorname)\s*\{([^{}]*)\}", r"\1", text)
    text = re.sub(r"\\(emptyset|varnothing)", "∅", text)
    return re.sub(r"\\(?:left|right|quad|[,;:! ])|[$~]|\\(?=[{}])", " ", text).strip().rstrip(".!")


def _phrase(text: str) -> str:
    text = " ".join(_bare(text).replace("-", " ").split()).replace("{ }", "{}")
    text = reading.canonical_words(text).casefold()
    return reading.canonical_words(" ".join(_PADDING.sub(" ", text).split()) or text).casefold()


def _items(phrase: str) -> frozenset[str]:
    items = re.split(r"[\s,;{}]+", re.sub(r"\b(and|components?|samples?)\b", " ", phrase))
    return frozenset(filter(None, items)) or frozenset([phrase])


def _key_classes(key: Key) -> frozenset[str]:
    members = key.result.args if isinstance(key.result, w.Collection) else [key.result]
    names = frozenset(reading.canonical_words(x.text) if isinstance(x, w.Words) else "" for x in members)
    return names if names <= _IMPLIED.keys() else frozenset()


def _classes(text: str, wanted: frozenset[str]) -> Verdict | None:
    """A class brings with it those that it implies, so "IHR" alone says all of IHR, IHRA, NBU and NBUE."""
    linking = r"\b(and|so|hence|thus|therefore|also|both|it|is)\b|=>|⇒|\\Rightarrow|\\implies|[,;&{}()]"
    words = re.sub(linking, " ", _bare(text), flags=re.IGNORECASE)
    phrase = _phrase(text)
    if phrase in ("none", "∅") or "".join(_bare(text).split()) == "{}":
        return wrong("The lifetime does belong to an ageing class.")
    alone = {"increasing": "IHR", "decreasing": "DHR"}.get(phrase, phrase.upper())
    given = {alone} if alone in _IMPLIED else {reading.canonical_words(x.upper()) for x in words.split()}
    if not given or not given <= _IMPLIED.keys():
        return undecided("Name just the ageing classes that the lifetime belongs to, such as IHRA or NWU.")
    ours, theirs = (frozenset().union(*map(_IMPLIED.__getitem__, names)) for names in (given, wanted))
    if ours == theirs:
        return EQUAL
    if ours < theirs:
        return wrong("This is true, but more can be said: give the strongest class that holds.", "form")
    return wrong(f"{min(given - theirs)} does not follow for this lifetime.")
