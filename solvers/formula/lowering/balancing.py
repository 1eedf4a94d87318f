"""Choosing the constant in the cone of a quadratic constraint."""

import numpy as np

from solvers.formula.calculus.forms import Form
from solvers.formula.lowering.assembly import assemble
from solvers.formula.lowering.blocks import Block, Layout, quadratic_cone
from solvers.formula.lowering.second_reading import unweighted_row_factors
from solvers.formula.lowering.variables import Variables
from solvers.formula.semantics.meaning import Meaning
from solvers.numerics.arrays import Vector
from solvers.numerics.equilibration import Magnitudes, fitted_factors
from solvers.problems.program import Program

_HARMLESS = 5  # powers of 2 by which k may be off, and stay the textbook's 1


def balanced_cones(meaning: Meaning, variables: Variables, layout: Layout, reading: int) -> list[Block]:
    """The cones, with the constant k of each paraboloid near the size of its z: else one of a/k and k is lost.

    As a is to z, so z is to 1. The sizes of both come from scaling a Program in which they are separate rows.
    """
    flat, cones = layout.flat, layout.cones
    sides = [Block([block.paraboloid[1]], None) for block in cones if block.paraboloid]
    apart = [Block([Form(size=b.size), *b.paraboloid[0]], None) if b.paraboloid else b for b in cones]
    program = assemble(meaning, variables, Layout([], flat + sides, apart, layout.matrices))
    factors = (unweighted_row_factors(program) if reading == 2 else _row_factors(program))[program.p :]
    side, head, balanced = sum(block.size for block in flat), program.cone.orthant, []
    for block, separate in zip(cones, apart, strict=True):
        if block.paraboloid:
            heads = factors[head : head + separate.height : separate.height // block.size]
            powers = np.round(np.log2(heads / factors[side : side + block.size]))
            k, side = 2.0 ** np.where(np.abs(powers) > _HARMLESS, powers, 0.0), side + block.size
            block = quadratic_cone(*block.paraboloid, block.owner, block.run, k if len(k) > 1 else float(k[0]))
        balanced.append(block)
        head += separate.height
    return balanced


def _row_factors(program: Program) -> Vector:
    """The right sides are left out, since they depend on the origin.

    The result is part of the reading: if it changes, so do the slacks and multipliers of stored runs.
    """
    f, cone = program.quadratic, program.cone
    return fitted_factors(Magnitudes.of(program.C, cone), 0 * program.d, cone, f.q, f.diagonal).rows
