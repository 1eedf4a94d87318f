"""Any text as ASCII that LaTeX typesets with no package and with its default fonts."""

import re
import unicodedata
from itertools import groupby


def _commands(table: str) -> dict[str, str]:
    """From words such as "≤le": a character, and the name of its command."""
    return {word[0]: "\\" + word[1:] for word in table.split()}


_TEXT = {sign: "\\" + sign for sign in "&%$#_{}"} | {sign: f"{{{sign}}}" for sign in "[]*"}
_TEXT |= {
    sign: f"{command}{{}}"
    for sign, command in _commands(
        "\\textbackslash ~textasciitilde ^textasciicircum |textbar <textless >textgreater –textendash —textemdash "
        "‘textquoteleft ’textquoteright “textquotedblleft ”textquotedblright ¡textexclamdown ¿textquestiondown "
        "…dots ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi €texteuro ¥textyen ©copyright ®textregistered"
    ).items()
}
_TEXT |= {'"': r"\texttt{\char34}", "`": r"\`{}", "‐": "{-}", "‑": "{-}"}
_MATH = _commands(
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa λlambda μmu νnu ξxi πpi "
    "ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma ΔDelta ∆Delta ΘTheta "
    "ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega ≤le ⩽le ≦le ≥ge ⩾ge ≧ge ≠ne ≈approx ≃simeq ≅cong ∼sim ≡equiv "
    "∝propto ≪ll ≫gg ≺prec ≻succ ⪯preceq ⪰succeq ≼preceq ≽succeq ±pm ∓mp ×times ÷div ·cdot ⋅cdot ∘circ •bullet ∗ast "
    "⋆star ★star ⊕oplus ⊗otimes ⊙odot ∞infty ‖| ∥| ∇nabla ∂partial √surd ∑sum ∏prod ∫int ∈in ∉notin ⊂subset ⊆subseteq "
    "⊃supset ⊇supseteq ∪cup ∩cap ∅emptyset ∀forall ∃exists ¬neg ∧wedge ∨vee ⊤top ⊥perp ℓell →to ←leftarrow ↑uparrow "
    "↓downarrow ↔leftrightarrow ⇒Rightarrow ⇐Leftarrow ⇔Leftrightarrow ↦mapsto ⟨langle ⟩rangle ⌊lfloor ⌋rfloor ⌈lceil "
    "⌉rceil †dagger ‡ddagger §mathsection ¶mathparagraph £mathsterling ⋯cdots"
)
_MATH |= {greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)}
_MATH |= {"−": "-", "⁄": "/", "∕": "/", "′": "'", "″": "''", "‴": "'''", "°": r"^\circ"}
# For each combining mark: its command in text, and in mathematics.
_ACCENTS = {
    "\u0300": ("`", "grave"),
    "\u0301": ("'", "acute"),
    "\u0302": ("^", "hat"),
    "\u0303": ("~", "tilde"),
    "\u0304": ("=", "bar"),
    "\u0306": ("u", "breve"),
    "\u0307": (".", "dot"),
    "\u0308": ('"', "ddot"),
    "\u030a": ("r", "mathring"),
    "\u030b": ("H", ""),
    "\u030c": ("v", "check"),
    "\u0323": ("d", ""),
    "\u0327": ("c", ""),
}
_SCRIPTS = {"<super>": "^", "<sub>": "_"}
_LETTER = re.compile(r".[\u0300-\u036f]*", re.DOTALL)


def latex_text(text: str) -> str:
    """A character that those fonts lack is shown by its code, as in [U+4E2D]."""
    parts = []
    for script, group in groupby(_LETTER.findall(unicodedata.normalize("NFC", text)), _script):
        letters = list(group)
        if script:
            plain = unicodedata.normalize("NFKC", "".join(letters))
            parts.append(f"${script}{{{''.join(map(_in_script, plain))}}}$")
        else:
            parts += map(_letter, letters)
    # LaTeX would join -- to a dash, and '' to a quotation mark.
    for at in range(len(parts) - 1):
        if parts[at] in ("-", "'") and parts[at + 1] == parts[at]:
            parts[at] += "{}"
    return "".join(parts)


def _script(letter: str) -> str:
    """LaTeX's ^ for a superscript and _ for a subscript, if it is one that can be typeset."""
    plain = unicodedata.normalize("NFKC", letter)
    known = all(character.isascii() or character in _MATH for character in plain)
    return _SCRIPTS.get(unicodedata.decomposition(letter[0]).partition(" ")[0], "") if known else ""


def _in_script(character: str) -> str:
    return f"{{{_MATH[character]}}}" if character in _MATH else character


def _letter(letter: str) -> str:
    """A character with the combining marks that follow it."""
    if letter in _TEXT:
        return _TEXT[letter]
    if letter in _MATH:
        return f"${_MATH[letter]}$"
    if letter.isascii() and letter.isprintable():
        return letter
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if len(marks) == 1 and marks[0] in _ACCENTS:
        in_text, in_math = _ACCENTS[marks[0]]
        if base.isascii() and base.isalpha():
            if base in "ij" and in_text not in "cd":  # an accent above takes the place of the dot
                base = f"\\{base}"
            return f"\\{in_text}{{{base}}}"
        if base in _MATH and base.isalpha() and in_math:
            return f"$\\{in_math}{{{_MATH[base]}}}$"
    if unicodedata.decomposition(letter[0]).startswith("<fraction>"):
        top, _, bottom = unicodedata.normalize("NFKC", letter[0]).partition("⁄")
        return f"$\\frac{{{top}}}{{{bottom}}}$"
    if (plain := unicodedata.normalize("NFKC", letter)) != letter:  # such as ℝ, µ and full-width letters
        return latex_text(plain)
    if len(letter) > 1:
        return "".join(map(_letter, letter))
    return f"{{[}}U+{ord(letter):04X}{{]}}"
