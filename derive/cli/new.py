"""`derive new`"""

from __future__ import annotations

import os
import shlex
from pathlib import Path

import click

from derive.classroom import output
from derive.errors import InputError, Place

_FIXED = '''\
"""A problem file holds givens and questions. derive works out the solutions, and checks every line.

derive build FILE --watch           worked solutions, rebuilt whenever you save
derive build FILE --layout paper    the questions alone
derive answers FILE                 the final answers
"""

from sympy import Symbol

from derive import Exam
from derive.inference import LifeTest
from derive.lifetimes import Weibull
from derive.systems import parallel, series

exam = Exam(TITLE, duration="45 minutes")

# Text is plain Unicode, with $…$ for mathematics. A part takes its text, one or more solutions, and its points.
station = series(1, parallel(2, 3))
q = exam.question("A valve (1) feeds two redundant pumps (2 and 3). They fail independently.", figure=station.diagram())
q.part("List the minimal path sets.", station.minimal_paths(), points=1)
# A symbol in place of a number gives a formula, and a later part can put a number into it.
p = Symbol("p")
reliability = station.reliability(p=p)
q.part("Find the reliability when each component works with probability $p$.", reliability, points=2)
q.part("Evaluate it for $p = 0.9$.", reliability.substitute({p: 0.9}), points=1)

# Text that holds a backslash needs an r before its quotes.
bearing = Weibull(scale=1000, shape=2)
q = exam.question(r"A bearing's life has a Weibull law with scale $\\delta = 1000$ h and shape $\\alpha = 2$.")
q.part("Find the probability that it lasts 500 h.", bearing.reliability(at=500), points=1)
q.part("Find its mean life.", bearing.mean(), points=2)

# A question with no parts takes its solution itself. derive.charts and derive.sampling are used in the same way.
seals = LifeTest(failures=[62, 140, 215, 380], units=8, stopped_at=400)
exam.question(
    "Eight seals with exponential lives were tested for 400 h, without replacement. Four failed, after 62, 140, 215 "
    "and 380 h. Give a 90% confidence interval for the mean life.",
    seals.mean_interval(confidence=0.9),
    points=3,
)
'''

_RANDOMISED = '''\
"""A randomised problem file: `exam` is called once for each variant, with that variant's own random numbers.

derive build FILE --watch                   one variant's solutions, rebuilt whenever you save
derive build FILE --variants 30 --seed 1    papers, solutions and keys for a class
"""

from derive import Exam, say
from derive.lifetimes import Weibull
from derive.systems import k_out_of_n


def exam(rng):
    # Draw from rng alone, so that the same seed always gives the same variants.
    quiz = Exam(TITLE, duration="20 minutes")

    # Text is plain Unicode, with $…$ for mathematics. An f before its quotes puts the drawn numbers in.
    fans = rng.choice([3, 4])
    p = rng.randrange(80, 96) / 100
    cooling = k_out_of_n(fans - 1, fans)
    q = quiz.question(f"A server needs {fans - 1} of its {fans} fans, which fail independently.")
    q.part("List the minimal cut sets.", cooling.minimal_cuts(), points=1)
    # say sets a number as the solutions do, with the course's decimal mark.
    q.part(say("Find the reliability if a fan works with probability {p}.", p=p), cooling.reliability(p=p), points=2)

    # Draw one given from another to keep every variant sensible.
    scale = rng.randrange(800, 2001, 100)
    hours = rng.randrange(300, scale, 50)
    bearing = Weibull(scale=scale, shape=2)
    q = quiz.question(f"A bearing's life has a Weibull law with scale {scale} h and shape 2.")
    q.part(f"Find the probability that it lasts {hours} h.", bearing.reliability(at=hours), points=1)
    q.part("Find its mean life.", bearing.mean(), points=2)

    return quiz
'''


@click.command()
@click.argument("name")
@click.option("--random", "randomised", is_flag=True, help="Start a file that draws its givens, for variants.")
def new(name: str, randomised: bool) -> None:
    """Write a starter problem file, NAME.py.

    NAME may include folders, which are made if need be. An existing file is never replaced.
    """
    if os.path.basename(name).removesuffix(".py").strip() in ("", ".", "..") or not name.isprintable():
        raise InputError(f"{name!r} cannot name a file: try one such as test_1")
    file = Path(name.removesuffix(".py") + ".py")
    words = " ".join(file.stem.replace("_", " ").replace("-", " ").split())
    title = (words[:1].upper() + words[1:]).replace("\\", "\\\\").replace('"', '\\"')
    output.prepare(file.parent)
    _create(file, (_RANDOMISED if randomised else _FIXED).replace("TITLE", f'"{title}"'))
    click.echo(file)
    click.echo(f"Build it with: derive build {shlex.quote(str(file))} --watch", err=True)


def _create(file: Path, source: str) -> None:
    try:
        file.touch(exist_ok=False)
    except FileExistsError:
        raise InputError("this file exists already: choose another name", Place(str(file))) from None
    except OSError as error:
        raise InputError(f"cannot write this file: {error.strerror}", Place(str(file))) from None
    try:
        output.replace_files({file: source.encode()})
    except BaseException:
        file.unlink()
        raise
