"""Whether the exponential model fits: reading the p-value of a test that software has run."""

from __future__ import annotations

from typing import Any

from sympy import Basic, Rational

from derive.inference.data import Data
from derive.inference.grounds import resting_on
from derive.inference.parameters import IS_EXPONENTIAL
from derive.inference.ttt_reading import Gaps, Hazard
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Percent, Words

_USUAL_PERCENTAGES = (1, 5, 10)
_LEAST_EXPECTED = 5
_LARGE_SAMPLE = 30

# By the number of usual levels at which the hypothesis is rejected.
_VERDICTS = (
    "The data give no reason to doubt the exponential model.",
    "The evidence against the exponential model is weak.",
    "There is fair evidence against the exponential model.",
    "There is strong evidence against the exponential model.",
)


def read_p_value(data: Data, plot: Gaps | None, p_value: Any, test: str) -> Solution:
    """The hypothesis is rejected at levels above the p-value, and kept at the p-value itself."""
    p = givens.number(p_value, "the p-value", at_least=0, at_most=1)
    name = f"the {test.removesuffix(' test')} test" if test else "the test"
    below = {x: decide(p, "<", Rational(x, 100)) for x in _USUAL_PERCENTAGES}
    rejecting = [x for x, decision in below.items() if decision.outcome == "holds"]
    decision = Answer("Decision at the 5% level", Words(below[5].choose(holds="reject", fails="do not reject")))
    usual = resting_on(_at_usual_levels(rejecting), *below.values())
    content: list[Block | Answer] = [Block("Reading the p-value", _meaning(p, name), usual), decision]
    if plot is not None:
        content += _against_plot(plot, name, rejecting)
    if data.failures.is_Integer:
        content += _chi_square(int(data.failures))
    return Solution(*content, main=decision)


def _meaning(p: Basic, name: str) -> Text:
    return say(
        r"The null hypothesis of {name} is $H_0$: {law} for some rate $\lambda$. The p-value is the largest "
        "significance level at which it is not rejected. So we keep $H_0$ at any level up to {p}, and reject it at any "
        "higher one.",
        name=name,
        law=IS_EXPONENTIAL,
        p=p,
    )


def _at_usual_levels(rejecting: list[int]) -> Text:
    keeping = [x for x in _USUAL_PERCENTAGES if x not in rejecting]
    if rejecting and keeping:
        usual = "Of the usual levels, $H_0$ is rejected at {rejecting} but not at {keeping}."
    elif rejecting:
        usual = "In particular, $H_0$ is rejected at all the usual levels ({rejecting})."
    else:
        usual = "In particular, $H_0$ is rejected at none of the usual levels ({keeping})."
    return say(f"{usual} {_VERDICTS[len(rejecting)]}", rejecting=_percentages(rejecting), keeping=_percentages(keeping))


def _percentages(levels: list[int]) -> Text:
    return listed(map(Percent, levels))


def _against_plot(plot: Gaps, name: str, rejecting: list[int]) -> list[Block | Answer]:
    rejected, strays = 5 in rejecting, plot.hazard is not Hazard.CONSTANT
    sentence = {
        (False, False): "The plot and {name} agree: neither speaks against the exponential model.",
        (True, True): "The plot and {name}, at the 5% level, agree: both speak against the exponential model.",
        (True, False): "The two disagree: at the 5% level {name} rejects the exponential model, whereas the plot "
        "shows no clear departure from it.",
        (False, True): "The two disagree: the plot departs from the exponential model, whereas {name} does not "
        "reject it at the 5% level.",
    }[rejected, strays]
    if rejecting and not rejected and not strays:
        sentence = "The plot and {name}, at the 5% level, agree: neither rules out the exponential model."
    levels = _unequal_levels(plot, rejecting) if rejected != strays else None
    return [
        plot.reading,
        Block("The test and the TTT plot", say(sentence, name=name), levels),
        Answer("The test and the TTT plot", Words("agree" if rejected == strays else "disagree")),
    ]


def _unequal_levels(plot: Gaps, rejecting: list[int]) -> Text:
    if plot.level is None:
        return say("Unlike the test, the plot is not judged at a significance level.")
    if rejecting == [10]:
        return say(
            "The levels differ, though: the plot is judged at about {level}, and at 10% the test rejects the "
            "model too.",
            level=plot.level,
        )
    return say("The levels differ: the plot is judged at about {level}, and the test at 5%.", level=plot.level)


def _chi_square(failures: int) -> list[Block | Answer]:
    classes = failures // _LEAST_EXPECTED
    # One degree of freedom goes to the total, and one to the estimated rate.
    degrees = classes - 2
    filled = {0: "not even one such class", 1: "only one such class"}.get(classes, f"up to {classes} such classes")
    large, possible = decide(failures, "≥", _LARGE_SAMPLE), decide(degrees, "≥", 1)
    verdict = large.say(
        holds="The {r} failures fill {filled}, so the sample is large enough and the test would be reasonable.",
        fails=possible.say(
            holds="The {r} failures fill {filled}, too few for the approximation to be trusted or for the test to have "
            "much power.",
            fails="{sample} {filled}, which leaves no degree of freedom once the rate is estimated. The sample is too "
            "small for it.",
            sample="A single failure fills" if failures == 1 else f"The {failures} failures fill",
            r=str(failures),
            filled=filled,
        ),
        r=str(failures),
        filled=filled,
    )
    title = "Chi-square goodness-of-fit test"
    text = say(
        "The distribution of this test's statistic under $H_0$ is known only for large samples, and each class "
        "should expect at least {least} failures. {verdict}",
        least=str(_LEAST_EXPECTED),
        verdict=verdict,
    )
    return [Block(title, text), Answer(title, Words(large.choose(holds="reasonable", fails="not reasonable")))]
