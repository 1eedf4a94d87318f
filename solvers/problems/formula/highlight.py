"""What to colour in a line of a formula."""

from solvers.problems.formula.tokens import scan

_KINDS = {
    **dict.fromkeys(("SENSE", "SUBJECT", "START"), "keyword"),
    "FUNCTION": "function",
    "ROOT": "function",
    "NUMBER": "number",
    "SUPERSCRIPT": "number",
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
    kinds = [_KINDS.get(token.type, "operator") for token in tokens]
    if tokens and tokens[0].text.lower().rstrip(":") in ("min", "max") and line[tokens[0].end :][:1] != "(":
        kinds[0] = "keyword"
    return [(token.start, token.end - token.start, kind) for token, kind in zip(tokens, kinds, strict=True)]
