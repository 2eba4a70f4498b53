"""Typesets variants. All of this runs in the workers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from derive.classroom import variant_keys
from derive.classroom.record import Variant
from derive.errors import InputError, Place
from derive.exam.course import Course
from derive.exam.exam import Exam
from derive.typeset import bundle
from derive.typeset.characters import escaped, unsettable
from derive.typeset.document import Document, render, render_keys
from derive.typeset.engine import TexError, compile_pdf, find_engine


@dataclass(frozen=True)
class Pages:
    """One variant as LaTeX: a document for each layout, and its row in the table of keys."""

    documents: dict[str, Document]
    row: dict[str, variant_keys.Cell]
    heading: dict[str, str]


@dataclass(frozen=True)
class Batch:
    """The PDFs of some variants in one layout, and for papers the same pages as one PDF."""

    pdfs: list[bytes]
    to_print: bytes


@dataclass(frozen=True)
class Press:
    """The choices of one run. Its paths are absolute, since a worker may be in another folder."""

    problem: Path
    course: Course
    layouts: tuple[str, ...]
    templates: Path | None
    engine: str | None

    def pages(self, exam: Exam, variant: Variant) -> Pages:
        holder = ", ".join(filter(None, map(self.settable, (variant.name, variant.student))))
        documents = {}
        for layout in self.layouts:
            documents[layout] = render(exam, layout, self.course, self.templates, variant=variant.code, holder=holder)
            if variant.code not in documents[layout].tex:
                message = rf"the {layout} template does not show the variant: extend base.tex, or print \VAR{{variant}}"
                raise InputError(message, Place(str(self.templates)))
        return Pages(documents, variant_keys.cells(exam), {x: getattr(exam, x) for x in ("title", "course", "date")})

    def settable(self, text: str | None) -> str:
        """`text`, or nothing if the engine lacks its script: one name must not stop the class."""
        lacking = text and unsettable(escaped(text)) and find_engine(self.engine).name in ("embedded", "pdflatex")
        return "" if lacking else text or ""

    def batch(self, task: tuple[str, list[Document]]) -> Batch | tuple[int, TexError]:
        """The batch, or the index of the first document that TeX cannot set, and why."""
        layout, documents = task
        found = self._together(documents)
        for index, document in enumerate(documents[len(found) :]):
            try:
                found.append(bundle.whole(self._alone(document)))
            except TexError as error:
                return index, error
        to_print = bundle.joined(found, duplex=True) if layout == "paper" else b""
        return Batch([bundle.joined([document]) for document in found], to_print)

    def keys(self, variants: Sequence[Variant], pages: Sequence[Pages]) -> bytes:
        students = [self.settable(variant.student) for variant in variants]
        panels = variant_keys.panels(variants, students, [page.row for page in pages])
        return self._alone(render_keys(Exam(**pages[0].heading), panels, self.course, self.templates))

    def _together(self, documents: list[Document]) -> list[bundle.Bundled]:
        # The author's templates may use labels or counters, which would run on from one variant into the next.
        if self.templates:
            return []
        try:
            return bundle.bundled([document.tex for document in documents], self.engine, inputs=self._inputs)
        except TexError:
            return []

    def _alone(self, document: Document) -> bytes:
        return compile_pdf(document.tex, self.engine, place_of=document.place_of, inputs=self._inputs).pdf

    @property
    def _inputs(self) -> list[Path]:
        return [folder for folder in (self.problem.parent, self.templates) if folder]
