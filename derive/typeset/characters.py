"""Typed characters as LaTeX commands, so that a preamble needs nothing for them."""

from __future__ import annotations

import re
import unicodedata
from functools import cache


def _commands(pairs: str) -> dict[str, str]:
    return {pair[0]: "\\" + pair[1:] for pair in pairs.split()}


GREEK = _commands(
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa λlambda μmu µmu νnu "
    "ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega "
    "ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
RELATIONS = _commands(
    "≤leq ≥geq ⩽leq ⩾geq ≠neq ≈approx ≃simeq ≅cong ≡equiv ∼sim ∝propto ≪ll ≫gg ≺prec ≻succ ∈in ∉notin ∋ni ⊂subset "
    "⊃supset ⊆subseteq ⊇supseteq ⊥perp ∣mid ∥parallel →to ←leftarrow ↔leftrightarrow ↑uparrow ↓downarrow ↦mapsto "
    "⇒Rightarrow ⇐Leftarrow ⇔Leftrightarrow ⟹Longrightarrow ⟺Longleftrightarrow"
)
OPERATORS = _commands("×times ÷div ±pm ∓mp ·cdot ⋅cdot ∗ast ⋆star ∘circ ∪cup ∩cap ∖setminus ∧wedge ∨vee ⊕oplus ⊗otimes")
MATHEMATICAL = {
    **GREEK,
    **RELATIONS,
    **OPERATORS,
    **_commands(
        "∞infty ∂partial ∇nabla ∆Delta ∑sum ∏prod ∐coprod ∫int √surd ∅emptyset ∀forall ∃exists ¬neg ℓell ⋯cdots "
        "…ldots ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil ⟨langle ⟩rangle ‖Vert"
    ),
    **{greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
    **{double: rf"\mathrm{{I\!{latin}}}" for double, latin in zip("ℝℕℙ𝔼", "RNPE", strict=True)},
    **{"ℤ": r"\mathbf{Z}", "ℚ": r"\mathbf{Q}", "ℂ": r"\mathbf{C}", "ο": "o", "−": "-", "′": "{}'", "″": "{}''"},
}
_TEXTUAL = {
    **{
        character: command + "{}"
        for character, command in _commands(
            '<textless >textgreater |textbar "textquotedbl `textasciigrave ^textasciicircum '
            "€texteuro £pounds ¥textyen ¢textcent §S ¶P "
            "©textcopyright ®textregistered ™texttrademark °textdegree ºtextordmasculine ªtextordfeminine …ldots "
            "–textendash —textemdash ‘textquoteleft ’textquoteright “textquotedblleft ”textquotedblright "
            "„quotedblbase «guillemotleft »guillemotright ¡textexclamdown ¿textquestiondown •textbullet †dag ‡ddag "
            "‰textperthousand ½textonehalf ¼textonequarter ¾textthreequarters ℃textcelsius ´textasciiacute "
            "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ðdh ÐDH þth ÞTH đdj ĐDJ ıi"
        ).items()
    },
    **{"\u00a0": "~", "\u2009": r"\,", "\u202f": r"\,", "\u00ad": r"\-", "\u2010": "-", "\u2011": r"\mbox{-}"},
}
_ACCENTS = {  # in text, in mathematics
    "\u0300": ("`", "grave"),
    "\u0301": ("'", "acute"),
    "\u0302": ("^", "hat"),
    "\u0303": ("~", "tilde"),
    "\u0304": ("=", "bar"),
    "\u0305": ("=", "bar"),
    "\u0306": ("u", "breve"),
    "\u0307": (".", "dot"),
    "\u0308": ('"', "ddot"),
    "\u030a": ("r", "mathring"),
    "\u030b": ("H", ""),
    "\u030c": ("v", "check"),
    "\u0323": ("d", ""),
    "\u0326": ("textcommabelow", ""),
    "\u0327": ("c", ""),
    "\u0328": ("k", ""),
}
# The embedded engine lacks the AMS symbol fonts. Earlier entries go first.
_WITHOUT_AMSSYMB = {
    **{rf"\mathbb{{{latin}}}": double for latin, double in zip("RNPE", "ℝℕℙ𝔼", strict=True)},
    r"\mathbb": r"\mathbf",
    r"\leqslant": r"\leq",
    r"\geqslant": r"\geq",
    r"\varnothing": r"\emptyset",
}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁿⁱᵏᵗˣᵀ"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣᵤᵥ"
_CLUSTER = rf"[{_RAISED}]+|[{_LOWERED}]+|.[\u0300-\u036f]*"
_IN_TEXT = re.compile(_CLUSTER, re.DOTALL)
_IN_MATHEMATICS = re.compile(
    rf"\\(?:text(?:rm|it|bf|sf|tt|normal)?|mbox)\s*\{{(?:\\.|[^{{}}\\]|\{{[^{{}}]*\}})*\}}|\\[ -~]|{_CLUSTER}",
    re.DOTALL,
)
_LIGATURE = re.compile(r"([-',])(?=\1)")
_UNSETTABLE = re.compile(r"[^\t\n\r -~\u00a0-\u017e–—‘’‚“”„†‡•…‰‹›€™]|[ĦħĸĿŀŉŦŧ]")


def escaped(text: str) -> str:
    """LaTeX that prints `text` as it was typed."""
    clusters = _IN_TEXT.findall(unicodedata.normalize("NFC", text))
    return _LIGATURE.sub(r"\1{}", "".join(map(_as_text, clusters)))


def mathematics(source: str) -> str:
    """Typed LaTeX mathematics, with its Unicode and its bare % and # turned into commands."""
    for command, substitute in _WITHOUT_AMSSYMB.items():
        source = source.replace(command, substitute)
    tex = "".join(map(_as_mathematics, _IN_MATHEMATICS.findall(unicodedata.normalize("NFC", source))))
    return tex if r"\begin" in tex else re.sub(r"(?<!\\)&", r"\\&", tex)


def unsettable(tex: str) -> str | None:
    """The first character of `tex` that pdfLaTeX cannot set, if there is one."""
    found = _UNSETTABLE.search(tex)
    return found[0] if found else None


@cache
def _as_text(cluster: str) -> str:
    if cluster in _TEXTUAL:
        return _TEXTUAL[cluster]
    if cluster in "&%$#_{}~\\[]":
        from pylatex.utils import escape_latex  # slow to import, and most pages have none of these

        return str(escape_latex(cluster))
    if cluster.isspace():
        return " "
    if unicodedata.category(cluster[0]) in ("Cc", "Cf"):
        return ""
    if cluster[0] in _RAISED + _LOWERED:
        command = "textsuperscript" if cluster[0] in _RAISED else "textsubscript"
        return rf"\{command}{{{escaped(unicodedata.normalize('NFKC', cluster))}}}"
    if cluster[0] in MATHEMATICAL:
        return rf"\ensuremath{{{{{_as_mathematics(cluster).strip()}}}}}"
    letter, *marks = list(unicodedata.normalize("NFD", cluster))
    if not (letter.isascii() and letter.isalpha() and all(mark in _ACCENTS for mark in marks)):
        return cluster if len(cluster) == 1 else "".join(map(_as_text, cluster))
    for mark in marks:
        letter = rf"\{_ACCENTS[mark][0]}{{{letter}}}"
    return letter


def _as_mathematics(cluster: str) -> str:
    if cluster.startswith("\\"):
        return re.sub(r"[^ -~]+|(?<!\\)[%#&]", lambda run: escaped(run[0]), cluster)
    if cluster in MATHEMATICAL:
        return MATHEMATICAL[cluster] + " " * MATHEMATICAL[cluster][-1].isalpha()
    if cluster in "%#":
        return "\\" + cluster
    if cluster.isascii() and cluster.isprintable():
        return cluster
    if cluster.isspace():
        return " "
    if cluster[0] in _RAISED + _LOWERED:
        return ("^" if cluster[0] in _RAISED else "_") + f"{{{mathematics(unicodedata.normalize('NFKC', cluster))}}}"
    if len(cluster) > 1 and (accent := _ACCENTS.get(cluster[-1], ("", ""))[1]):
        return rf"\{accent}{{{_as_mathematics(cluster[:-1]).strip()}}}"
    return rf"\text{{{''.join(map(_as_text, cluster))}}}"
