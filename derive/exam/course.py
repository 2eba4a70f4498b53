"""The course file: a course's name, its own numbers for theorems, and how it shows results."""

from __future__ import annotations

import codecs
import difflib
import os
import re
import stat
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from derive.errors import InputError, Place
from derive.kernel.numbers import Conventions, Tables

FILE_NAME = "course.toml"
VERSION = 1
MOST_DECIMALS = 15

_KEYS = ("version", "name", "citations", "conventions", "tables", "credit")
_CONVENTION_KEYS = ("decimals", "significant_digits", "decimal_comma")
_TABLE_KEYS = tuple(x.name for x in fields(Tables))
_CREDIT_KEYS = ("follow_through", "named_mistake", "mistakes")


@dataclass(frozen=True, kw_only=True)
class Credit:
    """The share of its marks, from 0 to 1, that an answer earns when it is wrong in a known way."""

    follow_through: float = 1.0
    named_mistake: float = 0.0
    mistakes: Mapping[str, float] = field(default_factory=dict, hash=False)
    """From a mistake's name to its own share, in place of `named_mistake`."""

    def for_mistake(self, name: str) -> float:
        """Names are compared without regard to case or spacing."""
        shares = {_folded(known): share for known, share in self.mistakes.items()}
        return shares.get(_folded(name), self.named_mistake)


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


@dataclass(frozen=True, kw_only=True)
class Course:
    """What the exams of one course share. `Course()` cites theorems by name and shows six decimals."""

    name: str = ""
    citations: Mapping[str, str] = field(default_factory=dict, hash=False)
    """From a theorem's key to what stands over the sign, such as "(1.42)"."""
    conventions: Conventions = field(default_factory=Conventions)
    credit: Credit = field(default_factory=Credit)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Course:
        """Reads a course file."""
        file = _CourseFile(Path(path))
        # A newer file may well have keys that are unknown here, so its version is the thing to report.
        file.check_version()
        file.check_keys(file.settings, _KEYS)
        return cls(name=file.name(), citations=file.citations(), conventions=file.conventions(), credit=file.credit())

    @classmethod
    def nearest(cls, problem: str | os.PathLike[str]) -> Course:
        """The course of the nearest course.toml beside a problem file or above it, or else the default.

        The search ends at the top of a git repository or at the home folder, and does not climb into a folder that
        all users share, such as /tmp: a file further up is somebody else's.
        """
        home = Path(os.path.expanduser("~"))
        for level, folder in enumerate(Path(os.path.abspath(problem)).parents):
            if level and os.path.isdir(folder) and folder.stat().st_mode & stat.S_ISVTX:
                break
            if os.path.lexists(folder / FILE_NAME):
                return cls.load(folder / FILE_NAME)
            if folder == home or os.path.exists(folder / ".git"):
                break
        return cls()


def course_for(
    problem: str | os.PathLike[str], course: Course | str | os.PathLike[str] | None, *, tables: bool = False
) -> Course:
    """The course given, or that of the file given, or else the nearest to `problem`. `tables` sets table mode."""
    if not isinstance(course, Course):
        course = Course.load(course) if course else Course.nearest(problem)
    return replace(course, conventions=replace(course.conventions, table_mode=tables))


class _CourseFile:
    """The settings in a file, with its lines at hand for errors."""

    def __init__(self, path: Path) -> None:
        self.file = str(path)
        self.text = self._read(path)
        try:
            self.settings = tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            reason, _, where = str(error).rpartition(" (at ")
            line = re.match(r"line (\d+)", where)
            place = Place(self.file, int(line[1]) if line else len(self.text.splitlines()))
            raise InputError(f"this is not valid TOML: {reason[:1].lower()}{reason[1:]}", place) from None

    def check_version(self) -> None:
        version = self.settings.get("version", VERSION)
        if type(version) is not int or version < 1:
            raise self._error(f"version must be a whole number such as {VERSION}, not {version!r}", "version")
        if version > VERSION:
            message = f"this file has version {version}, and this derive reads up to {VERSION}: upgrade derive-exams"
            raise self._error(message, "version")

    def check_keys(self, table: dict[str, Any], known: Collection[str], *within: str) -> None:
        for key in table:
            if key in known:
                continue
            if key in _CONVENTION_KEYS:
                hint = "it belongs under [conventions]"
            elif key in _TABLE_KEYS:
                hint = "it belongs under [tables]"
            elif key in _CREDIT_KEYS:
                hint = "it belongs under [credit]"
            elif key in _KEYS:
                hint = "it belongs at the top, above every [table]"
            elif close := difflib.get_close_matches(key, known, n=1):
                hint = f"did you mean {close[0]!r}?"
            else:
                hint = f"the keys here are {', '.join(known)}"
            raise self._error(f"unknown key {key!r}: {hint}", *within, key)

    def name(self) -> str:
        name = self.settings.get("name", "")
        if not isinstance(name, str):
            raise self._error(f"name must be text in quotes, not {name!r}", "name")
        return name

    def citations(self) -> dict[str, str]:
        citations = self._table("citations")
        # In TOML a setting typed below [citations] falls into it, where it would pass for a theorem.
        self.check_keys(
            {
                key: citations[key]
                for key in (*_KEYS, *_CONVENTION_KEYS, *_TABLE_KEYS, *_CREDIT_KEYS)
                if key in citations
            },
            (),
            "citations",
        )
        for key, citation in citations.items():
            if not isinstance(citation, str) or not citation.strip():
                message = f'the citation for {key!r} must be text in quotes, such as "(1.42)", not {citation!r}'
                raise self._error(message, "citations", key)
        return citations

    def conventions(self) -> Conventions:
        chosen = self._table("conventions")
        self.check_keys(chosen, _CONVENTION_KEYS, "conventions")
        # Marking asks students for three digits, so a key may not show fewer.
        for key, least in (("decimals", 0), ("significant_digits", 3)):
            self._check_digits(chosen, "conventions", key, least, MOST_DECIMALS)
        if not isinstance(comma := chosen.get("decimal_comma", False), bool):
            raise self._error(f"decimal_comma must be true or false, not {comma!r}", "conventions", "decimal_comma")
        return Conventions(**chosen, tables=self.tables())

    def tables(self) -> Tables:
        chosen = self._table("tables")
        self.check_keys(chosen, _TABLE_KEYS, "tables")
        for key in chosen:
            self._check_digits(chosen, "tables", key, *((1, 3) if key == "normal_argument_decimals" else (2, 6)))
        return Tables(**chosen)

    def credit(self) -> Credit:
        chosen = dict(self._table("credit"))
        self.check_keys(chosen, _CREDIT_KEYS, "credit")
        named = chosen.pop("mistakes", {})
        if not isinstance(named, dict):
            raise self._error("mistakes must be a table, headed [credit.mistakes]", "credit", "mistakes")
        self.check_keys({key: named[key] for key in _CREDIT_KEYS if key in named}, (), "credit", "mistakes")
        return Credit(**self._shares(chosen, "credit"), mistakes=self._shares(named, "credit", "mistakes"))

    def _shares(self, table: dict[str, Any], *within: str) -> dict[str, float]:
        for key, share in table.items():
            if type(share) not in (int, float) or not 0 <= share <= 1:
                message = f"the credit for {key!r} must be a share from 0 to 1, such as 0.5, not {share!r}"
                raise self._error(message, *within, key)
        return {key: float(share) for key, share in table.items()}

    def _check_digits(self, table: dict[str, Any], within: str, key: str, least: int, most: int) -> None:
        digits = table.get(key, least)
        if type(digits) is not int or not least <= digits <= most:
            raise self._error(f"{key} must be a whole number from {least} to {most}, not {digits!r}", within, key)

    def _table(self, key: str) -> dict[str, Any]:
        table = self.settings.get(key, {})
        if not isinstance(table, dict):
            raise self._error(f"{key} must be a table, headed [{key}]", key)
        return table

    def _read(self, path: Path) -> str:
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read the course file: {error.strerror}", Place(self.file)) from None
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            return content.decode("utf-16" if wide else "utf-8-sig")
        except UnicodeDecodeError as error:
            place = Place(self.file, content.count(b"\n", 0, error.start) + 1)
            raise InputError("this is not UTF-8 text: save the file as UTF-8", place) from None

    def _error(self, message: str, *keys: str) -> InputError:
        return InputError(message, Place(self.file, self._line_of(keys)))

    def _line_of(self, keys: tuple[str, ...]) -> int | None:
        """tomllib keeps no positions, so this is the line after the longest opening that still lacks the key."""
        lines = self.text.split("\n")
        lacking = 0
        for count in range(1, len(lines) + 1):
            try:
                found: Any = tomllib.loads("\n".join(lines[:count]) + "\n")
            except tomllib.TOMLDecodeError:
                continue
            for key in keys:
                found = found.get(key) if isinstance(found, dict) else None
            if found is not None:
                return lacking + 1
            lacking = count
        return None
