"""A TeX run that has read the last document's preamble, and waits for the next document's body."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from derive.errors import Place
from derive.typeset import texlog
from derive.typeset.engine import TIME_LIMIT, Compiled, Engine, compile_pdf, find_engine, out_of_time

_BEGIN = "\\begin{document}\n"
# TeX reads from the terminal only in an interactive mode.
_WAIT = "\\scrollmode{\\read-1 to\\next}\\batchmode\\csname @@input\\endcsname body.tex\n"


class HeadStart:
    """`compile` gives the same PDF as `compile_pdf`, sooner if the preamble is that of the document before.

    The preamble is read early, so it must load no file that the author may change in the meantime.
    """

    def __init__(self) -> None:
        self._waiting: _Run | None = None

    def compile(
        self,
        tex: str,
        engine: str | None = None,
        *,
        place_of: Callable[[int], Place | None] = lambda line: None,
        inputs: Sequence[Path] = (),
    ) -> Compiled:
        chosen = find_engine(engine)
        preamble, begin, body = tex.partition(_BEGIN)
        opening = (chosen, preamble + begin, tuple(inputs))
        run = self._waiting
        try:
            compiled = run.finish(body) if run and run.opening == opening else None
            # An ordinary run reports whatever is amiss, with the right line numbers.
            return compiled or compile_pdf(tex, engine, place_of=place_of, inputs=inputs)
        finally:
            self.expect(tex, engine, inputs)

    def expect(self, tex: str, engine: str | None, inputs: Sequence[Path]) -> None:
        """Starts TeX on the preamble of `tex`. If the next document has another, only time is lost."""
        self.close()
        chosen = find_engine(engine)
        preamble, begin, _ = tex.partition(_BEGIN)
        if begin and chosen.name in ("embedded", "pdflatex"):
            with suppress(OSError):
                self._waiting = _Run(chosen, preamble + begin, tuple(inputs))

    def close(self) -> None:
        if self._waiting:
            self._waiting.close()
            self._waiting = None


class _Run:
    def __init__(self, engine: Engine, preamble: str, inputs: tuple[Path, ...]) -> None:
        self.opening = (engine, preamble, inputs)
        self._temporary = tempfile.TemporaryDirectory(prefix="derive-", ignore_cleanup_errors=True)
        self._folder = folder = Path(self._temporary.name)
        (folder / f"{texlog.JOB}.tex").write_bytes((preamble + _WAIT).encode("utf-8", "replace"))
        self._process = subprocess.Popen(
            [engine.program, *engine.arguments()],
            cwd=folder,
            env=engine.environment(folder, inputs),
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    def finish(self, body: str) -> Compiled | None:
        """None unless one pass has set the whole document without complaint."""
        try:
            (self._folder / "body.tex").write_bytes(body.encode("utf-8", "replace"))
            self._process.communicate(b"\n", TIME_LIMIT)
            log = texlog.decoded((self._folder / f"{texlog.JOB}.log").read_bytes())
            pdf = (self._folder / f"{texlog.JOB}.pdf").read_bytes()
        except subprocess.TimeoutExpired:
            raise out_of_time(TIME_LIMIT) from None
        except OSError:
            return None
        amiss = texlog.asks_for_another_pass(log) or texlog.lost_character(log, body, self.opening[0].name)
        return None if self._process.returncode or amiss else Compiled(pdf, log)

    def close(self) -> None:
        with self._temporary, self._process:
            self._process.kill()
