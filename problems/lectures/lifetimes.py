"""Lecture examples on lifetimes: from one description of a law to the others, and laws built from laws."""

from sympy import Piecewise, Symbol, symbols

from derive import Exam
from derive.lifetimes import Exponential, Lifetime, Lognormal, Weibull
from derive.systems import competing_risks, order_statistic, parallel, series

exam = Exam("Lifetimes", course="Reliability and Quality Control")
t = Symbol("t", positive=True)

seal = Lifetime.from_hazard(t / 8, unit="years")
q = exam.question(
    r"The seal of a water pump wears steadily: at the age of $t$ years its hazard rate is $\lambda(t) = t/8$.",
    title="A family recognised from its hazard rate",
    figure=seal.reliability_figure(),
)
q.part("Name the law of its lifetime, and find the mean.", seal.mean())
q.part("For how long can it be guaranteed, if 95% of seals are to outlast the guarantee?", seal.reliable_life(0.95))
q.part("A seal is three years old. Find the chance that it lasts another year.", seal.conditional_reliability(1, age=3))

lamp = Lifetime.from_hazard(Piecewise((0.1, t < 2), (0.5, True)), unit="years")
q = exam.question(
    "A beacon has hazard rate 0.1 a year for the two years that its coating lasts, and 0.5 a year from then on.",
    title="A hazard rate in two pieces",
    figure=lamp.hazard_figure(),
)
q.part("Find its reliability function.", lamp.reliability())
q.part("Find its expected lifetime.", lamp.mean())

filter_life = Lifetime.from_density(Piecewise((2 * (5 - t) / 25, t < 5), (0, True)), unit="months")
q = exam.question(
    r"An air filter clogs within five months. The time that this takes has density $f(t) = 2(5 - t)/25$ for "
    r"$0 \le t < 5$.",
    title="From a density",
)
q.part("Find the hazard rate.", filter_life.hazard())
q.part("How much longer will a filter that is one month old last, on average?", filter_life.mean_residual_life(at=1))

weld = Lognormal(mu=2, sigma=0.5, unit="years")
q = exam.question(
    "The logarithm of the fatigue life of a weld, in years, is normal with mean 2 and standard deviation 0.5.",
    title="A lognormal life",
    figure=weld.hazard_figure(until=40),
)
q.part("Find the chance that a weld lasts five years.", weld.reliability(at=5))
q.part("Find the coefficient of variation of its life.", weld.coefficient_of_variation())

board = Lifetime.mixture(
    {"sound": (0.9, Exponential(rate=0.02, unit="weeks")), "weak": (0.1, Exponential(rate=1, unit="weeks"))}
)
q = exam.question(
    "Nine circuit boards in ten are sound, and fail at the constant rate of 0.02 a week. The rest have a weak joint, "
    "and fail at the rate of 1 a week. The two kinds look the same.",
    title="A mixture, and burn-in",
    figure=board.hazard_figure(until=10),
)
q.part("Find the mean life of a board.", board.mean())
q.part("What share of the boards that still work after three weeks are weak?", board.source_probability("weak", age=3))
q.part("Boards are run for three weeks before sale. Does the buyer gain by it?", board.burn_in(3).gain())

tyre = competing_risks({"wear": Weibull(scale=50, shape=3), "puncture": Exponential(rate=0.005)})
q = exam.question(
    "A tyre is scrapped when it wears out or is punctured. In thousands of kilometres, the distance to wear-out is "
    "Weibull with scale 50 and shape 3, and punctures come independently, at the constant rate 0.005.",
    title="Competing risks",
)
q.part("Find the tyre's hazard rate.", tyre.hazard())
q.part("What fraction of tyres end in a puncture?", tyre.cause_probability("puncture"))

third = order_statistic(3, 6, Exponential(rate=0.25, unit="years"))
q = exam.question(
    "A tunnel is lit by six lamps, which fail independently at the constant rate of 0.25 a year. A crew is sent when "
    "the third lamp fails.",
    title="An order statistic",
)
q.part("Find the chance that no crew is needed in the first two years.", third.reliability(at=2))
q.part("Find the expected time until the crew is sent.", third.mean())

a, b, s = symbols("a b s")
supply = Lifetime.cold_standby(Exponential(rate=a), Exponential(rate=b), switch=s)
q = exam.question(
    r"A generator fails at the constant rate $a$. A spare then starts with probability $s$, and fails at the "
    r"constant rate $b \ne a$.",
    title="Cold standby with an imperfect switch",
)
q.part("Find the reliability function of the supply.", supply.reliability())
q.part("Find its mean life.", supply.mean())

station = series("motor", parallel(1, 2))
station_life = station.lifetime({"motor": Exponential(rate=0.1), 1: Exponential(rate=0.4), 2: Exponential(rate=0.5)})
q = exam.question(
    "A motor drives two pumps, of which one is enough. The three fail independently, at constant rates: 0.1 a year "
    "for the motor, 0.4 for pump 1 and 0.5 for pump 2.",
    title="A system of unlike components",
    figure=[station.diagram(), station_life.hazard_figure()],
)
q.part("Find the station's mean life, in years.", station_life.mean())
q.part("Find its mean residual life after two years.", station_life.mean_residual_life(at=2))
