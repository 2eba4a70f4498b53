"""The data of an exam set at IST Lisbon on 24 June 2005."""

from sympy import Rational, Symbol

from derive import Exam, Table
from derive.inference import LifeTest
from derive.lifetimes import Lifetime
from derive.systems import System

exam = Exam(
    "Exame de 1.ª época", course="Fiabilidade e Controlo de Qualidade", date="24 de junho de 2005", duration="3 h"
)

cycles = [20400, 30000, 50700, 57750, 60300, 74100, 78300, 144000, 153500, 166000]
units, significance, mission, confidence = 20, 0.1, 100000, 0.95
gaskets = LifeTest(failures=cycles, units=units, unit="cycles")
q = exam.question(
    f"Puseram-se {units} juntas de borracha em ensaio ao mesmo tempo, e parou-se à {len(cycles)}.ª falha. "
    f"As falhas deram-se ao fim de {', '.join(map(str, cycles))} ciclos."
)
q.part(
    f"Classifique o ensaio, e teste ao nível de {significance:.0%} se o modelo exponencial serve para estes dados.",
    gaskets.bartlett_test(significance=significance),
    points=2,
)
q.part(
    f"Estime a probabilidade de uma junta resistir a {mission} ciclos, pontualmente e por um intervalo de confiança "
    f"a {confidence:.0%}. Diga o que admitiu.",
    gaskets.reliability_estimate(at=mission, method="umvu"),
    gaskets.reliability_interval(at=mission, confidence=confidence),
    points=1.5,
)

t = Symbol("t", positive=True)
shares = {"A": 0.2, "B": 0.3, "C": 0.5}
hazards = {"A": 0.25 * t**-0.75, "B": t ** Rational(-2, 3) / 3, "C": 0.5 * t**-0.5}
factories = {name: Lifetime.from_hazard(hazard, unit="thousand hours") for name, hazard in hazards.items()}
engine = Lifetime.mixture({name: (shares[name], factories[name]) for name in shares})
q = exam.question(
    "Os motores de um armazém vêm de três fábricas. A tabela dá a parte que cabe a cada uma e a taxa de falha dos "
    "seus motores, com $t$ em milhares de horas. Retira-se um motor ao acaso.",
    figure=Table(["Fábrica", "Parte", r"$\lambda(t)$"], [[name, shares[name], hazards[name]] for name in shares]),
)
q.part(
    "Qual é a sua vida média? Com que probabilidade dura mais de 1000 horas?",
    engine.mean(),
    engine.reliability(at=1),
    points=1.5,
)
q.part(
    "Classifique, quanto ao envelhecimento, os motores de cada fábrica e o motor retirado. "
    "Deduza um minorante do desvio-padrão da vida deste.",
    engine.ageing(),
    engine.standard_deviation_bound(),
    points=2,
)

linked = System.from_paths([{1, 2}, {2, 3}, {3, 4}])
pivot, p = 3, 0.975
q = exam.question(
    "O sistema mecânico da figura tem uma ligação cruzada. A componente $i$ tem fiabilidade $p_i$.",
    figure=linked.diagram(),
)
q.part(
    f"Escreva a função de estrutura, tomando a componente {pivot} como fulcro.",
    linked.structure_function(pivot=pivot),
    points=1.5,
)
q.part(
    f"Com componentes positivamente associadas e $p_i = p = {p}$, enquadre a fiabilidade do sistema o melhor que "
    "puder, e comente.",
    linked.bounds(p=p),
    points=1.5,
)
