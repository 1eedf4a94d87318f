"""Reading and writing problems, results and projects."""

from solvers.formats.loading import load
from solvers.formats.saving import save

__all__ = ["load", "save"]
