"""Builds a paper, solutions and a key for each variant of an exam, and the files for the whole class."""

from __future__ import annotations

import operator
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from derive.classroom import output, variant_keys, work
from derive.classroom.record import Record, Variant, check_same_run, earlier_record, merged, record_path
from derive.classroom.variant_draws import Draws, draw_variants, failed
from derive.classroom.variant_pages import Batch, Press
from derive.classroom.variant_roster import numbered, read_roster
from derive.errors import InputError
from derive.exam.course import Course, course_for
from derive.typeset import bundle
from derive.typeset.document import LAYOUTS
from derive.typeset.engine import find_engine

# Fixed, so that the bytes of a PDF do not depend on the number of cores.
_BATCH = 25
_LONGEST_NAME = 40


@dataclass(frozen=True)
class Built:
    """The variants that were built, the paths written for the whole class, and what the lecturer should know."""

    variants: tuple[Variant, ...]
    paths: tuple[Path, ...]
    warnings: tuple[str, ...]


def build_variants(
    problem: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    variants: int | None = None,
    roster: str | os.PathLike[str] | None = None,
    seed: int | None = None,
    layouts: Sequence[str] = ("paper", "solutions", "key"),
    course: Course | str | os.PathLike[str] | None = None,
    tables: bool = False,
    templates: str | os.PathLike[str] | None = None,
    engine: str | None = None,
    overwrite: bool = False,
    executor: Executor | None = None,
) -> Built:
    """Writes so many `variants` of a problem file into `folder`, or one for each student of a `roster`.

    `seed` is by default that of the record in `folder`, or else 0. Nothing is written unless all goes well.
    """
    if (variants is None) == (roster is None):
        raise InputError("give either a number of variants or a roster")
    if unknown := [layout for layout in layouts if layout not in LAYOUTS]:
        raise InputError(f"layouts is a list of some of {', '.join(LAYOUTS)}, and {unknown[0]!r} is none of them")
    if seed is not None and not hasattr(seed, "__index__"):
        raise InputError(f"the seed must be a whole number, not {seed!r}")
    seats = numbered(variants or 0) if roster is None else read_roster(roster)
    chosen = course_for(problem, course, tables=tables)
    find_engine(engine)
    own = Path(templates).absolute() if templates else None
    press = Press(Path(problem).absolute(), chosen, tuple(dict.fromkeys(layouts)), own, engine)
    files = _Files(Path(folder), Path(problem))
    output.prepare(files.folder)

    found = output.as_found(files.record)
    old = earlier_record(files.record, overwrite)
    seed = operator.index(seed) if seed is not None else old.seed if old else 0
    printed = old.variants if old and not overwrite else ()
    if old and printed:
        check_same_run(old, seed, tables, roster is not None, files.record)
    with work.workers(executor, len(seats)) as pool:
        draws = draw_variants(problem, chosen, seats, seed=seed, executor=pool, printed=printed, view=press.pages)
        recorded = merged(printed, draws.variants, files.record)
        record = Record(problem=files.problem.name, seed=seed, tables=tables, variants=recorded)
        written = output.replace_files(_contents(files, press, draws, record, pool), found=found)
    if old and overwrite:
        files.remove_stale(old, set(written))
    paths = [files.shared(layout) for layout in press.layouts] + [x for x in written if x.parent == files.folder]
    return Built(draws.variants, tuple(paths), tuple(_warnings(press, draws)))


@dataclass(frozen=True)
class _Files:
    folder: Path
    problem: Path

    @property
    def record(self) -> Path:
        return record_path(self.problem, self.folder)

    def shared(self, ending: str) -> Path:
        return self.folder / f"{self.problem.stem}-{ending}"

    def own(self, variant: Variant, layout: str, suffix: str) -> Path:
        """The code keeps names apart, so the student's may lose whatever a file system could misread."""
        student = re.sub(r"\W+", "_", unicodedata.normalize("NFC", variant.student or "")).strip("_")[:_LONGEST_NAME]
        return self.shared(layout) / ("-".join(filter(None, (student, variant.code, layout))) + suffix)

    def remove_stale(self, old: Record, written: set[Path]) -> None:
        """Pages of a run that was overwritten would pass for pages of this one."""
        stale = {self.own(x, layout, end) for x in old.variants for layout in LAYOUTS for end in (".pdf", ".tex")}
        for path in (stale | {self.shared("papers.pdf")}) - written:
            with suppress(OSError):
                path.unlink()


def _contents(
    files: _Files, press: Press, draws: Draws, record: Record, pool: Executor | None
) -> Iterator[tuple[Path, bytes]]:
    starts = [(layout, start) for layout in press.layouts for start in range(0, len(draws.variants), _BATCH)]
    tasks = [(layout, [x.documents[layout] for x in draws.views[start : start + _BATCH]]) for layout, start in starts]
    batches = work.run(press.batch, tasks, executor=pool, label="Typesetting")
    papers = []
    for (layout, start), (_, documents), batch in zip(starts, tasks, batches, strict=True):
        variants = draws.variants[start : start + _BATCH]
        if not isinstance(batch, Batch):
            raise failed(files.problem, press.course, [(variants[batch[0]], batch[1])])
        output.prepare(files.shared(layout))
        for variant, document, pdf in zip(variants, documents, batch.pdfs, strict=True):
            yield files.own(variant, layout, ".pdf"), pdf
            yield files.own(variant, layout, ".tex"), document.tex.encode()
        if batch.to_print:
            papers.append(bundle.whole(batch.to_print))
    if papers:
        yield files.shared("papers.pdf"), bundle.joined(papers)
    yield files.shared("keys.pdf"), press.keys(draws.variants, draws.views)
    yield files.shared("keys.csv"), variant_keys.as_csv(draws.variants)
    yield files.record, record.encoded()


def _warnings(press: Press, draws: Draws) -> Iterator[str]:
    for codes in draws.duplicates:
        yield f"variants {', '.join(codes)} have the same answers: draw the givens from wider ranges"
    for variant in draws.variants:
        for text in (variant.student, variant.name):
            if text and not press.settable(text):
                yield f"pdfLaTeX cannot set {text!r}, so it is left off variant {variant.code}: try --engine xelatex"
