"""The data of a resit set at IST Lisbon on 1 February 2017."""

from sympy import Max, Min, symbols

from derive import Exam
from derive.inference import LifeTest
from derive.lifetimes import Weibull
from derive.systems import System, parallel

exam = Exam("Test 1, resit", date="1 February 2017", duration="1 h 30 min", instructions="Justify every answer.")

X1, X2, X3, X4 = symbols("X1:5")
detector = System.from_structure(Min(Max(X1, X2), Max(X3, X4)))
p = 0.9
q = exam.question(
    "Four sensors, connected as in the diagram, watch the carbon monoxide level of a laboratory. "
    "None raises false alarms, and sensor $i$ responds to a dangerous level with probability $p_i$.",
    figure=detector.diagram(),
)
q.part(
    "Write down the structure function, without simplifying it. "
    f"Then find the reliability for independent sensors with $p_i = p = {p}$.",
    detector.structure_function(),
    detector.reliability(p=p),
    points=1,
)
q.part(
    "The laboratory can duplicate either the whole detector or each sensor. Draw both designs and find their "
    "reliabilities. Which is more likely to detect a dangerous level?",
    detector.replication(p=p),
    points=3,
)
q.part(
    "Suppose now that the four original sensors are positively associated. "
    "Give two pairs of bounds on the reliability, and say which bounds are the strictest.",
    detector.bounds(p=p),
    points=3,
)

shape, mean_life, required, flight = 0.5, 1140, 0.9, 4
radar = Weibull(mean=mean_life, shape=shape, unit="hours")
q = exam.question(
    rf"An airliner's weather radar has a Weibull lifetime with shape $\alpha = {shape}$ and mean {mean_life} hours."
)
q.part(
    f"How long can a flight be if the radar must survive it with probability at least {required}? "
    f"How likely is the radar to fail on a flight of {flight} hours?",
    radar.reliable_life(required),
    radar.failure_probability(at=flight),
    points=2,
)
pair = parallel(1, 2)
associated_pair = pair.lifetime(radar, associated=True)
q.part(
    "Two such radars work in parallel, and their lifetimes are positively associated. Bound the probability that "
    f"the pair fails on a flight of {flight} hours, and give a lower bound on its mean life.",
    associated_pair.failure_probability_bounds(at=flight),
    associated_pair.mean_bounds(side="lower"),
    points=3,
)
q.part("Find the mean life of the pair if the radars are independent.", pair.lifetime(radar).mean(), points=2)

distances = [84.4, 126.4, 399.1, 521.2, 628.2, 814.8, 983.8, 1619.8, 1776.3, 2970.4]
vehicles = LifeTest(failures=distances, unit="km")
q = exam.question(
    f"{len(distances)} rescue vehicles of one make were driven until they failed, after "
    f"{', '.join(map(str, distances))} km. The figure is the TTT plot of these data.",
    figure=vehicles.ttt_figure(),
)
q.part("Show how the first four points of the plot are found.", vehicles.ttt_table(points=4), points=2)
p_value = 0.6631
q.part(
    f"Atkinson's test of exponentiality gives a $p$-value of {p_value}. What do you conclude, and does the TTT plot "
    "agree? Would a chi-square goodness-of-fit test suit this sample?",
    vehicles.read_p_value(p_value, test="Atkinson"),
    points=1.5,
)
length, failures, target, confidence = 6000, 8, 160, 0.9
track = LifeTest(failures=failures, units=1, stopped_at=length, replacement=True, unit="km")
q.part(
    f"The supplier drove one vehicle at a time over {length} km of track, replacing it at each failure, and counted "
    f"{failures} failures. Find the UMVU estimate of, and a {confidence:.0%} confidence interval for, the probability "
    f"that a vehicle gets to a site {target} km away and back.",
    track.reliability_estimate(at=2 * target, method="umvu"),
    track.reliability_interval(at=2 * target, confidence=confidence),
    points=2.5,
)
