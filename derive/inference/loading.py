"""Failure and censoring times from a typed list or a CSV file."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from derive.errors import InputError, authors_place
from derive.inference.long_sums import MOST_VALUES
from derive.kernel import givens
from derive.spreadsheets import Row, Sheet, is_number, number, read_sheet

Sample = tuple[list[Fraction], list[Fraction]]
"""The failure times and the censoring times."""

_STARS = "*+∗"
_TIME = re.compile(r"\b(t|ttf|(life)?times?|life|age|duration|hours|days|weeks|months|years|cycles|km|miles|mileage)\b")
_STATUS = re.compile(r"status|state|outcome|event|fail(ed|ure)?|observed|delta|δ|cens(or(ed|ing)?)?|suspen(ded|sion)")
_COUNT = re.compile(r"count|quantity|qty|freq(uency)?|number of (units|items)")
_FAILED = {"f", "fail", "failed", "failure", "event", "dead", "died", "broken", "uncensored", "observed"}
_CENSORED = {"c", "s", "cens", "censored", "right censored", "suspended", "suspension", "survived", "running"}
_CENSORED |= {"working", "alive", *_STARS}
_TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}
_YES, _NO = {"1", "yes", "y", "true"}, {"0", "no", "n", "false"}


def from_text(text: Any) -> Sample:
    """Times parted by commas, semicolons or spaces. With semicolons, a comma is a decimal mark."""
    if not isinstance(text, str) or not text.strip():
        raise InputError(f'give the times as text, such as "1.2, 1.8*, 2.2", not {text!r}')
    text = re.sub(rf"\s+([{_STARS}])(?![\d.])", r"\1", text.strip().strip("()[]{}").removesuffix("."))
    decimal = "," if ";" in text and "." not in text else "."
    if decimal == "." and (tight := re.search(r"[\d.]+,\d+", text)) and re.search(r"\S\s+\S", text):
        raise InputError(
            f"{tight[0]!r} could be one time or two: put a space after each comma between times and none inside "
            "a number, or part the times by semicolons if the commas are decimal"
        )
    sample: Sample = [], []
    for index, item in enumerate(re.findall(r"[^\s;]+" if decimal == "," else r"[^\s;,]+", text), 1):
        time = number(item.rstrip(_STARS), decimal)
        if time is None or time < 0:
            raise InputError(f"item {index}, {item!r}, is no time: write a number from 0 up, with * if it is censored")
        sample[item[-1] in _STARS].append(time)
    return sample


def from_csv(path: Any, time: Any, status: Any, failed: Any, decimal: Any, encoding: Any) -> Sample:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"give the path of a CSV file, not a {type(path).__name__}")
    if decimal is not None:
        givens.one_of(decimal, "decimal", ".", ",")
    sheet = read_sheet(_beside_problem_file(Path(path).expanduser()), encoding=encoding)
    header, rows = _table(sheet, time, decimal)
    names = [_name(cell) for cell in header.cells]
    marks = None if status is False else _column(sheet, header, status, "status", list(map(_is_status, names)))
    timed = [i != marks and bool(len(names) == 1 or _TIME.search(name)) for i, name in enumerate(names)]
    column = _column(sheet, header, time, "time", timed)
    if column is None:
        raise InputError(f"none of {_quoted(header.cells)} names a time: choose with time=", sheet.place(header))
    counts = next((i for i, name in enumerate(names) if _COUNT.fullmatch(name) and i not in (column, marks)), None)
    if marks is None and status is not False:
        _refuse_unread_status(sheet, header, rows, {column, counts})
    times = sheet.numbers([(row, row.cell(column).rstrip(_STARS).strip()) for row in rows], decimal=decimal)
    sample: Sample = [], []
    for row, value in zip(rows, times, strict=True):
        if any(_name(cell) in _TOTALS for cell in row.cells):
            raise InputError(f"{_quoted(row.cells)} sums up other rows and is no unit: delete it", sheet.place(row))
        if value < 0:
            raise InputError(f"the time {row.cell(column)!r} is negative", sheet.place(row))
        starred = row.cell(column)[-1] in _STARS
        censored = starred if marks is None else _is_censored(sheet, row, row.cell(marks), names[marks], failed)
        if starred and not censored:
            raise InputError(f"{row.cell(column)!r} is starred as censored, but its status is failed", sheet.place(row))
        sample[censored].extend([value] * (1 if counts is None else _count(sheet, row, row.cell(counts))))
    if failed is not None and (marks is None or not sample[0]):
        raise InputError(f"failed={failed!r}, but no row has that status: check it, and name its column with status=")
    return sample


def _beside_problem_file(path: Path) -> Path:
    """A notebook has no file of its own, so there a path counts from the working directory."""
    place = authors_place()
    if place is None or not os.path.isfile(place.file):
        return path
    return Path(place.file).parent / path


def _table(sheet: Sheet, time: Any, decimal: str | None) -> tuple[Row, Sequence[Row]]:
    """The header, which is the last row before the numbers begin, and the data."""
    headers = [i for i, row in enumerate(sheet.rows) if any(_names_time(cell, time) for cell in row.cells)]
    headers = [i for i in headers if not _holds_data(sheet.rows[i])]
    title = sheet.rows[: headers[0]] if headers else ()
    start = 0 if any(row.cells[0][:1].isdigit() for row in title) else len(title)
    first = next((i for i in range(start, len(sheet.rows)) if _holds_data(sheet.rows[i])), None)
    if first is None:
        raise InputError("no row holds a time: a time is a plain number, with no unit", sheet.place(sheet.rows[-1]))
    if first == 0:
        rows: Sequence[Row] = sheet.rows
        if decimal == sheet.delimiter == ",":
            rows = [Row(row.line, (",".join(row.cells),)) for row in rows]
        if wide := next((row for row in rows if len(row.cells) > 1), None):
            raise InputError(
                f"cannot tell what {_quoted(wide.cells)} are: add a first line that names the columns, such as "
                f"time{sheet.delimiter}status",
                sheet.place(wide),
            )
        return Row(1, (str(time or "time"),)), rows
    # A row with a misprinted time must not pass for the header, so one that names a time is preferred.
    named = [i for i in headers if i < first]
    at = named[-1] if named else first - 1
    header, rows = sheet.rows[at], sheet.rows[at + 1 :]
    if not named and len(header.cells) == 1 and header.cells[0][0].isdigit():
        raise InputError(f"{header.cells[0]!r} is neither a time nor the name of a column", sheet.place(header))
    if wide := next((row for row in rows if len(row.cells) > len(header.cells)), None):
        raise InputError(
            f"{_quoted(wide.cells)} are more cells than line {header.line} has names: name every column, and put "
            "a number that holds a comma in quotation marks",
            sheet.place(wide),
        )
    return header, [row for row in rows if row.cells != header.cells]


def _holds_data(row: Row) -> bool:
    return any(is_number(cell.rstrip(_STARS).strip()) for cell in row.cells)


def _names_time(cell: str, time: Any) -> bool:
    if time is not None:
        return _name(cell) == _name(str(time))
    return bool(_TIME.search(_name(cell))) and not cell[0].isdigit()


def _name(cell: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", cell.casefold()))


def _is_status(name: str) -> bool:
    return bool(_STATUS.fullmatch(name.removeprefix("is ").removesuffix(" indicator")))


def _column(sheet: Sheet, header: Row, chosen: Any, option: str, likely: list[bool]) -> int | None:
    if chosen is not None:
        likely = [_name(cell) == _name(str(chosen)) for cell in header.cells]
        if not any(likely):
            raise InputError(f"{option}={chosen!r} is none of the columns {_quoted(header.cells)}", sheet.place(header))
    found = [i for i, yes in enumerate(likely) if yes]
    if len(found) > 1:
        names = _quoted([header.cells[i] for i in found])
        raise InputError(f"each of {names} could be the {option}: choose one with {option}=", sheet.place(header))
    return found[0] if found else None


def _refuse_unread_status(sheet: Sheet, header: Row, rows: Sequence[Row], read: set[int | None]) -> None:
    """To pass over a status column would turn every censored time into a failure."""
    for i, name in enumerate(header.cells):
        values = {row.cell(i).casefold() for row in rows}
        marks = values & (_FAILED | _CENSORED) or (len(values) == 2 and len(rows) > 2) or "status" in _name(name)
        if i not in read and (marks or values <= _YES | _NO):
            raise InputError(
                f"the column {name!r} may mark censored times: give status={name!r}, or status=False if it does not",
                sheet.place(header),
            )


def _is_censored(sheet: Sheet, row: Row, cell: str, name: str, failed: Any) -> bool:
    value = _status(cell)
    if failed is not None and (value or failed == ""):
        return value != _status(str(failed))
    if value in _FAILED | _CENSORED:
        return value in _CENSORED
    # Programs differ on whether 1 under "censor" marks a censored time or a failure, so that name settles nothing.
    marks_censoring = re.search("censored|suspen", name) and _is_status(name)
    if value in _YES | _NO and _is_status(name) and (marks_censoring or "cens" not in name):
        return (value in _YES) == bool(marks_censoring)
    raise InputError(
        f"cannot tell whether {cell!r} under {name!r} means failed or censored: write F or C, or give the value "
        "that marks a failure, such as failed=1",
        sheet.place(row),
    )


def _status(cell: str) -> str:
    value = number(cell.replace(",", "."))
    return str(value) if value is not None else _name(cell) or cell


def _count(sheet: Sheet, row: Row, cell: str) -> int:
    if not re.fullmatch(r"\d{1,7}([.,]00?)?", cell) or (count := int(re.split("[.,]", cell)[0])) > MOST_VALUES:
        raise InputError(f"the count {cell!r} must be a whole number up to {MOST_VALUES}", sheet.place(row))
    return count


def _quoted(cells: Sequence[str]) -> str:
    return ", ".join(map(repr, cells))
