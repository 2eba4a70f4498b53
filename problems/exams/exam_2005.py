"""The data of an exam set at IST Lisbon on 24 June 2005."""

from sympy import Rational, Symbol

from derive import Exam, Table
from derive.charts import JointScheme, PoissonCusum, VarianceChart, XbarChart
from derive.inference import LifeTest
from derive.lifetimes import Lifetime
from derive.sampling import DoublePlan, SinglePlan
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
    f"Classifique o ensaio, e teste ao nível de {significance:.0%} se o modelo exponencial serve para estes dados. "
    "Indique também o valor-p.",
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
    f"Com componentes positivamente associadas e $p_i = p = {p}$, dê dois pares de limites para a fiabilidade do "
    "sistema, e diga qual é o mais estreito.",
    linked.bounds(p=p),
    points=1.5,
)

content, sd, n, arl0 = 0.1, 0.02, 4, 500
lower_content, larger_sd = 0.07, 0.025
cans = XbarChart(mean=content, sd=sd, n=n, arl0=arl0, side="lower")
q = exam.question(
    f"Numa linha de enchimento, cada lata deve levar pelo menos {content} litros. Sob controlo, o conteúdo tem essa "
    f"média e desvio-padrão {sd} litros. Vigia-se a linha com amostras de {n} latas. Diga o que admitir."
)
q.part(
    f"Escolha, justificando, uma carta para a média, e fixe os seus limites para que haja em média um falso alarme "
    f"em cada {arl0} amostras.",
    cans.limits().only("Lower control limit"),
    points=1,
)
q.part(
    f"Calcule o ARL quando a média desce para {lower_content} litros, primeiro com o mesmo desvio-padrão e depois "
    f"com este aumentado para {larger_sd} litros. Comente a diferença.",
    cans.compare_arl({"mean": lower_content}, {"mean": lower_content, "sd": larger_sd}),
    points=1.5,
)

errors, first_aircraft = [7, 6, 6, 7, 4, 7, 8, 12, 9, 9], 201
nominal, shifted, ucl, inspected = 8, 9, 5, 3
cusum = PoissonCusum(mean=nominal, shifted=shifted, ucl=ucl)
q = exam.question(
    f"Contaram-se os erros de alinhamento de {len(errors)} aeronaves à saída da montagem. Para detetar a subida do "
    rf"seu número médio de $\lambda_0 = {nominal}$ para $\lambda_1 = {shifted}$, usa-se uma carta CUSUM unilateral "
    rf"superior, sem head start e com $\mathrm{{UCL}} = {ucl}$.",
    figure=Table(["Aeronave", *range(first_aircraft, first_aircraft + len(errors))], [["Erros", *errors]]),
)
q.part(
    f"Calcule o valor de referência ótimo e arredonde-o. A carta emite sinal em alguma das {inspected} primeiras "
    "aeronaves?",
    cusum.reference_value(),
    cusum.monitor(errors[:inspected], first=first_aircraft),
    points=1,
)
q.part(
    rf"Com $\lambda = {shifted}$, quanto valem os quatro primeiros elementos da diagonal da matriz de transição?",
    cusum.transition_matrix(mean=shifted).only(),
    cusum.diagonal(mean=shifted),
    points=1.5,
)

n, arl_mean, arl_variance = 5, 500, 1000
delta, theta, sample = 0.1, 1.25, 50
joint = JointScheme(XbarChart(n=n, arl0=arl_mean), VarianceChart(n=n, arl0=arl_variance, side="upper"))
q = exam.question(
    rf"Um esquema conjunto aplica a amostras de dimensão {n} uma carta $\bar{{X}}$ bilateral e uma carta $S^2$ "
    f"unilateral superior, cujos ARL sob controlo são {arl_mean} e {arl_variance}. Se as tabelas não derem uma "
    "probabilidade, enquadre-a."
)
q.part(
    rf"Com $(\delta, \theta) = ({delta}, {theta})$, qual é a probabilidade de o primeiro sinal do esquema surgir "
    f"na {sample}.ª amostra?",
    joint.run_length_probability(exactly=sample, delta=delta, theta=theta),
    points=1.5,
)
q.part(
    rf"Calcule a probabilidade de um sinal erróneo de Tipo III, para $\theta = {theta}$, e a de um de Tipo IV, "
    rf"para $\delta = {delta}$.",
    joint.misleading_signal(theta=theta),
    joint.misleading_signal(delta=delta),
    points=1,
)

n1, c1, n2, c2, defective = 100, 0, 100, 2, 0.015
n, c = 100, 2
double = DoublePlan(n1=n1, c1=c1, n2=n2, c2=c2)
q = exam.question(
    f"Lotes com uma fração $p = {defective}$ de unidades defeituosas passam por um plano de amostragem dupla com "
    f"$n_1 = {n1}$, $c_1 = {c1}$, $n_2 = {n2}$ e $c_2 = {c2}$."
)
q.part(
    "Com que probabilidade basta a primeira amostra para aceitar um lote?",
    double.acceptance(p=defective, stage=1),
    points=1.5,
)
q.part(
    f"Em média, este plano inspeciona mais ou menos unidades do que o simples com $n = {n}$ e $c = {c}$? Comente.",
    double.compare(SinglePlan(n=n, c=c), p=defective, by="asn"),
    points=1,
)
