"""A quiz with one question on each topic, and other numbers in each variant."""

from derive import Exam
from derive.charts import XbarChart
from derive.classroom import Redraw
from derive.inference import LifeTest
from derive.lifetimes import Weibull
from derive.sampling import SinglePlan
from derive.systems import parallel, series


def exam(rng):
    quiz = Exam("Quiz on the whole course", duration="45 min", instructions="Give four significant digits.")

    valve, pump = rng.randint(90, 99) / 100, rng.randint(70, 89) / 100
    station = series(1, parallel(2, 3))
    quiz.question(
        f"Water passes through a valve (1) and then through either of two pumps (2 and 3). The valve works with "
        f"probability {valve} and each pump with probability {pump}, all independently. Find the reliability of the "
        "station.",
        station.reliability(p={1: valve, 2: pump, 3: pump}),
        figure=station.diagram(),
        points=2,
    )

    scale, shape, hours = rng.randrange(1000, 3001, 100), rng.choice([2, 3]), rng.randrange(400, 901, 50)
    bearing = Weibull(scale=scale, shape=shape, unit="hours")
    q = quiz.question(f"The life of a bearing is Weibull, with scale {scale} hours and shape {shape}.")
    q.part(f"Find the probability that it lasts more than {hours} hours.", bearing.reliability(at=hours), points=1)
    q.part("Find its median life.", bearing.quantile(0.5), points=1)

    units, failures = rng.randint(10, 15), sorted(rng.sample(range(20, 600), 4))
    confidence = rng.choice([0.9, 0.95])
    test = LifeTest(failures=failures, units=units, unit="hours")
    quiz.question(
        f"A test of {units} relays with exponential lives ended at the fourth failure, and no relay was replaced. The "
        f"failures came at {', '.join(map(str, failures[:-1]))} and {failures[-1]} hours. Give a {confidence:.0%} "
        "confidence interval for the mean life. You need not derive it.",
        test.mean_interval(confidence=confidence, quoted=True),
        points=2,
    )

    target, sd, size, rise = rng.randrange(250, 751, 50), rng.randint(3, 8), rng.choice([4, 9]), rng.randint(2, 9)
    run_length = XbarChart(mean=target, sd=sd, n=size).arl(mean=target + rise)
    if not 2 < run_length.value < 100:
        raise Redraw("the shift should be neither obvious nor all but invisible")
    quiz.question(
        f"Bags are filled to a normal weight with mean {target} g and standard deviation {sd} g. An "
        rf"$\bar X$ chart with 3-sigma limits takes samples of {size}. Find its ARL once the mean has risen to "
        f"{target + rise} g.",
        run_length,
        points=2,
    )

    sample, allowed, defective = rng.randrange(20, 81, 5), rng.choice([1, 2]), rng.randint(2, 6) / 100
    quiz.question(
        f"A large lot is accepted if a sample of {sample} items holds no more than {allowed} defective. Find the "
        f"probability of accepting a lot in which {defective:.0%} of the items are defective.",
        SinglePlan(n=sample, c=allowed).acceptance(p=defective),
        points=2,
    )
    return quiz
