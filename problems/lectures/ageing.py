"""Lecture examples on ageing: how a class is established, and the bounds that it gives."""

from sympy import Piecewise, Symbol

from derive import Exam
from derive.lifetimes import Exponential, Gamma, Lifetime, Lognormal, Weibull
from derive.systems import k_out_of_n, parallel

exam = Exam("Ageing")
t = Symbol("t", positive=True)

bearing = Weibull(scale=8, shape=2, unit="years")
q = exam.question("A bearing has a Weibull lifetime of scale 8 years and shape 2.", title="The shape decides")
q.part("How does it age?", bearing.ageing())
q.part("Bound its standard deviation from its mean alone.", bearing.standard_deviation_bound())

relay = Lifetime.from_hazard(1 + 2 / (1 + t))
q = exam.question(r"A relay has hazard rate $\lambda(t) = 1 + 2/(1 + t)$.", title="The sign of a derivative")
q.part("How does it age?", relay.ageing())

stock = Lifetime.mixture([(0.8, Exponential(mean=10)), (0.2, Exponential(mean=2))])
q = exam.question(
    "Four in five of the lamps in a store last 10 months on average, and the rest 2 months. "
    "Both kinds have exponential lifetimes.",
    title="A mixture improves with age",
)
q.part("How does a lamp picked at random age?", stock.ageing())
q.part("Bound the standard deviation of its lifetime.", stock.standard_deviation_bound())

pumps = parallel(1, 2).lifetime({1: Exponential(rate=1), 2: Exponential(rate=4)})
q = exam.question(
    "Two independent pumps work in parallel, and fail at constant rates of 1 and 4 a year.",
    title="IHRA, but not IHR",
)
q.part("How does the pair age?", pumps.ageing())

seal = Lifetime.from_hazard(Piecewise((1, t < 1), (4, t < 2), (3, True)))
q = exam.question(
    "A seal fails at rate 1 in its first year, at rate 4 in its second, and at rate 3 from then on.",
    title="A hazard rate with jumps",
)
q.part("How does it age?", seal.ageing())

fan = Lifetime.from_hazard(1 - t + t**2)
q = exam.question(
    r"A fan has the shallow bathtub hazard rate $\lambda(t) = 1 - t + t^2$.",
    title="Where there is only a plot",
)
q.part("Is a new fan better than a used one?", fan.ageing())

spares = Lifetime.cold_standby(Gamma(shape=2, rate=1), Exponential(rate=0.5))
q = exam.question(
    "A generator has a gamma lifetime of shape 2 and rate 1. When it fails, a spare with constant hazard rate 0.5 "
    "takes over.",
    title="A sum of lifetimes",
)
q.part("How does the supply age?", spares.ageing())

q = exam.question(r"An insulator has a lognormal lifetime with $\mu = 0$ and $\sigma = 0.7$.", title="In no class")
q.part("Show that it is in none of the ageing classes.", Lognormal(mu=0, sigma=0.7).ageing())

belt = Lifetime.from_ageing("IHR", mean=2000, unit="hours")
q = exam.question(
    "All that is known of a drive belt is that it is IHR and lasts 2000 hours on average.",
    title="Bounds from the mean",
)
q.part("Bound its chances of lasting 500 and 5000 hours.", belt.ageing_bound(at=500), belt.ageing_bound(at=5000))
q.part(
    "A conveyor needs two of its three belts, whose lifetimes are associated. Bound its mean life.",
    k_out_of_n(2, 3).lifetime(belt, associated=True).mean_bounds(),
)

valve = Lifetime.from_ageing("IHRA", quantile=(0.1, 300), unit="days")
q = exam.question("A valve is IHRA, and one in ten fails within 300 days.", title="Bounds from a quantile")
q.part("What can be promised for 100 days, and what for 900?", valve.ageing_bound(at=100), valve.ageing_bound(at=900))
