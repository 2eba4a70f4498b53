"""Ageing classes, and the implications between them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sympy import Basic

from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.theorems import fact, theorem
from derive.kernel.written import Cases, Claim, Collection, Words

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

WEARING = ("IHR", "IHRA", "NBU", "NBUE")
IMPROVING = ("DHR", "DHRA", "NWU", "NWUE")
"""In each of the two, a class lies inside those after it."""

_MEANINGS = {
    "IHR": "The hazard rate increases with age: the older a unit is, the more prone it is to fail.",
    "DHR": "The hazard rate decreases with age: the older a unit is, the less prone it is to fail.",
    "IHRA": "The hazard rate increases on average, though it need not increase throughout.",
}


@dataclass(frozen=True)
class Grounds:
    """Chains that each end in a class of the lifetime, a sentence to set before them, and what they rest on.

    With `cases`, each chain holds only under its own first line, a condition on the author's symbols.
    """

    lead: Text | str | None
    chains: tuple[Derivation, ...]
    rests_on: tuple[Block, ...] = ()
    cases: bool = False

    @property
    def classes(self) -> tuple[str, ...]:
        """All that are established, the narrowest first."""
        return () if self.cases else tuple(name for chain in self.chains for name in implied(class_of(chain)))


def class_of(chain: Derivation) -> str:
    return chain.last.args[-1].text


def implied(name: str) -> tuple[str, ...]:
    """A class and all that contain it."""
    family = WEARING if name in WEARING else IMPROVING
    return family[family.index(name) :]


@theorem(
    "ageing classes",
    r"IHR $\Rightarrow$ IHRA $\Rightarrow$ NBU $\Rightarrow$ NBUE, and "
    r"DHR $\Rightarrow$ DHRA $\Rightarrow$ NWU $\Rightarrow$ NWUE.",
)
def ageing_implications(lifetime: Basic, name: str) -> Any:
    return fact(lifetime, name), "⇒", fact(lifetime, implied(name)[1])


@theorem(
    "Weibull ageing",
    r"A $\mathrm{Weibull}(\delta, \alpha)$ lifetime is IHR if $\alpha \ge 1$, and DHR if $\alpha \le 1$.",
)
def weibull_ageing(lifetime: Basic, shape: Basic, relation: str) -> Any:
    return Claim(shape, relation, 1), "⇒", fact(lifetime, "IHR" if relation in ">≥" else "DHR")


@theorem("constant hazard", "An exponential lifetime has a constant hazard rate, so it is both IHR and DHR.")
def exponential_ageing(distributed: Claim, name: str) -> Any:
    return distributed, "⇒", fact(distributed.args[0], name)


def widened(chain: Derivation, to: str | None = None) -> Derivation:
    """Goes on from a class through those that contain it, as far as `to`."""
    for name in implied(class_of(chain))[:-1]:
        if name == to:
            break
        chain = chain.by(ageing_implications(chain.last.args[0], name))
    return chain


def classify(law: Lifetime) -> Solution:
    grounds = law._ageing_grounds()
    name = law._whose("Ageing")
    if grounds.cases:
        comment = "With shape 1 the hazard rate is constant, and the lifetime is in all eight classes."
        result = Cases(*((_collection(implied(class_of(x))), x.start) for x in grounds.chains))
    else:
        alone = len(grounds.chains) == 1
        comment = _MEANINGS[grounds.classes[0]] if alone else "A used unit is as good as new, whatever its age."
        result = _collection(grounds.classes)
    block = Block(name, grounds.lead, *map(widened, grounds.chains), say(comment))
    return Solution(*law._introduction, *grounds.rests_on, block, Answer(name, result, domain=law._domain))


def shown_to_be(law: Lifetime, name: str) -> tuple[Block, ...]:
    """The working that puts `law` in one class, for a theorem that asks for it."""
    grounds = law._ageing_grounds()
    chain = next(chain for chain in grounds.chains if name in implied(class_of(chain)))
    return (*grounds.rests_on, Block(law._whose("Ageing"), grounds.lead, widened(chain, name)))


def _collection(names: tuple[str, ...]) -> Collection:
    return Collection(*map(Words, names))
