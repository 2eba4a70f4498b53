"""File names for students, whatever their ids hold."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from hashlib import sha256

from derive.classroom.scripts import Script

_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_MOST_CHARACTERS = 50


def file_names(scripts: Sequence[Script]) -> list[str]:
    """A name for each script, distinct even on a disk that ignores case and the way accents are encoded.

    An id that is a safe name is kept. Any other gains a digest, so that it cannot pass for another student's.
    """
    ids = Counter(_folded(student) for student in {script.student for script in scripts})
    rows = Counter(script.student for script in scripts)
    names = []
    for script in scripts:
        student = script.student
        stem = re.sub(r"[^\w@. -]+", "_", unicodedata.normalize("NFC", student))[:_MOST_CHARACTERS].strip("-. ")
        if _DEVICES.fullmatch(stem.partition(".")[0].strip()):
            stem = f"_{stem}"
        # No kept id holds a plus sign.
        if not stem or stem != student or ids[_folded(student)] > 1:
            stem = f"{stem or 'student'}+{sha256(student.encode('utf-8', 'surrogatepass')).hexdigest()[:10]}"
        names.append(f"{stem}+line{script.line}.pdf" if rows[student] > 1 else f"{stem}.pdf")
    return names


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKD", name.upper().casefold())
