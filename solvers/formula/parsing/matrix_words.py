"""Functions of a matrix as notes write them: log det X, tr X and λ_{max}(X)."""

from solvers.formula.functions.catalog import CATALOG
from solvers.formula.parsing.tokens import Token
from solvers.formula.parsing.vocabulary import Vocabulary

_BRACED = 5  # tokens in λ_{max}


def with_matrix_words(tokens: list[Token], words: Vocabulary) -> list[Token]:
    """A function that needs no brackets becomes one token of the type PREFIX."""
    first_words = CATALOG.first_words
    if not any(token.text in first_words for token in tokens):
        return tokens
    joined: list[Token] = []
    for token, following in zip(tokens, [*tokens[1:], tokens[-1]._replace(type="END")], strict=True):
        two_words = CATALOG.prefixes.get(f"{joined[-1].text} {token.text}") if joined else None
        joined.append(token)
        if two_words and following.type in ("NAME", "OPEN"):
            joined[-2:] = [Token("PREFIX", two_words, joined[-2].start, token.end)]
        elif token.text in CATALOG.prefixes and following.text != "(" and words.function(token.text):
            joined[-1] = token._replace(type="PREFIX", text=CATALOG.prefixes[token.text])
        elif token.text == "}" and (name := _braced_name(joined[-_BRACED:])):
            joined[-_BRACED:] = [Token("NAME", name, joined[-_BRACED].start, token.end)]
    return joined


def _braced_name(tokens: list[Token]) -> str | None:
    texts = [token.text for token in tokens]
    return CATALOG.braced_names.get("".join(texts)) if texts[1:3] == ["_", "{"] else None
