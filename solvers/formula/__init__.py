"""Problems typed as on a board.

Text becomes tokens, statements and trees; the trees become Forms whose curvature is known; those are lowered to a
Program. Nothing in the text is ever run as Python. Expressions stay whole arrays throughout, and a number is the
smallest of them.
"""

from solvers.formula.problem import Formula

__all__ = ["Formula"]
