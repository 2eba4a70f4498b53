"""Sums over a sample as students write them: Σxᵢ, sum(xi) or ΣX, with the limits left unsaid."""

from __future__ import annotations

from dataclasses import dataclass

from derive.marking.reading_brackets import outermost, partners, text_at
from derive.marking.reading_marks import Mark, marks

_INDICES = ("i", "j", "k")


@dataclass(frozen=True)
class SampleNames:
    """The letter of an observation, and the size of the sample as it would be typed."""

    letter: str
    size: str


def with_sample_sums(found: list[Mark], sample: SampleNames, symbols: set[str]) -> list[Mark]:
    """`found` with an index on each observation and limits on each sum. The question's `symbols` are left alone."""
    indices = [x for x in _INDICES if x == "i" or x not in {*symbols, sample.letter}]
    letters = {sample.letter.lower(), sample.letter.upper()} - (symbols - {sample.letter})
    joined = {letter + index for letter in letters for index in indices}
    used = [x.text[-1] for i, x in enumerate(found) if x.text in joined or (x.text in indices and i)]
    index = next(iter(used), "i")
    done: list[Mark] = []
    summing, skipped = False, 0
    for i, mark in enumerate(found):
        if skipped:
            skipped -= 1
        elif mark.text in ("sum", "Sigma", "prod", "Pi"):
            summing, lone = True, _lone_index(found, i + 1, index)
            unlimited = lone or (text_at(found, i + 1) not in ("_", "^") and not _lists_limits(found, i + 1))
            done += [mark, *_typed(f"_{{{index}=1}}^{{{sample.size}}}" if unlimited else "", mark)]
            skipped = lone
        elif summing and mark.text in joined:
            done += _typed(f"{sample.letter}_{{{mark.text[-1]}}}", mark)
        elif mark.text in letters and (text_at(found, i + 1), text_at(found, i + 2)) == ("_", "bar"):
            done.append(mark._replace(text=sample.letter + "bar"))
            skipped = 2
        elif mark.text.removesuffix("bar") in letters and mark.text not in letters:
            done.append(mark._replace(text=sample.letter + "bar"))
        elif mark.text in letters:
            barred = any(x.kind == "accent" for x in found[max(i - 2, 0) : i + 2]) or text_at(found, i + 1) == "bar"
            bare = summing and not barred and text_at(found, i + 1) != "_"
            done += [mark._replace(text=sample.letter), *_typed(f"_{{{index}}}" if bare else "", mark)]
        else:
            done.append(mark)
    return done


def _typed(text: str, place: Mark) -> list[Mark]:
    return [mark._replace(at=place.at) for mark in marks(text)]


def _lone_index(found: list[Mark], start: int, index: str) -> int:
    """How many marks make up the subscript of Σᵢ, which names the index and no limits."""
    for spelling in (["_", index], ["_", "{", index, "}"]):
        end = start + len(spelling)
        if [x.text for x in found[start:end]] == spelling and text_at(found, end) not in ("=", "^"):
            return len(spelling)
    return 0


def _lists_limits(found: list[Mark], start: int) -> bool:
    """As sum(x_i, i, 1, n) does."""
    pairs = partners(found)
    return start in pairs and any(found[i].text == "," for i in outermost(pairs, start + 1, pairs[start]))
