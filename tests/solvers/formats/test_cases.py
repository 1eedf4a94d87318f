import errno
import gzip
import os
import shutil

import pytest

from solvers.formats import load
from solvers.formats.common.progress import Cancelled
from solvers.formats.load_problem import read
from tests.expected import CASES, cases
from tests.solvers.formats.support import contents, optimum, refusal, written

CAUSES = {
    "files/integer.mps": "line 7: the problem has 1 integer variable (k)",
    "files/cut-short.mps": "no ENDATA, so the file is incomplete",
    "awkward/indefinite.json": "eigenvalue -1",
    "awkward/triangular-p.json": "P is triangular",
    "awkward/wrong-shape.json": "q has 3 entries, but P is 2 × 2",
}
SOLVED = [*cases("files", "optimal"), *cases("awkward/quadprog"), *cases("awkward/infinite")]
SOLVED += [case for case in cases("classic") if "keywords" in case.name] + cases("typed/textbook")
TEXTS = [case for case in SOLVED if case.path.is_file()]


@pytest.mark.parametrize("case", SOLVED, ids=lambda case: case.name)
def test_a_case_has_its_optimum(case):
    assert optimum(load(case.path)) == case.objective


@pytest.mark.parametrize("case", cases("files", "refused") + cases("awkward", "refused"), ids=lambda case: case.name)
def test_a_refusal_names_the_file_and_the_cause(case):
    message = str(refusal(case.path))
    assert message.startswith(str(case.path))
    assert CAUSES[case.name] in message


@pytest.mark.parametrize("case", TEXTS, ids=lambda case: case.name)
def test_encoding_line_ends_packing_and_name_do_not_matter(case, tmp_path):
    text, clean = case.path.read_text(encoding="utf-8"), load(case.path).program
    variants = [text.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")]
    variants += [text.replace("\n", end).encode() for end in ("\r\n", "\r", "\n\n")]
    for data in [*variants, gzip.compress(variants[1]), f"```\n{text}\n```\n".encode()]:
        program = load(written(tmp_path, "no-suffix", data)).program
        assert (clean.C == program.C).all()
        assert (program.d == clean.d).all()
        assert (program.f.q == clean.f.q).all()


def test_the_spreadsheet_folder_names_its_variables(tmp_path):
    problem = load(CASES / "files/spreadsheet-folder")
    assert problem.variables == ("Aktien", "Anleihen")
    folder = shutil.copytree(CASES / "files/spreadsheet-folder", tmp_path / "spreadsheet-folder")
    written(folder, "README.txt", "Made in 2020")
    assert contents(load(folder)) == contents(problem)


def test_the_relaxation_is_offered():
    path = CASES / "files/integer.mps"
    assert refusal(path).code == "integer"
    relaxed = load(path, relax=True)
    assert optimum(relaxed) == 0.5
    assert "relaxation" in relaxed.notes[0]


def test_progress_is_reported_and_can_cancel(tmp_path):
    columns = "".join(f" x{j} c 1\n" for j in range(20_000))
    path = written(tmp_path, "long.mps", f"ROWS\n N o\n L c\nCOLUMNS\n{columns}ENDATA\n")
    shares = []
    assert read(path, progress=shares.append).n == 20_000
    assert shares == sorted(shares)
    assert 0.5 < shares[-1] <= 1
    with pytest.raises(Cancelled):
        read(path, progress=lambda share: share < 0.3)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.json", "", "empty"),
        ("a.csv", "1,2\n3,4\n", "one matrix"),
        ("a.mat", "1 2 3", "not a MATLAB file"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither text"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(100), ".xlsx"),
    ],
)
def test_the_wrong_file_is_told_apart(tmp_path, name, content, cause):
    assert cause in refusal(written(tmp_path, name, content)).cause


def test_a_missing_file(tmp_path):
    assert refusal(tmp_path / "absent.json").cause == os.strerror(errno.ENOENT).lower()
