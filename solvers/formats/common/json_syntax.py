"""JSON text to Python values, with located errors."""

import json
import json.decoder
import json.scanner
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.early_counts import count_json
from solvers.formats.common.limits import check_bytes, too_deep
from solvers.formats.common.progress import report
from solvers.formats.common.text import quoted

_SLICE = 2**17  # characters
_STRUCTURE = re.compile(r'[\[\]{"]')


def parse_json(text: str, arrays: bool = False) -> Any:
    """With ``arrays``, a long text's lists of numbers come as arrays, read a slice at a time.

    One call of the compiled parser would keep every other thread waiting until it had read the whole text.
    """
    decoder: Any = json.JSONDecoder(object_pairs_hook=_unique)
    if arrays and len(text) > _SLICE:
        count_json(text)
        check_bytes(8 * text.count(","))
        decoder.parse_array = _sliced_list
        decoder.scan_once = vars(json.scanner)["py_make_scanner"](decoder)
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON ({error.msg})"
        if error.pos >= len(text.rstrip()):
            cause = f"the file is incomplete: {cause}"
        raise InputError(cause, line=error.lineno, column=error.colno) from None
    except RecursionError:
        raise too_deep() from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError(f"{quoted(key)} is given twice")
        result[key] = value
    return result


def _sliced_list(place: tuple[str, int], scan: Callable[..., Any]) -> tuple[Any, int]:
    """The list that starts at the place, and where it ends. Anything but plain numbers goes the ordinary way."""
    text, start = place
    parts = []
    while True:
        report(start / len(text))
        mark = _STRUCTURE.search(text, start, start + _SLICE)
        end = mark.start() if mark else text.rfind(",", start, start + _SLICE)
        if end <= start or text[end] not in ",]":
            break
        try:
            part = np.array(json.loads(f"[{text[start:end]}]"))
        except ValueError:  # the ordinary way names the place
            break
        if not len(part) or part.dtype.kind not in "if":
            break
        parts.append(part)
        if mark:
            return np.concatenate(parts), end + 1
        start = end + 1
    return vars(json.decoder)["JSONArray"](place, scan)
