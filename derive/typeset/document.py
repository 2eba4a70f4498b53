"""An exam as one LaTeX file, through the templates."""

from __future__ import annotations

import re
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.bccache import Bucket

from derive.errors import InputError, Place
from derive.exam.course import Course
from derive.exam.exam import Exam
from derive.kernel.numbers import working_under
from derive.kernel.table_sheets import sheets
from derive.typeset.characters import escaped
from derive.typeset.formula import latex
from derive.typeset.page import Page
from derive.typeset.prose import Prose
from derive.typeset.text import unsettable

__all__ = ["LAYOUTS", "Document", "render", "render_blank", "render_keys", "render_named", "render_tables"]

LAYOUTS = ("solutions", "paper", "key", "lecture")

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds the templates inside the package, and a checkout beside it.
_STOCK = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"
_NO_COURSE = Course()


@dataclass(frozen=True)
class Document:
    """A self-contained LaTeX file that is right after one pass."""

    tex: str
    _places: Mapping[str, Place | None] = field(repr=False)

    def place_of(self, tex_line: int) -> Place | None:
        """The author's line for the heading, question or part that produced a line of `tex`, counted from 1."""
        lines = self.tex.split("\n")[: max(tex_line, 0)]
        return next((self._places[line] for line in reversed(lines) if line in self._places), None)


def render(
    exam: Exam,
    layout: str = "solutions",
    course: Course = _NO_COURSE,
    templates: Path | None = None,
    *,
    variant: str = "",
    holder: str = "",
) -> Document:
    """A file in the folder `templates` takes the place of the stock template of the same name, or extends it.

    The code of a `variant`, and the plain text that names its `holder`, go on every page.
    """
    if layout not in LAYOUTS:
        raise InputError(f"there is no layout {layout!r}; choose from {', '.join(LAYOUTS)}")
    with working_under(course.conventions):
        page = Page(exam, layout, course)
        page.variables |= {"variant": escaped(variant), "holder": escaped(holder)}
        return _filled(layout, page, templates)


def render_blank(layout: str, *, has_figures: bool, by_table: bool) -> Document:
    """No questions, under the stock preamble of an exam with or without figures and values read from tables."""
    page = Page(Exam(""), layout, _NO_COURSE)
    page.variables |= {"has_figures": has_figures, "by_table": by_table}
    return _filled(layout, page, None)


def render_keys(heading: Exam, panels: list[Any], course: Course, templates: Path | None) -> Document:
    """The tables of the keys of all variants, under the heading of an exam."""
    page = Page(heading, "all_keys", course)
    page.variables["panels"] = panels
    return _filled("all_keys", page, templates)


def render_tables(course: Course = _NO_COURSE, templates: Path | None = None) -> Document:
    """The statistical tables, with the course's digits."""
    page = Page(Exam("Statistical tables"), "tables", course)
    page.variables |= {"sheets": sheets(course.conventions.tables), "latex": latex, "sentence": Prose(course).statement}
    with working_under(course.conventions):
        return _filled("tables", page, templates)


def render_named(name: str, variables: Mapping[str, Any], templates: Path | None) -> Document:
    """The template `name`, from variables that are ready LaTeX and may have been made in another process."""
    page = Page(Exam(""), name, _NO_COURSE)
    page.variables |= {**variables, "layout": name}
    return _filled(name, page, templates)


def _filled(layout: str, page: Page, templates: Path | None) -> Document:
    if templates is not None and not Path(templates).is_dir():
        raise InputError("there is no such folder of templates", Place(str(templates)))
    environment = _stock_environment() if templates is None else _Templates(Path(templates))
    try:
        template = environment.get_template(f"{layout}.tex")
        tex = template.render(page.variables, other_scripts=False)
        if unsettable(tex):
            tex = template.render(page.variables, other_scripts=True)
    except InputError:
        raise
    except jinja2.TemplateSyntaxError as error:
        place = Place(error.filename or str(error.name), error.lineno)
        raise InputError(f"this template cannot be read: {error.message}", place) from None
    # A template can run any expression, and so raise anything.
    except Exception as error:
        raise InputError(f"this template failed: {_cause(error)}", environment.place_of(error)) from None
    return Document(re.sub(r"\n{3,}", "\n\n", tex), page.places)


class _Loader(jinja2.BaseLoader):
    def __init__(self, own: Path | None) -> None:
        self.own = own
        self.files: set[str] = set()

    def get_source(self, environment: jinja2.Environment, template: str) -> tuple[str, str, None]:
        stock = _STOCK / template.removeprefix("stock/")
        for file in [self.own / template, stock] if self.own and not template.startswith("stock/") else [stock]:
            if file.is_file():
                self.files.add(str(file))
                try:
                    return file.read_text(encoding="utf-8-sig"), str(file), None
                except (OSError, UnicodeDecodeError) as error:
                    raise InputError(f"this template cannot be read as UTF-8: {error}", Place(str(file))) from None
        raise jinja2.TemplateNotFound(template)


class _Compiled(jinja2.BytecodeCache):
    """Templates are read afresh for each document, since they may have been edited, but compiled only if they were."""

    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        if bucket.key in self._code:
            bucket.bytecode_from_string(self._code[bucket.key])

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


_COMPILED = _Compiled()


class _Templates(jinja2.Environment):
    def __init__(self, own: Path | None) -> None:
        self._loader = _Loader(own)
        super().__init__(
            loader=self._loader,
            bytecode_cache=_COMPILED,
            block_start_string=r"\BLOCK{",
            block_end_string="}",
            variable_start_string=r"\VAR{",
            variable_end_string="}",
            comment_start_string=r"\#{",
            comment_end_string="}",
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            undefined=jinja2.StrictUndefined,
        )

    def join_path(self, template: str, parent: str) -> str:
        """A template that names itself means the stock one."""
        return f"stock/{template}" if template == parent else template

    def place_of(self, error: Exception) -> Place | None:
        frames = [x for x in traceback.extract_tb(error.__traceback__) if x.filename in self._loader.files]
        return Place(frames[-1].filename, frames[-1].lineno) if frames else None


@cache
def _stock_environment() -> _Templates:
    return _Templates(None)


def _cause(error: Exception) -> str:
    if isinstance(error, jinja2.TemplateNotFound):
        return f"there is no template {error.name}"
    return "it includes or extends itself without end" if isinstance(error, RecursionError) else str(error)
