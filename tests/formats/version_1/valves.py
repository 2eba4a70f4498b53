from derive import Exam
from derive.systems import parallel, series


def exam(rng):
    p = rng.choice([0.6, 0.7, 0.8, 0.9])
    quiz = Exam("Valves")
    quiz.question("In series.", series(1, 2).reliability(p=p), points=1)
    quiz.question("In parallel.", parallel(1, 2).minimal_paths(), points=2)
    return quiz
