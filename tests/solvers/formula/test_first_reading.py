"""Texts of the first release lower to the same Program, so the runs that were stored with them still fit."""

import json
from pathlib import Path

import pytest

from solvers import Formula
from tests.solvers.formula.release import fingerprint

RECORDED = json.loads(Path(__file__).with_name("first_reading.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("reading", [1, 2])
def test_old_texts_keep_their_meaning(reading):
    for text, (*layout, sums) in RECORDED.items():
        *found, numbers = fingerprint(Formula(text, reading=reading))
        assert (found, numbers) == (layout, pytest.approx(sums, rel=1e-8, abs=1e-8)), text
