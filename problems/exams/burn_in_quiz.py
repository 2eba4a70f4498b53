"""The data of a quiz set at IST Lisbon."""

from sympy import symbols

from derive import Exam
from derive.inference import LifeTest
from derive.lifetimes import Exponential, Lifetime
from derive.systems import k_out_of_n

exam = Exam("Quiz on burn-in", duration="30 min", instructions="Give a reason for each step.")

good_rate, weak_rate, p, duration = symbols("lambda_1 lambda_2 p t_star")
product = Lifetime.mixture({1: (1 - p, Exponential(rate=good_rate)), 2: (p, Exponential(rate=weak_rate))})
mean_life = product.burn_in(duration).mean()
q = exam.question(
    r"A sound unit of some product has an exponential life with rate $\lambda_1$ per hour. A fraction $p$ of the units "
    r"are weak, and have a higher rate $\lambda_2$. Every unit is burnt in for $t^*$ hours, and $T^*$ is the whole "
    "life of one that survives this."
)
q.part("Find $E(T^*)$ in terms of the parameters.", mean_life, points=1.5)

good_mean, weak_mean, weak_share, hours = 10000, 100, 0.05, 200
good, weak = (Exponential(rate=1 / mean, unit="hours") for mean in (good_mean, weak_mean))
survivor = Lifetime.mixture({1: (1 - weak_share, good), 2: (weak_share, weak)}).burn_in(hours)
q.part(
    rf"From here on, $1/\lambda_1 = {good_mean}$, $1/\lambda_2 = {weak_mean}$, $p = {weak_share}$ and $t^* = {hours}$. "
    "Evaluate $E(T^*)$. What does the shape of $[R^*(t)]^{1/t}$ say about the way $T^*$ ages?",
    mean_life.substitute(
        {good_rate: 1 / good_mean, weak_rate: 1 / weak_mean, p: weak_share, duration: hours}, unit="hours"
    ),
    survivor.ageing(),
    points=0.5,
)
needed, units = 3, 5
q.part(
    "Use that ageing class to bound the standard deviation of $T^*$ from above, and to bound from below the mean life "
    f"of a {needed}-out-of-{units} system of independent burnt-in units.",
    survivor.standard_deviation_bound(),
    k_out_of_n(needed, units).lifetime(survivor).mean_bounds(side="lower"),
    points=1.5,
)

size, estimated_mean, confidence = 20, 3543.37, 0.95
sample = LifeTest(units=size, estimated_mean=estimated_mean, unit="hours")
exam.question(
    f"All {size} units of a sample were run to failure. Their lives look exponential, and the ML estimate of the mean "
    f"life is {estimated_mean} hours. Name a pivotal quantity, and give the {confidence:.0%} confidence interval for "
    "the mean life that follows from it. You need not derive the interval.",
    sample.mean_interval(confidence=confidence, quoted=True),
    points=1.5,
)
