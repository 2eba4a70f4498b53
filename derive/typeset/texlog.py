"""Reads TeX's log: what went wrong and on which line, and whether another pass is needed."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

JOB = "document"
"""The name under which a document is compiled, whatever its file is called in the end."""

_RERUN = re.compile(r"Rerun to get|Rerun LaTeX|Please rerun LaTeX")
_ERROR = re.compile(r"^(?:! |(?P<file>[^\n:]*(?::[\\/][^\n:]*)?\.\w+):(?P<line>\d+): )(?P<reason>.+)", re.MULTILINE)
_CONTEXT = re.compile(r"^l\.(\d+) (.*)", re.MULTILINE)
_RUNAWAY = re.compile(r"^Runaway \w+\?\n(.+)", re.MULTILINE)
_NOT_SET_UP = re.compile(r"Unicode character .*?\(U\+([0-9A-F]+)\)", re.DOTALL)
# TikZ selects nullfont on purpose, to swallow what stands between its commands.
_LOST = re.compile(r"^Missing character: There is no (.+?) (?:\((?:U\+|\")([0-9A-F]+)\) )?in font (?!nullfont)", re.M)
_LONGEST_EXCERPT = 70


@dataclass(frozen=True)
class Complaint:
    """What to tell the author, and the line of the TeX source that it is about."""

    message: str
    line: int | None = None


def asks_for_another_pass(log: str) -> bool:
    return _RERUN.search(log) is not None


def failure(log: str, tex: str, engine: str) -> Complaint:
    """Why a pass gave no PDF."""
    error = _ERROR.search(log)
    if error is None:
        last_words = log.strip().splitlines()[-3:]
        reason = "the document has no pages" if "No pages of output" in log else "\n  ".join(last_words)
        return Complaint(f"TeX made no PDF: {reason or 'it stopped without a word'}")
    reason = error["reason"].removeprefix("LaTeX Error: ").strip().rstrip(".")
    context = _CONTEXT.search(log, error.end())
    in_document = error["file"] is None or error["file"].endswith(f"{JOB}.tex")
    line = int(context[1]) if context and in_document else None
    if character := _NOT_SET_UP.match(reason):
        return _cannot_set(chr(int(character[1], 16)), tex, engine, line)
    excerpt = context[2].strip() if context else ""
    if runaway := _RUNAWAY.search(log, 0, error.start()):
        reason += " (is a closing brace missing?)"
        excerpt = runaway[1][:_LONGEST_EXCERPT]
        line = _line_starting(excerpt, tex) or line
    elif reason == "Undefined control sequence":
        # The line after the complaint breaks off at the command, even where that lies within an argument.
        reason += "".join(f" {name}" for name in re.findall(r"\A\n.*(\\\S+) *\n", log[error.end() :]))
    elif reason.endswith("not found") and engine == "embedded" and re.search(r"\.(sty|cls)'", reason):
        reason += ". The embedded TeX has few packages: with a full TeX installed, use --engine pdflatex"
        excerpt = ""
    if len(excerpt) > _LONGEST_EXCERPT:
        excerpt = "…" + excerpt[-_LONGEST_EXCERPT:]
    return Complaint(f"TeX failed: {reason}" + (f"\n  near: {excerpt}" if excerpt else ""), line)


def lost_character(log: str, tex: str, engine: str) -> Complaint | None:
    """A character that the font lacks: TeX leaves it out of the page and carries on."""
    lost = _LOST.search(log)
    if lost is None:
        return None
    code = lost[2] or (lost[1].lstrip("^") if re.fullmatch(r"\^\^+[0-9a-f]{2,}", lost[1]) else None)
    return _cannot_set(chr(int(code, 16)) if code else lost[1], tex, engine, None)


def _cannot_set(character: str, tex: str, engine: str, line: int | None) -> Complaint:
    named = f"“{character}”"
    if len(character) == 1:
        named += f" (U+{ord(character):04X}, {unicodedata.name(character, 'unnamed').lower()})"
    if not character.isascii() and character in tex:
        line = tex.count("\n", 0, tex.index(character)) + 1
    if engine in ("embedded", "pdflatex"):
        return Complaint(f"pdfLaTeX cannot set {named}: use --engine xelatex or --engine lualatex", line)
    return Complaint(f"{engine} cannot set {named}: the font lacks it, so choose another in a template", line)


def _line_starting(excerpt: str, tex: str) -> int | None:
    """Where a runaway argument begins. TeX respaces what it quotes, so spaces are ignored."""
    wanted = re.sub(r"\s", "", re.split(r"\\par |\\ETC\.", excerpt)[0])
    found = re.search(r"\s*".join(map(re.escape, wanted)), tex) if wanted else None
    return tex.count("\n", 0, found.start()) + 1 if found else None
