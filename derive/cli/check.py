"""`derive check`"""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from derive.cli import batch
from derive.cli.failures import Failure, exit_for
from derive.cli.problems import course_option, json_option, load
from derive.errors import InputError, Place

if TYPE_CHECKING:
    from derive.kernel.numbers import Conventions
    from derive.kernel.solution import Answer
    from derive.marking.verdict import Verdict

_file = click.Path(dir_okay=False, readable=False, path_type=Path)


# An answer such as -1.96 is no option.
@click.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument("texts", metavar="ANSWER KEY", nargs=-1)
@click.option("--problem", type=_file, help="A problem file. KEY is then the id of one of its answers, such as 2b.")
@click.option("--working", type=_file, help="Check a chain of working line by line, in place of an answer.")
@click.option("--symbols", metavar="NAMES", default="", help="The question's real symbols, such as E,S.")
@click.option("--positive", metavar="NAMES", default="", help="The question's positive symbols, such as lambda,t.")
@click.option("--exact", is_flag=True, help="Allow no rounding.")
@click.option("--tolerance", type=float, help="A relative error to allow, in place of the rounding rule.")
@click.option("--form", metavar="FORM", help="Ask for a form: expanded, factored, number or decimal.")
@json_option
@course_option
def check(
    texts: tuple[str, ...],
    problem: Path | None,
    working: Path | None,
    symbols: str,
    positive: str,
    as_json: bool,
    course_file: Path | None,
    **options: Any,
) -> None:
    """Check a student's answer against a key, or a chain of working.

    Exit status: 0 correct, 1 wrong, 2 unreadable or undecided.
    """
    if len(texts) != (0 if working else 2):
        unknown = [text for text in texts if text.startswith("--")]
        raise click.UsageError(
            f"No such option: {unknown[0]}" if unknown else "Give ANSWER and KEY, or --working FILE."
        )
    if working:
        raise click.exceptions.Exit(_check_working(working, as_json))

    from sympy import Symbol

    from derive.kernel.numbers import conventions, working_under
    from derive.marking import checking

    answer, key = texts
    declared = [Symbol(name, positive=True) for name in _names(positive)] + _names(symbols)
    wanted, chosen = _key(problem, key, course_file) if problem else (key, conventions())
    with working_under(chosen):
        verdict = checking.check(answer, wanted, declared, **options)
    click.echo(json.dumps(_record(verdict), indent=2) if as_json else _report(verdict))
    raise click.exceptions.Exit({"correct": 0, "wrong": 1}.get(verdict.status, 2))


def _names(listed: str) -> list[str]:
    return listed.replace(",", " ").split()


def _key(problem: Path, id: str, course_file: Path | None) -> tuple[Answer, Conventions]:
    loaded = batch.attempt(partial(load, course_file=course_file, tables=False), problem)
    if isinstance(loaded, Failure):
        loaded.report()
        exit_for([loaded])
    assert not isinstance(loaded, Failure)
    answers = loaded[0].answers
    if id not in answers:
        raise InputError(f"there is no answer {id}; the ids are {', '.join(answers) or 'none'}", Place(str(problem)))
    return answers[id], loaded[1].conventions


def _record(verdict: Verdict) -> dict[str, Any]:
    from derive.typeset.formula import latex

    return {
        "status": verdict.status,
        "reason": verdict.reason,
        "read_as": verdict.read_as,
        "latex": None if verdict.reading is None else latex(verdict.reading),
        "counterexample": verdict.counterexample,
        "fault": verdict.fault or None,
        "mistakes": verdict.mistakes,
    }


def _report(verdict: Verdict) -> str:
    return str(verdict) if verdict.reading is None else f"{verdict}\nread as: {verdict.read_as}"


def _check_working(file: Path, as_json: bool) -> int:
    from derive.marking.working import check_working

    try:
        report = check_working(file.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", Place(str(file))) from None
    except UnicodeDecodeError:
        raise InputError("this file is not UTF-8 text", Place(str(file))) from None
    except InputError as error:
        raise InputError(error.message, Place(str(file))) from None
    click.echo(json.dumps(report.as_json(), indent=2) if as_json else str(report))
    return {"wrong": 1, "unchecked": 2}.get(report.status, 0)
