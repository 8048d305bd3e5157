"""Plain facts about systems, for verifiers, which may not call the package's own algorithms."""

from __future__ import annotations

from symctl.algebra import Matrix, PolynomialMatrix, RationalMatrix, hstack
from symctl.checking.certificates._fields import Fields
from symctl.reading import StateData


def transfer(model: StateData) -> RationalMatrix:
    """C (sI - A)⁻¹ B + D, by Horner's rule for the adjugate."""
    characteristic = model.A.charpoly()
    terms, column = [model.D * 0], model.B
    for k in reversed(range(model.A.nrows)):
        terms.append(model.C @ column)
        column = model.A @ column + model.B * characteristic[k]
    numerator = PolynomialMatrix.from_coefficients(terms[::-1])
    return (numerator + model.D * characteristic) / characteristic


def transfer_in(system: Fields) -> RationalMatrix:
    """The transfer matrix of a system that is written in either form."""
    return transfer(system.state_data()) if "A" in system else system.rational_matrix()


def krylov_rank(A: Matrix, B: Matrix) -> int:
    """The rank of [B, AB, A²B, …]."""
    stack, block, rank = B[:, :0], B, -1
    while rank < (rank := stack.rank()) < A.nrows:
        stack, block = hstack(stack, block), A @ block
    return rank


def is_minimal(model: StateData) -> bool:
    """Whether the model is controllable and observable."""
    return krylov_rank(model.A, model.B) == krylov_rank(model.A.T, model.C.T) == model.A.nrows
