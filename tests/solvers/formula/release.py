"""What a formula lowers to, in a few numbers. first_reading.json has them as the first release gave them."""

import numpy as np
from scipy import sparse


def fingerprint(formula):
    program = formula.program
    x = formula.start + np.linspace(0.01, 0.02, formula.n)
    z, lam = formula.lift(x), np.arange(1.0, program.m + 1)
    parts = [z, formula.objective(x), *formula.slacks(x), program.constraints(z), program.f.gradient(z)]
    parts += [formula.multipliers(lam, np.ones(program.p))[0], program.jacobian(z), program.hessian(z, lam)]
    arrays = [np.ravel(part.toarray() if sparse.issparse(part) else part) for part in parts]
    sums = [float(f"{array @ np.sqrt(np.arange(1.0, array.size + 1)):.11g}") for array in arrays]
    return [list(formula.variables), formula.describe(), program.n, program.m, sums]
