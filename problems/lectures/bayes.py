"""Lecture examples on Bayesian updating: tables, conjugate pairs, quadrature, prediction and cost."""

from sympy import Symbol, exp, symbols

from derive import Exam
from derive.inference import LifeTest, Prior, expected_cost

exam = Exam("Bayesian updating")
rate = Symbol("lambda", positive=True)

batch = Prior.discrete({0.01: 0.7, 0.05: 0.2, 0.1: 0.1}, of="probability").update(failures=2, demands=20)
q = exam.question(
    "Igniters come in batches that misfire with probability 0.01, 0.05 or 0.1. These make up 70%, 20% and 10% of "
    "all batches. Of 20 igniters from one batch, 2 misfire.",
    title="A prior on three values",
)
q.part("Which kind of batch is it likely to be?", batch.distribution())
q.part("Find the chance that the next 5 igniters all fire.", batch.reliability(demands=5))

fans = LifeTest(failures=[0.8, 1.7], units=5, stopped_at=2, unit="years")
fan = Prior.gamma(shape=2, rate=10).update(fans)
q = exam.question(
    "The yearly failure rate of a fan has a gamma prior of shape 2 and rate 10. Five fans run for 2 years, and two "
    "of them fail, after 0.8 and 1.7 years.",
    title="A censored life test",
)
q.part("Find the posterior, and draw it beside the prior.", fan.plot())
q.part("Give the posterior mean and a 90% credible interval.", fan.mean(), fan.credible_interval(level=0.9))

seal = Prior.from_density(16 * rate * exp(-4 * rate), of="rate")
q = exam.question(
    r"The yearly failure rate of a seal has prior density $16\lambda e^{-4\lambda}$. No seal has been tested yet.",
    title="Prediction before any data",
)
q.part("Find the chance that a seal lasts half a year.", seal.reliability(at=0.5))

line = Prior.gamma(mean=2, sd=1).update(failures=[4, 1, 3], time=1)
q = exam.question(
    "An engineer expects a power line to trip 2 times a year, with a standard deviation of 1 on that rate. In three "
    "successive years it trips 4, 1 and 3 times.",
    title="An expert's opinion and Poisson counts",
)
q.part("Match a gamma prior to the opinion, and update it.", line.distribution())
q.part("Find the chance of exactly 2 trips next year.", line.probability_of(failures=2, time=1))
q.part(
    "A trip costs 1500 €. Find the expected cost of the next 5 years.",
    expected_cost(rate=line.mean(), cost=1500, time=5, currency="€"),
)

diesel = Prior.beta(a=2, b=38).update(failures=1, demands=60)
q = exam.question(
    r"The probability that a standby generator fails to start has a $\text{Beta}(2, 38)$ prior. It fails once in 60 "
    "trials.",
    title="Failures on demand",
)
q.part("Find the posterior and its mode.", diesel.distribution(), diesel.mode())
q.part("Find the chance of exactly one failure in the next 10 trials.", diesel.probability_of(failures=1, demands=10))

first_year = Prior.gamma(shape=3, rate=2).update(failures=1, time=4)
q = exam.question(
    "Leaks in a pipeline have a monthly rate with a gamma prior of shape 3 and rate 2. There is 1 leak in the first "
    "4 months, and there are 2 in the next 6.",
    title="One update after another",
)
q.part("Update on the first period.", first_year.distribution())
q.part("Update again on the second.", first_year.update(failures=2, time=6).plot())

chute = Prior.beta(a=1, b=1, of="reliability").update(failures=0, demands=28)
q = exam.question(
    "Nothing is known of the reliability of a release mechanism, so its prior is uniform. It then works in all of 28 "
    "trials.",
    title="No failures at all",
)
q.part("Give a 95% lower credible limit for the reliability.", chute.credible_interval(level=0.95, side="lower"))

a, b, r, s, t = symbols("alpha beta r s t", positive=True)
general = Prior.gamma(shape=a, rate=b).update(failures=r, time=s)
q = exam.question(
    r"A failure rate has a gamma prior of shape $\alpha$ and rate $\beta$, and $r$ failures occur in a time $s$.",
    title="The general rule",
)
q.part("Find the posterior mean.", general.mean())

sensor = Prior.from_density(2.5, of="rate", between=(0.1, 0.5)).update(failures=3, time=8)
q = exam.question(
    "A data sheet says only that the yearly failure rate of a sensor lies between 0.1 and 0.5, so its prior is "
    "uniform there. In 8 years of service 3 sensors fail, each replaced at once.",
    title="A prior that is not conjugate",
)
q.part("Find the posterior and its mean.", sensor.distribution(), sensor.mean())
q.part("Give a 95% upper credible limit.", sensor.credible_interval(level=0.95, side="upper"))
