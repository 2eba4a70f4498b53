"""Many documents in one run of TeX, which spends most of a short document's time on its preamble and fonts."""

from __future__ import annotations

import io
import itertools
import re
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from derive.typeset.engine import TIME_LIMIT, compile_pdf

_BEGIN, _END = "\\begin{document}\n", "\\end{document}"
_NEXT = r"\clearpage\endgroup\typeout{derive: next page \thepage}\setcounter{page}{1}"
_NEXT_PAGE = re.compile(r"^derive: next page (\d+)$", re.MULTILINE)
_STAMPS = re.compile(rb"(?<=/CreationDate\(D:)\d{14}|(?<=/ID\[<)[0-9A-F]{32}><[0-9A-F]{32}")
# PDFium is not safe for threads.
_PDFIUM = threading.RLock()


@dataclass(frozen=True)
class Bundled:
    """One document: the PDF that holds it, and its pages there, counted from 0."""

    pdf: bytes
    pages: range


def bundled(sources: Sequence[str], engine: str | None = None, *, inputs: Sequence[Path] = ()) -> list[Bundled]:
    """Sets the sources that share a preamble together. They must use no labels, and no counter but the page's."""
    by_preamble: dict[str, dict[int, str]] = {}
    for index, tex in enumerate(sources):
        preamble, _, rest = tex.partition(_BEGIN)
        by_preamble.setdefault(preamble, {})[index] = rest.rpartition(_END)[0]
    found = {}
    for preamble, bodies in by_preamble.items():
        body = "".join(f"\\begingroup\n{text}\n{_NEXT}\n" for text in bodies.values())
        compiled = compile_pdf(preamble + _BEGIN + body + _END, engine, inputs=inputs, time_limit=2 * TIME_LIMIT)
        ends = itertools.accumulate((int(page) - 1 for page in _NEXT_PAGE.findall(compiled.log)), initial=0)
        for index, (start, stop) in zip(bodies, itertools.pairwise(ends), strict=True):
            found[index] = Bundled(compiled.pdf, range(start, stop))
    return [found[index] for index in range(len(sources))]


def whole(pdf: bytes) -> Bundled:
    import pypdfium2

    with _PDFIUM, pypdfium2.PdfDocument(pdf) as document:
        return Bundled(pdf, range(len(document)))


def joined(documents: Iterable[Bundled], *, duplex: bool = False) -> bytes:
    """One PDF of them all. With `duplex`, a blank page follows each that would end on the front of a sheet."""
    import pypdfium2

    with _PDFIUM, pypdfium2.PdfDocument.new() as target:
        # Pages that are imported together share their fonts.
        for pdf, group in itertools.groupby(documents, lambda document: document.pdf):
            run, end = list(group), len(target)
            with pypdfium2.PdfDocument(pdf) as source:
                target.import_pages(source, [page for document in run for page in document.pages])
            for document in run:
                end += len(document.pages)
                if duplex and end % 2:
                    target.new_page(*target.get_page_size(end - 1), index=end).close()
                    end += 1
        return _saved(target)


def _saved(document: Any) -> bytes:
    """Without the time and the random identifier, so that the same pages give the same bytes."""
    buffer = io.BytesIO()
    document.save(buffer)
    return _STAMPS.sub(
        lambda x: b"19700101000000" if len(x[0]) == 14 else b"><".join([b"0" * 32] * 2), buffer.getvalue()
    )
