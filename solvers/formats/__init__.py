"""Reading and writing problems, results and projects."""

from solvers.formats.formula_files import read_array
from solvers.formats.load_problem import load
from solvers.formats.save_problem import save
from solvers.formula.semantics.data import Files

Files.read = read_array

__all__ = ["load", "save"]
