"""Text in lp_solve's dialect. It can pass for a formula, but its variables are nonnegative and a formula's are free."""

import re

from solvers.formula.faults import Edit, Fault, Stretch, first_few
from solvers.formula.limits import MOST_BYTES

_COMMENT = re.compile(r"//.*|/\*(?s:.*?)(?:\*/|\Z)")
_SENSE = re.compile(r"(?i)\s*((min|max)(?:imi[sz]e)?\s*:)")
_DECLARATION = re.compile(r"(?i);\s*(?:int|bin|free|sec|sos[12]?)\s+[^\W\d]")
_NOT_LP_SOLVE = re.compile(
    r"(?i)[^\w\s.,:;+\-*/<>=\[\]]|\*\*|[²³]|\b(?:subject|such|s\.t|st|start|and|where|for)\b(?!:)"
    r"|\w +(?:free|unrestricted|in)\b"
)
_NAME = r"[^\W\d]\w*+(?:\[\w+\])?"
_NUMBER = r"(?:[-+]\s*)?(?>[\d.]+(?:[eE][-+]?\d+)?)"
_LOWER_BOUND = re.compile(
    rf"({_NAME}(?:\s*,\s*{_NAME})*)\s*(?:>=?|=)\s*{_NUMBER}|{_NUMBER}\s*<=?\s*({_NAME})(?:\s*<.*)?"
)


def check_not_lp_solve(text: str) -> None:
    """Refuse such text, unless every variable has a lower bound, so that both readings are the same."""
    if len(text) > MOST_BYTES or ";" not in text:
        return
    bare = _COMMENT.sub(lambda comment: " " * len(comment[0]), text)
    sense = _SENSE.match(bare)
    if not sense or not bare.rstrip().endswith(";") or _NOT_LP_SOLVE.search(bare):
        return
    place = Stretch(*sense.span(1))
    if bare != text or _DECLARATION.search(bare):
        raise Fault("this is lp_solve's dialect, not a formula: save it in a .lp file, and open that", place)
    statements = [statement.strip() for statement in bare[sense.end() :].split(";")]
    bounds = [bound[1] or bound[2] for statement in statements if (bound := _LOWER_BOUND.fullmatch(statement))]
    bounded = set(re.findall(_NAME, " ".join(bounds)))
    found = re.findall(rf"{_NUMBER}|{_NAME}\s*:|({_NAME})", bare[sense.end() :])
    if free := [name for name in dict.fromkeys(found) if name and name not in bounded]:
        shown = first_few(free, 5)
        end, keyword = len(text.rstrip()), f"{sense[2].lower()}imize"
        raise Fault(
            f"this can be lp_solve's dialect, where {shown} would be nonnegative, or a formula, where no bound is "
            f"implied: add {shown} >= 0, or begin with “{keyword}” and no colon",
            place,
            {
                f"Add {shown} >= 0": [Edit(end, end, f"\n{', '.join(free)} >= 0;")],
                "Leave them free": [Edit(place.start, place.end, f"{keyword} ")],
            },
        )
