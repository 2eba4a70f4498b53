"""Reads TeX's log: what went wrong and on which line, and whether another pass is needed."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from derive.typeset.characters import unsettable

JOB = "document"
"""The name under which a document is compiled, whatever its file is called in the end."""

_RERUN = re.compile(r"Rerun to get|Rerun LaTeX|Please rerun LaTeX")
_ERROR = re.compile(r"^(?:! |(?P<file>[^\n:]*(?::[\\/][^\n:]*)?\.\w+):(?P<line>\d+): )(?P<reason>.+)", re.MULTILINE)
_CONTEXT = re.compile(r"^l\.(\d+) (.*)", re.MULTILINE)
_RUNAWAY = re.compile(r"^Runaway \w+\?\n(.+)", re.MULTILINE)
_NOT_SET_UP = re.compile(r"Unicode character .*?\(U\+([0-9A-F]+)\)", re.DOTALL)
# TikZ selects nullfont on purpose, to swallow what stands between its commands.
_LOST = re.compile(r"^Missing character: There is no (.+?) (?:\((?:U\+|\")([0-9A-F]+)\) )?in font (?!nullfont)", re.M)
# The line after the complaint breaks off at the command, even where that lies within an argument.
_LAST_COMMAND = re.compile(r"\n.*(\\\S+) *\n")
_FONT_TROUBLE = re.compile(r"unavailable in encoding|not loadable|Symbol .* not provided")
_EIGHT_BIT = ("embedded", "pdflatex")
_FEW_PACKAGES = ". The embedded TeX has few packages and fonts: with a full TeX installed, use --engine pdflatex"
_LONGEST_EXCERPT = 70


@dataclass(frozen=True)
class Complaint:
    """What to tell the author, and the line of the TeX source that it is about."""

    message: str
    line: int | None = None


def decoded(log: bytes) -> str:
    """pdfTeX quotes the source in UTF-8, but names a font's characters by single bytes, which follow Latin-1."""
    text = log.decode("utf-8", "surrogateescape").replace("\r\n", "\n")
    return text.translate({0xDC00 + byte: byte for byte in range(128, 256)})


def asks_for_another_pass(log: str) -> bool:
    return _RERUN.search(log) is not None


def failure(log: str, tex: str, engine: str) -> Complaint:
    """Why a pass gave no PDF."""
    error = _ERROR.search(log)
    if error is None:
        return Complaint(f"TeX made no PDF: {_last_words(log, engine)}")
    reason = error["reason"].removeprefix("LaTeX Error: ").strip().rstrip(". ")
    context = _CONTEXT.search(log, error.end())
    in_document = error["file"] is None or error["file"].endswith(f"{JOB}.tex")
    line = int(context[1]) if context and in_document else None
    excerpt = context[2].strip() if context else ""
    if character := _NOT_SET_UP.match(reason):
        return _cannot_set(chr(int(character[1], 16)), tex, engine)
    if engine in _EIGHT_BIT and _FONT_TROUBLE.search(reason) and (beyond := unsettable(excerpt[-1:])):
        return _cannot_set(beyond, tex, engine)
    if runaway := _RUNAWAY.search(log, 0, error.start()):
        reason += " (is a closing brace missing?)"
        excerpt = re.split(r"\\par |\\ETC\.", runaway[1])[0][:_LONGEST_EXCERPT].strip()
        line = _line_starting(excerpt, tex) or line
    elif reason == "Undefined control sequence" and (command := _LAST_COMMAND.match(log, error.end())):
        reason += f" {command[1]}"
        if (holder := _last_line_with(command[1], tex, line)) and holder != line:
            line, excerpt = holder, tex.split("\n")[holder - 1].partition(command[1])[0] + command[1]
    elif package := re.search(r"`(.+)\.(?:sty|cls)' not found", reason):
        reason += _FEW_PACKAGES if engine == "embedded" else f": install it for {engine}"
        line, excerpt = _last_line_with(package[1], tex, line), ""
    elif engine == "lualatex" and "luaotfload" in log and "not found" in log and not in_document:
        reason += " (LuaLaTeX needs luaotfload, which Debian has in texlive-luatex)"
    if len(excerpt) > _LONGEST_EXCERPT:
        excerpt = "…" + excerpt[-_LONGEST_EXCERPT:]
    return Complaint(f"TeX failed: {reason}" + (f"\n  near: {excerpt}" if excerpt else ""), line)


def _last_words(log: str, engine: str) -> str:
    """Errors in writing the PDF, such as a font or a picture that cannot be read, come with no line."""
    if fatal := re.search(r"!pdfTeX error: .*?(?:\(file (.*?)\))?: (.*)", log):
        return (f"{fatal[1]}: " if fatal[1] else "") + fatal[2] + _FEW_PACKAGES * (engine == "embedded")
    if "No pages of output" in log:
        return "the document has no pages"
    return "\n  ".join(log.strip().splitlines()[-3:]) or "it stopped without a word"


def lost_character(log: str, tex: str, engine: str) -> Complaint | None:
    """A character that the font lacks: TeX leaves it out of the page and carries on."""
    lost = _LOST.search(log)
    if lost is None:
        return None
    code = lost[2] or (lost[1].lstrip("^") if re.fullmatch(r"\^\^+[0-9a-f]{2,}", lost[1]) else None)
    return _cannot_set(chr(int(code, 16)) if code else lost[1], tex, engine)


def _cannot_set(character: str, tex: str, engine: str) -> Complaint:
    named = f"“{character}”"
    if len(character) == 1:
        named += f" (U+{ord(character):04X}, {unicodedata.name(character, 'unnamed').lower()})"
    # An ASCII character is likely to stand in some command long before the place where it was lost.
    line = tex.count("\n", 0, tex.index(character)) + 1 if not character.isascii() and character in tex else None
    if engine in _EIGHT_BIT:
        return Complaint(f"pdfLaTeX cannot set {named}: use --engine xelatex or --engine lualatex", line)
    return Complaint(f"{engine} cannot set {named}: the font lacks it, so choose another in a template", line)


def _line_starting(excerpt: str, tex: str) -> int | None:
    """Where a runaway argument begins. TeX respaces what it quotes, so spaces are ignored."""
    wanted = re.sub(r"\s", "", excerpt)
    found = re.search(r"\s*".join(map(re.escape, wanted)), tex) if wanted else None
    return tex.count("\n", 0, found.start()) + 1 if found else None


def _last_line_with(word: str, tex: str, reached: int | None) -> int | None:
    """TeX reads ahead, by as much as a whole environment, so the line that it has reached may be past the fault."""
    lines = tex.split("\n")[: reached or 0]
    holding = [number for number, text in enumerate(lines, 1) if re.search(re.escape(word) + "(?![A-Za-z])", text)]
    return holding[-1] if holding else reached
