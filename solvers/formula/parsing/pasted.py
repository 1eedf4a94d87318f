"""LaTeX and full-width punctuation as plain formula text, with the way back to the places in what was typed."""

import re
from collections.abc import Collection

from solvers.formula.faults import Fault, Source, Stretch
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.limits import MOST_DEPTH, TOO_DEEP
from solvers.formula.parsing.spelling import GREEK

_CHARACTERS = {
    **{chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
    **dict(zip("。、【】〔〕ℝℤℕ𝕊𝟙₊", ".,[][]RZNS𝟏+", strict=True)),
    **{small: f"_{letter}" for small, letter in zip("ᵢⱼₖₘₙₜₚ", "ijkmntp", strict=True)},
    "ⁿ": "^n",
    "ᵐ": "^m",
}
_SIGNS = {
    **dict.fromkeys(("le", "leq", "leqslant", "leqq"), " <= "),
    **dict.fromkeys(("ge", "geq", "geqslant", "geqq"), " >= "),
    **dict.fromkeys(("coloneqq", "triangleq", "equiv"), " = "),
    **dict.fromkeys(("|", "Vert", "lVert", "rVert", "parallel"), "‖"),
    **dict.fromkeys(("vert", "lvert", "rvert", "mid"), "|"),
    **dict.fromkeys(("dots", "ldots", "cdots", "dotsc", "dotsb"), "..."),
    **dict.fromkeys(("cdot", "ast"), "*"),
    **dict.fromkeys(("odot", "circ"), ".*"),
    **dict.fromkeys(("ne", "neq"), "≠"),
    **dict.fromkeys((",", ";", ":", " ", "quad", "qquad", "enspace", "thinspace", "hfill", "\n", "\r"), " "),
    **dict.fromkeys(("!", "left", "right", "middle", "limits", "nolimits", "displaystyle", "textstyle", "arg"), ""),
    **dict.fromkeys(("nonumber", "notag", "rm", "bf", "it", "(", ")"), ""),
    **dict.fromkeys((size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")), ""),
    "lt": " < ",
    "gt": " > ",
    **dict.fromkeys(("preceq", "preccurlyeq"), " ⪯ "),
    **dict.fromkeys(("succeq", "succcurlyeq"), " ⪰ "),
    "prec": " ≺ ",
    "succ": " ≻ ",
    "times": "×",
    "div": "/",
    "infty": "∞",
    "in": " ∈ ",
    "forall": " ∀ ",
    "sum": "∑",
    "top": "T",
    "intercal": "T",
    "prime": "'",
    "colon": ":",
    "{": "{",
    "}": "}",
    "lbrace": "{",
    "rbrace": "}",
    "lbrack": "[",
    "rbrack": "]",
    "_": "_",
    "[": "",
    "]": "\n",
    "langle": " dot(",
    "rangle": ")",
    "st": " s.t. ",
    "R": "R",
    "ones": "𝟏",
}
_WORDS = {"minimize", "maximize", "argmin", "argmax", "ell"}
_FONTS = {"text", "textrm", "textbf", "textit", "textup", "textnormal", "mbox", "operatorname", "mathop", "boxed"}
_FONTS |= {"mathrm", "mathbf", "mathit", "mathsf", "mathbb", "mathcal", "boldsymbol", "bm", "vec", "mathbbm"}
_ACCENTS = {"bar", "hat", "tilde", "overline", "underline"}
_DROPPED = {"label", "tag", "hspace", "vspace", "phantom", "hphantom"}

_KEPT = r"(?P<kept>\"[^\"\n]*\"|“[^”\n]*”|(?<=load\()'[^'\n]*'|\#[^\n\r]*)"
_COMMAND = re.compile(_KEPT + r"|\\[A-Za-z|\\(\[]|\$\$|\A\s*\$")
_ODD = re.compile(f"[{''.join(_CHARACTERS)}]")
_PLAIN_PIECE = re.compile(_KEPT + r"|(?s:.)")
_PIECE = re.compile(
    _KEPT
    + r"""|(?P<comment>%[^\n\r]*)
    |(?P<transposed>\^\s*(?:\\(?:top|intercal|prime)(?![A-Za-z])|\{\s*(?:\\!)?\\(?:top|intercal|prime)\s*\}))
    |(?P<transposed2>\^\{?\\(?:mathsf|mathrm|text|rm)\s*(?:\{T\}|T)(?:\}(?<=\}\})|\}(?<=\sT\}))?)
    |\\(?P<edge>begin|end)\s*\{(?P<environment>[A-Za-z]+)\*?\}(?:(?<=array\})\s*\{[^{}]*\}|(?<=at\})\{\d+\}|(?<=at\*\})\{\d+\})?
    |(?P<row>\\\\(?:\[[-0-9.]+[a-z]{2}\])?)
    |(?P<empty>\\(?:left|right)\.|\\left\\\{(?=\s*\\begin)|\$|\{\})
    |\\(?P<command>[A-Za-z]+|(?s:.))(?:(?<=name)\*)?
    |(?s:.)""",
    re.VERBOSE,
)
_FULL_STOP = re.compile(r"\.\s*(?:\\\\|\\end|\$|\\\]|\Z)")
_ABBREVIATED = re.compile(r"(?:\bs\. ?t|\.)$")


def source_of(text: str, reading: int, known: Collection[str] = ()) -> Source:
    """``known`` are the names of the data that comes with the text."""
    latex = reading > 1 and ("\\" in text or "$" in text) and any(not m["kept"] for m in _COMMAND.finditer(text))
    if not latex and (reading == 1 or text.isascii() or not _ODD.search(text)):
        return Source(text, text)
    writer = _Writer(text, known)
    if latex:
        writer.translate(0, len(text), 0)
    else:
        for piece in _PLAIN_PIECE.finditer(text):
            writer.copy(piece)
    return Source(text, "".join(writer.letters), writer.starts, writer.ends, latex)


class _Writer:
    """Each letter that is written has the stretch of the text that it stands for."""

    def __init__(self, text: str, known: Collection[str]) -> None:
        self._text, self._known = text, known
        self.letters: list[str] = []
        self.starts: list[int] = []
        self.ends: list[int] = []
        self._environments: list[str] = []  # what each open one ends with: "]" for a matrix
        self._after_word = False

    def _write(self, new: str, start: int, end: int) -> None:
        if new and self._after_word:
            self._after_word = False
            if new[0].isalnum():
                self._write(" ", start, start)
        self.letters += new
        self.starts += [start] * len(new)
        self.ends += [end] * len(new)

    def _apart(self, at: int) -> None:
        if self.letters and self.letters[-1].isalnum() and not "".join(self.letters[-2:]).strip().isdigit():
            self._after_word = False
            self._write(" ", at, at)

    def copy(self, piece: re.Match[str]) -> None:
        for at, letter in enumerate(piece[0], piece.start()):
            self._write(letter if piece["kept"] else _CHARACTERS.get(letter, letter), at, at + 1)

    def translate(self, at: int, end: int, depth: int) -> None:
        if depth > MOST_DEPTH:
            raise Fault(TOO_DEEP, Stretch(at, end))
        while at < end and (piece := _PIECE.match(self._text, at, end)):
            if piece["command"]:
                at = self._command(piece, end, depth)
                continue
            at, matrix = piece.end(), self._environments[-1:] == ["]"]
            if piece["edge"]:
                self._write(self._edge(piece), *piece.span())
            elif piece["transposed"] or piece["transposed2"]:
                self._write("'", *piece.span())
            elif piece["row"]:
                self._write(";" if matrix else "\n", *piece.span())
            elif piece[0] == "&":
                self._write("," if matrix else " ", *piece.span())
            elif piece[0] == "~" or (piece[0] in "\r\n" and self._environments):
                self._write(" ", *piece.span())
            elif not (piece["comment"] or piece["empty"] or self._ends_sentence(piece)):
                self.copy(piece)

    def _ends_sentence(self, piece: re.Match[str]) -> bool:
        stop = piece[0] == "." and _FULL_STOP.match(self._text, piece.start())
        return bool(stop) and not _ABBREVIATED.search("".join(self.letters[-6:]))

    def _edge(self, piece: re.Match[str]) -> str:
        if piece["edge"] == "end":
            return self._environments.pop() if self._environments else ""
        name = piece["environment"]
        matrix = name.endswith("matrix") or (name == "array" and "".join(self.letters[-9:]).strip()[-1:] in ("[", "("))
        self._environments.append("]" if matrix else "\n")
        return "[" if matrix else " "

    def _argument(self, command: re.Match[str], at: int, end: int) -> tuple[int, int, int]:
        """Where the next argument begins and ends, without its braces; and where the text goes on."""
        text = self._text
        while at < end and text[at].isspace():
            at += 1
        if text[at:end][:1] != "{":
            if not (piece := _PIECE.match(text, at, end)):
                raise Fault(f"something is missing after {command[0]}", Stretch(*command.span()))
            return at, piece.end(), piece.end()
        depth = 0
        for brace in re.compile(r"\\.|[{}]").finditer(text, at, end):
            depth += {"{": 1, "}": -1}.get(brace[0], 0)
            if not depth:
                return at + 1, brace.start(), brace.end()
        raise Fault("this { is never closed", Stretch(at, at + 1))

    def _command(self, piece: re.Match[str], limit: int, depth: int) -> int:
        """Write a command with its arguments. Returns where the text goes on."""
        name, (start, at) = piece["command"], piece.span()
        letter = name.removeprefix("var")
        if name in _SIGNS:
            self._write(_SIGNS[name], start, at)
            return at
        if name in _WORDS or name in CATALOG.commands or letter in GREEK:
            as_letter = letter in GREEK and (GREEK[letter] in self._text or GREEK[letter] in self._known)
            self._apart(start)
            self._write(GREEK[letter] if as_letter else letter, start, at)
            self._after_word = True
            return at
        degree = re.compile(r"\[(\d+)\]").match(self._text, at) if name == "sqrt" else None
        if name in _FONTS or name in _ACCENTS or name in _DROPPED:
            return self._styled(piece, self._argument(piece, at, limit), depth)
        patterns = {
            **dict.fromkeys(("frac", "dfrac", "tfrac"), ("((", 0, ")/(", 1, "))")),
            "sqrt": ("((", 0, f")^(1/{degree[1]}))") if degree else ("√(", 0, ")"),
            "norm": ("‖", 0, "‖"),
            "abs": ("|", 0, "|"),
            "underset": (1, "_{", 0, "}"),
        }
        if name not in patterns:
            raise Fault(f"the LaTeX command {piece[0][:40]} has no meaning in a formula", Stretch(start, at))
        arguments, at = [], degree.end() if degree else at
        for _ in range(2 if 1 in patterns[name] else 1):
            *inside, at = self._argument(piece, at, limit)
            arguments.append(inside)
        for part in patterns[name]:
            if isinstance(part, int):
                self.translate(arguments[part][0], arguments[part][1], depth + 1)
            else:
                self._write(str(part), start, at)
        return at

    def _styled(self, piece: re.Match[str], argument: tuple[int, int, int], depth: int) -> int:
        name, start, (first, last, at) = piece["command"], piece.start(), argument
        if name in _DROPPED:
            return at
        self._apart(start)
        count = len(self.letters)
        if self._text[first:last].strip() == "1" and name in _FONTS:
            self._write("𝟏", start, at)
        else:
            self.translate(first, last, depth + 1)
        if name in _ACCENTS:
            self._write(f"_{name}", start, at)
        if len(self.letters) > count:
            self.starts[count], self.ends[-1] = start, at
        self._after_word = True
        return at
