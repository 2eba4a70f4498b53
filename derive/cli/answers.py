"""`derive answers`"""

from __future__ import annotations

import json
import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from derive.cli import batch
from derive.cli.failures import Failure, exit_for
from derive.cli.problems import course_option, json_option, load, tables_option

if TYPE_CHECKING:
    from derive.exam.exam import Exam
    from derive.kernel.solution import Answer


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, readable=False, path_type=Path))
@json_option
@tables_option
@course_option
def answers(file: Path, as_json: bool, tables: bool, course_file: Path | None) -> None:
    """List the final answers of a problem file."""
    outcome = batch.attempt(partial(_listing, as_json=as_json, course_file=course_file, tables=tables), file)
    if isinstance(outcome, Failure):
        outcome.report()
        exit_for([outcome])
    click.echo(outcome)


def _listing(problem: Path, *, as_json: bool, course_file: Path | None, tables: bool) -> str:
    from derive.kernel.numbers import working_under

    exam, course = load(problem, course_file, tables)
    with working_under(course.conventions):
        return _as_json(exam, tables) if as_json else _as_text(exam)


def _as_json(exam: Exam, tables: bool) -> str:
    from derive.typeset.formula import latex

    records = [
        {
            "id": id,
            "part": part.label,
            "name": answer.name,
            "latex": latex(answer.result),
            "value": json_value(answer.table_value if tables else answer.value),
            **(_by_table(answer) if tables else {}),
        }
        for part in exam.parts
        for id, answer in part.answers.items()
    ]
    return json.dumps(records, indent=2, allow_nan=False)


def _by_table(answer: Answer) -> dict[str, Any]:
    fields = {"exact_value": json_value(answer.value), "table_value": json_value(answer.table_value)}
    return fields | ({"table_bracket": list(ends)} if (ends := answer.table_bracket) else {})


def json_value(value: Any) -> Any:
    """An answer's value in JSON's terms: a set is a sorted list, and infinity is the text "Infinity"."""
    if isinstance(value, frozenset):
        return sorted(map(json_value, value), key=_order)
    if isinstance(value, tuple):
        return [json_value(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    return value


def _order(item: Any) -> tuple[Any, ...]:
    """Numbers, then words, then sets with the smallest first, as path sets are listed."""
    if isinstance(item, list):
        return 2, len(item), [_order(member) for member in item]
    return (0, item) if isinstance(item, int | float) else (1, str(item))


def _as_text(exam: Exam) -> str:
    from derive.kernel.brackets import Bracketed
    from derive.kernel.plain import plain

    width = max(map(len, exam.answers), default=0)
    lines = []
    for id, answer in exam.answers.items():
        result = f"{plain(answer.result)} {answer.unit}".rstrip()
        if answer.exact_result != answer.result:
            result += f" (exact: {plain(answer.exact_result)})"
        relation = "∈" if isinstance(answer.result, Bracketed) and answer.relation == "≈" else answer.relation
        sign = "" if relation == "=" else f"{relation} "
        lines.append(f"{id:<{width}}  {answer.name}: {sign}{result}")
    return "\n".join(lines) or "This exam has no answers."
