"""The Program's matrices and functions, from its variables and its layout."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from solvers.formula.calculus.forms import Atom, Form, combination, whole
from solvers.formula.calculus.kinks import Bound
from solvers.formula.calculus.matrices import rows
from solvers.formula.calculus.quadratics import SumOfSquares, expand
from solvers.formula.calculus.smooth import SmoothForm
from solvers.formula.faults import Fault
from solvers.formula.functions.determinants import LogDetAtom
from solvers.formula.functions.logarithms import LogAtom
from solvers.formula.lowering.blocks import Block, Layout
from solvers.formula.lowering.variables import Variables
from solvers.formula.semantics.meaning import Meaning
from solvers.numerics.arrays import Indices, Matrix, Vector
from solvers.numerics.cones import ProductCone
from solvers.problems.program import Program, Smooth


def assemble(meaning: Meaning, variables: Variables, layout: Layout) -> Program:
    curved, flat, cones, matrices = layout
    A, b = rows(meaning.equalities, variables.width, variables.columns)
    forms = [form for block in flat + cones for form in block.forms]
    G, h = rows(forms + [_triangles(bound) for bound in matrices], variables.width, variables.columns)
    if any(block.size > 1 for block in cones):
        order = _cone_by_cone(flat + cones)
        order = np.concatenate([order, np.arange(len(order), len(h))])
        G, h = G[order], h[order]
    sizes = [block.height // block.size for block in cones for _ in range(block.size)]
    orders = [bound.order for bound in matrices for _ in range(bound.form.size)]
    cone = ProductCone(len(curved) + sum(block.size for block in flat), sizes, semidefinite_orders=orders)
    smooth = tuple(_function(block.forms[0], variables, meaning.n) for block in curved)
    f = _function(meaning.objective, variables, meaning.n)
    atoms = _smooth_atoms((f, *smooth))
    positive = list({u.key: u for atom in atoms for u in atom.positive_arguments()}.values())
    return Program(
        *(f, A, 0.0 - b, G, 0.0 - h, cone, smooth),
        convex=meaning.convex,
        domain_barrier=_domain_barrier(atoms, positive, variables),
        domain_edges=partial(_domain_edges, positive, variables),
        linear_added=variables.linear_added(),
        hessian_too_large=any(
            each.hessian_too_large() for each in (f, *smooth) if isinstance(each, SmoothForm | SumOfSquares)
        ),
    )


def _function(form: Form, variables: Variables, stated: int) -> Smooth:
    products = variables.products(form)
    if products is None:
        return SmoothForm(form, variables.width, variables.columns)
    return expand(form, products, variables.width, variables.columns, stated)


def _smooth_atoms(functions: Sequence[Smooth]) -> list[Atom]:
    atoms = (atom for each in functions if isinstance(each, SmoothForm) for atom in each.atoms)
    return sorted(dict.fromkeys(atoms), key=lambda atom: atom.order)


def _domain_edges(positive: Sequence[Form], variables: Variables) -> tuple[Matrix, Vector] | None:
    affine = [u for u in positive if u.affine]
    if not affine:
        return None
    try:
        M, v = rows(affine, variables.width, variables.columns)
    except Fault:  # too many to store
        return None
    return -M, v


def _domain_barrier(atoms: Sequence[Atom], positive: Sequence[Form], variables: Variables) -> SmoothForm | None:
    """−Σ log u over the arguments that must be positive, and −log det of the matrices that must be definite."""
    logs: list[Atom] = [LogAtom((u,), atoms[-1].order + 1, None, size=u.size) for u in positive]
    for atom in atoms:
        if isinstance(atom, LogDetAtom):
            logs.append(atom)
        elif atom.definite:
            logs.append(LogDetAtom(atom.arguments[:1], atom.order, None, size=atom.size))
    if not logs:
        return None
    return SmoothForm(combination((whole(log).summed(), -1.0) for log in logs), variables.width, variables.columns)


def _triangles(bound: Bound) -> Form:
    """svec of each of the matrices entries + form·I."""
    order, count = bound.order, bound.form.size
    i, j = np.tril_indices(order)
    places = (order**2 * np.arange(count)[:, None] + order * i + j).ravel()
    diagonal = np.tile(i == j, count)
    triangles = bound.entries[0].take(places) * np.where(diagonal, 1.0, np.sqrt(2))
    return triangles + bound.form.repeated(len(i)) * diagonal.astype(float)


def _cone_by_cone(blocks: list[Block]) -> Indices:
    """The order that brings together the rows of each cone, which are made form by form."""
    order, first = [], 0
    for block in blocks:
        runs = []
        for form in block.forms:
            runs.append(np.arange(first, first + form.size).reshape(block.size, -1))
            first += form.size
        order.append(np.hstack(runs).ravel())
    return np.concatenate(order)
