"""The small cases and the right result for each."""

import csv
from pathlib import Path
from typing import NamedTuple

CASES = Path(__file__).parent / "cases"


class Case(NamedTuple):
    name: str
    status: str
    objective: float | None

    @property
    def path(self):
        return CASES / self.name


def cases(folder="", status=None):
    with (CASES / "expected.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [
        Case(row["file"], row["status"], float(row["objective"]) if row["objective"] else None)
        for row in rows
        if row["file"].startswith(folder) and status in (None, row["status"])
    ]
