"""What to colour in a line of a formula."""

from solvers.formula.functions.catalog import CATALOG
from solvers.formula.parsing.tokens import Token, scan

_KINDS = {
    **dict.fromkeys(("SENSE", "SUBJECT", "START", "WHERE", "FOR", "IN"), "keyword"),
    **dict.fromkeys(("FUNCTION", "ROOT"), "function"),
    **dict.fromkeys(("NUMBER", "SUPERSCRIPT", "STRING"), "number"),
    "NAME": "variable",
    "RELATION": "relation",
    "COMMENT": "comment",
    "UNKNOWN": "error",
}


def spans(line: str) -> list[tuple[int, int, str]]:
    """(start, length, kind) for each token, in characters from 0. Any text will do, however unfinished.

    The kinds are keyword, function, number, variable, relation, operator, comment and error.
    """
    tokens = list(scan(line))
    kinds = [_kind(line, token) for token in tokens]
    if tokens and tokens[0].text.lower().rstrip(":") in ("min", "max") and line[tokens[0].end :][:1] != "(":
        kinds[0] = "keyword"
    return [(token.start, token.end - token.start, kind) for token, kind in zip(tokens, kinds, strict=True)]


def _kind(line: str, token: Token) -> str:
    called = token.text.lower() in CATALOG.names and line[token.end : token.end + 1] in ("(", "_")
    command = token.text == "\\" or (token.type == "NAME" and line[token.start - 1 : token.start] == "\\")
    if called or command:
        return "function"
    return _KINDS.get(token.type, "operator")
