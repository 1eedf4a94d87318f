"""Reading and writing problems, results and projects."""

from solvers.formats.loading import load

__all__ = ["load"]
