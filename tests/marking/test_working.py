import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive import InputError
from derive.marking.working import check_working


def aligned(*rows):
    return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"


def typed(*rows):
    return "\n".join(rows)


def statuses(text):
    return [step.status for step in check_working(text).steps]


# Misprints from hand-typed solutions: the working, its first wrong line, and the changes that mend it.
ERRATA = {
    "1 typed": (
        typed("r(p) = (2p − p²)²", "r(0.99, …) = (2×0.9 − 0.9²)²", "= 0.999800"),
        2,
        {"0.9 − 0.9²": "0.99 − 0.99²"},
    ),
    "1 typed, r unknown": (typed("r(0.99) = (2×0.9 − 0.9²)²", "= 0.999800"), 2, {"0.9 − 0.9²": "0.99 − 0.99²"}),
    "1 latex": (
        aligned(
            r"r_{RCL} &\stackrel{p_i=p_i^*=p=0.9}{=} r(0.99, 0.99, 0.99, 0.99)",
            r"&\stackrel{(a)}{=} (2 \times 0.9 - 0.9^2)^2",
            r"&= 0.999800.",
        ),
        4,
        {"0.9 - 0.9^2": "0.99 - 0.99^2"},
    ),
    "2 typed": (typed("0.81 > 0.6561", "0.99 < 0.877521"), 2, {"0.877521": "0.9999"}),
    "2 latex": ("Both $0.81 > 0.6561$\nand $0.99 < 0.877521$ hold.", 2, {"0.877521": "0.9999"}),
    "5 typed": (
        typed("E(T) = 0.20×Γ(1/4 + 1) + 0.30×Γ(1/3 + 1) + 0.50×Γ(1/2 + 1)", "= 0.20×4! + 0.30×3! + 0.50×2!", "= 7.6"),
        2,
        {"(1/": "("},
    ),
    "5 latex": (
        aligned(
            r"E(T) &\stackrel{\text{Ex.4.22}}{=} \sum_{i=A}^C P(i) \times \Gamma\left(\frac{1}{\alpha_i} + 1\right)",
            r"&= 0.20 \times \Gamma\left(\frac{1}{4} + 1\right) + 0.30 \times \Gamma\left(\frac{1}{3} + 1\right)",
            r"&\quad + 0.50 \times \Gamma\left(\frac{1}{2} + 1\right)",
            r"&= 0.20 \times 4! + 0.30 \times 3! + 0.50 \times 2!",
            r"&= 7.6.",
        ),
        5,
        {r"\frac{1}{4}": "4", r"\frac{1}{3}": "3", r"\frac{1}{2}": "2"},
    ),
    "7 typed": (
        typed("0.001 / ((0.9986 − 0.0097)⁻¹ − 0.999)", "= 0.322121"),
        2,
        {"0.0097": "0.0007"},
    ),
    "7 latex": (
        aligned(
            r"PMS_{IV}(\delta) &\stackrel{a)}{\simeq} \frac{0.001}{[\Phi(2.99) - \Phi(-3.19)]^{-1} - (1 - 0.001)}",
            r"&\stackrel{\text{table}}{=} \frac{0.001}{(0.9986 - 0.0097)^{-1} - 0.999}",
            r"&\simeq 0.322121.",
        ),
        3,
        {"0.0097": "0.0007"},
    ),
    "8 typed": (
        typed("0.0471 (1 − 5·10⁻⁴)³ + 0.4468 (1 − 10⁻³)³ + 0.5060 (1 − 5·10⁻³)³", "= 0.98088"),
        2,
        {"0.98088": "0.991049"},
    ),
    "8 latex": (
        typed(
            r"$$p_1 = 5 \cdot 10^{-4}, p_2 = 10^{-3}, p_3 = 5 \cdot 10^{-3}$$",
            r"$$b) P(0 \text{ failures out of 3 demands}) =$$",
            r"$$= 0.0471 \underbrace{P(X \sim \text{Bi}(3, p_1) = 0)}_{(1-p_1)^3}"
            r" + 0.4468 \cdot \underbrace{P(X \sim \text{Bi}(3, p_2) = 0)}_{(1-p_2)^3}"
            r" + 0.5060 \underbrace{P(X \sim \text{Bi}(3, p_3) = 0)}_{(1-p_3)^3}$$",
            r"$$= 0.98088$$",
        ),
        4,
        {"0.98088": "0.991049"},
    ),
    "11 typed": (
        typed("(1 − p₂)[1 − (1 − p₁p₄)(1 − p₃p₅)]", "= (1 − p₂)[1 − (1 − p₁p₄)][1 − (1 − p₃p₅)]"),
        2,
        {"][1 − ": ""},
    ),
    "11 latex": (
        aligned(
            r"r(\underline{p}) &= E[\phi(\underline{X})]",
            r"&\stackrel{X_i \text{ indep}}{=} E(X_2) \times \{1 - [1 - E(X_4)][1 - E(X_5)]\}",
            r"&\quad + [1 - E(X_2)] \times \{1 - [1 - E(X_1)E(X_4)][1 - E(X_3)E(X_5)]\}",
            r"&\stackrel{X_i \sim \text{Ber}(p_i)}{=} p_2 \times [1 - (1 - p_4)(1 - p_5)]",
            r"&\quad + (1 - p_2) \times [1 - (1 - p_1 p_4)][1 - (1 - p_3 p_5)]",
            r"&\stackrel{p_i \equiv p}{=} p \times [1 - (1 - p)^2] + (1 - p) \times \left[1 - (1 - p^2)^2\right]",
            r"&\stackrel{p=0.975}{=} 0.999330.",
        ),
        5,
        {"p_4)][1 - (1 - p_3": "p_4)(1 - p_3"},
    ),
    "13 typed": (typed("7.692 / (2×14176849)", "= 2.8081×10⁻⁷"), 2, {"7.692": "7.962"}),
    "13 latex": (
        aligned(
            r"CI_{90\%}(\lambda) &\stackrel{a)}{=} \left[ \frac{F_{\chi^2_{(16)}}^{-1}(0.05)}{2 \times 14176849};"
            r" \frac{F_{\chi^2_{(16)}}^{-1}(0.95)}{2 \times 14176849} \right]",
            r"&= \left[ \frac{7.692}{2 \times 14176849}; \frac{26.30}{2 \times 14176849} \right]",
            r"&\simeq [2.8081 \times 10^{-7}; 9.2757 \times 10^{-7}]",
        ),
        3,
        {"7.692": "7.962"},
    ),
    "14 typed": (typed("26.30 / (2×14176849)", "= 9.2757×10⁻⁶"), 2, {"10⁻⁶": "10⁻⁷"}),
    "14 latex": (
        aligned(
            r"CI_{90\%}(\lambda) &= \left[ \frac{7.962}{2 \times 14176849}; \frac{26.30}{2 \times 14176849} \right]",
            r"&\simeq [2.8081 \times 10^{-7}; 9.2757 \times 10^{-6}]",
        ),
        3,
        {"10^{-6}": "10^{-7}"},
    ),
}


@pytest.mark.parametrize(("text", "line", "changes"), ERRATA.values(), ids=ERRATA)
def test_a_misprint_is_caught_at_its_line_and_the_mended_chain_passes(text, line, changes):
    assert check_working(text).first_wrong.line == line
    for old, new in changes.items():
        text = text.replace(old, new)
    mended = check_working(text)
    assert mended.first_wrong is None
    assert mended.steps[-1].status == "follows"


@pytest.mark.parametrize(
    ("template", "right", "wrong"),
    [
        ("2×0.9 − 0.9² = @", "0.99", "0.98"),
        ("0.975^2 = @", "0.950625", "0.9507"),
        ("2/3 = @", "0.667", "0.666"),
        ("1/0.3679 = @", "2.718282", "2.7189"),
        ("1000/7 ≈ @", "140", "150"),
        ("p = 0.912\np^2 = @", "0.831744", "0.8319"),
        ("e^(-1) ≈ 0.37\n100×0.37 = @", "36.8", "38.1"),
        (r"\Phi(0.1218) \stackrel{\text{table}}{=} @", "0.5478", "0.5517"),
        (r"1/\Phi(0.1218) \approx 1/\Phi(@)", "0.12", "0.13"),
        (r"\Phi(0.12) = @", "0.5478", "0.5487"),
        (r"n - k + 1 \overset{n=4, k=3}{=} @", "2", "3"),
        (r"p_1 + p_2 - p_1 p_2 \stackrel{p_i = p}{=} @", "2p - p^2", "2p - p^3"),
        ("2p - p^2\n= @   (p = 0.9)", "0.99", "0.98"),
        ("(a + b)^2 = @", "a^2 + 2ab + b^2", "a^2 + b^2"),
        ("max(X1, X2) = @", "1 - (1 - X1)(1 - X2)", "X1 X2"),
        ("1 + 2 +\n3 = @", "6", "7"),
        (r"\int_0^\infty e^{-2t} dt = @", "0.5", "2"),
        (r"1/3 \in (0.3; @)", "0.4", "0.32"),
        ("2x + 3 = 7 ⇒ x = @", "2", "5"),
        ("2x + 3 = x + 5\nx = @", "2", "8"),
        ("exp(-t/10) ≥ 0.9 ⇔ t @ 1.0536", "≤", "≥"),
        ("3t = 1 ⇔ t = @", "0.3333", "0.3335"),
        ("x^2 = 4 ⇔ x = 2 or x = @", "-2", "-3"),
        ("x^2 = 4\nx = ±@", "2", "4"),
        ("2n ≥ 87 ⇔ n ≥ @", "44", "45"),
        ("p_i = p = 0.9\np_1 p_2 = @  (p_i = p)", "0.81", "0.18"),
        ("2/3 = @%", "67", "66"),
        ("2931/6 = @ h", "488.5", "485.5"),
        ("1 - (1 - R(t))^2 = 2R(t) @ R(t)^2", "-", "+"),
        (r"\left(-e^{-t}\right)\Big|_0^\infty = @", "1", "-1"),
        ("x = 1140/2!\nx = @", "570", "507"),
        ("\\begin{eqnarray*}\n2^3 &=& 4 + 4 \\nonumber \\\\\n&=& @\n\\end{eqnarray*}", "8", "9"),
    ],
)
def test_a_right_step_follows_and_its_wrong_twin_does_not(template, right, wrong):
    assert check_working(template.replace("@", right)).status == "follows"
    assert check_working(template.replace("@", wrong)).status == "wrong"


def test_a_definition_is_not_checked_but_later_chains_are_checked_against_it():
    report = check_working(typed("R(t) = exp(-t/2)", "", "R(2) ≈ 0.3679", "", "1 - R(4) ≈ 0.8"))
    assert [(x.line, x.status) for x in report.steps] == [(1, "unchecked"), (3, "follows"), (5, "wrong")]
    assert "R(4) from line 1" in report.first_wrong.reason


@pytest.mark.parametrize(
    "text",
    [
        r"2p - p^2 \stackrel{(1.26)}{=} 0.99",
        "1 + 2 + … + 10 = 56",
        "1 + @ = 3",
        r"\sum_{i=1}^3 t_i = 2 t_i",
        "9^9^9^9 = 1",
        "1/0 = 3",
        "2x > 1",
        "48 hours = 2 days",
        r"\min\{x, 1\} \stackrel{x > 1}{=} 1",
        "1/2x = x/3",
    ],
)
def test_what_cannot_be_read_or_decided_is_not_wrong(text):
    assert statuses(text) == ["unchecked"]
    assert check_working(text).status == "unchecked"


def test_a_chain_with_a_skipped_line_is_not_reported_as_verified():
    report = check_working("E(T) = 1/0.004\n= 250")
    assert report.status == "incomplete"
    assert "Line 1 was not checked" in str(report)
    assert "Every step follows" not in str(report)


@pytest.mark.parametrize(
    "text",
    [
        "x + y = 3\nx - y = 1\nx = 2",
        "n ≥ 43.71 ⇒ n = 44",
        "t = 4\n2t = 8\n2t = 6\nt = 3",
        "p = 0.9\np = 0.8\n2p = 1.6",
        aligned("f &= 50 + 50", r"&= 100, \forall p \in (0, 1)", "&< 101"),
        aligned("r &= p_1 p_2", "p_i &= p", "&= p^2", "p=0.9 &= 0.81"),
    ],
)
def test_sound_working_in_a_loose_style_raises_no_alarm(text):
    report = check_working(text)
    assert report.first_wrong is None
    assert report.steps[-1].line == len(text.replace("\n\\end", "").splitlines())


def test_a_line_that_no_sign_joins_to_the_others_is_reported():
    assert statuses("2 + 2 = 4\n5 + 1") == ["follows", "unchecked"]


def test_definitions_that_double_each_other_are_given_up_on():
    rows = ["a_0 = 1", *(f"a_{i + 1} = a_{i} + a_{i}" for i in range(13)), "a_13 + 1 = 3"]
    assert statuses(typed(*rows))[-1] == "unchecked"


def test_a_new_question_forgets_the_values_of_the_last():
    assert statuses("p = 0.9\n2p = 1.8\n# Question 2\n2p = 1.6") == ["stated", "follows", "unchecked"]


def test_the_report_gives_the_line_and_both_values():
    report = check_working("\n\n(2×0.9 − 0.9²)²\n= 0.999800")
    data = json.loads(json.dumps(report.as_json()))
    assert (data["status"], data["line"]) == ("wrong", 4)
    assert (data["steps"][0]["left"], data["steps"][0]["right"]) == ("0.9801", "0.9998")
    assert "Line 4 does not follow" in str(report)


@pytest.mark.parametrize("text", ["", "no sign here", "1 = 1\n" * 2001, "1" * 300_000], ids=range(4))
def test_a_file_without_working_or_with_too_much_is_refused(text):
    with pytest.raises(InputError):
        check_working(text)


@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.integers(2, 500), st.integers(2, 500), st.integers(4, 7))
def test_rounding_along_the_way_is_allowed_but_a_slip_is_not(a, b, digits):
    ratio = f"{a / b:#.{digits}g}"
    chain = f"({a}/{b})^2\n≈ {ratio}^2\n≈ "
    assert check_working(chain + f"{(a / b) ** 2:.{digits}e}").status == "follows"
    assert check_working(chain + f"{(a / b) ** 2 * 1.01:.{digits}e}").first_wrong.line == 3


PIECES = ["=", "≈", "<", "⇒", "x", "p_i", "R(t)", "0.5", "2", "+", "/", "(", ")", "[", ";", ",", "{", "}", "&", "\n"]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.sampled_from([*PIECES, r"\\", r"\stackrel", "$$", r"\in "]), max_size=14))
def test_any_text_gets_a_report_or_a_refusal(pieces):
    try:
        assert check_working("".join(pieces)).status in ("wrong", "follows", "incomplete", "unchecked")
    except InputError as error:
        assert "no working" in error.message
