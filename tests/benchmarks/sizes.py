"""Cold builds at the usual size and at ten times that size."""

from measuring import at_most, derive

QUESTIONS = """
from derive import Exam
from derive.charts import XbarChart
from derive.inference import LifeTest
from derive.lifetimes import Weibull
from derive.sampling import SinglePlan
from derive.systems import parallel, series

exam = Exam("Questions")
for i in range(SIZE // 5):
    station = series(1, parallel(2, 3))
    exam.question("A system.", station.reliability(p=(900 + i) / 1000), figure=station.diagram(), points=2)
    bearing = Weibull(scale=1000 + 50 * i, shape=2, unit="hours")
    question = exam.question("A lifetime.")
    question.part("Its reliability.", bearing.reliability(at=500), points=1)
    question.part("Its median.", bearing.quantile(0.5), points=1)
    test = LifeTest(failures=[20 + i, 150, 320, 500 + i], units=12, unit="hours")
    exam.question("A life test.", test.mean_interval(confidence=0.9), points=2)
    exam.question("A chart.", XbarChart(mean=250, sd=5 + i, n=4).arl(mean=256), points=2)
    exam.question("A sampling plan.", SinglePlan(n=20 + i, c=2).acceptance(p=0.04), points=2)
"""
FAILURE_TIMES = """
import random

from derive import Exam
from derive.inference import LifeTest

rng = random.Random(0)
test = LifeTest(failures=[round(rng.weibullvariate(1000, 1.5), 7) for _ in range(SIZE)], unit="hours")
exam = Exam("Failure times")
question = exam.question("A long life test.")
question.part("The mean life.", test.mean_estimate(), test.mean_interval(confidence=0.95))
question.part("The TTT plot.", test.ttt_plot())
question.part("Bartlett's test.", test.bartlett_test())
question.part("A Weibull fit.", test.weibull_fit())
question.part("The Kaplan-Meier estimate.", test.kaplan_meier(at=800, confidence=0.95))
"""
COMPONENTS = """
from derive import Exam
from derive.systems import parallel, series

system = series(*(parallel(i, i + 1) for i in range(1, SIZE, 2)))
p = {i: (800 + i) / 1000 for i in system.components}
exam = Exam("Components")
question = exam.question("Pairs in series.", figure=system.diagram())
question.part("The structure function.", system.structure_function())
question.part("The reliability.", system.reliability(p))
question.part("The minimal sets.", system.minimal_paths(), system.minimal_cuts())
"""
USUAL = {"questions": (QUESTIONS, 10), "failure times": (FAILURE_TIMES, 1000), "components": (COMPONENTS, 10)}


def tenfold(folder):
    for things, (source, size) in USUAL.items():
        usual, large = (built(source, count, folder) for count in (size, 10 * size))
        benchmark = f"{10 * size:,} {things}, against {size:,}"
        times = f"{large.seconds:.1f} s; {usual.seconds:.1f} s"
        yield at_most(10, f"{benchmark}: time", times, large.seconds / usual.seconds)
        memory = f"{large.megabytes:.0f} MB; {usual.megabytes:.0f} MB"
        yield at_most(2, f"{benchmark}: memory", memory, large.megabytes / usual.megabytes)
    usual, refused = built(COMPONENTS, 10, folder), built(COMPONENTS, 10_000, folder, refusal="can have at most")
    times = f"{refused.seconds:.1f} s; {usual.seconds:.1f} s"
    yield at_most(1, "Refusing 10,000 components, against building 10", times, refused.seconds / usual.seconds)


def built(source, size, folder, refusal=""):
    problem = folder / "problem.py"
    problem.write_text(source.replace("SIZE", str(size)), encoding="utf-8")
    return derive("build", problem, "-o", folder, refusal=refusal)
