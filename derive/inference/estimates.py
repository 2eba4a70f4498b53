"""Point estimates under the exponential model: maximum likelihood, and unbiased with least variance (UMVU)."""

from __future__ import annotations

from typing import Any

from derive.errors import HypothesisError
from derive.inference import parameters, rate_likelihood, theorems
from derive.inference.data import FIXED_FAILURES, ONE_FAILURE, REPLACEMENT, TWO_FAILURES, given, values_of
from derive.inference.grounds import resting_on
from derive.inference.parameters import Parameter
from derive.inference.total_time import TotalTime
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.theorems import Instance, Theorem
from derive.kernel.written import Claim, Power, Rounded, Written, replace

_WHY_NOT = {
    ONE_FAILURE: "with no failures the likelihood has no maximum at a positive rate, so ask for an interval",
    TWO_FAILURES: "with a single failure no estimator of the rate is unbiased",
    REPLACEMENT: 'no UMVU estimator is known without it, so use method="ml"',
    FIXED_FAILURES: 'a test censored by time may see no failure, so no estimator of this is unbiased; use method="ml"',
}


def estimate(total: TotalTime, parameter: Parameter, method: str) -> Solution:
    by_likelihood = givens.one_of(method, "method", "ml", "umvu") == "ml"
    blocks = _maximum_likelihood(total, parameter) if by_likelihood else [_unbiased(total, parameter)]
    answer = Answer.of(blocks[-1].derivations[-1], str(blocks[-1].title), parameter.unit)
    return Solution(total.data.description, total.block, total.model, *blocks[:-1], parameter.block, blocks[-1], answer)


def _maximum_likelihood(total: TotalTime, parameter: Parameter) -> list[Block]:
    data, rate = total.data, parameters.rate("").marked(hat=True)
    cited = _cite(theorems.ml_rate, data.facts, rate, data.r, total.symbol)
    of_rate = _with_numbers(Derivation(rate).by(cited), total).evaluate(scientific=True)
    block = Block("ML estimate of the failure rate", of_rate)
    likelihood = rate_likelihood.likelihood(data.replacement or data.units != data.failures, data.replacement)
    if parameter.is_rate:
        return [likelihood, rate_likelihood.maximum(), block]
    start = parameter.marked(hat=True)
    working = (
        Derivation(start)
        .by(theorems.ml_invariance(start, parameter.of, rate))
        .using(of_rate, giving=parameter.of_ratio(data.failures, total.number))
        .evaluate()
    )
    return [
        likelihood,
        rate_likelihood.maximum_in_brief(),
        block,
        Block(f"ML estimate of the {parameter.name}", working),
    ]


def _unbiased(total: TotalTime, parameter: Parameter) -> Block:
    data, start = total.data, parameter.marked(r"\mathrm{UMVU}", hat=True)
    title, case = f"UMVU estimate of the {parameter.name}", (start, data.r, total.symbol)
    if parameter.name == "reliability":
        return Block(title, *_unbiased_reliability(total, start, parameter.argument))
    if parameter.is_rate:
        result = theorems.umvu_rate_type_i if not data.fixed_failures else theorems.umvu_rate_type_ii
        cited = _cite(result, data.facts, *case)
    else:
        multiple = 1 if parameter.argument is None else parameters.life_in_means(parameter.argument)
        cited = _cite(theorems.umvu_mean, data.facts, *case, multiple)
    return Block(title, _with_numbers(Derivation(start).by(cited), total).evaluate(scientific=parameter.is_rate))


def _unbiased_reliability(total: TotalTime, start: Written, at: Any) -> tuple[Text, Derivation]:
    data, t = total.data, given("t", at)
    type_i = not data.fixed_failures
    result = theorems.umvu_reliability_type_i if type_i else theorems.umvu_reliability_type_ii
    cited = _cite(result, data.facts, start, data.r, total.symbol, t)
    line = cited.right
    condition = line.cases[0][1] if cited.condition is None else cited.condition
    within = decide(*condition.links[0])
    beyond = within.outcome == "fails"
    if type_i and beyond:
        raise HypothesisError(
            f"the theorem '{result.name}' needs 'a time below the total time on test', which is not established here: "
            'beyond it the unbiased estimate need not be a probability, so use method="ml"'
        )
    if within.claim is None:
        sentence = say("For {it}," if type_i else "The estimate depends on whether {it}:", it=condition)
    else:
        sides = [t, "=", at] if not at.free_symbols else [t]
        sign = "≈" if total.number.has(Rounded) else "="
        comparison = Claim(*sides, within.claim.links[0][1], total.symbol, sign, total.number)
        sentence = resting_on(say("Since {comparison},", comparison=comparison), within)
        line = line if type_i else within.choose(holds=line.cases[0], fails=line.cases[1])[0]
    if data.failures == (1 if type_i else 2):
        line = replace(line, {power: power.args[0] for power in line.atoms(Power) if power.args[1].has(data.r)})
    working = Derivation(start, cited.condition).by(cited, giving=line)
    return sentence, working if beyond else _with_numbers(working, total, t).evaluate()


def _with_numbers(working: Derivation, total: TotalTime, *more: Written) -> Derivation:
    names = (*more, total.data.r)
    values = {name: meaning(name) for name in names} | {total.symbol: total.number}
    if meaning(working.last).free_symbols:
        # This line is then the answer, which should not be left with 2 - 1 in it.
        values[total.data.r - 1] = total.data.failures - 1
    return working.using(total.working, giving=replace(working.last, values), because=values_of(*names))


def _cite(result: Theorem, facts: frozenset[str], *case: Any) -> Instance:
    """The theorem for this case. Its refusal gains the reason why the hypothesis matters."""
    try:
        return result(*case, facts=facts)
    except HypothesisError as refusal:
        raise HypothesisError(f"{refusal.message}: {_WHY_NOT[result.missing(facts)[0]]}") from None
