"""Figures as PNG images, drawn by TeX just as they are in a PDF."""

from __future__ import annotations

import hashlib
import re
import struct
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from derive.exam.course import Course
from derive.exam.exam import Exam
from derive.kernel.figures import Figure
from derive.kernel.numbers import conventions
from derive.typeset.document import render
from derive.typeset.engine import compile_pdf

__all__ = ["Picture", "drawn", "png", "shown_width"]

_PIXELS_PER_POINT = 3
_PIXELS_PER_SCREEN_PIXEL = 2
_MARGIN = 12


@dataclass(frozen=True)
class Picture:
    """A figure's LaTeX. It is plain text, so it can pass between processes, and equal figures are drawn once."""

    preamble: str
    body: str

    @classmethod
    def of(cls, figure: Figure) -> Picture:
        exam = Exam("")
        exam.question("", figure=figure)
        tex = render(exam, "paper", Course(conventions=conventions())).tex
        preamble, _, rest = tex.partition(r"\begin{document}")
        return cls(preamble, "".join(re.findall(r"\\begin\{figures\}.*\\end\{figures\}", rest, re.DOTALL)))

    @property
    def name(self) -> str:
        return f"figure-{hashlib.sha256(self.body.encode()).hexdigest()[:12]}.png"


def png(figure: Figure) -> bytes:
    """A diagram or a plot with its legend and caption, on white."""
    return drawn([Picture.of(figure)])[0]


def drawn(pictures: Iterable[Picture], engine: str | None = None) -> list[bytes]:
    """A PNG for each picture, from one run of TeX."""
    import pypdfium2

    pictures = list(pictures)
    if not pictures:
        return []
    # Preambles differ only in that the longer one also loads fonts for other scripts.
    preamble = max((picture.preamble for picture in pictures), key=len)
    pages = "".join(f"\\vbox{{{picture.body}}}\\newpage\n" for picture in pictures)
    tex = f"{preamble}\\begin{{document}}\\pagestyle{{empty}}\n{pages}\\end{{document}}\n"
    document = pypdfium2.PdfDocument(compile_pdf(tex, engine).pdf)
    try:
        return [_encoded(page.render(scale=_PIXELS_PER_POINT, rev_byteorder=True)) for page in document]
    finally:
        document.close()


def shown_width(image: bytes) -> int:
    """The width on a screen at which the lettering of one of these images matches the text."""
    return int.from_bytes(image[16:20], "big") // _PIXELS_PER_SCREEN_PIXEL


def _encoded(bitmap: Any) -> bytes:
    """Cropped to the ink. pypdfium2 would need Pillow to write the file."""
    import numpy as np

    pixels = bitmap.to_numpy()[:, :, :3]
    ink = pixels[:, :, 0] < 255
    rows, columns = (np.flatnonzero(ink.any(axis=axis)) for axis in (1, 0))
    cropped = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] if len(rows) else pixels[:1, :1]
    framed = np.pad(cropped, ((_MARGIN, _MARGIN), (_MARGIN, _MARGIN), (0, 0)), constant_values=255)
    height, width, _ = framed.shape
    chunks = (
        (b"IHDR", struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0)),
        (b"IDAT", zlib.compress(b"".join(b"\0" + row.tobytes() for row in framed))),
        (b"IEND", b""),
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data)) for kind, data in chunks
    )
