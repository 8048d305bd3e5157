"""The minimal basis of a polynomial null space, for long rational coefficients."""

from __future__ import annotations

from symctl.algebra import QQ, PolynomialMatrix
from symctl.algebra.lifting import lifted_null_vector, likely_pivots
from symctl.polymatrix.kernel import convolution_matrix, kernel_basis


def lifted_kernel_basis(P: PolynomialMatrix) -> PolynomialMatrix:
    """`kernel_basis(P)`, with one lifted solve for each column in place of an echelon form.

    The prime only proposes the degrees. They are right if every vector lifts, since columns that
    are independent modulo a prime are independent; if one does not, the echelon form decides.
    """
    n, rank = P.ncols, P.rank()
    if P.field is not QQ or not 0 < rank < n - 1:
        return kernel_basis(P)
    rows, degree = P[P.elimination.pivot_rows, :], P.degree
    while True:
        matrix = convolution_matrix(rows, degree)
        pivots = likely_pivots(matrix)
        free = set(range(matrix.ncols)).difference(pivots)
        first = sorted(column for column in free if column - n not in free)
        if len(first) >= n - rank:
            break
        degree = 2 * degree + 1
    columns = []
    for column in first:
        if (vector := lifted_null_vector(matrix, pivots, column)) is None:
            return kernel_basis(P)
        columns.append([QQ.polynomial(vector.columns[0][j::n]) for j in range(n)])
    return PolynomialMatrix.from_columns(QQ, columns, n)
