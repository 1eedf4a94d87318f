"""Functions of a matrix as notes write them: log det X, tr X and λ_{max}(X)."""

from solvers.formula.parsing.tokens import NAMED_FUNCTIONS, Token
from solvers.formula.parsing.vocabulary import PREFIXES, Vocabulary

_FIRST_WORDS = {"det", "lambda", "λ", *PREFIXES}


def with_matrix_words(tokens: list[Token], words: Vocabulary) -> list[Token]:
    """A function that needs no brackets becomes one token of the type PREFIX."""
    if not any(token.text in _FIRST_WORDS for token in tokens):
        return tokens
    joined: list[Token] = []
    for token, following in zip(tokens, [*tokens[1:], tokens[-1]._replace(type="END")], strict=True):
        joined.append(token)
        texts = [each.text for each in joined[-5:]]
        if texts[-2:] in (["log", "det"], ["ln", "det"]) and following.type in ("NAME", "OPEN"):
            joined[-2:] = [Token("PREFIX", "logdet", joined[-2].start, token.end)]
        elif token.text in PREFIXES and following.text != "(" and words.function(token.text):
            joined[-1] = token._replace(type="PREFIX", text=NAMED_FUNCTIONS[token.text.lower()])
        elif texts[0] in ("lambda", "λ") and texts[1:] in (["_", "{", "max", "}"], ["_", "{", "min", "}"]):
            joined[-5:] = [Token("NAME", f"lambda_{texts[3]}", joined[-5].start, token.end)]
    return joined
