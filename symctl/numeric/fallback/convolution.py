"""Minimal bases and right inverses from the singular values of convolution matrices.

These are Algorithms 4.1 and A1 of M. V. B. Moreira's doctoral thesis (COPPE/UFRJ, 2006). Where
they test singular vectors one by one, the best combinations are taken at once, by a second SVD.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from symctl.algebra import QQ, Matrix, PolynomialMatrix, Rational, block
from symctl.core.errors import UndecidedError
from symctl.numeric.fallback.decimals import largest
from symctl.numeric.fallback.ranks import Ranks

# Rational points (cos, sin) of the unit circle, at no simple angle.
_POINTS = [(Rational(t * t - 1, t * t + 1), Rational(2 * t, t * t + 1)) for t in (2, 5)] + [
    (Rational(-20, 29), Rational(21, 29))
]


class _Convolution:
    """The matrix of x ↦ P x, on vectors whose entry j has at most `degrees[j]`."""

    def __init__(self, P: PolynomialMatrix, degrees: Sequence[int], ranks: Ranks) -> None:
        self._ranks, self._degrees = ranks, degrees
        blocks = np.vstack([ranks.array(P.coefficient(k)) for k in range(max(P.degree, 0) + 1)])
        self._unknowns = [(j, k) for j, degree in enumerate(degrees) for k in range(degree + 1)]
        height = len(blocks) + P.nrows * max([0, *degrees])
        self.array = np.zeros((height, len(self._unknowns)), dtype=blocks.dtype)
        for column, (j, k) in enumerate(self._unknowns):
            self.array[k * P.nrows : k * P.nrows + len(blocks), column] = blocks[:, j]

    def leading(self, vectors: np.ndarray) -> np.ndarray:
        """The coefficients of the highest allowed powers."""
        top = np.zeros((len(self._degrees), vectors.shape[1]), dtype=vectors.dtype)
        for (j, _), row in zip(self._unknowns, vectors, strict=True):
            top[j] = row
        return top

    def polynomials(self, vectors: Matrix) -> list[list]:
        """Each column of coefficients as a vector of polynomials."""
        columns = []
        for column in vectors.columns:
            entries: list[list[Rational]] = [[] for _ in self._degrees]
            for (j, _), value in zip(self._unknowns, column, strict=False):
                entries[j].append(value)
            columns.append([QQ.polynomial(entry) for entry in entries])
        return columns


def normal_rank(P: PolynomialMatrix, ranks: Ranks) -> int:
    """The highest rank at a few points of the unit circle."""
    P, trial = P / largest(P.elements()), ranks.at(ranks.tol)
    for cosine, sine in _POINTS:
        rotation = Matrix(QQ, [[cosine, -sine], [sine, cosine]])
        value = Matrix.zeros(QQ, 2 * P.nrows, 2 * P.ncols)
        for k in range(P.degree + 1):
            value += (rotation**k).kron(P.coefficient(k))
        trial.split("real form of the matrix at a point of the unit circle", ranks.array(value))
    if not trial.decisions:
        return 0
    best = max(trial.decisions, key=lambda decision: (decision.rank, decision.kept))
    ranks.decisions.append(best)
    return best.rank // 2  # The real form has each singular value twice.


def _new_directions(
    parts: np.ndarray, taken: np.ndarray, ranks: Ranks
) -> tuple[list[float], np.ndarray]:
    """Combinations of the columns of `parts`, by how far they reach outside the span of `taken`."""
    outside = ranks.svd(taken.T)[1][:, taken.shape[1] :]
    return ranks.svd(outside.T @ parts)


def _with_fixed_signs(vectors: np.ndarray) -> np.ndarray:
    return vectors * [1 if max(column, key=abs) > 0 else -1 for column in vectors.T]


def null_basis(
    P: PolynomialMatrix, nullity: int, ranks: Ranks, offsets: Sequence[int] = (), role: str = ""
) -> PolynomialMatrix:
    """Algorithm 4.1: a minimal basis with columns of unit norm, by ascending degree.

    Entry j may exceed the degree of its column by `offsets[j]`. `role` labels the decisions.
    """
    offsets = offsets or [0] * P.ncols
    scale = largest(P.elements())
    if Rational(1, 10**100) < scale < 10**100:
        scale = QQ.one  # Leave the singular values as the caller would compute them.
    columns: list[list] = []
    leading, shifted = ranks.array(Matrix.zeros(QQ, P.ncols, 0)), 0
    for degree in range(sum(max(k, 0) for k in P.row_degrees) + 1):
        if len(columns) == nullity:
            break
        shifted += len(columns)  # The multiples of the vectors in hand that fit this degree.
        matrix = _Convolution(P / scale, [degree + k for k in offsets], ranks)
        name = f"convolution matrix of degree {degree} {role}".strip()
        _, null = ranks.split(name, matrix.array, most_null=shifted + nullity - len(columns))
        if (count := null.shape[1] - shifted) > 0:
            mixes = _new_directions(matrix.leading(null), leading, ranks)[1]
            vectors = _with_fixed_signs(null @ mixes[:, :count])
            leading = np.hstack([leading, matrix.leading(vectors)])
            columns += matrix.polynomials(ranks.matrix(vectors))
            shifted += count
    if len(columns) < nullity:
        raise UndecidedError(
            f"at tol={ranks.tol:g} only {len(columns)} of {nullity} null vectors were found; "
            "try another tol, or more digits="
        )
    return PolynomialMatrix.from_columns(QQ, columns, P.ncols)


def right_inverse(P: PolynomialMatrix, enough: int, ranks: Ranks, role: str) -> PolynomialMatrix:
    """Algorithm A1: the X with P X = I, from null vectors [x; c] of [P, -I] with constant c.

    A solution of degree `enough` is known to exist. Below that, a small c is taken for rounding.
    """
    size = P.nrows
    bordered = block([[P, -P.identity(QQ, size)]])
    columns: list[list] = []
    constants = ranks.array(Matrix.zeros(QQ, size, 0))
    for degree in range(enough + 1):
        if len(columns) == size:
            break
        matrix = _Convolution(bordered, [degree] * P.ncols + [0] * size, ranks)
        _, null = ranks.split(f"bordered matrix of degree {degree} {role}", matrix.array)
        reach, mixes = _new_directions(null[-size:], constants, ranks)
        least = ranks.epsilon if degree == enough else ranks.epsilon ** (1 / 3)
        if count := sum(value > least for value in reach):
            vectors = null @ mixes[:, :count]
            constants = np.hstack([constants, vectors[-size:]])
            columns += matrix.polynomials(ranks.matrix(vectors))
    found = PolynomialMatrix.from_columns(QQ, columns, bordered.ncols)
    C = found[P.ncols :, :].coefficient(0)
    if C.rank() < size:
        raise UndecidedError(
            f"the Bezout identity is too ill-conditioned for {ranks.digits} digits; "
            "give more with digits=, or leave tol out for the exact answer"
        )
    return found[: P.ncols, :] @ C.inv()


def relative_residual(P: PolynomialMatrix, basis: PolynomialMatrix) -> float:
    """The largest ‖P f‖/(‖P‖ ‖f‖) over the columns f, in the 2-norm of all coefficients."""

    def square(matrix: PolynomialMatrix) -> Rational:
        return sum((x * x for x in matrix.elements()), QQ.zero)

    product, size = P @ basis, square(P)
    ratios = (
        square(product[:, [j]]) / (size * square(basis[:, [j]]) or 1) for j in range(basis.ncols)
    )
    return float(QQ.to_sympy(max(ratios, default=QQ.zero)).evalf() ** 0.5)
