"""Reachable subspaces, and minimal realisations from them."""

from __future__ import annotations

from dataclasses import replace

from symctl.algebra import (
    Element,
    Matrix,
    RationalMatrix,
    block_diagonal,
    hstack,
    lcm_of,
    vstack,
)
from symctl.reading import StateData


def reachable_subspace(A: Matrix, B: Matrix) -> tuple[Matrix, list[int], Element]:
    """(V, rows, minor) for the span of [B, AB, A²B, …].

    V is a basis whose `rows` form the identity. The dimension cannot drop while `minor`, an
    element in the parameters, is not zero.
    """
    krylov, newest = B[:, :0], B
    while newest.ncols:  # A column that adds nothing has no multiple by A that adds anything.
        known = krylov.ncols
        krylov = hstack(krylov, newest)
        if krylov.rank() < krylov.ncols:
            krylov = krylov[:, krylov.independent_columns()]
        newest = A @ krylov[:, known:] if krylov.ncols < A.nrows else B[:, :0]
    if krylov.is_square:
        return A**0, list(range(A.nrows)), krylov.rank_minor()
    form, rows = krylov.T.rref()
    return form.T, rows, krylov.rank_minor()


def dual(data: StateData) -> StateData:
    """The model of the transposed system."""
    return StateData(data.A.T, data.C.T, data.B.T, data.D.T, data.dt)


def controllable_part(data: StateData) -> tuple[StateData, Element]:
    """The restriction to the reachable subspace, and the minor that keeps its dimension."""
    basis, rows, minor = reachable_subspace(data.A, data.B)
    if basis.is_square:
        return data, minor
    return replace(data, A=data.A[rows, :] @ basis, B=data.B[rows, :], C=data.C @ basis), minor


def minimal_part(data: StateData) -> tuple[StateData, list[Element]]:
    """A minimal realisation, and the minors that keep it minimal."""
    reachable, first = controllable_part(data)
    observable, second = controllable_part(dual(reachable))
    return dual(observable), [first, second]


def column_realisation(G: RationalMatrix) -> StateData:
    """A controllable realisation of a proper matrix, with one companion block for each column."""
    field, D = G.field, G.at_infinity()
    empty = Matrix.zeros(field, 0, 0)
    states, inputs, outputs = [empty], [empty], [D[:, :0]]
    for column in (G - D).columns:
        d = lcm_of(field, (entry.denominator for entry in column))
        n, identity = d.degree, Matrix.identity(field, d.degree)
        last = Matrix(field, [[-d[k] for k in range(n)]])
        states.append(vstack(identity[1:, :], last) if n else empty)
        inputs.append(identity[:, [n - 1]] if n else Matrix.zeros(field, 0, 1))
        tops = (entry.numerator * (d // entry.denominator) for entry in column)
        outputs.append(Matrix(field, ([top[k] for k in range(n)] for top in tops), n))
    return StateData(block_diagonal(*states), block_diagonal(*inputs), hstack(*outputs), D)


def minimal_realisation(G: RationalMatrix) -> tuple[StateData, list[Element]]:
    """A minimal realisation of a proper matrix, and the minors that keep it minimal."""
    observable, minor = controllable_part(dual(column_realisation(G)))
    return dual(observable), [minor]
