"""Reading MPS and QPS, in free and fixed layout."""

import math
import re
from collections.abc import Callable, Iterator

from solvers.errors import InputError
from solvers.formats.common.early_counts import count_mps
from solvers.formats.common.limits import LimitExceeded
from solvers.formats.common.text import lines, number, quoted
from solvers.formats.solver_formats.model_builder import MOST_TYPED, Entries, Model
from solvers.formats.solver_formats.mps_objective_conventions import apply_constant, apply_sense, find_marks
from solvers.numerics.arrays import Matrix
from solvers.numerics.deferred import sparse
from solvers.problems.base import Problem
from solvers.problems.convexity import SYMMETRY_TOLERANCE

_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47), slice(49, 61))
_GAPS = (3, 12, 13, 22, 23, 36, 37, 38, 47, 48, 61)
_UNSUPPORTED = {
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "CSECTION": "cones",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
}
_WITH_ARGUMENT = {"OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION"}
_ROW_FIELDS = {3: (1,), 5: (1, 3)}  # where the rows' names are, on a line of COLUMNS with so many fields
_ONE_TRIANGLE = ("QUADOBJ", "QSECTION")
_OBJECTIVE, _FREE = -1, -2  # in place of a row's number


def read_mps(text: str, relax: bool = False) -> Problem:
    """Names may hold spaces only in the fixed layout, which is tried when the free one fails."""
    count_mps(text)
    reader = _Reader(str.split)
    try:
        reader.read(text)
    except LimitExceeded:
        raise
    except InputError as free_error:
        reached, reader = reader.line, _Reader(_fixed_fields)
        try:
            reader.read(text)
        except InputError:
            if reader.line <= reached:
                raise free_error from None
            raise
    return reader.problem(find_marks(text), relax)


def _fixed_fields(line: str) -> list[str]:
    if any(line[at : at + 1].strip() for at in _GAPS):
        raise InputError("the line does not keep to the fixed columns that names with spaces need")
    return [field for part in _FIELDS if (field := line[part].strip())]


def _is_number(word: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(?:[\d.]+(?:[ed][-+]?\d+)?|inf(?:inity)?)", word, re.IGNORECASE))


def _sides_of_bound(kind: str, value: float) -> tuple[float | None, float | None]:
    """The lower and the upper bound that a line of this type sets. None leaves a side as it is."""
    match kind:
        case "UP" | "UI":
            return None, value
        case "LO" | "LI":
            return value, None
        case "FX":
            return value, value
        case "BV":
            return 0.0, 1.0
        case "MI":
            return -math.inf, None
    return None, math.inf  # PL


def _check_constraint_part(entries: Entries, section: str, row: str, names: list[str]) -> None:
    given: dict[tuple[int, int], float] = {}
    for i, j, value in zip(entries.rows, entries.columns, entries.values, strict=True):
        if (i, j) in given:
            raise InputError(f"{section} {row} gives the term of {names[i]} and {names[j]} twice")
        given[i, j] = value
    if section == "QCMATRIX" and not all(math.isclose(v, given.get((j, i), 0.0)) for (i, j), v in given.items()):
        raise InputError(f"QCMATRIX {row} is not symmetric; it must hold both triangles")


class _Reader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.line = 0
        self._split = split
        self._model = Model()
        self._rows: dict[str, int] = {}
        self._objective = ""
        self._right_sides: dict[int, float] = {}
        self._ranges: dict[int, float] = {}
        self._sets: dict[str, str] = {}
        self._section = ""
        self._in_integers = False
        self._sense_given = False
        self._quadratic_row = _OBJECTIVE  # whose quadratic part is being read
        self._quadratic_sections: dict[int, str] = {}  # the section that gives each row's

    def read(self, text: str) -> None:
        sections = {
            "NAME": self._name,
            "OBJSENSE": self._sense,
            "OBJSENS": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": lambda fields: self._row_values(fields, self._right_sides),
            "RANGES": lambda fields: self._row_values(fields, self._ranges),
            "BOUNDS": self._bound,
            **dict.fromkeys(("QUADOBJ", "QSECTION", "QMATRIX", "QCMATRIX"), self._quadratic),
        }
        take, numbered = self._name, lines(text)
        try:
            for self.line, line in numbered:
                words = line.split()
                if not words or (words[0][0] in "*#$" and self._is_comment(line, words[0])):
                    continue
                if "$" in line:
                    line = self._without_comment(line)
                    words = line.split()
                if len(words) == 1 or not line[0].isspace() or not self._section:
                    word = words[0].upper()
                    if word == "ENDATA":
                        self._check_end(numbered)
                        return
                    alone = len(words) == 1 and (word in sections or word in _UNSUPPORTED)
                    if alone or self._takes_argument(word):
                        self._begin(word, words[1:])
                        take = sections[word]
                        if words[1:] and not word.startswith("Q"):
                            take(words[1:])
                        continue
                take(words if self._split is str.split or len(words) == 1 else self._split(line))
        except InputError as error:
            error.line = self.line
            if self.line > text.count("\n") and self._section:
                error.cause = f"there is no ENDATA, so the file is incomplete ({error.cause})"
            raise
        raise InputError("there is no ENDATA, so the file is incomplete", line=self.line)

    def _check_end(self, rest: Iterator[tuple[int, str]]) -> None:
        for self.line, line in rest:
            if line.upper().startswith(("QUADOBJ", "QSECTION", "QMATRIX", "QCMATRIX", "BOUNDS", "RANGES", "OBJSENSE")):
                raise InputError(f"the section {line.split()[0]} comes after ENDATA; move it before")

    def _is_comment(self, line: str, first_word: str) -> bool:
        """For a line whose first word begins with *, # or $. In most sections that may be a name."""
        return line[0] == "*" or len(first_word) == 1 or self._section in ("", "NAME", "ROWS", "BOUNDS")

    def _takes_argument(self, word: str) -> bool:
        """Whether it is a heading even if more follows on its line. NAME is one only before the rows."""
        if word != "NAME":
            return word in _WITH_ARGUMENT
        if self._section == "OBJNAME":
            return bool(self._objective)
        return self._section in ("", "OBJSENSE", "OBJSENS")

    def _without_comment(self, line: str) -> str:
        """A word that starts with $ begins a comment, unless it is a name."""
        for at, word in enumerate(re.finditer(r"\S+", line)):
            if at and word[0][0] == "$" and word[0] not in self._rows and word[0] not in self._model.columns:
                declares = at == 1 and self._section in ("ROWS", "BOUNDS") and line[0].isspace()
                if not declares:
                    return line[: word.start()]
        return line

    def _begin(self, section: str, arguments: list[str]) -> None:
        if section in _UNSUPPORTED:
            raise InputError(f"{_UNSUPPORTED[section]} (section {section}) are not supported in MPS")
        if section.startswith("Q"):
            if section == "QCMATRIX" and not arguments:
                raise InputError("QCMATRIX needs the name of its row")
            row = self._known(" ".join(arguments), self._rows, "row") if arguments else _OBJECTIVE
            if section == "QCMATRIX" and row == _OBJECTIVE:
                raise InputError("QCMATRIX is for a constraint; the objective's section is QUADOBJ or QMATRIX")
            if self._quadratic_sections.setdefault(row, section) != section and row != _FREE:
                raise InputError(f"{section} repeats the quadratic part that {self._quadratic_sections[row]} gave")
            self._quadratic_row = row
        self._section = section

    def _name(self, fields: list[str]) -> None:
        if not self._section or self._model.name:
            raise InputError(f"expected a section such as NAME or ROWS, not {quoted(fields[0])}")
        self._model.name = " ".join(fields)

    def _objective_name(self, fields: list[str]) -> None:
        self._objective = " ".join(fields)

    def _sense(self, fields: list[str]) -> None:
        if fields[0].upper() not in ("MIN", "MAX", "MINIMIZE", "MAXIMIZE", "MINIMISE", "MAXIMISE"):
            raise InputError(f"the sense must be MIN or MAX, not {quoted(fields[0])}")
        self._model.maximize = fields[0].upper().startswith("MAX")
        self._sense_given = True

    def _misshapen(self, fields: list[str], expected: str) -> InputError:
        return InputError(f"a line of {self._section} holds {expected}, not {quoted(' '.join(fields))}")

    def _row(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "E", "L", "G"):
            raise self._misshapen(fields, "N, E, L or G and a name")
        kind, name = fields[0].upper(), fields[1]
        if name in self._rows:
            raise InputError(f"the row {quoted(name)} is declared twice")
        if kind != "N":
            self._rows[name] = self._model.add_row(
                name, -math.inf if kind == "L" else 0, math.inf if kind == "G" else 0
            )
        elif self._objective in ("", name):
            self._objective, self._rows[name] = name, _OBJECTIVE
        else:
            self._rows[name] = _FREE
            self._model.note("N rows other than the objective constrain nothing, and are left out.")

    def _known(self, name: str, among: dict[str, int], what: str) -> int:
        if name not in among:
            raise InputError(f"there is no {what} {quoted(name)}")
        return among[name]

    def _column(self, fields: list[str]) -> None:
        model = self._model
        if len(fields) not in _ROW_FIELDS:
            raise self._misshapen(fields, "a column's name and one or two pairs of a row and a number")
        if fields[1] not in self._rows and fields[1].strip("'\"").upper() == "MARKER":
            marker = fields[2].strip("'\"").upper()
            if marker not in ("INTORG", "INTEND"):
                raise InputError(f"the marker {quoted(marker)} is not supported")
            self._in_integers = marker == "INTORG"
            return
        column = model.columns[fields[0]]
        if self._in_integers:
            model.integers.setdefault(fields[0], self.line)
        for at in _ROW_FIELDS[len(fields)]:
            row, value = self._rows.get(fields[at]), number(fields[at + 1])
            if row is None:
                raise InputError(f"there is no row {quoted(fields[at])}")
            if math.isinf(value):
                raise InputError("a coefficient is infinite")
            if row >= 0:
                model.entries.add(row, column, value)
            elif row == _OBJECTIVE:
                if column in model.costs:
                    raise InputError(f"the cost of {quoted(fields[0])} is given twice")
                model.costs[column] = value

    def _in_first_set(self, name: str) -> bool:
        if not name or self._sets.setdefault(self._section, name) == name:
            return True
        self._model.note(f"{self._section} has several sets; only {self._sets[self._section]} is used.")
        return False

    def _row_values(self, fields: list[str], values: dict[int, float]) -> None:
        if not 2 <= len(fields) <= 5:
            raise self._misshapen(fields, "a set's name and one or two pairs of a row and a number")
        first = len(fields) % 2
        set_name = fields[0] if first else ""
        for at in range(first, len(fields), 2):
            row, value = self._known(fields[at], self._rows, "row"), number(fields[at + 1])
            if row == _FREE or not self._in_first_set(set_name):
                continue
            if values.setdefault(row, value) != value:
                raise InputError(f"{self._section} gives the row {quoted(fields[at])} two values")

    def _bound(self, fields: list[str]) -> None:
        model, kind = self._model, fields[0].upper()
        if kind in ("SC", "SI"):
            raise InputError("semi-continuous variables are not convex, and not supported")
        valued = kind in ("UP", "LO", "FX", "LI", "UI")
        known = valued or kind in ("FR", "MI", "PL", "BV")
        fewest = 3 if valued else 2  # fields, with no set's name
        if not (known and fewest <= len(fields) <= 4):
            raise self._misshapen(fields, "a type (UP, LO, FX, FR, MI, PL), a set's name, a column and a number")
        named = len(fields) > fewest
        if not valued and len(fields) == 3 and fields[1] in model.columns and fields[2] not in model.columns:
            named = not _is_number(fields[2])  # no set's name, and a number that means nothing
        set_name, name = fields[1:3] if named else ("", fields[1])
        value = number(fields[-1]) if valued else 0.0
        if name not in model.columns:
            if name == self._sets.get("BOUNDS") or (len(fields) == 4 and not _is_number(fields[3])):
                raise self._misshapen(fields, "a type, a set's name, a column and a number")
            if not named:  # the name may be the set's, with the column left out
                self._known(name, model.columns, "column")
        if not self._in_first_set(set_name):
            return
        column = self._late_column(name)
        if kind in ("LI", "UI", "BV"):
            model.integers.setdefault(name, self.line)
        if kind == "FR":
            model.set_free(name)
        else:
            model.set_bounds(name, column, *_sides_of_bound(kind, value))

    def _late_column(self, name: str) -> int:
        """Some writers leave a column out of COLUMNS if it has no entry there."""
        model = self._model
        if name not in model.columns:
            if len(model.columns) <= MOST_TYPED:
                for other in model.columns:
                    if other.lower() == name.lower():
                        raise InputError(f"there is no column {quoted(name)}, but there is {quoted(other)}")
            model.note(f"{name} is not in COLUMNS; it is a variable that first appears in {self._section}.", "late")
        return model.columns[name]

    def _quadratic(self, fields: list[str]) -> None:
        if len(fields) not in (3, 5):
            raise self._misshapen(fields, "two columns and a number")
        model, row = self._model, self._quadratic_row
        if row == _FREE:
            return
        entries = model.quadratic if row == _OBJECTIVE else model.quadratic_row(row, self.line)
        first = self._late_column(fields[0])
        for at in range(1, len(fields), 2):
            i, j, value = first, self._late_column(fields[at]), number(fields[at + 1])
            if self._section in _ONE_TRIANGLE:
                i, j = min(i, j), max(i, j)
                if row != _OBJECTIVE and i == j:  # QSECTION gives a triangle of Q in ½xᵀQx
                    value /= 2
            entries.add(i, j, value)

    def problem(self, marks: set[str], relax: bool) -> Problem:
        model = self._model
        if self._objective and self._rows.get(self._objective) != _OBJECTIVE:
            raise InputError(f"OBJNAME gives {quoted(self._objective)}, which is not an N row")
        apply_sense(marks, model, self._sense_given, self._objective)
        apply_constant(marks, model, self._right_sides.pop(_OBJECTIVE, 0.0))
        self._ranges.pop(_OBJECTIVE, None)
        for row in self._right_sides.keys() | self._ranges.keys():
            self._place(row)
        self._default_bounds()
        (M, P), names = model.matrices(), list(model.columns)
        if "SCIP" not in marks:  # which writes the entries of a quadratic row in parts, to be added up
            if place := model.entries.repeated(M):
                raise InputError(f"COLUMNS gives {names[place[1]]} twice in the row {model.row_names[place[0]]}")
            for row, entries in model.quadratic_rows.items():
                _check_constraint_part(entries, self._quadratic_sections[row], model.row_names[row], names)
        return model.problem(M, self._whole(P, names), relax)

    def _default_bounds(self) -> None:
        model = self._model
        for name in model.integers:
            if (column := model.columns[name]) not in model.lb and column not in model.ub:
                model.ub[column] = 1.0
                model.note("An integer column with no bounds lies in [0, 1]; some readers give it no upper bound.")
        for column in model.only_negative_upper_bound():
            model.lb[column] = -math.inf
            model.note("A variable with a negative upper bound and no lower one is unbounded below.")

    def _whole(self, P: Matrix, names: list[str]) -> Matrix:
        """The objective's P, from the triangle or the whole matrix that the file gives."""
        one_triangle = self._quadratic_sections.get(_OBJECTIVE) in _ONE_TRIANGLE
        if place := self._model.quadratic.repeated(P):
            hint = "; QUADOBJ holds one triangle, QMATRIX both" if one_triangle else ""
            raise InputError(f"the quadratic term of {names[place[0]]} and {names[place[1]]} is given twice{hint}")
        if one_triangle:
            return P + sparse.triu(P, 1).T
        if abs(P - P.T).max() > SYMMETRY_TOLERANCE * abs(P).max():
            raise InputError("QMATRIX is not symmetric; it holds both triangles, and QUADOBJ one")
        return P

    def _place(self, row: int) -> None:
        """Set a row's two sides from its type, right side and range."""
        model, side, width = self._model, self._right_sides.get(row, 0.0), self._ranges.get(row)
        below, above = model.lower[row], model.upper[row]
        if width is not None and below == above:
            below, above = min(width, 0), max(width, 0)
        elif width is not None:
            below, above = max(below, -abs(width)), min(above, abs(width))
        model.lower[row] = side + below if math.isfinite(below) else below
        model.upper[row] = side + above if math.isfinite(above) else above
        if model.lower[row] == math.inf or model.upper[row] == -math.inf:
            raise InputError(f"the row {quoted(model.row_names[row])} has an infinite right side that can't be met")
