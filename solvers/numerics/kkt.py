"""The linear system behind every second-order step.

    [ H + shift·I    Cᵀ ] [dx]   [rx]
    [ C             −W  ] [dy] = [ry]

C has p equality rows, then the rows of a cone. Bounds, the rows with one entry and a diagonal W, are folded into the
diagonal of H. Each of the other cones adds two rows for the low-rank part of its W. Static regularization, a least
magnitude for each diagonal entry, makes the matrix quasi-definite even with dependent rows or a singular H. Iterative
refinement takes its effect out again.
"""

import numpy as np

from solvers.numerics.arrays import ROUNDING, Array, Indices, Matrix, Vector, entries, largest, norm
from solvers.numerics.cones import ProductCone, Weights
from solvers.numerics.deadline import check_deadline
from solvers.numerics.factorization import DenseLU, factorization
from solvers.numerics.refinement import NEARLY_EXACT, refine

# The regularization, for data of unit size. A variable with no bound or curvature has nothing else to pivot on.
_VARIABLE, _FREE_VARIABLE, _EQUALITY, _INEQUALITY = 1e-10, 1e-9, 1e-11, 1e-15
_WITH_CURVED_CONES = 100.0  # their blocks are full, and magnify the round-off of a small pivot on a variable
_EQUALITY_WITH_CURVED_CONES, _MOST_MOVED = 30.0, 1e3  # factors on what ``fit_regularization_to`` moves
_BOOST, _DECAY, _HIGHEST_BOOST = 30, 3, 1e10  # so that a boost lasts three factorizations, and ends at the data's size
_PIVOTING_AFFORDABLE = 1000  # rows
_HUGE_X, _HUGE_Y = 1e6, 1e8  # beyond these the regularization's pull is no longer far below tol
RUINED = 1e-2  # a residual above this share of the right side shows that round-off has ruined the factors


class _Bounds:
    """The rows that are folded into the diagonal, and the others, which are ``kept``."""

    def __init__(self, is_bound: Array, rows: Indices, columns: Indices, values: Vector, n: int) -> None:
        """With the entries of C."""
        bounds, kept = np.flatnonzero(is_bound), np.flatnonzero(~is_bound)
        self._n, self._total = n, len(is_bound)
        # Slices are faster than indices. Any other rows between the bounds pass for bounds with the entry 0.
        self._rows = slice(bounds[0], bounds[-1] + 1)
        self._kept = kept if kept.size and kept[-1] >= kept.size else slice(kept.size)
        self._between = np.where(is_bound[self._rows], 0.0, 1.0)
        folded = is_bound[rows]
        column, entry = np.zeros(self._total, dtype=np.intp), np.zeros(self._total)
        column[rows[folded]], entry[rows[folded]] = columns[folded], values[folded]
        self._column, self._entry = column[self._rows], entry[self._rows]
        self.bounded = self._onto_columns(np.abs(self._entry)) > 0

    def folded_weights(self, w: Vector) -> tuple[Vector, Vector]:
        """What the bounds add to the diagonal of H, and the weights of the kept rows."""
        self._inverse = 1 / (w[self._rows] + self._between)
        self._gain = self._entry * self._inverse
        return self._onto_columns(self._entry * self._gain), w[self._kept]

    def folded_sides(self, rx: Vector, ry: Vector) -> tuple[Vector, Vector]:
        return rx + self._onto_columns(self._gain * ry[self._rows]), ry[self._kept]

    def unfolded(self, dx: Vector, dy_kept: Vector, ry: Vector) -> Vector:
        """All of dy."""
        dy = np.empty(self._total)
        np.subtract(self._gain * dx[self._column], self._inverse * ry[self._rows], out=dy[self._rows])
        dy[self._kept] = dy_kept
        return dy

    def _onto_columns(self, per_bound: Vector) -> Vector:
        return np.bincount(self._column, per_bound, self._n)


class KKT:
    """It takes only diagonal weights on a semidefinite cone; ``schur.py`` has the system for any.

    ``fill`` is the pattern of an upper triangle over (dx, dy), whose values ``set_fill`` adds to the matrix.
    """

    def __init__(self, H: Matrix, C: Matrix, cone: ProductCone, fill: tuple[Indices, Indices] | None = None) -> None:
        total, n = C.shape
        self._n, self._p = n, total - cone.size
        rows, columns, values = entries(C)
        is_bound = np.bincount(rows, minlength=total) <= 1
        is_bound[: self._p] = is_bound[self._p :][cone.low_rank_rows] = False
        if fill:
            is_bound[fill[1][fill[1] >= n] - n] = False
        self._bounds, bounds = None, np.count_nonzero(is_bound)
        if bounds:
            self._bounds, kept = _Bounds(is_bound, rows, columns, values, n), ~is_bound[rows]
            rows, columns, values = rows[kept], columns[kept], values[kept]

        place = n - 1 + (~is_bound).cumsum()  # of each row of C in the matrix
        self._curved = curved = cone.count - cone.orthant - cone.semidefinite.count
        self._end = end = n + total - bounds
        self._size = size = end + 2 * curved
        self._sign = np.ones(size)
        self._sign[n:end] = self._sign[end + curved :] = -1.0
        self._h_diagonal, self._magnitudes = np.array(H.diagonal()), np.ones(size)

        # The upper triangle, in the order: diagonal, the cones' two columns, the fixed entries of H and C, the fill.
        every, (h_rows, h_columns, h_values) = np.arange(size), entries(H)
        blocks = [(every, every, self._sign)]
        if curved:
            cone_rows, owner = place[self._p :][cone.low_rank_rows], cone.owner[cone.low_rank_rows] - cone.orthant
            blocks += [(cone_rows, first + owner, np.zeros(len(owner))) for first in (end, end + curved)]
        above = h_rows < h_columns
        blocks += [(h_rows[above], h_columns[above], h_values[above]), (columns, place[rows], values)]
        self._filled, self._fill_diagonal = every[:0], np.zeros(0)
        if fill:
            first, second = (np.concatenate([every[:n], place])[each] for each in fill)
            self._fill_above = above = first < second
            self._filled = first[~above]
            blocks.append((first[above], second[above], np.zeros(np.count_nonzero(above))))
        i, j, self._values = map(np.concatenate, zip(*blocks, strict=True))
        self._factors = factorization(i, j, size)
        self._pattern = (i, j, size) if curved and size <= _PIVOTING_AFFORDABLE else None
        self._regularization = self._usual_regularization = self._static_regularization()
        self._boost = 1.0

    def _static_regularization(self) -> Vector:
        n, held = self._n, self._h_diagonal > 0
        if self._bounds:
            held |= self._bounds.bounded
        amounts = np.full(self._size, _INEQUALITY)
        amounts[:n], amounts[n : n + self._p] = np.where(held, _VARIABLE, _FREE_VARIABLE), _EQUALITY
        if self._curved:
            amounts[:n] *= _WITH_CURVED_CONES
        amounts[self._filled] = _INEQUALITY
        amounts[:n] += ROUNDING * self._h_diagonal
        return amounts

    def set_fill(self, values: Vector) -> None:
        above, self._fill_diagonal = values[self._fill_above], values[~self._fill_above]
        self._values[len(self._values) - len(above) :] = above

    def factor(self, weights: Weights, equalities: float | Vector = 0.0, shift: float | Vector = 0.0) -> None:
        """W is ``equalities`` on the diagonal of the first p rows, and ``weights`` on the cone."""
        n, p, w = self._n, self._p, weights.diagonal
        if p:
            w = np.empty(p + len(w))
            w[:p], w[p:] = equalities, weights.diagonal
        if self._bounds:
            from_bounds, w = self._bounds.folded_weights(w)
            shift = shift + from_bounds
        self._magnitudes[:n], self._magnitudes[n : self._end] = shift, w
        if self._curved:
            np.concatenate([weights.up, weights.down], out=self._values[self._size : self._size + 2 * len(weights.up)])
        self._boost = max(1.0, self._boost / _DECAY)
        self._factor()

    def _factor(self) -> None:
        while True:
            check_deadline()
            self._set_diagonal()
            try:
                return self._factors.factor(self._values)
            except np.linalg.LinAlgError:
                if not (self._pivot_from_now_on() or self.raise_regularization()):
                    raise

    def _set_diagonal(self) -> None:
        boost = self._boost
        self._raised = np.maximum(self._magnitudes, boost * self._regularization if boost > 1 else self._regularization)
        if self._curved:  # a cone's least eigenvalue is a difference, lost if it is below ε of the diagonal
            self._raised[self._n :] *= 1 + ROUNDING * (boost - 1)
        np.multiply(self._sign, self._raised, out=self._values[: self._size])
        self._values[: self._n] += self._h_diagonal  # which says nothing of how near to singular H is
        if self._filled.size:
            self._values[self._filled] += (1 + ROUNDING * boost) * self._fill_diagonal

    def _pivot_from_now_on(self) -> bool:
        """With curved cones, factors without pivoting can fail near the end. A small system can afford dense LU."""
        if not self._pattern or isinstance(self._factors, DenseLU):
            return False
        self._factors = DenseLU(*self._pattern)
        return True

    def raise_regularization(self) -> bool:
        """For the next few factorizations, which limits their round-off. False if it is as high as it goes."""
        self._boost *= _BOOST
        return self._boost <= _HIGHEST_BOOST

    def fit_regularization_to(self, x: Vector, y: Vector) -> None:
        """Regularization acts as a proximal term, which would keep huge iterates from going on along a ray.

        On the variables it disturbs the dual residual by its product with dx, and on the equalities the primal one by
        its product with dy. So where there is much of it and y is small beside x, it is moved to the equalities.
        """
        n, p, x_size, y_size = self._n, self._p, norm(x), norm(y)
        self._regularization = self._usual_regularization
        if self._curved and p and y_size:
            share = min(max(x_size / y_size * (len(y) / n) ** 0.5, 1.0), _MOST_MOVED)
            factors = [1 / share, _EQUALITY_WITH_CURVED_CONES * share, 1.0]
            self._regularization = self._regularization * np.repeat(factors, [n, p, self._size - n - p])
        if x_size > _HUGE_X or y_size > _HUGE_Y:
            excess = max(1.0, largest(x) / _HUGE_X), max(1.0, largest(y) / _HUGE_Y)
            self._regularization = self._regularization / np.repeat(excess, [n, self._size - n])

    def solve(self, rx: Vector, ry: Vector, error: float | None = None) -> tuple[Vector, Vector]:
        """dx and dy, refined until the residual's norm is below ``error``: by default nearly to round-off.

        With an error of ∞ the factors are trusted, and the residual is not even computed.
        """
        bounds = self._bounds
        sides = bounds.folded_sides(rx, ry) if bounds else (rx, ry)
        rhs = np.concatenate((*sides, np.zeros(2 * self._curved)) if self._curved else sides)
        if error is None:
            error = NEARLY_EXACT * (norm(rx) + norm(ry))
        solution = self._factors.solve(rhs) if error == np.inf else self._refined(rhs, error)
        dx, dy = solution[: self._n], solution[self._n : self._end]
        return dx, bounds.unfolded(dx, dy, ry) if bounds else dy

    def _refined(self, rhs: Vector, error: float) -> Vector:
        while True:
            factors = self._factors
            solution = factors.solve(rhs)
            residual = rhs - factors.times(solution)
            # Without pivoting, round-off can ruin the factors. More regularization prevents that.
            if (size := norm(residual)) <= error or size <= RUINED * norm(rhs):
                break
            if not (self._pivot_from_now_on() or self.raise_regularization()):
                break
            self._factor()
        added = self._sign * (self._raised - self._magnitudes)
        residual += added * solution
        return refine(lambda v: factors.times(v) - added * v, factors.solve, solution, residual, error)


class EqualityKKT(KKT):
    """The system for equalities alone, with W = dual_regularization·I, factored at once."""

    def __init__(self, H: Matrix, A: Matrix, dual_regularization: float = 0.0, shift: float = 0.0) -> None:
        super().__init__(H, A, ProductCone(0))
        self.factor(Weights(np.zeros(0)), dual_regularization, shift)
