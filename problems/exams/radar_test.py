"""The data of a test set at IST Lisbon."""

from sympy import Symbol

from derive import Exam
from derive.inference import LifeTest, LifeTestPlan
from derive.lifetimes import Lifetime
from derive.systems import System, k_out_of_n

exam = Exam("Teste de fiabilidade", course="Fiabilidade e Controlo de Qualidade")

radar = System.from_paths([{1, 4}, {2, 4}, {2, 5}, {3, 5}])
p, pivot = 0.975, 2
q = exam.question(
    "O diagrama mostra um módulo de um radar. As suas cinco componentes funcionam independentemente umas das outras, "
    f"cada uma com fiabilidade $p_i = p = {p}$.",
    figure=radar.diagram(),
)
q.part(
    f"Mostre que a componente {pivot} é relevante, e use-a como fulcro para escrever a função de estrutura.",
    radar.relevance(pivot),
    radar.structure_function(pivot=pivot),
    points=2.5,
)
q.part(
    "Calcule a fiabilidade do módulo. Desenhe o que resulta de o duplicar por inteiro: quanto se ganha com isso?",
    radar.reliability(p=p, method="structure", pivot=pivot),
    radar.replication_gain(p=p, method="structure", pivot=pivot),
    points=3,
)
q.part(
    "Se das componentes só se souber que são positivamente associadas, entre que valores, tão próximos quanto "
    "conseguir, fica a fiabilidade do módulo original?",
    radar.bounds(p=p, method="min-max"),
    points=2,
)

t = Symbol("t", positive=True)
shape, needed, engines, mission = 2.5, 3, 4, 1
engine = Lifetime.from_hazard(shape * t ** (shape - 1), unit="years")
propulsion = k_out_of_n(needed, engines)
satellite = propulsion.lifetime(engine)
q = exam.question(
    f"Um satélite leva {engines} motores e precisa de {needed} para operar. Os tempos de vida dos motores, em anos, "
    rf"são i.i.d., com taxa de falha $\lambda(t) = {shape}\,t^{{{shape - 1}}}$ para $t \ge 0$."
)
q.part(
    "Que distribuição tem a vida de um motor? A que classes de envelhecimento pertence a vida do satélite? "
    "Indique um minorante do seu valor esperado.",
    satellite.ageing(),
    satellite.mean_bounds(side="lower"),
    points=3.5,
)
q.part(
    "Quando um motor avaria, os outros ficam sobrecarregados: tome agora as vidas por positivamente associadas. "
    f"Enquadre a probabilidade de o satélite operar durante {mission} ano, e compare com o caso independente.",
    propulsion.lifetime(engine, associated=True).reliability_bounds(at=mission),
    satellite.reliability(at=mission),
    points=2.5,
)

cycles = [118141, 227628, 310981, 328661, 388670, 456801, 1279943, 1383253]
units, significance, reliability, confidence = 15, 0.05, 0.95, 0.9
pumps = LifeTest(failures=cycles, units=units, unit="cycles")
q = exam.question(
    f"Ensaiaram-se {units} bombas de poços de petróleo até {len(cycles)} delas avariarem, o que aconteceu ao fim de "
    f"{', '.join(map(str, cycles))} ciclos."
)
q.part(
    f"Ao nível de {significance:.0%}, pode admitir-se que a vida de uma bomba é exponencial? Qual é o valor-p?",
    pumps.bartlett_test(significance=significance),
    points=2.5,
)
q.part(
    f"Construa um intervalo de confiança a {confidence:.0%} para o número de ciclos a que resistem {reliability:.0%} "
    "das bombas. Diga o que admitiu.",
    pumps.reliable_life_interval(reliability=reliability, confidence=confidence),
    points=2.5,
)
q.part(
    f"Podia ter-se ensaiado apenas {len(cycles)} bombas, até todas avariarem. Que percentagem da duração esperada "
    f"desse ensaio se poupa ao começar com {units}? Comente.",
    LifeTestPlan(units=units, failures=len(cycles)).duration_reduction(),
    points=1.5,
)
