"""Lecture examples on estimation: likelihood, the quality of an estimator, intervals, tests and censored data."""

from sympy import exp, factorial, oo, symbols

from derive import Exam
from derive.inference import LifeTest, Sample

exam = Exam("Estimation")
k, n, p, t, x, rate, theta = symbols("k n p t x lambda theta")

fans = LifeTest(failures=[310, 720, 1150, 1630], units=12, stopped_at=2000, unit="h")
q = exam.question(
    "Twelve fans with exponential lifetimes run for 2000 h. Four fail, at 310, 720, 1150 and 1630 h.",
    title="A likelihood with censoring",
)
q.part("Derive the ML estimate of the failure rate.", fans.rate_estimate())
q.part("Give a 90% confidence interval for the mean life.", fans.mean_interval(confidence=0.9))

flaws = Sample(rate**k * exp(-rate) / factorial(k), variable=k, parameters=rate, support=(0, oo), discrete=True, size=n)
q = exam.question(
    r"The numbers of flaws in $n$ reels of cable are Poisson with mean $\lambda$.", title="An efficient estimator"
)
q.part(r"Find the ML estimator of $\lambda$.", flaws.ml_estimate())
q.part("Find its bias and its variance.", flaws.bias(), flaws.variance())
q.part("How small can the variance of an unbiased estimator be?", flaws.cramer_rao_bound())

lamps = Sample(rate * exp(-rate * t), variable=t, parameters=rate, support=(0, oo), size=n)
q = exam.question(r"All of $n$ lamps with failure rate $\lambda$ are run until they fail.", title="Removing a bias")
q.part("Find the bias of the ML estimator of the rate.", lamps.bias())
q.part("Show that $n - 1$ in place of $n$ removes it.", lamps.bias(estimator=(n - 1) / lamps.total))

starts = Sample(
    p * (1 - p) ** (k - 1), variable=k, parameters=p, support=(1, oo), discrete=True, data=[12, 31, 7, 22, 48]
)
q = exam.question(
    "An igniter fails at each use with probability $p$. Five igniters first failed at uses 12, 31, 7, 22 and 48.",
    title="Invariance",
)
q.part("Estimate the probability that an igniter works ten times running.", starts.ml_estimate(of=(1 - p) ** 10))

gaps = Sample(1 / theta, variable=x, parameters=theta, support=(0, theta), data=[0.8, 2.9, 1.7, 3.6, 0.5])
q = exam.question(
    r"The play in a joint is uniform between 0 and $\theta$. Five joints have 0.8, 2.9, 1.7, 3.6 and 0.5 mm.",
    title="A maximum on the boundary",
)
q.part(r"Find the ML estimate of $\theta$.", gaps.ml_estimate())
q.part("Find the moment estimate.", gaps.moment_estimate())

relays = LifeTest(failures=[14, 39, 61, 102, 148, 230], units=10, unit="h")
q = exam.question(
    "Ten relays are tested until six have failed, at 14, 39, 61, 102, 148 and 230 h.", title="A test on the rate"
)
q.part("Give the UMVU estimate of the failure rate.", relays.rate_estimate(method="umvu"))
q.part("Test at 5% whether the rate exceeds 0.002 per hour.", relays.rate_test(rate=0.002, alternative="greater"))

bearings = LifeTest(failures=[41, 58, 66, 79, 93], censored=[50, 100, 100], unit="h")
q = exam.question(
    "Five bearings fail at 41, 58, 66, 79 and 93 h. One is withdrawn at 50 h, and two still run at 100 h.",
    title="A Weibull fit",
)
q.part("Fit a Weibull law by maximum likelihood.", bearings.weibull_fit())

seals = LifeTest.from_text("3, 5*, 6, 6, 9*, 11, 14*, 17", unit="months")
q = exam.question(
    "Eight seals were followed for 3, 5*, 6, 6, 9*, 11, 14* and 17 months. A star marks one that had not yet leaked.",
    title="No model at all",
)
q.part("Estimate the probability that a seal lasts a year.", seals.kaplan_meier(at=12))
